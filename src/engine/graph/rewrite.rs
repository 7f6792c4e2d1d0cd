//! Walking and rewriting a graph, without recursion.

use std::collections::HashMap;
use std::hash::BuildHasher;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Binary, Formula, Graph, NodeId, Operation, Term};

/// The nodes that `inputs` leads to from the roots, each after its inputs, first inputs first.
pub(super) fn in_dependency_order<Inputs>(
    roots: &[Term],
    inputs: impl Fn(NodeId) -> Inputs,
) -> Vec<NodeId>
where
    Inputs: DoubleEndedIterator<Item = Term>,
{
    let mut order = Vec::new();
    let mut seen = FxHashSet::default();
    let unopened = |term: Term| term.node().map(|id| (id, false));
    let mut stack: Vec<_> = roots.iter().copied().rev().filter_map(unopened).collect();
    while let Some((id, opened)) = stack.pop() {
        if opened {
            order.push(id);
        } else if seen.insert(id) {
            stack.push((id, true));
            stack.extend(inputs(id).rev().filter_map(unopened));
        }
    }
    order
}

impl Graph {
    /// The nodes of the roots and all that they depend on, each after its inputs.
    pub fn reachable(&self, roots: &[Term]) -> Vec<NodeId> {
        self.reachable_within(roots, |_, _| true)
    }

    /// Like [`Graph::reachable`], but only to and through the terms that `enters` accepts.
    pub fn reachable_within(
        &self,
        roots: &[Term],
        enters: impl Fn(&Graph, Term) -> bool,
    ) -> Vec<NodeId> {
        let entered = |term: &Term| enters(self, *term);
        let roots: Vec<Term> = roots.iter().copied().filter(entered).collect();
        in_dependency_order(&roots, |id| self.inputs(id).iter().copied().filter(entered))
    }

    /// The operands of a chain of one operator, such as the terms of a sum, from left to right. One
    /// that is repeated is given once, unless the operator counts it each time.
    pub fn operands(&self, id: NodeId, operator: Binary) -> Vec<Term> {
        let is_idempotent = matches!(
            operator,
            Binary::And | Binary::Or | Binary::Min | Binary::Max
        );
        let (mut operands, mut open, mut seen) =
            (Vec::new(), vec![Term::Node(id)], FxHashSet::default());
        while let Some(term) = open.pop() {
            let is_new = seen.insert(term);
            match term
                .node()
                .filter(|id| is_new && self.node(*id).operation == Operation::Binary(operator))
            {
                Some(link) => open.extend(self.inputs(link).iter().rev()),
                None if is_new || !is_idempotent => operands.push(term),
                None => {}
            }
        }
        operands
    }

    /// The roots with some nodes replaced, folded anew.
    pub fn substitute(
        &mut self,
        roots: &[Term],
        replacements: &HashMap<NodeId, Term, impl BuildHasher>,
    ) -> Vec<Term> {
        self.substitute_within(roots, replacements, |_, _| true)
    }

    pub(super) fn substitute_within(
        &mut self,
        roots: &[Term],
        replacements: &HashMap<NodeId, Term, impl BuildHasher>,
        enters: impl Fn(&Graph, Term) -> bool,
    ) -> Vec<Term> {
        let order = self.reachable_within(roots, |graph, term| {
            enters(graph, term)
                && term
                    .node()
                    .is_some_and(|id| !replacements.contains_key(&id))
        });
        let mut rebuilt = FxHashMap::default();
        let renew = |terms: &[Term], rebuilt: &FxHashMap<NodeId, Term>| -> Vec<Term> {
            let newer = |id| replacements.get(&id).or_else(|| rebuilt.get(&id)).copied();
            terms
                .iter()
                .map(|&term| term.node().and_then(newer).unwrap_or(term))
                .collect()
        };
        for id in order {
            let inputs = renew(self.inputs(id), &rebuilt);
            rebuilt.insert(id, self.rebuild(id, &inputs));
        }
        renew(roots, &rebuilt)
    }

    /// The operation of a node applied to other inputs, folded anew.
    pub fn rebuild(&mut self, id: NodeId, inputs: &[Term]) -> Term {
        if inputs == self.inputs(id) {
            return Term::Node(id);
        }
        match self.node(id).operation.clone() {
            Operation::Standard(_) | Operation::Pending(_) | Operation::Time(_) => Term::Node(id),
            Operation::Unary(operator) => self.unary(operator, inputs[0]),
            Operation::Binary(operator) => self.binary(operator, inputs[0], inputs[1]),
            Operation::Select => self.select(inputs[0], inputs[1], inputs[2]),
            Operation::AtLeast(count) => self.at_least(count, inputs),
            Operation::Table(table) => self.look_up(table, inputs[0]),
            Operation::Call(function) => self.call(function, inputs),
            Operation::Nested(function) => self.nested(function, inputs),
            Operation::Mark(tag) => self.mark(tag, inputs[0]),
            Operation::Inlined => self.inlined(inputs),
            Operation::Formula => self.formula(Formula::from_inputs(inputs)).term(),
            operation @ Operation::Process(..) => self.add(operation, inputs),
            Operation::Query(query) => self.query(query, inputs),
        }
    }
}
