//! Files as they were at a revision of a git repository.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{console, files};
use crate::session::files::{Disk, FileContents, FileSystem, MISSING, ReadError, normalised};

/// As on Linux. More can only be a circle.
const MAX_LINKS: usize = 40;
/// What git lists a symbolic link with.
const LINK_MODE: &str = "120000 ";

pub struct Revision {
    root: PathBuf,
    name: String,
    commit: String,
    /// The blob that holds the target of each symbolic link, by the link's full path.
    links: HashMap<PathBuf, String>,
}

fn git(folder: &Path, arguments: &[&str]) -> Result<Vec<u8>, String> {
    let output = Command::new("git")
        .arg("-C")
        .arg(folder)
        .args(arguments)
        .output()
        .map_err(|error| format!("cannot run git: {error}"))?;
    match output.status.success() {
        true => Ok(output.stdout),
        false => Err(String::from_utf8_lossy(&output.stderr)
            .trim()
            .trim_start_matches("fatal: ")
            .into()),
    }
}

/// The file itself need not be there any more, and if it is a link, it may have led elsewhere.
pub fn full_path(file: &Path) -> Result<PathBuf, String> {
    let unreadable = |error| format!("cannot read `{}`: {}", file.display(), files::reason(error));
    let file = std::path::absolute(file).map_err(unreadable)?;
    let real = |folder: &Path| {
        Some(
            fs::canonicalize(folder)
                .ok()?
                .join(file.strip_prefix(folder).ok()?),
        )
    };
    Ok(file
        .ancestors()
        .skip(1)
        .find_map(real)
        .unwrap_or(file.clone()))
}

impl Revision {
    /// A revision of the repository that holds a file.
    pub fn of(name: &str, file: &Path) -> Result<Revision, String> {
        let file = full_path(file)?;
        let folder = file.ancestors().skip(1).find(|folder| folder.is_dir());
        let line = |arguments: &[&str]| {
            git(folder.unwrap_or(&file), arguments).map(|output| {
                String::from_utf8_lossy(&output)
                    .trim_end_matches(['\r', '\n'])
                    .to_owned()
            })
        };
        let root =
            fs::canonicalize(line(&["rev-parse", "--show-toplevel"])?).map_err(files::reason)?;
        let commit = line(&[
            "rev-parse",
            "--verify",
            "--end-of-options",
            &format!("{name}^{{commit}}"),
        ])
        .map_err(|_| format!("git knows no revision `{name}`"))?;
        let listing = git(&root, &["ls-tree", "-r", "-z", &commit])?;
        let link = |entry: &str| {
            let (blob, path) = entry.strip_prefix(LINK_MODE)?.split_once('\t')?;
            Some((root.join(path), blob.trim_start_matches("blob ").to_owned()))
        };
        Ok(Revision {
            links: String::from_utf8_lossy(&listing)
                .split('\0')
                .filter_map(link)
                .collect(),
            root,
            name: name.into(),
            commit,
        })
    }

    /// Where a full path led at this revision.
    fn resolved(&self, path: &Path) -> Result<PathBuf, String> {
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            let mut parts = path.components();
            let mut direct = PathBuf::new();
            let link = parts.find_map(|part| {
                direct = normalised(&direct.join(part));
                self.links.get(&direct)
            });
            let Some(blob) = link else {
                return Ok(direct);
            };
            let target = git(&self.root, &["cat-file", "blob", blob])?;
            path = direct
                .with_file_name("")
                .join(&*String::from_utf8_lossy(&target))
                .components()
                .chain(parts)
                .collect();
        }
        Err(format!("its links go in a circle at {}", self.name))
    }
}

impl FileSystem for Revision {
    /// The path is a full one.
    fn read(&self, path: &Path) -> Result<FileContents, ReadError> {
        let path = self.resolved(path).map_err(ReadError::Unreadable)?;
        let Ok(inner) = path.strip_prefix(&self.root) else {
            let file = Disk.read(&path)?;
            console::tell(&format!(
                "note: `{}` is outside the repository, so both sides use it as it is now\n",
                file.name
            ));
            return Ok(file);
        };
        let inner = inner.to_string_lossy().replace('\\', "/");
        let bytes = git(
            &self.root,
            &["cat-file", "blob", &format!("{}:{inner}", self.commit)],
        )
        .map_err(|_| ReadError::Missing(format!("{MISSING} at {}", self.name)))?;
        Ok(FileContents {
            name: format!("{}:{inner}", self.name),
            identity: path.display().to_string(),
            bytes,
        })
    }
}
