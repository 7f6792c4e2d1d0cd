//! Curves that the engine makes by stepping through time.

use std::rc::Rc;

use super::{Call, Native, declared};
use crate::engine::graph::{Binary, CurveId, Term};
use crate::engine::physics::{self, Process};
use crate::eval::evaluator::{Evaluator, Fallible};
use crate::eval::function::Argument;
use crate::eval::value::{Curve, Number, Value};
use crate::units::Unit;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "_layer_height" => |this, call| process(this, call, &physics::LAYER_HEIGHT, "m"),
        "_layer_burden" => |this, call| process(this, call, &physics::LAYER_BURDEN, "Pa"),
        "_insulated_steel" => |this, call| process(this, call, &physics::INSULATED_STEEL, "°C"),
        "_bare_steel" => |this, call| process(this, call, &physics::BARE_STEEL, "°C"),
        "_detector" => |this, call| process(this, call, &physics::DETECTOR, "°C"),
        "_one_zone" => |this, call| process(this, call, &physics::ONE_ZONE, "°C"),
        "_time_above" => |this, call| process(this, call, &physics::TIME_ABOVE, "min"),
        "_section_temperature" => {
            |this, call| process(this, call, &physics::SECTION_TEMPERATURE, "°C")
        }
        "_concrete_bending" => |this, call| process(this, call, &physics::CONCRETE_BEAM, "kNm"),
        "_concrete_buckling" => |this, call| process(this, call, &physics::CONCRETE_COLUMN, "kN"),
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
fn process(this: &mut Evaluator, call: &Call, process: &'static Process, unit: &str) -> Fallible {
    let arguments: Vec<&Argument> = call.slots.iter().flatten().collect();
    let (curves, numbers) = arguments.split_at(process.curves);
    let curves: Vec<Rc<Curve>> = curves.iter().map(|curve| declared(&curve.value)).collect();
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
    let settles = ends.reduce(|first, second| this.graph.binary(Binary::Max, first, second));
    Ok(Value::Curve(Rc::new(Curve {
        id: this.graph.process(process, &drivers, &numbers),
        unit: Unit::named(unit).unwrap_or_default(),
        settles: settles.unwrap_or(Term::INFINITY),
        conditions: Vec::new(),
    })))
}
