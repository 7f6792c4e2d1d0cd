//! Curves and tables from data files.

mod curve;
mod file;
mod table;

use crate::eval::state::natives::Native;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "read_curve" => curve::read_curve,
        "read_table" => table::read_table,
        _ => return None,
    })
}
