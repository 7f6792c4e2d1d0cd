//! What the result of an analysis holds besides its fields, and which analyses a value rests on.

use crate::engine::analysis::FailureQuestion;
use std::cell::OnceCell;
use std::num::NonZeroU16;
use std::rc::Rc;

use super::extend_unique;
use crate::diagnostic::Span;
use crate::engine::analysis::{Assessment, DesignPoint, FailureHistory, Statistics};
use crate::results::{Provenance, Reliability, Shown, Summary};

pub enum Analysed {
    /// The script is only being checked.
    Pending,
    Reliability(ReliabilityAnalysis),
    OverTime(ReliabilityAnalysis, Rc<Reliability>, FailureHistory),
    Statistics(Statistics, Summary),
}

/// A reliability result without the details that only a reader needs, and all that they follow from.
pub struct ReliabilityAnalysis {
    pub result: Rc<Reliability>,
    pub design_point: Option<DesignPoint>,
    pub question: FailureQuestion,
    /// Empty if the analysis ran beside others, until its parts are asked for.
    pub assessment: OnceCell<Assessment>,
}

/// The analyses that a value rests on.
#[derive(Clone, Default)]
pub struct AnalysisDependencies {
    estimates: Vec<Provenance>,
    is_tentative: bool,
    /// It rests on an analysis that is printed in full, and so is not among `estimates`.
    is_listed: bool,
    is_undecided: bool,
    close_calls: Vec<CloseCall>,
    compared_probability: Option<NonZeroU16>,
}

/// A comparison whose limit lies within the 95 % interval of an estimate.
#[derive(Clone, PartialEq)]
pub struct CloseCall {
    pub span: Span,
    /// The interval and the limit, in words.
    pub interval: Rc<str>,
}

/// The state that [`AnalysisDependencies::roll_back`] returns to.
pub struct Checkpoint {
    estimates: usize,
    close_calls: usize,
    is_undecided: bool,
}

impl Analysed {
    pub fn reliability(&self) -> Option<&ReliabilityAnalysis> {
        match self {
            Analysed::Reliability(found) | Analysed::OverTime(found, ..) => Some(found),
            Analysed::Pending | Analysed::Statistics(..) => None,
        }
    }

    /// As far as it is known without further sampling.
    pub fn shown(&self) -> Option<Shown> {
        match self {
            Analysed::Pending => None,
            Analysed::Reliability(ReliabilityAnalysis { result, .. })
            | Analysed::OverTime(_, result, _) => Some(Shown::Reliability(result.clone())),
            Analysed::Statistics(_, summary) => Some(Shown::Uncertain(summary.clone())),
        }
    }
}

impl AnalysisDependencies {
    pub fn include(&mut self, other: &AnalysisDependencies) {
        self.is_tentative |= other.is_tentative;
        self.is_undecided |= other.is_undecided;
        extend_unique(&mut self.estimates, &other.estimates);
        self.is_listed |= other.is_listed;
        extend_unique(&mut self.close_calls, &other.close_calls);
        self.note_compared(other.compared_probability);
    }

    /// Whether there is any analysis.
    pub fn is_result(&self) -> bool {
        self.is_listed || !self.estimates.is_empty()
    }

    pub fn estimates(&self) -> &[Provenance] {
        &self.estimates
    }

    pub fn add(&mut self, estimate: Provenance) {
        self.estimates.push(estimate);
    }

    pub fn take_estimates(&mut self) -> Vec<Provenance> {
        std::mem::take(&mut self.estimates)
    }

    /// Whether an analysis was skipped, so that the value must be worked out again in a real run.
    pub fn is_tentative(&self) -> bool {
        self.is_tentative
    }

    pub fn mark_tentative(&mut self) {
        self.is_tentative = true;
    }

    /// Whether the value rests on a bound that leaves it open.
    pub fn is_undecided(&self) -> bool {
        self.is_undecided
    }

    pub fn mark_undecided(&mut self) {
        self.is_undecided = true;
    }

    /// In the order in which they were made.
    pub fn close_calls(&self) -> &[CloseCall] {
        &self.close_calls
    }

    pub fn add_close_call(&mut self, call: CloseCall) {
        self.close_calls.push(call);
    }

    /// The latest probability that was compared with a certain number.
    pub fn compared_probability(&self) -> Option<NonZeroU16> {
        self.compared_probability
    }

    pub fn note_compared(&mut self, probability: Option<NonZeroU16>) {
        self.compared_probability = self.compared_probability.max(probability);
    }

    /// The analysis is printed in full, so lines that use it need not repeat how it was made, unless
    /// it gives only bounds.
    pub fn mark_listed(&mut self) {
        self.is_listed = self.is_result();
        self.estimates
            .retain(|estimate| estimate.accuracy.is_bound());
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            estimates: self.estimates.len(),
            close_calls: self.close_calls.len(),
            is_undecided: self.is_undecided,
        }
    }

    /// Returns the estimates that were added since.
    pub fn roll_back(&mut self, checkpoint: Checkpoint) -> Vec<Provenance> {
        self.is_undecided = checkpoint.is_undecided;
        self.close_calls.truncate(checkpoint.close_calls);
        self.estimates.split_off(checkpoint.estimates)
    }
}
