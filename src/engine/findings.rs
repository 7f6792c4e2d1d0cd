//! What analyses find, as plain data. It is the only part of the engine that `results` sees.

use std::cmp::Ordering;
use std::num::NonZeroU16;

use super::numeric::{beta_of, normal_density};

/// What kind of claim a probability is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accuracy {
    /// Computed without sampling. It may be 0 or 1, with an infinite beta.
    Exact,
    Sampled,
    /// From FORM or SORM, which have no sampling error and no guarantee.
    Approximate,
    /// No failure was seen: `pf` is a 95 % upper bound, and `beta` a lower bound.
    AtMost,
    /// No survivor was seen: `pf` is a 95 % lower bound, and `beta` an upper bound.
    AtLeast,
}

impl Accuracy {
    pub fn is_bound(self) -> bool {
        matches!(self, Accuracy::AtMost | Accuracy::AtLeast)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Probability {
    pub pf: f64,
    pub beta: f64,
    pub accuracy: Accuracy,
    /// The standard error as a share of `pf`, if it was sampled.
    pub cov: Option<f64>,
    /// The 95 % interval of `pf`, lower end first.
    pub pf_interval: Option<[f64; 2]>,
    /// The same interval as beta, lower end first.
    pub beta_interval: Option<[f64; 2]>,
}

impl Probability {
    /// A sampled probability or a bound, from its standard error and its 95 % interval.
    pub fn within(pf: f64, accuracy: Accuracy, error: f64, interval: [f64; 2]) -> Probability {
        Probability {
            pf,
            beta: beta_of(pf),
            accuracy,
            cov: (accuracy == Accuracy::Sampled).then(|| error / pf),
            pf_interval: Some(interval),
            beta_interval: Some([beta_of(interval[1]), beta_of(interval[0])]),
        }
    }

    /// `survival` is 1 - `pf`, which has digits of its own when `pf` is near 1.
    pub fn exact(pf: f64, survival: f64) -> Probability {
        Probability {
            pf,
            beta: signed_beta(pf, survival),
            accuracy: Accuracy::Exact,
            cov: None,
            pf_interval: None,
            beta_interval: None,
        }
    }
}

/// Beta from the smaller of the two probabilities, which has more digits.
pub fn signed_beta(pf: f64, survival: f64) -> f64 {
    if pf <= survival {
        beta_of(pf)
    } else {
        -beta_of(survival)
    }
}

/// The value that is not exceeded with a probability.
#[derive(Clone, Copy, Debug)]
pub struct Fractile {
    pub probability: f64,
    pub value: f64,
    /// The standard error of the value.
    pub error: f64,
    /// How the true value compares with it, if it lies beyond the samples.
    pub bound: Option<Ordering>,
}

/// How a certain number may differ from the truth.
#[derive(Clone, Copy, Default)]
pub struct EstimateError {
    /// How the true value compares with it, if an analysis could only bound it.
    pub bound: Option<Ordering>,
    /// Its standard error as a share of it. NaN for an approximation, whose error is not known.
    pub error: f32,
    pub coverage: ErrorCoverage,
    /// The number that the caller gave to the latest probability that it was computed from.
    pub source: Option<NonZeroU16>,
}

/// Whether a number's `error` covers the estimates that it rests on. A result has the greatest
/// value among its operands.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum ErrorCoverage {
    #[default]
    NoEstimate,
    Complete,
    /// It rests on an estimate whose error is not carried along, such as the result of `solve`.
    Incomplete,
}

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
            coverage: ErrorCoverage::Complete,
            source: None,
        }
    }

    /// Of a value with a standard error in its own unit.
    pub fn absolute(value: f64, error: f64) -> EstimateError {
        EstimateError {
            bound: None,
            error: if error > 0.0 {
                (error / value.abs()) as f32
            } else {
                0.0
            },
            coverage: ErrorCoverage::Complete,
            source: None,
        }
    }

    /// Of a figure that is good to about `error`, which is usual for its kind and was not measured.
    pub fn usual(value: f64, error: f64) -> EstimateError {
        let error = if value == 0.0 { 0.0 } else { error };
        EstimateError {
            coverage: ErrorCoverage::Incomplete,
            ..EstimateError::absolute(value, error)
        }
    }

    /// Of an estimate whose error is not carried along.
    pub fn unknown(bound: Option<Ordering>) -> EstimateError {
        EstimateError {
            bound,
            error: 0.0,
            coverage: ErrorCoverage::Incomplete,
            source: None,
        }
    }

    /// The standard error of `value` in its own unit, if one can be stated. NaN for an approximation.
    pub fn standard_error(self, value: f64) -> Option<f64> {
        let is_stated = self.coverage == ErrorCoverage::Complete && self.bound.is_none();
        match f64::from(self.error) {
            _ if !is_stated || self.error.is_infinite() => None,
            // An exact beta may be infinite.
            0.0 => Some(0.0),
            share => Some(share * value.abs()),
        }
    }

    /// As much of the standard error of `value` as is known. NaN for an estimate of which none is.
    pub fn least_error(self, value: f64) -> f64 {
        match f64::from(self.error) {
            0.0 if self.coverage == ErrorCoverage::Incomplete => f64::NAN,
            0.0 => 0.0,
            share => share * value.abs(),
        }
    }

    pub fn is_none(self) -> bool {
        self.bound.is_none() && self.error == 0.0
    }
}

#[derive(Clone, Debug)]
pub struct TreeResult {
    pub name: String,
    pub outcomes: Vec<OutcomeResult>,
}

#[derive(Clone, Debug)]
pub struct OutcomeResult {
    pub label: String,
    /// The arm taken at each branch on the way, such as "sprinklers_fail: no".
    pub path: Vec<String>,
    /// That the outcome is reached.
    pub probability: Probability,
    /// Of failure, given the outcome. `None` if the outcome is never reached.
    pub conditional: Option<Probability>,
    /// Its share of all failures.
    pub share: f64,
}

#[derive(Clone, Debug)]
pub struct Component {
    pub name: String,
    pub probability: Probability,
    /// The share of the failures in which it happens.
    pub in_failures: f64,
    /// The share of the failures that would not occur without it.
    pub criticality: f64,
    /// The change in the system's beta for a change in the component's.
    pub sensitivity: f64,
    /// The change in the system's pf for a change in the component's probability.
    pub birnbaum: f64,
    /// The factor on pf if it always happened.
    pub risk_achievement_worth: f64,
    /// The divisor of pf if it never happened.
    pub risk_reduction_worth: f64,
}

#[derive(Clone, Debug)]
pub struct CutSets {
    /// Too large for an integer in some trees.
    pub count: f64,
    pub likeliest: Vec<CutSet>,
}

/// Events that together cause failure, and of which none can be left out.
#[derive(Clone, Debug)]
pub struct CutSet {
    pub events: Vec<String>,
    pub probability: f64,
}

/// Times are in seconds.
#[derive(Clone, Debug)]
pub struct OverTime {
    /// The probability of failure up to each of some times.
    pub steps: Vec<(f64, Probability)>,
    /// A beta, and when it is first undercut: infinity if never.
    pub target: Option<(f64, f64)>,
    /// Among the samples that fail: pairs of a probability and its fractile.
    pub failure_times: Vec<(f64, f64)>,
}

/// The parts of a system by their share of its failures, the largest first.
#[derive(Clone, Debug, Default)]
pub struct Ranking {
    /// Groups of members that share variables. Empty if there are none.
    pub rooms: Vec<RankedPart>,
    pub members: Vec<RankedPart>,
}

/// A part, or several that are alike.
#[derive(Clone, Debug)]
pub struct RankedPart {
    pub names: Vec<String>,
    /// Of all of them together. A failure of several parts at once is shared out among those.
    pub share: f64,
}
