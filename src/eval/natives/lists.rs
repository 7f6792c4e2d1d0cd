//! Functions of lists.

use crate::eval::operations::arithmetic::{add, multiply};
use std::rc::Rc;
use std::sync::atomic::{AtomicU32, Ordering};

use super::numbers::{refuse_empty, shared_unit};
use crate::diagnostic::Diagnostic;
use crate::engine::graph::{Binary, Term};
use crate::eval::operations::arithmetic::common_unit;
use crate::eval::operations::coercion::refuse_long_list;
use crate::eval::operations::quantities::{expect_defined, fit};
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, Native, declared};
use crate::eval::value::record::Record;
use crate::eval::value::{Number, Placed, Value};
use crate::units::Unit;

type Combine = fn(&mut Evaluator, Placed<Number>, Placed<Number>) -> Fallible<Number>;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "length" => {
            |_, call| Ok(Number::plain(call.get::<Rc<Vec<Value>>>("items").len() as f64).into())
        }
        "range" => range,
        "sum" => |evaluator, call| fold(evaluator, call, 0.0, add),
        "product" => |evaluator, call| fold(evaluator, call, 1.0, multiply),
        "average" => average,
        "join" => join,
        "has_field" => |_, call| {
            let (record, name) = (
                call.get::<Rc<Record>>("record"),
                call.get::<Rc<str>>("name"),
            );
            Ok(Value::Event(record.get(&name).is_some().into()))
        },
        "serial_number" => |_, _| {
            static NEXT: AtomicU32 = AtomicU32::new(0);
            let number = f64::from(NEXT.fetch_add(1, Ordering::Relaxed));
            Ok(Number::new(number, Unit::plain()).into())
        },
        "joined" => |_, call| {
            let fields =
                ["first", "second"].map(|name| call.get::<Rc<Record>>(name).fields.clone());
            Ok(Value::Record(Rc::new(Record {
                fields: fields.concat(),
                ..Record::default()
            })))
        },
        _ => return None,
    })
}

fn fold(evaluator: &mut Evaluator, call: &Call, empty: f64, operation: Combine) -> Fallible {
    let (items, span) = call.placed::<Rc<Vec<Value>>>("items");
    let mut numbers = items.iter().map(declared::<Number>);
    let first = numbers.next().unwrap_or(Number::unitless_constant(empty));
    let total = numbers.try_fold(first, |total, next| {
        operation(evaluator, (total, span), (next, span))
    })?;
    Ok(total.into())
}

fn average(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let numbers = call.items::<Number>("items");
    refuse_empty(evaluator, call, &numbers)?;
    let unit = shared_unit(evaluator, &numbers, "averaged")?;
    let add = |total, (number, _): &Placed<Number>| {
        evaluator
            .model
            .graph
            .binary(Binary::Add, total, number.term)
    };
    let total = numbers.iter().fold(Term::ZERO, add);
    let mean = evaluator
        .model
        .graph
        .binary(Binary::Divide, total, (numbers.len() as f64).into());
    Ok(Number::new(expect_defined(evaluator, mean, &[total], call.span)?, unit).into())
}

fn range(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let unit = common_unit(
        evaluator,
        &call.placed("first"),
        &call.placed("last"),
        "the ends of a range",
    )?;
    let (step, span) = call.placed::<Number>("step");
    fit(evaluator, &step, &unit.difference(), span, "`step`")?;
    let [first, last, step] = ["first", "last", "step"].map(|name| call.constant(name));
    if step == 0.0 || !step.is_finite() || !first.is_finite() {
        let problem = "a range needs a finite start, and a finite step other than 0";
        return evaluator.fail(Diagnostic::error("impossible-value", span, problem));
    }
    // The allowance keeps the last value when rounding leaves the quotient a hair short.
    let count = (((last - first) / step + 1e-9).floor() + 1.0).max(0.0) as usize;
    refuse_long_list(evaluator, count, call.span)?;
    evaluator.spend(count, call.span)?;
    let item = |index| Number::new(first + index as f64 * step, unit.clone()).into();
    Ok(Value::list((0..count).map(item).collect()))
}

fn join(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let lists: Vec<Rc<Vec<Value>>> = call
        .all("lists")
        .iter()
        .map(|list| declared(&list.value))
        .collect();
    let length = lists.iter().map(|list| list.len()).sum();
    refuse_long_list(evaluator, length, call.span)?;
    evaluator.spend(length, call.span)?;
    Ok(Value::list(
        lists.iter().flat_map(|list| list.iter().cloned()).collect(),
    ))
}
