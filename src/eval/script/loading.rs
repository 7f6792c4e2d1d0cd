//! Parsing modules, declaring their names and following their imports.

use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Span};
use crate::eval::operations::coercion::duplicate;
use crate::eval::program::host::Script;
use crate::eval::program::modules::{Arrival, GlobalState};
use crate::eval::program::stdlib::{self, Embedded};
use crate::eval::state::budget::MAX_CALLS;
use crate::eval::state::evaluator::{Evaluator, Failed, Fallible};
use crate::eval::value::Value;
use crate::eval::value::scope::{ModuleId, is_private};
use crate::syntax;
use crate::syntax::{Name, StatementKind};

pub fn load_prelude(evaluator: &mut Evaluator) {
    for file in stdlib::prelude() {
        let module = load_embedded(evaluator, &file, Arrival::default());
        evaluator.program.add_to_prelude(module);
    }
}

pub fn load_script(evaluator: &mut Evaluator, script: Script, arrival: Arrival) -> ModuleId {
    evaluator.program.begin_loading(script.clone());
    let arrival = Arrival {
        script: Some(script.clone()),
        ..arrival
    };
    let module = load_module(evaluator, &script.name, &script.text, arrival);
    evaluator.program.end_loading();
    module
}

pub fn load_module(
    evaluator: &mut Evaluator,
    name: &str,
    text: &str,
    arrival: Arrival,
) -> ModuleId {
    let file = evaluator.program.add_source(name, text);
    let mut parse = || {
        let (tree, diagnostics) = syntax::parse(file, text);
        evaluator.diagnostics.extend(diagnostics);
        Rc::new(tree)
    };
    let tree = match arrival.is_standard {
        true => stdlib::tree(name, file, parse),
        false => parse(),
    };
    let code = evaluator.program.add_module(file, tree, arrival);
    let module = code.module;
    for (index, statement) in code.tree.statements.iter().enumerate() {
        if let Some(name) = declared_name(&statement.kind) {
            let state = match &statement.kind {
                StatementKind::Use { module: source, .. } => {
                    let imported = import(evaluator, source, &name, module);
                    imported.map_or(GlobalState::Broken, |id| {
                        GlobalState::Done(Value::Module(id))
                    })
                }
                _ => GlobalState::Unforced,
            };
            if let Some(earlier) = evaluator
                .program
                .declare(name.clone(), module, index, state)
            {
                let hint = "a name keeps its value; choose another, or make a variant with `with`";
                evaluator.report(duplicate("duplicate-name", &name, earlier).hint(hint));
            }
        }
    }
    module
}

fn import(
    evaluator: &mut Evaluator,
    source: &syntax::Module,
    namespace: &Name,
    importer: ModuleId,
) -> Fallible<ModuleId> {
    let arrival = Arrival {
        namespace: Some(namespace.text.clone()),
        ..Arrival::default()
    };
    match source {
        syntax::Module::Standard(name) => import_standard(evaluator, name, arrival),
        syntax::Module::File(path) => import_file(evaluator, path, importer, arrival),
    }
}

pub fn import_standard(
    evaluator: &mut Evaluator,
    name: &Name,
    arrival: Arrival,
) -> Fallible<ModuleId> {
    let is_visible = !is_private(&name.text) || evaluator.program.is_standard(name.span.file);
    let Some(file) = stdlib::module(&name.text).filter(|_| is_visible) else {
        let problem = format!("the standard library has no module `{}`", name.text);
        let diagnostic = Diagnostic::error("unknown-module", name.span, problem);
        return evaluator.fail(diagnostic.suggest(&name.text, stdlib::module_names()));
    };
    Ok(load_embedded(evaluator, &file, arrival))
}

pub fn load_embedded(evaluator: &mut Evaluator, file: &Embedded, arrival: Arrival) -> ModuleId {
    let arrival = Arrival {
        is_standard: true,
        ..arrival
    };
    load_once(evaluator, file.name.clone(), |evaluator| {
        load_module(evaluator, &file.name, file.text, arrival)
    })
}

fn import_file(
    evaluator: &mut Evaluator,
    path: &syntax::Text,
    importer: ModuleId,
    arrival: Arrival,
) -> Fallible<ModuleId> {
    let importer = evaluator.program.module(importer).script.as_ref();
    let script = evaluator
        .host()
        .read(&path.text, importer)
        .map_err(|reason| {
            let problem = format!("cannot read `{}`: {reason}", path.text);
            let hint =
                "a path starts at the file that holds this `use`, or else at its `fire.toml`";
            evaluator.report(Diagnostic::error("unknown-module", path.span, problem).hint(hint))
        })?;
    refuse_cycle(evaluator, &script, path.span)?;
    Ok(load_once(evaluator, script.identity.clone(), |evaluator| {
        load_script(evaluator, script, arrival)
    }))
}

fn load_once(
    evaluator: &mut Evaluator,
    identity: String,
    load: impl FnOnce(&mut Evaluator) -> ModuleId,
) -> ModuleId {
    if let Some(module) = evaluator.program.loaded(&identity) {
        return module;
    }
    let module = load(evaluator);
    evaluator.program.keep_loaded(identity, module);
    module
}

fn refuse_cycle(evaluator: &mut Evaluator, script: &Script, span: Span) -> Result<(), Failed> {
    let loading = evaluator.program.loading();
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
    evaluator.fail(diagnostic)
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
