//! What names mean at one place in a script.

use std::rc::Rc;

use super::Value;
use crate::diagnostic::Span;
use crate::syntax::Tree;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModuleId(pub usize);

/// The part of a module that expressions need, and that never changes.
pub struct Code {
    pub module: ModuleId,
    pub tree: Rc<Tree>,
    pub is_standard: bool,
}

#[derive(Clone)]
pub struct Scope {
    pub code: Rc<Code>,
    locals: Option<Rc<LocalValue>>,
}

pub struct LocalValue {
    pub name: Rc<str>,
    pub value: Value,
    /// For a parameter, the argument that gave it its value.
    pub argument: Option<Span>,
    outer: Option<Rc<LocalValue>>,
}

/// A name with a leading underscore belongs to its file alone.
pub fn is_private(name: &str) -> bool {
    name.starts_with('_')
}

impl Scope {
    pub fn of(code: Rc<Code>) -> Self {
        Self { code, locals: None }
    }

    pub fn tree(&self) -> &Tree {
        &self.code.tree
    }

    pub fn with(&self, name: &Rc<str>, value: Value, argument: Option<Span>) -> Scope {
        Scope {
            code: self.code.clone(),
            locals: Some(Rc::new(LocalValue {
                name: name.clone(),
                value,
                argument,
                outer: self.locals.clone(),
            })),
        }
    }

    /// Innermost first.
    pub fn locals(&self) -> impl Iterator<Item = &LocalValue> {
        std::iter::successors(self.locals.as_deref(), |local| local.outer.as_deref())
    }

    /// Where the caller wrote the argument for a parameter.
    pub fn argument(&self, parameter: &str) -> Option<Span> {
        self.locals()
            .find(|local| &*local.name == parameter)?
            .argument
    }
}
