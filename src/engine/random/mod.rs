//! Random variables: their distributions and their correlations.

pub mod correlation;
mod distribution;

pub use distribution::{Distribution, Family};
