//! Where the failures lie when each point fails with some probability (the cross-entropy method).

use rayon::prelude::*;

use super::cluster::Cluster;
use super::mixture::{Mixture, MixtureComponent};
use super::problem::{NormalPoint, Particle, effective_size};
use crate::engine::numeric::Stream;
use crate::engine::simd::WIDTH;

const MAX_ROUNDS: u64 = 12;
const MAX_STARTS: usize = 64;
/// The share of a sample that its weights must be worth. More uneven ones are tempered.
const MIN_EFFECTIVE_SHARE: f64 = 0.1;

/// Takes `(points, count, stream)`, with the points in columns, and gives each one's probability.
type Probabilities<'a> = &'a (dyn Fn(&[f64], usize, Stream) -> Vec<f64> + Sync);

/// The probability and the centre of mass of each cluster of failures. `starts` are guesses of the
/// same. The answer is rough, and fit only to steer sampling.
pub fn centres_of_mass(
    dimension: usize,
    starts: impl Iterator<Item = (f64, Vec<f64>)>,
    stream: Stream,
    probabilities: Probabilities,
) -> Vec<(f64, Vec<f64>)> {
    if dimension == 0 {
        return vec![(
            probabilities(&[], WIDTH, stream).iter().sum::<f64>() / WIDTH as f64,
            Vec::new(),
        )];
    }
    let mut centres: Vec<(f64, Vec<f64>)> = starts.collect();
    centres.sort_by(|first, second| second.0.total_cmp(&first.0));
    centres.truncate(MAX_STARTS);
    let blocks = (4 + dimension / 2).min(32);
    let mut settled = 0;
    for round in 0..MAX_ROUNDS {
        let Some(likeliest) = centres
            .iter()
            .map(|centre| centre.0.max(1e-300))
            .reduce(f64::max)
        else {
            break;
        };
        // The first round is wide, because several failures together may lie far from any one.
        let deviation = if round == 0 {
            (1.0 + 3.0 / dimension as f64).sqrt()
        } else {
            1.0
        };
        let component = |(probability, mean): &(f64, Vec<f64>)| {
            MixtureComponent::round(
                (probability / likeliest).max(1e-4).sqrt(),
                NormalPoint::from_column_slice(mean),
                deviation,
            )
        };
        let mixture = Mixture::defensive(centres.iter().map(component).collect());
        let block = |index: usize| {
            weighted_block(
                &mixture,
                dimension,
                stream.child(round).child(index as u64),
                probabilities,
            )
        };
        let mut particles: Vec<Particle> =
            (0..blocks).into_par_iter().flat_map_iter(block).collect();
        let size = particles.len() as f64;
        particles.retain(|particle| particle.weight > 1e-300);
        if particles.is_empty() {
            centres
                .iter_mut()
                .flat_map(|centre| &mut centre.1)
                .for_each(|part| *part *= 1.5);
            continue;
        }
        let total: f64 = particles.iter().map(|particle| particle.weight).sum();
        let wanted = (MIN_EFFECTIVE_SHARE * size).min(0.5 * particles.len() as f64);
        settled += 1;
        while effective_size(particles.iter().map(|particle| particle.weight)) < wanted {
            particles
                .iter_mut()
                .for_each(|particle| particle.weight = libm::pow(particle.weight, 0.7));
            settled = 0;
        }
        let scale = total * mixture.weight_unit()
            / size
            / particles
                .iter()
                .map(|particle| particle.weight)
                .sum::<f64>();
        let clusters = Cluster::new(particles.iter().collect(), 1.0).divide();
        centres = clusters
            .iter()
            .map(|cluster| (cluster.weight * scale, cluster.mean.as_slice().to_vec()))
            .collect();
        if settled >= 2 {
            break;
        }
    }
    centres
}

fn weighted_block(
    mixture: &Mixture,
    dimension: usize,
    stream: Stream,
    probabilities: Probabilities,
) -> Vec<Particle> {
    let random = &mut stream.random();
    let mut rows = random.normals(dimension * WIDTH);
    rows.chunks_mut(dimension)
        .for_each(|point| mixture.transform(point, random));
    let points: Vec<&[f64]> = rows.chunks(dimension).collect();
    let columns: Vec<f64> = (0..dimension * WIDTH)
        .map(|index| points[index % WIDTH][index / WIDTH])
        .collect();
    let weights =
        mixture
            .weights(&points)
            .into_iter()
            .zip(probabilities(&columns, WIDTH, stream.child(0)));
    let particle = |(point, (weight, probability)): (&&[f64], (f64, f64))| Particle {
        point: NormalPoint::from_column_slice(point),
        margin: -1.0,
        weight: weight * probability,
    };
    points.iter().zip(weights).map(particle).collect()
}
