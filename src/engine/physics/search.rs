//! Queries on a curve that can be read at any time.
//!
//! Each lane has its own grid, which has points on both sides of every corner. A feature that is
//! narrower than the grid and has no corner can be missed.

use super::curve::{BlockCurve, CORNER_GAP, Outline, Query};
use crate::engine::numeric::lane_search::{self, LanePoint};
use crate::engine::simd::{Lanes, Mask, vectorised};

/// The grid's spacing is this many seconds plus a share of the time.
const FIRST_SPACING: f64 = 15.0;
const SPACING_GROWTH: f64 = 1.0 / 16.0;
const MIN_STEPS_PER_PIECE: f64 = 4.0;
/// A point this close to each end of a piece, as a share of the spacing, shows the slope there.
const PROBE: f64 = 1e-4;

/// Gauss-Legendre positions and weights on the interval from -1 to 1.
const QUADRATURE: [(f64, f64); 4] = [
    (-0.861_136_311_594_052_6, 0.347_854_845_137_453_85),
    (-0.339_981_043_584_856_3, 0.652_145_154_862_546_2),
    (0.339_981_043_584_856_3, 0.652_145_154_862_546_2),
    (0.861_136_311_594_052_6, 0.347_854_845_137_453_85),
];

/// The grid along a curve, from 0 to `end`.
struct SearchGrid {
    end: Lanes,
    /// When the smooth piece that each lane is on began.
    piece_start: Lanes,
    corner: Lanes,
    steps_left: Lanes,
}

impl SearchGrid {
    fn new(outline: &Outline, until: &Lanes) -> SearchGrid {
        SearchGrid {
            end: outline.end_of_search(until),
            piece_start: Lanes::ZERO,
            corner: outline.next_corner(&Lanes::ZERO, 0.0),
            steps_left: Lanes::splat(outline.max_steps() as f64),
        }
    }

    /// The point after `time` in the moving lanes; NaN where the steps have run out.
    fn after(&mut self, outline: &Outline, time: &Lanes, moving: &Mask) -> Lanes {
        vectorised!({
            let (time, moving) = (*time, *moving);
            let piece_end = (self.corner * (1.0 - CORNER_GAP)).at_most(self.end);
            let spacing = (FIRST_SPACING + SPACING_GROWTH * time)
                .at_most((piece_end - self.piece_start) * (1.0 / MIN_STEPS_PER_PIECE));
            let probe = (PROBE * spacing).at_least(CORNER_GAP * time);
            let left = piece_end - time;
            let next = left
                .lt(1.25 * spacing)
                .select(piece_end - probe, time + spacing);
            let next = time.equals(self.piece_start).select(time + probe, next);
            let next = left.lt(2.0 * probe).select(piece_end, next);
            let turns = moving & left.le(0.0);
            let next = turns
                .select(self.corner * (1.0 + CORNER_GAP), next)
                .at_most(self.end);
            self.steps_left = self.steps_left - moving.select(1.0, 0.0);
            let next = moving.select(self.steps_left.lt(0.0).select(f64::NAN, next), time);
            if turns.any() {
                self.piece_start = turns.select(next, self.piece_start);
                self.corner = turns.select(outline.next_corner(&next, 0.0), self.corner);
            }
            next
        })
    }
}

/// The last three points of a search along the grid, and the highest value so far.
struct GridSearch {
    grid: SearchGrid,
    sign: f64,
    /// The search stops at this value.
    level: Lanes,
    /// Nothing higher comes after this time.
    end: Lanes,
    points: [LanePoint; 3],
    highest: Lanes,
}

impl GridSearch {
    fn read(curve: &mut (impl BlockCurve + ?Sized), sign: f64, time: &Lanes) -> Lanes {
        vectorised!(time.is_nan().select(f64::NAN, sign * curve.at(time)))
    }

    /// Advances until each lane has finished or has just passed a local maximum, and returns the latter.
    fn advance(&mut self, curve: &mut (impl BlockCurve + ?Sized)) -> Mask {
        vectorised!({
            let mut passed_maximum = Mask::NONE;
            loop {
                let [_, middle, last] = self.points;
                let unfinished = last.time.lt(self.end)
                    & self.highest.le(f64::INFINITY)
                    & !self.highest.ge(self.level);
                let moving = unfinished & !passed_maximum;
                if !moving.any() {
                    return passed_maximum;
                }
                let time = self.grid.after(curve.outline(), &last.time, &moving);
                let value = GridSearch::read(curve, self.sign, &time);
                self.points[0].set(moving, middle);
                self.points[1].set(moving, last);
                self.points[2].set(moving, LanePoint { time, value });
                self.highest = moving.select(self.highest.max(value), self.highest);
                let on_one_piece = middle.time.ge(self.grid.piece_start);
                let is_maximum = last.value.gt(middle.value) & last.value.ge(value);
                passed_maximum = passed_maximum | moving & on_one_piece & is_maximum;
            }
        })
    }

    /// Refines the local maxima. One that reaches the level becomes the last point.
    fn refine_maxima(&mut self, curve: &mut (impl BlockCurve + ?Sized), lanes: Mask) {
        let [first, middle, last] = self.points;
        let mut read = |time: &Lanes| GridSearch::read(curve, self.sign, time);
        let top = lane_search::local_maximum(&mut read, first.time, middle, last.time);
        self.highest = lanes.select(self.highest.max(top.value), self.highest);
        let reached = lanes & top.value.ge(self.level);
        self.points[1].set(reached, first);
        self.points[2].set(reached, top);
    }
}

/// Answers a query for an extreme value or for a crossing.
pub(super) fn extreme_or_crossing(
    curve: &mut (impl BlockCurve + ?Sized),
    query: Query,
    until: &Lanes,
    level: &Lanes,
) -> Lanes {
    let sign = query.sign();
    let start = LanePoint {
        time: Lanes::ZERO,
        value: GridSearch::read(curve, sign, &Lanes::ZERO),
    };
    let outline = curve.outline();
    let grid = SearchGrid::new(outline, until);
    let last_rise = if sign > 0.0 {
        outline.rises_until
    } else {
        Lanes::INFINITY
    };
    let mut search = GridSearch {
        sign,
        level: if query.is_crossing() {
            sign * *level
        } else {
            Lanes::NAN
        },
        end: grid.end.at_most(last_rise * (1.0 + CORNER_GAP)),
        grid,
        points: [start; 3],
        highest: until.is_nan().select(f64::NAN, start.value),
    };
    loop {
        let maxima = search.advance(curve);
        if !maxima.any() {
            break;
        }
        search.refine_maxima(curve, maxima);
    }
    if !query.is_crossing() {
        return sign * search.highest;
    }
    let [_, mut below, above] = search.points;
    let reached = search.highest.ge(search.level);
    below.set(!reached, above);
    let mut read = |time: &Lanes| GridSearch::read(curve, sign, time);
    let time = lane_search::crossing(&mut read, &search.level, below, above);
    let never = search
        .highest
        .lt(search.level)
        .select(f64::INFINITY, f64::NAN);
    reached.select(time, never)
}

/// The integral from 0 to `until`.
pub(super) fn integral(curve: &mut (impl BlockCurve + ?Sized), until: &Lanes) -> Lanes {
    let mut grid = SearchGrid::new(curve.outline(), until);
    vectorised!({
        let (mut time, mut sum) = (Lanes::ZERO, Lanes::ZERO);
        loop {
            let moving = time.lt(grid.end);
            if !moving.any() {
                break;
            }
            let next = grid.after(curve.outline(), &time, &moving);
            let half = 0.5 * (next - time);
            for (position, weight) in QUADRATURE {
                let value = curve.at(&(time + (1.0 + position) * half));
                sum = moving.select(sum + weight * half * value, sum);
            }
            time = next;
        }
        let last = curve.at(&grid.end);
        let goes_on = curve.outline().ends.lt(*until) & !last.equals(0.0);
        let sum = goes_on.select(sum + last * (*until - grid.end), sum);
        until.is_nan().select(f64::NAN, sum)
    })
}
