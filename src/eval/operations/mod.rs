//! What can be done to values, with the checks of units. Nothing here walks a syntax tree.

pub mod alternatives;
pub mod arithmetic;
pub mod brief;
pub mod coercion;
pub mod comparison;
pub mod conditions;
pub mod curve_validity;
pub mod curves;
pub mod decisions;
pub mod draw;
pub mod estimates;
pub mod quantities;
pub mod rows;

pub mod help;

pub mod rehearsal;
