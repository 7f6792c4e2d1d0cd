//! A quick search of many small limit states, each for all its ways to fail.
//!
//! Widened samples find the far side, and gradient searches start from their hits. A limit state
//! gets the full search only if it is among the likeliest, or if that leaves a near hit unexplained.

use rayon::prelude::*;

use super::chains::scatter;
use super::explore::EXPLORING_EFFORT;
use super::problem::{NormalPoint, Particle, Problem, SECOND, Side, WorkCounter};
use super::search::{LocalDesignPoint, design_points};
use super::{Control, LimitState, Method, MethodError, Region, Stratum, estimate, regions};
use crate::engine::numeric::Stream;

const SIGMAS: [f64; 5] = [1.5, 3.0, 5.0, 9.0, 16.0];
const WIDENED_POINTS: usize = 256;
/// With this many hits, a region as likely as the main one is all but sure to have some.
const ENOUGH_HITS: usize = 20;
/// What lies further from the origin than the nearest design point by this does not matter.
const IRRELEVANT_DISTANCE: f64 = 1.5;
const RAYS: usize = 8;
const RAY_STEPS: usize = 16;
/// The likeliest limit states, which get the full search in any case.
const ALWAYS_SEARCHED: usize = 2;
/// The work for the quick searches, and that for the full ones.
const QUICK_WORK: f64 = 20.0 * SECOND;
const FULL_WORK: f64 = 15.0 * SECOND;
/// About the evaluations of a quick search, with the lanes that it leaves empty.
const QUICK_EVALUATIONS: f64 = 4000.0;
/// Nanoseconds that a search spends on each point besides its margin.
const OVERHEAD: f64 = 150.0;

#[derive(Default)]
pub struct Survey {
    /// Empty if no failure was found.
    pub regions: Vec<Region>,
    pub evaluations: u64,
    /// False if the work ran out before it was searched as it should have been.
    pub is_complete: bool,
}

pub fn survey(
    limit_states: &[&dyn LimitState],
    control: &Control,
) -> Result<Vec<Survey>, MethodError> {
    let meter = WorkCounter::new(control);
    let problems: Vec<Problem> = limit_states
        .iter()
        .map(|state| Problem::brief(*state, &meter))
        .collect();
    let affordable = |order: &[usize], evaluations: &dyn Fn(&Problem) -> f64, mut work: f64| {
        let fits = |index: &&usize| {
            let fits = work > 0.0;
            work -= evaluations(&problems[**index]) * (problems[**index].cost + OVERHEAD);
            fits
        };
        order.iter().take_while(fits).count()
    };
    let mut order: Vec<usize> = (0..problems.len()).collect();
    let searched = affordable(&order, &|_| QUICK_EVALUATIONS, QUICK_WORK);
    meter.expect_more(searched as f64 * QUICK_EVALUATIONS);
    let quickly = |(index, problem): (usize, &Problem)| match index < searched {
        true => quick_survey(problem, Stream::new(control.seed).child(index as u64)),
        false => Ok(Survey::default()),
    };
    let mut surveys = problems
        .par_iter()
        .enumerate()
        .map(quickly)
        .collect::<Result<Vec<_>, _>>()?;

    let nearest = |index: &usize| {
        surveys[*index]
            .regions
            .first()
            .map_or(0.0, |region| region.beta)
    };
    order.sort_by(|first, second| nearest(first).total_cmp(&nearest(second)));
    let mut spare = 0..if problems.iter().any(|problem| problem.cost > 1e-5 * SECOND) {
        0
    } else {
        ALWAYS_SEARCHED
    };
    order.retain(|index| {
        !surveys[*index].is_complete
            || !surveys[*index].regions.is_empty() && spare.next().is_some()
    });
    order.truncate(affordable(
        &order,
        &|problem| EXPLORING_EFFORT * problem.population as f64,
        FULL_WORK,
    ));
    let stratum = |index: &usize| Stratum {
        probability: 1.0 / order.len() as f64,
        limit_state: limit_states[*index],
    };
    let strata: Vec<Stratum> = order.iter().map(stratum).collect();
    let full = estimate(&strata, 0.0, Method::Brief { target_cov: 0.15 }, control)?;
    for (index, found) in order.into_iter().zip(full.strata) {
        let survey = &mut surveys[index];
        for region in found.regions {
            let agreement = |known: &Region| {
                known
                    .alpha
                    .iter()
                    .zip(&region.alpha)
                    .map(|(a, b)| a * b)
                    .sum::<f64>()
            };
            if survey
                .regions
                .iter()
                .all(|known| agreement(known) < 0.9 || known.beta > region.beta + 0.5)
            {
                survey.regions.push(region);
            }
        }
        survey.evaluations += found.probability.evaluations;
        survey.is_complete = true;
    }
    Ok(surveys)
}

fn quick_survey(problem: &Problem, stream: Stream) -> Result<Survey, MethodError> {
    let random = &mut stream.random();
    let far_side = Side::opposite_to(problem.margins(&[NormalPoint::zeros(problem.dimension)])?[0]);
    let mut hits: Vec<Particle> = Vec::new();
    for sigma in SIGMAS {
        let points = scatter(problem, random, sigma, WIDENED_POINTS)?.into_iter();
        hits.extend(points.filter(|point| far_side.hit(point.margin)));
        if hits.len() >= ENOUGH_HITS {
            break;
        }
    }
    let mut found = design_points(problem, far_side, hits.iter().collect(), random)?;
    let is_complete = match found.first() {
        None => hits.is_empty(),
        Some(nearest) => {
            far_side == Side::Survival || !has_unexplained(problem, &hits, &found, nearest.beta)?
        }
    };
    // Where the origin fails, the design points are ways to survive, and the nearest stands for all.
    if far_side == Side::Survival {
        found.truncate(1);
    }
    Ok(Survey {
        regions: regions::of_design_points(&found),
        evaluations: problem.evaluations(),
        is_complete,
    })
}

/// Whether a failure that no design point accounts for can be found near enough to matter.
fn has_unexplained(
    problem: &Problem,
    hits: &[Particle],
    found: &[LocalDesignPoint],
    beta: f64,
) -> Result<bool, MethodError> {
    let is_apart = |point: &NormalPoint| {
        found
            .iter()
            .all(|design| design.depth_of(point) < -0.3 * design.beta.max(2.0))
    };
    let mut apart: Vec<&NormalPoint> = hits
        .iter()
        .map(|hit| &hit.point)
        .filter(|point| is_apart(point))
        .collect();
    apart.sort_by_cached_key(|point| point.norm_squared().to_bits());
    let ray = |point: &&NormalPoint| {
        let end = *point * ((beta + IRRELEVANT_DISTANCE) / point.norm()).min(1.0);
        (1..=RAY_STEPS).map(move |step| &end * (step as f64 / RAY_STEPS as f64))
    };
    let points = problem.particles(apart.iter().take(RAYS).flat_map(ray).collect())?;
    Ok(points.iter().any(|point| Side::Failure.hit(point.margin)))
}
