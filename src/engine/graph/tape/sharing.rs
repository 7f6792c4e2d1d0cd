//! One solution of a process for all the queries and formulas that read its outputs.
//!
//! A solution holds the steps of one block of samples. So it is solved once for each sample only
//! if the tape runs all its instructions on one block before it turns to the next.

use rustc_hash::{FxHashMap, FxHashSet};

use super::curve::{CurvePlan, ProcessPlan};
use super::program::{Opcode, Program};
use crate::engine::graph::Term;
use crate::engine::physics::process::Solution;
use crate::engine::physics::{BlockCurve, Process};

/// A process and its inputs.
pub type SolutionKey = (&'static Process, Vec<Term>);

/// The solutions that a tape's program reads in more than one place, if sharing them pays.
pub fn solutions_to_share(program: &Program) -> FxHashSet<SolutionKey> {
    let mut readers = FxHashMap::default();
    let (mut guarded, mut unguarded) = (0.0, 0.0);
    for instruction in &program.instructions {
        if let Opcode::Query(_, curve) = instruction.opcode {
            count_readers(&program.curves[curve], &mut readers);
        }
        match instruction.guard {
            Some(_) => guarded += program.cost_of(&instruction.opcode),
            None => unguarded += program.cost_of(&instruction.opcode),
        }
    }
    // Where most work lies on branches, packing their samples from many blocks can gain more.
    if guarded > unguarded {
        return FxHashSet::default();
    }
    let shared = readers.into_iter().filter(|(_, count)| *count > 1);
    shared.map(|(key, _)| key.clone()).collect()
}

fn count_readers<'a>(plan: &'a CurvePlan, readers: &mut FxHashMap<&'a SolutionKey, usize>) {
    let inner = match plan {
        CurvePlan::Formula(formula) => &formula.program.curves,
        CurvePlan::Process(process) => {
            if let Some(key) = &process.solution {
                let count = readers.entry(key).or_default();
                *count += 1;
                if *count > 1 {
                    return;
                }
            }
            &process.drivers
        }
    };
    for plan in inner {
        count_readers(plan, readers);
    }
}

/// The shared solutions of one thread, while its curves are being made.
pub struct SharedSolutions<'a> {
    keys: &'a FxHashSet<SolutionKey>,
    made: FxHashMap<&'a SolutionKey, Solution>,
}

impl<'a> SharedSolutions<'a> {
    pub fn new(keys: &'a FxHashSet<SolutionKey>) -> Self {
        SharedSolutions {
            keys,
            made: FxHashMap::default(),
        }
    }

    /// The curve of one output of a process.
    pub fn instantiate(&mut self, plan: &ProcessPlan) -> Box<dyn BlockCurve> {
        let key = plan.solution.as_ref().and_then(|key| self.keys.get(key));
        if let Some(solution) = key.and_then(|key| self.made.get(key)) {
            return solution.output(plan.output);
        }
        let drivers = plan.drivers.iter().map(|driver| driver.instantiate(self));
        let drivers = drivers.collect();
        let Some(key) = key else {
            return plan
                .process
                .instantiate(drivers, plan.own_numbers, plan.output);
        };
        let solution = plan.process.shared_solution(drivers, plan.own_numbers);
        self.made.entry(key).or_insert(solution).output(plan.output)
    }
}
