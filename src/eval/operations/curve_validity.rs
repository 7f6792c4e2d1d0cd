//! Ranges of validity that a curve leaves at some time.
//!
//! A condition that depends on the time cannot be settled when its curve is built. The curve keeps
//! it, and it is settled for each result, up to the time on which that result rests.

use super::conditions::{impose, marked};
use crate::diagnostic::Span;
use crate::engine::analysis::{Condition, Tag};
use crate::engine::graph::{Binary, Formula, Term};
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::CurveValue;

/// `result`, which rests on the curve up to `until`, under the conditions that change with time.
pub fn resting_on(
    evaluator: &mut Evaluator,
    curve: &CurveValue,
    until: Term,
    result: Term,
    span: Span,
) -> Fallible<Term> {
    // The curve around this reading takes the conditions over.
    if evaluator.model.graph.depends_on_time(until) {
        return Ok(result);
    }
    let mut tags: Vec<Tag> = Vec::new();
    for &tag in &curve.conditions {
        let Some(condition) = evaluator.model.condition(tag) else {
            continue;
        };
        let graph = &mut evaluator.model.graph;
        if !graph.depends_on_time(condition.holds) {
            continue;
        }
        let formula = Formula {
            time: graph.time(0),
            value: graph.select(condition.holds, Term::ZERO, 1.0.into()),
            corners: Vec::new(),
            rises_until: Term::INFINITY,
            ends: Term::INFINITY,
        };
        let is_broken = graph.formula(formula);
        if !graph.can_query(is_broken) {
            continue;
        }
        let worst = graph.peak(is_broken, until);
        let condition = Condition {
            is_required: false,
            holds: graph.binary(Binary::Less, worst, 0.5.into()),
            message: condition.message.clone(),
        };
        tags.extend(impose(evaluator, condition, span)?);
    }
    Ok(marked(evaluator, result, &tags))
}

/// Like `resting_on`, for a script's own query. The standard library searches curves further than
/// its results rest on them, so it says itself how far they do.
pub fn queried_until(
    evaluator: &mut Evaluator,
    curve: &CurveValue,
    until: Term,
    result: Term,
    span: Span,
) -> Fallible<Term> {
    match evaluator.program.is_standard(span.file) {
        true => Ok(result),
        false => resting_on(evaluator, curve, until, result, span),
    }
}
