//! Modules and their top-level names. A name is evaluated when it is first used.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Script;
use super::conditions::extend_unique;
use super::evaluator::{AnalysisDependencies, Evaluator, Failed, Fallible, Position, enumerate};
use super::overrides::Override;
use super::scope::Scope;
use super::value::Value;
use super::variables::{Segment, mix};
use crate::diagnostic::{Diagnostic, FileId, Span};
use crate::syntax::{Name, Statement, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModuleId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BindingId(pub usize);

/// The part of a module that expressions need, and that never changes.
pub struct Code {
    pub module: ModuleId,
    pub tree: Rc<Tree>,
    pub is_standard: bool,
}

pub struct Module {
    pub file: FileId,
    pub code: Rc<Code>,
    pub names: FxHashMap<Rc<str>, BindingId>,
    /// The binding of each statement that has one.
    pub declared: Vec<Option<BindingId>>,
    /// The module whose names this one goes on from, as a REPL line does.
    pub parent: Option<ModuleId>,
    /// What the first importer called it.
    pub namespace: Option<Rc<str>>,
    /// `None` for typed input and the standard library.
    pub script: Option<Script>,
}

pub struct Binding {
    pub name: Name,
    pub module: ModuleId,
    pub statement: usize,
    pub state: State,
    pub basis: AnalysisDependencies,
    pub overrides: Vec<Override>,
}

#[derive(Clone)]
pub enum State {
    Unforced,
    Forcing,
    Done(Value),
    Failed,
    /// It failed to load, which no later attempt can change.
    Broken,
}

#[derive(Default)]
pub struct Modules {
    pub all: Vec<Module>,
    pub bindings: Vec<Binding>,
    pub prelude: FxHashMap<Rc<str>, BindingId>,
    /// The kinds of model, such as `Fire`, that the standard library's functions return.
    pub kinds: FxHashSet<Rc<str>>,
    pub by_identity: FxHashMap<String, ModuleId>,
    pub standard_files: FxHashSet<FileId>,
    /// The files being loaded, outermost first.
    pub loading: Vec<Script>,
    /// The names being evaluated, outermost first.
    pub forcing: Vec<BindingId>,
}

/// A name with a leading underscore belongs to its file alone.
pub fn is_private(name: &str) -> bool {
    name.starts_with('_')
}

impl Module {
    /// One of its names, as the script that is run would write it.
    pub fn qualified(&self, name: &str) -> String {
        match &self.namespace {
            Some(namespace) => format!("{namespace}.{name}"),
            None => name.into(),
        }
    }
}

impl Modules {
    pub fn get(&self, module: ModuleId) -> &Module {
        &self.all[module.0]
    }

    pub fn binding(&self, binding: BindingId) -> &Binding {
        &self.bindings[binding.0]
    }

    pub fn statement(&self, binding: BindingId) -> &Statement {
        let binding = self.binding(binding);
        &self.get(binding.module).code.tree.statements[binding.statement]
    }

    pub fn is_standard(&self, file: FileId) -> bool {
        self.standard_files.contains(&file)
    }

    /// A module and those it goes on from, newest first.
    pub fn lineage(&self, module: ModuleId) -> impl Iterator<Item = &Module> {
        let parent = |module: &&Module| module.parent.map(|parent| self.get(parent));
        std::iter::successors(Some(self.get(module)), parent)
    }

    pub fn in_prelude(&self, name: &str, code: &Code) -> Option<BindingId> {
        let binding = self.prelude.get(name).copied();
        binding.filter(|_| code.is_standard || !is_private(name))
    }

    /// Every top-level meaning of a name, the nearest first.
    pub fn candidates(&self, name: &str, code: &Code) -> impl Iterator<Item = BindingId> {
        self.lineage(code.module)
            .filter_map(move |module| module.names.get(name).copied())
            .chain(std::iter::once_with(move || self.in_prelude(name, code)).flatten())
    }

    pub fn visible(&self, code: &Code) -> impl Iterator<Item = &str> {
        let declared = self
            .lineage(code.module)
            .flat_map(|module| module.names.keys());
        let standard = self.prelude.keys().filter(|name| !is_private(name));
        declared.chain(standard).map(|name| &**name)
    }

    pub fn exported(&self, module: ModuleId) -> impl Iterator<Item = &Rc<str>> {
        self.get(module)
            .names
            .keys()
            .filter(|name| !is_private(name))
    }

    /// Has the user's files read again when next imported, from the `first` module loaded on.
    pub fn forget_files(&mut self, first: usize) {
        let all = &self.all;
        self.by_identity
            .retain(|_, module| module.0 < first || all[module.0].code.is_standard);
    }

    /// Forgets values that failed or rest on a skipped analysis, so that they are tried again.
    pub fn forget_unsettled(&mut self) {
        for binding in &mut self.bindings {
            if binding.basis.is_tentative || matches!(binding.state, State::Failed) {
                binding.state = State::Unforced;
                binding.basis = AnalysisDependencies::default();
            }
        }
    }
}

impl Evaluator {
    /// The value of a top-level name, used at `span`.
    pub fn force(&mut self, id: BindingId, span: Span) -> Fallible {
        match self.modules.binding(id).state {
            State::Unforced => self.evaluate_binding(id),
            State::Forcing => return self.circular(id, span),
            _ => {}
        }
        let binding = self.modules.binding(id);
        self.position.basis.include(&binding.basis);
        match &binding.state {
            State::Done(value) => Ok(value.clone()),
            _ => Err(Failed),
        }
    }

    fn evaluate_binding(&mut self, id: BindingId) {
        let binding = &mut self.modules.bindings[id.0];
        binding.state = State::Forcing;
        let (name, module, statement) = (binding.name.clone(), binding.module, binding.statement);
        let module = self.modules.get(module);
        let code = module.code.clone();
        let path = module.namespace.iter().chain([&name.text]);
        let fresh = Position {
            identity: mix(0, id.0 as u64),
            naming: path.cloned().map(Segment::Name).collect(),
            ..Position::default()
        };
        let outer = std::mem::replace(&mut self.position, fresh);
        self.modules.forcing.push(id);
        let scope = Scope::of(code.clone());
        let result = self.nested(name.span, |this| {
            this.declare_with_overrides(id, &code.tree.statements[statement], &scope)
        });
        self.modules.forcing.pop();
        let binding = &mut self.modules.bindings[id.0];
        binding.basis = std::mem::replace(&mut self.position, outer).basis;
        binding.state = result.map_or(State::Failed, State::Done);
    }

    fn circular(&mut self, id: BindingId, span: Span) -> Fallible {
        let chain = self
            .modules
            .forcing
            .iter()
            .skip_while(|&&other| other != id);
        let names: Vec<&str> = chain
            .map(|&other| &*self.modules.binding(other).name.text)
            .collect();
        let problem = match names.as_slice() {
            [only] => format!("`{only}` is defined by itself"),
            all => format!("{} are defined by each other", enumerate(all, "and")),
        };
        let declared = self.modules.binding(id).name.span;
        self.fail(
            Diagnostic::error("circular-definition", span, problem)
                .here("used here, before it has a value")
                .label(declared, "declared here"),
        )
    }

    pub fn module_member(&mut self, module: ModuleId, name: &Name) -> Fallible {
        let binding = self.modules.get(module).names.get(&name.text).copied();
        if let Some(binding) = binding.filter(|_| !is_private(&name.text)) {
            return self.force(binding, name.span);
        }
        let namespace = self.modules.get(module).namespace.as_deref().unwrap_or("");
        let problem = match binding {
            Some(_) => format!("`{}` is private to `{namespace}`", name.text),
            None => format!("`{namespace}` does not declare `{}`", name.text),
        };
        let known = self.modules.exported(module).map(|name| &**name);
        let diagnostic = Diagnostic::error("unknown-name", name.span, problem);
        self.fail(diagnostic.suggest(&name.text, known))
    }
}

impl AnalysisDependencies {
    pub fn include(&mut self, other: &AnalysisDependencies) {
        self.is_tentative |= other.is_tentative;
        self.is_undecided |= other.is_undecided;
        extend_unique(&mut self.estimates, &other.estimates);
        self.is_listed |= other.is_listed;
    }

    pub fn is_result(&self) -> bool {
        self.is_listed || !self.estimates.is_empty()
    }
}
