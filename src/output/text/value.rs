//! Printed values: on one line where they fit, and laid out over several where they do not.

use super::{analysis, system};
use crate::output::layout::Align::{Left, Right};
use crate::output::layout::{TextTable, WIDTH, counted, fill, grouped, indent, table, width};
use crate::output::numbers::{self, Claim, FULL_DIGITS, percent, sampling_error, supported_digits};
use crate::output::style::{FAINT, clean, paint};
use crate::results::{Accuracy, Probability, Quantity, Shown, ShownTable, Summary};
use crate::units::{Unit, format_number};

/// The values of one `print`, joined by spaces. One that takes several lines starts its own.
pub fn printed(values: &[Shown]) -> Vec<String> {
    let mut all: Vec<String> = Vec::new();
    let mut is_open = false;
    for value in values {
        let is_text = matches!(value, Shown::Text(_));
        let mut lines = lines(value).into_iter();
        let flows = is_text || lines.len() == 1;
        let joins =
            is_open && (flows || matches!(value, Shown::Uncertain(_) | Shown::Reliability(_)));
        if let Some(last) = all.last_mut().filter(|_| joins) {
            last.push(' ');
            last.extend(lines.next());
        }
        all.extend(lines);
        is_open = flows;
    }
    all
}

pub fn lines(value: &Shown) -> Vec<String> {
    match value {
        Shown::Text(text) => text.split('\n').map(clean).collect(),
        Shown::Uncertain(summary) => spread(summary),
        Shown::Outcomes(outcomes) => {
            let row = |(label, chance): &(String, _)| vec![clean(label), probability(chance)];
            let rows: Vec<_> = outcomes.iter().map(row).collect();
            table(&[("outcome", Left), ("probability", Left)], &rows)
        }
        Shown::Table(cells) => grid(cells).lines(),
        Shown::Reliability(result) => analysis::lines(result),
        Shown::Record { model, fields }
            if model.is_empty()
                && fields
                    .iter()
                    .any(|(_, field)| matches!(field, Shown::Table(_))) =>
        {
            parts(fields)
        }
        _ => nested("", value, WIDTH),
    }
}

/// The parts of an analysis, each under its name.
pub fn parts(fields: &[(String, Shown)]) -> Vec<String> {
    let part = |(name, value): &(String, Shown)| {
        let (name, mut lines) = (clean(&name.replace('_', " ")), lines(value));
        match value {
            Shown::Table(_) => {
                return [vec![String::new(), format!("{name}:")], indent(lines)].concat();
            }
            Shown::Text(text) => {
                return fill(
                    "",
                    format!("{name}: {}", clean(text))
                        .split(' ')
                        .map(String::from),
                );
            }
            _ => lines
                .first_mut()
                .into_iter()
                .for_each(|first| first.insert_str(0, &format!("{name}: "))),
        }
        lines
    };
    fields.iter().flat_map(part).collect()
}

/// A value after `lead`, broken up if it is wider than `room`.
fn nested(lead: &str, value: &Shown, room: usize) -> Vec<String> {
    let line = format!("{lead}{}", inline(value));
    let inner_room = room.saturating_sub(2);
    let (opening, inner, closing) = match value {
        _ if width(&line) <= room => return vec![line],
        Shown::Record { model, fields } => {
            let field = |(name, value): &(String, _)| {
                nested(&format!("{} = ", clean(name)), value, inner_room)
            };
            (
                record_opening(model),
                fields.iter().flat_map(field).collect(),
                "}",
            )
        }
        Shown::List { items, omitted } => {
            ("[".to_owned(), list_items(items, *omitted, inner_room), "]")
        }
        _ => return vec![line],
    };
    [
        vec![format!("{lead}{opening}")],
        indent(inner),
        vec![closing.to_owned()],
    ]
    .concat()
}

fn list_items(items: &[Shown], omitted: usize, room: usize) -> Vec<String> {
    let is_compound = |item: &Shown| matches!(item, Shown::List { .. } | Shown::Record { .. });
    let mut lines = Vec::new();
    if items.iter().any(is_compound) {
        for item in items {
            lines.extend(nested("", item, room.saturating_sub(1)));
            lines
                .last_mut()
                .into_iter()
                .for_each(|last: &mut String| last.push(','));
        }
    } else {
        let filled = fill(
            &" ".repeat(WIDTH - room),
            items.iter().map(|item| inline(item) + ","),
        );
        lines.extend(filled.iter().map(|line| line.trim_start().to_owned()));
    }
    lines.extend(more(omitted));
    lines
}

fn more(omitted: usize) -> Option<String> {
    (omitted > 0).then(|| format!("… {} more", grouped(omitted as u64)))
}

fn record_opening(model: &str) -> String {
    format!("{} {{", clean(model)).trim_start().to_owned()
}

/// A value on one line, as it appears inside another.
pub fn inline(value: &Shown) -> String {
    match value {
        Shown::Quantity(quantity) => numbers::supported(quantity, &quantity.unit, FULL_DIGITS),
        Shown::Bound { limit, is_lower } => numbers::bound(limit, *is_lower),
        Shown::Text(text) => format!("\"{}\"", clean(text)),
        Shown::Truth(truth) => truth.to_string(),
        Shown::Description(text) => clean(text),
        Shown::Uncertain(summary) => format!("({})", moments(summary)),
        Shown::Event(chance) => format!("probability {}", probability(chance)),
        Shown::Outcomes(outcomes) => {
            let outcome = |(label, chance): &(String, _)| {
                format!("{}: {}", clean(label), Claim::pf(chance).alone())
            };
            format!(
                "({})",
                outcomes.iter().map(outcome).collect::<Vec<_>>().join(", ")
            )
        }
        Shown::List { items, omitted } => {
            let items: Vec<_> = items.iter().map(inline).chain(more(*omitted)).collect();
            format!("[{}]", items.join(", "))
        }
        Shown::Record { model, fields } if fields.is_empty() => record_opening(model) + "}",
        Shown::Record { model, fields } => {
            let field =
                |(name, value): &(String, _)| format!("{} = {}", clean(name), inline(value));
            format!(
                "{} {} }}",
                record_opening(model),
                fields.iter().map(field).collect::<Vec<_>>().join(", ")
            )
        }
        Shown::Table(table) => format!("a table of {}", counted(table.rows.len() as u64, "row")),
        Shown::Reliability(result) => {
            let beta = Claim::beta(&result.probability);
            let interval = beta
                .interval
                .as_ref()
                .map(|interval| format!(" ({interval})"));
            beta.of("beta") + &interval.unwrap_or_default()
        }
    }
}

fn probability(probability: &Probability) -> String {
    let number = Claim::pf(probability).alone();
    let remark = match (probability.accuracy, probability.cov) {
        (Accuracy::Exact, _) => "exact".to_owned(),
        (Accuracy::Sampled, Some(cov)) => sampling_error(cov),
        (Accuracy::Sampled, None) => "sampled".to_owned(),
        (Accuracy::Approximate, _) => "an approximation".to_owned(),
        (Accuracy::AtMost | Accuracy::AtLeast, _) => "a bound at 95 % confidence".to_owned(),
    };
    format!("{number} ({remark})")
}

pub fn grid(cells: &ShownTable) -> TextTable {
    let headings: Vec<_> = cells.columns.iter().map(|heading| clean(heading)).collect();
    let is_numeric = |column: usize| {
        cells
            .rows
            .iter()
            .all(|row| matches!(row.get(column), Some(Shown::Quantity(_))))
    };
    let columns: Vec<_> = (headings.iter().enumerate())
        .map(|(column, heading)| {
            (
                heading.as_str(),
                if is_numeric(column) { Right } else { Left },
            )
        })
        .collect();
    let cell = |value: &Shown| match value {
        Shown::Text(text) => clean(text),
        other => inline(other),
    };
    let rows: Vec<_> = cells
        .rows
        .iter()
        .map(|row| row.iter().map(cell).collect())
        .collect();
    TextTable::new(&columns, &rows)
}

/// A number of a summary, to the digits that the error of its mean supports.
fn statistic(summary: &Summary, (value, own_error): (f64, f64), unit: &Unit) -> String {
    // Digits far finer than the spread say nothing, and numerical integration does not give them.
    let error = (2.0 * summary.mean_error).max(summary.sd / 200.0);
    to_error(summary, (value, own_error), unit, error)
}

/// `error` limits the decimals, and the value's `own_error` the digits before the point too.
fn to_error(summary: &Summary, (value, own_error): (f64, f64), unit: &Unit, error: f64) -> String {
    if numbers::in_unit(own_error, &unit.difference()) >= 2.5 {
        let estimate = Quantity {
            least_error: own_error,
            ..Quantity::new(value, unit.clone())
        };
        return numbers::supported(&estimate, unit, FULL_DIGITS);
    }
    let error = numbers::in_unit(error, &summary.unit.difference());
    let digits = supported_digits(numbers::in_unit(value, unit), error).min(FULL_DIGITS);
    numbers::quantity(value, unit, digits)
}

fn moments(summary: &Summary) -> String {
    let mean = statistic(summary, (summary.mean, summary.mean_error), &summary.unit);
    let sd = statistic(
        summary,
        (summary.sd, summary.sd_error),
        &summary.unit.difference(),
    );
    format!("mean {mean}, sd {sd}")
}

/// The moments, the fractiles and what they rest on.
pub fn summary_lines(summary: &Summary) -> Vec<String> {
    let mut lines = vec![moments(summary)];
    // A rare extreme can make the sd far wider than all that the fractiles span.
    let ends = summary.fractiles.first().zip(summary.fractiles.last());
    let span = ends.map_or(0.0, |(low, high)| high.value - low.value);
    let spread = if span > 0.0 {
        span.min(summary.sd)
    } else {
        summary.sd
    };
    let fractiles = summary.fractiles.iter().map(|fractile| {
        let level = format_number(100.0 * fractile.probability, FULL_DIGITS);
        let error = (2.0 * fractile.error).max(spread / 200.0);
        format!(
            "{level} %: {},",
            to_error(
                summary,
                (fractile.value, fractile.error),
                &summary.unit,
                error
            )
        )
    });
    if !summary.fractiles.is_empty() {
        lines.extend(fill("  fractiles ", fractiles));
        lines.last_mut().and_then(String::pop);
    }
    if summary
        .fractiles
        .iter()
        .any(|fractile| fractile.error > 0.0)
    {
        let unit = summary.unit.difference();
        let errors = summary
            .fractiles
            .iter()
            .map(|fractile| numbers::quantity(fractile.error, &unit, 2));
        let errors = errors.collect::<Vec<_>>().join(", ");
        lines.push(paint(
            FAINT,
            format!("  (standard errors of the fractiles {errors})"),
        ));
    }
    let mut basis = clean(&summary.method);
    if summary.samples > 0 {
        let error = numbers::quantity(summary.mean_error, &summary.unit.difference(), 2);
        basis += &format!(
            ", {}, standard error of the mean {error}",
            counted(summary.samples, "sample")
        );
    }
    lines.push(paint(FAINT, format!("  ({basis})")));
    if summary.are_shares_skipped {
        lines.push("  The variables are too many for shares of the variance.".into());
    }
    if summary.undefined_share > 0.0 {
        let share = percent(summary.undefined_share);
        lines.push(format!(
            "  A model is undefined in {share} of the samples, which these figures leave out."
        ));
    }
    lines
}

pub fn breakdown(summary: &Summary) -> [TextTable; 2] {
    [
        system::variance_shares(summary),
        system::outcome_shares(summary),
    ]
}

fn spread(summary: &Summary) -> Vec<String> {
    let mut lines = summary_lines(summary);
    for section in breakdown(summary)
        .iter()
        .filter(|section| !section.rows.is_empty())
    {
        lines.push(String::new());
        lines.extend(indent(section.lines()));
    }
    lines
}
