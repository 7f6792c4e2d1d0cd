//! Dimensions, and the units in which values are written and shown.

mod dimension;
mod format;
mod hints;
mod product;
mod quantities;
mod rational;
mod table;
#[cfg(test)]
mod tests;
mod unit;

pub use dimension::Dimension;
pub use format::{
    digits_below, digits_in, format_bound, format_estimate, format_number, magnitude, percent,
};
pub use hints::hint_for;
pub use rational::Rational;
pub use unit::Unit;
