//! Turning nodes into instructions.

use crate::engine::graph::gates::AT_LEAST;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::curve::{CurvePlan, FormulaPlan, ProcessPlan};
use super::guard::{add_guards, guarding_events};
use super::program::{Instruction, Opcode, Operand, Program};
use super::reading::{DecodedInstruction, Fused};
use crate::engine::graph::rewrite::in_dependency_order;
use crate::engine::graph::{Binary, Formula, Graph, NodeId, Operation, Term};

const UNDEFINED: Operand = Operand::Constant(f64::NAN);

/// The program for some outputs, and the standard normal variables that are its columns.
pub fn for_samples(graph: &Graph, outputs: &[Term]) -> (Program, Vec<u32>) {
    let mut standards = Vec::new();
    let mut compiler = Compiler::new(graph, None);
    for id in graph.reachable(outputs) {
        match graph.node(id).operation {
            Operation::Standard(index) => standards.push(index),
            Operation::Query(_) if !graph.depends_on_time(Term::Node(id)) => {
                compiler.plan_curve_of(id)
            }
            _ => {}
        }
    }
    standards.sort_unstable();
    compiler.standards = standards;
    compiler.translate(outputs);
    add_guards(&mut compiler.program);
    compiler.program.reuse_registers(&[]);
    (compiler.program, compiler.standards)
}

/// How to run a curve, and the numbers that it starts from.
fn plan(graph: &Graph, curve: NodeId) -> (CurvePlan, Vec<Term>) {
    let inputs = graph.inputs(curve);
    let Operation::Process(process, output) = graph.node(curve).operation else {
        return plan_formula(graph, &Formula::from_inputs(inputs));
    };
    let curves: Vec<NodeId> = inputs
        .iter()
        .map_while(|&input| Some(graph.as_curve(input)?.0))
        .collect();
    let mut numbers = inputs[curves.len()..].to_vec();
    let mut process_plan = ProcessPlan {
        process,
        output,
        own_numbers: numbers.len(),
        drivers: Vec::new(),
        solution: (process.outputs.len() > 1).then(|| (process, inputs.to_vec())),
    };
    for driver in curves {
        let (driver, its_numbers) = plan(graph, driver);
        process_plan.drivers.push(driver);
        numbers.extend(its_numbers);
    }
    (CurvePlan::Process(process_plan), numbers)
}

fn plan_formula(graph: &Graph, formula: &Formula) -> (CurvePlan, Vec<Term>) {
    let mut compiler = Compiler::new(graph, Some(formula.time));
    compiler.parameter(formula.time, false);
    for id in graph.reachable_within(&[formula.value], Graph::depends_on_time) {
        if matches!(graph.node(id).operation, Operation::Query(_)) {
            compiler.plan_curve_of(id);
        }
    }
    compiler.translate(&[formula.value]);
    let Compiler {
        mut program,
        parameters,
        curve_numbers,
        ..
    } = compiler;
    let registers: Vec<usize> = parameters
        .iter()
        .map(|parameter| parameter.register)
        .collect();
    program.reuse_registers(&registers);

    let mut numbers = vec![formula.rises_until, formula.ends];
    numbers.extend(&formula.corners);
    numbers.extend(parameters[1..].iter().map(|parameter| parameter.term));
    numbers.extend(curve_numbers.concat());
    let inverted = parameters[1..]
        .iter()
        .map(|parameter| parameter.inverted)
        .collect();
    let plan = FormulaPlan {
        cost: program.cost(),
        steps: program
            .instructions
            .iter()
            .map(DecodedInstruction::of)
            .collect(),
        program,
        corners: formula.corners.len(),
        inverted,
    };
    (CurvePlan::Formula(Arc::new(plan)), numbers)
}

/// A register of a formula that is filled from outside: the time, or what does not depend on it.
struct FormulaParameter {
    term: Term,
    /// Whether the register holds the reciprocal.
    inverted: bool,
    register: usize,
}

struct Compiler<'graph> {
    graph: &'graph Graph,
    /// The variable, if the program is a formula.
    time: Option<Term>,
    standards: Vec<u32>,
    program: Program,
    operands: FxHashMap<NodeId, Operand>,
    parameters: Vec<FormulaParameter>,
    parameter_registers: FxHashMap<(Term, bool), usize>,
    /// The place of each curve among those of the program, and their numbers in that order.
    curves: FxHashMap<Term, usize>,
    curve_numbers: Vec<Vec<Term>>,
}

impl<'graph> Compiler<'graph> {
    fn new(graph: &'graph Graph, time: Option<Term>) -> Self {
        Compiler {
            graph,
            time,
            standards: Vec::new(),
            program: Program::default(),
            operands: FxHashMap::default(),
            parameters: Vec::new(),
            parameter_registers: FxHashMap::default(),
            curves: FxHashMap::default(),
            curve_numbers: Vec::new(),
        }
    }

    fn plan_curve_of(&mut self, query: NodeId) {
        let curve = self.graph.inputs(query)[0];
        if let Some(id) = curve.node().filter(|_| !self.curves.contains_key(&curve)) {
            let (plan, numbers) = plan(self.graph, id);
            self.curves.insert(curve, self.program.curves.len());
            self.program.curves.push(plan);
            self.curve_numbers.push(numbers);
        }
    }

    /// Whether this program computes the term. A formula computes only what varies with time.
    fn computes(&self, term: Term) -> bool {
        self.graph.depends_on_time(term) == self.time.is_some() && Some(term) != self.time
    }

    /// In a formula, the one instruction that does a node and an input of it, and what that reads.
    fn fused(&self, id: NodeId) -> Option<(Fused, Vec<Term>)> {
        self.time?;
        let inputs = self.graph.inputs(id);
        let operands = |position: usize, operator: Binary| {
            let inner = self.graph.node(
                inputs[position]
                    .node()
                    .filter(|_| self.computes(inputs[position]))?,
            );
            (inner.operation == Operation::Binary(operator)).then_some(&*inner.inputs)
        };
        let candidates: &[(usize, Binary, Fused)] = match self.graph.node(id).operation {
            Operation::Binary(Binary::Add) => &[
                (0, Binary::Multiply, Fused::MultiplyAdd),
                (1, Binary::Multiply, Fused::MultiplyAdd),
            ],
            Operation::Binary(Binary::Subtract) => {
                &[(1, Binary::Multiply, Fused::MultiplySubtract)]
            }
            Operation::Select => &[
                (0, Binary::Less, Fused::IfLess),
                (0, Binary::LessOrEqual, Fused::IfLessOrEqual),
            ],
            _ => &[],
        };
        candidates.iter().find_map(|&(position, operator, fused)| {
            Some((
                fused,
                [
                    operands(position, operator)?,
                    &inputs[..position],
                    &inputs[position + 1..],
                ]
                .concat(),
            ))
        })
    }

    /// The terms whose values the instruction for a node reads.
    fn reads(&self, id: NodeId) -> Vec<Term> {
        if let Some((_, terms)) = self.fused(id) {
            return terms;
        }
        let inputs = self.graph.inputs(id);
        match self.graph.node(id).operation {
            Operation::Inlined => vec![inputs[0]],
            Operation::AtLeast(count) => [&[(count as f64).into()], inputs].concat(),
            Operation::Formula | Operation::Process(..) => Vec::new(),
            Operation::Query(_) => {
                let mut terms = vec![inputs[1], inputs.get(2).copied().unwrap_or(Term::ZERO)];
                if self.time.is_none() {
                    terms.extend(&self.curve_numbers[self.curves[&inputs[0]]]);
                }
                terms
            }
            _ => inputs.to_vec(),
        }
    }

    fn translate(&mut self, outputs: &[Term]) {
        let computed = |term: &Term| self.computes(*term);
        let events = if self.time.is_none() {
            guarding_events(self.graph, outputs)
        } else {
            Vec::new()
        };
        let roots: Vec<Term> = events
            .iter()
            .chain(outputs)
            .copied()
            .filter(computed)
            .collect();
        for id in in_dependency_order(&roots, |id| self.reads(id).into_iter().filter(computed)) {
            let result = self.translate_node(id);
            self.operands.insert(id, result);
        }
        self.program.outputs = outputs.iter().map(|&output| self.operand(output)).collect();
    }

    fn translate_node(&mut self, id: NodeId) -> Operand {
        let node = self.graph.node(id);
        let opcode = match &node.operation {
            Operation::Standard(index) => {
                Opcode::Load(self.standards.partition_point(|other| other < index))
            }
            Operation::Pending(_)
            | Operation::Time(_)
            | Operation::Formula
            | Operation::Process(..) => return UNDEFINED,
            Operation::Mark(_) | Operation::Inlined => return self.operand(node.inputs[0]),
            Operation::Binary(Binary::Divide) if self.is_worth_inverting(node.inputs[1]) => {
                let inputs = vec![
                    self.operand(node.inputs[0]),
                    self.parameter(node.inputs[1], true),
                ];
                return self.emit(Opcode::Binary(Binary::Multiply), inputs);
            }
            Operation::Unary(operator) => Opcode::Unary(*operator),
            Operation::Binary(operator) => Opcode::Binary(*operator),
            Operation::Select => Opcode::Select,
            Operation::Table(table) => Opcode::Table(table.clone()),
            Operation::Nested(function) => Opcode::Nested(function.clone()),
            Operation::AtLeast(_) => Opcode::Call(&AT_LEAST),
            Operation::Call(function) => Opcode::Call(function),
            Operation::Query(query) => Opcode::Query(*query, self.curves[&node.inputs[0]]),
        };
        let opcode = self
            .fused(id)
            .map_or(opcode, |(fused, _)| Opcode::Fused(fused));
        let inputs = self
            .reads(id)
            .into_iter()
            .map(|term| self.operand(term))
            .collect();
        self.emit(opcode, inputs)
    }

    /// Whether a formula should multiply by the reciprocal, computed once per sample. Constants
    /// are left alone: `floor(t / 49 s)` must be exact at whole multiples.
    fn is_worth_inverting(&self, divisor: Term) -> bool {
        self.time.is_some() && divisor.node().is_some() && !self.graph.depends_on_time(divisor)
    }

    fn operand(&mut self, term: Term) -> Operand {
        match term {
            _ if self.time.is_some() && !self.computes(term) => self.parameter(term, false),
            Term::Constant(value) => Operand::Constant(value),
            Term::Node(id) => self.operands.get(&id).copied().unwrap_or(UNDEFINED),
        }
    }

    fn parameter(&mut self, term: Term, inverted: bool) -> Operand {
        let register = self
            .parameter_registers
            .entry((term, inverted))
            .or_insert_with(|| {
                let register = self.program.registers;
                self.program.registers += 1;
                self.parameters.push(FormulaParameter {
                    term,
                    inverted,
                    register,
                });
                register
            });
        Operand::Register(*register)
    }

    fn emit(&mut self, opcode: Opcode, inputs: Vec<Operand>) -> Operand {
        let output = self.program.registers;
        self.program.registers += 1;
        self.program.instructions.push(Instruction {
            opcode,
            inputs,
            output,
            guard: None,
        });
        Operand::Register(output)
    }
}
