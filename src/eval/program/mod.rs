//! The loaded program, and the door to the world outside.

pub mod host;
pub mod kinds;
pub mod loaded;
pub mod modules;
pub mod stdlib;
