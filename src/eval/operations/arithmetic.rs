//! Operators on numbers and events, with their unit checks.

use super::coercion::expect_certain;
use super::conditions::blame_negative;
use super::estimates::propagate_error;
use super::quantities::{expect_defined, fit, mismatch, representable};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::Binary;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::describe::describe_unit;
use crate::eval::value::{Number, Placed};
use crate::units::{Rational, Unit};

fn computed(
    evaluator: &mut Evaluator,
    operator: Binary,
    [left, right]: [&Number; 2],
    unit: Unit,
    span: Span,
) -> Fallible<Number> {
    let term = evaluator
        .model
        .graph
        .binary(operator, left.term, right.term);
    let term = expect_defined(evaluator, term, &[left.term, right.term], span)?;
    let estimate_error = propagate_error(
        evaluator,
        &[left, right],
        term,
        span,
        &mut |evaluator, terms| Some(evaluator.model.graph.binary(operator, terms[0], terms[1])),
    );
    Ok(Number {
        estimate_error,
        ..Number::new(term, unit)
    })
}

/// The unit of two numbers that must be of one kind, so that they can be `verb`.
pub fn common_unit(
    evaluator: &mut Evaluator,
    left: &Placed<Number>,
    right: &Placed<Number>,
    verb: &str,
) -> Fallible<Unit> {
    let (model, other) = if left.0.fits_any_unit {
        (right, left)
    } else {
        (left, right)
    };
    if other.0.fitted(&model.0.unit).is_some() {
        return Ok(model.0.unit.clone());
    }
    let kinds = [left, right].map(|(number, _)| describe_unit(&number.unit));
    let problem = format!("{} and {} cannot be {verb}", kinds[0], kinds[1]);
    let (model, other) = if model.0.unit.is_plain() {
        (other, model)
    } else {
        (model, other)
    };
    let diagnostic = mismatch(problem, &other.0, &model.0.unit, other.1);
    evaluator.fail(diagnostic.label(model.1, format!("this is {}", describe_unit(&model.0.unit))))
}

/// The unit of a temperature moved by a difference.
fn shifted_unit(
    evaluator: &mut Evaluator,
    temperature: &Number,
    change: &Placed<Number>,
) -> Fallible<Unit> {
    fit(
        evaluator,
        &change.0,
        &temperature.unit.difference(),
        change.1,
        "a change of temperature",
    )?;
    Ok(temperature.unit.clone())
}

pub fn add(
    evaluator: &mut Evaluator,
    left: Placed<Number>,
    right: Placed<Number>,
) -> Fallible<Number> {
    let span = left.1.to(right.1);
    let unit = match (left.0.unit.is_absolute(), right.0.unit.is_absolute()) {
        (true, true) => {
            return evaluator.fail(
                Diagnostic::error(
                    "temperature-scale",
                    span,
                    "two temperatures cannot be added",
                )
                .hint("write a rise of temperature in `K`, as in `20 °C + 5 K`"),
            );
        }
        (true, false) => shifted_unit(evaluator, &left.0, &right)?,
        (false, true) => shifted_unit(evaluator, &right.0, &left)?,
        (false, false) => common_unit(evaluator, &left, &right, "added")?,
    };
    computed(evaluator, Binary::Add, [&left.0, &right.0], unit, span)
}

pub fn subtract(
    evaluator: &mut Evaluator,
    left: Placed<Number>,
    right: Placed<Number>,
) -> Fallible<Number> {
    let unit = match left.0.unit.is_absolute() && !right.0.unit.is_absolute() {
        true => shifted_unit(evaluator, &left.0, &right)?,
        false => common_unit(evaluator, &left, &right, "subtracted")?.difference(),
    };
    computed(
        evaluator,
        Binary::Subtract,
        [&left.0, &right.0],
        unit,
        left.1.to(right.1),
    )
}

pub fn multiply(
    evaluator: &mut Evaluator,
    left: Placed<Number>,
    right: Placed<Number>,
) -> Fallible<Number> {
    scaled(evaluator, Binary::Multiply, Unit::times, left, right)
}

pub fn divide(
    evaluator: &mut Evaluator,
    left: Placed<Number>,
    right: Placed<Number>,
) -> Fallible<Number> {
    if right.0.term.constant() == Some(0.0) {
        let diagnostic = Diagnostic::error("undefined-result", right.1, "division by zero");
        return evaluator.fail(diagnostic.here("this is zero"));
    }
    scaled(evaluator, Binary::Divide, Unit::over, left, right)
}

fn scaled(
    evaluator: &mut Evaluator,
    operator: Binary,
    combine: fn(&Unit, &Unit) -> Option<Unit>,
    left: Placed<Number>,
    right: Placed<Number>,
) -> Fallible<Number> {
    let span = left.1.to(right.1);
    for (number, span) in [&left, &right] {
        refuse_absolute(evaluator, number, *span, "multiplied or divided")?;
    }
    let unit = representable(evaluator, combine(&left.0.unit, &right.0.unit), span)?;
    computed(evaluator, operator, [&left.0, &right.0], unit, span)
}

pub fn raise(
    evaluator: &mut Evaluator,
    base: Placed<Number>,
    exponent: Placed<Number>,
) -> Fallible<Number> {
    let span = base.1.to(exponent.1);
    let power = fit(
        evaluator,
        &exponent.0,
        &Unit::plain(),
        exponent.1,
        "an exponent",
    )?
    .term;
    let unit = if base.0.unit.dimension().is_number() {
        Unit::plain()
    } else {
        let power = expect_certain(
            evaluator,
            power,
            exponent.1,
            "the exponent of a value with a unit",
        )?;
        raised_unit(evaluator, &base, power, exponent.1)?
    };
    let mut result = computed(evaluator, Binary::Power, [&base.0, &exponent.0], unit, span)?;
    if power.constant().is_some_and(|power| power.fract() != 0.0) {
        result.term = blame_negative(evaluator, base.0.term, result.term, "a root", base.1);
    }
    Ok(result)
}

pub fn raised_unit(
    evaluator: &mut Evaluator,
    base: &Placed<Number>,
    power: f64,
    span: Span,
) -> Fallible<Unit> {
    refuse_absolute(evaluator, &base.0, base.1, "raised to a power")?;
    let Some(power) = Rational::from_f64(power) else {
        let problem = format!(
            "a value in {} can only be raised to a simple fraction",
            base.0.unit
        );
        let hint = format!(
            "in an empirical formula, take the plain number: `(x as {})`",
            base.0.unit
        );
        return evaluator
            .fail(Diagnostic::error("invalid-unit-exponent", span, problem).hint(hint));
    };
    representable(evaluator, base.0.unit.power(power), span)
}

pub fn refuse_absolute(
    evaluator: &mut Evaluator,
    number: &Number,
    span: Span,
    verb: &str,
) -> Fallible<()> {
    if !number.unit.is_absolute() {
        return Ok(());
    }
    evaluator.fail(
        Diagnostic::error(
            "temperature-scale",
            span,
            format!("a temperature cannot be {verb}"),
        )
        .here("the result would depend on where the scale has its zero")
        .hint("use a difference such as `T - 20 °C`, or a plain number: `T as °C` or `T as K`"),
    )
}
