//! Comparisons, which turn values into events.

use std::rc::Rc;

use super::alternatives::for_each_case;
use super::arithmetic::common_unit;
use super::coercion::{expect_event, expect_number, refuse_type};
use super::decisions::{check_equality, check_order};
use super::estimates::enter_uncertain;
use super::quantities::fit;
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::{Binary, Graph, ROUNDING, Term, Unary};
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::describe::enumerate;
use crate::eval::value::{Number, Placed, Value};
use crate::syntax::BinaryOperator;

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

pub fn compare(
    evaluator: &mut Evaluator,
    operator: BinaryOperator,
    left: Placed<Value>,
    right: Placed<Value>,
) -> Fallible<Term> {
    let (operation, is_swapped) = match operator {
        BinaryOperator::Less => (Binary::Less, false),
        BinaryOperator::LessOrEqual => (Binary::LessOrEqual, false),
        BinaryOperator::Greater => (Binary::Less, true),
        BinaryOperator::GreaterOrEqual => (Binary::LessOrEqual, true),
        BinaryOperator::Equal => return equality(evaluator, left, right, None),
        _ => {
            let equal = equality(evaluator, left, right, None)?;
            return Ok(evaluator.model.graph.unary(Unary::Not, equal));
        }
    };
    let (first, second) = (
        expect_number(evaluator, left.0, left.1),
        expect_number(evaluator, right.0, right.1),
    );
    let (left, right) = ((first?, left.1), (second?, right.1));
    common_unit(evaluator, &left, &right, "compared")?;
    let (span, sides) = (
        left.1.to(right.1),
        if is_swapped {
            [&right.0, &left.0]
        } else {
            [&left.0, &right.0]
        },
    );
    let event = ordered(evaluator, operation, sides.map(|side| side.term), span);
    check_order(evaluator, sides, event, span);
    if evaluator.model.graph.is_random(event) && !evaluator.program.is_standard(span.file) {
        enter_uncertain(evaluator, &sides, event, span, &mut |evaluator, terms| {
            Some(ordered(evaluator, operation, [terms[0], terms[1]], span))
        });
    }
    note_event(evaluator, event, span, None);
    Ok(event)
}

/// Values that differ by rounding alone are equal. The graph sees to that for certain values;
/// here it is done for those of the user's that take steps, such as `round(x, step: 0.1)`.
fn ordered(
    evaluator: &mut Evaluator,
    operation: Binary,
    [first, second]: [Term; 2],
    span: Span,
) -> Term {
    let takes_steps =
        evaluator.model.graph.takes_steps(first) || evaluator.model.graph.takes_steps(second);
    if !takes_steps || first == second || evaluator.program.is_library(span) {
        return evaluator.model.graph.binary(operation, first, second);
    }
    // The certain side is the one to move, which costs nothing for each sample.
    let mut eased = |operation: Binary, first: Term, second: Term| {
        let helps = operation == Binary::LessOrEqual;
        let [first, second] = match first.constant() {
            Some(_) => [nudged(&mut evaluator.model.graph, first, !helps), second],
            None => [first, nudged(&mut evaluator.model.graph, second, helps)],
        };
        evaluator.model.graph.binary(operation, first, second)
    };
    if operation != Binary::Equal {
        return eased(operation, first, second);
    }
    let [below, above] =
        [(first, second), (second, first)].map(|(a, b)| eased(Binary::LessOrEqual, a, b));
    evaluator.model.graph.binary(Binary::And, below, above)
}

pub fn equality(
    evaluator: &mut Evaluator,
    left: Placed<Value>,
    right: Placed<Value>,
    tolerance: Option<&Placed<Number>>,
) -> Fallible<Term> {
    refuse_unknown_option(evaluator, &left.0, &right)?;
    refuse_unknown_option(evaluator, &right.0, &left)?;
    let (here, there) = (left.1, right.1);
    let event = for_each_case(evaluator, left.0, here, &mut |evaluator, first| {
        for_each_case(
            evaluator,
            right.0.clone(),
            there,
            &mut |evaluator, second| {
                let event =
                    equal_cases(evaluator, (first.clone(), here), (second, there), tolerance)?;
                Ok(Value::Event(event))
            },
        )
    })?;
    expect_event(evaluator, event, here)
}

fn equal_cases(
    evaluator: &mut Evaluator,
    (left, here): Placed<Value>,
    (right, there): Placed<Value>,
    tolerance: Option<&Placed<Number>>,
) -> Fallible<Term> {
    match (left, right, tolerance) {
        (Value::Number(first), Value::Number(second), _) => {
            equal_numbers(evaluator, (first, here), (second, there), tolerance)
        }
        (Value::List(first), Value::List(second), _) => {
            let mut all = Term::from(first.len() == second.len());
            for (first, second) in first.iter().zip(second.iter()) {
                let same = equality(
                    evaluator,
                    (first.clone(), here),
                    (second.clone(), there),
                    tolerance,
                )?;
                all = evaluator.model.graph.binary(Binary::And, all, same);
            }
            Ok(all)
        }
        (Value::Text(first), Value::Text(second), None) => Ok((first == second).into()),
        (Value::Event(first), Value::Event(second), None) => {
            let not_second = evaluator.model.graph.unary(Unary::Not, second);
            Ok(evaluator.model.graph.select(first, second, not_second))
        }
        (Value::None, other, None) | (other, Value::None, None) => {
            Ok(matches!(other, Value::None).into())
        }
        (first @ (Value::Text(_) | Value::Event(_) | Value::List(_)), second, None) => {
            refuse_type(evaluator, &first.describe(), &second, there)
        }
        (Value::Number(_), second, _) => refuse_type(evaluator, "a number", &second, there),
        (first, ..) => refuse_type(evaluator, "a number", &first, here),
    }
}

fn equal_numbers(
    evaluator: &mut Evaluator,
    left: Placed<Number>,
    right: Placed<Number>,
    tolerance: Option<&Placed<Number>>,
) -> Fallible<Term> {
    let unit = common_unit(evaluator, &left, &right, "compared")?;
    let (first, second) = (left.0.term, right.0.term);
    let (sides, place) = ([&left.0, &right.0], left.1.to(right.1));
    let Some((tolerance, span)) = tolerance else {
        let event = ordered(evaluator, Binary::Equal, [first, second], place);
        check_equality(evaluator, sides, Term::ZERO, event, place);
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
        evaluator.report(Diagnostic::warning("likely-slip", *span, problem).hint(hint));
    }
    let tolerance = fit(
        evaluator,
        tolerance,
        &unit.difference(),
        *span,
        "the tolerance",
    )?
    .term;
    if tolerance.constant().is_some_and(|value| value < 0.0) {
        let problem = "a tolerance cannot be negative";
        return evaluator.fail(Diagnostic::error("impossible-value", *span, problem));
    }
    let sizes = [first, second].map(|side| {
        side.constant()
            .filter(|value| value.is_finite())
            .map_or(0.0, f64::abs)
    });
    let slack = ROUNDING * sizes[0].max(sizes[1]);
    let allowed = evaluator
        .model
        .graph
        .binary(Binary::Add, tolerance, slack.into());
    let difference = evaluator
        .model
        .graph
        .binary(Binary::Subtract, first, second);
    let distance = evaluator.model.graph.unary(Unary::Abs, difference);
    let event = match first == second {
        true => Term::TRUE,
        false => evaluator
            .model
            .graph
            .binary(Binary::LessOrEqual, distance, allowed),
    };
    check_equality(evaluator, sides, tolerance, event, place);
    Ok(event)
}

/// `period == "dya"` would otherwise be an event that never happens.
fn refuse_unknown_option(
    evaluator: &mut Evaluator,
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
    evaluator.fail(Diagnostic::error("unknown-field", *span, problem).hint(hint))
}

/// Notes that the user wrote an event, other than by `and`, `or` and `not`, at `span`. `subject` is
/// the label of the member that it is about.
pub fn note_event(evaluator: &mut Evaluator, event: Term, span: Span, subject: Option<Rc<str>>) {
    if evaluator.program.is_library(span) {
        return;
    }
    if event.node().is_none() {
        return;
    }
    let label = subject.or_else(|| evaluator.calls.label()).or_else(|| {
        // In a list within a list, the item's label would not tell the events apart.
        let label = evaluator.calls.row()?.label.clone()?;
        (evaluator.calls.name().matches('[').count() <= 1).then_some(label)
    });
    if let Some(label) = &label {
        evaluator.model.label_component(event, label);
    }
    evaluator.model.add_component(event, || {
        let (text, place) = (
            evaluator.program.sources().phrase(span),
            evaluator.calls.name(),
        );
        // One call in a list makes several events.
        match (label, place.find('[')) {
            (Some(label), _) => format!("{text} [{label}]"),
            (None, Some(index)) => format!("{text} {}", &place[index..]),
            (None, None) => text,
        }
    });
}
