//! The processes of the engine as natives: arguments are bound by name, and their units checked.

use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Span};
use crate::engine::analysis::Tag;
use crate::engine::graph::{Binary, CurveId, Term};
use crate::engine::physics::process::{ANY_UNIT, DeclaredInput, InputShape};
use crate::engine::physics::{Process, find_process};
use crate::eval::operations::conditions::marked;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, Native};
use crate::eval::value::describe::describe_unit;
use crate::eval::value::record::Record;
use crate::eval::value::{CurveValue, Value, extend_unique, same_kind};
use crate::units::Unit;

#[cfg(test)]
mod tests;

fn declared_as(name: &str) -> Option<&'static Process> {
    find_process(name.strip_prefix('_')?)
}

pub fn find(name: &str) -> Option<Native> {
    declared_as(name).map(|_| solve as Native)
}

/// The curve of a process, or a record of curves if it has several outputs.
fn solve(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let process = declared_as(&call.signature.name).expect("the native was found by this name");
    let mut binder = InputBinder::new(evaluator, call.span);
    for input in process.inputs {
        let argument = call.all(input.name).first();
        binder.field(input, argument.map(|argument| &argument.value))?;
    }
    let InputBinder {
        curves,
        numbers,
        curve_conditions,
        ..
    } = binder;
    let graph = &mut evaluator.model.graph;
    let drivers: Vec<CurveId> = curves.iter().map(|curve| curve.id).collect();
    let ends = curves.iter().map(|curve| curve.settles);
    let settles = ends.reduce(|first, second| graph.binary(Binary::Max, first, second));
    let ids = graph.process_outputs(process, &drivers, &numbers);
    let outputs = process.outputs.iter().zip(ids).map(|(output, id)| {
        let curve = CurveValue {
            id,
            unit: Unit::spelt(output.unit),
            settles: settles.unwrap_or(Term::INFINITY),
            conditions: curve_conditions.clone(),
        };
        (output.name, Value::Curve(Rc::new(curve)))
    });
    let outputs: Vec<(&str, Value)> = outputs.collect();
    Ok(match outputs.as_slice() {
        [(_, only)] => only.clone(),
        _ => Value::Record(Rc::new(Record::of(outputs))),
    })
}

/// Writes arguments into the rows of curves and numbers that a process reads.
struct InputBinder<'a> {
    evaluator: &'a mut Evaluator,
    span: Span,
    curves: Vec<Rc<CurveValue>>,
    numbers: Vec<Term>,
    /// Those of each record around the present value, outermost first.
    conditions: Vec<Vec<Tag>>,
    /// Those of the driving curves, which the outputs rest on.
    curve_conditions: Vec<Tag>,
}

impl<'a> InputBinder<'a> {
    fn new(evaluator: &'a mut Evaluator, span: Span) -> Self {
        InputBinder {
            evaluator,
            span,
            curves: Vec::new(),
            numbers: Vec::new(),
            conditions: Vec::new(),
            curve_conditions: Vec::new(),
        }
    }

    fn field(&mut self, input: &DeclaredInput, value: Option<&Value>) -> Fallible<()> {
        match value {
            Some(value) => self.bind(input, &input.shape, value),
            None => self.refuse("missing-field", format!("the model needs `{}`", input.name)),
        }
    }

    /// `shape` is that of the input, or of an item in it.
    fn bind(&mut self, input: &DeclaredInput, shape: &InputShape, value: &Value) -> Fallible<()> {
        match (shape, &value.clone().outcome()) {
            (InputShape::Curve, Value::Curve(curve)) => {
                self.check_unit(input, &curve.unit, |unit| same_kind(&curve.unit, unit))?;
                for tags in self.conditions.iter().chain([&curve.conditions]) {
                    extend_unique(&mut self.curve_conditions, tags);
                }
                self.curves.push(curve.clone());
            }
            (InputShape::Number, Value::Number(number)) => {
                self.check_unit(input, &number.unit, |unit| number.fitted(unit).is_some())?;
                self.push(number.term);
            }
            (InputShape::Switch, &Value::Event(event)) => {
                let number = self
                    .evaluator
                    .model
                    .graph
                    .select(event, 1.0.into(), Term::ZERO);
                self.push(number);
            }
            (InputShape::Choice(words), Value::Text(text)) => {
                let Some(position) = words.iter().position(|word| *word == &**text) else {
                    let problem = format!("`{}` is one of: {}", input.name, words.join(", "));
                    return self.refuse("impossible-value", problem);
                };
                self.push((position as f64).into());
            }
            (InputShape::List(shape), Value::List(items)) => {
                self.push((items.len() as f64).into());
                for item in items.iter() {
                    self.bind(input, shape, item)?;
                }
            }
            (InputShape::Record(fields), Value::Record(record)) => self.record(fields, record)?,
            (_, other) => {
                let problem = format!("`{}` cannot be {}", input.name, other.describe());
                return self.refuse("type-mismatch", problem);
            }
        }
        Ok(())
    }

    fn record(&mut self, inputs: &[DeclaredInput], record: &Record) -> Fallible<()> {
        let mut names = record.fields.iter().map(|field| &*field.name);
        if let Some(name) = names.find(|name| inputs.iter().all(|input| input.name != *name)) {
            return self.refuse("unknown-field", format!("the model has no input `{name}`"));
        }
        self.conditions.push(record.conditions.clone());
        for input in inputs {
            self.field(input, record.get(input.name).map(|field| &field.value))?;
        }
        self.conditions.pop();
        Ok(())
    }

    /// Adds a number, subject to the conditions of the records that it came from.
    fn push(&mut self, mut number: Term) {
        for tags in self.conditions.iter().rev() {
            number = marked(self.evaluator, number, tags);
        }
        self.numbers.push(number);
    }

    fn check_unit(
        &mut self,
        input: &DeclaredInput,
        given: &Unit,
        fits: impl Fn(&Unit) -> bool,
    ) -> Fallible<()> {
        let wanted = (input.unit != ANY_UNIT).then(|| Unit::spelt(input.unit));
        let Some(wanted) = wanted.filter(|wanted| !fits(wanted)) else {
            return Ok(());
        };
        let (wanted, given) = (describe_unit(&wanted), describe_unit(given));
        self.refuse(
            "unit-mismatch",
            format!("`{}` needs {wanted}, not {given}", input.name),
        )
    }

    fn refuse(&mut self, code: &'static str, problem: String) -> Fallible<()> {
        self.evaluator
            .fail(Diagnostic::error(code, self.span, problem))
    }
}
