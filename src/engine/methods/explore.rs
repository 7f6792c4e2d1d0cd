//! Finds where a limit state fails, by methods that miss different regions: a crude sample, widened
//! samples that need only the sign of the margin, levels of the margin, and gradient searches.

use super::MethodError;
use super::chains::{Population, cool, descend, scatter};
use super::problem::{NormalPoint, Particle, Problem, SECOND, Side, effective_size, fails};
use super::search::{LocalDesignPoint, design_points, design_points_within};
use crate::engine::numeric::stream::{Random, Stream};

/// About how many evaluations exploring and fitting take, in populations.
pub const EXPLORING_EFFORT: f64 = 60.0;
const SIGMAS: [f64; 7] = [1.4, 2.0, 2.8, 4.0, 6.0, 9.0, 16.0];
/// Levels of the margin are followed down to this logarithm of probability, about beta 12.
pub const DEEPEST_LEVEL: f64 = -75.0;
/// What is less likely than another region by this logarithm is ignored.
const IRRELEVANT: f64 = 9.0;

/// A first crude sample.
pub struct Pilot {
    pub particles: Vec<Particle>,
    /// The side that fewer points fell on.
    pub rare_side: Side,
    pub rare_share: f64,
}

impl Pilot {
    pub fn draw(problem: &Problem, random: &mut Random) -> Result<Self, MethodError> {
        Self::of_size(problem, random, 4 * problem.population)
    }

    /// Whether crude sampling reaches the target sooner than a search for the rare side would end.
    pub fn crude_suffices(&self, problem: &Problem, target_cov: f64) -> bool {
        let crude_samples = (1.0 - self.rare_share) / (self.rare_share * target_cov * target_cov);
        let well_seen = self.rare_share * self.particles.len() as f64 >= 50.0;
        self.rare_share > 0.25
            || well_seen && crude_samples < EXPLORING_EFFORT * problem.population as f64
    }

    fn of_size(problem: &Problem, random: &mut Random, size: usize) -> Result<Self, MethodError> {
        let particles = scatter(problem, random, 1.0, size)?;
        let failures = particles
            .iter()
            .filter(|particle| fails(particle.margin))
            .count();
        let share = failures as f64 / particles.len() as f64;
        let rare_side = if share > 0.5 {
            Side::Survival
        } else {
            Side::Failure
        };
        Ok(Self {
            particles,
            rare_side,
            rare_share: share.min(1.0 - share),
        })
    }
}

pub struct Exploration {
    pub pilot: Pilot,
    pub crude_suffices: bool,
    /// Points on the rare side, from all methods together; empty if crude sampling suffices.
    pub hits: Vec<Particle>,
    /// The side that the origin is not on.
    pub far_side: Side,
    pub design_points: Vec<LocalDesignPoint>,
}

impl Exploration {
    /// The design points, if they lie towards the rare side.
    pub fn aims(&self) -> &[LocalDesignPoint] {
        if self.far_side == self.pilot.rare_side {
            &self.design_points
        } else {
            &[]
        }
    }
}

pub fn explore(
    problem: &Problem,
    stream: Stream,
    target_cov: f64,
) -> Result<Exploration, MethodError> {
    let random = &mut stream.random();
    let pilot = Pilot::draw(problem, random)?;
    explore_from(problem, pilot, random, target_cov)
}

pub fn explore_from(
    problem: &Problem,
    pilot: Pilot,
    random: &mut Random,
    target_cov: f64,
) -> Result<Exploration, MethodError> {
    let crude_suffices = pilot.crude_suffices(problem, target_cov);
    let hits = if crude_suffices {
        Vec::new()
    } else {
        find_hits(problem, &pilot, random)?
    };
    conclude(problem, pilot, crude_suffices, hits, random, f64::INFINITY)
}

/// Adds the design points that `work` can find from the hits.
pub fn conclude(
    problem: &Problem,
    pilot: Pilot,
    crude_suffices: bool,
    hits: Vec<Particle>,
    random: &mut Random,
    work: f64,
) -> Result<Exploration, MethodError> {
    let far_side = Side::opposite_to(problem.margins(&[NormalPoint::zeros(problem.dimension)])?[0]);
    let leads = hits
        .iter()
        .chain(&pilot.particles)
        .filter(|lead| far_side.hit(lead.margin));
    let design_points = design_points_within(problem, far_side, leads.collect(), random, work)?;
    Ok(Exploration {
        pilot,
        crude_suffices,
        hits,
        far_side,
        design_points,
    })
}

/// One gradient search from the origin, beside a small crude sample. `None` if it fails, or if a
/// widened sample shows a region that its design point does not explain.
pub fn glance(problem: &Problem, stream: Stream) -> Result<Option<Exploration>, MethodError> {
    let random = &mut stream.random();
    let pilot = Pilot::of_size(problem, random, problem.population)?;
    let far_side = Side::opposite_to(problem.margins(&[NormalPoint::zeros(problem.dimension)])?[0]);
    let design_points = design_points(problem, far_side, Vec::new(), random)?;
    let is_explained = |hit: &Particle| {
        design_points
            .iter()
            .any(|design| design.depth_of(&hit.point) > -0.6 * design.beta.abs().max(2.0))
    };
    let widened = scatter(problem, random, 2.0, 2 * problem.population)?;
    let mut hits = widened
        .iter()
        .filter(|each| far_side.hit(each.margin) && !each.margin.is_nan());
    let suffices = !design_points.is_empty() && hits.all(is_explained);
    Ok(suffices.then_some(Exploration {
        pilot,
        crude_suffices: false,
        hits: Vec::new(),
        far_side,
        design_points,
    }))
}

fn find_hits(
    problem: &Problem,
    pilot: &Pilot,
    random: &mut Random,
) -> Result<Vec<Particle>, MethodError> {
    let side = pilot.rare_side;
    let mut populations = widen(problem, side, random, 1)?;
    let best = |populations: &[Population]| {
        populations
            .iter()
            .map(|population| population.log_probability)
            .fold(f64::NEG_INFINITY, f64::max)
    };
    // A costly margin is followed to about beta 6 only. The widened samples reach further.
    let deepest = if problem.cost > 1e-5 * SECOND {
        -20.0
    } else {
        DEEPEST_LEVEL
    };
    let floor = (best(&populations) - IRRELEVANT).max(problem.affordable_level(deepest));
    populations.extend(descend(problem, side, random, floor)?);
    if populations.is_empty() {
        // Before reporting that no failure was seen, search further within a small budget.
        let pass = (SIGMAS.len() * 6 * problem.population) as f64 * (problem.cost + 100.0);
        let passes = (1e-4 * SECOND * problem.population as f64 / pass) as usize;
        populations = widen(problem, side, random, passes)?;
    }
    let floor = best(&populations) - IRRELEVANT;
    let seen = pilot
        .particles
        .iter()
        .filter(|particle| side.hit(particle.margin));
    let mut samples = vec![seen.cloned().collect::<Vec<_>>()];
    samples.extend(
        populations
            .into_iter()
            .filter(|found| found.log_probability >= floor)
            .map(|found| found.hits),
    );
    // The estimates are too rough to weigh one method against another, so each counts the same.
    for hits in &mut samples {
        let weights = hits.iter().map(|hit| hit.weight);
        let scale = (effective_size(weights.clone()) / 50.0).min(1.0) / weights.sum::<f64>();
        hits.iter_mut().for_each(|hit| hit.weight *= scale);
    }
    Ok(samples.concat())
}

/// Samples ever wider distributions until hits are common. Returns the hits twice: weighted for
/// the standard normal distribution, which is best in few dimensions, and annealed to it.
fn widen(
    problem: &Problem,
    side: Side,
    random: &mut Random,
    passes: usize,
) -> Result<Vec<Population>, MethodError> {
    let batch = 6 * problem.population;
    let mut stages: Vec<(f64, Vec<Particle>)> = Vec::new();
    for sigma in SIGMAS {
        let mut hits = Vec::new();
        for _ in 0..passes {
            hits.extend(
                scatter(problem, random, sigma, batch)?
                    .into_iter()
                    .filter(|p| side.hit(p.margin)),
            );
        }
        let enough = hits.len() >= problem.population / 6;
        stages.push((sigma, hits));
        if enough || problem.is_spent() {
            break;
        }
    }
    let Some((sigma, hits)) = stages
        .iter()
        .max_by_key(|stage| stage.1.len())
        .filter(|stage| !stage.1.is_empty())
    else {
        return Ok(Vec::new());
    };
    let drawn = (passes * batch) as f64;
    let start = Population {
        hits: hits.clone(),
        log_probability: libm::log(hits.len() as f64 / drawn),
    };
    let cooled = cool(problem, side, random, start, *sigma)?;
    Ok(vec![cooled, reweigh(stages, drawn)])
}

/// Weighs each hit against all the stages that could have drawn it.
fn reweigh(stages: Vec<(f64, Vec<Particle>)>, drawn: f64) -> Population {
    let sigmas = &SIGMAS[..stages.len()];
    let mut hits: Vec<Particle> = stages.into_iter().flat_map(|(_, hits)| hits).collect();
    let log_weight = |hit: &Particle| {
        let (square, dimension) = (hit.point.norm_squared(), hit.point.len() as f64);
        let log_ratio = |&sigma: &f64| {
            0.5 * square * (1.0 - 1.0 / (sigma * sigma)) - dimension * libm::log(sigma)
        };
        -log_sum(&sigmas.iter().map(log_ratio).collect::<Vec<_>>())
    };
    let log_weights: Vec<f64> = hits.iter().map(log_weight).collect();
    let log_total = log_sum(&log_weights);
    for (hit, log_weight) in hits.iter_mut().zip(log_weights) {
        hit.weight = libm::exp(log_weight - log_total);
    }
    Population {
        hits,
        log_probability: log_total - libm::log(drawn),
    }
}

/// The logarithm of a sum, from the logarithms of its terms.
fn log_sum(terms: &[f64]) -> f64 {
    let largest = terms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    largest + libm::log(terms.iter().map(|term| libm::exp(term - largest)).sum())
}
