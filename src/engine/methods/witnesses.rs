//! Hits that owe nothing to a fitted mixture or to each other, and so can show what it has missed.
//!
//! Each comes from a widened sample and has a chain of its own. A population that is resampled
//! would soon descend from a few ancestors, and forget most ways to fail.

use super::MethodError;
use super::chains::{descend, scatter};
use super::explore::DEEPEST_LEVEL;
use super::problem::{NormalPoint, Particle, Problem, Side};
use crate::engine::numeric::stream::Random;

const SIGMAS: [f64; 11] = [1.1, 1.25, 1.45, 1.7, 2.0, 2.4, 3.0, 4.0, 6.0, 9.0, 16.0];
/// The witnesses of one test.
pub const WITNESSES: usize = 128;
const BATCH: usize = 128;
const MAX_BATCHES: usize = 32;
/// A widening is enough once this share of its points are hits.
const ENOUGH_HITS: f64 = 0.1;
const RELAXING_MOVES: usize = 48;
const SHORTENING_MOVES: usize = 128;
/// About the evaluations for one witness and its core.
pub const WITNESS_EFFORT: f64 = (RELAXING_MOVES + SHORTENING_MOVES + MAX_BATCHES) as f64;

pub struct Witnesses<'a> {
    problem: &'a Problem<'a>,
    side: Side,
    /// The least widening that gives enough hits, or else the most. `None` if none gives any.
    sigma: Option<f64>,
}

impl<'a> Witnesses<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        side: Side,
        random: &mut Random,
    ) -> Result<Self, MethodError> {
        let (mut most, mut best) = (0, None);
        for sigma in SIGMAS {
            let points = scatter(problem, random, sigma, BATCH)?;
            let hits = points.iter().filter(|each| side.hit(each.margin)).count();
            if hits > most {
                (most, best) = (hits, Some(sigma));
            }
            if hits as f64 >= ENOUGH_HITS * BATCH as f64 || problem.is_spent() {
                break;
            }
        }
        Ok(Self {
            problem,
            side,
            sigma: best,
        })
    }

    /// Up to `count` new hits, each moved towards the standard normal distribution.
    pub fn draw(&self, random: &mut Random, count: usize) -> Result<Vec<Particle>, MethodError> {
        let Some(sigma) = self.sigma else {
            return Ok(Vec::new());
        };
        let mut hits = Vec::new();
        for _ in 0..MAX_BATCHES {
            let points = scatter(self.problem, random, sigma, BATCH)?.into_iter();
            hits.extend(points.filter(|each| self.side.hit(each.margin)));
            if hits.len() >= count {
                break;
            }
        }
        hits.truncate(count);
        // Drawing some variables anew soon frees those that play no part. The others need small steps.
        self.walk(&mut hits, RELAXING_MOVES, |point, turn, stride| {
            let mut moved = NormalPoint::from_vec(random.normals(point.len()));
            if turn == 0 {
                keep_some(&mut moved, point, 1.0 - stride, random);
            } else {
                moved.axpy((1.0 - stride * stride).sqrt(), point, stride);
            }
            moved
        })?;
        Ok(hits)
    }

    /// The same without hits whose chains are stuck so far out that they say nothing of an event of
    /// this `probability`. If few are left, subset simulation adds its hits.
    pub fn credible(
        &self,
        random: &mut Random,
        count: usize,
        probability: f64,
    ) -> Result<Vec<Particle>, MethodError> {
        // Beyond this lies less than a thousandth of the probability (Chernoff's bound on chi^2).
        let (dimension, rarity) = (
            self.problem.dimension as f64,
            -libm::log(1e-3 * probability),
        );
        let farthest = dimension + 2.0 * (dimension * rarity).sqrt() + 2.0 * rarity;
        let (mut hits, stuck): (Vec<_>, Vec<_>) = (self.draw(random, count)?.into_iter())
            .partition(|hit| hit.point.norm_squared() < farthest);
        if hits.len() < count / 2 {
            hits.extend(self.by_levels(random)?);
        }
        // Poor witnesses are better than none.
        if hits.len() < count / 8 {
            hits.extend(stuck);
        }
        Ok(hits)
    }

    /// The hits of a run of subset simulation. They are akin, but found where widening finds none.
    pub fn by_levels(&self, random: &mut Random) -> Result<Vec<Particle>, MethodError> {
        let floor = self.problem.affordable_level(DEEPEST_LEVEL);
        let found = descend(self.problem, self.side, random, floor)?;
        Ok(found.map_or(Vec::new(), |found| found.hits))
    }

    /// For each hit, one near the origin with all variables at zero that play no part in it.
    /// It is a rough design point, found by the sign of the margin alone.
    pub fn cores(
        &self,
        mut hits: Vec<Particle>,
        random: &mut Random,
    ) -> Result<Vec<NormalPoint>, MethodError> {
        self.walk(&mut hits, SHORTENING_MOVES, |point, turn, stride| {
            if turn == 0 {
                let mut moved = NormalPoint::zeros(point.len());
                keep_some(&mut moved, point, 1.0 - stride.clamp(0.1, 0.5), random);
                return moved;
            }
            let step = |u: f64| {
                if u == 0.0 {
                    u
                } else {
                    u + stride * random.normal()
                }
            };
            let moved = point.map(step);
            let length = point.norm() - 0.15 * stride * random.uniform();
            moved.try_normalize(0.0).unwrap_or(moved) * length
        })?;
        Ok(hits.into_iter().map(|hit| hit.point).collect())
    }

    /// Takes each proposal that is a hit. Two kinds of move take turns, each with its own stride.
    fn walk(
        &self,
        hits: &mut [Particle],
        moves: usize,
        mut propose: impl FnMut(&NormalPoint, usize, f64) -> NormalPoint,
    ) -> Result<(), MethodError> {
        let mut strides = vec![[0.4_f64; 2]; hits.len()];
        for turn in (0..moves).map(|index| index % 2) {
            let proposals = (hits.iter().zip(&strides))
                .map(|(hit, strides)| propose(&hit.point, turn, strides[turn]));
            let proposals = self.problem.particles(proposals.collect())?;
            for ((hit, strides), new) in hits.iter_mut().zip(&mut strides).zip(proposals) {
                let is_hit = self.side.hit(new.margin);
                strides[turn] = (strides[turn] * if is_hit { 1.25 } else { 0.87 }).min(0.8);
                if is_hit {
                    *hit = new;
                }
            }
        }
        Ok(())
    }
}

/// Copies each variable of `old` with the probability `share`.
fn keep_some(new: &mut NormalPoint, old: &NormalPoint, share: f64, random: &mut Random) {
    for (new, &old) in new.as_mut_slice().iter_mut().zip(old.as_slice()) {
        *new = if random.uniform() < share { old } else { *new };
    }
}
