//! Serves the evaluator from a session: finds imports, and records which files were read.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use sha2::{Digest, Sha256};

use super::files::{self, FileContents, ReadError};
use super::manifest::Library;
use super::{ProgressEvent, Session};
use crate::eval::{Host, Script};

/// A file that a run has read.
#[derive(Clone)]
pub struct InputFile {
    pub name: String,
    pub identity: String,
    /// Kept so that only the outputs that show a hash have to compute it.
    bytes: Arc<[u8]>,
}

impl InputFile {
    /// In hexadecimal.
    pub fn sha256(&self) -> String {
        let digest = Sha256::digest(&self.bytes);
        digest.iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

#[derive(Default)]
pub struct FileLog {
    /// In the order of reading, each file once.
    pub inputs: Vec<InputFile>,
    /// Where imports and data were looked for, whether they were there or not.
    pub searched: Vec<PathBuf>,
}

pub struct SessionHost {
    pub session: Session,
    log: Mutex<FileLog>,
}

impl SessionHost {
    pub fn new(session: Session) -> Self {
        Self {
            session,
            log: Mutex::default(),
        }
    }

    pub fn log(&self) -> MutexGuard<'_, FileLog> {
        // A panic is reported where it happens, and leaves nothing here half changed.
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Counts a file among the inputs.
    pub fn record(&self, file: FileContents) -> FileContents {
        let inputs = &mut self.log().inputs;
        if inputs.iter().all(|input| input.identity != file.identity) {
            inputs.push(InputFile {
                name: file.name.clone(),
                identity: file.identity.clone(),
                bytes: file.bytes.as_slice().into(),
            });
        }
        file
    }

    /// Reads a file beside its importer, or else where the importer's library keeps it.
    fn import(&self, path: &str, importer: Option<&Script>) -> Result<FileContents, String> {
        let folder = self.session.files.folder_of(importer);
        self.log().searched.push(folder.join(path));
        let missing = match self.session.files.read_import(path, importer) {
            Ok(file) => return Ok(self.record(file)),
            Err(ReadError::Unreadable(reason)) => return Err(reason),
            Err(ReadError::Missing(reason)) => reason,
        };
        let library = Library::around(&folder, |manifest| self.read_in_library(manifest))?;
        let place = library.ok_or(missing)?.locate(path);
        self.read_in_library(&place).map_err(|reason| {
            let place = files::from_working_folder(&place);
            format!("it is not beside the script, and `fire.toml` leads to `{place}`: {reason}")
        })
    }

    fn read_in_library(&self, path: &Path) -> Result<FileContents, ReadError> {
        self.log().searched.push(path.into());
        let file = self.session.files.read(path)?;
        Ok(self.record(FileContents {
            name: files::from_working_folder(Path::new(&file.name)),
            ..file
        }))
    }
}

impl Host for SessionHost {
    fn read(&self, path: &str, importer: Option<&Script>) -> Result<Script, String> {
        let script = self.import(path, importer)?.script();
        script.map_err(|reason| reason.to_string())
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
        &self.session.cancel_flag
    }

    fn progress(&self, task: &str, done: f64, evaluations: u64) {
        (self.session.on_progress)(ProgressEvent::Advanced {
            task,
            done: done.clamp(0.0, 1.0),
            evaluations,
        });
    }

    fn end_progress(&self) {
        (self.session.on_progress)(ProgressEvent::Ended);
    }
}
