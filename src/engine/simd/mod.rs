//! Arithmetic across samples.
//!
//! A [`Lanes`] holds one number for each of [`WIDTH`] samples. Its operations are plain loops that
//! are inlined into their caller, and [`vectorised`] compiles that caller once for each
//! instruction set. Nothing fuses a multiply with an add, so all sets give the same digits.

mod block;
pub mod elementary;
mod group;
mod instructions;
pub mod normal;
pub mod scalar;
#[cfg(test)]
mod tests;

pub use block::{Lanes, Mask, WIDTH};
pub use group::{Doubles, Group, IntoGroup, SLOTS, Singles};
#[cfg(test)]
pub use instructions::on_each_instruction_set;
pub(crate) use instructions::{dispatch, vectorised};
