//! Putting a question to the engine, and wording what goes wrong.

use crate::engine::analysis::{Appraisal, Assessment, FailureQuestion, Model, appraise};
use crate::eval::operations::rehearsal::{HostMonitor, task_name};
use crate::eval::state::evaluator::Failed;
use crate::units::format_number;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Span};
use crate::engine::analysis::{Analyser, AnalysisError, AnalysisWarning, Monitor};
use crate::engine::graph::Term;
use crate::engine::methods::MethodError;
use crate::eval::operations::estimates::undecided;
use crate::eval::state::evaluator::{Evaluator, Fallible, Phase};

/// Whether an analysis of these terms is to run now. It is not while the script is only being checked.
pub fn is_due(evaluator: &mut Evaluator, terms: &[Term], span: Span) -> Fallible<bool> {
    if terms
        .iter()
        .any(|term| evaluator.model.graph.depends_on_time(*term))
    {
        let problem = "an analysis cannot depend on the time of a curve";
        return evaluator.fail(Diagnostic::error("uncertain-value", span, problem));
    }
    evaluator.note_use(terms);
    let is_running = evaluator.phase == Phase::Running;
    if !is_running {
        evaluator.calls.dependencies_mut().mark_tentative();
    }
    Ok(is_running)
}

pub fn ask<T>(
    evaluator: &mut Evaluator,
    span: Span,
    question: impl FnOnce(&mut Analyser) -> Result<T, AnalysisError>,
) -> Fallible<T> {
    let (answer, warnings) = with_model(evaluator, span, |model, seed, monitor| {
        let mut analyser = Analyser::new(model, seed, monitor);
        (question(&mut analyser), analyser.into_warnings())
    })?;
    warnings
        .into_iter()
        .for_each(|warning| warn(evaluator, warning, span));
    answer.or_else(|error| refuse(evaluator, error, span))
}

/// The answer to a question about failure. It comes with its assessment unless it was found ahead of time.
pub fn appraisal_of(
    evaluator: &mut Evaluator,
    question: FailureQuestion,
    span: Span,
) -> Fallible<(Rc<Appraisal>, Option<Assessment>)> {
    let answer = match evaluator.schedule.answer(question) {
        Some(ready) => ready.map(|appraisal| (appraisal, None)),
        None => with_model(evaluator, span, |model, seed, monitor| {
            appraise(model, seed, monitor, question)
        })?
        .map(|(appraisal, assessment)| (appraisal.into(), Some(assessment))),
    };
    let (appraisal, assessment) = answer.or_else(|error| refuse(evaluator, error, span))?;
    appraisal
        .warnings
        .iter()
        .for_each(|warning| warn(evaluator, warning.clone(), span));
    Ok((appraisal, assessment))
}

/// Runs an analysis now. In a rehearsal, the item has to wait instead.
fn with_model<T>(
    evaluator: &mut Evaluator,
    span: Span,
    run: impl FnOnce(&mut Model, u64, &dyn Monitor) -> T,
) -> Fallible<T> {
    if evaluator.schedule.is_rehearsing() {
        return Err(Failed);
    }
    let host = evaluator.host().clone();
    let monitor = HostMonitor {
        host: &*host,
        task: task_name(evaluator, span),
        part: [0.0, 1.0],
    };
    let (size, seed) = (evaluator.model.graph.len(), evaluator.seed());
    let result = run(&mut evaluator.model, seed, &monitor);
    evaluator
        .budget
        .allow_nodes(evaluator.model.graph.len() - size);
    Ok(result)
}

fn warn(evaluator: &mut Evaluator, warning: AnalysisWarning, span: Span) {
    let (problem, hint) = match warning {
        AnalysisWarning::Undecided => return undecided(evaluator, span),
        AnalysisWarning::HeavyTails => (
            "the tails of this value are too heavy: its mean and sd rest on a few extreme values"
                .into(),
            "trust its fractiles, or bound its variables with `truncated`",
        ),
        AnalysisWarning::MissedValues => (
            "this value has too many rare regions to search, so its mean and sd may miss some"
                .into(),
            "write it as a sum of losses with few variables each, which are searched one by one",
        ),
        AnalysisWarning::MeanNotReached { cov, target } => {
            let [cov, target] = [cov, target].map(|share| format_number(100.0 * share, 2));
            (
                format!("the sampling error of the mean is {cov} %, and {target} % was aimed at"),
                "give more `samples`, or a larger `target_cov`",
            )
        }
    };
    evaluator.report(Diagnostic::warning("doubtful-estimate", span, problem).hint(hint));
}

fn refuse<T>(evaluator: &mut Evaluator, error: AnalysisError, span: Span) -> Fallible<T> {
    let sample_instead = "leave `method` out: the default needs no design point";
    let diagnostic = match error {
        AnalysisError::Method(MethodError::Cancelled) => return evaluator.interrupted(span),
        AnalysisError::Method(MethodError::NoDesignPoint { .. }) => {
            let problem = "the search for a design point did not converge";
            Diagnostic::error("not-converged", span, problem)
                .hint("the limit state may be flat, kinked or discontinuous, or failure impossible")
                .hint(sample_instead)
        }
        AnalysisError::Method(MethodError::UnusableCurvature { .. }) => {
            let problem = "SORM cannot use the curvature at the design point";
            Diagnostic::error("not-converged", span, problem).hint(sample_instead)
        }
        AnalysisError::Method(MethodError::TooFewSamples { minimum }) => {
            let problem = format!("this analysis needs at least {minimum} samples");
            Diagnostic::error("impossible-value", span, problem)
        }
        AnalysisError::AlwaysUndefined => Diagnostic::error(
            "undefined-samples",
            span,
            "this value is undefined in every sample",
        ),
        AnalysisError::TooManyCutSets(count) => {
            let problem =
                format!("there are {count} minimal cut sets, and at most a million are listed");
            Diagnostic::error("limit-exceeded", span, problem)
        }
        AnalysisError::ConditionUnseen => {
            let problem = "the event that is `given` never happens, or is too rare to be found";
            Diagnostic::error("impossible-value", span, problem).hint("a measured value is given as a range, such as `abs(x - 3 m) < 1 cm`, and not with `==`")
        }
        AnalysisError::TooLargeToHold => Diagnostic::error(
            "limit-exceeded",
            span,
            "this event is too large for `holding`",
        ),
        AnalysisError::NoCutSets => {
            let problem = "this event has no cut sets that can be listed";
            let hint =
                "it must rest on `chance` and `choice` alone, and be small enough to be exact";
            Diagnostic::error("uncertain-value", span, problem).hint(hint)
        }
    };
    evaluator.fail(diagnostic)
}
