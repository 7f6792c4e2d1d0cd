//! Operators on numbers and events, with their unit checks.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::doubt::EstimateError;
use super::evaluator::{Evaluator, Fallible};
use super::quantities::mismatch;
use super::scope::Scope;
use super::value::{Number, Value, describe_unit};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::{Binary, Unary};
use crate::syntax::{BinaryOperator, ExpressionId, ExpressionKind, UnaryOperator};
use crate::units::{Rational, Unit};

/// A value and where it was written.
pub type Placed<T> = (T, Span);

impl Evaluator {
    pub fn unary(
        &mut self,
        operator: UnaryOperator,
        operand: ExpressionId,
        span: Span,
        scope: &Scope,
    ) -> Fallible {
        match (operator, &scope.tree()[operand].kind) {
            (UnaryOperator::Not, _) => {
                let event = self.evaluate_event(operand, scope)?;
                Ok(Value::Event(self.graph.unary(Unary::Not, event)))
            }
            (UnaryOperator::Plus, _) => Ok(self.evaluate_number(operand, scope)?.into()),
            // The sign belongs to the digits: -5 °C is no negated temperature.
            (UnaryOperator::Negate, ExpressionKind::Number { value, unit }) => {
                self.literal(0.0 - value, unit.as_ref(), span)
            }
            (UnaryOperator::Negate, _) => {
                let number = self.evaluate_number(operand, scope)?;
                self.refuse_absolute(&number, span, "negated")?;
                let term = self.graph.unary(Unary::Negate, number.term);
                let doubt = EstimateError {
                    bound: number.doubt.bound.map(Ordering::reverse),
                    ..number.doubt
                };
                Ok(Number {
                    term,
                    doubt,
                    ..number
                }
                .into())
            }
        }
    }

    /// Works along `a + b + c` in a loop, since such a chain may be very long.
    pub fn operator_chain(&mut self, id: ExpressionId, scope: &Scope) -> Fallible {
        let tree = scope.tree();
        let mut links = SmallVec::<[_; 4]>::new();
        let mut first = id;
        while let ExpressionKind::Binary {
            operator,
            left,
            right,
        } = tree[first].kind
        {
            links.push((operator, left, right));
            first = left;
        }
        let mut result = self.evaluate(first, scope);
        for (operator, left, right) in links.into_iter().rev() {
            let is_decided = match (operator, &result) {
                (BinaryOperator::And, Ok(Value::Event(event))) => event.truth() == Some(false),
                (BinaryOperator::Or, Ok(Value::Event(event))) => event.truth() == Some(true),
                // The right side may rely on the left, as in `given(x) and x > 0`.
                (BinaryOperator::And | BinaryOperator::Or, Err(_)) => true,
                _ => false,
            };
            if !is_decided {
                let operand = self.evaluate(right, scope);
                result = result.and_then(|value| {
                    self.binary(
                        operator,
                        (value, tree[left].span),
                        (operand?, tree[right].span),
                    )
                });
            }
        }
        result
    }

    pub fn binary(
        &mut self,
        operator: BinaryOperator,
        left: Placed<Value>,
        right: Placed<Value>,
    ) -> Fallible {
        let operation = match operator {
            BinaryOperator::And | BinaryOperator::Or => {
                let (first, second) = (self.event(left.0, left.1), self.event(right.0, right.1));
                let operator = if operator == BinaryOperator::And {
                    Binary::And
                } else {
                    Binary::Or
                };
                return Ok(Value::Event(self.graph.binary(operator, first?, second?)));
            }
            BinaryOperator::Add => Self::add,
            BinaryOperator::Subtract => Self::subtract,
            BinaryOperator::Multiply => Self::multiply,
            BinaryOperator::Divide => Self::divide,
            BinaryOperator::Power => Self::power,
            comparison => return Ok(Value::Event(self.compare(comparison, left, right)?)),
        };
        let (first, second) = (self.number(left.0, left.1), self.number(right.0, right.1));
        Ok(operation(self, (first?, left.1), (second?, right.1))?.into())
    }

    fn computed(
        &mut self,
        operator: Binary,
        [left, right]: [&Number; 2],
        unit: Unit,
        span: Span,
    ) -> Fallible<Number> {
        let term = self.graph.binary(operator, left.term, right.term);
        let term = self.defined(term, &[left.term, right.term], span)?;
        let doubt = self.doubt_of(&[left, right], term, span, &mut |this, terms| {
            this.graph.binary(operator, terms[0], terms[1]).constant()
        });
        Ok(Number {
            doubt,
            ..Number::new(term, unit)
        })
    }

    /// The unit of two numbers that must be of one kind, so that they can be `verb`.
    pub fn common_unit(
        &mut self,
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
        self.fail(diagnostic.label(model.1, format!("this is {}", describe_unit(&model.0.unit))))
    }

    /// The unit of a temperature moved by a difference.
    fn shifted_unit(&mut self, temperature: &Number, change: &Placed<Number>) -> Fallible<Unit> {
        self.fit(
            &change.0,
            &temperature.unit.difference(),
            change.1,
            "a change of temperature",
        )?;
        Ok(temperature.unit.clone())
    }

    pub fn add(&mut self, left: Placed<Number>, right: Placed<Number>) -> Fallible<Number> {
        let span = left.1.to(right.1);
        let unit = match (left.0.unit.is_absolute(), right.0.unit.is_absolute()) {
            (true, true) => {
                return self.fail(
                    Diagnostic::error(
                        "temperature-scale",
                        span,
                        "two temperatures cannot be added",
                    )
                    .hint("write a rise of temperature in `K`, as in `20 °C + 5 K`"),
                );
            }
            (true, false) => self.shifted_unit(&left.0, &right)?,
            (false, true) => self.shifted_unit(&right.0, &left)?,
            (false, false) => self.common_unit(&left, &right, "added")?,
        };
        self.computed(Binary::Add, [&left.0, &right.0], unit, span)
    }

    pub fn subtract(&mut self, left: Placed<Number>, right: Placed<Number>) -> Fallible<Number> {
        let unit = match left.0.unit.is_absolute() && !right.0.unit.is_absolute() {
            true => self.shifted_unit(&left.0, &right)?,
            false => self.common_unit(&left, &right, "subtracted")?.difference(),
        };
        self.computed(
            Binary::Subtract,
            [&left.0, &right.0],
            unit,
            left.1.to(right.1),
        )
    }

    pub fn multiply(&mut self, left: Placed<Number>, right: Placed<Number>) -> Fallible<Number> {
        self.scaled(Binary::Multiply, Unit::times, left, right)
    }

    pub fn divide(&mut self, left: Placed<Number>, right: Placed<Number>) -> Fallible<Number> {
        if right.0.term.constant() == Some(0.0) {
            let diagnostic = Diagnostic::error("undefined-result", right.1, "division by zero");
            return self.fail(diagnostic.here("this is zero"));
        }
        self.scaled(Binary::Divide, Unit::over, left, right)
    }

    fn scaled(
        &mut self,
        operator: Binary,
        combine: fn(&Unit, &Unit) -> Option<Unit>,
        left: Placed<Number>,
        right: Placed<Number>,
    ) -> Fallible<Number> {
        let span = left.1.to(right.1);
        for (number, span) in [&left, &right] {
            self.refuse_absolute(number, *span, "multiplied or divided")?;
        }
        let unit = self.representable(combine(&left.0.unit, &right.0.unit), span)?;
        self.computed(operator, [&left.0, &right.0], unit, span)
    }

    fn power(&mut self, base: Placed<Number>, exponent: Placed<Number>) -> Fallible<Number> {
        let span = base.1.to(exponent.1);
        let power = self
            .fit(&exponent.0, &Unit::plain(), exponent.1, "an exponent")?
            .term;
        let unit = if base.0.unit.dimension().is_number() {
            Unit::plain()
        } else {
            let power = self.certain(power, exponent.1, "the exponent of a value with a unit")?;
            self.raised_unit(&base, power, exponent.1)?
        };
        let mut result = self.computed(Binary::Power, [&base.0, &exponent.0], unit, span)?;
        if power.constant().is_some_and(|power| power.fract() != 0.0) {
            result.term = self.blame_negative(base.0.term, result.term, "a root", base.1);
        }
        Ok(result)
    }

    pub fn raised_unit(&mut self, base: &Placed<Number>, power: f64, span: Span) -> Fallible<Unit> {
        self.refuse_absolute(&base.0, base.1, "raised to a power")?;
        let Some(power) = Rational::from_f64(power) else {
            let problem = format!(
                "a value in {} can only be raised to a simple fraction",
                base.0.unit
            );
            let hint = format!(
                "in an empirical formula, take the plain number: `(x as {})`",
                base.0.unit
            );
            return self.fail(Diagnostic::error("invalid-unit-exponent", span, problem).hint(hint));
        };
        self.representable(base.0.unit.power(power), span)
    }

    pub fn refuse_absolute(&mut self, number: &Number, span: Span, verb: &str) -> Fallible<()> {
        if !number.unit.is_absolute() {
            return Ok(());
        }
        self.fail(
            Diagnostic::error(
                "temperature-scale",
                span,
                format!("a temperature cannot be {verb}"),
            )
            .here("the result would depend on where the scale has its zero")
            .hint("use a difference such as `T - 20 °C`, or a plain number: `T as °C` or `T as K`"),
        )
    }
}
