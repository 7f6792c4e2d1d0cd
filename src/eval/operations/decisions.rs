//! Whether a comparison of estimates is decided: by a bound, or beyond the sampling error.

use std::cmp::Ordering;

use super::estimates::undecided;
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::findings::ErrorCoverage;
use crate::engine::graph::Term;
use crate::eval::state::evaluator::Evaluator;
use crate::eval::value::analysed::CloseCall;
use crate::eval::value::describe::{format_quantity, format_with_error};
use crate::eval::value::record::Record;
use crate::eval::value::{Number, Value};
use crate::results::schema::ERRORS_AT_95_PERCENT;

/// Objects unless `lower < higher`, or its opposite, holds for all that the two may really be.
pub fn check_order(
    evaluator: &mut Evaluator,
    [lower, higher]: [&Number; 2],
    event: Term,
    span: Span,
) {
    let is_open = match event.truth() {
        Some(true) => lower.may_be(Ordering::Greater) || higher.may_be(Ordering::Less),
        Some(false) => lower.may_be(Ordering::Less) || higher.may_be(Ordering::Greater),
        None => {
            lower
                .estimate_error
                .bound
                .or(higher.estimate_error.bound)
                .is_some()
                && evaluator.model.graph.is_random(event)
        }
    };
    if is_open {
        undecided(evaluator, span);
    }
    note_comparison(evaluator, [lower, higher], None, event, span);
}

/// The same for `first == second +- tolerance`.
pub fn check_equality(
    evaluator: &mut Evaluator,
    [first, second]: [&Number; 2],
    tolerance: Term,
    event: Term,
    span: Span,
) {
    let value = |term: Term| term.constant().unwrap_or(f64::NAN);
    let is_open = |side: &Number, other: &Number| {
        let (own, other) = (value(side.term), value(other.term));
        side.estimate_error
            .bound
            .is_some_and(|way| match event.truth() {
                // A probability ends at 0 or 1, which a tolerance can include.
                Some(true) => {
                    !(0.0..=1.0).contains(&own)
                        || (other - f64::from(way.is_gt())).abs() > value(tolerance)
                }
                Some(false) => other.partial_cmp(&own) == Some(way),
                None => evaluator.model.graph.is_random(event),
            })
    };
    if is_open(first, second) || is_open(second, first) {
        undecided(evaluator, span);
    }
    note_comparison(
        evaluator,
        [first, second],
        Some(value(tolerance)),
        event,
        span,
    );
}

/// Notes the probability that was compared, and whether another sample might decide otherwise.
/// Only a check or a verdict warns of that, so that a search over many designs stays quiet.
fn note_comparison(
    evaluator: &mut Evaluator,
    sides: [&Number; 2],
    tolerance: Option<f64>,
    event: Term,
    span: Span,
) {
    let errors = sides.map(|side| side.estimate_error);
    // The standard library compares to see that inputs are in range.
    if errors
        .iter()
        .all(|error| error.coverage == ErrorCoverage::NoEstimate)
        || evaluator.program.is_standard(span.file)
    {
        return;
    }
    let source = errors[0].source.max(errors[1].source);
    evaluator.probabilities.note_use(event, source);
    if event.node().is_none() {
        evaluator.calls.dependencies_mut().note_compared(source);
        note_if_close(evaluator, sides, tolerance, span);
    }
}

fn note_if_close(
    evaluator: &mut Evaluator,
    sides: [&Number; 2],
    tolerance: Option<f64>,
    span: Span,
) {
    let values = sides.map(|side| side.term.constant().unwrap_or(f64::NAN));
    // An error that is not known counts as none.
    let errors = [0, 1].map(|side| {
        sides[side]
            .estimate_error
            .least_error(values[side])
            .max(0.0)
    });
    let (error, distance) = (errors[0].hypot(errors[1]), (values[0] - values[1]).abs());
    // Two ways to the same estimate have the same error too.
    let is_identity =
        distance < 1e-6 * error && (tolerance.is_some() || errors[0].min(errors[1]) > 0.0);
    let reach = ERRORS_AT_95_PERCENT * error;
    let is_close = (distance - tolerance.unwrap_or(0.0)).abs() < reach;
    if is_identity || !is_close {
        return;
    }
    let own = usize::from(errors[1] > errors[0]);
    let unit = &sides[own].unit;
    let [low, high] =
        [-reach, reach].map(|step| format_with_error(values[own] + step, error / 4.0, unit));
    let edge = tolerance
        .unwrap_or(0.0)
        .copysign(values[own] - values[1 - own]);
    let limit = format_quantity(values[1 - own] + edge, unit);
    let call = CloseCall {
        span: evaluator.user_span(span),
        interval: format!("the 95 % interval, {low} to {high}, includes {limit}").into(),
    };
    evaluator.calls.dependencies_mut().add_close_call(call);
}

/// Notes a verdict whose required beta lies within the interval of the beta that was found.
pub fn note_close_verdict(evaluator: &mut Evaluator, verdict: &Record, span: Span) {
    let field = |record: &Record, name| record.get(name).map(|field| field.value.clone());
    if let Some(Value::Record(found)) = field(verdict, "reliability")
        && let Some(Value::Number(beta)) = field(&found, "beta")
        && let Some(Value::Number(required)) = field(verdict, "required_beta")
    {
        note_if_close(evaluator, [&beta, &required], None, span);
    }
}

/// Warns that the check or the verdict at `span` rests on a close call.
pub fn warn_of_close_call(evaluator: &mut Evaluator, call: &CloseCall, subject: &str, span: Span) {
    let problem = format!("this {subject} is decided within its sampling error");
    let hint = "another seed may decide otherwise: lower `target_cov`, or leave a wider margin";
    let warning =
        Diagnostic::warning("close-call", span, problem).label(call.span, &*call.interval);
    evaluator.report(warning.hint(hint));
}
