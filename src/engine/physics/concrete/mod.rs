//! The resistance of reinforced concrete sections and columns in fire (EN 1992-1-2; Henke 1980).
//!
//! Compression is positive, and so are the moments and curvatures that compress the top face.
//! Every iteration is bracketed. One that runs out gives `None`, and its sample is undefined.

mod column;
mod damage;
mod inputs;
mod laws;
mod member;
mod moment_curvature;
mod section;
#[cfg(test)]
mod tests;

pub use damage::{CONCRETE_BENDING, CONCRETE_BUCKLING, CONCRETE_MOMENT};
