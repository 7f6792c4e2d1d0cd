//! Functions of numbers.

use std::rc::Rc;

use super::{Call, Native, declared};
use crate::diagnostic::Diagnostic;
use crate::engine::graph::{Binary, Symbol, Term, Unary};
use crate::eval::arithmetic::Placed;
use crate::eval::evaluator::{Evaluator, Fallible};
use crate::eval::value::{Number, Value, describe_kind};
use crate::units::Unit;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "_infinity" => |_, _| Ok(Number::unitless_constant(f64::INFINITY).into()),
        "_none" => |_, _| Ok(Value::None),
        "given" => |_, call| {
            Ok(Value::Event(
                (!matches!(call.get("value"), Value::None)).into(),
            ))
        },
        "_is" => |_, call| {
            let kind = describe_kind(&call.get::<Rc<str>>("kind"));
            Ok(Value::Event(
                (call.get::<Value>("value").describe() == kind).into(),
            ))
        },
        "_at_medians" => |this, call| {
            let number = call.get::<Number>("value");
            if this.graph.is_pending(number.term) {
                return Ok(number.into());
            }
            Ok(number
                .like(this.values_at(&[number.term], &Default::default())[0])
                .into())
        },
        "_shown_like" => |this, call| {
            let ((value, span), model) =
                (call.placed::<Number>("value"), call.get::<Number>("model"));
            let fitted = this.fit(&value, &model.unit, span, "the result")?;
            Ok(model.like(fitted.term).into())
        },
        "sqrt" => |this, call| root(this, call, Unary::Sqrt, 1.0 / 2.0),
        "cbrt" => |this, call| root(this, call, Unary::Cbrt, 1.0 / 3.0),
        "exp" => |this, call| plain(this, call, Unary::Exp),
        "ln" => |this, call| plain(this, call, Unary::Ln),
        "log10" => |this, call| plain(this, call, Unary::Log10),
        "sin" => |this, call| plain(this, call, Unary::Sin),
        "cos" => |this, call| plain(this, call, Unary::Cos),
        "tan" => |this, call| plain(this, call, Unary::Tan),
        "asin" => |this, call| plain(this, call, Unary::Asin),
        "acos" => |this, call| plain(this, call, Unary::Acos),
        "atan" => |this, call| plain(this, call, Unary::Atan),
        "tanh" => |this, call| plain(this, call, Unary::Tanh),
        "abs" => |this, call| {
            let (number, span) = call.placed::<Number>("x");
            this.refuse_absolute(&number, span, "stripped of its sign")?;
            apply(this, call, Unary::Abs, number.unit)
        },
        "min" => |this, call| extreme(this, call, Binary::Min),
        "max" => |this, call| extreme(this, call, Binary::Max),
        "floor" => |this, call| rounded(this, call, Unary::Floor),
        "ceil" => |this, call| rounded(this, call, Unary::Ceil),
        "round" => |this, call| rounded(this, call, Unary::Round),
        "remainder" => remainder,
        "interpolate" => interpolate,
        _ => return None,
    })
}

fn apply(this: &mut Evaluator, call: &Call, operator: Unary, unit: Unit) -> Fallible {
    let argument = &call.slots[0][0];
    let operand = declared::<Number>(&argument.value).term;
    let mut result = this.graph.unary(operator, operand);
    if matches!(operator, Unary::Sqrt | Unary::Ln | Unary::Log10) {
        let function = format!("`{}`", call.signature.name);
        result = this.blame_negative(operand, result, &function, call.span);
    }
    Ok(Number::new(this.defined(result, &[operand], call.span)?, unit).into())
}

fn plain(this: &mut Evaluator, call: &Call, operator: Unary) -> Fallible {
    apply(this, call, operator, Unit::plain())
}

fn root(this: &mut Evaluator, call: &Call, operator: Unary, power: f64) -> Fallible {
    let operand = call.placed::<Number>("x");
    let unit = match operand.0.unit.dimension().is_number() {
        true => Unit::plain(),
        false => this.raised_unit(&operand, power, call.span)?,
    };
    apply(this, call, operator, unit)
}

/// The unit that all the numbers share.
pub fn shared_unit(this: &mut Evaluator, numbers: &[Placed<Number>], verb: &str) -> Fallible<Unit> {
    let model = numbers.iter().find(|(number, _)| !number.fits_any_unit);
    let Some(model) = model else {
        return Ok(Unit::plain());
    };
    for number in numbers {
        this.common_unit(model, number, verb)?;
    }
    Ok(model.0.unit.clone())
}

pub fn refuse_empty<T>(this: &mut Evaluator, call: &Call, items: &[T]) -> Fallible<()> {
    if !items.is_empty() {
        return Ok(());
    }
    let problem = format!("`{}` needs at least one value", call.signature.name);
    this.fail(Diagnostic::error("impossible-value", call.span, problem))
}

fn extreme(this: &mut Evaluator, call: &Call, operator: Binary) -> Fallible {
    let mut numbers: Vec<Placed<Number>> = Vec::new();
    for argument in call.all("values") {
        let items = match &argument.value {
            Value::List(items) => items.as_slice(),
            single => std::slice::from_ref(single),
        };
        numbers.extend(items.iter().map(|item| (declared(item), argument.span)));
    }
    refuse_empty(this, call, &numbers)?;
    let unit = shared_unit(this, &numbers, "compared")?;
    let terms = numbers.iter().map(|(number, _)| number.term);
    let term = terms.reduce(|best, next| this.graph.binary(operator, best, next));
    Ok(Number::new(term.unwrap_or(Term::NAN), unit).into())
}

/// 15 mm is three steps of 5 mm, even if the division comes out a hair short or over.
fn is_whole(quotient: Symbol) -> Symbol {
    (quotient - quotient.unary(Unary::Round))
        .abs()
        .below(quotient.abs() * 1e-14)
}

fn rounded(this: &mut Evaluator, call: &Call, operator: Unary) -> Fallible {
    let number = call.get::<Number>("x");
    let (step, span) = call.placed::<Number>("step");
    if step.unit.is_plain() && !number.unit.dimension().is_number() {
        let problem = format!(
            "`{}` needs a step for a value with a unit",
            call.signature.name
        );
        let hint = format!("add `step: 1 {}`", number.unit.difference());
        return this.fail(Diagnostic::error("unit-mismatch", span, problem).hint(hint));
    }
    let step = this
        .fit(&step, &number.unit.difference(), span, "`step`")?
        .term;
    let zero = number.unit.to_si(0.0);
    let term = this.graph.with_symbols(|symbols| {
        let steps = (symbols.of(number.term) - zero) / step;
        (is_whole(steps).select(steps.unary(Unary::Round), steps.unary(operator)) * step + zero)
            .term
    });
    let term = if number.term.constant().is_some_and(f64::is_infinite) {
        number.term
    } else {
        term
    };
    Ok(number
        .like(this.defined(term, &[number.term], call.span)?)
        .into())
}

fn remainder(this: &mut Evaluator, call: &Call) -> Fallible {
    let (number, divisor) = (call.placed::<Number>("x"), call.placed::<Number>("divisor"));
    this.refuse_absolute(&number.0, number.1, "divided")?;
    let unit = this.common_unit(&number, &divisor, "divided into a remainder")?;
    let term = this.graph.with_symbols(|symbols| {
        let (number, divisor) = (symbols.of(number.0.term), divisor.0.term);
        is_whole(number / divisor)
            .select(0.0, number.binary(Binary::Remainder, divisor))
            .term
    });
    Ok(Number::new(this.defined(term, &[number.0.term], call.span)?, unit).into())
}

fn interpolate(this: &mut Evaluator, call: &Call) -> Fallible {
    let (mut inputs, outputs) = (
        call.items::<Number>("inputs"),
        call.items::<Number>("outputs"),
    );
    refuse_empty(this, call, &inputs)?;
    let span = inputs[0].1;
    if inputs.len() != outputs.len() {
        let problem = format!(
            "there are {} inputs but {} outputs",
            inputs.len(),
            outputs.len()
        );
        return this.fail(Diagnostic::error("impossible-value", span, problem));
    }
    let certain = |(number, _): &Placed<Number>| this.certain(number.term, span, "`inputs`");
    let knots: Vec<f64> = inputs.iter().map(certain).collect::<Fallible<_>>()?;
    if !knots.is_sorted_by(|low, high| low < high) || knots.iter().any(|knot| knot.is_infinite()) {
        let problem = "the inputs of a table must be finite, and rise from each to the next";
        return this.fail(Diagnostic::error("impossible-value", span, problem));
    }
    inputs.push(call.placed("x"));
    shared_unit(this, &inputs, "inputs of one table")?;
    let unit = shared_unit(this, &outputs, "outputs of one table")?;
    let x = call.term("x");
    let values: Option<Vec<f64>> = outputs
        .iter()
        .map(|(number, _)| number.term.constant())
        .collect();
    let term = match values {
        Some(values) => this.graph.table(&knots, &values, x),
        // Uncertain outputs: the first value, and as much of each rise as `x` has passed.
        None => this.graph.with_symbols(|symbols| {
            let mut value = symbols.of(outputs[0].0.term);
            for (ends, values) in knots.windows(2).zip(outputs.windows(2)) {
                let passed = ((symbols.of(x) - ends[0]) / (ends[1] - ends[0])).clamp(0.0, 1.0);
                value = value + passed * (symbols.of(values[1].0.term) - values[0].0.term);
            }
            value.term
        }),
    };
    Ok(Number::new(this.defined(term, &[x], call.span)?, unit).into())
}
