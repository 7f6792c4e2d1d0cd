//! Functions of time, and what can be asked of them.

use super::search;
use crate::engine::simd::scalar::Limit;
use crate::engine::simd::{Lanes, WIDTH, vectorised};

/// Where a search with no finite end stops, in seconds: 48 h.
const HORIZON: f64 = 48.0 * 3600.0;

/// A corner is visited this far to either side, relative to its time, in case the value jumps.
pub(super) const CORNER_GAP: f64 = 1e-12;

/// The steps that a lane may take along a curve, apart from those that corners cause.
const MAX_STEPS: usize = 4000;
/// A formula of a noisy log may jump between any two readings, and each jump takes many short steps.
const MAX_STEPS_PER_CORNER: usize = 60;

/// Up to this many corners are faster compared than searched.
const FEW_CORNERS: usize = 24;

/// A question about a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Query {
    At,
    Peak,
    Lowest,
    TimeToReach,
    TimeToFall,
    Integral,
}

impl Query {
    /// The factor on the curve that turns a search downwards into one upwards.
    pub(super) fn sign(self) -> f64 {
        if matches!(self, Query::Lowest | Query::TimeToFall) {
            -1.0
        } else {
            1.0
        }
    }

    pub(super) fn is_crossing(self) -> bool {
        matches!(self, Query::TimeToReach | Query::TimeToFall)
    }
}

/// The numbers that define a curve for one block of samples.
pub type Numbers<'a> = std::slice::Iter<'a, Lanes>;

/// A function of the time in seconds, from 0, for a block of samples.
pub trait BlockCurve {
    /// Turns to a new block of samples, taking as many numbers as this curve has.
    fn start(&mut self, numbers: &mut Numbers);

    /// What is known of the curve's shape.
    fn outline(&self) -> &Outline;

    /// The value in each lane at that lane's own time.
    fn at(&mut self, time: &Lanes) -> Lanes;

    /// Like `answer`, for the only query before the next `start`.
    fn answer_once(&mut self, query: Query, until: &Lanes, level: &Lanes) -> Lanes {
        self.answer(query, until, level)
    }

    /// Answers a query up to `until`. Only crossings use the level.
    fn answer(&mut self, query: Query, until: &Lanes, level: &Lanes) -> Lanes {
        match query {
            Query::At => self.at(until),
            Query::Integral => search::integral(self, until),
            _ => search::extreme_or_crossing(self, query, until, level),
        }
    }
}

/// The shape of a curve, as far as it is known beforehand.
#[derive(Clone, Debug)]
pub struct Outline {
    /// Times at which the value or its slope may jump, in any order, the two below among them.
    corners: Vec<Lanes>,
    /// Further corners, the same in all lanes and sorted, of which a measured curve has thousands.
    common_corners: Vec<f64>,
    /// After this time the value never rises.
    pub rises_until: Lanes,
    /// After this time the value is constant.
    pub ends: Lanes,
}

impl Default for Outline {
    fn default() -> Outline {
        Outline {
            corners: Vec::new(),
            common_corners: Vec::new(),
            rises_until: Lanes::INFINITY,
            ends: Lanes::INFINITY,
        }
    }
}

impl Outline {
    pub fn set_corners(&mut self, corners: &[Lanes]) {
        self.corners.clear();
        self.common_corners.clear();
        for corner in corners {
            match corners.len() > FEW_CORNERS
                && corner
                    .0
                    .iter()
                    .all(|&time| time == corner[0] && time.is_finite())
            {
                true => self.common_corners.push(corner[0]),
                false => self.corners.push(*corner),
            }
        }
        self.common_corners.sort_by(f64::total_cmp);
    }

    /// Takes the corners of all the curves.
    pub(super) fn gather_corners(&mut self, curves: &[Box<dyn BlockCurve>]) {
        self.set_corners(&[]);
        for outline in curves.iter().map(|curve| curve.outline()) {
            self.corners.extend(&outline.corners);
            self.common_corners.extend(&outline.common_corners);
        }
        self.common_corners.sort_by(f64::total_cmp);
    }

    /// The first corner that is later than `time` by more than a share of it, or infinity.
    pub(super) fn next_corner(&self, time: &Lanes, share: f64) -> Lanes {
        let mut next = Lanes::INFINITY;
        for lane in (0..WIDTH).take_while(|_| !self.common_corners.is_empty()) {
            let passed = self
                .common_corners
                .partition_point(|&corner| corner <= time[lane] * (1.0 + share));
            next[lane] = self
                .common_corners
                .get(passed)
                .copied()
                .unwrap_or(f64::INFINITY);
        }
        vectorised!(next = &mut next => for corner in &self.corners {
            for lane in 0..WIDTH {
                let is_later = corner[lane] > time[lane] * (1.0 + share);
                next[lane] = next[lane].at_most(if is_later {
                    corner[lane]
                } else {
                    f64::INFINITY
                });
            }
        });
        next
    }

    /// The last finite corner, or 0.
    pub(super) fn last_corner(&self) -> Lanes {
        vectorised!({
            let mut last =
                Lanes::splat(self.common_corners.last().map_or(0.0, |last| last.max(0.0)));
            for &corner in &self.corners {
                last = last.at_least(corner.lt(f64::INFINITY).select(corner, 0.0));
            }
            last
        })
    }

    /// Where a search up to `until` can stop. The horizon moves out for a fire that lasts days.
    pub(super) fn end_of_search(&self, until: &Lanes) -> Lanes {
        let last_corner = self.last_corner();
        vectorised!({
            let end = until.at_most(self.ends * (1.0 + CORNER_GAP)).at_least(0.0);
            end.equals(f64::INFINITY)
                .select((2.0 * last_corner).at_least(HORIZON), end)
        })
    }

    /// Whether the curve has as many corners as only a log gives it.
    pub(super) fn is_logged(&self) -> bool {
        self.corners.len() + self.common_corners.len() > FEW_CORNERS
    }

    /// The steps after which a lane gives up and is undefined.
    pub(super) fn max_steps(&self) -> usize {
        MAX_STEPS + MAX_STEPS_PER_CORNER * (self.corners.len() + self.common_corners.len())
    }
}
