//! Which samples need a costly instruction, judging by the branches that they take.
//!
//! Dropping a condition only ever adds samples, so every shortcut here is safe.

use rustc_hash::FxHashSet;

use super::program::{Opcode, Program};
use crate::engine::graph::{Graph, Operation, Term};
use crate::engine::simd::{Lanes, Mask};

/// Nanoseconds per sample from which gathering the needed samples pays.
const COSTLY: f64 = 20.0;
const MAX_PATHS: usize = 16;
const MAX_CONDITIONS: usize = 16;

/// That the event in a register happens, or that it does not.
#[derive(Clone, Copy, PartialEq)]
struct BranchCondition {
    register: usize,
    happens: bool,
}

/// A sample is needed if it meets all conditions of at least one path.
#[derive(Clone, Default)]
pub struct BranchGuard {
    paths: Vec<Vec<BranchCondition>>,
}

impl BranchGuard {
    /// The registers of the events.
    pub fn registers(&mut self) -> impl Iterator<Item = &mut usize> {
        self.paths
            .iter_mut()
            .flatten()
            .map(|condition| &mut condition.register)
    }

    /// The needed samples of a block, whose registers lie `stride` apart.
    #[inline(always)]
    pub fn needed(&self, registers: &[Lanes], stride: usize) -> Mask {
        let mut any = Mask::NONE;
        for path in &self.paths {
            let mut all = !Mask::NONE;
            for condition in path {
                let sign = if condition.happens { -1.0 } else { 1.0 };
                all = all & (sign * registers[condition.register * stride]).ge(0.0);
            }
            any = any | all;
        }
        any
    }

    fn add(&mut self, path: Vec<BranchCondition>) {
        let implies = |known: &Vec<BranchCondition>| known.iter().all(|one| path.contains(one));
        if self.paths.iter().any(implies) {
            return;
        }
        if self.paths.len() < MAX_PATHS {
            return self.paths.push(path);
        }
        let in_all = |one: &BranchCondition| self.paths.iter().all(|known| known.contains(one));
        self.paths = vec![path.into_iter().filter(in_all).collect()];
    }
}

/// The events that choose between costly arms, to be computed before them: cheap ones first, and
/// outer ones before inner ones.
pub fn guarding_events(graph: &Graph, outputs: &[Term]) -> Vec<Term> {
    let mut costly = FxHashSet::default();
    let mut events = Vec::new();
    for id in graph.reachable(outputs) {
        let node = graph.node(id);
        let is_costly = match node.operation {
            Operation::Query(_) | Operation::Nested(_) => true,
            Operation::Call(function) if function.cost >= COSTLY => true,
            _ => node.inputs.iter().any(|input| costly.contains(input)),
        };
        if is_costly {
            costly.insert(Term::Node(id));
            events.extend(
                node.inputs
                    .first()
                    .filter(|_| node.operation == Operation::Select),
            );
        }
    }
    events.reverse();
    events.sort_by_key(|event| costly.contains(event));
    events
}

/// Guards the costly instructions of a program in which instruction n writes register n.
pub fn add_guards(program: &mut Program) {
    let is_costly = |opcode| {
        matches!(
            opcode,
            &Opcode::Call(_) | &Opcode::Nested(_) | &Opcode::Query(..)
        ) && program.cost_of(opcode) >= COSTLY
    };
    let costly: Vec<bool> = program
        .instructions
        .iter()
        .map(|one| is_costly(&one.opcode))
        .collect();
    let mut rests_on_costly = costly.clone();
    for instruction in &program.instructions {
        let mut inputs = instruction
            .inputs
            .iter()
            .filter_map(|input| input.register());
        rests_on_costly[instruction.output] |= inputs.any(|input| rests_on_costly[input]);
    }
    let mut guards = vec![BranchGuard::default(); costly.len()];
    for output in program
        .outputs
        .iter()
        .filter_map(|output| output.register())
    {
        guards[output].add(Vec::new());
    }
    for instruction in program.instructions.iter_mut().rev() {
        let own = instruction.output;
        let mut guard = std::mem::take(&mut guards[own]);
        for (position, input) in instruction.inputs.iter().enumerate() {
            let Some(input) = input.register().filter(|&input| rests_on_costly[input]) else {
                continue;
            };
            let is_arm = matches!(instruction.opcode, Opcode::Select) && position > 0;
            let event = instruction.inputs[0].register().filter(|_| is_arm);
            let condition = event.map(|register| BranchCondition {
                register,
                happens: position == 1,
            });
            for path in &guard.paths {
                let conditions = path.iter().copied().chain(condition);
                guards[input].add(conditions.take(MAX_CONDITIONS).collect());
            }
        }
        // An event that is computed later cannot be asked yet.
        for path in &mut guard.paths {
            path.retain(|condition| condition.register < own);
        }
        if costly[own] && guard.paths.iter().all(|path| !path.is_empty()) {
            instruction.guard = Some(guard);
        }
    }
}
