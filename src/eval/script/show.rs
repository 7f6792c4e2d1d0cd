//! Reducing values to what a reader needs to see.

use crate::diagnostic::Span;
use crate::engine::analysis::round_times;
use crate::eval::analysis::reliability::{detailed, probability_of};
use crate::eval::analysis::statistics::statistics_of;
use crate::eval::operations::brief::brief;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::analysed::Analysed;
use crate::eval::value::record::{FieldValue, Record};
use crate::eval::value::{CurveValue, Number, Value};
use crate::results::{Quantity, Shown, ShownTable, Verdict};

const MAX_SHOWN: usize = 1000;
/// The depth to which lists and records are opened.
const MAX_LEVELS: usize = 3;
/// Beyond this many uncertain items in a list, sampling each would keep the user waiting.
const MAX_SAMPLED: usize = 50;

/// A value for `print`. What is uncertain gets sampled.
pub fn show_value(evaluator: &mut Evaluator, value: &Value, span: Span) -> Fallible<Shown> {
    match value {
        Value::Outcomes(outcomes) if !matches!(outcomes.value, Value::Number(_)) => {
            let cases = evaluator.each(&outcomes.cases, |evaluator, (label, event)| {
                Ok(probability_of(evaluator, *event, span)?
                    .map(|probability| (label.to_string(), probability)))
            })?;
            Ok(Shown::Outcomes(cases.into_iter().flatten().collect()))
        }
        Value::Record(record) => match record.analysed.as_deref() {
            Some(Analysed::Reliability(found)) => {
                Ok(Shown::Reliability(detailed(evaluator, found, span)?.into()))
            }
            _ => match record.get("_shown").filter(|_| record.kind.is_some()) {
                Some(layout) => show_throughout(evaluator, &layout.value, span),
                None => Ok(sketch(evaluator, value)),
            },
        },
        Value::Outcomes(outcomes) => show_value(evaluator, &outcomes.value, span),
        Value::Number(number) if evaluator.model.graph.is_random(number.term) => {
            Ok(
                statistics_of(evaluator, number, Default::default(), span)?.map_or_else(
                    || sketch(evaluator, value),
                    |(_, summary)| Shown::Uncertain(summary),
                ),
            )
        }
        Value::Event(event) if evaluator.model.graph.is_random(*event) => {
            Ok(probability_of(evaluator, *event, span)?
                .map_or_else(|| sketch(evaluator, value), Shown::Event))
        }
        Value::List(items) if items.len() <= MAX_SAMPLED && items.iter().all(is_scalar) => {
            let items = evaluator.each(items.iter(), |evaluator, item| {
                show_value(evaluator, item, span)
            })?;
            Ok(Shown::List { items, omitted: 0 })
        }
        Value::Curve(curve) if !evaluator.model.graph.is_random(curve.id.term()) => {
            Ok(tabulate(evaluator, curve))
        }
        other => Ok(sketch(evaluator, other)),
    }
}

/// What an analysis of the standard library lays out for the reader, with every entry sampled.
fn show_throughout(evaluator: &mut Evaluator, value: &Value, span: Span) -> Fallible<Shown> {
    let entries = |evaluator: &mut Evaluator, record: &Record| {
        evaluator.each(&record.fields, |evaluator, field| {
            Ok((
                field.name.to_string(),
                show_throughout(evaluator, &field.value, span)?,
            ))
        })
    };
    match value {
        Value::Record(record) if record.kind.is_none() => Ok(Shown::Record {
            model: String::new(),
            fields: entries(evaluator, record)?,
        }),
        Value::List(items) => {
            let Some(columns) = common_fields(items) else {
                return show_value(evaluator, value, span);
            };
            let rows = evaluator.each(items.iter(), |evaluator, item| match item {
                Value::Record(record) => Ok(entries(evaluator, record)?
                    .into_iter()
                    .map(|(_, cell)| cell)
                    .collect()),
                _ => Ok(Vec::new()),
            })?;
            Ok(Shown::Table(ShownTable { columns, rows }))
        }
        other => show_value(evaluator, other, span),
    }
}

/// A value as far as it is known without sampling.
pub fn sketch(evaluator: &mut Evaluator, value: &Value) -> Shown {
    sketch_within(evaluator, value, MAX_LEVELS, MAX_SHOWN)
}

/// A number with its standard error, unless it is uncertain.
pub fn certain_quantity(number: &Number) -> Option<Quantity> {
    let value = number.term.constant()?;
    Some(Quantity {
        standard_error: number.estimate_error.standard_error(value),
        least_error: number.estimate_error.least_error(value),
        ..Quantity::new(value, number.unit.clone())
    })
}

fn sketch_within(evaluator: &mut Evaluator, value: &Value, levels: usize, most: usize) -> Shown {
    if let Some(shown) = value.analysed().and_then(Analysed::shown) {
        return shown;
    }
    let inner = |evaluator: &mut Evaluator, value: &Value| {
        sketch_within(evaluator, value, levels - 1, most.isqrt().max(12))
    };
    match value {
        Value::Number(number) => match certain_quantity(number) {
            Some(limit) => {
                return match number.estimate_error.bound {
                    Some(side) => Shown::Bound {
                        limit,
                        is_lower: side.is_gt(),
                    },
                    None => Shown::Quantity(limit),
                };
            }
            None => evaluator.note_use(&[number.term]),
        },
        Value::Event(event) => match event.truth() {
            Some(truth) => return Shown::Truth(truth),
            None => evaluator.note_use(&[*event]),
        },
        Value::Curve(curve) => evaluator.note_use(&[curve.id.term()]),
        Value::Text(text) => return Shown::Text(text.to_string()),
        Value::List(items) if levels > 0 => {
            if let Some(columns) = common_fields(items).filter(|_| items.len() <= most) {
                let row = |item: &Value| match item {
                    Value::Record(record) => record
                        .fields
                        .iter()
                        .map(|field| inner(evaluator, &field.value))
                        .collect(),
                    _ => Vec::new(),
                };
                return Shown::Table(ShownTable {
                    columns,
                    rows: items.iter().map(row).collect(),
                });
            }
            let shown: Vec<Shown> = items
                .iter()
                .take(most)
                .map(|item| inner(evaluator, item))
                .collect();
            return Shown::List {
                omitted: items.len() - shown.len(),
                items: shown,
            };
        }
        Value::Record(record) if levels > 0 => {
            let fields = record
                .public_fields()
                .filter(|field| !matches!(field.value, Value::None));
            let mut field = |field: &FieldValue| match &field.value {
                // A model's inputs are declared, and can be printed, by themselves.
                Value::Record(model) if model.kind.is_some() => {
                    Shown::Description(brief(evaluator, &field.value))
                }
                value => inner(evaluator, value),
            };
            return Shown::Record {
                model: record
                    .model()
                    .map(|model| model.to_string())
                    .unwrap_or_default(),
                fields: fields
                    .take(most.max(40))
                    .map(|each| (each.name.to_string(), field(each)))
                    .collect(),
            };
        }
        _ => {}
    }
    Shown::Description(brief(evaluator, value))
}

/// A certain curve at a dozen round times.
fn tabulate(evaluator: &mut Evaluator, curve: &CurveValue) -> Shown {
    let end = curve
        .settles
        .constant()
        .filter(|end| end.is_finite())
        .unwrap_or(7200.0);
    let row = |time: f64| {
        let time = Number::time(time);
        let value = Number::new(
            evaluator.model.graph.at(curve.id, time.term),
            curve.unit.clone(),
        );
        vec![
            sketch(evaluator, &time.into()),
            sketch(evaluator, &value.into()),
        ]
    };
    Shown::Table(ShownTable {
        columns: vec!["time".into(), "value".into()],
        rows: round_times(end).into_iter().map(row).collect(),
    })
}

fn is_scalar(value: &Value) -> bool {
    matches!(value, Value::Number(_) | Value::Event(_))
}

/// The fields of a list of plain records that all have the same ones.
fn common_fields(items: &[Value]) -> Option<Vec<String>> {
    fn names(record: &Record) -> impl Iterator<Item = &str> {
        record.fields.iter().map(|field| &*field.name)
    }
    let Value::Record(first) = items.first()? else {
        return None;
    };
    let is_alike = |item: &Value| matches!(item, Value::Record(record) if record.kind.is_none() && names(record).eq(names(first)));
    let is_table =
        !first.fields.is_empty() && first.fields.len() <= 100 && items.iter().all(is_alike);
    is_table.then(|| names(first).map(String::from).collect())
}

/// The declared fields of a verdict, once its analysis has run.
pub fn verdict_of(evaluator: &mut Evaluator, value: &Value) -> Option<Verdict> {
    let record = match value {
        Value::Record(record) if record.is("Verdict") => record,
        _ => return None,
    };
    let mut field = |name| Some(sketch(evaluator, &record.get(name)?.value));
    match (
        field("met")?,
        field("conclusion")?,
        field("reliability")?,
        field("required_beta")?,
    ) {
        (
            Shown::Truth(is_met),
            Shown::Text(conclusion),
            Shown::Reliability(reliability),
            Shown::Quantity(required),
        ) => Some(Verdict {
            is_met,
            conclusion,
            reliability,
            required_beta: required.value,
        }),
        _ => None,
    }
}
