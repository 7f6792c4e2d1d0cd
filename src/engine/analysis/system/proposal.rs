//! Where a draw puts its points.
//!
//! Each point of the standard normal distribution has a partner, mirrored so that it lies around a
//! way to fail. Both are weighed by the balance heuristic (Veach and Guibas 1995). With one way to
//! fail, their weights add up to 1, so the pair gives a probability that gates can combine. The
//! estimate is unbiased however poor the aim is.

use rustc_hash::FxHashMap;

use super::batch::Batch;
use crate::engine::numeric::stream::Random;
use crate::engine::numeric::{beta_of, normal::pf_of};
use crate::engine::simd::{Lanes, WIDTH, vectorised};

/// Aims whose coefficients agree to this are one.
const RESOLUTION: f64 = 0.05;
/// Below 1, it gives the less likely ways more points, since their probabilities are rough.
const SHARE_POWER: f64 = 0.8;
const MAX_SHIFT: f64 = 30.0;
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

/// A way to fail, taken as flat: it happens where the sum of the coefficients times their variables,
/// plus an independent normal part that brings the variance to 1, exceeds `beta`.
#[derive(Clone)]
pub struct Aim {
    pub coefficients: Vec<(u32, f64)>,
    pub beta: f64,
    /// A factor on its probability, such as the number of alike components.
    pub weight: f64,
}

/// An aim given the variables of outer draws, and scaled to the variance that is left.
struct Target {
    /// By their places among the draw's variables.
    own: Vec<(usize, f64)>,
    own_square: f64,
    outer: Vec<(u32, f64)>,
    beta: f64,
    weight: f64,
}

/// Groups of targets, which get equal shares of the points.
#[derive(Default)]
pub struct Proposal(Vec<Vec<Target>>);

/// The points of a draw. Those of one sample follow each other.
pub struct Points {
    /// In columns, one for each variable.
    pub values: Vec<f64>,
    /// Those of one sample add up to about 1.
    pub weights: Vec<f64>,
}

impl Aim {
    /// The standard deviation that is left when the variables that pass are known.
    pub fn spread_given(&self, is_known: impl Fn(u32) -> bool) -> f64 {
        let known = self
            .coefficients
            .iter()
            .filter(|(variable, _)| is_known(*variable));
        (1.0 - known.map(|(_, part)| part * part).sum::<f64>())
            .max(0.0)
            .sqrt()
    }

    pub fn without(mut self, variables: &[u32]) -> Aim {
        self.coefficients
            .retain(|(variable, _)| variables.binary_search(variable).is_err());
        self
    }
}

/// Joins aims that are much the same, and keeps the sum of their probabilities.
pub fn merged(aims: Vec<Aim>) -> Vec<Aim> {
    let mut places: FxHashMap<Vec<(u32, i32)>, usize> = FxHashMap::default();
    let mut kept: Vec<Aim> = Vec::new();
    for aim in aims {
        let rounded = aim
            .coefficients
            .iter()
            .map(|(variable, part)| (*variable, (part / RESOLUTION).round() as i32));
        let key = rounded
            .filter(|(_, part)| *part != 0)
            .chain([(u32::MAX, (aim.beta / 0.25).round() as i32)]);
        let place = *places.entry(key.collect()).or_insert(kept.len());
        match kept.get_mut(place) {
            Some(first) => {
                first.weight +=
                    aim.weight * pf_of(aim.beta) / pf_of(first.beta).max(f64::MIN_POSITIVE)
            }
            None => kept.push(aim),
        }
    }
    kept
}

fn exponentiate(values: &mut [f64]) {
    vectorised!(values = values => for block in values.chunks_mut(WIDTH) {
        Lanes::load(block).max(-300.0).min(300.0).exp().store(block);
    });
}

impl Target {
    /// About its probability to the power [`SHARE_POWER`], for each of some betas.
    fn shares(&self, betas: &[f64]) -> Vec<f64> {
        let log_weight = libm::log(self.weight.max(f64::MIN_POSITIVE));
        let logarithm =
            |beta: &f64| SHARE_POWER * (log_weight - 0.5 * (beta + 0.6).max(0.0).powi(2));
        let mut shares: Vec<f64> = betas.iter().map(logarithm).collect();
        exponentiate(&mut shares);
        shares
    }

    /// The reliability index in each sample, or one for all if no outer variable matters.
    fn betas(&self, batch: &Batch, samples: usize) -> Vec<f64> {
        let mut betas = vec![self.beta; samples];
        for (variable, part) in &self.outer {
            batch.add_to(&mut betas, *variable, -part);
        }
        betas
    }
}

impl Proposal {
    /// `min_spread` keeps an aim soft when its outer variables all but decide it.
    pub fn new(groups: Vec<Vec<Aim>>, variables: &[u32], min_spread: f64) -> Proposal {
        let target = |aim: Aim| {
            let spread = aim
                .spread_given(|variable| variables.binary_search(&variable).is_err())
                .max(min_spread);
            let (mut own, mut outer) = (Vec::new(), Vec::new());
            for (variable, part) in aim.coefficients {
                match variables.binary_search(&variable) {
                    Ok(place) => own.push((place, part / spread)),
                    Err(_) => outer.push((variable, part / spread)),
                }
            }
            let own_square = own.iter().map(|(_, part)| part * part).sum();
            Target {
                own,
                own_square,
                outer,
                beta: aim.beta / spread,
                weight: aim.weight,
            }
        };
        let groups = groups.into_iter().filter(|aims| !aims.is_empty());
        Proposal(
            groups
                .map(|aims| aims.into_iter().map(target).collect())
                .collect(),
        )
    }

    /// Rough nanoseconds for each point.
    pub fn cost(&self) -> f64 {
        let each = |target: &Target| {
            4.0 + 0.5 * target.own.len() as f64 + if target.outer.is_empty() { 0.0 } else { 6.0 }
        };
        self.0.iter().flatten().map(each).sum()
    }

    /// The probability of failure in each sample if the aims of the first group were the truth.
    pub fn flat_probabilities(&self, batch: &Batch) -> Vec<f64> {
        let mut sums = vec![0.0; batch.samples];
        for target in self.0.iter().take(1).flatten() {
            for (sum, beta) in sums.iter_mut().zip(target.betas(batch, batch.samples)) {
                *sum = (*sum + target.weight * pf_of(beta)).min(1.0);
            }
        }
        sums
    }

    /// For each target, how far its points are shifted and their share of all points, by sample.
    fn mixture(&self, batch: &Batch, samples: usize) -> Vec<(&Target, Vec<f64>, Vec<f64>)> {
        let mut mixture = Vec::new();
        for group in &self.0 {
            let (start, mut totals) = (mixture.len(), vec![0.0; samples]);
            for target in group {
                let mut shifts = target.betas(batch, samples);
                let shares = if group.len() == 1 {
                    vec![1.0; samples]
                } else {
                    target.shares(&shifts)
                };
                totals
                    .iter_mut()
                    .zip(&shares)
                    .for_each(|(total, share)| *total += share);
                // About the mean of a standard normal variable beyond beta.
                for beta in &mut shifts {
                    *beta = (0.5 * (*beta + (*beta * *beta + 2.0).sqrt())).min(MAX_SHIFT);
                }
                mixture.push((target, shifts, shares));
            }
            for (_, _, shares) in &mut mixture[start..] {
                shares
                    .iter_mut()
                    .zip(&totals)
                    .for_each(|(share, total)| *share /= total * self.0.len() as f64);
            }
        }
        mixture
    }

    /// `replicates` pairs for each sample, which share out the direction of their aim evenly.
    pub fn draw(
        &self,
        batch: &Batch,
        dimension: usize,
        replicates: usize,
        random: &mut Random,
    ) -> Points {
        let (pairs, count) = (batch.samples * replicates, 2 * batch.samples * replicates);
        let varies = self
            .0
            .iter()
            .flatten()
            .any(|target| !target.outer.is_empty());
        let mixture = self.mixture(batch, if varies { batch.samples } else { 1 });
        let mut values = Vec::with_capacity(dimension * count);
        values.extend(
            random
                .normals(dimension * pairs)
                .into_iter()
                .flat_map(|value| [value, -value]),
        );
        let mut cumulative = Vec::new();
        for sample in (0..batch.samples).filter(|_| !mixture.is_empty()) {
            let row = if varies { sample } else { 0 };
            if mixture.len() > 1 && (varies || sample == 0) {
                cumulative.clear();
                cumulative.extend(mixture.iter().scan(0.0, |sum, (_, _, shares)| {
                    *sum += shares[row];
                    Some(*sum)
                }));
            }
            let mut pick = if mixture.len() > 1 {
                random.uniform()
            } else {
                0.0
            };
            for replicate in 0..replicates {
                // Steps of the golden ratio spread the replicates evenly over the targets.
                pick = (pick + GOLDEN_RATIO).fract();
                let (target, shifts, _) = &mixture[cumulative
                    .partition_point(|sum| *sum < pick)
                    .min(mixture.len() - 1)];
                let first = 2 * (sample * replicates + replicate);
                let mut along = 0.0;
                if replicates > 1 && target.own_square > 1e-12 {
                    let wanted = beta_of((replicate as f64 + random.uniform()) / replicates as f64);
                    let found: f64 = target
                        .own
                        .iter()
                        .map(|(place, part)| part * values[place * count + first])
                        .sum();
                    along = (wanted.clamp(-9.0, 9.0) * target.own_square.sqrt() - found)
                        / target.own_square;
                }
                for (place, part) in &target.own {
                    values[place * count + first] += part * along;
                    values[place * count + first + 1] += part * (shifts[row] - along);
                }
            }
        }
        // The density of the mixture over that of the standard normal distribution.
        let mut ratios = vec![f64::from(mixture.is_empty()); count];
        let (mut terms, run) = (
            vec![0.0; count],
            if varies { 2 * replicates } else { count },
        );
        for (target, shifts, shares) in &mixture {
            terms.fill(0.0);
            for (place, part) in &target.own {
                terms
                    .iter_mut()
                    .zip(&values[place * count..])
                    .for_each(|(term, value)| *term += part * value);
            }
            for (terms, shift) in terms.chunks_mut(run).zip(shifts) {
                terms
                    .iter_mut()
                    .for_each(|term| *term = shift * (*term - 0.5 * shift * target.own_square));
            }
            exponentiate(&mut terms);
            for ((ratios, terms), share) in
                ratios.chunks_mut(run).zip(terms.chunks(run)).zip(shares)
            {
                ratios
                    .iter_mut()
                    .zip(terms)
                    .for_each(|(ratio, term)| *ratio += share * term);
            }
        }
        ratios
            .iter_mut()
            .for_each(|ratio| *ratio = 1.0 / ((1.0 + *ratio) * replicates as f64));
        Points {
            values,
            weights: ratios,
        }
    }
}
