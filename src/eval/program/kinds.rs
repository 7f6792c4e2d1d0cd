//! The kinds of model, such as `Fire`, and the user's functions that build one.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::modules::GlobalId;
use crate::diagnostic::Span;
use crate::eval::value::types::returned_kind;
use crate::syntax::builders::{final_records, functions, with_helpers};
use crate::syntax::{Function, Tree};

#[derive(Default)]
pub struct Kinds {
    names: FxHashSet<Rc<str>>,
    /// The kinds whose fields are declared, which a user's function can therefore build.
    declarations: FxHashMap<Rc<str>, GlobalId>,
    /// The user's functions that build a model, and their private helpers.
    builders: Vec<Span>,
}

/// In the standard library, `fn Fire(...)` without a body declares the fields of a kind.
pub fn declares_kind(function: &Function) -> bool {
    function.body.is_none() && function.name.text.starts_with(char::is_uppercase)
}

impl Kinds {
    pub fn contains(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(|name| &**name)
    }

    pub fn declaration(&self, kind: &str) -> Option<GlobalId> {
        self.declarations.get(kind).copied()
    }

    pub fn is_in_builder(&self, span: Span) -> bool {
        let holds =
            |outer: &Span| outer.file == span.file && outer.range().contains(&span.range().start);
        self.builders.iter().any(holds)
    }

    pub(super) fn declare(&mut self, kind: Rc<str>, declaration: GlobalId) {
        self.names.insert(kind.clone());
        self.declarations.insert(kind, declaration);
    }

    /// A standard function makes a kind known by returning it.
    pub(super) fn add_standard(&mut self, tree: &Tree) {
        let returned = functions(tree).filter_map(|(function, _)| returned_kind(function));
        self.names.extend(returned.cloned());
    }

    pub(super) fn add_builders(&mut self, tree: &Tree) {
        let builds = |function: &Function| {
            returned_kind(function).is_some_and(|kind| self.declarations.contains_key(kind))
                && function
                    .body
                    .is_some_and(|body| !final_records(tree, body).is_empty())
        };
        let spans = functions(tree).filter_map(|(function, span)| builds(function).then_some(span));
        let spans = with_helpers(tree, spans.collect());
        self.builders.extend(spans);
    }
}
