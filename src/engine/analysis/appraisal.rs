//! One question about failure, and its answer as plain data. Many can be answered side by side.

use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::analyser::{Analyser, Assessment};
use super::audit::Audit;
use super::context::{AnalysisError, AnalysisWarning, Answer, Monitor};
use super::influence::{DesignPoint, Sensitivity};
use super::model::Model;
use crate::engine::findings::{Accuracy, Probability, Ranking};
use crate::engine::graph::{Binary, Term, Unary};
use crate::engine::methods::{Method, Warning};
use crate::engine::numeric::{beta_of, normal::pf_of};

#[derive(Clone, Copy, PartialEq)]
pub struct FailureQuestion {
    pub failure: Term,
    /// What is known to happen.
    pub given: Term,
    pub method: Method,
    /// Whether the design point and the ranking are wanted too.
    pub asks_why: bool,
}

#[derive(Clone)]
pub struct Appraisal {
    pub probability: Probability,
    /// A few words, such as "importance sampling".
    pub method: &'static str,
    pub evaluations: u64,
    /// What the method did, and its warnings. `None` if nothing had to be estimated.
    pub remarks: Option<(Vec<String>, Vec<Warning>)>,
    /// The chances whose probabilities are themselves estimates.
    pub estimated_inputs: Vec<String>,
    pub audit: Audit,
    pub design_point: Option<DesignPoint>,
    pub design_notes: Vec<String>,
    pub sensitivities: Vec<Sensitivity>,
    pub ranking: Ranking,
    pub warnings: Vec<AnalysisWarning>,
}

/// Answers a question. The assessment is that of the failure together with what is given.
pub fn appraise(
    model: &mut Model,
    seed: u64,
    monitor: &dyn Monitor,
    question: FailureQuestion,
) -> Answer<(Appraisal, Assessment)> {
    let FailureQuestion { failure, given, .. } = question;
    let is_conditional = given != Term::TRUE;
    let method =
        question
            .method
            .with_target_times(if is_conditional { FRAC_1_SQRT_2 } else { 1.0 });
    let joint = model.graph.binary(Binary::And, given, failure);
    let survives = is_conditional.then(|| {
        let survives = model.graph.unary(Unary::Not, failure);
        model.graph.binary(Binary::And, given, survives)
    });
    let mut analyser = Analyser::new(model, seed, monitor);
    let assessment = analyser.assess(joint, method)?;
    let rest = survives
        .map(|survives| analyser.assess(survives, method))
        .transpose()?;
    let mut appraisal = Appraisal {
        probability: assessment.probability(),
        method: assessment.method(),
        evaluations: assessment.evaluations(),
        remarks: assessment
            .remarks()
            .map(|(notes, warnings)| (notes.to_vec(), warnings.to_vec())),
        estimated_inputs: assessment.estimated_inputs().to_vec(),
        audit: analyser.audit(&assessment),
        design_point: None,
        design_notes: Vec::new(),
        sensitivities: Vec::new(),
        ranking: Ranking::default(),
        warnings: analyser.into_warnings(),
    };
    if question.asks_why {
        appraisal.design_point = assessment.design_point(model, &mut appraisal.design_notes);
        appraisal.sensitivities.extend(
            appraisal
                .design_point
                .iter()
                .flat_map(|point| assessment.sensitivities(model, point)),
        );
        appraisal.ranking = assessment.ranking(model);
    }
    if let Some(rest) = rest {
        appraisal.condition_on(&rest)?;
    }
    Ok((appraisal, assessment))
}

impl Appraisal {
    /// `rest` is the assessment of the condition together with survival.
    fn condition_on(&mut self, rest: &Assessment) -> Answer<()> {
        let (joint, other) = (self.probability.clone(), rest.probability());
        self.probability = share_of(&joint, &other).ok_or(AnalysisError::ConditionUnseen)?;
        self.evaluations += rest.evaluations();
        if let Some((_, warnings)) = rest.remarks() {
            self.method = if self.remarks.is_none() {
                rest.method()
            } else {
                self.method
            };
            self.remarks
                .get_or_insert_default()
                .1
                .extend_from_slice(warnings);
        }
        let condition = joint.pf + other.pf;
        if let Some(undefined) = &mut self.audit.undefined {
            undefined.probability /= condition;
            undefined.uncounted /= condition;
            undefined.beta_if_safe = beta_of((pf_of(undefined.beta_if_safe) / condition).min(1.0));
        }
        let note = "The alphas and design values are those of the failures in which the given event happens too.";
        self.design_notes
            .extend(self.design_point.is_some().then(|| note.into()));
        Ok(())
    }
}

/// `own / (own + other)`, with the errors of both. `None` if neither is known to happen.
fn share_of(own: &Probability, other: &Probability) -> Option<Probability> {
    let is_seen = |each: &Probability| each.pf > 0.0 && each.accuracy != Accuracy::AtMost;
    (is_seen(own) || is_seen(other)).then_some(())?;
    let (pf, survival) = (own.pf / (own.pf + other.pf), other.pf / (own.pf + other.pf));
    let is_either = |accuracy| own.accuracy == accuracy || other.accuracy == accuracy;
    // The errors add up in the logarithm of the odds.
    let reach = |each: &Probability, end: usize| {
        each.pf_interval
            .map_or(0.0, |ends| (ends[end] / each.pf).ln())
    };
    let end = |end: usize, sign: f64| {
        1.0 / (1.0 + survival / pf * libm::exp(sign * reach(own, end).hypot(reach(other, 1 - end))))
    };
    let exact = Probability::exact(pf, survival);
    Some(match (own.accuracy, other.accuracy) {
        _ if own.pf == 0.0 || other.pf == 0.0 => exact,
        _ if is_either(Accuracy::Approximate) => Probability {
            accuracy: Accuracy::Approximate,
            ..exact
        },
        (Accuracy::Exact, Accuracy::Exact) => exact,
        (Accuracy::AtMost, _) => {
            Probability::within(end(1, -1.0), Accuracy::AtMost, 0.0, [0.0, end(1, -1.0)])
        }
        (_, Accuracy::AtMost) => {
            Probability::within(end(0, 1.0), Accuracy::AtLeast, 0.0, [end(0, 1.0), 1.0])
        }
        _ => {
            let error = pf * survival * own.cov.unwrap_or(0.0).hypot(other.cov.unwrap_or(0.0));
            Probability::within(pf, Accuracy::Sampled, error, [end(0, 1.0), end(1, -1.0)])
        }
    })
}

/// Passes on only the wish to stop, since a list of analyses reports its progress as one.
struct Silenced<'a>(&'a dyn Monitor);

impl Monitor for Silenced<'_> {
    fn interrupted(&self) -> &AtomicBool {
        self.0.interrupted()
    }

    fn progress(&self, _: f64, _: u64) {}

    fn end_progress(&self) {}
}

/// Answers independent questions on all threads, with the digits that each has by itself. An
/// analysis adds to its model's graph, so each thread works on a copy.
pub fn appraise_all(
    model: &Model,
    seed: u64,
    monitor: &dyn Monitor,
    questions: &[FailureQuestion],
) -> Vec<Answer<Appraisal>> {
    let (next, evaluations) = (AtomicUsize::new(0), AtomicU64::new(0));
    let work = |_| {
        let (mut own, mut answers) = (None, Vec::new());
        loop {
            let index = next.fetch_add(1, Relaxed);
            let Some(question) = questions.get(index) else {
                return answers;
            };
            let answer = appraise(
                own.get_or_insert_with(|| model.clone()),
                seed,
                &Silenced(monitor),
                *question,
            );
            let added = answer
                .as_ref()
                .map_or(0, |(appraisal, _)| appraisal.evaluations);
            monitor.progress(
                index as f64 / questions.len() as f64,
                evaluations.fetch_add(added, Relaxed) + added,
            );
            answers.push((index, answer.map(|(appraisal, _)| appraisal)));
        }
    };
    let mut answers: Vec<_> = (0..rayon::current_num_threads())
        .into_par_iter()
        .flat_map_iter(work)
        .collect();
    answers.sort_unstable_by_key(|(index, _)| *index);
    answers.into_iter().map(|(_, answer)| answer).collect()
}
