//! Reliability methods, over "a batch of standard normal points in, margins out".
//!
//! `analysis` runs a method. For each stratum `explore` finds the failure regions (with `chains`
//! and `search`), `fit` covers them with a `mixture`, and a `sampler` draws the final sample, whose
//! size `allocation` decides. With many variables, `coverage` also fits `marginals` to the variables
//! that are `alike`, and `recapture` tests the mixture on `witnesses`. `approximation` is FORM and SORM.

mod alike;
mod allocation;
mod analysis;
mod approximation;
mod centres;
mod chains;
mod cluster;
mod coverage;
mod explore;
mod fit;
mod hypercube;
pub mod interval;
mod marginals;
mod mixture;
mod outcome;
mod problem;
mod recapture;
mod regions;
mod sampler;
mod search;
mod survey;
mod tally;
#[cfg(test)]
mod tests;
mod witnesses;

pub use analysis::estimate;
pub use centres::centres_of_mass;
pub use outcome::{
    Estimate, FailurePoint, MethodError, RawEstimate, Region, StratumEstimate, Warning,
};
pub use problem::SECOND;
pub use survey::{Survey, survey};

use crate::engine::findings::Accuracy;
use std::sync::atomic::AtomicBool;

/// The sampling error aimed at when a script names none.
pub const DEFAULT_TARGET_COV: f64 = 0.02;

/// Takes `(points, count, margins)`, with `points[column * count + sample]`, and fills `margins`.
pub type MarginEvaluator<'a> = Box<dyn FnMut(&[f64], usize, &mut [f64]) + 'a>;

/// A margin over independent standard normal variables. Below zero is failure, and so is NaN,
/// which means that the model is undefined there.
pub trait LimitState: Sync {
    /// The number of variables, at least 1.
    fn dimension(&self) -> usize;
    /// Rough nanoseconds per point. It sets the work budget, so it must not be measured.
    fn cost(&self) -> f64;
    /// An evaluator for one thread.
    fn evaluator(&self) -> MarginEvaluator<'_>;
}

/// One of several cases that exclude each other, and how it fails.
pub struct Stratum<'a> {
    pub probability: f64,
    pub limit_state: &'a dyn LimitState,
}

/// A `samples` is the total over all strata; without it, sampling goes on to `target_cov`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Automatic {
        target_cov: f64,
    },
    /// Like `Automatic` for a secondary result: it stops as soon as the target is met.
    Brief {
        target_cov: f64,
    },
    MonteCarlo {
        samples: Option<u64>,
        target_cov: f64,
    },
    LatinHypercube {
        samples: Option<u64>,
        target_cov: f64,
    },
    ImportanceSampling {
        samples: Option<u64>,
        target_cov: f64,
    },
    SubsetSimulation {
        target_cov: f64,
    },
    Form,
    Sorm,
}

impl Method {
    /// The same method with its target for the error multiplied by `factor`.
    pub fn with_target_times(mut self, factor: f64) -> Method {
        if let Some(target) = self.target_mut() {
            *target *= factor;
        }
        self
    }

    /// The sampling error that it aims at. An approximation has none.
    pub fn target(mut self) -> Option<f64> {
        self.target_mut().copied()
    }

    fn target_mut(&mut self) -> Option<&mut f64> {
        match self {
            Method::Automatic { target_cov }
            | Method::Brief { target_cov }
            | Method::SubsetSimulation { target_cov }
            | Method::MonteCarlo { target_cov, .. }
            | Method::LatinHypercube { target_cov, .. }
            | Method::ImportanceSampling { target_cov, .. } => Some(target_cov),
            Method::Form | Method::Sorm => None,
        }
    }
}

/// The seed of an analysis, and the means to cancel it and follow its progress.
pub struct Control<'a> {
    pub seed: u64,
    pub cancel: &'a AtomicBool,
    pub progress: &'a (dyn Fn(Progress) + Sync),
}

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub evaluations: u64,
    /// The evaluations now expected in all, if that is known.
    pub expected: Option<u64>,
}
