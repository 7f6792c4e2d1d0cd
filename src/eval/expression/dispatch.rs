//! Evaluating expressions: the dispatch, lists and blocks.

use std::rc::Rc;

use super::call::call_expression;
use super::conversions::{convert, evaluate_literal, strip_unit};
use super::declarations::binding_value;
use super::functions::{declare_function, evaluate_lambda};
use super::names::look_up;
use super::operators::{evaluate_condition, evaluate_if, evaluate_unary, operator_chain};
use super::records::{evaluate_record, field_of};
use super::variants::evaluate_variant;
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::analysis::{Condition, Tag};
use crate::engine::graph::Term;
use crate::eval::operations::alternatives::for_each_case;
use crate::eval::operations::brief::brief;
use crate::eval::operations::coercion::{
    expect_certain, expect_event, expect_number, refuse_long_list, refuse_type, refuse_uncertain,
};
use crate::eval::operations::conditions::{impose, subject_to};
use crate::eval::operations::quantities::fit;
use crate::eval::operations::rows::for_each_row;
use crate::eval::state::calls::NamePart;
use crate::eval::state::evaluator::{Evaluator, Failed, Fallible};
use crate::eval::value::scope::Scope;
use crate::eval::value::{Number, Value};
use crate::syntax::{BlockItem, Clause, ExpressionId, ExpressionKind, Guard, Name};

/// Evaluates `require` or `expect`.
fn evaluate_guard(
    evaluator: &mut Evaluator,
    guard: &Guard,
    is_required: bool,
    scope: &Scope,
) -> Fallible<Option<Tag>> {
    let holds = evaluate_event(evaluator, guard.condition, scope)?;
    if holds.truth() == Some(true) {
        return Ok(None);
    }
    let mut message = String::new();
    for part in &guard.message {
        let value = evaluate(evaluator, *part, scope)?;
        let text = brief(evaluator, &value);
        if !message.is_empty() && !text.starts_with([',', '.', ';', ':']) {
            message.push(' ');
        }
        message.push_str(&text);
    }
    let parameter = guard.parameter.as_ref();
    let argument = parameter.and_then(|name| scope.argument(&name.text));
    let span = argument.unwrap_or(scope.tree()[guard.condition].span);
    impose(
        evaluator,
        Condition {
            is_required,
            holds,
            message,
        },
        span,
    )
}

pub fn evaluate(evaluator: &mut Evaluator, id: ExpressionId, scope: &Scope) -> Fallible {
    let expression = &scope.tree()[id];
    evaluator.nested(expression.span, |evaluator| dispatch(evaluator, id, scope))
}

pub fn evaluate_number(
    evaluator: &mut Evaluator,
    id: ExpressionId,
    scope: &Scope,
) -> Fallible<Number> {
    let value = evaluate(evaluator, id, scope)?;
    expect_number(evaluator, value, scope.tree()[id].span)
}

pub fn evaluate_event(
    evaluator: &mut Evaluator,
    id: ExpressionId,
    scope: &Scope,
) -> Fallible<Term> {
    let value = evaluate(evaluator, id, scope)?;
    expect_event(evaluator, value, scope.tree()[id].span)
}

fn dispatch(evaluator: &mut Evaluator, id: ExpressionId, scope: &Scope) -> Fallible {
    use ExpressionKind as Kind;
    let span = scope.tree()[id].span;
    match &scope.tree()[id].kind {
        Kind::Error => Err(Failed),
        Kind::Number { value, unit } => evaluate_literal(evaluator, *value, unit.as_ref(), span),
        Kind::Boolean(truth) => Ok(Value::Event((*truth).into())),
        Kind::Text(text) => Ok(Value::Text(text.clone())),
        Kind::Name(name) => look_up(evaluator, name, scope),
        Kind::Parenthesised(inner) => evaluate(evaluator, *inner, scope),
        Kind::List(items) => {
            let items =
                evaluator.each(items, |evaluator, item| evaluate(evaluator, *item, scope))?;
            Ok(Value::list(items))
        }
        Kind::Comprehension { item, clauses } => {
            let mut items = Vec::new();
            comprehend(evaluator, *item, clauses, scope, &mut items)?;
            Ok(Value::list(items))
        }
        Kind::Record(fields) => evaluate_record(evaluator, fields, scope),
        Kind::Block { items, result } => evaluate_block(evaluator, items, *result, scope),
        Kind::Lambda { parameters, body } => {
            evaluate_lambda(evaluator, parameters, *body, span, scope)
        }
        Kind::If { .. } => evaluate_if(evaluator, id, scope),
        Kind::Unary { operator, operand } => {
            evaluate_unary(evaluator, *operator, *operand, span, scope)
        }
        Kind::Binary { .. } => operator_chain(evaluator, id, scope),
        Kind::Within { .. } => Ok(Value::Event(
            evaluate_condition(evaluator, id, scope)?.event,
        )),
        Kind::Convert { value, unit } => convert(evaluator, *value, unit, scope),
        Kind::As { value, unit } => strip_unit(evaluator, *value, unit, scope),
        Kind::Call { callee, arguments } => {
            call_expression(evaluator, *callee, arguments, span, scope)
        }
        Kind::Field { target, name } => {
            let target = evaluate(evaluator, *target, scope)?;
            field_of(evaluator, target, name, scope)
        }
        Kind::Index { target, index } => evaluate_index(evaluator, *target, *index, scope),
        Kind::With { target, fields } => evaluate_variant(evaluator, *target, fields, span, scope),
    }
}

fn evaluate_block(
    evaluator: &mut Evaluator,
    items: &[BlockItem],
    result: ExpressionId,
    scope: &Scope,
) -> Fallible {
    let mut scope = scope.clone();
    let mut conditions = Vec::new();
    for item in items {
        match item {
            BlockItem::Let(binding) => {
                let name = std::slice::from_ref(&binding.name);
                let value =
                    evaluator.named(name, |evaluator| binding_value(evaluator, binding, &scope))?;
                scope = scope.with(&binding.name.text, value, None);
            }
            BlockItem::Function(function) => {
                let value = declare_function(evaluator, function, None, &scope, true)?;
                scope = scope.with(&function.name.text, value, None);
            }
            BlockItem::Require(guard) => {
                conditions.extend(evaluate_guard(evaluator, guard, true, &scope)?)
            }
            BlockItem::Expect(guard) => {
                conditions.extend(evaluate_guard(evaluator, guard, false, &scope)?)
            }
        }
    }
    let value = evaluate(evaluator, result, &scope)?;
    subject_to(evaluator, value, &conditions, scope.tree()[result].span)
}

fn evaluate_list(
    evaluator: &mut Evaluator,
    id: ExpressionId,
    scope: &Scope,
) -> Fallible<Rc<Vec<Value>>> {
    let value = evaluate(evaluator, id, scope)?;
    expect_list(evaluator, value, scope.tree()[id].span)
}

fn expect_list(evaluator: &mut Evaluator, value: Value, span: Span) -> Fallible<Rc<Vec<Value>>> {
    match value.outcome() {
        Value::List(items) => Ok(items),
        Value::Either(either) if matches!(either.yes.representative(), Value::List(_)) => {
            refuse_uncertain(evaluator, either.condition, span, "the length of a list")
        }
        other => refuse_type(evaluator, "a list", &other, span),
    }
}

fn comprehend(
    evaluator: &mut Evaluator,
    item: ExpressionId,
    clauses: &[Clause],
    scope: &Scope,
    results: &mut Vec<Value>,
) -> Fallible<()> {
    let span = scope.tree()[item].span;
    match clauses.split_first() {
        None => {
            refuse_long_list(evaluator, results.len() + 1, span)?;
            results.push(evaluate(evaluator, item, scope)?);
        }
        Some((Clause::If(condition), rest)) => {
            let event = evaluate_event(evaluator, *condition, scope)?;
            if expect_certain(
                evaluator,
                event,
                scope.tree()[*condition].span,
                "a list's `if`",
            )? < 0.0
            {
                evaluator.nested(span, |evaluator| {
                    comprehend(evaluator, item, rest, scope, results)
                })?;
            }
        }
        Some((Clause::For { name, list }, rest)) => {
            let items = evaluate_list(evaluator, *list, scope)?;
            for_each_row(
                evaluator,
                &items,
                (&name.text, name.span),
                results,
                |evaluator, index, results| {
                    let inner = scope.with(&name.text, items[index].clone(), None);
                    let outer = evaluator.calls.extend_name([NamePart::Index(index)]);
                    let result = evaluator.nested(span, |evaluator| {
                        comprehend(evaluator, item, rest, &inner, results)
                    });
                    evaluator.calls.restore_name(outer);
                    result
                },
            )?;
        }
    }
    Ok(())
}

fn evaluate_index(
    evaluator: &mut Evaluator,
    target: ExpressionId,
    index: ExpressionId,
    scope: &Scope,
) -> Fallible {
    let span = scope.tree()[index].span;
    let place = scope.tree()[target].span;
    let (target, index) = (
        evaluate(evaluator, target, scope),
        evaluate(evaluator, index, scope),
    );
    let (target, index) = (target?, index?);
    if matches!(index.representative(), Value::Text(_))
        && !matches!(target.representative(), Value::List(_))
    {
        return for_each_case(evaluator, index, span, &mut |evaluator, name| match name {
            Value::Text(text) => field_of(evaluator, target.clone(), &Name { text, span }, scope),
            other => refuse_type(evaluator, "a text", &other, span),
        });
    }
    let (items, index) = (
        expect_list(evaluator, target, place),
        expect_number(evaluator, index, span),
    );
    let (items, index) = (items?, index?);
    let index = fit(evaluator, &index, &Default::default(), span, "an index")?;
    let index = expect_certain(evaluator, index.term, span, "an index")?;
    if let Some(item) = items
        .get(index as usize)
        .filter(|_| index >= 0.0 && index.fract() == 0.0)
    {
        return Ok(item.clone());
    }
    let hint = match items.len() {
        0 => "the list is empty".into(),
        length => format!("its items are numbered from 0 to {}", length - 1),
    };
    let problem = format!("the list has no item {index}");
    evaluator.fail(Diagnostic::error("impossible-value", span, problem).hint(hint))
}
