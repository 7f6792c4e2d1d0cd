//! Instructions, and the reuse of registers.

use crate::engine::graph::NestedFunction;
use std::sync::Arc;

use super::curve::CurvePlan;
use super::guard::BranchGuard;
use super::reading::Fused;
use crate::engine::graph::{Binary, ColumnFunction, LinearTable, Query, Unary};

/// Where an instruction finds an input.
#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Register(usize),
    Constant(f64),
}

impl Operand {
    pub fn register(self) -> Option<usize> {
        match self {
            Operand::Register(register) => Some(register),
            Operand::Constant(_) => None,
        }
    }
}

/// What an instruction does.
pub enum Opcode {
    /// Reads a column of the points.
    Load(usize),
    Unary(Unary),
    Binary(Binary),
    Select,
    /// In formulas only.
    Fused(Fused),
    Table(Arc<LinearTable>),
    Call(&'static ColumnFunction),
    Nested(Arc<NestedFunction>),
    /// Asks one of the program's curves. The inputs are a time, a level, and the curve's numbers
    /// unless it has been started already.
    Query(Query, usize),
}

pub struct Instruction {
    pub opcode: Opcode,
    pub inputs: Vec<Operand>,
    pub output: usize,
    /// The samples that need the result, unless all may.
    pub guard: Option<BranchGuard>,
}

impl Instruction {
    fn registers_read(&mut self) -> impl Iterator<Item = &mut usize> {
        let inputs = self.inputs.iter_mut().filter_map(|input| match input {
            Operand::Register(register) => Some(register),
            Operand::Constant(_) => None,
        });
        inputs.chain(self.guard.iter_mut().flat_map(BranchGuard::registers))
    }
}

#[derive(Default)]
pub struct Program {
    pub instructions: Vec<Instruction>,
    pub outputs: Vec<Operand>,
    pub curves: Vec<CurvePlan>,
    pub registers: usize,
}

impl Program {
    /// Rough nanoseconds per sample.
    pub fn cost(&self) -> f64 {
        let costs = self
            .instructions
            .iter()
            .map(|instruction| self.cost_of(&instruction.opcode));
        costs.fold(1.0, |sum, cost| sum + cost)
    }

    pub fn cost_of(&self, opcode: &Opcode) -> f64 {
        match opcode {
            Opcode::Load(_) | Opcode::Select | Opcode::Fused(_) => 0.3,
            Opcode::Unary(operator) => operator.cost(),
            Opcode::Binary(operator) => operator.cost(),
            Opcode::Table(_) => 8.0,
            Opcode::Call(function) => function.cost,
            Opcode::Nested(function) => function.cost,
            Opcode::Query(query, curve) => self.curves[*curve].cost_of(*query),
        }
    }

    /// Renumbers registers, each written once so far, so that those no longer read are reused.
    ///
    /// The `preset` ones are filled from outside. They become the first, in order, and are kept.
    pub fn reuse_registers(&mut self, preset: &[usize]) {
        let mut last_read = vec![0; self.registers];
        for (position, instruction) in self.instructions.iter_mut().enumerate() {
            instruction
                .registers_read()
                .for_each(|register| last_read[*register] = position);
        }
        let outputs = self.outputs.iter().filter_map(|output| output.register());
        for register in outputs.chain(preset.iter().copied()) {
            last_read[register] = usize::MAX;
        }
        let mut renumbered = vec![0; self.registers];
        for (new, &old) in preset.iter().enumerate() {
            renumbered[old] = new;
        }
        self.registers = preset.len();
        let mut free = Vec::new();
        for (position, instruction) in self.instructions.iter_mut().enumerate() {
            // Taken before the inputs are freed, so that no instruction overwrites what it reads.
            let output = free.pop().unwrap_or(self.registers);
            self.registers = self.registers.max(output + 1);
            renumbered[instruction.output] = output;
            instruction.output = output;
            for register in instruction.registers_read() {
                if last_read[*register] == position {
                    last_read[*register] = usize::MAX;
                    free.push(renumbered[*register]);
                }
                *register = renumbered[*register];
            }
        }
        for output in &mut self.outputs {
            if let Operand::Register(register) = output {
                *register = renumbered[*register];
            }
        }
    }
}
