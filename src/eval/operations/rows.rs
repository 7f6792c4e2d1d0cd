//! Working through the items of a comprehension or a sweep.

use super::brief::brief_row;
use super::rehearsal::rehearse;
use crate::diagnostic::{Label, Span};
use crate::engine::numeric::mix;
use crate::eval::state::evaluator::{Evaluator, Failed, Fallible};
use crate::eval::value::Value;

/// After this many errors, the rest of a list is not looked at.
const MAX_ERRORS: usize = 5;
/// The items whose analyses are answered together.
const MAX_REHEARSED: usize = 512;

/// Runs `action` for each item, which the variable `name` at `span` stands for. An error names its
/// item, and a few more bad items are looked for.
pub fn for_each_row(
    evaluator: &mut Evaluator,
    items: &[Value],
    (name, span): (&str, Span),
    results: &mut Vec<Value>,
    mut action: impl FnMut(&mut Evaluator, usize, &mut Vec<Value>) -> Fallible<()>,
) -> Fallible<()> {
    let is_users = !evaluator.program.is_standard(span.file);
    // Through a recursion, a short list can stand for any amount of work.
    let is_schedule = is_users && !evaluator.calls.is_recursing();
    let outer = evaluator
        .budget
        .begin_list(if is_users { items.len() } else { 1 });
    let identity = evaluator.calls.identity();
    let (mut rehearsed, mut misses) = (0, evaluator.schedule.misses());
    let (first, mut first_raised) = (
        evaluator.diagnostics.len(),
        evaluator.diagnostics.errors_raised(),
    );
    let mut result = Ok(());
    for (index, item) in items.iter().enumerate() {
        // If the last item ran an analysis, the next ones are likely to.
        if evaluator.schedule.misses() > misses
            && !evaluator.schedule.is_rehearsing()
            && index >= rehearsed
            && index + 1 < items.len()
        {
            rehearsed = items.len().min(index + MAX_REHEARSED);
            let raised = evaluator.diagnostics.errors_raised();
            rehearse(
                evaluator,
                index..rehearsed,
                items.len(),
                span,
                &mut |evaluator, index| {
                    evaluator.calls.set_identity(mix(identity, index as u64));
                    let _dropped = action(evaluator, index, &mut Vec::new());
                },
            );
            first_raised += evaluator.diagnostics.errors_raised() - raised;
        }
        misses = evaluator.schedule.misses();
        let (count, raised) = (
            evaluator.diagnostics.len(),
            evaluator.diagnostics.errors_raised(),
        );
        let usage = evaluator.budget.usage(evaluator.model.graph.len());
        evaluator.calls.set_identity(mix(identity, index as u64));
        let outcome = evaluator.concerning(item.row().cloned(), |evaluator| {
            action(evaluator, index, results)
        });
        if outcome.is_ok() {
            if is_schedule {
                evaluator
                    .budget
                    .credit_item(&usage, evaluator.model.graph.len());
            }
            continue;
        }
        result = Err(Failed);
        if evaluator.schedule.is_rehearsing() && evaluator.schedule.misses() > misses {
            continue;
        }
        let now_raised = evaluator.diagnostics.errors_raised();
        // Without an error of its own, the item rests on a failed name or waits for an analysis.
        if !is_schedule || now_raised == raised {
            break;
        }
        // A row of a file, or one with a label, is in the trace already.
        if item.row().is_none() {
            let row = format!(
                "item {index}, where `{name}` is {}",
                brief_row(evaluator, item)
            );
            name_row(evaluator, &row, span, [first, count]);
        }
        if evaluator.budget.is_halted() || now_raised - first_raised >= MAX_ERRORS {
            break;
        }
    }
    evaluator.calls.set_identity(identity);
    evaluator.budget.end_list(outer);
    if rehearsed > 0 {
        evaluator.host().end_progress();
    }
    result
}

/// Adds an item to the trace of its errors. `starts` counts the diagnostics before the list, and
/// before the item.
fn name_row(evaluator: &mut Evaluator, row: &str, span: Span, starts: [usize; 2]) {
    let outer: Vec<Span> = evaluator
        .calls
        .innermost_first()
        .map(|(_, call)| call)
        .collect();
    // An error that repeats an earlier one is not recorded again.
    let is_repeat = evaluator
        .diagnostics
        .errors_since(starts[1])
        .next()
        .is_none();
    let (start, text) = match is_repeat {
        true => (starts[0], format!("and in {row}")),
        false => (starts[1], format!("in {row}")),
    };
    let mut errors: Vec<_> = evaluator.diagnostics.errors_since(start).collect();
    if is_repeat {
        errors.drain(..errors.len().saturating_sub(1));
    }
    for error in errors {
        let inner = error
            .trace
            .iter()
            .take_while(|call| !outer.contains(&call.span));
        let text = text.clone();
        error.trace.insert(inner.count(), Label { span, text });
    }
}
