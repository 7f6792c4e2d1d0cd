//! The schema of values. Numbers are in the unit that they are shown in.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{JsonEvent, JsonNumber, JsonReliability, number};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum JsonValue {
    Quantity(JsonQuantity),
    Text {
        value: String,
    },
    Boolean {
        value: bool,
    },
    Description {
        value: String,
    },
    Uncertain(Box<JsonSummary>),
    Event(JsonEvent),
    Outcomes {
        outcomes: Vec<JsonOutcome>,
    },
    List {
        items: Vec<JsonValue>,
        omitted: usize,
    },
    Record {
        model: Option<String>,
        fields: IndexMap<String, JsonValue>,
    },
    Table {
        columns: Vec<String>,
        rows: Vec<Vec<JsonValue>>,
    },
    Reliability(Box<JsonReliability>),
    /// A kind that a later version has added.
    #[serde(other)]
    Unknown,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonQuantity {
    pub value: JsonNumber,
    pub unit: String,
    /// If an analysis could only bound it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound: Option<JsonBound>,
    /// If it rests on an estimate. Null if that is an approximation, whose error is not known.
    #[serde(default, deserialize_with = "number::present")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub standard_error: Option<JsonNumber>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum JsonBound {
    Lower,
    Upper,
}

/// One case of a choice or an event tree.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonOutcome {
    pub label: String,
    #[serde(flatten)]
    pub event: JsonEvent,
}

/// The spread of an uncertain quantity.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonSummary {
    pub mean: JsonQuantity,
    pub sd: JsonQuantity,
    pub fractiles: Vec<JsonFractile>,
    pub method: String,
    pub samples: u64,
    pub mean_error: JsonQuantity,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sd_error: Option<JsonQuantity>,
    pub undefined_share: JsonNumber,
    #[serde(default)]
    pub variance_shares: Vec<JsonVarianceShare>,
    #[serde(default)]
    pub outcomes: Vec<JsonOutcomeShare>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonFractile {
    pub probability: JsonNumber,
    pub value: JsonNumber,
    pub unit: String,
    /// The standard error of the value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<JsonQuantity>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonVarianceShare {
    pub name: String,
    pub share: JsonNumber,
}

/// What one outcome of an event tree adds to a mean.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonOutcomeShare {
    pub label: String,
    pub mean: Option<JsonQuantity>,
    pub share_of_mean: Option<f64>,
    #[serde(flatten)]
    pub event: JsonEvent,
}
