//! The mean, the standard deviation and the fractiles of sampled strata, each with its error.

use std::cmp::Ordering;

use super::strata::{GRID_REACH, Source, Stratum};
use crate::engine::analysis::weighted::{Weighted, counts, effective_size, moments};
use crate::engine::findings::Fractile;
use crate::engine::numeric::normal_density;

/// A fractile with fewer plain samples beyond it than this is not known.
const MIN_IN_TAIL: f64 = 10.0;
/// Unless it has this many aimed ones, and the tail holds this share of the variance: a region
/// that matters so much has been sought.
const MIN_AIMED_IN_TAIL: f64 = 50.0;
const SOUGHT_SHARE: f64 = 0.02;
/// The share of the variance that one sample may have.
const HEAVY_TAIL: f64 = 0.1;
/// The share of a grid, at each end, in which a variance that exists has all but died out.
const GRID_EDGE: usize = 20;

pub struct Spread {
    pub mean: f64,
    pub sd: f64,
    /// The share of samples for which a model is undefined. The other fields leave them out.
    pub undefined_share: f64,
    /// Sorted.
    pub weighted: Weighted,
    pub(super) strata: Vec<Stratum>,
}

impl Spread {
    /// `None` if the value is never defined.
    pub(super) fn of(strata: Vec<Stratum>) -> Option<Spread> {
        let values = strata.iter().flat_map(Stratum::values);
        let mut weighted = Weighted {
            values: values
                .filter(|each| counts(each) || each.0.is_nan())
                .collect(),
            is_integrated: strata
                .iter()
                .any(|each| matches!(each.source, Source::Grid)),
        };
        let undefined_share = weighted.sort();
        let (mean, sd) = moments(&weighted.values);
        (!weighted.values.is_empty()).then_some(Spread {
            mean,
            sd,
            undefined_share,
            weighted,
            strata,
        })
    }

    pub fn samples(&self) -> u64 {
        self.strata.iter().map(|each| each.samples() as u64).sum()
    }

    pub fn is_aimed(&self) -> bool {
        self.strata.iter().any(Stratum::is_aimed)
    }

    pub fn method(&self) -> &'static str {
        match (self.samples(), self.weighted.is_integrated) {
            (0, false) => "exact",
            (0, true) => "numerical integration",
            _ if self.is_aimed() => "importance sampling",
            _ => "Monte Carlo",
        }
    }

    /// The standard error of the mean of a measure whose mean is zero.
    fn error(&self, measure: impl Fn(f64) -> f64 + Copy) -> f64 {
        let squared: f64 = self
            .strata
            .iter()
            .map(|each| each.error_squared(measure))
            .sum();
        squared.sqrt() / self.weighted.probability()
    }

    pub fn mean_error(&self) -> f64 {
        self.error(|value| value - self.mean)
    }

    pub fn sd_error(&self) -> f64 {
        self.error(|value| ((value - self.mean).powi(2) / self.sd - self.sd) / 2.0)
    }

    fn square(&self, each: (f64, f64)) -> f64 {
        if counts(&each) {
            (each.0 - self.mean).powi(2) * each.1
        } else {
            0.0
        }
    }

    /// Whether one sample, or the edge of a grid, has much of the variance.
    pub(super) fn has_heavy_tails(&self) -> bool {
        let largest = |stratum: &Stratum| {
            let squares: Vec<f64> = stratum.values().map(|each| self.square(each)).collect();
            let edge = match stratum.source {
                Source::Certain => return 0.0,
                Source::Grid => squares.len() / GRID_EDGE,
                Source::Sampled(..) => 0,
            };
            let edges = squares[..edge]
                .iter()
                .chain(&squares[squares.len() - edge..])
                .sum();
            squares.into_iter().fold(edges, f64::max)
        };
        let limit = HEAVY_TAIL * self.sd * self.sd * self.weighted.probability();
        self.strata.iter().any(|stratum| largest(stratum) > limit)
    }

    /// The probability in each tail of which the samples that were not aimed say too little.
    fn unresolved(&self) -> f64 {
        let own = |stratum: &Stratum| match stratum.source {
            Source::Certain => 0.0,
            Source::Grid => stratum.probability * normal_density(GRID_REACH),
            Source::Sampled(..) => {
                MIN_IN_TAIL
                    * stratum
                        .values()
                        .filter(counts)
                        .map(|each| each.1)
                        .fold(0.0, f64::max)
            }
        };
        (self.strata.iter().map(own).sum::<f64>() / self.weighted.probability()).min(0.05)
    }

    /// Whether aimed samples cover the tail beyond a fractile.
    fn is_sought(&self, probability: f64) -> bool {
        let (values, value) = (&self.weighted.values, self.weighted.fractile(probability));
        let tail = match probability < 0.5 {
            true => &values[..values.partition_point(|each| each.0 <= value)],
            false => &values[values.partition_point(|each| each.0 < value)..],
        };
        let square: f64 = tail.iter().map(|each| self.square(*each)).sum();
        effective_size(tail) >= MIN_AIMED_IN_TAIL && square > SOUGHT_SHARE * self.sd * self.sd
    }

    /// A fractile or, further out than the samples reach, a bound.
    pub fn fractile(&self, probability: f64) -> Fractile {
        let (unresolved, is_aimed) = (self.unresolved(), self.is_aimed());
        let is_far = probability.min(1.0 - probability) < unresolved;
        let reached = match is_far && !(is_aimed && self.is_sought(probability)) {
            true => probability.clamp(unresolved, 1.0 - unresolved),
            false => probability,
        };
        let at = |probability: f64| self.weighted.fractile(probability.clamp(0.0, 1.0));
        let value = at(reached);
        // The interval of the probability, read as values (Woodruff 1952).
        let reach = match self.samples() {
            0 => 0.0,
            _ => 1.96 * self.error(|each| f64::from(each <= value) - reached),
        };
        let error = (at(reached + reach) - at(reached - reach)) / (2.0 * 1.96);
        let is_beyond = |side: &Ordering| side.is_ne() && value != at(probability);
        Fractile {
            probability,
            value,
            error: if error.is_nan() { 0.0 } else { error },
            bound: probability.partial_cmp(&reached).filter(is_beyond),
        }
    }
}
