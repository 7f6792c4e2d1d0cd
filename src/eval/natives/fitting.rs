//! `fit`: a distribution from a survey.

use std::rc::Rc;

use super::numbers::shared_unit;
use crate::diagnostic::Diagnostic;
use crate::engine::graph::Term;
use crate::engine::random::likelihood::{FitError, most_likely};
use crate::engine::random::{Distribution, Family};
use crate::eval::operations::brief::brief;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, Native};
use crate::eval::value::describe::enumerate;
use crate::eval::value::function::FunctionBody;
use crate::eval::value::{DistributionValue, Number, Placed, Shape, Value};
use crate::units::Unit;

const FAMILIES: [(&str, Family); 7] = [
    ("normal", Family::Normal),
    ("lognormal", Family::Lognormal),
    ("gumbel", Family::Gumbel),
    ("weibull", Family::Weibull),
    ("gamma", Family::Gamma),
    ("exponential", Family::Exponential),
    ("uniform", Family::Uniform),
];

pub fn find(name: &str) -> Option<Native> {
    (name == "fit").then_some(fit)
}

fn fit(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (name, family) = family(evaluator, call)?;
    let (numbers, span) = (
        call.items::<Number>("values"),
        call.placed::<Value>("values").1,
    );
    let unit = shared_unit(evaluator, &numbers, "values of one distribution")?;
    if unit.is_absolute() && (family.starts_at_zero() || family == Family::Exponential) {
        let problem = format!("`{name}` starts at zero, which is arbitrary for a temperature");
        let hint = "fit the rises above `20 °C`, or fit `normal` or `gumbel`";
        return evaluator.fail(Diagnostic::error("temperature-scale", span, problem).hint(hint));
    }
    let mut values = Vec::new();
    for (number, _) in &numbers {
        let Some(value) = number.term.constant() else {
            // It waits for an analysis, and so does whatever is asked of the fit.
            let waiting = Distribution::Normal {
                mean: number.term,
                sd: number.term,
            };
            return Ok(fitted(waiting, unit, name.into(), Vec::new()));
        };
        values.push(value);
    }
    let computed = most_likely(family, &values).and_then(|shape| {
        let median = shape.value(&mut evaluator.model.graph, Term::ZERO);
        let is_usable = median.constant().is_some_and(f64::is_finite);
        is_usable.then_some(shape).ok_or(FitError::OutOfRange)
    });
    let shape = match computed {
        Ok(shape) => shape,
        Err(error) => {
            let (problem, hint) = explain(evaluator, error, name, &numbers);
            return evaluator.fail(Diagnostic::error("impossible-value", span, problem).hint(hint));
        }
    };
    let parameters = parameters(&shape, &unit)
        .into_iter()
        .map(|(name, value)| format!("{name}: {}", brief(evaluator, &value.into())));
    let parameters = parameters.collect::<Vec<_>>().join(", ");
    let description = format!("{name}({parameters}) fitted to {} values", values.len());
    Ok(fitted(shape, unit, description, values))
}

fn fitted(shape: Distribution, unit: Unit, description: String, mut values: Vec<f64>) -> Value {
    values.sort_by(f64::total_cmp);
    Value::Distribution(Rc::new(DistributionValue {
        shape: Shape::Continuous(shape, unit),
        description,
        estimate_error: Default::default(),
        shifts: Default::default(),
        conditions: Vec::new(),
        fitted_to: Some(values.into()),
    }))
}

fn family(evaluator: &mut Evaluator, call: &Call) -> Fallible<(&'static str, Family)> {
    let (given, span) = call.placed::<Value>("family");
    if let Value::Function(function) = &given
        && matches!(function.body, FunctionBody::Native(_))
        && let Some(found) = FAMILIES
            .iter()
            .find(|(name, _)| **name == *function.signature.name)
    {
        return Ok(*found);
    }
    let hint = format!(
        "it takes {}",
        enumerate(&FAMILIES.map(|(name, _)| name), "or")
    );
    evaluator
        .fail(Diagnostic::error("type-mismatch", span, "`fit` cannot fit this family").hint(hint))
}

/// The problem and a hint.
fn explain(
    evaluator: &Evaluator,
    error: FitError,
    name: &str,
    numbers: &[Placed<Number>],
) -> (String, &'static str) {
    match error {
        FitError::TooFew => (
            format!("`fit` needs at least 2 values, but has {}", numbers.len()),
            "without a survey, give the distribution its `mean` and `cov`",
        ),
        FitError::AllEqual => (
            "the values are all equal, so they show no scatter to fit".into(),
            "use the value itself, or give the distribution its `mean` and `cov`",
        ),
        FitError::Impossible(index) => (
            format!(
                "`{name}` cannot give {}, which is value {} of {}",
                brief(evaluator, &numbers[index].0.clone().into()),
                index + 1,
                numbers.len()
            ),
            "correct the value, or fit `normal` or `gumbel`, which can be zero or negative",
        ),
        FitError::OutOfRange | FitError::UnsupportedFamily => (
            format!("`{name}` cannot be computed for these values"),
            "for a very small spread, fit `normal`",
        ),
    }
}

/// Under the names that the family's own function takes.
fn parameters(shape: &Distribution, unit: &Unit) -> Vec<(&'static str, Number)> {
    let value = |term| Number::new(term, unit.clone());
    let spread = |term| Number::new(term, unit.difference());
    let plain = |term| Number::new(term, Unit::plain());
    match *shape {
        Distribution::Normal { mean, sd } => vec![("mean", value(mean)), ("sd", spread(sd))],
        Distribution::Lognormal { median, log_sd } => {
            vec![("median", value(median)), ("log_sd", plain(log_sd))]
        }
        Distribution::Gumbel { location, scale } => {
            vec![("location", value(location)), ("scale", spread(scale))]
        }
        Distribution::Weibull { shape, scale } | Distribution::Gamma { shape, scale } => {
            vec![("shape", plain(shape)), ("scale", value(scale))]
        }
        Distribution::Exponential { scale, .. } => vec![("mean", value(scale))],
        Distribution::Uniform { lower, upper } => {
            vec![("lower", value(lower)), ("upper", value(upper))]
        }
        _ => unreachable!("no other family is fitted"),
    }
}
