//! A row of cells, and what it looks like.

use super::number::{is_number, per_cent};
use super::{Cell, read_unit};

#[derive(Clone, Default)]
pub struct Row {
    /// Without the empty cells at the end.
    pub cells: Vec<Cell>,
    /// How many cells the file has here, with the empty ones.
    pub width: usize,
}

/// Cells such as `80 %` and `30 min` may be names as well as data.
pub fn is_quantity(text: &str) -> bool {
    let with_unit = |(number, unit)| is_number(number) && read_unit(unit).is_some();
    per_cent(text).is_some_and(is_number) || text.split_once(' ').is_some_and(with_unit)
}

impl Row {
    pub fn new(mut cells: Vec<Cell>) -> Row {
        let width = cells.len();
        while cells.pop_if(|cell| cell.text.is_empty()).is_some() {}
        Row { cells, width }
    }

    pub fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    /// The cell in a column, which is empty beyond the end of the row.
    pub fn cell(&self, column: usize) -> Cell {
        self.cells.get(column).cloned().unwrap_or_else(|| {
            let last = self.cells.last();
            let end = last.map_or(0, |last| last.place.end);
            Cell {
                text: String::new(),
                place: end..end,
                row: last.map_or(0, |last| last.row),
                column,
            }
        })
    }

    /// The texts of the filled cells.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        let texts = self.cells.iter().map(|cell| &*cell.text);
        texts.filter(|text| !text.is_empty())
    }

    pub fn filled(&self) -> usize {
        self.texts().count()
    }

    pub fn numbers(&self) -> usize {
        let is_bare = |text: &&str| is_number(text) && !is_quantity(text);
        self.texts().filter(is_bare).count()
    }
}
