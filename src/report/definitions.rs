//! The text of what a run has used. A change that no named value shows, shows here.

use crate::diagnostic::Span;
use crate::eval::program::modules::{GlobalState, LoadedModule};
use crate::eval::state::evaluator::Evaluator;
use crate::syntax::{Binding, ExpressionId, Statement, StatementKind};

/// By name, each declaration of the user's files, and each field of a model by itself.
pub fn definitions_of(evaluator: &Evaluator) -> Vec<(String, String)> {
    let mut definitions = Vec::new();
    for module in evaluator
        .program
        .modules()
        .iter()
        .filter(|module| module.script.is_some())
    {
        for (statement, binding) in module.code.tree.statements.iter().zip(&module.declared) {
            let name = match binding.map(|id| evaluator.program.global(id)) {
                Some(binding) if matches!(binding.state, GlobalState::Done(_)) => {
                    &*binding.name.text
                }
                Some(_) => continue,
                None => "",
            };
            let parts = parts_of(evaluator, statement, name, module).into_iter();
            definitions.extend(parts.map(|(name, text)| (module.qualified(&name), text)));
        }
    }
    definitions
}

fn parts_of(
    evaluator: &Evaluator,
    statement: &Statement,
    name: &str,
    module: &LoadedModule,
) -> Vec<(String, String)> {
    let text = |id: ExpressionId| code_at(evaluator, module.code.tree[id].span, module);
    let given = |binding: Binding, value: ExpressionId| match binding {
        Binding::Equal => text(value),
        Binding::Drawn => format!("~ {}", text(value)),
    };
    match &statement.kind {
        StatementKind::Let(each) => vec![(name.into(), given(each.binding, each.value))],
        StatementKind::Declaration(declaration) => {
            let fields = declaration.fields.iter().map(|field| {
                let path = format!(
                    "{name}.{}",
                    evaluator.program.sources().text(field.path.span)
                );
                (path, given(field.binding, field.value))
            });
            let model = evaluator.program.sources().phrase(declaration.model.span);
            std::iter::once((name.into(), model))
                .chain(fields)
                .collect()
        }
        StatementKind::Correlate {
            first,
            second,
            coefficient,
        } => {
            vec![(
                format!("correlate {}, {}", text(*first), text(*second)),
                text(*coefficient),
            )]
        }
        _ if name.is_empty() => Vec::new(),
        _ => vec![(name.into(), code_at(evaluator, statement.span, module))],
    }
}

/// On one line, and without comments.
fn code_at(evaluator: &Evaluator, span: Span, module: &LoadedModule) -> String {
    let comments = &module.code.tree.comments;
    let first = comments.partition_point(|comment| comment.span.start < span.start);
    let inside = comments[first..]
        .iter()
        .take_while(|comment| comment.span.end <= span.end);
    let (mut pieces, mut rest) = (Vec::new(), span);
    for comment in inside {
        pieces.push(Span {
            end: comment.span.start,
            ..rest
        });
        rest.start = comment.span.end;
    }
    let pieces = pieces
        .into_iter()
        .chain([rest])
        .map(|piece| evaluator.program.sources().phrase(piece));
    pieces
        .filter(|piece| !piece.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}
