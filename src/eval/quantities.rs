//! Units as they are written, and the check that a number has the unit it needs.

use super::evaluator::{Evaluator, Fallible};
use super::scope::Scope;
use super::value::{Curve, Number, Value, describe_unit};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::{Binary, Term};
use crate::syntax::{ExpressionId, Name, Product};
use crate::units::{self, Dimension, Unit, format_number};

/// A certain number with its unit, as a user would write it.
pub fn format_quantity(value: f64, unit: &Unit) -> String {
    let number = format_number(unit.number_of(value), 6);
    match unit.is_plain() || !value.is_finite() {
        true => number,
        false => format!("{number} {unit}"),
    }
}

impl Evaluator {
    pub fn unit(&mut self, written: &Product) -> Fallible<Unit> {
        if let Some(unit) = self.units.get(&written.span) {
            return Ok(unit.clone());
        }
        let factors = self.each(
            &written.factors,
            |this, (name, exponent)| match Unit::named(&name.text) {
                Some(unit) => Ok((unit, *exponent)),
                None => this.fail(unknown_unit(name)),
            },
        )?;
        let unit = self.representable(Unit::from_factors(&factors), written.span)?;
        self.units.insert(written.span, unit.clone());
        Ok(unit)
    }

    pub fn representable(&mut self, unit: Option<Unit>, span: Span) -> Fallible<Unit> {
        let problem = "the exponents of this unit are out of range";
        unit.ok_or_else(|| self.report(Diagnostic::error("invalid-unit-exponent", span, problem)))
    }

    pub fn literal(&mut self, value: f64, unit: Option<&Product>, span: Span) -> Fallible {
        let Some(unit) = unit else {
            return Ok(Number::unitless_constant(value).into());
        };
        let unit = self.unit(unit)?;
        let si = unit.to_si(value);
        if unit.is_absolute() && si < 0.0 {
            let problem = "this temperature is below absolute zero";
            return self.fail(Diagnostic::error("impossible-value", span, problem));
        }
        let term = self.defined(si.into(), &[value.into()], span)?;
        Ok(Number::new(term, unit).into())
    }

    /// `value -> unit`
    pub fn convert(&mut self, value: ExpressionId, unit: &Product, scope: &Scope) -> Fallible {
        let span = scope.tree()[value].span;
        let (value, unit) = (self.evaluate(value, scope), self.unit(unit));
        self.shown_in(value?, &unit?, span)
    }

    fn shown_in(&mut self, value: Value, unit: &Unit, span: Span) -> Fallible {
        self.for_each_case(value, span, &mut |this, value| match value {
            Value::List(items) => {
                let convert = |item: &Value| this.shown_in(item.clone(), unit, span);
                Ok(Value::list(
                    items.iter().map(convert).collect::<Fallible<_>>()?,
                ))
            }
            Value::Curve(curve) => {
                this.fit(
                    &Number::new(0.0, curve.unit.clone()),
                    unit,
                    span,
                    &format!("`{unit}`"),
                )?;
                let unit = unit.clone();
                Ok(Value::Curve(
                    Curve {
                        unit,
                        ..(*curve).clone()
                    }
                    .into(),
                ))
            }
            other => {
                let number = this.number(other, span)?;
                if number.unit.is_absolute() && is_temperature_difference(unit) {
                    let problem = format!("`{unit}` is for differences, and this is a temperature");
                    let hint = "`as K` gives the plain number of kelvins above absolute zero";
                    return this
                        .fail(Diagnostic::error("temperature-scale", span, problem).hint(hint));
                }
                let term = this.fit_shown(&number, unit, span)?;
                Ok(Number {
                    doubt: number.doubt,
                    ..Number::new(term, unit.clone())
                }
                .into())
            }
        })
    }

    fn fit_shown(&mut self, number: &Number, unit: &Unit, span: Span) -> Fallible<Term> {
        match number.fitted(unit) {
            Some(fitted) => Ok(fitted.term),
            None => Ok(self.fit(number, unit, span, &format!("`{unit}`"))?.term),
        }
    }

    /// `value as unit`
    pub fn strip_unit(&mut self, value: ExpressionId, unit: &Product, scope: &Scope) -> Fallible {
        let span = scope.tree()[value].span;
        let (number, unit) = (self.evaluate_number(value, scope), self.unit(unit));
        let (number, unit) = (number?, unit?);
        // Radiation formulas need a temperature in kelvins above absolute zero.
        let term = match number.unit.is_absolute() && is_temperature_difference(&unit) {
            true => number.term,
            false => self.fit_shown(&number, &unit, span)?,
        };
        if let Some(value) = term.constant() {
            return Ok(Number {
                doubt: number.doubt,
                ..Number::plain(unit.number_of(value))
            }
            .into());
        }
        let shifted = self
            .graph
            .binary(Binary::Subtract, term, unit.to_si(0.0).into());
        let scale = unit.difference().number_of(1.0);
        Ok(Number::plain(self.graph.binary(Binary::Multiply, shifted, scale.into())).into())
    }

    /// `number`, if it is the kind of quantity that `subject` needs.
    pub fn fit(
        &mut self,
        number: &Number,
        unit: &Unit,
        span: Span,
        subject: &str,
    ) -> Fallible<Number> {
        number.fitted(unit).ok_or_else(|| {
            let problem = format!("{subject} needs {}", describe_unit(unit));
            let diagnostic = mismatch(problem, number, unit, span);
            self.report(diagnostic)
        })
    }

    /// Refuses a certain result that is no number, or that overflowed from finite operands.
    pub fn defined(&mut self, result: Term, operands: &[Term], span: Span) -> Fallible<Term> {
        let is_finite = |term: &Term| term.constant().is_some_and(f64::is_finite);
        let problem = match result.constant() {
            Some(value) if value.is_nan() => "this has no result",
            Some(value) if value.is_infinite() && operands.iter().all(is_finite) => {
                "this has no finite result"
            }
            _ => return Ok(result),
        };
        let hint =
            "look for a division by zero, a root or logarithm of a negative number, or an overflow";
        self.fail(Diagnostic::error("undefined-result", span, problem).hint(hint))
    }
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

/// Says what `found` is, and what would make it a quantity in `needed`.
pub fn mismatch(problem: String, found: &Number, needed: &Unit, span: Span) -> Diagnostic {
    let (have, need) = (found.unit.dimension(), needed.dimension());
    let code = if have == need {
        "temperature-scale"
    } else {
        "unit-mismatch"
    };
    let diagnostic = Diagnostic::error(code, span, problem)
        .here(format!("this is {}", describe_unit(&found.unit)));
    if have == need {
        return diagnostic
            .hint("a temperature is written in `°C`, and a difference or a spread in `K`");
    }
    if need.is_number() {
        return diagnostic.hint(format!("`as {}` gives the plain number", found.unit));
    }
    let diagnostic = match found.term.constant().filter(|value| value.is_finite()) {
        Some(value) => {
            let digits = format_number(found.unit.number_of(value), 6);
            diagnostic.hint(format!("check the unit: did you mean `{digits} {needed}`?"))
        }
        None => diagnostic,
    };
    let simple = |factor: Option<Dimension>| {
        factor.filter(|factor| {
            [
                Dimension::LENGTH,
                Dimension::AREA,
                Dimension::VOLUME,
                Dimension::TIME,
            ]
            .contains(factor)
        })
    };
    match (
        simple(need.checked_div(have)),
        simple(have.checked_div(need)),
    ) {
        _ if have.is_number() => diagnostic,
        (Some(factor), _) => diagnostic.hint(format!(
            "it would fit if multiplied by {}",
            factor.describe()
        )),
        (_, Some(divisor)) => {
            diagnostic.hint(format!("it would fit if divided by {}", divisor.describe()))
        }
        _ => diagnostic,
    }
}
