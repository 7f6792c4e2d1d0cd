//! Named columns with units.

use super::header::split_heading;
use super::number::{DecimalMark, decimal_mark, is_number, per_cent};
use super::{Cell, Fault, header, read_unit, sheet};
use crate::units::Unit;

const SUMS: [&str; 7] = [
    "total",
    "grand total",
    "sum",
    "average",
    "summe",
    "gesamt",
    "totaal",
];

pub struct DataColumn {
    /// The header, or else the first cell.
    pub heading: Cell,
    /// Without the unit. Empty if there is no header.
    pub name: String,
    /// As the file gives it.
    pub unit: Option<Cell>,
    pub cells: Vec<Cell>,
}

pub struct DataTable {
    pub columns: Vec<DataColumn>,
    separator: u8,
}

impl DataTable {
    pub fn read(text: &str) -> Result<DataTable, Fault> {
        let separator = sheet::separator(text);
        let rows = sheet::rows(text, separator)?;
        let header = header::find(&rows);
        let data = &rows[header.first_data..];
        let Some(first) = data.first() else {
            let hint = "a table has a header, and rows whose cells are set apart by commas, semicolons or tabs";
            return Err(Fault {
                place: 0..0,
                problem: "this file has no rows of data".into(),
                hint,
            });
        };
        let last = &data[data.len() - 1][0];
        if data.len() > 1 && SUMS.contains(&last.text.to_lowercase().trim_end_matches(':')) {
            return Err(last.fault(
                "this row sums up the others, and is no case of its own",
                "remove it",
            ));
        }
        let width = if header.names.is_empty() {
            first.len()
        } else {
            header.names.len()
        };
        if let Some(extra) = data.iter().find_map(|row| row.get(width..)?.last()) {
            let hint =
                "each column needs a header; a decimal comma needs semicolons between the cells";
            return Err(extra.fault("this row has more cells than the table has columns", hint));
        }
        let column = |index: usize| {
            let cell = |row: &Vec<Cell>| {
                let end = row.last().map_or(0, |last| last.place.end);
                row.get(index).cloned().unwrap_or(Cell {
                    text: String::new(),
                    place: end..end,
                    row: row[0].row,
                    column: index,
                })
            };
            let heading = header.names.get(index).cloned().unwrap_or(Cell {
                text: String::new(),
                ..cell(first)
            });
            let own = header.units.get(index).filter(|unit| !unit.text.is_empty());
            let (name, unit) = match split_heading(&heading.text) {
                (_, Some(unit)) if own.is_some() && read_unit(unit).is_none() => {
                    (&*heading.text, None)
                }
                split => split,
            };
            let unit = unit
                .map(|unit| Cell {
                    text: unit.into(),
                    ..heading.clone()
                })
                .or(own.cloned());
            DataColumn {
                name: name.into(),
                unit,
                cells: data.iter().map(cell).collect(),
                heading,
            }
        };
        let is_used = |column: &DataColumn| {
            !column.name.is_empty() || column.cells.iter().any(|cell| !cell.text.is_empty())
        };
        Ok(DataTable {
            columns: (0..width).map(column).filter(is_used).collect(),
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
}

impl DataColumn {
    /// Whether the column has this name, in any letter case, with or without its unit.
    pub fn is_called(&self, name: &str) -> bool {
        let name = name.trim().to_lowercase();
        [
            self.name.to_lowercase(),
            self.heading.text.to_lowercase(),
            self.field(),
        ]
        .contains(&name)
    }

    /// The name as a script can write it: `Fire load` is `fire_load`.
    pub fn field(&self) -> String {
        let lower =
            unicode_normalization::UnicodeNormalization::nfc(self.name.to_lowercase().as_str())
                .collect::<String>();
        let words: Vec<&str> = lower
            .split(|character: char| !character.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect();
        words.join("_")
    }

    pub fn holds_numbers(&self) -> bool {
        let numbers = self
            .cells
            .iter()
            .filter(|cell| is_number(&cell.text))
            .count();
        let filled = self
            .cells
            .iter()
            .filter(|cell| !cell.text.is_empty())
            .count();
        let has_unit = self
            .unit
            .as_ref()
            .and_then(|unit| read_unit(&unit.text))
            .is_some_and(|unit| !unit.is_plain());
        has_unit || numbers > 0 && 2 * numbers >= filled
    }

    /// The unit that the file or the script gives, which must not differ.
    pub fn unit(&self, given: Option<Unit>) -> Result<Option<Unit>, Fault> {
        let Some(written) = &self.unit else {
            return Ok(given);
        };
        match (read_unit(&written.text), given) {
            (None, None) => Err(written.fault(
                format!("{} is not a unit", written.quoted()),
                "correct it, or give the unit in the script",
            )),
            (Some(own), Some(given))
                if own.dimension() != given.dimension() || own.to_si(1.0) != given.to_si(1.0) =>
            {
                Err(written.fault(
                    format!("the file says `{own}`, but the script says `{given}`"),
                    "leave the unit out of the script",
                ))
            }
            (own, given) => Ok(given.or(own)),
        }
    }

    /// The values in SI units.
    pub fn numbers(&self, unit: &Unit, mark: DecimalMark) -> Result<Vec<f64>, Fault> {
        let takes_per_cent = unit.is_plain() || Unit::named("%").as_ref() == Some(unit);
        let read = |text: &str| match per_cent(text).filter(|_| takes_per_cent) {
            Some(share) => mark.read(share).map(|share| share / 100.0),
            None => mark.read(text).map(|number| unit.to_si(number)),
        };
        let number = |cell: &Cell| match read(&cell.text) {
            Some(value) if unit.is_absolute() && value < 0.0 => Err(cell.fault(
                format!("{} is below absolute zero", cell.quoted()),
                "remove the rows in which the sensor failed",
            )),
            Some(value) if value.is_finite() => Ok(value),
            _ if cell.text.is_empty() => {
                Err(cell.fault("this cell is empty", "fill it in, or remove the row"))
            }
            _ => Err(cell.fault(
                format!("{} is not a number", cell.quoted()),
                "write the number alone, or remove the row",
            )),
        };
        self.cells.iter().map(number).collect()
    }
}
