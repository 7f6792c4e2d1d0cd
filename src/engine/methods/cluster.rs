//! Divides a weighted sample into groups that one normal distribution each can cover.

use super::problem::{NormalPoint, Particle, effective_size};
use super::search::LocalDesignPoint;

const MAX_CLUSTERS: usize = 24;
/// Groups with less of the weight than this are ignored.
const NEGLIGIBLE_SHARE: f64 = 1e-4;

pub struct Cluster<'a> {
    pub members: Vec<&'a Particle>,
    /// The members' weights, summing to 1, with the largest cut down so that none dominates.
    weights: Vec<f64>,
    /// The sum of the members' own weights.
    pub weight: f64,
    /// The number of independent points that the members are worth.
    pub size: f64,
    pub mean: NormalPoint,
    independence: f64,
}

impl<'a> Cluster<'a> {
    /// `members` must not be empty. Each counts as `independence` of an independent point.
    pub fn new(members: Vec<&'a Particle>, independence: f64) -> Self {
        let weight: f64 = members.iter().map(|member| member.weight).sum();
        let ceiling = weight / (members.len() as f64).sqrt();
        let mut weights: Vec<f64> = members
            .iter()
            .map(|member| member.weight.min(ceiling))
            .collect();
        let total: f64 = weights.iter().sum();
        let mut mean = NormalPoint::zeros(members[0].point.len());
        for (member, weight) in members.iter().zip(&mut weights) {
            *weight /= total;
            mean.axpy(*weight, &member.point, 1.0);
        }
        let size = (independence * effective_size(weights.iter().copied())).max(1.0);
        Self {
            members,
            weights,
            weight,
            size,
            mean,
            independence,
        }
    }

    pub fn weighted_points(&self) -> impl Iterator<Item = (&NormalPoint, f64)> {
        self.members
            .iter()
            .map(|member| &member.point)
            .zip(self.weights.iter().copied())
    }

    pub fn variance_along(&self, axis: &NormalPoint) -> f64 {
        let centre = self.mean.dot(axis);
        let offsets = self
            .weighted_points()
            .map(|(point, weight)| (point.dot(axis) - centre, weight));
        offsets
            .map(|(offset, weight)| weight * offset * offset)
            .sum()
    }

    /// The range of variances that chance alone gives along some axis of a standard normal
    /// sample of this size (Marchenko and Pastur).
    pub fn chance_variances(&self) -> [f64; 2] {
        let spread = ((self.mean.len() as f64 + 2.0) / self.size).sqrt();
        [(1.0 - spread).max(0.0), 1.0 + spread].map(|deviation| deviation * deviation)
    }

    /// The direction of the largest variance, by power iteration from the farthest member.
    pub fn widest_axis(&self) -> Option<NormalPoint> {
        let reach =
            |(point, weight): &(&NormalPoint, f64)| weight * point.metric_distance(&self.mean);
        let farthest = self
            .weighted_points()
            .max_by(|a, b| reach(a).total_cmp(&reach(b)))?;
        let mut axis = (farthest.0 - &self.mean).try_normalize(1e-12)?;
        for _ in 0..8 {
            let centre = self.mean.dot(&axis);
            let mut next = NormalPoint::zeros(axis.len());
            for (point, weight) in self.weighted_points() {
                next.axpy(weight * (point.dot(&axis) - centre), point, 1.0);
            }
            axis = next.try_normalize(1e-12)?;
        }
        Some(axis)
    }

    /// Two halves if the cluster is too wide, or its core and its outliers if it has any.
    fn split(&self) -> Option<[Self; 2]> {
        let too_wide =
            |axis: &NormalPoint| self.variance_along(axis) > 1.3 * self.chance_variances()[1];
        let distance = self.mean.norm();
        let (axis, cut) = match self.widest_axis().filter(too_wide) {
            Some(axis) => {
                let cut = self.mean.dot(&axis);
                (axis, cut)
            }
            None if distance > 2.0 => (&self.mean / distance, (0.5 * distance).min(distance - 2.5)),
            None => return None,
        };
        let (near, far): (Vec<_>, Vec<_>) = self
            .members
            .iter()
            .partition(|member| member.point.dot(&axis) < cut);
        (!near.is_empty() && !far.is_empty())
            .then(|| [near, far].map(|half| Self::new(half, self.independence)))
    }

    /// Splits again and again, the heaviest part first.
    pub fn divide(self) -> Vec<Self> {
        let negligible = NEGLIGIBLE_SHARE * self.weight;
        let (mut open, mut closed) = (vec![self], Vec::new());
        while let Some(cluster) = open.pop() {
            let has_room = open.len() + closed.len() + 1 < MAX_CLUSTERS;
            match has_room.then(|| cluster.split()).flatten() {
                Some(halves) => {
                    open.extend(halves.into_iter().filter(|half| half.weight > negligible))
                }
                None => closed.push(cluster),
            }
            open.sort_by(|a, b| a.weight.total_cmp(&b.weight));
        }
        closed
    }
}

/// The points that belong to each design point, and last those that belong to none. A point
/// belongs if it falls short of the tangent plane by less than `slack` times beta.
pub fn by_design_point<'a>(
    particles: impl Iterator<Item = &'a Particle>,
    design_points: &[LocalDesignPoint],
    slack: f64,
) -> Vec<Vec<&'a Particle>> {
    let mut groups = vec![Vec::new(); design_points.len() + 1];
    for particle in particles.filter(|particle| particle.weight > 0.0) {
        let deepest = (design_points.iter().enumerate())
            .map(|(index, design)| (index, design.depth_of(&particle.point), design.beta.abs()))
            .filter(|&(_, depth, beta)| depth > -slack * beta.max(1.0))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        groups[deepest.map_or(design_points.len(), |(index, ..)| index)].push(particle);
    }
    groups
}
