//! The parts of a system: cut sets and importance measures.

use std::rc::Rc;

use super::analyses::{COUNTED_ERROR, rough};
use crate::diagnostic::Diagnostic;
use crate::engine::findings::{Accuracy, Component, CutSet};
use crate::engine::graph::Term;
use crate::eval::analysis::inputs::refuse_bounded_chances;
use crate::eval::analysis::reliability::{all_cut_sets, components_of};
use crate::eval::operations::coercion::refuse_type;
use crate::eval::state::evaluator::{Evaluator, Failed, Fallible};
use crate::eval::state::natives::{Call, Native};
use crate::eval::value::analysed::Analysed;
use crate::eval::value::record::Record;
use crate::eval::value::{Number, Value};

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "cut_sets" => cut_sets,
        "importance" => importance,
        _ => return None,
    })
}

fn cut_sets(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    refuse_bounded_chances(evaluator, call.get("event"), call.span);
    let sets = all_cut_sets(evaluator, call.get("event"), call.span)?.ok_or(Failed)?;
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

fn importance(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (analysis, span) = call.placed::<Value>("analysis");
    let found = match analysis.analysed() {
        Some(Analysed::Pending) => return Err(Failed),
        analysed => analysed.and_then(Analysed::reliability),
    };
    let Some(found) = found else {
        return refuse_type(evaluator, "a `reliability` analysis", &analysis, span);
    };
    refuse_bounded_chances(evaluator, found.question.failure, call.span);
    let is_exact = found.result.probability.accuracy == Accuracy::Exact;
    let components = components_of(evaluator, found, call.span)?;
    let Some((event, span)) = call.optional::<Term>("of") else {
        return Ok(Value::list(
            components
                .iter()
                .map(|(_, component)| measures(component, is_exact))
                .collect(),
        ));
    };
    match components
        .iter()
        .find(|(other, _)| evaluator.model.core(*other) == evaluator.model.core(event))
    {
        Some((_, component)) => Ok(measures(component, is_exact)),
        None => evaluator.fail(
            Diagnostic::error(
                "impossible-value",
                span,
                "this event is not a component of the analysis",
            )
            .hint("print `importance` without `of` to see the components; a gate is not one"),
        ),
    }
}

fn measures(component: &Component, is_exact: bool) -> Value {
    let plain = |value: f64| {
        Value::from(match is_exact || !value.is_finite() {
            true => Number::plain(value),
            false => rough(value, COUNTED_ERROR * value.abs()),
        })
    };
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
