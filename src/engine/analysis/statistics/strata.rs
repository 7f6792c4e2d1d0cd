//! Splits a value by its chances and choices, and samples the strata until the mean is sure enough.

use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashSet;

use super::aims::Aimer;
use super::parts::Parts;
use super::proposal::{Function, Proposal};
use super::{MAX_SAMPLES, Sampling};
use crate::engine::analysis::context::{AnalysisError, AnalysisWarning, Answer, Context};
use crate::engine::analysis::diagram::Diagram;
use crate::engine::analysis::model::Model;
use crate::engine::analysis::weighted::{ELSEWHERE, counts, moments};
use crate::engine::graph::{Operation, Term};
use crate::engine::methods::{DEFAULT_TARGET_COV, MethodError, SECOND};
use crate::engine::numeric::{mix, normal_density};

/// One variable is integrated on a grid that reaches this far into both tails.
pub const GRID_REACH: f64 = 8.5;
/// Without a target or an event tree, a value is given this work in any case, for its fractiles.
const PLAIN_WORK: f64 = 0.2 * SECOND;
/// The same for the strata of any other value together.
const LEAST_WORK: f64 = 0.03 * SECOND;
const MOST_WORK: f64 = 20.0 * SECOND;
/// Nanoseconds to draw, weigh and sort a sample.
const OVERHEAD: f64 = 200.0;
/// With this many parts that rest on chances, a value has too many combinations to enumerate.
const MANY_PARTS: usize = 6;
const MAX_EXACT_SUMS: usize = 20_000;
const MIN_GIVEN_SAMPLES: u64 = 50;

pub enum Source {
    Certain,
    Grid,
    Sampled(Box<Function>, Proposal),
}

pub struct Stratum {
    /// The number of its outcome in the event tree.
    pub outcome: usize,
    pub probability: f64,
    pub source: Source,
    /// Values with their weights. Some may be undefined or [`ELSEWHERE`].
    pub draws: Vec<(f64, f64)>,
}

/// Whether enumerating the chances of a value would give too many cases.
pub fn is_too_wide(model: &mut Model, value: Term) -> bool {
    let parts = Parts::of(&mut model.graph, value, 1.0.into());
    let chances = |part: &Term| {
        let mut standards = model.standards_in(*part);
        standards.retain(|each| !model.variables.get(*each).cases.is_empty());
        Some(standards).filter(|standards| !standards.is_empty())
    };
    let all = parts.summands.iter().chain(parts.inner.iter().flatten());
    let lists: FxHashSet<Vec<u32>> = all.filter_map(chances).collect();
    if lists
        .iter()
        .flatten()
        .collect::<FxHashSet<_>>()
        .len()
        .min(lists.len())
        < MANY_PARTS
    {
        return false;
    }
    if model.is_continuous(value) {
        return true;
    }
    // Many equal or round losses have few sums.
    let mut sums = vec![0.0];
    for &summand in &parts.summands {
        let leaves = Diagram::of(&mut model.graph, &model.variables, summand).leaves();
        let values = leaves.iter().filter_map(|(leaf, _)| leaf.constant());
        sums = values
            .flat_map(|value| sums.iter().map(move |sum| sum + value))
            .collect();
        sums.sort_by(f64::total_cmp);
        sums.dedup();
        if sums.len() > MAX_EXACT_SUMS || sums.len() * parts.summands.len() > 25 * MAX_EXACT_SUMS {
            return parts.summands.len() > 16;
        }
    }
    false
}

/// The strata of `value` where `within` happens: one of `outcomes` outcomes.
pub fn strata_of(
    context: &mut Context,
    aimer: &mut Aimer,
    [value, within]: [Term; 2],
    [outcome, outcomes]: [usize; 2],
) -> Answer<Vec<Stratum>> {
    let model = &mut *context.model;
    let restricted = model.graph.select(within, value, ELSEWHERE);
    let mut leaves = match is_too_wide(model, value) {
        true => vec![(restricted, 1.0)],
        false => Diagram::within(context, restricted)?.leaves(),
    };
    leaves.retain(|(leaf, _)| *leaf != ELSEWHERE);
    let uncertain = leaves
        .iter()
        .filter(|(leaf, _)| leaf.node().is_some())
        .count();
    let mut strata = Vec::new();
    for (leaf, probability) in leaves {
        let (source, draws) = if let Some(value) = leaf.constant() {
            (Source::Certain, vec![(value, 1.0)])
        } else {
            let function = Function::of(context.model, leaf, &aimer.linked);
            let share = 1.0 / (uncertain * outcomes) as f64;
            let plain = (plain_samples(&function) * share).max(2000.0);
            if function.standards.len() < 2 {
                let most = 200_000 / outcomes;
                (
                    Source::Grid,
                    on_grid(&function, (plain as usize).min(most.max(20_000))),
                )
            } else {
                let graph = &context.model.graph;
                let terms = match leaf
                    .node()
                    .map(|id| (&graph.node(id).operation, graph.inputs(id)))
                {
                    Some((Operation::Select, &[within, value, other])) if other == ELSEWHERE => {
                        [value, within]
                    }
                    _ => [leaf, Term::TRUE],
                };
                let plain = if share < 1.0 { 0.0 } else { plain };
                let proposal = aimer.proposal(context, &function, terms, plain)?;
                (Source::Sampled(Box::new(function), proposal), Vec::new())
            }
        };
        strata.push(Stratum {
            outcome,
            probability,
            source,
            draws,
        });
        context.stop_if_interrupted()?;
    }
    Ok(strata)
}

pub fn plain_samples(function: &Function) -> f64 {
    (PLAIN_WORK / function.cost()).clamp(2000.0, 1e6)
}

fn on_grid(function: &Function, count: usize) -> Vec<(f64, f64)> {
    let step = 2.0 * GRID_REACH / count as f64;
    let place = |index: usize| (index as f64 + 0.5) * step - GRID_REACH;
    let grid: Vec<f64> = (0..count).map(place).collect();
    let values = grid
        .chunks(1024)
        .flat_map(|points| function.values(points, points.len()));
    values
        .zip(grid.iter().map(|at| step * normal_density(*at)))
        .collect()
}

impl Stratum {
    /// The values with their probabilities.
    pub fn values(&self) -> impl Iterator<Item = (f64, f64)> {
        let total: f64 = match self.source {
            Source::Sampled(..) => self.draws.iter().map(|(_, weight)| weight).sum(),
            Source::Certain | Source::Grid => 1.0,
        };
        self.draws
            .iter()
            .map(move |(value, weight)| (*value, weight / total * self.probability))
    }

    /// Nanoseconds for one more sample, if it is sampled.
    fn cost(&self) -> Option<f64> {
        let Source::Sampled(function, proposal) = &self.source else {
            return None;
        };
        Some(function.cost() + proposal.cost() + 3.0 * function.standards.len() as f64 + OVERHEAD)
    }

    pub fn samples(&self) -> usize {
        self.cost().map_or(0, |_| self.draws.len())
    }

    pub fn is_aimed(&self) -> bool {
        matches!(&self.source, Source::Sampled(_, proposal) if proposal.is_aimed())
    }

    /// The squared error of its part of the mean of `measure`, whose whole mean must be zero.
    pub fn error_squared(&self, measure: impl Fn(f64) -> f64) -> f64 {
        let measured =
            |each: (f64, f64)| (if counts(&each) { measure(each.0) } else { 0.0 }, each.1);
        let sum = |step: usize| {
            let pairs = self.values().step_by(step).map(measured);
            let (sum, total) = pairs.fold((0.0, 0.0), |(sum, total), (value, weight)| {
                (sum + value * weight, total + weight)
            });
            sum / total
        };
        let squared = match self.source {
            Source::Certain => 0.0,
            // A grid of half as many points shows the error.
            Source::Grid => (self.probability * (sum(1) - sum(2))).powi(2),
            Source::Sampled(..) => {
                let mean = sum(1);
                let square = |(value, weight): (f64, f64)| (weight * (value - mean)).powi(2);
                self.values().map(measured).map(square).sum()
            }
        };
        if squared.is_finite() { squared } else { 0.0 }
    }

    fn draw(&mut self, context: &Context, stream: u64, count: usize) {
        let Source::Sampled(function, proposal) = &self.source else {
            return;
        };
        let cancel = context.monitor.interrupted();
        let batch = |points: &[f64], count: usize| match cancel.load(Relaxed) {
            true => Vec::new(),
            false => {
                let weights = proposal.ratios(points, count).into_iter().map(f64::recip);
                function
                    .values(points, count)
                    .into_iter()
                    .zip(weights)
                    .collect()
            }
        };
        let (seed, columns) = (mix(context.seed, stream), function.standards.len());
        self.draws.extend(
            proposal
                .map_batches(seed, columns, count, batch)
                .into_iter()
                .flatten(),
        );
    }
}

/// Samples in rounds, each stratum by its part in the error (Neyman allocation).
pub fn sample(context: &mut Context, strata: &mut [Stratum], sampling: Sampling) -> Answer<()> {
    let sampled = strata.iter().filter_map(Stratum::cost).count();
    if sampled == 0 {
        return Ok(());
    }
    let minimum = MIN_GIVEN_SAMPLES * sampled as u64;
    if sampling.samples.is_some_and(|samples| samples < minimum) {
        return Err(AnalysisError::Method(MethodError::TooFewSamples {
            minimum,
        }));
    }
    let is_generous =
        sampling.target_cov.is_none() && strata.iter().all(|stratum| stratum.outcome == 0);
    let least_work = if is_generous { PLAIN_WORK } else { LEAST_WORK };
    let first = |stratum: &Stratum| match (&stratum.source, sampling.samples) {
        (_, Some(samples)) if sampled == 1 => samples as usize,
        (_, Some(samples)) => samples as usize / (2 * sampled),
        (Source::Sampled(function, _), _) if is_generous && sampled == 1 && !stratum.is_aimed() => {
            plain_samples(function) as usize
        }
        _ => stratum.cost().map_or(0, |cost| {
            let fewest = if stratum.is_aimed() { 2000.0 } else { 500.0 };
            (least_work / cost / sampled as f64).max(fewest) as usize
        }),
    };
    let mut counts: Vec<usize> = strata.iter().map(first).collect();
    // The default aims at half the error that it settles for.
    let accepted = sampling.target_cov.unwrap_or(DEFAULT_TARGET_COV);
    let target = sampling.target_cov.unwrap_or(0.5 * DEFAULT_TARGET_COV);
    let most = sampling.target_cov.map_or(2e6, |_| MAX_SAMPLES as f64);
    for round in 0_u64.. {
        for (index, (stratum, count)) in strata.iter_mut().zip(&counts).enumerate() {
            stratum.draw(context, round << 32 | index as u64, *count);
        }
        context.stop_if_interrupted()?;
        let (errors, scale) = errors_of_the_mean(strata);
        let cov = errors.iter().sum::<f64>().sqrt() / scale;
        let drawn = strata.iter().map(Stratum::samples).sum::<usize>() as f64;
        let spent = |stratum: &Stratum| Some(stratum.cost()? * stratum.draws.len() as f64);
        let work: f64 = strata.iter().filter_map(spent).sum();
        let goal = if work > SECOND { accepted } else { target };
        let room = (most / drawn).min(MOST_WORK / work) - 1.0;
        let more = match sampling.samples {
            Some(samples) => samples as f64 - drawn,
            None if cov > goal && room > 0.1 => {
                (drawn * (1.2 * (cov / goal).powi(2) - 1.0).min(room).min(3.0)).ceil()
            }
            None => 0.0,
        };
        if more < 1.0 {
            if cov > accepted && (sampling.samples.is_none() || sampling.target_cov.is_some()) {
                context.warnings.push(AnalysisWarning::MeanNotReached {
                    cov,
                    target: accepted,
                });
            }
            break;
        }
        context
            .monitor
            .progress(drawn / (drawn + more), drawn as u64);
        counts = shared_out(strata, &errors, more as usize);
    }
    context.monitor.end_progress();
    Ok(())
}

/// The squared error from each sampled stratum, and the size with which to compare the errors: the
/// mean or, if that is near zero, half the mean distance from it.
fn errors_of_the_mean(strata: &[Stratum]) -> (Vec<f64>, f64) {
    let values: Vec<(f64, f64)> = strata
        .iter()
        .flat_map(Stratum::values)
        .filter(counts)
        .collect();
    let mean = moments(&values).0;
    let total: f64 = values.iter().map(|(_, weight)| weight).sum();
    let distance: f64 = values
        .iter()
        .map(|(value, weight)| (value - mean).abs() * weight)
        .sum();
    let error = |stratum: &Stratum| {
        stratum
            .cost()
            .map_or(0.0, |_| stratum.error_squared(|value| value - mean))
    };
    (
        strata.iter().map(error).collect(),
        (mean.abs() * total).max(0.5 * distance),
    )
}

fn shared_out(strata: &[Stratum], errors: &[f64], samples: usize) -> Vec<usize> {
    let need = |(stratum, error): (&Stratum, &f64)| {
        let spread = (error * stratum.draws.len() as f64).sqrt().max(1e-150);
        stratum.cost().map_or(0.0, |cost| spread / cost.sqrt())
    };
    let needs: Vec<f64> = strata.iter().zip(errors).map(need).collect();
    let total: f64 = needs.iter().sum();
    let (mut so_far, mut given) = (0.0, 0);
    let count = |need: &f64| {
        so_far += need;
        let count = (so_far / total * samples as f64).round() as usize - given;
        given += count;
        count
    };
    needs.iter().map(count).collect()
}
