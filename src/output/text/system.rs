//! The tables that break a result down: by time, component, cut set, variable and outcome.

use super::analysis::{MAX_NAME_LENGTH, bar};
use crate::output::layout::Align::{Left, Right};
use crate::output::layout::{TextTable, shorten_names};
use crate::output::numbers::{self, Claim, decimals, percent};
use crate::output::style::clean;
use crate::results::{Component, CutSets, OverTime, RankedPart, Summary};
use crate::units::{Dimension, Unit, format_number};

const MAX_ROWS: usize = 15;
const MAX_RANKED: usize = 6;

fn with_remainder(mut grid: TextTable, count: usize) -> TextTable {
    grid.footer
        .extend((count > MAX_ROWS).then(|| format!("and {} more", count - MAX_ROWS)));
    grid.with_short_names(MAX_NAME_LENGTH)
}

pub fn over_time(history: &OverTime) -> TextTable {
    let time = |seconds: f64| numbers::quantity(seconds, &Unit::for_dimension(Dimension::TIME), 3);
    let row = |(at, probability): &(f64, _)| {
        let beta = Claim::beta(probability);
        vec![
            time(*at),
            beta.alone(),
            beta.interval.clone().unwrap_or_default(),
            Claim::pf(probability).alone(),
        ]
    };
    let columns = [
        ("within", Right),
        ("beta", Right),
        ("95 % interval", Left),
        ("pf", Right),
    ];
    let mut grid = TextTable::new(&columns, &history.steps.iter().map(row).collect::<Vec<_>>());
    grid.footer
        .extend(history.target.map(|(target, at)| match at.is_finite() {
            true => format!(
                "beta falls below {} at {}",
                format_number(target, 6),
                time(at)
            ),
            false => format!("beta stays at or above {}", format_number(target, 6)),
        }));
    let fractile = |(share, at): &(f64, f64)| format!("{} by {}", percent(*share), time(*at));
    let fractiles: Vec<_> = history.failure_times.iter().map(fractile).collect();
    grid.footer.extend(
        (!fractiles.is_empty()).then(|| format!("of the failures, {}", fractiles.join(", "))),
    );
    grid
}

pub fn components(all: &[Component]) -> TextTable {
    if all.len() < 2 {
        return TextTable::default();
    }
    let row = |component: &Component| {
        vec![
            clean(&component.name),
            Claim::pf(&component.probability).alone(),
            percent(component.in_failures),
            percent(component.criticality.max(0.0)),
            decimals(component.sensitivity, 2),
        ]
    };
    let columns = [
        ("component", Left),
        ("probability", Right),
        ("in failures", Right),
        ("decides", Right),
        ("sensitivity", Right),
    ];
    with_remainder(
        TextTable::new(
            &columns,
            &all.iter().take(MAX_ROWS).map(row).collect::<Vec<_>>(),
        ),
        all.len(),
    )
}

/// The parts of a system with the largest shares of its failures.
pub fn ranked(heading: &str, parts: &[RankedPart]) -> TextTable {
    let (listed, others) = parts.split_at(parts.len().min(MAX_RANKED));
    let names = shorten_names(listed.iter().map(|part| &*part.names[0]), MAX_NAME_LENGTH);
    let row = |(part, name): (&RankedPart, String)| {
        let alike = match part.names.len() {
            1 => String::new(),
            count => format!(" and {} alike", count - 1),
        };
        let share = if part.share > 0.0 {
            percent(part.share)
        } else {
            "none seen".into()
        };
        vec![name + &alike, share, bar(part.share)]
    };
    let columns = [(heading, Left), ("share of failures", Right), ("", Left)];
    let mut grid = TextTable::new(
        &columns,
        &listed.iter().zip(names).map(row).collect::<Vec<_>>(),
    );
    if !others.is_empty() {
        let count: usize = others.iter().map(|part| part.names.len()).sum();
        let share = percent(others.iter().map(|part| part.share).sum());
        grid.footer
            .push(format!("and {count} more, with {share} together"));
    }
    grid
}

pub fn cut_sets(sets: &CutSets) -> TextTable {
    let heading = match sets.likeliest.len() as f64 == sets.count {
        true => "minimal cut set".to_owned(),
        false => format!(
            "likeliest of {} minimal cut sets",
            format_number(sets.count, 4)
        ),
    };
    let rows = sets.likeliest.iter().map(|set| {
        vec![
            clean(&set.events.join(", ")),
            numbers::chance(set.probability, 3),
        ]
    });
    TextTable::new(
        &[(&heading, Left), ("probability", Right)],
        &rows.collect::<Vec<_>>(),
    )
    .with_short_names(80)
}

pub fn variance_shares(summary: &Summary) -> TextTable {
    let shares = &summary.variance_shares;
    if shares.len() < 2 {
        return TextTable::default();
    }
    let rows = shares
        .iter()
        .take(MAX_ROWS)
        .map(|(variable, share)| vec![clean(variable), percent(*share), bar(*share)]);
    let columns = [("variable", Left), ("share of variance", Right), ("", Left)];
    with_remainder(
        TextTable::new(&columns, &rows.collect::<Vec<_>>()),
        shares.len(),
    )
}

pub fn outcome_shares(summary: &Summary) -> TextTable {
    if summary.outcomes.is_empty() {
        return TextTable::default();
    }
    let rows = summary.outcomes.iter().map(|outcome| {
        let mean = outcome.mean.as_ref();
        vec![
            clean(&outcome.label),
            Claim::pf(&outcome.probability).alone(),
            mean.map_or("not reached".into(), |mean| {
                numbers::quantity(mean.value, &mean.unit, 3)
            }),
            outcome.share.map(percent).unwrap_or_default(),
        ]
    });
    let columns = [
        ("outcome", Left),
        ("probability", Right),
        ("mean if reached", Right),
        ("share of mean", Right),
    ];
    TextTable::new(&columns, &rows.collect::<Vec<_>>()).with_short_names(MAX_NAME_LENGTH)
}
