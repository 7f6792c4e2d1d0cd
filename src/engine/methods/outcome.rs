//! What an analysis returns.

use crate::engine::findings::{Accuracy, Probability, signed_beta};

/// The answer for the whole event and for each stratum.
#[derive(Clone, Debug, PartialEq)]
pub struct Estimate {
    pub total: RawEstimate,
    /// In the order given, each conditional on its stratum.
    pub strata: Vec<StratumEstimate>,
    /// What the result rests on, such as "importance sampling".
    pub method: &'static str,
    /// What was done, in whole sentences.
    pub notes: Vec<String>,
    pub warnings: Vec<Warning>,
}

/// What a method counted. Unlike a [`Probability`], its `pf` is 0 where no failure was seen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RawEstimate {
    pub pf: f64,
    /// 1 - pf, with its own digits when pf is near 1.
    pub survival: f64,
    pub accuracy: Accuracy,
    /// Of `pf` and of `survival` alike; zero unless the accuracy is `Sampled`.
    pub standard_error: f64,
    /// The 95 % interval of `pf`; a single point when nothing was sampled.
    pub interval: [f64; 2],
    /// The same interval for `survival`, lower end first.
    pub survival_interval: [f64; 2],
    /// All evaluations of the limit state, searches included.
    pub evaluations: u64,
    /// Failed points in the final sample, undefined ones included.
    pub failures: u64,
    /// Points of the final sample where the margin is NaN.
    pub undefined: u64,
    /// The part of `pf` that those points stand for.
    pub undefined_pf: f64,
}

impl RawEstimate {
    /// The claim that can be made: the estimate, or a bound in its place.
    pub fn claim(&self) -> Probability {
        let has_interval = !matches!(self.accuracy, Accuracy::Approximate | Accuracy::Exact);
        Probability {
            pf: match self.accuracy {
                Accuracy::AtMost => self.interval[1],
                Accuracy::AtLeast => self.interval[0],
                _ => self.pf,
            },
            beta: self.beta(),
            accuracy: self.accuracy,
            cov: self.cov(),
            pf_interval: has_interval.then_some(self.interval),
            beta_interval: has_interval.then(|| self.beta_interval()),
        }
    }

    /// The reliability index. Where no failure was seen this is its lower bound, and where no
    /// survivor was seen its upper bound.
    pub fn beta(&self) -> f64 {
        match self.accuracy {
            Accuracy::AtMost => self.beta_interval()[0],
            Accuracy::AtLeast => self.beta_interval()[1],
            _ => signed_beta(self.pf, self.survival),
        }
    }

    /// The 95 % interval of beta, lower end first; one end is infinite for a bound.
    pub fn beta_interval(&self) -> [f64; 2] {
        [1, 0].map(|end| signed_beta(self.interval[end], self.survival_interval[1 - end]))
    }

    /// The smaller of `pf` and `survival`, to which a target for the error applies.
    pub fn rarer(&self) -> f64 {
        self.pf.min(self.survival)
    }

    /// The coefficient of variation of `pf`, where sampling gave one.
    pub fn cov(&self) -> Option<f64> {
        (self.accuracy == Accuracy::Sampled).then(|| self.standard_error / self.pf)
    }
}

/// The answer for one stratum, given that it occurs.
#[derive(Clone, Debug, PartialEq)]
pub struct StratumEstimate {
    pub probability: RawEstimate,
    pub method: &'static str,
    /// By falling share; empty when no failure or no survivor was seen.
    pub regions: Vec<Region>,
    /// A sample of the failures, with weights that sum to 1; empty when none was seen.
    pub failure_points: Vec<FailurePoint>,
}

/// One way to fail.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    /// Its part of the stratum's pf.
    pub share: f64,
    /// In standard normal space: -alpha times beta.
    pub design_point: Vec<f64>,
    /// A unit vector, positive for resistances.
    pub alpha: Vec<f64>,
    /// Distance of the design point from the origin, negative when the origin fails.
    pub beta: f64,
    /// Whether a search converged here. If not, the point is taken from the samples.
    pub converged: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FailurePoint {
    pub point: Vec<f64>,
    pub weight: f64,
    /// Whether the margin is NaN here.
    pub undefined: bool,
}

/// A reason to doubt an estimate. A `stratum` is an index into the strata given.
#[derive(Clone, Debug, PartialEq)]
pub enum Warning {
    /// The work budget ran out first.
    TargetNotReached { cov: f64, target: f64 },
    /// FORM or SORM used the nearest of these design points only.
    SeveralDesignPoints { stratum: usize, betas: Vec<f64> },
    /// The total by FORM or SORM is not what a quick sample gives.
    DisagreesWithSample { sampled_pf: f64, sampled_cov: f64 },
    /// The sampling error is itself uncertain.
    FewFailures { failures: u64 },
    /// A single sample makes much of the variance.
    UnsteadyError,
    /// Some ways in which a system fails may not have been sampled.
    PartlySearched,
    /// The method follows design points, of which a system of so many components has too many.
    ManyComponents { count: usize },
}

/// Why there is no estimate.
#[derive(Clone, Debug, PartialEq)]
pub enum MethodError {
    Cancelled,
    /// The method needs a design point, and no search converged.
    NoDesignPoint {
        stratum: usize,
    },
    /// For SORM the surface bends too sharply, has an edge, or has too many variables.
    UnusableCurvature {
        stratum: usize,
    },
    /// `samples` is below what the method needs for this many strata.
    TooFewSamples {
        minimum: u64,
    },
}
