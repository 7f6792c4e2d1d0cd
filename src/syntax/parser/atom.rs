//! Literals, names and everything in brackets.

use chumsky::prelude::*;

use super::ambiguity;
use super::basic::{
    ahead, as_name, as_text, name, name_before, required, sign, token, token_where,
};
use super::context::{Parse, ParseContext, Rule};
use super::definition::Definitions;
use super::product::{unit, value};
use super::recovery::{Items, enclosed};
use super::unexpected::Expected;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::tree::{BlockItem, Clause, ExpressionId, ExpressionKind, Guard};

pub fn atom<'a>(
    expression: &Rule<'a, ExpressionId>,
    definitions: &Definitions<'a>,
) -> Rule<'a, ExpressionId> {
    let boolean = token_where(|here| matches!(here[0].kind, Kind::True | Kind::False));
    let parenthesised = expression.clone().delimited_by(
        token(Kind::OpenParenthesis),
        required(Kind::CloseParenthesis, Expected::Closer("`)`")),
    );
    let record = ahead(None, opens_record).ignore_then(definitions.fields.clone());
    choice((
        as_name(token(Kind::Name)).node(ExpressionKind::Name),
        number(),
        parenthesised.node(ExpressionKind::Parenthesised),
        list(expression),
        record.node(|fields| fields.map_or(ExpressionKind::Error, ExpressionKind::Record)),
        block(expression, definitions),
        boolean.node(|token| ExpressionKind::Boolean(token.kind == Kind::True)),
        as_text(required(Kind::Text, Expected::Value)).node(|text| ExpressionKind::Text(text.text)),
    ))
    .boxed()
}

/// One or more expressions between commas, outside any brackets.
pub fn several<'a>(expression: &Rule<'a, ExpressionId>) -> Rule<'a, Vec<ExpressionId>> {
    let items = expression.clone().separated_by(token(Kind::Comma));
    items.at_least(1).allow_trailing().collect().boxed()
}

fn number<'a>() -> Rule<'a, ExpressionId> {
    let may_be_unit = ahead(None, |here| match here[0].kind {
        Kind::Number => here[1].kind == Kind::Slash,
        kind => matches!(kind, Kind::Name | Kind::Symbol),
    });
    value(token(Kind::Number))
        .then(may_be_unit.ignore_then(unit()).or_not())
        .node(|(value, unit)| match unit {
            Some(None) => ExpressionKind::Error,
            _ => ExpressionKind::Number {
                value,
                unit: unit.flatten(),
            },
        })
        .boxed()
}

fn list<'a>(expression: &Rule<'a, ExpressionId>) -> Rule<'a, ExpressionId> {
    let each = token(Kind::For)
        .ignore_then(name())
        .then_ignore(sign(Kind::In, "`in`"))
        .then(expression.clone())
        .map(|(name, list)| Clause::For { name, list });
    let only = token(Kind::If)
        .ignore_then(expression.clone())
        .map(Clause::If);
    let clauses = ahead(None, |here| here[0].kind == Kind::For)
        .ignore_then(each.or(only).repeated().collect::<Vec<_>>());
    let item = expression.clone().then(clauses.or_not());
    ahead(None, |here| here[0].kind == Kind::OpenBracket)
        .ignore_then(enclosed(Items::List, item.boxed()))
        .build(|items, span, context| {
            let kind = items.map_or(ExpressionKind::Error, |items| list_of(items, span, context));
            context.add(kind, span)
        })
        .boxed()
}

fn list_of(
    mut items: Vec<(ExpressionId, Option<Vec<Clause>>)>,
    span: Span,
    context: &mut ParseContext,
) -> ExpressionKind {
    if let [(item, Some(clauses))] = &mut items[..] {
        return ExpressionKind::Comprehension {
            item: *item,
            clauses: std::mem::take(clauses),
        };
    }
    if items.iter().any(|(_, clauses)| clauses.is_some()) {
        let diagnostic = Diagnostic::error("syntax-error", span, "a list with `for` has one item");
        return context.refuse(diagnostic.hint("write `[x * y for x in xs for y in ys]`"));
    }
    for (item, _) in &items {
        context.warn(ambiguity::of_item(*item, context));
    }
    ExpressionKind::List(items.into_iter().map(|(item, _)| item).collect())
}

/// A `:` after the first name counts too, so that this mistake gets the advice for fields.
fn opens_record(here: &[Token]) -> bool {
    if here[0].kind != Kind::OpenBrace {
        return false;
    }
    let mut rest = &here[1..];
    while rest[0].kind == Kind::Name && rest[1].kind == Kind::Dot {
        rest = &rest[2..];
    }
    match rest[0].kind {
        Kind::Name => matches!(rest[1].kind, Kind::Assign | Kind::Tilde | Kind::Colon),
        kind => kind == Kind::CloseBrace,
    }
}

enum Line {
    Item(BlockItem),
    Value(ExpressionId),
    Broken,
}

fn block<'a>(
    expression: &Rule<'a, ExpressionId>,
    definitions: &Definitions<'a>,
) -> Rule<'a, ExpressionId> {
    let guard = group((
        token_where(|here| matches!(here[0].kind, Kind::Require | Kind::Expect)),
        name_before(|next| next == Kind::Colon)
            .then_ignore(any())
            .or_not(),
        expression.clone(),
        required(Kind::Else, Expected::Keyword("`else` and a message"))
            .ignore_then(several(expression)),
    ))
    .map(|(keyword, parameter, condition, message)| {
        let guard = Guard {
            parameter,
            condition,
            message,
        };
        Line::Item(match keyword.kind {
            Kind::Require => BlockItem::Require(guard),
            _ => BlockItem::Expect(guard),
        })
    });
    let line = choice((
        definitions
            .variable
            .clone()
            .map(|variable| Line::Item(BlockItem::Let(variable))),
        definitions.function.clone().map(|function| {
            function.map_or(Line::Broken, |function| {
                Line::Item(BlockItem::Function(function))
            })
        }),
        guard,
        expression.clone().map(Line::Value),
    ));
    ahead(None, |here| here[0].kind == Kind::OpenBrace)
        .ignore_then(enclosed(Items::Lines, line.boxed()))
        .build(|lines, span, context| {
            let kind = lines.map_or(ExpressionKind::Error, |lines| {
                block_of(lines, span, context)
            });
            context.add(kind, span)
        })
        .boxed()
}

fn block_of(mut lines: Vec<Line>, span: Span, context: &mut ParseContext) -> ExpressionKind {
    let Some(Line::Value(result)) = lines.pop() else {
        let closer = Span {
            start: span.end - 1,
            ..span
        };
        let diagnostic = Diagnostic::error("syntax-error", closer, "this block has no result");
        return context.refuse(diagnostic.hint("write its value on the last line before `}`"));
    };
    let mut items = Vec::new();
    for line in lines {
        match line {
            Line::Item(item) => items.push(item),
            Line::Broken => return ExpressionKind::Error,
            Line::Value(unused) => {
                let message = "only the last line of a block can be a bare value";
                let hint = "name it with `let`; to continue a line, end it with the operator";
                let span = context.get(unused).span;
                return context.refuse(Diagnostic::error("syntax-error", span, message).hint(hint));
            }
        }
    }
    context.warn(ambiguity::of_result(result, context).filter(|_| !items.is_empty()));
    ExpressionKind::Block { items, result }
}
