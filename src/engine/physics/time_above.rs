//! For how long a curve has been above a level, such as the time for which timber has charred.

use super::Curve;
use super::march::{StepSizes, TimeGrid};
use super::process::{Engine, Process, Segment, Stepper};
use super::refine::{self, Point};
use crate::engine::simd::{Lanes, Mask, vectorised};

/// Curves: any. Numbers: the level.
pub static TIME_ABOVE: Process = Process {
    name: "time above",
    curves: 1,
    numbers: 1,
    cost: 1500.0,
    engine: Engine::Stepped(|| Box::<TimeAbove>::default()),
};

const PACE: StepSizes = StepSizes {
    first: 60.0,
    growth: 0.5,
    longest: 240.0,
    longest_growth: 0.1,
};

#[derive(Default)]
struct TimeAbove {
    level: Lanes,
    march: TimeGrid,
    value: Lanes,
    total: Lanes,
    /// The second half of a step in which the curve crossed the level.
    remainder: Option<Segment>,
}

impl Stepper for TimeAbove {
    fn start(&mut self, curves: &mut [Box<dyn Curve>], numbers: &[Lanes]) {
        *self = TimeAbove {
            level: numbers[0],
            value: curves[0].at(&Lanes::ZERO),
            ..TimeAbove::default()
        };
    }

    fn step(&mut self, curves: &mut [Box<dyn Curve>], segment: &mut Segment) {
        *segment = self
            .remainder
            .take()
            .unwrap_or_else(|| self.advance(&mut *curves[0]));
    }
}

impl TimeAbove {
    fn advance(&mut self, curve: &mut dyn Curve) -> Segment {
        let start = Point {
            time: self.march.advance(curve.outline(), &PACE),
            value: self.value,
        };
        let end = Point {
            time: self.march.time,
            value: curve.at(&self.march.time),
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
        curve: &mut dyn Curve,
        mut start: Point,
        mut end: Point,
        lanes: Mask,
    ) -> Lanes {
        let sign = start.value.gt(self.level).select(-1.0, 1.0);
        start.set(!lanes, end);
        (start.value, end.value) = (sign * start.value, sign * end.value);
        let time = refine::crossing(
            &mut |time| sign * curve.at(time),
            &(sign * self.level),
            start,
            end,
        );
        lanes.select(time, end.time)
    }
}
