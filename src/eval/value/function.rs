//! Functions as values, and their signatures.

use std::rc::Rc;

use smallvec::SmallVec;

use super::scope::Scope;
use super::types::{Qualifier, ValueType};
use super::{Either, Value};
use crate::diagnostic::Span;
use crate::engine::analysis::Tag;
use crate::syntax;
use crate::syntax::{Doc, ExpressionId, Name};

/// What a function without a name is called in messages.
pub const LAMBDA: &str = "=>";

/// The arguments for a parameter: at most one, unless it takes many.
pub type Slot = SmallVec<[ArgumentValue; 1]>;

pub type Slots = Vec<Slot>;

/// One call of a function: enough to make it again with other arguments.
#[derive(Clone)]
pub struct Invocation {
    pub function: Rc<Closure>,
    pub slots: Slots,
    pub identity: u64,
    /// The call was written as a declaration, so its result keeps the arguments as fields.
    pub is_declaration: bool,
}

#[derive(Clone)]
pub struct Closure {
    pub signature: Rc<Signature>,
    pub body: FunctionBody,
    pub scope: Scope,
    /// A function declared in a block is not in its own scope until it is called.
    pub names_itself: bool,
    /// It is part of the standard library, or of a model that the user builds.
    pub is_library: bool,
    /// Those of the block or model that it came from, which its results rest on.
    pub conditions: Vec<Tag>,
}

#[derive(Clone)]
pub enum FunctionBody {
    Written(ExpressionId),
    Native(NativeId),
    /// The declaration of a kind, whose parameters are its fields.
    Kind,
}

pub struct Signature {
    pub name: Rc<str>,
    pub doc: Doc,
    pub parameters: Vec<TypedParameter>,
    pub result: Option<ValueType>,
    /// What messages call its result.
    pub result_name: String,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub written_result: Option<Span>,
}

pub struct TypedParameter {
    pub written: syntax::Parameter,
    pub annotation: Option<ValueType>,
}

#[derive(Clone)]
pub struct ArgumentValue {
    pub name: Option<Name>,
    pub value: Value,
    pub span: Span,
}

/// A function of the standard library that is written in Rust.
#[derive(Clone, Copy)]
pub struct NativeId(pub usize);

impl Invocation {
    /// The first annotated argument that is one model or another by chance, if the call should be
    /// made for each. A function that may hold an analysis must see the whole of it.
    pub fn uncertain_model(&self) -> Option<Rc<Either>> {
        let Closure {
            signature,
            body,
            is_library,
            ..
        } = &*self.function;
        let kind = signature.result.as_ref().and_then(|result| result.kind());
        let is_analysis = kind.is_some_and(|kind| matches!(&**kind, "Analysis" | "Verdict"));
        if !is_library || (is_analysis && matches!(body, FunctionBody::Written(_))) {
            return None;
        }
        let parameters = self.function.signature.parameters.iter().zip(&self.slots);
        let typed = parameters.filter(|(parameter, _)| parameter.annotation.is_some());
        typed
            .flat_map(|(_, slot)| slot)
            .find_map(|argument| as_either(&argument.value).cloned())
    }

    /// The same call, in the case that the condition of `either` is true or false.
    pub fn decided(&self, either: &Either, happens: bool) -> Invocation {
        let mut decided = self.clone();
        for argument in decided.slots.iter_mut().flatten() {
            if let Some(other) =
                as_either(&argument.value).filter(|other| other.condition == either.condition)
            {
                argument.value = if happens {
                    other.yes.clone()
                } else {
                    other.no.clone()
                };
            }
        }
        decided
    }
}

fn as_either(value: &Value) -> Option<&Rc<Either>> {
    match value {
        Value::Either(either) => Some(either),
        Value::Outcomes(outcomes) => as_either(&outcomes.value),
        _ => None,
    }
}

impl ArgumentValue {
    pub fn new(value: impl Into<Value>, span: Span) -> Self {
        Self {
            name: None,
            value: value.into(),
            span,
        }
    }

    pub fn is_for(&self, field: &str) -> bool {
        self.name.as_ref().is_some_and(|name| &*name.text == field)
    }
}

impl TypedParameter {
    pub fn name(&self) -> &Rc<str> {
        &self.written.name.text
    }

    pub fn is(&self, qualifier: Qualifier) -> bool {
        self.annotation
            .as_ref()
            .is_some_and(|annotation| annotation.has(qualifier))
    }

    pub fn is_variadic(&self) -> bool {
        self.is(Qualifier::Many) || self.is(Qualifier::Named)
    }
}

impl Signature {
    pub fn position(&self, name: &str) -> Option<usize> {
        self.parameters
            .iter()
            .position(|parameter| &**parameter.name() == name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.parameters.iter().map(|parameter| &**parameter.name())
    }
}
