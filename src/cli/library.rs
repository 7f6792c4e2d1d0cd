//! Finding the scripts of a library, and `fire new`.

use std::fs;
use std::path::{Path, PathBuf};

use super::console::Console;
use super::{Status, export, files};
use crate::session::files::normalised;
use crate::session::manifest::MANIFEST;

const TEMPLATE: [(&str, &str); 3] = [
    (MANIFEST, include_str!("../../examples/library/fire.toml")),
    (
        "lib/office.fire",
        include_str!("../../examples/library/lib/office.fire"),
    ),
    (
        "studies/beam.fire",
        include_str!("../../examples/library/studies/beam.fire"),
    ),
];

/// The files named, and the scripts below the folders named. Hidden and linked folders are left out.
pub fn scripts(paths: &[PathBuf]) -> Result<Vec<PathBuf>, String> {
    fn walk(folder: &Path, found: &mut Vec<PathBuf>) -> std::io::Result<()> {
        let mut entries = fs::read_dir(folder)?.collect::<Result<Vec<_>, _>>()?;
        entries.sort_by_key(fs::DirEntry::file_name);
        for entry in entries
            .iter()
            .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
        {
            let path = entry.path();
            if entry.file_type()?.is_dir() {
                walk(&path, found)?;
            } else if path
                .extension()
                .is_some_and(|ending| ending.eq_ignore_ascii_case("fire"))
            {
                found.push(path.strip_prefix(".").unwrap_or(&path).into());
            }
        }
        Ok(())
    }
    let mut found = Vec::new();
    for path in paths {
        let count = found.len();
        match path.is_dir() {
            true => walk(path, &mut found).map_err(|error| {
                format!(
                    "cannot read all of `{}`: {}",
                    path.display(),
                    files::reason(error)
                )
            })?,
            false => found.push(path.clone()),
        }
        if found.len() == count {
            return Err(format!(
                "there is no `.fire` script in `{}`",
                path.display()
            ));
        }
    }
    let mut seen = std::collections::HashSet::new();
    found.retain(|path| seen.insert(normalised(path)));
    Ok(found)
}

pub fn new(folder: &Path, console: &mut Console) -> Result<Status, String> {
    if let Some((name, _)) = TEMPLATE
        .iter()
        .find(|(name, _)| folder.join(name).symlink_metadata().is_ok())
    {
        return Err(format!(
            "`{}` is there already, so nothing was written",
            folder.join(name).display()
        ));
    }
    for (name, text) in TEMPLATE {
        let path = folder.join(name);
        fs::create_dir_all(path.with_file_name(""))
            .map_err(|error| format!("cannot make `{}`: {error}", folder.display()))?;
        export::replace(&path, text.as_bytes())?;
    }
    let study = folder.join(TEMPLATE[2].0);
    let typed = |path: &Path| match path.display().to_string() {
        path if path.contains(' ') => format!("\"{path}\""),
        path => path,
    };
    console.print(&format!(
        "Started a library. Try `fire run {}` and `fire test {}`.\n",
        typed(&study),
        typed(folder)
    ));
    Ok(Status::Success)
}
