//! Curves that the engine makes by stepping through time.

use std::rc::Rc;

use crate::engine::graph::{Binary, CurveId, Term};
use crate::engine::physics;
use crate::engine::physics::Process;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, Native, declared};
use crate::eval::value::function::ArgumentValue;
use crate::eval::value::{CurveValue, Number, Value};
use crate::units::Unit;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "_layer_height" => |evaluator, call| process(evaluator, call, &physics::LAYER_HEIGHT, "m"),
        "_layer_burden" => |evaluator, call| process(evaluator, call, &physics::LAYER_BURDEN, "Pa"),
        "_insulated_steel" => {
            |evaluator, call| process(evaluator, call, &physics::INSULATED_STEEL, "°C")
        }
        "_bare_steel" => |evaluator, call| process(evaluator, call, &physics::BARE_STEEL, "°C"),
        "_detector" => |evaluator, call| process(evaluator, call, &physics::DETECTOR, "°C"),
        "_one_zone" => |evaluator, call| process(evaluator, call, &physics::ONE_ZONE, "°C"),
        "_time_above" => |evaluator, call| process(evaluator, call, &physics::TIME_ABOVE, "min"),
        "_section_temperature" => {
            |evaluator, call| process(evaluator, call, &physics::SECTION_TEMPERATURE, "°C")
        }
        "_concrete_bending" => {
            |evaluator, call| process(evaluator, call, &physics::CONCRETE_BEAM, "kNm")
        }
        "_concrete_buckling" => {
            |evaluator, call| process(evaluator, call, &physics::CONCRETE_COLUMN, "kN")
        }
        _ => return None,
    })
}

fn flattened(value: &Value) -> Vec<Term> {
    match value {
        Value::List(items) => items.iter().flat_map(flattened).collect(),
        _ => vec![declared::<Number>(value).term],
    }
}

/// A curve made by time stepping. The declaration lists its curves first, then its numbers.
fn process(
    evaluator: &mut Evaluator,
    call: &Call,
    process: &'static Process,
    unit: &str,
) -> Fallible {
    let arguments: Vec<&ArgumentValue> = call.slots.iter().flatten().collect();
    let (curves, numbers) = arguments.split_at(process.curves);
    let curves: Vec<Rc<CurveValue>> = curves.iter().map(|curve| declared(&curve.value)).collect();
    let numbers: Vec<Term> = numbers
        .iter()
        .flat_map(|number| {
            let terms = flattened(&number.value);
            let length = matches!(number.value, Value::List(_))
                .then_some(Term::Constant(terms.len() as f64));
            length.into_iter().chain(terms)
        })
        .collect();
    let drivers: Vec<CurveId> = curves.iter().map(|curve| curve.id).collect();
    let ends = curves.iter().map(|curve| curve.settles);
    let settles =
        ends.reduce(|first, second| evaluator.model.graph.binary(Binary::Max, first, second));
    Ok(Value::Curve(Rc::new(CurveValue {
        id: evaluator.model.graph.process(process, &drivers, &numbers),
        unit: Unit::named(unit).unwrap_or_default(),
        settles: settles.unwrap_or(Term::INFINITY),
        conditions: Vec::new(),
    })))
}
