//! The [`Evaluator`](evaluator::Evaluator) and its parts.

pub mod budget;
pub mod calls;
pub mod diagnostics;
pub mod evaluator;
pub mod exposures;
pub mod natives;
pub mod probabilities;
pub mod schedule;
pub mod source_map;
