//! Curves, tables and samples as CSV, with units in the header.

use super::numbers::in_unit;
use super::style::{clean, plain};
use super::text::inline;
use crate::results::{Chart, ChartAxis, Drawing, Figure, Item, Quantity, Shown, ShownTable};

/// The title of a CSV file, and its text.
pub type Sheet = (String, String);

/// A spreadsheet would take some first characters for the start of a formula.
fn label(text: &str) -> String {
    let text = clean(&plain(text));
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}")
    } else {
        text
    }
}

fn number(value: f64) -> String {
    match value {
        _ if value.is_nan() => String::new(),
        _ if value.is_infinite() => label(&value.to_string()),
        _ if value == 0.0 || (1e-4..1e15).contains(&value.abs()) => value.to_string(),
        _ => format!("{value:e}"),
    }
}

fn write(headings: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> String {
    // Quoting all text keeps a semicolon in it from starting a cell of its own.
    let mut writer = csv::WriterBuilder::new()
        .flexible(true)
        .quote_style(csv::QuoteStyle::NonNumeric)
        .from_writer(Vec::new());
    for row in std::iter::once(headings.iter().map(|heading| label(heading)).collect()).chain(rows)
    {
        writer
            .write_record(row)
            .expect("writing to memory cannot fail");
    }
    // Without the byte order mark, spreadsheets misread the degree sign.
    format!(
        "\u{feff}{}",
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default())
    )
}

pub fn of_item(item: &Item) -> Vec<Sheet> {
    let (curves, values) = item.content.parts("");
    let untitled = |figure: &Figure| {
        of_figure(&Figure {
            title: String::new(),
            ..figure.clone()
        })
    };
    let values = values
        .into_iter()
        .flat_map(|(name, value)| of_value(name, value));
    curves.iter().flat_map(untitled).chain(values).collect()
}

pub fn of_figure(figure: &Figure) -> Vec<Sheet> {
    let Drawing::Chart(Chart { x, y, series }) = &figure.drawing else {
        return Vec::new();
    };
    let sheet = |series: &crate::results::Series| {
        let ends: &[&str] = if series.band.is_empty() {
            &[""]
        } else {
            &[" median", " 5 %", " 95 %"]
        };
        let name = if series.name.contains(['(', '[']) {
            &y.name
        } else {
            &series.name
        };
        let headings = ends.iter().map(|end| {
            ChartAxis::new(
                format!("{name}{end}"),
                if y.unit.is_empty() { "-" } else { &y.unit },
            )
            .heading()
        });
        let row = |(index, point): (usize, &[f64; 2])| {
            point
                .iter()
                .chain(series.band.get(index).into_iter().flatten())
                .map(|&value| number(value))
                .collect()
        };
        let title = format!("{} {}", figure.title, series.name);
        (
            title,
            write(
                std::iter::once(x.heading()).chain(headings).collect(),
                series.points.iter().enumerate().map(row),
            ),
        )
    };
    series.iter().map(sheet).collect()
}

fn of_value(name: &str, value: &Shown) -> Vec<Sheet> {
    match value {
        Shown::Table(cells) => vec![(format!("{name} table"), table(cells))],
        Shown::Uncertain(summary) => {
            let rows = summary.sample.iter().map(|&(value, weight)| {
                vec![number(in_unit(value, &summary.unit)), number(weight)]
            });
            vec![(
                format!("{name} sample"),
                write(
                    vec![
                        ChartAxis::new("value", &summary.unit).heading(),
                        "probability".into(),
                    ],
                    rows,
                ),
            )]
        }
        Shown::Reliability(result) => {
            let value = |quantity: &Quantity| number(in_unit(quantity.value, &quantity.unit));
            let variables = result.variables.iter().map(|each| {
                vec![
                    label(&each.name),
                    number(each.alpha),
                    value(&each.design_value),
                    value(&each.median),
                    label(&each.median.unit.to_string()),
                ]
            });
            let headings = ["variable", "alpha", "design value", "median", "unit"]
                .map(String::from)
                .to_vec();
            let figures = super::figure::of_value(name, &Shown::Reliability(result.clone()));
            let variables = (!result.variables.is_empty())
                .then(|| (format!("{name} variables"), write(headings, variables)));
            variables
                .into_iter()
                .chain(figures.iter().flat_map(of_figure))
                .collect()
        }
        Shown::Record { fields, .. } => fields
            .iter()
            .flat_map(|(field, value)| of_value(&format!("{name} {field}"), value))
            .collect(),
        _ => Vec::new(),
    }
}

/// A column has the unit of its first quantity. Cells of another kind are written out as text.
fn table(table: &ShownTable) -> String {
    let unit = |column: usize| {
        table.rows.iter().find_map(|row| {
            if let Shown::Quantity(first) = row.get(column)? {
                Some(first.unit.clone())
            } else {
                None
            }
        })
    };
    let units: Vec<_> = (0..table.columns.len())
        .map(|column| unit(column).unwrap_or_default())
        .collect();
    let cell = |(cell, unit): (&Shown, &crate::units::Unit)| match cell {
        Shown::Quantity(own)
            if own.unit.dimension() == unit.dimension()
                && own.unit.is_absolute() == unit.is_absolute() =>
        {
            number(in_unit(own.value, unit))
        }
        Shown::Text(text) => label(text),
        other => label(&inline(other)),
    };
    let headings = table
        .columns
        .iter()
        .zip(&units)
        .map(|(name, unit)| ChartAxis::new(name, unit).heading());
    write(
        headings.collect(),
        table
            .rows
            .iter()
            .map(|row| row.iter().zip(&units).map(cell).collect()),
    )
}
