//! Tables from CSV, TSV and xlsx files, as people and programs save them. Knows nothing of scripts.

mod code_page;
mod column;
mod curve;
mod header;
mod heading;
mod number;
mod row;
mod sheet;
mod spaces;
mod table;
#[cfg(test)]
mod tests;
mod unit;
mod workbook;

use std::ops::Range;

pub use column::DataColumn;
pub use curve::read_points;
pub use number::{DecimalMark, is_missing};
pub use sheet::text_of;
pub use table::DataTable;
pub use unit::read_unit;

pub const MAX_ROWS: usize = 100_000;
const MAX_COLUMNS: usize = 2000;

/// What is wrong or doubtful in a file, and where in its text.
#[derive(Debug)]
pub struct Fault {
    pub place: Range<usize>,
    pub problem: String,
    pub hint: &'static str,
}

impl Fault {
    pub fn of_file(problem: &str, hint: &'static str) -> Fault {
        Fault {
            place: 0..0,
            problem: problem.into(),
            hint,
        }
    }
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
