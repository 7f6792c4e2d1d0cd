//! Tables from CSV, TSV and xlsx files, as people and programs save them. Knows nothing of scripts.

mod header;
mod number;
mod sheet;
mod table;
#[cfg(test)]
mod tests;
mod unit;
mod workbook;

use std::ops::Range;

pub use number::DecimalMark;
pub use sheet::text_of;
pub use table::{DataColumn, DataTable};
pub use unit::read_unit;

pub const MAX_ROWS: usize = 100_000;
const MAX_COLUMNS: usize = 2000;

/// What is wrong with a file, and where in its text.
#[derive(Debug)]
pub struct Fault {
    pub place: Range<usize>,
    pub problem: String,
    pub hint: &'static str,
}

/// The trimmed text of a cell, and where it is. Rows and columns count from 0.
#[derive(Clone, Debug, Default)]
pub struct Cell {
    pub text: String,
    pub place: Range<usize>,
    pub row: usize,
    pub column: usize,
}

impl Cell {
    /// A fault that names the cell as a spreadsheet does.
    pub fn fault(&self, problem: impl std::fmt::Display, hint: &'static str) -> Fault {
        let mut letters = String::new();
        let mut left = self.column + 1;
        while left > 0 {
            letters.insert(0, char::from(b'A' + ((left - 1) % 26) as u8));
            left = (left - 1) / 26;
        }
        let row = self.row + 1;
        Fault {
            place: self.place.clone(),
            problem: format!("row {row}, cell {letters}{row}: {problem}"),
            hint,
        }
    }

    /// The text for a message.
    pub fn quoted(&self) -> String {
        format!("`{}`", self.text.chars().take(40).collect::<String>())
    }
}
