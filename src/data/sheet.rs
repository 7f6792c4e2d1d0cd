//! From a file to rows of cells.

use super::number::is_number;
use super::{Cell, Fault, MAX_COLUMNS, MAX_ROWS, workbook};
use crate::syntax::{MAX_FILE_BYTES, decode};

/// The text of a file, or why it has none. The content decides the format, not the name.
pub fn text_of(bytes: &[u8], sheet: Option<&str>) -> Result<String, String> {
    match bytes {
        [b'P', b'K', 3, 4, ..] if bytes.len() <= MAX_FILE_BYTES => workbook::text_of(bytes, sheet),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            Err("it is an old or encrypted workbook; save it as xlsx or CSV".into())
        }
        _ if sheet.is_some() => Err("only a workbook has sheets".into()),
        _ => decode(bytes),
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

/// The first of tab, semicolon and comma that splits most lines. A comma may also be a decimal mark.
pub fn separator(text: &str) -> u8 {
    let splits = |&separator: &u8| {
        let filled = records(text, separator)
            .filter(|record| record.iter().any(|cell| !cell.trim().is_empty()));
        let lengths: Vec<usize> = filled.take(200).map(|record| record.len()).collect();
        let split = lengths.iter().filter(|&&length| length > 1).count();
        2 * split > lengths.len() || split >= 2 && lengths.last().is_some_and(|&length| length > 1)
    };
    b"\t;".iter().copied().find(splits).unwrap_or(b',')
}

/// The rows that hold anything, without the empty cells at their ends.
pub fn rows(text: &str, separator: u8) -> Result<Vec<Vec<Cell>>, Fault> {
    let mut rows = Vec::new();
    let (mut counted, mut row) = (0, 0);
    for record in records(text, separator) {
        let before = record
            .position()
            .map_or(0, |position| position.byte() as usize);
        let mut at = text.len()
            - text
                .get(before..)
                .unwrap_or("")
                .trim_start_matches('\n')
                .len();
        row += text[counted..at].matches('\n').count();
        counted = at;
        let mut cells = Vec::new();
        for (column, raw) in record.iter().enumerate() {
            let is_quoted = text.get(at..).is_some_and(|rest| rest.starts_with('"'));
            let length = raw.len()
                + if is_quoted {
                    2 + raw.matches('"').count()
                } else {
                    0
                };
            let place = Some(at..at + length).filter(|place| text.get(place.clone()).is_some());
            let is_padding = |character: char| {
                character.is_whitespace() || matches!(character, '\u{200b}' | '\u{feff}')
            };
            // FDS puts a space before its quotes, which then count as text.
            let trimmed = raw.trim_matches(is_padding);
            let bare = trimmed
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'))
                .unwrap_or(trimmed);
            cells.push(Cell {
                text: bare.trim().into(),
                place: place.unwrap_or(counted..counted),
                row,
                column,
            });
            at += length + 1;
        }
        while cells.pop_if(|cell| cell.text.is_empty()).is_some() {}
        let Some(last) = cells.last() else { continue };
        if rows.len() > MAX_ROWS + 10 || cells.len() > MAX_COLUMNS {
            return Err(last.fault(
                format!("a table may have {MAX_ROWS} rows and {MAX_COLUMNS} columns"),
                "thin it out, or split it",
            ));
        }
        let is_comment = cells[0].text.starts_with("# ");
        let is_like_data = rows
            .last()
            .is_some_and(|above: &Vec<Cell>| above.len() == cells.len())
            && cells.iter().any(|cell| is_number(&cell.text));
        if is_comment && is_like_data {
            return Err(cells[0].fault(
                "this row could be a comment or data",
                "remove the row; if the `#` is part of a name, write no space after it",
            ));
        }
        if !is_comment && cells[0].text != "\u{1a}" {
            rows.push(cells);
        }
    }
    Ok(rows)
}
