//! Type annotations.

pub mod annotations;
pub mod conform;
