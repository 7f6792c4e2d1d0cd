//! What every step of an analysis works with, and what can go wrong in one.

use crate::engine::methods::{Control, Progress};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::model::Model;
use crate::engine::methods::MethodError;

/// The caller's hold on a running analysis. Any thread may call it.
pub trait Monitor: Sync {
    /// Set when the analysis must stop.
    fn interrupted(&self) -> &AtomicBool;

    /// `done` runs from 0 to 1.
    fn progress(&self, done: f64, evaluations: u64);

    /// Sampling has ended, one way or another.
    fn end_progress(&self);
}

/// Why an analysis has no result.
#[derive(Clone, Debug, PartialEq)]
pub enum AnalysisError {
    Method(MethodError),
    /// The value is undefined in every sample.
    AlwaysUndefined,
    TooManyCutSets(f64),
    /// The condition of a probability is impossible, or was never seen.
    ConditionUnseen,
    /// The event is too large to be worked out for each value of the variables that are held.
    TooLargeToHold,
    /// The event rests on continuous variables, or is too large for a decision diagram.
    NoCutSets,
}

/// A reason to doubt a result, besides those that its method gives.
#[derive(Clone, Debug, PartialEq)]
pub enum AnalysisWarning {
    /// Chances that are only bounds push the result in opposite directions.
    Undecided,
    /// The mean and the standard deviation rest on a few extreme values.
    HeavyTails,
    /// The search for the rare values on which a mean may rest was not complete.
    MissedValues,
    /// The work ran out before a mean had the error that was aimed at.
    MeanNotReached { cov: f64, target: f64 },
}

pub type Answer<T> = Result<T, AnalysisError>;

pub struct Context<'a> {
    pub model: &'a mut Model,
    pub seed: u64,
    pub monitor: &'a dyn Monitor,
    pub warnings: Vec<AnalysisWarning>,
}

impl Context<'_> {
    /// Runs a method, which reports its progress and stops when asked.
    pub fn run_method<T>(
        &mut self,
        method: impl FnOnce(&mut Model, &Control) -> Result<T, MethodError>,
    ) -> Answer<T> {
        let monitor = self.monitor;
        let progress = |Progress {
                            evaluations,
                            expected,
                        }| {
            let done = expected.map_or(0.0, |expected| evaluations as f64 / expected.max(1) as f64);
            monitor.progress(done.min(1.0), evaluations);
        };
        let outcome = method(
            self.model,
            &Control {
                seed: self.seed,
                cancel: monitor.interrupted(),
                progress: &progress,
            },
        );
        monitor.end_progress();
        outcome.map_err(AnalysisError::Method)
    }

    pub fn stop_if_interrupted(&self) -> Answer<()> {
        match self.monitor.interrupted().load(Relaxed) {
            true => Err(AnalysisError::Method(MethodError::Cancelled)),
            false => Ok(()),
        }
    }
}
