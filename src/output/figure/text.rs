//! Figures in the terminal. Lines are drawn in Braille dots, two by four to a character.

use anstyle::AnsiColor;

use super::scale::Scale;
use crate::output::layout::Align::{Left, Right};
use crate::output::layout::shorten_names;
use crate::output::layout::{WIDTH, shorten, table, width};
use crate::output::numbers::decimals;
use crate::output::style::{FAINT, STRONG, clean, paint};
use crate::output::text::{bar, tree};
use crate::results::{Chart, Drawing, Figure, Stroke};

const COLUMNS: usize = 70;
const ROWS: usize = 16;
const COLOURS: [AnsiColor; 5] = [
    AnsiColor::Red,
    AnsiColor::Blue,
    AnsiColor::Green,
    AnsiColor::Magenta,
    AnsiColor::Cyan,
];

pub fn lines(figure: &Figure) -> Vec<String> {
    let body = match &figure.drawing {
        Drawing::Chart(drawn) => chart(drawn),
        Drawing::Bars(bars, heading) => {
            let names = shorten_names(bars.iter().map(|(name, _)| &**name), 50);
            let row = |((_, value), name): (&(String, f64), String)| {
                vec![name, decimals(*value, 2), bar(*value)]
            };
            table(
                &[("variable", Left), (heading, Right), ("", Left)],
                &bars.iter().zip(names).map(row).collect::<Vec<_>>(),
            )
        }
        Drawing::Tree(result) => tree(result).lines(),
        // Only reports have these.
        Drawing::Field(_) => Vec::new(),
    };
    [
        vec![paint(STRONG, shorten(&clean(&figure.title), WIDTH))],
        body,
    ]
    .concat()
}

/// For each character its dots or its letter, and the series that drew it last.
struct Canvas([[(u8, Option<char>, usize); COLUMNS]; ROWS]);

impl Canvas {
    fn cell(&mut self, [across, up]: [f64; 2]) -> (&mut (u8, Option<char>, usize), u8) {
        let x = (across.clamp(0.0, 1.0) * (2 * COLUMNS - 1) as f64).round() as usize;
        let y = ((1.0 - up.clamp(0.0, 1.0)) * (4 * ROWS - 1) as f64).round() as usize;
        (
            &mut self.0[y / 4][x / 2],
            [[1, 2, 4, 64], [8, 16, 32, 128]][x % 2][y % 4],
        )
    }

    fn line(&mut self, from: [f64; 2], to: [f64; 2], series: usize, stroke: Stroke) {
        let steps = ((to[0] - from[0]).abs() * (2 * COLUMNS) as f64)
            .max((to[1] - from[1]).abs() * (4 * ROWS) as f64)
            .ceil()
            .max(1.0);
        for step in 0..=steps as usize {
            let place =
                [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * step as f64 / steps);
            if stroke == Stroke::Area {
                self.line([place[0], 0.0], place, series, Stroke::Line);
            } else if stroke != Stroke::Dashed || step % 4 == 0 && step < steps as usize {
                let (cell, dot) = self.cell(place);
                (cell.0, cell.2) = (cell.0 | dot, series);
            }
        }
    }
}

fn chart(chart: &Chart) -> Vec<String> {
    let [across, up] = Scale::of(chart);
    let place = |x: f64, y: f64| Some([across.share(x)?, up.share(y)?]);
    let colour = |series: usize| COLOURS[series % COLOURS.len()].on_default();
    let letter = |series: usize| char::from(b'A' + (series % 26) as u8);
    let mut canvas = Canvas([[(0, None, 0); COLUMNS]; ROWS]);
    for (index, series) in chart.series.iter().enumerate() {
        let edge = |side: usize| {
            series
                .points
                .iter()
                .zip(&series.band)
                .map(|(point, band)| place(point[0], band[side]))
                .collect::<Vec<_>>()
        };
        let middle: Vec<_> = series
            .points
            .iter()
            .map(|point| place(point[0], point[1]))
            .collect();
        for (places, stroke) in [
            (&edge(0), Stroke::Dashed),
            (&edge(1), Stroke::Dashed),
            (&middle, series.stroke),
        ] {
            for pair in places.windows(2) {
                if let [Some(from), Some(to)] = *pair {
                    canvas.line(from, to, index, stroke);
                }
            }
        }
        // Without colour, the letter tells the lines apart.
        if let Some(&top) = middle
            .iter()
            .flatten()
            .max_by(|first, second| first[1].total_cmp(&second[1]))
            .filter(|_| chart.series.len() > 1)
        {
            *canvas.cell(top).0 = (0, Some(letter(index)), index);
        }
    }
    let ticks = up.ticks();
    let margin = ticks
        .iter()
        .map(|(_, label)| label.len())
        .max()
        .unwrap_or(0);
    let mut lines = vec![clean(&chart.y.heading())];
    for (row, cells) in canvas.0.iter().enumerate() {
        let tick = ticks
            .iter()
            .find(|(share, _)| ((1.0 - share) * (4 * ROWS - 1) as f64).round() as usize / 4 == row);
        let cell = |&(dots, letter, series): &(u8, Option<char>, usize)| match letter
            .or(char::from_u32(0x2800 + u32::from(dots)).filter(|_| dots > 0))
        {
            Some(character) => paint(colour(series), character),
            None => " ".into(),
        };
        let line = format!(
            "{:>margin$} {}{}",
            tick.map_or("", |tick| &tick.1),
            if tick.is_some() { '┤' } else { '│' },
            cells.iter().map(cell).collect::<String>()
        );
        lines.push(line.trim_end().into());
    }
    let (mut rule, mut labels) = (['─'; COLUMNS], String::new());
    for (share, label) in across.ticks() {
        let column = (share * (2 * COLUMNS - 1) as f64).round() as usize / 2;
        rule[column] = '┬';
        let start = (margin + 2 + column).saturating_sub(label.len() / 2);
        if start > width(&labels) {
            labels = format!("{labels:start$}{label}");
        }
    }
    lines.push(format!("{:margin$} └{}", "", String::from_iter(rule)));
    lines.push(format!("{labels}  {}", clean(&chart.x.heading())));
    for (index, series) in chart
        .series
        .iter()
        .enumerate()
        .filter(|_| chart.series.len() > 1)
    {
        lines.push(format!(
            "  {}  {}",
            paint(colour(index), letter(index)),
            shorten(&clean(&series.name), 80)
        ));
    }
    lines.extend(
        chart
            .series
            .iter()
            .any(|series| !series.band.is_empty())
            .then(|| paint(FAINT, "  medians; dotted: 5 and 95 %")),
    );
    lines
}
