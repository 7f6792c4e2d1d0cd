//! Finding the fault trees in a term: the events that are gates over chances and nothing else.

use rustc_hash::{FxHashMap, FxHashSet};

use super::DiagramLevel;
use super::tree::{Kind, Literal, Tree};
use crate::engine::analysis::system::{Opened, counted};
use crate::engine::graph::{Binary, Graph, NodeId, Operation, Term, Unary};

struct Reader<'a> {
    graph: &'a mut Graph,
    /// Those with two cases, by the number of their variable.
    chances: FxHashMap<u32, &'a DiagramLevel>,
    tree: Tree,
    variables: FxHashMap<u32, Literal>,
    read: FxHashMap<Term, Literal>,
}

/// The largest fault trees in `term`, as one tree with several roots, and the event of each root.
pub fn fault_trees(graph: &mut Graph, term: Term, levels: &[DiagramLevel]) -> (Tree, Vec<Term>) {
    let chances = levels.iter().filter(|level| level.cases.len() == 2);
    let mut reader = Reader {
        graph,
        chances: chances.map(|level| (level.standard, level)).collect(),
        tree: Tree::default(),
        variables: FxHashMap::default(),
        read: FxHashMap::default(),
    };
    for id in reader.graph.reachable(&[term]) {
        if let Some(literal) = reader.gate(id) {
            reader.read.insert(Term::Node(id), literal);
        }
    }
    let Reader {
        graph,
        mut tree,
        read,
        ..
    } = reader;
    let others = graph.reachable_within(&[term], |_, term| !read.contains_key(&term));
    let mut seen = FxHashSet::default();
    let is_root = |event: &Term| {
        let is_gate = |literal: &Literal| !tree.gates[literal.gate()].inputs.is_empty();
        read.get(event).is_some_and(is_gate) && seen.insert(*event)
    };
    let inputs = others.iter().flat_map(|id| graph.inputs(*id)).copied();
    let events: Vec<Term> = inputs.chain([term]).filter(is_root).collect();
    tree.roots = events.iter().map(|event| read[event]).collect();
    (tree, events)
}

impl Reader<'_> {
    fn known(&mut self, happens: bool) -> Literal {
        self.tree.add(Kind::All, Vec::new()).negated_if(!happens)
    }

    fn event(&mut self, event: Term) -> Option<Literal> {
        let Some(id) = event.node() else {
            return Some(self.known(event.truth()?));
        };
        // Opening a count makes new opposites.
        let opposite = || {
            let is_not = self.graph.node(id).operation == Operation::Unary(Unary::Not);
            Some(!*is_not.then(|| self.read.get(&self.graph.inputs(id)[0]))??)
        };
        self.read.get(&event).copied().or_else(opposite)
    }

    fn events(&mut self, events: &[Term]) -> Option<Vec<Literal>> {
        events.iter().map(|event| self.event(*event)).collect()
    }

    fn gate(&mut self, id: NodeId) -> Option<Literal> {
        let node = self.graph.node(id).clone();
        match (node.operation, &*node.inputs) {
            (Operation::Mark(_), &[inner]) => self.event(inner),
            (Operation::Unary(Unary::Not), &[inner]) => Some(!self.event(inner)?),
            (Operation::Binary(Binary::And), inputs) => {
                let inputs = self.events(inputs)?;
                Some(self.tree.add(Kind::All, inputs))
            }
            (Operation::Binary(Binary::Or), inputs) => {
                let inputs = self.events(inputs)?;
                Some(self.tree.any(inputs))
            }
            (Operation::AtLeast(needed), inputs) => {
                let inputs = self.events(inputs)?;
                Some(self.tree.add(Kind::AtLeast(needed), inputs))
            }
            // Between two constants it may be a number, which only its use can tell.
            (Operation::Select, &[condition, yes, no]) if yes.node().or(no.node()).is_some() => {
                let is_event =
                    |arm: Term| arm.node().is_some() || [Term::TRUE, Term::FALSE].contains(&arm);
                (is_event(yes) && is_event(no)).then_some(())?;
                let (condition, yes, no) =
                    (self.event(condition)?, self.event(yes)?, self.event(no)?);
                let arms = [[condition, yes], [!condition, no]]
                    .map(|arm| self.tree.add(Kind::All, arm.into()));
                Some(self.tree.any(arms))
            }
            (Operation::Binary(Binary::Less | Binary::LessOrEqual | Binary::Equal), inputs) => {
                self.chance(id, inputs).or_else(|| self.count(id))
            }
            _ => None,
        }
    }

    fn chance(&mut self, comparison: NodeId, inputs: &[Term]) -> Option<Literal> {
        let Operation::Standard(standard) = self.graph.node(inputs[0].node()?).operation else {
            return None;
        };
        let level = *self.chances.get(&standard)?;
        inputs[1].constant()?;
        let mut happens = |case: usize| {
            let value = level.cases[case].standard.into();
            self.graph.rebuild(comparison, &[value, inputs[1]]).truth()
        };
        let (first, second) = (happens(0)?, happens(1)?);
        if first == second {
            return Some(self.known(first));
        }
        let new = || self.tree.add(Kind::Chance(standard), Vec::new());
        Some(
            self.variables
                .entry(standard)
                .or_insert_with(new)
                .negated_if(second),
        )
    }

    /// A sum of indicators that is compared with a number.
    fn count(&mut self, comparison: NodeId) -> Option<Literal> {
        let Opened::Count { needed, events } = counted(self.graph, comparison)? else {
            return None;
        };
        let mut inputs = Vec::new();
        for (event, weight) in events {
            inputs.extend(std::iter::repeat_n(self.event(event)?, weight));
        }
        Some(match (1..=inputs.len()).contains(&needed) {
            true => self.tree.add(Kind::AtLeast(needed), inputs),
            false => self.known(needed == 0),
        })
    }
}
