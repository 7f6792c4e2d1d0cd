//! Names, modules and unit checks: turns a script into the engine's model and asks questions of it.
//!
//! Each folder uses only those before it: `value`, `program`, `state`, `operations`, `types`,
//! `expression`, `analysis`, `natives`, `script`, and then the [`Interpreter`].

mod analysis;
pub mod expression;
mod interpreter;
mod natives;
pub mod operations;
pub mod program;
pub mod script;
pub mod state;
pub mod types;
pub mod value;

pub use interpreter::Interpreter;
pub use program::host::{Host, Script};
