//! The checking pass over a script, which an editor can take a few statements at a time.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::correlations::Correlations;
use super::evaluator::Evaluator;
use super::modules::{Code, ModuleId};
use super::script::Pass;

/// In a longer script, a statement out of turn could start a chain of values that is too deep.
const MAX_OUT_OF_TURN: usize = 4000;

pub struct IncrementalCheck {
    pub(super) code: Rc<Code>,
    /// The top-level names that the script mentions.
    pub(super) mentioned: FxHashSet<Rc<str>>,
    /// Those that held before the script.
    pub(super) correlations: Correlations,
    pub(super) pass: Pass,
    next: usize,
}

impl IncrementalCheck {
    /// The byte offset up to which all is checked, unless the whole script is.
    pub fn reached(&self) -> Option<usize> {
        Some(self.code.tree.statements.get(self.next)?.span.range().start)
    }
}

impl Evaluator {
    /// Finds the misspelt names and units, and evaluates no statement yet.
    pub fn begin_examination(&mut self, module: ModuleId) -> IncrementalCheck {
        self.is_examining = true;
        let code = self.modules.get(module).code.clone();
        let (mentioned, correlations) = (self.resolve(&code), self.correlations.clone());
        self.correlate_from(module);
        IncrementalCheck {
            code,
            mentioned,
            correlations,
            pass: Pass::default(),
            next: 0,
        }
    }

    pub fn examine_until(&mut self, examination: &mut IncrementalCheck, pauses: &dyn Fn() -> bool) {
        while examination.reached().is_some() && !pauses() {
            self.step(
                &examination.code,
                examination.next,
                &mut examination.pass,
                &mut |_, _| {},
            );
            examination.next += 1;
        }
    }

    /// Takes the statements that touch some bytes out of turn.
    pub fn examine_within(
        &mut self,
        examination: &IncrementalCheck,
        bytes: Range<usize>,
        pauses: &dyn Fn() -> bool,
    ) {
        let statements = &examination.code.tree.statements;
        for (index, statement) in statements.iter().enumerate().skip(examination.next) {
            let own = statement.span.range();
            if own.start <= bytes.end
                && bytes.start <= own.end
                && statements.len() <= MAX_OUT_OF_TURN
            {
                self.step(
                    &examination.code,
                    index,
                    &mut Pass::default(),
                    &mut |_, _| {},
                );
                if pauses() {
                    return;
                }
            }
        }
    }
}
