//! What an editor asks about the layout of a script: declarations, imports and models.

use super::inspect::follow;
use crate::diagnostic::{FileId, Span};
use crate::eval::Interpreter;
use crate::eval::program::modules::{GlobalState, LoadedModule};
use crate::eval::state::evaluator::Evaluator;
use crate::eval::value::Value;
use crate::eval::value::scope::ModuleId;
use crate::syntax::{Statement, StatementKind};

/// Where a path that is used at `place` is declared, and the identity of that file if it has one.
/// A field leads to the declaration of its model.
pub fn definition_of(
    interpreter: &mut Interpreter,
    path: &str,
    place: Span,
) -> Option<(Span, Option<String>)> {
    let (evaluator, module) = interpreter.scope();
    let code = evaluator.program.module(module).code.clone();
    let around = code
        .tree
        .statements
        .iter()
        .find(|statement| statement.span.range().contains(&place.range().start));
    if let Some(Statement {
        kind: StatementKind::Use { .. },
        span,
        ..
    }) = around
    {
        let (_, imported) = imports_of(evaluator, module).find(|(place, _)| place == span)?;
        let identity = imported
            .script
            .as_ref()
            .map(|script| script.identity.clone());
        return Some((Span::new(imported.file, 0..0), identity));
    }
    let first = path.split('.').next()?;
    let shorter = path.rmatch_indices('.').map(|(dot, _)| &path[..dot]);
    let found = std::iter::once(path)
        .chain(shorter)
        .find_map(|path| follow(evaluator, path, module)?.1);
    let binding = evaluator
        .program
        .global(found.or_else(|| evaluator.program.candidates(first, &code).next())?);
    Some((
        binding.name.span,
        evaluator
            .program
            .module(binding.module)
            .script
            .as_ref()
            .map(|script| script.identity.clone()),
    ))
}

/// Each `use` of a module, and what it brought.
fn imports_of(
    evaluator: &Evaluator,
    module: ModuleId,
) -> impl Iterator<Item = (Span, &LoadedModule)> {
    let module = evaluator.program.module(module);
    let statements = module.code.tree.statements.iter().zip(&module.declared);
    statements.filter_map(|(statement, id)| {
        match (&statement.kind, &evaluator.program.global((*id)?).state) {
            (StatementKind::Use { .. }, GlobalState::Done(Value::Module(imported))) => {
                Some((statement.span, evaluator.program.module(*imported)))
            }
            _ => None,
        }
    })
}

/// The `use` through which a file was read.
///
/// Files are numbered as they are read, so those that an import reads follow its own.
pub fn import_of(interpreter: &Interpreter, file: FileId) -> Option<Span> {
    let (evaluator, module) = (interpreter.evaluator(), interpreter.top());
    let earlier = imports_of(evaluator, module).filter(|(_, imported)| imported.file <= file);
    Some(earlier.max_by_key(|(_, imported)| imported.file)?.0)
}

/// Functions that give the kind, the user's that do not say what they give, and modules.
pub fn models_of(interpreter: &Interpreter, kind: &str) -> Vec<String> {
    let (evaluator, module) = (interpreter.evaluator(), interpreter.top());
    let code = &evaluator.program.module(module).code;
    let may_make = |name: &&str| {
        let statement = evaluator
            .program
            .candidates(name, code)
            .next()
            .map(|id| evaluator.program.statement(id));
        match statement.map(|statement| (&statement.kind, statement.span.file)) {
            Some((StatementKind::Function(function), file)) => match &function.result {
                Some(result) => evaluator.program.sources().text(result.span) == kind,
                None => !evaluator.program.is_standard(file),
            },
            other => matches!(other, Some((StatementKind::Use { .. }, _))),
        }
    };
    evaluator
        .program
        .visible(code)
        .filter(may_make)
        .map(String::from)
        .collect()
}
