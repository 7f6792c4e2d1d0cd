//! What a run found, as plain data: the evaluator fills it in and every output format reads it.

mod analysis;
mod figure;
mod report_context;
pub mod schema;
mod shown;

pub use analysis::*;
pub use figure::*;
pub use report_context::*;
pub use shown::*;

use crate::diagnostic::{Diagnostic, Span};
use crate::units::Unit;

/// A number in SI units, with the unit to show it in.
#[derive(Clone, Debug)]
pub struct Quantity {
    pub value: f64,
    pub unit: Unit,
    /// In SI units, if it rests on an estimate. NaN for an approximation, whose error is not known.
    pub standard_error: Option<f64>,
    /// As much of the standard error as is known, which limits the digits shown. NaN if none of it is.
    pub least_error: f64,
}

impl Quantity {
    pub fn new(value: f64, unit: Unit) -> Quantity {
        Quantity {
            value,
            unit,
            standard_error: None,
            least_error: 0.0,
        }
    }
}

#[derive(Debug, Default)]
pub struct Report {
    pub seed: u64,
    /// In the order of the script.
    pub items: Vec<Item>,
    /// Each top-level `let` that is a certain quantity.
    pub values: Vec<NamedValue>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Report {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn checks(&self) -> impl Iterator<Item = (&Item, &Check)> {
        self.items.iter().filter_map(|item| match &item.content {
            Content::Check(check) => Some((item, &**check)),
            _ => None,
        })
    }
}

#[derive(Debug)]
pub struct NamedValue {
    pub span: Span,
    pub name: String,
    pub quantity: Quantity,
    /// How the true value compares with it, if an analysis could only bound it.
    pub bound: Option<std::cmp::Ordering>,
    pub estimates: Vec<Provenance>,
}

/// The output of one statement.
#[derive(Debug)]
pub struct Item {
    pub span: Span,
    pub content: Content,
    /// The unnamed estimates, such as `probability(...)`, that the statement rests on.
    pub estimates: Vec<Provenance>,
}

/// What an analysis of the kind `Verdict` concludes.
#[derive(Debug)]
pub struct Verdict {
    pub is_met: bool,
    pub conclusion: String,
    pub reliability: std::rc::Rc<Reliability>,
    /// Not finite if no beta is required.
    pub required_beta: f64,
}

#[derive(Debug)]
pub enum Content {
    /// A `print` line, or an expression typed into the REPL.
    Printed(Vec<Shown>),
    Analysis {
        name: String,
        result: Shown,
        verdict: Option<Verdict>,
    },
    Check(Box<Check>),
    /// The charts of a `plot` line's curves, and its other values with their source text.
    Plot {
        curves: Vec<Figure>,
        values: Vec<(String, Shown)>,
    },
}

impl Content {
    /// Its charts, and then its values with their names. Those of a `print` are all called `printed`.
    pub fn parts<'a>(&'a self, printed: &'a str) -> (&'a [Figure], Vec<(&'a str, &'a Shown)>) {
        match self {
            Content::Analysis { name, result, .. } => (&[], vec![(name, result)]),
            Content::Printed(values) => {
                (&[], values.iter().map(|value| (printed, value)).collect())
            }
            Content::Plot { curves, values } => (
                curves,
                values
                    .iter()
                    .map(|(name, value)| (&**name, value))
                    .collect(),
            ),
            Content::Check(_) => (&[], Vec::new()),
        }
    }

    /// The first text of a `print`, which names what follows it. Empty if there is none.
    pub fn caption(&self) -> &str {
        let Content::Printed(values) = self else {
            return "";
        };
        let caption = values.iter().find_map(|value| match value {
            Shown::Text(text) => Some(text.trim_end_matches(':')),
            _ => None,
        });
        caption.unwrap_or("")
    }
}

#[derive(Debug)]
pub struct Check {
    /// The script's label, or else the text of the condition.
    pub label: String,
    pub passed: bool,
    /// Both sides, if the condition is a comparison.
    pub comparison: Option<Comparison>,
}

#[derive(Debug)]
pub struct Comparison {
    pub left: Shown,
    pub operator: &'static str,
    pub right: Shown,
    pub tolerance: Option<Quantity>,
}

/// How a number was estimated, and how well.
#[derive(Clone, Debug, PartialEq)]
pub struct Provenance {
    /// The call that asked for the estimate.
    pub span: Span,
    pub method: String,
    pub evaluations: u64,
    /// The standard error as a share of the estimate, if it was sampled.
    pub cov: Option<f64>,
    pub accuracy: Accuracy,
    /// If it is the probability of an event.
    pub probability: Option<Probability>,
}

/// What `:help` knows of a name.
#[derive(Debug, Default)]
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub struct Help {
    pub name: String,
    /// Such as "a function", "a fire" or "a length".
    pub kind: String,
    /// In a few words, unless it is a function or a module.
    pub value: Option<String>,
    /// The doc comment, in Markdown.
    pub doc: String,
    /// Of a record or a model, each with its value in a few words.
    pub fields: Vec<(String, String)>,
    pub parameters: Vec<ParameterHelp>,
    pub returns: Option<String>,
    /// The conditions of the model's range of validity, as source text.
    pub validity: Vec<String>,
}

#[derive(Debug)]
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub struct ParameterHelp {
    pub name: String,
    pub annotation: Option<String>,
    pub default: Option<String>,
    pub doc: String,
}

/// The public names of one module.
#[derive(Debug)]
#[cfg(feature = "cli")]
pub struct Chapter {
    pub name: String,
    pub doc: String,
    pub entries: Vec<Help>,
}
