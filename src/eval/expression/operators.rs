//! Operators, comparisons and `if` as they are written.

use crate::eval::operations::arithmetic::{add, divide, multiply, raise, subtract};
use std::cmp::Ordering;

use smallvec::SmallVec;

use super::conversions::evaluate_literal;
use super::dispatch::{evaluate, evaluate_event, evaluate_number};
use crate::diagnostic::Span;
use crate::engine::findings::EstimateError;
use crate::engine::graph::{Binary, Term, Unary};
use crate::eval::operations::alternatives::merge;
use crate::eval::operations::arithmetic::refuse_absolute;
use crate::eval::operations::coercion::{expect_event, expect_number};
use crate::eval::operations::comparison::{compare, equality};
use crate::eval::state::evaluator::{Evaluator, Failed, Fallible};
use crate::eval::value::scope::Scope;
use crate::eval::value::{Number, Placed, Value};
use crate::syntax::{BinaryOperator, ExpressionId, ExpressionKind, UnaryOperator};

/// A condition, with its sides if it is a comparison.
pub struct Compared {
    pub event: Term,
    pub sides: Option<(Value, &'static str, Value)>,
    pub tolerance: Option<Number>,
}

pub fn evaluate_unary(
    evaluator: &mut Evaluator,
    operator: UnaryOperator,
    operand: ExpressionId,
    span: Span,
    scope: &Scope,
) -> Fallible {
    match (operator, &scope.tree()[operand].kind) {
        (UnaryOperator::Not, _) => {
            let event = evaluate_event(evaluator, operand, scope)?;
            Ok(Value::Event(evaluator.model.graph.unary(Unary::Not, event)))
        }
        (UnaryOperator::Plus, _) => Ok(evaluate_number(evaluator, operand, scope)?.into()),
        // The sign belongs to the digits: -5 °C is no negated temperature.
        (UnaryOperator::Negate, ExpressionKind::Number { value, unit }) => {
            evaluate_literal(evaluator, 0.0 - value, unit.as_ref(), span)
        }
        (UnaryOperator::Negate, _) => {
            let number = evaluate_number(evaluator, operand, scope)?;
            refuse_absolute(evaluator, &number, span, "negated")?;
            let term = evaluator.model.graph.unary(Unary::Negate, number.term);
            let estimate_error = EstimateError {
                bound: number.estimate_error.bound.map(Ordering::reverse),
                ..number.estimate_error
            };
            Ok(Number {
                term,
                estimate_error,
                ..number
            }
            .into())
        }
    }
}

/// Works along `a + b + c` in a loop, since such a chain may be very long.
pub fn operator_chain(evaluator: &mut Evaluator, id: ExpressionId, scope: &Scope) -> Fallible {
    let tree = scope.tree();
    let mut links = SmallVec::<[_; 4]>::new();
    let mut first = id;
    while let ExpressionKind::Binary {
        operator,
        left,
        right,
    } = tree[first].kind
    {
        links.push((operator, left, right));
        first = left;
    }
    let mut result = evaluate(evaluator, first, scope);
    for (operator, left, right) in links.into_iter().rev() {
        let is_decided = match (operator, &result) {
            (BinaryOperator::And, Ok(Value::Event(event))) => event.truth() == Some(false),
            (BinaryOperator::Or, Ok(Value::Event(event))) => event.truth() == Some(true),
            // The right side may rely on the left, as in `given(x) and x > 0`.
            (BinaryOperator::And | BinaryOperator::Or, Err(_)) => true,
            _ => false,
        };
        if !is_decided {
            let operand = evaluate(evaluator, right, scope);
            result = result.and_then(|value| {
                apply_operator(
                    evaluator,
                    operator,
                    (value, tree[left].span),
                    (operand?, tree[right].span),
                )
            });
        }
    }
    result
}

fn apply_operator(
    evaluator: &mut Evaluator,
    operator: BinaryOperator,
    left: Placed<Value>,
    right: Placed<Value>,
) -> Fallible {
    let operation = match operator {
        BinaryOperator::And | BinaryOperator::Or => {
            let (first, second) = (
                expect_event(evaluator, left.0, left.1),
                expect_event(evaluator, right.0, right.1),
            );
            let operator = if operator == BinaryOperator::And {
                Binary::And
            } else {
                Binary::Or
            };
            return Ok(Value::Event(
                evaluator.model.graph.binary(operator, first?, second?),
            ));
        }
        BinaryOperator::Add => add,
        BinaryOperator::Subtract => subtract,
        BinaryOperator::Multiply => multiply,
        BinaryOperator::Divide => divide,
        BinaryOperator::Power => raise,
        comparison => return Ok(Value::Event(compare(evaluator, comparison, left, right)?)),
    };
    let (first, second) = (
        expect_number(evaluator, left.0, left.1),
        expect_number(evaluator, right.0, right.1),
    );
    Ok(operation(evaluator, (first?, left.1), (second?, right.1))?.into())
}

/// Works along an `else if` chain in a loop, since it may be long.
pub fn evaluate_if(evaluator: &mut Evaluator, mut id: ExpressionId, scope: &Scope) -> Fallible {
    let tree = scope.tree();
    let mut open = Vec::new();
    while let ExpressionKind::If {
        condition,
        then,
        otherwise,
    } = tree[id].kind
    {
        let event = evaluate_event(evaluator, condition, scope)?;
        id = match event.truth() {
            Some(true) => then,
            Some(false) => otherwise,
            // Taking both ways could recurse for ever where the real run takes one.
            None if evaluator.model.graph.is_pending(event)
                && !evaluator.model.graph.is_random(event) =>
            {
                return Err(Failed);
            }
            None => {
                if !evaluator.program.is_library(tree[condition].span) {
                    evaluator.model.add_branch(event);
                }
                open.push((event, evaluate(evaluator, then, scope), tree[then].span));
                if evaluator.budget.is_halted() {
                    return Err(Failed);
                }
                otherwise
            }
        };
    }
    let mut result = (evaluate(evaluator, id, scope)?, tree[id].span);
    for (event, value, span) in open.into_iter().rev() {
        result = (merge(evaluator, event, (value?, span), result)?, span);
    }
    Ok(result.0)
}

fn symbol(operator: BinaryOperator) -> Option<&'static str> {
    Some(match operator {
        BinaryOperator::Less => "<",
        BinaryOperator::LessOrEqual => "<=",
        BinaryOperator::Greater => ">",
        BinaryOperator::GreaterOrEqual => ">=",
        BinaryOperator::Equal => "==",
        BinaryOperator::NotEqual => "!=",
        _ => return None,
    })
}

pub fn evaluate_condition(
    evaluator: &mut Evaluator,
    id: ExpressionId,
    scope: &Scope,
) -> Fallible<Compared> {
    let tree = scope.tree();
    let (left, operator, right, tolerance) = match tree[id].kind {
        ExpressionKind::Parenthesised(inner) => return evaluate_condition(evaluator, inner, scope),
        ExpressionKind::Within {
            left,
            right,
            tolerance,
        } => (left, BinaryOperator::Equal, right, Some(tolerance)),
        ExpressionKind::Binary {
            operator,
            left,
            right,
        } if symbol(operator).is_some() => (left, operator, right, None),
        _ => {
            let event = evaluate_event(evaluator, id, scope)?;
            return Ok(Compared {
                event,
                sides: None,
                tolerance: None,
            });
        }
    };
    let (first, second) = (
        evaluate(evaluator, left, scope),
        evaluate(evaluator, right, scope),
    );
    let margin = tolerance.map(|id| Ok((evaluate_number(evaluator, id, scope)?, tree[id].span)));
    let (left, right) = ((first?, tree[left].span), (second?, tree[right].span));
    let margin = margin.transpose()?;
    let sides = symbol(operator).map(|symbol| (left.0.clone(), symbol, right.0.clone()));
    let event = match &margin {
        Some(tolerance) => equality(evaluator, left, right, Some(tolerance))?,
        None => compare(evaluator, operator, left, right)?,
    };
    let tolerance = margin.map(|(number, _)| number);
    Ok(Compared {
        event,
        sides,
        tolerance,
    })
}
