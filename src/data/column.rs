//! The cells of one column as numbers with a unit.

use super::number::{DecimalMark, is_missing, is_number, per_cent, says_missing};
use super::{Cell, Fault, read_unit};
use crate::units::{Dimension, Unit};

/// No gas or member is this cold, so lower kelvins are differences.
const COLDEST: f64 = 150.0;
/// What loggers write for a sensor that has failed.
const ERROR_CODES: [f64; 5] = [-999.0, -9999.0, -99999.0, 9.9e37, -9.9e37];

pub struct DataColumn {
    /// The header, or else the first cell.
    pub heading: Cell,
    /// Without the unit. Empty if there is no header.
    pub name: String,
    /// The name as a script can write it: `Fire load` is `fire_load`.
    pub field: String,
    /// Such as CFAST's long name.
    pub(super) further_names: Vec<String>,
    /// As the file gives it.
    pub(super) unit: Option<Cell>,
    /// A unit in the name that differs from the one in the row of units.
    pub(super) overruled_unit: Option<Cell>,
    /// One for each row of data, with its place in the file.
    pub cells: Vec<Cell>,
}

/// The values in SI units, and `None` for each missing one.
pub struct Quantities {
    pub values: Vec<Option<f64>>,
    pub unit: Option<Unit>,
}

impl DataColumn {
    pub fn holds_numbers(&self) -> bool {
        let count = |is: fn(&str) -> bool| self.cells.iter().filter(|cell| is(&cell.text)).count();
        let (numbers, filled) = (count(is_number), count(|text| !text.is_empty()));
        let unit = self.unit.as_ref().and_then(|unit| read_unit(&unit.text));
        let has_only_gaps_besides = numbers + count(is_missing) == self.cells.len();
        unit.is_some_and(|unit| !unit.is_plain())
            || numbers > 0 && 2 * numbers >= filled
            || has_only_gaps_besides && numbers + count(says_missing) > 0
    }

    /// Kelvins in a file are temperatures, unless the script says `K`.
    pub fn quantities(
        &self,
        given: Option<Unit>,
        mark: DecimalMark,
        warnings: &mut Vec<Fault>,
    ) -> Result<Quantities, Fault> {
        let is_given = given.is_some();
        let mut unit = self.unit(given, warnings)?;
        let values = self.numbers(&unit.clone().unwrap_or_default(), mark)?;
        let is_code = |cell: &&Cell| {
            mark.read(&cell.text)
                .is_some_and(|number| ERROR_CODES.contains(&number))
        };
        warnings.extend(self.cells.iter().find(is_code).map(|cell| {
            cell.fault(
                format!(
                    "{} is read as a value, but may be a logger's code for a fault",
                    cell.quoted()
                ),
                "write `NaN` where the sensor failed",
            )
        }));
        let is_kelvin =
            |unit: &Unit| unit.dimension() == Dimension::TEMPERATURE && !unit.is_absolute();
        if !is_given && unit.as_ref().is_some_and(is_kelvin) {
            let is_cold = |value: &Option<f64>| value.is_some_and(|value| value < COLDEST);
            if let Some(row) = values.iter().position(is_cold) {
                return Err(self.cells[row].fault(
                    "this is too cold for a temperature in kelvins",
                    "if the column holds differences, give its unit as \"K\" in the script",
                ));
            }
            unit = Unit::named("°C");
        }
        Ok(Quantities { values, unit })
    }

    /// The unit that the file or the script gives, which must not differ.
    fn unit(&self, given: Option<Unit>, warnings: &mut Vec<Fault>) -> Result<Option<Unit>, Fault> {
        let Some(written) = &self.unit else {
            return Ok(given);
        };
        warnings.extend(self.overruled_unit.iter().map(|other| {
            other.fault(
                format!(
                    "the name says {}, but the row of units says {}, which counts",
                    other.quoted(),
                    written.quoted()
                ),
                "correct the one that is wrong",
            )
        }));
        // One channel in volts must not keep the others from being read.
        match (read_unit(&written.text), given) {
            (None, None) if written.row != self.heading.row || self.is_remark(written) => {
                warnings.push(written.fault(
                    format!(
                        "{} is not a unit, so this column holds plain numbers",
                        written.quoted()
                    ),
                    "give the unit in the script, or \"-\" for plain numbers",
                ));
                Ok(None)
            }
            (None, None) => Err(written.fault(
                format!("{} is not a unit", written.quoted()),
                "correct it, or give the unit in the script; \"-\" stands for plain numbers",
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

    /// Whether a bracket is like that of `flux (target)` or `z (3 m)`, and so no misspelt unit.
    fn is_remark(&self, bracket: &Cell) -> bool {
        let text = &bracket.text;
        let is_round = self.heading.text.ends_with(')');
        let is_wordlike = text.len() > 3 || text.starts_with(|sign: char| sign.is_ascii_digit());
        is_round && is_wordlike && !text.contains(['/', '^', '°', '%'])
    }

    fn numbers(&self, unit: &Unit, mark: DecimalMark) -> Result<Vec<Option<f64>>, Fault> {
        let takes_per_cent = unit.is_plain() || Unit::named("%").as_ref() == Some(unit);
        let read = |text: &str| match per_cent(text).filter(|_| takes_per_cent) {
            Some(share) => mark.read(share).map(|share| share / 100.0),
            None => mark.read(text).map(|number| unit.to_si(number)),
        };
        let number = |cell: &Cell| match read(&cell.text) {
            Some(value) if unit.is_absolute() && value < 0.0 => Err(cell.fault(
                format!("{} is below absolute zero", cell.quoted()),
                "write `NaN` where the sensor failed",
            )),
            Some(value) if value.is_finite() => Ok(Some(value)),
            _ if is_missing(&cell.text) => Ok(None),
            _ => {
                let is_clock = cell.text.contains(':') && cell.text.starts_with(char::is_numeric);
                let hint = match is_clock {
                    true => "clock times are not read; add a column with the time since ignition",
                    false => "write the number alone, or leave the cell empty if there is none",
                };
                Err(cell.fault(format!("{} is not a number", cell.quoted()), hint))
            }
        };
        self.cells.iter().map(number).collect()
    }
}
