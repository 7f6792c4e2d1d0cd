//! Sheets as one xlsx workbook (ECMA-376). It holds numbers and texts, and never a formula.

use std::io::{self, Cursor, Write};

use zip::write::SimpleFileOptions;

use super::figure::escape;
use super::layout::{grouped, width};
use super::sheets::{Cell, Sheet};

// Excel's limits. It counts lengths in UTF-16 units.
const MAX_ROWS: usize = 1 << 20;
const MAX_COLUMNS: usize = 1 << 14;
const MAX_TEXT_LENGTH: usize = 32_767;
const MAX_NAME_LENGTH: usize = 31;

const SPREADSHEET: &str = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const CONTENT_TYPE: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml";

/// Style 1 is for texts and style 2 for headings. Their format 49 keeps an edited cell a text.
const STYLES: &str = concat!(
    r#"<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>"#,
    r#"<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>"#,
    r#"<fills count="2"><fill><patternFill patternType="none"/></fill>"#,
    r#"<fill><patternFill patternType="gray125"/></fill></fills>"#,
    r#"<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>"#,
    r#"<cellXfs count="3"><xf numFmtId="0" fontId="0" xfId="0"/>"#,
    r#"<xf numFmtId="49" fontId="0" xfId="0" applyNumberFormat="1"/>"#,
    r#"<xf numFmtId="49" fontId="1" xfId="0" applyNumberFormat="1" applyFont="1"/></cellXfs>"#,
    r#"<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>"#,
);

const FROZEN_HEADINGS: &str = concat!(
    r#"<sheetViews><sheetView workbookViewId="0">"#,
    r#"<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>"#,
    "</sheetView></sheetViews>",
);

/// The bytes of the file, which are the same whenever the sheets are.
pub fn write(mut sheets: Vec<Sheet>) -> io::Result<Vec<u8>> {
    // A workbook without a sheet does not open.
    if sheets.is_empty() {
        sheets.push(Sheet::new(
            "no tables".into(),
            ["The run has no tables."],
            [],
        ));
    }
    let names = names(&sheets);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |path: &str, xml: &str| {
        let options = SimpleFileOptions::default().last_modified_time(zip::DateTime::default());
        archive.start_file(path, options)?;
        archive.write_all(br#"<?xml version="1.0" encoding="UTF-8" standalone="yes"?>"#)?;
        archive.write_all(xml.as_bytes())
    };
    for (path, xml) in package_parts(&names) {
        add(path, &xml)?;
    }
    for (index, (sheet, name)) in sheets.iter().zip(&names).enumerate() {
        if sheet.rows.len() > MAX_ROWS || sheet.rows[0].len() > MAX_COLUMNS {
            return Err(io::Error::other(format!(
                "`{name}` does not fit the {} rows and {} columns of a sheet; use `--csv`",
                grouped(MAX_ROWS as u64),
                grouped(MAX_COLUMNS as u64)
            )));
        }
        add(&format!("xl/{}", sheet_path(index)), &worksheet(sheet))?;
    }
    Ok(archive.finish()?.into_inner())
}

fn sheet_path(index: usize) -> String {
    format!("worksheets/sheet{}.xml", index + 1)
}

/// All but the sheets themselves: what the file holds, and where.
fn package_parts(names: &[String]) -> [(&'static str, String); 5] {
    let content_type = |path: &str, kind: &str| {
        format!(r#"<Override PartName="/xl/{path}" ContentType="{CONTENT_TYPE}.{kind}+xml"/>"#)
    };
    let relation = |id: usize, kind: &str, path: &str| {
        format!(r#"<Relationship Id="rId{id}" Type="{RELATIONS}/{kind}" Target="{path}"/>"#)
    };
    let relations = |list: &str| {
        format!(r#"<Relationships xmlns="{PACKAGE}/relationships">{list}</Relationships>"#)
    };
    let mut types =
        content_type("workbook.xml", "sheet.main") + &content_type("styles.xml", "styles");
    let mut links = relation(names.len() + 1, "styles", "styles.xml");
    let mut tabs = String::new();
    for (index, name) in names.iter().enumerate() {
        let (id, path) = (index + 1, sheet_path(index));
        types += &content_type(&path, "worksheet");
        links += &relation(id, "worksheet", &path);
        tabs += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="rId{id}"/>"#);
    }
    let types = format!(
        r#"<Types xmlns="{PACKAGE}/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>{types}</Types>"#
    );
    let workbook = format!(
        r#"<workbook xmlns="{SPREADSHEET}" xmlns:r="{RELATIONS}"><bookViews><workbookView/></bookViews><sheets>{tabs}</sheets></workbook>"#
    );
    [
        ("[Content_Types].xml", types),
        (
            "_rels/.rels",
            relations(&relation(1, "officeDocument", "xl/workbook.xml")),
        ),
        ("xl/workbook.xml", workbook),
        ("xl/_rels/workbook.xml.rels", relations(&links)),
        (
            "xl/styles.xml",
            format!(r#"<styleSheet xmlns="{SPREADSHEET}">{STYLES}</styleSheet>"#),
        ),
    ]
}

/// Names of letters, digits and spaces, which differ in more than their case.
fn names(sheets: &[Sheet]) -> Vec<String> {
    // Excel keeps this name for itself.
    let mut taken = rustc_hash::FxHashSet::from_iter(["HISTORY".to_owned()]);
    let name = |sheet: &Sheet| {
        let words = sheet
            .title
            .split(|character: char| !character.is_alphanumeric());
        let title = words
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join(" ");
        let title = if title.is_empty() { "sheet" } else { &title };
        let numbered = |count: usize| {
            let ending = if count == 1 {
                String::new()
            } else {
                format!(" {count}")
            };
            cut(title, MAX_NAME_LENGTH - ending.len())
                .trim_end()
                .to_owned()
                + &ending
        };
        (1..)
            .map(numbered)
            .find(|name| taken.insert(name.to_uppercase()))
            .unwrap_or_default()
    };
    sheets.iter().map(name).collect()
}

/// As much of the text as fits into so many UTF-16 units.
fn cut(text: &str, most: usize) -> &str {
    let mut length = 0;
    let beyond = text.char_indices().find(|(_, character)| {
        length += character.len_utf16();
        length > most
    });
    beyond.map_or(text, |(end, _)| &text[..end])
}

fn worksheet(sheet: &Sheet) -> String {
    let mut xml = format!(r#"<worksheet xmlns="{SPREADSHEET}">{FROZEN_HEADINGS}"#);
    let columns: String = (0..sheet.rows[0].len())
        .map(|index| column(sheet, index))
        .collect();
    if !columns.is_empty() {
        xml += &format!("<cols>{columns}</cols>");
    }
    xml += "<sheetData>";
    for (row, cells) in (1..).zip(&sheet.rows) {
        xml += &format!(r#"<row r="{row}">"#);
        for (index, content) in cells.iter().enumerate() {
            xml += &cell(&format!("{}{row}", letters(index)), content, row == 1);
        }
        xml += "</row>";
    }
    xml + "</sheetData></worksheet>"
}

/// Wide enough for its texts, within reason.
fn column(sheet: &Sheet, index: usize) -> String {
    let widths = sheet.rows.iter().filter_map(|row| match row.get(index)? {
        Cell::Text(text) => Some(width(text) + 2),
        Cell::Number(_) => None,
    });
    let (number, width) = (index + 1, widths.max().unwrap_or(0).clamp(12, 60));
    format!(r#"<col min="{number}" max="{number}" width="{width}" customWidth="1"/>"#)
}

/// A to Z, then AA and so on.
fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => last.into(),
        rounds => format!("{}{last}", letters(rounds - 1)),
    }
}

fn cell(place: &str, content: &Cell, is_heading: bool) -> String {
    let text = match content {
        Cell::Number(value) if value.is_nan() => return String::new(),
        Cell::Number(value) if value.is_finite() => {
            return format!(r#"<c r="{place}"><v>{value:?}</v></c>"#);
        }
        // A spreadsheet has no infinite numbers.
        Cell::Number(value) => &value.to_string(),
        Cell::Text(text) => text,
    };
    let text = literal(&escape(cut(text, MAX_TEXT_LENGTH)));
    let style = if is_heading { 2 } else { 1 };
    format!(
        r#"<c r="{place}" s="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>"#
    )
}

/// Keeps a reader from taking `_x0041_` for the code of a character.
fn literal(text: &str) -> String {
    let is_code = |rest: &[u8]| matches!(rest, [b'x', _, _, _, _, b'_', ..] if rest[1..5].iter().all(u8::is_ascii_hexdigit));
    let mut literal = String::with_capacity(text.len());
    for (index, character) in text.char_indices() {
        literal.push(character);
        if character == '_' && is_code(&text.as_bytes()[index + 1..]) {
            literal += "x005F_";
        }
    }
    literal
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_are_lettered_as_in_a_spreadsheet() {
        assert_eq!(
            [0, 25, 26, 701, 702, 16_383].map(letters),
            ["A", "Z", "AA", "ZZ", "AAA", "XFD"]
        );
    }

    #[test]
    fn a_table_that_is_too_wide_is_refused() {
        let sheet = Sheet::new("wide".into(), vec!["a"; MAX_COLUMNS + 1], []);
        assert!(
            write(vec![sheet])
                .unwrap_err()
                .to_string()
                .contains("`wide` does not fit")
        );
    }
}
