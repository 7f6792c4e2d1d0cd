//! The member of a family under which a sample is most likely.

use libm::{exp, log};

use super::{Distribution, Family};
use crate::engine::numeric::root::root;

/// Of the logarithm of a parameter that has no closed form.
const TOLERANCE: f64 = 1e-12;

/// Values that differ by less than this share of their size differ only by rounding.
const LEAST_SPREAD: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FitError {
    UnsupportedFamily,
    TooFew,
    AllEqual,
    /// The index of a value that the family cannot take.
    Impossible(usize),
    /// The values are too large, or too far apart, to compute with.
    OutOfRange,
}

/// The maximum likelihood estimate from finite values. An exponential distribution starts at zero.
pub fn most_likely(family: Family, values: &[f64]) -> Result<Distribution, FitError> {
    if values.len() < 2 {
        return Err(FitError::TooFew);
    }
    let is_impossible = |&value: &f64| match family {
        Family::Exponential => value < 0.0,
        _ => family.starts_at_zero() && value <= 0.0,
    };
    if let Some(index) = values.iter().position(is_impossible) {
        return Err(FitError::Impossible(index));
    }
    let (lowest, highest) = extremes(values);
    if highest - lowest <= LEAST_SPREAD * lowest.abs().max(highest.abs()) {
        return Err(FitError::AllEqual);
    }
    let finite = |parameter: f64| match parameter.is_finite() {
        true => Ok(parameter.into()),
        false => Err(FitError::OutOfRange),
    };
    let logarithms = |sign: f64| {
        values
            .iter()
            .map(|&value| sign * log(value))
            .collect::<Vec<_>>()
    };
    Ok(match family {
        Family::Normal => {
            let (mean, sd) = mean_and_sd(values);
            Distribution::Normal {
                mean: finite(mean)?,
                sd: finite(sd)?,
            }
        }
        Family::Lognormal => {
            let (mean, sd) = mean_and_sd(&logarithms(1.0));
            Distribution::Lognormal {
                median: finite(exp(mean))?,
                log_sd: finite(sd)?,
            }
        }
        Family::Gumbel => {
            let (location, scale) = gumbel(values).ok_or(FitError::OutOfRange)?;
            Distribution::Gumbel {
                location: finite(location)?,
                scale: finite(scale)?,
            }
        }
        Family::Weibull => {
            // The negative logarithm of a Weibull variable has a Gumbel distribution.
            let (location, scale) = gumbel(&logarithms(-1.0)).ok_or(FitError::OutOfRange)?;
            Distribution::Weibull {
                shape: finite(1.0 / scale)?,
                scale: finite(exp(-location))?,
            }
        }
        Family::Gamma => {
            let (shape, scale) = gamma(values).ok_or(FitError::OutOfRange)?;
            Distribution::Gamma {
                shape: finite(shape)?,
                scale: finite(scale)?,
            }
        }
        Family::Exponential => Distribution::Exponential {
            lower: 0.0.into(),
            scale: finite(mean_of(values, |value| value))?,
        },
        Family::Uniform => Distribution::Uniform {
            lower: lowest.into(),
            upper: highest.into(),
        },
        Family::Triangular | Family::Beta { .. } => return Err(FitError::UnsupportedFamily),
    })
}

fn mean_of(values: &[f64], function: impl Fn(f64) -> f64) -> f64 {
    values.iter().map(|&value| function(value)).sum::<f64>() / values.len() as f64
}

fn extremes(values: &[f64]) -> (f64, f64) {
    let widen =
        |(lowest, highest): (f64, f64), &value: &f64| (lowest.min(value), highest.max(value));
    values
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

/// The variance is divided by the number of values, not by one less.
fn mean_and_sd(values: &[f64]) -> (f64, f64) {
    let (lowest, highest) = extremes(values);
    let (mean, range) = (mean_of(values, |value| value), highest - lowest);
    let variance = mean_of(values, |value| ((value - mean) / range).powi(2));
    (mean, range * variance.sqrt())
}

/// The location and the scale.
fn gumbel(values: &[f64]) -> Option<(f64, f64)> {
    // Measured from the lowest value, no weight overflows. In units of the mean, the scale is below 1.
    let lowest = extremes(values).0;
    let unit = mean_of(values, |value| value - lowest);
    let excesses: Vec<f64> = values.iter().map(|value| (value - lowest) / unit).collect();
    let mean_weight = |scale: f64| mean_of(&excesses, |excess| exp(-excess / scale));
    let score = |scale: f64| {
        1.0 - scale
            - mean_of(&excesses, |excess| excess * exp(-excess / scale)) / mean_weight(scale)
    };
    let scale = falling_root(score, 0.5 / values.len() as f64, 2.0)?;
    Some((
        lowest - unit * scale * log(mean_weight(scale)),
        unit * scale,
    ))
}

/// The shape and the scale.
fn gamma(values: &[f64]) -> Option<(f64, f64)> {
    let mean = mean_of(values, |value| value);
    // The logarithm of the mean less the mean logarithm, summed from terms that are never negative.
    let gap = mean_of(values, |value| value / mean - 1.0 - log(value / mean));
    // The gap of a shape k lies between 1/(2k) and 1/k.
    let shape = falling_root(|shape| log_less_digamma(shape) - gap, 0.4 / gap, 1.1 / gap)?;
    Some((shape, mean / shape))
}

/// ln x - ψ(x), by its asymptotic series. Subtracting the two would lose all digits for a large x.
fn log_less_digamma(x: f64) -> f64 {
    if x < 20.0 {
        return log_less_digamma(x + 1.0) + 1.0 / x - libm::log1p(1.0 / x);
    }
    let square = 1.0 / (x * x);
    0.5 / x
        + square * (1.0 / 12.0 - square * (1.0 / 120.0 - square * (1.0 / 252.0 - square / 240.0)))
}

/// Where a falling function is zero, between two positive bounds.
fn falling_root(function: impl Fn(f64) -> f64, lower: f64, upper: f64) -> Option<f64> {
    let end = |bound: f64| (log(bound), function(bound));
    root(
        |position| Some(function(exp(position))),
        end(lower),
        end(upper),
        TOLERANCE,
    )
    .map(exp)
}
