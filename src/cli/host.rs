//! The evaluator's link to files, threads and Ctrl-C.

use std::path::{Path, PathBuf};
use std::process;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use sha2::{Digest, Sha256};

use super::arguments::Sampling;
use super::files::Loaded;
use super::progress::Progress;
use super::revision::Revision;
use super::{console, files, library};
use crate::eval::Host;
use crate::eval::Script;
use crate::session::DEFAULT_SEED;
use crate::session::Session;
use crate::session::Settings;

/// A file that a run has read.
#[derive(Clone)]
pub struct Input {
    pub name: String,
    pub identity: String,
    /// SHA-256, in hexadecimal.
    pub digest: String,
}

#[derive(Default)]
pub struct SystemHost {
    inputs: Mutex<Vec<Input>>,
    /// Where files were looked for, whether they were there or not.
    sought: Mutex<Vec<PathBuf>>,
    revision: Mutex<Option<Revision>>,
    has_threads: AtomicBool,
    progress: Progress,
    interrupted: AtomicBool,
    is_evaluating: AtomicBool,
}

/// A panic is reported where it happens, and leaves nothing here half changed.
fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl SystemHost {
    /// A machine that hands Ctrl-C to the evaluator. Unless a user sits at the REPL, Ctrl-C ends
    /// the process if there is no evaluation to stop or if it is pressed again.
    pub fn new(is_interactive: bool) -> Arc<Self> {
        let machine = Arc::new(Self::default());
        let shared = Arc::clone(&machine);
        let on_interrupt = move || {
            let is_repeated = shared.interrupted.swap(true, SeqCst);
            if !is_interactive && (is_repeated || !shared.is_evaluating.load(SeqCst)) {
                shared.progress.end();
                process::exit(console::fail("interrupted") as i32);
            }
        };
        // Without the handler Ctrl-C still ends the process, so a failure here need not.
        ctrlc::set_handler(on_interrupt).ok();
        machine
    }

    /// A session that can run analyses. The first one of a process starts the threads.
    pub fn session(
        self: &Arc<Self>,
        Sampling { seed, threads }: Sampling,
        overrides: Vec<String>,
    ) -> Result<Session, String> {
        if !self.has_threads.swap(true, SeqCst) {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from));
            pool.build_global().map_err(|error| {
                format!("cannot start the threads; try a lower `--threads`: {error}")
            })?;
        }
        Ok(Session::new(self.clone(), Settings { seed, overrides }))
    }

    /// A session that only checks.
    pub fn checker(self: &Arc<Self>) -> Session {
        Session::new(
            self.clone(),
            Settings {
                seed: DEFAULT_SEED,
                overrides: Vec::new(),
            },
        )
    }

    /// From now on, files come from a revision, or from the disk.
    pub fn read_from(&self, revision: Option<Revision>) {
        *locked(&self.revision) = revision;
    }

    /// Reads a script that the command line names.
    pub fn read_script(&self, path: &Path) -> Result<Script, String> {
        let revision = locked(&self.revision);
        self.note(revision.as_ref().map_or_else(
            || files::read_argument(path),
            |revision| revision.read(path),
        )?)
        .script()
    }

    /// Reads a file beside its importer, or else where the importer's library keeps it.
    fn import(&self, path: &str, importer: Option<&Script>) -> Result<Loaded, String> {
        let revision = locked(&self.revision);
        let seek = |path: &Path| locked(&self.sought).push(path.into());
        let read = |path: &Path| {
            seek(path);
            revision
                .as_ref()
                .map_or_else(|| files::read_file(path), |revision| revision.read(path))
        };
        let own = importer
            .map(|importer| Path::new(&importer.identity))
            .filter(|own| own.is_absolute());
        let folder = own.map_or_else(
            || std::env::current_dir().unwrap_or_default(),
            |own| own.with_file_name(""),
        );
        let beside = if revision.is_some() {
            read(&folder.join(path))
        } else {
            seek(&folder.join(path));
            files::read_import(path, importer)
        };
        let is_missing = |reason: &String| reason.starts_with(files::MISSING);
        if !beside.as_ref().is_err_and(is_missing) {
            return beside.map(|file| self.note(file));
        }
        let library = library::around(&folder, |manifest| {
            read(manifest).map(|file| self.note(files::shortened(file)))
        })?;
        let Some(place) = library.map(|library| library.locate(path)) else {
            return beside;
        };
        let file = read(&place).map_err(|reason| {
            let place = files::from_working_folder(&place);
            format!("it is not beside the script, and `fire.toml` leads to `{place}`: {reason}")
        })?;
        Ok(self.note(files::shortened(file)))
    }

    /// Counts a file among the inputs.
    fn note(&self, file: Loaded) -> Loaded {
        let mut inputs = locked(&self.inputs);
        if inputs.iter().all(|input| input.identity != file.identity) {
            let digest = Sha256::digest(&file.bytes)
                .iter()
                .map(|byte| format!("{byte:02x}"))
                .collect();
            inputs.push(Input {
                name: file.name.clone(),
                identity: file.identity.clone(),
                digest,
            });
        }
        file
    }

    /// The files read since the last call, in order.
    pub fn take_inputs(&self) -> Vec<Input> {
        std::mem::take(&mut locked(&self.inputs))
    }

    /// The places of imports and data since the last call, those where nothing was found too.
    pub fn take_sought(&self) -> Vec<PathBuf> {
        std::mem::take(&mut locked(&self.sought))
    }

    /// Does work that Ctrl-C asks to stop.
    pub fn evaluate<T>(&self, work: impl FnOnce() -> T) -> T {
        self.interrupted.store(false, SeqCst);
        self.is_evaluating.store(true, SeqCst);
        let result = work();
        self.is_evaluating.store(false, SeqCst);
        result
    }

    /// Whether Ctrl-C was pressed since the last evaluation began, which is then forgotten.
    pub fn take_interruption(&self) -> bool {
        self.interrupted.swap(false, SeqCst)
    }
}

impl Host for SystemHost {
    fn read(&self, path: &str, importer: Option<&Script>) -> Result<Script, String> {
        self.import(path, importer)?.script()
    }

    fn read_data(
        &self,
        path: &str,
        importer: Option<&Script>,
    ) -> Result<(String, Vec<u8>), String> {
        let file = self.import(path, importer)?;
        Ok((file.name, file.bytes))
    }

    fn interrupted(&self) -> &AtomicBool {
        &self.interrupted
    }

    fn progress(&self, task: &str, done: f64, evaluations: u64) {
        self.progress.report(task, done, evaluations);
    }

    fn end_progress(&self) {
        self.progress.end();
    }
}
