//! Operators, from the loosest to the tightest.

use chumsky::pratt::{infix, left, prefix, right};
use chumsky::prelude::*;

use super::ambiguity;
use super::atom::atom;
use super::basic::{
    ahead, attached, binding, name, name_before, required, sign, token, token_where,
};
use super::context::{Extra, Parse, ParseContext, Rule};
use super::definition::Definitions;
use super::product::{unit, value};
use super::recovery::{Items, enclosed};
use super::unexpected::Expected;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::tree::{
    Argument, BinaryOperator, Binding, ExpressionId, ExpressionKind, Field, Name, Product,
    UnaryOperator,
};

pub fn expression<'a>() -> Rule<'a, ExpressionId> {
    recursive(|expression| {
        let expression: Rule<'a, ExpressionId> = expression.boxed();
        let definitions = Definitions::new(&expression);
        let atom = atom(&expression, &definitions);
        let operand = suffixed(atom.clone(), suffix(&expression, &definitions));
        let operators = logic(comparison(suffixed(arithmetic(operand), conversion())));
        // Most expressions are one name or number, and need not pass every level of operators.
        let lone = ahead(None, is_lone_atom).ignore_then(atom);
        choice((
            lone,
            lambda(&expression),
            conditional(&expression),
            operators,
        ))
    })
    .boxed()
}

fn is_lone_atom(here: &[Token]) -> bool {
    let is_last = |next: Kind| {
        matches!(next, Kind::Comma | Kind::Then | Kind::Else)
            || next.is_closer()
            || next.ends_line()
    };
    match here[0].kind {
        Kind::Number if here[1].kind == Kind::Name => is_last(here[2].kind),
        kind => kind.is_atom() && is_last(here[1].kind),
    }
}

fn lambda<'a>(expression: &Rule<'a, ExpressionId>) -> Rule<'a, ExpressionId> {
    let names = name()
        .separated_by(token(Kind::Comma))
        .allow_trailing()
        .collect();
    let several = names.delimited_by(
        token_where(opens_parameters),
        sign(Kind::CloseParenthesis, "`)`"),
    );
    let single = name_before(|next| next == Kind::FatArrow).map(|name| vec![name]);
    single
        .or(several)
        .then_ignore(any())
        .then(expression.clone())
        .node(|(parameters, body)| ExpressionKind::Lambda { parameters, body })
        .boxed()
}

fn opens_parameters(here: &[Token]) -> bool {
    let mut kinds = here.iter().map(|token| token.kind);
    kinds.next() == Some(Kind::OpenParenthesis)
        && kinds.find(|kind| !matches!(kind, Kind::Name | Kind::Comma))
            == Some(Kind::CloseParenthesis)
        && kinds.next() == Some(Kind::FatArrow)
}

/// A chain of `else if` is read in a loop, so that it does not count as nesting.
fn conditional<'a>(expression: &Rule<'a, ExpressionId>) -> Rule<'a, ExpressionId> {
    let arm = group((
        token(Kind::If),
        expression
            .clone()
            .then_ignore(required(Kind::Then, Expected::Keyword("`then`"))),
        expression
            .clone()
            .then_ignore(required(Kind::Else, Expected::Keyword("`else`"))),
    ));
    let last = ahead(None, |here| here[0].kind != Kind::If).ignore_then(expression.clone());
    arm.repeated()
        .at_least(1)
        .collect::<Vec<_>>()
        .then(last)
        .build(|(arms, last), whole, context| {
            arms.into_iter()
                .rfold(last, |otherwise, (keyword, condition, then)| {
                    let kind = ExpressionKind::If {
                        condition,
                        then,
                        otherwise,
                    };
                    context.add(kind, context.span_of(&[keyword]).to(whole))
                })
        })
        .boxed()
}

fn logic<'a>(operand: Rule<'a, ExpressionId>) -> Rule<'a, ExpressionId> {
    operand
        .pratt((
            prefix(3, token(Kind::Not), unary),
            infix(left(2), token(Kind::And), binary),
            infix(left(1), token(Kind::Or), binary),
        ))
        .boxed()
}

fn comparison<'a>(operand: Rule<'a, ExpressionId>) -> Rule<'a, ExpressionId> {
    let tolerance = token(Kind::PlusMinus).ignore_then(operand.clone());
    let equality = group((token(Kind::Equal), operand.clone(), tolerance.or_not()));
    let order = token_where(|here| here[0].kind.is_comparison() && here[0].kind != Kind::Equal)
        .then(operand.clone())
        .map(|(operator, right)| (operator, right, None));
    operand
        .then(equality.or(order).repeated().collect::<Vec<_>>())
        .build(|(left, rest), span, context| {
            let kind = match rest[..] {
                [] => return left,
                [(operator, right, None)] => ExpressionKind::Binary {
                    operator: binary_operator(operator.kind),
                    left,
                    right,
                },
                [(_, right, Some(tolerance))] => ExpressionKind::Within {
                    left,
                    right,
                    tolerance,
                },
                _ => context.refuse(
                    Diagnostic::error("chained-comparison", span, "comparisons cannot be chained")
                        .hint("join them with `and`: `a < b and b < c`"),
                ),
            };
            context.add(kind, span)
        })
        .boxed()
}

fn arithmetic<'a>(operand: Rule<'a, ExpressionId>) -> Rule<'a, ExpressionId> {
    let either = |a, b| token_where(move |here| here[0].kind == a || here[0].kind == b);
    operand
        .pratt((
            infix(right(4), token(Kind::Caret), binary),
            prefix(3, either(Kind::Minus, Kind::Plus), unary),
            infix(left(2), either(Kind::Star, Kind::Slash), binary),
            infix(left(1), either(Kind::Plus, Kind::Minus), binary),
        ))
        .boxed()
}

fn unary(sign: Token, operand: ExpressionId, extra: &mut Extra) -> ExpressionId {
    let context = &mut extra.state().0;
    let operator = match sign.kind {
        Kind::Minus => UnaryOperator::Negate,
        Kind::Plus => UnaryOperator::Plus,
        _ => UnaryOperator::Not,
    };
    let span = context.span_of(&[sign]).to(context.get(operand).span);
    context.add(ExpressionKind::Unary { operator, operand }, span)
}

fn binary(left: ExpressionId, sign: Token, right: ExpressionId, extra: &mut Extra) -> ExpressionId {
    let context = &mut extra.state().0;
    let kind = operation(left, binary_operator(sign.kind), right, context);
    context.add(kind, context.get(left).span.to(context.get(right).span))
}

fn operation(
    left: ExpressionId,
    operator: BinaryOperator,
    right: ExpressionId,
    context: &mut ParseContext,
) -> ExpressionKind {
    match ambiguity::of_operation(left, operator, right, context) {
        Some(diagnostic) => context.refuse(diagnostic),
        None => ExpressionKind::Binary {
            operator,
            left,
            right,
        },
    }
}

fn binary_operator(sign: Kind) -> BinaryOperator {
    match sign {
        Kind::Or => BinaryOperator::Or,
        Kind::And => BinaryOperator::And,
        Kind::Less => BinaryOperator::Less,
        Kind::LessOrEqual => BinaryOperator::LessOrEqual,
        Kind::Greater => BinaryOperator::Greater,
        Kind::GreaterOrEqual => BinaryOperator::GreaterOrEqual,
        Kind::Equal => BinaryOperator::Equal,
        Kind::NotEqual => BinaryOperator::NotEqual,
        Kind::Plus => BinaryOperator::Add,
        Kind::Minus => BinaryOperator::Subtract,
        Kind::Star => BinaryOperator::Multiply,
        Kind::Slash => BinaryOperator::Divide,
        Kind::Caret => BinaryOperator::Power,
        _ => unreachable!("{sign:?} is not read as an operator"),
    }
}

/// What can be appended to a value.
enum Suffix {
    Call(Vec<Argument>),
    Field(Name),
    Index(ExpressionId),
    With(Vec<Field>),
    Superscript(ExpressionId),
    Convert(Product),
    As(Product),
    Broken,
}

fn conversion<'a>() -> Rule<'a, Suffix> {
    token_where(|here| matches!(here[0].kind, Kind::Arrow | Kind::As))
        .then(unit())
        .map(|(sign, unit)| match sign.kind {
            Kind::Arrow => unit.map_or(Suffix::Broken, Suffix::Convert),
            _ => unit.map_or(Suffix::Broken, Suffix::As),
        })
        .boxed()
}

fn suffix<'a>(
    expression: &Rule<'a, ExpressionId>,
    definitions: &Definitions<'a>,
) -> Rule<'a, Suffix> {
    let label = name_before(|next| matches!(next, Kind::Colon | Kind::Tilde))
        .then(binding(Kind::Colon, Expected::Words("`:`")));
    let argument = label
        .or_not()
        .then(expression.clone())
        .map(|(label, value)| {
            let (name, binding) = label.unzip();
            Argument {
                name,
                binding: binding.unwrap_or(Binding::Equal),
                value,
            }
        });
    let call = attached(Kind::OpenParenthesis)
        .rewind()
        .ignore_then(enclosed(Items::Arguments, argument.boxed()));
    let index = expression.clone().delimited_by(
        attached(Kind::OpenBracket),
        required(Kind::CloseBracket, Expected::Closer("`]`")),
    );
    let with = token(Kind::With).ignore_then(definitions.fields.clone());
    let exponent = value(token(Kind::Superscript));
    let starts_suffix = ahead(None, |here| {
        matches!(here[0].kind, Kind::Dot | Kind::With | Kind::Superscript)
            || here[0].kind.closer().is_some()
    });
    starts_suffix
        .ignore_then(choice((
            call.map(|arguments| arguments.map_or(Suffix::Broken, Suffix::Call)),
            token(Kind::Dot).ignore_then(name()).map(Suffix::Field),
            index.map(Suffix::Index),
            with.map(|fields| fields.map_or(Suffix::Broken, Suffix::With)),
            exponent
                .node(|value| ExpressionKind::Number { value, unit: None })
                .map(Suffix::Superscript),
        )))
        .boxed()
}

fn suffixed<'a>(
    operand: Rule<'a, ExpressionId>,
    suffix: Rule<'a, Suffix>,
) -> Rule<'a, ExpressionId> {
    let suffixes = suffix.build(|suffix, span, _| (suffix, span)).repeated();
    operand
        .foldl_with(
            suffixes,
            |target, (suffix, span), extra: &mut Extra<'a, '_>| {
                let context = &mut extra.state().0;
                let kind = append(target, suffix, span, context);
                context.add(kind, context.get(target).span.to(span))
            },
        )
        .boxed()
}

fn append(
    target: ExpressionId,
    suffix: Suffix,
    span: Span,
    context: &mut ParseContext,
) -> ExpressionKind {
    match suffix {
        Suffix::Call(arguments) => match ambiguity::of_call(target, span, context) {
            Some(diagnostic) => context.refuse(diagnostic),
            None => ExpressionKind::Call {
                callee: target,
                arguments,
            },
        },
        Suffix::Field(name) => ExpressionKind::Field { target, name },
        Suffix::Index(index) => ExpressionKind::Index { target, index },
        Suffix::With(fields) => ExpressionKind::With { target, fields },
        Suffix::Superscript(exponent) => {
            operation(target, BinaryOperator::Power, exponent, context)
        }
        Suffix::Convert(unit) => ExpressionKind::Convert {
            value: target,
            unit,
        },
        Suffix::As(unit) => ExpressionKind::As {
            value: target,
            unit,
        },
        Suffix::Broken => ExpressionKind::Error,
    }
}
