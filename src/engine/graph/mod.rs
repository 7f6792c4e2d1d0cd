//! The graph of uncertain values: free of units, and with each expression stored once.
//!
//! A [`Term`] is a constant or a node. Builder methods on [`Graph`] take and return terms and fold
//! what is certain. An event is a margin: negative when it happens, positive when it does not,
//! never zero, and NaN when undefined. A [`Tape`] evaluates terms on batches of samples.

mod bounds;
mod builder;
mod corners;
mod curves;
mod gates;
mod node;
mod operators;
mod rewrite;
mod symbol;
mod tape;
#[cfg(test)]
mod tests;

pub use bounds::{Support, without_decided};
pub use builder::Graph;
pub use curves::Formula;
pub use gates::with_counts_expanded;
pub use node::{
    ColumnFunction, CurveId, LinearTable, NestedFunction, Node, NodeId, Operation, Query, Term,
};
pub use operators::{Binary, ROUNDING, Unary};
pub use symbol::Symbol;
pub use tape::Tape;

/// Takes a column of samples for each input, and fills the column of results.
type OverColumns<'a> = dyn Fn(&[&[f64]], &mut [f64]) + 'a;
