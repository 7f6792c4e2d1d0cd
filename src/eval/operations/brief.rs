//! A value in a few words.

use crate::eval::state::evaluator::Evaluator;
use crate::eval::value::describe::format_quantity;
use crate::eval::value::{Number, Shape, Value};

/// A value in a few words.
pub fn brief(evaluator: &Evaluator, value: &Value) -> String {
    match value {
        Value::Number(Number { term, unit, .. }) => {
            match (term.constant(), evaluator.source_map.distribution(*term)) {
                (Some(value), _) => format_quantity(value, unit),
                (_, Some(distribution)) => format!("~ {}", distribution.description),
                _ if evaluator.model.graph.is_pending(*term) => {
                    "known once the script is run".into()
                }
                _ if unit.is_plain() => "an uncertain number".into(),
                _ => format!("an uncertain value in {unit}"),
            }
        }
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
