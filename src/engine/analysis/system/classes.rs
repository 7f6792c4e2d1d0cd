//! Elements that differ only in their variables share one tape and one search.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::formula::Element;
use super::proposal::Aim;
use crate::engine::analysis::limit_state::Margin;
use crate::engine::graph::{Graph, Operation, Term};
use crate::engine::methods::{self, Control, LimitState, MethodError, Survey};
use crate::engine::random::Correlations;

pub struct Class {
    pub margin: Margin,
    pub survey: Survey,
}

/// An element that is tested on samples.
pub struct Tested {
    pub class: usize,
    /// The variable of each column of the class's tape.
    pub columns: Vec<u32>,
    pub is_undefined: bool,
}

pub struct Classes {
    pub all: Vec<Class>,
    /// By the number of the element. `None` for one whose probability is exact.
    tested: Vec<Option<Tested>>,
}

/// The same for events that are built alike, with their variables in the same order.
fn fingerprint(graph: &Graph, element: &Element) -> u64 {
    let mut prints: FxHashMap<Term, u64> = FxHashMap::default();
    for id in graph.reachable(&[element.independent]) {
        let (node, mut hasher) = (graph.node(id), DefaultHasher::new());
        match &node.operation {
            Operation::Standard(variable) => {
                element.variables.binary_search(variable).hash(&mut hasher)
            }
            Operation::Mark(_) => {}
            other => other.hash(&mut hasher),
        }
        for input in &node.inputs {
            prints.get(input).ok_or(input).hash(&mut hasher);
        }
        prints.insert(Term::Node(id), hasher.finish());
    }
    prints[&element.independent]
}

impl Classes {
    /// Compiles and searches the elements for which `is_tested` is set.
    pub fn of(
        graph: &mut Graph,
        elements: &[Rc<Element>],
        is_tested: &[bool],
        control: &Control,
    ) -> Result<Classes, MethodError> {
        let mut known: FxHashMap<u64, (usize, Vec<usize>)> = FxHashMap::default();
        let mut margins = Vec::new();
        let mut classify = |element: &Element| {
            let (class, places) = known.entry(fingerprint(graph, element)).or_insert_with(|| {
                let margin = Margin::of(graph, element.independent, &Correlations::default());
                let place =
                    |variable: &u32| element.variables.partition_point(|other| other < variable);
                let places = margin.tape.standards().iter().map(place).collect();
                margins.push(margin);
                (margins.len() - 1, places)
            });
            let columns = places
                .iter()
                .map(|place| element.variables[*place])
                .collect();
            Tested {
                class: *class,
                columns,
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
        let all = margins
            .into_iter()
            .zip(surveys)
            .map(|(margin, survey)| Class { margin, survey });
        Ok(Classes {
            all: all.collect(),
            tested,
        })
    }

    pub fn tested(&self, element: usize) -> Option<(&Tested, &Class)> {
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
        class.survey.regions.iter().map(aim).collect()
    }
}
