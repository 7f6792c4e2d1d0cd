//! Mixtures of normal and tabulated distributions, from which importance sampling draws.

use super::marginals::Marginals;
use super::problem::NormalPoint;
use crate::engine::numeric::stream::Random;
use crate::engine::simd::{Lanes, WIDTH, vectorised};

/// The share of points drawn from the standard normal distribution itself. No weight can exceed
/// its inverse, whatever the other components miss.
pub const CRUDE_SHARE: f64 = 0.04;
/// The share drawn from a widened distribution, which can hit regions that the search missed.
const WIDE_SHARE: f64 = 0.1;

/// A normal distribution with one deviation in all directions but a few.
#[derive(Clone)]
pub struct MixtureComponent {
    pub share: f64,
    pub mean: NormalPoint,
    pub deviation: f64,
    /// Orthonormal directions, each with a deviation of its own.
    pub axes: Vec<(NormalPoint, f64)>,
}

impl MixtureComponent {
    pub fn round(share: f64, mean: NormalPoint, deviation: f64) -> Self {
        Self {
            share,
            mean,
            deviation,
            axes: Vec::new(),
        }
    }

    fn log_peak(&self) -> f64 {
        let others = (self.mean.len() - self.axes.len()) as f64;
        let axes: f64 = self
            .axes
            .iter()
            .map(|(_, deviation)| libm::log(*deviation))
            .sum();
        libm::log(self.share) - axes - others * libm::log(self.deviation)
    }

    /// The squared distances of a block of points from the mean, measured in deviations.
    #[inline(always)]
    fn squared_distances(&self, columns: &[Lanes]) -> Lanes {
        let precision = 1.0 / (self.deviation * self.deviation);
        let mut sum = Lanes::ZERO;
        for (&column, &mean) in columns.iter().zip(self.mean.as_slice()) {
            sum = sum + (column - mean) * (column - mean);
        }
        sum = sum * precision;
        for (axis, deviation) in &self.axes {
            let mut along = Lanes::splat(-dot(axis.as_slice(), self.mean.as_slice()));
            for (&column, &part) in columns.iter().zip(axis.as_slice()) {
                along = along + column * part;
            }
            sum = sum + along * along * (1.0 / (deviation * deviation) - precision);
        }
        sum
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Scales the shares so that they sum to `total`.
pub fn with_total_share(
    mut components: Vec<MixtureComponent>,
    total: f64,
) -> Vec<MixtureComponent> {
    let sum: f64 = components.iter().map(|component| component.share).sum();
    for component in &mut components {
        component.share = component.share / sum * total;
    }
    components
}

#[derive(Clone)]
pub struct Mixture {
    /// Those given, then the two defensive ones.
    components: Vec<MixtureComponent>,
    marginals: Vec<Marginals>,
    log_peaks: Vec<f64>,
    /// Of the components, then of the marginals.
    cumulative_shares: Vec<f64>,
    /// Weights are given in units of this, so that their squares do not underflow.
    log_unit: f64,
}

impl Mixture {
    /// Adds the defensive components to `aimed`, which must not be empty.
    pub fn defensive(aimed: Vec<MixtureComponent>) -> Self {
        Self::of(aimed, Vec::new())
    }

    /// The same with tabulated distributions too. One of the two lists must not be empty.
    pub fn of(aimed: Vec<MixtureComponent>, mut marginals: Vec<Marginals>) -> Self {
        let normal: f64 = aimed.iter().map(|component| component.share).sum();
        let total = normal + marginals.iter().map(|each| each.share).sum::<f64>();
        let free = 1.0 - CRUDE_SHARE - WIDE_SHARE;
        let mut components = with_total_share(aimed, free * (normal / total));
        (marginals.iter_mut()).for_each(|each| each.share *= free / total);
        components.sort_by(|a, b| b.share.total_cmp(&a.share));
        let centre = match components.first() {
            Some(largest) => largest.mean.clone(),
            None => NormalPoint::zeros(marginals[0].dimension()),
        };
        let origin = NormalPoint::zeros(centre.len());
        let widening = (1.0 + centre.norm_squared() / centre.len() as f64).sqrt();
        components.push(MixtureComponent::round(
            WIDE_SHARE,
            origin.clone(),
            widening,
        ));
        components.push(MixtureComponent::round(CRUDE_SHARE, origin, 1.0));
        let accumulate = |sum: &mut f64, share: f64| {
            *sum += share;
            Some(*sum)
        };
        let shares = (components.iter().map(|component| component.share))
            .chain(marginals.iter().map(|each| each.share));
        Self {
            log_peaks: components.iter().map(MixtureComponent::log_peak).collect(),
            cumulative_shares: shares.scan(0.0, accumulate).collect(),
            components,
            marginals,
            log_unit: -0.5 * centre.norm_squared().min(1400.0),
        }
    }

    pub fn aimed(&self) -> &[MixtureComponent] {
        &self.components[..self.components.len() - 2]
    }

    pub fn weight_unit(&self) -> f64 {
        libm::exp(self.log_unit)
    }

    /// Rough nanoseconds that the mixture adds to a point.
    pub fn cost(&self) -> f64 {
        let dimension = self.components[0].mean.len() as f64;
        let each = |component: &MixtureComponent| {
            1.0 + 0.1 * dimension * (1 + component.axes.len()) as f64
        };
        60.0 + (3 + 2 * self.marginals.len()) as f64 * dimension
            + self.components.iter().map(each).sum::<f64>()
    }

    /// Turns a standard normal point into a point of the mixture.
    pub fn transform(&self, point: &mut [f64], random: &mut Random) {
        let pick = random.uniform();
        let index = self
            .cumulative_shares
            .partition_point(|&share| share < pick);
        let index = index.min(self.cumulative_shares.len() - 1);
        let Some(component) = self.components.get(index) else {
            return self.marginals[index - self.components.len()].draw(point, random);
        };
        for (axis, deviation) in &component.axes {
            let stretch = (deviation / component.deviation - 1.0) * dot(axis.as_slice(), point);
            for (u, along) in point.iter_mut().zip(axis.as_slice()) {
                *u += stretch * along;
            }
        }
        for (u, mean) in point.iter_mut().zip(component.mean.as_slice()) {
            *u = mean + component.deviation * *u;
        }
    }

    /// The standard normal density over the mixture's, in units of [`Self::weight_unit`].
    pub fn weights(&self, points: &[&[f64]]) -> Vec<f64> {
        let mut weights = vec![0.0; points.len()];
        let mut columns = vec![Lanes::ZERO; self.components[0].mean.len()];
        for (points, weights) in points.chunks(WIDTH).zip(weights.chunks_mut(WIDTH)) {
            for (lane, point) in points.iter().enumerate() {
                for (column, &u) in columns.iter_mut().zip(*point) {
                    column[lane] = u;
                }
            }
            vectorised!(self.block_weights(&columns)).store(weights);
        }
        for marginals in &self.marginals {
            for (point, weight) in points.iter().zip(&mut weights) {
                let ratio = libm::exp(marginals.log_ratio(point) + self.log_unit);
                *weight = 1.0 / (1.0 / *weight + ratio);
            }
        }
        weights
    }

    #[inline(always)]
    fn block_weights(&self, columns: &[Lanes]) -> Lanes {
        let mut shift = Lanes::splat(self.log_unit);
        for &column in columns {
            shift = shift + column * column * 0.5;
        }
        let mut sum = Lanes::ZERO;
        for (component, &log_peak) in self.components.iter().zip(&self.log_peaks) {
            let exponent = shift + log_peak - component.squared_distances(columns) * 0.5;
            // Subnormal numbers are slow, and such terms are lost in the sum anyway.
            sum = sum + exponent.max(-700.0).exp();
        }
        Lanes::splat(1.0) / sum
    }
}
