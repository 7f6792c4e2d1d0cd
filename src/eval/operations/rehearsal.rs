//! Looking ahead in a list, to answer its analyses side by side. See [`Schedule`](crate::eval::state::schedule).

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use crate::diagnostic::Span;
use crate::engine::analysis::{Monitor, appraise_all};
use crate::eval::program::host::Host;
use crate::eval::state::evaluator::Evaluator;

/// Shows the progress of some analyses as a part of that of a longer task.
pub struct HostMonitor<'a> {
    pub host: &'a dyn Host,
    pub task: String,
    /// How far the task is at their start and at their end.
    pub part: [f64; 2],
}

impl Monitor for HostMonitor<'_> {
    fn interrupted(&self) -> &AtomicBool {
        self.host.interrupted()
    }

    fn progress(&self, done: f64, evaluations: u64) {
        let [start, end] = self.part;
        self.host
            .progress(&self.task, start + done * (end - start), evaluations);
    }

    fn end_progress(&self) {
        self.host.end_progress();
    }
}

/// What the progress bar calls the running analysis.
pub fn task_name(evaluator: &Evaluator, span: Span) -> String {
    let program = &evaluator.program;
    match program.forcing().last() {
        Some(&global) => program.global(global).name.text.to_string(),
        None => format!("line {}", program.sources().line(evaluator.user_span(span))),
    }
}

/// Answers the analyses that `evaluate` asks for in some of a list's `length` items.
pub fn rehearse(
    evaluator: &mut Evaluator,
    items: Range<usize>,
    length: usize,
    span: Span,
    evaluate: &mut dyn FnMut(&mut Evaluator, usize),
) {
    let dependencies = evaluator.calls.dependencies().clone();
    let (diagnostics, exposures) = (evaluator.diagnostics.len(), evaluator.exposures.all().len());
    let (host, mut done) = (evaluator.host().clone(), items.start as f64 / length as f64);
    let mut open: Vec<usize> = items.clone().collect();
    while !evaluator.budget.is_halted() {
        evaluator.schedule.begin_rehearsal();
        open.retain(|index| {
            let (misses, usage) = (
                evaluator.schedule.misses(),
                evaluator.budget.usage(evaluator.model.graph.len()),
            );
            evaluate(evaluator, *index);
            evaluator
                .budget
                .credit_item(&usage, evaluator.model.graph.len());
            evaluator.budget.forget_steps(&usage);
            evaluator.schedule.misses() > misses
        });
        let questions = evaluator.schedule.end_rehearsal();
        let is_halted = evaluator.budget.is_halted();
        evaluator
            .diagnostics
            .withdraw(diagnostics, |each| !(is_halted && each.is_error()));
        evaluator.exposures.truncate(exposures);
        evaluator.calls.dependencies_mut().clone_from(&dependencies);
        if questions.is_empty() || is_halted {
            return;
        }
        // Nobody knows how many rounds are left, so each takes the bar half of the remaining way.
        let part = [done, 0.5 * (done + items.end as f64 / length as f64)];
        done = part[1];
        let monitor = HostMonitor {
            host: &*host,
            task: task_name(evaluator, span),
            part,
        };
        let answers = appraise_all(&evaluator.model, evaluator.seed(), &monitor, &questions);
        for (question, answer) in questions.into_iter().zip(answers) {
            evaluator.schedule.keep(question, answer);
        }
    }
}
