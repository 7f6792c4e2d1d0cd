//! The check of a value against its annotation.

use crate::diagnostic::Span;
use crate::engine::analysis::{Condition, Tag};
use crate::engine::graph::{Binary, Term, Unary};
use crate::eval::operations::alternatives::for_each_case;
use crate::eval::operations::brief::brief;
use crate::eval::operations::coercion::{expect_certain, refuse_uncertain, wrong_type};
use crate::eval::operations::conditions::impose;
use crate::eval::operations::quantities::mismatch;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::types::{Qualifier, TypeForm, ValueType};
use crate::eval::value::{Number, Value, extend_unique};
use crate::units::Unit;

/// What is being checked.
pub struct Subject<'a> {
    pub name: &'a str,
    pub span: Span,
    /// Gathers the conditions that uncertain values must meet.
    pub conditions: &'a mut Vec<Tag>,
}

/// `value`, if it is of the type. A bare zero takes the type's unit.
pub fn conform(
    evaluator: &mut Evaluator,
    value: Value,
    expected: &ValueType,
    subject: &mut Subject,
) -> Fallible {
    conform_with(evaluator, value, expected, &expected.qualifiers, subject)
}

fn conform_with(
    evaluator: &mut Evaluator,
    value: Value,
    expected: &ValueType,
    qualifiers: &[Qualifier],
    subject: &mut Subject,
) -> Fallible {
    let span = subject.span;
    for_each_case(evaluator, value, span, &mut |evaluator, value| {
        let mut forms = expected.forms.iter().filter(|form| form.resembles(&value));
        let form = forms
            .clone()
            .find(|form| form.has_unit_of(&value))
            .or(forms.next());
        match (form, value) {
            (Some(TypeForm::Number(unit)), Value::Number(number)) => {
                let number = match unit {
                    Some(unit) => fit_subject(evaluator, number, unit, expected, subject)?,
                    None => number,
                };
                qualify(evaluator, &number, qualifiers, subject)?;
                Ok(number.into())
            }
            (Some(TypeForm::Share(_)), Value::Number(number)) => {
                let number = fit_subject(evaluator, number, &Unit::plain(), expected, subject)?;
                let above =
                    evaluator
                        .model
                        .graph
                        .binary(Binary::LessOrEqual, Term::ZERO, number.term);
                let below =
                    evaluator
                        .model
                        .graph
                        .binary(Binary::LessOrEqual, number.term, 1.0.into());
                let holds = evaluator.model.graph.binary(Binary::And, above, below);
                require(evaluator, holds, "lie between 0 and 1", &number, subject)?;
                qualify(evaluator, &number, qualifiers, subject)?;
                Ok(number.into())
            }
            (Some(TypeForm::Curve(Some(unit))), Value::Curve(curve)) => {
                fit_subject(
                    evaluator,
                    Number::new(Term::NAN, curve.unit.clone()),
                    unit,
                    expected,
                    subject,
                )?;
                Ok(Value::Curve(curve))
            }
            (Some(TypeForm::List(Some(item))), Value::List(items)) => {
                let qualifiers = [qualifiers, &item.qualifiers].concat();
                let conform = |value: &Value| {
                    extend_unique(subject.conditions, value.conditions());
                    conform_with(evaluator, value.clone(), item, &qualifiers, subject)
                };
                Ok(Value::list(
                    items.iter().map(conform).collect::<Fallible<_>>()?,
                ))
            }
            (Some(_), Value::Event(event)) if qualifiers.contains(&Qualifier::Certain) => {
                expect_certain(evaluator, event, span, &format!("`{}`", subject.name))?;
                Ok(Value::Event(event))
            }
            (Some(_), value) => Ok(value),
            (None, value) => {
                let problem = format!("`{}` needs {}", subject.name, expected.describe());
                evaluator.fail(wrong_type(problem, &value, span))
            }
        }
    })
}

fn fit_subject(
    evaluator: &mut Evaluator,
    number: Number,
    unit: &Unit,
    expected: &ValueType,
    subject: &Subject,
) -> Fallible<Number> {
    number.fitted(unit).ok_or_else(|| {
        let problem = format!("`{}` needs {}", subject.name, expected.describe());
        evaluator.report(mismatch(problem, &number, unit, subject.span))
    })
}

fn qualify(
    evaluator: &mut Evaluator,
    number: &Number,
    qualifiers: &[Qualifier],
    subject: &mut Subject,
) -> Fallible<()> {
    let term = number.term;
    for qualifier in qualifiers {
        let graph = &mut evaluator.model.graph;
        let is_infinite = term.constant().is_some_and(f64::is_infinite);
        let (holds, demand) = match qualifier {
            Qualifier::Certain if term.constant().is_none() => {
                return refuse_uncertain(
                    evaluator,
                    term,
                    subject.span,
                    &format!("`{}`", subject.name),
                );
            }
            Qualifier::Positive | Qualifier::Whole if is_infinite => (Term::FALSE, "be finite"),
            Qualifier::Positive => (graph.binary(Binary::Less, Term::ZERO, term), "be positive"),
            Qualifier::Nonnegative => (
                graph.binary(Binary::LessOrEqual, Term::ZERO, term),
                "not be negative",
            ),
            Qualifier::Finite => {
                let size = graph.unary(Unary::Abs, term);
                (
                    graph.binary(Binary::Less, size, Term::INFINITY),
                    "be finite",
                )
            }
            Qualifier::Whole => {
                let rounded = graph.unary(Unary::Round, term);
                (
                    graph.binary(Binary::Equal, rounded, term),
                    "be a whole number",
                )
            }
            Qualifier::Certain | Qualifier::Many | Qualifier::Named => continue,
        };
        require(evaluator, holds, demand, number, subject)?;
    }
    Ok(())
}

fn require(
    evaluator: &mut Evaluator,
    holds: Term,
    demand: &str,
    number: &Number,
    subject: &mut Subject,
) -> Fallible<()> {
    // A curve's own time is never negative, and it is the only thing to vary here.
    if holds.truth() == Some(true)
        || (evaluator.model.graph.depends_on_time(holds) && !evaluator.model.graph.is_random(holds))
    {
        return Ok(());
    }
    let mut message = format!("`{}` must {demand}", subject.name);
    if holds.truth() == Some(false) {
        message += &format!(", but it is {}", brief(evaluator, &number.clone().into()));
    }
    let condition = Condition {
        is_required: true,
        holds,
        message,
    };
    subject
        .conditions
        .extend(impose(evaluator, condition, subject.span)?);
    Ok(())
}
