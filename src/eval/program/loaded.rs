//! The loaded program: its source texts, its modules and their top-level names.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::host::Script;
use super::kinds::{Kinds, declares_kind};
use super::modules::{Arrival, Global, GlobalId, GlobalState, LoadedModule, Override};
use crate::diagnostic::{FileId, Sources, Span};
use crate::eval::value::Value;
use crate::eval::value::analysed::AnalysisDependencies;
use crate::eval::value::function::Signature;
use crate::eval::value::scope::{Code, ModuleId, is_private};
use crate::syntax::{Name, Statement, StatementKind, Tree};
use crate::units::Unit;

#[derive(Default)]
pub struct LoadedProgram {
    sources: Sources,
    modules: Vec<LoadedModule>,
    globals: Vec<Global>,
    prelude: FxHashMap<Rc<str>, GlobalId>,
    kinds: Kinds,
    by_identity: FxHashMap<String, ModuleId>,
    standard_files: FxHashSet<FileId>,
    loading: Vec<Script>,
    forcing: Vec<GlobalId>,
    /// Units and signatures are worked out once for each place.
    units: FxHashMap<Span, Unit>,
    signatures: FxHashMap<Span, Rc<Signature>>,
}

impl LoadedProgram {
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    pub fn add_source(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.sources.add(name.into(), text.into())
    }

    pub fn modules(&self) -> &[LoadedModule] {
        &self.modules
    }

    pub fn globals(&self) -> &[Global] {
        &self.globals
    }

    pub fn kinds(&self) -> &Kinds {
        &self.kinds
    }

    /// A module whose names are not yet declared.
    pub fn add_module(&mut self, file: FileId, tree: Rc<Tree>, arrival: Arrival) -> Rc<Code> {
        if arrival.is_standard {
            self.standard_files.insert(file);
            self.kinds.add_standard(&tree);
        } else {
            self.kinds.add_builders(&tree);
        }
        let code = Rc::new(Code {
            module: ModuleId(self.modules.len()),
            tree,
            is_standard: arrival.is_standard,
        });
        self.modules.push(LoadedModule {
            file,
            code: code.clone(),
            names: FxHashMap::default(),
            declared: vec![None; code.tree.statements.len()],
            parent: arrival.parent,
            namespace: arrival.namespace,
            script: arrival.script,
        });
        code
    }

    /// Declares the name of a statement. Returns the place of an earlier declaration of it, if any.
    pub fn declare(
        &mut self,
        name: Name,
        module: ModuleId,
        statement: usize,
        state: GlobalState,
    ) -> Option<Span> {
        let id = GlobalId(self.globals.len());
        let owner = &mut self.modules[module.0];
        owner.declared[statement] = Some(id);
        let first = *owner.names.entry(name.text.clone()).or_insert(id);
        self.globals.push(Global {
            name,
            module,
            statement,
            state,
            dependencies: AnalysisDependencies::default(),
            overrides: Vec::new(),
        });
        (first != id).then(|| self.global(first).name.span)
    }

    /// Makes a module's public functions and values visible everywhere. Its imports stay its own.
    pub fn add_to_prelude(&mut self, module: ModuleId) {
        let module = &self.modules[module.0];
        for (name, &global) in module.names.iter().filter(|(name, _)| !is_private(name)) {
            match &module.code.tree.statements[self.globals[global.0].statement].kind {
                StatementKind::Use { .. } => {}
                StatementKind::Function(function) if declares_kind(function) => {
                    self.kinds.declare(name.clone(), global);
                }
                _ => {
                    let earlier = self.prelude.insert(name.clone(), global);
                    assert!(earlier.is_none(), "the prelude declares `{name}` twice");
                }
            }
        }
    }

    pub fn loaded(&self, identity: &str) -> Option<ModuleId> {
        self.by_identity.get(identity).copied()
    }

    pub fn keep_loaded(&mut self, identity: String, module: ModuleId) {
        self.by_identity.insert(identity, module);
    }

    /// The files being loaded, outermost first.
    pub fn loading(&self) -> &[Script] {
        &self.loading
    }

    pub fn begin_loading(&mut self, script: Script) {
        self.loading.push(script);
    }

    pub fn end_loading(&mut self) {
        self.loading.pop();
    }

    /// The names being evaluated, outermost first.
    pub fn forcing(&self) -> &[GlobalId] {
        &self.forcing
    }

    pub fn begin_forcing(&mut self, id: GlobalId) {
        self.globals[id.0].state = GlobalState::Forcing;
        self.forcing.push(id);
    }

    /// Gives the innermost name that is being evaluated its value, or `None` if it failed.
    pub fn end_forcing(&mut self, value: Option<Value>, dependencies: AnalysisDependencies) {
        if let Some(id) = self.forcing.pop() {
            let global = &mut self.globals[id.0];
            global.state = value.map_or(GlobalState::Failed, GlobalState::Done);
            global.dependencies = dependencies;
        }
    }

    pub fn add_override(&mut self, id: GlobalId, setting: Override) {
        self.globals[id.0].overrides.push(setting);
    }

    pub fn mark_listed(&mut self, id: GlobalId) {
        self.globals[id.0].dependencies.mark_listed();
    }

    pub fn unit_at(&self, span: Span) -> Option<&Unit> {
        self.units.get(&span)
    }

    pub fn keep_unit(&mut self, span: Span, unit: Unit) {
        self.units.insert(span, unit);
    }

    pub fn signature_at(&self, span: Span) -> Option<&Rc<Signature>> {
        self.signatures.get(&span)
    }

    pub fn keep_signature(&mut self, span: Span, signature: Rc<Signature>) {
        self.signatures.insert(span, signature);
    }

    pub fn module(&self, module: ModuleId) -> &LoadedModule {
        &self.modules[module.0]
    }

    pub fn global(&self, global: GlobalId) -> &Global {
        &self.globals[global.0]
    }

    pub fn statement(&self, global: GlobalId) -> &Statement {
        let global = self.global(global);
        &self.module(global.module).code.tree.statements[global.statement]
    }

    pub fn is_standard(&self, file: FileId) -> bool {
        self.standard_files.contains(&file)
    }

    /// Whether this is the inside of a model: the standard library, or a user's function that builds
    /// a fire or a member. Its events and branches are not the study's, and its faults lie with the caller.
    pub fn is_library(&self, span: Span) -> bool {
        self.is_standard(span.file) || self.kinds.is_in_builder(span)
    }

    /// A module and those it goes on from, newest first.
    pub fn lineage(&self, module: ModuleId) -> impl Iterator<Item = &LoadedModule> {
        let parent = |module: &&LoadedModule| module.parent.map(|parent| self.module(parent));
        std::iter::successors(Some(self.module(module)), parent)
    }

    pub fn in_prelude(&self, name: &str) -> Option<GlobalId> {
        self.prelude.get(name).copied()
    }

    /// Every top-level meaning of a name, the nearest first.
    pub fn candidates(&self, name: &str, code: &Code) -> impl Iterator<Item = GlobalId> {
        self.lineage(code.module)
            .filter_map(move |module| module.names.get(name).copied())
            .chain(std::iter::once_with(move || self.in_prelude(name)).flatten())
    }

    pub fn visible(&self, code: &Code) -> impl Iterator<Item = &str> {
        let declared = self
            .lineage(code.module)
            .flat_map(|module| module.names.keys());
        declared.chain(self.prelude.keys()).map(|name| &**name)
    }

    pub fn exported(&self, module: ModuleId) -> impl Iterator<Item = &Rc<str>> {
        self.module(module)
            .names
            .keys()
            .filter(|name| !is_private(name))
    }

    /// Has the user's files read again when next imported, from the `first` module loaded on.
    pub fn forget_files(&mut self, first: usize) {
        let all = &self.modules;
        self.by_identity
            .retain(|_, module| module.0 < first || all[module.0].code.is_standard);
    }

    /// Forgets values that failed or rest on a skipped analysis, so that they are tried again.
    pub fn forget_unsettled(&mut self) {
        for global in &mut self.globals {
            if global.dependencies.is_tentative() || matches!(global.state, GlobalState::Failed) {
                global.state = GlobalState::Unforced;
                global.dependencies = AnalysisDependencies::default();
            }
        }
    }
}
