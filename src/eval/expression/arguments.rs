//! Matching the arguments of a call to the parameters of a function.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::dispatch::evaluate;
use crate::diagnostic::{Diagnostic, Span, nearest};
use crate::engine::analysis::Tag;
use crate::eval::operations::coercion::duplicate;
use crate::eval::state::evaluator::{Evaluator, Failed, Fallible};
use crate::eval::types::conform::{Subject, conform};
use crate::eval::value::Value;
use crate::eval::value::describe::enumerate;
use crate::eval::value::function::{
    ArgumentValue, Closure, Signature, Slot, Slots, TypedParameter,
};
use crate::eval::value::scope::Scope;
use crate::eval::value::types::Qualifier;
use crate::syntax::{ExpressionKind, Name};

/// An argument that may have failed to evaluate. Its name can be checked all the same.
pub struct WrittenArgument {
    pub name: Option<Name>,
    pub value: Fallible,
    pub span: Span,
}

/// The parameters of one call with their values, defaults included.
pub struct BoundArguments {
    pub scope: Scope,
    pub slots: Slots,
    pub conditions: Vec<Tag>,
}

impl From<ArgumentValue> for WrittenArgument {
    fn from(ArgumentValue { name, value, span }: ArgumentValue) -> Self {
        Self {
            name,
            value: Ok(value),
            span,
        }
    }
}

pub fn assign(
    evaluator: &mut Evaluator,
    signature: &Signature,
    arguments: Vec<WrittenArgument>,
    call: Span,
) -> Fallible<Slots> {
    let parameters = &signature.parameters;
    evaluator.spend(arguments.len() * parameters.len() / 16, call)?;
    let mut slots: Slots = parameters.iter().map(|_| Slot::new()).collect();
    let mut first_given: SmallVec<[Option<Span>; 8]> = smallvec![None; parameters.len()];
    let mut next = 0;
    let mut is_sound = true;
    for WrittenArgument { name, value, span } in arguments {
        let index = match &name {
            Some(name) => named_slot(evaluator, signature, name, &value, &mut first_given),
            None => unnamed_slot(evaluator, signature, &mut next, span),
        };
        let Ok(index) = index else {
            is_sound = false;
            continue;
        };
        let place = name.as_ref().map_or(span, |name| name.span);
        if let Some(earlier) = first_given[index].replace(place)
            && !parameters[index].is_variadic()
        {
            let name = Name {
                text: parameters[index].name().clone(),
                span: place,
            };
            evaluator.report(duplicate("duplicate-field", &name, earlier));
            is_sound = false;
        }
        match value {
            Ok(value) => slots[index].push(ArgumentValue { name, value, span }),
            Err(Failed) => is_sound = false,
        }
    }
    let is_missing = |(parameter, given): &(&TypedParameter, &Option<Span>)| {
        given.is_none() && parameter.written.default.is_none() && !parameter.is_variadic()
    };
    let missing: Vec<&TypedParameter> = parameters
        .iter()
        .zip(&first_given)
        .filter(is_missing)
        .map(|(parameter, _)| parameter)
        .collect();
    if !missing.is_empty() {
        evaluator.report(missing_arguments(signature, &missing, call));
    } else if is_sound {
        return Ok(slots);
    }
    // The call cannot go ahead, but the other arguments may have errors of their own.
    for (parameter, slot) in parameters.iter().zip(slots) {
        for mut argument in slot
            .into_iter()
            .filter(|argument| !matches!(argument.value, Value::None))
        {
            let _reported = conform_argument(evaluator, parameter, &mut argument, &mut Vec::new());
        }
    }
    Err(Failed)
}

fn named_slot(
    evaluator: &mut Evaluator,
    signature: &Signature,
    name: &Name,
    value: &Fallible,
    given: &mut [Option<Span>],
) -> Fallible<usize> {
    let takes_any_name = signature
        .parameters
        .iter()
        .position(|parameter| parameter.is(Qualifier::Named));
    if let Some(index) = takes_any_name.or(signature.position(&name.text)) {
        return Ok(index);
    }
    let problem = format!("`{}` has no field `{}`", signature.name, name.text);
    // A name that only contains the written one, as `second_moment` does `moment`, must also fit the value.
    let is_likely = |parameter: &&TypedParameter| match (value, &parameter.annotation) {
        (Ok(value), Some(annotation)) if strsim::osa_distance(&name.text, parameter.name()) > 2 => {
            annotation.could_take(value.representative())
        }
        _ => true,
    };
    let likely = signature.parameters.iter().filter(is_likely);
    let hint = match nearest(&name.text, likely.map(|parameter| &**parameter.name())) {
        Some(meant) => {
            // So that the misspelt field is not also reported as missing.
            if let Some(index) = signature.position(meant) {
                given[index].get_or_insert(name.span);
            }
            format!("did you mean `{meant}`?")
        }
        None => takes(signature),
    };
    evaluator.fail(Diagnostic::error("unknown-field", name.span, problem).hint(hint))
}

fn unnamed_slot(
    evaluator: &mut Evaluator,
    signature: &Signature,
    next: &mut usize,
    span: Span,
) -> Fallible<usize> {
    let index = *next;
    match signature.parameters.get(index) {
        Some(parameter) if parameter.is(Qualifier::Named) => {
            let problem = format!("each argument of `{}` needs a name", signature.name);
            evaluator.fail(
                Diagnostic::error("unnamed-argument", span, problem).hint("write `name: value`"),
            )
        }
        Some(parameter) => {
            *next += usize::from(!parameter.is(Qualifier::Many));
            Ok(index)
        }
        None => {
            let problem = format!("`{}` is given too many arguments", signature.name);
            evaluator
                .fail(Diagnostic::error("extra-argument", span, problem).hint(takes(signature)))
        }
    }
}

fn missing_arguments(signature: &Signature, missing: &[&TypedParameter], call: Span) -> Diagnostic {
    let names: Vec<&str> = missing
        .iter()
        .map(|parameter| &**parameter.name())
        .collect();
    let problem = format!("`{}` needs {}", signature.name, enumerate(&names, "and"));
    let mut diagnostic = Diagnostic::error("missing-field", call, problem);
    for parameter in missing.iter().take(5) {
        if let Some(annotation) = &parameter.annotation {
            diagnostic = diagnostic.hint(format!(
                "`{}` is {}",
                parameter.name(),
                annotation.describe()
            ));
        }
    }
    diagnostic
}

fn conform_argument(
    evaluator: &mut Evaluator,
    parameter: &TypedParameter,
    argument: &mut ArgumentValue,
    conditions: &mut Vec<Tag>,
) -> Fallible<()> {
    let Some(annotation) = &parameter.annotation else {
        return Ok(());
    };
    let name = argument
        .name
        .as_ref()
        .map_or(parameter.name(), |name| &name.text);
    let mut subject = Subject {
        name,
        span: argument.span,
        conditions,
    };
    let given = std::mem::replace(&mut argument.value, Value::None);
    argument.value = conform(evaluator, given, annotation, &mut subject)?;
    Ok(())
}

/// Checks the arguments and works out the defaults, each of which sees the parameters before it.
pub fn bind(
    evaluator: &mut Evaluator,
    function: &Rc<Closure>,
    mut slots: Slots,
    call: Span,
) -> Fallible<BoundArguments> {
    let mut scope = function.scope.clone();
    if function.names_itself {
        scope = scope.with(
            &function.signature.name,
            Value::Function(function.clone()),
            None,
        );
    }
    let mut conditions = function.conditions.clone();
    let mut is_sound = true;
    for (parameter, slot) in function.signature.parameters.iter().zip(&mut slots) {
        let default = parameter.written.default;
        // Passing `none` on leaves an input out, so that optional inputs can be forwarded.
        slot.retain(|argument| default.is_none() || !matches!(argument.value, Value::None));
        if slot.is_empty()
            && let Some(default) = default
        {
            if !is_sound {
                continue;
            }
            let is_none = matches!(&scope.tree()[default].kind, ExpressionKind::Name(name) if &*name.text == "none");
            let value = if is_none {
                Value::None
            } else {
                evaluate(evaluator, default, &scope)?
            };
            if matches!(value, Value::None) {
                scope = scope.with(parameter.name(), value, Some(call));
                continue;
            }
            slot.push(ArgumentValue::new(value, call));
        }
        for argument in slot.iter_mut() {
            is_sound &= conform_argument(evaluator, parameter, argument, &mut conditions).is_ok();
        }
        let (value, span) = match slot.as_slice() {
            [only] if !parameter.is_variadic() => (only.value.clone(), only.span),
            all => (
                Value::list(all.iter().map(|argument| argument.value.clone()).collect()),
                call,
            ),
        };
        scope = scope.with(parameter.name(), value, Some(span));
    }
    is_sound
        .then_some(BoundArguments {
            scope,
            slots,
            conditions,
        })
        .ok_or(Failed)
}

fn takes(signature: &Signature) -> String {
    format!(
        "it takes {}",
        enumerate(&signature.names().collect::<Vec<_>>(), "and")
    )
}
