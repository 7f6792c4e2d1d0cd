//! Checking the statements that were just edited before the rest of a script.

use std::ops::Range;

use crate::eval::script::checking::IncrementalCheck;
use crate::eval::script::statements::{Pass, run_statement};
use crate::eval::state::evaluator::Evaluator;

/// In a longer script, a statement out of turn could start a chain of values that is too deep.
const MAX_OUT_OF_TURN: usize = 4000;

/// Takes the statements that touch some bytes out of turn.
pub fn check_within(
    evaluator: &mut Evaluator,
    check: &IncrementalCheck,
    bytes: Range<usize>,
    should_pause: &dyn Fn() -> bool,
) {
    let statements = &check.code.tree.statements;
    for (index, statement) in statements.iter().enumerate().skip(check.next) {
        let own = statement.span.range();
        if own.start <= bytes.end && bytes.start <= own.end && statements.len() <= MAX_OUT_OF_TURN {
            run_statement(
                evaluator,
                &check.code,
                index,
                &mut Pass::default(),
                &mut |_, _| {},
            );
            if should_pause() {
                return;
            }
        }
    }
}
