//! How much each component of a system matters: its chances, members and other events.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::{Cases, exact};
use super::failures::Failures;
use crate::diagnostic::Span;
use crate::engine::graph::{Binary, Graph, NodeId, Operation, Term, Unary};
use crate::engine::methods::Method;
use crate::eval::conditions::layers;
use crate::eval::evaluator::{Evaluator, Fallible};
use crate::eval::value::Shape;
use crate::results::{Component, Probability};

/// Each component that is not a plain chance needs an analysis of its own.
const MAX_SAMPLED: usize = 32;
const COMPONENT_METHOD: Method = Method::Brief { target_cov: 0.05 };
const FAILURES: f64 = 8000.0;
/// With fewer of those than this, a component is measured on `GIVEN` samples of its own.
const MIN_COUNTED: f64 = 400.0;
const GIVEN: f64 = 1000.0;

/// What the script calls its events, keyed by their [`core`].
#[derive(Default)]
pub struct EventNames(FxHashMap<NodeId, EventName>);

enum EventName {
    Declared(String),
    /// The comparison or call that made it, and the name that a variable drawn there would get.
    Written(Span, String),
}

/// An event without the marks and requirements around it.
fn core(graph: &Graph, event: Term) -> Option<NodeId> {
    layers(graph, event).last()?.node()
}

impl Evaluator {
    /// Notes that the user wrote an event, other than by `and`, `or` and `not`, at `span`.
    pub fn note_event(&mut self, event: Term, span: Span) {
        if let Some(id) = core(&self.graph, event).filter(|_| !self.modules.is_standard(span.file))
        {
            let name = || EventName::Written(span, self.position.name());
            self.event_names.0.entry(id).or_insert_with(name);
        }
    }

    /// Gives an event that has been noted the name that is being declared.
    pub fn name_event(&mut self, event: Term) {
        if let Some(name @ EventName::Written(..)) =
            core(&self.graph, event).and_then(|id| self.event_names.0.get_mut(&id))
        {
            *name = EventName::Declared(self.position.name());
        }
    }

    fn event_name(&self, id: NodeId) -> Option<String> {
        Some(match self.event_names.0.get(&id)? {
            EventName::Declared(name) => name.clone(),
            EventName::Written(span, place) => {
                let text = self.sources.phrase(*span);
                // One call in a list makes several events.
                place
                    .find('[')
                    .map_or(text.clone(), |index| format!("{text} {}", &place[index..]))
            }
        })
    }

    /// The named events, other than plain chances, that a failure and its event trees are made of.
    fn sampled_components(&self, failure: Term) -> Vec<(NodeId, String)> {
        let trees = self.trees_in(failure);
        let branches = trees
            .iter()
            .flat_map(|tree| &tree.leaves)
            .flat_map(|leaf| &leaf.path);
        let mut open: Vec<Term> = branches.copied().chain([failure]).collect();
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        while let Some(event) = open.pop() {
            let Some(id) = core(&self.graph, event).filter(|id| seen.insert(*id)) else {
                continue;
            };
            match (self.event_name(id), &self.graph.node(id).operation) {
                (Some(name), _) if core(&self.graph, failure) != Some(id) => found.push((id, name)),
                (
                    None,
                    Operation::Binary(Binary::And | Binary::Or)
                    | Operation::Unary(Unary::Not)
                    | Operation::Select,
                ) => {
                    open.extend(self.graph.inputs(id).iter().rev());
                }
                _ => {}
            }
        }
        found
    }

    /// The components of a failure, the most critical first.
    pub fn components(
        &mut self,
        failure: Term,
        cases: &Cases,
        span: Span,
    ) -> Fallible<Vec<(Term, Component)>> {
        let system = cases.total();
        let pf: f64 = cases.pf();
        if pf == 0.0 || !system.beta.is_finite() {
            return Ok(Vec::new());
        }
        let mut components = self.chance_components(cases, pf, &system);
        let parts = self.sampled_components(failure);
        if !parts.is_empty() {
            let failures = Failures::of(cases, FAILURES);
            let mut measured = Vec::new();
            for (id, name) in parts {
                self.spend(0, span)?;
                let without = self
                    .graph
                    .substitute(&[failure], &FxHashMap::from_iter([(id, Term::FALSE)]))[0];
                let avoided = self.graph.unary(Unary::Not, without);
                let shares = failures.shares(&self.graph, [Term::Node(id), avoided]);
                measured.push((Term::Node(id), name, avoided, shares));
            }
            measured.sort_by(|first, second| second.3[1].total_cmp(&first.3[1]));
            for (event, name, avoided, mut shares) in measured.into_iter().take(MAX_SAMPLED) {
                let own = self.estimate_event(event, COMPONENT_METHOD, span)?;
                let probability = own.total();
                if shares[1] * FAILURES < MIN_COUNTED && self.correlations.is_empty() {
                    let [fails, decides] = self.given_component(&own, failure, avoided);
                    if decides * GIVEN > shares[1] * FAILURES {
                        shares =
                            [fails, decides].map(|share| (share * probability.pf / pf).min(1.0));
                    }
                }
                components.push((event, component(name, probability, shares, pf, &system)));
            }
        }
        components.sort_by(|first, second| second.1.criticality.total_cmp(&first.1.criticality));
        Ok(components)
    }

    /// Given that a component happens, how often the system fails, and how often only because of it.
    /// A rare component is seldom among the failures of the system, but always among its own.
    fn given_component(&mut self, own: &Cases, failure: Term, avoided: Term) -> [f64; 2] {
        let decides = self.graph.binary(Binary::And, failure, avoided);
        Failures::of(own, GIVEN).shares(&self.graph, [failure, decides])
    }

    /// The measures of each chance follow from the diagrams, without further sampling.
    fn chance_components(
        &self,
        cases: &Cases,
        pf: f64,
        system: &Probability,
    ) -> Vec<(Term, Component)> {
        let measure = |(standard, birnbaum): (u32, f64)| {
            let variable = self.variables.get(standard);
            let form = variable.forms.first()?;
            let Shape::Chance(Term::Constant(chance)) = form.distribution.shape else {
                return None;
            };
            let shares = [
                chance * (pf + (1.0 - chance) * birnbaum) / pf,
                (chance * birnbaum / pf).min(1.0),
            ];
            let mut component = component(
                variable.name.clone(),
                exact(chance, 1.0 - chance),
                shares,
                pf,
                system,
            );
            component.birnbaum = birnbaum;
            Some((form.term, component))
        };
        cases.slopes().into_iter().filter_map(measure).collect()
    }

    /// Whether two events are the same component.
    pub fn is_same_event(&self, first: Term, second: Term) -> bool {
        core(&self.graph, first) == core(&self.graph, second)
    }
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
