//! Axes with round ends and ticks.

use crate::results::{Chart, ChartAxis, Stroke};
use crate::units::format_number;

pub struct Scale {
    /// In steps.
    ends: [f64; 2],
    step: f64,
    is_logarithmic: bool,
}

impl Scale {
    fn new(axis: &ChartAxis, values: impl Iterator<Item = f64>) -> Scale {
        let values = values.map(|value| {
            if axis.is_logarithmic {
                value.log10()
            } else {
                value
            }
        });
        let (mut low, mut high) = values
            .filter(|value| value.abs() < 1e300)
            .fold((f64::MAX, f64::MIN), |(low, high), value| {
                (low.min(value), high.max(value))
            });
        if low > high {
            (low, high) = (0.0, 1.0);
        } else if high - low <= 1e-9 * high.abs() {
            let room = if high == 0.0 { 1.0 } else { 0.1 * high.abs() };
            (low, high) = (low - room, high + room);
        }
        let decade = 10f64.powf(((high - low) / 7.0).log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|factor| factor * decade)
            .into_iter()
            .find(|step| (high - low) / step <= 7.0)
            .unwrap_or(10.0 * decade);
        let step = if axis.is_logarithmic {
            step.max(1.0)
        } else {
            step
        };
        Scale {
            ends: [(low / step + 1e-9).floor(), (high / step - 1e-9).ceil()],
            step,
            is_logarithmic: axis.is_logarithmic,
        }
    }

    /// The scales of the x axis and the y axis.
    pub fn of(chart: &Chart) -> [Scale; 2] {
        let points = || chart.series.iter().flat_map(|series| &series.points);
        let bands = chart.series.iter().flat_map(|series| {
            series
                .band
                .as_flattened()
                .iter()
                .copied()
                .chain((series.stroke == Stroke::Area).then_some(0.0))
        });
        [
            Scale::new(&chart.x, points().map(|point| point[0])),
            Scale::new(&chart.y, points().map(|point| point[1]).chain(bands)),
        ]
    }

    /// From 0 to 1 along the axis, if the value has a place on it.
    pub fn share(&self, value: f64) -> Option<f64> {
        let steps = if self.is_logarithmic {
            value.log10()
        } else {
            value
        } / self.step;
        Some((steps - self.ends[0]) / (self.ends[1] - self.ends[0]))
            .filter(|share| (-0.001..=1.001).contains(share))
    }

    /// The positions of the ticks, from 0 to 1, with their labels.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let count = (self.ends[1] - self.ends[0]).clamp(1.0, 20.0);
        let tick = |index: usize| {
            let value = (self.ends[0] + index as f64) * self.step;
            (
                index as f64 / count,
                format_number(
                    if self.is_logarithmic {
                        10f64.powf(value)
                    } else {
                        value + 0.0
                    },
                    10,
                ),
            )
        };
        (0..=count as usize).map(tick).collect()
    }
}
