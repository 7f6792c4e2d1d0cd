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
type Recompute<'a> = &'a mut dyn FnMut(&mut Evaluator, &[Term]) -> Option<Term>;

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

/// The errors of the numbers among the arguments, those in lists too.
fn errors_of<'a>(call: &'a Call) -> impl Iterator<Item = EstimateError> + 'a {
    let values = (call.slots.iter().flatten()).flat_map(|argument| match &argument.value {
        Value::List(items) => items.as_slice(),
        single => std::slice::from_ref(single),
    });
    values.filter_map(|value| match value {
        Value::Number(number) => Some(number.estimate_error),
        _ => None,
    })
}

/// For each operand with a stated error, the operands with that one a standard error lower and higher.
fn shifted(operands: &[&Number]) -> Vec<[Vec<Term>; 2]> {
    let shift = |(index, operand): (usize, &&Number)| {
        let value = operand.term.constant()?;
        let error = operand
            .estimate_error
            .standard_error(value)
            .filter(|error| *error > 0.0)?;
        Some([value - error, value + error].map(|moved| {
            let mut terms: Vec<Term> = operands.iter().map(|operand| operand.term).collect();
            terms[index] = moved.into();
            terms
        }))
    };
    operands.iter().enumerate().filter_map(shift).collect()
}

/// For operands that go into an uncertain value. That cannot hold a bound, and the analyses find
/// out what the errors do to it.
pub fn enter_uncertain(
    evaluator: &mut Evaluator,
    operands: &[&Number],
    result: Term,
    span: Span,
    recompute: Recompute,
) {
    lose_bounds(evaluator, operands, span);
    let sources = operands.iter().map(|operand| operand.estimate_error.source);
    evaluator
        .probabilities
        .note_use(result, sources.max().flatten());
    if !evaluator.model.graph.is_random(result) || evaluator.model.graph.depends_on_time(result) {
        return;
    }
    for ends in shifted(operands) {
        if let [Some(lower), Some(higher)] = ends.map(|terms| recompute(evaluator, &terms)) {
            evaluator.model.add_shift(result, [lower, higher]);
        }
    }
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
    let source = errors().map(|error| error.source).max().flatten();
    if errors().all(EstimateError::is_none) {
        evaluator.probabilities.note_use(result, source);
        return EstimateError {
            coverage,
            source: source.filter(|_| result.node().is_none()),
            ..EstimateError::default()
        };
    }
    let Some(result) = result.constant() else {
        enter_uncertain(evaluator, operands, result, span, recompute);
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
        let mut moved = |way: f64| {
            let value = operand.term.constant().filter(|_| own > 0.0)?;
            let trial = with(index, (value * (1.0 + way * own.min(0.5))).into());
            recompute(evaluator, &trial)?.constant()
        };
        // A function such as `max` may be level on one side only.
        let change = match moved(-1.0) {
            Some(other) if other == result => moved(1.0).or(Some(other)),
            change => change,
        };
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
    let ways = trials.iter().filter_map(|trial| {
        recompute(evaluator, trial)?
            .constant()?
            .partial_cmp(&result)
    });
    let mut ways: Vec<Ordering> = ways.filter(|way| way.is_ne()).collect();
    ways.dedup();
    if ways.len() > 1 {
        undecided(evaluator, span);
    }
    EstimateError {
        bound: ways.pop().filter(|_| ways.is_empty()),
        error: error as f32,
        coverage,
        source,
    }
}

/// For operands that go into a value which cannot hold a bound.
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
    let source = errors_of(call).map(|error| error.source).max().flatten();
    match &mut value {
        Value::Number(result) => {
            if errors_of(call).any(|error| error.coverage == ErrorCoverage::Incomplete) {
                result.estimate_error.coverage = ErrorCoverage::Incomplete;
            }
            evaluator.probabilities.note_use(result.term, source);
            result.estimate_error.source = result.estimate_error.source.or(source);
        }
        Value::Distribution(distribution) if source.is_some() => {
            Rc::make_mut(distribution).estimate_error.source = source;
        }
        _ => {}
    }
    if errors_of(call).all(EstimateError::is_none) {
        return Ok(value);
    }
    let mut slots = call.slots.to_vec();
    let operands: Vec<Number> = numbers(&mut slots)
        .into_iter()
        .map(|number| number.clone())
        .collect();
    let operands: Vec<&Number> = operands.iter().collect();
    let is_bound = |item: &Value| matches!(item, Value::Number(number) if number.estimate_error.bound.is_some());
    // A function may hold analyses, which are too costly to run again.
    let mut arguments = call.slots.iter().flatten();
    let takes_function = arguments.any(|argument| matches!(argument.value, Value::Function(_)));
    match &value {
        Value::Event(_) => return Ok(value),
        Value::List(items) if items.iter().any(is_bound) => return Ok(value),
        Value::Number(_) | Value::Distribution(_) if !takes_function => {}
        _ => {
            lose_bounds(evaluator, &operands, call.span);
            return Ok(value);
        }
    }
    let mut call_with = |evaluator: &mut Evaluator, terms: &[Term]| {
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
        other.ok()
    };
    Ok(match value {
        Value::Number(result) => {
            let mut recompute =
                |evaluator: &mut Evaluator, terms: &[Term]| match call_with(evaluator, terms)? {
                    Value::Number(other) => Some(other.term),
                    _ => None,
                };
            let passed =
                propagate_error(evaluator, &operands, result.term, call.span, &mut recompute);
            let own = result.estimate_error;
            if own
                .bound
                .zip(passed.bound)
                .is_some_and(|(own, passed)| own != passed)
            {
                undecided(evaluator, call.span);
            }
            let estimate_error = EstimateError {
                bound: own.bound.or(passed.bound),
                // A native that adds up its arguments has passed their errors on itself.
                error: if own.error > passed.error {
                    own.error
                } else {
                    passed.error
                },
                coverage: passed.coverage.max(own.coverage),
                source: own.source,
            };
            Number {
                estimate_error,
                ..result
            }
            .into()
        }
        Value::Distribution(mut shared) => {
            let distribution = Rc::make_mut(&mut shared);
            if let Shape::Continuous(..) = distribution.shape {
                lose_bounds(evaluator, &operands, call.span);
                let shift =
                    |ends: [Vec<Term>; 2]| match ends.map(|terms| call_with(evaluator, &terms)) {
                        [
                            Some(Value::Distribution(lower)),
                            Some(Value::Distribution(higher)),
                        ] => Some([lower.shape.clone(), higher.shape.clone()]),
                        _ => None,
                    };
                distribution.shifts = shifted(&operands).into_iter().filter_map(shift).collect();
            } else {
                let rank = |error: &EstimateError| match error.bound {
                    Some(_) => f32::INFINITY,
                    None => error.error.abs(),
                };
                let worst =
                    errors_of(call).max_by(|first, second| rank(first).total_cmp(&rank(second)));
                distribution.estimate_error = worst.unwrap_or_default();
            }
            Value::Distribution(shared)
        }
        other => other,
    })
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
