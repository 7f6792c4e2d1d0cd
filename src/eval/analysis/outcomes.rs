//! Failure by the outcomes of an event tree.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::cases::Cases;
use crate::diagnostic::Span;
use crate::engine::graph::{Binary, Function, Operation, Term, Unary};
use crate::engine::methods::Method;
use crate::eval::conditions::Mark;
use crate::eval::evaluator::{Evaluator, Fallible};
use crate::eval::event_tree::{EventTree, Leaf};
use crate::results::{Accuracy, OutcomeResult, TreeResult};

/// An outcome is mostly cheap to sample, and its error adds to that of the conditional beta.
pub const OUTCOME_METHOD: Method = Method::Brief { target_cov: 0.01 };

/// The event that its argument is not NaN.
static IS_DEFINED: Function = Function {
    name: "is_defined",
    cost: 0.5,
    evaluate: |inputs, margins| {
        for (margin, value) in margins.iter_mut().zip(inputs[0]) {
            *margin = if value.is_nan() { 1.0 } else { -1.0 };
        }
    },
};

impl Evaluator {
    /// The event trees that a value depends on.
    pub fn trees_in(&self, term: Term) -> Vec<Rc<EventTree>> {
        let tree = |mark: &Mark| match mark {
            Mark::Tree(tree) => Some(tree.clone()),
            Mark::Condition(_) => None,
        };
        self.tags_in(term)
            .into_iter()
            .filter_map(|tag| tree(self.marks.get(tag)))
            .collect()
    }

    /// `term` where a leaf is reached: without the branches that are not taken there.
    pub fn at_leaf(&mut self, term: Term, leaf: &Leaf) -> Term {
        let mut known = FxHashMap::default();
        for id in leaf.path.iter().filter_map(|event| event.node()) {
            known.insert(id, Term::TRUE);
            if self.graph.node(id).operation == Operation::Unary(Unary::Not) {
                known.extend(
                    self.graph.inputs(id)[0]
                        .node()
                        .map(|inner| (inner, Term::FALSE)),
                );
            }
            let opposite = self.graph.unary(Unary::Not, Term::Node(id));
            known.extend(opposite.node().map(|opposite| (opposite, Term::FALSE)));
        }
        self.graph.substitute(&[term], &known)[0]
    }

    /// Failure together with each outcome of the tree.
    pub fn split_by_outcome(&mut self, failure: Term, tree: &EventTree) -> Vec<Term> {
        let split = |(index, leaf): (usize, &Leaf)| {
            let there = self.at_leaf(failure, leaf);
            if !self.is_continuous(leaf.reached) {
                return self.graph.binary(Binary::And, leaf.reached, there);
            }
            // Where a branch is undefined, so is the failure. That counts once: under the first
            // leaf that the sample is not ruled out of.
            let mut reached = leaf.reached;
            for earlier in &tree.leaves[..index] {
                let is_defined = self.graph.call(&IS_DEFINED, &[earlier.reached]);
                reached = self.graph.select(is_defined, reached, Term::FALSE);
            }
            let is_defined = self.graph.call(&IS_DEFINED, &[leaf.reached]);
            let there = self.graph.select(is_defined, there, Term::NAN);
            self.graph.binary(Binary::And, reached, there)
        };
        tree.leaves.iter().enumerate().map(split).collect()
    }

    /// Whether an event is more than a matter of chances and choices, which are always defined.
    pub fn is_continuous(&self, event: Term) -> bool {
        let standards = self.standards_in(event);
        standards
            .iter()
            .any(|&standard| self.variables.get(standard).cases.is_empty())
    }

    pub fn tree_result(
        &mut self,
        tree: &EventTree,
        cases: &Cases,
        span: Span,
    ) -> Fallible<TreeResult> {
        let total: f64 = cases.pf();
        let outcomes = self.each(tree.leaves.iter().enumerate(), |this, (index, leaf)| {
            let probability = this
                .estimate_cases(&[leaf.reached], OUTCOME_METHOD, span)?
                .total();
            let is_reached = probability.pf > 0.0 && probability.accuracy != Accuracy::AtMost;
            let own = cases.all.iter().filter(|case| case.event == index);
            Ok(OutcomeResult {
                label: leaf.label.text.to_string(),
                path: leaf.arms.clone(),
                conditional: is_reached.then(|| cases.conditional(index, &probability)),
                share: if total > 0.0 {
                    own.fold(0.0, |sum, case| sum + case.pf()) / total
                } else {
                    0.0
                },
                probability,
            })
        })?;
        Ok(TreeResult {
            name: tree.name.clone(),
            outcomes,
        })
    }
}
