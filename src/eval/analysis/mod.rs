//! The one adapter to the engine's analyses: it adds names, units and diagnostics.

pub mod ask;
pub mod audit;
pub mod inputs;
pub mod reliability;
pub mod statistics;

pub mod holding;
