//! The probabilities that a script has asked for, and the uncertain values that they went into.

use std::num::NonZeroU16;

use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::engine::graph::{Graph, NodeId, Term};

pub struct AskedProbability {
    pub event: Term,
    /// The uncertain numbers that were passed to the user's functions on the way to it.
    pub arguments: Vec<Term>,
    pub span: Span,
}

#[derive(Default)]
pub struct AskedProbabilities {
    all: Vec<AskedProbability>,
    uses: FxHashMap<NodeId, NonZeroU16>,
}

impl AskedProbabilities {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// Returns its number, until the numbers run out.
    pub fn add(&mut self, asked: AskedProbability) -> Option<NonZeroU16> {
        let number = NonZeroU16::new(u16::try_from(self.all.len() + 1).ok()?);
        self.all.push(asked);
        number
    }

    pub fn get(&self, number: NonZeroU16) -> &AskedProbability {
        &self.all[usize::from(number.get()) - 1]
    }

    /// Notes that `term` was computed from a probability, if it is uncertain.
    pub fn note_use(&mut self, term: Term, source: Option<NonZeroU16>) {
        self.uses.extend(term.node().zip(source));
    }

    /// Those that went into an uncertain term.
    pub fn within(&self, graph: &Graph, term: Term) -> Vec<NonZeroU16> {
        let nodes = graph.reachable(&[term]).into_iter();
        nodes.filter_map(|id| self.uses.get(&id).copied()).collect()
    }
}
