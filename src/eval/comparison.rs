//! Comparisons, which turn values into events.

use super::arithmetic::Placed;
use super::evaluator::{Evaluator, Fallible, enumerate};
use super::scope::Scope;
use super::value::{Number, Value};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::{Binary, Graph, ROUNDING, Term, Unary};
use crate::syntax::{BinaryOperator, ExpressionId, ExpressionKind};

/// A condition, with its sides if it is a comparison.
pub struct Compared {
    pub event: Term,
    pub sides: Option<(Value, &'static str, Value)>,
    pub tolerance: Option<Number>,
}

fn symbol(operator: BinaryOperator) -> Option<&'static str> {
    Some(match operator {
        BinaryOperator::Less => "<",
        BinaryOperator::LessOrEqual => "<=",
        BinaryOperator::Greater => ">",
        BinaryOperator::GreaterOrEqual => ">=",
        BinaryOperator::Equal => "==",
        BinaryOperator::NotEqual => "!=",
        _ => return None,
    })
}

/// A value moved up or down by what rounding may have cost it. Infinities stay as they are.
fn nudged(graph: &mut Graph, value: Term, is_up: bool) -> Term {
    let [smaller, larger] = [1.0 - ROUNDING, 1.0 + ROUNDING]
        .map(|factor| graph.binary(Binary::Multiply, value, factor.into()));
    graph.binary(
        if is_up { Binary::Max } else { Binary::Min },
        smaller,
        larger,
    )
}

impl Evaluator {
    pub fn compared(&mut self, id: ExpressionId, scope: &Scope) -> Fallible<Compared> {
        let tree = scope.tree();
        let (left, operator, right, tolerance) = match tree[id].kind {
            ExpressionKind::Parenthesised(inner) => return self.compared(inner, scope),
            ExpressionKind::Within {
                left,
                right,
                tolerance,
            } => (left, BinaryOperator::Equal, right, Some(tolerance)),
            ExpressionKind::Binary {
                operator,
                left,
                right,
            } if symbol(operator).is_some() => (left, operator, right, None),
            _ => {
                let event = self.evaluate_event(id, scope)?;
                return Ok(Compared {
                    event,
                    sides: None,
                    tolerance: None,
                });
            }
        };
        let (first, second) = (self.evaluate(left, scope), self.evaluate(right, scope));
        let margin = tolerance.map(|id| Ok((self.evaluate_number(id, scope)?, tree[id].span)));
        let (left, right) = ((first?, tree[left].span), (second?, tree[right].span));
        let margin = margin.transpose()?;
        let sides = symbol(operator).map(|symbol| (left.0.clone(), symbol, right.0.clone()));
        let event = match &margin {
            Some(tolerance) => self.equal(left, right, Some(tolerance))?,
            None => self.compare(operator, left, right)?,
        };
        let tolerance = margin.map(|(number, _)| number);
        Ok(Compared {
            event,
            sides,
            tolerance,
        })
    }

    pub fn compare(
        &mut self,
        operator: BinaryOperator,
        left: Placed<Value>,
        right: Placed<Value>,
    ) -> Fallible<Term> {
        let (operation, is_swapped) = match operator {
            BinaryOperator::Less => (Binary::Less, false),
            BinaryOperator::LessOrEqual => (Binary::LessOrEqual, false),
            BinaryOperator::Greater => (Binary::Less, true),
            BinaryOperator::GreaterOrEqual => (Binary::LessOrEqual, true),
            BinaryOperator::Equal => return self.equal(left, right, None),
            _ => {
                let equal = self.equal(left, right, None)?;
                return Ok(self.graph.unary(Unary::Not, equal));
            }
        };
        let (first, second) = (self.number(left.0, left.1), self.number(right.0, right.1));
        let (left, right) = ((first?, left.1), (second?, right.1));
        self.common_unit(&left, &right, "compared")?;
        let (span, sides) = (
            left.1.to(right.1),
            if is_swapped {
                [&right.0, &left.0]
            } else {
                [&left.0, &right.0]
            },
        );
        let event = self.ordered(operation, sides.map(|side| side.term), span);
        self.check_order(sides, event, span);
        self.note_event(event, span);
        Ok(event)
    }

    /// Values that differ by rounding alone are equal. The graph sees to that for certain values;
    /// here it is done for those of the user's that take steps, such as `round(x, step: 0.1)`.
    fn ordered(&mut self, operation: Binary, [first, second]: [Term; 2], span: Span) -> Term {
        let takes_steps = self.graph.takes_steps(first) || self.graph.takes_steps(second);
        if !takes_steps || first == second || self.modules.is_standard(span.file) {
            return self.graph.binary(operation, first, second);
        }
        // The certain side is the one to move, which costs nothing for each sample.
        let mut eased = |operation: Binary, first: Term, second: Term| {
            let helps = operation == Binary::LessOrEqual;
            let [first, second] = match first.constant() {
                Some(_) => [nudged(&mut self.graph, first, !helps), second],
                None => [first, nudged(&mut self.graph, second, helps)],
            };
            self.graph.binary(operation, first, second)
        };
        if operation != Binary::Equal {
            return eased(operation, first, second);
        }
        let [below, above] =
            [(first, second), (second, first)].map(|(a, b)| eased(Binary::LessOrEqual, a, b));
        self.graph.binary(Binary::And, below, above)
    }

    fn equal(
        &mut self,
        left: Placed<Value>,
        right: Placed<Value>,
        tolerance: Option<&Placed<Number>>,
    ) -> Fallible<Term> {
        self.refuse_unknown_option(&left.0, &right)?;
        self.refuse_unknown_option(&right.0, &left)?;
        let (here, there) = (left.1, right.1);
        let event = self.for_each_case(left.0, here, &mut |this, first| {
            this.for_each_case(right.0.clone(), there, &mut |this, second| {
                let event = this.equal_cases((first.clone(), here), (second, there), tolerance)?;
                Ok(Value::Event(event))
            })
        })?;
        self.event(event, here)
    }

    fn equal_cases(
        &mut self,
        (left, here): Placed<Value>,
        (right, there): Placed<Value>,
        tolerance: Option<&Placed<Number>>,
    ) -> Fallible<Term> {
        match (left, right, tolerance) {
            (Value::Number(first), Value::Number(second), _) => {
                self.equal_numbers((first, here), (second, there), tolerance)
            }
            (Value::List(first), Value::List(second), _) => {
                let mut all = Term::from(first.len() == second.len());
                for (first, second) in first.iter().zip(second.iter()) {
                    let same =
                        self.equal((first.clone(), here), (second.clone(), there), tolerance)?;
                    all = self.graph.binary(Binary::And, all, same);
                }
                Ok(all)
            }
            (Value::Text(first), Value::Text(second), None) => Ok((first == second).into()),
            (Value::Event(first), Value::Event(second), None) => {
                let not_second = self.graph.unary(Unary::Not, second);
                Ok(self.graph.select(first, second, not_second))
            }
            (Value::None, other, None) | (other, Value::None, None) => {
                Ok(matches!(other, Value::None).into())
            }
            (first @ (Value::Text(_) | Value::Event(_) | Value::List(_)), second, None) => {
                self.wrong_type(&first.describe(), &second, there)
            }
            (Value::Number(_), second, _) => self.wrong_type("a number", &second, there),
            (first, ..) => self.wrong_type("a number", &first, here),
        }
    }

    fn equal_numbers(
        &mut self,
        left: Placed<Number>,
        right: Placed<Number>,
        tolerance: Option<&Placed<Number>>,
    ) -> Fallible<Term> {
        let unit = self.common_unit(&left, &right, "compared")?;
        let (first, second) = (left.0.term, right.0.term);
        let (sides, place) = ([&left.0, &right.0], left.1.to(right.1));
        let Some((tolerance, span)) = tolerance else {
            let event = self.ordered(Binary::Equal, [first, second], place);
            self.check_equality(sides, Term::ZERO, event, place);
            return Ok(event);
        };
        let is_percent = |number: &Number| number.unit.to_string() == "%";
        if unit.dimension().is_number()
            && is_percent(tolerance)
            && !is_percent(&left.0)
            && !is_percent(&right.0)
            && second != Term::Constant(1.0)
        {
            let problem = "this tolerance is absolute, not a share of the value: 5 % would be 0.05";
            let hint = "for a share, compare the ratio: `found / expected == 1 +- 0.05`";
            self.report(Diagnostic::warning("likely-slip", *span, problem).hint(hint));
        }
        let tolerance = self
            .fit(tolerance, &unit.difference(), *span, "the tolerance")?
            .term;
        if tolerance.constant().is_some_and(|value| value < 0.0) {
            let problem = "a tolerance cannot be negative";
            return self.fail(Diagnostic::error("impossible-value", *span, problem));
        }
        let sizes = [first, second].map(|side| {
            side.constant()
                .filter(|value| value.is_finite())
                .map_or(0.0, f64::abs)
        });
        let slack = ROUNDING * sizes[0].max(sizes[1]);
        let allowed = self.graph.binary(Binary::Add, tolerance, slack.into());
        let difference = self.graph.binary(Binary::Subtract, first, second);
        let distance = self.graph.unary(Unary::Abs, difference);
        let event = match first == second {
            true => Term::TRUE,
            false => self.graph.binary(Binary::LessOrEqual, distance, allowed),
        };
        self.check_equality(sides, tolerance, event, place);
        Ok(event)
    }

    /// `period == "dya"` would otherwise be an event that never happens.
    fn refuse_unknown_option(
        &mut self,
        choice: &Value,
        (option, span): &Placed<Value>,
    ) -> Fallible<()> {
        let (Value::Outcomes(choice), Value::Text(option)) = (choice, option) else {
            return Ok(());
        };
        let labels: Vec<&str> = choice.cases.iter().map(|(label, _)| &**label).collect();
        if choice.is_tree || labels.contains(&&**option) {
            return Ok(());
        }
        let problem = format!("the choice has no option `{option}`");
        let hint = format!("its options are {}", enumerate(&labels, "and"));
        self.fail(Diagnostic::error("unknown-field", *span, problem).hint(hint))
    }
}
