//! The event that at least so many of some events happen.

use rustc_hash::FxHashMap;

use super::{Binary, ColumnFunction, Graph, NodeId, Operation, Term};

/// Takes the count and the events. Its margin is that of the event which would complete the count,
/// with the undefined events ranked between those that happen and those that do not.
pub(super) static AT_LEAST: ColumnFunction = ColumnFunction {
    name: "at_least",
    cost: 10.0,
    evaluate: |inputs, outputs| {
        let mut margins = Vec::with_capacity(inputs.len());
        for (sample, output) in outputs.iter_mut().enumerate() {
            margins.clear();
            margins.extend(inputs[1..].iter().map(|margins| margins[sample]));
            let rank = |margin: &f64| if margin.is_nan() { 0.0 } else { *margin };
            let place = inputs[0][sample] as usize - 1;
            *output = *margins
                .select_nth_unstable_by(place, |a, b| rank(a).total_cmp(&rank(b)))
                .1;
        }
    },
};

/// `term` with each count written in `and` and `or`, other than within the terms that `is_kept`
/// names. That takes two nodes for each event and step, so it is `None` beyond `max_nodes`.
pub fn with_counts_expanded(
    graph: &mut Graph,
    term: Term,
    is_kept: impl Fn(Term) -> bool,
    max_nodes: usize,
) -> Option<Term> {
    let nodes = graph.reachable_within(&[term], |_, term| !is_kept(term));
    let size = |id: &NodeId| match graph.node(*id).operation {
        Operation::AtLeast(count) => 2 * count * graph.inputs(*id).len(),
        _ => 0,
    };
    (nodes.iter().map(size).sum::<usize>() < max_nodes).then_some(())?;
    let mut rebuilt: FxHashMap<Term, Term> = FxHashMap::default();
    for id in nodes {
        let inputs: Vec<Term> = graph
            .inputs(id)
            .iter()
            .map(|input| *rebuilt.get(input).unwrap_or(input))
            .collect();
        let new = match graph.node(id).operation {
            Operation::AtLeast(count) => {
                // `reached[k]` is the event that at least k of the events so far happen.
                let mut reached = vec![Term::FALSE; count + 1];
                reached[0] = Term::TRUE;
                for event in inputs {
                    for needed in (1..=count).rev() {
                        let with_this = graph.binary(Binary::And, reached[needed - 1], event);
                        reached[needed] = graph.binary(Binary::Or, reached[needed], with_this);
                    }
                }
                reached[count]
            }
            _ => graph.rebuild(id, &inputs),
        };
        rebuilt.insert(Term::Node(id), new);
    }
    Some(*rebuilt.get(&term).unwrap_or(&term))
}
