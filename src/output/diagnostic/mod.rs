//! Diagnostics for the terminal: the message, the lines it concerns, hints and the call trace.

mod excerpt;

use anstyle::Style;

use self::excerpt::Excerpt;
use super::layout::{WIDTH, counted, paragraph, shorten};
use super::style::{BAD, CAUTION, FAINT, REMARK, STRONG, clean, paint};
use crate::diagnostic::{Diagnostic, Label, Severity, Sources, Span};

const MAX_DIAGNOSTICS: usize = 50;
const MAX_LABELS: usize = 12;
const MAX_CALLS: usize = 8;
/// A message may quote the script, and a name there can be megabytes long.
const MAX_MESSAGE_LENGTH: usize = 8 * WIDTH;

/// Each diagnostic followed by a blank line. Those beyond the limit are only counted.
pub fn render(diagnostics: &[Diagnostic], sources: &Sources) -> String {
    let kept = most_important(diagnostics, MAX_DIAGNOSTICS);
    let mut text: String = kept
        .iter()
        .map(|kept| lines(kept, sources).join("\n") + "\n\n")
        .collect();
    if kept.len() < diagnostics.len() {
        text += &format!(
            "Only {} of {} are shown.\n",
            kept.len(),
            counted(diagnostics.len() as u64, "diagnostic")
        );
    }
    text
}

/// The place, the message and the labels.
pub fn in_one_line(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let detail = |label: &Label| match label.span == diagnostic.span {
        true => format!("; {}", label.text),
        false => format!("; {}: {}", label.text, sources.place(label.span)),
    };
    let details: String = diagnostic
        .labels
        .iter()
        .take(MAX_LABELS)
        .map(detail)
        .collect();
    let (file, line) = (
        &sources.get(diagnostic.span.file).name,
        sources.line(diagnostic.span),
    );
    format!("{file}:{line}: {}{details}.", diagnostic.message)
}

/// Up to `most` diagnostics in their order. Warnings give way to errors.
pub fn most_important(diagnostics: &[Diagnostic], most: usize) -> Vec<&Diagnostic> {
    let mut kept: Vec<_> = diagnostics.iter().enumerate().collect();
    kept.sort_by_key(|(_, diagnostic)| !diagnostic.is_error());
    kept.truncate(most);
    kept.sort_by_key(|&(index, _)| index);
    kept.into_iter().map(|(_, diagnostic)| diagnostic).collect()
}

/// Such as "2 errors and 1 warning", if there are any.
#[cfg(feature = "cli")]
pub fn tally(diagnostics: &[Diagnostic]) -> Option<String> {
    let parts = [Severity::Error, Severity::Warning]
        .into_iter()
        .filter_map(|severity| {
            let count = diagnostics
                .iter()
                .filter(|found| found.severity == severity)
                .count();
            (count > 0).then(|| counted(count as u64, severity_name(severity)))
        });
    parts.reduce(|errors, warnings| format!("{errors} and {warnings}"))
}

fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    }
}

fn brief(text: &str) -> String {
    clean(&shorten(text, MAX_MESSAGE_LENGTH))
}

fn location(span: Span, sources: &Sources) -> String {
    let source = sources.get(span.file);
    let (line, column) = source.position(span.start);
    format!("{}:{line}:{column}", brief(&source.name))
}

fn lines(diagnostic: &Diagnostic, sources: &Sources) -> Vec<String> {
    let colour = if diagnostic.is_error() { BAD } else { CAUTION };
    let kind = format!(
        "{}[{}]:",
        severity_name(diagnostic.severity),
        diagnostic.code
    );
    // The message stays on one line, where editors and `grep` look for it.
    let mut lines = vec![format!(
        "{} {}",
        paint(colour, kind),
        paint(STRONG, brief(&diagnostic.message))
    )];

    let excerpts = excerpts(diagnostic, sources);
    let digits = excerpts
        .iter()
        .map(|excerpt| excerpt.line.to_string().len())
        .max()
        .unwrap_or(1);
    let margin = |number: &str, rule: &str| paint(FAINT, format!(" {number:>digits$} {rule}"));
    let rule = margin("", "│");
    let mut file = None;
    for excerpt in &excerpts {
        let span = excerpt.span();
        let is_main = excerpt.holds(diagnostic.span);
        if file != Some(span.file) {
            let (corner, span) = if file.is_none() {
                ("╭─[", diagnostic.span)
            } else {
                ("├─[", span)
            };
            lines.push(format!(
                "{} {} {}",
                margin("", corner),
                location(span, sources),
                paint(FAINT, "]")
            ));
            file = Some(span.file);
        }
        let mut rows = excerpt.draw().into_iter();
        lines.extend(
            rows.next()
                .map(|row| format!("{} {row}", margin(&excerpt.line.to_string(), "│"))),
        );
        let marks: Style = if is_main {
            colour.effects(anstyle::Effects::new())
        } else {
            REMARK
        };
        lines.extend(rows.map(|row| format!("{rule} {}", paint(marks, row))));
    }

    let lead = |word: &str| format!("{} {} ", margin("", "="), paint(REMARK, word));
    for hint in &diagnostic.hints {
        let mut lead = lead("help:");
        for line in shorten(hint, MAX_MESSAGE_LENGTH).lines() {
            lines.extend(paragraph(&lead, &clean(line)));
            lead = " ".repeat(super::layout::width(&lead));
        }
    }
    lines.extend(
        trace(&diagnostic.trace, sources)
            .iter()
            .map(|call| lead("trace:") + call),
    );
    lines
}

/// The lines to show: those in the diagnostic's own file first, each file's from top to bottom.
fn excerpts<'a>(diagnostic: &Diagnostic, sources: &'a Sources) -> Vec<Excerpt<'a>> {
    let (own, others): (Vec<_>, Vec<_>) = diagnostic
        .labels
        .iter()
        .partition(|label| label.span == diagnostic.span);
    // ariadne underlines only what has a text.
    let unlabelled = Label {
        span: diagnostic.span,
        text: "here".to_owned(),
    };
    let own = if own.is_empty() {
        vec![&unlabelled]
    } else {
        own
    };
    let mut excerpts: Vec<Excerpt> = Vec::new();
    for label in own.into_iter().chain(others).take(MAX_LABELS) {
        let text = brief(&label.text);
        match excerpts
            .iter_mut()
            .find(|excerpt| excerpt.holds(label.span))
        {
            Some(excerpt) => excerpt.mark(label.span, text),
            None => excerpts.push(Excerpt::around(label.span, text, sources)),
        }
    }
    excerpts.sort_by_key(|excerpt| (excerpt.span().file != diagnostic.span.file, excerpt.span()));
    excerpts
}

/// A line for each call, innermost first. Repeats are counted and the middle of many left out.
fn trace(calls: &[Label], sources: &Sources) -> Vec<String> {
    let runs: Vec<_> = calls.chunk_by(|inner, outer| inner == outer).collect();
    let line = |run: &&[Label]| {
        let times = if run.len() > 1 {
            format!(" ({} times)", run.len())
        } else {
            String::new()
        };
        format!(
            "{}: {}{times}",
            location(run[0].span, sources),
            brief(&run[0].text)
        )
    };
    if runs.len() <= MAX_CALLS {
        return runs.iter().map(line).collect();
    }
    let (inner, rest) = runs.split_at(MAX_CALLS / 2);
    let (middle, outer) = rest.split_at(rest.len() - MAX_CALLS / 2);
    let left_out = format!(
        "… {}",
        counted(middle.iter().map(|run| run.len() as u64).sum(), "more call")
    );
    inner
        .iter()
        .map(line)
        .chain([left_out])
        .chain(outer.iter().map(line))
        .collect()
}

#[cfg(test)]
mod tests;
