//! One sheet of an xlsx workbook, as tab-separated text with a line for each row.

use std::io::Cursor;

use calamine::{DataRef, Reader, Style, Xlsx};

use super::{MAX_COLUMNS, MAX_ROWS};
use crate::syntax::MAX_FILE_BYTES;

const MAX_UNPACKED_BYTES: u128 = 200 << 20;

pub fn text_of(bytes: &[u8], sheet: Option<&str>) -> Result<String, String> {
    let broken =
        |error: &dyn std::fmt::Display| format!("it is not a readable xlsx workbook ({error})");
    let archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| broken(&error))?;
    if archive
        .decompressed_size()
        .is_some_and(|size| size > MAX_UNPACKED_BYTES)
    {
        return Err(format!(
            "unpacked, it is larger than {} MB",
            MAX_UNPACKED_BYTES >> 20
        ));
    }
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| broken(&error))?;
    let names = workbook.sheet_names();
    let mut filled = Vec::new();
    for name in names
        .iter()
        .filter(|name| sheet.is_none_or(|sheet| name.to_lowercase() == sheet.to_lowercase()))
    {
        let mut reader = workbook
            .worksheet_cells_reader(name)
            .map_err(|error| broken(&error))?;
        let mut writer = Writer::default();
        while let Some((cell, style)) = reader
            .next_cell_with_style_id()
            .map_err(|error| broken(&error))?
        {
            let is_per_cent = reader.styles().get(style).is_some_and(shows_per_cent);
            writer.add(cell.get_position(), cell.get_value(), is_per_cent)?;
        }
        filled.extend((!writer.text.is_empty()).then_some(writer.text));
        if filled.len() > 1 {
            return Err(format!(
                "it has several sheets, so name one with `sheet:`; they are \"{}\"",
                names.join("\", \"")
            ));
        }
    }
    filled.pop().ok_or_else(|| {
        format!(
            "it has no such sheet with anything in it; its sheets are \"{}\"",
            names.join("\", \"")
        )
    })
}

/// Such a cell shows a hundred times what it holds. A sign in quotes or after `\` is only text.
fn shows_per_cent(style: &Style) -> bool {
    style.number_format.as_ref().is_some_and(|format| {
        let mut unquoted = format.format_code.split('"').step_by(2);
        matches!(format.format_id, Some(9 | 10))
            || unquoted.any(|part| part.replace("\\%", "").contains('%'))
    })
}

#[derive(Default)]
struct Writer {
    text: String,
    row: usize,
    column: usize,
}

impl Writer {
    fn add(
        &mut self,
        (row, column): (u32, u32),
        value: &DataRef,
        is_per_cent: bool,
    ) -> Result<(), String> {
        let quoted = |text: &str| {
            format!(
                "\"{}\"",
                text.replace('"', "\"\"").replace(['\t', '\r', '\n'], " ")
            )
        };
        let text = match value {
            DataRef::Empty => return Ok(()),
            DataRef::Int(number) if is_per_cent => format!("{number}e2 %"),
            DataRef::Float(number) if is_per_cent => format!("{number}e2 %"),
            DataRef::Int(number) => number.to_string(),
            DataRef::Float(number) if number.fract() == 0.0 => number.to_string(),
            // With an exponent, the point cannot be taken for a mark between thousands.
            DataRef::Float(number) => format!("{number}e0"),
            DataRef::Bool(truth) => truth.to_string(),
            DataRef::String(text) => quoted(text),
            DataRef::SharedString(text) => quoted(text),
            DataRef::Error(error) => error.to_string(),
            DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => {
                "a date or clock time".into()
            }
        };
        let (row, column) = (row as usize, column as usize);
        if row >= 2 * MAX_ROWS || column >= MAX_COLUMNS || self.text.len() > MAX_FILE_BYTES {
            return Err(format!(
                "a sheet may have {MAX_ROWS} rows, {MAX_COLUMNS} columns and {} MB of text",
                MAX_FILE_BYTES >> 20
            ));
        }
        if (row, column) < (self.row, self.column) {
            return Err("its cells are out of order".into());
        }
        if row > self.row {
            self.text += &"\n".repeat(row - self.row);
            self.column = 0;
        }
        self.text += &"\t".repeat(column - self.column);
        self.text += &text;
        (self.row, self.column) = (row, column);
        Ok(())
    }
}
