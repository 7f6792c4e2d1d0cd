//! Reading a formula at one time: the innermost loop of every fire.

use super::interpreter::TapeInterpreter;
use super::program::{Instruction, Opcode, Program};
use crate::engine::graph::{Binary, Unary};
use crate::engine::simd::scalar::{max, min};
use crate::engine::simd::{Lanes, WIDTH, vectorised};

/// The lanes of the widest instruction set.
const VECTOR: usize = 8;

/// Instructions so cheap that decoding them in full would take longer than running them.
#[derive(Clone, Copy)]
enum FastOpcode {
    Add,
    Subtract,
    Multiply,
    Min,
    Max,
    Sqrt,
    Select,
    Fused(Fused),
    Other,
}

/// Two operations in one instruction, with the same digits as apart.
#[derive(Clone, Copy)]
pub enum Fused {
    /// a b + c
    MultiplyAdd,
    /// c - a b
    MultiplySubtract,
    /// If a < b then c, else d.
    IfLess,
    IfLessOrEqual,
}

/// An instruction of a formula, decoded. All its operands are registers.
pub struct DecodedInstruction {
    opcode: FastOpcode,
    inputs: [usize; 4],
    output: usize,
}

impl DecodedInstruction {
    pub fn of(instruction: &Instruction) -> DecodedInstruction {
        let register = |position: usize| instruction.inputs.get(position)?.register();
        DecodedInstruction {
            opcode: match instruction.opcode {
                Opcode::Binary(Binary::Add) => FastOpcode::Add,
                Opcode::Binary(Binary::Subtract) => FastOpcode::Subtract,
                Opcode::Binary(Binary::Multiply) => FastOpcode::Multiply,
                Opcode::Binary(Binary::Min) => FastOpcode::Min,
                Opcode::Binary(Binary::Max) => FastOpcode::Max,
                Opcode::Unary(Unary::Sqrt) => FastOpcode::Sqrt,
                Opcode::Select => FastOpcode::Select,
                Opcode::Fused(fused) => FastOpcode::Fused(fused),
                _ => FastOpcode::Other,
            },
            inputs: [0, 1, 2, 3].map(|position| register(position).unwrap_or(0)),
            output: instruction.output,
        }
    }

    /// Returns false if the instruction is not one of the fast ones.
    #[inline(always)]
    fn run(&self, registers: &mut [Lanes]) -> bool {
        // Each vector is read before it is written, so the compiler need not fear an overlap.
        macro_rules! each_lane {
            ($($input:ident),* => $value:expr) => {{
                let [$($input),*, ..] = self.inputs;
                for vector in 0..WIDTH / VECTOR {
                    $(let $input = registers[$input].0.as_chunks::<VECTOR>().0[vector];)*
                    let mut output = [0.0; VECTOR];
                    for (lane, output) in output.iter_mut().enumerate() {
                        $(let $input = $input[lane];)*
                        *output = $value;
                    }
                    registers[self.output].0.as_chunks_mut::<VECTOR>().0[vector] = output;
                }
            }};
        }
        match self.opcode {
            FastOpcode::Add => each_lane!(a, b => a + b),
            FastOpcode::Subtract => each_lane!(a, b => a - b),
            FastOpcode::Multiply => each_lane!(a, b => a * b),
            FastOpcode::Min => each_lane!(a, b => min(a, b)),
            FastOpcode::Max => each_lane!(a, b => max(a, b)),
            FastOpcode::Sqrt => each_lane!(a => a.sqrt()),
            FastOpcode::Select => {
                each_lane!(event, yes, no => either([event < 0.0, event >= 0.0], yes, no))
            }
            FastOpcode::Fused(Fused::MultiplyAdd) => each_lane!(a, b, c => a * b + c),
            FastOpcode::Fused(Fused::MultiplySubtract) => each_lane!(a, b, c => c - a * b),
            FastOpcode::Fused(Fused::IfLess) => {
                each_lane!(a, b, c, d => either([a < b, a >= b], c, d))
            }
            FastOpcode::Fused(Fused::IfLessOrEqual) => {
                each_lane!(a, b, c, d => either([a <= b, a > b], c, d))
            }
            FastOpcode::Other => return false,
        }
        true
    }
}

/// NaN where a comparison and its opposite are both false.
#[inline(always)]
fn either([holds, fails]: [bool; 2], yes: f64, no: f64) -> f64 {
    // As masks, because the compiler would turn an `if` on loaded values into a branch.
    let [holds, fails] = [
        u64::from(holds).wrapping_neg(),
        u64::from(fails).wrapping_neg(),
    ];
    f64::from_bits((yes.to_bits() | !holds) & (no.to_bits() | !fails))
}

/// Runs a formula's program, decoded as `steps`, at a time.
pub fn read<'a>(
    interpreter: &'a mut TapeInterpreter,
    program: &Program,
    steps: &[DecodedInstruction],
    time: &Lanes,
) -> &'a Lanes {
    vectorised!(interpreter = &mut *interpreter => {
        interpreter.registers[0] = *time;
        for (index, step) in steps.iter().enumerate() {
            if !step.run(&mut interpreter.registers) {
                interpreter.execute(&program.instructions[index], WIDTH);
            }
        }
    });
    program.outputs[0]
        .register()
        .map_or(&Lanes::NAN, |output| &interpreter.registers[output])
}
