//! Heat transfer and materials: pure functions on SI numbers, with temperatures in kelvin.
//!
//! Everything works on a block of samples at once, and no lane ever affects another. A model that
//! needs time stepping implements `Stepper` and declares a [`Process`]. Conduction and concrete
//! have work enough in one sample to fill the vectors, and take the samples in turn.

mod concrete;
mod conduction;
mod curve;
mod exchange;
mod heating_step;
mod history;
mod lumped;
mod march;
mod one_zone;
mod process;
mod refine;
mod running_integral;
mod search;
mod smoke;
mod steel;
mod time_above;

pub use concrete::{CONCRETE_BEAM, CONCRETE_COLUMN};
pub use conduction::SECTION_TEMPERATURE;
pub use curve::{Curve, Numbers, Outline, Query};
pub use exchange::{BARE_STEEL, DETECTOR, INSULATED_STEEL};
pub use one_zone::ONE_ZONE;
pub use process::Process;
pub use running_integral::RUNNING_INTEGRAL;
pub use smoke::{LAYER_BURDEN, LAYER_HEIGHT};
pub use time_above::TIME_ABOVE;

/// 0 °C in kelvin.
const ZERO_CELSIUS: f64 = 273.15;
/// The temperature before the fire, 20 °C, in kelvin.
const AMBIENT: f64 = ZERO_CELSIUS + 20.0;
/// In W/(m² K⁴), as the Eurocodes round it.
const STEFAN_BOLTZMANN: f64 = 5.67e-8;
