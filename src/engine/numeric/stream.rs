//! Seeded random numbers. Every piece of work has a stream of its own, named by its place in the
//! analysis, so no digit depends on which thread ran it.

use crate::engine::simd::elementary::{ln_of_normal, polynomial};
use crate::engine::simd::{Doubles, Group, SLOTS, WIDTH, vectorised};
use nalgebra::DVector;
use rayon::prelude::*;
use std::f64::consts::FRAC_PI_2;

/// The name of a stream of random numbers.
#[derive(Clone, Copy)]
pub struct Stream(pub u64);

impl Stream {
    pub fn new(seed: u64) -> Self {
        Self(seed).child(0)
    }

    /// An independent stream for each index. It is the output of SplitMix64 (Steele, Lea and Flood
    /// 2014), kept here because a seed must give the same digits in every release.
    #[inline(always)]
    pub fn child(self, index: u64) -> Self {
        let step = index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.0.wrapping_add(step);
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(bits ^ (bits >> 31))
    }

    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.0
    }

    /// Uniform between 0 and 1, and never either.
    #[inline(always)]
    pub fn uniform(self) -> f64 {
        f64::from_bits(1f64.to_bits() | self.0 >> 12) - (1.0 - 0.5 * f64::EPSILON)
    }

    pub fn random(self) -> Random {
        Random {
            stream: self.child(u64::MAX - 1),
            drawn: 0,
            spare: Vec::new(),
        }
    }
}

/// Combines two numbers into one that differs for any other pair.
pub fn mix(first: u64, second: u64) -> u64 {
    Stream(first).child(second).bits()
}

/// Two independent standard normal numbers (Box and Muller 1958). They reach to 8.5, beyond which
/// lies a probability of 1e-16.
#[inline(always)]
fn normal_pair(for_radius: Group<Stream>, for_angle: Group<Stream>) -> [Doubles; 2] {
    /// 1, -1/3!, 1/5!, ...
    const SINE: [f64; 8] = {
        let mut terms = [1.0; 8];
        let mut index = 1;
        while index < terms.len() {
            terms[index] = -terms[index - 1] / (2 * index * (2 * index + 1)) as f64;
            index += 1;
        }
        terms
    };
    let radius = (ln_of_normal(for_radius.map(Stream::uniform), 0.0) * -2.0).sqrt();
    // An angle in the right half of the circle, from the sines of its half and its quarter.
    let half = (for_angle.map(Stream::uniform) - 0.5) * FRAC_PI_2;
    let half_sine = half * polynomial(half * half, &SINE);
    let quarter_sine = half * 0.5 * polynomial(half * half * 0.25, &SINE);
    let half_cosine = 1.0 - quarter_sine * quarter_sine * 2.0;
    let across = radius * (1.0 - half_sine * half_sine * 2.0);
    // A bit that the angle has not used picks the side.
    let to_either_side =
        |across: f64, stream: Stream| f64::from_bits(across.to_bits() ^ stream.0 << 63);
    [
        across.zip(for_angle, to_either_side),
        radius * 2.0 * half_sine * half_cosine,
    ]
}

pub struct Random {
    stream: Stream,
    drawn: u64,
    /// Normal numbers that were drawn in a block and not yet used.
    spare: Vec<f64>,
}

impl Random {
    /// Uniform between 0 and 1, and never either.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        self.drawn += 1;
        self.stream.child(self.drawn).uniform()
    }

    #[inline]
    pub fn normal(&mut self) -> f64 {
        if self.spare.is_empty() {
            self.spare = self.normals(4 * WIDTH);
        }
        self.spare.pop().unwrap_or_default()
    }

    pub fn point(&mut self, dimension: usize) -> DVector<f64> {
        DVector::from_fn(dimension, |_, _| self.normal())
    }

    pub fn normals(&mut self, count: usize) -> Vec<f64> {
        let mut normals = vec![0.0; count.next_multiple_of(2 * WIDTH)];
        let (stream, drawn) = (self.stream, self.drawn);
        let blocks = normals.as_chunks_mut::<WIDTH>().0.as_chunks_mut::<2>().0;
        vectorised!(blocks = blocks => for (index, [first, second]) in blocks.iter_mut().enumerate() {
            let start = drawn.wrapping_add((2 * index * WIDTH + 1) as u64);
            for slot in 0..SLOTS {
                let places = Group::lanes(slot).map(|lane| start.wrapping_add(lane as u64));
                let pair = normal_pair(places.map(|place| stream.child(place)), places.map(|place| stream.child(place.wrapping_add(WIDTH as u64))));
                pair[0].store(first, slot);
                pair[1].store(second, slot);
            }
        });
        self.drawn += normals.len() as u64;
        normals.truncate(count);
        normals
    }
}

/// Draws `samples` standard normal points in parallel and hands them to `each` in batches, as
/// `(points, count)` with `points[column * count + sample]`. The answers come back in order.
pub fn map_normal_batches<T: Send>(
    seed: u64,
    dimension: usize,
    samples: usize,
    each: impl Fn(&[f64], usize) -> T + Sync,
) -> Vec<T> {
    const BATCH: usize = 320;
    let stream = Stream::new(!seed);
    (0..samples.div_ceil(BATCH))
        .into_par_iter()
        .map(|batch| {
            let count = BATCH.min(samples - batch * BATCH);
            let mut random = stream.child(batch as u64).random();
            each(&random.normals(dimension * count), count)
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::numeric::normal::pf_of;

    #[test]
    fn normals_have_the_right_tails() {
        let samples = 8_000_000;
        for limit in [-4.2, -3.7, -2.0, -0.1, 0.0, 0.7, 3.0, 3.7, 4.2] {
            let above = |points: &[f64], _| points.iter().filter(|&&u| u > limit).count();
            let seen: usize = map_normal_batches(1, 1, samples, above).iter().sum();
            let expected = pf_of(limit) * samples as f64;
            let sd = (expected * pf_of(-limit)).sqrt();
            assert!((seen as f64 - expected).abs() < 4.0 * sd, "{limit}: {seen}");
        }
    }
}
