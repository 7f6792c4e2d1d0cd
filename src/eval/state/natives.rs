//! What a function that is written in Rust is given, and how the evaluator finds one.

use std::rc::Rc;

use super::evaluator::{Evaluator, Fallible};
use crate::diagnostic::Span;
use crate::engine::graph::Term;
use crate::eval::value::function::{ArgumentValue, NativeId, Signature, Slot};
use crate::eval::value::record::Record;
use crate::eval::value::{CurveValue, DistributionValue, Number, Placed, Value};

/// The evaluator is handed its natives, so it depends on none of them.
pub struct Natives {
    find: fn(&str) -> Option<Native>,
    bound: Vec<Native>,
}

pub type Native = fn(&mut Evaluator, &Call) -> Fallible;

pub struct Call<'a> {
    pub signature: &'a Signature,
    pub slots: &'a [Slot],
    pub span: Span,
}

impl Natives {
    pub fn new(find: fn(&str) -> Option<Native>) -> Self {
        Self {
            find,
            bound: Vec::new(),
        }
    }

    pub fn bind(&mut self, name: &str) -> Option<NativeId> {
        self.bound.push((self.find)(name)?);
        Some(NativeId(self.bound.len() - 1))
    }

    pub fn get(&self, id: NativeId) -> Native {
        self.bound[id.0]
    }
}

/// A kind of value that an annotation guarantees.
pub trait Declared: Sized {
    fn from_value(value: &Value) -> Option<Self>;
}

macro_rules! impl_declared {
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

impl_declared!(Number => Number, Event => Term, Text => Rc<str>, List => Rc<Vec<Value>>,
    Curve => Rc<CurveValue>, Record => Rc<Record>, Distribution => Rc<DistributionValue>);

impl Declared for Value {
    fn from_value(value: &Value) -> Option<Self> {
        Some(value.clone())
    }
}

pub fn declared<T: Declared>(value: &Value) -> T {
    T::from_value(value).expect("the standard library declares this type")
}

impl Call<'_> {
    pub fn all(&self, parameter: &str) -> &[ArgumentValue] {
        self.signature
            .position(parameter)
            .map_or(&[], |index| &self.slots[index])
    }

    /// The arguments that the caller wrote, without the defaults.
    pub fn written(&self) -> impl Iterator<Item = &ArgumentValue> {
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
