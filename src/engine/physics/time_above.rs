//! For how long a curve has been above a level, such as the time for which timber has charred.

use super::BlockCurve;
use super::process::{
    ANY_UNIT, DeclaredOutput, Driver, Drivers, Process, Segment, StepOutputs, Stepper, inputs,
};
use super::time_grid::{StepSizes, TimeGrid};
use crate::engine::numeric::lane_search::{self, LanePoint};
use crate::engine::simd::{Lanes, Mask, vectorised};

pub static TIME_ABOVE: Process =
    Process::stepped::<TimeAbove>("time_above", &[DeclaredOutput::new("time", "min")], 1500.0);

inputs! {
    struct Threshold {
        curve: Driver = ANY_UNIT,
        level: Lanes = ANY_UNIT,
    }
}

const STEP_SIZES: StepSizes = StepSizes {
    first: 60.0,
    growth: 0.5,
    longest: 240.0,
    longest_growth: 0.1,
};

#[derive(Default)]
struct TimeAbove {
    curve: Driver,
    level: Lanes,
    grid: TimeGrid,
    value: Lanes,
    total: Lanes,
    /// The second half of a step in which the curve crossed the level.
    remainder: Option<Segment>,
}

impl Stepper for TimeAbove {
    type Inputs = Threshold;

    fn start(&mut self, numbers: &[Lanes], curves: &mut Drivers) {
        let Threshold { curve, level } = Self::inputs(numbers);
        *self = TimeAbove {
            curve,
            level,
            value: curves[curve].at(&Lanes::ZERO),
            ..TimeAbove::default()
        };
    }

    fn step(&mut self, curves: &mut Drivers, outputs: StepOutputs) {
        let segment = outputs.only();
        *segment = self
            .remainder
            .take()
            .unwrap_or_else(|| self.advance(&mut curves[self.curve]));
    }
}

impl TimeAbove {
    fn advance(&mut self, curve: &mut dyn BlockCurve) -> Segment {
        let start = LanePoint {
            time: self.grid.advance(curve.outline(), &STEP_SIZES),
            value: self.value,
        };
        let end = LanePoint {
            time: self.grid.time,
            value: curve.at(&self.grid.time),
        };
        self.value = end.value;
        let (was_above, is_above) = (start.value.gt(self.level), end.value.gt(self.level));
        let crosses = was_above & !is_above | is_above & !was_above;
        let turn = if crosses.any() {
            self.crossing(curve, start, end, crosses)
        } else {
            end.time
        };
        vectorised!({
            let outline = curve.outline();
            let first = self.total;
            let between = first + was_above.select(turn - start.time, 0.0);
            let is_defined = !(end.value + self.level).is_nan();
            self.total =
                is_defined.select(between + is_above.select(end.time - turn, 0.0), f64::NAN);
            let is_over = !is_above & end.time.ge(outline.rises_until);
            let ceiling = is_over.select(self.total, f64::INFINITY);
            let rest = Segment::straight([turn, end.time], [between, self.total], ceiling);
            if !crosses.any() {
                return Segment::straight([start.time, end.time], [first, self.total], ceiling);
            }
            self.remainder = Some(rest);
            Segment::straight(
                [start.time, turn],
                [first, is_defined.select(between, f64::NAN)],
                ceiling,
            )
        })
    }

    /// When the curve passes the level in the given lanes; the end of the step in the others.
    fn crossing(
        &self,
        curve: &mut dyn BlockCurve,
        mut start: LanePoint,
        mut end: LanePoint,
        lanes: Mask,
    ) -> Lanes {
        let sign = start.value.gt(self.level).select(-1.0, 1.0);
        start.set(!lanes, end);
        (start.value, end.value) = (sign * start.value, sign * end.value);
        let time = lane_search::crossing(
            &mut |time| sign * curve.at(time),
            &(sign * self.level),
            start,
            end,
        );
        lanes.select(time, end.time)
    }
}
