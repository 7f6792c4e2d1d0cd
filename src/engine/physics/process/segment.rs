//! One step of one output of a process.

use crate::engine::simd::{Lanes, Mask};

/// One step of a process: the cubic with given values and slopes at both ends.
///
/// A position on it is a share of its length, and slopes are per whole length.
#[derive(Clone, Copy, Default)]
pub struct Segment {
    pub start: Lanes,
    pub end: Lanes,
    pub first: Lanes,
    pub last: Lanes,
    pub first_slope: Lanes,
    pub last_slope: Lanes,
    /// No later value is higher than this. Infinity if nothing is known.
    pub ceiling: Lanes,
}

impl Segment {
    /// The straight line between two times and their values.
    #[inline(always)]
    pub fn straight(
        [start, end]: [Lanes; 2],
        [first, last]: [Lanes; 2],
        ceiling: Lanes,
    ) -> Segment {
        Segment {
            start,
            end,
            first,
            last,
            first_slope: last - first,
            last_slope: last - first,
            ceiling,
        }
    }

    /// The position of a time, limited to the segment.
    #[inline(always)]
    pub fn share_at(&self, time: Lanes) -> Lanes {
        let share = ((time - self.start) / (self.end - self.start)).at_least(0.0);
        time.ge(self.end)
            .select(1.0, self.end.equals(self.start).select(0.0, share))
    }

    /// The coefficients of the square and the cube of the position.
    #[inline(always)]
    fn bend(&self) -> (Lanes, Lanes) {
        let rise = self.last - self.first;
        let cube = self.first_slope + self.last_slope - 2.0 * rise;
        (rise - self.first_slope - cube, cube)
    }

    #[inline(always)]
    pub fn value(&self, share: Lanes) -> Lanes {
        let (square, cube) = self.bend();
        let value = self.first + share * (self.first_slope + share * (square + share * cube));
        share.equals(1.0).select(self.last, value)
    }

    /// The integral over time, from the start to a position.
    #[inline(always)]
    pub fn area(&self, share: Lanes) -> Lanes {
        let (square, cube) = self.bend();
        let higher = square * (1.0 / 3.0) + share * 0.25 * cube;
        let mean = self.first + share * (0.5 * self.first_slope + share * higher);
        mean * share * (self.end - self.start)
    }

    /// The position of the local maximum of `sign` times the cubic, if it is between 0 and 1.
    /// Otherwise any other number, or NaN.
    #[inline(always)]
    pub fn local_maximum(&self, sign: f64) -> Lanes {
        let (square, cube) = self.bend();
        let (slope, square, cube) = (sign * self.first_slope, sign * square, 3.0 * sign * cube);
        let root = (square * square - cube * slope).sqrt();
        // Two forms of the same root, each free of cancellation on its side.
        let concave = square.lt(0.0);
        concave.select(slope, -(square + root)) / concave.select(root - square, cube)
    }

    /// Takes the cubic of `other` in the given lanes.
    #[inline(always)]
    pub fn set(&mut self, lanes: Mask, other: &Segment) {
        for (own, others) in self.cubic_mut().into_iter().zip(other.cubic()) {
            *own = lanes.select(*others, *own);
        }
    }

    /// Takes the cubic of `other` in one lane.
    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, other: &Segment) {
        for (own, others) in self.cubic_mut().into_iter().zip(other.cubic()) {
            own[lane] = others[lane];
        }
    }

    #[inline(always)]
    fn cubic(&self) -> [&Lanes; 6] {
        [
            &self.start,
            &self.end,
            &self.first,
            &self.last,
            &self.first_slope,
            &self.last_slope,
        ]
    }

    #[inline(always)]
    fn cubic_mut(&mut self) -> [&mut Lanes; 6] {
        let Segment {
            start,
            end,
            first,
            last,
            first_slope,
            last_slope,
            ..
        } = self;
        [start, end, first, last, first_slope, last_slope]
    }
}
