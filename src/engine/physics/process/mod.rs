//! Processes: models that turn driving curves and numbers into new curves, by time stepping.
//!
//! A model declares its inputs with [`inputs!`] and implements [`Stepper`] (a block of samples at
//! once) or [`scalar::ScalarStepper`] (one sample at a time). One [`Solution`] serves all outputs.

mod declaration;
mod output_curve;
#[cfg_attr(
    not(test),
    allow(dead_code, reason = "the present models are all vectorised")
)]
pub mod scalar;
mod segment;
mod solution;

pub use declaration::{
    ANY_UNIT, DeclaredInput, DeclaredOutput, Driver, InputReader, InputShape, ProcessInput,
    ProcessOutputs,
};
pub(crate) use declaration::{choice, inputs, outputs};
pub use segment::Segment;
pub use solution::{Solution, StepOutputs, Stepper};

use super::{BlockCurve, Query};
use solution::AnyStepper;

/// A search for a crossing reads a [`Solver::Direct`] about this many times.
const READINGS_PER_CROSSING: f64 = 6.0;

/// The curves that drive a process. A [`Driver`] is an index into them.
pub type Drivers = [Box<dyn BlockCurve>];

/// A model whose outputs are curves.
#[derive(Debug)]
pub struct Process {
    /// Unique among processes. The standard library declares the process as `_name`.
    pub name: &'static str,
    pub inputs: &'static [DeclaredInput],
    pub outputs: &'static [DeclaredOutput],
    /// Rough nanoseconds per sample, without reading the driving curves.
    pub cost: f64,
    solver: Solver,
}

/// Makes a curve from its drivers and the count of its own numbers.
type MakeCurve = fn(Vec<Box<dyn BlockCurve>>, usize) -> Box<dyn BlockCurve>;

#[derive(Debug)]
enum Solver {
    /// All lanes step together, and the steps answer the queries.
    Stepped(fn() -> Box<dyn AnyStepper>),
    /// One curve that answers the queries itself.
    Direct(MakeCurve),
}

impl Process {
    /// A process that the stepper `S` solves.
    pub const fn stepped<S: Stepper>(
        name: &'static str,
        outputs: &'static [DeclaredOutput],
        cost: f64,
    ) -> Process {
        Process {
            name,
            inputs: S::Inputs::SHAPE.fields(),
            outputs,
            cost,
            solver: Solver::Stepped(|| Box::<S>::default()),
        }
    }

    /// A process with one output, which answers queries in its own way.
    pub(super) const fn direct<Inputs: ProcessInput>(
        name: &'static str,
        output: &'static [DeclaredOutput; 1],
        cost: f64,
        curve: MakeCurve,
    ) -> Process {
        Process {
            name,
            inputs: Inputs::SHAPE.fields(),
            outputs: output,
            cost,
            solver: Solver::Direct(curve),
        }
    }

    /// How many times its `cost` a query takes. Stepped processes search as they go.
    pub fn effort(&self, query: Query) -> f64 {
        let searches = matches!(self.solver, Solver::Direct(_)) && query.is_crossing();
        if searches { READINGS_PER_CROSSING } else { 1.0 }
    }

    /// One output as a curve with a solution of its own. The process has `numbers` numbers.
    pub fn instantiate(
        &self,
        drivers: Vec<Box<dyn BlockCurve>>,
        numbers: usize,
        output: usize,
    ) -> Box<dyn BlockCurve> {
        match self.solver {
            Solver::Stepped(stepper) => {
                Solution::new(stepper(), drivers, numbers, false).output(output)
            }
            Solver::Direct(curve) => curve(drivers, numbers),
        }
    }

    /// A solution that several curves read. Only a stepped process has one.
    pub fn shared_solution(&self, drivers: Vec<Box<dyn BlockCurve>>, numbers: usize) -> Solution {
        let Solver::Stepped(stepper) = self.solver else {
            unreachable!("only stepped processes have several outputs");
        };
        Solution::new(stepper(), drivers, numbers, true)
    }
}
