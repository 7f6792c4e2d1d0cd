//! Whole scripts: loading, checking, and the statements that give output.

pub mod checking;
pub mod correlate;
mod fit_figure;
pub mod loading;
pub mod overrides;
pub mod plot;
pub mod resolve;
pub mod show;
pub mod statements;
