//! Describing a function from its doc comments.

use crate::diagnostic::Span;
use crate::eval::state::evaluator::Evaluator;
use crate::eval::value::function::{Closure, FunctionBody};
use crate::results::{Help, ParameterHelp};
use crate::syntax::{BlockItem, ExpressionKind};

pub fn function_help(evaluator: &Evaluator, function: &Closure) -> Help {
    let mut help = Help {
        name: function.signature.name.to_string(),
        ..Help::default()
    };
    add_function_help(evaluator, function, &mut help);
    help
}

pub fn add_function_help(evaluator: &Evaluator, function: &Closure, help: &mut Help) {
    let tree = function.scope.tree();
    let text = |span: Span| evaluator.program.sources().text(span).to_string();
    if help.doc.is_empty() {
        help.doc = function.signature.doc.as_deref().unwrap_or_default().into();
    }
    for parameter in &function.signature.parameters {
        let written = &parameter.written;
        help.parameters.push(ParameterHelp {
            name: written.name.text.to_string(),
            annotation: written
                .annotation
                .as_ref()
                .map(|annotation| text(annotation.span)),
            default: written.default.map(|default| text(tree[default].span)),
            doc: written.doc.as_deref().unwrap_or_default().into(),
        });
    }
    let FunctionBody::Written(body) = function.body else {
        return;
    };
    let ExpressionKind::Block { items, .. } = &tree[body].kind else {
        return;
    };
    for item in items {
        if let BlockItem::Expect(guard) = item {
            let parts: Vec<_> = guard.message.iter().map(|part| &tree[*part].kind).collect();
            help.validity.push(match parts.as_slice() {
                [ExpressionKind::Text(message)] => message.to_string(),
                _ => text(tree[guard.condition].span),
            });
        }
    }
}
