//! `fire test`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::console::{self, Console};
use super::terminal::TerminalSession;
use super::{Status, export, files, library};
use crate::diagnostic::Sources;
use crate::output::diagnostic::in_one_line;
use crate::output::junit;
use crate::output::layout::{counted, paragraph};
use crate::output::style::{BAD, GOOD, clean, paint};
use crate::output::text::Transcript;
use crate::results::Report;
use crate::session::{Script, Session, Workspace};
use crate::syntax;

/// Of one script. `fire run` shows them all.
const MAX_WARNINGS: usize = 5;

pub fn test(
    paths: &[PathBuf],
    junit_file: Option<&Path>,
    session: &Session,
    console: &mut Console,
) -> Result<Status, String> {
    if junit_file.is_some_and(files::is_standard_input) {
        return Err("`--junit` needs the name of a file".into());
    }
    let terminal = TerminalSession::new(session, false);
    let mut inputs = Vec::new();
    let (mut suites, mut statuses, mut checks, mut failed) = (Vec::new(), Vec::new(), 0, 0);
    for path in library::scripts(paths)? {
        let (start, mut workspace) = (Instant::now(), terminal.session.workspace());
        let attempt = terminal.attempt(&path, &mut workspace, run_with_examples);
        inputs.extend(export::identities(workspace.inputs()));
        if terminal.take_interruption() {
            return Err("interrupted".into());
        }
        let name = files::name_of(&path);
        let (report, sources) = (&attempt.report, attempt.sources(&workspace));
        show(&name, report, sources, console);
        suites.push(junit::suite(
            &name,
            report,
            sources,
            start.elapsed().as_secs_f64(),
        ));
        statuses.push(Status::of(report));
        checks += report.checks().count();
        failed += report.checks().filter(|(_, check)| !check.passed).count();
    }
    let broken = statuses
        .iter()
        .filter(|&&status| status == Status::Error)
        .count();
    console.print(&format!(
        "\n{}, {broken} with errors; {}, {} passed, {failed} failed\n",
        counted(statuses.len() as u64, "script"),
        counted(checks as u64, "check"),
        checks - failed
    ));
    if let Some(path) = junit_file {
        export::refuse_input(path, &inputs)?;
        export::replace(path, junit::document(&suites).as_bytes())?;
    }
    Ok(statuses.into_iter().max().unwrap_or(Status::Success))
}

/// The examples in the script's doc comments go on from it, and so see its names.
fn run_with_examples(workspace: &mut Workspace, script: Script) -> Report {
    let mut report = workspace.interpreter.test(script.clone());
    let examples = if report.has_errors() {
        Vec::new()
    } else {
        syntax::examples(&script.text)
    };
    // A script that asks nothing is a module, whose variables are for others to use.
    if report.items.is_empty() {
        report
            .diagnostics
            .retain(|each| each.code != "unused-variable");
    }
    for text in examples {
        let example = workspace.run(
            Script {
                text,
                name: script.name.clone(),
                // An example is not the file, and so may import it.
                identity: format!("{} example", script.identity),
            },
            &mut |_, _| {},
        );
        report.items.extend(example.items);
        report.diagnostics.extend(example.diagnostics);
    }
    report
}

fn show(name: &str, report: &Report, sources: &Sources, console: &mut Console) {
    let status = Status::of(report);
    let mark = match status {
        Status::Success => paint(GOOD, "ok    "),
        Status::CheckFailed => paint(BAD, "FAILED"),
        Status::Error => paint(BAD, "ERROR "),
    };
    let warnings = || report.diagnostics.iter().filter(|each| !each.is_error());
    let mut counts = vec![counted(report.checks().count() as u64, "check")];
    counts.extend(
        warnings()
            .next()
            .map(|_| counted(warnings().count() as u64, "warning")),
    );
    let mut lines = vec![format!("{mark}  {} ({})", clean(name), counts.join(", "))];
    for (item, _) in report.checks().filter(|(_, check)| !check.passed) {
        let text = Transcript::default().item(item, sources);
        lines.extend(text.lines().map(|line| format!("  {line}")));
    }
    for warning in warnings()
        .take(MAX_WARNINGS)
        .filter(|_| status != Status::Error)
    {
        lines.extend(paragraph(
            "  warning: ",
            &clean(&in_one_line(warning, sources)),
        ));
    }
    console.print(&(lines.join("\n") + "\n"));
    if status == Status::Error {
        console::diagnose(&report.diagnostics, sources);
    }
}
