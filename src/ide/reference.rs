//! The public names of modules, for `fire doc`.

use super::inspect::{help_in_module, module_doc};
use crate::diagnostic::Span;
use crate::eval::program::modules::Arrival;
use crate::eval::program::stdlib;
use crate::eval::script::loading::{import_standard, load_embedded};
use crate::eval::state::evaluator::Evaluator;
use crate::eval::value::scope::{ModuleId, is_private};
use crate::eval::{Interpreter, Script};
use crate::results::{Chapter, Help, Report};
use crate::syntax::{Name, StatementKind};

/// Those of the prelude, then the modules that `use` brings.
pub fn standard_chapters(interpreter: &mut Interpreter) -> Vec<Chapter> {
    let (evaluator, _) = interpreter.scope();
    let prelude = stdlib::prelude().map(|file| {
        (
            load_embedded(evaluator, &file, Arrival::default()),
            file.name
                .trim_start_matches("std/")
                .trim_end_matches(".fire")
                .to_owned(),
        )
    });
    let mut modules: Vec<_> = prelude.collect();
    for name in stdlib::module_names() {
        let loaded = import_standard(
            evaluator,
            &Name {
                text: name.into(),
                span: Span::default(),
            },
            Arrival::default(),
        );
        modules.extend(loaded.map(|module| (module, format!("std.{name}"))));
    }
    modules
        .into_iter()
        .map(|(module, name)| chapter_of(evaluator, module, name))
        .collect()
}

/// Checks a script, and keeps its names declared whatever its errors.
pub fn declare(interpreter: &mut Interpreter, script: Script) -> Report {
    let check = interpreter.begin_incremental_check(script);
    interpreter.end_check(check)
}

/// The public names of the script that was declared last.
pub fn script_chapter(interpreter: &mut Interpreter, name: String) -> Chapter {
    let (evaluator, module) = interpreter.scope();
    chapter_of(evaluator, module, name)
}

fn chapter_of(evaluator: &mut Evaluator, module: ModuleId, name: String) -> Chapter {
    let mut entries = Vec::new();
    // The standard library has hundreds of sections and rows, which `fire doc NAME` opens.
    let is_users = !evaluator.program.module(module).code.is_standard;
    for id in evaluator
        .program
        .module(module)
        .declared
        .clone()
        .into_iter()
        .flatten()
    {
        let (name, statement) = (
            evaluator.program.global(id).name.text.clone(),
            evaluator.program.statement(id).clone(),
        );
        if is_private(&name) || matches!(statement.kind, StatementKind::Use { .. }) {
            continue;
        }
        // A value's help describes the model that made it, which has an entry of its own.
        entries.extend(
            help_in_module(evaluator, &name, module).map(|help| match help.value {
                Some(_) => Help {
                    name: help.name,
                    value: help.value,
                    fields: help.fields.into_iter().filter(|_| is_users).collect(),
                    doc: statement.doc.as_deref().unwrap_or_default().into(),
                    ..Help::default()
                },
                None => help,
            }),
        );
    }
    Chapter {
        name,
        doc: module_doc(evaluator, module),
        entries,
    }
}
