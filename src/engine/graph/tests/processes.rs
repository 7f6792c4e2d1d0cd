//! A scalar model with a list of inputs and several outputs, against its closed form.

use std::cell::Cell;

use super::{CurveId, Tape, Term, assert_near, evaluate, graph, input, plain};
use crate::engine::physics::Process;
use crate::engine::physics::process::scalar::{self, ScalarStep, ScalarStepper};
use crate::engine::physics::process::{Driver, inputs, outputs};
use crate::engine::physics::time_grid::StepSizes;

static TANK: Process = scalar::process::<Tank>("tank", 1000.0);

thread_local! {
    static STEPS: Cell<usize> = const { Cell::new(0) };
}

inputs! {
    /// A tank that starts empty, and whose drains each take a share of the content per second.
    struct TankInputs {
        inflow: Driver = "m^3 s^-1",
        drains: Vec<Drain>,
        area: f64 = "m^2",
    }
}

inputs! {
    struct Drain {
        rate: f64 = "s^-1",
        opening: Driver,
    }
}

outputs! {
    struct TankOutputs {
        level = "m",
        drained = "m^3",
    }
}

struct Tank {
    inputs: TankInputs,
    content: f64,
    drained: f64,
}

impl ScalarStepper for Tank {
    type Inputs = TankInputs;
    type Outputs = TankOutputs;
    const STEP_SIZES: StepSizes = StepSizes {
        first: 1.0,
        growth: 0.0,
        longest: 1.0,
        longest_growth: 0.0,
    };

    fn new(inputs: TankInputs, _: &ScalarStep) -> Option<Tank> {
        (inputs.area > 0.0).then_some(Tank {
            inputs,
            content: 0.0,
            drained: 0.0,
        })
    }

    /// The trapezoidal rule.
    fn advance(&mut self, step: &ScalarStep) -> Option<()> {
        STEPS.set(STEPS.get() + 1);
        let (middle, length) = (0.5 * (step.start + step.end), step.end - step.start);
        let rate = |drain: &Drain| drain.rate * step.read(drain.opening, middle);
        let half = 0.5 * length * self.inputs.drains.iter().map(rate).sum::<f64>();
        let entered = length * step.read(self.inputs.inflow, middle);
        let content = (self.content * (1.0 - half) + entered) / (1.0 + half);
        self.drained += half * (self.content + content);
        self.content = content;
        Some(())
    }

    fn outputs(&self) -> TankOutputs {
        TankOutputs {
            level: self.content / self.inputs.area,
            drained: self.drained,
        }
    }
}

/// The level and the drained volume, with drains that take 1 % per second together.
fn tank(inflow: Term, area: Term) -> [CurveId; 2] {
    let curves = [inflow, 1.0.into(), 0.5.into()].map(|value| plain(|_| value));
    let numbers = [2.0.into(), 0.004.into(), 0.012.into(), area];
    let outputs = graph(|graph| graph.process_outputs(&TANK, &curves, &numbers));
    outputs.try_into().unwrap()
}

fn content(inflow: f64, time: f64) -> f64 {
    100.0 * inflow * (1.0 - (-0.01 * time).exp())
}

#[test]
fn each_output_follows_its_closed_form() {
    let [level, drained] = tank(3.0.into(), 2.0.into());
    assert_near(level.at(50.0), content(3.0, 50.0) / 2.0, 1e-3);
    assert_eq!(STEPS.get(), 50, "a certain tank is stepped in one lane");
    assert_near(drained.at(50.0), 150.0 - content(3.0, 50.0), 2e-3);
    assert_near(level.reaches(75.0), 100.0 * 2f64.ln(), 2e-3);
}

#[test]
fn one_solution_serves_every_reader_of_every_output() {
    const SAMPLES: usize = 640;
    let [level, drained] = tank(input(0), 2.0.into());
    let entered = plain(|time| 2.0 * level.at(time) + drained.at(time));
    let until = Term::from(80.0);
    let highest = graph(|graph| graph.peak(entered, until));
    let terms = [level.at(50.0), drained.at(100.0), highest];
    let tape = graph(|graph| Tape::compile(graph, &terms));
    let inflows: Vec<f64> = (1..=SAMPLES).map(|sample| sample as f64).collect();
    let mut results = vec![0.0; 3 * SAMPLES];
    tape.runner().run(&inflows, SAMPLES, &mut results);
    assert_eq!(STEPS.get(), 100 * SAMPLES);
    for (sample, &inflow) in inflows.iter().enumerate() {
        let exact = [
            content(inflow, 50.0) / 2.0,
            100.0 * inflow - content(inflow, 100.0),
            80.0 * inflow,
        ];
        for (column, exact) in exact.into_iter().enumerate() {
            let value = results[column * SAMPLES + sample];
            assert!((value / exact - 1.0).abs() < 1e-4, "{value} is not {exact}");
        }
    }
}

#[test]
fn an_impossible_sample_is_undefined_and_leaves_its_neighbours_alone() {
    let [level, _] = tank(3.0.into(), input(0));
    let levels = evaluate(level.at(50.0), &[[-1.0], [2.0]]);
    assert!(levels[0].is_nan());
    assert!((levels[1] - content(3.0, 50.0) / 2.0).abs() < 1e-3);
}
