//! The rule that protected steel does not cool while the gas heats, for a gas that wiggles.
//!
//! Equation 4.27 of EN 1993-1-2 warms the steel whenever the gas drops, and the rule forbids the
//! matching cooling when the gas rises again. Applied to every wiggle of a log, the two ratchet the
//! steel upwards. So steel in such a gas is stepped freely, and is only kept from sinking further
//! below its highest temperature than the noise can explain.

use super::AMBIENT;

/// An open band is at least this wide, in K. That covers values that a logger rounds
/// or holds, which make stairs without a drop.
const LEAST_WIDTH: f64 = 10.0;
/// The band is this many times the lesser of two brief drops in a row. One drop alone is no noise.
const WIDTH_PER_DROP: f64 = 1.5;
/// A drop that lasts longer than this many seconds belongs to the fire, unless it is as shallow as
/// `LEAST_WIDTH`: long steps see a quick wiggle as a slow one.
const LONGEST_DROP: f64 = 300.0;
/// Changes of the gas temperature below this, in K, are rounding.
pub(super) const NEGLIGIBLE: f64 = 1e-4;
/// A smaller wiggle, in K, may come from the solver of a smooth fire.
const LEAST_WIGGLE: f64 = 0.1;

/// A step that the steel has taken. Temperatures are in kelvin.
pub(super) struct TakenStep {
    pub length: f64,
    /// By the middle of the step, and by its end.
    pub early_gas_rise: f64,
    pub gas_rise: f64,
    /// The steel at the start and at the end.
    pub steel: [f64; 2],
    /// The share of a change in the gas that the protection holds back.
    pub lag: f64,
}

/// What one sample has shown of the noise in its gas.
#[derive(Clone, Copy, Default)]
pub(super) struct NoiseBand {
    /// In K. It is 0 for a smooth gas, whose steel the step itself keeps from cooling.
    width: f64,
    /// The depth and the duration of the present drop of the gas, and the depth of the one before.
    drop: f64,
    drop_duration: f64,
    last_drop: f64,
    /// Where the gas is within the band, from 0 to `width`. It heats when it pushes the upper edge.
    place: f64,
    /// The steel may not sink below this temperature.
    floor: f64,
}

impl NoiseBand {
    pub fn new(is_logged: bool) -> NoiseBand {
        NoiseBand {
            width: if is_logged { LEAST_WIDTH } else { 0.0 },
            floor: AMBIENT,
            ..NoiseBand::default()
        }
    }

    pub fn is_open(&self) -> bool {
        self.width > 0.0
    }

    /// The steel temperature at the end of a step, under the rule.
    pub fn held(&mut self, step: &TakenStep) -> f64 {
        let [first, last] = step.steel;
        if !self.is_open() || last.is_nan() {
            return last;
        }
        let beyond = self.place + step.gas_rise - self.width;
        let heating = match beyond > 0.0 {
            true => (beyond / step.gas_rise).min(1.0),
            false => 0.0,
        };
        self.place = (self.place + step.gas_rise).clamp(0.0, self.width);
        // Heat that really flows out takes the floor down with it.
        let inflow = last - first + step.lag * step.gas_rise;
        self.floor += inflow.min(0.0) * (1.0 - heating);
        let steel = last.max(self.floor);
        self.floor = self.floor.max(steel - step.lag * self.width);
        steel
    }

    /// Widens the band to the drops of the gas. Only a drop that `may_end` in a rise counts.
    pub fn observe(&mut self, step: &TakenStep, may_end: bool) {
        for rise in [step.early_gas_rise, step.gas_rise - step.early_gas_rise] {
            if rise < -NEGLIGIBLE && may_end {
                self.drop -= rise;
                self.drop_duration += 0.5 * step.length;
            } else if rise > NEGLIGIBLE && self.drop > 0.0 {
                self.end_drop(step);
            }
        }
    }

    fn end_drop(&mut self, step: &TakenStep) {
        let is_noise = self.drop_duration <= LONGEST_DROP || self.drop <= LEAST_WIDTH;
        let drop = if is_noise { self.drop } else { 0.0 };
        let wiggle = drop.min(self.last_drop);
        (self.last_drop, self.drop, self.drop_duration) = (drop, 0.0, 0.0);
        let width = (WIDTH_PER_DROP * wiggle).max(LEAST_WIDTH);
        if wiggle < LEAST_WIGGLE || width <= self.width {
            return;
        }
        if !self.is_open() {
            self.floor = step.steel[1];
        }
        // The narrower band may have held the steel at the top of a wiggle.
        let lowered = self.floor - step.lag * (width - self.width);
        self.floor = lowered.max(self.floor.min(AMBIENT));
        self.width = width;
    }
}
