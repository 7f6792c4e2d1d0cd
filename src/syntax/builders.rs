//! Finds the functions that build a model from a record, rather than wrap another model.

use super::{Expression, ExpressionId, ExpressionKind, Function, StatementKind, Tree};
use crate::diagnostic::Span;

/// The top-level functions of a tree, each with the span of its declaration.
pub fn functions(tree: &Tree) -> impl Iterator<Item = (&Function, Span)> {
    let statements = tree.statements.iter();
    statements.filter_map(|statement| match &statement.kind {
        StatementKind::Function(function) => Some((function, statement.span)),
        _ => None,
    })
}

/// The private top-level function that an expression names.
fn helper<'a>(tree: &'a Tree, expression: &Expression) -> Option<(&'a Function, Span)> {
    match &expression.kind {
        ExpressionKind::Name(name) if name.text.starts_with('_') => {
            functions(tree).find(|(function, _)| function.name.text == name.text)
        }
        _ => None,
    }
}

/// The written records that a body can end in, also by way of its file's private functions.
pub fn final_records(tree: &Tree, body: ExpressionId) -> Vec<&Expression> {
    let (mut records, mut open, mut entered) = (Vec::new(), vec![body], Vec::new());
    while let Some(id) = open.pop() {
        match &tree[id].kind {
            ExpressionKind::Record(_) => records.push(&tree[id]),
            ExpressionKind::Block { result, .. } | ExpressionKind::Parenthesised(result) => {
                open.push(*result);
            }
            ExpressionKind::If {
                then, otherwise, ..
            } => open.extend([*then, *otherwise]),
            ExpressionKind::Call { callee, .. } => {
                if let Some((function, span)) = helper(tree, &tree[*callee])
                    && !entered.contains(&span)
                {
                    entered.push(span);
                    open.extend(function.body);
                }
            }
            _ => {}
        }
    }
    records
}

/// The spans of some functions, and of all private functions that they use.
pub fn with_helpers(tree: &Tree, mut spans: Vec<Span>) -> Vec<Span> {
    let mut next = 0;
    while let Some(&outer) = spans.get(next) {
        let is_inside = |each: &&Expression| (outer.start..outer.end).contains(&each.span.start);
        for expression in tree.expressions.iter().filter(is_inside) {
            let found = helper(tree, expression).map(|(_, span)| span);
            spans.extend(found.filter(|span| !spans.contains(span)));
        }
        next += 1;
    }
    spans
}
