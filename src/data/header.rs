//! Finds the header rows of a table: titles, names and units.

use super::heading::{Likeness, is_time, is_time_unit, likeness, names_a_unit};
use super::number::{is_missing, is_number, says_missing};
use super::row::{Row, is_quantity};
use super::{Fault, read_unit};

/// CFAST writes the most: short names, long names, compartments and units.
const MAX_HEADER_ROWS: usize = 4;
/// So many rows that start with a number show that a table is a log.
const LOG_ROWS: usize = 20;

#[derive(Default)]
pub struct Header {
    pub names: Row,
    pub units: Row,
    /// Further rows that describe each column, from the top.
    pub details: Vec<Row>,
    pub first_data: usize,
    pub warnings: Vec<Fault>,
}

fn is_units(row: &Row) -> bool {
    let found: Vec<Likeness> = row.texts().map(likeness).collect();
    let count = |least: Likeness| found.iter().filter(|&&each| each >= least).count();
    let units = count(Likeness::Remote);
    // Beside a word, dashes are more likely to be missing values.
    let mut known = row.texts().filter_map(read_unit);
    if units < found.len() && known.all(|unit| unit.is_plain()) {
        return false;
    }
    let first = row.text(0);
    let starts_so = likeness(first) == Likeness::Sure && (found.len() > 2 || is_time_unit(first));
    starts_so
        || 2 * units > found.len() && count(Likeness::Sure) > 0
        || units > 0 && count(Likeness::Possible) == found.len()
}

struct Rows<'a> {
    all: &'a [Row],
    /// How many filled cells a header has at least. A title has one, unless the table has one column.
    least: usize,
}

impl Rows<'_> {
    fn is_words(&self, row: &Row) -> bool {
        row.filled() >= self.least && row.numbers() == 0
    }

    /// The first row that has numbers as data have them, or else the second row of words.
    fn first_numbers(&self) -> usize {
        let rows = self.all;
        let starts_data = |&index: &usize| {
            let row = &rows[index];
            match &rows[..index] {
                [.., names] if self.is_words(names) && row.numbers() == 0 => {
                    names.cells.len() == row.cells.len() && row.texts().any(is_quantity)
                }
                [.., names] if self.is_words(names) => true,
                [.., names, last] if self.is_words(names) && last.numbers() == 0 => {
                    row.numbers() > 0
                }
                _ => row.numbers() >= self.least,
            }
        };
        let after_words = || {
            let names = rows.iter().position(|row| self.is_words(row));
            names.map_or(rows.len(), |names| names + 1)
        };
        (0..rows.len())
            .find(starts_data)
            .unwrap_or_else(after_words)
    }

    /// Where a log starts. Its first column holds numbers, so rows above that start with a word are no
    /// data, though they may hold settings or the numbers of channels.
    fn log_start(&self, first_numbers: usize) -> Option<usize> {
        let rows = self.all;
        let column = rows
            .last()?
            .cells
            .iter()
            .position(|cell| !cell.text.is_empty())?;
        let start = (first_numbers..rows.len()).find(|&row| is_number(rows[row].text(column)))?;
        let mut firsts = rows[start..]
            .iter()
            .take(LOG_ROWS)
            .map(|row| row.text(column));
        if !firsts.all(|text| is_number(text) || is_missing(text)) {
            return None;
        }
        let [.., last] = &rows[first_numbers..start] else {
            return Some(start);
        };
        let is_header = |row: &Row| {
            is_time(row.text(column)) || self.is_words(row) && row.texts().any(names_a_unit)
        };
        let fits = |row: &Row| row.cells.len() >= rows[start].cells.len();
        let mut earlier = rows[..first_numbers]
            .iter()
            .filter(|row| self.is_words(row));
        let is_named = earlier.any(|row| !is_units(row) && (fits(row) || !self.is_words(last)));
        // A row of units may have a `1` for plain numbers.
        let is_mostly_units =
            is_time_unit(last.text(column)) || 3 * last.numbers() <= last.filled();
        let is_clear = is_units(last) && is_mostly_units || is_header(last) && fits(last);
        let is_first_header = !is_named && fits(last) && !is_missing(last.text(column));
        (is_clear || is_first_header).then_some(start)
    }

    /// Moves the start of the data up over rows that lack their numbers.
    fn with_rows_of_gaps(&self, mut start: usize) -> usize {
        let Some(first) = self.all.get(start) else {
            return start;
        };
        let numeric = || first.cells.iter().filter(|cell| is_number(&cell.text));
        let is_gaps = |row: &Row| {
            let texts = || numeric().map(|cell| row.text(cell.column));
            let lacks_all = texts().count() > 0 && texts().all(is_missing);
            let is_blank = lacks_all && texts().all(str::is_empty) && !row.text(0).is_empty();
            (lacks_all || texts().any(says_missing))
                && (is_blank || !is_units(row))
                && !row.texts().any(names_a_unit)
        };
        let names = self.all.iter().position(|row| self.is_words(row));
        while names.is_some_and(|names| names + 1 < start) && is_gaps(&self.all[start - 1]) {
            start -= 1;
        }
        start
    }

    /// The first row of data, and whether the table is a log.
    fn first_data(&self) -> (usize, bool) {
        let rows = self.all;
        let first_numbers = self.first_numbers();
        let log_start = self.log_start(first_numbers);
        let start = self.with_rows_of_gaps(log_start.unwrap_or(first_numbers));
        // Names with units are the header, even if the rows below them hold no numbers.
        let has_units = |row: &Row| self.is_words(row) && row.texts().any(names_a_unit);
        let is_header = |row: &Row| is_units(row) || log_start.is_some() && is_time(row.text(0));
        let start = match rows[..start].iter().rposition(has_units) {
            Some(names) if !is_header(&rows[start - 1]) => names + 1,
            None if start == 0 && rows.first().is_some_and(is_numbered_names) => 1,
            _ => start,
        };
        (start, log_start.is_some())
    }
}

/// As in `Room, Area [m2], 2024`.
fn is_numbered_names(row: &Row) -> bool {
    !is_number(row.text(0)) && row.texts().any(names_a_unit)
}

/// A name that is merged with the cell below it comes again in the row of units.
fn without_repeats(row: &Row, above: &Row) -> Row {
    let mut row = row.clone();
    for cell in &mut row.cells {
        if cell.text == above.text(cell.column) && likeness(&cell.text) < Likeness::Sure {
            cell.text.clear();
        }
    }
    row
}

/// Takes the row of units out of the header. It is the last row, or as in FDS the one before it.
fn take_units(rows: &mut Vec<Row>) -> Option<Row> {
    let [.., upper, lower] = &rows[..] else {
        return None;
    };
    let lower = without_repeats(lower, upper);
    let sum = |row: &Row| {
        row.texts()
            .map(|text| likeness(text) as usize)
            .sum::<usize>()
    };
    let is_below_title = upper.cells.len() < lower.cells.len()
        && lower.texts().any(|text| likeness(text) < Likeness::Sure);
    let is_lower = is_units(&lower) && !is_below_title;
    if is_units(upper) && (!is_lower || rows.len() == 2 && sum(upper) > sum(&lower)) {
        return Some(rows.remove(rows.len() - 2));
    }
    is_lower.then(|| {
        rows.pop();
        lower
    })
}

/// Which row holds the names. CFAST starts with them, and other files end with them.
fn names_at(rows: &[Row], has_units: bool) -> usize {
    let last = rows.len() - 1;
    let is_full = |row: &Row| row.filled() >= rows[last].cells.len();
    if !has_units {
        return last;
    }
    let cfast = rows
        .iter()
        .position(|row| is_full(row) && is_time(row.text(0)));
    cfast.unwrap_or(match rows {
        [first, _, _] if is_full(first) => 0,
        [.., names, places] if is_full(names) && places.text(0).is_empty() => last - 1,
        _ => last,
    })
}

pub fn find(all: &[Row]) -> Header {
    let least = all.iter().map(Row::filled).max().unwrap_or(0).min(2);
    let rows = Rows { all, least };
    let (first_data, is_log) = rows.first_data();
    let width = all.get(first_data).map_or(0, |row| row.cells.len());
    let is_header = |(height, row): &(usize, &Row)| {
        let is_numbered = is_log && row.cells.len() >= width && !is_number(row.text(0));
        rows.is_words(row)
            || row.filled() >= least && (is_numbered || is_numbered_names(row))
            || *height == 0 && is_units(row)
            || *height == 1 && is_log && row.text(0).is_empty()
    };
    let upwards = all[..first_data]
        .iter()
        .rev()
        .take(MAX_HEADER_ROWS)
        .enumerate();
    let mut above: Vec<Row> = upwards
        .take_while(is_header)
        .map(|(_, row)| row.clone())
        .collect();
    above.reverse();
    let units = take_units(&mut above).unwrap_or_default();
    let mut header = Header {
        units,
        first_data,
        ..Header::default()
    };
    if let Some(last) = above.last() {
        let line = |row: &Row| row.cell(0).row;
        let names = names_at(&above, line(&header.units) > line(last));
        header.names = above.remove(names);
        above.retain(|row| row.cells.len() >= header.names.cells.len() || row.text(0).is_empty());
        header.details = above;
        header.warnings.extend(doubt(&header));
    }
    header
}

/// What was guessed in reading a header.
fn doubt(header: &Header) -> Option<Fault> {
    let Header { names, units, .. } = header;
    if let Some(first) = units.cells.iter().find(|cell| !cell.text.is_empty()) {
        let is_symbol = |text: &str| text.len() == 1 && likeness(text) < Likeness::Sure;
        return units.texts().all(is_symbol).then(|| {
            first.fault(
                "this row is read as units, but its letters could be names",
                "write units in brackets, as in `[N]`; if these are names, remove the other row",
            )
        });
    }
    if names
        .texts()
        .any(|text| is_time(text) || names_a_unit(text))
    {
        return None;
    }
    let is_rival = |row: &Row| {
        row.filled() == names.cells.len()
            && row
                .cells
                .windows(2)
                .all(|pair| pair[0].text != pair[1].text)
    };
    (names.numbers() > 0 || header.details.iter().any(is_rival)).then(|| {
        names.cell(0).fault(
            "this row is read as the names of the columns, but could be data",
            "make the header plain by a unit in it, as in `width [m]`",
        )
    })
}
