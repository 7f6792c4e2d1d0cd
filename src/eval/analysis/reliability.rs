//! Questions about failure. Each gives `None` while the script is only being checked.

use super::ask::appraisal_of;
use crate::engine::analysis::{Appraisal, FailureQuestion};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::rc::Rc;

use super::ask::{ask, is_due};
use super::audit::{Listing, audited};
use super::inputs::{refuse_bounded_chances, warn_of_inner_probability};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::analysis::{Assessment, DEFAULT_METHOD, Sensitivity};
use crate::engine::findings::{Accuracy, Component, CutSet, Probability};
use crate::engine::graph::Term;
use crate::engine::methods::{Method, Warning};
use crate::engine::numeric::beta_of;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::Shape;
use crate::eval::value::analysed::{Analysed, ReliabilityAnalysis};
use crate::eval::value::describe::enumerate;
use crate::results::{Influence, Provenance, Quantity, Reliability};
use crate::syntax::StatementKind;
use crate::units::format_number;

pub struct Question<'a> {
    /// Makes the event of failing within a given time.
    pub fails_within: &'a mut dyn FnMut(&mut Evaluator, f64) -> Fallible<Term>,
    pub failure_time: Term,
    pub until: f64,
    pub target: Option<f64>,
    pub method: Method,
}

pub fn probability_of(
    evaluator: &mut Evaluator,
    event: Term,
    span: Span,
) -> Fallible<Option<Probability>> {
    estimate_probability(evaluator, [event, Term::TRUE], DEFAULT_METHOD, span)
}

pub fn estimate_probability(
    evaluator: &mut Evaluator,
    [failure, given]: [Term; 2],
    method: Method,
    span: Span,
) -> Fallible<Option<Probability>> {
    if !is_due(evaluator, &[failure, given], span)? {
        return Ok(None);
    }
    let (appraisal, _) = assess(
        evaluator,
        FailureQuestion {
            failure,
            given,
            method,
            asks_why: false,
        },
        span,
    )?;
    audited(evaluator, &appraisal, Listing::NumberOnly, span)?;
    account_for(evaluator, &appraisal, span);
    Ok(Some(appraisal.probability.clone()))
}

fn assess(
    evaluator: &mut Evaluator,
    question: FailureQuestion,
    span: Span,
) -> Fallible<(Rc<Appraisal>, Option<Assessment>)> {
    let event = question.failure;
    // A comparison with a probability has left a certain event, which says nothing of its origin.
    let compared = evaluator.calls.dependencies().compared_probability();
    warn_of_inner_probability(
        evaluator,
        event,
        compared.filter(|_| event.node().is_none()),
        span,
    );
    appraisal_of(evaluator, question, span)
}

pub fn reliability_of(
    evaluator: &mut Evaluator,
    [failure, given]: [Term; 2],
    method: Method,
    span: Span,
) -> Fallible<Option<ReliabilityAnalysis>> {
    if !is_due(evaluator, &[failure, given], span)? {
        return Ok(None);
    }
    let question = FailureQuestion {
        failure,
        given,
        method,
        asks_why: true,
    };
    let (appraisal, assessment) = assess(evaluator, question, span)?;
    let (undefined, validity) = audited(evaluator, &appraisal, listing(evaluator, span), span)?;
    let mut notes = account_for(evaluator, &appraisal, span);
    notes.extend_from_slice(&appraisal.design_notes);
    let (design_point, sensitivities) = (
        appraisal.design_point.clone(),
        appraisal.sensitivities.iter().cloned(),
    );
    let (numbers, variables): (Vec<u32>, Vec<Influence>) = sensitivities
        .filter_map(|each| Some((each.variable, influence(evaluator, each)?)))
        .unzip();
    let places: FxHashMap<u32, usize> = numbers.into_iter().zip(0..).collect();
    let alike = design_point
        .iter()
        .flat_map(|point| &point.alike)
        .filter_map(|group| {
            let example = variables[*places.get(&group.example)?].clone();
            Some((
                Influence {
                    name: group.name.clone(),
                    alpha: group.alpha,
                    ..example
                },
                group.count,
            ))
        });
    let mut alike_variables: Vec<(Influence, usize)> = alike.collect();
    alike_variables.sort_by(|first, second| second.0.alpha.abs().total_cmp(&first.0.alpha.abs()));
    let result = Rc::new(Reliability {
        probability: appraisal.probability.clone(),
        method: appraisal.method.into(),
        evaluations: appraisal.evaluations,
        notes,
        variables,
        alike_variables,
        ranking: appraisal.ranking.clone(),
        trees: Vec::new(),
        components: Vec::new(),
        cut_sets: None,
        over_time: None,
        undefined,
        validity,
    });
    Ok(Some(ReliabilityAnalysis {
        result,
        design_point,
        question,
        assessment: assessment.map(OnceCell::from).unwrap_or_default(),
    }))
}

fn influence(evaluator: &Evaluator, sensitivity: Sensitivity) -> Option<Influence> {
    let distribution = evaluator.source_map.distribution(sensitivity.term)?;
    let Shape::Continuous(_, unit) = &distribution.shape else {
        return None;
    };
    let quantity = |value| Quantity::new(value, unit.clone());
    Some(Influence {
        name: sensitivity.name,
        alpha: sensitivity.alpha,
        design_value: quantity(sensitivity.design_value),
        median: quantity(sensitivity.median),
        distribution: distribution.description.clone(),
    })
}

/// What further questions about an analysis start from. The same seed gives it again.
fn assessment_of<'a>(
    evaluator: &mut Evaluator,
    found: &'a ReliabilityAnalysis,
    span: Span,
) -> Fallible<&'a Assessment> {
    if let Some(assessment) = found.assessment.get() {
        return Ok(assessment);
    }
    let FailureQuestion {
        failure, method, ..
    } = found.question;
    let assessment = ask(evaluator, span, |analyser| analyser.assess(failure, method))?;
    Ok(found.assessment.get_or_init(|| assessment))
}

/// A result with its outcomes, components and cut sets, which take further analyses.
pub fn detailed(
    evaluator: &mut Evaluator,
    found: &ReliabilityAnalysis,
    span: Span,
) -> Fallible<Reliability> {
    let result = (*found.result).clone();
    if !is_due(evaluator, &[], span)? || found.question.given != Term::TRUE {
        return Ok(result);
    }
    let assessment = assessment_of(evaluator, found, span)?;
    let parts = ask(evaluator, span, |analyser| analyser.break_down(assessment))?;
    Ok(Reliability {
        trees: parts.trees,
        components: parts.components,
        cut_sets: parts.cut_sets,
        ..result
    })
}

pub fn components_of(
    evaluator: &mut Evaluator,
    found: &ReliabilityAnalysis,
    span: Span,
) -> Fallible<Vec<(Term, Component)>> {
    if found.question.given != Term::TRUE {
        let problem = "an analysis with `given` has no importances";
        return evaluator.fail(
            Diagnostic::error("impossible-value", span, problem)
                .hint("ask for those of `failure and condition`"),
        );
    }
    let assessment = assessment_of(evaluator, found, span)?;
    ask(evaluator, span, |analyser| analyser.components(assessment))
}

pub fn all_cut_sets(
    evaluator: &mut Evaluator,
    event: Term,
    span: Span,
) -> Fallible<Option<Vec<CutSet>>> {
    refuse_bounded_chances(evaluator, event, span);
    is_due(evaluator, &[event], span)?
        .then(|| ask(evaluator, span, |analyser| analyser.cut_sets(event)))
        .transpose()
}

pub fn reliability_over_time(
    evaluator: &mut Evaluator,
    question: Question,
    span: Span,
) -> Fallible<Option<Analysed>> {
    let failure = (question.fails_within)(evaluator, question.until)?;
    let Some(found) = reliability_of(evaluator, [failure, Term::TRUE], question.method, span)?
    else {
        return Ok(None);
    };
    let mut result = detailed(evaluator, &found, span)?;
    let assessment = assessment_of(evaluator, &found, span)?;
    let mut history = ask(evaluator, span, |analyser| {
        Ok(analyser.begin_history(assessment, question.failure_time, question.until))
    })?;
    while let Some(end) = history.next_end() {
        let failure = (question.fails_within)(evaluator, end)?;
        evaluator.note_use(&[failure]);
        ask(evaluator, span, |analyser| {
            analyser.extend_history(&mut history, failure, end)
        })?;
    }
    result.evaluations += history.evaluations();
    result.over_time = Some(history.summary(question.target, &mut result.notes));
    Ok(Some(Analysed::OverTime(found, result.into(), history)))
}

/// An analysis that is a declaration of the running script is printed in full.
fn listing(evaluator: &Evaluator, span: Span) -> Listing {
    let program = &evaluator.program;
    let is_declared = program.forcing().last().is_some_and(|&id| {
        let is_imported = program
            .module(program.global(id).module)
            .namespace
            .is_some();
        let StatementKind::Declaration(declaration) = &program.statement(id).kind else {
            return false;
        };
        !is_imported && declaration.model.span.end == span.end
    });
    if is_declared {
        Listing::Full
    } else {
        Listing::NumberOnly
    }
}

/// Records how an estimate was made, raises its warnings and returns its notes.
fn account_for(evaluator: &mut Evaluator, appraisal: &Appraisal, span: Span) -> Vec<String> {
    let total = appraisal.probability.clone();
    let provenance = Provenance {
        span: evaluator.user_span(span),
        method: appraisal.method.into(),
        evaluations: appraisal.evaluations,
        cov: total.cov,
        accuracy: total.accuracy,
        probability: Some(total.clone()),
    };
    evaluator.calls.dependencies_mut().add(provenance);
    let mut notes = Vec::new();
    if !appraisal.estimated_inputs.is_empty() {
        let names = enumerate(&appraisal.estimated_inputs, "and");
        notes.push(format!(
            "The accuracy includes that of the estimates which gave {names}."
        ));
    }
    let Some((remarks, warnings)) = &appraisal.remarks else {
        return match (total.accuracy, total.pf) {
            (Accuracy::Exact, 0.0) => vec!["Failure is impossible.".into()],
            (Accuracy::Exact, _) if total.beta == f64::NEG_INFINITY => {
                vec!["Failure is certain.".into()]
            }
            _ => notes,
        };
    };
    notes.extend_from_slice(remarks);
    if warnings.is_empty() && total.cov.is_some_and(|cov| cov > 1.0) {
        let problem = "the sampling error is larger than the estimate";
        let hint = "a likely case saw no failure; take more samples, or leave `method` out";
        evaluator.report(Diagnostic::warning("doubtful-estimate", span, problem).hint(hint));
    }
    for warning in warnings {
        let (problem, hint) = describe(warning, total.beta);
        notes.push(format!("Take care: {problem}."));
        evaluator.report(Diagnostic::warning("doubtful-estimate", span, problem).hint(hint));
    }
    notes
}

pub fn describe(warning: &Warning, beta: f64) -> (String, &'static str) {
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
        Warning::UnsteadyError => (
            "a few samples decide the estimate, so its error may be much larger than stated".into(),
            "compare with `method = subset_simulation()`, or with another seed",
        ),
        Warning::PartlySearched => (
            "there are more ways to fail than the search could cover, so pf may be much too low"
                .into(),
            "mind the upper end of the interval; write a system with `any`, `all` or `at_least`, or compare with `method = monte_carlo()`",
        ),
        Warning::ManyComponents { count } => (
            format!("this is a system of {count} components, of which this method may miss most"),
            "leave `method` out: the default takes each component by itself",
        ),
        Warning::FewFailures { failures } => (
            format!("the estimate rests on only {failures} of the samples"),
            "take more samples, or leave `method` out",
        ),
    }
}
