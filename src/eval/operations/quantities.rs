//! The check that a number has the unit that it needs.

use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::Term;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::Number;
use crate::eval::value::describe::describe_unit;
use crate::units::{Dimension, Unit, format_number};

pub fn representable(evaluator: &mut Evaluator, unit: Option<Unit>, span: Span) -> Fallible<Unit> {
    let problem = "the exponents of this unit are out of range";
    unit.ok_or_else(|| evaluator.report(Diagnostic::error("invalid-unit-exponent", span, problem)))
}

/// `number`, if it is the kind of quantity that `subject` needs.
pub fn fit(
    evaluator: &mut Evaluator,
    number: &Number,
    unit: &Unit,
    span: Span,
    subject: &str,
) -> Fallible<Number> {
    number.fitted(unit).ok_or_else(|| {
        let problem = format!("{subject} needs {}", describe_unit(unit));
        let diagnostic = mismatch(problem, number, unit, span);
        evaluator.report(diagnostic)
    })
}

/// Refuses a certain result that is no number, or that overflowed from finite operands.
pub fn expect_defined(
    evaluator: &mut Evaluator,
    result: Term,
    operands: &[Term],
    span: Span,
) -> Fallible<Term> {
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
    evaluator.fail(Diagnostic::error("undefined-result", span, problem).hint(hint))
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
