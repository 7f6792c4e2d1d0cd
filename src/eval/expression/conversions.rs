//! Units as they are written: literals, `->` and `as`.

use super::dispatch::{evaluate, evaluate_number};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::{Binary, Term};
use crate::eval::operations::alternatives::for_each_case;
use crate::eval::operations::coercion::expect_number;
use crate::eval::operations::quantities::{expect_defined, fit, representable};
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::scope::Scope;
use crate::eval::value::{CurveValue, Number, Value};
use crate::syntax::{ExpressionId, Name, Product};
use crate::units;
use crate::units::{Dimension, Unit};

pub fn evaluate_unit(evaluator: &mut Evaluator, written: &Product) -> Fallible<Unit> {
    if let Some(unit) = evaluator.program.unit_at(written.span) {
        return Ok(unit.clone());
    }
    let factors = evaluator.each(
        &written.factors,
        |evaluator, (name, exponent)| match Unit::named(&name.text) {
            Some(unit) => Ok((unit, *exponent)),
            None => evaluator.fail(unknown_unit(name)),
        },
    )?;
    let unit = representable(evaluator, Unit::from_factors(&factors), written.span)?;
    evaluator.program.keep_unit(written.span, unit.clone());
    Ok(unit)
}

pub fn evaluate_literal(
    evaluator: &mut Evaluator,
    value: f64,
    unit: Option<&Product>,
    span: Span,
) -> Fallible {
    let Some(unit) = unit else {
        return Ok(Number::unitless_constant(value).into());
    };
    let unit = evaluate_unit(evaluator, unit)?;
    let si = unit.to_si(value);
    if unit.is_absolute() && si < 0.0 {
        let problem = "this temperature is below absolute zero";
        return evaluator.fail(Diagnostic::error("impossible-value", span, problem));
    }
    let term = expect_defined(evaluator, si.into(), &[value.into()], span)?;
    Ok(Number::new(term, unit).into())
}

/// `value -> unit`
pub fn convert(
    evaluator: &mut Evaluator,
    value: ExpressionId,
    unit: &Product,
    scope: &Scope,
) -> Fallible {
    let span = scope.tree()[value].span;
    let (value, unit) = (
        evaluate(evaluator, value, scope),
        evaluate_unit(evaluator, unit),
    );
    shown_in(evaluator, value?, &unit?, span)
}

fn shown_in(evaluator: &mut Evaluator, value: Value, unit: &Unit, span: Span) -> Fallible {
    for_each_case(
        evaluator,
        value,
        span,
        &mut |evaluator, value| match value {
            Value::List(items) => {
                let convert = |item: &Value| shown_in(evaluator, item.clone(), unit, span);
                Ok(Value::list(
                    items.iter().map(convert).collect::<Fallible<_>>()?,
                ))
            }
            Value::Curve(curve) => {
                fit(
                    evaluator,
                    &Number::new(0.0, curve.unit.clone()),
                    unit,
                    span,
                    &format!("`{unit}`"),
                )?;
                let unit = unit.clone();
                Ok(Value::Curve(
                    CurveValue {
                        unit,
                        ..(*curve).clone()
                    }
                    .into(),
                ))
            }
            other => {
                let number = expect_number(evaluator, other, span)?;
                if number.unit.is_absolute() && is_temperature_difference(unit) {
                    let problem = format!("`{unit}` is for differences, and this is a temperature");
                    let hint = "`as K` gives the plain number of kelvins above absolute zero";
                    return evaluator
                        .fail(Diagnostic::error("temperature-scale", span, problem).hint(hint));
                }
                let term = fit_shown(evaluator, &number, unit, span)?;
                Ok(Number {
                    estimate_error: number.estimate_error,
                    ..Number::new(term, unit.clone())
                }
                .into())
            }
        },
    )
}

fn fit_shown(
    evaluator: &mut Evaluator,
    number: &Number,
    unit: &Unit,
    span: Span,
) -> Fallible<Term> {
    match number.fitted(unit) {
        Some(fitted) => Ok(fitted.term),
        None => Ok(fit(evaluator, number, unit, span, &format!("`{unit}`"))?.term),
    }
}

/// `value as unit`
pub fn strip_unit(
    evaluator: &mut Evaluator,
    value: ExpressionId,
    unit: &Product,
    scope: &Scope,
) -> Fallible {
    let span = scope.tree()[value].span;
    let (number, unit) = (
        evaluate_number(evaluator, value, scope),
        evaluate_unit(evaluator, unit),
    );
    let (number, unit) = (number?, unit?);
    // Radiation formulas need a temperature in kelvins above absolute zero.
    let term = match number.unit.is_absolute() && is_temperature_difference(&unit) {
        true => number.term,
        false => fit_shown(evaluator, &number, &unit, span)?,
    };
    if let Some(value) = term.constant() {
        let (plain, mut estimate_error) = (unit.number_of(value), number.estimate_error);
        if unit.is_absolute() && estimate_error.error > 0.0 {
            // The error is a share of the number, which changes with the zero of the scale.
            let error = unit
                .difference()
                .number_of(estimate_error.least_error(value));
            estimate_error.error = (error / plain.abs()) as f32;
        }
        return Ok(Number {
            estimate_error,
            ..Number::plain(plain)
        }
        .into());
    }
    let shifted = evaluator
        .model
        .graph
        .binary(Binary::Subtract, term, unit.to_si(0.0).into());
    let scale = unit.difference().number_of(1.0);
    Ok(Number::plain(
        evaluator
            .model
            .graph
            .binary(Binary::Multiply, shifted, scale.into()),
    )
    .into())
}

fn is_temperature_difference(unit: &Unit) -> bool {
    unit.dimension() == Dimension::TEMPERATURE && !unit.is_absolute()
}

fn unknown_unit(name: &Name) -> Diagnostic {
    let text = &*name.text;
    let diagnostic =
        Diagnostic::error("unknown-unit", name.span, format!("`{text}` is not a unit"));
    let diagnostic = match units::hint_for(text) {
        Some(hint) => return diagnostic.hint(hint),
        None => diagnostic.suggest(text, Unit::names()),
    };
    diagnostic.hint(format!(
        "if `{text}` is a variable, write `*` or `/` before it, with a space on each side"
    ))
}
