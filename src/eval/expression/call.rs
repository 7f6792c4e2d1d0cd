//! Calling functions.

use std::rc::Rc;

use super::arguments::{WrittenArgument, assign, bind};
use super::dispatch::evaluate;
use super::kinds::build_model;
use super::labelled::{is_labelled, labelled_arguments};
use super::names::look_up_callee;
use crate::diagnostic::{Diagnostic, Span};
use crate::eval::operations::alternatives::{for_each_case, merge};
use crate::eval::operations::coercion::refuse_type;
use crate::eval::operations::comparison::note_event;
use crate::eval::operations::conditions::subject_to;
use crate::eval::operations::curves::read_curve;
use crate::eval::operations::draw::draw;
use crate::eval::operations::estimates::call_native;
use crate::eval::state::budget::MAX_CALLS;
use crate::eval::state::calls::{CalledField, mix_span};
use crate::eval::state::evaluator::{Evaluator, Failed, Fallible};
use crate::eval::state::natives::Call;
use crate::eval::types::conform::{Subject, conform};
use crate::eval::value::function::{ArgumentValue, Closure, FunctionBody, Invocation, LAMBDA};
use crate::eval::value::record::Origin;
use crate::eval::value::scope::Scope;
use crate::eval::value::{Value, extend_unique};
use crate::syntax;
use crate::syntax::{Binding, ExpressionId, ExpressionKind, Name};

pub fn call_expression(
    evaluator: &mut Evaluator,
    callee: ExpressionId,
    arguments: &[syntax::Argument],
    span: Span,
    scope: &Scope,
) -> Fallible {
    let function = match &scope.tree()[callee].kind {
        ExpressionKind::Name(name) => look_up_callee(evaluator, name, scope),
        _ => evaluate(evaluator, callee, scope),
    };
    let labelled = match &function {
        Ok(function) if is_labelled(function) => labelled_arguments(evaluator, arguments, scope),
        _ => None,
    };
    let written = |argument: &syntax::Argument| {
        let path = argument.name.as_slice();
        evaluate_argument(evaluator, path, argument.binding, argument.value, scope)
    };
    let arguments: Vec<WrittenArgument> = match labelled {
        Some(arguments) => arguments?,
        None => arguments.iter().map(written).collect(),
    };
    match function?.outcome() {
        Value::Function(function) => {
            // Gates are native. What a written function of the library gives is one component.
            let is_component =
                function.is_library && matches!(function.body, FunctionBody::Written(_));
            if let ExpressionKind::Field { name, .. } = &scope.tree()[callee].kind
                && let FunctionBody::Written(body) = function.body
                && scope.code.is_standard
                && !function.scope.code.is_standard
            {
                evaluator.calls.set_called_field(CalledField {
                    name: name.text.clone(),
                    body: function.scope.tree()[body].span,
                });
            }
            // A call is about its first argument, as `fails` is about its member.
            let first = arguments.first().filter(|_| !scope.code.is_standard);
            let row = first.and_then(|first| first.value.as_ref().ok()?.row().cloned());
            let label = row.as_ref().and_then(|row| row.label.clone());
            let row = row.filter(|_| evaluator.calls.row().is_none());
            let value = evaluator.concerning(row, |evaluator| {
                call_written(evaluator, function, arguments, span, false)
            })?;
            if let (Value::Event(event), true) = (&value, is_component) {
                note_event(evaluator, *event, span, label);
            }
            Ok(value)
        }
        other => {
            let evaluated = |WrittenArgument { name, value, span }| {
                Ok(ArgumentValue {
                    name,
                    value: value?,
                    span,
                })
            };
            let arguments: Vec<ArgumentValue> = arguments
                .into_iter()
                .map(evaluated)
                .collect::<Fallible<_>>()?;
            call_value(evaluator, other, &arguments, span)
        }
    }
}

/// Evaluates an argument or a field. `path` is its name, if it has one.
pub fn evaluate_argument(
    evaluator: &mut Evaluator,
    path: &[Name],
    binding: Binding,
    value: ExpressionId,
    scope: &Scope,
) -> WrittenArgument {
    let written = &scope.tree()[value];
    let name = path.last();
    let result = evaluator.named(path, |evaluator| {
        match (evaluate(evaluator, value, scope)?, binding) {
            (value, Binding::Equal) => Ok(value),
            (value, Binding::Drawn) => draw(
                evaluator,
                value,
                name.map_or(written.span, |name| name.span),
                written.span,
            ),
        }
    });
    // When a library passes a parameter on, a fault still lies with the user's argument.
    let passed_on = match &written.kind {
        ExpressionKind::Name(name) if evaluator.program.is_library(name.span) => {
            scope.argument(&name.text)
        }
        _ => None,
    };
    WrittenArgument {
        name: name.cloned(),
        value: result,
        span: passed_on.unwrap_or(written.span),
    }
}

/// Calls a function or reads a curve.
pub fn call_value(
    evaluator: &mut Evaluator,
    callee: Value,
    arguments: &[ArgumentValue],
    span: Span,
) -> Fallible {
    for_each_case(
        evaluator,
        callee,
        span,
        &mut |evaluator, callee| match callee {
            Value::Function(function) => {
                let arguments = arguments
                    .iter()
                    .cloned()
                    .map(WrittenArgument::from)
                    .collect();
                call_written(evaluator, function, arguments, span, false)
            }
            Value::Curve(curve) => read_curve(evaluator, &curve, arguments, span),
            other => refuse_type(evaluator, "a function", &other, span),
        },
    )
}

pub fn call_written(
    evaluator: &mut Evaluator,
    function: Rc<Closure>,
    arguments: Vec<WrittenArgument>,
    span: Span,
    is_declaration: bool,
) -> Fallible {
    let slots = assign(evaluator, &function.signature, arguments, span)?;
    let identity = mix_span(evaluator.calls.identity(), span);
    invoke(
        evaluator,
        Invocation {
            function,
            slots,
            identity,
            is_declaration,
        },
        span,
    )
}

pub fn invoke(evaluator: &mut Evaluator, invocation: Invocation, span: Span) -> Fallible {
    evaluator.spend(42, span)?;
    if let Some(either) = invocation.uncertain_model() {
        return evaluator.nested(span, |evaluator| {
            let yes = invoke(evaluator, invocation.decided(&either, true), span)?;
            let no = invoke(evaluator, invocation.decided(&either, false), span)?;
            merge(evaluator, either.condition, (yes, span), (no, span))
        });
    }
    let name = invocation.function.signature.name.clone();
    if evaluator.calls.depth() >= MAX_CALLS {
        return endless(evaluator, &name, span);
    }
    let outer = evaluator.calls.enter(name, span, invocation.identity);
    let result = run_function(evaluator, invocation, span);
    evaluator.calls.leave(outer);
    if evaluator.calls.depth() == 0 {
        evaluator.budget.end_unwinding();
    }
    result
}

fn endless(evaluator: &mut Evaluator, name: &str, span: Span) -> Fallible {
    let problem = format!("calls of `{name}` are nested more than {MAX_CALLS} deep");
    evaluator.report(Diagnostic::error("endless-recursion", span, problem).hint(
            "a function that calls itself needs a certain condition to stop it; an uncertain `if` takes both ways",
        ));
    // Going on to look for more errors would take exponential time on the way back out.
    evaluator.budget.unwind();
    Err(Failed)
}

fn run_function(evaluator: &mut Evaluator, mut invocation: Invocation, span: Span) -> Fallible {
    let function = invocation.function.clone();
    let signature = &function.signature;
    let kind = signature.result.as_ref().and_then(|result| result.kind());
    let is_model = kind.is_some() || invocation.is_declaration;
    let may_wrap = !function.is_library && &*signature.name != LAMBDA;
    let slots = match is_model || may_wrap {
        true => invocation.slots.clone(),
        false => std::mem::take(&mut invocation.slots),
    };
    let mut bound = bind(evaluator, &function, slots, span)?;
    if is_model || function.is_library {
        for argument in bound.slots.iter().flatten() {
            extend_unique(&mut bound.conditions, argument.value.conditions());
        }
    }
    for argument in bound
        .slots
        .iter()
        .flatten()
        .filter(|_| !function.is_library)
    {
        if let Value::Number(number) = &argument.value
            && evaluator.model.graph.is_random(number.term)
        {
            evaluator.calls.add_uncertain_argument(number.term);
        }
    }
    let (mut value, place) = match function.body {
        FunctionBody::Written(body) => (
            evaluate(evaluator, body, &bound.scope)?,
            bound.scope.tree()[body].span,
        ),
        FunctionBody::Kind => unreachable!("no script can name the declaration of a kind"),
        FunctionBody::Native(native) => {
            let call = Call {
                signature,
                slots: &bound.slots,
                span,
            };
            (
                call_native(evaluator, evaluator.natives.get(native), &call)?,
                span,
            )
        }
    };
    let wraps = may_wrap && matches!(&value, Value::Record(record) if record.kind.is_some());
    if is_model || wraps {
        let inputs = bound.scope.locals().take(signature.parameters.len());
        let origin = Origin {
            invocation,
            inputs: inputs
                .map(|input| (input.name.clone(), input.value.clone()))
                .collect(),
            is_explicit: is_model,
            later_changes: Vec::new(),
        };
        value = for_each_case(evaluator, value, span, &mut |evaluator, value| {
            let model = build_model(evaluator, &function, value, place)?.made_by(origin.clone());
            Ok(match model.row() {
                Some(_) => model,
                None => model.in_row(evaluator.calls.labelled_row()),
            })
        })?;
    }
    if let Some(result) = &signature.result {
        let mut subject = Subject {
            name: &signature.result_name,
            span: place,
            conditions: &mut bound.conditions,
        };
        value = conform(evaluator, value, result, &mut subject)?;
    }
    subject_to(evaluator, value, &bound.conditions, span)
}
