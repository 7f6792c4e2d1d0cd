//! Smoke filling of one room: a well-mixed upper layer over clear air (Zukoski 1978).
//!
//! The pressure stays that of the outside, since air leaves and enters at the floor. The layer's
//! volume then grows by the air that the plume entrains and by the expansion that the heat causes,
//! whatever its temperature. What it holds per volume tends to what flows in per volume.

use super::march::{StepSizes, TimeGrid};
use super::process::{Engine, Process, Segment, Stepper};
use super::{Curve, Outline};
use crate::engine::simd::{Lanes, vectorised};

/// The height of the clear air. Curves: the heat release and the extraction. Numbers: the floor
/// area, the room's height, the fire's height, and the volume flows of entrainment at 1 W and 1 m
/// and of expansion at 1 W.
pub static LAYER_HEIGHT: Process = process("layer height", || Box::<Filling<false>>::default());
/// The heat that was released in making a cubic metre of the layer. Inputs as for [`LAYER_HEIGHT`].
pub static LAYER_BURDEN: Process = process("layer burden", || Box::<Filling<true>>::default());

const fn process(name: &'static str, stepper: fn() -> Box<dyn Stepper>) -> Process {
    Process {
        name,
        curves: 2,
        numbers: 5,
        cost: 3000.0,
        engine: Engine::Stepped(stepper),
    }
}

const PACE: StepSizes = StepSizes {
    first: 0.5,
    growth: 0.12,
    longest: 4.0,
    longest_growth: 0.03,
};
/// The layer is never thinner than this, in metres, so that it has a composition.
const THINNEST: f64 = 1e-6;

#[derive(Default)]
struct Filling<const GIVES_BURDEN: bool> {
    room: [Lanes; 5],
    /// The corners of both curves.
    outline: Outline,
    march: TimeGrid,
    thickness: Lanes,
    burden: Lanes,
}

impl<const GIVES_BURDEN: bool> Stepper for Filling<GIVES_BURDEN> {
    fn start(&mut self, curves: &mut [Box<dyn Curve>], numbers: &[Lanes]) {
        self.room.copy_from_slice(numbers);
        self.outline.gather_corners(curves);
        (self.march, self.thickness, self.burden) =
            (TimeGrid::default(), Lanes::splat(THINNEST), Lanes::ZERO);
    }

    fn step(&mut self, curves: &mut [Box<dyn Curve>], segment: &mut Segment) {
        let start = self.march.advance(&self.outline, &PACE);
        let end = self.march.time;
        let middle = 0.5 * (start + end);
        let (power, extraction) = (curves[0].at(&middle), curves[1].at(&middle));
        vectorised!({
            let [area, height, base, entrainment, expansion] = self.room;
            let (length, power) = (end - start, power.at_least(0.0));
            let rise = (height - self.thickness - base).at_least(0.0);
            let per_rise = entrainment * (power * rise * rise).cbrt();
            let inflow = per_rise * rise + expansion * power;
            // The plume's flow falls as the layer sinks. This form of the step is stable at any length.
            let damping = (5.0 / 3.0) * per_rise * length / area;
            let share = (1.0 + damping * (1.0 / 6.0))
                / (1.0 + damping * (2.0 / 3.0 + damping * (1.0 / 6.0)));
            let growth = (inflow - extraction) * length * share / area;
            let thickness = (self.thickness + growth).at_least(THINNEST).at_most(height);
            let mut values = [height - self.thickness, height - thickness];
            if GIVES_BURDEN {
                let is_thinnest = thickness.le(THINNEST);
                let entered = is_thinnest
                    .select(inflow * length, growth * area + extraction * length)
                    .at_least(1e-30);
                let ratio = thickness / self.thickness;
                // The logarithmic mean makes the mixing exact for steady flows.
                let mean = (ratio - 1.0)
                    .abs()
                    .lt(1e-6)
                    .select(thickness, (thickness - self.thickness) / ratio.ln());
                let exchange = entered / (area * mean);
                let replaced = exchange.lt(1e-6).select(exchange, 1.0 - (-exchange).exp());
                values = [
                    self.burden,
                    self.burden + replaced * (power * length / entered - self.burden),
                ];
                self.burden = values[1];
            }
            self.thickness = thickness;
            *segment = Segment::straight([start, end], values, Lanes::INFINITY);
        });
    }
}
