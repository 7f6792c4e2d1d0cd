//! Random variables: their distributions and their correlations.

pub mod correlation;
mod correlations;
mod distribution;
pub mod likelihood;
mod variables;

pub use correlations::{Correlation, Correlations};
pub use distribution::{Distribution, Family};
pub use variables::{COPY, Law, VariableCase, VariableForm, Variables};
