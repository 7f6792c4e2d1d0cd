//! Taking a value as the kind that is needed, and the errors where it is not.

use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::Term;
use crate::eval::state::budget::MAX_ITEMS;
use crate::eval::state::evaluator::{Evaluator, Failed, Fallible};
use crate::eval::value::describe::enumerate;
use crate::eval::value::{Number, Value};
use crate::syntax::Name;

pub fn refuse_type<T>(
    evaluator: &mut Evaluator,
    expected: &str,
    found: &Value,
    span: Span,
) -> Fallible<T> {
    let diagnostic = wrong_type(format!("{expected} is needed here"), found, span);
    evaluator.fail(diagnostic)
}

pub fn expect_number(evaluator: &mut Evaluator, value: Value, span: Span) -> Fallible<Number> {
    match value.outcome() {
        Value::Number(number) => Ok(number),
        other => refuse_type(evaluator, "a number", &other, span),
    }
}

pub fn expect_event(evaluator: &mut Evaluator, value: Value, span: Span) -> Fallible<Term> {
    match value.outcome() {
        Value::Event(event) => Ok(event),
        other => refuse_type(evaluator, "an event or a comparison", &other, span),
    }
}

/// The value of a term that `subject` needs to be certain.
pub fn expect_certain(
    evaluator: &mut Evaluator,
    term: Term,
    span: Span,
    subject: &str,
) -> Fallible<f64> {
    match term.constant() {
        Some(value) => Ok(value),
        None => refuse_uncertain(evaluator, term, span, subject),
    }
}

pub fn refuse_uncertain<T>(
    evaluator: &mut Evaluator,
    term: Term,
    span: Span,
    subject: &str,
) -> Fallible<T> {
    let cause = if evaluator.model.graph.is_random(term) {
        let names = evaluator.model.names_in(term);
        format!("this depends on {}", enumerate(&names, "and"))
    } else if evaluator.model.graph.is_pending(term) {
        return Err(Failed);
    } else {
        "this changes with the curve's time".into()
    };
    let problem = format!("{subject} needs a certain value");
    evaluator.fail(Diagnostic::error("uncertain-value", span, problem).here(cause).hint(
            "use a fixed value, or ask for a number such as `probability(event)`, `statistics(value).mean` or `statistics(value).fractile(5 %)`",
        ))
}

pub fn wrong_type(problem: String, found: &Value, span: Span) -> Diagnostic {
    let label = format!("this is {}", found.describe());
    match found.representative() {
        Value::Distribution(_) => Diagnostic::error(
            "undrawn-distribution",
            span,
            format!("{problem}, not a distribution"),
        )
        .here(label)
        .hint("draw a random variable from it: write `name ~ ...` in place of `name = ...`"),
        Value::Curve(_) => Diagnostic::error("type-mismatch", span, problem)
            .here(label)
            .hint("read a curve at one time, as in `gas(30 min)`, or take its `peak`"),
        _ => Diagnostic::error("type-mismatch", span, problem).here(label),
    }
}

pub fn refuse_long_list(evaluator: &mut Evaluator, length: usize, span: Span) -> Fallible<()> {
    if length <= MAX_ITEMS {
        return Ok(());
    }
    let problem = "a list may have 10 million items at most";
    evaluator.halt(Diagnostic::error("limit-exceeded", span, problem))
}

pub fn refuse_duplicates<'a>(
    evaluator: &mut Evaluator,
    code: &'static str,
    names: impl IntoIterator<Item = &'a Name>,
) -> Fallible<()> {
    let mut seen = rustc_hash::FxHashMap::default();
    evaluator.each(names, |evaluator, name| {
        match seen.insert(&name.text, name.span) {
            Some(earlier) => evaluator.fail(duplicate(code, name, earlier)),
            None => Ok(()),
        }
    })?;
    Ok(())
}

pub fn duplicate(code: &'static str, name: &Name, earlier: Span) -> Diagnostic {
    Diagnostic::error(code, name.span, format!("`{}` is given twice", name.text))
        .label(earlier, "first here")
        .here("and again here")
}
