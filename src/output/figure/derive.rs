//! The figures that follow from a result.

use crate::output::numbers::in_unit;
use crate::results::{
    Accuracy, Chart, ChartAxis, Drawing, Figure, Item, OverTime, Quantity, Reliability, Series,
    Shown, ShownTable, Stroke, Summary,
};

const MAX_BARS: usize = 12;
const BINS: usize = 40;

pub fn of_item(item: &Item) -> Vec<Figure> {
    let (curves, values) = item.content.parts(item.content.caption());
    let values = values
        .into_iter()
        .flat_map(|(name, value)| of_value(name, value));
    curves.iter().cloned().chain(values).collect()
}

pub fn of_value(name: &str, value: &Shown) -> Vec<Figure> {
    let drawings = match value {
        Shown::Reliability(result) => reliability(result),
        Shown::Uncertain(summary) => {
            let shares = summary
                .variance_shares
                .iter()
                .take(MAX_BARS)
                .cloned()
                .collect();
            let bars = (summary.variance_shares.len() > 1).then(|| {
                (
                    "Shares of the variance".into(),
                    Drawing::Bars(shares, "share"),
                )
            });
            histogram(summary)
                .map(|chart| ("Distribution".into(), Drawing::Chart(chart)))
                .into_iter()
                .chain(bars)
                .collect()
        }
        Shown::Table(table) => {
            Vec::from_iter(tabulated(table).map(|(title, chart)| (title, Drawing::Chart(chart))))
        }
        Shown::Record { fields, .. } => {
            return fields
                .iter()
                .filter(|(_, field)| matches!(field, Shown::Reliability(_)))
                .flat_map(|(_, field)| of_value(name, field))
                .collect();
        }
        _ => Vec::new(),
    };
    let figure = |(title, drawing): (String, Drawing)| Figure {
        title: if name.is_empty() {
            title
        } else {
            format!("{title}: {name}")
        },
        drawing,
    };
    drawings.into_iter().map(figure).collect()
}

fn reliability(result: &Reliability) -> Vec<(String, Drawing)> {
    let mut drawings = Vec::from_iter(
        result
            .over_time
            .iter()
            .map(|history| ("Beta over time".into(), Drawing::Chart(over_time(history)))),
    );
    let alphas: Vec<_> = result
        .grouped_variables()
        .iter()
        .take(MAX_BARS)
        .map(|variable| (variable.name.clone(), variable.alpha))
        .collect();
    drawings.extend(
        (!alphas.is_empty())
            .then(|| ("Sensitivity factors".into(), Drawing::Bars(alphas, "alpha"))),
    );
    drawings.extend(result.trees.iter().map(|tree| {
        (
            format!("Event tree {}", tree.name),
            Drawing::Tree(tree.clone()),
        )
    }));
    drawings
}

/// Steps that are only bounds are left out, since a line through them would claim too much.
fn over_time(history: &OverTime) -> Chart {
    let mut beta = Series {
        name: "beta".into(),
        stroke: Stroke::Marked,
        ..Series::default()
    };
    for (time, probability) in history
        .steps
        .iter()
        .filter(|(_, step)| !matches!(step.accuracy, Accuracy::AtMost | Accuracy::AtLeast))
    {
        beta.points.push([time / 60.0, probability.beta]);
    }
    let end = history.steps.last().map_or(0.0, |(time, _)| time / 60.0);
    let target = history.target.map(|(target, _)| Series {
        name: "target".into(),
        stroke: Stroke::Dashed,
        points: vec![[0.0, target], [end, target]],
        band: Vec::new(),
    });
    Chart {
        x: ChartAxis::new("time", "min"),
        y: ChartAxis::new("beta", ""),
        series: std::iter::once(beta).chain(target).collect(),
    }
}

/// A histogram of the finite values, without the outer 0.05 % at each end.
fn histogram(summary: &Summary) -> Option<Chart> {
    let values: Vec<(f64, f64)> = summary
        .sample
        .iter()
        .filter(|(value, _)| value.is_finite())
        .map(|&(value, weight)| (in_unit(value, &summary.unit), weight))
        .collect();
    let passing = |mut values: &mut dyn Iterator<Item = &(f64, f64)>| {
        let mut sum = 0.0;
        (&mut values)
            .find(|(_, weight)| {
                sum += weight;
                sum > 5e-4
            })
            .map(|(value, _)| *value)
    };
    let mut ends = [
        passing(&mut values.iter())?,
        passing(&mut values.iter().rev())?,
    ];
    if ends[0] >= ends[1] {
        ends = [values.first()?.0, values.last()?.0];
    }
    let width = Some((ends[1] - ends[0]) / BINS as f64).filter(|width| *width > 0.0)?;
    let mut shares = [0.0; BINS];
    for (value, weight) in values
        .iter()
        .filter(|(value, _)| (ends[0]..=ends[1]).contains(value))
    {
        shares[(((value - ends[0]) / width) as usize).min(BINS - 1)] += 100.0 * weight;
    }
    let steps = shares.iter().enumerate().flat_map(|(bin, &share)| {
        [bin, bin + 1].map(|edge| [ends[0] + edge as f64 * width, share])
    });
    let series = Series {
        name: "probability".into(),
        stroke: Stroke::Area,
        points: steps.collect(),
        band: Vec::new(),
    };
    Some(Chart {
        x: ChartAxis::new("value", &summary.unit),
        y: ChartAxis::new("probability of each bar", "%"),
        series: vec![series],
    })
}

/// Plots the most informative column, and the others in its unit, against the first column.
fn tabulated(table: &ShownTable) -> Option<(String, Chart)> {
    let quantities = |column: usize| -> Option<Vec<Option<&Quantity>>> {
        let cells = table.rows.iter().map(|row| match row.get(column)? {
            Shown::Quantity(quantity) => Some(Some(quantity)),
            Shown::Bound { .. } => Some(None),
            _ => None,
        });
        cells
            .collect::<Option<Vec<_>>>()
            .filter(|cells| cells.len() > 1)
    };
    let unit_of = |cells: &[Option<&Quantity>]| Some(cells.iter().flatten().next()?.unit.clone());
    let (xs, is_tail) = (quantities(0)?, table.columns[0] == "at_least");
    let numeric = || (1..table.columns.len()).filter(|&column| quantities(column).is_some());
    let leading = numeric().find(|&column| matches!(&*table.columns[column], "beta" | "frequency"));
    let main = leading.or(numeric().next())?;
    let (x_unit, y_unit) = (unit_of(&xs)?, unit_of(&quantities(main)?)?);
    let series = |column: usize| {
        let ys = quantities(column).filter(|ys| {
            column == main
                || leading.is_none()
                    && !y_unit.is_plain()
                    && unit_of(ys).is_some_and(|unit| unit.to_string() == y_unit.to_string())
        })?;
        let points = xs
            .iter()
            .zip(ys)
            .filter_map(|(x, y)| Some([in_unit((*x)?.value, &x_unit), in_unit(y?.value, &y_unit)]));
        Some(Series {
            name: table.columns[column].clone(),
            stroke: Stroke::Marked,
            points: points.collect(),
            band: Vec::new(),
        })
    };
    let axis = |name: &str, unit| ChartAxis {
        is_logarithmic: is_tail,
        ..ChartAxis::new(name.replace('_', " "), unit)
    };
    let chart = Chart {
        x: axis(&table.columns[0], &x_unit),
        y: axis(&table.columns[main], &y_unit),
        series: numeric().filter_map(series).collect(),
    };
    Some((
        if is_tail {
            "F-N curve".into()
        } else {
            format!("{} against {}", chart.y.name, chart.x.name)
        },
        chart,
    ))
}
