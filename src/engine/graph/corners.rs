//! Finding the corners that a formula has without declaring them.

use super::{Binary, Graph, Operation, Query, Term, Unary};

/// How many operations may lie between the time and a comparison for its corner to be found.
const LONGEST_INVERSION: usize = 16;

/// The times at which `value` switches branch, or meets a corner of a curve that it reads.
pub(super) fn implied_corners(graph: &mut Graph, time: Term, value: Term) -> Vec<Term> {
    let mut corners = Vec::new();
    for id in graph.reachable_within(&[value], Graph::depends_on_time) {
        let inputs = graph.inputs(id);
        let (argument, levels) = match &graph.node(id).operation {
            Operation::Inlined => (inputs[1], inputs[2..].to_vec()),
            Operation::Query(Query::At | Query::Peak | Query::Lowest | Query::Integral) => {
                let inner = graph.as_curve(inputs[0]);
                (
                    inputs[1],
                    inner.map_or(Vec::new(), |curve| graph.corners(curve)),
                )
            }
            Operation::Table(table) => (inputs[0], table.xs.iter().map(|&x| x.into()).collect()),
            Operation::Unary(Unary::Abs) => (inputs[0], vec![Term::ZERO]),
            Operation::Binary(Binary::Less | Binary::LessOrEqual | Binary::Min | Binary::Max) => {
                let Some((varying, fixed)) = varying_and_fixed(graph, inputs) else {
                    continue;
                };
                (varying, vec![fixed])
            }
            _ => continue,
        };
        corners.extend(times_of_levels(graph, time, argument, levels).unwrap_or_default());
    }
    corners
}

fn varying_and_fixed(graph: &Graph, operands: &[Term]) -> Option<(Term, Term)> {
    let (a, b) = (operands[0], operands[1]);
    match (graph.depends_on_time(a), graph.depends_on_time(b)) {
        (true, false) => Some((a, b)),
        (false, true) => Some((b, a)),
        _ => None,
    }
}

/// When `argument` has each of the `levels`, if it is a shifted, scaled or limited `time`.
fn times_of_levels(
    graph: &mut Graph,
    time: Term,
    mut argument: Term,
    mut levels: Vec<Term>,
) -> Option<Vec<Term>> {
    for _ in 0..LONGEST_INVERSION {
        if argument == time {
            return Some(levels);
        }
        let node = graph.node(argument.node()?).clone();
        let operator = match node.operation {
            Operation::Binary(operator) => operator,
            Operation::Mark(_) | Operation::Inlined => {
                argument = node.inputs[0];
                continue;
            }
            _ => return None,
        };
        let (varying, fixed) = varying_and_fixed(graph, &node.inputs)?;
        let on_left = varying == node.inputs[0];
        for level in &mut levels {
            *level = match operator {
                Binary::Add => graph.binary(Binary::Subtract, *level, fixed),
                Binary::Subtract if on_left => graph.binary(Binary::Add, *level, fixed),
                Binary::Multiply => graph.binary(Binary::Divide, *level, fixed),
                Binary::Divide if on_left => graph.binary(Binary::Multiply, *level, fixed),
                Binary::Subtract | Binary::Divide => graph.binary(operator, fixed, *level),
                Binary::Min | Binary::Max => *level,
                _ => return None,
            };
        }
        argument = varying;
    }
    None
}
