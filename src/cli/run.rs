//! `fire run` and `fire check`.

use std::path::PathBuf;
use std::time::SystemTime;

use super::arguments::Run;
use super::console::{self, Console};
use super::terminal::TerminalSession;
use super::{Status, export, files, library, watch};
use crate::output::json::JsonWriter;
use crate::output::layout::counted;
use crate::session::{Session, Workspace};

pub fn run(options: &Run, session: &Session, console: &mut Console) -> Result<Status, String> {
    let terminal = TerminalSession::new(session, false);
    if !options.watch {
        return run_once(
            options,
            &terminal,
            &mut terminal.session.workspace(),
            console,
        );
    }
    if !options.file.is_file() {
        return Err(format!(
            "`{}` is not a file that can be watched",
            files::name_of(&options.file)
        ));
    }
    loop {
        let (start, mut workspace) = (SystemTime::now(), terminal.session.workspace());
        let outcome = run_once(options, &terminal, &mut workspace, console);
        let status = outcome.unwrap_or_else(|reason| console::fail(&reason));
        if terminal.take_interruption() {
            return Ok(status);
        }
        console::tell("\nWaiting for a change. Ctrl-C stops.\n\n");
        let mut paths = workspace.searched_paths();
        drop(workspace);
        paths.push(options.file.clone());
        watch::wait_for_change(&paths, start);
    }
}

fn run_once(
    options: &Run,
    terminal: &TerminalSession,
    workspace: &mut Workspace,
    console: &mut Console,
) -> Result<Status, String> {
    let attempt = terminal.attempt(
        &options.file,
        workspace,
        |workspace, script| match options.json {
            true => workspace.run(script, &mut |_, _| {}),
            false => workspace.run(script, &mut console.transcript()),
        },
    );
    match options.json {
        true => console.print(&attempt.json(workspace)),
        false => console.conclude(&attempt.report, attempt.sources(workspace)),
    }
    let status = Status::of(&attempt.report);
    match status {
        _ if !export::is_wanted(&options.exports) => {}
        Status::Error => console::tell("No file was written, because the script has errors.\n"),
        _ => export::write(&options.exports, &attempt.report, workspace)?,
    }
    Ok(status)
}

pub fn check(
    paths: &[PathBuf],
    json: bool,
    session: &Session,
    console: &mut Console,
) -> Result<Status, String> {
    let paths = library::scripts(paths)?;
    let terminal = TerminalSession::new(session, false);
    let mut document = JsonWriter::default();
    let mut faulty = 0;
    for path in &paths {
        let mut workspace = terminal.session.workspace();
        let attempt = terminal.attempt(path, &mut workspace, Workspace::check);
        let (report, sources) = (&attempt.report, attempt.sources(&workspace));
        if json {
            document.add_diagnostics(&report.diagnostics, sources);
        } else {
            console::diagnose(&report.diagnostics, sources);
        }
        if terminal.take_interruption() {
            faulty = paths.len();
            console::fail("interrupted");
            break;
        }
        faulty += usize::from(report.has_errors());
    }
    let files = counted(paths.len() as u64, "file");
    match faulty {
        _ if json => console.print(&document.finish()),
        0 => console.print(&format!(
            "No errors in {files}. Analyses and checks were not run.\n"
        )),
        _ if paths.len() > 1 => console::tell(&format!("{faulty} of {files} did not pass.\n")),
        _ => {}
    }
    Ok(if faulty == 0 {
        Status::Success
    } else {
        Status::Error
    })
}
