//! One interpreter with the files that it has read, and the outputs that need both.

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Arc;

use super::Session;
use super::files::{FileContents, ReadError};
use super::host::{InputFile, SessionHost};
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::eval::{Interpreter, Script};
use crate::output::html;
use crate::output::json::JsonWriter;
use crate::report::context::report_context;
use crate::results::{Item, Report, ReportContext};

/// The names that scripts have declared so far. It cannot leave the thread that made it.
pub struct Workspace {
    pub interpreter: Interpreter,
    host: Arc<SessionHost>,
}

/// The end of reading and evaluating one script.
pub struct ScriptAttempt {
    pub report: Report,
    /// If the script was unreadable or the evaluator panicked, what the one diagnostic points into.
    aborted: Option<Sources>,
}

impl ScriptAttempt {
    fn aborted(code: &'static str, name: &str, message: String) -> Self {
        let mut sources = Sources::default();
        let span = Span::new(sources.add(name, ""), 0..0);
        Self {
            report: Report {
                diagnostics: vec![Diagnostic::error(code, span, message)],
                ..Report::default()
            },
            aborted: Some(sources),
        }
    }

    pub fn sources<'a>(&'a self, workspace: &'a Workspace) -> &'a Sources {
        self.aborted.as_ref().unwrap_or(workspace.sources())
    }

    /// The output of `fire run --json`.
    pub fn json(&self, workspace: &mut Workspace) -> String {
        match self.aborted {
            Some(_) => self.diagnostics_json(workspace),
            None => workspace.json(&self.report),
        }
    }

    /// The output of `fire check --json`.
    pub fn diagnostics_json(&self, workspace: &Workspace) -> String {
        let mut document = JsonWriter::default();
        document.add_diagnostics(&self.report.diagnostics, self.sources(workspace));
        document.finish()
    }
}

impl Workspace {
    pub(super) fn new(session: Session) -> Self {
        let host = Arc::new(SessionHost::new(session.clone()));
        let Session {
            seed,
            overrides,
            stack_bytes,
            ..
        } = session;
        Self {
            interpreter: Interpreter::new(host.clone(), seed, overrides, stack_bytes),
            host,
        }
    }

    pub(super) fn session(&self) -> &Session {
        &self.host.session
    }

    /// The texts that the spans of reports point into.
    pub fn sources(&self) -> &Sources {
        self.interpreter.sources()
    }

    /// Decodes a script and evaluates it. Whatever goes wrong ends in a report, so that JSON is
    /// still JSON.
    pub fn attempt(
        &mut self,
        name: &str,
        file: Result<FileContents, ReadError>,
        evaluate: impl FnOnce(&mut Self, Script) -> Report,
    ) -> ScriptAttempt {
        let script = match file.and_then(|file| self.host.record(file).script()) {
            Ok(script) => script,
            Err(reason) => {
                let message = format!("cannot read `{name}`: {reason}");
                return ScriptAttempt::aborted("unreadable-script", name, message);
            }
        };
        match panic::catch_unwind(AssertUnwindSafe(|| evaluate(self, script))) {
            Ok(report) => ScriptAttempt {
                report,
                aborted: None,
            },
            Err(_) => {
                let message = "a bug in fire stopped this script".into();
                ScriptAttempt::aborted("internal-error", name, message)
            }
        }
    }

    /// Does everything short of running analyses.
    pub fn check(&mut self, script: Script) -> Report {
        self.interpreter.check(script)
    }

    /// Checks the script and, if it has no errors, runs it. `show` sees each item once it is ready.
    pub fn run(&mut self, script: Script, show: &mut dyn FnMut(&Item, &Sources)) -> Report {
        self.interpreter.run(script, show)
    }

    /// The files that were read, the script first.
    pub fn inputs(&self) -> Vec<InputFile> {
        self.host.log().inputs.clone()
    }

    /// Where imports and data were looked for, whether they were there or not.
    #[cfg(feature = "cli")]
    pub fn searched_paths(&self) -> Vec<std::path::PathBuf> {
        self.host.log().searched.clone()
    }

    /// The inputs and figures of the last script that ran without errors.
    pub fn report_context(&mut self) -> ReportContext {
        let (evaluator, top) = self.interpreter.scope();
        report_context(evaluator, top, true)
    }

    /// The page of `--report`.
    pub fn html(&self, report: &Report, context: &ReportContext) -> String {
        let hashed = |input: &InputFile| (input.name.clone(), input.sha256());
        let record = html::RunRecord {
            files: self.inputs().iter().map(hashed).collect(),
            overrides: &self.session().overrides,
        };
        html::report(report, context, &record, self.sources())
    }

    fn json(&mut self, report: &Report) -> String {
        let mut document = JsonWriter::default();
        document.add_results(report, self.sources());
        document.add_diagnostics(&report.diagnostics, self.sources());
        if !report.has_errors() {
            let inputs = self.inputs();
            let data = inputs
                .iter()
                .skip(1)
                .filter(|input| !input.name.ends_with(".fire") && !input.name.ends_with(".toml"));
            let hashed = data.map(|input| {
                let name = Path::new(&input.identity).file_name().unwrap_or_default();
                (
                    format!("file {}", name.to_string_lossy()),
                    format!("SHA-256 {:.16}", input.sha256()),
                )
            });
            let (evaluator, top) = self.interpreter.scope();
            let context = report_context(evaluator, top, false);
            document.add_context(context, hashed, self.sources());
        }
        document.finish()
    }
}
