//! Time steps that start short after each corner of a curve and then grow.

use super::curve::{CORNER_GAP, Outline};
use crate::engine::simd::{Lanes, vectorised};

/// A step is `first` seconds plus `growth` times the time since the last corner, and at most
/// `longest` seconds plus `longest_growth` times the whole time.
pub struct StepSizes {
    pub first: f64,
    pub growth: f64,
    pub longest: f64,
    pub longest_growth: f64,
}

/// Where each lane is. Steps change continuously with the corners, and so do the results.
#[derive(Default)]
pub(super) struct TimeGrid {
    pub time: Lanes,
    piece_start: Lanes,
}

impl TimeGrid {
    /// Moves on by one step, and returns where it began. A corner is crossed in a step of its own,
    /// too short to matter, so that a jump there is not smeared.
    pub fn advance(&mut self, outline: &Outline, sizes: &StepSizes) -> Lanes {
        let corner = outline.next_corner(&self.time, 0.0);
        vectorised!({
            let start = self.time;
            let length = (sizes.first + sizes.growth * (start - self.piece_start))
                .at_most(sizes.longest + sizes.longest_growth * start);
            let before_corner = corner * (1.0 - CORNER_GAP);
            let turns = start.ge(before_corner);
            self.time = turns.select(
                corner * (1.0 + CORNER_GAP),
                (start + length).at_most(before_corner),
            );
            self.piece_start = turns.select(self.time, self.piece_start);
            start
        })
    }
}
