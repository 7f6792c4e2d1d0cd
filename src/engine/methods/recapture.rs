//! Tests a mixture on fresh witnesses (capture and recapture). It gains what covers those that it
//! would have missed, until it misses next to none or the work is spent.

use super::MethodError;
use super::alike::Classes;
use super::marginals::Marginals;
use super::mixture::{Mixture, MixtureComponent, with_total_share};
use super::problem::{NormalPoint, Particle};
use super::sampler::{Sampler, SamplingScheme};
use super::witnesses::{WITNESS_EFFORT, WITNESSES, Witnesses};
use crate::engine::numeric::normal::pf_of;
use crate::engine::numeric::stream::Random;
use std::sync::Arc;

/// A witness is poorly covered, or missed, if its weight exceeds the probability by these factors.
const POORLY_COVERED: f64 = 100.0;
const MISSED: f64 = 600.0;
/// About the share of the witnesses that may be missed.
const TOLERATED: f64 = 0.01;
/// A core of more variables is too rough a design point to sample around.
const MAX_CORE_VARIABLES: usize = 32;
/// The numbers that the added components may hold in all.
const MAX_CORE_NUMBERS: usize = 4_000_000;
/// The share of the marginals that are fitted to the poorly covered witnesses.
const PATCH_SHARE: f64 = 0.25;
/// Rounds that add no core, after which no more is to be hoped for.
const FRUITLESS_ROUNDS: usize = 5;

/// What was fitted. One of the two lists must not be empty.
pub struct Fit {
    pub normals: Vec<MixtureComponent>,
    pub marginals: Vec<Marginals>,
    pub classes: Option<Arc<Classes>>,
}

/// What the witnesses have added to it.
#[derive(Default)]
struct Additions {
    /// For ways to fail that the symmetry of the classes carries over to other variables.
    strays: Vec<NormalPoint>,
    /// For ways to fail that need certain variables together.
    cores: Vec<NormalPoint>,
    core_share: f64,
}

/// Sets the sampler's mixture, and returns whether the witnesses vouch for it.
pub fn recapture(
    sampler: &mut Sampler,
    fit: &Fit,
    witnesses: &Witnesses,
    random: &mut Random,
) -> Result<bool, MethodError> {
    let problem = sampler.problem;
    let mut added = Additions::default();
    let (mut estimates, mut missed_before, mut fruitless_rounds) = (Vec::new(), 2.0 * TOLERATED, 0);
    loop {
        let mixture = added.mixture(fit);
        sampler.restart(SamplingScheme::Importance(mixture.clone()));
        let does_well = sampler.does_well_in_trial()?;
        estimates.push(std::mem::take(&mut sampler.tally).mean() * mixture.weight_unit());
        let probability = recent_median(&estimates) / mixture.weight_unit();

        let count = WITNESSES.min((problem.evaluations_left() / WITNESS_EFFORT) as usize);
        if count < WITNESSES / 4 {
            return Ok(false);
        }
        problem.expect_more(count as f64 * WITNESS_EFFORT);
        let hits = witnesses.credible(random, count, recent_median(&estimates))?;
        let points: Vec<&[f64]> = hits.iter().map(|hit| hit.point.as_slice()).collect();
        let weights = mixture.weights(&points);
        let share_above = |factor: f64| {
            let above = weights
                .iter()
                .filter(|&&weight| weight > factor * probability);
            above.count() as f64 / weights.len().max(1) as f64
        };
        let (missed, poorly_covered) = (share_above(MISSED), share_above(POORLY_COVERED));
        // Among many rounds one is clean by luck, so the round before counts too.
        let is_vouched = 2.5 * missed + missed_before <= 3.0 * TOLERATED && probability > 0.0;
        missed_before = missed;
        // Single ways to fail are hardly more than the variables. Their combinations have no end.
        let cores_per_variable = added.cores.len() as f64 / problem.dimension.max(WITNESSES) as f64;
        let is_endless = cores_per_variable > if missed > 0.3 { 2.0 } else { 6.0 }
            || added.cores.len() * problem.dimension > MAX_CORE_NUMBERS
            || fruitless_rounds == FRUITLESS_ROUNDS;
        let is_even = poorly_covered <= 2.0 * TOLERATED
            || estimates.len() >= 3 && (does_well || poorly_covered < 0.1);
        if is_endless || is_vouched && is_even {
            return Ok(is_vouched);
        }
        let strays: Vec<Particle> = (hits.into_iter().zip(&weights))
            .filter_map(|(hit, &weight)| (weight > POORLY_COVERED * probability).then_some(hit))
            .collect();
        added
            .strays
            .extend(strays.iter().map(|hit| hit.point.clone()));
        added
            .strays
            .drain(..added.strays.len().saturating_sub(2 * WITNESSES));
        // Marginals that do well get some rounds to mend themselves, which is much cheaper.
        let needs_cores = !fit.normals.is_empty() || estimates.len() > 2;
        if !(needs_cores && added.add_cores(witnesses.cores(strays, random)?, poorly_covered)) {
            fruitless_rounds += 1;
        }
    }
}

/// One large weight can make an estimate far too high, and every witness would then seem covered.
fn recent_median(estimates: &[f64]) -> f64 {
    let mut recent: Vec<f64> = estimates.iter().rev().take(3).copied().collect();
    recent.sort_by(f64::total_cmp);
    recent[(recent.len() - 1) / 2]
}

impl Additions {
    /// Returns whether any was new.
    fn add_cores(&mut self, cores: Vec<NormalPoint>, poorly_covered: f64) -> bool {
        let known = self.cores.len();
        for core in cores {
            let is_sparse = core.iter().filter(|&&u| u != 0.0).count() <= MAX_CORE_VARIABLES;
            if is_sparse
                && self
                    .cores
                    .iter()
                    .all(|old| old.metric_distance(&core) > 0.7)
            {
                self.cores.push(core);
                self.core_share = self.core_share.max(poorly_covered.clamp(0.2, 0.8));
            }
        }
        self.cores.len() > known
    }

    fn mixture(&self, fit: &Fit) -> Mixture {
        let mut normals = with_total_share(fit.normals.clone(), 1.0);
        let mut marginals = fit.marginals.clone();
        if let Some(classes) = fit.classes.as_ref().filter(|_| !self.strays.is_empty()) {
            let weight = PATCH_SHARE / self.strays.len() as f64;
            marginals.push(Marginals::fit(
                classes,
                self.strays.iter().map(|point| (point, weight)),
            ));
        }
        let fitted: f64 = (normals.iter().map(|each| each.share))
            .chain(marginals.iter().map(|each| each.share))
            .sum();
        // The shares are more even than the probabilities, because the cores' distances are rough.
        let around = |core: &NormalPoint| {
            let share = pf_of(core.norm()).max(f64::MIN_POSITIVE).sqrt();
            MixtureComponent::round(share, core.clone(), 1.0)
        };
        normals.extend(with_total_share(
            self.cores.iter().map(around).collect(),
            fitted * self.core_share / (1.0 - self.core_share),
        ));
        Mixture::of(normals, marginals)
    }
}
