//! `fire doc`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::console::{self, Console};
use super::host::SystemHost;
use super::library::Library;
use super::{Status, files, library, repl};
use crate::output::style::clean;
use crate::output::{reference, text};

pub fn doc(subject: Option<&str>, console: &mut Console) -> Result<Status, String> {
    let machine = SystemHost::new(false);
    let page = match subject {
        None => reference::page(
            "The standard library",
            &machine.checker().standard_chapters(),
        ),
        Some(path) if path.ends_with(".fire") || path.contains(['/', '\\']) => {
            return library_page(path, &machine, console);
        }
        Some(name) => {
            let standard = repl::help::topic(name, &mut machine.checker());
            if standard.is_err() && Path::new(name).is_dir() {
                return library_page(name, &machine, console);
            }
            let own = own_meanings(name, &machine);
            match standard {
                Err(reason) if own.is_empty() => return Err(reason),
                standard => standard
                    .into_iter()
                    .chain(own)
                    .collect::<Vec<_>>()
                    .join("\n"),
            }
        }
    };
    console.print(&page);
    Ok(Status::Success)
}

/// What a name, or `file.name`, means in the library around the working folder.
fn own_meanings(name: &str, machine: &Arc<SystemHost>) -> Vec<String> {
    let library = library::around(
        &std::env::current_dir().unwrap_or_default(),
        files::read_file,
    );
    let folders = library.into_iter().flatten().flat_map(Library::folders);
    let meaning = |file: PathBuf| {
        let prefix = format!("{}.", file.file_stem()?.to_str()?);
        let path = name.strip_prefix(&prefix).unwrap_or(name);
        let first = path.split('.').next()?;
        let script = machine
            .read_script(&file)
            .ok()
            .filter(|script| script.text.contains(first))?;
        let mut session = machine.checker();
        session.examine(script);
        // What it only imports is explained where it is declared.
        session
            .chapter(String::new())
            .entries
            .iter()
            .find(|entry| entry.name == first)?;
        let help = text::help(&session.help(path)?);
        Some(format!(
            "In {}:\n{help}",
            clean(&files::from_working_folder(&file))
        ))
    };
    folders
        .flat_map(|folder| library::scripts(&[folder]).unwrap_or_default())
        .filter_map(meaning)
        .collect()
}

fn library_page(
    path: &str,
    machine: &Arc<SystemHost>,
    console: &mut Console,
) -> Result<Status, String> {
    let mut chapters = Vec::new();
    for file in library::scripts(&[PathBuf::from(path)])? {
        let name = files::name_of(&file);
        let script = machine
            .read_script(&file)
            .map_err(|reason| format!("cannot read `{name}`: {reason}"))?;
        let mut session = machine.checker();
        let report = session.examine(script);
        if report.has_errors() {
            console::diagnose(&report.diagnostics, session.sources());
            return Ok(Status::Error);
        }
        chapters.push(session.chapter(name));
    }
    let full_path = std::fs::canonicalize(path).unwrap_or_default();
    let title = full_path
        .file_name()
        .map_or(path.into(), |name| name.to_string_lossy());
    console.print(&reference::page(&title, &chapters));
    Ok(Status::Success)
}
