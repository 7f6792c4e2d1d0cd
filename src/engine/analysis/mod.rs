//! From terms of the graph to findings: reliability, systems, statistics and time.
//!
//! An [`Analyser`] answers the questions. It splits an event by the `outcomes` of its event tree and
//! by a decision `diagram` into `cases`, and hands each uncertain case to the methods.

mod analyser;
mod appraisal;
mod audit;
mod cases;
mod components;
mod context;
mod diagram;
mod failures;
mod fragility;
mod grid;
mod influence;
mod input_error;
mod limit_state;
mod model;
mod outcomes;
mod over_time;
mod roots;
mod statistics;
mod system;
#[cfg(test)]
mod tests;
mod weighted;

pub use analyser::{Analyser, Assessment, DEFAULT_METHOD};
pub use appraisal::{Appraisal, FailureQuestion, appraise, appraise_all};
pub use audit::{Audit, Breach, MAX_BETA_SHIFT, UndefinedShare};
pub use context::{AnalysisError, AnalysisWarning, Answer, Monitor};
pub use grid::{AXES, band_fractiles, sample_on_grid};
pub use influence::{DesignPoint, Sensitivity};
pub use model::{Condition, EventTree, Leaf, Model, Tag};
pub use over_time::{FailureHistory, round_times};
pub use roots::root_in_each_sample;
pub use statistics::{MAX_SAMPLES, Sampling, Statistics};
