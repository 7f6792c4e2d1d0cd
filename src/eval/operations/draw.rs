//! `~`: drawing a random variable from a distribution.

use std::rc::Rc;
use std::sync::Arc;

use super::alternatives::for_each_case;
use super::conditions::marked;
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::Term;
use crate::engine::numeric::mix;
use crate::engine::random::{Law, VariableCase};
use crate::eval::state::calls::mix_span;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::{DistributionValue, Either, Number, Outcomes, Shape, Value};

/// Draws the variable that is declared at `name` from the distribution written at `span`.
pub fn draw(evaluator: &mut Evaluator, value: Value, name: Span, span: Span) -> Fallible {
    evaluator.spend(50, span)?;
    let mut value = value.outcome();
    if let Value::Distribution(distribution) = value {
        return draw_from(evaluator, distribution, name, 0);
    }
    // Only one of the alternatives applies in any sample, so each can have its own variable.
    let mut alternative = 0;
    value = for_each_case(evaluator, value, span, &mut |evaluator, case| {
        alternative += 1;
        match case {
            Value::Distribution(distribution) => {
                draw_from(evaluator, distribution, name, alternative)
            }
            other => evaluator.fail(
                Diagnostic::error("type-mismatch", span, "`~` draws from a distribution")
                    .here(format!("this is {}", other.describe()))
                    .hint("write `=` for a fixed or computed value"),
            ),
        }
    })?;
    Ok(value)
}

fn draw_from(
    evaluator: &mut Evaluator,
    distribution: Rc<DistributionValue>,
    name: Span,
    alternative: u64,
) -> Fallible {
    let law = distribution.shape.law();
    let index = variable_at(evaluator, name, alternative, law.cases());
    let standard = evaluator.model.graph.standard(index);
    let mut term = law.term(&mut evaluator.model.graph, standard);
    for shapes in &distribution.shifts {
        let graph = &mut evaluator.model.graph;
        let ends = shapes
            .each_ref()
            .map(|shape| shape.law().term(graph, standard));
        evaluator.model.add_shift(term, ends);
    }
    if !matches!(law, Law::Choice(_)) {
        term = marked(evaluator, term, &distribution.conditions);
    }
    let value = match &distribution.shape {
        Shape::Continuous(_, unit) => Number::new(term, unit.clone()).into(),
        Shape::Chance(_) => Value::Event(term),
        Shape::Choice(_) => chosen(law.options(&mut evaluator.model.graph, standard)),
    };
    evaluator.model.variables.add_form(
        &mut evaluator.model.graph,
        index,
        term,
        law,
        distribution.estimate_error,
    );
    evaluator.source_map.add_distribution(term, distribution);
    Ok(value)
}

/// The number of the variable drawn here: the same each time that this place is evaluated
/// again, as in a variant of a model.
fn variable_at(
    evaluator: &mut Evaluator,
    span: Span,
    alternative: u64,
    cases: Vec<VariableCase>,
) -> u32 {
    let place = mix(mix_span(evaluator.calls.identity(), span), alternative);
    let fingerprint = |identity, case: &VariableCase| mix(identity, case.probability.to_bits());
    let identity = cases.iter().fold(place, fingerprint);
    if let Some(index) = evaluator.source_map.variable(identity) {
        return index;
    }
    let name = evaluator.source_map.add_variable(
        identity,
        evaluator.user_span(span),
        evaluator.calls.name(),
    );
    let calls = evaluator.calls.innermost_first().map(|(_, call)| call);
    let site = evaluator
        .source_map
        .site(calls.fold(mix_span(0, span), mix_span));
    let index = evaluator.model.variables.add(name, site, cases);
    if let Some(label) = evaluator.calls.label() {
        evaluator.model.label_variable(index, &label);
    }
    index
}

/// A drawn choice, from the event of each option.
fn chosen(cases: Vec<(Arc<str>, Term)>) -> Value {
    let cases: Vec<(Rc<str>, Term)> = cases
        .iter()
        .map(|(label, event)| ((**label).into(), *event))
        .collect();
    let value = cases.iter().rev().fold(None, |later, (label, event)| {
        let yes = Value::Text(label.clone());
        Some(match later {
            Some(no) => Value::Either(Rc::new(Either {
                condition: *event,
                yes,
                no,
            })),
            None => yes,
        })
    });
    let value = value.unwrap_or(Value::None);
    Value::Outcomes(Rc::new(Outcomes {
        is_tree: false,
        cases,
        value,
    }))
}

/// A variable without a distribution, which stands for the input of a function that is solved.
pub fn unknown(evaluator: &mut Evaluator, span: Span) -> (u32, Term) {
    let index = variable_at(evaluator, span, u64::MAX, Vec::new());
    let term = evaluator.model.graph.standard(index);
    evaluator.note_use(&[term]);
    (index, term)
}
