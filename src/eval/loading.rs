//! Parsing modules, declaring their names and following their imports.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::evaluator::{AnalysisDependencies, Evaluator, Failed, Fallible, MAX_CALLS};
use super::modules::{Binding, BindingId, Code, Module, ModuleId, State};
use super::value::Value;
use super::{Script, annotations, stdlib};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::{self, Name, StatementKind};

/// How a module came to be loaded.
#[derive(Default)]
pub struct Arrival {
    pub parent: Option<ModuleId>,
    pub namespace: Option<Rc<str>>,
    pub script: Option<Script>,
    pub is_standard: bool,
}

impl Evaluator {
    pub fn load_prelude(&mut self) {
        for file in stdlib::prelude() {
            let arrival = Arrival {
                is_standard: true,
                ..Arrival::default()
            };
            let module = self.load(&file.name, file.text, arrival);
            for (name, binding) in self.modules.get(module).names.clone() {
                let earlier = self.modules.prelude.insert(name.clone(), binding);
                assert!(earlier.is_none(), "the prelude declares `{name}` twice");
            }
        }
    }

    pub fn load_script(&mut self, script: Script, arrival: Arrival) -> ModuleId {
        self.modules.loading.push(script.clone());
        let arrival = Arrival {
            script: Some(script.clone()),
            ..arrival
        };
        let module = self.load(&script.name, &script.text, arrival);
        self.modules.loading.pop();
        module
    }

    pub fn load(&mut self, name: &str, text: &str, arrival: Arrival) -> ModuleId {
        let file = self.sources.add(name, text);
        let mut parse = || {
            let (tree, diagnostics) = syntax::parse(file, text);
            self.diagnostics.extend(diagnostics);
            Rc::new(tree)
        };
        let tree = match arrival.is_standard {
            true => stdlib::tree(name, file, parse),
            false => parse(),
        };
        if arrival.is_standard {
            self.modules.standard_files.insert(file);
            self.modules
                .kinds
                .extend(annotations::declared_kinds(&tree));
        }
        let module = ModuleId(self.modules.all.len());
        let code = Rc::new(Code {
            module,
            tree,
            is_standard: arrival.is_standard,
        });
        self.modules.all.push(Module {
            file,
            code: code.clone(),
            names: FxHashMap::default(),
            declared: Vec::new(),
            parent: arrival.parent,
            namespace: arrival.namespace,
            script: arrival.script,
        });
        for (index, statement) in code.tree.statements.iter().enumerate() {
            let binding = declared_name(&statement.kind).map(|name| {
                let state = match &statement.kind {
                    StatementKind::Use { module: source, .. } => {
                        let imported = self.import(source, &name, module);
                        imported.map_or(State::Broken, |id| State::Done(Value::Module(id)))
                    }
                    _ => State::Unforced,
                };
                self.add_binding(name, module, index, state)
            });
            self.modules.all[module.0].declared.push(binding);
        }
        module
    }

    fn add_binding(
        &mut self,
        name: Name,
        module: ModuleId,
        statement: usize,
        state: State,
    ) -> BindingId {
        let id = BindingId(self.modules.bindings.len());
        let names = &mut self.modules.all[module.0].names;
        let first = *names.entry(name.text.clone()).or_insert(id);
        if first != id {
            let earlier = self.modules.binding(first).name.span;
            self.report(
                duplicate("duplicate-name", &name, earlier)
                    .hint("a name keeps its value; choose another, or make a variant with `with`"),
            );
        }
        self.modules.bindings.push(Binding {
            name,
            module,
            statement,
            state,
            basis: AnalysisDependencies::default(),
            overrides: Vec::new(),
        });
        id
    }

    fn import(
        &mut self,
        source: &syntax::Module,
        namespace: &Name,
        importer: ModuleId,
    ) -> Fallible<ModuleId> {
        let arrival = Arrival {
            namespace: Some(namespace.text.clone()),
            ..Arrival::default()
        };
        match source {
            syntax::Module::Standard(name) => self.import_standard(name, arrival),
            syntax::Module::File(path) => self.import_file(path, importer, arrival),
        }
    }

    pub fn import_standard(&mut self, name: &Name, arrival: Arrival) -> Fallible<ModuleId> {
        let Some(file) = stdlib::module(&name.text) else {
            let problem = format!("the standard library has no module `{}`", name.text);
            let diagnostic = Diagnostic::error("unknown-module", name.span, problem);
            return self.fail(diagnostic.suggest(&name.text, stdlib::module_names()));
        };
        let arrival = Arrival {
            is_standard: true,
            ..arrival
        };
        Ok(self.load_once(file.name.clone(), |this| {
            this.load(&file.name, file.text, arrival)
        }))
    }

    fn import_file(
        &mut self,
        path: &syntax::Text,
        importer: ModuleId,
        arrival: Arrival,
    ) -> Fallible<ModuleId> {
        let importer = self.modules.get(importer).script.as_ref();
        let script = self.host.read(&path.text, importer).map_err(|reason| {
            let problem = format!("cannot read `{}`: {reason}", path.text);
            let hint =
                "a path starts at the file that holds this `use`, or else at its `fire.toml`";
            self.report(Diagnostic::error("unknown-module", path.span, problem).hint(hint))
        })?;
        self.refuse_cycle(&script, path.span)?;
        Ok(self.load_once(script.identity.clone(), |this| {
            this.load_script(script, arrival)
        }))
    }

    fn load_once(
        &mut self,
        identity: String,
        load: impl FnOnce(&mut Self) -> ModuleId,
    ) -> ModuleId {
        if let Some(&module) = self.modules.by_identity.get(&identity) {
            return module;
        }
        let module = load(self);
        self.modules.by_identity.insert(identity, module);
        module
    }

    fn refuse_cycle(&mut self, script: &Script, span: Span) -> Result<(), Failed> {
        let loading = &self.modules.loading;
        let cycle = loading
            .iter()
            .skip_while(|open| open.identity != script.identity);
        let names: Vec<&str> = cycle.map(|open| &*open.name).collect();
        let diagnostic = if let Some(first) = names.first() {
            let problem = format!("files import each other: {} -> {first}", names.join(" -> "));
            Diagnostic::error("import-cycle", span, problem)
                .hint("move what they share into a file of its own")
        } else if loading.len() > MAX_CALLS {
            let problem = format!("imports are nested more than {MAX_CALLS} deep");
            Diagnostic::error("limit-exceeded", span, problem)
        } else {
            return Ok(());
        };
        self.fail(diagnostic)
    }
}

pub fn duplicate(code: &'static str, name: &Name, earlier: Span) -> Diagnostic {
    Diagnostic::error(code, name.span, format!("`{}` is given twice", name.text))
        .label(earlier, "first here")
        .here("and again here")
}

fn declared_name(statement: &StatementKind) -> Option<Name> {
    let name = match statement {
        StatementKind::Let(binding) => &binding.name,
        StatementKind::Function(function) => &function.name,
        StatementKind::Declaration(declaration) => &declaration.name,
        StatementKind::EventTree { name, .. } | StatementKind::Broken(name) => name,
        StatementKind::Use {
            alias: Some(name), ..
        } => name,
        StatementKind::Use { module, .. } => match module {
            syntax::Module::Standard(name) => name,
            syntax::Module::File(path) => {
                let file = path.text.rsplit(['/', '\\']).next()?;
                return Some(Name {
                    text: file.strip_suffix(".fire").unwrap_or(file).into(),
                    span: path.span,
                });
            }
        },
        _ => return None,
    };
    Some(name.clone())
}
