//! `fire run` and `fire check`.

use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::arguments::Run;
use super::console::{self, Console};
use super::host::{Input, SystemHost};
use super::{Status, files, library, watch};
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::eval::Script;
use crate::output::json::JsonWriter;
use crate::output::layout::counted;
use crate::results::Report;
use crate::session::Session;

pub fn run(options: &Run, console: &mut Console) -> Result<Status, String> {
    let machine = SystemHost::new(false);
    if !options.watch {
        return run_once(options, &machine, console);
    }
    if !options.file.is_file() {
        return Err(format!(
            "`{}` is not a file that can be watched",
            files::name_of(&options.file)
        ));
    }
    loop {
        let start = SystemTime::now();
        let outcome = run_once(options, &machine, console);
        let status = outcome.unwrap_or_else(|reason| console::fail(&reason));
        if machine.take_interruption() {
            return Ok(status);
        }
        console::tell("\nWaiting for a change. Ctrl-C stops.\n\n");
        let mut paths = machine.take_sought();
        paths.push(options.file.clone());
        watch::wait_for_change(&paths, start);
    }
}

fn run_once(
    options: &Run,
    machine: &Arc<SystemHost>,
    console: &mut Console,
) -> Result<Status, String> {
    let Run {
        file,
        json,
        evaluation,
        exports,
        ..
    } = options;
    let mut session = machine.session(evaluation.sampling, evaluation.overrides.clone())?;
    let outcome = attempt(file, machine, |script| match json {
        true => session.run(script, &mut |_, _| {}),
        false => session.run(script, &mut console.transcript()),
    });
    let inputs = machine.take_inputs();
    match &outcome {
        Outcome::Evaluated(report) if *json => {
            console.print(&as_json(report, &mut session, &inputs))
        }
        Outcome::Aborted(report, sources) if *json => {
            let mut document = JsonWriter::default();
            document.add_diagnostics(&report.diagnostics, sources);
            console.print(&document.finish());
        }
        _ => {
            let (report, sources) = outcome.parts(&session);
            console.conclude(report, sources);
        }
    }
    let status = Status::of(outcome.parts(&session).0);
    match &outcome {
        _ if exports.is_empty() => {}
        Outcome::Evaluated(report) if status != Status::Error => {
            let dossier = session.dossier(true);
            exports.write(
                report,
                &dossier,
                &inputs,
                &evaluation.overrides,
                session.sources(),
            )?;
        }
        _ => console::tell("No file was written, because the script has errors.\n"),
    }
    Ok(status)
}

pub fn as_json(report: &Report, session: &mut Session, inputs: &[Input]) -> String {
    let mut document = JsonWriter::default();
    document.add_results(report, session.sources());
    document.add_diagnostics(&report.diagnostics, session.sources());
    if !report.has_errors() {
        let data = inputs
            .iter()
            .skip(1)
            .filter(|input| !input.name.ends_with(".fire") && !input.name.ends_with(".toml"));
        let hashed = data.map(|input| {
            let name = Path::new(&input.identity).file_name().unwrap_or_default();
            (
                format!("file {}", name.to_string_lossy()),
                format!("SHA-256 {:.16}", input.digest),
            )
        });
        document.add_context(session.dossier(false), hashed, session.sources());
    }
    document.finish()
}

pub fn check(paths: &[PathBuf], json: bool, console: &mut Console) -> Result<Status, String> {
    let paths = library::scripts(paths)?;
    let machine = SystemHost::new(false);
    let mut document = JsonWriter::default();
    let mut faulty = 0;
    for path in &paths {
        let mut session = machine.checker();
        let outcome = attempt(path, &machine, |script| session.check(script));
        let (report, sources) = outcome.parts(&session);
        if json {
            document.add_diagnostics(&report.diagnostics, sources);
        } else {
            console::diagnose(&report.diagnostics, sources);
        }
        if machine.take_interruption() {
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

pub enum Outcome {
    Evaluated(Report),
    /// The evaluator has no report, so this one points into sources of its own.
    Aborted(Report, Sources),
}

impl Outcome {
    fn aborted(path: &Path, diagnostic: impl FnOnce(Span) -> Diagnostic) -> Self {
        let mut sources = Sources::default();
        let span = Span::new(sources.add(files::name_of(path), ""), 0..0);
        Self::Aborted(
            Report {
                diagnostics: vec![diagnostic(span)],
                ..Report::default()
            },
            sources,
        )
    }

    pub fn parts<'a>(&'a self, session: &'a Session) -> (&'a Report, &'a Sources) {
        match self {
            Self::Evaluated(report) => (report, session.sources()),
            Self::Aborted(report, sources) => (report, sources),
        }
    }
}

/// Reads and evaluates a script. Whatever goes wrong ends in a report, so that JSON is still JSON.
pub fn attempt(
    path: &Path,
    machine: &SystemHost,
    evaluate: impl FnOnce(Script) -> Report,
) -> Outcome {
    let script = match machine.read_script(path) {
        Ok(script) => script,
        Err(reason) => {
            let message = format!("cannot read `{}`: {reason}", files::name_of(path));
            return Outcome::aborted(path, |span| {
                Diagnostic::error("unreadable-script", span, message)
            });
        }
    };
    match machine.evaluate(|| panic::catch_unwind(AssertUnwindSafe(|| evaluate(script)))) {
        Ok(report) => Outcome::Evaluated(report),
        Err(_) => Outcome::aborted(path, |span| {
            Diagnostic::error("internal-error", span, "a bug in fire stopped this script")
        }),
    }
}
