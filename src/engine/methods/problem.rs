//! One limit state as the methods see it: evaluated in parallel, counted, and open to cancelling.

use super::{Control, LimitState, MarginEvaluator, MethodError, Progress};
use crate::engine::simd::WIDTH;
use nalgebra::DVector;
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A point of standard normal space.
pub type NormalPoint = DVector<f64>;

/// One second in the nanoseconds of [`LimitState::cost`], in which all work is budgeted.
pub const SECOND: f64 = 1e9;

/// Up to this many variables, normal distributions can cover the failures and gradients are cheap.
const FEW_VARIABLES: usize = 16;

pub fn fails(margin: f64) -> bool {
    margin < 0.0 || margin.is_nan()
}

/// The side of the limit state whose probability is estimated. A point on it is a hit.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Failure,
    Survival,
}

impl Side {
    pub fn opposite_to(margin: f64) -> Self {
        if fails(margin) {
            Self::Survival
        } else {
            Self::Failure
        }
    }

    pub fn hit(self, margin: f64) -> bool {
        fails(margin) == (self == Self::Failure)
    }

    pub fn sign(self) -> f64 {
        if self == Self::Failure { 1.0 } else { -1.0 }
    }

    /// The margin, turned so that it is negative exactly for hits, and never NaN.
    pub fn level(self, margin: f64) -> f64 {
        let size = if margin.is_nan() {
            f64::INFINITY
        } else {
            margin.abs()
        };
        if self.hit(margin) {
            -size.max(f64::MIN_POSITIVE)
        } else {
            size
        }
    }
}

/// An evaluated point of a weighted sample.
#[derive(Clone)]
pub struct Particle {
    pub point: NormalPoint,
    pub margin: f64,
    pub weight: f64,
}

/// How many equally weighted points carry as much information as these weights.
pub fn effective_size(weights: impl Iterator<Item = f64> + Clone) -> f64 {
    let sum: f64 = weights.clone().sum();
    if sum > 0.0 {
        1.0 / weights
            .map(|weight| (weight / sum) * (weight / sum))
            .sum::<f64>()
    } else {
        0.0
    }
}

/// The count of work that all strata of an analysis share.
pub struct WorkCounter<'a> {
    control: &'a Control<'a>,
    evaluations: AtomicU64,
    expected: AtomicU64,
}

impl<'a> WorkCounter<'a> {
    pub fn new(control: &'a Control<'a>) -> Self {
        Self {
            control,
            evaluations: AtomicU64::new(0),
            expected: AtomicU64::new(0),
        }
    }

    pub fn expect_more(&self, evaluations: f64) {
        let expected = self
            .evaluations
            .load(Relaxed)
            .saturating_add(evaluations as u64);
        self.expected.store(expected, Relaxed);
    }

    fn count(&self, added: u64) {
        let evaluations = self.evaluations.fetch_add(added, Relaxed) + added;
        let expected = self.expected.load(Relaxed);
        let expected = (expected > 0).then_some(expected.max(evaluations));
        (self.control.progress)(Progress {
            evaluations,
            expected,
        });
    }
}

pub const MIN_KEPT_POINTS: usize = 500;

pub struct Problem<'a> {
    limit_state: &'a dyn LimitState,
    meter: &'a WorkCounter<'a>,
    evaluations: AtomicU64,
    /// Work besides the evaluations, in nanoseconds.
    charged: AtomicU64,
    /// The work that its search may take.
    pub allowance: f64,
    pub dimension: usize,
    /// Nanoseconds to draw and evaluate one point.
    pub cost: f64,
    /// The number of points that exploring works with; all its efforts scale with this.
    pub population: usize,
    /// How many failure points are kept.
    pub kept_points: usize,
    /// It is one of many, so its searches only need to show where to sample.
    pub is_brief: bool,
}

impl<'a> Problem<'a> {
    pub fn new(limit_state: &'a dyn LimitState, meter: &'a WorkCounter<'a>, strata: usize) -> Self {
        let dimension = limit_state.dimension();
        let cost = limit_state.cost().max(1.0) + 3.0 * dimension as f64 + 5.0;
        let crowding = strata.div_ceil(8);
        let population = (17_500.0 / libm::pow(cost * crowding as f64, 0.58)) as usize;
        let population = population.clamp(128, 2048).next_multiple_of(WIDTH);
        Self {
            limit_state,
            meter,
            evaluations: AtomicU64::new(0),
            charged: AtomicU64::new(0),
            allowance: f64::INFINITY,
            dimension,
            cost,
            population,
            is_brief: false,
            kept_points: (10_000 / crowding.max(dimension / 100))
                .clamp(MIN_KEPT_POINTS, 16 * population),
        }
    }

    pub fn brief(limit_state: &'a dyn LimitState, meter: &'a WorkCounter<'a>) -> Self {
        Self {
            population: 2 * WIDTH,
            is_brief: true,
            ..Self::new(limit_state, meter, 1)
        }
    }

    /// FORM and SORM then search from the origin alone, and every search settles for fewer digits.
    pub fn is_costly(&self) -> bool {
        self.cost > 2.5e-4 * SECOND
    }

    pub fn evaluations(&self) -> u64 {
        self.evaluations.load(Relaxed)
    }

    pub fn has_many_variables(&self) -> bool {
        self.dimension > FEW_VARIABLES
    }

    pub fn charge(&self, work: f64) {
        self.charged.fetch_add(work as u64, Relaxed);
    }

    /// Of the search. Moving and copying a point is reckoned too.
    pub fn evaluations_left(&self) -> f64 {
        let each = self.cost + 10.0 * self.dimension as f64;
        (self.allowance - self.charged.load(Relaxed) as f64) / each - self.evaluations() as f64
    }

    pub fn affords(&self, evaluations: f64) -> bool {
        evaluations <= self.evaluations_left()
    }

    pub fn is_spent(&self) -> bool {
        !self.affords(0.0)
    }

    /// The logarithm of probability down to which a quarter of the work left can follow the margin.
    pub fn affordable_level(&self, deepest: f64) -> f64 {
        // Four moves of a population gain a factor of about e^2.
        deepest.max(-0.25 * self.evaluations_left() / (2.0 * self.population as f64))
    }

    /// Tells the meter that the search goes on for about so many evaluations.
    pub fn expect_more(&self, evaluations: f64) {
        let evaluations = evaluations.min(self.evaluations_left()).max(0.0);
        self.meter.expected.fetch_add(evaluations as u64, Relaxed);
    }

    /// Points in one piece of parallel work: few enough to stay in cache and to cancel promptly.
    pub fn chunk_size(&self) -> usize {
        let by_time = (1e-4 * SECOND / self.cost) as usize;
        by_time
            .min(16_384 / self.dimension)
            .clamp(1, 1024)
            .next_multiple_of(WIDTH)
    }

    pub fn evaluator(&self) -> MarginEvaluator<'a> {
        self.limit_state.evaluator()
    }

    /// The margins of one chunk, whose points come one after another.
    pub fn evaluate<'p>(
        &self,
        evaluator: &mut MarginEvaluator,
        points: impl ExactSizeIterator<Item = &'p [f64]>,
    ) -> Result<Vec<f64>, MethodError> {
        let count = points.len();
        let mut columns = vec![0.0; count * self.dimension];
        for (sample, point) in points.enumerate() {
            for (column, &value) in point.iter().enumerate() {
                columns[column * count + sample] = value;
            }
        }
        self.evaluate_columns(evaluator, &columns)
    }

    /// The margins of one chunk, whose variables come one after another.
    pub fn evaluate_columns(
        &self,
        evaluator: &mut MarginEvaluator,
        columns: &[f64],
    ) -> Result<Vec<f64>, MethodError> {
        if self.meter.control.cancel.load(Relaxed) {
            return Err(MethodError::Cancelled);
        }
        let count = columns.len() / self.dimension;
        let mut margins = vec![0.0; count];
        evaluator(columns, count, &mut margins);
        self.evaluations.fetch_add(count as u64, Relaxed);
        self.meter.count(count as u64);
        Ok(margins)
    }

    pub fn margins(&self, points: &[NormalPoint]) -> Result<Vec<f64>, MethodError> {
        let chunks = points.par_chunks(self.chunk_size()).map_init(
            || self.evaluator(),
            |evaluator, chunk| self.evaluate(evaluator, chunk.iter().map(NormalPoint::as_slice)),
        );
        Ok(chunks.collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// The margins of `count` points, each given as a point, a variable and a step along its axis.
    /// They are made chunk by chunk, because together they grow with the square of the dimension.
    pub fn margins_along_axes<'p>(
        &self,
        count: usize,
        point: impl Fn(usize) -> (&'p NormalPoint, usize, f64) + Sync,
    ) -> Result<Vec<f64>, MethodError> {
        let size = self.chunk_size();
        let chunks = (0..count.div_ceil(size)).into_par_iter().map_init(
            || (self.evaluator(), Vec::new()),
            |(evaluator, columns), chunk| {
                let points: Vec<_> = (chunk * size..count).take(size).map(&point).collect();
                columns.clear();
                for column in 0..self.dimension {
                    columns.extend(points.iter().map(|(base, ..)| base.as_slice()[column]));
                }
                for (sample, (_, column, step)) in points.iter().enumerate() {
                    columns[column * points.len() + sample] += step;
                }
                self.evaluate_columns(evaluator, columns)
            },
        );
        Ok(chunks.collect::<Result<Vec<_>, _>>()?.concat())
    }

    pub fn particles(&self, points: Vec<NormalPoint>) -> Result<Vec<Particle>, MethodError> {
        let margins = self.margins(&points)?;
        let particle = |(point, margin)| Particle {
            point,
            margin,
            weight: 1.0,
        };
        Ok(points.into_iter().zip(margins).map(particle).collect())
    }
}
