//! How much each component of a system matters: its chances, members and other events.

use super::system::SystemFindings;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::{Cases, estimate_event};
use super::context::{Answer, Context};
use super::failures::Failures;
use super::model::Model;
use crate::engine::findings::{Component, Probability};
use crate::engine::graph::{Binary, NodeId, Operation, Term, Unary};
use crate::engine::methods::Method;
use crate::engine::random::Law;

/// Each component that is not a plain chance needs an analysis of its own.
const MAX_SAMPLED: usize = 32;
const COMPONENT_METHOD: Method = Method::Brief { target_cov: 0.05 };
const FAILURES: f64 = 8000.0;
/// With fewer of those than this, a component is measured on `GIVEN` samples of its own.
const MIN_COUNTED: f64 = 400.0;
const GIVEN: f64 = 1000.0;

/// The named events, other than plain chances, that a failure and its event trees are made of.
fn sampled_components(model: &Model, failure: Term) -> Vec<(NodeId, String)> {
    let trees = model.trees_in(failure);
    let branches = trees
        .iter()
        .flat_map(|tree| &tree.leaves)
        .flat_map(|leaf| &leaf.path);
    let mut open: Vec<Term> = branches.copied().chain([failure]).collect();
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    while let Some(event) = open.pop() {
        let Some(id) = model.core(event).filter(|id| seen.insert(*id)) else {
            continue;
        };
        match (model.component_name(id), &model.graph.node(id).operation) {
            (Some(name), _) if model.core(failure) != Some(id) => found.push((id, name.to_owned())),
            (
                None,
                Operation::Binary(Binary::And | Binary::Or)
                | Operation::Unary(Unary::Not)
                | Operation::AtLeast(_)
                | Operation::Select,
            ) => {
                open.extend(model.graph.inputs(id).iter().rev());
            }
            _ => {}
        }
    }
    found
}

/// The components of a failure, the most critical first.
pub fn measure_components(
    context: &mut Context,
    failure: Term,
    cases: &Cases,
) -> Answer<Vec<(Term, Component)>> {
    let system = cases.total();
    let pf: f64 = cases.pf();
    if pf == 0.0 || !system.beta.is_finite() {
        return Ok(Vec::new());
    }
    let mut components = chance_components(context.model, cases, pf, &system);
    let parts = if cases.system.is_some() {
        Vec::new()
    } else {
        sampled_components(context.model, failure)
    };
    if let Some(findings) = &cases.system {
        components.extend(traced_components(context, findings, pf, &system)?);
    } else if !parts.is_empty() {
        let failures = Failures::of(cases, FAILURES);
        let mut measured = Vec::new();
        for (id, name) in parts {
            context.stop_if_interrupted()?;
            let without = context
                .model
                .graph
                .substitute(&[failure], &FxHashMap::from_iter([(id, Term::FALSE)]))[0];
            let avoided = context.model.graph.unary(Unary::Not, without);
            let shares = failures.shares(&context.model.graph, [Term::Node(id), avoided]);
            measured.push((Term::Node(id), name, avoided, shares));
        }
        measured.sort_by(|first, second| second.3[1].total_cmp(&first.3[1]));
        for (event, name, avoided, mut shares) in measured.into_iter().take(MAX_SAMPLED) {
            let own = estimate_event(context, event, COMPONENT_METHOD)?;
            let probability = own.total();
            if shares[1] * FAILURES < MIN_COUNTED && context.model.correlations.is_empty() {
                let [fails, decides] = given_component(context.model, &own, failure, avoided);
                if decides * GIVEN > shares[1] * FAILURES {
                    shares = [fails, decides].map(|share| (share * probability.pf / pf).min(1.0));
                }
            }
            components.push((event, component(name, probability, shares, pf, &system)));
        }
    }
    components.sort_by(|first, second| second.1.criticality.total_cmp(&first.1.criticality));
    Ok(components)
}

/// The measures of a system's named events, from the failures that were traced to them.
fn traced_components(
    context: &mut Context,
    findings: &SystemFindings,
    pf: f64,
    system: &Probability,
) -> Answer<Vec<(Term, Component)>> {
    let mut events = findings.named_events(context.model);
    events.sort_by(|first, second| second.criticality.total_cmp(&first.criticality));
    let (mut components, mut known) = (Vec::new(), FxHashMap::<usize, Probability>::default());
    for event in events.into_iter().take(MAX_SAMPLED) {
        let probability = match event.element {
            Some((_, class)) if known.contains_key(&class) => known[&class].clone(),
            Some((element, class)) => {
                let found =
                    context.run_method(|_, control| findings.probability_of(element, control))?;
                known.entry(class).or_insert(found).clone()
            }
            None => estimate_event(context, event.event, COMPONENT_METHOD)?.total(),
        };
        // It also happens, unnoticed, within gates that hold. This much is exact if it is independent.
        let by_chance = probability.pf + (1.0 - probability.pf) * event.criticality;
        let shares = [event.in_failures.max(by_chance), event.criticality];
        components.push((
            event.event,
            component(event.name, probability, shares, pf, system),
        ));
    }
    Ok(components)
}

/// Given that a component happens, how often the system fails, and how often only because of it.
/// A rare component is seldom among the failures of the system, but always among its own.
fn given_component(model: &mut Model, own: &Cases, failure: Term, avoided: Term) -> [f64; 2] {
    let decides = model.graph.binary(Binary::And, failure, avoided);
    Failures::of(own, GIVEN).shares(&model.graph, [failure, decides])
}

/// The measures of each chance follow from the diagrams, without further sampling.
fn chance_components(
    model: &Model,
    cases: &Cases,
    pf: f64,
    system: &Probability,
) -> Vec<(Term, Component)> {
    let measure = |(standard, birnbaum): (u32, f64)| {
        let variable = model.variables.get(standard);
        let form = variable.forms.first()?;
        let Law::Chance(Term::Constant(chance)) = form.law else {
            return None;
        };
        let shares = [
            chance * (pf + (1.0 - chance) * birnbaum) / pf,
            (chance * birnbaum / pf).min(1.0),
        ];
        let mut component = component(
            variable.name.clone(),
            Probability::exact(chance, 1.0 - chance),
            shares,
            pf,
            system,
        );
        component.birnbaum = birnbaum;
        Some((form.term, component))
    };
    cases
        .slopes(model)
        .into_iter()
        .filter_map(measure)
        .collect()
}

fn component(
    name: String,
    probability: Probability,
    [in_failures, criticality]: [f64; 2],
    pf: f64,
    system: &Probability,
) -> Component {
    let own = probability.pf.max(f64::MIN_POSITIVE);
    // The two estimates have errors of their own, but no ratio of them can pass its limit.
    let birnbaum = (criticality * pf / own).min(1.0);
    // The ratio of the normal densities at the two indices turns dpf/dp into a ratio of betas.
    let densities = libm::exp(0.5 * (system.beta.powi(2) - probability.beta.powi(2)));
    Component {
        name,
        in_failures: in_failures.clamp(0.0, 1.0),
        criticality,
        birnbaum,
        sensitivity: birnbaum * densities,
        risk_achievement_worth: (in_failures / own).min(1.0 / pf),
        risk_reduction_worth: 1.0 / (1.0 - criticality),
        probability,
    }
}
