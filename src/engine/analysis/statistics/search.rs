//! Finds the rare regions on which the mean and the variance of a function rest.
//!
//! Widened samples show where the function takes extraordinary values. Those points are drawn
//! towards the origin, and the likeliest are moved to the centre of their region by cross-entropy.

use super::proposal::Function;
use crate::engine::analysis::weighted::effective_size;
use crate::engine::numeric::stream::Random;

const SIGMAS: [f64; 5] = [1.5, 2.2, 3.2, 4.5, 7.0];
const WIDENED_POINTS: f64 = 256.0;
const SEEDS: f64 = 40.0;
/// About the evaluations of a search at full effort.
pub const EVALUATIONS: f64 = 8000.0;
/// A departure of this many times the usual one is extraordinary.
const EXTRAORDINARY: f64 = 6.0;
const RAY_STEPS: usize = 24;
/// Departures that differ by more than this factor belong to different regions.
const LEVEL_RATIO: f64 = 50.0;
/// A point that scores less than the best by this logarithm is not followed. A rough point scores
/// far less than the centre of its region.
const IRRELEVANT: f64 = 16.0;
const MAX_ROUNDS: usize = 10;
/// With this many regions, the seeds may have missed others, so new seeds are drawn.
const SEVERAL: usize = 5;
const MAX_PASSES: usize = 8;
/// With more variables, a search is slow and follows fewer points.
const WIDE: usize = 32;

pub struct Region {
    pub centre: Vec<f64>,
    /// For each variable, 1 or less.
    pub deviations: Vec<f64>,
    /// What it adds to the mean size of the departures, and to their mean square.
    pub masses: [f64; 2],
}

#[derive(Default)]
pub struct Landscape {
    /// The median of a plain sample, from which departures are measured.
    pub typical: f64,
    /// The masses of that sample.
    pub usual: [f64; 2],
    pub regions: Vec<Region>,
    /// Points that matter, in regions that were too many to follow.
    pub left_over: Vec<Vec<f64>>,
}

#[derive(Clone)]
struct Lead {
    point: Vec<f64>,
    departure: f64,
}

struct Search<'a> {
    function: &'a Function,
    random: Random,
    effort: f64,
    typical: f64,
    threshold: f64,
    /// For each power, the points that have been followed, and the centres that they led to.
    followed: [Vec<Lead>; 2],
    /// How many more points may be followed.
    attempts: usize,
}

pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

fn distance(first: &[f64], second: &[f64]) -> f64 {
    let squares = first.iter().zip(second).map(|(a, b)| (a - b) * (a - b));
    squares.sum::<f64>().sqrt()
}

impl Lead {
    /// The logarithm of the density times a power of the departure.
    fn score(&self, power: f64) -> f64 {
        power * libm::log(self.departure) - 0.5 * dot(&self.point, &self.point)
    }

    /// Whether another point lies beyond this one, with a departure of the same order.
    fn explains(&self, other: &Lead) -> bool {
        let length = dot(&self.point, &self.point).sqrt();
        dot(&self.point, &other.point) >= length * (length - 1.0).max(0.7 * length)
            && other.departure < LEVEL_RATIO * self.departure
    }
}

/// `effort` is at most 1. `hints` are further points to start from.
pub fn search(
    function: &Function,
    mut hints: Vec<Vec<f64>>,
    effort: f64,
    random: Random,
) -> Landscape {
    let mut search = Search {
        function,
        random,
        effort,
        typical: 0.0,
        threshold: 0.0,
        followed: Default::default(),
        attempts: if function.standards.len() > WIDE {
            10
        } else {
            80
        },
    };
    let plain = search.widened(1.0);
    let mut values = function.at(&plain);
    values.retain(|value| value.is_finite());
    values.sort_by(f64::total_cmp);
    search.typical = values.get(values.len() / 2).copied().unwrap_or(0.0);
    let mut sizes: Vec<f64> = values.iter().map(|v| (v - search.typical).abs()).collect();
    sizes.sort_by(f64::total_cmp);
    let count = sizes.len().max(1) as f64;
    let spread = sizes.get(2 * sizes.len() / 3).copied().unwrap_or(0.0);
    search.threshold = (EXTRAORDINARY * spread).max(1e-13 * search.typical.abs());
    let mut landscape = Landscape {
        typical: search.typical,
        usual: [
            sizes.iter().sum::<f64>() / count,
            dot(&sizes, &sizes) / count,
        ],
        ..Landscape::default()
    };
    let mut barren_passes = 0;
    for _ in 0..MAX_PASSES {
        let mut seeds = search.seeds();
        seeds.extend(search.leads(std::mem::take(&mut hints)));
        seeds.retain(|seed| seed.departure > search.threshold);
        if seeds.is_empty() {
            break;
        }
        search.drop_idle_coordinates(&mut seeds);
        let (rays, known) = (search.rays(&seeds), landscape.regions.len());
        for power in [1.0, 2.0] {
            search.follow(&rays, power, &mut landscape);
        }
        let found = landscape.regions.len();
        barren_passes = if found == known { barren_passes + 1 } else { 0 };
        if found < SEVERAL
            || barren_passes > found / (3 * SEVERAL)
            || !landscape.left_over.is_empty()
        {
            break;
        }
    }
    landscape
}

impl Search<'_> {
    fn scatter(&mut self, centre: &[f64], deviations: &[f64], count: usize) -> Vec<Vec<f64>> {
        let normals = self.random.normals(centre.len() * count);
        let place = |steps: &[f64]| {
            let coordinate = |column: usize| centre[column] + deviations[column] * steps[column];
            (0..centre.len()).map(coordinate).collect()
        };
        normals.chunks(centre.len()).map(place).collect()
    }

    fn widened(&mut self, sigma: f64) -> Vec<Vec<f64>> {
        let dimension = self.function.standards.len();
        let count = (self.effort * WIDENED_POINTS) as usize;
        self.scatter(&vec![0.0; dimension], &vec![sigma; dimension], count)
    }

    /// A value that is undefined or infinite shows no way, and counts as typical.
    fn leads(&self, points: Vec<Vec<f64>>) -> Vec<Lead> {
        let lead = |(value, point): (f64, Vec<f64>)| Lead {
            point,
            departure: Some((value - self.typical).abs())
                .filter(|size| size.is_finite())
                .unwrap_or(0.0),
        };
        let values = self.function.at(&points);
        values.into_iter().zip(points).map(lead).collect()
    }

    /// Of each widened sample, points of all sizes of departure, and more of the largest.
    fn seeds(&mut self) -> Vec<Lead> {
        let effort = self
            .effort
            .min(WIDE as f64 / self.function.standards.len() as f64);
        let each = (effort * SEEDS / SIGMAS.len() as f64).max(3.0) as usize;
        let mut seeds = Vec::new();
        for sigma in SIGMAS {
            let points = self.widened(sigma);
            let mut leads = self.leads(points);
            leads.retain(|lead| lead.departure > sigma * self.threshold);
            leads.sort_by(|first, second| second.departure.total_cmp(&first.departure));
            let count = each.min(leads.len());
            let rank =
                |index: usize| index + (leads.len() - count) * index * index / (count * count);
            seeds.extend((0..count).map(|index| leads[rank(index)].clone()));
        }
        seeds
    }

    /// Sets to zero, or halves, each coordinate that the departure does not need.
    fn drop_idle_coordinates(&self, seeds: &mut [Lead]) {
        let dimension = self.function.standards.len();
        let factors = &[0.0, 0.5][..if dimension > WIDE { 1 } else { 2 }];
        for factor in factors {
            for column in 0..dimension {
                let moved = |seed: &Lead| {
                    let mut point = seed.point.clone();
                    point[column] *= factor;
                    point
                };
                let trials = self.leads(seeds.iter().map(moved).collect());
                for (seed, trial) in seeds.iter_mut().zip(trials) {
                    if trial.departure > self.threshold.max(seed.departure / LEVEL_RATIO)
                        && trial.score(2.0) > seed.score(2.0)
                    {
                        *seed = trial;
                    }
                }
            }
        }
    }

    /// For each seed, [`RAY_STEPS`] points on the line from the origin to a little beyond it.
    fn rays(&self, seeds: &[Lead]) -> Vec<Lead> {
        let mut points = Vec::new();
        for seed in seeds {
            for step in 1..=RAY_STEPS {
                let share = step as f64 / (RAY_STEPS - 4) as f64;
                points.push(seed.point.iter().map(|u| share * u).collect());
            }
        }
        let mut leads = self.leads(points);
        for lead in &mut leads {
            if lead.departure <= self.threshold {
                lead.departure = 0.0;
            }
        }
        leads
    }

    /// Follows the peaks along the rays, the best first, until all that matter are explained.
    fn follow(&mut self, rays: &[Lead], power: f64, landscape: &mut Landscape) {
        let mut peaks: Vec<&Lead> = Vec::new();
        for ray in rays.chunks(RAY_STEPS) {
            let scores: Vec<f64> = ray.iter().map(|lead| lead.score(power)).collect();
            let is_peak = |step: &usize| {
                let around = &scores[step.saturating_sub(1)..(step + 2).min(RAY_STEPS)];
                scores[*step].is_finite() && around.iter().all(|other| *other <= scores[*step])
            };
            peaks.extend((0..RAY_STEPS).filter(is_peak).map(|step| &ray[step]));
        }
        peaks.sort_by(|first, second| first.score(power).total_cmp(&second.score(power)));
        let usual = libm::log(landscape.usual[power as usize - 1]);
        let best = peaks
            .last()
            .map_or(usual, |peak| peak.score(power).max(usual));
        peaks.retain(|peak| peak.score(power) > best - IRRELEVANT);
        let order = power as usize - 1;
        peaks.retain(|peak| !self.followed[order].iter().any(|lead| lead.explains(peak)));
        while self.attempts > 0 {
            let Some(start) = peaks.pop() else {
                return;
            };
            let is_known = |regions: &[Region], point: &[f64]| {
                regions
                    .iter()
                    .any(|known| distance(&known.centre, point) < 0.8)
            };
            peaks.retain(|peak| !start.explains(peak));
            if is_known(&landscape.regions, &start.point) {
                continue;
            }
            self.attempts -= 1;
            let region = self.centred(start, power);
            let centre = Lead {
                point: region.centre.clone(),
                departure: start.departure,
            };
            peaks.retain(|peak| !centre.explains(peak));
            self.followed[order].extend([start.clone(), centre]);
            if !is_known(&landscape.regions, &region.centre) {
                landscape.regions.push(region);
            }
        }
        peaks.retain(|peak| power == 1.0 && peak.score(power) > best - IRRELEVANT / 2.0);
        landscape
            .left_over
            .extend(peaks.iter().map(|peak| peak.point.clone()));
    }

    /// Moves a normal distribution until it is centred on the departures of the start's order.
    fn centred(&mut self, start: &Lead, power: f64) -> Region {
        let dimension = start.point.len();
        let mut count = (self.effort * (96 + 24 * dimension).min(2048) as f64).max(64.0) as usize;
        // Without a floor, the usual values would draw it away.
        let floor = self.threshold.max(start.departure / LEVEL_RATIO);
        let mut region = Region {
            centre: start.point.clone(),
            deviations: vec![1.0; dimension],
            masses: [1.0, 2.0].map(|power| 0.02 * libm::exp(start.score(power))),
        };
        let most = 16 * count;
        for _ in 0..MAX_ROUNDS {
            let points = self.scatter(&region.centre, &region.deviations, count);
            let mut hits = self.leads(points);
            hits.retain(|hit| hit.departure > floor);
            if hits.len() < 16 + 2 * dimension.min(WIDE) && count < most {
                count *= 4;
                continue;
            } else if hits.len() < 4 {
                break;
            }
            let log_scale: f64 = region.deviations.iter().map(|each| libm::log(*each)).sum();
            let log_weight = |hit: &Lead, power: f64| {
                let step = |column: usize| {
                    (hit.point[column] - region.centre[column]) / region.deviations[column]
                };
                let square: f64 = (0..dimension).map(|column| step(column).powi(2)).sum();
                hit.score(power) + 0.5 * square + log_scale
            };
            region.masses = [1.0, 2.0].map(|power| {
                let weights = hits.iter().map(|hit| libm::exp(log_weight(hit, power)));
                weights.sum::<f64>() / count as f64
            });
            let logs: Vec<f64> = hits.iter().map(|hit| log_weight(hit, power)).collect();
            let (weights, is_tempered) = tempered(&logs);
            let (total, size) = (
                weights.iter().map(|each| each.1).sum::<f64>(),
                effective_size(&weights),
            );
            let mean = |column: usize| {
                let weighted = hits
                    .iter()
                    .zip(&weights)
                    .map(|(hit, each)| hit.point[column] * each.1);
                // Noise in many idle coordinates would spoil the weights.
                Some(weighted.sum::<f64>() / total)
                    .filter(|mean| mean * mean * size > 3.0)
                    .unwrap_or(0.0)
            };
            let centre: Vec<f64> = (0..dimension).map(mean).collect();
            let deviation = |(column, mean): (usize, &f64)| {
                let square =
                    |(hit, each): (&Lead, &(f64, f64))| (hit.point[column] - mean).powi(2) * each.1;
                let deviation = (hits.iter().zip(&weights).map(square).sum::<f64>() / total).sqrt();
                if deviation < 0.72 {
                    (1.3 * deviation).max(0.1)
                } else {
                    1.0
                }
            };
            region.deviations = centre.iter().enumerate().map(deviation).collect();
            let step = distance(&centre, &region.centre);
            region.centre = centre;
            if !is_tempered && step < 0.4 + 1.5 * (dimension as f64 / size).sqrt() {
                break;
            }
        }
        region
    }
}

/// Each logarithm with its weight, flattened until enough of them count, and whether that was needed.
fn tempered(logs: &[f64]) -> (Vec<(f64, f64)>, bool) {
    let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let mut exponent = 1.0;
    loop {
        let weigh = |log: &f64| (*log, libm::exp(exponent * (log - largest)));
        let weights: Vec<(f64, f64)> = logs.iter().map(weigh).collect();
        if exponent < 1e-3 || effective_size(&weights) >= logs.len() as f64 / 7.0 {
            return (weights, exponent < 1.0);
        }
        exponent *= 0.7;
    }
}
