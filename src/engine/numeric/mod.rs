//! Roots, special functions and random streams, each written once.

pub mod lane_search;
pub mod normal;
pub mod root;
pub mod stream;

pub use normal::{beta_of, density as normal_density};
pub use stream::{Stream, map_normal_batches, mix};
