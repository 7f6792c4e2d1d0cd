//! What an analysis returns.

use crate::engine::numeric::normal::beta_of;

/// The answer for the whole event and for each stratum.
#[derive(Clone, Debug, PartialEq)]
pub struct Estimate {
    pub total: Probability,
    /// In the order given, each conditional on its stratum.
    pub strata: Vec<StratumEstimate>,
    /// What the result rests on, such as "importance sampling".
    pub method: &'static str,
    /// What was done, in whole sentences.
    pub notes: Vec<String>,
    pub warnings: Vec<Warning>,
}

/// A probability of failure with its uncertainty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probability {
    pub pf: f64,
    /// 1 - pf, with its own digits when pf is near 1.
    pub survival: f64,
    pub basis: Basis,
    /// Of `pf` and of `survival` alike; zero unless the basis is `Sampled`.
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

/// What kind of statement a [`Probability`] makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Sampled,
    /// FORM or SORM: no sampling error, and an unknown error of approximation.
    Approximated,
    /// Nothing was left to estimate.
    Exact,
    /// `pf` is 0, and only the upper end of `interval` says anything.
    NoFailureSeen,
    /// `survival` is 0, and only the upper end of `survival_interval` says anything.
    NoSurvivorSeen,
}

impl Probability {
    /// The reliability index. Where no failure was seen this is its lower bound, and where no
    /// survivor was seen its upper bound.
    pub fn beta(&self) -> f64 {
        match self.basis {
            Basis::NoFailureSeen => self.beta_interval()[0],
            Basis::NoSurvivorSeen => self.beta_interval()[1],
            _ => signed_beta(self.pf, self.survival),
        }
    }

    /// The 95 % interval of beta, lower end first; one end is infinite for a bound.
    pub fn beta_interval(&self) -> [f64; 2] {
        [1, 0].map(|end| signed_beta(self.interval[end], self.survival_interval[1 - end]))
    }

    /// The smaller of `pf` and `survival`, to which a target for the error applies.
    pub(super) fn rarer(&self) -> f64 {
        self.pf.min(self.survival)
    }

    /// The coefficient of variation of `pf`, where sampling gave one.
    pub fn cov(&self) -> Option<f64> {
        (self.basis == Basis::Sampled).then(|| self.standard_error / self.pf)
    }
}

fn signed_beta(pf: f64, survival: f64) -> f64 {
    if pf <= survival {
        beta_of(pf)
    } else {
        -beta_of(survival)
    }
}

/// The answer for one stratum, given that it occurs.
#[derive(Clone, Debug, PartialEq)]
pub struct StratumEstimate {
    pub probability: Probability,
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
}

/// Why there is no estimate.
#[derive(Clone, Debug, PartialEq)]
pub enum Failure {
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
