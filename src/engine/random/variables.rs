//! Random variables. Each is a function of one standard normal variable, and has that one's number.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Distribution;
use crate::engine::findings::EstimateError;
use crate::engine::graph::{Binary, Graph, NodeId, Operation, Support, Term, Unary};
use crate::engine::numeric::beta_of;

/// Added to the number of a variable, it names an independent copy.
pub const COPY: u32 = 1 << 31;
/// An empirical distribution with more values than this is sampled rather than enumerated.
const MAX_CASES: usize = 10_000;

/// How a variable is distributed.
#[derive(Clone)]
pub enum Law {
    Continuous(Distribution),
    /// An event with this probability.
    Chance(Term),
    /// Named options with their probabilities.
    Choice(Vec<(Arc<str>, f64)>),
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    /// The same for all variables that one place in a script draws.
    pub site: u32,
    /// For a variable with few values, such as a chance, the probability of each; else empty.
    pub cases: Vec<VariableCase>,
    /// Usually one. A variant of a model may give the same draw other parameters.
    pub forms: Vec<VariableForm>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct VariableCase {
    pub probability: f64,
    /// A value of the standard normal variable at which this case occurs.
    pub standard: f64,
}

#[derive(Clone)]
pub struct VariableForm {
    pub term: Term,
    pub law: Law,
    /// That of the probabilities of a chance or a choice, if an analysis gave them.
    pub error: EstimateError,
    support: Option<[f64; 2]>,
}

/// Indexed by the number of the standard normal variable.
#[derive(Clone, Default)]
pub struct Variables {
    all: Vec<Variable>,
    by_term: FxHashMap<Term, (u32, usize)>,
}

impl Law {
    fn probabilities(&self) -> Vec<f64> {
        match self {
            Law::Chance(Term::Constant(probability)) => vec![*probability, 1.0 - probability],
            Law::Choice(options) => options
                .iter()
                .map(|(_, probability)| *probability)
                .collect(),
            Law::Continuous(Distribution::Empirical(values)) if values.len() <= MAX_CASES => values
                .chunk_by(|first, second| first == second)
                .map(|equal| equal.len() as f64 / values.len() as f64)
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Empty unless it has few enough values to be enumerated.
    pub fn cases(&self) -> Vec<VariableCase> {
        partition(&self.probabilities()).0
    }

    /// The number or the event as a function of a standard normal variable. For a choice it is that
    /// variable itself.
    pub fn term(&self, graph: &mut Graph, standard: Term) -> Term {
        match self {
            Law::Continuous(distribution) => distribution.value(graph, standard),
            Law::Chance(probability) => {
                let boundary = match partition(&self.probabilities()).1.first() {
                    Some(&boundary) => boundary.into(),
                    None => graph.unary(Unary::NormalQuantile, *probability),
                };
                graph.binary(Binary::Less, standard, boundary)
            }
            Law::Choice(_) => standard,
        }
    }

    /// For a choice, the event that each option is drawn.
    pub fn options(&self, graph: &mut Graph, standard: Term) -> Vec<(Arc<str>, Term)> {
        let Law::Choice(options) = self else {
            return Vec::new();
        };
        let boundaries = partition(&self.probabilities()).1;
        let mut cases = Vec::new();
        let mut not_earlier = Term::TRUE;
        for (index, (label, _)) in options.iter().enumerate() {
            let up_to_here = match index + 1 == options.len() {
                true => Term::TRUE,
                false => graph.binary(Binary::Less, standard, boundaries[index].into()),
            };
            cases.push((
                label.clone(),
                graph.binary(Binary::And, not_earlier, up_to_here),
            ));
            not_earlier = graph.unary(Unary::Not, up_to_here);
        }
        cases
    }
}

impl VariableForm {
    pub fn is_continuous(&self) -> bool {
        matches!(self.law, Law::Continuous(_))
    }
}

impl Variables {
    /// A new variable, which has no form yet.
    pub fn add(&mut self, name: String, site: u32, cases: Vec<VariableCase>) -> u32 {
        self.all.push(Variable {
            name,
            site,
            cases,
            forms: Vec::new(),
        });
        self.all.len() as u32 - 1
    }

    /// Records that `term` is the variable, distributed by `law`.
    pub fn add_form(
        &mut self,
        graph: &mut Graph,
        standard: u32,
        term: Term,
        law: Law,
        error: EstimateError,
    ) {
        let support = match &law {
            Law::Continuous(distribution) => distribution.support(graph),
            _ => None,
        };
        let forms = &mut self.all[standard as usize].forms;
        if term.node().is_some() && !self.by_term.contains_key(&term) {
            self.by_term.insert(term, (standard, forms.len()));
            forms.push(VariableForm {
                term,
                law,
                error,
                support,
            });
        }
    }

    /// Has a variable with few values sampled like any other, as a correlation needs.
    pub fn forget_cases(&mut self, standard: u32) {
        self.all[standard as usize].cases.clear();
    }

    pub fn get(&self, standard: u32) -> &Variable {
        &self.all[(standard & !COPY) as usize]
    }

    /// The standard normal variables among some nodes, in their order.
    pub fn standards(graph: &Graph, nodes: &[NodeId]) -> Vec<u32> {
        let standard = |&id: &NodeId| match graph.node(id).operation {
            Operation::Standard(index) => Some(index),
            _ => None,
        };
        nodes.iter().filter_map(standard).collect()
    }

    /// The variable that a term is, rather than one that it depends on.
    pub fn find(&self, term: Term) -> Option<(u32, &VariableForm)> {
        let &(standard, form) = self.by_term.get(&term)?;
        Some((standard, &self.get(standard).forms[form]))
    }

    pub fn support(&self, term: Term) -> Option<Support> {
        let (_, form) = self.find(term)?;
        let is_empirical = matches!(form.law, Law::Continuous(Distribution::Empirical(_)));
        let bounds = form.support?;
        Some(Support {
            bounds,
            is_continuous: !is_empirical && bounds[0] < bounds[1],
        })
    }
}

/// Splits the standard normal axis into one stretch for each probability.
/// Returns the cases and the boundaries between them.
fn partition(probabilities: &[f64]) -> (Vec<VariableCase>, Vec<f64>) {
    // Summed from the nearer end, so that a rare case keeps its digits.
    let position = |below: f64, above: f64| {
        if below < above {
            -beta_of(below)
        } else {
            beta_of(above)
        }
    };
    let mut after = vec![0.0; probabilities.len()];
    for index in (1..probabilities.len()).rev() {
        after[index - 1] = after[index] + probabilities[index];
    }
    let mut before = 0.0;
    let (mut cases, mut boundaries) = (Vec::new(), Vec::new());
    for (&probability, after) in probabilities.iter().zip(after) {
        let standard = position(before + probability / 2.0, after + probability / 2.0);
        cases.push(VariableCase {
            probability,
            standard,
        });
        before += probability;
        boundaries.push(position(before, after));
    }
    (cases, boundaries)
}
