//! A decision diagram over the chances and choices in a term.
//!
//! Each path fixes some discrete variables, and its leaf is what remains of the term. For a fault
//! tree the leaves are just true and false, and this is a binary decision diagram.
//!
//! `splitting` can build the diagram of any term. Large fault trees need more care: `reading` finds
//! them, `simplify` and `modules` take them apart, and `ordering` solves each part as a `binary` diagram.

mod binary;
mod building;
mod cut_sets;
mod modules;
mod ordering;
mod reading;
mod simplify;
mod splitting;
mod table;
#[cfg(test)]
mod tests;
mod tree;
mod vertices;

pub use cut_sets::{all_cut_sets, likeliest_cut_sets};

use std::sync::atomic::AtomicBool;

use super::context::{Answer, Context};
use crate::engine::graph::{Graph, Term};
use crate::engine::numeric::Stream;
use crate::engine::random::{VariableCase, VariableForm, Variables};
use building::{Refusal, build};
use vertices::{Vertex, Vertices};

/// Each leaf that is still uncertain needs an analysis of its own.
const MAX_UNCERTAIN_LEAVES: usize = 128;
/// A search for design points cannot vouch for the combinations of more chances than this.
const MAX_SEARCHED_CHANCES: usize = 24;

#[derive(Clone)]
pub struct DiagramLevel {
    pub standard: u32,
    pub cases: Vec<VariableCase>,
}

/// The variables on the way to a leaf, each with the number of its case, and their probability.
pub type Path = (Vec<(u32, usize)>, f64);

/// What a diagram leaves to sampling, besides continuous variables.
#[derive(Clone, Copy, PartialEq)]
pub enum Remainder {
    Little,
    ManyChances,
    /// A whole fault tree, which was too large.
    FaultTree,
}

pub struct Diagram {
    pub levels: Vec<DiagramLevel>,
    pub remainder: Remainder,
    /// Only what the root leads to. The root comes last.
    vertices: Vertices,
    /// The work that it took.
    steps: usize,
    /// It is known to be a fault tree in which no chance prevents failure.
    is_coherent: bool,
}

impl Diagram {
    /// The diagram that splits on nothing.
    pub fn whole(term: Term) -> Diagram {
        let mut vertices = Vertices::default();
        vertices.add_leaf(term);
        Diagram {
            levels: Vec::new(),
            remainder: Remainder::Little,
            vertices,
            steps: 0,
            is_coherent: false,
        }
    }

    /// Splits `term` on all its discrete variables or, if that gives too many cases, on the rarest.
    /// The others stay in the leaves and are sampled.
    pub fn of(graph: &mut Graph, variables: &Variables, term: Term) -> Diagram {
        Self::unless_cancelled(graph, variables, term, &AtomicBool::new(false))
    }

    /// Like [`Diagram::of`], but it stops when the analysis is interrupted.
    pub fn within(context: &mut Context, term: Term) -> Answer<Diagram> {
        let (model, cancel) = (&mut *context.model, context.monitor.interrupted());
        let diagram = Self::unless_cancelled(&mut model.graph, &model.variables, term, cancel);
        context.stop_if_interrupted()?;
        Ok(diagram)
    }

    fn unless_cancelled(
        graph: &mut Graph,
        variables: &Variables,
        term: Term,
        cancel: &AtomicBool,
    ) -> Diagram {
        let standards = Variables::standards(graph, &graph.reachable(&[term]));
        let level = |&standard: &u32| DiagramLevel {
            standard,
            cases: variables.get(standard).cases.clone(),
        };
        let mut discrete: Vec<DiagramLevel> = standards.iter().map(level).collect();
        discrete.retain(|level| !level.cases.is_empty());
        // An empirical variable is enumerated only for an exact result. Otherwise it is cheaper to
        // sample, and has an alpha.
        let is_number = |level: &DiagramLevel| {
            let forms = &variables.get(level.standard).forms;
            forms.first().is_some_and(VariableForm::is_continuous)
        };
        if discrete.len() == standards.len()
            && discrete.iter().any(is_number)
            && let Ok(diagram) = build(graph, term, discrete.clone(), cancel)
        {
            return diagram;
        }
        discrete.retain(|level| !is_number(level));
        match build(graph, term, discrete.clone(), cancel) {
            Ok(diagram) if diagram.uncertain_leaves() <= MAX_UNCERTAIN_LEAVES => return diagram,
            Err(Refusal::LargeTree) => {
                return Diagram {
                    remainder: Remainder::FaultTree,
                    ..Diagram::whole(term)
                };
            }
            _ => {}
        }
        let chances = discrete.len();
        discrete.sort_by(|first, second| first.rarest().total_cmp(&second.rarest()));
        let mut combinations = 1_usize;
        discrete.retain(|level| {
            combinations = combinations.saturating_mul(level.cases.len());
            combinations <= MAX_UNCERTAIN_LEAVES
        });
        let mut diagram = build(graph, term, discrete, cancel).unwrap_or(Diagram::whole(term));
        if chances - diagram.levels.len() > MAX_SEARCHED_CHANCES {
            diagram.remainder = Remainder::ManyChances;
        }
        diagram
    }

    fn uncertain_leaves(&self) -> usize {
        let is_uncertain = |vertex: &Vertex| matches!(vertex, Vertex::Leaf(Term::Node(_)));
        self.vertices.iter().filter(is_uncertain).count()
    }

    /// The probability of passing through each vertex.
    fn arrivals(&self) -> Vec<f64> {
        let mut arrivals = vec![0.0; self.vertices.len()];
        arrivals[self.vertices.len() - 1] = 1.0;
        for (place, vertex) in self.vertices.iter().enumerate().rev() {
            if let Vertex::Fork { level, children } = vertex {
                for (child, case) in children.iter().zip(&self.levels[level].cases) {
                    arrivals[*child as usize] += arrivals[place] * case.probability;
                }
            }
        }
        arrivals
    }

    /// Every way to a leaf. `None` if there are more than `most`.
    pub fn paths(&self, most: usize) -> Option<Vec<(Term, Path)>> {
        let mut found = Vec::new();
        let mut open = vec![(self.vertices.root(), (Vec::new(), 1.0))];
        while let Some((place, (cases, probability))) = open.pop() {
            match self.vertices.get(place) {
                _ if probability == 0.0 => {}
                _ if found.len() == most => return None,
                Vertex::Leaf(leaf) => found.push((leaf, (cases, probability))),
                Vertex::Fork { level, children } => {
                    let level = &self.levels[level];
                    for (case, child) in children.iter().enumerate() {
                        let cases = [&cases[..], &[(level.standard, case)]].concat();
                        open.push((*child, (cases, probability * level.cases[case].probability)));
                    }
                }
            }
        }
        Some(found)
    }

    /// The leaves that can be reached, each with its probability.
    pub fn leaves(&self) -> Vec<(Term, f64)> {
        let leaf = |(vertex, probability): (Vertex, f64)| match vertex {
            Vertex::Leaf(term) if probability > 0.0 => Some((term, probability)),
            _ => None,
        };
        self.vertices
            .iter()
            .zip(self.arrivals())
            .filter_map(leaf)
            .collect()
    }

    /// For each vertex, the expected worth of the leaf that it leads to.
    pub fn expectations(&self, worth: impl Fn(Term) -> f64) -> Vec<f64> {
        let mut expected: Vec<f64> = Vec::with_capacity(self.vertices.len());
        for vertex in self.vertices.iter() {
            expected.push(match vertex {
                Vertex::Leaf(term) => worth(term),
                Vertex::Fork { level, children } => {
                    let cases = children.iter().zip(&self.levels[level].cases);
                    cases
                        .map(|(child, case)| expected[*child as usize] * case.probability)
                        .sum()
                }
            });
        }
        expected
    }

    /// Adds to the slope of each level how much more the leaves are worth on average in its first
    /// case than in its second.
    pub fn add_slopes(&self, worth: impl Fn(Term) -> f64, slopes: &mut [f64]) {
        let expected = self.expectations(worth);
        for (vertex, arrival) in self.vertices.iter().zip(self.arrivals()) {
            if let Vertex::Fork {
                level,
                children: &[first, second, ..],
            } = vertex
            {
                slopes[level] += arrival * (expected[first as usize] - expected[second as usize]);
            }
        }
    }

    /// Draws the case of every level, given that the path ends at the leaf that `leads_there`
    /// counts. With no `key`, it takes the likeliest case at each step.
    pub fn path(&self, leads_there: &[f64], key: Option<u64>) -> Vec<(u32, f64)> {
        let mut place = self.vertices.root();
        let mut path = Vec::new();
        for (index, DiagramLevel { standard, cases }) in self.levels.iter().enumerate().rev() {
            let child = |case: usize| match self.vertices.get(place) {
                Vertex::Fork { level, children } if level == index => children[case],
                _ => place,
            };
            let weight = |case: usize| cases[case].probability * leads_there[child(case) as usize];
            let likeliest = (0..cases.len())
                .max_by(|&a, &b| weight(a).total_cmp(&weight(b)))
                .unwrap_or(0);
            let drawn = key.and_then(|key| {
                let mut left =
                    Stream(key).child(index as u64).uniform() * leads_there[place as usize];
                (0..cases.len()).find(|&case| {
                    left -= weight(case);
                    left < 0.0
                })
            });
            let case = drawn.unwrap_or(likeliest);
            path.push((*standard, cases[case].standard));
            place = child(case);
        }
        path
    }
}

impl DiagramLevel {
    fn rarest(&self) -> f64 {
        self.cases
            .iter()
            .map(|case| case.probability)
            .fold(1.0, f64::min)
    }
}
