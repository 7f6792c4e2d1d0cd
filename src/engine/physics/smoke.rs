//! Smoke filling of one room: a well-mixed upper layer over clear air (Zukoski 1978).
//!
//! The pressure stays that of the outside, since air leaves and enters at the floor. The layer's
//! volume then grows by the air that the plume entrains and by the expansion that the heat causes,
//! whatever its temperature. What it holds per volume tends to what flows in per volume.

use super::Outline;
use super::process::{
    Driver, Drivers, Process, ProcessOutputs, Segment, StepOutputs, Stepper, inputs, outputs,
};
use super::time_grid::{StepSizes, TimeGrid};
use crate::engine::simd::{Lanes, vectorised};

pub static SMOKE_LAYER: Process =
    Process::stepped::<Filling>("smoke_layer", <Layer>::DECLARED, 3000.0);

inputs! {
    #[derive(Default)]
    struct Room {
        heat_release: Driver = "W",
        extraction: Driver = "m^3 s^-1",
        floor_area: Lanes = "m^2",
        height: Lanes = "m",
        fire_height: Lanes = "m",
        /// The volume flow of the plume at 1 W and 1 m, in m³/s.
        entrainment: Lanes,
        /// The volume flow of expansion at 1 W, in m³/s.
        expansion: Lanes,
    }
}

outputs! {
    struct Layer {
        /// Of the clear air.
        height = "m",
        /// The heat that was released in making a cubic metre of the layer.
        burden = "Pa",
    }
}

const STEP_SIZES: StepSizes = StepSizes {
    first: 0.5,
    growth: 0.12,
    longest: 4.0,
    longest_growth: 0.03,
};
/// The layer is never thinner than this, in metres, so that it has a composition.
const THINNEST: f64 = 1e-6;

#[derive(Default)]
struct Filling {
    room: Room,
    /// The corners of both curves.
    outline: Outline,
    grid: TimeGrid,
    thickness: Lanes,
    burden: Lanes,
}

impl Stepper for Filling {
    type Inputs = Room;

    fn start(&mut self, numbers: &[Lanes], curves: &mut Drivers) {
        self.room = Self::inputs(numbers);
        self.outline.gather_corners(curves);
        (self.grid, self.thickness, self.burden) =
            (TimeGrid::default(), Lanes::splat(THINNEST), Lanes::ZERO);
    }

    fn step(&mut self, curves: &mut Drivers, outputs: StepOutputs) {
        let (room, layer) = (&self.room, outputs.named::<Layer<_>>());
        let start = self.grid.advance(&self.outline, &STEP_SIZES);
        let end = self.grid.time;
        let middle = 0.5 * (start + end);
        let power = curves[room.heat_release].at(&middle);
        let extraction = curves[room.extraction].at(&middle);
        vectorised!({
            let (area, height) = (room.floor_area, room.height);
            let (length, power) = (end - start, power.at_least(0.0));
            let rise = (height - self.thickness - room.fire_height).at_least(0.0);
            let per_rise = room.entrainment * (power * rise * rise).cbrt();
            let inflow = per_rise * rise + room.expansion * power;
            // The plume's flow falls as the layer sinks. This form of the step is stable at any length.
            let damping = (5.0 / 3.0) * per_rise * length / area;
            let share = (1.0 + damping * (1.0 / 6.0))
                / (1.0 + damping * (2.0 / 3.0 + damping * (1.0 / 6.0)));
            let growth = (inflow - extraction) * length * share / area;
            let thickness = (self.thickness + growth).at_least(THINNEST).at_most(height);
            if let Some(segment) = layer.height {
                let values = [height - self.thickness, height - thickness];
                *segment = Segment::straight([start, end], values, Lanes::INFINITY);
            }
            if let Some(segment) = layer.burden {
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
                let values = [
                    self.burden,
                    self.burden + replaced * (power * length / entered - self.burden),
                ];
                self.burden = values[1];
                *segment = Segment::straight([start, end], values, Lanes::INFINITY);
            }
            self.thickness = thickness;
        });
    }
}
