//! The probability that a system of many components fails.
//!
//! `formula` reads the gates of an event, and `opening` those that hide in a comparison. `plan`
//! orders the variables. `classes` searches each kind of element alone, and `aiming` passes what it
//! finds up the plan. `estimate` then has `sample` carry the plan out, and `trace` draws failures
//! from it, on which `ranking` counts.

mod aiming;
mod batch;
mod classes;
mod common;
mod counts;
mod estimate;
mod formula;
mod held;
mod opening;
mod plan;
mod proposal;
mod ranking;
mod sample;
mod shares;
#[cfg(test)]
mod tests;
mod trace;

pub use held::{HeldEstimate, probability_holding};
pub use opening::{Opened, counted};
pub use shares::SystemFindings;

use rustc_hash::FxHashMap;

use super::model::Model;
use crate::engine::findings::Accuracy;
use crate::engine::graph::{Binary, NodeId, Term};
use crate::engine::methods::{
    Control, Estimate, Method, MethodError, RawEstimate, SECOND, Warning, interval,
};
use crate::engine::numeric::Stream;
use crate::engine::random::Variables;
use aiming::Aiming;
use classes::Classes;
use estimate::{Estimator, Goal};
use formula::{Reader, Structure};
use plan::{Planner, Step, StepKind};

/// With fewer components or variables, one search of the whole event covers all its ways to fail.
const MIN_COMPONENTS: usize = 3;
const MIN_VARIABLES: usize = 5;
/// The same where the components have no variables of their own.
const MIN_WITH_SHARED_VARIABLES: usize = 10;
/// Or the chances whose combinations are too many to estimate one by one.
const MIN_CHANCES: usize = 7;
/// A fault tree with fewer sampled components is better left to a decision diagram.
const MIN_BESIDE_CHANCES: usize = 8;
/// For sampling all events of an analysis.
const MAX_WORK: f64 = 25.0 * SECOND;
/// More samples cannot mend a plan that is aimed at only a part of the failures.
const PARTIAL_WORK: f64 = 3.0 * SECOND;
/// A moment of sampling is worth having beyond the target.
const MIN_WORK: f64 = 0.02 * SECOND;

pub struct SystemEstimate {
    pub estimate: Estimate,
    /// The probability of each event.
    pub events: Vec<RawEstimate>,
    pub findings: SystemFindings,
}

/// Each correlated variable among `standards` as a sum of independent ones.
fn independent_terms(model: &mut Model, standards: &[u32]) -> FxHashMap<NodeId, Term> {
    let (mixing, graph) = (model.correlations.mixing(standards), &mut model.graph);
    let mut terms = FxHashMap::default();
    for (place, row) in mixing.rows() {
        let sum = row.into_iter().fold(Term::ZERO, |sum, (source, weight)| {
            let source = graph.standard(standards[source]);
            let part = graph.binary(Binary::Multiply, weight.into(), source);
            graph.binary(Binary::Add, sum, part)
        });
        terms.extend(graph.standard(standards[place]).node().map(|id| (id, sum)));
    }
    terms
}

/// The plans of some events, if one of them is a system.
fn plan_systems<'a>(
    model: &'a mut Model,
    events: &[Term],
) -> Option<(Planner<'a>, Vec<Step>, Vec<u32>)> {
    let nodes = model.graph.reachable(events);
    let mut standards = Variables::standards(&model.graph, &nodes);
    standards.sort_unstable();
    let continuous = standards
        .iter()
        .filter(|each| model.variables.get(**each).cases.is_empty())
        .count();
    if continuous == 0 || standards.len() < MIN_VARIABLES {
        return None;
    }
    let independent = independent_terms(model, &standards);
    let mut reader = Reader::new(model, independent, nodes.len());
    let structures: Vec<Structure> = events
        .iter()
        .map(|event| reader.structure_of(*event))
        .collect::<Option<_>>()?;
    structures
        .iter()
        .any(|structure| matches!(structure, Structure::Gate(_)))
        .then_some(())?;
    let mut planner = Planner::new(reader, &[]);
    let plans: Vec<Step> = structures
        .into_iter()
        .map(|structure| planner.plan(structure))
        .collect::<Option<_>>()?;
    let is_system = |plan: &Step| {
        let (tests, has_chances) = (plan.breadth(), standards.len() - continuous >= MIN_CHANCES);
        tests >= MIN_COMPONENTS
            && (plan.members() >= MIN_COMPONENTS && continuous >= MIN_VARIABLES || has_chances)
            || tests.min(continuous) >= MIN_WITH_SHARED_VARIABLES
    };
    let sampled = planner
        .elements
        .iter()
        .filter(|element| planner.reader.model.is_continuous(element.event));
    let distinct: rustc_hash::FxHashSet<Term> = sampled
        .take(100 * MIN_BESIDE_CHANCES)
        .map(|element| element.event)
        .collect();
    let is_fault_tree = planner.samples_chances && distinct.len() < MIN_BESIDE_CHANCES;
    (plans.iter().any(is_system) && !is_fault_tree).then_some((planner, plans, standards))
}

/// For each of `count` elements, whether some plan tests it on samples.
fn tested_elements(plans: &[Step], count: usize) -> Vec<bool> {
    let mut is_tested = vec![false; count];
    for plan in plans {
        plan.walk(&mut |step| {
            if let StepKind::Test(element) = step.kind {
                is_tested[element] = true;
            }
        });
    }
    is_tested
}

/// The number of components, if the event is a system.
pub fn components_in(model: &mut Model, events: &[Term]) -> Option<usize> {
    plan_systems(model, events)?
        .1
        .iter()
        .map(|plan| plan.breadth())
        .max()
}

/// Estimates the probability that one of `events` happens, which must exclude each other. `None` if
/// they are no systems, or if the method is one that takes an event as a whole.
pub fn estimate_system(
    model: &mut Model,
    events: &[Term],
    method: Method,
    control: &Control,
) -> Result<Option<SystemEstimate>, MethodError> {
    let (cov, min_work) = match method {
        Method::Automatic { target_cov } => (target_cov, MIN_WORK),
        Method::Brief { target_cov } => (target_cov, 0.0),
        _ => return Ok(None),
    };
    let Some((planner, mut plans, standards)) = plan_systems(model, events) else {
        return Ok(None);
    };
    let (elements, gate_conditions) = (planner.elements, planner.reader.gate_conditions);
    let is_tested = tested_elements(&plans, elements.len());
    let classes = Classes::of(&mut model.graph, &elements, &is_tested, control)?;
    let searches = classes
        .all
        .iter()
        .map(|class| class.evaluations)
        .sum::<u64>();
    let estimator = Estimator {
        classes: &classes,
        control,
        evaluations: searches.into(),
        is_traced: true,
    };
    let mut is_partial = classes.all.iter().any(|class| !class.is_complete);
    for plan in &mut plans {
        is_partial |= Aiming {
            classes: &classes,
            control,
        }
        .aim(plan, false)
        .is_partial;
    }
    let shared = |work: f64| work / plans.len() as f64;
    let goal = Goal {
        cov,
        min_work: shared(min_work),
        max_work: shared(if is_partial { PARTIAL_WORK } else { MAX_WORK }),
    };
    let mut sampled = Vec::new();
    for (plan, index) in plans.iter_mut().zip(0..) {
        sampled.push(estimator.estimate(plan, goal, Stream::new(control.seed).child(index))?);
    }
    let each: Vec<RawEstimate> = sampled.iter().map(|event| event.probability).collect();
    let mut total = RawEstimate {
        evaluations: estimator.evaluations.into_inner(),
        ..interval::sum(&each)
    };
    // An outcome that adds next to nothing to the total need not meet the target by itself.
    let matters = |event: &&estimate::Sampled| {
        event.probability.interval[1] - event.probability.pf > 0.25 * cov * total.rarer()
    };
    let mut warnings: Vec<Warning> = sampled
        .iter()
        .filter(matters)
        .flat_map(|event| event.warnings.clone())
        .collect();
    if is_partial {
        warnings = vec![Warning::PartlySearched];
        let samples = sampled
            .iter()
            .map(|event| event.samples)
            .fold(f64::INFINITY, f64::min);
        interval::widen(&mut total, interval::unseen(samples).interval[1]);
    }
    let mut failures = Vec::new();
    for event in sampled
        .into_iter()
        .filter(|event| event.probability.pf > 0.0)
    {
        let share = event.probability.pf / total.pf;
        failures.extend(
            event
                .failures
                .into_iter()
                .map(|failure| trace::SystemFailure {
                    weight: share * failure.weight,
                    ..failure
                }),
        );
    }
    let components = plans.iter().map(|plan| plan.breadth()).max().unwrap_or(0);
    let note = match total.accuracy {
        Accuracy::AtMost => format!(
            "No sample of the {components} components made the system fail, so only a bound is known."
        ),
        _ => format!(
            "Each of the {components} components was searched and sampled by itself, given the variables that it shares with others."
        ),
    };
    let estimate = Estimate {
        total,
        strata: Vec::new(),
        method: "system sampling",
        notes: vec![note],
        warnings,
    };
    let findings = SystemFindings::new(
        model,
        shares::SystemParts {
            plans,
            elements,
            classes,
            standards,
            gate_conditions,
        },
        failures,
    );
    Ok(Some(SystemEstimate {
        estimate,
        events: each,
        findings,
    }))
}
