//! Functions of lists.

use std::rc::Rc;

use super::numbers::{refuse_empty, shared_unit};
use super::{Call, Native, declared};
use crate::diagnostic::Diagnostic;
use crate::engine::graph::{Binary, Term};
use crate::eval::arithmetic::Placed;
use crate::eval::evaluator::{Evaluator, Fallible};
use crate::eval::records::Record;
use crate::eval::value::{Number, Value};

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "length" => {
            |_, call| Ok(Number::plain(call.get::<Rc<Vec<Value>>>("items").len() as f64).into())
        }
        "range" => range,
        "sum" => |this, call| fold(this, call, 0.0, Evaluator::add),
        "product" => |this, call| fold(this, call, 1.0, Evaluator::multiply),
        "average" => average,
        "sort" => sort,
        "join" => join,
        "_joined" => |_, call| {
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

type Operation = fn(&mut Evaluator, Placed<Number>, Placed<Number>) -> Fallible<Number>;

fn fold(this: &mut Evaluator, call: &Call, empty: f64, operation: Operation) -> Fallible {
    let (items, span) = call.placed::<Rc<Vec<Value>>>("items");
    let mut numbers = items.iter().map(declared::<Number>);
    let first = numbers.next().unwrap_or(Number::unitless_constant(empty));
    let total = numbers.try_fold(first, |total, next| {
        operation(this, (total, span), (next, span))
    })?;
    Ok(total.into())
}

fn average(this: &mut Evaluator, call: &Call) -> Fallible {
    let numbers = call.items::<Number>("items");
    refuse_empty(this, call, &numbers)?;
    let unit = shared_unit(this, &numbers, "averaged")?;
    let add =
        |total, (number, _): &Placed<Number>| this.graph.binary(Binary::Add, total, number.term);
    let total = numbers.iter().fold(Term::ZERO, add);
    let mean = this
        .graph
        .binary(Binary::Divide, total, (numbers.len() as f64).into());
    Ok(Number::new(this.defined(mean, &[total], call.span)?, unit).into())
}

fn range(this: &mut Evaluator, call: &Call) -> Fallible {
    let unit = this.common_unit(
        &call.placed("first"),
        &call.placed("last"),
        "the ends of a range",
    )?;
    let (step, span) = call.placed::<Number>("step");
    this.fit(&step, &unit.difference(), span, "`step`")?;
    let [first, last, step] = ["first", "last", "step"].map(|name| call.constant(name));
    if step == 0.0 || !step.is_finite() || !first.is_finite() {
        let problem = "a range needs a finite start, and a finite step other than 0";
        return this.fail(Diagnostic::error("impossible-value", span, problem));
    }
    // The allowance keeps the last value when rounding leaves the quotient a hair short.
    let count = (((last - first) / step + 1e-9).floor() + 1.0).max(0.0) as usize;
    this.refuse_long_list(count, call.span)?;
    this.spend(count, call.span)?;
    let item = |index| Number::new(first + index as f64 * step, unit.clone()).into();
    Ok(Value::list((0..count).map(item).collect()))
}

fn sort(this: &mut Evaluator, call: &Call) -> Fallible {
    let mut numbers = call.items::<Number>("items");
    shared_unit(this, &numbers, "compared")?;
    this.spend(2 * numbers.len(), call.span)?;
    let value = |(number, _): &Placed<Number>| number.term.constant().unwrap_or(f64::NAN);
    numbers.sort_by(|first, second| value(first).total_cmp(&value(second)));
    Ok(Value::list(
        numbers
            .into_iter()
            .map(|(number, _)| number.into())
            .collect(),
    ))
}

fn join(this: &mut Evaluator, call: &Call) -> Fallible {
    let lists: Vec<Rc<Vec<Value>>> = call
        .all("lists")
        .iter()
        .map(|list| declared(&list.value))
        .collect();
    let length = lists.iter().map(|list| list.len()).sum();
    this.refuse_long_list(length, call.span)?;
    this.spend(length, call.span)?;
    Ok(Value::list(
        lists.iter().flat_map(|list| list.iter().cloned()).collect(),
    ))
}
