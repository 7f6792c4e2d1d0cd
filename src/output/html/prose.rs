//! The `##` comments of a script, and where they belong.

use crate::diagnostic::{Sources, Span};
use crate::results::ReportContext;

fn doc_line(line: &str) -> Option<&str> {
    line.trim_start().strip_prefix("##").map(str::trim)
}

/// The comment right above the line on which a span starts.
pub fn above(span: Span, sources: &Sources) -> String {
    let before = &sources.get(span.file).text[..span.start as usize];
    let earlier = before.rsplit('\n').skip(1);
    let mut lines: Vec<&str> = earlier.map_while(doc_line).collect();
    lines.reverse();
    lines.join("\n")
}

/// The comments between the statements of the script. Each is handed out once.
pub struct Prose {
    /// With the statement that follows.
    passages: Vec<(Span, String)>,
    /// What stands apart at the top of the script.
    pub opening: String,
}

impl Prose {
    pub fn of(context: &ReportContext, sources: &Sources) -> Prose {
        let text = &sources.get(context.script.file).text;
        let end = Span::new(context.script.file, text.len()..text.len());
        let (mut passages, mut from) = (Vec::new(), 0);
        for &statement in context.statements.iter().chain([&end]) {
            let gap = text.get(from..statement.start as usize).unwrap_or("");
            passages.push((
                statement,
                gap.lines()
                    .map(|line| doc_line(line).unwrap_or(""))
                    .collect::<Vec<_>>()
                    .join("\n"),
            ));
            from = statement.end as usize;
        }
        let own = above(passages[0].0, sources);
        let first = std::mem::replace(&mut passages[0].1, own.clone());
        Prose {
            opening: first.strip_suffix(&own).unwrap_or(&first).trim().into(),
            passages,
        }
    }

    /// The comments before the statement that holds a span.
    pub fn take(&mut self, span: Span, sources: &Sources) -> String {
        let holds = |(statement, _): &&mut (Span, String)| {
            statement.file == span.file && (statement.start..statement.end).contains(&span.start)
        };
        match self.passages.iter_mut().find(holds) {
            Some((_, passage)) => std::mem::take(passage).trim().into(),
            None => above(span, sources),
        }
    }

    pub fn rest(self) -> String {
        self.passages
            .into_iter()
            .map(|(_, passage)| passage)
            .collect::<Vec<_>>()
            .join("\n\n")
            .trim()
            .into()
    }
}
