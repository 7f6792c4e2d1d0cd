//! The gas temperature of a block of samples, as points joined by straight lines.

use crate::engine::physics::time_grid::{StepSizes, TimeGrid};
use crate::engine::physics::{BlockCurve, Numbers};
use crate::engine::simd::Lanes;

/// Keeps the lines within 0.3 K of the standard fire after its first minute.
const STEP_SIZES: StepSizes = StepSizes {
    first: 3.0,
    growth: 0.1,
    longest: 60.0,
    longest_growth: 0.02,
};

#[derive(Clone, Copy)]
pub struct Reading {
    pub time: f64,
    pub temperature: f64,
}

pub struct GasReadings {
    curve: Box<dyn BlockCurve>,
    grid: TimeGrid,
    readings: Vec<[Lanes; 2]>,
}

impl GasReadings {
    pub fn new(curve: Box<dyn BlockCurve>) -> GasReadings {
        GasReadings {
            curve,
            grid: TimeGrid::default(),
            readings: Vec::new(),
        }
    }

    pub fn start(&mut self, numbers: &mut Numbers) {
        self.curve.start(numbers);
        self.grid = TimeGrid::default();
        self.readings.clear();
    }

    /// The first reading is at time 0. The temperature is NaN once the steps have run out.
    pub fn reading(&mut self, index: usize, lane: usize) -> Reading {
        while self.readings.len() <= index {
            let has_steps_left = self.readings.len() < 10 * self.curve.outline().max_steps();
            let temperature = if has_steps_left {
                self.curve.at(&self.grid.time)
            } else {
                Lanes::NAN
            };
            self.readings.push([self.grid.time, temperature]);
            self.grid.advance(self.curve.outline(), &STEP_SIZES);
        }
        let [time, temperature] = &self.readings[index];
        Reading {
            time: time[lane],
            temperature: temperature[lane],
        }
    }
}
