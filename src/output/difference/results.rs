//! Pairs the results of two runs, and their parts.

use super::movement::{KeyNumber, movement};
use super::quantities::is_same_quantity;
use super::{ABSENT, Both, ByName, Rows, at_most, listed_by, paired, row};
use crate::output::layout::shorten;
use crate::output::style::{STRONG, clean, paint};
use crate::results::schema::{JsonRun, JsonValue};

/// Parts that describe the sampling, and not the building.
const UNLISTED: [&str; 2] = [".cov", ".evaluations"];
const MAX_TEXT_WIDTH: usize = 40;

pub fn changes(runs: Both<&JsonRun>) -> Rows {
    // An early stored run holds only its analyses.
    let results = match runs.iter().all(|run| run.results.is_some()) {
        true => runs.map(results),
        false => runs.map(analyses),
    };
    let mut rows = Vec::new();
    for (name, sides) in paired(&results) {
        let sides = sides.map(Option::<&_>::copied);
        rows.push(compared(name, sides));
        if let [Some(old), Some(new)] = sides {
            let mut parts = Vec::new();
            changed_parts("", [old, new], &mut parts);
            rows.extend(at_most(parts));
        }
    }
    rows
}

fn analyses(run: &JsonRun) -> ByName<&JsonValue> {
    let entries = run.analyses.iter();
    entries
        .map(|(name, analysis)| (name.clone(), &analysis.value))
        .collect()
}

/// The analyses, and whatever else is named, printed or checked and rests on one.
fn results(run: &JsonRun) -> ByName<&JsonValue> {
    let mut results = analyses(run);
    for (name, named) in run.results.iter().flatten() {
        results.insert(name.clone(), &named.value);
    }
    for (source, print) in listed_by(&run.printed, |print| print.source.as_deref()) {
        let printed_name = source.strip_prefix("print ");
        if printed_name.is_some_and(|name| results.contains_key(name)) {
            continue;
        }
        let is_text = |value: &JsonValue| matches!(value, JsonValue::Text { .. });
        let values: Vec<&JsonValue> = print.values.iter().filter(|each| !is_text(each)).collect();
        for (index, value) in values.iter().enumerate() {
            if !print.statement.estimates.is_empty() || matches!(value, JsonValue::Uncertain(_)) {
                let name = match values.len() {
                    1 => source.clone(),
                    _ => format!("{}: {source}", index + 1),
                };
                results.insert(name, value);
            }
        }
    }
    for (label, check) in listed_by(&run.checks, |check| Some(&check.label)) {
        if let Some(comparison) = &check.comparison
            && !check.statement.estimates.is_empty()
        {
            results.insert(format!("check {label}"), &comparison.left);
        }
    }
    results
}

/// The fields, items or cells of a value, each under what follows its owner's name.
fn parts(value: &JsonValue) -> ByName<&JsonValue> {
    let mut parts = ByName::new();
    match value {
        JsonValue::Record { fields, .. } => {
            for (name, field) in fields {
                parts.insert(format!(".{name}"), field);
            }
        }
        JsonValue::List { items, .. } => {
            for (index, item) in items.iter().enumerate() {
                parts.insert(format!("[{index}]"), item);
            }
        }
        JsonValue::Table { columns, rows } => {
            for (index, cells) in rows.iter().enumerate() {
                for (column, cell) in columns.iter().zip(cells) {
                    parts.insert(format!("[{index}].{column}"), cell);
                }
            }
        }
        _ => {}
    }
    parts
}

/// Equality apart from standard errors, which an earlier version did not store.
fn is_same(sides: Both<Option<&&JsonValue>>) -> bool {
    use JsonValue::{List, Quantity, Record, Table};
    let [Some(&old), Some(&new)] = sides else {
        return false;
    };
    match (old, new) {
        (Quantity(old), Quantity(new)) => {
            let is_equal = match old.value.get().zip(new.value.get()) {
                Some((first, second)) => is_same_quantity((first, &old.unit), (second, &new.unit)),
                None => (old.value, &old.unit) == (new.value, &new.unit),
            };
            is_equal && old.bound == new.bound
        }
        (
            List { omitted: first, .. },
            List {
                omitted: second, ..
            },
        ) => first == second && has_same_parts([old, new]),
        (Record { model: first, .. }, Record { model: second, .. }) => {
            first == second && has_same_parts([old, new])
        }
        (
            Table { columns: first, .. },
            Table {
                columns: second, ..
            },
        ) => first == second && has_same_parts([old, new]),
        _ => old == new,
    }
}

fn has_same_parts(values: Both<&JsonValue>) -> bool {
    paired(&values.map(parts)).all(|(_, sides)| is_same(sides))
}

fn changed_parts(path: &str, values: Both<&JsonValue>, rows: &mut Rows) {
    for (name, sides) in paired(&values.map(parts)).filter(|(_, sides)| !is_same(*sides)) {
        let path = format!("{path}{name}");
        match sides.map(Option::<&_>::copied) {
            _ if UNLISTED.iter().any(|end| name.ends_with(end)) => {}
            [Some(old), Some(new)] if !parts(new).is_empty() => {
                changed_parts(&path, [old, new], rows)
            }
            sides => rows.push(compared(&format!("  {path}"), sides)),
        }
    }
}

fn compared(name: &str, sides: Both<Option<&JsonValue>>) -> Vec<String> {
    let texts = sides.map(|side| match side {
        None => ABSENT.into(),
        Some(JsonValue::Text { value } | JsonValue::Description { value }) => {
            shorten(&clean(value), MAX_TEXT_WIDTH)
        }
        Some(JsonValue::Boolean { value }) => value.to_string(),
        Some(value) => KeyNumber::of(value).map_or_else(String::new, |number| number.text),
    });
    let movement = match sides {
        [Some(old), Some(new)] => match KeyNumber::of(old).zip(KeyNumber::of(new)) {
            Some((old, new)) => movement(&old, &new),
            None if has_same_parts([old, new]) && texts[0] == texts[1] => {
                [String::new(), "unchanged".into()]
            }
            None => [String::new(), paint(STRONG, "changed")],
        },
        _ => Default::default(),
    };
    row(name, texts.into_iter().chain(movement))
}
