//! The analyses of a list, answered ahead of time so that they can run side by side.
//!
//! A rehearsal evaluates items only to learn their questions. Those are answered together, and the
//! items are rehearsed again until they ask nothing new. The real evaluation then finds every answer
//! ready, so its results and messages are those of one analysis after the other.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::engine::analysis::{Answer, Appraisal, FailureQuestion};
use crate::engine::graph::Term;

type Answered = (FailureQuestion, Answer<Rc<Appraisal>>);

#[derive(Default)]
pub struct Schedule {
    answers: FxHashMap<Term, Vec<Answered>>,
    /// The open questions, during a rehearsal.
    rehearsal: Option<Vec<FailureQuestion>>,
    /// How often a question has found no answer ready.
    misses: usize,
}

impl Schedule {
    pub fn is_rehearsing(&self) -> bool {
        self.rehearsal.is_some()
    }

    pub fn misses(&self) -> usize {
        self.misses
    }

    /// The answer, if it is ready. A rehearsal notes the question otherwise.
    pub fn answer(&mut self, question: FailureQuestion) -> Option<Answer<Rc<Appraisal>>> {
        let mut known = self.answers.get(&question.failure).into_iter().flatten();
        let answer = known
            .find(|(own, _)| *own == question)
            .map(|(_, answer)| answer.clone());
        if answer.is_none() {
            self.misses += 1;
            if let Some(open) = self
                .rehearsal
                .as_mut()
                .filter(|open| !open.contains(&question))
            {
                open.push(question);
            }
        }
        answer
    }

    pub fn begin_rehearsal(&mut self) {
        self.rehearsal = Some(Vec::new());
    }

    /// Returns the open questions.
    pub fn end_rehearsal(&mut self) -> Vec<FailureQuestion> {
        self.rehearsal.take().unwrap_or_default()
    }

    pub fn keep(&mut self, question: FailureQuestion, answer: Answer<Appraisal>) {
        self.answers
            .entry(question.failure)
            .or_default()
            .push((question, answer.map(Rc::new)));
    }

    /// A later line may correlate the variables, and so change the answers.
    pub fn forget(&mut self) {
        self.answers.clear();
    }
}
