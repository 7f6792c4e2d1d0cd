//! Finds the header rows of a table: titles, names and units.

use super::number::{is_number, per_cent};
use super::{Cell, read_unit};

/// CFAST writes this many rows, of which the first holds the names and the last the units.
const CFAST_ROWS: usize = 4;

#[derive(Default)]
pub struct Header {
    pub names: Vec<Cell>,
    pub units: Vec<Cell>,
    pub first_data: usize,
}

/// `time [min]` and `Zeit (min)` have a name and a unit.
pub fn split_heading(heading: &str) -> (&str, Option<&str>) {
    let inner = |open: char, close: char| {
        let (name, unit) = heading.strip_suffix(close)?.split_at(heading.find(open)?);
        Some((name.trim(), Some(&unit[1..])))
    };
    inner('[', ']')
        .or_else(|| inner('(', ')'))
        .unwrap_or((heading, None))
}

fn names_a_unit(cell: &Cell) -> bool {
    matches!(split_heading(&cell.text), (name, Some(unit)) if !name.is_empty() && read_unit(unit).is_some())
}

fn filled(row: &[Cell]) -> usize {
    row.iter().filter(|cell| !cell.text.is_empty()).count()
}

/// Cells such as `80 %` and `30 min` may be names as well as data.
fn is_quantity(text: &str) -> bool {
    let with_unit = |(number, unit)| is_number(number) && read_unit(unit).is_some();
    per_cent(text).is_some_and(is_number) || text.split_once(' ').is_some_and(with_unit)
}

fn numbers(row: &[Cell]) -> usize {
    row.iter()
        .filter(|cell| is_number(&cell.text) && !is_quantity(&cell.text))
        .count()
}

fn is_units(row: &[Cell]) -> bool {
    let units: Vec<_> = row
        .iter()
        .filter_map(|cell| read_unit(&cell.text))
        .collect();
    // Beside a word, dashes are more likely to be missing values.
    if units.len() < filled(row) && units.iter().all(|unit| unit.is_plain()) {
        return false;
    }
    2 * units.len() > filled(row) || row.len() > 2 && read_unit(&row[0].text).is_some()
}

/// A title has one cell, unless the whole table has one column.
pub fn find(rows: &[Vec<Cell>]) -> Header {
    let least = rows.iter().map(|row| filled(row)).max().unwrap_or(0).min(2);
    let is_words = |row: &Vec<Cell>| filled(row) >= least && numbers(row) == 0;
    let starts_data = |index: &usize| {
        let follows_words = *index > 0
            && (is_words(&rows[index - 1])
                || *index > 1 && is_words(&rows[index - 2]) && numbers(&rows[index - 1]) == 0);
        let row = &rows[*index];
        let is_full =
            |above: &[Vec<Cell>]| above.last().is_some_and(|names| names.len() == row.len());
        match follows_words {
            true => {
                numbers(row) > 0
                    || is_full(&rows[..*index]) && row.iter().any(|cell| is_quantity(&cell.text))
            }
            false => numbers(row) >= least,
        }
    };
    let only_words = || {
        rows.iter()
            .position(is_words)
            .map_or(rows.len(), |names| names + 1)
    };
    let first_data = (0..rows.len()).find(starts_data).unwrap_or_else(only_words);
    // Names with units are the header, even if the rows below them hold no numbers.
    let has_units = |row: &Vec<Cell>| is_words(row) && row.iter().any(names_a_unit);
    let first_data = match rows[..first_data].iter().rposition(has_units) {
        Some(names) if !is_units(&rows[first_data - 1]) => names + 1,
        _ => first_data,
    };
    let above = rows[..first_data].iter().rev().enumerate();
    let above: Vec<&Vec<Cell>> = above
        .take_while(|(index, row)| is_words(row) || *index == 0 && is_units(row))
        .map(|(_, row)| row)
        .collect();
    let (names, units) = match above[..] {
        [] => {
            return Header {
                first_data,
                ..Header::default()
            };
        }
        [last, ..] if above.len() >= CFAST_ROWS && is_units(last) => {
            (above[CFAST_ROWS - 1], last.clone())
        }
        [last, names, ..] if is_units(last) && !is_units(names) => (names, last.clone()),
        [last, units, ..] if is_units(units) => (last, units.clone()),
        [last, ..] => (last, Vec::new()),
    };
    Header {
        names: names.clone(),
        units,
        first_data,
    }
}
