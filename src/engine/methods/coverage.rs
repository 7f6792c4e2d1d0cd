//! Aims the sample of a limit state that may hide many ways to fail.
//!
//! With many variables, tabulated marginals and normal distributions are fitted, the second only if the first does
//! badly. Then `recapture` tests the mixture.

use super::MethodError;
use super::alike::{Classes, PROBES};
use super::explore::{Exploration, Pilot, conclude, explore, explore_from};
use super::marginals::Marginals;
use super::mixture::{Mixture, MixtureComponent};
use super::problem::{NormalPoint, Particle, Problem, SECOND, effective_size};
use super::recapture::{Fit, recapture};
use super::sampler::{Sampler, SamplingScheme, TRIAL_SAMPLES};
use super::witnesses::{WITNESSES, Witnesses};
use crate::engine::numeric::stream::{Random, Stream};
use std::sync::Arc;

/// With so many variables, and failures in so many directions, some more may have gone unseen.
const SYSTEM_VARIABLES: usize = 6;
const SYSTEM_DIRECTIONS: usize = 4;
const MAX_FITTING_ROUNDS: usize = 8;
/// With fewer variables, and classes of two or three, normal distributions are tried first.
const POOLED_DIMENSION: usize = 64;
/// The share of the marginals that is never fitted, and finds what one variable can do alone.
const STRAY_SHARE: f64 = 0.08;
/// Design points only describe the result of the marginals, so they get no more work than this.
const DESCRIBING_WORK: f64 = 0.05 * SECOND;

pub fn cover(sampler: &mut Sampler, stream: Stream, target_cov: f64) -> Result<(), MethodError> {
    if sampler.problem.has_many_variables() {
        cover_many(sampler, stream, target_cov)
    } else {
        cover_few(sampler, stream, target_cov)
    }
}

/// With few variables, the searches can be trusted unless they show that it is a system.
fn cover_few(sampler: &mut Sampler, stream: Stream, target_cov: f64) -> Result<(), MethodError> {
    let problem = sampler.problem;
    sampler.adapt(explore(problem, stream, target_cov)?)?;
    if let SamplingScheme::Importance(mixture) = &sampler.source
        && problem.dimension >= SYSTEM_VARIABLES
        && directions(mixture.aimed()) >= SYSTEM_DIRECTIONS
    {
        let aside = &mut stream.child(0).random();
        let fit = Fit {
            normals: mixture.aimed().to_vec(),
            marginals: Vec::new(),
            classes: Some(Arc::new(Classes::probe(problem)?)),
        };
        let witnesses = Witnesses::new(problem, sampler.side, aside)?;
        sampler.is_doubtful = !recapture(sampler, &fit, &witnesses, aside)?;
    }
    Ok(())
}

/// How many of the larger components lie over 45 degrees apart.
fn directions(components: &[MixtureComponent]) -> usize {
    let mut known: Vec<NormalPoint> = Vec::new();
    let larger = components.iter().filter(|each| each.share > 0.01);
    for direction in larger.filter_map(|each| each.mean.try_normalize(1.0)) {
        if known.iter().all(|old| old.dot(&direction) < 0.7) {
            known.push(direction);
        }
    }
    known.len()
}

fn cover_many(sampler: &mut Sampler, stream: Stream, target_cov: f64) -> Result<(), MethodError> {
    let (problem, random) = (sampler.problem, &mut stream.random());
    let pilot = Pilot::draw(problem, random)?;
    if pilot.crude_suffices(problem, target_cov) {
        return sampler.adapt(describe(problem, pilot, true, &[], random)?);
    }
    sampler.aim(SamplingScheme::Crude, &pilot);
    let aside = &mut stream.child(0).random();
    let witnesses = Witnesses::new(problem, pilot.rare_side, aside)?;
    let probes = (PROBES.len() * problem.dimension) as f64;
    let classes = match problem.affords(3.0 * probes) {
        true => Some(Arc::new(Classes::probe(problem)?)),
        false => None,
    };
    let is_pooled = classes.as_ref().is_some_and(|classes| {
        problem.dimension >= POOLED_DIMENSION || 3 * classes.sizes.len() <= problem.dimension
    });
    let (mut marginals, mut hits, mut does_well) = (Vec::new(), Vec::new(), false);
    if let Some(classes) = classes.as_ref().filter(|_| is_pooled) {
        (marginals, hits, does_well) = fit_marginals(sampler, classes, &witnesses, aside)?;
    }
    let mut normals = Vec::new();
    if does_well {
        sampler.exploration = Some(describe(problem, pilot, false, &hits, random)?);
    } else {
        sampler.restart(SamplingScheme::Crude);
        sampler.adapt(explore_from(problem, pilot, random, target_cov)?)?;
        if let SamplingScheme::Importance(mixture) = &sampler.source {
            normals = mixture.aimed().to_vec();
            does_well = sampler.does_well_in_trial()?;
        }
        if let Some(classes) = classes.as_ref().filter(|_| !is_pooled && !does_well) {
            marginals = fit_marginals(sampler, classes, &witnesses, aside)?.0;
        }
    }
    sampler.is_doubtful = if normals.is_empty() && marginals.is_empty() {
        problem.is_spent()
    } else {
        let fit = Fit {
            normals,
            marginals,
            classes,
        };
        !recapture(sampler, &fit, &witnesses, aside)?
    };
    Ok(())
}

/// Looks for design points only if that is quick, since a gradient costs two points a variable.
fn describe(
    problem: &Problem,
    pilot: Pilot,
    crude_suffices: bool,
    hits: &[Particle],
    random: &mut Random,
) -> Result<Exploration, MethodError> {
    let gradient = 2.0 * problem.dimension as f64 * problem.cost;
    let work = match problem.dimension < POOLED_DIMENSION {
        true => f64::INFINITY,
        false if 20.0 * gradient < DESCRIBING_WORK => DESCRIBING_WORK,
        false => 0.0,
    };
    conclude(problem, pilot, crude_suffices, hits.to_vec(), random, work)
}

/// The cross-entropy method, from two starts: levels of the margin tend to move all variables a
/// little, and widened samples a few of them far. Also returns some hits, and whether it does well.
fn fit_marginals(
    sampler: &mut Sampler,
    classes: &Arc<Classes>,
    witnesses: &Witnesses,
    random: &mut Random,
) -> Result<(Vec<Marginals>, Vec<Particle>, bool), MethodError> {
    let problem = sampler.problem;
    let starts = [
        witnesses.by_levels(random)?,
        witnesses.draw(random, WITNESSES / 2)?,
    ];
    let start = |hits: &Vec<Particle>| {
        let weight = 0.5 / hits.len() as f64;
        Marginals::fit(classes, hits.iter().map(|hit| (&hit.point, weight)))
    };
    let mut fitted: Vec<Marginals> = (starts.iter().filter(|hits| !hits.is_empty()))
        .map(start)
        .collect();
    let mut hits = starts.concat();
    let stray = Marginals::with_one_stray(STRAY_SHARE, classes);
    let mut good_rounds = 0;
    for _ in 0..MAX_FITTING_ROUNDS {
        fitted.push(stray.clone());
        let mixture = Mixture::of(Vec::new(), fitted.clone());
        sampler.restart(SamplingScheme::Importance(mixture));
        good_rounds = match sampler.does_well_in_trial()? {
            true => good_rounds + 1,
            false => 0,
        };
        if sampler.tally.effective_hits() == 0.0 {
            return Ok((Vec::new(), hits, false));
        }
        hits = sampler.tally.particles();
        fitted = refitted(&fitted, classes, &mut hits);
        if good_rounds == 2 || !problem.affords(30.0 * TRIAL_SAMPLES as f64) {
            break;
        }
    }
    fitted.push(stray);
    Ok((fitted, hits, good_rounds > 0))
}

/// One step of expectation and maximisation: each hit counts for the distributions likely to draw it.
fn refitted(old: &[Marginals], classes: &Arc<Classes>, hits: &mut [Particle]) -> Vec<Marginals> {
    const MAX_KEPT: usize = 3;
    const MIN_SHARE: f64 = 0.02;
    // A few large weights would make a histogram of a few spikes.
    let wanted = (0.5 * hits.len() as f64).min(25.0);
    hits.iter_mut().for_each(|hit| hit.weight += 1e-300);
    while effective_size(hits.iter().map(|hit| hit.weight)) < wanted {
        (hits.iter_mut()).for_each(|hit| hit.weight = libm::pow(hit.weight, 0.8));
    }
    let total: f64 = hits.iter().map(|hit| hit.weight).sum();
    let shared_out = |hit: &Particle| -> Vec<f64> {
        let log_ratio = |each: &Marginals| each.log_ratio(hit.point.as_slice()).max(-1e300);
        let logs: Vec<f64> = old.iter().map(log_ratio).collect();
        let largest = logs.iter().copied().fold(f64::MIN, f64::max);
        let parts = logs.iter().map(|log| libm::exp(log - largest));
        let scale = hit.weight / total / parts.clone().sum::<f64>();
        parts.map(|part| part * scale).collect()
    };
    let parts: Vec<Vec<f64>> = hits.iter().map(shared_out).collect();
    let weights = |index: usize| parts.iter().map(move |parts| parts[index]);
    let mut new: Vec<Marginals> = (0..old.len())
        .filter(|&index| weights(index).sum::<f64>() > MIN_SHARE)
        .map(|index| {
            Marginals::fit(
                classes,
                hits.iter().map(|hit| &hit.point).zip(weights(index)),
            )
        })
        .collect();
    new.sort_by(|a, b| b.share.total_cmp(&a.share));
    new.truncate(MAX_KEPT);
    new
}
