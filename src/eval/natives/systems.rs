//! The parts of a system: cut sets and importance measures.

use std::rc::Rc;

use super::{Call, Native};
use crate::diagnostic::Diagnostic;
use crate::engine::graph::Term;
use crate::eval::analysis::Analysed;
use crate::eval::evaluator::{Evaluator, Failed, Fallible};
use crate::eval::records::Record;
use crate::eval::value::{Number, Value};
use crate::results::{Component, CutSet};

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "cut_sets" => cut_sets,
        "importance" => importance,
        _ => return None,
    })
}

fn cut_sets(this: &mut Evaluator, call: &Call) -> Fallible {
    let sets = this
        .all_cut_sets(call.get("event"), call.span)?
        .ok_or(Failed)?;
    let row = |set: CutSet| {
        let events = set
            .events
            .iter()
            .map(|name| Value::Text(name.as_str().into()))
            .collect();
        Value::Record(Rc::new(Record::of([
            ("events", Value::list(events)),
            ("order", Number::plain(set.events.len() as f64).into()),
            ("probability", Number::plain(set.probability).into()),
        ])))
    };
    Ok(Value::list(sets.into_iter().map(row).collect()))
}

fn importance(this: &mut Evaluator, call: &Call) -> Fallible {
    let (analysis, span) = call.placed::<Value>("analysis");
    let found = match analysis.analysed() {
        Some(Analysed::Pending) => return Err(Failed),
        analysed => analysed.and_then(Analysed::found),
    };
    let Some(found) = found else {
        return this.wrong_type("a `reliability` analysis", &analysis, span);
    };
    let components = this.components_of(found, call.span)?;
    let Some((event, span)) = call.optional::<Term>("of") else {
        return Ok(Value::list(
            components
                .iter()
                .map(|(_, component)| measures(component))
                .collect(),
        ));
    };
    match components
        .iter()
        .find(|(other, _)| this.is_same_event(*other, event))
    {
        Some((_, component)) => Ok(measures(component)),
        None => this.fail(
            Diagnostic::error(
                "impossible-value",
                span,
                "this event is not a component of the analysis",
            )
            .hint("print `importance` without `of` to see the components; a gate is not one"),
        ),
    }
}

fn measures(component: &Component) -> Value {
    let plain = |value: f64| Value::from(Number::plain(value));
    Value::Record(Rc::new(Record::of([
        ("component", Value::Text(component.name.as_str().into())),
        (
            "probability",
            Number::estimated(&component.probability, false).into(),
        ),
        ("in_failures", plain(component.in_failures)),
        ("criticality", plain(component.criticality)),
        ("sensitivity", plain(component.sensitivity)),
        ("birnbaum", plain(component.birnbaum)),
        (
            "risk_achievement_worth",
            plain(component.risk_achievement_worth),
        ),
        (
            "risk_reduction_worth",
            plain(component.risk_reduction_worth),
        ),
    ])))
}
