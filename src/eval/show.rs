//! Reducing values to what a reader needs to see.

use super::analysis::Analysed;
use super::evaluator::{Evaluator, Fallible};
use super::quantities::format_quantity;
use super::records::Record;
use super::value::{Curve, Number, Shape, Value};
use crate::diagnostic::Span;
use crate::results::{Quantity, Shown, Table};

const MAX_SHOWN: usize = 1000;
/// The depth to which lists and records are opened.
const MAX_LEVELS: usize = 3;
/// Beyond this many uncertain items in a list, sampling each would keep the user waiting.
const MAX_SAMPLED: usize = 50;

impl Evaluator {
    /// A value for `print`. What is uncertain gets sampled.
    pub fn show(&mut self, value: &Value, span: Span) -> Fallible<Shown> {
        match value {
            Value::Outcomes(outcomes) if !matches!(outcomes.value, Value::Number(_)) => {
                let cases = self.each(&outcomes.cases, |this, (label, event)| {
                    Ok(this
                        .probability_of(*event, span)?
                        .map(|probability| (label.to_string(), probability)))
                })?;
                Ok(Shown::Outcomes(cases.into_iter().flatten().collect()))
            }
            Value::Record(record) => match record.analysed.as_deref() {
                Some(Analysed::Reliability(found)) => {
                    Ok(Shown::Reliability(self.detailed(found, span)?.into()))
                }
                _ => match record.get("_shown").filter(|_| record.kind.is_some()) {
                    Some(layout) => self.show_throughout(&layout.value, span),
                    None => Ok(self.sketch(value)),
                },
            },
            Value::Outcomes(outcomes) => self.show(&outcomes.value, span),
            Value::Number(number) if self.graph.is_random(number.term) => {
                Ok(self.statistics(number, false, span)?.map_or_else(
                    || self.sketch(value),
                    |statistics| Shown::Uncertain(statistics.summary),
                ))
            }
            Value::Event(event) if self.graph.is_random(*event) => Ok(self
                .probability_of(*event, span)?
                .map_or_else(|| self.sketch(value), Shown::Event)),
            Value::List(items) if items.len() <= MAX_SAMPLED && items.iter().all(is_scalar) => {
                let items = self.each(items.iter(), |this, item| this.show(item, span))?;
                Ok(Shown::List { items, omitted: 0 })
            }
            Value::Curve(curve) if !self.graph.is_random(curve.id.term()) => {
                Ok(self.tabulate(curve))
            }
            other => Ok(self.sketch(other)),
        }
    }

    /// What an analysis of the standard library lays out for the reader, with every entry sampled.
    fn show_throughout(&mut self, value: &Value, span: Span) -> Fallible<Shown> {
        let entries = |this: &mut Self, record: &Record| {
            this.each(&record.fields, |this, field| {
                Ok((
                    field.name.to_string(),
                    this.show_throughout(&field.value, span)?,
                ))
            })
        };
        match value {
            Value::Record(record) if record.kind.is_none() => Ok(Shown::Record {
                model: String::new(),
                fields: entries(self, record)?,
            }),
            Value::List(items) => {
                let Some(columns) = common_fields(items) else {
                    return self.show(value, span);
                };
                let rows = self.each(items.iter(), |this, item| match item {
                    Value::Record(record) => Ok(entries(this, record)?
                        .into_iter()
                        .map(|(_, cell)| cell)
                        .collect()),
                    _ => Ok(Vec::new()),
                })?;
                Ok(Shown::Table(Table { columns, rows }))
            }
            other => self.show(other, span),
        }
    }

    /// A value as far as it is known without sampling.
    pub fn sketch(&mut self, value: &Value) -> Shown {
        self.sketch_within(value, MAX_LEVELS, MAX_SHOWN)
    }

    fn sketch_within(&mut self, value: &Value, levels: usize, most: usize) -> Shown {
        if let Some(shown) = value.analysed().and_then(Analysed::shown) {
            return shown;
        }
        let inner = |this: &mut Self, value: &Value| {
            this.sketch_within(value, levels - 1, most.isqrt().max(12))
        };
        match value {
            Value::Number(number) => match number.term.constant() {
                Some(value) => {
                    let limit = Quantity {
                        value,
                        unit: number.unit.clone(),
                    };
                    return match number.doubt.bound {
                        Some(side) => Shown::Bound {
                            limit,
                            is_lower: side.is_gt(),
                        },
                        None => Shown::Quantity(limit),
                    };
                }
                None => self.variables.note_use(&self.graph, &[number.term]),
            },
            Value::Event(event) => match event.truth() {
                Some(truth) => return Shown::Truth(truth),
                None => self.variables.note_use(&self.graph, &[*event]),
            },
            Value::Curve(curve) => self.variables.note_use(&self.graph, &[curve.id.term()]),
            Value::Text(text) => return Shown::Text(text.to_string()),
            Value::List(items) if levels > 0 => {
                if let Some(columns) = common_fields(items).filter(|_| items.len() <= most) {
                    let row = |item: &Value| match item {
                        Value::Record(record) => record
                            .fields
                            .iter()
                            .map(|field| inner(self, &field.value))
                            .collect(),
                        _ => Vec::new(),
                    };
                    return Shown::Table(Table {
                        columns,
                        rows: items.iter().map(row).collect(),
                    });
                }
                let shown: Vec<Shown> = items
                    .iter()
                    .take(most)
                    .map(|item| inner(self, item))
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
                let mut field = |field: &super::records::Field| match &field.value {
                    // A model's inputs are declared, and can be printed, by themselves.
                    Value::Record(model) if model.kind.is_some() => {
                        Shown::Description(self.brief(&field.value))
                    }
                    value => inner(self, value),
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
        Shown::Description(self.brief(value))
    }

    /// A value in a few words.
    pub fn brief(&self, value: &Value) -> String {
        match value {
            Value::Number(Number { term, unit, .. }) => {
                match (term.constant(), self.variables.find(*term)) {
                    (Some(value), _) => format_quantity(value, unit),
                    (_, Some((_, form))) => format!("~ {}", form.distribution.description),
                    _ if self.graph.is_pending(*term) => "known once the script is run".into(),
                    _ if unit.is_plain() => "an uncertain number".into(),
                    _ => format!("an uncertain value in {unit}"),
                }
            }
            Value::Event(event) => match (event.truth(), self.variables.find(*event)) {
                (Some(truth), _) => truth.to_string(),
                (_, Some((_, form))) if matches!(form.distribution.shape, Shape::Chance(_)) => {
                    format!("~ {}", form.distribution.description)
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
            Value::Curve(curve) if self.graph.is_random(curve.id.term()) => {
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

    /// A certain curve at a dozen round times.
    fn tabulate(&mut self, curve: &Curve) -> Shown {
        let end = curve
            .settles
            .constant()
            .filter(|end| end.is_finite())
            .unwrap_or(7200.0);
        let row = |time: f64| {
            let time = Number::time(time);
            let value = Number::new(self.graph.at(curve.id, time.term), curve.unit.clone());
            vec![self.sketch(&time.into()), self.sketch(&value.into())]
        };
        Shown::Table(Table {
            columns: vec!["time".into(), "value".into()],
            rows: round_times(end).into_iter().map(row).collect(),
        })
    }
}

/// About a dozen round times, from 0 to `end` or just beyond.
pub fn round_times(end: f64) -> Vec<f64> {
    const MINUTES: [f64; 10] = [0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 240.0];
    let fitting = MINUTES
        .into_iter()
        .map(|minutes| 60.0 * minutes)
        .find(|step| 12.0 * step >= end);
    let step = fitting.unwrap_or((end / 12.0 / 3600.0).ceil() * 3600.0);
    (0..=(end / step).ceil().max(1.0) as u32)
        .map(|index| f64::from(index) * step)
        .collect()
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
