//! Expressions that the grammar could read, but perhaps not as their writer meant them.

use super::context::ParseContext;
use super::unexpected::PRODUCT_HINT;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::report::excerpt;
use crate::syntax::tree::{BinaryOperator, ExpressionId, ExpressionKind};

pub fn of_operation(
    left: ExpressionId,
    operator: BinaryOperator,
    right: ExpressionId,
    context: &ParseContext,
) -> Option<Diagnostic> {
    match operator {
        BinaryOperator::Divide => fraction(left, right, context),
        BinaryOperator::Power => power(left, right, context),
        _ => None,
    }
}

/// In `[1 -2]` a comma is missing, unless a space is.
pub fn of_item(item: ExpressionId, context: &ParseContext) -> Option<Diagnostic> {
    let ExpressionKind::Binary {
        operator: BinaryOperator::Subtract,
        left,
        right,
    } = context.get(item).kind
    else {
        return None;
    };
    let (left, right) = (context.get(left).span, context.get(right).span);
    let between = &context.text[left.end as usize..right.start as usize];
    (between.starts_with(char::is_whitespace) && !between.ends_with(char::is_whitespace)).then(
        || {
            Diagnostic::warning(
                "likely-slip",
                left.to(right),
                "this is read as one item, a difference",
            )
            .hint("for two items, write a comma; for a difference, a space after the sign")
        },
    )
}

/// A last line such as `- 2` looks as if it went on from the line before.
pub fn of_result(result: ExpressionId, context: &ParseContext) -> Option<Diagnostic> {
    let span = context.get(result).span;
    let mut start = context.text[span.range()].chars();
    let is_apart = matches!(start.next()?, '-' | '−' | '+') && start.next()? == ' ';
    is_apart.then(|| {
        Diagnostic::warning(
            "likely-slip",
            span,
            "this line is the block's value by itself",
        )
        .hint("to continue the line before, end that with the operator")
    })
}

/// `2(x)` and `(a + b)(c + d)` are products that lack their sign.
pub fn of_call(
    callee: ExpressionId,
    arguments: Span,
    context: &ParseContext,
) -> Option<Diagnostic> {
    let kind = match &context.get(callee).kind {
        ExpressionKind::Parenthesised(inner) => &context.get(*inner).kind,
        kind => kind,
    };
    matches!(
        kind,
        ExpressionKind::Number { .. } | ExpressionKind::Binary { .. }
    )
    .then(|| {
        let message = "an operator is missing before `(`";
        Diagnostic::error("missing-operator", arguments, message).hint(PRODUCT_HINT)
    })
}

/// The number and the unit of a literal that has both, as written.
fn quantity(id: ExpressionId, context: &ParseContext) -> Option<(String, String)> {
    let literal = context.get(id);
    let ExpressionKind::Number {
        unit: Some(unit), ..
    } = &literal.kind
    else {
        return None;
    };
    let number = &context.text[literal.span.start as usize..unit.span.start as usize];
    Some((excerpt(number.trim_end()), written(unit.span, context)))
}

fn written(span: Span, context: &ParseContext) -> String {
    excerpt(&context.text[span.range()])
}

/// `1/2 m` may be half a metre or one per two metres.
fn fraction(left: ExpressionId, right: ExpressionId, context: &ParseContext) -> Option<Diagnostic> {
    let (below, unit) = quantity(right, context)?;
    let divisor = context.get(right).span;
    let mut dividend = context.get(left);
    let is_unspaced = dividend.span.end + 1 == divisor.start;
    loop {
        dividend = match dividend.kind {
            ExpressionKind::Number { unit: None, .. } => break,
            ExpressionKind::Unary { operand, .. } => context.get(operand),
            ExpressionKind::Binary {
                operator: BinaryOperator::Multiply,
                right,
                ..
            } if is_unspaced => context.get(right),
            _ => return None,
        };
    }
    let above = written(dividend.span, context);
    let message = "it is not clear whether the unit is above or below the fraction bar";
    Some(
        Diagnostic::error("ambiguous-unit", dividend.span.to(divisor), message)
            .hint(format!(
                "for a fraction of a unit, write `{above} {unit} / {below}`"
            ))
            .hint(format!(
                "to divide by the quantity, write `{above} / ({below} {unit})`"
            )),
    )
}

/// `2 m ^ 2` may be two square metres or four.
fn power(base: ExpressionId, exponent: ExpressionId, context: &ParseContext) -> Option<Diagnostic> {
    let (number, unit) = quantity(base, context)?;
    let span = context.get(base).span.to(context.get(exponent).span);
    let message = "it is not clear whether the power applies to the number as well as the unit";
    Some(
        Diagnostic::error("ambiguous-unit", span, message)
            .hint("for the unit alone, write a number and no space, as in `m^2`")
            .hint(format!(
                "for both, write `({number} {unit})` before the power"
            )),
    )
}
