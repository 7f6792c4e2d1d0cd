//! How a body at one temperature throughout takes up heat: insulated steel, bare steel, a detector.

use super::lumped::Lumped;
use super::process::{DeclaredOutput, Driver, Process, ProcessInput, inputs};
use super::{AMBIENT, STEFAN_BOLTZMANN, ZERO_CELSIUS, steel};
use crate::engine::simd::{Lanes, Singles};

const TEMPERATURE: &[DeclaredOutput] = &[DeclaredOutput::new("temperature", "°C")];

/// The temperature of insulated steel, from 20 °C (EN 1993-1-2, 4.2.5.2).
pub static INSULATED_STEEL: Process =
    Process::stepped::<Lumped<Insulation>>("insulated_steel", TEMPERATURE, 1000.0);

inputs! {
    struct InsulatedSteel {
        gas: Driver = "°C",
        section_factor: Lanes = "m^-1",
        /// This and the following are those of the protection.
        thickness: Lanes = "m",
        conductivity: Lanes = "W m^-1 K^-1",
        density: Lanes = "kg m^-3",
        specific_heat: Lanes = "J kg^-1 K^-1",
    }
}

/// The temperature of bare steel, from 20 °C (EN 1993-1-2, 4.2.5.1).
pub static BARE_STEEL: Process =
    Process::stepped::<Lumped<Surface>>("bare_steel", TEMPERATURE, 1500.0);

inputs! {
    struct BareSteel {
        gas: Driver = "°C",
        /// Times the shadow factor.
        section_factor: Lanes = "m^-1",
        convection: Lanes = "W m^-2 K^-1",
        emissivity: Lanes,
    }
}

/// The temperature of a sprinkler or heat detector in a ceiling jet, from 20 °C.
pub static DETECTOR: Process = Process::stepped::<Lumped<Element>>("detector", TEMPERATURE, 1500.0);

inputs! {
    struct Detector {
        jet: Driver = "°C",
        /// The root of the jet's speed over the response time index, at a rise of 1 K. In Alpert's
        /// jet that root grows with the fourth root of the rise.
        rate_at_one_kelvin: Lanes = "s^-1",
    }
}

/// A body that responds faster than this, in 1/s, simply follows the gas.
const FASTEST_RATE: f32 = 1000.0;

/// The coefficients of dT = rate (gas - T) dt - lag d(gas).
#[derive(Clone, Copy)]
pub(super) struct ThermalResponse {
    /// In 1/s.
    pub rate: Singles,
    /// The share of a change in the gas that a protection holds back.
    pub lag: Singles,
}

/// A body of a group of samples, built from two coefficients.
pub(super) trait Exchange: Copy + Default + From<[Singles; 2]> + 'static {
    /// One curve, and numbers that may not be negative.
    type Inputs: ProcessInput;
    /// The weight of the error from a rate that changes with the gas; zero if it does not.
    const DRIFT: f32;
    /// Whether it may cool while the gas heats.
    const MAY_COOL: bool = true;
    /// The factor on all errors: higher where they add up faster, or matter more.
    const STRICTNESS: f32;

    /// The curve that heats the body.
    fn gas(inputs: &Self::Inputs) -> Driver;

    fn coefficients(inputs: &Self::Inputs) -> [Lanes; 2];

    /// At temperatures in °C.
    fn response(self, own: Singles, gas: Singles) -> ThermalResponse;
}

/// The protection, per mass of steel.
#[derive(Clone, Copy, Default)]
struct Insulation {
    /// In W/(kg K).
    conductance: Singles,
    /// In J/(kg K).
    capacity: Singles,
}

impl From<[Singles; 2]> for Insulation {
    #[inline(always)]
    fn from([conductance, capacity]: [Singles; 2]) -> Self {
        Self {
            conductance,
            capacity,
        }
    }
}

impl Exchange for Insulation {
    type Inputs = InsulatedSteel;
    const DRIFT: f32 = 0.0;
    const MAY_COOL: bool = false;
    const STRICTNESS: f32 = 0.7;

    fn gas(inputs: &InsulatedSteel) -> Driver {
        inputs.gas
    }

    #[inline(always)]
    fn coefficients(inputs: &InsulatedSteel) -> [Lanes; 2] {
        let area = inputs.section_factor * (1.0 / steel::DENSITY);
        [
            area * inputs.conductivity / inputs.thickness,
            area * inputs.thickness * inputs.density * inputs.specific_heat,
        ]
    }

    #[inline(always)]
    fn response(self, steel: Singles, _: Singles) -> ThermalResponse {
        let heat = steel::specific_heat(steel);
        let total = heat.above + self.capacity * heat.below * (1.0 / 3.0);
        // One division serves both coefficients.
        let shared = heat.below / (heat.above * total);
        let phi = self.capacity * total * shared;
        ThermalResponse {
            rate: (self.conductance * heat.above * shared).at_most(FASTEST_RATE),
            lag: exp_minus_one(0.1 * phi),
        }
    }
}

/// e^x - 1 for x from 0 to about 5: the series for an eighth of x, doubled three times.
#[inline(always)]
fn exp_minus_one(x: Singles) -> Singles {
    let eighth = 0.125 * x;
    #[inline(always)]
    fn doubled(part: Singles) -> Singles {
        part * (part + 2.0)
    }
    doubled(doubled(doubled(
        eighth * (1.0 + eighth * (0.5 + eighth * (1.0 / 6.0 + eighth * (1.0 / 24.0)))),
    )))
}

/// The surface of bare steel, per mass.
#[derive(Clone, Copy, Default)]
struct Surface {
    convection: Singles,
    radiation: Singles,
}

impl From<[Singles; 2]> for Surface {
    #[inline(always)]
    fn from([convection, radiation]: [Singles; 2]) -> Self {
        Self {
            convection,
            radiation,
        }
    }
}

impl Exchange for Surface {
    type Inputs = BareSteel;
    const DRIFT: f32 = 0.3;
    const STRICTNESS: f32 = 3.0;

    fn gas(inputs: &BareSteel) -> Driver {
        inputs.gas
    }

    #[inline(always)]
    fn coefficients(inputs: &BareSteel) -> [Lanes; 2] {
        let area = inputs.section_factor * (1.0 / steel::DENSITY);
        [
            area * inputs.convection,
            area * inputs.emissivity * STEFAN_BOLTZMANN,
        ]
    }

    #[inline(always)]
    fn response(self, steel: Singles, gas: Singles) -> ThermalResponse {
        let heat = steel::specific_heat(steel);
        let (steel, gas) = (steel + ZERO_CELSIUS as f32, gas + ZERO_CELSIUS as f32);
        // The difference of the fourth powers, over that of the temperatures.
        let transfer =
            self.convection + self.radiation * (gas * gas + steel * steel) * (gas + steel);
        ThermalResponse {
            rate: (transfer * heat.below / heat.above).at_most(FASTEST_RATE),
            lag: Singles::default(),
        }
    }
}

/// The heat-sensitive element of a detector.
#[derive(Clone, Copy, Default)]
struct Element {
    rate_at_one_kelvin: Singles,
}

impl From<[Singles; 2]> for Element {
    #[inline(always)]
    fn from([rate_at_one_kelvin, _]: [Singles; 2]) -> Self {
        Self { rate_at_one_kelvin }
    }
}

impl Exchange for Element {
    type Inputs = Detector;
    const DRIFT: f32 = 0.3;
    const STRICTNESS: f32 = 10.0;

    fn gas(inputs: &Detector) -> Driver {
        inputs.jet
    }

    #[inline(always)]
    fn coefficients(inputs: &Detector) -> [Lanes; 2] {
        [inputs.rate_at_one_kelvin, Lanes::ZERO]
    }

    #[inline(always)]
    fn response(self, _: Singles, gas: Singles) -> ThermalResponse {
        let rise = gas - (AMBIENT - ZERO_CELSIUS) as f32;
        ThermalResponse {
            rate: (self.rate_at_one_kelvin * rise.abs().sqrt().sqrt()).at_most(FASTEST_RATE),
            lag: Singles::default(),
        }
    }
}
