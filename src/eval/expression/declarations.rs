//! The values that declarations give their names.

use super::arguments::WrittenArgument;
use super::call::{call_written, evaluate_argument};
use super::dispatch::evaluate;
use super::event_tree::evaluate_event_tree;
use super::functions::declare_function;
use super::names::look_up_callee;
use super::records::{field_of, single_name};
use super::variants::{checked_replacement, vary};
use crate::diagnostic::Diagnostic;
use crate::eval::operations::coercion::{refuse_type, wrong_type};
use crate::eval::operations::conditions::subject_to;
use crate::eval::operations::draw::draw;
use crate::eval::program::modules::{GlobalId, Override};
use crate::eval::state::evaluator::{Evaluator, Failed, Fallible};
use crate::eval::types::annotations::evaluate_annotation;
use crate::eval::types::conform::{Subject, conform};
use crate::eval::value::Value;
use crate::eval::value::describe::describe_kind;
use crate::eval::value::function::ArgumentValue;
use crate::eval::value::record::FieldChange;
use crate::eval::value::scope::Scope;
use crate::syntax;
use crate::syntax::{Binding, Declaration, DeclarationKind, Let, Statement, StatementKind};

pub fn declare_with_overrides(
    evaluator: &mut Evaluator,
    binding: GlobalId,
    statement: &Statement,
    scope: &Scope,
) -> Fallible {
    let mut value = declare(evaluator, statement, scope)?;
    for Override { code, field } in evaluator.program.global(binding).overrides.clone() {
        let scope = Scope::of(code);
        let span = scope.tree()[field.value].span;
        let path = &field.path.names[1..];
        let replacement = evaluator.named(path, |evaluator| {
            let written = evaluate(evaluator, field.value, &scope)?;
            // A distribution stands for a new variable, unless it replaces a distribution.
            let is_distribution = |value: &Value| matches!(value, Value::Distribution(_));
            match is_distribution(&written) && !(path.is_empty() && is_distribution(&value)) {
                true => draw(evaluator, written, field.path.span, span),
                false => Ok(written),
            }
        })?;
        value = if path.is_empty() {
            checked_replacement(evaluator, &value, replacement, span)?
        } else {
            let change = FieldChange {
                path: path.to_vec(),
                argument: ArgumentValue::new(replacement, span),
            };
            vary(evaluator, value, &[change], field.span)?
        };
    }
    Ok(value)
}

/// The value that a statement gives its name.
fn declare(evaluator: &mut Evaluator, statement: &Statement, scope: &Scope) -> Fallible {
    match &statement.kind {
        StatementKind::Let(binding) => binding_value(evaluator, binding, scope),
        StatementKind::Function(function) => {
            declare_function(evaluator, function, statement.doc.clone(), scope, false)
        }
        StatementKind::Declaration(declaration) => declare_model(evaluator, declaration, scope),
        StatementKind::EventTree {
            root: Some(root), ..
        } => evaluate_event_tree(evaluator, root, scope),
        _ => Err(Failed),
    }
}

pub fn binding_value(evaluator: &mut Evaluator, binding: &Let, scope: &Scope) -> Fallible {
    let span = scope.tree()[binding.value].span;
    let name = &binding.name;
    let mut value = evaluate(evaluator, binding.value, scope)?;
    if binding.binding == Binding::Drawn {
        value = draw(evaluator, value, name.span, span)?;
    }
    if let (Value::Event(event), Binding::Equal, false) = (
        &value,
        binding.binding,
        evaluator.program.is_library(name.span),
    ) {
        evaluator
            .model
            .declare_component(*event, || evaluator.calls.name());
    }
    if binding.is_event && !matches!(value.representative(), Value::Event(_)) {
        let diagnostic = wrong_type(
            format!("`{}` is declared as an event", name.text),
            &value,
            span,
        );
        return evaluator.fail(match value {
            Value::Distribution(_) => diagnostic,
            _ => diagnostic.hint(
                "an event is a `chance`, a comparison or `fails`; use `let` for other values",
            ),
        });
    }
    let Some(annotation) = &binding.annotation else {
        return Ok(value);
    };
    let expected = evaluate_annotation(evaluator, annotation)?;
    let mut conditions = Vec::new();
    let mut subject = Subject {
        name: &name.text,
        span,
        conditions: &mut conditions,
    };
    let value = conform(evaluator, value, &expected, &mut subject)?;
    subject_to(evaluator, value, &conditions, span)
}

fn declare_model(evaluator: &mut Evaluator, declaration: &Declaration, scope: &Scope) -> Fallible {
    let path = &declaration.model;
    let mut model = look_up_callee(evaluator, &path.names[0], scope);
    for name in &path.names[1..] {
        model = model.and_then(|owner| field_of(evaluator, owner, name, scope));
    }
    let argument = |field: &syntax::Field| {
        let is_single = single_name(evaluator, field);
        let written = evaluate_argument(
            evaluator,
            &field.path.names[..1],
            field.binding,
            field.value,
            scope,
        );
        WrittenArgument {
            value: is_single.and(written.value),
            ..written
        }
    };
    let arguments = declaration.fields.iter().map(argument).collect();
    let function = match model? {
        Value::Function(function) => function,
        other => return refuse_type(evaluator, "the name of a model", &other, path.span),
    };
    let name = function.signature.name.clone();
    let call = declaration.name.span.to(path.span);
    let call = if call.start < call.end {
        call
    } else {
        declaration.name.span
    };
    let value = call_written(evaluator, function, arguments, call, true)?;
    let (keyword, kind) = match declaration.kind {
        DeclarationKind::Compartment => ("compartment", "Compartment"),
        DeclarationKind::Scenario => ("scenario", "Fire"),
        DeclarationKind::Member => ("member", "Member"),
        DeclarationKind::Analysis => ("analysis", "Analysis"),
    };
    if matches!(value.representative(), Value::Record(record) if record.is(kind)) {
        return Ok(value);
    }
    let problem = format!(
        "`{keyword}` declares {}, but `{name}` makes {}",
        describe_kind(kind),
        value.describe()
    );
    evaluator.fail(Diagnostic::error("type-mismatch", path.span, problem))
}
