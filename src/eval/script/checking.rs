//! The checking pass over a script, which an editor can take a few statements at a time.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::correlate::correlate_from;
use super::resolve::resolve;
use super::statements::{Pass, run_statement};
use crate::engine::random::Correlations;
use crate::eval::state::evaluator::{Evaluator, Phase};
use crate::eval::value::scope::{Code, ModuleId};

pub struct IncrementalCheck {
    pub code: Rc<Code>,
    /// The top-level names that the script mentions.
    pub mentioned: FxHashSet<Rc<str>>,
    /// Those that held before the script.
    pub correlations: Correlations,
    pub pass: Pass,
    /// The first statement that is not yet checked.
    pub next: usize,
}

impl IncrementalCheck {
    /// The byte offset up to which all is checked, unless the whole script is.
    pub fn reached(&self) -> Option<usize> {
        Some(self.code.tree.statements.get(self.next)?.span.range().start)
    }
}

/// Finds the misspelt names and units, and evaluates no statement yet.
pub fn begin_check(evaluator: &mut Evaluator, module: ModuleId) -> IncrementalCheck {
    evaluator.phase = Phase::Checking;
    let code = evaluator.program.module(module).code.clone();
    let (mentioned, correlations) = (
        resolve(evaluator, &code),
        evaluator.model.correlations.clone(),
    );
    correlate_from(evaluator, module);
    IncrementalCheck {
        code,
        mentioned,
        correlations,
        pass: Pass::default(),
        next: 0,
    }
}

pub fn check_until(
    evaluator: &mut Evaluator,
    examination: &mut IncrementalCheck,
    pauses: &dyn Fn() -> bool,
) {
    while examination.reached().is_some() && !pauses() {
        run_statement(
            evaluator,
            &examination.code,
            examination.next,
            &mut examination.pass,
            &mut |_, _| {},
        );
        examination.next += 1;
    }
}
