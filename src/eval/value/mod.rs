//! The values of the language. Numbers are SI terms of the graph, with a unit beside them.

pub mod analysed;
pub mod describe;
pub mod function;
pub mod record;
pub mod scope;
pub mod types;

use std::cmp::Ordering;
use std::rc::Rc;

use crate::diagnostic::Span;
use crate::engine::analysis::Tag;
use crate::engine::findings::{EstimateError, Probability};
use crate::engine::graph::{CurveId, Term};
use crate::engine::random::{Distribution, Law};
use crate::units::{Dimension, Unit};
use analysed::Analysed;
use describe::{describe_kind, describe_unit};
use function::Closure;
use record::{FieldValue, Origin, Record, Row};
use scope::ModuleId;

/// A value and where it was written.
pub type Placed<T> = (T, Span);

#[derive(Clone)]
pub enum Value {
    None,
    Number(Number),
    Event(Term),
    Text(Rc<str>),
    List(Rc<Vec<Value>>),
    Record(Rc<Record>),
    Function(Rc<Closure>),
    Distribution(Rc<DistributionValue>),
    Curve(Rc<CurveValue>),
    Either(Rc<Either>),
    Outcomes(Rc<Outcomes>),
    Module(ModuleId),
}

#[derive(Clone)]
pub struct Number {
    pub term: Term,
    pub unit: Unit,
    /// A bare `0` or `inf`, which means the same in every unit.
    pub fits_any_unit: bool,
    pub estimate_error: EstimateError,
}

#[derive(Clone)]
pub struct DistributionValue {
    pub shape: Shape,
    /// As the user would write it.
    pub description: String,
    /// That of the probabilities of a chance or a choice.
    pub estimate_error: EstimateError,
    /// For each parameter that is an estimate, the shape with it a standard error lower and higher.
    pub shifts: Vec<[Shape; 2]>,
    pub conditions: Vec<Tag>,
    /// The rising values that `fit` made it from.
    pub fitted_to: Option<Rc<[f64]>>,
}

#[derive(Clone)]
pub enum Shape {
    Continuous(Distribution, Unit),
    Chance(Term),
    Choice(Vec<(Rc<str>, f64)>),
}

#[derive(Clone)]
pub struct CurveValue {
    pub id: CurveId,
    pub unit: Unit,
    /// When whatever drives the curve has ended; infinite if it never does.
    pub settles: Term,
    pub conditions: Vec<Tag>,
}

/// One of two values that the graph cannot hold, such as two fires. Whatever is done to it is done
/// to both, until the results are numbers or events again.
pub struct Either {
    pub condition: Term,
    pub yes: Value,
    pub no: Value,
}

/// An event tree or a drawn choice: an uncertain value whose cases have names.
pub struct Outcomes {
    pub is_tree: bool,
    pub cases: Vec<(Rc<str>, Term)>,
    pub value: Value,
}

impl Value {
    /// The conditions that it carries for whatever is computed from it.
    pub fn conditions(&self) -> &[Tag] {
        match self {
            Value::Record(record) => &record.conditions,
            Value::Curve(curve) => &curve.conditions,
            Value::Function(function) => &function.conditions,
            Value::Distribution(distribution) => &distribution.conditions,
            _ => &[],
        }
    }

    /// Adds the inputs of a call to the record that it returned.
    pub fn made_by(self, mut origin: Origin) -> Value {
        let Value::Record(mut shared) = self else {
            return self;
        };
        let record = Rc::make_mut(&mut shared);
        origin.inputs.retain(|(name, _)| record.get(name).is_none());
        for (name, value) in origin.inputs.iter().cloned() {
            record.fields.insert(
                0,
                FieldValue {
                    name,
                    value,
                    is_input: true,
                },
            );
        }
        record.origins.push(Rc::new(origin));
        Value::Record(shared)
    }

    pub fn row(&self) -> Option<&Rc<Row>> {
        match self.representative() {
            Value::Record(record) => record.row.as_ref(),
            _ => None,
        }
    }

    /// A record as known by `row`, if there is one. Anything else as it is.
    pub fn in_row(mut self, row: Option<Rc<Row>>) -> Value {
        if let (Value::Record(record), Some(row)) = (&mut self, row) {
            Rc::make_mut(record).row = Some(row);
        }
        self
    }

    /// What may follow a dot, except for a module.
    pub fn field_names(&self) -> Vec<Rc<str>> {
        match self {
            Value::Record(record) => record
                .public_fields()
                .map(|field| field.name.clone())
                .collect(),
            Value::Curve(_) => vec!["rises_until".into(), "ends".into()],
            Value::Either(either) => either.yes.representative().field_names(),
            Value::Outcomes(outcomes) => {
                let labels = outcomes.cases.iter().map(|(label, _)| label.clone());
                labels.chain(outcomes.value.field_names()).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn list(items: Vec<Value>) -> Value {
        Value::List(Rc::new(items))
    }

    /// An event tree or a choice as its uncertain outcome; anything else as it is.
    pub fn outcome(self) -> Value {
        match self {
            Value::Outcomes(outcomes) => outcomes.value.clone(),
            other => other,
        }
    }

    /// The first alternative of an uncertain value. All others are of the same kind.
    pub fn representative(&self) -> &Value {
        let mut value = self;
        loop {
            value = match value {
                Value::Either(either) => &either.yes,
                Value::Outcomes(outcomes) => &outcomes.value,
                _ => return value,
            };
        }
    }

    pub fn analysed(&self) -> Option<&Analysed> {
        match self {
            Value::Record(record) => record.analysed.as_deref(),
            _ => None,
        }
    }

    pub fn has_kind_of(&self, other: &Value) -> bool {
        match (self.representative(), other.representative()) {
            (Value::Number(own), Value::Number(other)) => same_kind(&own.unit, &other.unit),
            (Value::Record(own), Value::Record(other)) => own.kind == other.kind,
            (own, other) => std::mem::discriminant(own) == std::mem::discriminant(other),
        }
    }

    /// What kind of value this is, with its article.
    pub fn describe(&self) -> String {
        match self.representative() {
            Value::Number(number) => describe_unit(&number.unit),
            Value::Record(record) => describe_kind(record.kind.as_deref().unwrap_or("Record")),
            Value::None => "`none`".into(),
            Value::Event(_) => "an event".into(),
            Value::Text(_) => "a text".into(),
            Value::List(_) => "a list".into(),
            Value::Function(_) => "a function".into(),
            Value::Distribution(_) => "a distribution".into(),
            Value::Curve(_) => "a curve".into(),
            Value::Module(_) => "a module".into(),
            Value::Either(_) | Value::Outcomes(_) => unreachable!("a representative is plain"),
        }
    }
}

pub fn extend_unique<T: Clone + PartialEq>(items: &mut Vec<T>, more: &[T]) {
    for item in more {
        if !items.contains(item) {
            items.push(item.clone());
        }
    }
}

impl Number {
    /// A value that it may really have, if it is a bound; else its own.
    pub fn beyond(&self, step: f64) -> Term {
        let Some((way, value)) = self.estimate_error.bound.zip(self.term.constant()) else {
            return self.term;
        };
        let moved = value + f64::from(way as i8) * step * value.abs();
        let is_probability = (0.0..=1.0).contains(&value);
        if is_probability && moved <= 0.0 {
            self.term
        } else {
            moved.into()
        }
    }

    pub fn may_be(&self, way: Ordering) -> bool {
        self.estimate_error.bound == Some(way)
    }

    pub fn new(term: impl Into<Term>, unit: Unit) -> Self {
        Self {
            term: term.into(),
            unit,
            fits_any_unit: false,
            estimate_error: EstimateError::default(),
        }
    }

    pub fn plain(term: impl Into<Term>) -> Self {
        Self::new(term, Unit::plain())
    }

    pub fn unitless_constant(value: f64) -> Self {
        Self {
            fits_any_unit: value == 0.0 || value.is_infinite(),
            ..Self::plain(value)
        }
    }

    /// The `pf` of an estimate, or with `is_beta` its `beta`.
    pub fn estimated(probability: &Probability, is_beta: bool) -> Self {
        Self {
            estimate_error: EstimateError::of(probability, is_beta),
            ..Self::plain(if is_beta {
                probability.beta
            } else {
                probability.pf
            })
        }
    }

    pub fn time(term: impl Into<Term>) -> Self {
        Self::new(term, Unit::for_dimension(Dimension::TIME))
    }

    /// Another value in the same unit.
    pub fn like(&self, term: impl Into<Term>) -> Self {
        Self::new(term, self.unit.clone())
    }

    /// This number, able to stand where `unit` is needed, if it can.
    pub fn fitted(&self, unit: &Unit) -> Option<Number> {
        if same_kind(&self.unit, unit) && !self.fits_any_unit {
            return Some(self.clone());
        }
        // Zero has no meaning as a temperature without its scale.
        let is_zero_temperature = unit.is_absolute() && self.term.constant() == Some(0.0);
        (self.fits_any_unit && !is_zero_temperature).then(|| Number::new(self.term, unit.clone()))
    }
}

pub fn same_kind(first: &Unit, second: &Unit) -> bool {
    first.dimension() == second.dimension() && first.is_absolute() == second.is_absolute()
}

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        Value::Number(number)
    }
}

impl Shape {
    /// Without its unit.
    pub fn law(&self) -> Law {
        match self {
            Shape::Continuous(distribution, _) => Law::Continuous(distribution.clone()),
            Shape::Chance(probability) => Law::Chance(*probability),
            Shape::Choice(options) => Law::Choice(
                options
                    .iter()
                    .map(|(label, share)| ((**label).into(), *share))
                    .collect(),
            ),
        }
    }
}
