//! An event of the graph as a limit state for the reliability methods.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::graph::{Binary, Graph, NodeId, Operation, Tape, Term, Unary};
use crate::engine::methods;
use crate::engine::methods::{LimitState, StratumEstimate};
use crate::engine::numeric::map_normal_batches;
use crate::engine::random::Correlations;
use crate::engine::random::correlation::Mixing;

/// Of an `else if` chain.
const MAX_ARMS: usize = 16;
const PILOT_SAMPLES: usize = 96;
/// The scales only steer the search, so they need not follow the script's seed.
const PILOT_SEED: u64 = 0;

pub struct Margin {
    pub tape: Tape,
    mixing: Mixing,
}

impl Margin {
    pub fn of(graph: &mut Graph, event: Term, correlations: &Correlations) -> Margin {
        let event = without_plateaus(graph, event);
        let event = balanced(graph, event);
        let tape = Tape::compile(graph, &[event]);
        Margin {
            mixing: correlations.mixing(tape.standards()),
            tape,
        }
    }

    /// Takes an estimate's points from independent coordinates to those of the variables.
    pub fn in_variables(&self, mut estimate: StratumEstimate) -> StratumEstimate {
        let mut scratch = Vec::new();
        let mut mix =
            |point: &mut Vec<f64>| *point = self.mixing.apply(point, 1, &mut scratch).to_vec();
        estimate
            .failure_points
            .iter_mut()
            .for_each(|failure| mix(&mut failure.point));
        for region in &mut estimate.regions {
            mix(&mut region.design_point);
            self.mixing.unmix_direction(&mut region.alpha);
        }
        estimate
    }
}

impl LimitState for Margin {
    fn dimension(&self) -> usize {
        self.tape.standards().len().max(1)
    }

    fn cost(&self) -> f64 {
        self.tape.cost() + self.mixing.cost()
    }

    fn evaluator(&self) -> methods::MarginEvaluator<'_> {
        let mut runner = self.tape.runner();
        let mut scratch = Vec::new();
        Box::new(move |points, count, margins| {
            runner.run(
                self.mixing.apply(points, count, &mut scratch),
                count,
                margins,
            )
        })
    }
}

/// The comparisons that an event is made of.
fn comparisons(graph: &Graph, event: Term) -> Vec<NodeId> {
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    let mut open = vec![event];
    while let Some(term) = open.pop() {
        let Some(id) = term.node().filter(|id| seen.insert(*id)) else {
            continue;
        };
        match graph.node(id).operation {
            Operation::Binary(Binary::And | Binary::Or)
            | Operation::Unary(Unary::Not)
            | Operation::AtLeast(_)
            | Operation::Mark(_) => {
                open.extend(graph.inputs(id).iter().rev());
            }
            Operation::Select => open.extend(graph.inputs(id)[1..].iter().rev()),
            _ => found.push(id),
        }
    }
    found
}

/// The same event, with `(if c then -1 else x) < 0` as `c or x < 0`. A search can follow the margin
/// of `c` to its region, of which the value says nothing until it is there.
fn without_plateaus(graph: &mut Graph, event: Term) -> Term {
    let mut lifted = FxHashMap::default();
    for id in comparisons(graph, event) {
        if let (Operation::Binary(Binary::Less | Binary::LessOrEqual), &[first, second]) =
            (&graph.node(id).operation, graph.inputs(id))
            && let Some(limit) = [first, second]
                .iter()
                .position(|side| side.constant().is_some())
        {
            let compare = |graph: &mut Graph, value: Term| {
                let mut sides = [first, second];
                sides[1 - limit] = value;
                graph.rebuild(id, &sides)
            };
            lifted.insert(id, lift(graph, [second, first][limit], &compare, MAX_ARMS));
        }
    }
    lifted.retain(|id, term| *term != Term::Node(*id));
    if lifted.is_empty() {
        event
    } else {
        graph.substitute(&[event], &lifted)[0]
    }
}

fn lift(
    graph: &mut Graph,
    value: Term,
    compare: &dyn Fn(&mut Graph, Term) -> Term,
    arms: usize,
) -> Term {
    let select = value
        .node()
        .filter(|id| graph.node(*id).operation == Operation::Select && arms > 0);
    let Some(&[condition, yes, no]) = select.map(|id| graph.inputs(id)) else {
        return compare(graph, value);
    };
    let is_level = |arm: Term| arm.constant().is_some_and(|value| !value.is_nan());
    let (taken, level, other) = match (is_level(yes), is_level(no)) {
        _ if no == Term::NAN => return compare(graph, value),
        (true, _) => (condition, yes, no),
        (_, true) => (graph.unary(Unary::Not, condition), no, yes),
        _ => return compare(graph, value),
    };
    let other = lift(graph, other, compare, arms - 1);
    let lifted = if compare(graph, level) == Term::TRUE {
        graph.binary(Binary::Or, taken, other)
    } else {
        let passed = graph.unary(Unary::Not, taken);
        graph.binary(Binary::And, passed, other)
    };
    // `and` and `or` can decide without an undefined side, but the `if` could not.
    let is_defined = graph.select(condition, Term::TRUE, Term::Constant(-2.0));
    graph.select(is_defined, lifted, Term::NAN)
}

/// The same event, with the margin of each comparison divided by its spread. Otherwise, of a margin
/// in m^2 and one in Nm, a search would only ever follow the one with the smaller numbers.
fn balanced(graph: &mut Graph, event: Term) -> Term {
    let parts = comparisons(graph, event);
    if parts.len() < 2 {
        return event;
    }
    let terms: Vec<Term> = parts.iter().copied().map(Term::Node).collect();
    let tape = Tape::compile(graph, &terms);
    let mut batches = map_normal_batches(
        PILOT_SEED,
        tape.standards().len(),
        PILOT_SAMPLES,
        |points, count| {
            let mut margins = vec![0.0; count * terms.len()];
            tape.runner().run(points, count, &mut margins);
            margins
        },
    );
    let mut scaled = FxHashMap::default();
    for (id, margins) in parts.into_iter().zip(batches[0].chunks_mut(PILOT_SAMPLES)) {
        // The limit keeps the tiny margin of a tie from becoming zero.
        let factor = (1.0 / spread(margins)).max(1e-12);
        scaled.insert(
            id,
            graph.binary(Binary::Multiply, Term::Node(id), factor.into()),
        );
    }
    graph.substitute(&[event], &scaled)[0]
}

fn spread(margins: &mut [f64]) -> f64 {
    margins.sort_by(f64::total_cmp);
    let finite: Vec<f64> = margins
        .iter()
        .copied()
        .filter(|margin| margin.is_finite())
        .collect();
    let at = |share: f64| {
        finite
            .get((share * finite.len() as f64) as usize)
            .copied()
            .unwrap_or(0.0)
    };
    let candidates = [(at(0.84) - at(0.16)) / 2.0, at(0.5).abs() / 3.0];
    candidates
        .into_iter()
        .find(|spread| *spread > 1e-200)
        .unwrap_or(1.0)
}
