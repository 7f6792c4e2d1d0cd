//! Deciding comparisons that no value of the variables can change.

use rustc_hash::FxHashMap;

use super::{Binary, Graph, NodeId, Operation, Term, Unary};

/// The lowest and the highest value of a number that is never undefined.
pub type Bounds = [f64; 2];

/// Of the terms that one conjunction confines.
const MAX_CONFINED: usize = 16;
const ANY: Bounds = [f64::NEG_INFINITY, f64::INFINITY];

/// What is known of a variable from its distribution.
#[derive(Clone, Copy)]
pub struct Support {
    pub bounds: Bounds,
    /// No single value has a probability, not even one of its bounds.
    pub is_continuous: bool,
}

/// Terms with the bounds that they keep wherever some event happens.
type Confined = Vec<(Term, Bounds)>;

/// `event` without the comparisons that always or never hold, and the conjunctions that
/// contradict themselves. `known` tells of the terms that are variables.
pub fn without_decided(
    graph: &mut Graph,
    event: Term,
    known: impl Fn(Term) -> Option<Support>,
) -> Term {
    let is_continuous = |term: Term| known(term).is_some_and(|support| support.is_continuous);
    let mut confined: FxHashMap<Term, Confined> = FxHashMap::default();
    let mut bounds: FxHashMap<NodeId, Bounds> = FxHashMap::default();
    let mut decided = FxHashMap::default();
    for id in graph.reachable(&[event]) {
        let of = |term: Term| match term {
            Term::Constant(value) => (!value.is_nan()).then_some([value; 2]),
            Term::Node(id) => bounds.get(&id).copied(),
        };
        let own = confinement(graph, id, &confined, of);
        let is_empty = |&(term, [low, high]): &(Term, Bounds)| {
            low > high || low == high && is_continuous(term)
        };
        let is_impossible = own.iter().any(is_empty);
        if let Some(happens) =
            decision(graph, id, of, is_continuous).or(is_impossible.then_some(false))
        {
            decided.insert(id, Term::from(happens));
        }
        confined.extend((!own.is_empty()).then_some((Term::Node(id), own)));
        let own = known(Term::Node(id))
            .map(|support| support.bounds)
            .or_else(|| bounds_of(graph, id, of));
        bounds.extend(own.filter(|[low, high]| low <= high).map(|own| (id, own)));
    }
    if decided.is_empty() {
        event
    } else {
        graph.substitute(&[event], &decided)[0]
    }
}

fn confinement(
    graph: &Graph,
    id: NodeId,
    earlier: &FxHashMap<Term, Confined>,
    of: impl Fn(Term) -> Option<Bounds>,
) -> Confined {
    let inputs = graph.inputs(id);
    let limits = match (&graph.node(id).operation, inputs) {
        (Operation::Binary(Binary::Less | Binary::LessOrEqual), &[term, Term::Constant(high)]) => {
            vec![(term, [ANY[0], high])]
        }
        (Operation::Binary(Binary::Less | Binary::LessOrEqual), &[Term::Constant(low), term]) => {
            vec![(term, [low, ANY[1]])]
        }
        (
            Operation::Binary(Binary::Equal),
            &[term, Term::Constant(value)] | &[Term::Constant(value), term],
        ) => vec![(term, [value; 2])],
        (Operation::Binary(Binary::And) | Operation::Mark(_), _) => inputs
            .iter()
            .filter_map(|input| earlier.get(input))
            .flatten()
            .copied()
            .collect(),
        _ => Vec::new(),
    };
    let mut confined = Confined::new();
    // An undefined sample is a failure, so only what is never undefined can be ruled out.
    for (term, [low, high]) in limits.into_iter().filter(|(term, _)| of(*term).is_some()) {
        match confined.iter_mut().find(|(known, _)| *known == term) {
            Some((_, bounds)) => *bounds = [bounds[0].max(low), bounds[1].min(high)],
            None => confined.push((term, [low, high])),
        }
    }
    confined.truncate(MAX_CONFINED);
    confined
}

fn decision(
    graph: &Graph,
    id: NodeId,
    of: impl Fn(Term) -> Option<Bounds>,
    is_continuous: impl Fn(Term) -> bool,
) -> Option<bool> {
    let Operation::Binary(operator) = graph.node(id).operation else {
        return None;
    };
    let (left, right) = (graph.inputs(id)[0], graph.inputs(id)[1]);
    let (a, b) = (of(left)?, of(right)?);
    let negates = |first: Term, second: Term| {
        let is_not = |id| {
            graph.node(id).operation == Operation::Unary(Unary::Not)
                && graph.inputs(id)[0] == second
        };
        first.node().is_some_and(is_not)
    };
    let never_tie = left != right && (is_continuous(left) || is_continuous(right));
    let is_below = |high: f64, low: f64| high < low || high == low && never_tie;
    match operator {
        Binary::Less if a[0] >= b[1] || left == right => Some(false),
        Binary::LessOrEqual if a[1] <= b[0] || left == right => Some(true),
        Binary::Less if is_below(a[1], b[0]) => Some(true),
        Binary::LessOrEqual | Binary::Equal if is_below(b[1], a[0]) => Some(false),
        Binary::Equal if a[1] < b[0] => Some(false),
        Binary::And | Binary::Or if negates(left, right) || negates(right, left) => {
            Some(operator == Binary::Or)
        }
        _ => None,
    }
}

fn bounds_of(graph: &Graph, id: NodeId, of: impl Fn(Term) -> Option<Bounds>) -> Option<Bounds> {
    let inputs = graph.inputs(id);
    let input = |index: usize| of(inputs[index]);
    let size = |[low, high]: Bounds| [low.max(-high).max(0.0), high.max(-low)];
    Some(match &graph.node(id).operation {
        Operation::Standard(_) => ANY,
        Operation::AtLeast(_) => inputs
            .iter()
            .try_fold(ANY, |any, event| of(*event).map(|_| any))?,
        Operation::Mark(_) => input(0)?,
        Operation::Select => input(0).and(Some(hull(&[input(1)?, input(2)?].concat())?))?,
        Operation::Table(table) => input(0).and(hull(&table.ys))?,
        Operation::Unary(operator) => match (operator, input(0)?) {
            (Unary::Negate | Unary::Not, [low, high]) => [-high, -low],
            (Unary::Abs, operand) => size(operand),
            (Unary::Sin | Unary::Cos, _) => [-1.0, 1.0],
            (Unary::Tan | Unary::Acos, _) => return None,
            (rising, operand) => operand.map(|end| rising.fold(end)),
        },
        Operation::Binary(operator) => {
            let (a, b) = (input(0)?, input(1)?);
            match operator {
                Binary::Multiply if inputs[0] == inputs[1] => size(a).map(|end| end * end),
                Binary::Add | Binary::Min | Binary::Max => {
                    [0, 1].map(|end| operator.fold(a[end], b[end]))
                }
                Binary::Subtract if inputs[0] == inputs[1] => [0.0; 2],
                Binary::Subtract => [a[0] - b[1], a[1] - b[0]],
                Binary::Multiply => {
                    corners(a, b, |a, b| if a == 0.0 || b == 0.0 { 0.0 } else { a * b })?
                }
                Binary::Divide if b[0] > 0.0 || b[1] < 0.0 => corners(a, b, |a, b| a / b)?,
                Binary::Divide | Binary::Power | Binary::Remainder => return None,
                Binary::Less | Binary::LessOrEqual | Binary::Equal | Binary::And | Binary::Or => {
                    ANY
                }
            }
        }
        _ => return None,
    })
}

fn corners(a: Bounds, b: Bounds, operation: impl Fn(f64, f64) -> f64) -> Option<Bounds> {
    hull(&[(0, 0), (0, 1), (1, 0), (1, 1)].map(|(first, second)| operation(a[first], b[second])))
}

fn hull(values: &[f64]) -> Option<Bounds> {
    let widen = |[low, high]: Bounds, value: &f64| {
        (!value.is_nan()).then(|| [low.min(*value), high.max(*value)])
    };
    values
        .iter()
        .try_fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}
