//! Compiled curves, as the physics sees them.

use std::sync::Arc;

use super::machine::Machine;
use super::program::Program;
use super::reading::{self, Step};
use crate::engine::physics::{Curve, Numbers, Outline, Process, Query};
use crate::engine::simd::{Lanes, vectorised};

/// How often a typical query reads a formula.
const READINGS: f64 = 60.0;

/// How to run a curve.
pub enum Plan {
    Formula(Arc<FormulaPlan>),
    Process(&'static Process, Vec<Plan>),
}

/// A formula. Its numbers are `rises_until`, `ends`, the corners, the parameters, and then the
/// numbers of the curves that it reads.
pub struct FormulaPlan {
    /// Register 0 is the time, and the parameters follow.
    pub program: Program,
    pub steps: Vec<Step>,
    /// Of one reading.
    pub cost: f64,
    pub corners: usize,
    /// For each parameter, whether the program wants its reciprocal.
    pub inverted: Vec<bool>,
}

impl Plan {
    /// Rough nanoseconds per sample for one query.
    pub fn cost(&self) -> f64 {
        match self {
            Plan::Formula(formula) => READINGS * formula.cost,
            Plan::Process(process, drivers) => {
                process.cost + drivers.iter().map(Plan::cost).sum::<f64>()
            }
        }
    }

    pub fn cost_of(&self, query: Query) -> f64 {
        match self {
            Plan::Process(process, _) => self.cost() * process.effort(query),
            Plan::Formula(_) => self.cost(),
        }
    }

    /// The curve, with working memory of its own.
    pub fn instantiate(&self) -> Box<dyn Curve> {
        match self {
            Plan::Formula(plan) => Box::new(RunningFormula {
                plan: plan.clone(),
                machine: Machine::new(&plan.program),
                outline: Outline::default(),
            }),
            Plan::Process(process, drivers) => {
                process.instantiate(drivers.iter().map(Plan::instantiate).collect())
            }
        }
    }
}

struct RunningFormula {
    plan: Arc<FormulaPlan>,
    machine: Machine,
    outline: Outline,
}

impl Curve for RunningFormula {
    fn start(&mut self, numbers: &mut Numbers) {
        let (times, rest) = numbers.as_slice().split_at(2 + self.plan.corners);
        let (parameters, rest) = rest.split_at(self.plan.inverted.len());
        *numbers = rest.iter();
        (self.outline.rises_until, self.outline.ends) = (times[0], times[1]);
        self.outline.set_corners(&times[2..]);
        let registers = &mut self.machine.registers[1..];
        vectorised!(for (index, &value) in parameters.iter().enumerate() {
            registers[index] = if self.plan.inverted[index] {
                1.0 / value
            } else {
                value
            };
        });
        for curve in &mut self.machine.curves {
            curve.start(numbers);
        }
    }

    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn at(&mut self, time: &Lanes) -> Lanes {
        let value = reading::read(
            &mut self.machine,
            &self.plan.program,
            &self.plan.steps,
            time,
        );
        vectorised!(*value)
    }
}
