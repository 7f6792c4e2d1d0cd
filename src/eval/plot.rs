//! `plot`, and the sampling of curves for figures.

use std::rc::Rc;

use super::evaluator::{Evaluator, Fallible};
use super::scope::Scope;
use super::value::{Curve, Value, describe_unit, same_kind};
use super::variables::COPY;
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::{Tape, Term};
use crate::engine::numeric::map_normal_batches;
use crate::results::{Axis, Chart, Content, Drawing, Figure, Series, Shown};
use crate::syntax::ExpressionId;
use crate::units::Unit;

/// Variables that no script has, which stand for the axes of a figure.
pub const AXES: [u32; 2] = [COPY - 2, COPY - 1];
/// The end of a curve that has none, in seconds.
const USUAL_END: f64 = 7200.0;
/// Nanoseconds for the band of one curve, and the samples that it may then have.
const BAND_WORK: f64 = 6e7;
const BAND_SAMPLES: [f64; 2] = [100.0, 1000.0];

impl Evaluator {
    pub fn plot(&mut self, expressions: &[ExpressionId], scope: &Scope) -> Fallible<Content> {
        let (mut groups, mut values) = (Vec::<Vec<(String, Rc<Curve>)>>::new(), Vec::new());
        for &id in expressions {
            let span = scope.tree()[id].span;
            let name = self.sources.phrase(span);
            let value = self.evaluate(id, scope)?;
            let Some(curve) = self.curve_in(&value, span)? else {
                values.push((name, self.plotted(value, span)?));
                continue;
            };
            self.variables.note_use(&self.graph, &[curve.id.term()]);
            match groups
                .iter_mut()
                .find(|group| same_kind(&group[0].1.unit, &curve.unit))
            {
                Some(group) => group.push((name, curve)),
                None => groups.push(vec![(name, curve)]),
            }
        }
        groups.retain(|_| self.runs_analyses);
        let curves = groups
            .iter()
            .map(|group| self.curves_figure(group, None))
            .collect();
        Ok(Content::Plot { curves, values })
    }

    /// A curve, or the gas temperature of a fire, even one of several by chance.
    fn curve_in(&mut self, value: &Value, span: Span) -> Fallible<Option<Rc<Curve>>> {
        let merge = match (value, value.representative()) {
            (Value::Curve(curve), _) => return Ok(Some(curve.clone())),
            (Value::Record(record), _) => return Ok(record.curve("_gas")),
            (_, Value::Curve(_)) => "_as_one_curve",
            (_, Value::Record(record)) if record.get("_gas").is_some() => "_gas_as_one_curve",
            _ => return Ok(None),
        };
        Ok(
            match self.call_standard(merge, vec![value.clone()], span)? {
                Value::Curve(curve) => Some(curve),
                _ => None,
            },
        )
    }

    fn plotted(&mut self, value: Value, span: Span) -> Fallible<Shown> {
        let value = match value {
            Value::Distribution(_) => self.draw(value, span, span)?,
            other => other,
        };
        let is_plotted = match value.representative() {
            Value::Number(number) => {
                self.graph.is_random(number.term) || self.graph.is_pending(number.term)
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
            return self.fail(Diagnostic::error("type-mismatch", span, problem).hint(hint));
        }
        self.show(&value, span)
    }

    /// Curves of one kind in one chart, until they have settled or `until`.
    pub fn curves_figure(&mut self, curves: &[(String, Rc<Curve>)], until: Option<f64>) -> Figure {
        let ends = curves.iter().filter_map(|(_, curve)| {
            let mut ends = self.on_grid(curve.settles, &[[0.0; 2]]).concat();
            Some(fractiles(&mut ends)[2]).filter(|end| end.is_finite() && *end > 0.0)
        });
        let mut end = until.or(ends.reduce(f64::max)).unwrap_or(USUAL_END);
        let (unit, minutes) = (
            curves[0].1.unit.clone(),
            Unit::named("min").unwrap_or_default(),
        );
        let mut all_series = |end: f64| {
            curves
                .iter()
                .map(|(name, curve)| self.series(name, curve, end, &unit))
                .collect::<Vec<_>>()
        };
        let mut series = all_series(end);
        let busy = 60.0 * series.iter().map(last_change).fold(0.0, f64::max);
        if until.is_none() && busy > 0.0 && busy < 0.5 * end {
            end = 1.2 * busy;
            series = all_series(end);
        }
        let quantity = describe_unit(&unit);
        let y = Axis::new(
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
                x: Axis::new("time", minutes),
                y,
                series,
            }),
        }
    }

    /// The median, and for an uncertain curve the band from 5 to 95 %. Times are in minutes.
    fn series(&mut self, name: &str, curve: &Curve, end: f64, unit: &Unit) -> Series {
        let is_random = self.graph.is_random(curve.id.term());
        let steps = if is_random { 60 } else { 240 };
        let mut times: Vec<f64> = (0..=steps)
            .map(|step| end * f64::from(step) / f64::from(steps))
            .collect();
        let corners = self
            .graph
            .corners(curve.id)
            .into_iter()
            .filter_map(Term::constant);
        times.extend(corners.filter(|&corner| !is_random && corner < end));
        times.sort_by(f64::total_cmp);
        times.dedup();
        let time = self.graph.standard(AXES[0]);
        let value = self.graph.at(curve.id, time);
        let grid: Vec<[f64; 2]> = times.iter().map(|&time| [time, 0.0]).collect();
        let mut series = Series {
            name: name.into(),
            ..Series::default()
        };
        for (time, mut values) in times.iter().zip(self.on_grid(value, &grid)) {
            let [low, median, high] = fractiles(&mut values).map(|value| unit.number_of(value));
            series.points.push([time / 60.0, median]);
            series.band.extend(is_random.then_some([low, high]));
        }
        series
    }

    /// For each place on the [`AXES`], a sample of a term. All places get the same draws.
    pub fn on_grid(&self, term: Term, places: &[[f64; 2]]) -> Vec<Vec<f64>> {
        let tape = Tape::compile(&self.graph, &[term]);
        let drawn = tape
            .standards()
            .partition_point(|standard| *standard < AXES[0]);
        let affordable =
            (BAND_WORK / tape.cost() / places.len() as f64).clamp(BAND_SAMPLES[0], BAND_SAMPLES[1]);
        let mixing = self.correlations.mixing(&tape.standards()[..drawn]);
        let evaluate = |points: &[f64], count: usize| {
            let mut mixed = Vec::new();
            let points = mixing.apply(points, count, &mut mixed);
            let mut columns: Vec<f64> = points
                .iter()
                .flat_map(|&value| std::iter::repeat_n(value, places.len()))
                .collect();
            for axis in &tape.standards()[drawn..] {
                columns.extend(
                    (0..count)
                        .flat_map(|_| places.iter().map(|place| place[(axis - AXES[0]) as usize])),
                );
            }
            let mut values = vec![f64::NAN; count * places.len()];
            tape.runner().run(&columns, values.len(), &mut values);
            values
        };
        let values = map_normal_batches(
            self.seed,
            drawn,
            if drawn == 0 { 1 } else { affordable as usize },
            evaluate,
        )
        .concat();
        (0..places.len())
            .map(|place| {
                values
                    .iter()
                    .skip(place)
                    .step_by(places.len())
                    .copied()
                    .collect()
            })
            .collect()
    }
}

/// At 5, 50 and 95 %, of the values that are defined.
fn fractiles(values: &mut Vec<f64>) -> [f64; 3] {
    values.retain(|value| !value.is_nan());
    values.sort_by(f64::total_cmp);
    [0.05, 0.5, 0.95].map(|share| {
        values
            .get((share * values.len() as f64) as usize)
            .copied()
            .unwrap_or(f64::NAN)
    })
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
