//! What a graph is made of.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use smallvec::SmallVec;

use super::{Binary, Unary};
use crate::engine::physics::Process;

/// A node of a graph. A node's inputs always have smaller ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(super) u32);

impl NodeId {
    /// The node's position in its graph, below [`Graph::len`](super::Graph::len).
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A node that is a function of time, from time 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CurveId(pub(super) NodeId);

impl CurveId {
    /// The curve as an input or a root, or to ask what it depends on. It is not a number.
    pub fn term(self) -> Term {
        Term::Node(self.0)
    }
}

/// A number or an event. Constants are equal when their bits are.
#[derive(Clone, Copy, Debug)]
pub enum Term {
    Constant(f64),
    Node(NodeId),
}

impl Term {
    /// The event that always happens.
    pub const TRUE: Term = Term::Constant(-1.0);
    /// The event that never happens.
    pub const FALSE: Term = Term::Constant(1.0);
    pub const ZERO: Term = Term::Constant(0.0);
    pub const INFINITY: Term = Term::Constant(f64::INFINITY);
    /// The undefined number or event.
    pub const NAN: Term = Term::Constant(f64::NAN);

    /// The number, if it is certain.
    pub fn constant(self) -> Option<f64> {
        match self {
            Term::Constant(value) => Some(value),
            Term::Node(_) => None,
        }
    }

    /// The node, unless the term is a constant.
    pub fn node(self) -> Option<NodeId> {
        match self {
            Term::Constant(_) => None,
            Term::Node(id) => Some(id),
        }
    }

    /// Whether the event happens, if that is certain and defined.
    pub fn truth(self) -> Option<bool> {
        let margin = self.constant().filter(|margin| !margin.is_nan())?;
        Some(margin < 0.0)
    }

    fn identity(self) -> (bool, u64) {
        match self {
            Term::Constant(value) => (false, value.to_bits()),
            Term::Node(id) => (true, id.0.into()),
        }
    }
}

impl From<f64> for Term {
    fn from(value: f64) -> Term {
        Term::Constant(value)
    }
}

impl From<bool> for Term {
    fn from(happens: bool) -> Term {
        if happens { Term::TRUE } else { Term::FALSE }
    }
}

/// An operation and what it is applied to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub operation: Operation,
    pub inputs: SmallVec<[Term; 3]>,
}

/// What a node does. Each variant names its inputs in order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// An independent standard normal variable.
    Standard(u32),
    /// A number that only a finished analysis can give.
    Pending(u32),
    /// The variable of the formula at this depth of nesting.
    Time(u32),
    /// The operand.
    Unary(Unary),
    /// The left and the right operand.
    Binary(Binary),
    /// An event, the value if it happens, and the value if not.
    Select,
    /// Events, of which this many must happen.
    AtLeast(usize),
    /// Where to read the table.
    Table(Arc<LinearTable>),
    /// The arguments.
    Call(&'static ColumnFunction),
    /// The arguments.
    Nested(Arc<NestedFunction>),
    /// The value, which is passed on unchanged.
    Mark(u32),
    /// The value of an inlined formula, which is passed on; the time at which it is read; and its
    /// corners, kept for the formula around it.
    Inlined,
    /// A curve: its time, value, `rises_until`, `ends`, then its corners.
    Formula,
    /// A curve, the output at this place among those of the process: the curves that drive it,
    /// then its numbers.
    Process(&'static Process, usize),
    /// A curve, a time, and for crossings a level.
    Query(Query),
}

pub use crate::engine::physics::Query;

/// A pure function on columns of samples. A sample's result may depend on its own inputs only.
#[derive(Debug)]
pub struct ColumnFunction {
    pub name: &'static str,
    /// Rough nanoseconds per sample.
    pub cost: f64,
    /// Fills `output` from columns of the same length. It must accept NaN and infinities.
    pub evaluate: fn(inputs: &[&[f64]], output: &mut [f64]),
}

/// Fills its second argument from the columns of its first.
pub type ColumnClosure = Box<dyn Fn(&[&[f64]], &mut [f64]) + Send + Sync>;

/// Like a [`ColumnFunction`], but it runs a tape of its own, as a search for a root does.
pub struct NestedFunction {
    pub cost: f64,
    pub evaluate: ColumnClosure,
}

impl NestedFunction {
    fn identity(&self) -> *const NestedFunction {
        self
    }
}

impl std::fmt::Debug for NestedFunction {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("NestedFunction")
    }
}

/// Points joined by straight lines, and level beyond the ends.
#[derive(Debug)]
pub struct LinearTable {
    pub xs: Box<[f64]>,
    pub ys: Box<[f64]>,
}

impl LinearTable {
    /// The value at `x`.
    pub fn at(&self, x: f64) -> f64 {
        if x.is_nan() || self.xs.is_empty() {
            return f64::NAN;
        }
        let next = self.xs.partition_point(|&knot| knot <= x);
        if next == 0 || next == self.xs.len() {
            return self.ys[next.saturating_sub(1)];
        }
        let share = (x - self.xs[next - 1]) / (self.xs[next] - self.xs[next - 1]);
        self.ys[next - 1] + share * (self.ys[next] - self.ys[next - 1])
    }

    fn identity(&self) -> Vec<u64> {
        let numbers = self.xs.iter().chain(&self.ys);
        numbers.map(|number| number.to_bits()).collect()
    }
}

impl ColumnFunction {
    fn identity(&self) -> *const ColumnFunction {
        self
    }
}

impl Process {
    fn identity(&self) -> &'static str {
        self.name
    }
}

macro_rules! compare_by_identity {
    ($($type:ty),*) => {$(
        impl PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                self.identity() == other.identity()
            }
        }

        impl Eq for $type {}

        impl Hash for $type {
            fn hash<H: Hasher>(&self, state: &mut H) {
                self.identity().hash(state);
            }
        }
    )*};
}
compare_by_identity!(Term, NestedFunction, LinearTable, ColumnFunction, Process);
