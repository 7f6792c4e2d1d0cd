//! The schema of probabilities and reliability analyses.

use serde::{Deserialize, Serialize};

use super::{JsonFractile, JsonNumber, JsonQuantity};

/// The standard errors from the middle of a 95 % interval to its end.
pub const ERRORS_AT_95_PERCENT: f64 = 1.96;

/// A 95 % interval, lower end first.
pub type JsonInterval = Option<[JsonNumber; 2]>;

/// The standard error that an interval stands for. Without an interval there is none.
#[cfg(feature = "cli")]
pub fn standard_error_of(interval: JsonInterval) -> f64 {
    match interval {
        Some([low, high]) if low.0 < high.0 => (high.0 - low.0) / (2.0 * ERRORS_AT_95_PERCENT),
        _ => 0.0,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum JsonAccuracy {
    Exact,
    Sampled,
    Approximate,
    AtMost,
    AtLeast,
}

/// The probability of something other than failure.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonEvent {
    pub probability: JsonNumber,
    pub cov: JsonNumber,
    pub accuracy: JsonAccuracy,
    pub interval: JsonInterval,
}

/// The probability of failure.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonFailure {
    pub beta: JsonNumber,
    pub pf: JsonNumber,
    pub cov: JsonNumber,
    pub accuracy: JsonAccuracy,
    pub beta_interval: JsonInterval,
    pub pf_interval: JsonInterval,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonReliability {
    #[serde(flatten)]
    pub failure: JsonFailure,
    pub method: String,
    pub evaluations: u64,
    pub variables: Vec<JsonInfluence>,
    pub event_trees: Vec<JsonEventTree>,
    #[serde(default)]
    pub components: Vec<JsonComponent>,
    pub cut_sets: Option<JsonCutSets>,
    pub over_time: Option<JsonOverTime>,
    pub undefined: Option<JsonUndefined>,
    pub outside_validity: Vec<JsonOutsideValidity>,
    pub notes: Vec<String>,
    /// Only for a system that was sampled component by component.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub system: Option<JsonSystem>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonSystem {
    pub rooms: Vec<JsonRankedPart>,
    pub members: Vec<JsonRankedPart>,
    pub alike_variables: Vec<JsonAlikeVariables>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonRankedPart {
    pub names: Vec<String>,
    pub share_of_failures: JsonNumber,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonAlikeVariables {
    pub name: String,
    pub count: usize,
    pub alpha: JsonNumber,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonInfluence {
    pub name: String,
    pub alpha: JsonNumber,
    pub design_value: JsonQuantity,
    pub median: JsonQuantity,
    pub distribution: String,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonEventTree {
    pub name: String,
    pub outcomes: Vec<JsonTreeOutcome>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonTreeOutcome {
    pub label: String,
    #[serde(flatten)]
    pub event: JsonEvent,
    pub conditional: Option<JsonFailure>,
    pub share_of_failures: JsonNumber,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonComponent {
    pub name: String,
    #[serde(flatten)]
    pub event: JsonEvent,
    pub in_failures: JsonNumber,
    pub criticality: JsonNumber,
    pub sensitivity: JsonNumber,
    pub birnbaum: JsonNumber,
    pub risk_achievement_worth: JsonNumber,
    pub risk_reduction_worth: JsonNumber,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonCutSets {
    /// `None` if it overflows.
    pub count: Option<f64>,
    pub likeliest: Vec<JsonCutSet>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonCutSet {
    pub events: Vec<String>,
    pub probability: JsonNumber,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonOverTime {
    pub steps: Vec<JsonTimeStep>,
    pub target: Option<JsonTarget>,
    pub failure_time_fractiles: Vec<JsonFractile>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonTimeStep {
    pub time: JsonQuantity,
    #[serde(flatten)]
    pub failure: JsonFailure,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonTarget {
    pub beta: JsonNumber,
    pub time_below: JsonQuantity,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonUndefined {
    pub samples: u64,
    pub probability: JsonNumber,
    pub beta_if_safe: JsonNumber,
    pub causes: Vec<String>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonOutsideValidity {
    pub limit: String,
    pub variables: Vec<String>,
    pub share_of_failures: JsonNumber,
}
