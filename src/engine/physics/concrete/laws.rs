//! Concrete and reinforcing steel at a temperature (EN 1992-1-2, 3.2 to 3.4).

use crate::engine::physics::ZERO_CELSIUS;

/// Values at 20, 100, 200, ... 1200 °C.
type PropertyRow = [f64; 13];

const SILICEOUS: PropertyRow = [
    1.0, 1.0, 0.95, 0.85, 0.75, 0.6, 0.45, 0.3, 0.15, 0.08, 0.04, 0.01, 0.0,
];
const CALCAREOUS: PropertyRow = [
    1.0, 1.0, 0.97, 0.91, 0.85, 0.74, 0.6, 0.43, 0.27, 0.15, 0.06, 0.02, 0.0,
];
/// Per mille.
const PEAK_STRAIN: PropertyRow = [
    2.5, 4.0, 5.5, 7.0, 10.0, 15.0, 25.0, 25.0, 25.0, 25.0, 25.0, 25.0, 25.0,
];
const LAST_STRAIN: PropertyRow = [
    20.0, 22.5, 25.0, 27.5, 30.0, 32.5, 35.0, 37.5, 40.0, 42.5, 45.0, 47.5, 50.0,
];

/// The yield strength, the proportional limit and the modulus.
const HOT_ROLLED: [PropertyRow; 3] = [
    [
        1.0, 1.0, 1.0, 1.0, 1.0, 0.78, 0.47, 0.23, 0.11, 0.06, 0.04, 0.02, 0.0,
    ],
    [
        1.0, 1.0, 0.81, 0.61, 0.42, 0.36, 0.18, 0.07, 0.05, 0.04, 0.02, 0.01, 0.0,
    ],
    [
        1.0, 1.0, 0.9, 0.8, 0.7, 0.6, 0.31, 0.13, 0.09, 0.07, 0.04, 0.02, 0.0,
    ],
];
const COLD_WORKED: [PropertyRow; 3] = [
    [
        1.0, 1.0, 1.0, 1.0, 0.94, 0.67, 0.4, 0.12, 0.11, 0.08, 0.05, 0.03, 0.0,
    ],
    [
        1.0, 0.96, 0.92, 0.81, 0.63, 0.44, 0.26, 0.08, 0.06, 0.05, 0.03, 0.02, 0.0,
    ],
    [
        1.0, 1.0, 0.87, 0.72, 0.56, 0.4, 0.24, 0.08, 0.06, 0.05, 0.03, 0.02, 0.0,
    ],
];

const YIELD_STRAIN: f64 = 0.02;
/// The strains between which a bar tears.
const TEARING: std::ops::Range<f64> = 0.15..0.2;

/// The temperature in °C, and a reader of the rows at it. The laws divide by zero at 1200 °C.
fn at(kelvin: f64) -> (f64, impl Fn(&PropertyRow) -> f64) {
    let celsius = (kelvin - ZERO_CELSIUS).clamp(20.0, 1199.9);
    let place = if celsius < 100.0 {
        (celsius - 20.0) / 80.0
    } else {
        0.01 * celsius
    };
    let index = place as usize;
    (celsius, move |row: &PropertyRow| {
        row[index] + (place - index as f64) * (row[index + 1] - row[index])
    })
}

#[derive(Clone, Copy)]
pub struct Concrete {
    pub strength: f64,
    pub is_calcareous: bool,
}

pub struct HotConcrete {
    pub strength: f64,
    pub peak_strain: f64,
    pub last_strain: f64,
    pub expansion: f64,
}

impl Concrete {
    pub fn heated_to(self, temperature: f64) -> HotConcrete {
        let (celsius, read) = at(temperature);
        let cube = celsius * celsius * celsius;
        let (factors, expansion) = match self.is_calcareous {
            true => (
                &CALCAREOUS,
                (-1.2e-4 + 6e-6 * celsius + 1.4e-11 * cube).min(0.012),
            ),
            false => (
                &SILICEOUS,
                (-1.8e-4 + 9e-6 * celsius + 2.3e-11 * cube).min(0.014),
            ),
        };
        HotConcrete {
            strength: self.strength * read(factors),
            peak_strain: 1e-3 * read(&PEAK_STRAIN),
            last_strain: 1e-3 * read(&LAST_STRAIN),
            expansion,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Steel {
    pub strength: f64,
    pub modulus: f64,
    /// Counts in full from 400 °C, and not at all at 20 °C.
    pub hot_factor: f64,
    pub is_cold_worked: bool,
}

/// A straight line, an ellipse up to the yield strain, and a plateau.
#[derive(Clone, Copy)]
pub struct HotSteel {
    pub strength: f64,
    pub expansion: f64,
    modulus: f64,
    proportional_strain: f64,
    ellipse_centre: f64,
    ellipse_width_squared: f64,
    ellipse_ratio: f64,
}

impl Steel {
    /// `None` for a steel so strong that no ellipse fits.
    pub fn heated_to(self, temperature: f64) -> Option<HotSteel> {
        let (celsius, read) = at(temperature);
        let [strength, limit, modulus] = if self.is_cold_worked {
            &COLD_WORKED
        } else {
            &HOT_ROLLED
        };
        let scale =
            self.strength * (1.0 + (self.hot_factor - 1.0) * ((celsius - 20.0) / 380.0).min(1.0));
        let (strength, limit, modulus) = (
            scale * read(strength),
            scale * read(limit),
            self.modulus * read(modulus),
        );
        let (rise, run) = (strength - limit, YIELD_STRAIN - limit / modulus);
        let room = run * modulus - 2.0 * rise;
        let offset = rise * rise / room;
        let width_squared = run * (run + offset / modulus);
        (room > 0.0 && strength > 0.0).then(|| HotSteel {
            strength,
            expansion: match celsius {
                ..750.0 => -2.416e-4 + celsius * (1.2e-5 + 0.4e-8 * celsius),
                ..860.0 => 0.011,
                _ => -6.2e-3 + 2e-5 * celsius,
            },
            modulus,
            proportional_strain: limit / modulus,
            ellipse_centre: limit - offset,
            ellipse_width_squared: width_squared,
            ellipse_ratio: (offset * (run * modulus + offset) / width_squared).sqrt(),
        })
    }
}

impl HotSteel {
    /// The stress and its slope.
    pub fn stress(&self, strain: f64) -> (f64, f64) {
        let size = strain.abs();
        let (stress, slope) = if size <= self.proportional_strain {
            (self.modulus * size, self.modulus)
        } else if size < YIELD_STRAIN {
            let left = YIELD_STRAIN - size;
            let height = (self.ellipse_width_squared - left * left).max(1e-24).sqrt();
            (
                self.ellipse_centre + self.ellipse_ratio * height,
                self.ellipse_ratio * left / height,
            )
        } else {
            let slope = self.strength / (TEARING.end - TEARING.start);
            (
                (slope * (TEARING.end - size)).clamp(0.0, self.strength),
                if TEARING.contains(&size) { -slope } else { 0.0 },
            )
        };
        (stress.copysign(strain), slope)
    }
}
