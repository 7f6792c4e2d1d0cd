//! Choosing how to build a diagram, within a bounded amount of work.

use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashMap;

use super::modules::solve;
use super::reading::fault_trees;
use super::splitting::{Excess, Splits};
use super::table::Budget;
use super::tree::Tree;
use super::{Diagram, DiagramLevel};
use crate::engine::graph::{Graph, Term, with_counts_expanded};

/// The steps of each attempt at any term. The last is about a second of work.
const BUDGETS: [usize; 3] = [30_000, 300_000, 3_000_000];
/// For the fault trees of a term together: about 15 seconds.
const TREE_STEPS: usize = 60_000_000;
const MAX_NEW_NODES: usize = 300_000;
/// With no more variables than this, every order is good enough.
const FEW_LEVELS: usize = 12;

pub enum Refusal {
    /// The term is a fault tree and nothing else.
    LargeTree,
    Other,
}

struct Builder<'a> {
    graph: &'a mut Graph,
    term: Term,
    max_nodes: usize,
    cancel: &'a AtomicBool,
}

/// Splits `term` on the variables of `levels`, which are in the order of their first use.
pub fn build(
    graph: &mut Graph,
    term: Term,
    mut levels: Vec<DiagramLevel>,
    cancel: &AtomicBool,
) -> Result<Diagram, Refusal> {
    if levels.is_empty() {
        return Ok(Diagram::whole(term));
    }
    let (tree, events) = match levels.len() > FEW_LEVELS {
        true => fault_trees(graph, term, &levels),
        false => Default::default(),
    };
    let max_nodes = graph.len() + 2 * MAX_NEW_NODES;
    let mut builder = Builder {
        graph,
        term,
        max_nodes,
        cancel,
    };
    if events == [term] {
        return builder
            .around_trees(&tree, &events, &levels)
            .ok_or(Refusal::LargeTree);
    }
    let mut expanded = with_counts_expanded(builder.graph, term, |_| false, MAX_NEW_NODES);
    for (round, steps) in BUDGETS.into_iter().enumerate() {
        if round == 1
            && !events.is_empty()
            && let Some(diagram) = builder.around_trees(&tree, &events, &levels)
        {
            return Ok(diagram);
        }
        // With the last variable on top, a long series is built in one pass. With the first on top,
        // a deep tree whose branches share events is hundreds of times smaller.
        for _ in 0..2 {
            let Some(term) = expanded else { break };
            match builder.finish(Splits::default(), term, &levels, steps) {
                Ok(diagram) => return Ok(diagram),
                Err(Excess::Leaves) if events.is_empty() => return Err(Refusal::Other),
                // The many leaves may come from a count that a tree holds without them.
                Err(Excess::Leaves) => expanded = None,
                Err(Excess::Steps) => levels.reverse(),
            }
        }
    }
    Err(Refusal::Other)
}

impl Builder<'_> {
    fn finish(
        &mut self,
        splits: Splits,
        term: Term,
        levels: &[DiagramLevel],
        steps: usize,
    ) -> Result<Diagram, Excess> {
        let mut budget = Budget {
            steps,
            cancel: self.cancel,
        };
        let vertices = splits.finish(self.graph, term, levels, self.max_nodes, &mut budget)?;
        Ok(Diagram {
            levels: levels.to_vec(),
            vertices,
            steps: steps - budget.steps,
            ..Diagram::whole(term)
        })
    }

    /// Solves the fault trees first. Their chances get the lowest levels.
    fn around_trees(
        &mut self,
        tree: &Tree,
        events: &[Term],
        levels: &[DiagramLevel],
    ) -> Option<Diagram> {
        let mut splits = Splits::default();
        let ends = [Term::TRUE, Term::FALSE].map(|end| splits.leaf(end));
        let mut budget = Budget {
            steps: TREE_STEPS,
            cancel: self.cancel,
        };
        let (standards, roots) = solve(tree, &mut splits.vertices, ends, &mut budget)?;
        splits.places.extend(events.iter().copied().zip(roots));
        let ranks: FxHashMap<u32, usize> = standards.into_iter().zip(0..).collect();
        let mut levels = levels.to_vec();
        levels.sort_by_key(|level| *ranks.get(&level.standard).unwrap_or(&usize::MAX));
        let is_solved = |term: Term| splits.places.contains_key(&term);
        let term = with_counts_expanded(self.graph, self.term, is_solved, MAX_NEW_NODES)?;
        let mut diagram = self.finish(splits, term, &levels, BUDGETS[2]).ok()?;
        diagram.steps += TREE_STEPS - budget.steps;
        diagram.is_coherent = events == [term] && tree.is_coherent();
        Some(diagram)
    }
}
