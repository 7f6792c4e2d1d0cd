//! Building curves and asking about them.

use std::rc::Rc;

use crate::engine::analysis::Condition;
use crate::engine::graph::{Binary, CurveId, Formula, Graph, Term};
use crate::engine::physics;
use crate::eval::expression::call::call_value;
use crate::eval::operations::arithmetic::multiply;
use crate::eval::operations::coercion::expect_number;
use crate::eval::operations::curve_validity::{queried_until, resting_on};
use crate::eval::operations::curves::query_curve;
use crate::eval::operations::estimates::lose_bounds;
use crate::eval::operations::quantities::fit;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::exposures::Exposure;
use crate::eval::state::natives::{Call, Native};
use crate::eval::value::function::ArgumentValue;
use crate::eval::value::{CurveValue, Number, Value, extend_unique};

/// A curve with more corners than this is a log. Its scatter is judged at this many places.
const LOGGED_CORNERS: usize = 100;
const SCATTER_PLACES: usize = 15;
/// A curve reaches its own peak, even if the search for it stops this share short.
const ROUNDING: f64 = 1e-11;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "curve" => formula,
        "settling" => |_, call| {
            let curve = CurveValue {
                settles: call.term("at"),
                ..(*call.get::<Rc<CurveValue>>("curve")).clone()
            };
            Ok(Value::Curve(Rc::new(curve)))
        },
        "valid_until" => valid_until,
        "read_until" => |evaluator, call| {
            let (curve, span) = call.placed::<Rc<CurveValue>>("curve");
            let result = call.get::<Number>("result");
            let term = resting_on(evaluator, &curve, call.term("until"), result.term, span)?;
            Ok(Number { term, ..result }.into())
        },
        "_exposed" => |evaluator, call| {
            let damage = call.get::<Rc<CurveValue>>("damage");
            evaluator.exposures.note(
                &evaluator.model.graph,
                Exposure {
                    member: call.get("member"),
                    fire: call.get("fire"),
                    damage: damage.clone(),
                    until: call.term("until"),
                },
            );
            Ok(Value::Curve(damage))
        },
        "peak_until" => |evaluator, call| extreme(evaluator, call, Graph::peak),
        "_lowest" => |evaluator, call| extreme(evaluator, call, Graph::lowest),
        "time_to_reach" => {
            |evaluator, call| crossing(evaluator, call, Graph::time_to_reach, -ROUNDING)
        }
        "time_to_fall" => {
            |evaluator, call| crossing(evaluator, call, Graph::time_to_fall, ROUNDING)
        }
        "scatter" => scatter,
        "integral" => integral,
        "running_integral" => running_integral,
        _ => return None,
    })
}

fn formula(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (function, span) = call.placed::<Value>("formula");
    let time = evaluator.model.graph.time(evaluator.calls.formula_depth());
    let ends = call.term("ends");
    // The standard library's formulas level off by themselves, which saves a step in each reading.
    let clock = match evaluator.program.is_standard(call.span.file) {
        true => time,
        false => evaluator.model.graph.binary(Binary::Min, time, ends),
    };
    evaluator.calls.open_formula();
    let value = call_value(
        evaluator,
        function,
        &[ArgumentValue::new(Number::time(clock), span)],
        span,
    );
    let mut conditions = evaluator.calls.close_formula();
    let value = expect_number(evaluator, value?, span)?;
    extend_unique(
        &mut conditions,
        &evaluator.model.ranges_over_time_in(value.term),
    );
    lose_bounds(evaluator, &[&value], span);
    let formula = Formula {
        time,
        value: value.term,
        corners: call
            .items::<Number>("corners")
            .iter()
            .map(|(corner, _)| corner.term)
            .collect(),
        rises_until: evaluator
            .model
            .graph
            .binary(Binary::Min, call.term("rises_until"), ends),
        ends,
    };
    let id = evaluator.model.graph.formula(formula);
    Ok(Value::Curve(Rc::new(CurveValue {
        id,
        unit: value.unit,
        settles: ends,
        conditions,
    })))
}

/// How far a log's readings lie from the line through their neighbours: the distance that one in
/// six exceeds. It is 0 for a curve that is no log.
fn scatter(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (curve, model) = (call.get::<Rc<CurveValue>>("curve"), &mut evaluator.model);
    let corners = model
        .graph
        .as_formula(curve.id)
        .map(|formula| formula.corners);
    let mut times: Vec<f64> = corners
        .iter()
        .flatten()
        .filter_map(|time| time.constant())
        .collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    let mut distances = vec![0.0];
    if times.len() > LOGGED_CORNERS {
        let stride = times.len() / SCATTER_PLACES;
        let places: Vec<&[f64]> = times.windows(3).step_by(stride).collect();
        let readings: Vec<Term> = places
            .concat()
            .iter()
            .map(|time| model.graph.at(curve.id, Term::from(*time)))
            .collect();
        let values = model.values_at(&readings, &Default::default());
        let distance = |(times, values): (&&[f64], &[f64])| {
            let share = (times[1] - times[0]) / (times[2] - times[0]);
            (values[1] - values[0] - share * (values[2] - values[0])).abs()
        };
        distances = places.iter().zip(values.chunks(3)).map(distance).collect();
        distances.sort_by(f64::total_cmp);
    }
    let found = distances[distances.len() * 5 / 6];
    Ok(Number::new(Term::from(found), curve.unit.difference()).into())
}

fn valid_until(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let mut curve = (*call.get::<Rc<CurveValue>>("curve")).clone();
    let end = call.term("end");
    if end != Term::INFINITY {
        let time = evaluator.model.graph.time(0);
        let condition = Condition {
            is_required: false,
            holds: evaluator.model.graph.binary(Binary::LessOrEqual, time, end),
            message: call.get::<Rc<str>>("message").to_string(),
        };
        let tag = evaluator.add_condition(condition, call.span);
        extend_unique(&mut curve.conditions, &[tag]);
    }
    Ok(Value::Curve(Rc::new(curve)))
}

fn extreme(
    evaluator: &mut Evaluator,
    call: &Call,
    query: fn(&mut Graph, CurveId, Term) -> Term,
) -> Fallible {
    let curve = call.get::<Rc<CurveValue>>("curve");
    let term = query_curve(evaluator, &curve, call.span, |graph| {
        query(graph, curve.id, call.term("until"))
    })?;
    Ok(Number::new(term, curve.unit.clone()).into())
}

fn crossing(
    evaluator: &mut Evaluator,
    call: &Call,
    query: fn(&mut Graph, CurveId, Term, Term) -> Term,
    allowance: f64,
) -> Fallible {
    let curve = call.get::<Rc<CurveValue>>("curve");
    let (level, span) = call.placed::<Number>("level");
    let level = fit(
        evaluator,
        &level,
        &curve.unit,
        span,
        "the level on this curve",
    )?
    .term;
    let level = evaluator.model.graph.with_symbols(|symbols| {
        let level = symbols.of(level);
        (level * level.below(0.0).select(1.0 - allowance, 1.0 + allowance)).term
    });
    let term = query_curve(evaluator, &curve, call.span, |graph| {
        query(graph, curve.id, level, call.term("until"))
    })?;
    let graph = &mut evaluator.model.graph;
    let end = graph.binary(Binary::Min, term, call.term("until"));
    Ok(Number::time(queried_until(evaluator, &curve, end, term, call.span)?).into())
}

fn integral(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (curve, span) = call.placed::<Rc<CurveValue>>("curve");
    let term = query_curve(evaluator, &curve, call.span, |graph| {
        graph.integral(curve.id, call.term("until"))
    })?;
    let term = queried_until(evaluator, &curve, call.term("until"), term, call.span)?;
    // The area is the curve's unit times that of time, as for any product.
    let one = Number::time(1.0);
    Ok(multiply(
        evaluator,
        (Number::new(term, curve.unit.clone()), span),
        (one, span),
    )?
    .into())
}

fn running_integral(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (curve, span) = call.placed::<Rc<CurveValue>>("curve");
    let rate = Number::new(1.0, curve.unit.clone());
    let area = multiply(evaluator, (rate, span), (Number::time(1.0), span))?;
    Ok(Value::Curve(Rc::new(CurveValue {
        id: evaluator
            .model
            .graph
            .process(&physics::RUNNING_INTEGRAL, &[curve.id], &[]),
        unit: area.unit,
        settles: Term::INFINITY,
        conditions: curve.conditions.clone(),
    })))
}
