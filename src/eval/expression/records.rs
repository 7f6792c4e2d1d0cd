//! Writing records and reading their fields.

use std::rc::Rc;

use super::call::evaluate_argument;
use super::kinds::has_declared_field;
use super::names::module_member;
use crate::diagnostic::{Diagnostic, nearest};
use crate::eval::operations::alternatives::for_each_case;
use crate::eval::operations::coercion::refuse_duplicates;
use crate::eval::operations::conditions::subject_to;
use crate::eval::operations::curves::curve_field;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::Value;
use crate::eval::value::describe::enumerate;
use crate::eval::value::record::Record;
use crate::eval::value::scope::{Scope, is_private};
use crate::syntax;
use crate::syntax::Name;

pub fn evaluate_record(
    evaluator: &mut Evaluator,
    fields: &[syntax::Field],
    scope: &Scope,
) -> Fallible {
    let unique = refuse_duplicates(
        evaluator,
        "duplicate-field",
        fields.iter().map(|field| &field.path.names[0]),
    );
    let fields = evaluator.each(fields, |evaluator, field| {
        let name = single_name(evaluator, field)?;
        let written = evaluate_argument(
            evaluator,
            &field.path.names,
            field.binding,
            field.value,
            scope,
        );
        Ok((name.text.clone(), written.value?))
    });
    Ok(Value::Record(Rc::new(Record::of(unique.and(fields)?))))
}

pub fn single_name<'a>(evaluator: &mut Evaluator, field: &'a syntax::Field) -> Fallible<&'a Name> {
    match field.path.names.as_slice() {
        [name] => Ok(name),
        _ => {
            let problem = "a field inside a field can only be set by `with`";
            evaluator.fail(Diagnostic::error("unknown-field", field.path.span, problem))
        }
    }
}

pub fn field_of(evaluator: &mut Evaluator, target: Value, name: &Name, scope: &Scope) -> Fallible {
    if let Value::Outcomes(outcomes) = &target {
        if let Some((_, event)) = outcomes.cases.iter().find(|(label, _)| *label == name.text) {
            return Ok(Value::Event(*event));
        }
        if !scope.code.is_standard
            && !target.representative().field_names().contains(&name.text)
            && !has_declared_field(evaluator, &target, &name.text)
        {
            let owner = if outcomes.is_tree {
                "the event tree"
            } else {
                "the choice"
            };
            return unknown_field(evaluator, owner, name, &target.field_names());
        }
    }
    for_each_case(evaluator, target, name.span, &mut |evaluator, target| {
        let value = match &target {
            Value::Module(module) => return module_member(evaluator, *module, name),
            Value::Record(record) => {
                evaluator.spend(record.fields.len() / 16, name.span)?;
                let is_visible = scope.code.is_standard
                    || !is_private(&name.text)
                    || record.kind.is_none()
                    || record.comes_from(scope.code.module)
                    || has_declared_field(evaluator, &target, &name.text);
                match record.get(&name.text).filter(|_| is_visible) {
                    Some(field) if field.is_input => return Ok(field.value.clone()),
                    field => field.map(|field| field.value.clone()),
                }
            }
            Value::Curve(curve) => curve_field(evaluator, curve, &name.text),
            _ => None,
        };
        match value {
            Some(value) => subject_to(evaluator, value, target.conditions(), name.span),
            None => unknown_field(evaluator, &owner(&target), name, &target.field_names()),
        }
    })
}

pub fn unknown_field<T>(
    evaluator: &mut Evaluator,
    owner: &str,
    name: &Name,
    known: &[Rc<str>],
) -> Fallible<T> {
    let problem = format!("{owner} has no field `{}`", name.text);
    let diagnostic = Diagnostic::error("unknown-field", name.span, problem);
    evaluator.fail(
        match nearest(&name.text, known.iter().map(|name| &**name)) {
            Some(meant) => diagnostic.hint(format!("did you mean `{meant}`?")),
            None if known.is_empty() => diagnostic,
            None => diagnostic.hint(format!("it has {}", enumerate(known, "and"))),
        },
    )
}

pub fn owner(target: &Value) -> String {
    match target {
        Value::Record(record) => record
            .model()
            .map_or_else(|| target.describe(), |model| format!("`{model}`")),
        other => other.describe(),
    }
}
