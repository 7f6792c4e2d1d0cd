//! The numerical core. It knows no spans, units, values or diagnostics: all numbers are SI.
//!
//! Each folder uses only those before it: `simd`, `numeric`, `findings`, `physics`, `graph`, `random`,
//! `methods`, `analysis`.

pub mod analysis;
pub mod findings;
pub mod graph;
pub mod methods;
pub mod numeric;
pub mod physics;
pub mod random;
pub mod simd;
