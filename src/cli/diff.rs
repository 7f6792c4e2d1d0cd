//! `fire diff`.

use std::path::{Path, PathBuf};

use super::console::{self, Console};
use super::revision::{self, Revision};
use super::terminal::TerminalSession;
use super::{Status, files, library};
use crate::output::difference;
use crate::output::style::{STRONG, clean, paint};
use crate::results::schema::{JsonRun, UnreadableRun, recover_standard_errors};
use crate::session::Session;
use crate::session::files::{FileContents, FileSystem, MISSING, ReadError};

pub fn diff(
    paths: &[PathBuf],
    revision: Option<&str>,
    session: &Session,
    console: &mut Console,
) -> Result<Status, String> {
    let terminal = TerminalSession::new(session, false);
    let current = |path: &Path| {
        results(
            path,
            files::read_argument(path),
            &terminal.session,
            &terminal,
        )
    };
    let (old, new, name) = match (paths, revision) {
        ([old, new], None) => {
            let old = current(old)?;
            return Ok(show(&old, &current(new)?, console));
        }
        ([old @ new] | [old, new], Some(name)) => (old, new, name),
        _ => return Err("write `fire diff OLD NEW` or `fire diff --rev REVISION PATH`".into()),
    };
    let compare = |old: &Path, new: &Path, console: &mut Console| {
        let (revision, old) = (Revision::of(name, new)?, revision::full_path(old)?);
        let file = revision.read(&old);
        if let Err(ReadError::Missing(_)) = file {
            return Ok(None);
        }
        let session = terminal.session.clone().file_system(revision);
        let old = results(&old, file, &session, &terminal)
            .map_err(|reason| format!("at {name}: {reason}"));
        Ok::<_, String>(Some(show(&old?, &current(new)?, console)))
    };
    if !new.is_dir() {
        let missing = || {
            format!(
                "{MISSING} as `{}` at {name}; after a rename, give its old name first",
                old.display()
            )
        };
        return compare(old, new, console)?.ok_or_else(missing);
    }
    let mut status = Status::Success;
    let scripts = library::scripts(std::slice::from_ref(new))?;
    // A revision that git does not know is one error, and not one for each script.
    Revision::of(name, &scripts[0])?;
    for script in scripts {
        console.print(&format!(
            "{}\n\n",
            paint(STRONG, format!("== {}", clean(&files::name_of(&script))))
        ));
        let earlier = old.join(script.strip_prefix(new).unwrap_or(&script));
        match compare(&earlier, &script, console) {
            Ok(None) => console.print(&format!("It is new since {name}.\n")),
            Ok(Some(own)) => status = status.max(own),
            Err(reason) => status = console::fail(&reason),
        }
        console.print("\n");
    }
    Ok(status)
}

fn show(old: &JsonRun, new: &JsonRun, console: &mut Console) -> Status {
    let difference = difference::between(old, new);
    console.print(&difference.text);
    if difference.has_new_failure {
        Status::CheckFailed
    } else {
        Status::Success
    }
}

/// The JSON that a file holds, or that it gives as a script.
fn results(
    path: &Path,
    file: Result<FileContents, ReadError>,
    session: &Session,
    terminal: &TerminalSession,
) -> Result<JsonRun, String> {
    let name = files::name_of(path);
    let unreadable = |reason| format!("cannot read `{name}`: {reason}");
    let file = file.map_err(unreadable)?;
    let script = file.script().map_err(unreadable)?;
    let is_saved = script.text.trim_start().starts_with('{')
        || path.extension().is_some_and(|ending| ending == "json");
    let text = if is_saved {
        script.text
    } else {
        let mut workspace = session.workspace();
        let attempt = workspace.attempt(&name, Ok(file), |workspace, script| {
            terminal.interruptible(|| workspace.run(script, &mut |_, _| {}))
        });
        if attempt.report.has_errors() {
            console::diagnose(&attempt.report.diagnostics, attempt.sources(&workspace));
        }
        attempt.json(&mut workspace)
    };
    let foreign = format!("`{name}` is not the output of `fire run --json`");
    let mut run = JsonRun::read(&text).map_err(|reason| match reason {
        UnreadableRun::NotJson(error) => format!("`{name}` is not JSON: {error}"),
        UnreadableRun::LaterFormat => format!("`{name}` is from a later version of fire"),
        UnreadableRun::NoFormat => foreign.clone(),
        UnreadableRun::Damaged(error) => format!("{foreign}: {}", clean(&error.to_string())),
    })?;
    if run.has_errors() {
        return Err(format!(
            "`{name}` has errors, so there is nothing to compare"
        ));
    }
    if run.seed.is_none() {
        return Err(foreign);
    }
    recover_standard_errors(&mut run);
    Ok(run)
}
