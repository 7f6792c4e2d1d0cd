//! Running a program.

use super::columns::{self, OperandBlocks};
use super::guard::BranchGuard;
use super::program::{Instruction, Opcode, Operand, Program};
use super::sharing::SharedSolutions;

use crate::engine::graph::OverColumns;
use crate::engine::physics::BlockCurve;
use crate::engine::simd::{Lanes, WIDTH, vectorised};

/// Functions with more arguments than this allocate in each block.
const USUAL_ARGUMENTS: usize = 12;

/// Some consecutive samples among `count`, whose points lie in columns.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub points: &'a [f64],
    pub count: usize,
    pub first: usize,
    pub samples: usize,
}

/// The working memory of a program.
pub struct TapeInterpreter {
    /// The blocks of each register in turn.
    pub registers: Vec<Lanes>,
    pub curves: Vec<Box<dyn BlockCurve>>,
    /// Blocks in each register.
    blocks: usize,
    /// The inputs of one block of a call or query.
    arguments: Vec<Lanes>,
    /// The constant operands of the current instruction.
    constants: [Lanes; 3],
    /// The samples that a guard lets through.
    needed: Vec<usize>,
}

/// One block of an operand.
#[inline(always)]
fn fetch(registers: &[Lanes], operand: Operand, blocks: usize, block: usize) -> Lanes {
    match operand {
        Operand::Register(register) => registers[register * blocks + block],
        Operand::Constant(value) => Lanes::splat(value),
    }
}

/// A function of the first `samples` lanes. The other lanes repeat the first.
fn call(evaluate: &OverColumns<'_>, arguments: &[Lanes], samples: usize) -> Lanes {
    let mut result = [f64::NAN; WIDTH];
    let result = &mut result[..samples];
    let columns = arguments.iter().map(|argument| &argument.0[..samples]);
    if arguments.len() <= USUAL_ARGUMENTS {
        let mut slots: [&[f64]; USUAL_ARGUMENTS] = Default::default();
        slots
            .iter_mut()
            .zip(columns)
            .for_each(|(slot, column)| *slot = column);
        evaluate(&slots[..arguments.len()], result);
    } else {
        evaluate(&columns.collect::<Vec<_>>(), result);
    }
    Lanes::load(result)
}

impl TapeInterpreter {
    pub fn new(program: &Program, shared: &mut SharedSolutions) -> TapeInterpreter {
        TapeInterpreter {
            registers: vec![Lanes::ZERO; program.registers],
            curves: program
                .curves
                .iter()
                .map(|plan| plan.instantiate(shared))
                .collect(),
            blocks: 1,
            arguments: Vec::new(),
            constants: Default::default(),
            needed: Vec::new(),
        }
    }

    /// Runs a tape's program on a batch.
    pub fn run(&mut self, program: &Program, batch: Batch) {
        let blocks = batch.samples.div_ceil(WIDTH);
        self.blocks = blocks;
        if self.registers.len() < program.registers * blocks {
            self.registers
                .resize(program.registers * blocks, Lanes::ZERO);
        }
        for instruction in &program.instructions {
            match (&instruction.guard, &instruction.opcode) {
                (Some(guard), _) => self.run_guarded(instruction, guard, batch.samples),
                (_, Opcode::Load(column)) => {
                    let values =
                        &batch.points[column * batch.count + batch.first..][..batch.samples];
                    let register = &mut self.registers[instruction.output * blocks..];
                    vectorised!(register = register => for (block, values) in values.chunks(WIDTH).enumerate() {
                        register[block] = Lanes::load(values);
                    });
                }
                _ => self.execute(instruction, batch.samples),
            }
        }
    }

    /// Carries out an instruction on all blocks of its registers.
    #[inline(never)]
    pub fn execute(&mut self, instruction: &Instruction, samples: usize) {
        let (inputs, blocks) = (&instruction.inputs, self.blocks);
        if matches!(
            instruction.opcode,
            Opcode::Call(_) | Opcode::Nested(_) | Opcode::Query(..)
        ) {
            for block in 0..blocks {
                self.arguments.resize(inputs.len(), Lanes::ZERO);
                vectorised!(arguments = &mut self.arguments[..] => for (position, &input) in inputs.iter().enumerate() {
                    arguments[position] = fetch(&self.registers, input, blocks, block);
                });
                let filled = WIDTH.min(samples - block * WIDTH);
                self.registers[instruction.output * blocks + block] =
                    self.delegate(&instruction.opcode, filled);
            }
            return;
        }
        for (position, input) in inputs.iter().enumerate() {
            if let Operand::Constant(value) = *input {
                vectorised!(constant = &mut self.constants[position] => *constant = Lanes::splat(value));
            }
        }
        // No instruction reads the register that it writes.
        let (before, rest) = self.registers.split_at_mut(instruction.output * blocks);
        let (output, after) = rest.split_at_mut(blocks);
        let column = |position: usize| {
            OperandBlocks(match inputs[position] {
                Operand::Constant(_) => &self.constants[position..=position],
                Operand::Register(register) if register < instruction.output => {
                    &before[register * blocks..][..blocks]
                }
                Operand::Register(register) => {
                    &after[(register - instruction.output - 1) * blocks..][..blocks]
                }
            })
        };
        match &instruction.opcode {
            Opcode::Unary(operator) => columns::unary(*operator, column(0), output),
            Opcode::Binary(operator) => columns::binary(*operator, [column(0), column(1)], output),
            Opcode::Select => columns::select([column(0), column(1), column(2)], output),
            Opcode::Table(table) => columns::look_up(table, column(0), output),
            Opcode::Load(_)
            | Opcode::Fused(_)
            | Opcode::Call(_)
            | Opcode::Nested(_)
            | Opcode::Query(..) => {
                unreachable!("these have loops of their own")
            }
        }
    }

    /// Copies an operand of the last batch to a column.
    pub fn store(&self, operand: Operand, column: &mut [f64]) {
        vectorised!(
            for (block, values) in column.chunks_mut(WIDTH).enumerate() {
                fetch(&self.registers, operand, self.blocks, block).store(values);
            }
        );
    }

    /// Hands the arguments to a function or a curve.
    fn delegate(&mut self, opcode: &Opcode, samples: usize) -> Lanes {
        match *opcode {
            Opcode::Nested(ref function) => call(&function.evaluate, &self.arguments, samples),
            Opcode::Call(function) => call(&function.evaluate, &self.arguments, samples),
            Opcode::Query(query, curve) => {
                let curve = &mut self.curves[curve];
                let numbers = &self.arguments[2..];
                if numbers.is_empty() {
                    return curve.answer(query, &self.arguments[0], &self.arguments[1]);
                }
                curve.start(&mut numbers.iter());
                curve.answer_once(query, &self.arguments[0], &self.arguments[1])
            }
            _ => unreachable!("arithmetic is never delegated"),
        }
    }

    /// Runs an instruction on the samples that need it, packed into full blocks. The others get NaN.
    fn run_guarded(&mut self, instruction: &Instruction, guard: &BranchGuard, samples: usize) {
        let blocks = self.blocks;
        let mut needed = std::mem::take(&mut self.needed);
        needed.clear();
        let is_skipped =
            |block: usize| vectorised!((!guard.needed(&self.registers[block..], blocks)).any());
        if !(0..blocks).any(is_skipped) {
            self.needed = needed;
            return self.execute(instruction, samples);
        }
        for block in 0..blocks {
            let lanes = vectorised!(guard.needed(&self.registers[block..], blocks));
            let in_block = lanes.set_lanes().map(|lane| block * WIDTH + lane);
            needed.extend(in_block.filter(|&sample| sample < samples));
        }
        let output = instruction.output * blocks;
        self.registers[output..][..blocks].fill(Lanes::NAN);
        for group in needed.chunks(WIDTH) {
            self.gather(&instruction.inputs, group);
            let result = self.delegate(&instruction.opcode, group.len());
            for (lane, sample) in group.iter().enumerate() {
                self.registers[output + sample / WIDTH][sample % WIDTH] = result[lane];
            }
        }
        // Spare lanes repeat the first, as in every other register.
        let last = &mut self.registers[output + blocks - 1];
        *last = Lanes::load(&last.0[..samples - (blocks - 1) * WIDTH]);
        self.needed = needed;
    }

    fn gather(&mut self, inputs: &[Operand], samples: &[usize]) {
        self.arguments.clear();
        for &input in inputs {
            self.arguments.push(match input {
                Operand::Constant(value) => Lanes::splat(value),
                Operand::Register(register) => {
                    let column = &self.registers[register * self.blocks..];
                    Lanes(std::array::from_fn(|lane| {
                        let sample = samples.get(lane).unwrap_or(&samples[0]);
                        column[sample / WIDTH][sample % WIDTH]
                    }))
                }
            });
        }
    }
}
