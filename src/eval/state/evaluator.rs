//! The state of an evaluation, and how it reports faults.

use super::schedule::Schedule;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::budget::Budget;
use super::calls::{CallState, CalledField, NamePart};
use super::diagnostics::Diagnostics;
use super::exposures::Exposures;
use super::natives::Natives;
use super::probabilities::AskedProbabilities;
use super::source_map::SourceMap;
use crate::diagnostic::{Diagnostic, Label, Span};
use crate::engine::analysis::{Condition, Model, Tag};
use crate::engine::graph::Term;
use crate::eval::program::host::Host;
use crate::eval::program::loaded::LoadedProgram;
use crate::eval::value::Value;
use crate::eval::value::function::LAMBDA;
use crate::eval::value::record::Row;
use crate::syntax::Name;

/// The fault has been reported, or the value has to wait for an analysis.
#[derive(Clone, Copy, Debug)]
pub struct Failed;

pub type Fallible<T = Value> = Result<T, Failed>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// No script is under way, and all diagnostics have been handed over.
    Idle,
    /// The first pass, in which analyses give placeholders.
    Checking,
    Running,
}

/// Where the input came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Entry {
    Script,
    /// From the REPL, where names may be declared again and expressions are printed.
    Typed,
}

/// The parts can be borrowed one by one. Each keeps its own fields private.
pub struct Evaluator {
    pub program: LoadedProgram,
    pub model: Model,
    pub source_map: SourceMap,
    pub exposures: Exposures,
    pub probabilities: AskedProbabilities,
    pub schedule: Schedule,
    pub natives: Natives,
    pub calls: CallState,
    pub diagnostics: Diagnostics,
    pub budget: Budget,
    pub phase: Phase,
    pub entry: Entry,
    host: Arc<dyn Host>,
    seed: u64,
}

impl Evaluator {
    pub fn new(host: Arc<dyn Host>, seed: u64, natives: Natives, budget: Budget) -> Self {
        Self {
            program: LoadedProgram::default(),
            model: Model::default(),
            source_map: SourceMap::default(),
            exposures: Exposures::default(),
            schedule: Schedule::default(),
            probabilities: AskedProbabilities::default(),
            natives,
            calls: CallState::default(),
            diagnostics: Diagnostics::default(),
            budget,
            phase: Phase::Idle,
            entry: Entry::Script,
            host,
            seed,
        }
    }

    pub fn host(&self) -> &Arc<dyn Host> {
        &self.host
    }

    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Starts on a top-level statement or on a question from outside, with a fresh budget.
    pub fn begin(&mut self, calls: CallState) {
        self.budget.renew();
        self.schedule.forget();
        self.calls = calls;
    }

    /// Hands over the diagnostics and gets ready for the next script.
    pub fn finish(&mut self) -> Vec<Diagnostic> {
        self.phase = Phase::Idle;
        self.budget.resume();
        self.program.forget_unsettled();
        self.diagnostics.take()
    }

    /// Records a diagnostic with its call trace. One from the standard library moves to the call
    /// that the user wrote.
    pub fn report(&mut self, mut diagnostic: Diagnostic) -> Failed {
        self.blame_field(&mut diagnostic);
        diagnostic.span = self.user_span(diagnostic.span);
        let row = self.calls.row().map(|row| self.row_trace(row));
        if !self.diagnostics.is_first(&diagnostic) {
            if let Some(row) = row {
                self.diagnostics.add_row(&diagnostic, row);
            }
            return Failed;
        }
        let is_users = |span: Span| !self.program.is_standard(span.file);
        diagnostic.labels.retain(|label| is_users(label.span));
        for (name, call) in self.calls.innermost_first() {
            let is_shown = call.file == diagnostic.span.file
                && call.start <= diagnostic.span.start
                && diagnostic.span.end <= call.end;
            let is_repeat = diagnostic.trace.iter().any(|earlier| earlier.span == call);
            if is_users(call) && !is_shown && !is_repeat {
                diagnostic.trace.push(Label {
                    span: call,
                    text: format!("in this call of `{name}`"),
                });
            }
        }
        diagnostic.trace.extend(row);
        self.diagnostics.extend([diagnostic]);
        Failed
    }

    /// The line of a trace that names a row.
    pub fn row_trace(&self, row: &Row) -> Label {
        let file = &self.program.sources().get(row.place.file).name;
        let label = row.label.as_ref().map(|label| format!("`{label}`"));
        let number = row.number.map(|number| format!("row {number} of `{file}`"));
        let parts: Vec<String> = label.into_iter().chain(number).collect();
        Label {
            span: row.place,
            text: format!("in {}", parts.join(", ")),
        }
    }

    /// Runs `action` with its messages naming `row`, if there is one.
    pub fn concerning<T>(
        &mut self,
        row: Option<Rc<Row>>,
        action: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if row.is_none() {
            return action(self);
        }
        let outer = self.calls.replace_row(row);
        let result = action(self);
        self.calls.replace_row(outer);
        result
    }

    /// Names the function of the user's own model that an error lies in, or whose result does not fit.
    fn blame_field(&self, diagnostic: &mut Diagnostic) {
        let Some(CalledField { name, body }) = self.calls.called_field() else {
            return;
        };
        let span = self.user_span(diagnostic.span);
        let is_inside =
            |span: Span| span.file == body.file && body.range().contains(&span.range().start);
        let is_running = is_inside(span)
            || self
                .calls
                .innermost_first()
                .any(|(_, call)| is_inside(call));
        let is_misfit = matches!(
            diagnostic.code,
            "type-mismatch"
                | "unit-mismatch"
                | "temperature-scale"
                | "missing-field"
                | "extra-argument"
                | "unknown-field"
        );
        if !diagnostic.is_error() || !(is_running || is_misfit) {
            return;
        }
        let message = diagnostic
            .message
            .replace(&format!("`{LAMBDA}`"), "the function");
        diagnostic.message = format!("in the field `{name}`: {message}");
        if !is_running {
            diagnostic.labels.push(Label {
                span: *body,
                text: format!("the result of `{name}`"),
            });
            let hint = "`fire doc Member` says what each field takes and gives";
            diagnostic.hints.push(hint.into());
        }
    }

    /// `span`, or if that is in the standard library, the innermost call that is not.
    pub fn user_span(&self, span: Span) -> Span {
        self.first_place(span, |place| !self.program.is_standard(place.file))
    }

    /// Like `user_span`, but it also leaves the user's own fires and members.
    pub fn span_outside_libraries(&self, span: Span) -> Span {
        self.first_place(span, |place| !self.program.is_library(*place))
    }

    fn first_place(&self, span: Span, is_wanted: impl Fn(&Span) -> bool) -> Span {
        let calls = self.calls.innermost_first().map(|(_, call)| call);
        std::iter::once(span)
            .chain(calls)
            .find(is_wanted)
            .unwrap_or(span)
    }

    /// Reports a fault after which nothing more is evaluated.
    pub fn halt<T>(&mut self, diagnostic: Diagnostic) -> Fallible<T> {
        if !self.budget.is_halted() {
            self.budget.halt();
            self.report(diagnostic);
        }
        Err(Failed)
    }

    /// Counts work against the budget.
    #[inline]
    pub fn spend(&mut self, steps: usize, span: Span) -> Fallible<()> {
        match self.budget.spend(steps) {
            true => self.check_limits(span),
            false => Ok(()),
        }
    }

    #[cold]
    fn check_limits(&mut self, span: Span) -> Fallible<()> {
        if self.budget.is_halted() {
            return Err(Failed);
        }
        if self.host.interrupted().load(Relaxed) {
            return self.interrupted(span);
        }
        let Some(problem) = self.budget.excess(self.model.graph.len()) else {
            return Ok(());
        };
        let hint = "look for a function that calls itself more than once, or a very long list";
        self.halt(Diagnostic::error("limit-exceeded", span, problem).hint(hint))
    }

    /// Runs one level of the evaluator's own recursion.
    #[inline]
    pub fn nested<T>(
        &mut self,
        span: Span,
        run: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        self.spend(1, span)?;
        if !self.budget.descend() {
            let problem = "too many values depend on each other in one chain";
            return self.halt(Diagnostic::error("limit-exceeded", span, problem));
        }
        let result = run(self);
        self.budget.ascend();
        result
    }

    /// Runs `action` with `path` added to the names of the variables that it draws.
    pub fn named<T>(&mut self, path: &[Name], action: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self
            .calls
            .extend_name(path.iter().map(|name| NamePart::Name(name.text.clone())));
        let result = action(self);
        self.calls.restore_name(outer);
        result
    }

    /// Marks the variables of some terms as used.
    pub fn note_use(&mut self, terms: &[Term]) {
        self.source_map.note_use(&self.model.graph, terms);
    }

    /// Gives an uncertain condition its tag.
    pub fn add_condition(&mut self, condition: Condition, span: Span) -> Tag {
        let tag = self.model.add_condition(condition);
        self.source_map
            .add_condition(tag, self.user_span(span), self.calls.row());
        tag
    }

    pub fn fail<T>(&mut self, diagnostic: Diagnostic) -> Fallible<T> {
        Err(self.report(diagnostic))
    }

    pub fn interrupted<T>(&mut self, span: Span) -> Fallible<T> {
        self.halt(Diagnostic::error("interrupted", span, "interrupted"))
    }

    /// Evaluates everything even after a failure, so that independent errors are all found.
    pub fn each<Item, T>(
        &mut self,
        items: impl IntoIterator<Item = Item>,
        mut evaluate: impl FnMut(&mut Self, Item) -> Fallible<T>,
    ) -> Fallible<Vec<T>> {
        let mut results = Ok(Vec::new());
        for item in items {
            match (evaluate(self, item), &mut results) {
                (Ok(result), Ok(results)) => results.push(result),
                (Ok(_), Err(_)) => {}
                (Err(failed), _) if self.budget.is_halted() => return Err(failed),
                (Err(failed), _) => results = Err(failed),
            }
        }
        results
    }

    /// A stand-in for the result of an analysis that is only being checked.
    pub fn pending(&mut self) -> Term {
        self.calls.dependencies_mut().mark_tentative();
        self.model.graph.pending()
    }
}
