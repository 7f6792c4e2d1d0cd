//! The REPL: reads entries from a terminal or a pipe, and runs them in one workspace.

mod editor;
mod pipe;

use std::borrow::Cow;
use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use rustyline::completion::unescape;

use super::console::{self, Console};
use super::terminal::TerminalSession;
use super::{Status, files};
use crate::ide::inspect::declared_names;
use crate::ide::{commands, help};
use crate::output::layout::{Align, indent, table};
use crate::output::style::{STRONG, paint};
use crate::output::{diagnostic, text};
use crate::session::files::{Disk, FileContents, FileSystem, ReadError};
use crate::session::{Session, Workspace};
use crate::syntax::is_incomplete;

pub fn repl(
    file: Option<&Path>,
    session: &Session,
    console: &mut Console,
) -> Result<Status, String> {
    let is_interactive = io::stdin().is_terminal();
    let terminal = TerminalSession::new(session, is_interactive);
    // Completion asks the workspace while a line is being edited.
    let workspace = RefCell::new(terminal.session.workspace());
    let mut repl = Repl {
        workspace: &workspace,
        terminal,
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
        let status = repl.load(path, files::read_argument(path));
        repl.record(status);
    }
    if is_interactive {
        editor::read_entries(&mut repl)
            .map_err(|error| format!("cannot read from the terminal: {error}"))?;
        Ok(Status::Success)
    } else {
        pipe::read_entries(&mut repl)
            .map_err(|reason| format!("cannot read the input: {reason}"))?;
        Ok(repl.worst)
    }
}

struct Repl<'a> {
    workspace: &'a RefCell<Workspace>,
    terminal: TerminalSession,
    console: &'a mut Console,
    is_interactive: bool,
    worst: Status,
    has_ended: bool,
}

impl Repl<'_> {
    fn answer(&mut self, entry: &str) {
        let outcome = match commands::split(entry) {
            Some((name, argument)) => self.run_command(name, argument),
            None if entry.trim().is_empty() => return,
            None => Ok(self.evaluate(entry.trim_end())),
        };
        self.record(outcome);
    }

    fn record(&mut self, outcome: Result<Status, String>) {
        let mut status = outcome.unwrap_or_else(|reason| console::fail(&reason));
        if self.terminal.take_interruption() && !self.is_interactive {
            self.has_ended = true;
            status = Status::Error;
        }
        self.worst = self.worst.max(status);
    }

    fn run_command(&mut self, name: &str, argument: &str) -> Result<Status, String> {
        match (commands::named(name)?, argument) {
            (":help", "") => self.console.print(&overview()),
            (":help", topic) => self.console.print(&help::topic(
                topic,
                &mut self.workspace.borrow_mut().interpreter,
            )?),
            (":load", "") => {
                return Err("`:load` needs a file, as in `:load office.fire`".to_owned());
            }
            (":load", path) => {
                let path = PathBuf::from(&*unquoted(path));
                return self.load(&path, Disk.read(&path));
            }
            (":vars", "") => {
                match declared_names(&mut self.workspace.borrow_mut().interpreter).as_slice() {
                    [] => self.console.print("Nothing is declared yet.\n"),
                    variables => self.console.print(&text::variables(variables)),
                }
            }
            (":quit", "") => self.has_ended = true,
            (name, _) => return Err(format!("`{name}` takes nothing after it")),
        }
        Ok(Status::Success)
    }

    fn load(
        &mut self,
        path: &Path,
        file: Result<FileContents, ReadError>,
    ) -> Result<Status, String> {
        let script = file
            .and_then(|file| file.script())
            .map_err(|reason| format!("cannot read `{}`: {reason}", path.display()))?;
        let mut workspace = self.workspace.borrow_mut();
        let report = self
            .terminal
            .interruptible(|| workspace.run(script, &mut self.console.transcript()));
        self.console.conclude(&report, workspace.sources());
        Ok(Status::of(&report))
    }

    fn evaluate(&mut self, entry: &str) -> Status {
        let mut workspace = self.workspace.borrow_mut();
        let report = self.terminal.interruptible(|| {
            workspace
                .interpreter
                .enter(entry, &mut self.console.transcript())
        });
        console::tell(&diagnostic::render(
            &report.diagnostics,
            workspace.sources(),
        ));
        Status::of(&report)
    }
}

/// What `:help` shows.
fn overview() -> String {
    let row = |(name, argument, effect): (&str, &str, &str)| {
        vec![
            format!("{} {argument}", paint(STRONG, name)),
            effect.to_owned(),
        ]
    };
    let rows = indent(table(&[("", Align::Left); 2], &commands::COMMANDS.map(row))).join("\n");
    format!(
        "Type a declaration, or an expression to see its value. A name may be declared again.\n\
         An entry goes on while a bracket is open or a line ends in an operator.\n\n\
         {rows}\n\n\
         Tab completes names, fields and units. Ctrl-C clears the line or stops an analysis.\n"
    )
}

/// A file name as typed, with quotes or with the backslashes that completion puts before spaces.
fn unquoted(path: &str) -> Cow<'_, str> {
    match path.strip_prefix(['"', '\'']) {
        Some(quoted) => quoted.trim_end_matches(['"', '\'']).into(),
        None => unescape(path, cfg!(unix).then_some('\\')),
    }
}

fn needs_more(entry: &str) -> bool {
    commands::split(entry).is_none() && is_incomplete(entry)
}
