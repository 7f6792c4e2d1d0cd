//! The values of the language. Numbers are SI terms of the graph, with a unit beside them.

use std::rc::Rc;

use super::analysis::Analysed;
use super::conditions::Tag;
use super::doubt::EstimateError;
use super::function::Function;
use super::modules::ModuleId;
use super::records::Record;
use crate::engine::graph::{CurveId, Term};
use crate::engine::random;
use crate::results::Probability;
use crate::units::{Dimension, Unit};

#[derive(Clone)]
pub enum Value {
    None,
    Number(Number),
    Event(Term),
    Text(Rc<str>),
    List(Rc<Vec<Value>>),
    Record(Rc<Record>),
    Function(Rc<Function>),
    Distribution(Rc<Distribution>),
    Curve(Rc<Curve>),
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
    pub doubt: EstimateError,
}

#[derive(Clone)]
pub struct Distribution {
    pub shape: Shape,
    /// As the user would write it.
    pub description: String,
    /// That of the probabilities of a chance or a choice.
    pub doubt: EstimateError,
    pub conditions: Vec<Tag>,
}

#[derive(Clone)]
pub enum Shape {
    Continuous(random::Distribution, Unit),
    Chance(Term),
    Choice(Vec<(Rc<str>, f64)>),
}

#[derive(Clone)]
pub struct Curve {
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

impl Number {
    pub fn new(term: impl Into<Term>, unit: Unit) -> Self {
        Self {
            term: term.into(),
            unit,
            fits_any_unit: false,
            doubt: EstimateError::default(),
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
            doubt: EstimateError::of(probability, is_beta),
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

/// With its article: "a length".
pub fn describe_unit(unit: &Unit) -> String {
    if unit.is_absolute() {
        return "a temperature".into();
    }
    unit.dimension().describe()
}

/// "a fire" for `Fire`, "an opening" for `Opening`, "a heat release" for `HeatRelease`.
pub fn describe_kind(kind: &str) -> String {
    let vowel = kind.starts_with(['A', 'E', 'I', 'O', 'U']);
    let mut words = String::from(if vowel { "an" } else { "a" });
    for letter in kind.chars() {
        if letter.is_uppercase() {
            words.push(' ');
        }
        words.extend(letter.to_lowercase());
    }
    words
}

impl Value {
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

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        Value::Number(number)
    }
}
