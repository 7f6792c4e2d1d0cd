//! Gathers what a written report shows besides the results.

pub mod context;
pub mod definitions;
pub mod exposures;
