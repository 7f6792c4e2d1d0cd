//! What changed between two runs, from their JSON.

mod inputs;
mod results;
mod words;

use serde_json::{Map, Value};

use super::layout::Align::{Left, Right};
use super::layout::{indent, shorten, table};
use super::style::{BAD, GOOD, STRONG, clean, paint};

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
type Rows = Vec<Vec<String>>;

/// The entries of both, in order, each with its old and its new value.
fn paired(
    [old, new]: &Both<Map<String, Value>>,
) -> impl Iterator<Item = (&str, Both<Option<&Value>>)> {
    let gone = old.keys().filter(|name| !new.contains_key(*name));
    new.keys()
        .chain(gone)
        .map(|name| (&**name, [old.get(name), new.get(name)]))
}

fn part(run: &Value, key: &str) -> Map<String, Value> {
    run[key].as_object().cloned().unwrap_or_default()
}

/// The entries of a list by one of their keys. Equal ones are told apart by their order.
fn listed_by(list: &Value, key: &str) -> Map<String, Value> {
    let mut entries = Map::new();
    let mut counts = std::collections::HashMap::<&str, usize>::new();
    for entry in list.as_array().into_iter().flatten() {
        let Some(name) = entry[key].as_str() else {
            continue;
        };
        let count = counts
            .entry(name)
            .and_modify(|count| *count += 1)
            .or_insert(1);
        let name = match count {
            1 => name.to_owned(),
            _ => format!("{name} ({count})"),
        };
        entries.insert(name, entry.clone());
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

/// Those that flipped, came or went, or now ask something else.
fn checks(runs: Both<&Value>) -> (Rows, bool) {
    let checks = runs.map(|run| listed_by(&run["checks"], "label"));
    let (mut rows, mut has_new_failure) = (Vec::new(), false);
    for (label, sides) in paired(&checks) {
        let passed = sides.map(|side| side.map(|check| check["passed"] == true));
        has_new_failure |= passed[1] == Some(false) && passed[0] != Some(false);
        let edits = match sides.map(|side| side?["source"].as_str()) {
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

pub fn between(old: &Value, new: &Value) -> Difference {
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
