//! The gas temperature of a well-stirred compartment, from its energy balance.
//!
//! The heat released leaves with the gas that flows out, by radiation through the openings, and
//! into the linings. The gas itself stores next to nothing. The linings are thermally thick, so
//! their surface temperature is the flux into them weighted by 1 / (b sqrt(pi t)). That kernel is
//! a sum of exponentials here, each of which can be stepped on its own.

use std::sync::LazyLock;

use super::process::{
    DeclaredOutput, Driver, Drivers, Process, Segment, StepOutputs, Stepper, inputs,
};
use super::time_grid::{StepSizes, TimeGrid};
use super::{AMBIENT, STEFAN_BOLTZMANN};
use crate::engine::simd::{Lanes, Mask, vectorised};

pub static ONE_ZONE: Process =
    Process::stepped::<OneZone>("one_zone", &[DeclaredOutput::new("gas", "°C")], 12_000.0);

inputs! {
    struct Compartment {
        heat_release: Driver = "W",
        lining_area: Lanes = "m^2",
        thermal_inertia: Lanes = "J m^-2 s^-0.5 K^-1",
        convection: Lanes = "W m^-2 K^-1",
        emissivity: Lanes,
        opening_area: Lanes = "m^2",
        /// The mass flow out of the openings times its specific heat.
        outflow: Lanes = "W K^-1",
    }
}

const STEP_SIZES: StepSizes = StepSizes {
    first: 2.0,
    growth: 0.15,
    longest: 40.0,
    longest_growth: 0.03,
};
/// The rates of the exponentials, in 1/s, run from the slowest upwards in steps of this factor.
const SLOWEST_RATE: f64 = 1e-7;
const RATE_FACTOR: f64 = 5.0;
const MODES: usize = 12;
/// Newton's method stops at this change, and moves at most so far at once, in K.
const TOLERANCE: f64 = 0.01;
const LARGEST_CHANGE: f64 = 400.0;
const MAX_ITERATIONS: usize = 40;

#[derive(Default)]
struct OneZone {
    heat_release: Driver,
    lining_area: Lanes,
    inertia: Lanes,
    convection: Lanes,
    /// The emissivity times the Stefan-Boltzmann constant.
    radiation: Lanes,
    opening_area: Lanes,
    outflow: Lanes,
    grid: TimeGrid,
    gas: Lanes,
    surface: Lanes,
    /// Into the linings, in W/m².
    flux: Lanes,
    /// Each exponential's part of the rise of the surface, times the thermal inertia.
    modes: [Lanes; MODES],
}

/// The rate and the weight of each exponential, and the weight of all that are faster still.
///
/// They are the trapezoidal rule, in the logarithm of the rate r, for 1 / sqrt(pi t) as the
/// integral of exp(-r t) / (pi sqrt(r)). The slowest takes in all that are slower.
fn exponentials() -> ([(f64, f64); MODES], f64) {
    let spacing = libm::log(RATE_FACTOR) / std::f64::consts::PI;
    let series = 1.0 / (1.0 - 1.0 / RATE_FACTOR.sqrt());
    let mut rate = SLOWEST_RATE;
    let modes = std::array::from_fn(|index| {
        let mode = (
            rate,
            spacing * rate.sqrt() * if index == 0 { series } else { 1.0 },
        );
        rate *= RATE_FACTOR;
        mode
    });
    (modes, spacing / rate.sqrt() * series)
}

static EXPONENTIALS: LazyLock<([(f64, f64); MODES], f64)> = LazyLock::new(exponentials);

#[inline(always)]
fn fourth_power(temperature: Lanes) -> Lanes {
    (temperature * temperature) * (temperature * temperature)
}

impl OneZone {
    /// Solves for the gas and the surface, whose temperature is `free` plus `gain` times the flux.
    fn balance(&mut self, release: &Lanes, free: &Lanes, gain: &Lanes) {
        vectorised!({
            let mut open = !Mask::NONE;
            for _ in 0..MAX_ITERATIONS {
                let (gas, surface) = (self.gas, self.surface);
                let flux = self.convection * (gas - surface)
                    + self.radiation * (fourth_power(gas) - fourth_power(surface));
                let gas_cubed = 4.0 * gas * gas * gas;
                let by_gas = self.convection + self.radiation * gas_cubed;
                let by_surface =
                    self.convection + self.radiation * 4.0 * surface * surface * surface;
                let window = STEFAN_BOLTZMANN * self.opening_area;
                let lost = self.outflow * (gas - AMBIENT)
                    + window * (fourth_power(gas) - AMBIENT * AMBIENT * AMBIENT * AMBIENT);
                // The flux, linear in the change of the gas, once the surface has followed it.
                let damping = 1.0 / (1.0 + *gain * by_surface);
                let (base, slope) = (
                    (flux + by_surface * (surface - *free)) * damping,
                    by_gas * damping,
                );
                let change = (*release - lost - self.lining_area * base)
                    / (self.outflow + window * gas_cubed + self.lining_area * slope);
                let change = change.min(LARGEST_CHANGE).max(-0.5 * gas);
                self.flux = open.select(base + slope * change, self.flux);
                self.surface = open.select(*free + *gain * self.flux, surface);
                self.gas = open.select(gas + change, gas);
                open = open & (change.abs() + (self.surface - surface).abs()).gt(TOLERANCE);
                if !open.any() {
                    return;
                }
            }
            self.gas = open.select(f64::NAN, self.gas);
        });
    }
}

impl Stepper for OneZone {
    type Inputs = Compartment;

    fn start(&mut self, numbers: &[Lanes], curves: &mut Drivers) {
        let Compartment {
            heat_release,
            lining_area,
            thermal_inertia,
            convection,
            emissivity,
            opening_area,
            outflow,
        } = Self::inputs(numbers);
        let ambient = Lanes::splat(AMBIENT);
        *self = OneZone {
            heat_release,
            lining_area,
            inertia: thermal_inertia,
            convection,
            radiation: emissivity * STEFAN_BOLTZMANN,
            opening_area,
            outflow,
            gas: ambient,
            surface: ambient,
            ..OneZone::default()
        };
        self.balance(
            &curves[heat_release].at(&Lanes::ZERO),
            &ambient,
            &Lanes::ZERO,
        );
    }

    fn step(&mut self, curves: &mut Drivers, outputs: StepOutputs) {
        let segment = outputs.only();
        let heat_release = &mut curves[self.heat_release];
        let start = self.grid.advance(heat_release.outline(), &STEP_SIZES);
        let (end, first) = (self.grid.time, self.gas);
        let (exponentials, instant) = *EXPONENTIALS;
        let mut gains = [Lanes::ZERO; MODES];
        let (free, gain) = vectorised!({
            let (mut free, mut gain) = (Lanes::ZERO, Lanes::splat(instant));
            for ((mode, own_gain), (rate, weight)) in
                self.modes.iter_mut().zip(&mut gains).zip(exponentials)
            {
                // The exact step for a flux that changes linearly, with e^z replaced by its series.
                let z = rate * (end - start);
                let later = 0.5 + z * (1.0 / 6.0 + z * (1.0 / 24.0));
                let decay = 1.0 / (1.0 + z * (1.0 + z * later));
                let scale = weight * (end - start) * decay;
                *mode = decay * *mode + scale * later * self.flux;
                *own_gain = scale * (1.0 + (z - 1.0) * later);
                (free, gain) = (free + *mode, gain + *own_gain);
            }
            (AMBIENT + free / self.inertia, gain / self.inertia)
        });
        self.balance(&heat_release.at(&end), &free, &gain);
        vectorised!({
            for (mode, gain) in self.modes.iter_mut().zip(&gains) {
                *mode = *mode + *gain * self.flux;
            }
            *segment = Segment::straight([start, end], [first, self.gas], Lanes::INFINITY);
        });
    }
}

#[cfg(test)]
mod tests {
    use super::exponentials;

    #[test]
    fn the_exponentials_give_the_surface_temperature_of_a_thick_wall() {
        // Under a constant unit flux, the rise times b is 2 sqrt(t / pi) (Carslaw and Jaeger).
        let (modes, instant) = exponentials();
        for time in [2.0, 60.0, 3600.0, 86_400.0] {
            let part = |(rate, weight): &(f64, f64)| weight / rate * (1.0 - (-rate * time).exp());
            let rise = instant + modes.iter().map(part).sum::<f64>();
            let exact = 2.0 * (time / std::f64::consts::PI).sqrt();
            assert!((rise / exact - 1.0).abs() < 2e-3, "{rise} for {exact}");
        }
    }
}
