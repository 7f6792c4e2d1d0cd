//! `read_curve`

use std::rc::Rc;

use super::file::{DataFile, text, written_unit};
use crate::data::{Fault, read_points};
use crate::engine::graph::Formula;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::Call;
use crate::eval::value::{CurveValue, Value};
use crate::units::Unit;

pub fn read_curve(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let file = DataFile::open(evaluator, call)?;
    let mut named = |parameter| {
        text(call, parameter)
            .map(|(name, span)| file.called(evaluator, &name, span))
            .transpose()
    };
    let (time, value) = (named("time")?, named("value")?);
    let other = |taken: Option<usize>| usize::from(taken == Some(0));
    let columns = &file.table.columns;
    let time = time.unwrap_or_else(|| match text(call, "time_unit") {
        Some(_) => other(value),
        None => file.table.time_column(value),
    });
    let value = value.unwrap_or(other(Some(time)));
    let (Some(time), Some(value)) = (columns.get(time), columns.get(value)) else {
        let hint = "set the columns apart by commas, semicolons, tabs or spaces";
        let fault = Fault::of_file("a curve needs two columns", hint);
        return file.source.or_report(evaluator, Err(fault));
    };
    let mut unit = |parameter| {
        text(call, parameter)
            .map(|name| written_unit(evaluator, name))
            .transpose()
    };
    let units = [unit("time_unit")?, unit("unit")?];
    let mark = file.mark(evaluator, &[time, value])?;
    let mut warnings = Vec::new();
    let points = read_points([time, value], units, mark, &mut warnings);
    let points = file.source.or_report(evaluator, points)?;
    file.source.warn(evaluator, warnings);
    curve_through(evaluator, &points.times, &points.values, points.unit)
}

fn curve_through(evaluator: &mut Evaluator, times: &[f64], values: &[f64], unit: Unit) -> Fallible {
    let time = evaluator.model.graph.time(evaluator.calls.formula_depth());
    let last_rise = values
        .windows(2)
        .rposition(|pair| pair[1] > pair[0])
        .map_or(0.0, |before| times[before + 1]);
    let ends = times[times.len() - 1].into();
    let value = evaluator.model.graph.table(times, values, time);
    let corners = times.iter().map(|&time| time.into()).collect();
    let id = evaluator.model.graph.formula(Formula {
        time,
        value,
        corners,
        rises_until: last_rise.into(),
        ends,
    });
    Ok(Value::Curve(Rc::new(CurveValue {
        id,
        unit,
        settles: ends,
        conditions: Vec::new(),
    })))
}
