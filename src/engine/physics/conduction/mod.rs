//! Transient heat conduction in a rectangle, by explicit finite volumes on the enthalpy.
//!
//! Unlike the rest of the physics this works on one sample at a time, vectorised across the nodes.

mod axis;
mod field;
mod fields;
mod gas;
mod mesh;
mod probe;
mod solid;

pub use field::SectionField;
pub use fields::{FieldInputs, Fields};
pub use mesh::HeatedSolid;
pub use probe::SECTION_TEMPERATURE;
