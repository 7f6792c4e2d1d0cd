//! The integral of a curve from time 0, as a curve: a dose from its rate.

use super::Curve;
use super::march::{StepSizes, TimeGrid};
use super::process::{Engine, Process, Segment, Stepper};
use crate::engine::simd::{Lanes, vectorised};

/// Curves: any. No numbers.
pub static RUNNING_INTEGRAL: Process = Process {
    name: "running integral",
    curves: 1,
    numbers: 0,
    cost: 1500.0,
    engine: Engine::Stepped(|| Box::<RunningIntegral>::default()),
};

const PACE: StepSizes = StepSizes {
    first: 3.0,
    growth: 0.15,
    longest: 8.0,
    longest_growth: 0.03,
};

#[derive(Default)]
struct RunningIntegral {
    march: TimeGrid,
    rate: Lanes,
    total: Lanes,
}

impl Stepper for RunningIntegral {
    fn start(&mut self, curves: &mut [Box<dyn Curve>], _: &[Lanes]) {
        *self = RunningIntegral {
            rate: curves[0].at(&Lanes::ZERO),
            ..RunningIntegral::default()
        };
    }

    /// Simpson's rule.
    fn step(&mut self, curves: &mut [Box<dyn Curve>], segment: &mut Segment) {
        let start = self.march.advance(curves[0].outline(), &PACE);
        let end = self.march.time;
        let (middle, rate) = (curves[0].at(&(0.5 * (start + end))), curves[0].at(&end));
        vectorised!({
            let length = end - start;
            let last = self.total + length * (self.rate + 4.0 * middle + rate) * (1.0 / 6.0);
            *segment = Segment {
                start,
                end,
                first: self.total,
                last,
                first_slope: length * self.rate,
                last_slope: length * rate,
                ceiling: Lanes::INFINITY,
            };
            (self.rate, self.total) = (rate, last);
        });
    }
}
