//! One output of a stepped process as a curve: the queries on its segments.

use std::cell::RefCell;
use std::rc::Rc;

use super::Segment;
use super::solution::StepHistory;
use crate::engine::numeric::lane_search::{self, LanePoint};
use crate::engine::physics::{BlockCurve, Numbers, Outline, Query};
use crate::engine::simd::scalar::{Limit, max};
use crate::engine::simd::{Lanes, Mask, WIDTH, vectorised};

/// Its numbers are those of the process, then those of each curve that drives it.
pub(super) struct OutputCurve {
    history: Rc<RefCell<StepHistory>>,
    output: usize,
    outline: Outline,
    /// The segment that each lane last read, since the next reading tends to be close.
    cursors: [usize; WIDTH],
}

impl OutputCurve {
    pub fn new(history: Rc<RefCell<StepHistory>>, output: usize) -> OutputCurve {
        OutputCurve {
            history,
            output,
            outline: Outline::default(),
            cursors: [0; WIDTH],
        }
    }

    fn integral(&mut self, until: &Lanes) -> Lanes {
        let mut history = self.history.borrow_mut();
        let end = self.outline.end_of_search(until);
        vectorised!({
            let (mut sum, mut open) = (Lanes::ZERO, !Mask::NONE);
            let mut index = 0;
            while open.any() {
                let segment = history.segment(self.output, index);
                sum = open.select(sum + segment.area(segment.share_at(end)), sum);
                open = open & segment.end.lt(end) & !sum.is_nan();
                index += 1;
            }
            sum
        })
    }

    fn extreme(&mut self, sign: f64, until: &Lanes) -> Lanes {
        let mut history = self.history.borrow_mut();
        let mut maximum = SegmentMaximum::new(
            sign,
            self.outline.end_of_search(until),
            history.segment(self.output, 0),
        );
        let mut index = 0;
        while maximum.pass(history.segment(self.output, index)) {
            index += 1;
        }
        sign * maximum.highest
    }

    fn crossing(&mut self, sign: f64, until: &Lanes, level: &Lanes) -> Lanes {
        let mut history = self.history.borrow_mut();
        let end = self.outline.end_of_search(until);
        vectorised!({
            let level = sign * *level;
            let mut found = *history.segment(self.output, 0);
            let start = sign * found.first;
            let mut above = LanePoint {
                time: Lanes::ZERO,
                value: end.is_nan().select(f64::NAN, start),
            };
            let (mut open, mut index) = (above.value.lt(level), 0);
            while open.any() {
                let segment = history.segment(self.output, index);
                let (time, value) = top(segment, sign, &end, open);
                above.set(open, LanePoint { time, value });
                let reached = open & value.ge(level);
                if reached.any() {
                    found.set(reached, segment);
                }
                open =
                    open & value.lt(level) & segment.end.lt(end) & ceiling(segment, sign).ge(level);
                index += 1;
            }
            let reached = above.value.ge(level);
            let below = LanePoint {
                time: reached.select(0.0, above.time),
                value: sign * found.first,
            };
            let mut read = |share: &Lanes| vectorised!(sign * found.value(*share));
            let share = lane_search::crossing(&mut read, &level, below, above);
            let never = above.value.lt(level).select(f64::INFINITY, f64::NAN);
            reached.select(found.start + share * (found.end - found.start), never)
        })
    }
}

/// The search for the highest value of `sign` times a process.
struct SegmentMaximum {
    sign: f64,
    /// Where each lane's search ends; minus infinity once it has.
    end: Lanes,
    highest: Lanes,
}

impl SegmentMaximum {
    fn new(sign: f64, end: Lanes, first: &Segment) -> SegmentMaximum {
        SegmentMaximum {
            sign,
            end,
            highest: end.is_nan().select(f64::NAN, sign * first.first),
        }
    }

    /// Takes in a segment, and returns whether any lane needs the next.
    fn pass(&mut self, segment: &Segment) -> bool {
        let sign = self.sign;
        let (has_inner_top, goes_on) = vectorised!(this = self => {
            let mut inner_tops = 0;
            for lane in 0..WIDTH {
                let is_open = this.end[lane] >= 0.0;
                let is_cut = this.end[lane] < segment.end[lane];
                let first_slope = sign * segment.first_slope[lane];
                let last_slope = sign * segment.last_slope[lane];
                // No cubic rises above its higher end by more than a sixth of its two slopes.
                let reach = (sign * segment.first[lane]).at_least(sign * segment.last[lane])
                    + (first_slope.at_least(0.0) - last_slope.at_most(0.0)) * (1.0 / 6.0);
                let may_turn =
                    ((first_slope < 0.0) | (last_slope < 0.0)) & (reach > this.highest[lane]);
                inner_tops |= u64::from(is_open & (is_cut | may_turn));
            }
            (inner_tops != 0, inner_tops == 0 && this.take(segment, &segment.last, sign))
        });
        if !has_inner_top {
            return goes_on;
        }
        vectorised!(this = self => this.take(segment, &top(segment, sign, &this.end, !Mask::NONE).1, 1.0))
    }

    #[inline(always)]
    fn take(&mut self, segment: &Segment, top: &Lanes, factor: f64) -> bool {
        let mut open = 0;
        let floor = if self.sign > 0.0 {
            f64::NEG_INFINITY
        } else {
            f64::INFINITY
        };
        for lane in 0..WIDTH {
            let (end, so_far) = (self.end[lane], self.highest[lane]);
            let highest = if end >= 0.0 {
                max(so_far, factor * top[lane])
            } else {
                so_far
            };
            let is_open =
                (segment.end[lane] < end) & (highest < segment.ceiling[lane].at_least(floor));
            self.highest[lane] = highest;
            self.end[lane] = if is_open { end } else { f64::NEG_INFINITY };
            open |= u64::from(is_open);
        }
        open != 0
    }
}

#[inline(always)]
fn ceiling(segment: &Segment, sign: f64) -> Lanes {
    if sign > 0.0 {
        segment.ceiling
    } else {
        Lanes::INFINITY
    }
}

/// The position and value of the top of `sign` times a segment, after its start and up to `end`.
#[inline(always)]
fn top(segment: &Segment, sign: f64, end: &Lanes, open: Mask) -> (Lanes, Lanes) {
    let turns = (sign * segment.last_slope).lt(0.0) | (sign * segment.first_slope).lt(0.0);
    if !(open & (turns | end.lt(segment.end))).any() {
        return (Lanes::splat(1.0), sign * segment.last);
    }
    let share = segment.share_at(*end);
    let value = sign * segment.value(share);
    let local_maximum = segment.local_maximum(sign);
    let value_at_maximum = sign * segment.value(local_maximum);
    let higher =
        turns & local_maximum.gt(0.0) & local_maximum.lt(share) & value_at_maximum.gt(value);
    (
        higher.select(local_maximum, share),
        higher.select(value_at_maximum, value),
    )
}

impl BlockCurve for OutputCurve {
    fn start(&mut self, numbers: &mut Numbers) {
        self.history.borrow_mut().start(numbers, &mut self.outline);
        self.cursors = [0; WIDTH];
    }

    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn at(&mut self, time: &Lanes) -> Lanes {
        let mut history = self.history.borrow_mut();
        let mut found = Segment::default();
        for lane in (0..WIDTH).filter(|&lane| time[lane] < f64::INFINITY) {
            let lies_later =
                |segment: &Segment| segment.end[lane] < time[lane] && !segment.last[lane].is_nan();
            let mut index = self.cursors[lane];
            while index > 0 && !lies_later(history.segment(self.output, index - 1)) {
                index -= 1;
            }
            while lies_later(history.segment(self.output, index)) {
                index += 1;
            }
            self.cursors[lane] = index;
            found.set_lane(lane, history.segment(self.output, index));
        }
        vectorised!(
            time.lt(f64::INFINITY)
                .select(found.value(found.share_at(*time)), f64::NAN)
        )
    }

    fn answer_once(&mut self, query: Query, until: &Lanes, level: &Lanes) -> Lanes {
        self.history
            .borrow_mut()
            .expect_single_pass(query != Query::At);
        let answer = self.answer(query, until, level);
        self.history.borrow_mut().expect_single_pass(false);
        answer
    }

    fn answer(&mut self, query: Query, until: &Lanes, level: &Lanes) -> Lanes {
        match query {
            Query::At => self.at(until),
            Query::Peak | Query::Lowest => self.extreme(query.sign(), until),
            Query::TimeToReach | Query::TimeToFall => self.crossing(query.sign(), until, level),
            Query::Integral => self.integral(until),
        }
    }
}
