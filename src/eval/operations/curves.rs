//! Reading a curve.

use super::coercion::expect_number;
use super::conditions::{impose, marked};
use super::curve_validity::queried_until;
use super::estimates::propagate_error;
use super::quantities::{expect_defined, fit};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::analysis::Condition;
use crate::engine::graph::{Binary, Graph, Term};
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::function::ArgumentValue;
use crate::eval::value::{CurveValue, Number, Value};
use crate::units::{Dimension, Unit};

/// What a query on a certain curve counts against the budget: it steps through time at once.
const QUERY_STEPS: usize = 500;

pub fn query_curve(
    evaluator: &mut Evaluator,
    curve: &CurveValue,
    span: Span,
    ask: impl FnOnce(&mut Graph) -> Term,
) -> Fallible<Term> {
    if !evaluator.model.graph.can_query(curve.id) {
        let problem =
            "this curve changes with the time of a curve around it, or is nested too deeply";
        let hint = "build it outside the other curve, and read it at the time you need";
        return evaluator.fail(Diagnostic::error("uncertain-value", span, problem).hint(hint));
    }
    let term = ask(&mut evaluator.model.graph);
    settled(evaluator, term, span)
}

fn settled(evaluator: &mut Evaluator, term: Term, span: Span) -> Fallible<Term> {
    if term.constant().is_some() {
        evaluator.spend(QUERY_STEPS, span)?;
    }
    expect_defined(evaluator, term, &[Term::INFINITY], span)
}

/// `gas(30 min)`
pub fn read_curve(
    evaluator: &mut Evaluator,
    curve: &CurveValue,
    arguments: &[ArgumentValue],
    span: Span,
) -> Fallible {
    let [argument] = arguments else {
        let code = if arguments.is_empty() {
            "missing-field"
        } else {
            "extra-argument"
        };
        return evaluator.fail(Diagnostic::error(
            code,
            span,
            "a curve is read at one time, as in `gas(30 min)`",
        ));
    };
    let time = expect_number(evaluator, argument.value.clone(), argument.span)?;
    let moment = fit(
        evaluator,
        &time,
        &Unit::for_dimension(Dimension::TIME),
        argument.span,
        "a curve",
    )?;
    let time = moment.term;
    if time.constant().is_some_and(|time| time < 0.0) {
        let message = "a curve starts at time 0".into();
        impose(
            evaluator,
            Condition {
                is_required: true,
                holds: Term::FALSE,
                message,
            },
            argument.span,
        )?;
    }
    // An uncertain time may fall before the start, where the curve has its first value.
    let time = match evaluator.model.graph.is_random(time) {
        true => evaluator.model.graph.binary(Binary::Max, time, Term::ZERO),
        false => time,
    };
    let size = evaluator.model.graph.len();
    let term = evaluator.model.graph.at(curve.id, time);
    evaluator.spend(evaluator.model.graph.len() - size, span)?;
    let term = settled(evaluator, term, span)?;
    let estimate_error = propagate_error(
        evaluator,
        &[&moment],
        term,
        span,
        &mut |evaluator, terms| Some(evaluator.model.graph.at(curve.id, terms[0])),
    );
    let term = queried_until(evaluator, curve, time, term, span)?;
    let term = marked(evaluator, term, &curve.conditions);
    Ok(Number {
        estimate_error,
        ..Number::new(term, curve.unit.clone())
    }
    .into())
}

pub fn curve_field(evaluator: &Evaluator, curve: &CurveValue, name: &str) -> Option<Value> {
    let time = match name {
        "rises_until" => evaluator.model.graph.rises_until(curve.id),
        "ends" => evaluator.model.graph.ends(curve.id),
        "settles" => curve.settles,
        _ => return None,
    };
    Some(Number::time(time).into())
}
