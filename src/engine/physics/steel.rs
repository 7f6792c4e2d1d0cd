//! Thermal properties of carbon steel (EN 1993-1-2, 3.2.2 and 3.4.1).

use crate::engine::simd::Singles;

/// In kg/m³.
pub(super) const DENSITY: f64 = 7850.0;

/// Where the specific heat peaks, in °C.
pub(super) const TRANSFORMATION: f32 = 735.0;

/// Where the first two fits of the specific heat meet, in °C. The standard changes fit at 600 °C,
/// with a jump of 0.3 J/(kg K) that would make results discontinuous.
const FITS_MEET: f32 = 600.649_1;

/// A number as a fraction, so that its user can fold the division into one of its own.
#[derive(Clone, Copy)]
pub(super) struct Fraction {
    pub above: Singles,
    pub below: Singles,
}

/// Specific heat in J/(kg K) at a temperature in °C (3.4.1.2). Below 20 °C it is that at 20 °C.
#[inline(always)]
pub(super) fn specific_heat(celsius: Singles) -> Fraction {
    let celsius = celsius.at_least(20.0);
    let cubic = celsius * (celsius * (celsius * 2.22e-6 - 1.69e-3) + 0.773) + 425.0;
    let is_rising = celsius.lt(TRANSFORMATION);
    let distance = is_rising.select(738.0 - celsius, celsius - 731.0);
    let spike = is_rising.select(distance * 666.0 + 13002.0, distance * 545.0 + 17820.0);
    let is_hot = celsius.gt(FITS_MEET);
    Fraction {
        above: is_hot.select(spike.at_least(distance * 650.0), cubic),
        below: is_hot.select(distance, 1.0),
    }
}
