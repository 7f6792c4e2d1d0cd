//! Opens a value into parts with few variables each, such as the rooms of a sum.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::engine::graph::{Binary, Graph, NodeId, Operation, Term, Unary};

/// A term with more variables than this is opened further, if it can be.
const MANY: usize = 12;
/// Fewer parts than this inside a term are found by the search of the term itself.
const MIN_INNER_PARTS: usize = 4;

pub struct Parts {
    /// They add up to the value, but for a constant.
    pub summands: Vec<Term>,
    /// For each large term that is no sum, such as the greatest of many, what it is made of.
    pub inner: Vec<Vec<Term>>,
    /// The same for large events, as numbers that are 1 where a part happens.
    pub events: Vec<Vec<Term>>,
}

/// Up to one more than [`MANY`] of the variables of a term.
type Variables = SmallVec<[u32; MANY + 1]>;

struct Opener<'a> {
    graph: &'a mut Graph,
    variables: FxHashMap<NodeId, Variables>,
    /// Large terms that are no sums, with their factors.
    closed: Vec<(NodeId, Term)>,
}

pub fn indicator(graph: &mut Graph, event: Term) -> Term {
    graph.select(event, 1.0.into(), Term::ZERO)
}

impl Parts {
    /// Those of `factor` times `value`.
    pub fn of(graph: &mut Graph, value: Term, factor: Term) -> Parts {
        let mut opener = Opener {
            variables: variables_of_nodes(graph, value),
            graph,
            closed: Vec::new(),
        };
        let mut parts = Parts {
            summands: opener.summands(value, factor),
            inner: Vec::new(),
            events: Vec::new(),
        };
        let mut seen = FxHashSet::default();
        while let Some((id, factor)) = opener.closed.pop() {
            if seen.insert(id) {
                opener.open_inside(id, factor, &mut parts);
            }
        }
        parts
    }
}

fn variables_of_nodes(graph: &Graph, value: Term) -> FxHashMap<NodeId, Variables> {
    let mut all: FxHashMap<NodeId, Variables> = FxHashMap::default();
    for id in graph.reachable(&[value]) {
        let mut own = Variables::new();
        if let Operation::Standard(standard) = graph.node(id).operation {
            own.push(standard);
        }
        let inputs = graph.inputs(id).iter().filter_map(|input| input.node());
        for standard in inputs.flat_map(|input| &all[&input]) {
            if own.len() <= MANY && !own.contains(standard) {
                own.push(*standard);
            }
        }
        all.insert(id, own);
    }
    all
}

impl Opener<'_> {
    fn variables(&self, term: Term) -> &[u32] {
        term.node().map_or(&[], |id| &self.variables[&id])
    }

    fn is_large(&self, term: Term) -> bool {
        self.variables(term).len() > MANY
    }

    /// Such terms may cancel, as in `max(load, limit) - limit`, so they stay together.
    fn overlap(&self, first: Term, second: Term) -> bool {
        let within = |small: Term, large: Term| {
            let (small, large) = (self.variables(small), self.variables(large));
            !small.is_empty() && small.iter().all(|each| large.contains(each))
        };
        !self.is_large(first)
            && !self.is_large(second)
            && (within(first, second) || within(second, first))
    }

    fn summands(&mut self, value: Term, factor: Term) -> Vec<Term> {
        use Binary::{Add, Divide, Multiply, Subtract};
        let (mut summands, mut open) = (Vec::new(), vec![(value, factor)]);
        // Shared terms can be reached in more ways than there is time for.
        let mut steps = 4 * self.variables.len();
        while let Some((term, factor)) = open.pop() {
            let Some(id) = term.node().filter(|_| steps > 0) else {
                summands.push(self.graph.binary(Multiply, factor, term));
                continue;
            };
            steps -= 1;
            let node = self.graph.node(id).clone();
            let size = |term: Term| self.variables(term).len();
            match (node.operation, &*node.inputs) {
                (Operation::Mark(_), &[inner]) => open.push((inner, factor)),
                (Operation::Unary(Unary::Negate), &[inner]) => {
                    open.push((inner, self.graph.unary(Unary::Negate, factor)));
                }
                (Operation::Binary(Add), &[first, second]) if !self.overlap(first, second) => {
                    open.extend([(second, factor), (first, factor)]);
                }
                (Operation::Binary(Subtract), &[first, second]) if !self.overlap(first, second) => {
                    let negated = self.graph.unary(Unary::Negate, factor);
                    open.extend([(second, negated), (first, factor)]);
                }
                (Operation::Binary(Multiply), &[first, second])
                    if size(first).min(size(second)) <= MANY =>
                {
                    let (small, large) = match size(first) < size(second) {
                        true => (first, second),
                        false => (second, first),
                    };
                    open.push((large, self.graph.binary(Multiply, factor, small)));
                }
                (Operation::Binary(Divide), &[first, second]) if size(second) < size(first) => {
                    open.push((first, self.graph.binary(Divide, factor, second)));
                }
                (Operation::Select, &[_, inner, otherwise]) if otherwise == Term::NAN => {
                    open.push((inner, factor));
                }
                (Operation::Select, &[event, yes, no])
                    if self.is_large(term) && !self.is_large(event) =>
                {
                    open.push((no, self.graph.select(event, Term::ZERO, factor)));
                    open.push((yes, self.graph.select(event, factor, Term::ZERO)));
                }
                _ => {
                    if self.is_large(term) {
                        self.closed.push((id, factor));
                    }
                    summands.push(self.graph.binary(Multiply, factor, term));
                }
            }
        }
        summands.retain(|summand| summand.node().is_some());
        summands
    }

    fn open_inside(&mut self, id: NodeId, factor: Term, parts: &mut Parts) {
        use Binary::{And, Max, Min, Or};
        let inputs = self.graph.inputs(id).to_vec();
        let (events, numbers) = match self.graph.node(id).operation {
            Operation::Binary(chain @ (And | Or)) => (self.graph.operands(id, chain), Vec::new()),
            Operation::Binary(chain @ (Max | Min)) => (Vec::new(), self.graph.operands(id, chain)),
            Operation::Unary(Unary::Not) | Operation::AtLeast(_) | Operation::Mark(_) => {
                (inputs, Vec::new())
            }
            Operation::Select => (inputs[..1].to_vec(), inputs[1..].to_vec()),
            Operation::Unary(_) | Operation::Binary(_) | Operation::Table(_) => {
                (Vec::new(), inputs)
            }
            _ => return,
        };
        let mut small = Vec::new();
        for event in events {
            match event.node() {
                Some(id) if self.is_large(event) => self.closed.push((id, factor)),
                Some(_) => small.push(self.graph.select(event, factor, Term::ZERO)),
                None => {}
            }
        }
        let summands = numbers
            .into_iter()
            .flat_map(|number| self.summands(number, factor));
        for (found, list) in [
            (summands.collect(), &mut parts.inner),
            (small, &mut parts.events),
        ] {
            list.extend(Some(found).filter(|found| found.len() >= MIN_INNER_PARTS));
        }
    }
}
