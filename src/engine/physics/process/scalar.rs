//! Models that step one sample at a time, in plain numbers: the simple way to a first version.

use super::{
    Driver, Drivers, InputReader, Process, ProcessInput, ProcessOutputs, Segment, StepOutputs,
    Stepper,
};
use crate::engine::physics::Outline;
use crate::engine::physics::time_grid::{StepSizes, TimeGrid};
use crate::engine::simd::{Lanes, WIDTH};

/// The state of a process for one sample. After a `None`, the sample's outputs are undefined.
pub trait ScalarStepper: Sized + 'static {
    type Inputs: ProcessInput;
    type Outputs: ProcessOutputs<f64>;
    /// The outputs are straight lines within these steps. The model may divide a step further.
    const STEP_SIZES: StepSizes;

    /// The state at time 0, where `step` starts and ends.
    fn new(inputs: Self::Inputs, step: &ScalarStep) -> Option<Self>;

    /// Moves from the start of the step to its end.
    fn advance(&mut self, step: &ScalarStep) -> Option<()>;

    fn outputs(&self) -> Self::Outputs;
}

/// One step of one sample. No driving curve has a corner within it.
pub struct ScalarStep<'a> {
    pub start: f64,
    pub end: f64,
    /// Each driver at the start and at the end.
    readings: &'a [[Lanes; 2]],
    lane: usize,
}

impl ScalarStep<'_> {
    /// A driving curve at a time in the step, on the straight line between its ends.
    pub fn read(&self, driver: Driver, time: f64) -> f64 {
        let [first, last] = &self.readings[driver.0];
        let (first, last) = (first[self.lane], last[self.lane]);
        if time >= self.end {
            return last;
        }
        first + (last - first) * (time - self.start) / (self.end - self.start)
    }
}

/// A process that the scalar stepper `S` solves.
pub const fn process<S: ScalarStepper>(name: &'static str, cost: f64) -> Process {
    Process::stepped::<LaneByLane<S>>(name, S::Outputs::DECLARED, cost)
}

enum LaneState<S> {
    Running(S),
    RepeatsFirst,
    Undefined,
}

/// Runs a scalar stepper in each lane of a block.
struct LaneByLane<S> {
    lanes: Vec<LaneState<S>>,
    outline: Outline,
    grid: TimeGrid,
    readings: Vec<[Lanes; 2]>,
    /// Each output at the present time.
    values: Vec<Lanes>,
}

impl<S> Default for LaneByLane<S> {
    fn default() -> Self {
        LaneByLane {
            lanes: Vec::new(),
            outline: Outline::default(),
            grid: TimeGrid::default(),
            readings: Vec::new(),
            values: Vec::new(),
        }
    }
}

impl<S: ScalarStepper> LaneByLane<S> {
    fn present_values(&self) -> Vec<Lanes> {
        let mut values = vec![Lanes::NAN; S::Outputs::DECLARED.len()];
        for (lane, state) in self.lanes.iter().enumerate() {
            match state {
                LaneState::Running(model) => {
                    for (block, value) in values.iter_mut().zip(model.outputs().into_values()) {
                        block[lane] = value;
                    }
                }
                LaneState::RepeatsFirst => {
                    values.iter_mut().for_each(|block| block[lane] = block[0]);
                }
                LaneState::Undefined => {}
            }
        }
        values
    }
}

impl<S: ScalarStepper> Stepper for LaneByLane<S> {
    type Inputs = S::Inputs;

    fn start(&mut self, numbers: &[Lanes], curves: &mut Drivers) {
        self.outline.gather_corners(curves);
        self.grid = TimeGrid::default();
        let at_start = curves.iter_mut().map(|curve| [curve.at(&Lanes::ZERO); 2]);
        self.readings = at_start.collect();
        let state = |lane| {
            if InputReader::repeats_first(numbers, lane) {
                return LaneState::RepeatsFirst;
            }
            let step = ScalarStep {
                start: 0.0,
                end: 0.0,
                readings: &self.readings,
                lane,
            };
            InputReader::sample(numbers, lane)
                .and_then(|inputs| S::new(inputs, &step))
                .map_or(LaneState::Undefined, LaneState::Running)
        };
        self.lanes = (0..WIDTH).map(state).collect();
        self.values = self.present_values();
    }

    fn step(&mut self, curves: &mut Drivers, outputs: StepOutputs) {
        let start = self.grid.advance(&self.outline, &S::STEP_SIZES);
        let end = self.grid.time;
        for (reading, curve) in self.readings.iter_mut().zip(curves) {
            *reading = [reading[1], curve.at(&end)];
        }
        for (lane, state) in self.lanes.iter_mut().enumerate() {
            let step = ScalarStep {
                start: start[lane],
                end: end[lane],
                readings: &self.readings,
                lane,
            };
            if let LaneState::Running(model) = state
                && model.advance(&step).is_none()
            {
                *state = LaneState::Undefined;
            }
        }
        let values = self.present_values();
        for ((segment, first), last) in outputs.in_order().zip(&self.values).zip(&values) {
            if let Some(segment) = segment {
                *segment = Segment::straight([start, end], [*first, *last], Lanes::INFINITY);
            }
        }
        self.values = values;
    }
}
