//! The questions that can be asked of a model.

use super::audit::{Audit, audit};
use super::cases::{Cases, estimate_cases, estimate_event};
use super::components::measure_components;
use super::context::AnalysisError;
use super::context::{AnalysisWarning, Answer, Context, Monitor};
use super::diagram::{all_cut_sets, likeliest_cut_sets};
use super::fragility::fragility;
use super::influence::{DesignPoint, Sensitivity, design_point, sensitivities};
use super::input_error::mean_error;
use super::model::Model;
use super::outcomes::{reported_trees, split_by_outcome, tree_result};
use super::over_time::FailureHistory;
use super::statistics::{Sampling, Statistics, statistics};
use super::system::{HeldEstimate, probability_holding};
use crate::engine::findings::{Component, CutSet, CutSets, Probability, Ranking, TreeResult};
use crate::engine::graph::Term;
use crate::engine::methods::{DEFAULT_TARGET_COV, Method, Warning};

pub const DEFAULT_METHOD: Method = Method::Automatic {
    target_cov: DEFAULT_TARGET_COV,
};
/// The likeliest cut sets that are shown with an exact result.
const SHOWN_CUT_SETS: usize = 5;

pub struct Analyser<'a> {
    context: Context<'a>,
}

/// The probability of an event, and all that further questions about the event start from.
pub struct Assessment {
    failure: Term,
    method: Method,
    cases: Cases,
}

/// The parts of a failure, which take further analyses to find.
pub struct Breakdown {
    pub trees: Vec<TreeResult>,
    pub components: Vec<Component>,
    pub cut_sets: Option<CutSets>,
}

impl Assessment {
    pub(super) fn of(context: &mut Context, failure: Term, method: Method) -> Answer<Assessment> {
        let cases = estimate_event(context, failure, method)?;
        Ok(Assessment {
            failure,
            method,
            cases,
        })
    }

    pub fn probability(&self) -> Probability {
        self.cases.total()
    }

    /// A few words, such as "importance sampling".
    pub fn method(&self) -> &'static str {
        self.cases.method()
    }

    pub fn evaluations(&self) -> u64 {
        self.cases.evaluations()
    }

    /// What the method did, and its warnings. `None` if nothing had to be estimated.
    pub fn remarks(&self) -> Option<(&[String], &[Warning])> {
        let estimate = self.cases.estimate.as_ref()?;
        Some((&estimate.notes, &estimate.warnings))
    }

    /// The chances whose probabilities are themselves estimates.
    pub fn estimated_inputs(&self) -> &[String] {
        &self.cases.input_error.names
    }

    /// Empty unless the event is a system.
    pub fn ranking(&self, model: &Model) -> Ranking {
        self.cases
            .system
            .as_ref()
            .map(|system| system.ranking(model))
            .unwrap_or_default()
    }

    /// The most likely failure point. Remarks on it are added to `notes`.
    pub fn design_point(&self, model: &Model, notes: &mut Vec<String>) -> Option<DesignPoint> {
        design_point(model, self.failure, &self.cases, notes)
    }

    /// The continuous variables, the most influential first.
    pub fn sensitivities(&self, model: &Model, point: &DesignPoint) -> Vec<Sensitivity> {
        sensitivities(model, self.failure, point)
    }
}

impl<'a> Analyser<'a> {
    pub fn new(model: &'a mut Model, seed: u64, monitor: &'a dyn Monitor) -> Self {
        Self {
            context: Context {
                model,
                seed,
                monitor,
                warnings: Vec::new(),
            },
        }
    }

    /// Those of all questions so far, in the order in which they arose.
    pub fn into_warnings(self) -> Vec<AnalysisWarning> {
        self.context.warnings
    }

    pub fn assess(&mut self, failure: Term, method: Method) -> Answer<Assessment> {
        Assessment::of(&mut self.context, failure, method)
    }

    /// How much of a result rests on models that were undefined or outside their range of validity.
    pub fn audit(&mut self, assessment: &Assessment) -> Audit {
        audit(&mut self.context, assessment.failure, &assessment.cases)
    }

    pub fn break_down(&mut self, assessment: &Assessment) -> Answer<Breakdown> {
        let Assessment {
            failure,
            method,
            cases,
        } = assessment;
        let context = &mut self.context;
        let mut trees = Vec::new();
        for (index, tree) in reported_trees(context.model, *failure).iter().enumerate() {
            // The assessment's own cases are those of the first tree.
            let own = (index > 0).then(|| {
                let events = split_by_outcome(context.model, *failure, tree);
                estimate_cases(context, &events, *method)
            });
            trees.push(tree_result(
                context,
                tree,
                own.transpose()?.as_ref().unwrap_or(cases),
            )?);
        }
        let components = self.components(assessment)?.into_iter();
        Ok(Breakdown {
            trees,
            components: components.map(|(_, component)| component).collect(),
            cut_sets: match cases.diagrams.as_slice() {
                [diagram] if diagram.levels.len() > 1 => {
                    likeliest_cut_sets(&self.context, diagram, SHOWN_CUT_SETS)
                }
                _ => None,
            },
        })
    }

    /// The components of a failure with their events, the most critical first.
    pub fn components(&mut self, assessment: &Assessment) -> Answer<Vec<(Term, Component)>> {
        measure_components(&mut self.context, assessment.failure, &assessment.cases)
    }

    /// The probability of an event as a term of the variables `held`, which must be ascending.
    pub fn probability_holding(
        &mut self,
        event: Term,
        held: &[u32],
        target_cov: f64,
    ) -> Answer<HeldEstimate> {
        if let [only] = held
            && self
                .context
                .model
                .variables
                .get(*only)
                .forms
                .iter()
                .all(|form| form.is_continuous())
        {
            return fragility(&mut self.context, event, *only, target_cov);
        }
        let found = self.context.run_method(|model, control| {
            probability_holding(model, event, held, target_cov, control)
        })?;
        found.ok_or(AnalysisError::TooLargeToHold)
    }

    /// The minimal cut sets of an event, the likeliest first.
    pub fn cut_sets(&mut self, event: Term) -> Answer<Vec<CutSet>> {
        all_cut_sets(&mut self.context, event)
    }

    pub fn statistics(&mut self, value: Term, sampling: Sampling) -> Answer<Statistics> {
        statistics(&mut self.context, value, sampling)
    }

    /// What the estimates that went into a value add to the standard error of its mean.
    pub fn input_error_of_mean(&mut self, value: Term) -> Answer<f64> {
        mean_error(&mut self.context, value)
    }

    /// Starts a history from the assessment of failing by `until`. The caller then extends it for
    /// as long as it has a [`FailureHistory::next_end`].
    pub fn begin_history(
        &self,
        assessment: &Assessment,
        failure_time: Term,
        until: f64,
    ) -> FailureHistory {
        FailureHistory::begin(
            self.context.model,
            &assessment.cases,
            assessment.method,
            failure_time,
            until,
        )
    }

    /// Adds an earlier stage. `failure` is the event of failing by `end`.
    pub fn extend_history(
        &mut self,
        history: &mut FailureHistory,
        failure: Term,
        end: f64,
    ) -> Answer<()> {
        history.extend(&mut self.context, failure, end)
    }
}
