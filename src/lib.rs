//! `fire`, a declarative language for the reliability of buildings in fire.
//!
//! The language and the command line are the stable interface, so the library exports only the
//! entry point of the binary. `docs/architecture.md` maps the modules.

mod cli;
mod data;
mod diagnostic;
mod engine;
mod eval;
mod ide;
mod output;
mod report;
mod results;
mod session;
mod syntax;
mod units;

pub use cli::main;
