//! Figures as SVG: the page, and the drawings that are not charts.

use super::svg_chart::chart;
use crate::output::layout::shorten;
use crate::output::layout::shorten_names;
use crate::output::numbers::{Claim, decimals, percent};
use crate::output::style::clean;
use crate::results::{Drawing, Figure, TemperatureField, TreeResult};
use crate::units::format_number;

pub const WIDTH: f64 = 680.0;
/// A palette that is safe for colour-blind readers (Okabe and Ito).
pub const COLOURS: [&str; 6] = [
    "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
];
const HEAT: [&str; 12] = [
    "#313695", "#4575b4", "#74add1", "#abd9e9", "#e0f3f8", "#ffffbf", "#fee090", "#fdae61",
    "#f46d43", "#d73027", "#a50026", "#5c0015",
];

/// Escapes text for an element or an attribute of HTML or XML.
pub fn escape(text: &str) -> String {
    let text = clean(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

#[derive(Default)]
pub struct SvgPage {
    pub elements: String,
}

impl SvgPage {
    /// The anchor is "start", "middle" or "end".
    pub fn text(&mut self, [x, y]: [f64; 2], anchor: &str, text: &str) {
        self.elements += &format!(
            r#"<text x="{x:.1}" y="{:.1}" text-anchor="{anchor}">{}</text>"#,
            y + 4.0,
            escape(text)
        );
    }

    pub fn line(&mut self, from: [f64; 2], to: [f64; 2], colour: &str) {
        self.elements += &format!(
            r#"<path d="M{:.1} {:.1}L{:.1} {:.1}" stroke="{colour}"/>"#,
            from[0], from[1], to[0], to[1]
        );
    }

    pub fn rectangle(&mut self, [x, y]: [f64; 2], [width, height]: [f64; 2], colour: &str) {
        self.elements += &format!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{colour}" shape-rendering="crispEdges"/>"#
        );
    }
}

/// A whole SVG document, which can also stand inside HTML.
pub fn picture(figure: &Figure) -> String {
    let mut page = SvgPage::default();
    let height = match &figure.drawing {
        Drawing::Chart(drawn) => chart(&mut page, drawn),
        Drawing::Bars(values, name) => bars(&mut page, values, name),
        Drawing::Tree(result) => tree(&mut page, result),
        Drawing::Field(temperatures) => field(&mut page, temperatures),
    } + 28.0;
    let (title, short) = (escape(&figure.title), escape(&shorten(&figure.title, 90)));
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" height="{height}" role="img" font-family="sans-serif" font-size="12" fill="#1b1f24"><title>{title}</title><rect width="100%" height="100%" fill="#fff"/><text y="15" font-size="13" font-weight="bold">{short}</text><g transform="translate(0 28)">{}</g></svg>"##,
        page.elements
    )
}

fn bars(page: &mut SvgPage, bars: &[(String, f64)], name: &str) -> f64 {
    const ROW: f64 = 19.0;
    let is_signed = name == "alpha";
    let x = |value: f64| {
        if is_signed {
            460.0 + 170.0 * value
        } else {
            290.0 + 340.0 * value
        }
    };
    let bottom = ROW * bars.len() as f64 + 2.0;
    for tick in [-1.0, -0.5, 0.0, 0.5, 1.0]
        .into_iter()
        .filter(|tick| is_signed || *tick >= 0.0)
    {
        page.line(
            [x(tick), 0.0],
            [x(tick), bottom],
            if tick == 0.0 { "#555" } else { "#e3e5e8" },
        );
        page.text([x(tick), bottom + 10.0], "middle", &format_number(tick, 2));
    }
    let names = shorten_names(bars.iter().map(|(name, _)| &**name), 36);
    for (row, ((_, value), name)) in bars.iter().zip(&names).enumerate() {
        let (y, value) = (ROW * (row as f64 + 0.5), value.clamp(-1.0, 1.0));
        page.text([230.0, y], "end", name);
        page.text([276.0, y], "end", &decimals(value, 2));
        page.rectangle(
            [x(value.min(0.0)), y - 6.0],
            [(x(value) - x(0.0)).abs(), 12.0],
            COLOURS[usize::from(value > 0.0)],
        );
    }
    page.text(
        [460.0, bottom + 27.0],
        "middle",
        if is_signed {
            "alpha: negative for an action, positive for a resistance"
        } else {
            name
        },
    );
    bottom + 38.0
}

fn tree(page: &mut SvgPage, tree: &TreeResult) -> f64 {
    const ROW: f64 = 44.0;
    const LEAVES: f64 = 330.0;
    let outcomes = &tree.outcomes;
    let levels = outcomes
        .iter()
        .map(|outcome| outcome.path.len())
        .max()
        .unwrap_or(1);
    let step = (LEAVES - 10.0) / levels as f64;
    let y = |row: usize| 38.0 + ROW * row as f64;
    for (x, heading) in [
        (490.0, "probability"),
        (580.0, "beta if reached"),
        (WIDTH - 2.0, "share of failures"),
    ] {
        page.text([x, 8.0], "end", heading);
    }
    page.line([0.0, y(0)], [10.0, y(0)], "#555");
    for (row, outcome) in outcomes.iter().enumerate() {
        for (level, case) in outcome.path.iter().enumerate() {
            let first_through = |depth: usize| {
                outcomes
                    .iter()
                    .position(|other| other.path.starts_with(&outcome.path[..depth]))
                    .unwrap_or(row)
            };
            if first_through(level + 1) < row {
                continue;
            }
            let weight = |depth: usize| -> f64 {
                outcomes
                    .iter()
                    .filter(|other| other.path.starts_with(&outcome.path[..depth]))
                    .map(|other| other.probability.pf)
                    .sum()
            };
            let x = 10.0 + step * level as f64;
            page.line([x, y(first_through(level))], [x, y(row)], "#555");
            page.line(
                [x, y(row)],
                [
                    if level + 1 == outcome.path.len() {
                        LEAVES
                    } else {
                        x + step
                    },
                    y(row),
                ],
                "#555",
            );
            page.text(
                [x + 5.0, y(row) - 9.0],
                "start",
                &shorten(case, (step / 6.2) as usize),
            );
            if weight(level) > 0.0 {
                page.text(
                    [x + 5.0, y(row) + 9.0],
                    "start",
                    &format_number(weight(level + 1) / weight(level), 2),
                );
            }
        }
        page.text(
            [LEAVES + 5.0, y(row)],
            "start",
            &shorten(&outcome.label, 16),
        );
        page.text(
            [490.0, y(row)],
            "end",
            &Claim::pf(&outcome.probability).alone(),
        );
        page.text(
            [580.0, y(row)],
            "end",
            &outcome
                .conditional
                .as_ref()
                .map_or("not reached".into(), |given| Claim::beta(given).alone()),
        );
        page.rectangle(
            [592.0, y(row) - 6.0],
            [40.0 * outcome.share.clamp(0.0, 1.0), 12.0],
            COLOURS[0],
        );
        page.text([WIDTH - 2.0, y(row)], "end", &percent(outcome.share));
    }
    y(outcomes.len()) - 12.0
}

fn field(page: &mut SvgPage, field: &TemperatureField) -> f64 {
    let [width, depth] = field.size;
    let scale = (400.0 / width).min(260.0 / depth);
    let (left, size) = (90.0, [scale * width, scale * depth]);
    let band = |celsius: f64| ((celsius / 100.0) as usize).min(HEAT.len() - 1);
    for (index, row) in field.rows.iter().rev().enumerate() {
        let (cell, mut x) = (
            [
                size[0] / row.len() as f64,
                size[1] / field.rows.len() as f64,
            ],
            left,
        );
        for run in row.chunk_by(|first, second| band(*first) == band(*second)) {
            let length = cell[0] * run.len() as f64;
            page.rectangle(
                [x, cell[1] * index as f64],
                [length + 0.5, cell[1] + 0.5],
                if run[0].is_nan() {
                    "#888"
                } else {
                    HEAT[band(run[0])]
                },
            );
            x += length;
        }
    }
    page.text(
        [left + size[0] / 2.0, size[1] + 14.0],
        "middle",
        &format!("{width:.0} mm"),
    );
    page.text(
        [left - 8.0, size[1] / 2.0],
        "end",
        &format!("{depth:.0} mm"),
    );
    for (index, colour) in HEAT.iter().rev().enumerate() {
        let (y, low) = (18.0 * index as f64, 100 * (HEAT.len() - 1 - index));
        page.rectangle([left + size[0] + 30.0, y], [18.0, 18.0], colour);
        page.text(
            [left + size[0] + 56.0, y + 9.0],
            "start",
            &if index == 0 {
                format!("above {low} °C")
            } else {
                format!("{low} to {} °C", low + 100)
            },
        );
    }
    (size[1] + 28.0).max(224.0)
}
