//! The REPL: reads entries from a terminal or a pipe, and runs them in one session.

pub mod completion;
mod editor;
pub mod help;
mod pipe;

use std::borrow::Cow;
use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;

use rustyline::completion::unescape;

use super::arguments::Evaluation;
use super::console::{self, Console};
use super::host::SystemHost;
use super::{Status, files};
use crate::output::{diagnostic, text};
use crate::session::Session;
use crate::syntax::is_incomplete;

pub fn repl(
    file: Option<&Path>,
    evaluation: Evaluation,
    console: &mut Console,
) -> Result<Status, String> {
    let is_interactive = io::stdin().is_terminal();
    let machine = SystemHost::new(is_interactive);
    // Completion asks the session while a line is being edited.
    let session = RefCell::new(machine.session(evaluation.sampling, evaluation.overrides)?);
    let mut repl = Repl {
        session: &session,
        machine,
        console,
        is_interactive,
        worst: Status::Success,
        has_ended: false,
    };
    if is_interactive {
        let version = env!("CARGO_PKG_VERSION");
        repl.console.print(&format!(
            "fire {version}. Type :help for help, and :quit or Ctrl-D to leave.\n"
        ));
    }
    if let Some(path) = file {
        let status = repl.load(path, files::read_argument);
        repl.record(status);
    }
    if is_interactive {
        editor::converse(&mut repl)
            .map_err(|error| format!("cannot read from the terminal: {error}"))?;
        Ok(Status::Success)
    } else {
        pipe::converse(&mut repl).map_err(|reason| format!("cannot read the input: {reason}"))?;
        Ok(repl.worst)
    }
}

struct Repl<'a> {
    session: &'a RefCell<Session>,
    machine: Arc<SystemHost>,
    console: &'a mut Console,
    is_interactive: bool,
    worst: Status,
    has_ended: bool,
}

impl Repl<'_> {
    fn answer(&mut self, entry: &str) {
        let outcome = match command(entry) {
            Some((name, argument)) => self.obey(name, argument),
            None if entry.trim().is_empty() => return,
            None => Ok(self.evaluate(entry.trim_end())),
        };
        self.record(outcome);
    }

    fn record(&mut self, outcome: Result<Status, String>) {
        let mut status = outcome.unwrap_or_else(|reason| console::fail(&reason));
        if self.machine.take_interruption() && !self.is_interactive {
            self.has_ended = true;
            status = Status::Error;
        }
        self.worst = self.worst.max(status);
    }

    fn obey(&mut self, name: &str, argument: &str) -> Result<Status, String> {
        match (help::command_named(name)?, argument) {
            (":help", "") => self.console.print(&help::overview()),
            (":help", topic) => self
                .console
                .print(&help::topic(topic, &mut self.session.borrow_mut())?),
            (":load", "") => {
                return Err("`:load` needs a file, as in `:load office.fire`".to_owned());
            }
            (":load", path) => return self.load(Path::new(&*unquoted(path)), files::read_file),
            (":vars", "") => match self.session.borrow_mut().variables().as_slice() {
                [] => self.console.print("Nothing is declared yet.\n"),
                variables => self.console.print(&text::variables(variables)),
            },
            (":quit", "") => self.has_ended = true,
            (name, _) => return Err(format!("`{name}` takes nothing after it")),
        }
        Ok(Status::Success)
    }

    fn load(
        &mut self,
        path: &Path,
        read: fn(&Path) -> Result<files::Loaded, String>,
    ) -> Result<Status, String> {
        let script = read(path)
            .and_then(files::Loaded::script)
            .map_err(|reason| format!("cannot read `{}`: {reason}", path.display()))?;
        let mut session = self.session.borrow_mut();
        let report = self
            .machine
            .evaluate(|| session.run(script, &mut self.console.transcript()));
        self.console.conclude(&report, session.sources());
        Ok(Status::of(&report))
    }

    fn evaluate(&mut self, entry: &str) -> Status {
        let mut session = self.session.borrow_mut();
        let report = self
            .machine
            .evaluate(|| session.enter(entry, &mut self.console.transcript()));
        console::tell(&diagnostic::render(&report.diagnostics, session.sources()));
        Status::of(&report)
    }
}

/// The name and the argument of a command such as `:load office.fire`.
fn command(entry: &str) -> Option<(&str, &str)> {
    let entry = entry.trim();
    let (name, argument) = entry.split_once(char::is_whitespace).unwrap_or((entry, ""));
    name.starts_with(':').then_some((name, argument.trim()))
}

/// A file name as typed, with quotes or with the backslashes that completion puts before spaces.
fn unquoted(path: &str) -> Cow<'_, str> {
    match path.strip_prefix(['"', '\'']) {
        Some(quoted) => quoted.trim_end_matches(['"', '\'']).into(),
        None => unescape(path, cfg!(unix).then_some('\\')),
    }
}

fn needs_more(entry: &str) -> bool {
    command(entry).is_none() && is_incomplete(entry)
}
