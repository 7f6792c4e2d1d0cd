//! The types that annotations can name.

use std::rc::Rc;

use super::describe::{describe_kind, describe_unit};
use super::{Value, same_kind};
use crate::syntax::{Alternative, Function, Name, Product};
use crate::units::{Dimension, Rational, Unit};

pub const QUALIFIERS: [(&str, Qualifier); 7] = [
    ("certain", Qualifier::Certain),
    ("positive", Qualifier::Positive),
    ("nonnegative", Qualifier::Nonnegative),
    ("whole", Qualifier::Whole),
    ("finite", Qualifier::Finite),
    ("many", Qualifier::Many),
    ("named", Qualifier::Named),
];
pub const BUILT_IN: [&str; 12] = [
    "Quantity",
    "Probability",
    "Fraction",
    "Temperature",
    "Event",
    "Boolean",
    "Text",
    "List",
    "Record",
    "Function",
    "Distribution",
    "Curve",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Qualifier {
    Certain,
    Positive,
    Nonnegative,
    Whole,
    Finite,
    /// Takes any number of arguments without a name.
    Many,
    /// Takes any number of arguments with names of the caller's choosing.
    Named,
}

pub struct ValueType {
    pub qualifiers: Vec<Qualifier>,
    pub forms: Vec<TypeForm>,
    /// Its one word, if it has one. Several kinds of quantity can share a dimension.
    pub name: Option<Rc<str>>,
}

pub enum TypeForm {
    /// In a given kind of unit, or in any.
    Number(Option<Unit>),
    /// From 0 to 1, with its name: `Probability` or `Fraction`.
    Share(Rc<str>),
    Curve(Option<Unit>),
    List(Option<ValueType>),
    /// Anything else that is known by its name alone, such as `Text` or `Fire`.
    Named(Rc<str>),
}

pub fn only_name(product: &Product) -> Option<&Name> {
    match product.factors.as_slice() {
        [(name, Rational::ONE)] => Some(name),
        _ => None,
    }
}

/// The kind of model that a function is declared to return.
pub fn returned_kind(function: &Function) -> Option<&Rc<str>> {
    let [Alternative::Product(product)] = function.result.as_ref()?.alternatives.as_slice() else {
        return None;
    };
    let name = &only_name(product)?.text;
    (!BUILT_IN.contains(&&**name) && Dimension::named(name).is_none()).then_some(name)
}

impl ValueType {
    pub fn has(&self, qualifier: Qualifier) -> bool {
        self.qualifiers.contains(&qualifier)
    }

    /// Whether the value has one of its forms, in the right unit.
    pub fn could_take(&self, value: &Value) -> bool {
        let fits = |form: &TypeForm| form.resembles(value) && form.has_unit_of(value);
        self.forms.iter().any(fits)
    }

    /// The kind of model, if that is what the type names.
    pub fn kind(&self) -> Option<&Rc<str>> {
        match self.forms.as_slice() {
            [TypeForm::Named(name)] if !BUILT_IN.contains(&&**name) => Some(name),
            _ => None,
        }
    }

    pub fn describe(&self) -> String {
        if let (Some(name), [TypeForm::Number(Some(unit))]) = (&self.name, self.forms.as_slice())
            && describe_unit(unit).contains(" or ")
        {
            return describe_kind(name);
        }
        let forms = self.forms.iter().map(|form| match form {
            TypeForm::Number(Some(unit)) => describe_unit(unit),
            TypeForm::Number(None) => "a number".into(),
            TypeForm::Curve(Some(unit)) => format!("a curve of {}", describe_unit(unit)),
            TypeForm::Curve(None) => "a curve".into(),
            TypeForm::List(_) => "a list".into(),
            TypeForm::Named(name) if &**name == "Boolean" => "`true` or `false`".into(),
            TypeForm::Share(name) | TypeForm::Named(name) => describe_kind(name),
        });
        forms.collect::<Vec<_>>().join(" or ")
    }
}

impl TypeForm {
    /// Whether the value is of this form, if not yet in the right unit.
    pub fn resembles(&self, value: &Value) -> bool {
        match (self, value) {
            (TypeForm::Number(_) | TypeForm::Share(_), Value::Number(_))
            | (TypeForm::Curve(_), Value::Curve(_))
            | (TypeForm::List(_), Value::List(_)) => true,
            (TypeForm::Named(name), Value::Record(record)) => {
                &**name == "Record" || record.is(name)
            }
            (TypeForm::Named(name), Value::Event(_)) => matches!(&**name, "Event" | "Boolean"),
            (TypeForm::Named(name), Value::Text(_)) => &**name == "Text",
            (TypeForm::Named(name), Value::Function(_) | Value::Curve(_)) => &**name == "Function",
            (TypeForm::Named(name), Value::Distribution(_)) => &**name == "Distribution",
            _ => false,
        }
    }

    pub fn has_unit_of(&self, value: &Value) -> bool {
        match (self, value) {
            (TypeForm::Number(Some(unit)), Value::Number(number)) => number.fitted(unit).is_some(),
            (TypeForm::Curve(Some(unit)), Value::Curve(curve)) => same_kind(&curve.unit, unit),
            _ => true,
        }
    }
}
