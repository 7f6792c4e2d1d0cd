//! The schema of `fire run --json`, which `fire diff` reads back. `docs/command-line.md` lists the keys.
//!
//! Fields are written in the order of their declaration. Stored results must open for ever, so a
//! field that is added needs a default.

mod analysis;
#[cfg(feature = "cli")]
mod migration;
mod number;
#[cfg(test)]
mod tests;
mod value;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

pub use analysis::*;
#[cfg(feature = "cli")]
pub use migration::recover_standard_errors;
pub use number::JsonNumber;
pub use value::*;

/// Raised when a key changes its meaning or goes away. New keys do not raise it.
pub const FORMAT: u64 = 1;

/// Everything that one command found.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct JsonRun {
    pub format: u64,
    #[serde(default)]
    pub version: String,
    /// `None` if nothing was run.
    pub seed: Option<u64>,
    #[serde(default)]
    pub inputs: IndexMap<String, String>,
    /// `None` in a result that was stored before definitions were recorded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub definitions: Option<IndexMap<String, String>>,
    #[serde(default)]
    pub values: IndexMap<String, JsonNamedQuantity>,
    pub analyses: IndexMap<String, JsonAnalysis>,
    /// `None` in a result that was stored before these were recorded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub results: Option<IndexMap<String, JsonNamedValue>>,
    #[serde(default)]
    pub checks: Vec<JsonCheck>,
    #[serde(default)]
    pub printed: Vec<JsonPrint>,
    #[serde(default)]
    pub plots: Vec<JsonPlot>,
    #[serde(default)]
    pub diagnostics: Vec<JsonDiagnostic>,
    #[serde(default)]
    pub diagnostics_omitted: usize,
}

/// Why a text cannot be read as a [`JsonRun`].
#[derive(Debug)]
#[cfg(feature = "cli")]
pub enum UnreadableRun {
    NotJson(serde_json::Error),
    LaterFormat,
    /// It is JSON, but names no format.
    NoFormat,
    /// A key is missing or holds the wrong type.
    Damaged(serde_json::Error),
}

#[cfg(feature = "cli")]
impl JsonRun {
    pub fn read(text: &str) -> Result<JsonRun, UnreadableRun> {
        /// Read first, since a later format may not fit the schema.
        #[derive(Deserialize)]
        struct FormatKey {
            format: u64,
        }

        match serde_json::from_str::<FormatKey>(text) {
            Ok(key) if key.format > FORMAT => Err(UnreadableRun::LaterFormat),
            Ok(_) => serde_json::from_str(text).map_err(UnreadableRun::Damaged),
            Err(error) if error.is_data() => Err(UnreadableRun::NoFormat),
            Err(error) => Err(UnreadableRun::NotJson(error)),
        }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics
            .iter()
            .any(|diagnostic| diagnostic.severity == JsonSeverity::Error)
    }
}

/// A top-level `let` that is a certain quantity.
#[derive(Debug, Serialize, Deserialize)]
pub struct JsonNamedQuantity {
    #[serde(flatten)]
    pub quantity: JsonQuantity,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub estimates: Vec<JsonEstimate>,
}

/// A named value that rests on an analysis.
#[derive(Debug, Serialize, Deserialize)]
pub struct JsonNamedValue {
    #[serde(flatten)]
    pub value: JsonValue,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub estimates: Vec<JsonEstimate>,
}

/// Where a statement stands, and the unnamed estimates that it rests on.
#[derive(Debug, Serialize, Deserialize)]
pub struct JsonStatement {
    #[serde(flatten)]
    pub place: JsonPlace,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub estimates: Vec<JsonEstimate>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct JsonAnalysis {
    #[serde(flatten)]
    pub value: JsonValue,
    #[serde(flatten)]
    pub statement: JsonStatement,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct JsonCheck {
    pub label: String,
    pub passed: bool,
    pub comparison: Option<JsonComparison>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    #[serde(flatten)]
    pub statement: JsonStatement,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct JsonComparison {
    pub left: JsonValue,
    pub operator: String,
    pub right: JsonValue,
    pub tolerance: Option<JsonQuantity>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct JsonPrint {
    pub values: Vec<JsonValue>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    #[serde(flatten)]
    pub statement: JsonStatement,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct JsonPlot {
    pub titles: Vec<String>,
    #[serde(flatten)]
    pub statement: JsonStatement,
}

/// An unnamed estimate, such as `probability(...)`.
#[derive(Debug, Serialize, Deserialize)]
pub struct JsonEstimate {
    pub method: String,
    pub evaluations: u64,
    pub accuracy: JsonAccuracy,
    pub cov: JsonNumber,
    /// If it is the probability of an event.
    #[serde(flatten)]
    pub probability: Option<JsonEstimatedProbability>,
    #[serde(flatten)]
    pub place: JsonPlace,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct JsonEstimatedProbability {
    pub beta: JsonNumber,
    pub pf: JsonNumber,
    pub beta_interval: JsonInterval,
    pub pf_interval: JsonInterval,
}

/// Lines and columns count from 1.
#[derive(Debug, Serialize, Deserialize)]
pub struct JsonPlace {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct JsonSpan {
    #[serde(flatten)]
    pub start: JsonPlace,
    pub end_line: usize,
    pub end_column: usize,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum JsonSeverity {
    Error,
    Warning,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct JsonDiagnostic {
    pub severity: JsonSeverity,
    pub code: String,
    pub message: String,
    #[serde(flatten)]
    pub span: JsonSpan,
    pub labels: Vec<JsonLabel>,
    pub hints: Vec<String>,
    pub trace: Vec<JsonLabel>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct JsonLabel {
    pub message: String,
    #[serde(flatten)]
    pub span: JsonSpan,
}
