//! Decides how many samples each stratum gets, and when to stop. Work is reckoned from the stated
//! costs and never from a clock, so the same script always does the same.

use super::problem::{SECOND, WorkCounter};
use super::sampler::{Sampler, SamplingScheme};
use super::{Accuracy, MethodError, RawEstimate, interval};
use rayon::prelude::*;

/// The sampling error that each stratum should reach for its own sake.
const STRATUM_COV: f64 = 0.1;
/// The work that all strata together may spend on that, or on tightening a bound.
const SIDE_WORK: f64 = 0.25 * SECOND;
/// A sample grows at most by this factor before its error is looked at again.
const GROWTH: f64 = 6.0;

#[derive(Clone, Copy)]
pub struct Goal {
    pub cov: f64,
    pub least_work: f64,
    pub most_work: f64,
}

impl Goal {
    pub fn cov(cov: f64) -> Self {
        Self {
            cov,
            least_work: 0.0,
            most_work: 25.0 * SECOND,
        }
    }
}

pub fn total(samplers: &[Sampler], known: f64) -> RawEstimate {
    let strata: Vec<_> = samplers
        .iter()
        .map(|sampler| (sampler.probability, sampler.estimate()))
        .collect();
    let mut total = interval::total(known, &strata);
    if total.accuracy == Accuracy::Sampled {
        total.standard_error = samplers.iter().map(error_in_total).fold(0.0, libm::hypot);
    }
    total
}

/// A stratum in which nothing was seen counts as if the next sample were a hit, unless a search
/// found nothing either. Then its bound widens the interval only.
fn error_in_total(sampler: &Sampler) -> f64 {
    let estimate = sampler.estimate();
    let searched_in_vain =
        sampler.exploration.is_some() && matches!(sampler.source, SamplingScheme::Crude);
    sampler.probability
        * match estimate.accuracy {
            Accuracy::Sampled => estimate.standard_error,
            _ if searched_in_vain => 0.0,
            _ => bound(&estimate) / 3.0,
        }
}

fn bound(estimate: &RawEstimate) -> f64 {
    interval::reach(estimate).into_iter().fold(0.0, f64::max)
}

/// What one sample adds to the deviation of the total.
fn deviation(sampler: &Sampler) -> f64 {
    error_in_total(sampler) * (sampler.tally.samples as f64).sqrt()
}

fn draw(samplers: &mut [Sampler], counts: &[u64]) -> Result<(), MethodError> {
    (samplers.par_iter_mut().zip(counts)).try_for_each(|(sampler, &count)| sampler.draw(count))
}

/// Samples until the total and each stratum are accurate enough, or the work is spent.
pub fn sample_to_goal(
    samplers: &mut [Sampler],
    known: f64,
    goal: Goal,
    meter: &WorkCounter,
) -> Result<(), MethodError> {
    let mut work = 0.0;
    loop {
        let wanted = wanted_samples(samplers, known, goal);
        let missing =
            |(sampler, wanted): (&Sampler, &f64)| (wanted - sampler.tally.samples as f64).max(0.0);
        let missing: Vec<f64> = samplers.iter().zip(&wanted).map(missing).collect();
        let sum_over = |counts: &[f64], each: fn(&Sampler) -> f64| -> f64 {
            samplers
                .iter()
                .zip(counts)
                .map(|(sampler, count)| count * each(sampler))
                .sum()
        };
        let affordable = |counts: &[f64]| {
            ((goal.most_work - work) / sum_over(counts, |s| s.cost())).clamp(0.0, 1.0)
        };
        let step = |(sampler, &missing): (&Sampler, &f64)| match sampler.tally.samples as f64 {
            0.0 => missing,
            _ if missing < 1.0 => 0.0,
            samples => missing.clamp(0.05 * samples, GROWTH * samples).ceil(),
        };
        let steps: Vec<f64> = samplers.iter().zip(&missing).map(step).collect();
        let cut = affordable(&steps);
        let counts = samplers.iter().zip(&steps).map(|(sampler, step)| {
            let least = if sampler.tally.samples == 0 {
                sampler.first_samples().min(32)
            } else {
                0
            };
            ((step * cut) as u64).max(least)
        });
        let counts: Vec<u64> = counts.collect();
        if counts.iter().all(|&count| count == 0) {
            return Ok(());
        }
        if work > 0.0 {
            meter.expect_more(
                affordable(&missing) * sum_over(&missing, |s| s.evaluations_per_sample()),
            );
        }
        draw(samplers, &counts)?;
        work += (samplers.iter().zip(counts))
            .map(|(sampler, count)| count as f64 * sampler.cost())
            .sum::<f64>();
        if work < 0.5 * goal.most_work {
            samplers.par_iter_mut().for_each(Sampler::repair);
        }
    }
}

/// Neyman's allocation: samples in proportion to deviation over the root of cost.
fn wanted_samples(samplers: &[Sampler], known: f64, goal: Goal) -> Vec<f64> {
    if samplers.iter().any(|sampler| sampler.tally.samples == 0) {
        return samplers
            .iter()
            .map(|sampler| sampler.first_samples() as f64)
            .collect();
    }
    let total = total(samplers, known);
    let allowed = goal.cov * total.rarer();
    let effort: f64 = samplers
        .iter()
        .map(|sampler| deviation(sampler) * sampler.cost().sqrt())
        .sum();
    let work_to_target = if total.standard_error > allowed && allowed > 0.0 {
        (1.1 * (effort / allowed) * (effort / allowed)).min(1e3 * goal.most_work)
    } else {
        0.0
    };
    let side_work = SIDE_WORK.min(goal.most_work) / samplers.len() as f64;
    let wanted = |sampler: &Sampler| {
        let (estimate, cost) = (sampler.estimate(), sampler.cost());
        let share = if effort > 0.0 {
            deviation(sampler) / effort / cost.sqrt()
        } else {
            0.0
        };
        let shortfall = if estimate.accuracy == Accuracy::Sampled {
            let ratio = estimate.standard_error / estimate.rarer() / STRATUM_COV.max(goal.cov);
            ratio * ratio
        } else if sampler.exploration.is_some() {
            sampler.probability * bound(&estimate) / allowed
        } else {
            f64::INFINITY
        };
        let for_itself = (sampler.tally.samples as f64 * shortfall).min(side_work / cost);
        for_itself.max(share * work_to_target.max(goal.least_work))
    };
    samplers.iter().map(wanted).collect()
}

/// Draws exactly `samples` in all: a fifth shared evenly, the rest where they reduce the error most.
pub fn sample_exactly(
    samplers: &mut [Sampler],
    samples: u64,
    meter: &WorkCounter,
) -> Result<(), MethodError> {
    let strata = samplers.len() as u64;
    if samples < 2 * strata {
        return Err(MethodError::TooFewSamples {
            minimum: 2 * strata,
        });
    }
    meter.expect_more(samples as f64);
    let even = if strata == 1 {
        samples
    } else {
        (samples / (5 * strata)).max(2)
    };
    draw(samplers, &vec![even; samplers.len()])?;
    let mut drawn = even * strata;
    while drawn < samples {
        let step = drawn.min(samples - drawn);
        drawn += step;
        let sum: f64 = samplers.iter().map(deviation).sum();
        let missing = |sampler: &Sampler| {
            (deviation(sampler) / sum * drawn as f64 - sampler.tally.samples as f64).max(1e-9)
        };
        let counts = apportion(step, &samplers.iter().map(missing).collect::<Vec<_>>());
        draw(samplers, &counts)?;
    }
    Ok(())
}

/// Whole numbers in proportion to `claims` that sum to `total`.
fn apportion(total: u64, claims: &[f64]) -> Vec<u64> {
    let sum: f64 = claims.iter().sum();
    let (mut claimed, mut given) = (0.0, 0);
    let share = |claim: &f64| {
        claimed += claim;
        let due = if claimed < sum {
            ((claimed / sum * total as f64) as u64).min(total)
        } else {
            total
        };
        due - std::mem::replace(&mut given, due)
    };
    claims.iter().map(share).collect()
}
