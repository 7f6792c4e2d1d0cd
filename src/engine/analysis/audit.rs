//! How much of a result rests on models that were undefined or outside their range of validity.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cases::{Case, Cases, estimate_cases};
use super::context::Context;
use super::failures::Failures;
use super::model::{Condition, Model, Tag};
use crate::engine::findings::Accuracy;
use crate::engine::graph::{Binary, Operation, Term, Unary};
use crate::engine::methods::Method;
use crate::engine::numeric::beta_of;

/// Counting undefined samples as failures may move beta this far before the result is refused.
pub const MAX_BETA_SHIFT: f64 = 0.1;

/// Enough for shares to about one percent.
const FAILURES: f64 = 4000.0;
/// Fewer undefined samples than this were met by luck, and say little of their probability.
const FEW_SAMPLES: u64 = 100;
/// Undefined samples with this share of an approximate pf are taken to be what it approximates.
const EDGE_SHARE: f64 = 0.7;
/// Undefined samples that were not seen are not mentioned below this share of pf.
const NEGLIGIBLE_SHARE: f64 = 1e-4;
/// Following a condition through the branches costs a pass over the graph.
const MAX_TRACED: usize = 64;

#[derive(Clone, Default)]
pub struct Audit {
    pub undefined: Option<UndefinedShare>,
    /// The limits of validity that failures exceed, the most frequent first.
    pub outside: Vec<Breach>,
}

/// A condition, and the share of the failures that break it.
#[derive(Clone)]
pub struct Breach {
    pub tag: Tag,
    pub condition: Arc<Condition>,
    /// The names of the variables that decide it.
    pub variables: Vec<String>,
    pub share: f64,
}

/// The samples for which a model has no answer. They count as failures.
#[derive(Clone)]
pub struct UndefinedShare {
    pub samples: u64,
    pub probability: f64,
    /// The probability is that of breaking the requirements, since the samples were too few.
    pub is_estimated_apart: bool,
    /// The part of the probability that the result does not include.
    pub uncounted: f64,
    /// Beta if they counted as safe instead.
    pub beta_if_safe: f64,
    /// The requirements that they break, the most frequent first.
    pub causes: Vec<Breach>,
    /// The variable that is furthest from its median in them: the likely cause if they break none.
    pub suspect: Option<String>,
}

pub fn audit(context: &mut Context, failure: Term, cases: &Cases) -> Audit {
    let mut audit = audit_of_samples(context.model, failure, cases);
    let total = cases.total();
    let is_approximate = total.accuracy == Accuracy::Approximate;
    let is_rough = |seen: &UndefinedShare| {
        !seen.causes.is_empty() && (is_approximate || (1..FEW_SAMPLES).contains(&seen.samples))
    };
    if cases.system.is_none()
        && audit.undefined.as_ref().map_or(is_approximate, is_rough)
        && let Some((probability, causes)) = broken_requirements(context, failure)
        && (audit.undefined.is_some() || probability >= NEGLIGIBLE_SHARE * total.pf)
    {
        let samples = audit.undefined.as_ref().map_or(0, |seen| seen.samples);
        // An approximation counts them only if its design point lies at their edge.
        let is_left_out = is_approximate && probability < EDGE_SHARE * total.pf;
        let seen = audit.undefined.as_ref().filter(|_| !is_left_out);
        let counted = seen.map_or(0.0, |seen| seen.probability);
        audit.undefined = Some(UndefinedShare {
            samples,
            probability,
            is_estimated_apart: true,
            uncounted: (probability - counted).max(0.0),
            beta_if_safe: seen.map_or(total.beta, |seen| seen.beta_if_safe),
            causes,
            suspect: None,
        });
    }
    audit
}

/// The probability that `failure` is undefined because a requirement is broken, from a sample that
/// aims at the requirements, and those that are broken.
fn broken_requirements(context: &mut Context, failure: Term) -> Option<(f64, Vec<Breach>)> {
    let mut conditions = context.model.conditions_in(failure);
    conditions.retain(|(_, condition)| condition.is_required);
    let graph = &mut context.model.graph;
    let any = conditions.iter().fold(Term::FALSE, |any, (_, condition)| {
        let broken = graph.unary(Unary::Not, condition.holds);
        graph.binary(Binary::Or, any, broken)
    });
    let warnings = context.warnings.len();
    let cases = estimate_cases(context, &[any], Method::Brief { target_cov: 0.05 });
    context.warnings.truncate(warnings);
    let cases = cases
        .ok()
        .filter(|cases| cases.pf() > 0.0 && !cases.total().accuracy.is_bound())?;
    let mut failures = Failures::of(&cases, FAILURES / 4.0);
    // A broken requirement does no harm on a branch that is not taken.
    let margins = failures.values(&context.model.graph, failure);
    for (point, (margin, _)) in failures.0.iter_mut().zip(margins) {
        point.is_undefined = margin.is_nan();
    }
    let undefined = || failures.0.iter().filter(|point| point.is_undefined);
    let share: f64 = undefined().map(|point| point.weight).sum();
    (undefined().count() >= 10).then(|| {
        let causes = breaches(context.model, failure, conditions, &failures);
        (share * cases.pf(), causes)
    })
}

fn audit_of_samples(model: &mut Model, failure: Term, cases: &Cases) -> Audit {
    let conditions = model.conditions_in(failure);
    let probability: f64 = cases.all.iter().map(Case::undefined_pf).sum();
    if conditions.is_empty() && probability == 0.0 {
        return Audit::default();
    }
    let (failures, found) = match &cases.system {
        Some(system) => {
            let elements = system.failures_by_element(model);
            let found = element_breaches(model, &elements);
            (
                Failures(
                    elements
                        .into_iter()
                        .flat_map(|(_, failures)| failures.0)
                        .collect(),
                ),
                found,
            )
        }
        None => {
            let failures = Failures::of(cases, FAILURES);
            let found = breaches(model, failure, conditions, &failures);
            (failures, found)
        }
    };
    let (causes, outside) = found
        .into_iter()
        .partition(|breach| breach.condition.is_required);
    let defined: f64 = cases
        .all
        .iter()
        .map(|case| case.pf() - case.undefined_pf())
        .sum();
    let undefined = (probability > 0.0).then(|| UndefinedShare {
        samples: cases
            .estimate
            .as_ref()
            .map_or(0, |estimate| estimate.total.undefined),
        probability,
        is_estimated_apart: false,
        uncounted: 0.0,
        beta_if_safe: beta_of(if defined > 1e-9 * probability {
            defined.min(1.0)
        } else {
            0.0
        }),
        causes,
        suspect: suspect(model, &failures),
    });
    Audit { undefined, outside }
}

/// One breach for each limit, however many members exceed it. It names the variables of the first.
fn element_breaches(model: &mut Model, elements: &[(Term, Failures)]) -> Vec<Breach> {
    let mut joined: Vec<Breach> = Vec::new();
    for (event, failures) in elements {
        for breach in breaches(model, *event, model.conditions_in(*event), failures) {
            match joined
                .iter_mut()
                .find(|known| known.condition.message == breach.condition.message)
            {
                Some(known) => known.share = (known.share + breach.share).min(1.0),
                None => joined.push(breach),
            }
        }
    }
    joined.sort_by(|first, second| second.share.total_cmp(&first.share));
    joined
}

fn breaches(
    model: &mut Model,
    failure: Term,
    conditions: Vec<(Tag, Arc<Condition>)>,
    failures: &Failures,
) -> Vec<Breach> {
    let broken =
        |(_, condition): &(Tag, Arc<Condition>)| model.graph.unary(Unary::Not, condition.holds);
    let events: Vec<Term> = conditions.iter().map(broken).collect();
    let happenings = failures.happenings(&model.graph, &events);
    let mut breaches = Vec::new();
    for (((tag, condition), event), mut happens) in
        conditions.into_iter().zip(events).zip(happenings)
    {
        if happens.contains(&true) && breaches.len() < MAX_TRACED {
            let where_used = where_used(model, failure, tag, event);
            happens = failures.happenings(&model.graph, &[where_used]).remove(0);
        }
        let share = failures.share(&happens, condition.is_required);
        if share > 0.0 {
            let variables = model.names_in(condition.holds);
            breaches.push(Breach {
                tag,
                condition,
                variables,
                share,
            });
        }
    }
    breaches.sort_by(|first, second| second.share.total_cmp(&first.share));
    breaches
}

/// `event`, but only in samples that take a branch of `root` on which `tag` is marked.
fn where_used(model: &mut Model, root: Term, tag: Tag, event: Term) -> Term {
    let mut within: FxHashMap<Term, Term> = FxHashMap::default();
    for id in model.graph.reachable(&[root]) {
        let node = model.graph.node(id).clone();
        let mut inputs: Vec<Term> = node
            .inputs
            .iter()
            .map(|input| within.get(input).copied().unwrap_or(Term::FALSE))
            .collect();
        match node.operation {
            Operation::Mark(marked) if marked == tag => inputs = vec![event],
            // A requirement has no other branch: its model is used either way.
            Operation::Select
                if node.inputs[2] != Term::NAN && !model.graph.depends_on_time(node.inputs[0]) =>
            {
                inputs = vec![
                    inputs[0],
                    model.graph.select(node.inputs[0], inputs[1], inputs[2]),
                ];
            }
            _ => {}
        }
        let any = inputs.into_iter().fold(Term::FALSE, |any, input| {
            model.graph.binary(Binary::Or, any, input)
        });
        within.insert(Term::Node(id), any);
    }
    within.get(&root).copied().unwrap_or(Term::FALSE)
}

fn suspect(model: &Model, failures: &Failures) -> Option<String> {
    let mut distances: BTreeMap<u32, f64> = Default::default();
    for failure in failures.0.iter().filter(|failure| failure.is_undefined) {
        for (standard, value) in &failure.point {
            *distances.entry(*standard).or_default() += failure.weight * value.abs();
        }
    }
    let furthest = distances
        .into_iter()
        .max_by(|first, second| first.1.total_cmp(&second.1));
    furthest.map(|(standard, _)| model.variables.get(standard).name.clone())
}
