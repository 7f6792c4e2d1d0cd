//! The steps that a process has taken for a block of samples, extended as queries need.
//!
//! The steps do not depend on what is asked, so all queries on all outputs agree with each other.

use std::cell::RefCell;
use std::rc::Rc;

use super::output_curve::OutputCurve;
use super::{Drivers, InputReader, ProcessInput, ProcessOutputs, Segment};
use crate::engine::physics::{BlockCurve, Numbers, Outline};
use crate::engine::simd::Lanes;

/// The state of a process for a block of samples. Each lane keeps its own time.
pub trait Stepper: Default + 'static {
    type Inputs: ProcessInput;

    /// Returns to time 0 with new samples. `numbers` are those of the process and then of its
    /// drivers, from which [`InputReader`] makes the `Inputs`.
    fn start(&mut self, numbers: &[Lanes], curves: &mut Drivers);

    /// Advances every lane by a step of its own length, which may be zero.
    fn step(&mut self, curves: &mut Drivers, outputs: StepOutputs);

    /// The inputs of the whole block.
    fn inputs(numbers: &[Lanes]) -> Self::Inputs {
        InputReader::block(numbers)
    }
}

/// A [`Stepper`] of any type.
pub(super) trait AnyStepper {
    fn start(&mut self, numbers: &[Lanes], curves: &mut Drivers);
    fn step(&mut self, curves: &mut Drivers, outputs: StepOutputs);
}

impl<S: Stepper> AnyStepper for S {
    fn start(&mut self, numbers: &[Lanes], curves: &mut Drivers) {
        Stepper::start(self, numbers, curves);
    }

    fn step(&mut self, curves: &mut Drivers, outputs: StepOutputs) {
        Stepper::step(self, curves, outputs);
    }
}

/// Where a step writes its segments. An output that nothing reads has none, and may be skipped.
pub struct StepOutputs<'a> {
    segments: &'a mut [Option<Vec<Segment>>],
    place: usize,
}

impl<'a> StepOutputs<'a> {
    /// The segment of a process with one output.
    pub fn only(self) -> &'a mut Segment {
        let segment = self.in_order().next().flatten();
        segment.expect("a process runs only if an output is read")
    }

    /// The segments in a struct that was declared with `outputs!`.
    pub fn named<Outputs: ProcessOutputs<Option<&'a mut Segment>>>(self) -> Outputs {
        let mut segments = self.in_order();
        Outputs::from_fn(|| segments.next().flatten())
    }

    pub(super) fn in_order(self) -> impl Iterator<Item = Option<&'a mut Segment>> {
        let outputs = self.segments.iter_mut();
        outputs.map(move |segments| Some(&mut segments.as_mut()?[self.place]))
    }
}

/// A running process, which the curves of its outputs read.
#[derive(Clone)]
pub struct Solution(Rc<RefCell<StepHistory>>);

impl Solution {
    pub(super) fn new(
        stepper: Box<dyn AnyStepper>,
        drivers: Vec<Box<dyn BlockCurve>>,
        own_numbers: usize,
        is_shared: bool,
    ) -> Solution {
        Solution(Rc::new(RefCell::new(StepHistory {
            stepper,
            drivers,
            own_numbers,
            solved_for: is_shared.then(Vec::new),
            segments: Vec::new(),
            steps: 0,
            max_steps: 0,
            keeps_last_only: false,
        })))
    }

    /// One output as a curve. All curves are made before the first is started.
    pub fn output(&self, output: usize) -> Box<dyn BlockCurve> {
        let segments = &mut self.0.borrow_mut().segments;
        segments.resize(segments.len().max(output + 1), None);
        segments[output] = Some(Vec::new());
        Box::new(OutputCurve::new(self.0.clone(), output))
    }
}

pub(super) struct StepHistory {
    stepper: Box<dyn AnyStepper>,
    drivers: Vec<Box<dyn BlockCurve>>,
    /// How many numbers come before those of the drivers.
    own_numbers: usize,
    /// If the solution is shared, the numbers of the block that the steps belong to.
    solved_for: Option<Vec<Lanes>>,
    /// For each output that is read. The first `steps` belong to this block; the others are room.
    segments: Vec<Option<Vec<Segment>>>,
    steps: usize,
    max_steps: usize,
    /// Each step overwrites the one before, which keeps it in the fastest cache.
    keeps_last_only: bool,
}

fn have_same_bits(first: &[Lanes], second: &[Lanes]) -> bool {
    let bits = |number: &Lanes| number.0.map(f64::to_bits);
    first.iter().map(bits).eq(second.iter().map(bits))
}

impl StepHistory {
    /// Turns to a block of samples, and gives `outline` the corners of the drivers. A shared
    /// solution keeps its steps if another curve has already turned it to the same samples.
    pub fn start(&mut self, numbers: &mut Numbers, outline: &mut Outline) {
        let all = numbers.as_slice();
        *numbers = all[self.own_numbers..].iter();
        // Always, since a driver may share a solution that has turned to other samples meanwhile.
        for driver in &mut self.drivers {
            driver.start(numbers);
        }
        outline.gather_corners(&self.drivers);
        let taken = &all[..all.len() - numbers.len()];
        if let Some(solved_for) = &mut self.solved_for {
            if have_same_bits(solved_for, taken) {
                return;
            }
            taken.clone_into(solved_for);
        }
        self.stepper.start(taken, &mut self.drivers);
        (self.steps, self.max_steps) = (0, outline.max_steps());
    }

    /// Says whether the query to come is the only one, and reads each step once.
    pub fn expect_single_pass(&mut self, is_single_pass: bool) {
        self.keeps_last_only = is_single_pass && self.solved_for.is_none();
    }

    /// The segment of an output at `index`. Once the steps have run out it is undefined.
    #[inline(always)]
    pub fn segment(&mut self, output: usize, index: usize) -> &Segment {
        while self.steps <= index {
            self.step();
        }
        let segments = self.segments[output].as_deref().unwrap_or_default();
        &segments[self.place(index)]
    }

    fn place(&self, step: usize) -> usize {
        if self.keeps_last_only { 0 } else { step }
    }

    fn step(&mut self) {
        let place = self.place(self.steps);
        for segments in self.segments.iter_mut().flatten() {
            if place == segments.len() {
                segments.push(Segment::default());
            }
        }
        let segments = &mut self.segments[..];
        self.stepper
            .step(&mut self.drivers, StepOutputs { segments, place });
        if self.steps >= self.max_steps {
            for segments in self.segments.iter_mut().flatten() {
                segments[place].last = Lanes::NAN;
            }
        }
        self.steps += 1;
    }
}
