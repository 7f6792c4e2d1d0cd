//! Figures that an analysis gave, with their errors or as bounds, and what follows from them.
//!
//! A result keeps a bound if it can move only one way. Otherwise it is undecided, and no check
//! that rests on it passes.

use std::cmp::Ordering;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Span};
use crate::engine::findings::{ErrorCoverage, EstimateError};
use crate::engine::graph::Term;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, Native};
use crate::eval::value::function::Slot;
use crate::eval::value::{Number, Shape, Value};

/// How far a bound is moved to see what follows it, as shares of its size.
const STEPS: [f64; 4] = [1e-6, 0.5, 0.999_999, 1e3];

/// The result for other values of the operands. `None` where there is none.
type Recompute<'a> = &'a mut dyn FnMut(&mut Evaluator, &[Term]) -> Option<f64>;

/// The numbers among some arguments, those in lists too.
fn numbers(slots: &mut [Slot]) -> Vec<&mut Number> {
    let values = slots
        .iter_mut()
        .flatten()
        .flat_map(|argument| match &mut argument.value {
            Value::List(items) => Rc::make_mut(items).as_mut_slice(),
            single => std::slice::from_mut(single),
        });
    let number = |value| match value {
        &mut Value::Number(ref mut number) => Some(number),
        _ => None,
    };
    values.filter_map(number).collect()
}

/// Whether the error of a number among the arguments, or in a list among them, passes a test.
fn has_error(call: &Call, test: fn(EstimateError) -> bool) -> bool {
    let passes =
        |value: &Value| matches!(value, Value::Number(number) if test(number.estimate_error));
    let mut arguments = call.slots.iter().flatten();
    arguments.any(|argument| match &argument.value {
        Value::List(items) => items.iter().any(passes),
        single => passes(single),
    })
}

/// The doubt that operands pass on to their result, found by moving them.
pub fn propagate_error(
    evaluator: &mut Evaluator,
    operands: &[&Number],
    result: Term,
    span: Span,
    recompute: Recompute,
) -> EstimateError {
    let errors = || operands.iter().map(|operand| operand.estimate_error);
    let coverage = errors()
        .map(|error| error.coverage)
        .max()
        .unwrap_or_default();
    if errors().all(EstimateError::is_none) {
        return EstimateError {
            coverage,
            ..EstimateError::default()
        };
    }
    let Some(result) = result.constant() else {
        lose_bounds(evaluator, operands, span);
        return EstimateError::default();
    };
    let terms: Vec<Term> = operands.iter().map(|operand| operand.term).collect();
    let with = |index: usize, term: Term| [&terms[..index], &[term], &terms[index + 1..]].concat();
    let (mut trials, mut error) = (Vec::new(), 0.0);
    for (index, operand) in operands.iter().enumerate() {
        if operand.estimate_error.bound.is_some() {
            trials.extend(STEPS.map(|step| with(index, operand.beyond(step))));
        }
        let own = f64::from(operand.estimate_error.error);
        let moved = operand
            .term
            .constant()
            .filter(|_| own > 0.0)
            .map(|value| value * (1.0 - own.min(0.5)));
        let change = moved.and_then(|moved| recompute(evaluator, &with(index, moved.into())));
        error += change.map_or(own, |other| {
            (other - result).abs() * own / own.min(0.5) / result.abs().max(f64::MIN_POSITIVE)
        });
    }
    // Of two equal bounds, the lower stays where it is until both move.
    if trials.len() > STEPS.len() {
        trials.extend(STEPS.map(|step| {
            operands
                .iter()
                .map(|operand| operand.beyond(step))
                .collect()
        }));
    }
    let ways = trials
        .iter()
        .filter_map(|trial| recompute(evaluator, trial)?.partial_cmp(&result));
    let mut ways: Vec<Ordering> = ways.filter(|way| way.is_ne()).collect();
    ways.dedup();
    if ways.len() > 1 {
        undecided(evaluator, span);
    }
    EstimateError {
        bound: ways.pop().filter(|_| ways.is_empty()),
        error: error as f32,
        coverage,
    }
}

/// For operands that go into an uncertain value, which cannot hold a bound.
pub fn lose_bounds(evaluator: &mut Evaluator, operands: &[&Number], span: Span) {
    if operands
        .iter()
        .any(|operand| operand.estimate_error.bound.is_some())
    {
        undecided(evaluator, span);
    }
}

/// Calls a native, and carries the doubt of its arguments over to a number or a chance that it gives.
pub fn call_native(evaluator: &mut Evaluator, native: Native, call: &Call) -> Fallible {
    let mut value = native(evaluator, call)?;
    if !evaluator.calls.dependencies().is_result() {
        return Ok(value);
    }
    if let Value::Number(result) = &mut value
        && has_error(call, |error| error.coverage == ErrorCoverage::Incomplete)
    {
        result.estimate_error.coverage = ErrorCoverage::Incomplete;
    }
    if !has_error(call, |error| !error.is_none()) {
        return Ok(value);
    }
    let mut slots = call.slots.to_vec();
    let operands: Vec<Number> = numbers(&mut slots)
        .into_iter()
        .map(|number| number.clone())
        .collect();
    let operands: Vec<&Number> = operands.iter().collect();
    // A function may hold analyses, which are too costly to run again.
    let mut arguments = call.slots.iter().flatten();
    if arguments.any(|argument| matches!(argument.value, Value::Function(_))) {
        lose_bounds(evaluator, &operands, call.span);
        return Ok(value);
    }
    let mut recompute = |evaluator: &mut Evaluator, terms: &[Term]| {
        numbers(&mut slots)
            .into_iter()
            .zip(terms)
            .for_each(|(number, term)| number.term = *term);
        let count = evaluator.diagnostics.len();
        let other = evaluator.spend(terms.len(), call.span).and_then(|()| {
            native(
                evaluator,
                &Call {
                    slots: &slots,
                    ..*call
                },
            )
        });
        evaluator.diagnostics.withdraw(count, |diagnostic| {
            !matches!(diagnostic.code, "limit-exceeded" | "interrupted")
        });
        match other {
            Ok(Value::Number(other)) => other.term.constant(),
            _ => None,
        }
    };
    Ok(match value {
        Value::Number(result) => {
            let mut estimate_error =
                propagate_error(evaluator, &operands, result.term, call.span, &mut recompute);
            estimate_error.coverage = estimate_error.coverage.max(result.estimate_error.coverage);
            Number {
                estimate_error,
                ..result
            }
            .into()
        }
        Value::Distribution(mut distribution) => {
            match distribution.shape {
                Shape::Continuous(..) => lose_bounds(evaluator, &operands, call.span),
                _ => {
                    let doubts = operands.iter().map(|operand| operand.estimate_error);
                    let rank = |estimate_error: &EstimateError| {
                        if estimate_error.bound.is_some() {
                            f32::INFINITY
                        } else {
                            estimate_error.error.abs()
                        }
                    };
                    Rc::make_mut(&mut distribution).estimate_error = doubts
                        .max_by(|a, b| rank(a).total_cmp(&rank(b)))
                        .unwrap_or_default();
                }
            }
            Value::Distribution(distribution)
        }
        other => other,
    })
}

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
}

pub fn undecided(evaluator: &mut Evaluator, span: Span) {
    evaluator.calls.dependencies_mut().mark_undecided();
    let problem = "an analysis gave only a bound that does not decide this";
    evaluator.report(
        Diagnostic::warning("doubtful-estimate", span, problem)
            .here("so no check that rests on it can pass")
            .hint("take more samples, or leave `method` out"),
    );
}
