//! Checking and running one script after another.

use std::sync::Arc;

use super::program::host::{Host, Script};
use super::program::modules::Arrival;
use super::script::checking::{IncrementalCheck, begin_check, check_until};
use super::script::loading::{load_module, load_prelude, load_script};
use super::script::overrides::add_override;
use super::script::statements::{Show, certain_values, run_pass, warn_of_unused_variables};
use super::state::budget::Budget;
use super::state::evaluator::{Entry, Evaluator, Phase};
use super::state::natives::Natives;
use super::value::scope::ModuleId;
use crate::diagnostic::Sources;
use crate::results::Report;

pub struct Interpreter {
    evaluator: Evaluator,
    /// The arguments of `--set`, each `name=expression`.
    overrides: Vec<String>,
    /// The module that holds the names declared so far.
    top: ModuleId,
}

impl Interpreter {
    /// It must be used on a stack that has `stack_bytes` to spare.
    pub fn new(host: Arc<dyn Host>, seed: u64, overrides: Vec<String>, stack_bytes: usize) -> Self {
        let mut evaluator = Evaluator::new(
            host,
            seed,
            Natives::new(super::natives::find),
            Budget::new(stack_bytes),
        );
        load_prelude(&mut evaluator);
        let top = load_module(&mut evaluator, "<start>", "", Arrival::default());
        Self {
            evaluator,
            overrides,
            top,
        }
    }

    /// The texts that the spans of reports point into.
    pub fn sources(&self) -> &Sources {
        self.evaluator.program.sources()
    }

    #[cfg(feature = "cli")]
    pub fn evaluator(&self) -> &Evaluator {
        &self.evaluator
    }

    /// The evaluator, and the module that holds the names declared so far.
    pub fn scope(&mut self) -> (&mut Evaluator, ModuleId) {
        (&mut self.evaluator, self.top)
    }

    #[cfg(feature = "cli")]
    pub fn top(&self) -> ModuleId {
        self.top
    }

    /// Does everything short of running analyses.
    pub fn check(&mut self, script: Script) -> Report {
        let module = self.open(script);
        let check = begin_check(&mut self.evaluator, module);
        self.end_check(check)
    }

    /// Checks the script and, if it has no errors, runs it. `show` sees each item once it is ready.
    /// The script's names stay declared for later calls of `enter`, unless it has errors.
    pub fn run(&mut self, script: Script, show: Show) -> Report {
        let module = self.open(script);
        let check = begin_check(&mut self.evaluator, module);
        self.conclude(check, Some(show), false)
    }

    /// Like `run`, but the statements that an error does not touch run all the same.
    #[cfg(feature = "cli")]
    pub fn test(&mut self, script: Script) -> Report {
        let module = self.open(script);
        let check = begin_check(&mut self.evaluator, module);
        self.conclude(check, Some(&mut |_, _| {}), true)
    }

    /// Runs input typed into the REPL, where names may be redefined and expressions are printed.
    /// If the report has errors, nothing has changed.
    #[cfg(feature = "cli")]
    pub fn enter(&mut self, text: &str, show: Show) -> Report {
        let arrival = self.continuation();
        let module = load_module(&mut self.evaluator, "<input>", text, arrival);
        self.evaluator.entry = Entry::Typed;
        let check = begin_check(&mut self.evaluator, module);
        self.conclude(check, Some(show), false)
    }

    /// Starts a check that can be taken in pieces. The script's names stay declared, whatever its errors.
    #[cfg(feature = "cli")]
    pub fn begin_incremental_check(&mut self, script: Script) -> IncrementalCheck {
        self.top = self.open(script);
        begin_check(&mut self.evaluator, self.top)
    }

    /// Checks what is left of a script.
    pub fn end_check(&mut self, check: IncrementalCheck) -> Report {
        self.conclude(check, None, false)
    }

    fn continuation(&self) -> Arrival {
        Arrival {
            parent: Some(self.top),
            ..Arrival::default()
        }
    }

    fn open(&mut self, script: Script) -> ModuleId {
        let arrival = self.continuation();
        let evaluator = &mut self.evaluator;
        evaluator.entry = Entry::Script;
        // The files may have been edited since an earlier script imported them.
        evaluator.program.forget_files(0);
        let module = load_script(evaluator, script, arrival);
        for setting in &self.overrides {
            let _reported = add_override(evaluator, setting, module);
        }
        module
    }

    /// Ends the check and, with somewhere to `show` the results, runs the script.
    fn conclude(
        &mut self,
        mut check: IncrementalCheck,
        show: Option<Show>,
        despite_errors: bool,
    ) -> Report {
        let evaluator = &mut self.evaluator;
        // Units and names are all checked before anything is sampled.
        check_until(evaluator, &mut check, &|| false);
        let IncrementalCheck {
            code,
            mentioned,
            correlations,
            mut pass,
            ..
        } = check;
        let (module, is_run) = (code.module, show.is_some());
        if let Some(show) = show.filter(|_| despite_errors || !evaluator.diagnostics.has_errors()) {
            evaluator.program.forget_unsettled();
            evaluator.phase = Phase::Running;
            pass = run_pass(evaluator, &code, pass, show);
        }
        if evaluator.diagnostics.has_errors() {
            evaluator.program.forget_files(module.0);
            evaluator.model.correlations = correlations;
        } else if evaluator.entry == Entry::Script {
            warn_of_unused_variables(evaluator, &code, &mentioned, &pass);
        }
        let report = Report {
            seed: evaluator.seed(),
            items: pass.items,
            values: certain_values(evaluator, module),
            diagnostics: evaluator.finish(),
        };
        if is_run && !report.has_errors() {
            self.top = module;
        }
        report
    }
}
