//! Fills in the schema of values. Numbers go into the unit that they are shown in.

use super::analysis;
use crate::output::numbers::in_unit;
use crate::results::schema::{
    JsonBound, JsonFractile, JsonNumber, JsonOutcome, JsonOutcomeShare, JsonQuantity, JsonSummary,
    JsonValue, JsonVarianceShare,
};
use crate::results::{Fractile, OutcomeShare, Quantity, Shown, Summary};
use crate::units::Unit;

pub fn measure(value: f64, unit: &Unit) -> JsonQuantity {
    JsonQuantity {
        value: JsonNumber(in_unit(value, unit)),
        unit: unit.to_string(),
        bound: None,
        standard_error: None,
    }
}

pub fn quantity(quantity: &Quantity) -> JsonQuantity {
    let error = quantity.standard_error;
    JsonQuantity {
        standard_error: error.map(|error| difference(error, &quantity.unit).value),
        ..measure(quantity.value, &quantity.unit)
    }
}

pub fn bound(limit: &Quantity, is_lower: bool) -> JsonQuantity {
    JsonQuantity {
        bound: Some(match is_lower {
            true => JsonBound::Lower,
            false => JsonBound::Upper,
        }),
        ..measure(limit.value, &limit.unit)
    }
}

/// A distance between two values in `unit`.
pub fn difference(value: f64, unit: &Unit) -> JsonQuantity {
    measure(value, &unit.difference())
}

/// From pairs of a probability and its fractile.
pub fn fractiles(pairs: &[(f64, f64)], unit: &Unit) -> Vec<JsonFractile> {
    let fractile = |&(probability, value): &(f64, f64)| JsonFractile {
        error: None,
        probability: JsonNumber(probability),
        value: JsonNumber(in_unit(value, unit)),
        unit: unit.to_string(),
    };
    pairs.iter().map(fractile).collect()
}

pub fn each(values: &[Shown]) -> Vec<JsonValue> {
    values.iter().map(shown).collect()
}

pub fn shown(value: &Shown) -> JsonValue {
    match value {
        Shown::Quantity(value) => JsonValue::Quantity(quantity(value)),
        Shown::Bound { limit, is_lower } => JsonValue::Quantity(bound(limit, *is_lower)),
        Shown::Text(text) => JsonValue::Text {
            value: text.clone(),
        },
        Shown::Truth(truth) => JsonValue::Boolean { value: *truth },
        Shown::Description(text) => JsonValue::Description {
            value: text.clone(),
        },
        Shown::Uncertain(spread) => JsonValue::Uncertain(Box::new(summary(spread))),
        Shown::Event(probability) => JsonValue::Event(analysis::event(probability)),
        Shown::Outcomes(outcomes) => {
            let outcome = |(label, probability): &(String, _)| JsonOutcome {
                label: label.clone(),
                event: analysis::event(probability),
            };
            JsonValue::Outcomes {
                outcomes: outcomes.iter().map(outcome).collect(),
            }
        }
        Shown::List { items, omitted } => JsonValue::List {
            items: each(items),
            omitted: *omitted,
        },
        Shown::Record { model, fields } => JsonValue::Record {
            model: (!model.is_empty()).then(|| model.clone()),
            fields: fields
                .iter()
                .map(|(name, value)| (name.clone(), shown(value)))
                .collect(),
        },
        Shown::Table(table) => JsonValue::Table {
            columns: table.columns.clone(),
            rows: table.rows.iter().map(|row| each(row)).collect(),
        },
        Shown::Reliability(result) => {
            JsonValue::Reliability(Box::new(analysis::reliability(result)))
        }
    }
}

fn summary(summary: &Summary) -> JsonSummary {
    let unit = &summary.unit;
    let share = |(name, share): &(String, f64)| JsonVarianceShare {
        name: name.clone(),
        share: JsonNumber(*share),
    };
    let outcome = |outcome: &OutcomeShare| JsonOutcomeShare {
        label: outcome.label.clone(),
        mean: outcome.mean.as_ref().map(quantity),
        share_of_mean: outcome.share,
        event: analysis::event(&outcome.probability),
    };
    let with_error = |fractile: &Fractile| {
        let mut json = fractiles(&[(fractile.probability, fractile.value)], unit);
        json[0].error = Some(difference(fractile.error, unit));
        json
    };
    JsonSummary {
        mean: measure(summary.mean, unit),
        sd: difference(summary.sd, unit),
        fractiles: summary.fractiles.iter().flat_map(with_error).collect(),
        sd_error: Some(difference(summary.sd_error, unit)),
        method: summary.method.clone(),
        samples: summary.samples,
        mean_error: difference(summary.mean_error, unit),
        undefined_share: JsonNumber(summary.undefined_share),
        variance_shares: summary.variance_shares.iter().map(share).collect(),
        outcomes: summary.outcomes.iter().map(outcome).collect(),
    }
}
