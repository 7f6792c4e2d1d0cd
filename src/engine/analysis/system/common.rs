//! Costly values that many elements need, such as a rate with a beta distribution. Each is worked
//! out once for a batch, and not once for each element.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::graph::{Graph, NodeId, Operation, Tape, Term};
use crate::engine::random::COPY;

/// In an element's tape, the variables from this one on stand for its common values.
const FIRST_STAND_IN: u32 = COPY / 2;
const MIN_USERS: usize = 3;

pub struct CommonValue {
    pub node: NodeId,
    pub tape: Tape,
}

pub struct CommonValues(FxHashMap<NodeId, Arc<CommonValue>>);

impl CommonValues {
    pub fn of(graph: &Graph, events: impl Iterator<Item = Term>) -> Self {
        let mut users: FxHashMap<NodeId, usize> = FxHashMap::default();
        for id in events.flat_map(|event| graph.reachable(&[event])) {
            let is_costly = matches!(
                graph.node(id).operation,
                Operation::Call(_) | Operation::Nested(_) | Operation::Query(_)
            );
            if is_costly && !graph.depends_on_time(Term::Node(id)) {
                *users.entry(id).or_default() += 1;
            }
        }
        let value = |(node, _)| {
            (
                node,
                Arc::new(CommonValue {
                    node,
                    tape: Tape::compile(graph, &[Term::Node(node)]),
                }),
            )
        };
        Self(
            users
                .into_iter()
                .filter(|(_, users)| *users >= MIN_USERS)
                .map(value)
                .collect(),
        )
    }

    /// `event` with a stand-in for each of its common values, and those values.
    pub fn take_from(&self, graph: &mut Graph, event: Term) -> (Term, Vec<Arc<CommonValue>>) {
        if self.0.is_empty() {
            return (event, Vec::new());
        }
        let common = |term: Term| self.0.get(&term.node()?);
        let outside = graph.reachable_within(&[event], |_, term| common(term).is_none());
        let (inputs, mut seen) = (
            outside.iter().flat_map(|id| graph.inputs(*id)),
            FxHashSet::default(),
        );
        let values: Vec<_> = inputs
            .filter_map(|input| common(*input))
            .filter(|value| seen.insert(value.node))
            .cloned()
            .collect();
        let stand_ins: FxHashMap<NodeId, Term> = values
            .iter()
            .zip(FIRST_STAND_IN..)
            .map(|(value, number)| (value.node, graph.standard(number)))
            .collect();
        (graph.substitute(&[event], &stand_ins)[0], values)
    }
}
