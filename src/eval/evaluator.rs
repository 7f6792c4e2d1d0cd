//! The state of an evaluation, its limits, and how it reports faults.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Host;
use super::analysis::EventNames;
use super::conditions::{Marks, Tag};
use super::correlations::Correlations;
use super::exposures::Exposure;
use super::function::Signature;
use super::modules::Modules;
use super::value::{Number, Value};
use super::variables::{Segment, Variables};
use crate::diagnostic::{Diagnostic, Label, Sources, Span};
use crate::engine::graph::{Graph, Term};
use crate::results::Provenance;
use crate::units::Unit;

pub const MAX_CALLS: usize = 256;
pub const MAX_ITEMS: usize = 10_000_000;
/// For each top-level statement. About a second of work.
const MAX_STEPS: u64 = 22_000_000;
const MAX_NODES: usize = 1_500_000;
/// Keeps the evaluator's own recursion within its stack.
const MAX_DEPTH: usize = 20_000;

/// The fault has been reported, or the value has to wait for an analysis.
#[derive(Clone, Copy, Debug)]
pub struct Failed;

pub type Fallible<T = Value> = Result<T, Failed>;

pub struct Frame {
    pub name: Rc<str>,
    pub call: Span,
}

/// Where in the script the evaluator is. Each top-level name starts with a fresh one.
#[derive(Default)]
pub struct Position {
    pub frames: Vec<Frame>,
    /// Tells this evaluation of an expression from every other, so that `~` draws once for each.
    pub identity: u64,
    /// The name that a variable drawn here would get.
    pub naming: Vec<Segment>,
    /// For each curve being built, the conditions that hold for all of it.
    pub formulas: Vec<Vec<Tag>>,
    pub basis: AnalysisDependencies,
}

/// The analyses that a value rests on.
#[derive(Clone, Default)]
pub struct AnalysisDependencies {
    pub estimates: Vec<Provenance>,
    /// An analysis was skipped, so the value must be worked out again in a real run.
    pub is_tentative: bool,
    /// It rests on an analysis that is printed in full, and so is not among `estimates`.
    pub is_listed: bool,
    /// It rests on a bound that leaves it open.
    pub is_undecided: bool,
}

pub struct Evaluator {
    pub host: Arc<dyn Host>,
    pub seed: u64,
    /// False while checking, when analyses give placeholders.
    pub runs_analyses: bool,
    /// The input was typed into the REPL.
    pub is_typed: bool,
    /// A checking pass is under way, whose diagnostics are not yet handed over.
    pub is_examining: bool,
    pub sources: Sources,
    pub graph: Graph,
    pub modules: Modules,
    pub variables: Variables,
    pub correlations: Correlations,
    pub event_names: EventNames,
    /// Those in the user's files that are uncertain.
    pub conditions_of_ifs: FxHashSet<Term>,
    pub marks: Marks,
    pub exposures: Vec<Exposure>,
    pub position: Position,
    pub units: FxHashMap<Span, Unit>,
    pub signatures: FxHashMap<Span, Rc<Signature>>,
    pub diagnostics: Vec<Diagnostic>,
    reported: FxHashSet<(&'static str, Span, String)>,
    /// Nodes that analyses added for their own use, which do not count against the script.
    pub analysis_nodes: usize,
    steps: u64,
    depth: usize,
    /// A limit was passed or the user interrupted: nothing more is evaluated.
    pub is_halted: bool,
    /// The halt is only until an endless recursion has been left.
    pub is_unwinding: bool,
}

impl Evaluator {
    pub fn new(host: Arc<dyn Host>, seed: u64) -> Self {
        let mut evaluator = Self {
            host,
            seed,
            runs_analyses: false,
            sources: Sources::default(),
            graph: Graph::default(),
            modules: Modules::default(),
            variables: Variables::default(),
            correlations: Correlations::default(),
            event_names: EventNames::default(),
            is_typed: false,
            is_examining: false,
            conditions_of_ifs: FxHashSet::default(),
            marks: Marks::default(),
            exposures: Vec::new(),
            position: Position::default(),
            units: FxHashMap::default(),
            signatures: FxHashMap::default(),
            diagnostics: Vec::new(),
            reported: FxHashSet::default(),
            analysis_nodes: 0,
            steps: 0,
            depth: 0,
            is_halted: false,
            is_unwinding: false,
        };
        evaluator.load_prelude();
        evaluator
    }

    /// Hands over the diagnostics and gets ready for the next script.
    pub fn finish(&mut self) -> Vec<Diagnostic> {
        self.reported.clear();
        self.is_examining = false;
        self.is_halted = false;
        self.modules.forget_unsettled();
        let mut diagnostics = std::mem::take(&mut self.diagnostics);
        diagnostics.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
        diagnostics
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Records a diagnostic with its call trace. One from the standard library moves to the call
    /// that the user wrote.
    pub fn report(&mut self, mut diagnostic: Diagnostic) -> Failed {
        diagnostic.span = self.user_span(diagnostic.span);
        let key = (diagnostic.code, diagnostic.span, diagnostic.message.clone());
        if !self.reported.insert(key) {
            return Failed;
        }
        let is_users = |span: Span| !self.modules.is_standard(span.file);
        diagnostic.labels.retain(|label| is_users(label.span));
        for frame in self.position.frames.iter().rev() {
            let is_shown = frame.call.file == diagnostic.span.file
                && frame.call.start <= diagnostic.span.start
                && diagnostic.span.end <= frame.call.end;
            let is_repeat = diagnostic.trace.iter().any(|call| call.span == frame.call);
            if is_users(frame.call) && !is_shown && !is_repeat {
                diagnostic.trace.push(Label {
                    span: frame.call,
                    text: format!("in this call of `{}`", frame.name),
                });
            }
        }
        self.diagnostics.push(diagnostic);
        Failed
    }

    /// Takes back the warnings since there were `count` diagnostics.
    pub fn withdraw_warnings(&mut self, count: usize) {
        self.withdraw(count, |diagnostic| !diagnostic.is_error());
    }

    pub fn withdraw(&mut self, count: usize, is_withdrawn: impl Fn(&Diagnostic) -> bool) {
        for each in self
            .diagnostics
            .extract_if(count.., |each| is_withdrawn(each))
        {
            self.reported.remove(&(each.code, each.span, each.message));
        }
    }

    pub fn fail<T>(&mut self, diagnostic: Diagnostic) -> Fallible<T> {
        Err(self.report(diagnostic))
    }

    /// `span`, or if that is in the standard library, the innermost call that is not.
    pub fn user_span(&self, span: Span) -> Span {
        let calls = self.position.frames.iter().rev().map(|frame| frame.call);
        std::iter::once(span)
            .chain(calls)
            .find(|span| !self.modules.is_standard(span.file))
            .unwrap_or(span)
    }

    pub fn halt<T>(&mut self, diagnostic: Diagnostic) -> Fallible<T> {
        if !std::mem::replace(&mut self.is_halted, true) {
            self.report(diagnostic);
        }
        Err(Failed)
    }

    pub fn interrupted<T>(&mut self, span: Span) -> Fallible<T> {
        self.halt(Diagnostic::error("interrupted", span, "interrupted"))
    }

    pub fn renew_budget(&mut self) {
        self.steps = 0;
    }

    /// Counts work against the budget.
    #[inline]
    pub fn spend(&mut self, steps: usize, span: Span) -> Fallible<()> {
        let before = self.steps;
        self.steps += steps as u64;
        match self.is_halted || before >> 12 != self.steps >> 12 {
            true => self.check_limits(span),
            false => Ok(()),
        }
    }

    #[cold]
    fn check_limits(&mut self, span: Span) -> Fallible<()> {
        if self.is_halted {
            return Err(Failed);
        }
        if self.host.interrupted().load(Ordering::Relaxed) {
            return self.interrupted(span);
        }
        let problem = if self.steps > MAX_STEPS {
            "this takes too many steps to work out"
        } else if self.graph.len() > MAX_NODES + self.analysis_nodes {
            "the script has too many uncertain operations"
        } else {
            return Ok(());
        };
        self.halt(
            Diagnostic::error("limit-exceeded", span, problem)
                .hint("look for a function that calls itself more than once, or a very long list"),
        )
    }

    /// Runs one level of the evaluator's own recursion.
    #[inline]
    pub fn nested<T>(
        &mut self,
        span: Span,
        run: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        self.spend(1, span)?;
        if self.depth >= MAX_DEPTH {
            let problem = "too many values depend on each other in one chain";
            return self.halt(Diagnostic::error("limit-exceeded", span, problem));
        }
        self.depth += 1;
        let result = run(self);
        self.depth -= 1;
        result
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
                (Err(failed), _) if self.is_halted => return Err(failed),
                (Err(failed), _) => results = Err(failed),
            }
        }
        results
    }

    /// A stand-in for the result of an analysis that is only being checked.
    pub fn pending(&mut self) -> Term {
        self.position.basis.is_tentative = true;
        self.graph.pending()
    }

    pub fn wrong_type<T>(&mut self, expected: &str, found: &Value, span: Span) -> Fallible<T> {
        let diagnostic = wrong_type(format!("{expected} is needed here"), found, span);
        self.fail(diagnostic)
    }

    pub fn number(&mut self, value: Value, span: Span) -> Fallible<Number> {
        match value.outcome() {
            Value::Number(number) => Ok(number),
            other => self.wrong_type("a number", &other, span),
        }
    }

    pub fn event(&mut self, value: Value, span: Span) -> Fallible<Term> {
        match value.outcome() {
            Value::Event(event) => Ok(event),
            other => self.wrong_type("an event or a comparison", &other, span),
        }
    }

    /// The value of a term that `subject` needs to be certain.
    pub fn certain(&mut self, term: Term, span: Span, subject: &str) -> Fallible<f64> {
        match term.constant() {
            Some(value) => Ok(value),
            None => self.uncertain(term, span, subject),
        }
    }

    pub fn uncertain<T>(&mut self, term: Term, span: Span, subject: &str) -> Fallible<T> {
        let cause = if self.graph.is_random(term) {
            let names = self.variables.names_in(&self.graph, term);
            format!("this depends on {}", enumerate(&names, "and"))
        } else if self.graph.is_pending(term) {
            return Err(Failed);
        } else {
            "this changes with the curve's time".into()
        };
        let problem = format!("{subject} needs a certain value");
        self.fail(Diagnostic::error("uncertain-value", span, problem).here(cause).hint(
            "use a fixed value, or ask for a figure such as `probability(...)` or `quantile(...)`",
        ))
    }
}

pub fn wrong_type(problem: String, found: &Value, span: Span) -> Diagnostic {
    let label = format!("this is {}", found.describe());
    match found.representative() {
        Value::Distribution(_) => Diagnostic::error(
            "undrawn-distribution",
            span,
            format!("{problem}, not a distribution"),
        )
        .here(label)
        .hint("draw a random variable from it: write `name ~ ...` in place of `name = ...`"),
        Value::Curve(_) => Diagnostic::error("type-mismatch", span, problem)
            .here(label)
            .hint("read a curve at one time, as in `gas(30 min)`, or take its `peak`"),
        _ => Diagnostic::error("type-mismatch", span, problem).here(label),
    }
}

/// "`a`, `b` and `c`", shortened if there are many.
pub fn enumerate(names: &[impl AsRef<str>], conjunction: &str) -> String {
    const MOST: usize = 14;
    let quote = |name: &dyn AsRef<str>| format!("`{}`", name.as_ref());
    let mut quoted: Vec<String> = names.iter().take(MOST).map(|name| quote(name)).collect();
    if names.len() > MOST {
        quoted.push(format!("{} more", names.len() - MOST));
    }
    match quoted.split_last() {
        None => "nothing".into(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} {conjunction} {last}", others.join(", ")),
    }
}
