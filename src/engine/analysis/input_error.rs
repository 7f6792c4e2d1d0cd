//! Chances and other inputs that are themselves estimates, and what that does to a result.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::cases::Cases;
use super::context::{AnalysisError, Answer, Context};
use super::failures::Failures;
use super::model::Model;
use super::statistics::{Sampling, statistics};
use crate::engine::findings::{Accuracy, EstimateError, Probability};
use crate::engine::graph::{Binary, NodeId, Term, Unary};
use crate::engine::random::{Law, Variables};

/// Each estimated input costs a further sample. Of more than this, some stand for the others.
const MAX_INPUTS: usize = 12;
const SAMPLES: u64 = 2000;

/// What such chances add to the error of pf.
#[derive(Default)]
pub struct InputError {
    pub names: Vec<String>,
    /// A standard error. Those of the chances add up, since they may come from the same samples.
    error: f64,
    is_approximate: bool,
    bound: Option<Ordering>,
    /// Bounds push pf in opposite directions, or in one that is not known.
    pub is_undecided: bool,
}

impl InputError {
    /// `own` is the probability of the events, and `slopes` gives its change with that of each chance.
    pub fn of(
        model: &Model,
        events: &[Term],
        own: &Probability,
        slopes: impl FnOnce() -> BTreeMap<u32, f64>,
    ) -> InputError {
        let mut input = InputError::default();
        let standards = Variables::standards(&model.graph, &model.graph.reachable(events));
        let estimated = |&standard: &u32| {
            let form = model.variables.get(standard).forms.first()?;
            (!form.error.is_none()).then_some((standard, form))
        };
        let estimated: Vec<_> = standards.iter().filter_map(estimated).collect();
        if estimated.is_empty() {
            return input;
        }
        let slopes = slopes();
        let mut ways = Vec::from_iter(EstimateError::of(own, false).bound.map(Some));
        for (standard, form) in estimated {
            let EstimateError { bound, error, .. } = form.error;
            // The change of pf for a relative change of the chance. If that is not known, it is taken as pf.
            let slope = match (&form.law, slopes.get(&standard)) {
                (Law::Chance(Term::Constant(chance)), Some(slope)) => Some(chance * slope),
                _ => None,
            };
            input.names.push(model.variables.get(standard).name.clone());
            input.is_approximate |= error.is_nan();
            input.error += f64::from(error.max(0.0)) * slope.map_or(own.pf, f64::abs);
            let way = |bound: Ordering| {
                slope.map(|slope| if slope < 0.0 { bound.reverse() } else { bound })
            };
            ways.extend(bound.map(way));
        }
        ways.dedup();
        match ways[..] {
            [] => {}
            [Some(way)] => input.bound = Some(way),
            _ => input.is_undecided = true,
        }
        input
    }

    /// Adds an error that estimates in formulas and distributions cause.
    pub fn add(&mut self, error: f64) {
        self.error += error;
    }

    pub fn widen(&self, own: Probability) -> Probability {
        let [low, high] = own.pf_interval.unwrap_or([own.pf; 2]);
        let reach = |end: f64| (end - own.pf).hypot(1.96 * self.error);
        let [low, high] = [
            (own.pf - reach(low)).max(0.0),
            (own.pf + reach(high)).min(1.0),
        ];
        match self.bound {
            _ if own.accuracy.is_bound() => own,
            Some(Ordering::Less) => Probability::within(high, Accuracy::AtMost, 0.0, [0.0, high]),
            Some(_) => Probability::within(low, Accuracy::AtLeast, 0.0, [low, 1.0]),
            None if self.is_approximate || own.accuracy == Accuracy::Approximate => Probability {
                accuracy: Accuracy::Approximate,
                cov: None,
                pf_interval: None,
                beta_interval: None,
                ..own
            },
            None if self.error > 0.0 => {
                let error = self.error.hypot(own.cov.unwrap_or(0.0) * own.pf);
                Probability::within(own.pf, Accuracy::Sampled, error, [low, high])
            }
            None => own,
        }
    }
}

/// The sum of the errors that some inputs cause.
fn summed<T>(inputs: &[T], mut error_of: impl FnMut(&T) -> Answer<f64>) -> Answer<f64> {
    let picked = inputs
        .iter()
        .step_by(inputs.len().div_ceil(MAX_INPUTS).max(1));
    let weight = inputs.len() as f64 / picked.len().max(1) as f64;
    picked.map(|input| Ok(weight * error_of(input)?)).sum()
}

fn replaced(model: &mut Model, root: Term, node: NodeId, by: Term) -> Term {
    let replacements = FxHashMap::from_iter([(node, by)]);
    model.graph.substitute(&[root], &replacements)[0]
}

/// The error of pf from estimates in formulas and distributions: the failures that are none when
/// an estimate moves by its standard error.
pub fn shifted_pf_error(model: &mut Model, event: Term, cases: &Cases) -> Answer<f64> {
    let shifts = model.shifts_in(event);
    if shifts.is_empty() || cases.pf() == 0.0 {
        return Ok(0.0);
    }
    let failures = Failures::of(cases, SAMPLES as f64);
    summed(&shifts, |&(node, ends)| {
        let saved = ends.map(|end| {
            let shifted = replaced(model, event, node, end);
            let survives = model.graph.unary(Unary::Not, shifted);
            model.graph.binary(Binary::And, event, survives)
        });
        let [lower, higher] = failures.shares(&model.graph, saved);
        Ok(cases.pf() * lower.max(higher))
    })
}

/// The error of the mean of a value from all the estimates that went into it.
pub fn mean_error(context: &mut Context, value: Term) -> Answer<f64> {
    let model = &mut *context.model;
    // A node, two things that it may be, and the share of their difference that is the error.
    let mut inputs: Vec<_> = (model.shifts_in(value).into_iter())
        .map(|(node, ends)| (node, ends, 0.5))
        .collect();
    for standard in model.standards_in(value) {
        let variable = model.variables.get(standard);
        let share = variable.forms.first().map_or(0.0, |form| form.error.error);
        let mut cases = variable.cases.clone();
        cases.sort_by(|first, second| second.probability.total_cmp(&first.probability));
        let is_chance = matches!(
            variable.forms.first().map(|form| &form.law),
            Some(Law::Chance(_))
        );
        let chance = variable.cases.first().filter(|_| is_chance).copied();
        if let (true, Some((likeliest, others)), Some(node)) = (
            share > 0.0,
            cases.split_first(),
            model.graph.standard(standard).node(),
        ) {
            inputs.extend(others.iter().map(|case| {
                let ends = [likeliest.standard, case.standard].map(Term::from);
                (
                    node,
                    ends,
                    f64::from(share) * chance.unwrap_or(*case).probability,
                )
            }));
        }
    }
    let warnings = context.warnings.len();
    let error = summed(&inputs, |&(node, ends, share)| {
        let [first, second] = ends.map(|end| replaced(context.model, value, node, end));
        let change = context.model.graph.binary(Binary::Subtract, first, second);
        let sampling = Sampling {
            samples: Some(SAMPLES),
            ..Sampling::default()
        };
        match statistics(context, change, sampling) {
            Err(AnalysisError::AlwaysUndefined) => Ok(0.0),
            found => Ok(share * found?.spread.mean.abs()),
        }
    });
    context.warnings.truncate(warnings);
    error
}
