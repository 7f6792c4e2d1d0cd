//! All that the evaluator needs from the world outside.

use std::sync::atomic::AtomicBool;

/// A decoded script.
#[derive(Clone, Debug)]
pub struct Script {
    /// The name to show in diagnostics.
    pub name: String,
    /// The same for every spelling of the file's path, so that a module loads once.
    pub identity: String,
    pub text: String,
}

pub trait Host: Sync {
    /// Reads `path` as seen from `importer`, or from the working folder if there is none.
    /// The error is a reason for the user, such as "there is no such file".
    fn read(&self, path: &str, importer: Option<&Script>) -> Result<Script, String>;

    /// Like `read`, for a data file: its name to show, and its bytes.
    fn read_data(&self, path: &str, importer: Option<&Script>)
    -> Result<(String, Vec<u8>), String>;

    /// Set when the user asks to stop.
    fn interrupted(&self) -> &AtomicBool;

    /// Reports on a running analysis, from any thread. `done` runs from 0 to 1.
    fn progress(&self, task: &str, done: f64, evaluations: u64);

    /// The analysis has ended, one way or another.
    fn end_progress(&self);
}
