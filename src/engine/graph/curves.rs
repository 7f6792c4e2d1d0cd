//! Adding curves, and queries on them, to a graph.

use rustc_hash::{FxHashMap, FxHashSet};

use super::corners::implied_corners;
use super::{CurveId, Graph, Operation, Query, Tape, Term};
use crate::engine::physics::Process;

/// A curve in closed form.
#[derive(Clone, Debug)]
pub struct Formula {
    /// The variable, from [`Graph::time`].
    pub time: Term,
    pub value: Term,
    /// Times at which the value or its slope may jump, in any order. Those of inner curves are
    /// added, and so are those of plain comparisons, `min`, `max` and tables of the time.
    pub corners: Vec<Term>,
    /// After this time the value never rises. May be infinite.
    pub rises_until: Term,
    /// After this time the value is constant. May be infinite.
    pub ends: Term,
}

impl Formula {
    /// Reads the inputs of an [`Operation::Formula`].
    pub(super) fn from_inputs(inputs: &[Term]) -> Formula {
        Formula {
            time: inputs[0],
            value: inputs[1],
            rises_until: inputs[2],
            ends: inputs[3],
            corners: inputs[4..].to_vec(),
        }
    }
}

impl Graph {
    /// A curve in closed form.
    pub fn formula(&mut self, formula: Formula) -> CurveId {
        let Formula {
            time,
            value,
            mut corners,
            rises_until,
            ends,
        } = formula;
        corners.extend([rises_until, ends]);
        corners.extend(implied_corners(self, time, value));
        let mut seen = FxHashSet::default();
        corners.retain(|&corner| {
            let never_met = corner
                .constant()
                .is_some_and(|at| at <= 0.0 || at.is_infinite());
            !never_met && seen.insert(corner)
        });
        let inputs = [&[time, value, rises_until, ends], &corners[..]].concat();
        CurveId(self.intern(Operation::Formula, &inputs))
    }

    /// The outputs of a process, in the order in which it declares them. The curves and numbers
    /// are written as its [`InputShape`](crate::engine::physics::process::InputShape)s say.
    pub fn process_outputs(
        &mut self,
        process: &'static Process,
        curves: &[CurveId],
        numbers: &[Term],
    ) -> Vec<CurveId> {
        let curves = curves.iter().map(|curve| curve.term());
        let inputs: Vec<Term> = curves.chain(numbers.iter().copied()).collect();
        (0..process.outputs.len())
            .map(|output| CurveId(self.intern(Operation::Process(process, output), &inputs)))
            .collect()
    }

    /// The curve of a process with one output.
    pub fn process(
        &mut self,
        process: &'static Process,
        curves: &[CurveId],
        numbers: &[Term],
    ) -> CurveId {
        self.process_outputs(process, curves, numbers)[0]
    }

    /// The curve that a term stands for, as after [`Graph::substitute`].
    pub fn as_curve(&self, term: Term) -> Option<CurveId> {
        let id = term.node()?;
        let operation = &self.node(id).operation;
        matches!(operation, Operation::Formula | Operation::Process(..)).then_some(CurveId(id))
    }

    /// The parts of a curve, unless it is a process.
    pub fn as_formula(&self, curve: CurveId) -> Option<Formula> {
        let node = self.node(curve.0);
        (node.operation == Operation::Formula).then(|| Formula::from_inputs(&node.inputs))
    }

    /// The value of a curve at a time.
    pub fn at(&mut self, curve: CurveId, time: Term) -> Term {
        let Some(formula) = self.as_formula(curve) else {
            return self.query(Query::At, &[curve.term(), time]);
        };
        let replacement = FxHashMap::from_iter(formula.time.node().map(|id| (id, time)));
        let value = self.substitute_within(&[formula.value], &replacement, Graph::depends_on_time);
        self.inlined(&[&[value[0], time], &formula.corners[..]].concat())
    }

    pub(super) fn inlined(&mut self, inputs: &[Term]) -> Term {
        let varies = self.depends_on_time(inputs[0]) && self.depends_on_time(inputs[1]);
        if varies && inputs.len() > 2 {
            self.add(Operation::Inlined, inputs)
        } else {
            inputs[0]
        }
    }

    /// The highest value from time 0 to `until`.
    pub fn peak(&mut self, curve: CurveId, until: Term) -> Term {
        self.query(Query::Peak, &[curve.term(), until])
    }

    /// The lowest value from time 0 to `until`.
    pub fn lowest(&mut self, curve: CurveId, until: Term) -> Term {
        self.query(Query::Lowest, &[curve.term(), until])
    }

    /// The first time at or above `level`; infinity if there is none up to `until`.
    pub fn time_to_reach(&mut self, curve: CurveId, level: Term, until: Term) -> Term {
        self.query(Query::TimeToReach, &[curve.term(), until, level])
    }

    /// The first time at or below `level`; infinity if there is none up to `until`.
    pub fn time_to_fall(&mut self, curve: CurveId, level: Term, until: Term) -> Term {
        self.query(Query::TimeToFall, &[curve.term(), until, level])
    }

    /// The integral over time from 0 to `until`.
    pub fn integral(&mut self, curve: CurveId, until: Term) -> Term {
        self.query(Query::Integral, &[curve.term(), until])
    }

    pub(super) fn query(&mut self, query: Query, inputs: &[Term]) -> Term {
        if !self
            .as_curve(inputs[0])
            .is_some_and(|curve| self.can_query(curve))
        {
            return Term::NAN;
        }
        let term = self.add(Operation::Query(query), inputs);
        if self.is_random(term) || self.is_pending(term) || self.depends_on_time(term) {
            return term;
        }
        let mut result = [f64::NAN];
        Tape::compile(self, &[term])
            .runner()
            .run(&[], 1, &mut result);
        result[0].into()
    }

    /// The times at which a curve or its slope may jump. A process has those of its drivers.
    pub fn corners(&self, curve: CurveId) -> Vec<Term> {
        let is_curve = |graph: &Graph, term| graph.as_curve(term).is_some();
        let curves = self.reachable_within(&[curve.term()], is_curve);
        let formulas = curves
            .into_iter()
            .filter_map(|id| self.as_formula(CurveId(id)));
        formulas.flat_map(|formula| formula.corners).collect()
    }

    /// A time after which the curve never rises; infinity if none is known.
    pub fn rises_until(&self, curve: CurveId) -> Term {
        self.as_formula(curve)
            .map_or(Term::INFINITY, |formula| formula.rises_until)
    }

    /// A time after which the curve is constant; infinity if none is known.
    pub fn ends(&self, curve: CurveId) -> Term {
        self.as_formula(curve)
            .map_or(Term::INFINITY, |formula| formula.ends)
    }
}
