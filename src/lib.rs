//! `fire`, a declarative language for the reliability of buildings in fire.
//!
//! A [`Session`] runs a script and gives its [`Results`]. The default feature `cli` adds `main`,
//! the entry point of the `fire` command. `docs/architecture.md` maps the modules.

#![warn(missing_docs)]

#[cfg(feature = "cli")]
mod cli;
mod data;
mod diagnostic;
mod engine;
mod eval;
#[cfg(feature = "cli")]
mod ide;
#[cfg(feature = "cli")]
mod lsp;
mod output;
mod report;
mod results;
mod session;
mod syntax;
mod units;

#[cfg(feature = "cli")]
pub use cli::main;
pub use session::{CheckResult, ProgressEvent, ReliabilityResult, Results, Session};
