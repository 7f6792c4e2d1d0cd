//! The values that an uncertain number takes, each with its probability.

use rayon::prelude::*;

use crate::engine::graph::Term;

/// Stands for "not in this outcome" among the leaves of a diagram.
pub const ELSEWHERE: Term = Term::Constant(f64::MIN);

#[derive(Clone, Default)]
pub struct Weighted {
    /// Pairs of a value and its probability.
    pub values: Vec<(f64, f64)>,
    /// Whether some are the points of a grid.
    pub is_integrated: bool,
}

/// Whether a weighted value is defined, and not [`ELSEWHERE`].
pub fn counts(&(value, weight): &(f64, f64)) -> bool {
    !value.is_nan() && value != f64::MIN && weight > 0.0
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
            .par_sort_by(|first, second| first.0.total_cmp(&second.0));
        share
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
