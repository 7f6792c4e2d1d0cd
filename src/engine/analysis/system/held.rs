//! A probability as a function of several variables that are held, or of a discrete one.
//!
//! Each value is an unbiased estimate, from random numbers that follow from the held values. So its
//! noise averages out in a mean, and the same values always give the same digits.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::aiming::Aiming;
use super::batch::Batch;
use super::classes::Classes;
use super::formula::Reader;
use super::plan::{Planner, Step};
use super::sample::{Mode, Sampling, Workload};
use super::{independent_terms, tested_elements};
use crate::engine::analysis::model::Model;
use crate::engine::graph::{NestedFunction, Term};
use crate::engine::methods::{Control, MethodError, SECOND, Warning};
use crate::engine::numeric::{Stream, mix};

/// The evaluations of one sample, which share out the way to failure evenly.
const EVALUATIONS: f64 = 512.0;
/// The work for one value.
const MAX_WORK: f64 = 2e-3 * SECOND;
const PILOT_VALUES: usize = 24;
/// Fractiles are asked for too, so the pilot reaches into the tails.
const PILOT_SPREAD: f64 = 1.5;
const PILOT_SAMPLES: usize = 6;

pub struct HeldEstimate {
    pub term: Term,
    /// The greatest sampling error of one value.
    pub cov: f64,
    pub warnings: Vec<Warning>,
    /// At some values, the event or its opposite was never seen, and is taken not to happen.
    pub has_bounds: bool,
}

struct HeldProbability {
    plan: Step,
    classes: Classes,
    /// Ascending.
    held: Vec<u32>,
    seed: u64,
}

impl HeldProbability {
    fn estimates(&self, values: &[f64], samples: usize) -> Vec<f64> {
        let stream = Stream::new(
            values
                .iter()
                .fold(self.seed, |key, value| mix(key, value.to_bits())),
        );
        let sampling = Sampling {
            classes: &self.classes,
            mode: Mode::True,
            stream,
            cancel: &AtomicBool::new(false),
        };
        let held = Batch::new(1, &self.held, values, None);
        sampling
            .run(&self.plan, &Batch::new(samples, &[], &[], Some(&held)))
            .counts
            .at_least(1, samples)
    }

    /// The variance of one sample over the square of its mean, which is the greatest at some held values.
    fn relative_variance(&self) -> f64 {
        let random = &mut Stream::new(self.seed).random();
        let at_random = |_| {
            let values: Vec<f64> = random
                .normals(self.held.len())
                .iter()
                .map(|value| PILOT_SPREAD * value)
                .collect();
            let estimates = self.estimates(&values, PILOT_SAMPLES);
            let mean = estimates.iter().sum::<f64>() / PILOT_SAMPLES as f64;
            let squares = estimates
                .iter()
                .map(|estimate| (estimate / mean - 1.0).powi(2));
            (mean > 0.0).then(|| squares.sum::<f64>() / (PILOT_SAMPLES - 1) as f64)
        };
        (0..PILOT_VALUES).filter_map(at_random).fold(0.0, f64::max)
    }
}

/// The probability of `event` as a term of the variables `held`, which must be ascending and not be
/// correlated with others. `None` if the event is too large to be planned.
pub fn probability_holding(
    model: &mut Model,
    event: Term,
    held: &[u32],
    target_cov: f64,
    control: &Control,
) -> Result<Option<HeldEstimate>, MethodError> {
    let mut free = model.standards_in(event);
    free.retain(|standard| held.binary_search(standard).is_err());
    free.sort_unstable();
    let (independent, size) = (
        independent_terms(model, &free),
        model.graph.reachable(&[event]).len(),
    );
    let mut reader = Reader::new(model, independent, size);
    let Some(structure) = reader.structure_of(event) else {
        return Ok(None);
    };
    let mut planner = Planner::new(reader, held);
    let Some(mut plan) = planner.plan(structure) else {
        return Ok(None);
    };
    let elements = planner.elements;
    let is_tested = tested_elements(std::slice::from_ref(&plan), elements.len());
    let classes = Classes::of(&mut model.graph, &elements, &is_tested, control)?;
    let is_partial = Aiming {
        classes: &classes,
        control,
    }
    .aim(&mut plan, false)
    .is_partial
        || classes.all.iter().any(|class| !class.is_complete);
    let factor =
        (EVALUATIONS / Workload::of(&plan, &classes).evaluations.max(1.0)).max(1.0) as usize;
    plan.change_outermost_draws(&mut |draw| draw.replicates *= factor);
    let work = Workload::of(&plan, &classes).nanoseconds + 2000.0;
    let probability = HeldProbability {
        plan,
        classes,
        held: held.to_vec(),
        seed: control.seed,
    };
    let variance = probability.relative_variance();
    let samples = (variance / (target_cov * target_cov))
        .min(MAX_WORK / work)
        .ceil()
        .max(1.0);
    let cov = (variance / samples).sqrt();
    // The noise is itself only roughly known, and it averages out over many values.
    let missed = (cov > 3.0 * target_cov).then_some(Warning::TargetNotReached {
        cov,
        target: target_cov,
    });
    let warnings = missed
        .into_iter()
        .chain(is_partial.then_some(Warning::PartlySearched))
        .collect();
    let evaluate = move |inputs: &[&[f64]], outputs: &mut [f64]| {
        for (sample, output) in outputs.iter_mut().enumerate() {
            let values: Vec<f64> = inputs.iter().map(|column| column[sample]).collect();
            let sum: f64 = probability
                .estimates(&values, samples as usize)
                .iter()
                .sum();
            *output = (sum / samples).clamp(0.0, 1.0);
        }
    };
    let inputs: Vec<Term> = held
        .iter()
        .map(|standard| model.graph.standard(*standard))
        .collect();
    let function = NestedFunction {
        cost: samples * work,
        evaluate: Box::new(evaluate),
    };
    Ok(Some(HeldEstimate {
        term: model.graph.nested(Arc::new(function), &inputs),
        cov,
        warnings,
        has_bounds: false,
    }))
}
