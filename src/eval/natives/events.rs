//! Chances, choices and gates.

use super::choices::choice;
use super::distributions::distribution;
use crate::diagnostic::Diagnostic;
use crate::engine::graph::{Binary, Term};
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, Native};
use crate::eval::value::{Number, Shape, Value};

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "chance" => |evaluator, call| {
            Ok(distribution(
                evaluator,
                call,
                Shape::Chance(call.term("probability")),
            ))
        },
        "choice" => choice,
        "any" => |evaluator, call| gate(evaluator, call, Binary::Or, Term::FALSE),
        "all" => |evaluator, call| gate(evaluator, call, Binary::And, Term::TRUE),
        "at_least" => at_least,
        _ => return None,
    })
}

fn gate(evaluator: &mut Evaluator, call: &Call, operator: Binary, empty: Term) -> Fallible {
    let join = |so_far, (event, _)| evaluator.model.graph.binary(operator, so_far, event);
    Ok(Value::Event(
        call.items::<Term>("events").into_iter().fold(empty, join),
    ))
}

fn at_least(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let events = call.items::<Term>("events");
    let (count, span) = (
        call.constant("count") as usize,
        call.placed::<Number>("count").1,
    );
    if count > events.len() {
        let problem = format!(
            "at least {count} of {} events can never happen",
            events.len()
        );
        return evaluator.fail(Diagnostic::error("impossible-value", span, problem));
    }
    let events: Vec<Term> = events.into_iter().map(|(event, _)| event).collect();
    Ok(Value::Event(evaluator.model.graph.at_least(count, &events)))
}
