//! The scripts that the command line names, which unlike imports may be pipes.

use std::fs::{self, File, FileType};
use std::io;
use std::path::Path;

use crate::session::files::{Disk, FileContents, FileSystem, ReadError, read_bytes};

const STANDARD_INPUT: &str = "<stdin>";

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdin")
}

/// The name under which a script appears in diagnostics.
pub fn name_of(path: &Path) -> String {
    if is_standard_input(path) {
        STANDARD_INPUT.to_owned()
    } else {
        path.display().to_string()
    }
}

pub fn read_argument(path: &Path) -> Result<FileContents, ReadError> {
    let bytes = if is_standard_input(path) {
        read_bytes(io::stdin())?
    } else if is_pipe(fs::metadata(path)?.file_type()) {
        read_bytes(File::open(path)?)?
    } else {
        return Disk.read(path);
    };
    Ok(FileContents {
        name: name_of(path),
        identity: STANDARD_INPUT.to_owned(),
        bytes,
    })
}

/// The words for the user, such as "there is no such file".
pub fn reason(error: io::Error) -> String {
    ReadError::from(error).to_string()
}

#[cfg(unix)]
fn is_pipe(kind: FileType) -> bool {
    std::os::unix::fs::FileTypeExt::is_fifo(&kind)
}

#[cfg(not(unix))]
fn is_pipe(_: FileType) -> bool {
    false
}
