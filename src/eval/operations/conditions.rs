//! Conditions on a model's inputs: what it requires, and where it is valid.
//!
//! A certain condition is settled at once. An uncertain one is marked on the results that rest on
//! it, so that an analysis can find it there and say how often it is broken.

use std::rc::Rc;

use super::alternatives::for_each_case;
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::analysis::{Condition, Tag};
use crate::engine::graph::{Binary, Term};
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::{CurveValue, DistributionValue, Number, Value, extend_unique};

/// Settles a certain condition, or gives an uncertain one a tag.
pub fn impose(
    evaluator: &mut Evaluator,
    condition: Condition,
    span: Span,
) -> Fallible<Option<Tag>> {
    let holds = condition.holds;
    let is_moved = evaluator.program.is_library(span);
    let span = evaluator.span_outside_libraries(span);
    match holds.truth() {
        Some(true) => {}
        Some(false) if condition.is_required => {
            return evaluator.fail(Diagnostic::error(
                "impossible-value",
                span,
                condition.message,
            ));
        }
        Some(false) => {
            let warning = Diagnostic::warning("outside-validity", span, condition.message);
            evaluator.report(match is_moved {
                true => warning,
                false => warning.here("this qualifies the result"),
            });
        }
        None if evaluator.model.graph.is_pending(holds) => {}
        None => return Ok(Some(evaluator.add_condition(condition, span))),
    }
    Ok(None)
}

/// Lets an analysis name the cause when `result` is undefined because `operand` is negative.
pub fn blame_negative(
    evaluator: &mut Evaluator,
    operand: Term,
    result: Term,
    function: &str,
    span: Span,
) -> Term {
    let is_users = !evaluator.program.is_library(span);
    if !is_users
        || !evaluator.model.graph.is_random(operand)
        || evaluator.model.graph.depends_on_time(operand)
    {
        return result;
    }
    let condition = Condition {
        is_required: true,
        holds: evaluator
            .model
            .graph
            .binary(Binary::LessOrEqual, Term::ZERO, operand),
        message: format!("{function} needs a value that is not negative"),
    };
    let tag = evaluator.add_condition(condition, span);
    evaluator.model.graph.mark(tag, result)
}

/// `value`, undefined where a requirement fails and marked with every condition.
pub fn subject_to(evaluator: &mut Evaluator, value: Value, tags: &[Tag], span: Span) -> Fallible {
    if tags.is_empty() {
        return Ok(value);
    }
    let extended = |own: &[Tag]| {
        let mut all = own.to_vec();
        extend_unique(&mut all, tags);
        all
    };
    for_each_case(evaluator, value, span, &mut |evaluator, value| {
        evaluator.spend(tags.len() * (1 + value.conditions().len() / 8), span)?;
        let conditions = extended(value.conditions());
        Ok(match value {
            Value::Number(number) => {
                let term = marked(evaluator, number.term, tags);
                Number { term, ..number }.into()
            }
            Value::Event(event) => Value::Event(marked(evaluator, event, tags)),
            Value::List(items) => {
                let each = |item: &Value| subject_to(evaluator, item.clone(), tags, span);
                Value::list(items.iter().map(each).collect::<Fallible<_>>()?)
            }
            Value::Function(mut function) => {
                Rc::make_mut(&mut function).conditions = conditions;
                Value::Function(function)
            }
            Value::Record(mut record) => {
                Rc::make_mut(&mut record).conditions = conditions;
                Value::Record(record)
            }
            Value::Curve(curve) => Value::Curve(Rc::new(CurveValue {
                conditions,
                ..(*curve).clone()
            })),
            Value::Distribution(distribution) => Value::Distribution(Rc::new(DistributionValue {
                conditions,
                ..(*distribution).clone()
            })),
            other => other,
        })
    })
}

pub fn marked(evaluator: &mut Evaluator, mut term: Term, tags: &[Tag]) -> Term {
    // What is the same in every sample cannot rest on an uncertain input.
    if !evaluator.model.graph.is_random(term) && !evaluator.model.graph.depends_on_time(term) {
        return term;
    }
    for &tag in tags {
        let Some(condition) = evaluator.model.condition(tag) else {
            continue;
        };
        // Checked once for the whole curve rather than at every time step.
        if evaluator.calls.formula_depth() > 0
            && evaluator.model.graph.depends_on_time(term)
            && !evaluator.model.graph.depends_on_time(condition.holds)
        {
            evaluator.calls.add_formula_condition(tag);
            continue;
        }
        if condition.is_required {
            term = evaluator
                .model
                .graph
                .select(condition.holds, term, Term::NAN);
        }
        term = evaluator.model.graph.mark(tag, term);
    }
    term
}
