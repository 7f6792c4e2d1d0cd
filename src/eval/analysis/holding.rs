//! A probability with some variables held, which is then a function of those.

use super::ask::{ask, is_due};
use super::reliability::{describe, estimate_probability};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::findings::Accuracy;
use crate::engine::graph::{Binary, Term, Unary};
use crate::engine::methods::{DEFAULT_TARGET_COV, Method};
use crate::eval::operations::brief::brief;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::Value;
use crate::results::Provenance;

/// Enough to say how many of all failures lie outside a range of validity.
const AUDIT_METHOD: Method = Method::Brief { target_cov: 0.1 };

/// The numbers of the variables that some values are, ascending. A certain value holds nothing.
pub fn held_variables(
    evaluator: &mut Evaluator,
    values: &[Value],
    span: Span,
) -> Fallible<Vec<u32>> {
    let (mut held, mut needed) = (Vec::new(), Vec::new());
    for value in values {
        let term = match value {
            Value::Number(number) => number.term,
            Value::Event(event) => *event,
            Value::Outcomes(choice) if !choice.is_tree => {
                held.extend(
                    choice
                        .cases
                        .iter()
                        .flat_map(|(_, event)| evaluator.model.standards_in(*event)),
                );
                continue;
            }
            Value::Text(_) => continue,
            _ => Term::NAN,
        };
        match evaluator.model.drawn(term) {
            Some((standard, _)) => held.push(standard),
            None if term != Term::NAN && !evaluator.model.graph.is_random(term) => {}
            None => {
                let problem = "`holding` needs random variables, which are drawn with `~`";
                let found = format!("this list holds {}", brief(evaluator, value));
                return evaluator
                    .fail(Diagnostic::error("type-mismatch", span, problem).here(found));
            }
        }
        needed.extend(evaluator.model.standards_in(term));
    }
    held.sort_unstable();
    held.dedup();
    let pairs = evaluator
        .model
        .correlations
        .all()
        .iter()
        .map(|correlation| correlation.pair);
    needed.extend(
        pairs
            .filter(|pair| pair.iter().any(|each| held.contains(each)))
            .flatten(),
    );
    let Some(missing) = needed.into_iter().find(|standard| !held.contains(standard)) else {
        return Ok(held);
    };
    let name = &evaluator.model.variables.get(missing).name;
    let problem = format!(
        "a held variable depends on `{name}`, or is correlated with it, so that must be held too"
    );
    evaluator.fail(Diagnostic::error("impossible-value", span, problem))
}

/// The probability of `failure` when `given` happens, as a term of the variables `held`.
pub fn probability_holding(
    evaluator: &mut Evaluator,
    [failure, given]: [Term; 2],
    held: &[u32],
    method: Method,
    span: Span,
) -> Fallible<Term> {
    let Some(target) = matches!(method, Method::Automatic { .. })
        .then(|| method.target().unwrap_or(DEFAULT_TARGET_COV))
    else {
        let problem = "`holding` has a method of its own";
        return evaluator
            .fail(Diagnostic::error("impossible-value", span, problem).hint("leave `method` out"));
    };
    let variables: Vec<Term> = held
        .iter()
        .map(|standard| evaluator.model.graph.standard(*standard))
        .collect();
    if !is_due(
        evaluator,
        &[&[failure, given], &variables[..]].concat(),
        span,
    )? {
        let pending = evaluator.pending();
        return Ok(evaluator
            .model
            .graph
            .binary(Binary::Add, pending, variables[0]));
    }
    let checkpoint = evaluator.calls.dependencies().checkpoint();
    estimate_probability(evaluator, [failure, given], AUDIT_METHOD, span)?;
    evaluator.calls.dependencies_mut().roll_back(checkpoint);
    let joint = evaluator.model.graph.binary(Binary::And, given, failure);
    let survives = evaluator.model.graph.unary(Unary::Not, failure);
    let rest = evaluator.model.graph.binary(Binary::And, given, survives);
    let (mut terms, mut cov, mut has_bounds) = ([Term::ZERO; 2], 0.0_f64, false);
    for (term, event) in terms
        .iter_mut()
        .zip([joint, rest])
        .take(if given == Term::TRUE { 1 } else { 2 })
    {
        let found = ask(evaluator, span, |analyser| {
            analyser.probability_holding(event, held, target)
        })?;
        for (problem, hint) in found
            .warnings
            .iter()
            .map(|warning| describe(warning, f64::NAN))
        {
            evaluator.report(Diagnostic::warning("doubtful-estimate", span, problem).hint(hint));
        }
        has_bounds |= found.has_bounds;
        (*term, cov) = (found.term, cov.hypot(found.cov));
    }
    let provenance = Provenance {
        span: evaluator.user_span(span),
        method: match has_bounds {
            true => "sampling for each held value, where what was never seen counts as 0".into(),
            false => "sampling for each held value".into(),
        },
        evaluations: 0,
        cov: Some(cov),
        accuracy: Accuracy::Sampled,
        probability: None,
    };
    evaluator.calls.dependencies_mut().add(provenance);
    let graph = &mut evaluator.model.graph;
    if given == Term::TRUE {
        return Ok(terms[0]);
    }
    let condition = graph.binary(Binary::Add, terms[0], terms[1]);
    Ok(graph.binary(Binary::Divide, terms[0], condition))
}
