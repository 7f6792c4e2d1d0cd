//! Narrowing a bracket to a crossing or a peak, in all lanes at once.
//!
//! `crossing` is the vector form of [`Bracket`](super::root::Bracket), with masks for its branches.

use crate::engine::simd::{Lanes, Mask, vectorised};

/// A crossing is bracketed to this share of its time, and then interpolated.
const CROSSING_TOLERANCE: f64 = 1e-9;
/// Smooth crossings are found in fewer steps than this; the others go on by bisection.
const SECANT_STEPS: usize = 14;
const MAX_CROSSING_STEPS: usize = 80;
/// Narrows a bracket to 1e-8 of its width, which also finds the top of a kink.
const GOLDEN_STEPS: usize = 38;
/// (3 - sqrt 5)/2.
const GOLDEN_SHARE: f64 = 0.381_966_011_250_105;

/// A function of time in each lane.
pub type LaneFunction<'a> = &'a mut dyn FnMut(&Lanes) -> Lanes;

/// A point of a function.
#[derive(Clone, Copy, Default)]
pub struct LanePoint {
    pub time: Lanes,
    pub value: Lanes,
}

impl LanePoint {
    /// Moves to `other` in the given lanes.
    #[inline(always)]
    pub fn set(&mut self, lanes: Mask, other: LanePoint) {
        self.time = lanes.select(other.time, self.time);
        self.value = lanes.select(other.value, self.value);
    }
}

/// The time at which `function` comes up to `level` between two points (the Illinois method).
pub fn crossing(
    function: LaneFunction,
    level: &Lanes,
    mut below: LanePoint,
    mut above: LanePoint,
) -> Lanes {
    vectorised!({
        below.value = below.value - *level;
        above.value = above.value - *level;
        let (mut moved_below, mut moved_above) = (Mask::NONE, Mask::NONE);
        for step in 0..MAX_CROSSING_STEPS {
            let margin = 0.5 * CROSSING_TOLERANCE * above.time;
            let open = (above.time - below.time).gt(2.0 * margin);
            if !open.any() {
                break;
            }
            let guess = if step < SECANT_STEPS {
                secant(below, above)
            } else {
                0.5 * (below.time + above.time)
            };
            let time = guess
                .at_least(below.time + margin)
                .at_most(above.time - margin);
            let value = function(&time) - *level;
            // An undefined value closes the bracket on an undefined time.
            let point = LanePoint {
                time: value.is_nan().select(f64::NAN, time),
                value,
            };
            let (up, down) = (open & value.lt(0.0), open & !value.lt(0.0));
            above.value = (up & moved_below).select(0.5 * above.value, above.value);
            below.value = (down & moved_above).select(0.5 * below.value, below.value);
            below.set(up, point);
            above.set(down, point);
            (moved_below, moved_above) = (up, down);
        }
        secant(below, above)
    })
}

#[inline(always)]
fn secant(below: LanePoint, above: LanePoint) -> Lanes {
    let share = above.value / (above.value - below.value);
    above.time - share.is_finite().select(share, 0.5) * (above.time - below.time)
}

/// The highest point between two times, given one that is higher than both (golden section).
pub fn local_maximum(
    function: LaneFunction,
    mut early: Lanes,
    mut best: LanePoint,
    mut late: Lanes,
) -> LanePoint {
    vectorised!({
        for _ in 0..GOLDEN_STEPS {
            let go_later = (late - best.time).gt(best.time - early);
            let time = best.time + GOLDEN_SHARE * (go_later.select(late, early) - best.time);
            let value = function(&time);
            let better = value.gt(best.value) | value.is_nan();
            let loser = better.select(best.time, time);
            best.set(better, LanePoint { time, value });
            let is_early = loser.lt(best.time);
            early = is_early.select(loser, early);
            late = is_early.select(late, loser);
        }
        best
    })
}
