//! The evaluator's interface to the command line and the REPL.

use std::ops::Range;
use std::sync::Arc;

use super::evaluator::Evaluator;
use super::loading::Arrival;
use super::modules::ModuleId;
use super::script::Show;
use super::{Host, IncrementalCheck, Script};
use crate::diagnostic::{Diagnostic, FileId, Sources, Span};
use crate::results::{Chapter, Help, Report, ReportContext};

pub const DEFAULT_SEED: u64 = 1;

#[derive(Clone, Debug)]
pub struct Settings {
    pub seed: u64,
    /// The arguments of `--set`, each `name=expression`.
    pub overrides: Vec<String>,
}

/// Evaluates scripts. It needs a stack of 256 MB, and runs analyses on the global rayon pool.
pub struct Session {
    evaluator: Evaluator,
    overrides: Vec<String>,
    /// The module that holds the names declared so far.
    top: ModuleId,
}

#[derive(Clone, Copy, PartialEq)]
enum Task {
    Check,
    Run,
    Enter,
}

impl Session {
    pub fn new(host: Arc<dyn Host>, settings: Settings) -> Self {
        let mut evaluator = Evaluator::new(host, settings.seed);
        let top = evaluator.load("<start>", "", Arrival::default());
        Self {
            evaluator,
            overrides: settings.overrides,
            top,
        }
    }

    /// The texts that the spans of reports point into.
    pub fn sources(&self) -> &Sources {
        &self.evaluator.sources
    }

    /// Does everything short of running analyses.
    pub fn check(&mut self, script: Script) -> Report {
        let module = self.open(script);
        self.execute(module, Task::Check, &mut |_, _| {})
    }

    /// Checks the script and, if it has no errors, runs it. `show` sees each item once it is ready.
    /// The script's names stay declared for later calls of `enter`, unless it has errors.
    pub fn run(&mut self, script: Script, show: Show) -> Report {
        let module = self.open(script);
        self.execute(module, Task::Run, show)
    }

    /// Runs input typed into the REPL, where names may be redefined and expressions are printed.
    /// If the report has errors, nothing has changed.
    pub fn enter(&mut self, text: &str, show: Show) -> Report {
        let module = self.evaluator.load("<input>", text, self.continuation());
        self.execute(module, Task::Enter, show)
    }

    /// What a written report needs besides the results, for the last script that ran without errors.
    pub fn dossier(&mut self, with_figures: bool) -> ReportContext {
        self.evaluator.dossier(self.top, with_figures)
    }

    /// Like `check`, but the script's names stay declared, whatever its errors.
    pub fn examine(&mut self, script: Script) -> Report {
        self.top = self.open(script);
        self.execute(self.top, Task::Check, &mut |_, _| {})
    }

    /// Starts on `examine`, to go on with it in pieces and then `end_examination`.
    pub fn begin_examination(&mut self, script: Script) -> IncrementalCheck {
        self.top = self.open(script);
        self.evaluator.begin_examination(self.top)
    }

    pub fn examine_until(&mut self, examination: &mut IncrementalCheck, pauses: &dyn Fn() -> bool) {
        self.evaluator.examine_until(examination, pauses);
    }

    pub fn examine_within(
        &mut self,
        examination: &IncrementalCheck,
        bytes: Range<usize>,
        pauses: &dyn Fn() -> bool,
    ) {
        self.evaluator.examine_within(examination, bytes, pauses);
    }

    pub fn diagnostics_so_far(&self) -> &[Diagnostic] {
        &self.evaluator.diagnostics
    }

    pub fn end_examination(&mut self, examination: IncrementalCheck) -> Report {
        self.conclude(examination, Task::Check, &mut |_, _| {})
    }

    /// The `use` of the script that was examined last through which a file was read.
    pub fn import_of(&self, file: FileId) -> Option<Span> {
        self.evaluator.import_of(file, self.top)
    }

    /// The words of annotations, such as `Length` and `positive`.
    pub fn types(&self) -> Vec<String> {
        self.evaluator.type_names().map(String::from).collect()
    }

    /// The names that may make a model of a kind, such as `Fire`.
    pub fn models(&self, kind: &str) -> Vec<String> {
        self.evaluator.models_of(kind, self.top)
    }

    /// Where a name or a dotted path is declared, and the identity of that file if it has one.
    pub fn definition(&mut self, path: &str, place: Span) -> Option<(Span, Option<String>)> {
        self.evaluator.definition(path, place, self.top)
    }

    /// The public names of the script that was examined last.
    pub fn chapter(&mut self, name: String) -> Chapter {
        self.evaluator.chapter(self.top, name)
    }

    pub fn standard_chapters(&mut self) -> Vec<Chapter> {
        self.evaluator.standard_chapters()
    }

    /// Every name in scope, the standard library's too.
    pub fn names(&self) -> Vec<String> {
        let modules = &self.evaluator.modules;
        let mut names: Vec<String> = modules
            .visible(&modules.get(self.top).code)
            .map(String::from)
            .collect();
        names.sort();
        names.dedup();
        names
    }

    /// The names that may follow `path` and a dot. It runs no analysis.
    pub fn fields(&mut self, path: &str) -> Vec<String> {
        self.evaluator.fields_of(path, self.top)
    }

    /// The names that the user has declared, each with its value or a short description.
    pub fn variables(&mut self) -> Vec<(String, String)> {
        self.evaluator.declared_names(self.top)
    }

    /// Describes a name or a dotted path. For a model's value, the parameters are the model's.
    pub fn help(&mut self, path: &str) -> Option<Help> {
        self.evaluator.help(path, self.top)
    }

    fn continuation(&self) -> Arrival {
        Arrival {
            parent: Some(self.top),
            ..Arrival::default()
        }
    }

    fn open(&mut self, script: Script) -> ModuleId {
        // The files may have been edited since an earlier script imported them.
        self.evaluator.modules.forget_files(0);
        let module = self.evaluator.load_script(script, self.continuation());
        for setting in &self.overrides {
            let _reported = self.evaluator.add_override(setting, module);
        }
        module
    }

    fn execute(&mut self, module: ModuleId, task: Task, show: Show) -> Report {
        self.evaluator.is_typed = task == Task::Enter;
        let examination = self.evaluator.begin_examination(module);
        self.conclude(examination, task, show)
    }

    fn conclude(&mut self, mut examination: IncrementalCheck, task: Task, show: Show) -> Report {
        let evaluator = &mut self.evaluator;
        // Units and names are all checked before anything is sampled.
        evaluator.examine_until(&mut examination, &|| false);
        let IncrementalCheck {
            code,
            mentioned,
            correlations,
            mut pass,
            ..
        } = examination;
        let module = code.module;
        if task != Task::Check && !evaluator.has_errors() {
            evaluator.modules.forget_unsettled();
            evaluator.runs_analyses = true;
            pass = evaluator.pass(&code, show);
            evaluator.runs_analyses = false;
        }
        if evaluator.has_errors() {
            evaluator.modules.forget_files(module.0);
            evaluator.correlations = correlations;
        } else if task != Task::Enter {
            evaluator.warn_of_unused_variables(&code, &mentioned, &pass);
        }
        let report = Report {
            seed: evaluator.seed,
            items: pass.items,
            values: evaluator.certain_values(module),
            diagnostics: evaluator.finish(),
        };
        if task != Task::Check && !report.has_errors() {
            self.top = module;
        }
        report
    }
}
