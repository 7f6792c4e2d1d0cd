//! Turns the result model into text and JSON. Knows nothing of how results were computed.
//!
//! Text always carries colour codes. Whoever writes it to a stream strips them if need be.

#[cfg(feature = "cli")]
pub mod csv;
pub mod diagnostic;
#[cfg(feature = "cli")]
pub mod difference;
pub mod figure;
pub mod html;
pub mod json;
#[cfg(feature = "cli")]
pub mod junit;
pub mod layout;
pub mod numbers;
#[cfg(feature = "cli")]
pub mod reference;
#[cfg(test)]
mod samples;
#[cfg(feature = "cli")]
pub mod sheets;
pub mod style;
pub mod text;
#[cfg(feature = "cli")]
pub mod workbook;
