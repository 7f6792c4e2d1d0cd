//! From an event of the graph to a reliability result.

mod audit;
mod borrowed;
mod cases;
mod components;
mod cut_sets;
mod diagram;
mod failures;
mod influence;
mod limit_state;
mod outcomes;
mod over_time;
mod rare;
mod statistics;
mod weighted;

pub use audit::MAX_BETA_SHIFT;
pub use components::EventNames;
pub use influence::DesignPoint;
pub use over_time::{History, Question};
pub use statistics::Statistics;

use std::rc::Rc;

use super::evaluator::{Evaluator, Fallible, enumerate};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::Term;
use crate::engine::methods::DEFAULT_TARGET_COV;
use crate::engine::methods::Method;
use crate::engine::methods::Warning;
use crate::engine::numeric::beta_of;
use crate::results::{Accuracy, Component, Probability, Provenance, Reliability, Shown};
use crate::syntax::StatementKind;
use crate::units::format_number;
use cases::Cases;

pub const DEFAULT_METHOD: Method = Method::Automatic {
    target_cov: DEFAULT_TARGET_COV,
};

/// The likeliest cut sets that are shown with an exact result.
const SHOWN_CUT_SETS: usize = 5;

/// What an analysis holds besides its fields.
pub enum Analysed {
    /// The script is only being checked.
    Pending,
    Reliability(Found),
    OverTime(Found, Rc<Reliability>, History),
    Statistics(Statistics),
}

/// A reliability result without the details that only a reader needs, and all that they follow from.
pub struct Found {
    pub result: Rc<Reliability>,
    pub design_point: Option<DesignPoint>,
    failure: Term,
    method: Method,
    cases: Cases,
}

impl Analysed {
    pub fn found(&self) -> Option<&Found> {
        match self {
            Analysed::Reliability(found) | Analysed::OverTime(found, ..) => Some(found),
            Analysed::Pending | Analysed::Statistics(_) => None,
        }
    }

    /// As far as it is known without further sampling.
    pub fn shown(&self) -> Option<Shown> {
        match self {
            Analysed::Pending => None,
            Analysed::Reliability(Found { result, .. }) | Analysed::OverTime(_, result, _) => {
                Some(Shown::Reliability(result.clone()))
            }
            Analysed::Statistics(statistics) => Some(Shown::Uncertain(statistics.summary.clone())),
        }
    }
}

impl Evaluator {
    /// Runs an analysis of some terms, unless the script is only being checked.
    fn analyse<T>(
        &mut self,
        terms: &[Term],
        span: Span,
        run: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<Option<T>> {
        if terms.iter().any(|term| self.graph.depends_on_time(*term)) {
            let problem = "an analysis cannot depend on the time of a curve";
            return self.fail(Diagnostic::error("uncertain-value", span, problem));
        }
        self.variables.note_use(&self.graph, terms);
        if !self.runs_analyses {
            self.position.basis.is_tentative = true;
            return Ok(None);
        }
        let size = self.graph.len();
        let result = run(self);
        self.analysis_nodes += self.graph.len() - size;
        result.map(Some)
    }

    pub fn probability_of(&mut self, event: Term, span: Span) -> Fallible<Option<Probability>> {
        self.estimate_probability(event, DEFAULT_METHOD, span)
    }

    pub fn estimate_probability(
        &mut self,
        event: Term,
        method: Method,
        span: Span,
    ) -> Fallible<Option<Probability>> {
        self.analyse(&[event], span, |this| {
            let cases = this.estimate_event(event, method, span)?;
            this.audit(event, &cases, false, span)?;
            this.account_for(&cases, span);
            Ok(cases.total())
        })
    }

    /// The cases are those of the event's first tree, if it has one.
    fn estimate_event(&mut self, event: Term, method: Method, span: Span) -> Fallible<Cases> {
        let events = match self.trees_in(event).first() {
            Some(tree) => self.split_by_outcome(event, tree),
            None => vec![event],
        };
        let mut cases = self.estimate_cases(&events, method, span)?;
        cases.borrowed = self.borrowed(&events, &cases, span);
        Ok(cases)
    }

    pub fn reliability(
        &mut self,
        failure: Term,
        method: Method,
        span: Span,
    ) -> Fallible<Option<Found>> {
        self.analyse(&[failure], span, |this| {
            let cases = this.estimate_event(failure, method, span)?;
            let audit = this.audit(failure, &cases, this.is_listed(span), span)?;
            let mut notes = this.account_for(&cases, span);
            let design_point = this.design_point(failure, &cases, &mut notes);
            let result = Rc::new(Reliability {
                probability: cases.total(),
                method: cases.method().into(),
                evaluations: cases.evaluations(),
                notes,
                variables: design_point
                    .as_ref()
                    .map_or_else(Vec::new, |point| this.influences(failure, point)),
                trees: Vec::new(),
                components: Vec::new(),
                cut_sets: None,
                over_time: None,
                undefined: audit.undefined,
                validity: audit.validity,
            });
            Ok(Found {
                result,
                design_point,
                failure,
                method,
                cases,
            })
        })
    }

    /// A result with its outcomes, components and cut sets, which take further analyses.
    pub fn detailed(&mut self, found: &Found, span: Span) -> Fallible<Reliability> {
        let mut result = (*found.result).clone();
        self.analyse(&[], span, |this| {
            for (index, tree) in this.trees_in(found.failure).iter().enumerate() {
                let own = (index > 0).then(|| {
                    let events = this.split_by_outcome(found.failure, tree);
                    this.estimate_cases(&events, found.method, span)
                });
                result.trees.push(this.tree_result(
                    tree,
                    own.transpose()?.as_ref().unwrap_or(&found.cases),
                    span,
                )?);
            }
            result.components = this
                .components_of(found, span)?
                .into_iter()
                .map(|(_, component)| component)
                .collect();
            if let [diagram] = found.cases.diagrams.as_slice()
                && diagram.levels.len() > 1
            {
                result.cut_sets = this.cut_sets(diagram, SHOWN_CUT_SETS);
            }
            Ok(())
        })?;
        Ok(result)
    }

    pub fn components_of(&mut self, found: &Found, span: Span) -> Fallible<Vec<(Term, Component)>> {
        self.components(found.failure, &found.cases, span)
    }

    /// Whether the analysis at `span` is a declaration of the running script, and so printed in full.
    fn is_listed(&self, span: Span) -> bool {
        self.modules.forcing.last().is_some_and(|&id| {
            let is_imported = self.modules.get(self.modules.binding(id).module).namespace.is_some();
            let statement = &self.modules.statement(id).kind;
            !is_imported && matches!(statement, StatementKind::Declaration(declaration) if declaration.model.span.end == span.end)
        })
    }

    /// Records how an estimate was made, raises its warnings and returns its notes.
    fn account_for(&mut self, cases: &Cases, span: Span) -> Vec<String> {
        let total = cases.total();
        let provenance = Provenance {
            span: self.user_span(span),
            method: cases.method().into(),
            evaluations: cases.evaluations(),
            cov: total.cov,
            accuracy: total.accuracy,
            probability: Some(total.clone()),
        };
        self.position.basis.estimates.push(provenance);
        let mut notes = Vec::new();
        if !cases.borrowed.names.is_empty() {
            let names = enumerate(&cases.borrowed.names, "and");
            notes.push(format!(
                "The accuracy includes that of the estimates which gave {names}."
            ));
        }
        let Some(estimate) = &cases.estimate else {
            return match (total.accuracy, total.pf) {
                (Accuracy::Exact, 0.0) => vec!["Failure is impossible.".into()],
                (Accuracy::Exact, _) if total.beta == f64::NEG_INFINITY => {
                    vec!["Failure is certain.".into()]
                }
                _ => notes,
            };
        };
        notes.extend(estimate.notes.iter().cloned());
        if estimate.warnings.is_empty() && total.cov.is_some_and(|cov| cov > 1.0) {
            let problem = "the sampling error is larger than the estimate";
            let hint = "a likely case saw no failure; take more samples, or leave `method` out";
            self.report(Diagnostic::warning("doubtful-estimate", span, problem).hint(hint));
        }
        for warning in &estimate.warnings {
            let (problem, hint) = describe(warning, total.beta);
            notes.push(format!("Take care: {problem}."));
            self.report(Diagnostic::warning("doubtful-estimate", span, problem).hint(hint));
        }
        notes
    }
}

fn describe(warning: &Warning, beta: f64) -> (String, &'static str) {
    let percent = |share: &f64| format_number(100.0 * share, 2);
    let sample_instead = "leave `method` out: the default samples around every design point";
    match warning {
        Warning::TargetNotReached { cov, target } => (
            format!(
                "the sampling error is {} %, and the target was {} %",
                percent(cov),
                percent(target)
            ),
            "the work allowed ran out; mind the interval",
        ),
        Warning::SeveralDesignPoints { betas, .. } => {
            let betas: Vec<String> = betas
                .iter()
                .take(8)
                .map(|beta| format!("{beta:.2}"))
                .collect();
            let problem = format!(
                "there are several design points, at beta {}, and only the nearest is counted",
                betas.join(", ")
            );
            (problem, sample_instead)
        }
        Warning::DisagreesWithSample {
            sampled_pf,
            sampled_cov,
        } => (
            format!(
                "beta {beta:.2} disagrees with a quick sample, which gives {:.2} (pf {} with {} % sampling error)",
                beta_of(*sampled_pf),
                format_number(*sampled_pf, 2),
                percent(sampled_cov)
            ),
            sample_instead,
        ),
        Warning::FewFailures { failures } => (
            format!("the estimate rests on only {failures} of the samples"),
            "take more samples, or leave `method` out",
        ),
    }
}
