//! Failure by the outcomes of an event tree.

use rustc_hash::FxHashMap;
use std::sync::Arc;

use super::cases::{Cases, estimate_cases};
use super::context::{Answer, Context};
use super::model::{EventTree, Leaf, Model};
use crate::engine::findings::{Accuracy, OutcomeResult, TreeResult};
use crate::engine::graph::{Binary, ColumnFunction, Operation, Term, Unary};
use crate::engine::methods::Method;

/// An outcome is mostly cheap to sample, and its error adds to that of the conditional beta.
pub const OUTCOME_METHOD: Method = Method::Brief { target_cov: 0.01 };

/// The event that its argument is not NaN.
static IS_DEFINED: ColumnFunction = ColumnFunction {
    name: "is_defined",
    cost: 0.5,
    evaluate: |inputs, margins| {
        for (margin, value) in margins.iter_mut().zip(inputs[0]) {
            *margin = if value.is_nan() { 1.0 } else { -1.0 };
        }
    },
};

/// The event trees by whose outcomes a failure is reported. Each takes an analysis, so where
/// every room has its own, none is.
pub fn reported_trees(model: &Model, failure: Term) -> Vec<Arc<EventTree>> {
    const MAX_TREES: usize = 4;
    Some(model.trees_in(failure))
        .filter(|trees| trees.len() <= MAX_TREES)
        .unwrap_or_default()
}

/// `term` where a leaf is reached: without the branches that are not taken there.
pub fn at_leaf(model: &mut Model, term: Term, leaf: &Leaf) -> Term {
    let mut known = FxHashMap::default();
    for id in leaf.path.iter().filter_map(|event| event.node()) {
        known.insert(id, Term::TRUE);
        if model.graph.node(id).operation == Operation::Unary(Unary::Not) {
            known.extend(
                model.graph.inputs(id)[0]
                    .node()
                    .map(|inner| (inner, Term::FALSE)),
            );
        }
        let opposite = model.graph.unary(Unary::Not, Term::Node(id));
        known.extend(opposite.node().map(|opposite| (opposite, Term::FALSE)));
    }
    model.substitute(term, &known)
}

/// Failure together with each outcome of the tree.
pub fn split_by_outcome(model: &mut Model, failure: Term, tree: &EventTree) -> Vec<Term> {
    let split = |(index, leaf): (usize, &Leaf)| {
        let there = at_leaf(model, failure, leaf);
        if !model.is_continuous(leaf.reached) {
            return model.graph.binary(Binary::And, leaf.reached, there);
        }
        // Where a branch is undefined, so is the failure. That counts once: under the first
        // leaf that the sample is not ruled out of.
        let mut reached = leaf.reached;
        for earlier in &tree.leaves[..index] {
            let is_defined = model.graph.call(&IS_DEFINED, &[earlier.reached]);
            reached = model.graph.select(is_defined, reached, Term::FALSE);
        }
        let is_defined = model.graph.call(&IS_DEFINED, &[leaf.reached]);
        let there = model.graph.select(is_defined, there, Term::NAN);
        model.graph.binary(Binary::And, reached, there)
    };
    tree.leaves.iter().enumerate().map(split).collect()
}

pub fn tree_result(context: &mut Context, tree: &EventTree, cases: &Cases) -> Answer<TreeResult> {
    let total: f64 = cases.pf();
    let mut outcomes = Vec::new();
    for (index, leaf) in tree.leaves.iter().enumerate() {
        let probability = estimate_cases(context, &[leaf.reached], OUTCOME_METHOD)?.total();
        let is_reached = probability.pf > 0.0 && probability.accuracy != Accuracy::AtMost;
        let own = cases.all.iter().filter(|case| case.event == index);
        outcomes.push(OutcomeResult {
            label: leaf.label.to_string(),
            path: leaf.arms.clone(),
            conditional: is_reached.then(|| cases.conditional(index, &probability)),
            share: if total > 0.0 {
                own.fold(0.0, |sum, case| sum + case.pf()) / total
            } else {
                0.0
            },
            probability,
        });
    }
    Ok(TreeResult {
        name: tree.name.clone(),
        outcomes,
    })
}
