//! `plot`, and the sampling of curves for figures.

use std::rc::Rc;

use super::fit_figure::fit_figure;
use super::loading::load_embedded;
use super::show::show_value;
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::analysis::{AXES, band_fractiles, sample_on_grid};
use crate::engine::graph::Term;
use crate::eval::expression::call::call_value;
use crate::eval::expression::dispatch::evaluate;
use crate::eval::expression::names::module_member;
use crate::eval::operations::draw::draw;
use crate::eval::program::modules::Arrival;
use crate::eval::program::stdlib;
use crate::eval::state::evaluator::{Evaluator, Fallible, Phase};
use crate::eval::value::describe::describe_unit;
use crate::eval::value::function::ArgumentValue;
use crate::eval::value::scope::Scope;
use crate::eval::value::{CurveValue, Value, same_kind};
use crate::results::{Chart, ChartAxis, Content, Drawing, Figure, Series, Shown};
use crate::syntax::ExpressionId;
use crate::syntax::Name;
use crate::units::Unit;

/// The end of a curve that has none, in seconds.
const USUAL_END: f64 = 7200.0;

pub fn run_plot(
    evaluator: &mut Evaluator,
    expressions: &[ExpressionId],
    scope: &Scope,
) -> Fallible<Content> {
    let (mut groups, mut values) = (Vec::<Vec<(String, Rc<CurveValue>)>>::new(), Vec::new());
    let mut fits = Vec::new();
    for &id in expressions {
        let span = scope.tree()[id].span;
        let name = evaluator.program.sources().phrase(span);
        let value = evaluate(evaluator, id, scope)?;
        if let Some(figure) = fit_figure(evaluator, &name, &value) {
            fits.push(figure);
            continue;
        }
        let Some(curve) = curve_in(evaluator, &value, span)? else {
            values.push((name, plotted(evaluator, value, span)?));
            continue;
        };
        evaluator.note_use(&[curve.id.term()]);
        match groups
            .iter_mut()
            .find(|group| same_kind(&group[0].1.unit, &curve.unit))
        {
            Some(group) => group.push((name, curve)),
            None => groups.push(vec![(name, curve)]),
        }
    }
    groups.retain(|_| evaluator.phase == Phase::Running);
    let curves = groups
        .iter()
        .map(|group| curves_figure(evaluator, group, None))
        .chain(fits)
        .collect();
    Ok(Content::Plot { curves, values })
}

/// A curve, or the gas temperature of a fire, even one of several by chance.
fn curve_in(
    evaluator: &mut Evaluator,
    value: &Value,
    span: Span,
) -> Fallible<Option<Rc<CurveValue>>> {
    let merge = match (value, value.representative()) {
        (Value::Curve(curve), _) => return Ok(Some(curve.clone())),
        (Value::Record(record), _) => return Ok(record.curve("_gas")),
        (_, Value::Curve(_)) => "as_one_curve",
        (_, Value::Record(record)) if record.is("Fire") => "gas_as_one_curve",
        _ => return Ok(None),
    };
    let file = stdlib::module("_plots").expect("the standard library has this module");
    let module = load_embedded(evaluator, &file, Arrival::default());
    let merge = module_member(
        evaluator,
        module,
        &Name {
            text: merge.into(),
            span,
        },
    )?;
    Ok(
        match call_value(
            evaluator,
            merge,
            &[ArgumentValue::new(value.clone(), span)],
            span,
        )? {
            Value::Curve(curve) => Some(curve),
            _ => None,
        },
    )
}

fn plotted(evaluator: &mut Evaluator, value: Value, span: Span) -> Fallible<Shown> {
    let value = match value {
        Value::Distribution(_) => draw(evaluator, value, span, span)?,
        other => other,
    };
    let is_plotted = match value.representative() {
        Value::Number(number) => {
            evaluator.model.graph.is_random(number.term)
                || evaluator.model.graph.is_pending(number.term)
        }
        Value::Record(record) => record.analysed.is_some(),
        Value::List(rows) => {
            matches!(rows.first(), Some(Value::Record(row)) if row.kind.is_none() && row.fields.len() > 1)
        }
        _ => false,
    };
    if !is_plotted {
        let problem = format!("{} cannot be plotted, unless it varies", value.describe());
        let hint = "`plot` takes curves, fires, distributions, uncertain numbers, sweeps, tables and analyses";
        return evaluator.fail(Diagnostic::error("type-mismatch", span, problem).hint(hint));
    }
    show_value(evaluator, &value, span)
}

/// Curves of one kind in one chart, until they have settled or `until`.
pub fn curves_figure(
    evaluator: &mut Evaluator,
    curves: &[(String, Rc<CurveValue>)],
    until: Option<f64>,
) -> Figure {
    let ends = curves.iter().filter_map(|(_, curve)| {
        let mut ends = sample_on_grid(
            &evaluator.model,
            evaluator.seed(),
            curve.settles,
            &[[0.0; 2]],
        )
        .concat();
        Some(band_fractiles(&mut ends)[2]).filter(|end| end.is_finite() && *end > 0.0)
    });
    let mut end = until.or(ends.reduce(f64::max)).unwrap_or(USUAL_END);
    let (unit, minutes) = (
        curves[0].1.unit.clone(),
        Unit::named("min").unwrap_or_default(),
    );
    let mut all_series = |end: f64| {
        curves
            .iter()
            .map(|(name, curve)| series_of(evaluator, name, curve, end, &unit))
            .collect::<Vec<_>>()
    };
    let mut series = all_series(end);
    let busy = 60.0 * series.iter().map(last_change).fold(0.0, f64::max);
    if until.is_none() && busy > 0.0 && busy < 0.5 * end {
        end = 1.2 * busy;
        series = all_series(end);
    }
    let quantity = describe_unit(&unit);
    let y = ChartAxis::new(
        quantity.split_once(' ').map_or("value", |(_, name)| name),
        &unit,
    );
    let title = curves
        .iter()
        .map(|(name, _)| &**name)
        .collect::<Vec<_>>()
        .join(", ");
    Figure {
        title,
        drawing: Drawing::Chart(Chart {
            x: ChartAxis::new("time", minutes),
            y,
            series,
        }),
    }
}

/// The median, and for an uncertain curve the band from 5 to 95 %. Times are in minutes.
fn series_of(
    evaluator: &mut Evaluator,
    name: &str,
    curve: &CurveValue,
    end: f64,
    unit: &Unit,
) -> Series {
    let is_random = evaluator.model.graph.is_random(curve.id.term());
    let steps = if is_random { 60 } else { 240 };
    let mut times: Vec<f64> = (0..=steps)
        .map(|step| end * f64::from(step) / f64::from(steps))
        .collect();
    let corners = evaluator
        .model
        .graph
        .corners(curve.id)
        .into_iter()
        .filter_map(Term::constant);
    times.extend(corners.filter(|&corner| !is_random && corner < end));
    times.sort_by(f64::total_cmp);
    times.dedup();
    let time = evaluator.model.graph.standard(AXES[0]);
    let value = evaluator.model.graph.at(curve.id, time);
    let grid: Vec<[f64; 2]> = times.iter().map(|&time| [time, 0.0]).collect();
    let mut series = Series {
        name: name.into(),
        ..Series::default()
    };
    for (time, mut values) in times.iter().zip(sample_on_grid(
        &evaluator.model,
        evaluator.seed(),
        value,
        &grid,
    )) {
        let [low, median, high] = band_fractiles(&mut values).map(|value| unit.number_of(value));
        series.points.push([time / 60.0, median]);
        series.band.extend(is_random.then_some([low, high]));
    }
    series
}

/// The last time at which a series or its band is visibly away from where it ends.
fn last_change(series: &Series) -> f64 {
    let values = |index: usize| {
        series
            .band
            .get(index)
            .copied()
            .unwrap_or([series.points[index][1]; 2])
    };
    let last = values(series.points.len() - 1);
    let distance = |index: usize| {
        (values(index)[0] - last[0])
            .abs()
            .max((values(index)[1] - last[1]).abs())
    };
    let furthest = (0..series.points.len()).map(distance).fold(0.0, f64::max);
    let index = (0..series.points.len()).rfind(|&index| distance(index) > 0.01 * furthest);
    index
        .and_then(|index| series.points.get(index + 1))
        .map_or(0.0, |point| point[0])
}
