//! The curves, tables and samples of a run as rows of cells, with units in the headings.

use super::numbers::in_unit;
use super::style::{clean, plain};
use super::text::inline;
use crate::results::{
    Chart, ChartAxis, Drawing, Figure, Item, Quantity, RankedPart, Reliability, Shown, ShownTable,
};

pub struct Sheet {
    pub title: String,
    /// The first row holds the headings.
    pub rows: Vec<Vec<Cell>>,
}

pub enum Cell {
    /// NaN stands for an empty cell.
    Number(f64),
    /// Without control characters.
    Text(String),
}

impl Cell {
    pub fn text(text: &str) -> Self {
        Self::Text(clean(&plain(text)))
    }
}

impl Sheet {
    pub fn new(
        title: String,
        headings: impl IntoIterator<Item = impl AsRef<str>>,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        let headings = headings.into_iter().map(|each| Cell::text(each.as_ref()));
        let rows = std::iter::once(headings.collect()).chain(rows).collect();
        Self { title, rows }
    }
}

/// `printed` names the values of a `print`, which have no names of their own.
pub fn of_item(item: &Item, printed: &str) -> Vec<Sheet> {
    let (curves, values) = item.content.parts(printed);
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
                .map(|&value| Cell::Number(value))
                .collect()
        };
        let title = format!("{} {}", figure.title, series.name);
        Sheet::new(
            title,
            std::iter::once(x.heading()).chain(headings),
            series.points.iter().enumerate().map(row),
        )
    };
    series.iter().map(sheet).collect()
}

fn of_value(name: &str, value: &Shown) -> Vec<Sheet> {
    match value {
        Shown::Table(cells) => vec![table(format!("{name} table"), cells)],
        Shown::Uncertain(summary) => {
            let rows = summary.sample.iter().map(|&(value, weight)| {
                vec![
                    Cell::Number(in_unit(value, &summary.unit)),
                    Cell::Number(weight),
                ]
            });
            let heading = ChartAxis::new("value", &summary.unit).heading();
            vec![Sheet::new(
                format!("{name} sample"),
                [&heading, "probability"],
                rows,
            )]
        }
        Shown::Reliability(result) => {
            let tables = [
                variables(name, result),
                ranked(name, "room", &result.ranking.rooms),
                ranked(name, "member", &result.ranking.members),
            ];
            let figures = super::figure::of_value(name, value);
            tables
                .into_iter()
                .filter(|sheet| sheet.rows.len() > 1)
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

fn variables(name: &str, result: &Reliability) -> Sheet {
    let value = |quantity: &Quantity| Cell::Number(in_unit(quantity.value, &quantity.unit));
    let rows = result.variables.iter().map(|each| {
        vec![
            Cell::text(&each.name),
            Cell::Number(each.alpha),
            value(&each.design_value),
            value(&each.median),
            Cell::text(&each.median.unit.to_string()),
        ]
    });
    let headings = ["variable", "alpha", "design value", "median", "unit"];
    Sheet::new(format!("{name} variables"), headings, rows)
}

/// A row for each name, so that a spreadsheet can look it up. Alike parts split their share evenly.
fn ranked(name: &str, kind: &str, parts: &[RankedPart]) -> Sheet {
    let rows = parts.iter().flat_map(|part| {
        let share = part.share / part.names.len() as f64;
        part.names
            .iter()
            .map(move |name| vec![Cell::text(name), Cell::Number(share)])
    });
    Sheet::new(format!("{name} {kind}s"), [kind, "share of failures"], rows)
}

/// A column has the unit of its first quantity. Cells of another kind are written out as text.
fn table(title: String, table: &ShownTable) -> Sheet {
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
            Cell::Number(in_unit(own.value, unit))
        }
        Shown::Text(text) => Cell::text(text),
        other => Cell::text(&inline(other)),
    };
    let headings = table
        .columns
        .iter()
        .zip(&units)
        .map(|(name, unit)| ChartAxis::new(name, unit).heading());
    Sheet::new(
        title,
        headings,
        table
            .rows
            .iter()
            .map(|row| row.iter().zip(&units).map(cell).collect()),
    )
}
