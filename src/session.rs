//! The interface to the command line and the REPL.

use std::ops::Range;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, FileId, Sources, Span};
use crate::eval::script::checking::{IncrementalCheck, check_until};
use crate::eval::script::statements::Show;
use crate::eval::types::annotations::type_names;
use crate::eval::{Host, Interpreter, Script};
use crate::ide::inspect::{declared_names, fields_of, help_on};
use crate::ide::navigation::{definition_of, import_of, models_of};
use crate::ide::out_of_turn::check_within;
use crate::ide::reference::{chapter_of, standard_chapters};
use crate::report::context::report_context;
use crate::results::{Chapter, Help, Report, ReportContext};

pub const DEFAULT_SEED: u64 = 1;

#[derive(Clone, Debug)]
pub struct Settings {
    pub seed: u64,
    /// The arguments of `--set`, each `name=expression`.
    pub overrides: Vec<String>,
}

/// Evaluates scripts. It needs a stack of 256 MB, and runs analyses on the global rayon pool.
pub struct Session(Interpreter);

impl Session {
    pub fn new(host: Arc<dyn Host>, settings: Settings) -> Self {
        Self(Interpreter::new(host, settings.seed, settings.overrides))
    }

    /// The texts that the spans of reports point into.
    pub fn sources(&self) -> &Sources {
        self.0.evaluator().program.sources()
    }

    /// Does everything short of running analyses.
    pub fn check(&mut self, script: Script) -> Report {
        self.0.check(script)
    }

    /// Checks the script and, if it has no errors, runs it. `show` sees each item once it is ready.
    /// The script's names stay declared for later calls of `enter`, unless it has errors.
    pub fn run(&mut self, script: Script, show: Show) -> Report {
        self.0.run(script, show)
    }

    /// Runs input typed into the REPL, where names may be redefined and expressions are printed.
    /// If the report has errors, nothing has changed.
    pub fn enter(&mut self, text: &str, show: Show) -> Report {
        self.0.enter(text, show)
    }

    /// What a written report needs besides the results, for the last script that ran without errors.
    pub fn dossier(&mut self, with_figures: bool) -> ReportContext {
        let (evaluator, top) = self.0.scope();
        report_context(evaluator, top, with_figures)
    }

    /// Like `check`, but the script's names stay declared, whatever its errors.
    pub fn examine(&mut self, script: Script) -> Report {
        let check = self.0.begin_incremental_check(script);
        self.0.end_check(check)
    }

    /// Starts on `examine`, to go on with it in pieces and then `end_examination`.
    pub fn begin_examination(&mut self, script: Script) -> IncrementalCheck {
        self.0.begin_incremental_check(script)
    }

    pub fn examine_until(&mut self, examination: &mut IncrementalCheck, pauses: &dyn Fn() -> bool) {
        check_until(self.0.scope().0, examination, pauses);
    }

    pub fn examine_within(
        &mut self,
        examination: &IncrementalCheck,
        bytes: Range<usize>,
        pauses: &dyn Fn() -> bool,
    ) {
        check_within(self.0.scope().0, examination, bytes, pauses);
    }

    pub fn diagnostics_so_far(&self) -> &[Diagnostic] {
        self.0.evaluator().diagnostics.all()
    }

    pub fn end_examination(&mut self, examination: IncrementalCheck) -> Report {
        self.0.end_check(examination)
    }

    /// The `use` of the script that was examined last through which a file was read.
    pub fn import_of(&self, file: FileId) -> Option<Span> {
        import_of(self.0.evaluator(), file, self.0.top())
    }

    /// The words of annotations, such as `Length` and `positive`.
    pub fn types(&self) -> Vec<String> {
        type_names(self.0.evaluator()).map(String::from).collect()
    }

    /// The names that may make a model of a kind, such as `Fire`.
    pub fn models(&self, kind: &str) -> Vec<String> {
        models_of(self.0.evaluator(), kind, self.0.top())
    }

    /// Where a name or a dotted path is declared, and the identity of that file if it has one.
    pub fn definition(&mut self, path: &str, place: Span) -> Option<(Span, Option<String>)> {
        let (evaluator, top) = self.0.scope();
        definition_of(evaluator, path, place, top)
    }

    /// The public names of the script that was examined last.
    pub fn chapter(&mut self, name: String) -> Chapter {
        let (evaluator, top) = self.0.scope();
        chapter_of(evaluator, top, name)
    }

    pub fn standard_chapters(&mut self) -> Vec<Chapter> {
        standard_chapters(self.0.scope().0)
    }

    /// Every name in scope, the standard library's too.
    pub fn names(&self) -> Vec<String> {
        let program = &self.0.evaluator().program;
        let mut names: Vec<String> = program
            .visible(&program.module(self.0.top()).code)
            .map(String::from)
            .collect();
        names.sort();
        names.dedup();
        names
    }

    /// The names that may follow `path` and a dot. It runs no analysis.
    pub fn fields(&mut self, path: &str) -> Vec<String> {
        let (evaluator, top) = self.0.scope();
        fields_of(evaluator, path, top)
    }

    /// The names that the user has declared, each with its value or a short description.
    pub fn variables(&mut self) -> Vec<(String, String)> {
        let (evaluator, top) = self.0.scope();
        declared_names(evaluator, top)
    }

    /// Describes a name or a dotted path. For a model's value, the parameters are the model's.
    pub fn help(&mut self, path: &str) -> Option<Help> {
        let (evaluator, top) = self.0.scope();
        help_on(evaluator, path, top)
    }
}
