//! A module and its top-level names.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::host::Script;
use crate::diagnostic::FileId;
use crate::eval::value::Value;
use crate::eval::value::analysed::AnalysisDependencies;
use crate::eval::value::scope::{Code, ModuleId};
use crate::syntax::{Field, Name};

/// How a module came to be loaded.
#[derive(Default)]
pub struct Arrival {
    pub parent: Option<ModuleId>,
    pub namespace: Option<Rc<str>>,
    pub script: Option<Script>,
    pub is_standard: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GlobalId(pub usize);

pub struct LoadedModule {
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub file: FileId,
    pub code: Rc<Code>,
    pub names: FxHashMap<Rc<str>, GlobalId>,
    /// The binding of each statement that has one.
    pub declared: Vec<Option<GlobalId>>,
    /// The module whose names this one goes on from, as a REPL line does.
    pub parent: Option<ModuleId>,
    /// What the first importer called it.
    pub namespace: Option<Rc<str>>,
    /// `None` for typed input and the standard library.
    pub script: Option<Script>,
}

pub struct Global {
    pub name: Name,
    pub module: ModuleId,
    pub statement: usize,
    pub state: GlobalState,
    pub dependencies: AnalysisDependencies,
    pub overrides: Vec<Override>,
}

#[derive(Clone)]
pub enum GlobalState {
    Unforced,
    Forcing,
    Done(Value),
    Failed,
    /// It failed to load, which no later attempt can change.
    Broken,
}

#[derive(Clone)]
pub struct Override {
    pub code: Rc<Code>,
    pub field: Field,
}

impl LoadedModule {
    /// One of its names, as the script that is run would write it.
    pub fn qualified(&self, name: &str) -> String {
        match &self.namespace {
            Some(namespace) => format!("{namespace}.{name}"),
            None => name.into(),
        }
    }
}
