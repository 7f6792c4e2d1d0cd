//! Populations of Markov chains that are led to a rare side of the limit state.

use super::MethodError;
use super::problem::{NormalPoint, Particle, Problem, Side, effective_size};
use crate::engine::numeric::stream::Random;

/// The share of a population that passes to the next level.
const LEVEL_SHARE: f64 = 0.15;
const MOVES: usize = 4;
const WANTED_ACCEPTANCE: f64 = 0.35;

/// Hits that stand for all hits, and the logarithm of a rough estimate of their probability.
pub struct Population {
    pub hits: Vec<Particle>,
    pub log_probability: f64,
}

/// Evaluates `count` points of the normal distribution widened to the deviation `sigma`.
pub fn scatter(
    problem: &Problem,
    random: &mut Random,
    sigma: f64,
    count: usize,
) -> Result<Vec<Particle>, MethodError> {
    problem.particles(
        (0..count)
            .map(|_| random.point(problem.dimension) * sigma)
            .collect(),
    )
}

/// Subset simulation (Au and Beck 2001): descends through levels of the margin from a crude
/// sample. Gives up on a plateau, or once the probability is below `log_floor`.
pub fn descend(
    problem: &Problem,
    side: Side,
    random: &mut Random,
    log_floor: f64,
) -> Result<Option<Population>, MethodError> {
    let size = problem.population;
    let mut chains = Chains::new(problem, side, scatter(problem, random, 1.0, size)?);
    let mut log_probability = 0.0;
    while log_probability > log_floor {
        let mut levels: Vec<f64> = chains
            .particles
            .iter()
            .map(|p| side.level(p.margin))
            .collect();
        let rank = (LEVEL_SHARE * size as f64) as usize;
        let threshold = levels
            .select_nth_unstable_by(rank, f64::total_cmp)
            .1
            .max(0.0);
        chains
            .particles
            .retain(|particle| side.level(particle.margin) < threshold);
        if chains.particles.is_empty() {
            break;
        }
        log_probability += libm::log(chains.particles.len() as f64 / size as f64);
        if threshold == 0.0 {
            return Ok(Some(Population {
                hits: chains.particles,
                log_probability,
            }));
        }
        chains.renew(random, 1.0, threshold)?;
    }
    Ok(None)
}

/// Carries hits of a widened distribution back to sigma 1, by the sign of the margin alone.
pub fn cool(
    problem: &Problem,
    side: Side,
    random: &mut Random,
    start: Population,
    mut sigma: f64,
) -> Result<Population, MethodError> {
    const MAX_STEPS: usize = 40;
    let mut log_probability = start.log_probability;
    let mut chains = Chains::new(problem, side, start.hits);
    for step in 1..=MAX_STEPS {
        let squares: Vec<f64> = chains
            .particles
            .iter()
            .map(|p| p.point.norm_squared())
            .collect();
        let least = squares.iter().copied().fold(f64::INFINITY, f64::min);
        let rate = |next: f64| 0.5 * (1.0 / (next * next) - 1.0 / (sigma * sigma));
        let weights = |next: f64| -> Vec<f64> {
            squares
                .iter()
                .map(|square| libm::exp(rate(next) * (least - square)))
                .collect()
        };
        let too_far = |next| effective_size(weights(next).into_iter()) < 0.4 * squares.len() as f64;
        let mut next = 1.0;
        let is_last = step == MAX_STEPS || problem.is_spent();
        while !is_last && too_far(next) {
            next = libm::pow(sigma, 0.3) * libm::pow(next, 0.7);
        }
        let weights = weights(next);
        log_probability += libm::log(weights.iter().sum::<f64>() / weights.len() as f64)
            - rate(next) * least
            + problem.dimension as f64 * libm::log(sigma / next);
        for (particle, weight) in chains.particles.iter_mut().zip(weights) {
            particle.weight = weight;
        }
        sigma = next;
        chains.renew(random, sigma, 0.0)?;
        if sigma == 1.0 {
            break;
        }
    }
    Ok(Population {
        hits: chains.particles,
        log_probability,
    })
}

struct Chains<'a> {
    problem: &'a Problem<'a>,
    side: Side,
    particles: Vec<Particle>,
    stride: f64,
}

impl<'a> Chains<'a> {
    fn new(problem: &'a Problem<'a>, side: Side, particles: Vec<Particle>) -> Self {
        Self {
            problem,
            side,
            particles,
            stride: 0.5,
        }
    }

    /// Resamples to full size, then parts the copies by moves that leave the normal distribution
    /// of deviation `sigma`, cut off at `threshold`, as it is (Papaioannou et al. 2015).
    fn renew(
        &mut self,
        random: &mut Random,
        sigma: f64,
        threshold: f64,
    ) -> Result<(), MethodError> {
        self.resample(random);
        for _ in 0..MOVES {
            let propose = |particle: &Particle| -> NormalPoint {
                // Strides vary, because regions of one population differ in size.
                let stride = (self.stride * (0.3 + 1.4 * random.uniform())).min(1.0);
                let kept = (1.0 - stride * stride).sqrt();
                particle
                    .point
                    .map(|u| kept * u + stride * sigma * random.normal())
            };
            let proposals = self.particles.iter().map(propose).collect();
            let mut accepted = 0.0;
            for (old, new) in self
                .particles
                .iter_mut()
                .zip(self.problem.particles(proposals)?)
            {
                if self.side.level(new.margin) < threshold {
                    *old = new;
                    accepted += 1.0;
                }
            }
            let surplus = accepted / self.particles.len() as f64 - WANTED_ACCEPTANCE;
            self.stride = (self.stride * libm::exp(2.0 * surplus)).min(1.0);
        }
        Ok(())
    }

    fn resample(&mut self, random: &mut Random) {
        let size = self.problem.population;
        let total: f64 = self.particles.iter().map(|particle| particle.weight).sum();
        let mut due = random.uniform();
        let mut copies = Vec::with_capacity(size);
        for particle in &self.particles {
            due += particle.weight / total * size as f64;
            let copy = Particle {
                weight: 1.0,
                ..particle.clone()
            };
            copies.resize((due as usize).min(size), copy);
        }
        self.particles = copies;
    }
}
