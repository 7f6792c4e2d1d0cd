//! From a file to rows of cells.

use std::ops::Range;

use super::code_page::decode_data;
use super::heading::{is_time, names_a_unit};
use super::number::is_number;
use super::row::Row;
use super::spaces::SpacedColumns;
use super::{Cell, Fault, MAX_COLUMNS, MAX_ROWS, workbook};
use crate::syntax::MAX_FILE_BYTES;

/// So many rows show what sets the columns apart.
pub const SAMPLE_ROWS: usize = 200;

/// The text of a file with any doubt about its letters, or why it has none. The content decides the
/// format, not the name.
pub fn text_of(bytes: &[u8], sheet: Option<&str>) -> Result<(String, Option<Fault>), String> {
    match bytes {
        [b'P', b'K', 3, 4, ..] if bytes.len() <= MAX_FILE_BYTES => {
            Ok((workbook::text_of(bytes, sheet)?, None))
        }
        [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            Err("it is an old or encrypted workbook; save it as xlsx or CSV".into())
        }
        _ if sheet.is_some() => Err("only a workbook has sheets".into()),
        _ => decode_data(bytes),
    }
}

/// The rows that hold anything, and the sign between their cells.
pub fn rows(text: &str) -> Result<(Vec<Row>, u8), Fault> {
    let separator = b"\t;".iter().copied().find(|&sign| splits(text, sign));
    match (separator, SpacedColumns::find(text)) {
        (None, Some(columns)) => Ok((without_comments(spaced_rows(text, columns))?, b' ')),
        _ => {
            let separator = separator.unwrap_or(b',');
            Ok((
                without_comments(separated_rows(text, separator))?,
                separator,
            ))
        }
    }
}

fn records(text: &str, separator: u8) -> impl Iterator<Item = csv::StringRecord> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .has_headers(false)
        .flexible(true)
        .delimiter(separator);
    // Reading text from memory, with rows of any length, cannot fail.
    builder
        .from_reader(text.as_bytes())
        .into_records()
        .flatten()
}

/// Whether a sign splits most lines. A comma is not asked about, as it may also be a decimal mark.
fn splits(text: &str, separator: u8) -> bool {
    let filled =
        records(text, separator).filter(|record| record.iter().any(|cell| !cell.trim().is_empty()));
    let lengths: Vec<usize> = filled
        .take(SAMPLE_ROWS)
        .map(|record| record.len())
        .collect();
    let split = lengths.iter().filter(|&&length| length > 1).count();
    2 * split > lengths.len() || split >= 2 && lengths.last().is_some_and(|&length| length > 1)
}

fn cell(raw: &str, place: Range<usize>, row: usize, column: usize) -> Cell {
    let is_padding = |sign: char| sign.is_whitespace() || matches!(sign, '\u{200b}' | '\u{feff}');
    // FDS puts a space before its quotes, which then count as text.
    let trimmed = raw.trim_matches(is_padding);
    let bare = trimmed
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
        .unwrap_or(trimmed);
    Cell {
        text: bare.trim().into(),
        place,
        row,
        column,
    }
}

fn separated_rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let (mut counted, mut row) = (0, 0);
    records(text, separator).map(move |record| {
        let before = record
            .position()
            .map_or(0, |position| position.byte() as usize);
        let rest = text.get(before..).unwrap_or("");
        let mut at = text.len() - rest.trim_start_matches('\n').len();
        row += text[counted..at].matches('\n').count();
        counted = at;
        let placed = |(column, raw): (usize, &str)| {
            let is_quoted = text.get(at..).is_some_and(|rest| rest.starts_with('"'));
            let quotes = if is_quoted {
                2 + raw.matches('"').count()
            } else {
                0
            };
            let end = at + raw.len() + quotes;
            let place = Some(at..end).filter(|place| text.get(place.clone()).is_some());
            at = end + 1;
            cell(raw, place.unwrap_or(counted..counted), row, column)
        };
        Row::new(record.iter().enumerate().map(placed).collect())
    })
}

fn spaced_rows(text: &str, columns: SpacedColumns) -> impl Iterator<Item = Row> {
    let mut next = 0;
    text.split_inclusive('\n')
        .enumerate()
        .map(move |(row, line)| {
            let start = next;
            next += line.len();
            let placed = |(column, part): (usize, Range<usize>)| {
                let place = start + part.start..start + part.end;
                cell(&line[part], place, row, column)
            };
            let parts = columns.cells(line.trim_end(), start, next);
            Row::new(parts.into_iter().enumerate().map(placed).collect())
        })
}

fn without_comments(all: impl Iterator<Item = Row>) -> Result<Vec<Row>, Fault> {
    let (mut rows, mut comment) = (Vec::<Row>::new(), None);
    for row in all {
        let Some(last) = row.cells.last() else {
            continue;
        };
        if rows.len() > MAX_ROWS + 10 || row.cells.len() > MAX_COLUMNS {
            return Err(last.fault(
                format!("a table may have {MAX_ROWS} rows and {MAX_COLUMNS} columns"),
                "thin it out, or split it",
            ));
        }
        if row.text(0).starts_with("# ") {
            let fits = |above: &Row| above.cells.len() == row.cells.len();
            if rows.last().is_some_and(fits) && row.texts().any(is_number) {
                return Err(row.cells[0].fault(
                    "this row could be a comment or data",
                    "remove the row; if the `#` is part of a name, write no space after it",
                ));
            }
            comment = Some(row);
        } else if row.text(0) != "\u{1a}" {
            if rows.is_empty() {
                rows.extend(comment.take().and_then(|comment| as_header(comment, &row)));
            }
            rows.push(row);
        }
    }
    Ok(rows)
}

/// Programs such as NumPy write the header as a comment above the numbers.
fn as_header(mut comment: Row, first: &Row) -> Option<Row> {
    comment.cells[0].text = comment.text(0)[1..].trim().into();
    let has_names = is_time(comment.text(0)) || comment.texts().any(names_a_unit);
    let fits = comment.cells.len() == first.cells.len() && first.texts().all(is_number);
    (has_names && fits).then_some(comment)
}
