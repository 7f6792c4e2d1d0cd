//! `solve` for a function whose result is uncertain. The solution is then uncertain too.

use super::trials::{as_trial, between, comparable_result, result_at};
use crate::diagnostic::Diagnostic;
use crate::engine::analysis::{Condition, root_in_each_sample};
use crate::engine::graph::{Binary, Term};
use crate::eval::operations::conditions::{impose, marked};
use crate::eval::operations::draw::unknown;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::Call;
use crate::eval::value::Number;

/// By how much the function exceeds `equals` at an input.
fn excess(evaluator: &mut Evaluator, call: &Call, input: Number) -> Fallible<Term> {
    let (wanted, span) = (call.get::<Number>("equals"), call.span);
    let (result, estimates) = as_trial(evaluator, |evaluator| {
        comparable_result(evaluator, call, input)
    })?;
    if !estimates.is_empty() || evaluator.model.graph.depends_on_time(result.term) {
        let problem = "`solve` cannot work within each sample on a function that runs an analysis, or inside a curve";
        let hint = "run the analysis outside the function, or make the function's result certain";
        return evaluator.fail(Diagnostic::error("uncertain-value", span, problem).hint(hint));
    }

    Ok(evaluator
        .model
        .graph
        .binary(Binary::Subtract, result.term, wanted.term))
}

pub fn solve_in_each_sample(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let ([first, second], span) = between(evaluator, call)?;
    let at_ends = [
        excess(evaluator, call, first.clone())?,
        excess(evaluator, call, second.clone())?,
    ];
    // The unknown is the share of the way from one end to the other.
    let input = |evaluator: &mut Evaluator, share: Term| {
        first.like(evaluator.model.graph.with_symbols(|symbols| {
            ((symbols.of(second.term) - first.term) * share + first.term).term
        }))
    };
    let (number, share) = unknown(evaluator, call.span);
    let anywhere = input(evaluator, share);
    let anywhere = excess(evaluator, call, anywhere)?;
    let graph = &mut evaluator.model.graph;
    if graph.is_pending(anywhere) {
        return Ok(first.like(at_ends[0]).into());
    }
    let share = root_in_each_sample(
        graph,
        anywhere,
        number,
        [[Term::ZERO, at_ends[0]], [1.0.into(), at_ends[1]]],
    );
    let product = graph.binary(Binary::Multiply, at_ends[0], at_ends[1]);
    let holds = graph.binary(Binary::LessOrEqual, product, Term::ZERO);
    let message = "`solve` needs a solution within `between`".into();
    let has_root = impose(
        evaluator,
        Condition {
            is_required: true,
            holds,
            message,
        },
        span,
    )?;
    let root = input(evaluator, share);
    // The solution rests on the models' ranges of validity as they are at the solution.
    let there = result_at(evaluator, call, root.clone())?;
    let limits = evaluator
        .model
        .conditions_in(there.term)
        .into_iter()
        .filter(|(_, condition)| !condition.is_required);
    let tags: Vec<_> = has_root
        .into_iter()
        .chain(limits.map(|(tag, _)| tag))
        .collect();
    Ok(root.like(marked(evaluator, root.term, &tags)).into())
}
