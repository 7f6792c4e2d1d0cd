//! The figure of a fitted distribution beside its data.

use crate::eval::state::evaluator::Evaluator;
use crate::eval::value::{Shape, Value};
use crate::results::{Chart, ChartAxis, Drawing, Figure, Series, Stroke};

/// The fitted curve runs this many standard normal deviations to each side.
const REACH: f64 = 2.75;
const STEPS: u32 = 110;

/// Both as the probability of not exceeding a value, which needs no bins and so suits a small survey.
/// `None` if the value was not made by `fit`.
pub fn fit_figure(evaluator: &mut Evaluator, title: &str, value: &Value) -> Option<Figure> {
    let Value::Distribution(distribution) = value else {
        return None;
    };
    let (Shape::Continuous(shape, unit), Some(values)) =
        (&distribution.shape, &distribution.fitted_to)
    else {
        return None;
    };
    // Each value stands in the middle of its step of the empirical distribution.
    let observed = values.iter().enumerate().map(|(rank, &value)| {
        [
            unit.number_of(value),
            (rank as f64 + 0.5) / values.len() as f64,
        ]
    });
    let graph = &mut evaluator.model.graph;
    let fitted = (0..=STEPS).filter_map(|step| {
        let standard = REACH * (2.0 * f64::from(step) / f64::from(STEPS) - 1.0);
        let value = shape.value(graph, standard.into());
        let probability = shape.cumulative(graph, value);
        Some([unit.number_of(value.constant()?), probability.constant()?])
    });
    let series = |name: &str, stroke, points| Series {
        name: name.into(),
        stroke,
        points,
        band: Vec::new(),
    };
    Some(Figure {
        title: title.into(),
        drawing: Drawing::Chart(Chart {
            x: ChartAxis::new("value", unit),
            y: ChartAxis::new("probability of not exceeding", ""),
            series: vec![
                series("data", Stroke::Marked, observed.collect()),
                series(&distribution.description, Stroke::Line, fitted.collect()),
            ],
        }),
    })
}
