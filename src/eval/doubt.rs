//! Figures that an analysis gave, with their errors or as bounds, and what follows from them.
//!
//! A result keeps a bound if it can move only one way. Otherwise it is undecided, and no check
//! that rests on it passes.

use std::cmp::Ordering;
use std::rc::Rc;

use super::arguments::Slot;
use super::evaluator::{Evaluator, Fallible};
use super::natives::{Call, Native};
use super::value::{Number, Shape, Value};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::Term;
use crate::engine::numeric::normal_density;
use crate::results::{Accuracy, Probability};

/// How far a bound is moved to see what follows it, as shares of its size.
const STEPS: [f64; 4] = [1e-6, 0.5, 0.999_999, 1e3];

/// How a certain number may differ from the truth.
#[derive(Clone, Copy, Default)]
pub struct EstimateError {
    /// How the true value compares with it, if an analysis could only bound it.
    pub bound: Option<Ordering>,
    /// Its standard error as a share of it. NaN for an approximation, whose error is not known.
    pub error: f32,
}

/// The result for other values of the operands. `None` where there is none.
type Recompute<'a> = &'a mut dyn FnMut(&mut Evaluator, &[Term]) -> Option<f64>;

impl EstimateError {
    /// Of the `pf` of an estimate, or with `is_beta` of its `beta`.
    pub fn of(probability: &Probability, is_beta: bool) -> EstimateError {
        let Probability {
            pf,
            beta,
            cov,
            accuracy,
            ..
        } = *probability;
        let way = if is_beta == (accuracy == Accuracy::AtMost) {
            Ordering::Greater
        } else {
            Ordering::Less
        };
        let error = match cov {
            _ if accuracy == Accuracy::Approximate => f64::NAN,
            Some(cov) if is_beta => {
                cov * pf / (normal_density(beta) * beta.abs()).max(f64::MIN_POSITIVE)
            }
            _ => cov.unwrap_or(0.0),
        };
        EstimateError {
            bound: accuracy.is_bound().then_some(way),
            error: error as f32,
        }
    }

    pub fn is_none(self) -> bool {
        self.bound.is_none() && self.error == 0.0
    }
}

impl Number {
    /// A value that it may really have, if it is a bound; else its own.
    fn beyond(&self, step: f64) -> Term {
        let Some((way, value)) = self.doubt.bound.zip(self.term.constant()) else {
            return self.term;
        };
        let moved = value + f64::from(way as i8) * step * value.abs();
        let is_probability = (0.0..=1.0).contains(&value);
        if is_probability && moved <= 0.0 {
            self.term
        } else {
            moved.into()
        }
    }

    fn may_be(&self, way: Ordering) -> bool {
        self.doubt.bound == Some(way)
    }
}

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

fn has_doubt(value: &Value) -> bool {
    match value {
        Value::List(items) => items
            .iter()
            .any(|item| matches!(item, Value::Number(_)) && has_doubt(item)),
        Value::Number(number) => !number.doubt.is_none(),
        _ => false,
    }
}

impl Evaluator {
    /// The doubt that operands pass on to their result, found by moving them.
    pub fn doubt_of(
        &mut self,
        operands: &[&Number],
        result: Term,
        span: Span,
        recompute: Recompute,
    ) -> EstimateError {
        if operands.iter().all(|operand| operand.doubt.is_none()) {
            return EstimateError::default();
        }
        let Some(result) = result.constant() else {
            self.lose_bounds(operands, span);
            return EstimateError::default();
        };
        let terms: Vec<Term> = operands.iter().map(|operand| operand.term).collect();
        let with =
            |index: usize, term: Term| [&terms[..index], &[term], &terms[index + 1..]].concat();
        let (mut trials, mut error) = (Vec::new(), 0.0);
        for (index, operand) in operands.iter().enumerate() {
            if operand.doubt.bound.is_some() {
                trials.extend(STEPS.map(|step| with(index, operand.beyond(step))));
            }
            let own = f64::from(operand.doubt.error);
            let moved = operand
                .term
                .constant()
                .filter(|_| own > 0.0)
                .map(|value| value * (1.0 - own.min(0.5)));
            let change = moved.and_then(|moved| recompute(self, &with(index, moved.into())));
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
            .filter_map(|trial| recompute(self, trial)?.partial_cmp(&result));
        let mut ways: Vec<Ordering> = ways.filter(|way| way.is_ne()).collect();
        ways.dedup();
        if ways.len() > 1 {
            self.undecided(span);
        }
        EstimateError {
            bound: ways.pop().filter(|_| ways.is_empty()),
            error: error as f32,
        }
    }

    /// For operands that go into an uncertain value, which cannot hold a bound.
    pub fn lose_bounds(&mut self, operands: &[&Number], span: Span) {
        if operands.iter().any(|operand| operand.doubt.bound.is_some()) {
            self.undecided(span);
        }
    }

    /// Calls a native, and carries the doubt of its arguments over to a number or a chance that it gives.
    pub fn call_native(&mut self, native: Native, call: &Call) -> Fallible {
        let value = native(self, call)?;
        let mut arguments = call.slots.iter().flatten();
        if !self.position.basis.is_result() || !arguments.any(|argument| has_doubt(&argument.value))
        {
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
            self.lose_bounds(&operands, call.span);
            return Ok(value);
        }
        let mut recompute = |this: &mut Self, terms: &[Term]| {
            numbers(&mut slots)
                .into_iter()
                .zip(terms)
                .for_each(|(number, term)| number.term = *term);
            let count = this.diagnostics.len();
            let other = this.spend(terms.len(), call.span).and_then(|()| {
                native(
                    this,
                    &Call {
                        slots: &slots,
                        ..*call
                    },
                )
            });
            this.withdraw(count, |diagnostic| {
                !matches!(diagnostic.code, "limit-exceeded" | "interrupted")
            });
            match other {
                Ok(Value::Number(other)) => other.term.constant(),
                _ => None,
            }
        };
        Ok(match value {
            Value::Number(result) => {
                let doubt = self.doubt_of(&operands, result.term, call.span, &mut recompute);
                Number { doubt, ..result }.into()
            }
            Value::Distribution(mut distribution) => {
                match distribution.shape {
                    Shape::Continuous(..) => self.lose_bounds(&operands, call.span),
                    _ => {
                        let doubts = operands.iter().map(|operand| operand.doubt);
                        let rank = |doubt: &EstimateError| {
                            if doubt.bound.is_some() {
                                f32::INFINITY
                            } else {
                                doubt.error.abs()
                            }
                        };
                        Rc::make_mut(&mut distribution).doubt = doubts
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
    pub fn check_order(&mut self, [lower, higher]: [&Number; 2], event: Term, span: Span) {
        let is_open = match event.truth() {
            Some(true) => lower.may_be(Ordering::Greater) || higher.may_be(Ordering::Less),
            Some(false) => lower.may_be(Ordering::Less) || higher.may_be(Ordering::Greater),
            None => {
                lower.doubt.bound.or(higher.doubt.bound).is_some() && self.graph.is_random(event)
            }
        };
        if is_open {
            self.undecided(span);
        }
    }

    /// The same for `first == second +- tolerance`.
    pub fn check_equality(
        &mut self,
        [first, second]: [&Number; 2],
        tolerance: Term,
        event: Term,
        span: Span,
    ) {
        let value = |term: Term| term.constant().unwrap_or(f64::NAN);
        let is_open = |side: &Number, other: &Number| {
            let (own, other) = (value(side.term), value(other.term));
            side.doubt.bound.is_some_and(|way| match event.truth() {
                // A probability ends at 0 or 1, which a tolerance can include.
                Some(true) => {
                    !(0.0..=1.0).contains(&own)
                        || (other - f64::from(way.is_gt())).abs() > value(tolerance)
                }
                Some(false) => other.partial_cmp(&own) == Some(way),
                None => self.graph.is_random(event),
            })
        };
        if is_open(first, second) || is_open(second, first) {
            self.undecided(span);
        }
    }

    pub fn undecided(&mut self, span: Span) {
        self.position.basis.is_undecided = true;
        let problem = "an analysis gave only a bound that does not decide this";
        self.report(
            Diagnostic::warning("doubtful-estimate", span, problem)
                .here("so no check that rests on it can pass")
                .hint("take more samples, or leave `method` out"),
        );
    }
}
