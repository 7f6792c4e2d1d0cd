//! A value in a few words.

use crate::eval::state::evaluator::Evaluator;
use crate::eval::value::describe::format_with_error;
use crate::eval::value::{Number, Shape, Value};

/// A value in a few words.
pub fn brief(evaluator: &Evaluator, value: &Value) -> String {
    match value {
        Value::Number(Number {
            term,
            unit,
            estimate_error,
            ..
        }) => match (term.constant(), evaluator.source_map.distribution(*term)) {
            (Some(value), _) => format_with_error(value, estimate_error.least_error(value), unit),
            (_, Some(distribution)) => format!("~ {}", distribution.description),
            _ if evaluator.model.graph.is_pending(*term) => "known once the script is run".into(),
            _ if unit.is_plain() => "an uncertain number".into(),
            _ => format!("an uncertain value in {unit}"),
        },
        Value::Event(event) => match (event.truth(), evaluator.source_map.distribution(*event)) {
            (Some(truth), _) => truth.to_string(),
            (_, Some(distribution)) if matches!(distribution.shape, Shape::Chance(_)) => {
                format!("~ {}", distribution.description)
            }
            _ => "an uncertain event".into(),
        },
        Value::None => "none".into(),
        Value::Text(text) => text.to_string(),
        Value::Distribution(distribution) => distribution.description.clone(),
        Value::List(items) if items.len() == 1 => "a list of 1 item".into(),
        Value::List(items) => format!("a list of {} items", items.len()),
        Value::Function(function) => {
            format!(
                "a function of ({})",
                function.signature.names().collect::<Vec<_>>().join(", ")
            )
        }
        Value::Record(record) => match record.model() {
            Some(model) => format!("{} ({model})", value.describe()),
            None => value.describe(),
        },
        Value::Curve(curve) if evaluator.model.graph.is_random(curve.id.term()) => {
            "an uncertain curve".into()
        }
        Value::Outcomes(outcomes) => {
            let labels: Vec<&str> = outcomes.cases.iter().map(|(label, _)| &**label).collect();
            let kind = if outcomes.is_tree {
                "an event tree"
            } else {
                "a choice"
            };
            format!("{kind}: {}", labels.join(", "))
        }
        Value::Either(_) => format!("{}, one of several by chance", value.describe()),
        Value::Curve(_) | Value::Module(_) => value.describe(),
    }
}

/// Like [`brief`], with the first fields of a plain record or the first items of a list, which tell
/// one row of a schedule from the others.
pub fn brief_row(evaluator: &Evaluator, value: &Value) -> String {
    const MOST: usize = 3;
    let part = |value: &Value| match value {
        Value::Text(text) => format!("\"{text:.40}\""),
        other => brief(evaluator, other),
    };
    let listed = |mut parts: Vec<String>, count: usize| {
        parts.extend((count > MOST).then(|| "…".into()));
        parts.join(", ")
    };
    match value {
        Value::Record(record) if record.kind.is_none() => {
            let fields = (record.fields.iter().take(MOST))
                .map(|field| format!("{} = {}", field.name, part(&field.value)));
            format!("{{ {} }}", listed(fields.collect(), record.fields.len()))
        }
        Value::List(items) => {
            let parts = items.iter().take(MOST).map(part);
            format!("[{}]", listed(parts.collect(), items.len()))
        }
        other => part(other),
    }
}

/// Like [`brief`], but a whole number keeps all its digits, as a mark or a room number must.
pub fn as_text(evaluator: &Evaluator, value: &Value) -> String {
    if let Value::Number(number) = value
        && number.unit.is_plain()
        && number.estimate_error.is_none()
        && let Some(whole) = number.term.constant()
        && whole.fract() == 0.0
        && whole.abs() < 1e15
    {
        return (whole as i64).to_string();
    }
    brief(evaluator, value)
}
