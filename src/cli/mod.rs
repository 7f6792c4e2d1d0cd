//! The command line: files, the terminal and the REPL.

mod arguments;
mod console;
mod diff;
mod doc;
mod explain;
mod export;
mod files;
mod format;
mod library;
mod progress;
mod repl;
mod revision;
mod run;
mod terminal;
mod test;
mod watch;

use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::process::ExitCode;

use self::arguments::Command;
use self::console::Console;
use self::terminal::TerminalSession;
use crate::lsp;
use crate::results::Report;
use crate::session::Session;

/// The exit code. Of several, the highest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    CheckFailed = 1,
    Error = 2,
}

impl Status {
    fn of(report: &Report) -> Self {
        if report.has_errors() {
            Self::Error
        } else if report.checks().any(|(_, check)| !check.passed) {
            Self::CheckFailed
        } else {
            Self::Success
        }
    }
}

/// Runs the `fire` command with the arguments of this process.
pub fn main() -> ExitCode {
    let command = arguments::command();
    panic::set_hook(Box::new(report_bug));
    let session = command.session();
    let work = AssertUnwindSafe(|| session.install(|| execute(command, &session)));
    let status = match panic::catch_unwind(work) {
        Ok(Ok(status)) => status,
        Ok(Err(error)) => console::fail(&format!(
            "cannot start the threads; try a lower `--threads`: {error}"
        )),
        // The hook has reported the panic.
        Err(_) => Status::Error,
    };
    ExitCode::from(status as u8)
}

fn execute(command: Command, session: &Session) -> Status {
    let mut console = Console::default();
    let outcome = match command {
        Command::Run(options) => run::run(&options, session, &mut console),
        Command::Test { paths, junit, .. } => {
            test::test(&paths, junit.as_deref(), session, &mut console)
        }
        Command::Fmt { paths, check } => format::format(&paths, check, &mut console),
        Command::Diff {
            files, revision, ..
        } => diff::diff(&files, revision.as_deref(), session, &mut console),
        Command::New { folder } => library::new(&folder, &mut console),
        Command::Doc { subject } => doc::doc(subject.as_deref(), session, &mut console),
        Command::Lsp { stdio: _ } => serve_editor(session),
        Command::Completions { shell } => {
            console.print_verbatim(&arguments::completions(shell));
            Ok(Status::Success)
        }
        Command::Check { files, json } => run::check(&files, json, session, &mut console),
        Command::Explain { code } => explain::explain(code.as_deref(), &mut console),
        Command::Repl { file, .. } => repl::repl(file.as_deref(), session, &mut console),
    };
    let status = outcome.unwrap_or_else(|reason| console::fail(&reason));
    status.max(console.finish())
}

fn serve_editor(session: &Session) -> Result<Status, String> {
    match lsp::serve(TerminalSession::new(session, false).session) {
        Ok(lsp::Ending::Orderly) => Ok(Status::Success),
        // The protocol asks for the exit code 1.
        Ok(lsp::Ending::ExitWithoutShutdown) => Ok(Status::CheckFailed),
        Err(error) => Err(format!("the language server stopped: {error}")),
    }
}

fn report_bug(panic: &PanicHookInfo) {
    console::fail(&format!(
        "this is a bug in fire {}, not a fault of your script. Please report it with the script and this text: {panic}",
        env!("CARGO_PKG_VERSION"),
    ));
}
