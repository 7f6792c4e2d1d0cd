//! Independent variables, each with a tabulated density that its class shares.
//!
//! One such distribution can shift all terms of a long sum a little, or send any one or any few of
//! them far into the tail. Normal distributions would need a component for each choice of terms.

use super::alike::Classes;
use super::problem::NormalPoint;
use crate::engine::numeric::normal::density;
use crate::engine::numeric::stream::Random;
use std::sync::Arc;

/// The densities are constant within cells, which cover the values up to `REACH` on either side.
const REACH: f64 = 10.0;
const CELLS: usize = 2048;
const CELL_WIDTH: f64 = 2.0 * REACH / CELLS as f64;
/// The width of the smoothing for a class of one. It widens every member, so large classes get less.
const BANDWIDTH: f64 = 0.35;
/// In each point, so many variables of a class are smoothed by a whole standard deviation.
const BLURRED_VARIABLES: f64 = 0.15;
/// In each point, so many variables take any value at all.
const STRAY_VARIABLES: f64 = 0.1;

#[derive(Clone)]
pub struct Marginals {
    pub share: f64,
    classes: Arc<Classes>,
    tables: Arc<[DensityTable]>,
}

impl Marginals {
    /// The standard normal distribution, but for about one variable that takes any value.
    pub fn with_one_stray(share: f64, classes: &Arc<Classes>) -> Self {
        let normal: Vec<f64> = (0..CELLS).map(|cell| density(middle(cell))).collect();
        let stray = 1.0 / classes.of_variable.len() as f64;
        let table = |_| DensityTable::blend(&[(1.0 - stray, &normal), (stray, &[1.0; CELLS])]);
        Self {
            share,
            classes: classes.clone(),
            tables: classes.sizes.iter().map(table).collect(),
        }
    }

    /// A smoothed histogram for each class. The share is the sum of the weights, which must be positive.
    pub fn fit<'p>(
        classes: &Arc<Classes>,
        points: impl Iterator<Item = (&'p NormalPoint, f64)>,
    ) -> Self {
        let mut counts = vec![vec![0.0; CELLS]; classes.sizes.len()];
        let (mut share, mut squares) = (0.0, 0.0);
        for (point, weight) in points {
            share += weight;
            squares += weight * weight;
            for (&u, &class) in point.as_slice().iter().zip(&classes.of_variable) {
                counts[class][cell_of(u)] += weight;
            }
        }
        let stray = STRAY_VARIABLES / classes.of_variable.len() as f64;
        let table = |(counts, &size): (&Vec<f64>, &usize)| {
            let blurred = BLURRED_VARIABLES / size as f64;
            let bandwidth = BANDWIDTH / (size as f64).sqrt().sqrt();
            let values = size as f64 * share * share / squares;
            DensityTable::blend(&[
                (1.0 - blurred - stray, &denoised(counts, bandwidth, values)),
                (blurred, &smoothed(counts, 1.0)),
                (stray, &[1.0; CELLS]),
            ])
        };
        Self {
            share,
            classes: classes.clone(),
            tables: counts.iter().zip(&classes.sizes).map(table).collect(),
        }
    }

    pub fn dimension(&self) -> usize {
        self.classes.of_variable.len()
    }

    pub fn draw(&self, point: &mut [f64], random: &mut Random) {
        for (u, &class) in point.iter_mut().zip(&self.classes.of_variable) {
            *u = self.tables[class].fractile(random.uniform());
        }
    }

    /// The logarithm of the share times the density, over the standard normal density.
    pub fn log_ratio(&self, point: &[f64]) -> f64 {
        let mut sum = libm::log(self.share) - point.len() as f64 * libm::log(density(0.0));
        for (&u, &class) in point.iter().zip(&self.classes.of_variable) {
            if u.abs() > REACH {
                return f64::NEG_INFINITY;
            }
            sum += self.tables[class].log_densities[cell_of(u)] + 0.5 * u * u;
        }
        sum
    }
}

fn cell_of(u: f64) -> usize {
    (((u + REACH) * (1.0 / CELL_WIDTH)) as u32 as usize).min(CELLS - 1)
}

fn middle(cell: usize) -> f64 {
    (cell as f64 + 0.5) * CELL_WIDTH - REACH
}

/// The density of so many `values`: a normal one, and what differs from it by more than chance.
/// The noise of all classes adds up in the logarithm of a weight.
fn denoised(counts: &[f64], bandwidth: f64, values: f64) -> Vec<f64> {
    let heights = smoothed(counts, bandwidth);
    let total: f64 = heights.iter().sum();
    let mean_of = |power: i32| {
        let terms =
            (heights.iter().enumerate()).map(|(cell, height)| height * middle(cell).powi(power));
        terms.sum::<f64>() / total
    };
    let mean = mean_of(1);
    let deviation = (mean_of(2) - mean * mean).max(CELL_WIDTH).sqrt();
    let kept = |(cell, height): (usize, &f64)| {
        let normal = density((middle(cell) - mean) / deviation) / deviation;
        let excess = height / (total * CELL_WIDTH) - normal;
        // The variance of a kernel estimate is about the density over 3.5 bandwidths of values.
        let chance = 2.0 * normal / (3.5 * bandwidth * values);
        normal + excess * (1.0 - chance / (excess * excess)).max(0.0)
    };
    heights.iter().enumerate().map(kept).collect()
}

/// Spreads each count in a bell of deviation `bandwidth`, by a filter that runs to and fro.
fn smoothed(counts: &[f64], bandwidth: f64) -> Vec<f64> {
    const PASSES: usize = 8;
    // A pass spreads each count geometrically, with the variance `kept / (1 - kept)^2`.
    let variance = bandwidth * bandwidth / (CELL_WIDTH * CELL_WIDTH * PASSES as f64);
    let kept = 1.0 - ((1.0 + 4.0 * variance).sqrt() - 1.0) / (2.0 * variance);
    let mut values = counts.to_vec();
    for _ in 0..PASSES {
        let mut carried = 0.0;
        for value in &mut values {
            // Subnormal numbers are slow.
            carried = (kept * carried + (1.0 - kept) * *value).max(1e-200);
            *value = carried;
        }
        values.reverse();
    }
    values
}

struct DensityTable {
    log_densities: Vec<f64>,
    /// The probability below each cell, and last 1.
    cumulative: Vec<f64>,
    /// For equal steps of probability, the cell in which the step begins.
    guide: Vec<u16>,
}

impl DensityTable {
    /// From shapes of any scale, each with its share.
    fn blend(parts: &[(f64, &[f64])]) -> Self {
        let mut masses = vec![0.0; CELLS];
        for (share, shape) in parts {
            let scale = share / shape.iter().sum::<f64>();
            for (mass, height) in masses.iter_mut().zip(*shape) {
                *mass += scale * height;
            }
        }
        let mut cumulative = vec![0.0; CELLS + 1];
        for (cell, mass) in masses.iter().enumerate() {
            cumulative[cell + 1] = cumulative[cell] + mass;
        }
        cumulative[CELLS] = 1.0;
        let first_cell = |step: usize| {
            cumulative.partition_point(|&below| below <= step as f64 / CELLS as f64) as u16 - 1
        };
        Self {
            log_densities: (masses.iter())
                .map(|mass| libm::log(mass / CELL_WIDTH))
                .collect(),
            guide: (0..CELLS).map(first_cell).collect(),
            cumulative,
        }
    }

    #[inline]
    fn fractile(&self, probability: f64) -> f64 {
        let mut cell = usize::from(self.guide[(probability * CELLS as f64) as u32 as usize]);
        cell += usize::from(self.cumulative[cell + 1] <= probability);
        while self.cumulative[cell + 1] <= probability {
            cell += 1;
        }
        let (below, above) = (self.cumulative[cell], self.cumulative[cell + 1]);
        (cell as f64 + (probability - below) / (above - below)) * CELL_WIDTH - REACH
    }
}
