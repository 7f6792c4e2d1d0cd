//! What a picture shows, whatever it is drawn on. Numbers are in the units that the axes name.

use super::TreeResult;

#[derive(Clone, Debug)]
pub struct Figure {
    pub title: String,
    pub drawing: Drawing,
}

#[derive(Clone, Debug)]
pub enum Drawing {
    Chart(Chart),
    /// Names with values from -1 to 1, and what the values are.
    Bars(Vec<(String, f64)>, &'static str),
    Tree(TreeResult),
    Field(TemperatureField),
}

#[derive(Clone, Debug)]
pub struct Chart {
    pub x: ChartAxis,
    pub y: ChartAxis,
    pub series: Vec<Series>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ChartAxis {
    pub name: String,
    pub unit: String,
    pub is_logarithmic: bool,
}

impl ChartAxis {
    pub fn new(name: impl Into<String>, unit: impl ToString) -> ChartAxis {
        ChartAxis {
            name: name.into(),
            unit: unit.to_string(),
            is_logarithmic: false,
        }
    }

    /// Such as `time [min]`, which `read_curve` can read again.
    pub fn heading(&self) -> String {
        if self.unit.is_empty() {
            self.name.clone()
        } else {
            format!("{} [{}]", self.name, self.unit)
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Stroke {
    #[default]
    Line,
    /// With a dot at each point.
    Marked,
    Dashed,
    /// Filled down to zero.
    Area,
}

#[derive(Clone, Debug, Default)]
pub struct Series {
    pub name: String,
    pub stroke: Stroke,
    pub points: Vec<[f64; 2]>,
    /// For each point its lower and upper end, or nothing.
    pub band: Vec<[f64; 2]>,
}

/// Temperatures in °C on an even grid, row by row from the bottom. The size is in millimetres.
#[derive(Clone, Debug)]
pub struct TemperatureField {
    pub size: [f64; 2],
    pub rows: Vec<Vec<f64>>,
}
