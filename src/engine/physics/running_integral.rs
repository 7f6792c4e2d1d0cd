//! The integral of a curve from time 0, as a curve: a dose from its rate.

use super::process::{
    ANY_UNIT, DeclaredOutput, Driver, Drivers, Process, Segment, StepOutputs, Stepper, inputs,
};
use super::time_grid::{StepSizes, TimeGrid};
use crate::engine::simd::{Lanes, vectorised};

/// The unit of its output follows from that of its input, so it has a native of its own.
pub static RUNNING_INTEGRAL: Process = Process::stepped::<RunningIntegral>(
    "running_integral",
    &[DeclaredOutput::new("integral", ANY_UNIT)],
    1500.0,
);

inputs! {
    struct Integrand {
        curve: Driver = ANY_UNIT,
    }
}

const STEP_SIZES: StepSizes = StepSizes {
    first: 3.0,
    growth: 0.15,
    longest: 8.0,
    longest_growth: 0.03,
};

#[derive(Default)]
struct RunningIntegral {
    curve: Driver,
    grid: TimeGrid,
    rate: Lanes,
    total: Lanes,
}

impl Stepper for RunningIntegral {
    type Inputs = Integrand;

    fn start(&mut self, numbers: &[Lanes], curves: &mut Drivers) {
        let Integrand { curve } = Self::inputs(numbers);
        *self = RunningIntegral {
            curve,
            rate: curves[curve].at(&Lanes::ZERO),
            ..RunningIntegral::default()
        };
    }

    /// Simpson's rule.
    fn step(&mut self, curves: &mut Drivers, outputs: StepOutputs) {
        let segment = outputs.only();
        let curve = &mut curves[self.curve];
        let start = self.grid.advance(curve.outline(), &STEP_SIZES);
        let end = self.grid.time;
        let (middle, rate) = (curve.at(&(0.5 * (start + end))), curve.at(&end));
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
