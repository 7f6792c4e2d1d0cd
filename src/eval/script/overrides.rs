//! `--set name=expression`: replaces a top-level value, or one field of it.

use super::loading::load_module;
use crate::diagnostic::{Diagnostic, Span};
use crate::eval::program::modules::{Arrival, GlobalId, Override};
use crate::eval::state::evaluator::{Evaluator, Failed, Fallible};
use crate::eval::value::scope::{Code, ModuleId};
use crate::syntax::{ExpressionKind, Field, StatementKind};

pub fn add_override(evaluator: &mut Evaluator, text: &str, module: ModuleId) -> Fallible<()> {
    let arrival = Arrival {
        parent: Some(module),
        ..Arrival::default()
    };
    let is_complete = text
        .split_once('=')
        .is_none_or(|(_, value)| !value.trim().is_empty());
    let text = if is_complete {
        text
    } else {
        text.trim_end().trim_end_matches('=')
    };
    // As a record, `beam.moment = 5 kNm` needs no grammar of its own.
    let errors = evaluator.diagnostics.len();
    let holder = load_module(evaluator, "--set", &format!("{{{text}\n}}"), arrival);
    let code = evaluator.program.module(holder).code.clone();
    let Some(fields) = only_record(&code).filter(|fields| !fields.is_empty()) else {
        if evaluator.diagnostics.len() > errors {
            return Err(Failed);
        }
        let span = code
            .tree
            .statements
            .first()
            .map_or(Span::default(), |first| first.span);
        let problem = "`--set` takes `name=expression`, as in `--set \"thickness=12 mm\"`";
        return evaluator.fail(Diagnostic::error("invalid-setting", span, problem));
    };
    evaluator.each(fields, |evaluator, field| {
        let binding = settable(evaluator, field, module)?;
        evaluator.program.add_override(
            binding,
            Override {
                code: code.clone(),
                field: field.clone(),
            },
        );
        Ok(())
    })?;
    Ok(())
}

fn settable(evaluator: &mut Evaluator, field: &Field, module: ModuleId) -> Fallible<GlobalId> {
    let name = &field.path.names[0];
    let names = &evaluator.program.module(module).names;
    let diagnostic = match names.get(&name.text) {
        Some(&binding) => match evaluator.program.statement(binding).kind {
            StatementKind::Use { .. } | StatementKind::Function(_) => {
                let problem = "`--set` changes the script's own values, not functions or imports";
                Diagnostic::error("invalid-setting", name.span, problem)
            }
            _ => return Ok(binding),
        },
        None => {
            let problem = format!("the script declares no `{}` to set", name.text);
            Diagnostic::error("invalid-setting", name.span, problem)
                .suggest(&name.text, names.keys().map(|name| &**name))
        }
    };
    evaluator.fail(diagnostic)
}

fn only_record(code: &Code) -> Option<&[Field]> {
    let [statement] = code.tree.statements.as_slice() else {
        return None;
    };
    let StatementKind::Expression(record) = statement.kind else {
        return None;
    };
    match &code.tree[record].kind {
        ExpressionKind::Record(fields) => Some(fields),
        _ => None,
    }
}
