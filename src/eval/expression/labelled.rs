//! `labelled(value, name)`: the one call whose second argument is evaluated before its first.

use super::arguments::WrittenArgument;
use super::call::evaluate_argument;
use crate::diagnostic::{Diagnostic, Span};
use crate::eval::operations::brief::as_text;
use crate::eval::operations::coercion::{expect_certain, refuse_type, refuse_uncertain};
use crate::eval::state::calls::NamePart;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::Value;
use crate::eval::value::function::FunctionBody;
use crate::eval::value::record::Row;
use crate::eval::value::scope::Scope;
use crate::syntax::{Argument, Binding};
use std::rc::Rc;

pub fn is_labelled(function: &Value) -> bool {
    matches!(function, Value::Function(function)
        if matches!(function.body, FunctionBody::Native(_)) && &*function.signature.name == "labelled")
}

/// A name as a text. The marks in a table may well be numbers.
pub fn expect_name(evaluator: &mut Evaluator, value: &Value, span: Span) -> Fallible<Rc<str>> {
    match value.clone().outcome() {
        Value::Text(text) if text.trim().is_empty() => evaluator.fail(Diagnostic::error(
            "impossible-value",
            span,
            "this name is empty",
        )),
        Value::Text(text) => Ok(text),
        Value::Number(number) => {
            expect_certain(evaluator, number.term, span, "a name")?;
            Ok(as_text(evaluator, &number.into()).into())
        }
        Value::Either(either) => refuse_uncertain(evaluator, either.condition, span, "a name"),
        other => refuse_type(evaluator, "a text or a number as the name", &other, span),
    }
}

/// The arguments in their written order, or `None` if they are not one value and one name.
pub fn labelled_arguments(
    evaluator: &mut Evaluator,
    arguments: &[Argument],
    scope: &Scope,
) -> Option<Fallible<Vec<WrittenArgument>>> {
    let [first, second] = arguments else {
        return None;
    };
    let is = |argument: &Argument, parameter: &str| {
        argument
            .name
            .as_ref()
            .is_some_and(|name| &*name.text == parameter)
    };
    let is_swapped = is(first, "name") || is(second, "value");
    let (value, name) = if is_swapped {
        (second, first)
    } else {
        (first, second)
    };
    Some(
        evaluate_in_order(evaluator, value, name, scope).map(|mut written| {
            written.rotate_left(usize::from(is_swapped));
            written
        }),
    )
}

fn evaluate_in_order(
    evaluator: &mut Evaluator,
    value: &Argument,
    name: &Argument,
    scope: &Scope,
) -> Fallible<Vec<WrittenArgument>> {
    let evaluate = |evaluator: &mut Evaluator, argument: &Argument| {
        // The word `value` does not belong in the names of variables.
        let path = match argument.binding {
            Binding::Equal => &[],
            Binding::Drawn => argument.name.as_slice(),
        };
        WrittenArgument {
            name: argument.name.clone(),
            ..evaluate_argument(evaluator, path, argument.binding, argument.value, scope)
        }
    };
    let name = evaluate(evaluator, name);
    let label = expect_name(evaluator, &name.value.clone()?, name.span)?;
    let value = under_label(evaluator, label, name.span, |evaluator| {
        evaluate(evaluator, value)
    });
    Ok(vec![value, name])
}

/// Runs `action` with a label on all that it makes and reports.
pub fn under_label<T>(
    evaluator: &mut Evaluator,
    label: Rc<str>,
    span: Span,
    action: impl FnOnce(&mut Evaluator) -> T,
) -> T {
    let outer = evaluator.calls.extend_name([NamePart::Label(label)]);
    let in_table = evaluator.calls.row().filter(|row| row.number.is_some());
    let row = Row {
        label: evaluator.calls.label(),
        number: in_table.and_then(|row| row.number),
        place: in_table.map_or(evaluator.user_span(span), |row| row.place),
    };
    let result = evaluator.concerning(Some(Rc::new(row)), action);
    evaluator.calls.restore_name(outer);
    result
}
