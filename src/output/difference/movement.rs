//! How a number has moved, and whether sampling can account for it.

use super::quantities::{converted, is_same_quantity};
use crate::output::style::{STRONG, clean, paint};
use crate::results::schema::{
    ERRORS_AT_95_PERCENT, JsonAccuracy, JsonBound, JsonInterval, JsonQuantity, JsonValue,
    standard_error_of,
};
use crate::units::format_number;

/// The number by which a result is compared: its beta, its probability, its mean or its value.
pub struct KeyNumber {
    pub text: String,
    value: f64,
    unit: String,
    error: Uncertainty,
}

#[derive(Clone, Copy)]
enum Uncertainty {
    /// A standard error.
    Standard(f64),
    /// The true value lies above the number, or below it.
    Bound {
        is_lower: bool,
    },
    Unknown,
}

impl Uncertainty {
    fn of_probability(accuracy: JsonAccuracy, interval: JsonInterval, is_beta: bool) -> Self {
        match accuracy {
            JsonAccuracy::AtMost => Self::Bound { is_lower: is_beta },
            JsonAccuracy::AtLeast => Self::Bound { is_lower: !is_beta },
            _ => Self::Standard(standard_error_of(interval)),
        }
    }

    fn of_quantity(quantity: &JsonQuantity) -> Self {
        match (quantity.bound, quantity.standard_error) {
            (Some(side), _) => Self::Bound {
                is_lower: side == JsonBound::Lower,
            },
            // An approximation has no sampling noise.
            (None, Some(error)) => Self::Standard(error.get().unwrap_or(0.0)),
            (None, None) => Self::Unknown,
        }
    }
}

impl KeyNumber {
    pub fn of(value: &JsonValue) -> Option<KeyNumber> {
        let (word, number, unit, accuracy, error) = match value {
            JsonValue::Reliability(result) => {
                let (failure, accuracy) = (&result.failure, result.failure.accuracy);
                let error = Uncertainty::of_probability(accuracy, failure.beta_interval, true);
                ("beta ", failure.beta, "", Some(accuracy), error)
            }
            JsonValue::Event(event) => {
                let error = Uncertainty::of_probability(event.accuracy, event.interval, false);
                (
                    "probability ",
                    event.probability,
                    "",
                    Some(event.accuracy),
                    error,
                )
            }
            JsonValue::Uncertain(summary) => {
                let error = summary.mean_error.value.get();
                let error = error.map_or(Uncertainty::Unknown, Uncertainty::Standard);
                (
                    "mean ",
                    summary.mean.value,
                    &*summary.mean.unit,
                    None,
                    error,
                )
            }
            JsonValue::Quantity(quantity) => {
                let error = Uncertainty::of_quantity(quantity);
                ("", quantity.value, &*quantity.unit, None, error)
            }
            _ => return None,
        };
        let (number, unit) = (number.get()?, clean(unit));
        let sign = match error {
            Uncertainty::Bound { is_lower: true } => "> ",
            Uncertainty::Bound { is_lower: false } => "< ",
            _ if accuracy == Some(JsonAccuracy::Approximate) => "≈ ",
            _ => "",
        };
        let digits = match value {
            // Adding zero takes the sign off a negative zero.
            JsonValue::Reliability(_) => format!("{:.2}", (100.0 * number).round() / 100.0 + 0.0),
            _ => format_number(number, 4),
        };
        Some(KeyNumber {
            text: format!("{word}{sign}{digits} {unit}").trim_end().into(),
            value: number,
            unit,
            error,
        })
    }
}

/// The change, and what to make of it.
pub fn movement(old: &KeyNumber, new: &KeyNumber) -> [String; 2] {
    let in_old_unit = |number: f64| converted(number, &new.unit, &old.unit);
    let Some((value, next)) = in_old_unit(new.value).zip(in_old_unit(new.value + 1.0)) else {
        return [String::new(), "in another unit".into()];
    };
    let change = value - old.value;
    let is_written_alike = old.text == new.text || old.unit != new.unit;
    if is_written_alike && is_same_quantity((old.value, &old.unit), (new.value, &new.unit)) {
        return [String::new(), "unchanged".into()];
    }
    let new_error = match new.error {
        Uncertainty::Standard(error) if old.unit != new.unit => {
            Uncertainty::Standard(error * (next - value))
        }
        other => other,
    };
    let beyond_noise = paint(STRONG, "exceeds sampling noise");
    // `rise` is from the bound to the other number.
    let against_bound =
        |is_lower: bool, rise: f64, error: f64| match (if is_lower { -rise } else { rise })
            > ERRORS_AT_95_PERCENT * error
        {
            true => beyond_noise.clone(),
            false => "unknown, since one is a bound".into(),
        };
    let verdict = match (old.error, new_error) {
        (Uncertainty::Standard(0.0), Uncertainty::Standard(0.0)) => paint(STRONG, "changed"),
        (Uncertainty::Standard(first), Uncertainty::Standard(second)) => {
            match change.abs() > ERRORS_AT_95_PERCENT * first.hypot(second) {
                true => beyond_noise,
                false => "within sampling noise".into(),
            }
        }
        (Uncertainty::Bound { is_lower }, Uncertainty::Standard(error)) => {
            against_bound(is_lower, change, error)
        }
        (Uncertainty::Standard(error), Uncertainty::Bound { is_lower }) => {
            against_bound(is_lower, -change, error)
        }
        (Uncertainty::Bound { .. }, _) | (_, Uncertainty::Bound { .. }) => {
            "unknown, since one is a bound".into()
        }
        _ => "changed".into(),
    };
    let sign = if change > 0.0 { "+" } else { "" };
    [format!("{sign}{}", format_number(change, 2)), verdict]
}
