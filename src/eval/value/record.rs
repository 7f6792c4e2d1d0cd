//! Records and models.
//!
//! A model is a record that remembers the call that made it. Its fields are that call's inputs and
//! what the function computed from them, and `with` makes the call again with other inputs.

use std::rc::Rc;

use super::analysed::Analysed;
use super::function::{ArgumentValue, Invocation};
use super::scope::{ModuleId, is_private};
use super::{CurveValue, Value};
use crate::diagnostic::Span;
use crate::engine::analysis::Tag;
use crate::syntax::Name;

#[derive(Clone, Default)]
pub struct Record {
    /// Such as `Fire`.
    pub kind: Option<Rc<str>>,
    /// A special case of that kind, as a `Verdict` is of an `Analysis`.
    pub special_kind: Option<Rc<str>>,
    pub fields: Vec<FieldValue>,
    /// The calls that made it, innermost first: a user's model may wrap a standard one.
    pub origins: Vec<Rc<Origin>>,
    pub conditions: Vec<Tag>,
    pub analysed: Option<Rc<Analysed>>,
    pub row: Option<Rc<Row>>,
}

/// What a record is known by in messages: its label, its row in a data file, or both.
#[derive(Clone)]
pub struct Row {
    pub label: Option<Rc<str>>,
    /// As a spreadsheet counts it.
    pub number: Option<usize>,
    /// The row in its file, or else where the label was given.
    pub place: Span,
}

#[derive(Clone)]
pub struct FieldValue {
    pub name: Rc<str>,
    pub value: Value,
    pub is_input: bool,
}

#[derive(Clone)]
pub struct Origin {
    pub invocation: Invocation,
    /// The parameters that became fields, last first. Those of a wrapped model keep their values.
    pub inputs: Vec<(Rc<str>, Value)>,
    /// Whether the call was declared to make a model, and did not just happen to return one.
    pub is_explicit: bool,
    /// Changes made since to the model that this call wraps.
    pub later_changes: Vec<FieldChange>,
}

/// One line of `with`.
#[derive(Clone)]
pub struct FieldChange {
    pub path: Vec<Name>,
    pub argument: ArgumentValue,
}

impl Record {
    pub fn is(&self, kind: &str) -> bool {
        [&self.kind, &self.special_kind]
            .iter()
            .any(|own| own.as_deref() == Some(kind))
    }

    /// Whether the function that first made it is declared in a module.
    pub fn comes_from(&self, module: ModuleId) -> bool {
        let first = self.origins.first();
        first.is_some_and(|origin| origin.invocation.function.scope.code.module == module)
    }

    pub fn label(&self) -> Option<&Rc<str>> {
        self.row.as_ref()?.label.as_ref()
    }

    pub fn curve(&self, name: &str) -> Option<Rc<CurveValue>> {
        match &self.get(name)?.value {
            Value::Curve(curve) => Some(curve.clone()),
            _ => None,
        }
    }

    /// Copies differ in the conditions that they carry, but share the call that made them.
    pub fn is_copy_of(&self, other: &Record) -> bool {
        matches!((self.origins.last(), other.origins.last()), (Some(own), Some(others)) if Rc::ptr_eq(own, others))
    }

    pub fn of(fields: impl IntoIterator<Item = (impl Into<Rc<str>>, Value)>) -> Record {
        let field = |(name, value): (_, Value)| FieldValue {
            name: Into::into(name),
            value,
            is_input: false,
        };
        Record {
            fields: fields.into_iter().map(field).collect(),
            ..Record::default()
        }
    }

    pub fn get(&self, name: &str) -> Option<&FieldValue> {
        self.fields.iter().find(|field| &*field.name == name)
    }

    pub fn public_fields(&self) -> impl Iterator<Item = &FieldValue> {
        self.fields
            .iter()
            .filter(|field| self.kind.is_none() || !is_private(&field.name))
    }

    pub fn model(&self) -> Option<&Rc<str>> {
        let origin = self.origins.iter().rfind(|origin| origin.is_explicit)?;
        Some(&origin.invocation.function.signature.name)
    }
}

impl Origin {
    /// Whether `with` sets this name by making the call again.
    pub fn takes(&self, name: &str) -> bool {
        match self.is_explicit {
            true => self.invocation.function.signature.position(name).is_some(),
            false => self.inputs.iter().any(|(input, _)| &**input == name),
        }
    }
}
