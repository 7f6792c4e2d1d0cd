//! Searching, grouping and ordering the items of a list with a function of the user's.

use std::cmp::Ordering;
use std::ops::ControlFlow::{self, Break, Continue};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::numbers::shared_unit;
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::numeric::mix;
use crate::eval::expression::call::call_value;
use crate::eval::operations::coercion::{
    expect_certain, expect_event, refuse_long_list, refuse_type, refuse_uncertain,
};
use crate::eval::operations::estimates::undecided;
use crate::eval::operations::rows::for_each_row;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, Native};
use crate::eval::value::function::ArgumentValue;
use crate::eval::value::record::Record;
use crate::eval::value::{Placed, Value};

type Items = Rc<Vec<Value>>;

/// What items are grouped or ordered by.
#[derive(PartialEq, PartialOrd)]
enum Key {
    None,
    Truth(bool),
    Number(f64),
    Text(Rc<str>),
}

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "find" => first_match,
        "fold" => fold,
        "group_by" => group_by,
        "sort" => sort,
        "flatten" => flatten,
        _ => return None,
    })
}

fn apply<const N: usize>(
    evaluator: &mut Evaluator,
    (function, span): &Placed<Value>,
    arguments: [Value; N],
) -> Fallible {
    let arguments = arguments.map(|value| ArgumentValue::new(value, *span));
    call_value(evaluator, function.clone(), &arguments, *span)
}

/// Takes the items strictly one after the other, up to the first that fails or ends the walk.
fn walk(
    evaluator: &mut Evaluator,
    call: &Call,
    mut step: impl FnMut(&mut Evaluator, &Value) -> Fallible<ControlFlow<Value>>,
) -> Fallible<Option<Value>> {
    let items = call.get::<Items>("items");
    let is_schedule =
        !evaluator.program.is_standard(call.span.file) && !evaluator.calls.is_recursing();
    let outer = evaluator.budget.begin_list(items.len());
    let identity = evaluator.calls.identity();
    let end = items.iter().enumerate().find_map(|(index, item)| {
        let usage = evaluator.budget.usage(evaluator.model.graph.len());
        evaluator.calls.set_identity(mix(identity, index as u64));
        let flow = evaluator.concerning(item.row().cloned(), |evaluator| step(evaluator, item));
        if is_schedule && flow.is_ok() {
            let nodes = evaluator.model.graph.len();
            evaluator.budget.credit_item(&usage, nodes);
        }
        flow.map(ControlFlow::break_value).transpose()
    });
    evaluator.calls.set_identity(identity);
    evaluator.budget.end_list(outer);
    end.transpose()
}

fn first_match(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let test = call.placed::<Value>("test");
    let found = walk(evaluator, call, |evaluator, item| {
        let answer = apply(evaluator, &test, [item.clone()])?;
        let event = expect_event(evaluator, answer, test.1)?;
        let holds = expect_certain(evaluator, event, test.1, "the test of `find`")? < 0.0;
        Ok(match holds {
            true => Break(item.clone()),
            false => Continue(()),
        })
    })?;
    let otherwise = call.optional::<Value>("otherwise").map(|(value, _)| value);
    found.or(otherwise).ok_or_else(|| {
        let cause = match call.get::<Items>("items").len() {
            0 => "the list is empty".into(),
            1 => "this is false for the only item".into(),
            count => format!("this is false for all {count} items"),
        };
        evaluator.report(
            Diagnostic::error("impossible-value", test.1, "`find` found no item")
                .here(cause)
                .hint("if that can happen, add `otherwise:` with a value other than `none`"),
        )
    })
}

fn fold(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let step = call.placed::<Value>("step");
    let mut total = call.get::<Value>("start");
    walk(evaluator, call, |evaluator, item| {
        let so_far = std::mem::replace(&mut total, Value::None);
        total = apply(evaluator, &step, [so_far, item.clone()])?;
        Ok(Continue(()))
    })?;
    Ok(total)
}

fn certain_key(evaluator: &mut Evaluator, value: &Value, span: Span) -> Fallible<Key> {
    const SUBJECT: &str = "sorting or grouping";
    Ok(match value {
        Value::None => Key::None,
        Value::Text(text) => Key::Text(text.clone()),
        Value::Event(event) => Key::Truth(expect_certain(evaluator, *event, span, SUBJECT)? < 0.0),
        // Adding zero makes -0 the same as 0.
        Value::Number(number) => {
            Key::Number(expect_certain(evaluator, number.term, span, SUBJECT)? + 0.0)
        }
        Value::Either(either) => {
            return refuse_uncertain(evaluator, either.condition, span, SUBJECT);
        }
        other => return refuse_type(evaluator, "a number or a text as the key", other, span),
    })
}

/// The key of each item, which is the item itself unless the call has a `key`. All are of one kind.
fn keys(evaluator: &mut Evaluator, call: &Call) -> Fallible<Vec<(Key, Value)>> {
    let (items, place) = call.placed::<Items>("items");
    let function = call.optional::<Value>("key");
    let span = function.as_ref().map_or(place, |function| function.1);
    evaluator.spend(2 * items.len(), call.span)?;
    let mut values = items.to_vec();
    if let Some(function) = &function {
        let name = match &function.0 {
            Value::Function(function) => function.signature.names().next(),
            _ => None,
        };
        let name = (name.unwrap_or("item"), span);
        values.clear();
        for_each_row(
            evaluator,
            &items,
            name,
            &mut values,
            |evaluator, index, values| {
                values.push(apply(evaluator, function, [items[index].clone()])?);
                Ok(())
            },
        )?;
    }
    let (mut keys, mut numbers, mut first) = (Vec::new(), Vec::new(), None::<Value>);
    for value in values.into_iter().map(Value::outcome) {
        let key = certain_key(evaluator, &value, span)?;
        if key != Key::None {
            let first = first.get_or_insert_with(|| value.clone());
            if std::mem::discriminant(first) != std::mem::discriminant(&value) {
                let expected = format!("like the first key, {}", first.describe());
                return refuse_type(evaluator, &expected, &value, span);
            }
        }
        if let Value::Number(number) = &value {
            numbers.push((number.clone(), span));
        }
        keys.push((key, value));
    }
    shared_unit(evaluator, &numbers, "compared")?;
    Ok(keys)
}

fn sort(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let keys = keys(evaluator, call)?;
    let (items, span) = call.placed::<Items>("items");
    if keys.iter().any(|(key, _)| *key == Key::None) {
        return refuse_type(evaluator, "a number or a text", &Value::None, span);
    }
    let mut order: Vec<usize> = (0..items.len()).collect();
    order.sort_by(|first, second| match (&keys[*first].0, &keys[*second].0) {
        (Key::Number(first), Key::Number(second)) => first.total_cmp(second),
        (first, second) => first.partial_cmp(second).unwrap_or(Ordering::Equal),
    });
    // A bound has a sure place only at the end towards which it is open.
    let is_unsure = |(place, index): (usize, &usize)| match &keys[*index].1 {
        Value::Number(key) => key
            .estimate_error
            .bound
            .is_some_and(|way| place != if way.is_lt() { 0 } else { order.len() - 1 }),
        _ => false,
    };
    if order.iter().enumerate().any(is_unsure) {
        undecided(evaluator, call.span);
    }
    let sorted = order.into_iter().map(|index| items[index].clone());
    Ok(Value::list(sorted.collect()))
}

fn group_by(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let keys = keys(evaluator, call)?;
    let mut places: FxHashMap<Option<Rc<str>>, usize> = FxHashMap::default();
    let mut groups: Vec<(Value, Vec<Value>)> = Vec::new();
    for ((key, value), item) in keys.into_iter().zip(call.get::<Items>("items").iter()) {
        let written = match key {
            Key::None => None,
            Key::Truth(truth) => Some(truth.to_string().into()),
            // Rounded, so that `0.1 m + 0.2 m` and `300 mm` are one group.
            Key::Number(number) => Some(format!("{number:.12e}").into()),
            Key::Text(text) => Some(text),
        };
        let place = *places.entry(written).or_insert(groups.len());
        if place == groups.len() {
            groups.push((value, Vec::new()));
        }
        groups[place].1.push(item.clone());
    }
    let record = |(key, items)| {
        let fields = [("key", key), ("items", Value::list(items))];
        Value::Record(Rc::new(Record::of(fields)))
    };
    Ok(Value::list(groups.into_iter().map(record).collect()))
}

fn flatten(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (lists, span) = call.placed::<Items>("lists");
    let mut all = Vec::new();
    for list in lists.iter() {
        match list.clone().outcome() {
            Value::List(items) => {
                refuse_long_list(evaluator, all.len() + items.len(), call.span)?;
                evaluator.spend(1 + items.len(), call.span)?;
                all.extend_from_slice(&items);
            }
            Value::Either(either) if matches!(list.representative(), Value::List(_)) => {
                return refuse_uncertain(evaluator, either.condition, span, "the length of a list");
            }
            other => return refuse_type(evaluator, "a list in each item", &other, span),
        }
    }
    Ok(Value::list(all))
}
