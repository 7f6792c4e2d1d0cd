//! A term as a function of independent variables, and the mixture from which its points are drawn.

use crate::engine::analysis::model::Model;
use crate::engine::graph::{Tape, Term};
use crate::engine::numeric::normal::pf_of;
use crate::engine::numeric::{beta_of, map_normal_batches};
use crate::engine::random::correlation::Mixing;

/// The share of the points that are not aimed. No weight exceeds its inverse.
const PLAIN_SHARE: f64 = 0.4;

pub struct Function {
    /// The variable of each column, ascending: the term's own, and those correlated with them.
    pub standards: Vec<u32>,
    tape: Tape,
    mixing: Mixing,
}

impl Function {
    /// `linked` are the sets of correlated variables.
    pub fn of(model: &Model, term: Term, linked: &[Vec<u32>]) -> Function {
        let tape = Tape::compile(&model.graph, &[term]);
        let mut standards = tape.standards().to_vec();
        let is_used = |standard: &u32| tape.standards().binary_search(standard).is_ok();
        standards.extend(
            linked
                .iter()
                .filter(|set| set.iter().any(is_used))
                .flatten(),
        );
        standards.sort_unstable();
        standards.dedup();
        Function {
            mixing: model.correlations.mixing(&standards),
            standards,
            tape,
        }
    }

    /// Rough nanoseconds per point.
    pub fn cost(&self) -> f64 {
        self.tape.cost()
    }

    pub fn column(&self, standard: u32) -> Option<usize> {
        self.standards.binary_search(&standard).ok()
    }

    /// The values at points that lie in columns.
    pub fn values(&self, points: &[f64], count: usize) -> Vec<f64> {
        let (mut values, mut scratch) = (vec![0.0; count], Vec::new());
        let mixed = self.mixing.apply(points, count, &mut scratch);
        if self.standards.len() == self.tape.standards().len() {
            self.tape.runner().run(mixed, count, &mut values);
        } else {
            let columns = self
                .tape
                .standards()
                .iter()
                .filter_map(|each| self.column(*each));
            let own = columns.flat_map(|column| &mixed[column * count..][..count]);
            let own: Vec<f64> = own.copied().collect();
            self.tape.runner().run(&own, count, &mut values);
        }
        values
    }

    pub fn at(&self, points: &[Vec<f64>]) -> Vec<f64> {
        let column = |column: usize| points.iter().map(move |point| point[column]);
        let columns: Vec<f64> = (0..self.standards.len()).flat_map(column).collect();
        self.values(&columns, points.len())
    }
}

/// A rare region, in the few variables that lead there.
#[derive(Clone, Default)]
pub struct Aim {
    /// Continuous variables with their means.
    pub shifts: Vec<(u32, f64)>,
    /// Those of them that the region confines, with their deviations.
    pub narrowings: Vec<(u32, f64)>,
    /// Chances and choices, each with the number of its case.
    pub cases: Vec<(u32, usize)>,
    /// Of those cases together.
    pub probability: f64,
    /// What the region adds to the mean size of the departures, and to their mean square.
    pub masses: [f64; 2],
}

impl Aim {
    /// Roughly, how often a plain sample comes near it.
    pub fn frequency(&self) -> f64 {
        let square: f64 = self.shifts.iter().map(|(_, mean)| mean * mean).sum();
        self.probability * libm::exp(-0.5 * square)
    }
}

/// The part of a variable's axis on which it takes one case.
struct Stretch {
    column: usize,
    /// The probabilities below, within and above it.
    probabilities: [f64; 3],
    ends: [f64; 2],
}

struct Component {
    shifts: Vec<(usize, f64)>,
    /// A column, its mean and its deviation.
    narrowings: Vec<(usize, f64, f64)>,
    stretches: Vec<Stretch>,
    /// The logarithm of its part of the density ratio, before the shifts act.
    log_scale: f64,
}

/// Without aims, it is the standard normal distribution.
#[derive(Default)]
pub struct Proposal {
    components: Vec<Component>,
    cumulative_shares: Vec<f64>,
}

/// The point of the standard normal axis with these probabilities on its two sides.
fn position(below: f64, above: f64) -> f64 {
    if below < above {
        -beta_of(below)
    } else {
        beta_of(above)
    }
}

impl Proposal {
    /// Each aim comes with its relative share.
    pub fn new(model: &Model, function: &Function, aims: &[(Aim, f64)]) -> Proposal {
        let total: f64 = aims.iter().map(|(_, share)| share).sum();
        let stretch = |&(standard, case): &(u32, usize)| {
            let cases = &model.variables.get(standard).cases;
            let [below, within, above] =
                [0..case, case..case + 1, case + 1..cases.len()].map(|range| {
                    cases[range]
                        .iter()
                        .fold(0.0, |sum, case| sum + case.probability)
                });
            Some(Stretch {
                column: function.column(standard)?,
                probabilities: [below, within, above],
                ends: [
                    position(below, within + above),
                    position(below + within, above),
                ],
            })
        };
        let (mut proposal, mut so_far) = (Proposal::default(), 0.0);
        for (aim, share) in aims {
            let share = (1.0 - PLAIN_SHARE) * share / total;
            let shift = |&(standard, mean): &(u32, f64)| Some((function.column(standard)?, mean));
            let shifts: Vec<(usize, f64)> = aim.shifts.iter().filter_map(shift).collect();
            let stretches: Vec<Stretch> = aim.cases.iter().filter_map(stretch).collect();
            let narrowing = |&(standard, deviation): &(u32, f64)| {
                let (column, mean) = shift(aim.shifts.iter().find(|each| each.0 == standard)?)?;
                Some((column, mean, deviation))
            };
            let narrowings: Vec<_> = aim.narrowings.iter().filter_map(narrowing).collect();
            let log_scale = libm::log(share)
                - narrowings.iter().map(|each| libm::log(each.2)).sum::<f64>()
                - stretches
                    .iter()
                    .map(|each| libm::log(each.probabilities[1]))
                    .sum::<f64>()
                - shifts
                    .iter()
                    .map(|(_, mean)| 0.5 * mean * mean)
                    .sum::<f64>();
            so_far += share;
            proposal.cumulative_shares.push(so_far);
            proposal.components.push(Component {
                shifts,
                narrowings,
                stretches,
                log_scale,
            });
        }
        proposal
    }

    pub fn is_aimed(&self) -> bool {
        !self.components.is_empty()
    }

    /// Rough nanoseconds that it adds to a point.
    pub fn cost(&self) -> f64 {
        let each = |part: &Component| 4.0 + (part.shifts.len() + part.stretches.len()) as f64;
        self.components.iter().map(each).sum()
    }

    /// Like [`map_normal_batches`], with points of the mixture in the first columns.
    pub fn map_batches<T: Send>(
        &self,
        seed: u64,
        columns: usize,
        samples: usize,
        each: impl Fn(&[f64], usize) -> T + Sync,
    ) -> Vec<T> {
        if !self.is_aimed() {
            return map_normal_batches(seed, columns, samples, each);
        }
        map_normal_batches(seed, columns + 1, samples, |normals, count| {
            let (points, picks) = normals.split_at(columns * count);
            let mut points = points.to_vec();
            for (sample, pick) in picks.iter().map(|pick| pf_of(*pick)).enumerate() {
                let index = self
                    .cumulative_shares
                    .partition_point(|share| *share < pick);
                let Some(component) = self.components.get(index) else {
                    continue;
                };
                for (column, _, deviation) in &component.narrowings {
                    points[column * count + sample] *= deviation;
                }
                for (column, mean) in &component.shifts {
                    points[column * count + sample] += mean;
                }
                for stretch in &component.stretches {
                    let [below, within, above] = stretch.probabilities;
                    let u = &mut points[stretch.column * count + sample];
                    *u = position(below + within * pf_of(-*u), above + within * pf_of(*u));
                }
            }
            each(&points, count)
        })
    }

    /// The density of the mixture over the standard normal one: the inverse of each point's weight.
    pub fn ratios(&self, points: &[f64], count: usize) -> Vec<f64> {
        let mut ratios = vec![if self.is_aimed() { PLAIN_SHARE } else { 1.0 }; count];
        let mut logs = vec![0.0; count];
        let column = |column: usize| &points[column * count..][..count];
        for component in &self.components {
            logs.fill(component.log_scale);
            for &(index, mean) in &component.shifts {
                logs.iter_mut()
                    .zip(column(index))
                    .for_each(|(log, u)| *log += mean * u);
            }
            for &(index, mean, deviation) in &component.narrowings {
                let excess = 0.5 / (deviation * deviation) - 0.5;
                for (log, u) in logs.iter_mut().zip(column(index)) {
                    *log -= excess * (u - mean) * (u - mean);
                }
            }
            for stretch in &component.stretches {
                for (log, u) in logs.iter_mut().zip(column(stretch.column)) {
                    if *u < stretch.ends[0] || *u > stretch.ends[1] {
                        *log = f64::NEG_INFINITY;
                    }
                }
            }
            for (ratio, log) in ratios.iter_mut().zip(&logs) {
                if *log > -20.0 {
                    *ratio += libm::exp(*log);
                }
            }
        }
        ratios
    }
}
