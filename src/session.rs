//! The public API: settings and files go in, and results come out.

pub(crate) mod files;
mod host;
pub(crate) mod manifest;
mod results;
mod threads;
mod workspace;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{fmt, io};

use self::files::{Disk, FileContents, FileSystem, ReadError, SuppliedFiles};
pub use self::results::{CheckResult, ReliabilityResult, Results};
pub(crate) use self::workspace::Workspace;
#[cfg(feature = "cli")]
pub(crate) use self::{host::InputFile, workspace::ScriptAttempt};
pub(crate) use crate::eval::Script;

pub(crate) const DEFAULT_SEED: u64 = 1;

/// The evaluator recurses as deeply as a script nests. Untouched stack costs no memory.
const DEFAULT_STACK_BYTES: usize = 256 << 20;
/// The parser's limit on nesting is fixed, and at that limit it takes up to half of this.
const MIN_STACK_BYTES: usize = 4 << 20;

/// Runs and checks scripts.
///
/// A session holds only settings. Every run starts afresh, so one session can serve many scripts,
/// also from several threads at once.
///
/// ```
/// let script = r#"
/// let strength = 10 kN
/// let load ~ normal(mean: 5 kN, sd: 2 kN)
/// analysis hook: reliability { failure = load > strength }
/// check "safe enough": hook.beta > 2.5
/// "#;
/// let session = firelang::Session::new().set("strength", "11 kN");
/// let results = session.run_text("hook.fire", script)?;
///
/// assert!(!results.has_errors(), "{}", results.diagnostics());
/// assert!(results.checks()[0].passed);
/// let beta = results.analysis("hook").unwrap().beta;
/// assert!((beta - (11.0 - 5.0) / 2.0).abs() < 0.05);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Session {
    seed: u64,
    /// Each is `name=expression`.
    overrides: Vec<String>,
    stack_bytes: usize,
    /// Zero stands for one for each core.
    threads: usize,
    is_on_calling_thread: bool,
    makes_html: bool,
    files: Arc<dyn FileSystem>,
    cancel_flag: Arc<AtomicBool>,
    on_progress: Arc<dyn Fn(ProgressEvent<'_>) + Send + Sync>,
}

/// What a running analysis reports to the listener of [`Session::on_progress`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum ProgressEvent<'a> {
    /// The analysis has done more work.
    #[non_exhaustive]
    Advanced {
        /// What is being computed, in a few words.
        task: &'a str,
        /// The estimated share of the work that is done, from 0 to 1.
        done: f64,
        /// How often the model has been evaluated.
        evaluations: u64,
    },
    /// The analysis has finished, failed or been cancelled.
    Ended,
}

impl Session {
    /// A session with the defaults of `fire run`.
    pub fn new() -> Self {
        Self {
            seed: DEFAULT_SEED,
            overrides: Vec::new(),
            stack_bytes: DEFAULT_STACK_BYTES,
            threads: 0,
            is_on_calling_thread: false,
            makes_html: false,
            files: Arc::new(Disk),
            cancel_flag: Arc::default(),
            on_progress: Arc::new(|_| {}),
        }
    }

    /// Sets the seed of the random numbers, as `--seed` does.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Replaces a value of the script by an expression such as `8 m`, as `--set` does.
    pub fn set(self, name: &str, expression: &str) -> Self {
        self.assignment(format!("{name}={expression}"))
    }

    /// Sets the number of threads, which changes no digit. The default, 0, is one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Sets the size of the evaluator's stack, by default 256 MiB and at least 4 MiB.
    ///
    /// A script that nests too deeply for the stack gets the error `limit-exceeded`.
    pub fn stack_size(self, bytes: usize) -> Self {
        Self {
            stack_bytes: bytes.max(MIN_STACK_BYTES),
            ..self
        }
    }

    /// Starts no thread, and does all work on the calling one, which has `free_stack` bytes to spare.
    ///
    /// This is for platforms without threads. It needs 4 MiB of stack at least.
    ///
    /// If the calling thread belongs to a rayon pool, sampling uses that pool. Otherwise the thread
    /// becomes a pool of its own for good, so its later calls of rayon are sequential too.
    pub fn on_calling_thread(self, free_stack: usize) -> Self {
        Self {
            is_on_calling_thread: true,
            stack_bytes: free_stack,
            ..self
        }
    }

    /// Takes scripts, imports, data and `fire.toml` from `read`, and nothing from the disk.
    ///
    /// The path of an import is joined to the folder of its importer, with `.` and `..` resolved.
    /// A script can ask for any path. For a missing file, `read` gives [`io::ErrorKind::NotFound`].
    pub fn files(
        self,
        read: impl Fn(&Path) -> io::Result<Vec<u8>> + Send + Sync + 'static,
    ) -> Self {
        self.file_system(SuppliedFiles(Box::new(read)))
    }

    /// Stops a run with the error `interrupted` while `flag` is true. The session never resets it.
    pub fn cancel_flag(self, flag: Arc<AtomicBool>) -> Self {
        Self {
            cancel_flag: flag,
            ..self
        }
    }

    /// Calls `listener` often while an analysis runs, from any of the threads.
    pub fn on_progress(self, listener: impl Fn(ProgressEvent<'_>) + Send + Sync + 'static) -> Self {
        Self {
            on_progress: Arc::new(listener),
            ..self
        }
    }

    /// Sets whether a run also makes the report of `--report`, whose figures take extra time.
    pub fn html_report(self, makes_html: bool) -> Self {
        Self { makes_html, ..self }
    }

    /// Runs a script, as `fire run` does.
    ///
    /// # Errors
    ///
    /// Only if the threads cannot be started, or the calling thread has too little stack. Every fault
    /// of the script, a missing file too, is a diagnostic of the [`Results`]. The same holds for the
    /// other ways to run or check.
    pub fn run_file(&self, path: impl AsRef<Path>) -> io::Result<Results> {
        let path = path.as_ref();
        self.evaluate(path, self.files.read(path), Results::of_run)
    }

    /// Runs `text` as if it were the file at `path`, from whose folder its imports start.
    pub fn run_text(&self, path: impl AsRef<Path>, text: &str) -> io::Result<Results> {
        let path = path.as_ref();
        self.evaluate(path, Ok(self.unsaved(path, text)), Results::of_run)
    }

    /// Finds the errors in a script without running its analyses, as `fire check` does.
    pub fn check_file(&self, path: impl AsRef<Path>) -> io::Result<Results> {
        let path = path.as_ref();
        self.evaluate(path, self.files.read(path), Results::of_check)
    }

    /// Checks `text` as if it were the file at `path`.
    pub fn check_text(&self, path: impl AsRef<Path>, text: &str) -> io::Result<Results> {
        let path = path.as_ref();
        self.evaluate(path, Ok(self.unsaved(path, text)), Results::of_check)
    }

    /// Adds an override that is written `name=expression`.
    pub(crate) fn assignment(mut self, assignment: String) -> Self {
        self.overrides.push(assignment);
        self
    }

    pub(crate) fn file_system(self, files: impl FileSystem + 'static) -> Self {
        Self {
            files: Arc::new(files),
            ..self
        }
    }

    /// Does `work` on the stack and with the threads of this session.
    pub(crate) fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> io::Result<T> {
        match self.is_on_calling_thread {
            true if self.stack_bytes < MIN_STACK_BYTES => Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                format!(
                    "the calling thread needs {} MiB of stack",
                    MIN_STACK_BYTES >> 20
                ),
            )),
            true => Ok(threads::on_calling_thread(work)),
            false => threads::in_new_pool(self.threads, self.stack_bytes, work),
        }
    }

    /// A fresh interpreter, which must be used within [`Session::install`].
    pub(crate) fn workspace(&self) -> Workspace {
        Workspace::new(self.clone())
    }

    fn unsaved(&self, path: &Path, text: &str) -> FileContents {
        FileContents {
            name: path.display().to_string(),
            identity: self.files.identity(path),
            bytes: text.into(),
        }
    }

    fn evaluate(
        &self,
        path: &Path,
        file: Result<FileContents, ReadError>,
        task: fn(Workspace, &str, Result<FileContents, ReadError>) -> Results,
    ) -> io::Result<Results> {
        self.install(|| task(self.workspace(), &path.display().to_string(), file))
    }
}

impl Default for Session {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Session")
            .field("seed", &self.seed)
            .field("overrides", &self.overrides)
            .field("stack_bytes", &self.stack_bytes)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}
