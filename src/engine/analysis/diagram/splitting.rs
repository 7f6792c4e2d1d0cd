//! The diagram of any term, built node by node. Its leaves may be numbers, and may be uncertain.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::table::Budget;
use super::vertices::{Place, Vertex, Vertices};
use super::{DiagramLevel, MAX_UNCERTAIN_LEAVES};
use crate::engine::graph::{Binary, Graph, NodeId, Operation, Term};
use crate::engine::random::VariableCase;

/// A node with so many uncertain leaves is hardly ever part of a term with few enough.
const MAX_LEAVES_OF_A_NODE: usize = 16 * MAX_UNCERTAIN_LEAVES;

type Places = SmallVec<[Place; 4]>;

/// Why there is no diagram.
#[derive(PartialEq)]
pub enum Excess {
    /// More steps or another order may do.
    Steps,
    /// The leaves are the same in every order.
    Leaves,
}

/// The diagrams of some terms.
#[derive(Clone, Default)]
pub struct Splits {
    pub vertices: Vertices,
    pub places: FxHashMap<Term, Place>,
    leaves: FxHashMap<Term, Place>,
    forks: FxHashMap<(usize, Places), Place>,
}

/// A fork whose children are being worked out.
struct OpenFork {
    inputs: Places,
    level: usize,
    cases: usize,
    children: Places,
}

impl Splits {
    pub fn leaf(&mut self, term: Term) -> Place {
        *(self.leaves.entry(term)).or_insert_with(|| self.vertices.add_leaf(term))
    }

    fn fork(&mut self, level: usize, children: Places) -> Place {
        if children.iter().all(|child| *child == children[0]) {
            return children[0];
        }
        *(self.forks.entry((level, children)))
            .or_insert_with_key(|(level, children)| self.vertices.add_fork(*level, children))
    }

    fn place(&mut self, term: Term) -> Place {
        (self.places.get(&term).copied()).unwrap_or_else(|| self.leaf(term))
    }

    /// The diagram of `term`. The graph may grow to `max_nodes` on the way.
    pub fn finish(
        mut self,
        graph: &mut Graph,
        term: Term,
        levels: &[DiagramLevel],
        max_nodes: usize,
        budget: &mut Budget,
    ) -> Result<Vertices, Excess> {
        let level_of: FxHashMap<u32, usize> =
            levels.iter().map(|level| level.standard).zip(0..).collect();
        for id in graph.reachable_within(&[term], |_, term| !self.places.contains_key(&term)) {
            let node = graph.node(id);
            let place = match node.operation {
                Operation::Standard(standard) if level_of.contains_key(&standard) => {
                    let level = level_of[&standard];
                    let leaf = |case: &VariableCase| self.leaf(case.standard.into());
                    let children = levels[level].cases.iter().map(leaf).collect();
                    self.fork(level, children)
                }
                _ if (node.inputs.iter()).any(|input| self.places.contains_key(input)) => {
                    let inputs = node.inputs.iter().map(|input| self.place(*input)).collect();
                    self.apply(graph, id, inputs, max_nodes, budget)?
                }
                _ => continue,
            };
            self.places.insert(Term::Node(id), place);
        }
        let root = self.place(term);
        Ok(self.vertices.reachable_from(root))
    }

    /// The result if one input settles it, whatever the others are.
    fn shortcut(&self, operation: &Operation, inputs: &[Place]) -> Option<Place> {
        let truth = |index: usize| match self.vertices.get(inputs[index]) {
            Vertex::Leaf(term) => term.truth(),
            Vertex::Fork { .. } => None,
        };
        match *operation {
            Operation::Select => Some(inputs[if truth(0)? { 1 } else { 2 }]),
            Operation::Binary(operator @ (Binary::And | Binary::Or)) => {
                let (known, happens) = (0..2).find_map(|index| Some((index, truth(index)?)))?;
                let is_neutral = happens == (operator == Binary::And);
                Some(inputs[if is_neutral { 1 - known } else { known }])
            }
            _ => None,
        }
    }

    /// The diagram of a node, from those of its inputs. It keeps its own stack, as a path can pass
    /// through every level.
    fn apply(
        &mut self,
        graph: &mut Graph,
        id: NodeId,
        mut inputs: Places,
        max_nodes: usize,
        budget: &mut Budget,
    ) -> Result<Place, Excess> {
        let operation = graph.node(id).operation.clone();
        let mut done = FxHashMap::<Places, Place>::default();
        let mut open: Vec<OpenFork> = Vec::new();
        let mut new_leaves = 0;
        loop {
            let mut found =
                (self.shortcut(&operation, &inputs)).or_else(|| done.get(&inputs).copied());
            if found.is_none() {
                budget.step().ok_or(Excess::Steps)?;
                let (mut terms, mut top) = (SmallVec::<[Term; 3]>::new(), None);
                for &input in &inputs {
                    match self.vertices.get(input) {
                        Vertex::Leaf(term) => terms.push(term),
                        Vertex::Fork { level, children } => {
                            top = top.max(Some((level, children.len())))
                        }
                    }
                }
                if let Some((level, cases)) = top {
                    open.push(OpenFork {
                        inputs,
                        level,
                        cases,
                        children: Places::new(),
                    });
                } else {
                    let (term, known) = (graph.rebuild(id, &terms), self.leaves.len());
                    found = Some(self.leaf(term));
                    done.extend(found.map(|leaf| (inputs, leaf)));
                    new_leaves += usize::from(term.node().is_some() && self.leaves.len() > known);
                    if new_leaves > MAX_LEAVES_OF_A_NODE || graph.len() > max_nodes {
                        return Err(Excess::Leaves);
                    }
                }
            }
            while let Some(place) = found.take() {
                let Some(fork) = open.last_mut() else {
                    return Ok(place);
                };
                fork.children.push(place);
                if let Some(fork) = open.pop_if(|fork| fork.children.len() == fork.cases) {
                    let place = self.fork(fork.level, fork.children);
                    done.insert(fork.inputs, place);
                    found = Some(place);
                }
            }
            inputs = self.next_inputs(&open[open.len() - 1]);
        }
    }

    /// The inputs in the first case of a fork that has no child yet.
    fn next_inputs(&self, fork: &OpenFork) -> Places {
        let narrowed = |&input: &Place| match self.vertices.get(input) {
            Vertex::Fork { level, children } if level == fork.level => {
                children[fork.children.len()]
            }
            _ => input,
        };
        fork.inputs.iter().map(narrowed).collect()
    }
}
