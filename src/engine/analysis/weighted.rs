//! The values that an uncertain number takes, each with its probability.

use std::cmp::Ordering;
use std::sync::atomic::Ordering::Relaxed;

use super::context::{Answer, Context};
use super::diagram::Diagram;
use super::statistics::values_given;
use crate::engine::graph::{Binary, Tape, Term};
use crate::engine::methods::Method;
use crate::engine::numeric::{map_normal_batches, mix, normal_density};

/// One variable is integrated on a grid that reaches this far into both tails.
const GRID_REACH: f64 = 8.5;
const MIN_DEPARTURES: usize = 1000;
pub const RARE_METHOD: Method = Method::Brief { target_cov: 0.03 };
const MAX_GRID_POINTS: usize = 200_000;
/// Stands for "not in this outcome" among the leaves of a diagram.
pub const ELSEWHERE: Term = Term::Constant(f64::MIN);
/// A fractile with fewer samples beyond it than this is not known.
const MIN_IN_TAIL: f64 = 10.0;
/// The share of a grid, at each end, in which a variance that exists has all but died out.
const GRID_EDGE: usize = 20;

/// How hard to try.
#[derive(Clone, Copy)]
pub struct Effort {
    /// In nanoseconds.
    pub work: f64,
    pub fewest_samples: f64,
    pub most_samples: f64,
}

#[derive(Clone, Default)]
pub struct Weighted {
    /// Pairs of a value and its probability.
    pub values: Vec<(f64, f64)>,
    pub samples: u64,
    /// The squared error of the sum of values times probabilities.
    pub error_squared: f64,
    pub is_integrated: bool,
    /// The probability in each tail of which the values say too little.
    pub unresolved: f64,
    /// The most that one sample, or the edge of a grid, adds to the variance.
    pub largest_square: f64,
}

/// The values of `term` where `within` happens, which must rest on chances and choices alone.
pub fn weighted_values(
    context: &mut Context,
    term: Term,
    within: Term,
    effort: Effort,
) -> Answer<Weighted> {
    let restricted = context.model.graph.select(within, term, ELSEWHERE);
    let mut leaves = Diagram::within(context, restricted)?.leaves();
    leaves.retain(|(leaf, _)| *leaf != ELSEWHERE);
    let uncertain = leaves
        .iter()
        .filter(|(leaf, _)| leaf.node().is_some())
        .count();
    let mut weighted = Weighted::default();
    for (index, &(leaf, probability)) in leaves.iter().enumerate() {
        match leaf.constant() {
            Some(value) => weighted.values.push((value, probability)),
            None => {
                let tape = Tape::compile(&context.model.graph, &[leaf]);
                let count = (effort.work / tape.cost()).min(effort.most_samples) / uncertain as f64;
                let sample = sampled(
                    context,
                    &tape,
                    count.max(effort.fewest_samples) as usize,
                    index as u64,
                );
                weighted.join(with_rare_values(context, leaf, sample)?, probability);
            }
        }
        context.stop_if_interrupted()?;
    }
    weighted.drop_elsewhere();
    Ok(weighted)
}

/// The share of a small sample in which an event happens.
pub fn rough_probability(context: &Context, event: Term, effort: Effort) -> f64 {
    let tape = Tape::compile(&context.model.graph, &[event]);
    let count = (effort.work / tape.cost()).clamp(effort.fewest_samples, effort.most_samples);
    let mut sample = sampled(context, &tape, count as usize, 0);
    sample.values.retain(|(margin, _)| *margin < 0.0);
    sample.probability()
}

/// A loss is mostly zero, and a plain sample says little about its mean, or nothing. So where
/// one value fills a sample, the departures from it are sought as failures are.
fn with_rare_values(context: &mut Context, term: Term, sample: Weighted) -> Answer<Weighted> {
    let departures = |usual: f64| {
        sample
            .values
            .iter()
            .filter(|(value, _)| *value != usual)
            .count()
    };
    let is_usual = |usual: &f64| {
        usual.is_finite()
            && *usual != f64::MIN
            && departures(*usual) < MIN_DEPARTURES.min(sample.values.len() / 10)
    };
    let usual = sample
        .values
        .iter()
        .take(3)
        .map(|(value, _)| *value)
        .find(is_usual);
    let Some(usual) = usual.filter(|_| !sample.is_integrated) else {
        return Ok(sample);
    };
    let above = context.model.graph.binary(Binary::Less, usual.into(), term);
    let below = context.model.graph.binary(Binary::Less, term, usual.into());
    let departs = context.model.graph.binary(Binary::Or, above, below);
    let (mut rare, _) = values_given(context, term, departs, RARE_METHOD)?;
    rare.values.push((usual, 1.0 - rare.probability()));
    rare.samples += sample.samples;
    Ok(rare)
}

fn sampled(context: &Context, tape: &Tape, count: usize, stream: u64) -> Weighted {
    let cancel = context.monitor.interrupted();
    let mixing = context.model.correlations.mixing(tape.standards());
    let evaluate = |points: &[f64], count: usize| {
        let mut values = vec![0.0; count];
        if !cancel.load(Relaxed) {
            tape.runner().run(
                mixing.apply(points, count, &mut Vec::new()),
                count,
                &mut values,
            );
        }
        values
    };
    if tape.standards().len() > 1 {
        let values = map_normal_batches(
            mix(context.seed, stream),
            tape.standards().len(),
            count,
            evaluate,
        );
        return Weighted::of_sample(
            values
                .concat()
                .into_iter()
                .map(|value| (value, 1.0 / count as f64))
                .collect(),
        );
    }
    let count = count.min(MAX_GRID_POINTS);
    let step = 2.0 * GRID_REACH / count as f64;
    let grid: Vec<f64> = (0..count)
        .map(|index| (index as f64 + 0.5) * step - GRID_REACH)
        .collect();
    let values = grid
        .chunks(1024)
        .flat_map(|points| evaluate(points, points.len()));
    let values: Vec<(f64, f64)> = values
        .zip(grid.iter().map(|at| step * normal_density(*at)))
        .collect();
    // A grid of half as many points shows the error.
    let halved: Vec<(f64, f64)> = values.iter().copied().step_by(2).collect();
    let mean = moments(&values).0;
    let error = mean - moments(&halved).0;
    let squares = squares(&values, mean);
    let edge = count / GRID_EDGE;
    let edges = squares[..edge].iter().chain(&squares[count - edge..]).sum();
    Weighted {
        largest_square: squares.into_iter().fold(edges, f64::max),
        unresolved: normal_density(GRID_REACH),
        values,
        samples: 0,
        error_squared: if error.is_finite() {
            error * error
        } else {
            0.0
        },
        is_integrated: true,
    }
}

fn counts(&(value, weight): &(f64, f64)) -> bool {
    !value.is_nan() && value != f64::MIN && weight > 0.0
}

/// What each value adds to the variance.
fn squares(values: &[(f64, f64)], mean: f64) -> Vec<f64> {
    let square = |each: &(f64, f64)| {
        if counts(each) {
            (each.0 - mean).powi(2) * each.1
        } else {
            0.0
        }
    };
    values.iter().map(square).collect()
}

/// The mean and standard deviation of the values that are defined.
pub fn moments(values: &[(f64, f64)]) -> (f64, f64) {
    let defined = || values.iter().filter(|each| counts(each));
    let total: f64 = defined().map(|(_, weight)| weight).sum();
    let mean_from = |origin: f64| {
        origin
            + defined()
                .map(|(value, weight)| (value - origin) * weight)
                .sum::<f64>()
                / total
    };
    // A second pass, because the rounding of a long sum can exceed a small spread.
    let rough = mean_from(0.0);
    let mean = if rough.is_finite() {
        mean_from(rough)
    } else {
        rough
    };
    let variance = defined()
        .map(|(value, weight)| (value - mean).powi(2) * weight)
        .sum::<f64>()
        / total;
    (
        mean,
        if mean.is_infinite() {
            f64::INFINITY
        } else {
            variance.sqrt()
        },
    )
}

/// How many equally likely samples would say as much as these.
pub fn effective_size(values: &[(f64, f64)]) -> f64 {
    let total: f64 = values.iter().map(|(_, weight)| weight).sum();
    1.0 / values
        .iter()
        .map(|(_, weight)| (weight / total).powi(2))
        .sum::<f64>()
}

impl Weighted {
    pub fn of_sample(values: Vec<(f64, f64)>) -> Weighted {
        let ((mean, sd), size) = (moments(&values), effective_size(&values));
        let error_squared = sd.powi(2) / size;
        Weighted {
            samples: values.len() as u64,
            unresolved: MIN_IN_TAIL / size,
            largest_square: squares(&values, mean).into_iter().fold(0.0, f64::max),
            values,
            error_squared: error_squared.max(0.0),
            is_integrated: false,
        }
    }

    /// Adds the values of a case that has the given probability.
    pub fn join(&mut self, other: Weighted, probability: f64) {
        self.values.extend(
            other
                .values
                .iter()
                .map(|(value, weight)| (*value, weight * probability)),
        );
        self.samples += other.samples;
        self.error_squared += other.error_squared * probability * probability;
        self.is_integrated |= other.is_integrated;
        self.unresolved += other.unresolved * probability;
        self.largest_square = self.largest_square.max(other.largest_square * probability);
    }

    pub fn drop_elsewhere(&mut self) {
        self.values.retain(|(value, _)| *value != f64::MIN);
    }

    /// At most `most` of the sorted values, each with the probability of its neighbours too.
    pub fn thinned(&self, most: usize) -> Vec<(f64, f64)> {
        let total = self.probability();
        let merge = |run: &[(f64, f64)]| {
            let weight: f64 = run.iter().map(|(_, weight)| weight).sum();
            let mut passed = 0.0;
            let middle = run.iter().find(|(_, own)| {
                passed += own;
                passed >= 0.5 * weight
            });
            (middle.unwrap_or(&run[0]).0, weight / total)
        };
        self.values
            .chunks(self.values.len().div_ceil(most).max(1))
            .map(merge)
            .collect()
    }

    pub fn probability(&self) -> f64 {
        self.values
            .iter()
            .fold(0.0, |sum, (_, weight)| sum + weight)
    }

    /// Drops the undefined values and sorts the others. Returns the share that was dropped.
    pub fn sort(&mut self) -> f64 {
        let undefined = self.values.iter().filter(|(value, _)| value.is_nan());
        let share = undefined.fold(0.0, |sum, (_, weight)| sum + weight) / self.probability();
        self.values.retain(|(value, _)| !value.is_nan());
        self.values
            .sort_by(|first, second| first.0.total_cmp(&second.0));
        share
    }

    /// A fractile or, further out than the values reach, a bound and the side on which it lies.
    pub fn fractile_or_bound(&self, probability: f64) -> (f64, Option<Ordering>) {
        let tail = (self.unresolved / self.probability()).min(0.05);
        let reached = probability.clamp(tail, 1.0 - tail);
        let value = self.fractile(reached);
        let is_level = value == self.fractile(probability);
        (
            value,
            probability
                .partial_cmp(&reached)
                .filter(|side| side.is_ne() && !is_level),
        )
    }

    /// The lowest value that is not exceeded with the probability. The values must be sorted.
    pub fn fractile(&self, probability: f64) -> f64 {
        let mut left = probability * self.probability() * (1.0 - 1e-12);
        let passes = |(_, weight): &(f64, f64)| {
            left -= weight;
            left <= 0.0
        };
        let index = self
            .values
            .iter()
            .position(passes)
            .unwrap_or(self.values.len().saturating_sub(1));
        let Some(&(value, weight)) = self.values.get(index) else {
            return f64::NAN;
        };
        // A point of a grid stands for a cell, across which the value moves evenly.
        let slope = |other: Option<usize>| {
            other
                .and_then(|other| self.values.get(other))
                .map_or(0.0, |(next, _)| (next - value).abs())
        };
        let rise = slope(index.checked_sub(1)).min(slope(Some(index + 1)));
        let is_cell = self.is_integrated && weight < 1e-2 && rise.is_finite();
        if is_cell {
            value + rise * (0.5 + left / weight)
        } else {
            value
        }
    }
}
