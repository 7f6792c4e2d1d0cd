//! The reference of a library, as Markdown.

use super::layout::fill;
use super::style::clean;
use crate::results::{Chapter, Help};

/// Escapes HTML outside code, which needs no escaping.
fn prose(text: &str) -> String {
    let part = |(index, part): (usize, &str)| {
        if index % 2 == 0 {
            part.replace('<', "&lt;")
        } else {
            part.to_owned()
        }
    };
    let text = text.lines().map(clean).collect::<Vec<_>>().join("\n");
    match text.matches('`').count() % 2 {
        0 => text
            .split('`')
            .enumerate()
            .map(part)
            .collect::<Vec<_>>()
            .join("`"),
        _ => part((0, &text)),
    }
}

fn code(text: &str) -> String {
    if text.is_empty() {
        String::new()
    } else {
        format!(
            "`{}`",
            text.split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
                .replace('`', "'")
        )
    }
}

fn equation(name: &str, value: &str) -> String {
    let sign = if value.starts_with('~') { "" } else { "= " };
    format!("{name} {sign}{value}")
}

fn entry(help: &Help) -> Vec<String> {
    let result = help
        .returns
        .as_ref()
        .map_or(String::new(), |result| format!(" gives {}", code(result)));
    let mut parts = vec![format!("### {}{result}", code(&help.name))];
    parts.extend(help.value.as_ref().map(|value| code(value)));
    parts.push(prose(&help.doc));
    let field =
        |(name, value): &(String, String)| prose(&format!("- {}", code(&equation(name, value))));
    parts.push(help.fields.iter().map(field).collect::<Vec<_>>().join("\n"));
    let parameter = |each: &crate::results::ParameterHelp| {
        let written = [(": ", &each.annotation), (" = ", &each.default)].map(|(sign, part)| {
            part.as_ref()
                .map_or(String::new(), |part| format!("{sign}{part}"))
        });
        prose(
            format!(
                "- {} {}",
                code(&format!("{}{}", each.name, written.concat())),
                each.doc.replace('\n', " ")
            )
            .trim_end(),
        )
    };
    parts.push(
        help.parameters
            .iter()
            .map(parameter)
            .collect::<Vec<_>>()
            .join("\n"),
    );
    parts.extend(
        (!help.validity.is_empty())
            .then(|| prose(&format!("Warns: {}.", help.validity.join("; ")))),
    );
    parts
}

pub fn page(title: &str, chapters: &[Chapter]) -> String {
    let mut parts = vec![
        format!("# {}", prose(title)),
        "Made by `fire doc` from the doc comments.".into(),
    ];
    for chapter in chapters
        .iter()
        .filter(|chapter| !chapter.entries.is_empty())
    {
        parts.extend([format!("## {}", code(&chapter.name)), prose(&chapter.doc)]);
        let (values, described): (Vec<&Help>, _) = chapter.entries.iter().partition(|help| {
            help.doc.is_empty() && help.fields.is_empty() && help.value.is_some()
        });
        let value = |help: &&Help| match help
            .value
            .as_ref()
            .filter(|value| !value.starts_with("a ") && !value.starts_with("an "))
        {
            Some(value) => code(&equation(&help.name, value)),
            None => code(&help.name),
        };
        parts.extend((!values.is_empty()).then(|| fill("", values.iter().map(value)).join("\n")));
        parts.extend(described.into_iter().flat_map(entry));
    }
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n") + "\n"
}
