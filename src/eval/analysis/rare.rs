//! The arms of a script's `if`s that a plain sample would miss, though they may decide a mean.

use rustc_hash::FxHashSet;

use super::weighted::{ELSEWHERE, Effort, RARE_METHOD, Weighted};
use crate::diagnostic::Span;
use crate::engine::graph::{Binary, Term, Unary};
use crate::eval::evaluator::{Evaluator, Fallible};

/// An arm that is taken less often than this is sampled apart.
const RARE: f64 = 0.005;
/// Each costs a pilot sample, and if it is rare two analyses.
const MAX_CONDITIONS: usize = 32;
const PILOT: Effort = Effort {
    work: 1e7,
    fewest_samples: 600.0,
    most_samples: 4000.0,
};

impl Evaluator {
    /// The conditions of the script's own `if`s that a value rests on.
    pub fn conditions_of(&self, term: Term) -> Vec<Term> {
        let nodes = self.graph.reachable(&[term]).into_iter().map(Term::Node);
        let is_own = |node: &Term| {
            self.conditions_of_ifs.contains(node) && !self.graph.depends_on_time(*node)
        };
        nodes
            .filter(is_own)
            .filter(|node| self.is_continuous(*node))
            .take(MAX_CONDITIONS)
            .collect()
    }

    /// Splits the values of `term` where `within` happens. The term that is given back is
    /// [`ELSEWHERE`] in the rare arms, whose values come with it.
    pub fn without_rare_arms(
        &mut self,
        term: Term,
        mut conditions: Vec<Term>,
        within: Term,
        span: Span,
    ) -> Fallible<(Term, Weighted)> {
        // One variable is integrated, far into its tails.
        let is_integrated = self.standards_in(term).len() < 2 && !self.is_continuous(within);
        let used: FxHashSet<Term> = self
            .graph
            .reachable(&[term])
            .into_iter()
            .map(Term::Node)
            .collect();
        conditions.retain(|condition| !is_integrated && used.contains(condition));
        let (mut usual, mut rare) = (Term::TRUE, Weighted::default());
        for arm in self.rare_arms(conditions, span)? {
            let own = self.graph.binary(Binary::And, usual, arm);
            let own = self.graph.binary(Binary::And, within, own);
            rare.join(self.values_given(term, own, RARE_METHOD, span)?.0, 1.0);
            let other = self.graph.unary(Unary::Not, arm);
            usual = self.graph.binary(Binary::And, usual, other);
        }
        Ok((self.graph.select(usual, term, ELSEWHERE), rare))
    }

    /// The rarest first, so that none is hidden inside another.
    fn rare_arms(&mut self, conditions: Vec<Term>, span: Span) -> Fallible<Vec<Term>> {
        let mut arms = Vec::new();
        for condition in conditions {
            let share = self.rough_probability(condition, PILOT);
            let arm = match share {
                ..RARE => condition,
                _ if share > 1.0 - RARE => self.graph.unary(Unary::Not, condition),
                _ => continue,
            };
            let cases = self.estimate_cases(&[arm], RARE_METHOD, span)?;
            arms.push((arm, cases.pf()));
        }
        arms.retain(|(_, probability)| *probability > 0.0);
        arms.sort_by(|first, second| first.1.total_cmp(&second.1));
        Ok(arms.into_iter().map(|(arm, _)| arm).collect())
    }
}
