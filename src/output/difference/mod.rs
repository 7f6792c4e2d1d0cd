//! What changed between two runs, from their JSON.

mod inputs;
mod movement;
mod quantities;
mod results;
mod words;

use std::collections::HashMap;

use indexmap::IndexMap;

use super::layout::Align::{Left, Right};
use super::layout::{indent, shorten, table};
use super::style::{BAD, GOOD, STRONG, clean, paint};
use crate::results::schema::JsonRun;

const ABSENT: &str = "(absent)";
/// For the parts of one definition or result.
const MAX_ROWS: usize = 30;
const MAX_NAME_WIDTH: usize = 50;

pub struct Difference {
    pub text: String,
    /// A check fails that passed before, or that is new.
    pub has_new_failure: bool,
}

/// The old and the new.
type Both<T> = [T; 2];
type ByName<T> = IndexMap<String, T>;
type Rows = Vec<Vec<String>>;

/// The entries of both, in order, each with its old and its new value.
fn paired<T>([old, new]: &Both<ByName<T>>) -> impl Iterator<Item = (&str, Both<Option<&T>>)> {
    let gone = old.keys().filter(|name| !new.contains_key(*name));
    new.keys()
        .chain(gone)
        .map(|name| (&**name, [old.get(name), new.get(name)]))
}

/// The entries of a list that have a name. Equal names are told apart by their order.
fn listed_by<T>(list: &[T], name_of: fn(&T) -> Option<&str>) -> ByName<&T> {
    let mut entries = ByName::new();
    let mut counts = HashMap::<&str, usize>::new();
    for entry in list {
        let Some(name) = name_of(entry) else {
            continue;
        };
        let count = counts.entry(name).or_default();
        *count += 1;
        let name = match count {
            1 => name.to_owned(),
            _ => format!("{name} ({count})"),
        };
        entries.insert(name, entry);
    }
    entries
}

fn row(name: &str, cells: impl IntoIterator<Item = String>) -> Vec<String> {
    let name = shorten(&clean(name), MAX_NAME_WIDTH);
    std::iter::once(name).chain(cells).collect()
}

fn at_most(mut rows: Rows) -> Rows {
    let omitted = rows.len().saturating_sub(MAX_ROWS);
    rows.truncate(MAX_ROWS);
    rows.extend((omitted > 0).then(|| vec![format!("  and {omitted} more")]));
    rows
}

/// The checks that flipped, came or went, or now ask something else.
fn checks(runs: Both<&JsonRun>) -> (Rows, bool) {
    let checks = runs.map(|run| listed_by(&run.checks, |check| Some(&check.label)));
    let (mut rows, mut has_new_failure) = (Vec::new(), false);
    for (label, sides) in paired(&checks) {
        let passed = sides.map(|side| side.map(|check| check.passed));
        has_new_failure |= passed[1] == Some(false) && passed[0] != Some(false);
        let edits = match sides.map(|side| side?.source.as_deref()) {
            [Some(old), Some(new)] => words::edits([old, new]),
            _ => Vec::new(),
        };
        let mut edits = edits
            .into_iter()
            .map(|edit| format!("`{}` became `{}`", edit.excerpts[0], edit.excerpts[1]));
        let reworded = edits.next();
        if passed[0] != passed[1] || reworded.is_some() {
            let states = passed.map(|passed| match passed {
                Some(true) => paint(GOOD, "passed"),
                Some(false) => paint(BAD, "FAILED"),
                None => ABSENT.into(),
            });
            rows.push(row(label, states.into_iter().chain(reworded)));
            rows.extend(at_most(
                edits
                    .map(|edit| row("", [String::new(), String::new(), edit]))
                    .collect(),
            ));
        }
    }
    (rows, has_new_failure)
}

pub fn between(old: &JsonRun, new: &JsonRun) -> Difference {
    let runs = [old, new];
    let mut lines = Vec::new();
    let mut section = |heading: &str, subject: &str, more: &[_], rows: Rows, empty: &str| {
        let columns = [&[(subject, Left), ("old", Left), ("new", Left)], more].concat();
        lines.push(paint(STRONG, heading));
        lines.extend(indent(match rows.is_empty() {
            true => vec![empty.into()],
            false => table(&columns, &rows),
        }));
        lines.push(String::new());
    };
    let (values, definitions) = inputs::changes(runs);
    if !values.is_empty() || definitions.is_empty() {
        section("Inputs", "input", &[], values, "No named input changed.");
    }
    if !definitions.is_empty() {
        section("Definitions", "name", &[], definitions, "");
    }
    let movement = [("change", Right), ("", Left)];
    section(
        "Analyses",
        "analysis",
        &movement,
        results::changes(runs),
        "There are none.",
    );
    let (checks, has_new_failure) = checks(runs);
    section(
        "Checks",
        "check",
        &[("", Left)],
        checks,
        "No check flipped.",
    );
    Difference {
        text: lines.join("\n"),
        has_new_failure,
    }
}
