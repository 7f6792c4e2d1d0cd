//! `with`: a record or a model with some fields changed.

use std::rc::Rc;

use super::call::{evaluate_argument, invoke};
use super::dispatch::evaluate;
use super::records::{owner, unknown_field};
use crate::diagnostic::{Diagnostic, Span};
use crate::eval::operations::alternatives::for_each_case;
use crate::eval::operations::coercion::{duplicate, refuse_type};
use crate::eval::operations::quantities::fit;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::Value;
use crate::eval::value::describe::enumerate;
use crate::eval::value::function::ArgumentValue;
use crate::eval::value::record::{FieldChange, Record};
use crate::eval::value::scope::Scope;
use crate::syntax;
use crate::syntax::{ExpressionId, Name};

/// `new`, if it is the same kind of value as `old`.
pub fn checked_replacement(
    evaluator: &mut Evaluator,
    old: &Value,
    new: Value,
    span: Span,
) -> Fallible {
    match (old.representative(), new.representative()) {
        (Value::Number(old), Value::Number(number)) => Ok(fit(
            evaluator,
            number,
            &old.unit,
            span,
            "the value that it replaces",
        )?
        .into()),
        _ if old.has_kind_of(&new) || matches!(old, Value::None) => Ok(new),
        _ => refuse_type(evaluator, &old.describe(), &new, span),
    }
}

/// `target with { fields }`
pub fn evaluate_variant(
    evaluator: &mut Evaluator,
    target: ExpressionId,
    fields: &[syntax::Field],
    span: Span,
    scope: &Scope,
) -> Fallible {
    let target = evaluate(evaluator, target, scope);
    let changes = evaluator.each(fields, |evaluator, field| {
        let written = evaluate_argument(
            evaluator,
            &field.path.names,
            field.binding,
            field.value,
            scope,
        );
        let argument = ArgumentValue::new(written.value?, written.span);
        Ok(FieldChange {
            path: field.path.names.clone(),
            argument,
        })
    });
    vary(evaluator, target?, &changes?, span)
}

pub fn vary(
    evaluator: &mut Evaluator,
    target: Value,
    changes: &[FieldChange],
    span: Span,
) -> Fallible {
    evaluator.spend(changes.len() * changes.len() / 4, span)?;
    for_each_case(
        evaluator,
        target,
        span,
        &mut |evaluator, target| match target {
            Value::Record(record) if changes.is_empty() => Ok(Value::Record(record)),
            Value::Record(record) if record.origins.is_empty() => {
                vary_record(evaluator, record, changes, span)
            }
            Value::Record(record) => {
                let varied = vary_model(evaluator, &record, changes, span)?;
                Ok(match evaluator.calls.label() {
                    Some(_) => varied,
                    None => varied.in_row(record.row.clone()),
                })
            }
            other => refuse_type(
                evaluator,
                "a model or a record",
                &other,
                changes.first().map_or(span, |change| change.path[0].span),
            ),
        },
    )
}

/// The new argument for each field that the changes name.
fn changed_fields(
    evaluator: &mut Evaluator,
    record: &Record,
    changes: &[FieldChange],
    span: Span,
) -> Fallible<Vec<ArgumentValue>> {
    let is_first = |&(index, change): &(usize, &FieldChange)| {
        changes[..index]
            .iter()
            .all(|earlier| earlier.path[0].text != change.path[0].text)
    };
    evaluator.each(
        changes.iter().enumerate().filter(is_first),
        |evaluator, (_, first)| {
            let name = &first.path[0];
            let Some(field) = record.public_fields().find(|field| field.name == name.text) else {
                let target = Value::Record(Rc::new(record.clone()));
                return unknown_field(evaluator, &owner(&target), name, &target.field_names());
            };
            let same: Vec<&FieldChange> = changes
                .iter()
                .filter(|change| change.path[0].text == name.text)
                .collect();
            let argument = if same.iter().all(|change| change.path.len() > 1) {
                let inner = |change: &&FieldChange| FieldChange {
                    path: change.path[1..].to_vec(),
                    ..(*change).clone()
                };
                let inner: Vec<FieldChange> = same.iter().map(inner).collect();
                ArgumentValue::new(
                    vary(evaluator, field.value.clone(), &inner, span)?,
                    first.argument.span,
                )
            } else if let Some(second) = same.get(1) {
                return evaluator.fail(duplicate("duplicate-field", &second.path[0], name.span));
            } else {
                first.argument.clone()
            };
            Ok(ArgumentValue {
                name: Some(name.clone()),
                ..argument
            })
        },
    )
}

fn vary_record(
    evaluator: &mut Evaluator,
    mut record: Rc<Record>,
    changes: &[FieldChange],
    span: Span,
) -> Fallible {
    let arguments = changed_fields(evaluator, &record, changes, span)?;
    for field in &mut Rc::make_mut(&mut record).fields {
        if let Some(argument) = arguments
            .iter()
            .find(|argument| argument.is_for(&field.name))
        {
            field.value = checked_replacement(
                evaluator,
                &field.value,
                argument.value.clone(),
                argument.span,
            )?;
        }
    }
    Ok(Value::Record(record))
}

fn vary_model(
    evaluator: &mut Evaluator,
    record: &Record,
    changes: &[FieldChange],
    span: Span,
) -> Fallible {
    let outermost = record.origins.last().expect("a model has an origin");
    let mut invocation = outermost.invocation.clone();
    let signature = invocation.function.signature.clone();
    let (own, wrapped): (Vec<FieldChange>, Vec<FieldChange>) = changes
        .iter()
        .cloned()
        .partition(|change| outermost.takes(&change.path[0].text));
    if let (Some(change), 1) = (wrapped.first(), record.origins.len()) {
        return unchangeable(evaluator, record, &change.path[0]);
    }
    if own.is_empty() {
        return vary_wrapped(
            evaluator,
            Value::Record(Rc::new(record.clone())),
            &wrapped,
            span,
        );
    }
    for argument in changed_fields(evaluator, record, &own, span)? {
        if let Some(index) = signature.names().position(|name| argument.is_for(name)) {
            invocation.slots[index] = [argument].into();
        }
    }
    let remade = invoke(evaluator, invocation, span)?;
    for_each_case(evaluator, remade, span, &mut |evaluator, mut remade| {
        let earlier = outermost.later_changes.chunks(1);
        for changes in earlier
            .chain([wrapped.as_slice()])
            .filter(|changes| !changes.is_empty())
        {
            remade = vary_wrapped(evaluator, remade, changes, span)?;
        }
        Ok(remade)
    })
}

/// Changes the model inside a user's own, and keeps the user's inputs around it.
fn vary_wrapped(
    evaluator: &mut Evaluator,
    model: Value,
    changes: &[FieldChange],
    span: Span,
) -> Fallible {
    for_each_case(evaluator, model, span, &mut |evaluator, model| {
        let Value::Record(mut record) = model else {
            return Ok(model);
        };
        let inner = Rc::make_mut(&mut record);
        let Some(mut wrapper) = inner.origins.pop().map(Rc::unwrap_or_clone) else {
            return Ok(Value::Record(record));
        };
        inner
            .fields
            .retain(|field| wrapper.inputs.iter().all(|(name, _)| *name != field.name));
        wrapper.later_changes.extend_from_slice(changes);
        let varied = vary(evaluator, Value::Record(record), changes, span)?;
        for_each_case(evaluator, varied, span, &mut |_, varied| {
            Ok(varied.made_by(wrapper.clone()))
        })
    })
}

fn unchangeable(evaluator: &mut Evaluator, record: &Record, name: &Name) -> Fallible {
    let inputs = record.fields.iter().filter(|field| field.is_input);
    let inputs: Vec<Rc<str>> = inputs.map(|field| field.name.clone()).collect();
    let model = format!("`{}`", record.model().map_or("", |model| model));
    if !record.public_fields().any(|field| field.name == name.text) {
        return unknown_field(evaluator, &model, name, &inputs);
    }
    let problem = format!(
        "`{}` is computed by {model}, so it cannot be set",
        name.text
    );
    let hint = format!("change an input: {}", enumerate(&inputs, "or"));
    evaluator.fail(Diagnostic::error("unknown-field", name.span, problem).hint(hint))
}
