//! Samples a plan until its estimate is good enough, or the work is spent.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::batch::Batch;
use super::classes::Classes;
use super::plan::Step;
use super::sample::{Mode, Sampling, Workload};
use super::trace::{SystemFailure, Tracer};
use crate::engine::findings::Accuracy;
use crate::engine::methods::{
    Control, MethodError, Progress, RawEstimate, SECOND, Warning, interval,
};
use crate::engine::numeric::Stream;

/// Fewer samples say too little about their own scatter.
const MIN_SAMPLES: f64 = 96.0;
/// A sample grows at most by this factor before its error is looked at again.
const GROWTH: f64 = 4.0;
/// A draw gets at most so many replicates, which each sample keeps in memory.
const MAX_REPLICATES: usize = 64;
/// The work for tightening a bound, where one side has not been seen.
const BOUND_WORK: f64 = 0.5 * SECOND;
/// If one sample has more of the variance, the error is doubled, and must be well below its target.
const MAX_DOMINANCE: f64 = 0.3;
/// The points of an element that one piece of work should have, and the numbers that it may keep.
const CHUNK_POINTS: [f64; 2] = [64.0, 256.0];
const CHUNK_MEMORY: f64 = 2e6;
const MAX_MEMORY: f64 = 1e7;
/// The failures that are traced in each round of sampling, and the work for them.
const TRACED_FAILURES: usize = 4000;
const TRACING_WORK: f64 = 0.15 * SECOND;
const MAX_TRACED_ELEMENTS: usize = 150_000;
/// Once the samples give pf to this error, the failures traced from them are enough.
const TRACED_COV: f64 = 0.06;

/// The estimate of each sample, and the failures that were traced from them.
type Piece = (Vec<f64>, Vec<SystemFailure>);

#[derive(Clone, Copy)]
pub struct Goal {
    pub cov: f64,
    pub min_work: f64,
    pub max_work: f64,
}

pub struct Sampled {
    pub probability: RawEstimate,
    /// With weights that add up to 1.
    pub failures: Vec<SystemFailure>,
    pub warnings: Vec<Warning>,
    /// Each holds a plain sample of the whole system, which can miss no way to fail.
    pub samples: f64,
}

/// Sums of the estimates of the samples, taken from the first so that a small spread keeps its digits.
#[derive(Default)]
struct Moments {
    samples: f64,
    origin: f64,
    sum: f64,
    squares: f64,
    extremes: [f64; 2],
}

impl Moments {
    fn add(&mut self, value: f64) {
        if self.samples == 0.0 {
            self.origin = value;
        }
        let offset = value - self.origin;
        self.samples += 1.0;
        self.sum += offset;
        self.squares += offset * offset;
        self.extremes = [self.extremes[0].min(offset), self.extremes[1].max(offset)];
    }

    fn scatter(&self) -> f64 {
        (self.squares - self.sum * self.sum / self.samples).max(0.0)
    }

    /// The share of the variance that comes from one sample.
    fn dominance(&self) -> f64 {
        let distances = self
            .extremes
            .map(|extreme| (extreme - self.sum / self.samples).powi(2));
        distances[0].max(distances[1]) / self.scatter().max(f64::MIN_POSITIVE)
    }

    /// Whether a few samples make so much of the error that the target may be missed.
    fn is_unsteady(&self, goal: Goal) -> bool {
        let estimate = self.estimate();
        self.dominance() > MAX_DOMINANCE
            && estimate.standard_error > 0.5 * goal.cov * estimate.rarer()
    }

    fn estimate(&self) -> RawEstimate {
        let mean = self.origin + self.sum / self.samples;
        let rarer = mean.min(1.0 - mean);
        // The added term allows for a next sample that is unlike all so far.
        let deviation = (self.scatter() / (self.samples - 1.0))
            .sqrt()
            .hypot(0.5 * rarer / self.samples.sqrt());
        let deviation = if self.dominance() > MAX_DOMINANCE {
            2.0 * deviation
        } else {
            deviation
        };
        // Survival is not aimed at, so it is believed only where many samples agree on it.
        let is_seen = if mean <= 0.5 {
            rarer > 0.0
        } else {
            rarer > 1e-12 && deviation < 0.3 * rarer * self.samples.sqrt()
        };
        let estimate = match is_seen {
            true => interval::averaged(rarer, deviation, self.samples as u64),
            false => interval::unseen(1.0 / (1.0 / self.samples + rarer.max(0.0))),
        };
        if mean <= 0.5 {
            estimate
        } else {
            interval::complement(estimate)
        }
    }
}

pub struct Estimator<'a> {
    pub classes: &'a Classes,
    pub control: &'a Control<'a>,
    /// Of the whole analysis so far.
    pub evaluations: AtomicU64,
    pub is_traced: bool,
}

impl Estimator<'_> {
    pub fn estimate(
        &self,
        plan: &mut Step,
        goal: Goal,
        stream: Stream,
    ) -> Result<Sampled, MethodError> {
        let mut workload = Workload::of(plan, self.classes);
        let (mut moments, mut failures) = (Moments::default(), Vec::new());
        let (mut is_traced, mut work) = (self.is_traced, 0.0);
        let first_samples = MIN_SAMPLES
            .min(0.5 * goal.max_work / workload.nanoseconds)
            .max(16.0);
        let mut more = first_samples.max(goal.min_work / workload.nanoseconds);
        for round in 0.. {
            for (values, traced) in
                self.round(plan, &workload, more, is_traced, stream.child(round))?
            {
                work += values.len() as f64 * workload.nanoseconds;
                values.into_iter().for_each(|value| moments.add(value));
                failures.extend(traced);
            }
            let estimate = moments.estimate();
            is_traced &= estimate.cov().is_none_or(|cov| cov > TRACED_COV);
            let (growth, allowed) = match estimate.accuracy {
                Accuracy::Sampled if moments.is_unsteady(goal) => (GROWTH, goal.max_work),
                Accuracy::Sampled => (
                    (estimate.standard_error / estimate.rarer() / goal.cov).powi(2),
                    goal.max_work,
                ),
                _ => (GROWTH, BOUND_WORK),
            };
            let affordable = (allowed - work) / workload.nanoseconds;
            more = (moments.samples * ((1.15 * growth).min(GROWTH) - 1.0)).min(affordable);
            if growth <= 1.0 || more < 1.0 || workload.evaluations == 0.0 {
                break;
            }
            // Replicates share out their direction evenly, so they gain more than as many samples do.
            let factor = (GROWTH * moments.samples.min(affordable / GROWTH) / MIN_SAMPLES)
                .min(GROWTH) as usize;
            if growth > GROWTH
                && factor > 1
                && workload.memory * (factor as f64) < MAX_MEMORY
                && replicate(plan, factor)
            {
                workload = Workload::of(plan, self.classes);
                more = (moments.samples.min(affordable / factor as f64)).max(MIN_SAMPLES);
                moments = Moments::default();
            }
        }
        Ok(conclude(&moments, failures, &workload, goal))
    }

    /// At least `samples` samples, in pieces of work.
    fn round(
        &self,
        plan: &Step,
        workload: &Workload,
        samples: f64,
        is_traced: bool,
        stream: Stream,
    ) -> Result<Vec<Piece>, MethodError> {
        let points = (CHUNK_MEMORY / workload.memory * workload.min_points)
            .clamp(CHUNK_POINTS[0], CHUNK_POINTS[1]);
        let chunk = (points / workload.min_points).ceil().max(1.0) as usize;
        let chunks = (samples / chunk as f64).ceil().max(2.0) as usize;
        let added = (chunk as f64 * workload.evaluations) as u64;
        let expected = Some(self.evaluations.load(Relaxed) + chunks as u64 * added);
        let run = |index: usize| {
            let quota = (index + 1) * TRACED_FAILURES / chunks - index * TRACED_FAILURES / chunks;
            let tracing = (
                if is_traced { quota } else { 0 },
                chunks.min(TRACED_FAILURES) as f64,
            );
            let (values, mut traced) = self.chunk(plan, chunk, tracing, stream.child(index as u64));
            traced.iter_mut().for_each(|failure| {
                failure.weight *= chunks as f64 / tracing.1 * workload.evaluations.max(1.0)
            });
            let evaluations = self.evaluations.fetch_add(added, Relaxed) + added;
            (self.control.progress)(Progress {
                evaluations,
                expected,
            });
            (!self.control.cancel.load(Relaxed))
                .then_some((values, traced))
                .ok_or(MethodError::Cancelled)
        };
        (0..chunks).into_par_iter().map(run).collect()
    }

    /// Traces up to `count` failures, for 1 / `chunks` of the tracing work.
    fn chunk(
        &self,
        plan: &Step,
        samples: usize,
        (count, chunks): (usize, f64),
        stream: Stream,
    ) -> Piece {
        let mode = if count > 0 {
            Mode::Recording
        } else {
            Mode::True
        };
        let sampling = Sampling {
            classes: self.classes,
            mode,
            stream: stream.child(0),
            cancel: self.control.cancel,
        };
        let batch = Batch::new(samples, &[], &[], None);
        let finding = sampling.run(plan, &batch);
        let values = finding.counts.at_least(1, samples);
        let total: f64 = values.iter().map(|value| value.max(0.0)).sum();
        let mut tracer = Tracer {
            classes: self.classes,
            random: stream.child(1).random(),
            work: 0.0,
        };
        let (mut failures, mut elements) = (Vec::new(), 0);
        while total > 0.0
            && failures.len() < count
            && tracer.work * chunks < TRACING_WORK
            && elements * (chunks as usize) < MAX_TRACED_ELEMENTS
        {
            let sample = tracer.pick(values.iter().copied());
            failures.push(tracer.failure(plan, &finding, &batch, sample));
            elements += failures[failures.len() - 1].elements.len();
        }
        let weight = total / failures.len() as f64;
        failures
            .iter_mut()
            .for_each(|failure| failure.weight = weight);
        (values, failures)
    }
}

fn conclude(
    moments: &Moments,
    mut failures: Vec<SystemFailure>,
    workload: &Workload,
    goal: Goal,
) -> Sampled {
    let mut probability = match workload.evaluations {
        0.0 => interval::point(moments.origin, 1.0 - moments.origin, Accuracy::Exact),
        _ => moments.estimate(),
    };
    let total: f64 = failures.iter().map(|failure| failure.weight).sum();
    failures
        .iter_mut()
        .for_each(|failure| failure.weight /= total);
    let undefined = || failures.iter().filter(|failure| failure.is_undefined);
    probability.failures = failures.len() as u64;
    probability.undefined = undefined().count() as u64;
    probability.undefined_pf = probability.pf
        * undefined()
            .fold(0.0, |sum, failure| sum + failure.weight)
            .min(1.0);
    let mut warnings = Vec::new();
    if probability.accuracy == Accuracy::Sampled {
        let cov = probability.standard_error / probability.rarer();
        if cov > goal.cov {
            warnings.push(Warning::TargetNotReached {
                cov,
                target: goal.cov,
            });
        }
        if moments.is_unsteady(goal) {
            warnings.push(Warning::UnsteadyError);
        }
    }
    Sampled {
        probability,
        failures,
        warnings,
        samples: moments.samples,
    }
}

/// Gives the outermost draws more replicates. Returns whether any got more.
fn replicate(plan: &mut Step, factor: usize) -> bool {
    let mut is_changed = false;
    plan.change_outermost_draws(&mut |draw| {
        is_changed |= draw.replicates < MAX_REPLICATES;
        draw.replicates = (draw.replicates * factor).min(MAX_REPLICATES);
    });
    is_changed
}
