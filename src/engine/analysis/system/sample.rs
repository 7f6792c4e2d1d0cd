//! Carrying out a plan on a batch of samples.
//!
//! Every step gives an unbiased estimate, and the estimates that a sum combines are independent. A
//! gate's probability is linear in that of each part, so its estimate is unbiased too.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::batch::Batch;
use super::classes::Classes;
use super::counts::Counts;
use super::plan::{Draw, Step, StepKind};
use super::proposal::{Points, Proposal};
use crate::engine::numeric::Stream;

/// How soft the flat stand-in for a test is, in standard deviations.
const SOFTNESS: f64 = 0.25;
/// A sum over more counts than this needs full batches as much as a test does.
const WIDE_BAND: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// Flat aims stand in for the elements. That is quick and smooth, and only ever steers.
    Flat,
    True,
    /// Also keeps what each step found, so that failures can be traced.
    Recording,
}

#[derive(Clone, Copy)]
pub struct Sampling<'a> {
    pub classes: &'a Classes,
    pub mode: Mode,
    pub stream: Stream,
    pub cancel: &'a AtomicBool,
}

/// What a step found.
#[derive(Default)]
pub struct Finding {
    pub counts: Counts,
    /// Those of its inner steps, while recording.
    pub inner: Vec<Finding>,
    pub points: Option<Points>,
    /// The samples in which a test was undefined.
    pub undefined: Vec<usize>,
}

impl Sampling<'_> {
    pub fn run(&self, step: &Step, batch: &Batch) -> Finding {
        let (samples, mut finding) = (batch.samples, Finding::default());
        let event = |probabilities| Counts::of_event(step.capacity, probabilities, step.window);
        finding.counts = match &step.kind {
            StepKind::Exact(probability, _) => event(vec![*probability; samples]),
            StepKind::Test(element) => event(self.test(*element, batch, &mut finding.undefined)),
            StepKind::Gate(inner) => self.within(inner, batch, &mut finding, |counts| {
                event(counts.at_least(inner.window.cap, samples))
            }),
            StepKind::Sum(steps) => {
                let (mut sum, mut left) = (Counts::zero(samples), step.capacity);
                for inner in steps {
                    left -= inner.capacity;
                    sum = self.within(inner, batch, &mut finding, |counts| {
                        sum.plus(counts, step.window.beside(left))
                    });
                }
                sum
            }
            StepKind::Cases(_, cases) => {
                let mut mixed = Counts::default();
                for (case, inner) in cases {
                    self.within(inner, batch, &mut finding, |counts| {
                        for (count, row) in counts.rows().filter(|(count, _)| *count > 0) {
                            let sums = mixed.row_mut(count, samples).iter_mut();
                            sums.zip(row)
                                .for_each(|(sum, value)| *sum += case.probability * value);
                        }
                    });
                }
                mixed.with_zero(samples, step.window)
            }
            StepKind::Draw(draw)
                if self.mode == Mode::Flat && matches!(draw.body.kind, StepKind::Test(_)) =>
            {
                event(draw.proposal.flat_probabilities(batch))
            }
            StepKind::Draw(draw) => self
                .draw(draw, batch, &mut finding)
                .with_zero(samples, step.window),
        };
        finding
    }

    fn within<T>(
        &self,
        step: &Step,
        batch: &Batch,
        outer: &mut Finding,
        read: impl FnOnce(&Counts) -> T,
    ) -> T {
        let finding = self.run(step, batch);
        let result = read(&finding.counts);
        if self.mode == Mode::Recording {
            outer.inner.push(finding);
        }
        result
    }

    fn draw(&self, draw: &Draw, batch: &Batch, finding: &mut Finding) -> Counts {
        let random = &mut self.stream.child(draw.number).random();
        let points = draw
            .proposal
            .draw(batch, draw.variables.len(), draw.replicates, random);
        let inner = Batch::new(
            points.weights.len(),
            &draw.variables,
            &points.values,
            Some(batch),
        );
        let (mut averaged, run) = (Counts::default(), 2 * draw.replicates);
        self.within(&draw.body, &inner, finding, |counts| {
            for (count, row) in counts.rows().filter(|(count, _)| *count > 0) {
                let sums = averaged.row_mut(count, batch.samples).iter_mut();
                for (sum, (values, weights)) in
                    sums.zip(row.chunks(run).zip(points.weights.chunks(run)))
                {
                    *sum = values
                        .iter()
                        .zip(weights)
                        .map(|(value, weight)| value * weight)
                        .sum();
                }
            }
        });
        finding.points = (self.mode == Mode::Recording).then_some(points);
        averaged
    }

    /// 1 in the samples in which the element happens or is undefined, and else 0.
    fn test(&self, element: usize, batch: &Batch, undefined: &mut Vec<usize>) -> Vec<f64> {
        if self.mode == Mode::Flat {
            return Proposal::new(vec![self.classes.aims(element)], &[], SOFTNESS)
                .flat_probabilities(batch);
        }
        let Some((tested, _)) = self
            .classes
            .tested(element)
            .filter(|_| !self.cancel.load(Relaxed))
        else {
            return vec![0.0; batch.samples];
        };
        let mut margins = batch.evaluate(&tested.tape, &tested.tape_variables, &tested.common);
        undefined.extend((0..batch.samples).filter(|sample| margins[*sample].is_nan()));
        margins
            .iter_mut()
            .for_each(|margin| *margin = f64::from(*margin < 0.0 || margin.is_nan()));
        margins
    }
}

/// What one sample of a plan takes.
#[derive(Default)]
pub struct Workload {
    pub nanoseconds: f64,
    /// Of elements.
    pub evaluations: f64,
    /// The numbers that are kept while recording.
    pub memory: f64,
    /// The fewest points on which any costly step works.
    pub min_points: f64,
}

impl Workload {
    pub fn of(step: &Step, classes: &Classes) -> Workload {
        let mut workload = Workload {
            min_points: f64::INFINITY,
            ..Workload::default()
        };
        workload.add(step, classes, 1.0);
        workload
    }

    fn add(&mut self, step: &Step, classes: &Classes, mut points: f64) {
        let band =
            (step.window.cap.min(step.capacity) + 1).saturating_sub(step.window.floor) as f64;
        self.memory += points * band;
        let nanoseconds = match &step.kind {
            StepKind::Test(element) => {
                self.evaluations += points;
                self.min_points = self.min_points.min(points);
                classes.tested(*element).map_or(0.0, |(tested, _)| {
                    tested.tape.cost() + tested.columns.len() as f64 + 3.0
                })
            }
            StepKind::Sum(steps) => {
                let band = step
                    .window
                    .cap
                    .min(step.capacity + 1 - step.window.floor.min(step.capacity))
                    + 1;
                if band > WIDE_BAND {
                    self.min_points = self.min_points.min(points);
                }
                1.5 * (steps.len() * band) as f64
            }
            StepKind::Draw(draw) => {
                points *= 2.0 * draw.replicates as f64;
                self.memory += points * (draw.variables.len() + 1) as f64;
                draw.proposal.cost()
                    + 3.0 * draw.variables.len() as f64
                    + band
                    + if draw.replicates > 1 { 35.0 } else { 15.0 }
            }
            _ => 2.0 * band,
        };
        self.nanoseconds += points * nanoseconds;
        for inner in step.inner() {
            self.add(inner, classes, points);
        }
    }
}
