//! Chances, choices and gates.

use std::rc::Rc;

use super::distributions::distribution;
use crate::diagnostic::Diagnostic;
use crate::engine::graph::{Binary, Term};
use crate::eval::operations::coercion::refuse_duplicates;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, Native, declared};
use crate::eval::value::{Number, Shape, Value};
use crate::units::format_number;

/// How far from 1 the options of a choice may add up to: rounding in the arithmetic, no more.
const SUM_TOLERANCE: f64 = 1e-9;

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

fn choice(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let arguments = call.all("options");
    refuse_duplicates(
        evaluator,
        "duplicate-field",
        arguments.iter().filter_map(|option| option.name.as_ref()),
    )?;
    let options: Vec<(Rc<str>, f64)> = arguments
        .iter()
        .filter_map(|option| {
            Some((
                option.name.as_ref()?.text.clone(),
                declared::<Number>(&option.value).term.constant()?,
            ))
        })
        .collect();
    let total: f64 = options.iter().map(|(_, probability)| probability).sum();
    if (total - 1.0).abs() > SUM_TOLERANCE {
        let problem = format!(
            "the options add up to {} %, not 100 %",
            format_number(100.0 * total, 10)
        );
        let hint = "exactly one option is drawn; a third is best written `1/3`";
        return evaluator.fail(Diagnostic::error("choice-sum", call.span, problem).hint(hint));
    }
    let options = options
        .into_iter()
        .map(|(label, probability)| (label, probability / total));
    Ok(distribution(
        evaluator,
        call,
        Shape::Choice(options.collect()),
    ))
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
