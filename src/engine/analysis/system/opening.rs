//! Comparisons that hide a system: `min(strengths) < load` is a series system, and a count that is
//! compared with a number is a k-out-of-n system.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::analysis::model::layers;
use crate::engine::graph::{Binary, Graph, NodeId, Operation, Tape, Term, Unary};
use crate::engine::random::Variables;

/// The nodes of one comparison that are looked at.
const MAX_VISITS: usize = 200;
const MAX_PATH: usize = 24;
/// A sum of weights is counted in at most this many steps.
const MAX_COUNT: f64 = 20_000.0;
/// A number has a sign if it keeps it this many standard deviations out.
const SIGN_REACH: f64 = 7.0;
const MAX_PROBED_VARIABLES: usize = 200;

/// The same event as a comparison, made of smaller ones.
pub enum Opened {
    /// The weights of the events that happen add up to `needed`.
    Count {
        needed: usize,
        events: Vec<(Term, usize)>,
    },
    /// A condition, the event if it holds, and the event if not.
    Branch([Term; 3]),
}

/// One node on the way from a comparison down to a value, which rises or falls with that value.
#[derive(Clone, Copy)]
struct Link {
    node: NodeId,
    input: usize,
    slope: Slope,
    /// The slope holds only while the input is positive.
    needs_positive: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Slope {
    Rising,
    Falling,
    /// That of the sign of the node's other input.
    Unknown,
}

#[derive(Default)]
pub struct Opener {
    signs: FxHashMap<Term, Slope>,
    visits: usize,
}

/// The top of `path` with `value` at its foot.
fn rebuilt(graph: &mut Graph, path: &[Link], value: Term) -> Term {
    path.iter().rev().fold(value, |value, link| {
        let mut inputs = graph.inputs(link.node).to_vec();
        inputs[link.input] = value;
        graph.rebuild(link.node, &inputs)
    })
}

fn variables(graph: &Graph, term: Term) -> Vec<u32> {
    Variables::standards(graph, &graph.reachable(&[term]))
}

impl Opener {
    pub fn open(&mut self, graph: &mut Graph, comparison: NodeId) -> Option<Opened> {
        let Operation::Binary(operator @ (Binary::Less | Binary::LessOrEqual | Binary::Equal)) =
            graph.node(comparison).operation
        else {
            return None;
        };
        self.visits = 0;
        [(0, Slope::Rising), (1, Slope::Falling)]
            .into_iter()
            .find_map(|(input, slope)| {
                let link = Link {
                    node: comparison,
                    input,
                    slope,
                    needs_positive: false,
                };
                let value = graph.inputs(comparison)[input].node()?;
                match operator {
                    Binary::Equal => count(graph, &[link], value),
                    _ => self.search(graph, &mut vec![link], value),
                }
            })
    }

    fn search(&mut self, graph: &mut Graph, path: &mut Vec<Link>, id: NodeId) -> Option<Opened> {
        self.visits += 1;
        if self.visits > MAX_VISITS || path.len() > MAX_PATH {
            return None;
        }
        let node = graph.node(id).clone();
        let found = match node.operation {
            Operation::Binary(operator @ (Binary::Min | Binary::Max)) => {
                self.extreme(graph, path, id, operator)
            }
            Operation::Binary(Binary::Add) => count(graph, path, id),
            Operation::Select if node.inputs[2] != Term::NAN => {
                return self.branch(graph, path, &node.inputs);
            }
            _ => None,
        };
        found.or_else(|| {
            (0..node.inputs.len()).find_map(|input| {
                let inner = node.inputs[input].node()?;
                path.push(link(graph, id, input)?);
                let found = self.search(graph, path, inner);
                path.pop();
                found
            })
        })
    }

    /// An `if` is opened if its condition is a system, or an arm hides one.
    fn branch(
        &mut self,
        graph: &mut Graph,
        path: &mut Vec<Link>,
        inputs: &[Term],
    ) -> Option<Opened> {
        let core = layers(graph, inputs[0]).last()?.node()?;
        let is_gate = matches!(
            graph.node(core).operation,
            Operation::Binary(Binary::And | Binary::Or)
                | Operation::Unary(Unary::Not)
                | Operation::AtLeast(_)
        );
        let is_system = is_gate && path.len() <= 2 && variables(graph, inputs[0]).len() > 3;
        let mut arms = inputs[1..].iter().filter_map(|arm| arm.node());
        (is_system || arms.any(|arm| self.search(graph, path, arm).is_some())).then(|| {
            Opened::Branch([
                inputs[0],
                rebuilt(graph, path, inputs[1]),
                rebuilt(graph, path, inputs[2]),
            ])
        })
    }

    fn extreme(
        &mut self,
        graph: &mut Graph,
        path: &[Link],
        id: NodeId,
        operator: Binary,
    ) -> Option<Opened> {
        let operands = graph.operands(id, operator);
        let random = operands
            .iter()
            .filter(|operand| operand.node().is_some())
            .count();
        // Opening every pair in a long formula would double its size each time.
        if random < 2 || (random == 2 && path.len() > 2) {
            return None;
        }
        let each: Vec<Vec<u32>> = operands
            .iter()
            .map(|operand| variables(graph, *operand))
            .collect();
        let all: FxHashSet<u32> = each.iter().flatten().copied().collect();
        if each.iter().any(|own| own.len() == all.len()) {
            return None;
        }
        let mut is_rising = true;
        for (depth, link) in path.iter().enumerate() {
            let mut below = |operand: &Term| {
                let value = rebuilt(graph, &path[depth + 1..], *operand);
                self.sign(graph, value) == Slope::Rising
            };
            if link.needs_positive && !operands.iter().all(&mut below) {
                return None;
            }
            let slope = match link.slope {
                Slope::Unknown => self.sign(graph, graph.inputs(link.node)[1 - link.input]),
                known => known,
            };
            if slope == Slope::Unknown {
                return Some(by_sign(graph, &path[..depth], link));
            }
            is_rising ^= slope == Slope::Falling;
            is_rising ^= link.slope == Slope::Unknown && link.needs_positive;
        }
        // The margin is negative where the event happens, so the lowest margin is any of them.
        let is_any = is_rising == (operator == Binary::Min);
        let events: Vec<_> = operands
            .iter()
            .map(|operand| (rebuilt(graph, path, *operand), 1))
            .collect();
        Some(Opened::Count {
            needed: if is_any { 1 } else { events.len() },
            events,
        })
    }

    /// `Rising` for a number that is never negative, and `Falling` for one that is never positive.
    fn sign(&mut self, graph: &Graph, term: Term) -> Slope {
        *self
            .signs
            .entry(term)
            .or_insert_with(|| probed_sign(graph, term))
    }
}

fn probed_sign(graph: &Graph, term: Term) -> Slope {
    let tape = Tape::compile(graph, &[term]);
    let dimension = tape.standards().len();
    if dimension > MAX_PROBED_VARIABLES {
        return Slope::Unknown;
    }
    let at = |count: usize, coordinate: &dyn Fn(usize, usize) -> f64| {
        let points: Vec<f64> = (0..dimension * count)
            .map(|index| coordinate(index / count, index % count))
            .collect();
        let mut values = vec![0.0; count];
        tape.runner().run(&points, count, &mut values);
        values
    };
    let way = |probe: usize| [SIGN_REACH, -SIGN_REACH][probe % 2];
    let mut values = at(2 * dimension + 1, &|column, probe| {
        f64::from(probe / 2 == column) * way(probe)
    });
    let slopes: Vec<f64> = values
        .chunks_exact(2)
        .map(|pair| pair[0] - pair[1])
        .collect();
    let length = slopes.iter().map(|slope| slope * slope).sum::<f64>().sqrt();
    if length.is_normal() {
        values.extend(at(2, &|column, probe| slopes[column] / length * way(probe)));
    }
    match (
        values.iter().any(|value| *value < 0.0),
        values.iter().any(|value| *value > 0.0),
    ) {
        (false, _) => Slope::Rising,
        (_, false) => Slope::Falling,
        _ => Slope::Unknown,
    }
}

/// Splits on the sign of a factor, so that each arm has a factor of one sign.
fn by_sign(graph: &mut Graph, above: &[Link], link: &Link) -> Opened {
    let other = Link {
        input: 1 - link.input,
        ..*link
    };
    let factor = graph.inputs(link.node)[other.input];
    let size = graph.unary(Unary::Abs, factor);
    let negative = graph.unary(Unary::Negate, size);
    let path = [above, &[other]].concat();
    let is_positive = graph.binary(Binary::Less, Term::ZERO, factor);
    Opened::Branch([
        is_positive,
        rebuilt(graph, &path, size),
        rebuilt(graph, &path, negative),
    ])
}

/// How a node moves with one input, if it moves one way only.
fn link(graph: &Graph, id: NodeId, input: usize) -> Option<Link> {
    use Slope::{Falling, Rising, Unknown};
    let node = graph.node(id);
    let (slope, needs_positive) = match (&node.operation, input) {
        (Operation::Mark(_), 0) | (Operation::Select, 1) => (Rising, false),
        (Operation::Binary(Binary::Add | Binary::Min | Binary::Max), _)
        | (Operation::Binary(Binary::Subtract), 0) => (Rising, false),
        (Operation::Binary(Binary::Subtract), _) | (Operation::Unary(Unary::Negate), _) => {
            (Falling, false)
        }
        (Operation::Binary(Binary::Multiply), _) | (Operation::Binary(Binary::Divide), 0) => {
            (Unknown, false)
        }
        // A divisor works against the sign of the dividend.
        (Operation::Binary(Binary::Divide), _) => (Unknown, true),
        (Operation::Binary(Binary::Power), 0) => (
            if node.inputs[1].constant()? > 0.0 {
                Rising
            } else {
                Falling
            },
            true,
        ),
        (Operation::Unary(Unary::Sqrt | Unary::Ln | Unary::Log10 | Unary::Abs), _) => {
            (Rising, true)
        }
        (
            Operation::Unary(
                Unary::Cbrt
                | Unary::Exp
                | Unary::Atan
                | Unary::Tanh
                | Unary::Floor
                | Unary::Ceil
                | Unary::Round
                | Unary::NormalCdf,
            ),
            _,
        ) => (Rising, false),
        (Operation::Table(table), _) if table.ys.is_sorted() => (Rising, false),
        (Operation::Table(table), _) if table.ys.iter().rev().is_sorted() => (Falling, false),
        _ => return None,
    };
    Some(Link {
        node: id,
        input,
        slope,
        needs_positive,
    })
}

/// For a term that is one certain number or another: the event, and the numbers with and without it.
fn indicator(graph: &Graph, term: Term) -> Option<(Term, [f64; 2])> {
    let node = graph.node(term.node()?);
    match (&node.operation, &*node.inputs) {
        (Operation::Select, &[event, Term::Constant(yes), Term::Constant(no)]) => {
            Some((event, [yes, no]))
        }
        (
            Operation::Binary(Binary::Multiply),
            &[Term::Constant(factor), inner] | &[inner, Term::Constant(factor)],
        ) => indicator(graph, inner)
            .map(|(event, values)| (event, values.map(|value| factor * value))),
        _ => None,
    }
}

/// The greatest number of which both are whole multiples, but for rounding.
fn common_step(first: f64, second: f64) -> f64 {
    let negligible = 1e-9 * first.max(second);
    let (mut larger, mut smaller) = (first, second);
    while smaller > negligible {
        (larger, smaller) = (
            smaller,
            (larger - (larger / smaller).round() * smaller).abs(),
        );
    }
    larger
}

/// A comparison of a sum of indicators with a number, as a count.
pub fn counted(graph: &mut Graph, comparison: NodeId) -> Option<Opened> {
    (0..2).find_map(|input| {
        let link = Link {
            node: comparison,
            input,
            slope: Slope::Unknown,
            needs_positive: false,
        };
        graph.inputs(comparison)[1 - input].constant()?;
        let sum = graph.inputs(comparison)[input].node()?;
        count(graph, &[link], sum)
    })
}

/// A sum of indicators, if the comparison holds from some total on, or up to one.
fn count(graph: &mut Graph, path: &[Link], sum: NodeId) -> Option<Opened> {
    if graph.node(sum).operation != Operation::Binary(Binary::Add) {
        return None;
    }
    // Most sums are of another kind, which their last term shows.
    let last = graph.inputs(sum)[1];
    (last.constant().is_some()
        || indicator(graph, last).is_some()
        || graph.operands(last.node()?, Binary::Add).len() > 1)
        .then_some(())?;
    let (mut base, mut rises) = (0.0, Vec::new());
    for term in graph.operands(sum, Binary::Add) {
        let (event, [yes, no]) = match term {
            Term::Constant(value) => (Term::FALSE, [value; 2]),
            _ => indicator(graph, term)?,
        };
        base += yes.min(no);
        if yes != no {
            rises.push((
                if yes > no {
                    event
                } else {
                    graph.unary(Unary::Not, event)
                },
                (yes - no).abs(),
            ));
        }
    }
    let step = rises.iter().map(|(_, rise)| *rise).reduce(common_step)?;
    let total = rises
        .iter()
        .map(|(_, rise)| (rise / step).round())
        .sum::<f64>();
    (total <= MAX_COUNT && base.is_finite()).then_some(())?;
    let holds = |count: usize| rebuilt(graph, path, (base + count as f64 * step).into()).truth();
    let holds: Vec<bool> = (0..=total as usize).map(holds).collect::<Option<_>>()?;
    let weighted = |(event, rise): &(Term, f64)| (*event, (rise / step).round() as usize);
    let mut events: Vec<(Term, usize)> = rises.iter().map(weighted).collect();
    let true_counts = holds.iter().filter(|holds| **holds).count();
    if !holds.is_sorted() {
        // It holds up to some total, and so from some total of the opposite events on.
        holds.iter().rev().is_sorted().then_some(())?;
        for (event, _) in &mut events {
            *event = graph.unary(Unary::Not, *event);
        }
    }
    Some(Opened::Count {
        needed: holds.len() - true_counts,
        events,
    })
}
