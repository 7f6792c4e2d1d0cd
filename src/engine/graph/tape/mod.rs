//! Evaluating terms on batches of samples.
//!
//! A tape is a list of instructions on registers, each a column of samples. The part of a formula
//! that depends on time is a second such list, which the physics runs for each time it needs.

mod columns;
mod compile;
mod curve;
mod guard;
mod interpreter;
mod program;
mod reading;
mod sharing;

use rustc_hash::FxHashSet;

use super::{Graph, Term};
use crate::engine::simd::WIDTH;
use interpreter::{Batch, TapeInterpreter};
use program::Program;
use sharing::{SharedSolutions, SolutionKey};

/// Blocks in a register: few, so that the registers stay in the fastest cache...
const PLAIN_BLOCKS: usize = 8;
/// ...or many, so that the samples on a rare branch still fill a block.
const GUARDED_BLOCKS: usize = 64;
/// Blocks in all registers together (4 MB), unless each has only one.
const MAX_BLOCKS: usize = 8192;

/// Terms compiled for evaluation. It does not borrow the graph, and threads can share it.
pub struct Tape {
    program: Program,
    standards: Vec<u32>,
    shared: FxHashSet<SolutionKey>,
}

/// One thread's working memory for a tape.
pub struct Runner<'tape> {
    tape: &'tape Tape,
    interpreter: TapeInterpreter,
    /// Samples that are evaluated together.
    chunk: usize,
}

impl Tape {
    /// Compiles the outputs. Pending numbers and unbound times are undefined.
    pub fn compile(graph: &Graph, outputs: &[Term]) -> Tape {
        let (program, standards) = compile::for_samples(graph, outputs);
        Tape {
            shared: sharing::solutions_to_share(&program),
            program,
            standards,
        }
    }

    /// The indices of the standard normal variables, ascending: the columns that a run takes.
    pub fn standards(&self) -> &[u32] {
        &self.standards
    }

    /// Rough nanoseconds per sample if every branch is taken. The same on every interpreter.
    pub fn cost(&self) -> f64 {
        self.program.cost()
    }

    /// Working memory for one thread.
    pub fn runner(&self) -> Runner<'_> {
        let program = &self.program;
        let guarded = program
            .instructions
            .iter()
            .any(|instruction| instruction.guard.is_some());
        let wanted = if !self.shared.is_empty() {
            1
        } else if guarded {
            GUARDED_BLOCKS
        } else {
            PLAIN_BLOCKS
        };
        let blocks = (MAX_BLOCKS / program.registers.max(1)).clamp(1, wanted);
        Runner {
            tape: self,
            interpreter: TapeInterpreter::new(program, &mut SharedSolutions::new(&self.shared)),
            chunk: blocks * WIDTH,
        }
    }
}

impl Runner<'_> {
    /// Evaluates `count` samples. Both slices hold columns: `points[column * count + sample]`.
    pub fn run(&mut self, points: &[f64], count: usize, outputs: &mut [f64]) {
        let program = &self.tape.program;
        for first in (0..count).step_by(self.chunk) {
            let samples = self.chunk.min(count - first);
            self.interpreter.run(
                program,
                Batch {
                    points,
                    count,
                    first,
                    samples,
                },
            );
            for (column, &output) in program.outputs.iter().enumerate() {
                self.interpreter
                    .store(output, &mut outputs[column * count + first..][..samples]);
            }
        }
    }
}
