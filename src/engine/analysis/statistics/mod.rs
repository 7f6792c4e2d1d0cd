//! The spread of an uncertain number, and where it comes from.
//!
//! A value is split into `strata` by its event tree and its chances. For each, `aims` opens it into
//! `parts`, runs a `search` for the rare regions of each part, and mixes them into one `proposal`.
//! The `spread` and the `shares` of the variance are read from samples of that.

mod aims;
mod hints;
mod parts;
mod proposal;
mod search;
mod shares;
mod spread;
mod strata;

use self::aims::Aimer;
use self::spread::Spread;
use self::strata::{Stratum, strata_of};
use super::cases::estimate_cases;
use super::context::{AnalysisError, AnalysisWarning, Answer, Context};
use super::model::EventTree;
use super::outcomes::{OUTCOME_METHOD, at_leaf, reported_trees};
use super::weighted::{counts, moments};
use crate::engine::findings::{Fractile, Probability};
use crate::engine::graph::Term;
use crate::engine::methods::SECOND;

pub const FRACTILES: [f64; 3] = [0.05, 0.5, 0.95];
/// All samples are kept, for the fractiles.
pub const MAX_SAMPLES: u64 = 10_000_000;
const KEPT_SAMPLES: usize = 10_000;

/// How much to sample. A number of `samples` goes before a target.
#[derive(Clone, Copy, Default)]
pub struct Sampling {
    pub samples: Option<u64>,
    /// The standard error of the mean to reach, as a share of the mean.
    pub target_cov: Option<f64>,
    /// Whether each variable's share of the variance is wanted too.
    pub with_shares: bool,
}

pub struct Statistics {
    pub spread: Spread,
    /// The largest first. Correlated variables have one share together.
    pub variance_shares: Vec<(Vec<u32>, f64)>,
    /// Whether the variables were too many for shares.
    pub are_shares_skipped: bool,
    /// Those of the value's first event tree.
    pub outcomes: Vec<OutcomeMean>,
}

/// What one outcome of an event tree adds to a mean.
pub struct OutcomeMean {
    pub label: String,
    pub reached: Term,
    pub probability: Probability,
    /// Given the outcome. `None` if it is never reached.
    pub mean: Option<f64>,
    /// Of the whole mean. `None` where that is zero.
    pub share: Option<f64>,
}

impl Statistics {
    /// Those of the usual probabilities.
    pub fn fractiles(&self) -> Vec<Fractile> {
        FRACTILES
            .map(|probability| self.spread.fractile(probability))
            .to_vec()
    }

    /// Rising values, each with the probability that it stands for: few enough to draw or to store.
    pub fn sample(&self) -> Vec<(f64, f64)> {
        self.spread.weighted.thinned(KEPT_SAMPLES)
    }

    /// `None` if no shares were worked out.
    pub fn variance_share(&self, standard: u32) -> Option<f64> {
        let own = self
            .variance_shares
            .iter()
            .find(|(set, _)| set.contains(&standard));
        (!self.variance_shares.is_empty()).then(|| own.map_or(0.0, |(_, share)| *share))
    }
}

pub fn statistics(context: &mut Context, value: Term, sampling: Sampling) -> Answer<Statistics> {
    let mut aimer = Aimer::new(context.model, value);
    if context.model.standards_in(value).len() > 1 {
        aimer.hints = hints::hints_in(context, value)?;
    }
    let (mut strata, mut outcomes) = match reported_trees(context.model, value).first() {
        Some(tree) => strata_by_outcome(context, &mut aimer, value, tree)?,
        None => (
            strata_of(context, &mut aimer, [value, Term::TRUE], [0, 1])?,
            Vec::new(),
        ),
    };
    strata::sample(context, &mut strata, sampling)?;
    measure_outcomes(&mut outcomes, &strata);
    let spread = Spread::of(strata).ok_or(AnalysisError::AlwaysUndefined)?;
    if spread.has_heavy_tails() {
        context
            .warnings
            .retain(|warning| !matches!(warning, AnalysisWarning::MeanNotReached { .. }));
        context.warnings.push(AnalysisWarning::HeavyTails);
    }
    if aimer.is_incomplete {
        context.warnings.push(AnalysisWarning::MissedValues);
    }
    let is_plain = spread.strata.len() == 1 && !spread.is_aimed();
    let work = if is_plain { 0.5 } else { 0.04 } * SECOND;
    let shares = match sampling.with_shares && spread.sd > 0.0 && spread.sd.is_finite() {
        true => shares::variance_shares(context, &mut aimer, value, work)?,
        false => Some(Vec::new()),
    };
    Ok(Statistics {
        spread,
        are_shares_skipped: shares.is_none(),
        variance_shares: shares.unwrap_or_default(),
        outcomes,
    })
}

/// Each outcome of an event tree is sampled apart, however rare it is.
fn strata_by_outcome(
    context: &mut Context,
    aimer: &mut Aimer,
    value: Term,
    tree: &EventTree,
) -> Answer<(Vec<Stratum>, Vec<OutcomeMean>)> {
    let (mut strata, mut outcomes) = (Vec::new(), Vec::new());
    for (index, leaf) in tree.leaves.iter().enumerate() {
        let cases = estimate_cases(context, &[leaf.reached], OUTCOME_METHOD)?;
        let shared_hints = aimer.hints.len();
        if cases.estimate.is_some() {
            aimer.hints.extend(hints::hints_from(&cases));
        }
        let terms = [at_leaf(context.model, value, leaf), leaf.reached];
        strata.extend(strata_of(
            context,
            aimer,
            terms,
            [index, tree.leaves.len()],
        )?);
        aimer.hints.truncate(shared_hints);
        outcomes.push(OutcomeMean {
            label: format!("{}.{}", tree.name, leaf.label),
            reached: leaf.reached,
            probability: cases.total(),
            mean: None,
            share: None,
        });
    }
    Ok((strata, outcomes))
}

fn measure_outcomes(outcomes: &mut [OutcomeMean], strata: &[Stratum]) {
    let mut parts = Vec::new();
    for (index, outcome) in outcomes.iter_mut().enumerate() {
        let own = strata.iter().filter(|stratum| stratum.outcome == index);
        let values: Vec<(f64, f64)> = own.flat_map(Stratum::values).filter(counts).collect();
        let probability: f64 = values.iter().map(|(_, weight)| weight).sum();
        outcome.mean = (probability > 0.0).then(|| moments(&values).0);
        parts.push(outcome.mean.map_or(0.0, |mean| mean * probability));
    }
    let total: f64 = parts.iter().sum();
    for (outcome, part) in outcomes.iter_mut().zip(parts) {
        outcome.share = total.is_normal().then(|| part / total);
    }
}
