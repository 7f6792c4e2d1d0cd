//! Results of one analysis that go into another.

use std::num::NonZeroU16;

use crate::diagnostic::{Diagnostic, Span};
use crate::engine::findings::{EstimateError, Probability};
use crate::engine::graph::Term;
use crate::eval::operations::estimates::undecided;
use crate::eval::state::evaluator::Evaluator;
use crate::eval::state::probabilities::AskedProbability;
use crate::eval::value::Number;
use crate::eval::value::describe::enumerate;

/// The `pf` and the `beta` of an event, as numbers that remember where they came from.
pub fn pf_and_beta(
    evaluator: &mut Evaluator,
    event: Term,
    probability: &Probability,
    span: Span,
) -> [Number; 2] {
    let source = evaluator.probabilities.add(AskedProbability {
        event,
        arguments: evaluator.calls.uncertain_arguments(),
        span: evaluator.user_span(span),
    });
    [false, true].map(|is_beta| {
        let number = Number::estimated(probability, is_beta);
        Number {
            estimate_error: EstimateError {
                source,
                ..number.estimate_error
            },
            ..number
        }
    })
}

/// For a result that cannot be a bound, although a chance in `term` may be one.
pub fn refuse_bounded_chances(evaluator: &mut Evaluator, term: Term, span: Span) {
    let model = &evaluator.model;
    let is_bounded = |standard: &u32| {
        let forms = &model.variables.get(*standard).forms;
        forms.iter().any(|form| form.error.bound.is_some())
    };
    if model.standards_in(term).iter().any(is_bounded) {
        undecided(evaluator, span);
    }
}

/// Warns if the analysis of `term` seems meant to vary a variable, over which a probability in it
/// has already been taken. `own` is the probability that `term` was computed from directly.
pub fn warn_of_inner_probability(
    evaluator: &mut Evaluator,
    term: Term,
    own: Option<NonZeroU16>,
    span: Span,
) {
    let (model, asked) = (&evaluator.model, &evaluator.probabilities);
    if asked.is_empty() {
        return;
    }
    let varied = model.standards_in(term);
    let in_formulas = own.into_iter().chain(asked.within(&model.graph, term));
    let chance = |standard: &u32| model.variables.get(*standard).forms.first()?.error.source;
    let mut sources: Vec<_> = (in_formulas.map(|source| (source, false)))
        .chain(
            varied
                .iter()
                .filter_map(chance)
                .map(|source| (source, true)),
        )
        .collect();
    sources.sort();
    sources.dedup();
    let suspect = sources.into_iter().find_map(|(source, is_chance)| {
        let inner = asked.get(source);
        let mut variables = model.standards_in(inner.event);
        // A chance is rightly the mean over its arguments, unless something else depends on them.
        let arguments = inner.arguments.iter().filter(|_| !is_chance);
        let passed: Vec<u32> = arguments
            .flat_map(|term| model.standards_in(*term))
            .collect();
        let is_meant = |standard: &u32| passed.contains(standard) || varied.contains(standard);
        if !varied.is_empty() || variables.iter().any(is_meant) {
            variables.retain(is_meant);
        }
        (!variables.is_empty()).then_some((inner.span, variables))
    });
    let Some((inner, variables)) = suspect else {
        return;
    };
    let name = |standard: &u32| model.variables.get(*standard).name.as_str();
    let names: Vec<&str> = variables.iter().map(name).collect();
    let problem = format!(
        "the probability within this analysis is one number, and does not vary with {}",
        enumerate(&names, "or")
    );
    let hint = format!(
        "to get a probability for each value of a variable, write `probability(event, holding: [{}])`",
        names[0]
    );
    let warning = Diagnostic::warning("inner-probability", span, problem)
        .label(inner, "this is taken over all of its variables");
    evaluator.report(warning.hint(hint));
}
