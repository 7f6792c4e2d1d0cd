//! Adding numbers and events to a graph.
//!
//! No simplification may turn an undefined value into a defined one, so `x * 0` and `x - x` stay.

use super::NestedFunction;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::symbol::Symbols;
use super::{
    Binary, ColumnFunction, CurveId, LinearTable, Node, NodeId, Operation, Query, Term, Unary,
};

/// Whole exponents up to this size become multiplications.
const LARGEST_EXPANDED_EXPONENT: f64 = 8.0;

/// Curves nest no deeper than this, which bounds the stack and the work of a sample.
const DEEPEST_NESTING: u32 = 16;
/// The depth that a search counts for when a formula repeats it at every time.
const NESTING_OF_A_SEARCH: u32 = 6;

/// Expressions over standard normal variables. Nodes are only ever added.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    nodes: IndexMap<Node, Dependence, FxBuildHasher>,
}

/// What a node depends on, through any chain of inputs.
#[derive(Clone, Copy, Debug)]
struct Dependence {
    random: bool,
    pending: bool,
    /// It may rest at single values, as after rounding or an `if`.
    stepped: bool,
    /// The lowest level of any time that no formula below binds.
    outermost_time: u32,
    /// How deeply curves must run inside each other to give this curve or function of time.
    nesting: u32,
}

impl Dependence {
    const NONE: Dependence = Dependence {
        random: false,
        pending: false,
        stepped: false,
        outermost_time: u32::MAX,
        nesting: 0,
    };
}

impl Graph {
    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The operation and inputs of a node.
    pub fn node(&self, id: NodeId) -> &Node {
        let entry = self.nodes.get_index(id.index());
        entry.expect("the node is of this graph").0
    }

    /// The inputs of a node, in the order that its [`Operation`] describes.
    pub fn inputs(&self, id: NodeId) -> &[Term] {
        &self.node(id).inputs
    }

    /// Whether the term depends on a standard normal variable.
    pub fn is_random(&self, term: Term) -> bool {
        self.dependence(term).random
    }

    /// Whether the term is uncertain, and yet may be likely to have some very value.
    pub fn takes_steps(&self, term: Term) -> bool {
        let Dependence {
            random, stepped, ..
        } = self.dependence(term);
        random && stepped && !self.depends_on_time(term)
    }

    /// Whether the term waits for an analysis.
    pub fn is_pending(&self, term: Term) -> bool {
        self.dependence(term).pending
    }

    /// Whether the term depends on the time of a formula that is still being built.
    ///
    /// A curve for which this holds can only be read with [`Graph::at`], and only if it is a
    /// formula. Any other query on it is undefined.
    pub fn depends_on_time(&self, term: Term) -> bool {
        self.dependence(term).outermost_time != u32::MAX
    }

    /// Whether a query on the curve is defined: it is complete, and not nested too deeply.
    pub fn can_query(&self, curve: CurveId) -> bool {
        !self.depends_on_time(curve.term())
            && self.dependence(curve.term()).nesting <= DEEPEST_NESTING
    }

    fn dependence(&self, term: Term) -> Dependence {
        term.node()
            .map_or(Dependence::NONE, |id| self.nodes[id.index()])
    }

    /// The `index`-th independent standard normal variable.
    pub fn standard(&mut self, index: u32) -> Term {
        self.add(Operation::Standard(index), &[])
    }

    /// A new number that only a finished analysis can give. A tape takes it as undefined.
    pub fn pending(&mut self) -> Term {
        self.add(Operation::Pending(self.len() as u32), &[])
    }

    /// The variable of a formula that is built inside `level` others.
    pub fn time(&mut self, level: u32) -> Term {
        self.add(Operation::Time(level), &[])
    }

    /// Applies an operator to one term.
    pub fn unary(&mut self, operator: Unary, a: Term) -> Term {
        let id = match a {
            Term::Constant(value) => return operator.fold(value).into(),
            Term::Node(id) => id,
        };
        let operation = Operation::Unary(operator);
        if matches!(operator, Unary::Negate | Unary::Not) && self.node(id).operation == operation {
            return self.inputs(id)[0];
        }
        self.add(operation, &[a])
    }

    /// Applies an operator to two terms.
    pub fn binary(&mut self, operator: Binary, a: Term, b: Term) -> Term {
        use Binary::{Add, And, Divide, Max, Min, Multiply, Or, Power, Subtract};
        use Term::Constant;
        match (operator, a, b) {
            (_, Constant(a), Constant(b)) => return operator.fold(a, b).into(),
            (And | Or, Constant(known), other) | (And | Or, other, Constant(known)) => {
                if let Some(happens) = Constant(known).truth() {
                    return if happens == (operator == And) {
                        other
                    } else {
                        happens.into()
                    };
                }
            }
            (_, Constant(known), _) | (_, _, Constant(known)) if known.is_nan() => {
                return Term::NAN;
            }
            (Add, Constant(0.0), other)
            | (Add | Subtract, other, Constant(0.0))
            | (Multiply, Constant(1.0), other)
            | (Multiply | Divide, other, Constant(1.0))
            | (Min, Constant(f64::INFINITY), other)
            | (Min, other, Constant(f64::INFINITY))
            | (Max, Constant(f64::NEG_INFINITY), other)
            | (Max, other, Constant(f64::NEG_INFINITY)) => return other,
            (Min | Max | And | Or, _, _) if a == b => return a,
            (Power, _, Constant(exponent)) => {
                if let Some(power) = self.expanded_power(a, exponent) {
                    return power;
                }
            }
            _ => {}
        }
        self.add(Operation::Binary(operator), &[a, b])
    }

    /// A small whole or half power as products and a square root.
    fn expanded_power(&mut self, base: Term, exponent: f64) -> Option<Term> {
        let small = exponent != 0.0 && exponent.abs() <= LARGEST_EXPANDED_EXPONENT;
        if !small || (2.0 * exponent).fract() != 0.0 {
            return None;
        }
        let mut product = Term::Constant(1.0);
        if exponent.fract() != 0.0 {
            product = self.unary(Unary::Sqrt, base);
        }
        let (mut square, mut remaining) = (base, exponent.abs() as u32);
        while remaining > 0 {
            if remaining % 2 == 1 {
                product = self.binary(Binary::Multiply, product, square);
            }
            remaining /= 2;
            if remaining > 0 {
                square = self.binary(Binary::Multiply, square, square);
            }
        }
        if exponent < 0.0 {
            product = self.binary(Binary::Divide, Term::Constant(1.0), product);
        }
        Some(product)
    }

    /// `yes` where the event happens, `no` where it does not, and NaN where it is undefined.
    ///
    /// With equal arms the event is irrelevant and is dropped.
    pub fn select(&mut self, event: Term, yes: Term, no: Term) -> Term {
        match (event, event.truth()) {
            (_, Some(true)) => yes,
            (_, Some(false)) => no,
            (Term::Constant(_), None) => Term::NAN,
            _ if yes == no => yes,
            _ => self.add(Operation::Select, &[event, yes, no]),
        }
    }

    /// The event that at least `count` of the events happen.
    pub fn at_least(&mut self, count: usize, events: &[Term]) -> Term {
        let certain = events
            .iter()
            .filter(|event| event.truth() == Some(true))
            .count();
        let open: Vec<Term> = events
            .iter()
            .copied()
            .filter(|event| event.truth().is_none())
            .collect();
        let count = count.saturating_sub(certain);
        let mut join = |operator, empty| {
            open.iter()
                .fold(empty, |joined, event| self.binary(operator, joined, *event))
        };
        match count {
            0 => Term::TRUE,
            1 => join(Binary::Or, Term::FALSE),
            _ if count > open.len() => Term::FALSE,
            _ if count == open.len() => join(Binary::And, Term::TRUE),
            _ if open.iter().all(|event| event.node().is_none()) => Term::NAN,
            _ => self.add(Operation::AtLeast(count), &open),
        }
    }

    /// Interpolates at `x` between points with ascending `xs`, and is level beyond the ends.
    pub fn table(&mut self, xs: &[f64], ys: &[f64], x: Term) -> Term {
        assert_eq!(xs.len(), ys.len(), "a table has one value for each point");
        self.look_up(
            Arc::new(LinearTable {
                xs: xs.into(),
                ys: ys.into(),
            }),
            x,
        )
    }

    pub(super) fn look_up(&mut self, table: Arc<LinearTable>, x: Term) -> Term {
        match x {
            Term::Constant(x) => table.at(x).into(),
            Term::Node(_) => self.add(Operation::Table(table), &[x]),
        }
    }

    /// Applies a function, which must be a `static`: it is known by its address.
    pub fn call(&mut self, function: &'static ColumnFunction, arguments: &[Term]) -> Term {
        self.apply(Operation::Call(function), &function.evaluate, arguments)
    }

    /// Applies a function that runs a tape of its own.
    pub fn nested(&mut self, function: Arc<NestedFunction>, arguments: &[Term]) -> Term {
        self.apply(
            Operation::Nested(function.clone()),
            &function.evaluate,
            arguments,
        )
    }

    fn apply(
        &mut self,
        operation: Operation,
        evaluate: &super::OverColumns<'_>,
        arguments: &[Term],
    ) -> Term {
        let constants: Option<Vec<f64>> = arguments.iter().map(|term| term.constant()).collect();
        let Some(constants) = constants else {
            return self.add(operation, arguments);
        };
        let columns: Vec<&[f64]> = constants.chunks(1).collect();
        let mut result = [f64::NAN];
        evaluate(&columns, &mut result);
        result[0].into()
    }

    /// `value` with a tag that the caller can find again. A constant stays as it is.
    pub fn mark(&mut self, tag: u32, value: Term) -> Term {
        match value {
            Term::Constant(_) => value,
            Term::Node(_) => self.add(Operation::Mark(tag), &[value]),
        }
    }

    /// Lets `build` write a formula with ordinary operators.
    pub fn with_symbols<T>(&mut self, build: impl FnOnce(&Symbols) -> T) -> T {
        Symbols::lend(self, build)
    }

    pub(super) fn add(&mut self, operation: Operation, inputs: &[Term]) -> Term {
        Term::Node(self.intern(operation, inputs))
    }

    pub(super) fn intern(&mut self, operation: Operation, inputs: &[Term]) -> NodeId {
        let node = Node {
            operation,
            inputs: SmallVec::from_slice(inputs),
        };
        let dependence = self.dependence_of(&node);
        NodeId(self.nodes.insert_full(node, dependence).0 as u32)
    }

    fn dependence_of(&self, node: &Node) -> Dependence {
        let mut all = Dependence::NONE;
        for &input in &node.inputs {
            let one = self.dependence(input);
            all.random |= one.random;
            all.pending |= one.pending;
            all.stepped |= one.stepped;
            all.nesting = all.nesting.max(one.nesting);
            all.outermost_time = all.outermost_time.min(one.outermost_time);
        }
        match node.operation {
            Operation::Unary(Unary::Floor | Unary::Ceil | Unary::Round) => all.stepped = true,
            Operation::Select | Operation::Binary(Binary::Min | Binary::Max) => {
                let mut levels = node.inputs.iter().filter_map(|arm| arm.constant());
                all.stepped |= levels.any(|level| !level.is_nan());
            }
            Operation::Query(_) | Operation::Nested(_) => all.stepped = false,
            _ => {}
        }
        match node.operation {
            Operation::Standard(_) => all.random = true,
            Operation::Pending(_) => all.pending = true,
            Operation::Time(level) => all.outermost_time = level,
            Operation::Query(_) if all.outermost_time == u32::MAX => all.nesting = 0,
            Operation::Query(query) if query != Query::At => all.nesting += NESTING_OF_A_SEARCH,
            Operation::Process(..) => all.nesting += 1,
            Operation::Formula => {
                all.nesting += 1;
                if all.outermost_time == self.dependence(node.inputs[0]).outermost_time {
                    all.outermost_time = u32::MAX;
                }
            }
            _ => {}
        }
        all
    }
}
