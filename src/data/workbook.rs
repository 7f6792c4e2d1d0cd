//! One sheet of an xlsx workbook, as tab-separated text with a line for each row.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Cursor;

use calamine::{DataRef, Dimensions, ExcelDateTime, Reader, SheetType, SheetVisible, Style, Xlsx};

use super::{MAX_COLUMNS, MAX_ROWS};
use crate::syntax::MAX_FILE_BYTES;

const MAX_UNPACKED_BYTES: u128 = 200 << 20;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The text of each filled cell, by row and column.
type Cells = BTreeMap<(u32, u32), String>;

fn broken(error: impl std::fmt::Display) -> String {
    format!("it is not a readable xlsx workbook ({error})")
}

fn too_large() -> String {
    format!(
        "a sheet may have {MAX_ROWS} rows, {MAX_COLUMNS} columns and {} MB of text",
        MAX_FILE_BYTES >> 20
    )
}

/// The sheet with this name, or else the only one with cells. Hidden sheets count only if no other has any.
pub fn text_of(bytes: &[u8], sheet: Option<&str>) -> Result<String, String> {
    let archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(broken)?;
    if archive
        .decompressed_size()
        .is_some_and(|size| size > MAX_UNPACKED_BYTES)
    {
        return Err(format!(
            "unpacked, it is larger than {} MB",
            MAX_UNPACKED_BYTES >> 20
        ));
    }
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(broken)?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<&str> = sheets.iter().map(|sheet| &*sheet.name).collect();
    let names = names.join("\", \"");
    sheets.retain(|each| sheet.is_none_or(|name| each.name.to_lowercase() == name.to_lowercase()));
    let (visible, hidden): (Vec<_>, Vec<_>) = sheets
        .iter()
        .partition(|sheet| sheet.visible == SheetVisible::Visible);
    for sheets in [visible, hidden] {
        let mut found = None;
        for sheet in sheets {
            let cells = cells_of(&mut workbook, &sheet.name)?;
            if !cells.is_empty() && found.replace((&sheet.name, cells)).is_some() {
                return Err(format!(
                    "it has several sheets, so name one with `sheet:`; they are \"{names}\""
                ));
            }
        }
        if let Some((name, mut cells)) = found {
            let merged = workbook.merge_cells_by_sheet_name(name).map_err(broken)?;
            fill_merged(&mut cells, &merged)?;
            return lines(&cells);
        }
    }
    Err(format!(
        "it has no such sheet with any cells in it; its worksheets are \"{names}\""
    ))
}

fn cells_of(workbook: &mut Workbook, name: &str) -> Result<Cells, String> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(broken)?;
    let (mut cells, mut size) = (Cells::new(), 0);
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(broken)? {
        let is_per_cent = reader.styles().get(style).is_some_and(shows_per_cent);
        let Some(text) = cell_text(cell.get_value(), is_per_cent) else {
            continue;
        };
        let (row, column) = cell.get_position();
        size += text.len() + 1;
        if row as usize >= 2 * MAX_ROWS || column as usize >= MAX_COLUMNS || size > MAX_FILE_BYTES {
            return Err(too_large());
        }
        cells.insert((row, column), text);
    }
    Ok(cells)
}

fn cell_text(value: &DataRef, is_per_cent: bool) -> Option<String> {
    let quoted = |text: &str| {
        let text = text.replace('"', "\"\"").replace(['\t', '\r', '\n'], " ");
        format!("\"{text}\"")
    };
    Some(match value {
        DataRef::Empty => return None,
        DataRef::Int(number) if is_per_cent => format!("{number}e2 %"),
        DataRef::Float(number) if is_per_cent => format!("{number}e2 %"),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) if number.fract() == 0.0 => number.to_string(),
        // With an exponent, the point cannot be taken for a mark between thousands.
        DataRef::Float(number) => format!("{number}e0"),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::String(text) | DataRef::DurationIso(text) => quoted(text),
        DataRef::SharedString(text) => quoted(text),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(moment) => date_text(moment),
        DataRef::DateTimeIso(text) => quoted(&text.trim_end_matches("T00:00:00").replace('T', " ")),
    })
}

/// `2024-03-05`, `2024-03-05 14:30:00` or `14:30:00`.
fn date_text(moment: &ExcelDateTime) -> String {
    const DAY: u64 = 86_400;
    /// The number of 1 January 10000, where the calendar of a workbook ends.
    const END: f64 = 2_958_466.0;
    let days = moment.as_f64();
    let seconds = (days.abs() * DAY as f64).round() as u64;
    if moment.is_duration() || !(1.0..END).contains(&days) {
        let sign = if days < 0.0 { "-" } else { "" };
        let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
        return format!("{sign}{hour:02}:{minute:02}:{second:02}");
    }
    match moment.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    }
}

/// Such a cell shows a hundred times what it holds. A sign in quotes or after `\` is only text.
fn shows_per_cent(style: &Style) -> bool {
    style.number_format.as_ref().is_some_and(|format| {
        let mut unquoted = format.format_code.split('"').step_by(2);
        matches!(format.format_id, Some(9 | 10))
            || unquoted.any(|part| part.replace("\\%", "").contains('%'))
    })
}

/// A merged cell holds for each row and column that it covers. Those with no cell of their own are only
/// layout, and a merged cell that is alone in its row is a title.
fn fill_merged(cells: &mut Cells, merged: &[Dimensions]) -> Result<(), String> {
    let rows: BTreeSet<u32> = cells.keys().map(|place| place.0).collect();
    let columns: BTreeSet<u32> = cells.keys().map(|place| place.1).collect();
    let (mut copies, mut size) = (Vec::new(), 0);
    for area in merged {
        let Dimensions { start, end } = Dimensions::new(area.start, area.end);
        let Some(text) = cells.get(&start) else {
            continue;
        };
        let is_alone = cells.range((start.0, 0)..(start.0 + 1, 0)).count() == 1;
        let last_column = if is_alone { start.1 } else { end.1 };
        for &row in rows.range(start.0..=end.0) {
            for &column in columns.range(start.1..=last_column) {
                size += text.len() + 1;
                if size > MAX_FILE_BYTES {
                    return Err(too_large());
                }
                copies.push(((row, column), text.clone()));
            }
        }
    }
    cells.extend(copies);
    Ok(())
}

/// Every row is as wide as the sheet, since no cell of a sheet can have slipped into another column.
fn lines(cells: &Cells) -> Result<String, String> {
    let last_column = cells.keys().map(|place| place.1).max().unwrap_or(0);
    let repeated = |sign: &str, count: u32| sign.repeat(count as usize);
    let (mut text, mut at) = (String::new(), (0, 0));
    for (&(row, column), cell) in cells {
        if row > at.0 {
            text += &repeated("\t", last_column - at.1);
            text += &repeated("\n", row - at.0);
            at.1 = 0;
        }
        text += &repeated("\t", column - at.1);
        text += cell;
        at = (row, column);
        if text.len() > MAX_FILE_BYTES {
            return Err(too_large());
        }
    }
    Ok(text + &repeated("\t", last_column - at.1))
}
