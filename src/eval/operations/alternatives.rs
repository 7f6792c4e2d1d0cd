//! Values that are one thing or another by chance.

use std::rc::Rc;

use super::arithmetic::common_unit;
use super::coercion::wrong_type;
use super::estimates::enter_uncertain;
use crate::diagnostic::Span;
use crate::engine::graph::Term;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::{Either, Number, Placed, Value};

/// The value that is `yes` where the event happens and `no` elsewhere.
pub fn merge(
    evaluator: &mut Evaluator,
    event: Term,
    yes: Placed<Value>,
    no: Placed<Value>,
) -> Fallible {
    let (here, there) = (yes.1, no.1);
    evaluator.nested(here, |evaluator| match (yes.0.outcome(), no.0.outcome()) {
        (Value::Number(yes), Value::Number(no)) => {
            let fits_any_unit = yes.fits_any_unit && no.fits_any_unit;
            let term = evaluator.model.graph.select(event, yes.term, no.term);
            enter_uncertain(
                evaluator,
                &[&yes, &no],
                term,
                here,
                &mut |evaluator, terms| {
                    Some(evaluator.model.graph.select(event, terms[0], terms[1]))
                },
            );
            let unit = common_unit(
                evaluator,
                &(yes, here),
                &(no, there),
                "outcomes of one value",
            )?;
            let fits_any_unit = fits_any_unit && term.constant().is_some();
            Ok(Number {
                fits_any_unit,
                ..Number::new(term, unit)
            }
            .into())
        }
        (Value::Event(yes), Value::Event(no)) => {
            Ok(Value::Event(evaluator.model.graph.select(event, yes, no)))
        }
        (Value::List(yes), Value::List(no)) if yes.len() == no.len() => {
            let merge = |(yes, no): (&Value, &Value)| {
                merge(evaluator, event, (yes.clone(), here), (no.clone(), there))
            };
            Ok(Value::list(
                yes.iter()
                    .zip(no.iter())
                    .map(merge)
                    .collect::<Fallible<_>>()?,
            ))
        }
        (yes, no) => {
            let is_none = |value: &Value| matches!(value.representative(), Value::None);
            if !yes.has_kind_of(&no) && !is_none(&yes) && !is_none(&no) {
                let problem = "all outcomes of an uncertain value must be of one kind".into();
                let other = format!("this is {}", yes.describe());
                return evaluator.fail(wrong_type(problem, &no, there).label(here, other));
            }
            Ok(match event.truth() {
                Some(true) => yes,
                Some(false) => no,
                None => Value::Either(Rc::new(Either {
                    condition: event,
                    yes,
                    no,
                })),
            })
        }
    })
}

/// Applies `action` to each value that `value` can be, and merges the results.
pub fn for_each_case(
    evaluator: &mut Evaluator,
    value: Value,
    span: Span,
    action: &mut dyn FnMut(&mut Evaluator, Value) -> Fallible,
) -> Fallible {
    evaluator.nested(span, |evaluator| match value.outcome() {
        Value::Either(either) => {
            let yes = for_each_case(evaluator, either.yes.clone(), span, action)?;
            let no = for_each_case(evaluator, either.no.clone(), span, action)?;
            merge(evaluator, either.condition, (yes, span), (no, span))
        }
        plain => action(evaluator, plain),
    })
}
