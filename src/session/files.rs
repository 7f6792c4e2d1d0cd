//! Where scripts and data come from: the disk, or the program that embeds the language.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Component, Path, PathBuf};
use std::{env, fmt};

use super::Script;
use crate::syntax::{MAX_FILE_BYTES, decode};

pub const MISSING: &str = "there is no such file";

/// Why a file cannot be read, with the reason in words for the user.
#[derive(Debug)]
pub enum ReadError {
    /// The search for an import goes on in its library.
    Missing(String),
    Unreadable(String),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory => Self::Missing(MISSING.into()),
            ErrorKind::PermissionDenied => {
                Self::Unreadable("you have no permission to read it".into())
            }
            _ => Self::Unreadable(error.to_string()),
        }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Missing(reason) | Self::Unreadable(reason)) = self;
        formatter.write_str(reason)
    }
}

/// A file before it is decoded. Its name and identity are as for a [`Script`].
#[derive(Clone)]
pub struct FileContents {
    pub name: String,
    pub identity: String,
    pub bytes: Vec<u8>,
}

impl FileContents {
    pub fn script(&self) -> Result<Script, ReadError> {
        Ok(Script {
            text: decode(&self.bytes).map_err(ReadError::Unreadable)?,
            name: self.name.clone(),
            identity: self.identity.clone(),
        })
    }
}

/// A source of files. The provided methods suit one whose paths are those of the disk.
pub trait FileSystem: Send + Sync {
    fn read(&self, path: &Path) -> Result<FileContents, ReadError>;

    /// Reads `path` from the folder of the script that imports it.
    fn read_import(
        &self,
        path: &str,
        importer: Option<&Script>,
    ) -> Result<FileContents, ReadError> {
        self.read(&self.folder_of(importer).join(path))
    }

    /// The folder in which a script really lies, or else the working folder.
    fn folder_of(&self, script: Option<&Script>) -> PathBuf {
        script.filter(|script| is_saved(script)).map_or_else(
            || env::current_dir().unwrap_or_default(),
            |script| Path::new(&script.identity).with_file_name(""),
        )
    }

    /// The identity of a file that need not exist.
    fn identity(&self, path: &Path) -> String {
        let full = fs::canonicalize(path).or_else(|_| std::path::absolute(path));
        full.as_deref().unwrap_or(path).display().to_string()
    }
}

/// Whether a script has a place on the disk, which standard input has not.
fn is_saved(script: &Script) -> bool {
    Path::new(&script.identity).is_absolute()
}

pub struct Disk;

impl FileSystem for Disk {
    fn read(&self, path: &Path) -> Result<FileContents, ReadError> {
        // Opening a pipe or a device can block for ever, so the kind is asked for first.
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            let kind = match metadata.is_dir() {
                true => "a folder",
                false => "a device or a pipe",
            };
            return Err(ReadError::Unreadable(format!("it is {kind}, not a file")));
        }
        Ok(FileContents {
            name: path.display().to_string(),
            identity: fs::canonicalize(path)?.display().to_string(),
            bytes: read_bytes(File::open(path)?)?,
        })
    }

    /// Names the file by the path that the user would write, where that leads to it.
    fn read_import(
        &self,
        path: &str,
        importer: Option<&Script>,
    ) -> Result<FileContents, ReadError> {
        let Some(importer) = importer.filter(|importer| is_saved(importer)) else {
            return self.read(Path::new(path));
        };
        let beside = |file: &str| Path::new(file).with_file_name("").join(path);
        let mut file = self.read(&beside(&importer.identity))?;
        // The short spelling can lead elsewhere through a link, and must then not be shown.
        let short = normalised(&beside(&importer.name));
        if fs::canonicalize(&short).is_ok_and(|real| real.display().to_string() == file.identity) {
            file.name = short.display().to_string();
        }
        Ok(file)
    }
}

type ReadFile = dyn Fn(&Path) -> io::Result<Vec<u8>> + Send + Sync;

/// The files of the program that embeds the language. They have no links and no working folder.
pub struct SuppliedFiles(pub Box<ReadFile>);

impl FileSystem for SuppliedFiles {
    fn read(&self, path: &Path) -> Result<FileContents, ReadError> {
        Ok(FileContents {
            bytes: (self.0)(&normalised(path))?,
            name: self.identity(path),
            identity: self.identity(path),
        })
    }

    fn folder_of(&self, script: Option<&Script>) -> PathBuf {
        Path::new(script.map_or("", |script| &script.identity)).with_file_name("")
    }

    fn identity(&self, path: &Path) -> String {
        normalised(path).display().to_string()
    }
}

/// Reads one byte past the limit at most, which is enough for `decode` to refuse it.
pub fn read_bytes(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader
        .take(MAX_FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A path from the working folder, if it lies below that.
pub fn from_working_folder(path: &Path) -> String {
    let (here, path) = (fs::canonicalize(".").unwrap_or_default(), normalised(path));
    path.strip_prefix(here)
        .unwrap_or(&path)
        .display()
        .to_string()
}

/// Turns `a/./b/../c` into `a/c`.
pub fn normalised(path: &Path) -> PathBuf {
    let mut direct = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if direct.file_name().is_some() => {
                direct.pop();
            }
            _ => direct.push(part),
        }
    }
    direct
}
