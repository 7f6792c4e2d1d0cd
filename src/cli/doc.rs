//! `fire doc`.

use std::path::{Path, PathBuf};

use super::console::{self, Console};
use super::terminal::TerminalSession;
use super::{Status, files, library};
use crate::ide;
use crate::ide::inspect::help_on;
use crate::ide::reference::{declare, script_chapter, standard_chapters};
use crate::output::style::clean;
use crate::output::{reference, text};
use crate::session::Session;
use crate::session::files::{Disk, FileSystem, from_working_folder};
use crate::session::manifest::Library;

pub fn doc(
    subject: Option<&str>,
    session: &Session,
    console: &mut Console,
) -> Result<Status, String> {
    let session = TerminalSession::new(session, false).session;
    let page = match subject {
        None => reference::page(
            "The standard library",
            &standard_chapters(&mut session.workspace().interpreter),
        ),
        Some(path) if path.ends_with(".fire") || path.contains(['/', '\\']) => {
            return library_page(path, &session, console);
        }
        Some(name) => {
            let standard = ide::help::topic(name, &mut session.workspace().interpreter);
            if standard.is_err() && Path::new(name).is_dir() {
                return library_page(name, &session, console);
            }
            let own = own_meanings(name, &session);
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
fn own_meanings(name: &str, session: &Session) -> Vec<String> {
    let library = Library::around(&std::env::current_dir().unwrap_or_default(), |manifest| {
        Disk.read(manifest)
    });
    let folders = library.into_iter().flatten().flat_map(|library| {
        let others = library.dependencies.into_iter().map(|(_, folder)| folder);
        std::iter::once(library.root).chain(others)
    });
    let meaning = |file: PathBuf| {
        let prefix = format!("{}.", file.file_stem()?.to_str()?);
        let path = name.strip_prefix(&prefix).unwrap_or(name);
        let first = path.split('.').next()?;
        let script = files::read_argument(&file)
            .and_then(|file| file.script())
            .ok()
            .filter(|script| script.text.contains(first))?;
        let mut interpreter = session.workspace().interpreter;
        declare(&mut interpreter, script);
        // What it only imports is explained where it is declared.
        script_chapter(&mut interpreter, String::new())
            .entries
            .iter()
            .find(|entry| entry.name == first)?;
        let help = text::help(&help_on(&mut interpreter, path)?);
        Some(format!(
            "In {}:\n{help}",
            clean(&from_working_folder(&file))
        ))
    };
    folders
        .flat_map(|folder| library::scripts(&[folder]).unwrap_or_default())
        .filter_map(meaning)
        .collect()
}

fn library_page(path: &str, session: &Session, console: &mut Console) -> Result<Status, String> {
    let mut chapters = Vec::new();
    for file in library::scripts(&[PathBuf::from(path)])? {
        let name = files::name_of(&file);
        let script = files::read_argument(&file)
            .and_then(|file| file.script())
            .map_err(|reason| format!("cannot read `{name}`: {reason}"))?;
        let mut interpreter = session.workspace().interpreter;
        let report = declare(&mut interpreter, script);
        if report.has_errors() {
            console::diagnose(&report.diagnostics, interpreter.sources());
            return Ok(Status::Error);
        }
        chapters.push(script_chapter(&mut interpreter, name));
    }
    let full_path = std::fs::canonicalize(path).unwrap_or_default();
    let title = full_path
        .file_name()
        .map_or(path.into(), |name| name.to_string_lossy());
    console.print(&reference::page(&title, &chapters));
    Ok(Status::Success)
}
