//! Named columns with units.

use rustc_hash::FxHashMap;

use super::header::{self, Header};
use super::heading::{Likeness, identifier, is_time, is_time_unit, likeness, split_heading};
use super::number::{DecimalMark, decimal_mark, is_missing};
use super::row::Row;
use super::{Cell, DataColumn, Fault, read_unit, sheet};

const SUMS: [&str; 7] = [
    "total",
    "grand total",
    "sum",
    "average",
    "summe",
    "gesamt",
    "totaal",
];

pub struct DataTable {
    pub columns: Vec<DataColumn>,
    /// What had to be guessed.
    pub warnings: Vec<Fault>,
    separator: u8,
}

impl DataTable {
    pub fn read(text: &str) -> Result<DataTable, Fault> {
        let (rows, separator) = sheet::rows(text)?;
        let mut header = header::find(&rows);
        let data = &rows[header.first_data..];
        check_rows(&header, data)?;
        let width = checked_width(&header, data, separator)?;
        let is_used = |column: &DataColumn| {
            !column.name.is_empty() || column.cells.iter().any(|cell| !cell.text.is_empty())
        };
        let columns = (0..width).map(|index| column(&header, data, index));
        let mut columns: Vec<DataColumn> = columns.filter(is_used).collect();
        tell_apart(&mut columns, &header);
        let last = columns.last().filter(|column| column.holds_numbers());
        let short = last.and_then(|last| data.iter().find(|row| row.width <= last.heading.column));
        header.warnings.extend(short.map(|row| {
            row.cell(row.width - 1).fault(
                format!(
                    "this row has {} of {width} cells, so its last ones count as missing",
                    row.width
                ),
                "check that the row is not cut off or shifted, and write `NaN` for what is missing",
            )
        }));
        Ok(DataTable {
            columns,
            warnings: header.warnings,
            separator,
        })
    }

    /// The decimal mark of some of the columns.
    pub fn decimal_mark(&self, columns: &[&DataColumn]) -> Result<DecimalMark, Fault> {
        decimal_mark(
            columns.iter().flat_map(|column| &column.cells),
            self.separator,
        )
    }

    /// The first column, unless only another one has a unit of time. `taken` holds the values.
    pub fn time_column(&self, taken: Option<usize>) -> usize {
        let holds_times = |&index: &usize| {
            let column = &self.columns[index];
            column
                .unit
                .as_ref()
                .map_or(is_time(&column.name), |unit| is_time_unit(&unit.text))
        };
        let others = (0..self.columns.len()).filter(|&index| Some(index) != taken);
        match others.filter(holds_times).collect::<Vec<_>>()[..] {
            [only] => only,
            _ => usize::from(taken == Some(0)),
        }
    }

    /// The indices of the columns that a name fits best: exactly, in another case, or as a further name.
    pub fn called(&self, name: &str) -> Vec<usize> {
        let name = name.trim();
        let lower = name.to_lowercase();
        let is_alike = |own: &String| own.to_lowercase() == lower;
        let rank = |column: &DataColumn| {
            let own = [&column.name, &column.heading.text, &column.field];
            let is_further = |own: &String| is_alike(own) || is_alike(&identifier(own));
            let fits = [
                own.iter().any(|own| *own == name),
                own.into_iter().any(is_alike),
                column.further_names.iter().any(is_further),
            ];
            fits.iter().position(|&fits| fits)
        };
        let ranks: Vec<Option<usize>> = self.columns.iter().map(rank).collect();
        let best = ranks.iter().flatten().min().copied();
        let indices = 0..ranks.len();
        indices
            .filter(|&index| best.is_some() && ranks[index] == best)
            .collect()
    }
}

/// Refuses rows that are no data.
fn check_rows(header: &Header, data: &[Row]) -> Result<(), Fault> {
    let [earlier @ .., last] = data else {
        return Err(Fault::of_file(
            "this file has no rows of data",
            "a table has a header, and rows whose cells are set apart by commas, semicolons, tabs or spaces",
        ));
    };
    if !earlier.is_empty() && SUMS.contains(&last.text(0).to_lowercase().trim_end_matches(':')) {
        return Err(last.cell(0).fault(
            "this row sums up the others, and is no case of its own",
            "remove it",
        ));
    }
    let names = &header.names;
    let is_header = |row: &&Row| names.filled() > 1 && row.texts().eq(names.texts());
    match data.iter().find(is_header) {
        Some(row) => Err(row.cell(0).fault(
            "the header comes again here, so a second run or table may start",
            "give each a file of its own; if the rows simply go on, remove this header",
        )),
        None => Ok(()),
    }
}

/// The number of columns, on which the header and the rows must agree.
fn checked_width(header: &Header, data: &[Row], separator: u8) -> Result<usize, Fault> {
    let names = &header.names;
    let width = match names.cells.len() {
        0 => data[0].width,
        named => named,
    };
    let is_spaced = separator == b' ';
    let misfit = |row: &Row, cells: usize| {
        let hint = match (is_spaced, cells > width) {
            (true, _) => {
                "put quotes around a name with spaces, and write `NaN` for a missing value"
            }
            (_, true) => {
                "each column needs a header; a decimal comma needs semicolons between the cells"
            }
            _ => {
                "put quotes around a name that holds the separator, and remove names that have no column"
            }
        };
        let comparison = if cells > width { "more" } else { "fewer" };
        let problem = format!(
            "this row has {comparison} cells than the table has columns ({cells} against {width})"
        );
        Err(row.cell(cells - 1).fault(problem, hint))
    };
    if let Some(row) = data
        .iter()
        .find(|row| row.cells.len() > width || is_spaced && row.width < width)
    {
        return misfit(row, row.cells.len());
    }
    if data.iter().all(|row| row.width < width) {
        return misfit(&data[0], data[0].width);
    }
    // A separator at the end of each row can hide that there is a name too many, but not from the units.
    let units = &header.units;
    let is_shifted = (1..width).contains(&units.width)
        && (is_spaced || data.iter().all(|row| row.cells.len() == units.width));
    match is_shifted || units.cells.len() > width {
        true => misfit(units, units.cells.len()),
        false => Ok(width),
    }
}

fn column(header: &Header, data: &[Row], index: usize) -> DataColumn {
    let heading = match header.names.cells.is_empty() {
        true => Cell {
            text: String::new(),
            ..data[0].cell(index)
        },
        false => header.names.cell(index),
    };
    let (stem, bracket) = split_heading(&heading.text);
    // A dash below `gas [°C]` only fills the cell.
    let is_clear = bracket.is_some_and(|unit| {
        likeness(unit) == Likeness::Sure && (unit.len() > 1 || heading.text.ends_with(']'))
    });
    let is_filler = |unit: &Cell| unit.text.is_empty() || is_clear && is_missing(&unit.text);
    let own = Some(header.units.cell(index)).filter(|unit| !is_filler(unit));
    // The row of units decides. A bracket that says something else belongs to the name.
    let is_unit = |bracket: &str| {
        own.as_ref().is_none_or(|own| {
            read_unit(bracket).is_some_and(|unit| Some(unit) == read_unit(&own.text))
        })
    };
    let name = if bracket.is_some_and(is_unit) {
        stem
    } else {
        &heading.text
    };
    let details = || {
        header
            .details
            .iter()
            .map(|row| row.text(index))
            .filter(|text| !text.is_empty())
    };
    let mut further_names: Vec<String> = details().map(String::from).collect();
    further_names.extend([stem.into(), heading.text.clone()]);
    if let Some(place) = details().next_back() {
        further_names.extend(
            details()
                .chain([name])
                .map(|name| format!("{name} {place}")),
        );
    }
    let bracket = bracket.map(|unit| Cell {
        text: unit.into(),
        ..heading.clone()
    });

    DataColumn {
        name: name.into(),
        field: identifier(&name.to_lowercase()),
        further_names,
        overruled_unit: bracket
            .clone()
            .filter(|bracket| is_clear && !is_unit(&bracket.text)),
        unit: own.or(bracket),
        cells: data.iter().map(|row| row.cell(index)).collect(),
        heading,
    }
}

/// Gives columns of one name longer ones: with their case, their bracket, or their compartment or group.
fn tell_apart(columns: &mut [DataColumn], header: &Header) {
    let mut namesakes: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for (index, column) in columns.iter().enumerate() {
        let stem = split_heading(&column.heading.text).0.to_lowercase();
        namesakes.entry(identifier(&stem)).or_default().push(index);
    }
    let with_detail = |column: &DataColumn| {
        let (name, index) = (&column.name, column.heading.column);
        match header.details.last() {
            Some(row) if row.cell(0).row < column.heading.row => {
                format!("{} {name}", row.text(index))
            }
            Some(row) => format!("{name} {}", row.text(index)),
            None => name.clone(),
        }
    };
    for group in namesakes.into_values().filter(|group| group.len() > 1) {
        // Beside `Beam (R)`, the letter in `Beam (F)` is no unit either.
        let letter = |column: &DataColumn| {
            let is_letter = |unit: &Cell| unit.text.len() == 1 && unit.row == column.heading.row;
            column.unit.clone().filter(is_letter)
        };
        let mut letters = group.iter().filter_map(|&index| letter(&columns[index]));
        let are_labels = letters.any(|letter| read_unit(&letter.text).is_none());
        let names = |name: &dyn Fn(&DataColumn) -> String, keeps_case: bool| {
            let named = group.iter().map(|&index| {
                let name = name(&columns[index]).trim().to_owned();
                let field = identifier(&if keeps_case {
                    name.clone()
                } else {
                    name.to_lowercase()
                });
                (field, name)
            });
            let named: Vec<(String, String)> = named.collect();
            let fields: rustc_hash::FxHashSet<&String> = named.iter().map(|pair| &pair.0).collect();
            (fields.len() == named.len()).then_some(named)
        };
        let named = names(&|column| column.name.clone(), false)
            .or_else(|| names(&|column| column.name.clone(), true))
            .or_else(|| names(&|column| column.heading.text.clone(), false))
            .or_else(|| names(&with_detail, false));
        for (&index, (field, name)) in group.iter().zip(named.unwrap_or_default()) {
            let column = &mut columns[index];
            (column.field, column.name) = (field, name);
            if are_labels && letter(column).is_some() {
                column.unit = None;
            }
        }
    }
}
