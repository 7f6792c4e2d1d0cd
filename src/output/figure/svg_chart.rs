//! Charts as SVG.

use super::scale::Scale;
use super::svg::{COLOURS, SvgPage, WIDTH, escape};
use crate::output::layout::shorten;
use crate::results::{Chart, Stroke};

const LEFT: f64 = 66.0;
const TOP: f64 = 6.0;
const BOTTOM: f64 = 216.0;
const RIGHT: f64 = WIDTH - 20.0;

/// An SVG path with a gap at each point off the scale. Points too close to tell apart are dropped.
fn path(places: impl Iterator<Item = Option<[f64; 2]>>) -> String {
    let (mut path, mut last) = (String::new(), None::<[f64; 2]>);
    for place in places {
        match (place, last) {
            (Some(place), Some(last)) if (place[0] - last[0]).hypot(place[1] - last[1]) < 0.5 => {
                continue;
            }
            (Some([x, y]), _) => {
                path += &format!("{}{x:.1} {y:.1}", if last.is_some() { 'L' } else { 'M' })
            }
            (None, _) => {}
        }
        last = place;
    }
    path
}

/// Returns the height.
pub fn chart(page: &mut SvgPage, chart: &Chart) -> f64 {
    let [across, up] = Scale::of(chart);
    let (x, y) = (
        |share: f64| LEFT + share * (RIGHT - LEFT),
        |share: f64| BOTTOM + share * (TOP - BOTTOM),
    );
    let place = |point: [f64; 2]| Some([x(across.share(point[0])?), y(up.share(point[1])?)]);
    let grid = |share: f64| if share == 0.0 { "#555" } else { "#e3e5e8" };
    for (share, label) in across.ticks() {
        page.line([x(share), TOP], [x(share), BOTTOM], grid(share));
        page.text([x(share), BOTTOM + 12.0], "middle", &label);
    }
    for (share, label) in up.ticks() {
        page.line([LEFT, y(share)], [RIGHT, y(share)], grid(share));
        page.text([LEFT - 6.0, y(share)], "end", &label);
    }
    page.text([x(0.5), BOTTOM + 29.0], "middle", &chart.x.heading());
    page.elements += &format!(
        r#"<text transform="translate(13 {}) rotate(-90)" text-anchor="middle">{}</text>"#,
        y(0.5),
        escape(&shorten(&chart.y.heading(), 36))
    );
    let has_legend =
        chart.series.len() > 1 || chart.series.iter().any(|series| !series.band.is_empty());
    let mut legend = [LEFT, BOTTOM + 48.0];
    for (series, colour) in chart.series.iter().zip(COLOURS.iter().cycle()) {
        let edge = |side: usize| {
            series
                .points
                .iter()
                .zip(&series.band)
                .map(move |(point, band)| place([point[0], band[side]]))
        };
        let line = path(series.points.iter().map(|&point| place(point)));
        let filled = match (series.stroke, series.points.first(), series.points.last()) {
            (Stroke::Area, Some(first), Some(last)) => path(
                series
                    .points
                    .iter()
                    .copied()
                    .chain([[last[0], 0.0], [first[0], 0.0]])
                    .map(place),
            ),
            _ => path(edge(0).chain(edge(1).rev()).flatten().map(Some)),
        };
        let dashes = if series.stroke == Stroke::Dashed {
            "6 4"
        } else {
            "none"
        };
        page.elements += &format!(
            r#"<path d="{filled}" fill="{colour}" fill-opacity="0.2"/><path d="{line}" fill="none" stroke="{colour}" stroke-width="1.8" stroke-linejoin="round" stroke-dasharray="{dashes}"/>"#
        );
        for [x, y] in series
            .points
            .iter()
            .filter(|_| series.stroke == Stroke::Marked && series.points.len() <= 60)
            .filter_map(|&point| place(point))
        {
            page.elements +=
                &format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.8" fill="{colour}"/>"#);
        }
        if has_legend {
            let name = shorten(&series.name, 60)
                + if series.band.is_empty() {
                    ""
                } else {
                    " (median, 5 to 95 %)"
                };
            let room = 44.0 + 6.2 * name.chars().count() as f64;
            if legend[0] + room > WIDTH && legend[0] > LEFT {
                legend = [LEFT, legend[1] + 17.0];
            }
            page.rectangle([legend[0], legend[1] - 1.5], [18.0, 3.0], colour);
            page.text([legend[0] + 24.0, legend[1]], "start", &name);
            legend[0] += room;
        }
    }
    if has_legend {
        legend[1] + 12.0
    } else {
        BOTTOM + 40.0
    }
}
