//! Results as text for the terminal.

mod analysis;
mod check;
mod estimates;
#[cfg(feature = "cli")]
mod help;
mod system;
mod value;

pub use analysis::{bar, cautions, opening, sections, tree};
pub use check::{sides, tally};
pub use estimates::lines as estimates;
#[cfg(feature = "cli")]
pub use help::{help, parameter, variables};
pub use value::{breakdown, grid, inline, printed, summary_lines};

use super::figure;
use super::style::{STRONG, clean, paint};
use crate::diagnostic::Sources;
use crate::results::{Content, Item, Shown};

/// Writes items one after another, with blank lines between those of different kinds.
#[derive(Default)]
pub struct Transcript {
    last: Option<Block>,
}

#[derive(Clone, Copy, PartialEq)]
enum Block {
    Printed,
    Checks,
    Analysis,
}

impl Transcript {
    /// The text of the next item, with its final line break.
    pub fn item(&mut self, item: &Item, sources: &Sources) -> String {
        let (block, mut lines) = match &item.content {
            Content::Printed(values) => (Block::Printed, value::printed(values)),
            Content::Plot { values, .. } => (Block::Analysis, plotted(item, values)),
            Content::Check(check) => (Block::Checks, check::lines(check, item.span, sources)),
            Content::Analysis { name, result, .. } => (Block::Analysis, named(name, result)),
        };
        let margin = if block == Block::Checks {
            check::MARGIN
        } else {
            "  "
        };
        lines.extend(estimates::lines(margin, &item.estimates, sources));
        let is_apart = self
            .last
            .replace(block)
            .is_some_and(|last| last != block || block == Block::Analysis);
        format!("{}{}\n", if is_apart { "\n" } else { "" }, lines.join("\n"))
    }
}

/// A value that gives no figure, such as a table of texts, is printed instead.
fn plotted(item: &Item, values: &[(String, Shown)]) -> Vec<String> {
    let figures = figure::of_item(item);
    let undrawn = values
        .iter()
        .filter(|(name, value)| figure::of_value(name, value).is_empty());
    let parts = figures
        .iter()
        .map(figure::lines)
        .chain(undrawn.map(|(name, value)| named(name, value)));
    parts.collect::<Vec<_>>().join(&String::new())
}

fn named(name: &str, result: &Shown) -> Vec<String> {
    let mut lines = match result {
        Shown::Record { model, fields } if model.is_empty() => value::parts(fields),
        _ => value::lines(result),
    };
    let name = paint(STRONG, format!("{}:", clean(name)));
    match (result, lines.first_mut()) {
        (Shown::Reliability(_) | Shown::Uncertain(_), Some(first)) => {
            *first = format!("{name} {first}")
        }
        _ => lines = [vec![name], super::layout::indent(lines)].concat(),
    }
    lines
}

#[cfg(test)]
mod tests;
