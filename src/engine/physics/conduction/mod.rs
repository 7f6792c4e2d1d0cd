//! Transient heat conduction in a rectangle, by explicit finite volumes on the enthalpy.
//!
//! Unlike the rest of the physics this works on one sample at a time, vectorised across the nodes.

mod axis;
mod body;
mod field;
mod fields;
mod gas;
mod probe;
mod solid;

pub use field::Field;
pub use fields::Fields;
pub use probe::SECTION_TEMPERATURE;
