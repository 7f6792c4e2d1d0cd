//! The arms of a script's `if`s that a plain sample would miss, though they may decide a mean.

use rustc_hash::FxHashSet;

use super::cases::estimate_cases;
use super::context::{Answer, Context};
use super::model::Model;
use super::statistics::values_given;
use super::weighted::{ELSEWHERE, Effort, RARE_METHOD, Weighted, rough_probability};
use crate::engine::graph::{Binary, Term, Unary};

/// An arm that is taken less often than this is sampled apart.
const RARE: f64 = 0.005;
/// Each costs a pilot sample, and if it is rare two analyses.
const MAX_CONDITIONS: usize = 32;
const PILOT: Effort = Effort {
    work: 1e7,
    fewest_samples: 600.0,
    most_samples: 4000.0,
};

/// The conditions of the script's own `if`s that a value rests on.
pub fn conditions_of(model: &Model, term: Term) -> Vec<Term> {
    let nodes = model.graph.reachable(&[term]).into_iter().map(Term::Node);
    let is_own = |node: &Term| model.is_branch(*node) && !model.graph.depends_on_time(*node);
    nodes
        .filter(is_own)
        .filter(|node| model.is_continuous(*node))
        .take(MAX_CONDITIONS)
        .collect()
}

/// Splits the values of `term` where `within` happens. The term that is given back is
/// [`ELSEWHERE`] in the rare arms, whose values come with it.
pub fn without_rare_arms(
    context: &mut Context,
    term: Term,
    mut conditions: Vec<Term>,
    within: Term,
) -> Answer<(Term, Weighted)> {
    // One variable is integrated, far into its tails.
    let is_integrated =
        context.model.standards_in(term).len() < 2 && !context.model.is_continuous(within);
    let used: FxHashSet<Term> = context
        .model
        .graph
        .reachable(&[term])
        .into_iter()
        .map(Term::Node)
        .collect();
    conditions.retain(|condition| !is_integrated && used.contains(condition));
    let (mut usual, mut rare) = (Term::TRUE, Weighted::default());
    for arm in rare_arms(context, conditions)? {
        let own = context.model.graph.binary(Binary::And, usual, arm);
        let own = context.model.graph.binary(Binary::And, within, own);
        rare.join(values_given(context, term, own, RARE_METHOD)?.0, 1.0);
        let other = context.model.graph.unary(Unary::Not, arm);
        usual = context.model.graph.binary(Binary::And, usual, other);
    }
    Ok((context.model.graph.select(usual, term, ELSEWHERE), rare))
}

/// The rarest first, so that none is hidden inside another.
fn rare_arms(context: &mut Context, conditions: Vec<Term>) -> Answer<Vec<Term>> {
    let mut arms = Vec::new();
    for condition in conditions {
        let share = rough_probability(context, condition, PILOT);
        let arm = match share {
            ..RARE => condition,
            _ if share > 1.0 - RARE => context.model.graph.unary(Unary::Not, condition),
            _ => continue,
        };
        let cases = estimate_cases(context, &[arm], RARE_METHOD)?;
        arms.push((arm, cases.pf()));
    }
    arms.retain(|(_, probability)| *probability > 0.0);
    arms.sort_by(|first, second| first.1.total_cmp(&second.1));
    Ok(arms.into_iter().map(|(arm, _)| arm).collect())
}
