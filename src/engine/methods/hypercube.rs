//! Latin hypercubes of any size, of which any point can be drawn without the others.

use crate::engine::numeric::normal::beta_of;
use crate::engine::numeric::stream::{Random, Stream};

/// Fills `point` with point `index` of a hypercube of `size` standard normal points.
pub fn fill(point: &mut [f64], index: u64, size: u64, stream: Stream, random: &mut Random) {
    for (u, column) in point.iter_mut().zip(0..) {
        let slice = shuffled(index, size, stream.child(column));
        let probability = (slice as f64 + random.uniform()) / size as f64;
        *u = beta_of(probability.min(1.0 - f64::EPSILON));
    }
}

/// A random permutation of the indices below `size`: a Feistel network over the next power of
/// four, repeated until the result is in range.
fn shuffled(mut index: u64, size: u64, stream: Stream) -> u64 {
    let half = (size.ilog2() / 2 + 1).max(3);
    let mask = (1 << half) - 1;
    loop {
        let (mut left, mut right) = (index >> half, index & mask);
        for round in 0..4 {
            (left, right) = (
                right,
                left ^ (stream.child(4 * right + round).bits() & mask),
            );
        }
        index = left << half | right;
        if index < size {
            return index;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_slice_is_used_once() {
        for size in [1, 2, 63, 64, 1000] {
            let mut slices: Vec<u64> = (0..size)
                .map(|index| shuffled(index, size, Stream::new(size)))
                .collect();
            slices.sort_unstable();
            assert!(slices.into_iter().eq(0..size));
        }
    }
}
