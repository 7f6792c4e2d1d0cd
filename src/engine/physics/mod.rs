//! Heat transfer and materials: pure functions on SI numbers, with temperatures in kelvin.
//!
//! Everything works on a block of samples at once, and no lane ever affects another. A model that
//! needs time stepping declares a [`Process`] and is listed in [`PROCESSES`]. Conduction and concrete
//! have work enough in one sample to fill the vectors, and take the samples in turn.

mod concrete;
mod conduction;
mod curve;
mod exchange;
mod heating_step;
mod lumped;
mod noise_band;
mod one_zone;
pub mod process;
mod running_integral;
mod search;
mod smoke;
mod steel;
mod time_above;
pub mod time_grid;

pub use curve::{BlockCurve, Numbers, Outline, Query};
pub use process::Process;
pub use running_integral::RUNNING_INTEGRAL;

/// The processes that the standard library declares, each as a function `_name` without a body.
pub static PROCESSES: &[&Process] = &[
    &concrete::CONCRETE_BENDING,
    &concrete::CONCRETE_BUCKLING,
    &concrete::CONCRETE_MOMENT,
    &conduction::SECTION_TEMPERATURE,
    &exchange::BARE_STEEL,
    &exchange::DETECTOR,
    &exchange::INSULATED_STEEL,
    &one_zone::ONE_ZONE,
    &smoke::SMOKE_LAYER,
    &time_above::TIME_ABOVE,
];

/// The process of this name among [`PROCESSES`].
pub fn find_process(name: &str) -> Option<&'static Process> {
    PROCESSES
        .iter()
        .copied()
        .find(|process| process.name == name)
}

/// 0 °C in kelvin.
const ZERO_CELSIUS: f64 = 273.15;
/// The temperature before the fire, 20 °C, in kelvin.
const AMBIENT: f64 = ZERO_CELSIUS + 20.0;
/// In W/(m² K⁴), as the Eurocodes round it.
const STEFAN_BOLTZMANN: f64 = 5.67e-8;
