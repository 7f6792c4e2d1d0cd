//! `fire diff`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::arguments::Sampling;
use super::console::{self, Console};
use super::host::SystemHost;
use super::revision::{self, Revision};
use super::{Status, files, library, run};
use crate::output::difference;
use crate::output::style::{STRONG, clean, paint};
use crate::results::schema::{JsonRun, UnreadableRun, recover_standard_errors};

pub fn diff(
    paths: &[PathBuf],
    revision: Option<&str>,
    sampling: Sampling,
    console: &mut Console,
) -> Result<Status, String> {
    let machine = SystemHost::new(false);
    let (old, new, name) = match (paths, revision) {
        ([old, new], None) => {
            let old = results(old, &machine, sampling)?;
            return Ok(show(&old, &results(new, &machine, sampling)?, console));
        }
        ([old @ new] | [old, new], Some(name)) => (old, new, name),
        _ => return Err("write `fire diff OLD NEW` or `fire diff --rev REVISION PATH`".into()),
    };
    let compare = |old: &Path, new: &Path, console: &mut Console| {
        let (revision, old) = (Revision::of(name, new)?, revision::full_path(old)?);
        if revision
            .read(&old)
            .is_err_and(|reason| reason.starts_with(files::MISSING))
        {
            return Ok(None);
        }
        machine.read_from(Some(revision));
        let old =
            results(&old, &machine, sampling).map_err(|reason| format!("at {name}: {reason}"));
        machine.read_from(None);
        Ok::<_, String>(Some(show(
            &old?,
            &results(new, &machine, sampling)?,
            console,
        )))
    };
    if !new.is_dir() {
        let missing = || {
            format!(
                "{} as `{}` at {name}; after a rename, give its old name first",
                files::MISSING,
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
fn results(path: &Path, machine: &Arc<SystemHost>, sampling: Sampling) -> Result<JsonRun, String> {
    let name = files::name_of(path);
    machine.take_inputs();
    let script = machine
        .read_script(path)
        .map_err(|reason| format!("cannot read `{name}`: {reason}"))?;
    let is_saved = script.text.trim_start().starts_with('{')
        || path.extension().is_some_and(|ending| ending == "json");
    let text = if is_saved {
        script.text
    } else {
        let mut session = machine.session(sampling, Vec::new())?;
        let report = machine.evaluate(|| session.run(script, &mut |_, _| {}));
        if report.has_errors() {
            console::diagnose(&report.diagnostics, session.sources());
        }
        run::as_json(&report, &mut session, &machine.take_inputs())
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
