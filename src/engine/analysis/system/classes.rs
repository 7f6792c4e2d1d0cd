//! Elements that differ only in their variables share one tape and one search.

use super::common::{CommonValue, CommonValues};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::formula::Element;
use super::proposal::Aim;
use crate::engine::analysis::limit_state::Margin;
use crate::engine::graph::{Graph, Operation, Tape, Term};
use crate::engine::methods::{self, Control, LimitState, MethodError, Survey};
use crate::engine::random::Correlations;

/// An element that is tested on samples.
pub struct Tested {
    pub class: usize,
    /// The variable of each coordinate of the class's survey.
    pub columns: Vec<u32>,
    /// Its columns are `tape_variables`, and then `common`.
    pub tape: Arc<Tape>,
    pub tape_variables: Vec<u32>,
    pub common: Vec<Arc<CommonValue>>,
    pub is_undefined: bool,
}

pub struct Classes {
    pub all: Vec<Survey>,
    /// By the number of the element. `None` for one whose probability is exact.
    tested: Vec<Option<Tested>>,
    /// For each element, the first that is part of the same named event.
    pub components: Vec<usize>,
}

/// The same for events that are built alike, with their variables in the same order.
fn fingerprint(graph: &Graph, event: Term, variables: &[u32]) -> u64 {
    let mut prints: FxHashMap<Term, u64> = FxHashMap::default();
    for id in graph.reachable(&[event]) {
        let (node, mut hasher) = (graph.node(id), DefaultHasher::new());
        match &node.operation {
            Operation::Standard(variable) => variables
                .binary_search(variable)
                .map_err(|_| variable)
                .hash(&mut hasher),
            Operation::Mark(_) => {}
            other => other.hash(&mut hasher),
        }
        for input in &node.inputs {
            prints.get(input).ok_or(input).hash(&mut hasher);
        }
        prints.insert(Term::Node(id), hasher.finish());
    }
    prints[&event]
}

impl Classes {
    /// Compiles and searches the elements for which `is_tested` is set.
    pub fn of(
        graph: &mut Graph,
        elements: &[Rc<Element>],
        is_tested: &[bool],
        control: &Control,
    ) -> Result<Classes, MethodError> {
        let events = elements
            .iter()
            .zip(is_tested)
            .filter(|each| *each.1)
            .map(|(element, _)| element.independent);
        let common_values = CommonValues::of(graph, events);
        // Each with the places of its variables among those of the element.
        let mut classes: FxHashMap<u64, (usize, Vec<usize>)> = FxHashMap::default();
        let mut tapes: FxHashMap<u64, (Arc<Tape>, Vec<usize>)> = FxHashMap::default();
        let mut margins = Vec::new();
        let mut classify = |element: &Element| {
            let Element {
                independent,
                variables,
                ..
            } = element;
            let places = |tape: &Tape| {
                tape.standards()
                    .iter()
                    .filter_map(|each| variables.binary_search(each).ok())
                    .collect()
            };
            let print = fingerprint(graph, *independent, variables);
            let (class, columns) = classes.entry(print).or_insert_with(|| {
                margins.push(Margin::of(graph, *independent, &Correlations::default()));
                (margins.len() - 1, places(&margins[margins.len() - 1].tape))
            });
            let (event, common) = common_values.take_from(graph, *independent);
            let print = if common.is_empty() {
                print
            } else {
                fingerprint(graph, event, variables)
            };
            let (tape, tape_columns) = tapes.entry(print).or_insert_with(|| {
                let tape = Tape::compile(graph, &[event]);
                let places = places(&tape);
                (tape.into(), places)
            });
            let named = |places: &[usize]| places.iter().map(|place| variables[*place]).collect();
            Tested {
                class: *class,
                columns: named(columns),
                tape: tape.clone(),
                tape_variables: named(tape_columns),
                common,
                is_undefined: element.is_undefined,
            }
        };
        let tested = elements
            .iter()
            .zip(is_tested)
            .map(|(element, is_tested)| is_tested.then(|| classify(element)))
            .collect();
        let states: Vec<&dyn LimitState> = margins
            .iter()
            .map(|margin| margin as &dyn LimitState)
            .collect();
        let surveys = methods::survey(&states, control)?;

        let mut firsts = FxHashMap::default();
        let component = |(index, element): (usize, &Rc<Element>)| {
            element
                .owner
                .map_or(index, |owner| *firsts.entry(owner).or_insert(index))
        };
        let components = elements.iter().enumerate().map(component).collect();
        Ok(Classes {
            components,
            all: surveys,
            tested,
        })
    }

    pub fn tested(&self, element: usize) -> Option<(&Tested, &Survey)> {
        let tested = self.tested[element].as_ref()?;
        Some((tested, &self.all[tested.class]))
    }

    pub fn aims(&self, element: usize) -> Vec<Aim> {
        let Some((tested, class)) = self.tested(element) else {
            return Vec::new();
        };
        let aim = |region: &methods::Region| Aim {
            coefficients: tested
                .columns
                .iter()
                .zip(&region.alpha)
                .map(|(variable, alpha)| (*variable, -alpha))
                .collect(),
            beta: region.beta,
            weight: 1.0,
        };
        class.regions.iter().map(aim).collect()
    }
}
