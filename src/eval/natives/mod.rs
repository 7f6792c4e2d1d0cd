//! The functions that the standard library declares without a body.
//!
//! Arguments arrive checked against the declaration, so a native need not check types or units
//! that its annotations state.

mod analyses;
mod curves;
mod design;
mod distributions;
mod events;
mod files;
mod lists;
mod moments;
mod numbers;
mod over_time;
mod processes;
mod statistics;
mod systems;
mod texts;

use std::rc::Rc;

use super::arguments::Slot;
use super::arithmetic::Placed;
use super::evaluator::{Evaluator, Fallible};
use super::function::{Argument, Signature};
use super::records::Record;
use super::value::{Curve, Distribution, Number, Value};
use crate::diagnostic::Span;
use crate::engine::graph::Term;

pub type Native = fn(&mut Evaluator, &Call) -> Fallible;

pub fn find(name: &str) -> Option<Native> {
    let topics = [
        numbers::find,
        lists::find,
        events::find,
        distributions::find,
        curves::find,
        processes::find,
        analyses::find,
        systems::find,
        over_time::find,
        statistics::find,
        design::find,
        texts::find,
        files::find,
    ];
    topics.iter().find_map(|find| find(name))
}

pub struct Call<'a> {
    pub signature: &'a Signature,
    pub slots: &'a [Slot],
    pub span: Span,
}

/// A kind of value that an annotation guarantees.
pub trait Declared: Sized {
    fn from_value(value: &Value) -> Option<Self>;
}

macro_rules! declared {
    ($($variant:ident => $type:ty),*) => {$(
        impl Declared for $type {
            fn from_value(value: &Value) -> Option<Self> {
                match value {
                    Value::$variant(inner) => Some(Clone::clone(inner)),
                    _ => None,
                }
            }
        }
    )*};
}
declared!(
    Number => Number, Event => Term, Text => Rc<str>, List => Rc<Vec<Value>>,
    Curve => Rc<Curve>, Record => Rc<Record>, Distribution => Rc<Distribution>
);

impl Declared for Value {
    fn from_value(value: &Value) -> Option<Self> {
        Some(value.clone())
    }
}

fn declared<T: Declared>(value: &Value) -> T {
    T::from_value(value).expect("the standard library declares this type")
}

impl Call<'_> {
    pub fn all(&self, parameter: &str) -> &[Argument] {
        self.signature
            .position(parameter)
            .map_or(&[], |index| &self.slots[index])
    }

    /// The arguments that the caller wrote, without the defaults.
    pub fn written(&self) -> impl Iterator<Item = &Argument> {
        self.slots
            .iter()
            .flatten()
            .filter(|argument| argument.span != self.span)
    }

    pub fn optional<T: Declared>(&self, parameter: &str) -> Option<Placed<T>> {
        let argument = self.all(parameter).first()?;
        Some((declared(&argument.value), argument.span))
    }

    pub fn placed<T: Declared>(&self, parameter: &str) -> Placed<T> {
        self.optional(parameter)
            .expect("the standard library declares this parameter")
    }

    pub fn get<T: Declared>(&self, parameter: &str) -> T {
        self.placed(parameter).0
    }

    pub fn term(&self, parameter: &str) -> Term {
        self.get::<Number>(parameter).term
    }

    /// The value of a parameter that is declared `certain`.
    pub fn constant(&self, parameter: &str) -> f64 {
        self.term(parameter).constant().unwrap_or(f64::NAN)
    }

    /// The items of a list, each placed at the list.
    pub fn items<T: Declared>(&self, parameter: &str) -> Vec<Placed<T>> {
        let (items, span) = self.placed::<Rc<Vec<Value>>>(parameter);
        items.iter().map(|item| (declared(item), span)).collect()
    }
}
