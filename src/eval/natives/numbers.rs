//! Functions of numbers.

use std::rc::Rc;

use crate::diagnostic::Diagnostic;
use crate::engine::graph::{Binary, Symbol, Term, Unary};
use crate::eval::operations::arithmetic::{common_unit, raised_unit, refuse_absolute};
use crate::eval::operations::coercion::expect_certain;
use crate::eval::operations::conditions::blame_negative;
use crate::eval::operations::quantities::{expect_defined, fit};
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, Native, declared};
use crate::eval::types::annotations::form_of;
use crate::eval::value::{Number, Placed, Value};
use crate::syntax::{Name, Product};
use crate::units::{Rational, Unit};

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "_infinity" => |_, _| Ok(Number::unitless_constant(f64::INFINITY).into()),
        "_none" => |_, _| Ok(Value::None),
        "given" => |_, call| {
            Ok(Value::Event(
                (!matches!(call.get("value"), Value::None)).into(),
            ))
        },
        "is_kind" => |evaluator, call| {
            let (text, span) = call.placed::<Rc<str>>("kind");
            let factors = vec![(Name { text, span }, Rational::ONE)];
            let form = form_of(evaluator, &Product { factors, span })?;
            let value = call.get::<Value>("value");
            let value = value.representative();
            Ok(Value::Event(
                (form.resembles(value) && form.has_unit_of(value)).into(),
            ))
        },
        "at_medians" => |evaluator, call| {
            let number = call.get::<Number>("value");
            if evaluator.model.graph.is_pending(number.term) {
                return Ok(number.into());
            }
            Ok(number
                .like(
                    evaluator
                        .model
                        .values_at(&[number.term], &Default::default())[0],
                )
                .into())
        },
        "shown_like" => |evaluator, call| {
            let ((value, span), model) =
                (call.placed::<Number>("value"), call.get::<Number>("model"));
            let fitted = fit(evaluator, &value, &model.unit, span, "the result")?;
            Ok(model.like(fitted.term).into())
        },
        "sqrt" => |evaluator, call| root(evaluator, call, Unary::Sqrt, 1.0 / 2.0),
        "cbrt" => |evaluator, call| root(evaluator, call, Unary::Cbrt, 1.0 / 3.0),
        "exp" => |evaluator, call| plain(evaluator, call, Unary::Exp),
        "ln" => |evaluator, call| plain(evaluator, call, Unary::Ln),
        "log10" => |evaluator, call| plain(evaluator, call, Unary::Log10),
        "sin" => |evaluator, call| plain(evaluator, call, Unary::Sin),
        "cos" => |evaluator, call| plain(evaluator, call, Unary::Cos),
        "tan" => |evaluator, call| plain(evaluator, call, Unary::Tan),
        "asin" => |evaluator, call| plain(evaluator, call, Unary::Asin),
        "acos" => |evaluator, call| plain(evaluator, call, Unary::Acos),
        "atan" => |evaluator, call| plain(evaluator, call, Unary::Atan),
        "tanh" => |evaluator, call| plain(evaluator, call, Unary::Tanh),
        "abs" => |evaluator, call| {
            let (number, span) = call.placed::<Number>("x");
            refuse_absolute(evaluator, &number, span, "stripped of its sign")?;
            apply(evaluator, call, Unary::Abs, number.unit)
        },
        "min" => |evaluator, call| extreme(evaluator, call, Binary::Min),
        "max" => |evaluator, call| extreme(evaluator, call, Binary::Max),
        "floor" => |evaluator, call| rounded(evaluator, call, Unary::Floor),
        "ceil" => |evaluator, call| rounded(evaluator, call, Unary::Ceil),
        "round" => |evaluator, call| rounded(evaluator, call, Unary::Round),
        "remainder" => remainder,
        "interpolate" => interpolate,
        _ => return None,
    })
}

fn apply(evaluator: &mut Evaluator, call: &Call, operator: Unary, unit: Unit) -> Fallible {
    let argument = &call.slots[0][0];
    let operand = declared::<Number>(&argument.value).term;
    let mut result = evaluator.model.graph.unary(operator, operand);
    if matches!(operator, Unary::Sqrt | Unary::Ln | Unary::Log10) {
        let function = format!("`{}`", call.signature.name);
        result = blame_negative(evaluator, operand, result, &function, call.span);
    }
    Ok(Number::new(
        expect_defined(evaluator, result, &[operand], call.span)?,
        unit,
    )
    .into())
}

fn plain(evaluator: &mut Evaluator, call: &Call, operator: Unary) -> Fallible {
    apply(evaluator, call, operator, Unit::plain())
}

fn root(evaluator: &mut Evaluator, call: &Call, operator: Unary, power: f64) -> Fallible {
    let operand = call.placed::<Number>("x");
    let unit = match operand.0.unit.dimension().is_number() {
        true => Unit::plain(),
        false => raised_unit(evaluator, &operand, power, call.span)?,
    };
    apply(evaluator, call, operator, unit)
}

/// The unit that all the numbers share.
pub fn shared_unit(
    evaluator: &mut Evaluator,
    numbers: &[Placed<Number>],
    verb: &str,
) -> Fallible<Unit> {
    let model = numbers.iter().find(|(number, _)| !number.fits_any_unit);
    let Some(model) = model else {
        return Ok(Unit::plain());
    };
    for number in numbers {
        common_unit(evaluator, model, number, verb)?;
    }
    Ok(model.0.unit.clone())
}

pub fn refuse_empty<T>(evaluator: &mut Evaluator, call: &Call, items: &[T]) -> Fallible<()> {
    if !items.is_empty() {
        return Ok(());
    }
    let problem = format!("`{}` needs at least one value", call.signature.name);
    evaluator.fail(Diagnostic::error("impossible-value", call.span, problem))
}

fn extreme(evaluator: &mut Evaluator, call: &Call, operator: Binary) -> Fallible {
    let mut numbers: Vec<Placed<Number>> = Vec::new();
    for argument in call.all("values") {
        let items = match &argument.value {
            Value::List(items) => items.as_slice(),
            single => std::slice::from_ref(single),
        };
        numbers.extend(items.iter().map(|item| (declared(item), argument.span)));
    }
    refuse_empty(evaluator, call, &numbers)?;
    let unit = shared_unit(evaluator, &numbers, "compared")?;
    let terms = numbers.iter().map(|(number, _)| number.term);
    let term = terms.reduce(|best, next| evaluator.model.graph.binary(operator, best, next));
    Ok(Number::new(term.unwrap_or(Term::NAN), unit).into())
}

/// 15 mm is three steps of 5 mm, even if the division comes out a hair short or over.
fn is_whole(quotient: Symbol) -> Symbol {
    (quotient - quotient.unary(Unary::Round))
        .abs()
        .below(quotient.abs() * 1e-14)
}

fn rounded(evaluator: &mut Evaluator, call: &Call, operator: Unary) -> Fallible {
    let number = call.get::<Number>("x");
    let (step, span) = call.placed::<Number>("step");
    if step.unit.is_plain() && !number.unit.dimension().is_number() {
        let problem = format!(
            "`{}` needs a step for a value with a unit",
            call.signature.name
        );
        let hint = format!("add `step: 1 {}`", number.unit.difference());
        return evaluator.fail(Diagnostic::error("unit-mismatch", span, problem).hint(hint));
    }
    let step = fit(evaluator, &step, &number.unit.difference(), span, "`step`")?.term;
    let zero = number.unit.to_si(0.0);
    let term = evaluator.model.graph.with_symbols(|symbols| {
        let steps = (symbols.of(number.term) - zero) / step;
        let whole = match operator {
            // A half that the division left a hair short still goes away from zero.
            Unary::Round => (steps * (1.0 + 1e-14)).unary(operator),
            _ => steps.unary(operator),
        };
        (is_whole(steps).select(steps.unary(Unary::Round), whole) * step + zero).term
    });
    let term = if number.term.constant().is_some_and(f64::is_infinite) {
        number.term
    } else {
        term
    };
    Ok(number
        .like(expect_defined(evaluator, term, &[number.term], call.span)?)
        .into())
}

fn remainder(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (number, divisor) = (call.placed::<Number>("x"), call.placed::<Number>("divisor"));
    refuse_absolute(evaluator, &number.0, number.1, "divided")?;
    let unit = common_unit(evaluator, &number, &divisor, "divided into a remainder")?;
    let term = evaluator.model.graph.with_symbols(|symbols| {
        let (number, divisor) = (symbols.of(number.0.term), divisor.0.term);
        is_whole(number / divisor)
            .select(0.0, number.binary(Binary::Remainder, divisor))
            .term
    });
    Ok(Number::new(
        expect_defined(evaluator, term, &[number.0.term], call.span)?,
        unit,
    )
    .into())
}

fn interpolate(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (mut inputs, outputs) = (
        call.items::<Number>("inputs"),
        call.items::<Number>("outputs"),
    );
    refuse_empty(evaluator, call, &inputs)?;
    let span = inputs[0].1;
    if inputs.len() != outputs.len() {
        let problem = format!(
            "there are {} inputs but {} outputs",
            inputs.len(),
            outputs.len()
        );
        return evaluator.fail(Diagnostic::error("impossible-value", span, problem));
    }
    let certain =
        |(number, _): &Placed<Number>| expect_certain(evaluator, number.term, span, "`inputs`");
    let knots: Vec<f64> = inputs.iter().map(certain).collect::<Fallible<_>>()?;
    if !knots.is_sorted_by(|low, high| low < high) || knots.iter().any(|knot| knot.is_infinite()) {
        let problem = "the inputs of a table must be finite, and rise from each to the next";
        return evaluator.fail(Diagnostic::error("impossible-value", span, problem));
    }
    inputs.push(call.placed("x"));
    shared_unit(evaluator, &inputs, "inputs of one table")?;
    let unit = shared_unit(evaluator, &outputs, "outputs of one table")?;
    let x = call.term("x");
    let values: Option<Vec<f64>> = outputs
        .iter()
        .map(|(number, _)| number.term.constant())
        .collect();
    let term = match values {
        Some(values) => evaluator.model.graph.table(&knots, &values, x),
        // Uncertain outputs: the first value, and as much of each rise as `x` has passed.
        None => evaluator.model.graph.with_symbols(|symbols| {
            let mut value = symbols.of(outputs[0].0.term);
            for (ends, values) in knots.windows(2).zip(outputs.windows(2)) {
                let passed = ((symbols.of(x) - ends[0]) / (ends[1] - ends[0])).clamp(0.0, 1.0);
                value = value + passed * (symbols.of(values[1].0.term) - values[0].0.term);
            }
            value.term
        }),
    };
    Ok(Number::new(expect_defined(evaluator, term, &[x], call.span)?, unit).into())
}
