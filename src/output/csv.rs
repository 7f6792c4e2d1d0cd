//! A sheet as the text of a CSV file.

use super::sheets::{Cell, Sheet};

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    /// With commas between the cells.
    DecimalPoint,
    /// With semicolons between the cells, as German and Dutch spreadsheets expect.
    DecimalComma,
}

pub fn write(sheet: &Sheet, dialect: Dialect) -> String {
    // Without the byte order mark, spreadsheets misread the degree sign.
    let mut text = String::from('\u{feff}');
    for row in &sheet.rows {
        let field = |cell: &Cell| match (cell, dialect) {
            (Cell::Text(text), _) => label(text),
            (Cell::Number(value), Dialect::DecimalPoint) => number(*value),
            // A single column has no semicolon to show that its commas part no cells.
            (Cell::Number(value), Dialect::DecimalComma) if row.len() == 1 && value.is_finite() => {
                quoted(&number(*value).replace('.', ","))
            }
            (Cell::Number(value), Dialect::DecimalComma) => number(*value).replace('.', ","),
        };
        text += &row
            .iter()
            .map(field)
            .collect::<Vec<_>>()
            .join(match dialect {
                Dialect::DecimalPoint => ",",
                Dialect::DecimalComma => ";",
            });
        text.push('\n');
    }
    text
}

/// Quoting all text keeps either separator in it from starting a cell of its own.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// A spreadsheet would take some first characters for the start of a formula.
fn label(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        quoted(&format!("'{text}"))
    } else {
        quoted(text)
    }
}

fn number(value: f64) -> String {
    match value {
        _ if value.is_nan() => quoted(""),
        f64::NEG_INFINITY => label("-inf"),
        _ if value == 0.0 || (1e-4..1e15).contains(&value.abs()) => value.to_string(),
        _ => format!("{value:e}"),
    }
}
