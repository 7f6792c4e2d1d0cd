//! The probabilistic model that analyses work on: a graph, its variables, and what is marked on it.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::graph::{Graph, NodeId, Operation, Tape, Term};
use crate::engine::random::{Correlations, VariableForm, Variables};

/// Names a condition or an event tree that is marked on terms of the graph.
pub type Tag = u32;

/// Values of standard normal variables, by their number. One that is left out is at its median.
pub type Coordinates = BTreeMap<u32, f64>;

/// Something that must hold for the results on which it is marked.
#[derive(Clone)]
pub struct Condition {
    /// Whether the model is undefined without it, rather than outside its range of validity.
    pub is_required: bool,
    pub holds: Term,
    pub message: String,
}

/// What an analysis needs to know of a tree to report on each outcome.
pub struct EventTree {
    pub name: String,
    pub leaves: Vec<Leaf>,
}

pub struct Leaf {
    pub label: Arc<str>,
    /// The events that happen on the way to it.
    pub path: Vec<Term>,
    /// The same in words.
    pub arms: Vec<String>,
    pub reached: Term,
}

#[derive(Clone)]
enum Marked {
    Condition(Arc<Condition>),
    Tree(Arc<EventTree>),
}

/// The name of an event that counts as one component of a system.
#[derive(Clone)]
enum EventName {
    Declared(String),
    /// The text that made it, which a declaration replaces.
    Written(String),
}

#[derive(Clone, Default)]
pub struct Model {
    pub graph: Graph,
    pub variables: Variables,
    pub correlations: Correlations,
    marks: Vec<Marked>,
    /// Equal conditions share a tag, so that equal calculations stay one node.
    tags: FxHashMap<(Term, String), Tag>,
    /// By the [`Model::core`] of the event.
    event_names: FxHashMap<NodeId, EventName>,
    /// What the user calls the room or member that a variable, or the core of an event, belongs to.
    variable_labels: FxHashMap<u32, String>,
    event_labels: FxHashMap<NodeId, String>,
    /// For a named event with some of its inputs fixed, the event that it was.
    originals: FxHashMap<NodeId, NodeId>,
    /// The events on which the user's own formulas branch.
    branches: FxHashSet<Term>,
    /// For a node that holds estimates, the same with each of them a standard error lower and higher.
    shifts: FxHashMap<NodeId, Vec<[Term; 2]>>,
}

/// A term, and then what each of the marks and requirements around it holds.
pub fn layers(graph: &Graph, term: Term) -> impl Iterator<Item = Term> {
    std::iter::successors(Some(term), |term| {
        let node = graph.node(term.node()?);
        match (&node.operation, &*node.inputs) {
            (Operation::Mark(_), &[inner]) => Some(inner),
            (Operation::Select, &[_, inner, otherwise]) if otherwise == Term::NAN => Some(inner),
            _ => None,
        }
    })
}

impl Model {
    pub fn add_tree(&mut self, tree: EventTree) -> Tag {
        self.marks.push(Marked::Tree(Arc::new(tree)));
        self.marks.len() as Tag - 1
    }

    pub fn add_condition(&mut self, condition: Condition) -> Tag {
        let key = (condition.holds, condition.message.clone());
        *self.tags.entry(key).or_insert_with(|| {
            self.marks.push(Marked::Condition(Arc::new(condition)));
            self.marks.len() as Tag - 1
        })
    }

    pub fn condition(&self, tag: Tag) -> Option<Arc<Condition>> {
        match &self.marks[tag as usize] {
            Marked::Condition(condition) => Some(condition.clone()),
            Marked::Tree(_) => None,
        }
    }

    fn tags_in(&self, term: Term) -> Vec<Tag> {
        let mut seen = FxHashSet::default();
        let tag = |id| match self.graph.node(id).operation {
            Operation::Mark(tag) if seen.insert(tag) => Some(tag),
            _ => None,
        };
        self.graph
            .reachable(&[term])
            .into_iter()
            .filter_map(tag)
            .collect()
    }

    /// The conditions that a term rests on, other than those at one time of a curve.
    pub fn conditions_in(&self, term: Term) -> Vec<(Tag, Arc<Condition>)> {
        let tags = self.tags_in(term).into_iter();
        tags.filter_map(|tag| Some((tag, self.condition(tag)?)))
            .filter(|(_, condition)| !self.graph.depends_on_time(condition.holds))
            .collect()
    }

    /// The ranges of validity in a curve's formula that depend on its time.
    pub fn ranges_over_time_in(&self, formula: Term) -> Vec<Tag> {
        let graph = &self.graph;
        let nodes = graph.reachable_within(&[formula], Graph::depends_on_time);
        let tags = nodes
            .into_iter()
            .filter_map(|id| match graph.node(id).operation {
                Operation::Mark(tag) => Some(tag),
                _ => None,
            });
        tags.filter(|&tag| {
            self.condition(tag)
                .is_some_and(|each| !each.is_required && graph.depends_on_time(each.holds))
        })
        .collect()
    }

    /// The event trees that a term depends on.
    pub fn trees_in(&self, term: Term) -> Vec<Arc<EventTree>> {
        let tree = |tag: Tag| match &self.marks[tag as usize] {
            Marked::Tree(tree) => Some(tree.clone()),
            Marked::Condition(_) => None,
        };
        self.tags_in(term).into_iter().filter_map(tree).collect()
    }

    /// An event without the marks and requirements around it.
    pub fn core(&self, event: Term) -> Option<NodeId> {
        layers(&self.graph, event).last()?.node()
    }

    /// Makes an event a component of the systems that it is part of, unless it is one already.
    pub fn add_component(&mut self, event: Term, name: impl FnOnce() -> String) {
        if let Some(id) = self.core(event) {
            self.event_names
                .entry(id)
                .or_insert_with(|| EventName::Written(name()));
        }
    }

    pub fn label_component(&mut self, event: Term, label: &str) {
        if let Some(id) = self.core(event) {
            self.event_labels.entry(id).or_insert_with(|| label.into());
        }
    }

    pub fn component_label(&self, core: NodeId) -> Option<&str> {
        self.event_labels.get(&core).map(String::as_str)
    }

    /// `label` is the start of the variable's name.
    pub fn label_variable(&mut self, variable: u32, label: &str) {
        self.variable_labels.insert(variable, label.into());
    }

    pub fn variable_label(&self, variable: u32) -> Option<&str> {
        self.variable_labels.get(&variable).map(String::as_str)
    }

    /// Gives a component the first name that is declared for it.
    pub fn declare_component(&mut self, event: Term, name: impl FnOnce() -> String) {
        if let Some(old @ EventName::Written(_)) = self
            .core(event)
            .and_then(|id| self.event_names.get_mut(&id))
        {
            *old = EventName::Declared(name());
        }
    }

    /// The named event that an event is, or was before some of its inputs were fixed.
    pub fn component(&self, core: NodeId) -> Option<NodeId> {
        Some(core)
            .filter(|core| self.event_names.contains_key(core))
            .or(self.originals.get(&core).copied())
    }

    /// `term` with some nodes replaced. The named events within it stay components.
    pub fn substitute(&mut self, term: Term, replacements: &FxHashMap<NodeId, Term>) -> Term {
        let named: Vec<(NodeId, NodeId)> = self
            .graph
            .reachable(&[term])
            .into_iter()
            .filter_map(|id| Some((id, self.component(id)?)))
            .collect();
        let roots: Vec<Term> = std::iter::once(term)
            .chain(named.iter().map(|(id, _)| Term::Node(*id)))
            .collect();
        let new = self.graph.substitute(&roots, replacements);
        for ((_, original), new) in named.into_iter().zip(&new[1..]) {
            if let Some(core) = self.core(*new) {
                self.originals.entry(core).or_insert(original);
            }
        }
        new[0]
    }

    pub fn component_name(&self, core: NodeId) -> Option<&str> {
        let (EventName::Declared(name) | EventName::Written(name)) = self.event_names.get(&core)?;
        Some(name)
    }

    /// Notes an event whose rarer side `statistics` must not miss.
    pub fn add_branch(&mut self, event: Term) {
        self.branches.insert(event);
    }

    pub fn is_branch(&self, event: Term) -> bool {
        self.branches.contains(&event)
    }

    /// Notes what `term` becomes when an estimate in it is a standard error lower, and higher.
    pub fn add_shift(&mut self, term: Term, shifted: [Term; 2]) {
        if let Some(id) = term.node() {
            let known = self.shifts.entry(id).or_default();
            known.extend((!known.contains(&shifted)).then_some(shifted));
        }
    }

    /// The places at which estimates go into a term, as [`Model::add_shift`] noted them.
    pub fn shifts_in(&self, term: Term) -> Vec<(NodeId, [Term; 2])> {
        if self.shifts.is_empty() {
            return Vec::new();
        }
        let nodes = self.graph.reachable(&[term]).into_iter();
        let own = |id| (self.shifts.get(&id).into_iter().flatten()).map(move |ends| (id, *ends));
        nodes.flat_map(own).collect()
    }

    /// The variable that a term is, even if it has conditions around it.
    pub fn drawn(&self, term: Term) -> Option<(u32, &VariableForm)> {
        layers(&self.graph, term).find_map(|layer| self.variables.find(layer))
    }

    /// The variables that a term depends on, in the order of their first use.
    pub fn standards_in(&self, term: Term) -> Vec<u32> {
        Variables::standards(&self.graph, &self.graph.reachable(&[term]))
    }

    pub fn names_in(&self, term: Term) -> Vec<String> {
        let standards = self.standards_in(term).into_iter();
        standards
            .map(|standard| self.variables.get(standard).name.clone())
            .collect()
    }

    /// Whether an event is more than a matter of chances and choices, which are always defined.
    pub fn is_continuous(&self, event: Term) -> bool {
        let standards = self.standards_in(event);
        standards
            .iter()
            .any(|&standard| self.variables.get(standard).cases.is_empty())
    }

    pub fn values_at(&self, terms: &[Term], point: &Coordinates) -> Vec<f64> {
        let tape = Tape::compile(&self.graph, terms);
        let coordinate = |standard| point.get(standard).copied().unwrap_or(0.0);
        let coordinates: Vec<f64> = tape.standards().iter().map(coordinate).collect();
        let mut values = vec![0.0; terms.len()];
        tape.runner().run(&coordinates, 1, &mut values);
        values
    }
}
