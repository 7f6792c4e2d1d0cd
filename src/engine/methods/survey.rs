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
const MAX_DISTANCE: f64 = 12.0;
/// The unexplained hits that are pulled towards the origin, and how often.
const MAX_PULLED: usize = 5;
const PULLS: usize = 8;
const MAX_AXES: usize = 128;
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
    let found = design_points(problem, far_side, hits.iter().collect(), random)?;
    let mut regions = regions::of_design_points(&found);
    let mut is_complete = !found.is_empty() || hits.is_empty();
    match far_side {
        // Where the origin fails, the design points are ways to survive, and the nearest stands for all.
        Side::Survival => regions.truncate(1),
        Side::Failure => {
            for near in unexplained(problem, hits, &found)? {
                // An undefined region has no slope that the full search could follow.
                is_complete &= near.margin.is_nan();
                let beta = near.point.norm();
                regions.push(Region {
                    share: 0.0,
                    alpha: (&near.point / -beta).data.into(),
                    design_point: near.point.data.into(),
                    beta,
                    converged: false,
                });
            }
        }
    }
    regions.sort_by(|first, second| first.beta.total_cmp(&second.beta));
    Ok(Survey {
        regions,
        evaluations: problem.evaluations(),
        is_complete,
    })
}

/// Failures near enough to matter that no design point accounts for, one for each direction. They are
/// found by pulling hits towards the origin, for which only the sign of the margin is needed.
fn unexplained(
    problem: &Problem,
    mut hits: Vec<Particle>,
    found: &[LocalDesignPoint],
) -> Result<Vec<Particle>, MethodError> {
    let reach = found
        .first()
        .map_or(MAX_DISTANCE, |nearest| nearest.beta + IRRELEVANT_DISTANCE);
    let is_apart = |hit: &Particle| {
        let is_before =
            |design: &LocalDesignPoint| design.depth_of(&hit.point) < -0.3 * design.beta.max(2.0);
        Side::Failure.hit(hit.margin) && found.iter().all(is_before)
    };
    // A model is often undefined beyond a value of one variable.
    let on_axis = |probe: usize| {
        let mut point = NormalPoint::zeros(problem.dimension);
        point[probe / 2] = [reach, -reach][probe % 2];
        point
    };
    hits.extend(
        problem.particles(
            (0..2 * problem.dimension.min(MAX_AXES))
                .map(on_axis)
                .collect(),
        )?,
    );
    hits.retain(is_apart);
    let mut open = distinct(hits);
    for _ in 0..PULLS {
        let trials = problem.particles(
            open.iter()
                .flat_map(|hit| nearer_points(&hit.point))
                .collect(),
        )?;
        let (mut is_moved, each) = (false, trials.len() / open.len().max(1));
        for (hit, trials) in open.iter_mut().zip(trials.chunks(each.max(1))) {
            for trial in trials.iter().filter(|trial| is_apart(trial)) {
                if trial.point.norm() < 0.99 * hit.point.norm() {
                    (*hit, is_moved) = (trial.clone(), true);
                }
            }
        }
        open = distinct(open);
        if !is_moved {
            break;
        }
    }
    open.retain(|hit| hit.point.norm() < reach);
    Ok(open)
}

/// The nearest hits that lie in different directions.
fn distinct(mut hits: Vec<Particle>) -> Vec<Particle> {
    hits.sort_by_cached_key(|hit| hit.point.norm_squared().to_bits());
    let mut kept: Vec<Particle> = Vec::new();
    for hit in hits {
        let is_alike = |other: &Particle| {
            other.point.dot(&hit.point) > 0.8 * other.point.norm() * hit.point.norm()
        };
        if kept.len() < MAX_PULLED && !kept.iter().any(is_alike) {
            kept.push(hit);
        }
    }
    kept
}

/// The point scaled down, with only its largest coordinates, and without one of those.
fn nearer_points(point: &NormalPoint) -> Vec<NormalPoint> {
    let mut order: Vec<usize> = (0..point.len()).collect();
    order.sort_by(|a, b| point[*b].abs().total_cmp(&point[*a].abs()));
    let without = |places: &[usize]| {
        let mut nearer = point.clone();
        places.iter().for_each(|place| nearer[*place] = 0.0);
        nearer
    };
    let largest = 0..point.len().min(4);
    let sparse =
        largest.flat_map(|rank| [without(&order[rank + 1..]), without(&order[rank..=rank])]);
    [0.6, 0.8, 0.9, 0.96]
        .into_iter()
        .map(|scale| point * scale)
        .chain(sparse)
        .collect()
}
