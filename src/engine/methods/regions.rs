//! Describes the ways in which a stratum fails.

use super::cluster::{Cluster, by_design_point};
use super::problem::{NormalPoint, Particle, Side};
use super::sampler::Sampler;
use super::search::LocalDesignPoint;
use super::{Accuracy, RawEstimate, Region};
use crate::engine::numeric::normal::{beta_of, pf_of};

/// Regions with less of the probability than this are left out, unless there is no other.
const SMALLEST_SHARE: f64 = 0.005;

/// The design points, with shares by their first-order probabilities.
pub fn of_design_points(design_points: &[LocalDesignPoint]) -> Vec<Region> {
    let probability = |design: &LocalDesignPoint| pf_of(design.beta.abs()).max(f64::MIN_POSITIVE);
    let total: f64 = design_points.iter().map(probability).sum();
    ranked(
        design_points
            .iter()
            .map(|design| converged(design, probability(design) / total))
            .collect(),
    )
}

/// Shares the sampled hits among the design points, and makes regions of those left over.
pub fn of_sample(sampler: &Sampler, estimate: &RawEstimate) -> Vec<Region> {
    if estimate.accuracy != Accuracy::Sampled {
        return Vec::new();
    }
    let side = sampler.side;
    let probability = if side == Side::Failure {
        estimate.pf
    } else {
        estimate.survival
    };
    let mut design_points = sampler.design_points();
    if sampler
        .exploration
        .as_ref()
        .is_some_and(|found| found.far_side != side)
    {
        // The design points face away from the hits. They describe the hits only if those are common.
        if probability > 0.25 && !design_points.is_empty() {
            return of_design_points(design_points);
        }
        design_points = &[];
    }
    let hits = sampler.tally.particles();
    let any_defined = hits.iter().any(|hit| !hit.margin.is_nan());
    let described = hits
        .iter()
        .filter(|hit| !(any_defined && hit.margin.is_nan()));
    let mut groups = by_design_point(described, design_points, 0.5);
    let mut unexplained = groups.pop().unwrap_or_default();
    let mut regions = Vec::new();
    for (design, group) in design_points.iter().zip(groups) {
        let share: f64 = group.iter().map(|hit| hit.weight).sum();
        let nearer = group
            .iter()
            .filter(|hit| hit.point.norm() < design.beta.abs() - 0.1);
        let misplaced = nearer.map(|hit| hit.weight).sum::<f64>() > 0.1 * share;
        if misplaced || share * probability > 30.0 * pf_of(design.beta.abs()) {
            unexplained.extend(group);
        } else if share > 0.0 {
            regions.push(converged(design, share));
        }
    }
    let equivalent = |(share, direction): (f64, NormalPoint)| {
        let alpha = direction * -side.sign();
        let beta = side.sign()
            * beta_of((share * probability).clamp(f64::MIN_POSITIVE, 1.0 - f64::EPSILON));
        Region {
            share,
            design_point: (&alpha * -beta).as_slice().to_vec(),
            alpha: alpha.as_slice().to_vec(),
            beta,
            converged: false,
        }
    };
    regions.extend(directions(unexplained).into_iter().map(equivalent));
    ranked(regions)
}

/// The weight and mean direction of each group of hits that lie much the same way.
fn directions(hits: Vec<&Particle>) -> Vec<(f64, NormalPoint)> {
    if hits.is_empty() {
        return Vec::new();
    }
    let mut groups: Vec<(f64, NormalPoint)> = Vec::new();
    for cluster in Cluster::new(hits, 1.0).divide() {
        let moment = &cluster.mean * cluster.weight;
        let alike = |(_, sum): &&mut (f64, NormalPoint)| {
            sum.dot(&moment) > 0.6 * sum.norm() * moment.norm()
        };
        match groups.iter_mut().find(alike) {
            Some(group) => *group = (group.0 + cluster.weight, &group.1 + moment),
            None => groups.push((cluster.weight, moment)),
        }
    }
    groups
        .into_iter()
        .filter_map(|(weight, sum)| Some((weight, sum.try_normalize(0.0)?)))
        .collect()
}

fn converged(design: &LocalDesignPoint, share: f64) -> Region {
    Region {
        share,
        design_point: design.point.as_slice().to_vec(),
        alpha: design.alpha().as_slice().to_vec(),
        beta: design.beta,
        converged: true,
    }
}

fn ranked(mut regions: Vec<Region>) -> Vec<Region> {
    regions.sort_by(|a, b| b.share.total_cmp(&a.share));
    let important = regions.partition_point(|region| region.share >= SMALLEST_SHARE);
    regions.truncate(important.max(1));
    regions
}
