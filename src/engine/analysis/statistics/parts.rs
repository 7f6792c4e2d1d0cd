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
    /// For each long `max`, `min`, `or` or `and`, the value with each operand alone in its place.
    pub alternatives: Vec<Vec<Term>>,
}

/// Up to one more than [`MANY`] of the variables of a term.
type Variables = SmallVec<[u32; MANY + 1]>;

/// A large term that is no sum.
#[derive(Clone, Copy)]
struct Closed {
    id: NodeId,
    factor: Term,
    /// The summand of the whole value in which it lies.
    within: Term,
}

struct Opener<'a> {
    graph: &'a mut Graph,
    variables: FxHashMap<NodeId, Variables>,
    closed: Vec<Closed>,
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
            summands: opener.summands(value, factor, None),
            inner: Vec::new(),
            alternatives: Vec::new(),
        };
        let mut seen = FxHashSet::default();
        while let Some(closed) = opener.closed.pop() {
            if seen.insert(closed.id) {
                opener.open_inside(closed, &mut parts);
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

    fn summands(&mut self, value: Term, factor: Term, within: Option<Term>) -> Vec<Term> {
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
                    let summand = self.graph.binary(Multiply, factor, term);
                    if self.is_large(term) {
                        let within = within.unwrap_or(summand);
                        self.closed.push(Closed { id, factor, within });
                    }
                    summands.push(summand);
                }
            }
        }
        summands.retain(|summand| summand.node().is_some());
        summands
    }

    /// Empty if the rest of the summand is too large to be copied for each operand.
    fn alternatives(&mut self, closed: Closed, chain: Binary) -> Vec<Term> {
        let (constants, operands): (Vec<Term>, Vec<Term>) =
            (self.graph.operands(closed.id, chain).into_iter())
                .partition(|operand| operand.node().is_none());
        let outside = |_: &Graph, term: Term| term != Term::Node(closed.id);
        let rest = self.graph.reachable_within(&[closed.within], outside).len();
        if operands.len() < MIN_INNER_PARTS
            || 2 * rest > self.graph.reachable(&[Term::Node(closed.id)]).len()
        {
            return Vec::new();
        }
        let alone = |operand: Term| {
            let join = |joined, constant: &Term| self.graph.binary(chain, joined, *constant);
            let replacement =
                FxHashMap::from_iter([(closed.id, constants.iter().fold(operand, join))]);
            self.graph.substitute(&[closed.within], &replacement)[0]
        };
        operands.into_iter().map(alone).collect()
    }

    fn open_inside(&mut self, closed: Closed, parts: &mut Parts) {
        use Binary::{And, Max, Min, Or};
        let Closed { id, factor, within } = closed;
        if let Operation::Binary(chain @ (And | Or | Max | Min)) = self.graph.node(id).operation {
            parts.alternatives.push(self.alternatives(closed, chain));
        }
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
        let is_count = matches!(self.graph.node(id).operation, Operation::AtLeast(_));
        let mut small = Vec::new();
        for event in events {
            match event.node() {
                Some(id) if self.is_large(event) => self.closed.push(Closed { id, ..closed }),
                Some(_) if is_count => small.push(self.graph.select(event, factor, Term::ZERO)),
                _ => {}
            }
        }
        let summands = numbers
            .into_iter()
            .flat_map(|number| self.summands(number, factor, Some(within)));
        for (found, list) in [
            (summands.collect(), &mut parts.inner),
            (small, &mut parts.alternatives),
        ] {
            list.extend(Some(found).filter(|found| found.len() >= MIN_INNER_PARTS));
        }
    }
}
