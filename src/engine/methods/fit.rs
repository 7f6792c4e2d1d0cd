//! Fits the components of an importance sampling mixture to a weighted sample of hits.

use super::cluster::{Cluster, by_design_point};
use super::mixture::{MixtureComponent, with_total_share};
use super::problem::{NormalPoint, Particle};
use super::search::{LocalDesignPoint, without};
use crate::engine::numeric::normal::pf_of;
use nalgebra::DMatrix;

/// Up to this dimension every principal axis is examined; above it, only two.
const FULL_COVARIANCE_DIMENSION: usize = 16;
/// A smaller sample says nothing reliable about its shape.
const SHAPE_SIZE: f64 = 25.0;

/// Standard normal distributions at the design points, by their first-order probabilities.
pub fn at_design_points(design_points: &[LocalDesignPoint]) -> Vec<MixtureComponent> {
    let component = |design: &LocalDesignPoint| {
        MixtureComponent::round(pf_of(design.beta.abs()), design.point.clone(), 1.0)
    };
    favour_small(design_points.iter().map(component).collect())
}

/// Two components for each cluster: one of its shape, and one that is nowhere narrower than the
/// standard normal distribution and so covers its tails. The shares sum to 1.
pub fn to_sample(
    hits: &[Particle],
    design_points: &[LocalDesignPoint],
    independence: f64,
) -> Vec<MixtureComponent> {
    let mut components = Vec::new();
    for (index, group) in by_design_point(hits.iter(), design_points, 0.15)
        .into_iter()
        .enumerate()
    {
        if group.is_empty() {
            continue;
        }
        let origin = NormalPoint::zeros(group[0].point.len());
        let prior = design_points
            .get(index)
            .map_or(&origin, |design| &design.point);
        for cluster in Cluster::new(group, independence).divide() {
            let mean = shrink(&cluster.mean, prior, cluster.size);
            if cluster.size < SHAPE_SIZE {
                components.push(MixtureComponent::round(cluster.weight, mean, 1.0));
                continue;
            }
            let close = shaped(&cluster, mean);
            let mut wide = close.clone();
            wide.deviation = wide.deviation.max(1.0);
            wide.axes
                .retain(|(_, deviation)| *deviation > wide.deviation);
            components.extend([close, wide]);
        }
    }
    let mut components = with_total_share(favour_small(components), 0.85);
    components.extend(with_total_share(at_design_points(design_points), 0.15));
    with_total_share(components, 1.0)
}

/// Drops components that do not matter, and raises the small ones, whose shares are least certain.
fn favour_small(components: Vec<MixtureComponent>) -> Vec<MixtureComponent> {
    let mut components = with_total_share(components, 1.0);
    components.retain(|component| component.share > 1e-5);
    for component in &mut components {
        component.share = libm::pow(component.share, 0.7);
    }
    components
}

/// Noise in a mean of many dimensions ruins the weights. Coordinates that stand out are kept, and
/// the others drawn towards the prior (James and Stein).
fn shrink(mean: &NormalPoint, prior: &NormalPoint, size: f64) -> NormalPoint {
    let shift = mean - prior;
    let outstanding = (2.0 * libm::log(mean.len() as f64) / size).sqrt();
    let small = shift.iter().filter(|value| value.abs() < outstanding);
    let noise = (small.clone().count() as f64 - 2.0).max(0.0) / size;
    let kept = (1.0 - noise / small.map(|value| value * value).sum::<f64>()).max(0.0);
    prior
        + shift.map(|value| {
            if value.abs() < outstanding {
                kept * value
            } else {
                value
            }
        })
}

/// The cluster's shape, as far as it differs from the standard normal by more than chance.
fn shaped(cluster: &Cluster, mean: NormalPoint) -> MixtureComponent {
    let [low, high] = cluster.chance_variances();
    let spread =
        |(point, weight): (&NormalPoint, f64)| weight * (point - &cluster.mean).norm_squared();
    let mut other_variance: f64 = cluster.weighted_points().map(spread).sum();
    let mut axes = Vec::new();
    for axis in candidate_axes(cluster) {
        let variance = cluster.variance_along(&axis);
        if variance < (0.7 * low).max(0.1) || variance > 1.1 * high {
            other_variance -= variance;
            axes.push((axis, (1.3 * variance).max(1e-10).sqrt()));
        }
    }
    let others = (mean.len() - axes.len()) as f64;
    let variance = other_variance / others;
    let differs =
        others > 0.0 && (variance - 1.0).abs() > 4.0 * (2.0 / (others * cluster.size)).sqrt();
    let deviation = if differs {
        (variance.max(0.1) * (1.0 + 0.2 / others)).sqrt()
    } else {
        1.0
    };
    MixtureComponent {
        share: 0.5 * cluster.weight,
        mean,
        deviation,
        axes,
    }
}

fn candidate_axes(cluster: &Cluster) -> Vec<NormalPoint> {
    let dimension = cluster.mean.len();
    if dimension <= FULL_COVARIANCE_DIMENSION {
        let mut covariance = DMatrix::zeros(dimension, dimension);
        for (point, weight) in cluster.weighted_points() {
            let offset = point - &cluster.mean;
            covariance.ger(weight, &offset, &offset, 1.0);
        }
        let eigen = covariance.try_symmetric_eigen(f64::EPSILON, 1000);
        return (eigen.iter())
            .flat_map(|eigen| eigen.eigenvectors.column_iter().map(NormalPoint::from))
            .collect();
    }
    let Some(outwards) = cluster.mean.try_normalize(1e-9) else {
        return Vec::new();
    };
    let across = cluster
        .widest_axis()
        .and_then(|axis| without(&axis, &outwards).try_normalize(1e-3));
    [Some(outwards), across].into_iter().flatten().collect()
}
