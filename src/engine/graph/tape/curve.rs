//! Compiled curves, as the physics sees them.

use std::sync::Arc;

use super::interpreter::TapeInterpreter;
use super::program::Program;
use super::reading::{self, DecodedInstruction};
use super::sharing::{SharedSolutions, SolutionKey};
use crate::engine::physics::{BlockCurve, Numbers, Outline, Process, Query};
use crate::engine::simd::{Lanes, vectorised};

/// How often a typical query reads a formula.
const READINGS: f64 = 60.0;

/// How to run a curve.
pub enum CurvePlan {
    Formula(Arc<FormulaPlan>),
    Process(ProcessPlan),
}

/// One output of a process. Its numbers are those of the process, then those of each driver.
pub struct ProcessPlan {
    pub process: &'static Process,
    pub output: usize,
    pub own_numbers: usize,
    pub drivers: Vec<CurvePlan>,
    /// Only a process with several outputs shares its solution.
    pub solution: Option<SolutionKey>,
}

/// A formula. Its numbers are `rises_until`, `ends`, the corners, the parameters, and then the
/// numbers of the curves that it reads.
pub struct FormulaPlan {
    /// Register 0 is the time, and the parameters follow.
    pub program: Program,
    pub steps: Vec<DecodedInstruction>,
    /// Of one reading.
    pub cost: f64,
    pub corners: usize,
    /// For each parameter, whether the program wants its reciprocal.
    pub inverted: Vec<bool>,
}

impl CurvePlan {
    /// Rough nanoseconds per sample for one query, as if no solution were shared.
    pub fn cost(&self) -> f64 {
        match self {
            CurvePlan::Formula(formula) => READINGS * formula.cost,
            CurvePlan::Process(plan) => {
                plan.process.cost + plan.drivers.iter().map(CurvePlan::cost).sum::<f64>()
            }
        }
    }

    pub fn cost_of(&self, query: Query) -> f64 {
        match self {
            CurvePlan::Process(plan) => self.cost() * plan.process.effort(query),
            CurvePlan::Formula(_) => self.cost(),
        }
    }

    /// The curve, with working memory of its own apart from the shared solutions.
    pub fn instantiate(&self, shared: &mut SharedSolutions) -> Box<dyn BlockCurve> {
        match self {
            CurvePlan::Formula(plan) => Box::new(RunningFormula {
                plan: plan.clone(),
                interpreter: TapeInterpreter::new(&plan.program, shared),
                outline: Outline::default(),
            }),
            CurvePlan::Process(plan) => shared.instantiate(plan),
        }
    }
}

struct RunningFormula {
    plan: Arc<FormulaPlan>,
    interpreter: TapeInterpreter,
    outline: Outline,
}

impl BlockCurve for RunningFormula {
    fn start(&mut self, numbers: &mut Numbers) {
        let (times, rest) = numbers.as_slice().split_at(2 + self.plan.corners);
        let (parameters, rest) = rest.split_at(self.plan.inverted.len());
        *numbers = rest.iter();
        (self.outline.rises_until, self.outline.ends) = (times[0], times[1]);
        self.outline.set_corners(&times[2..]);
        let registers = &mut self.interpreter.registers[1..];
        vectorised!(for (index, &value) in parameters.iter().enumerate() {
            registers[index] = if self.plan.inverted[index] {
                1.0 / value
            } else {
                value
            };
        });
        for curve in &mut self.interpreter.curves {
            curve.start(numbers);
        }
    }

    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn at(&mut self, time: &Lanes) -> Lanes {
        let value = reading::read(
            &mut self.interpreter,
            &self.plan.program,
            &self.plan.steps,
            time,
        );
        vectorised!(*value)
    }
}
