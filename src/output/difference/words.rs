//! Where two pieces of a script differ, word by word.

use std::ops::Range;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffOp, DiffTag, capture_diff_slices_deadline, group_diff_ops};

use super::Both;
use crate::output::layout::shorten;
use crate::output::style::clean;

/// The words that an excerpt keeps on each side of a change.
const CONTEXT: usize = 3;
const MAX_WIDTH: usize = 60;
/// After this, what is left counts as one change.
const PATIENCE: Duration = Duration::from_secs(1);

/// One place at which the texts differ.
pub struct Edit {
    pub changed: Both<String>,
    /// The same with the words around it, ready to be shown.
    pub excerpts: Both<String>,
}

/// Names, numbers and single signs. Spaces matter only in a unit, which therefore is one word.
fn words(text: &str) -> Vec<Range<usize>> {
    let (mut words, mut start) = (Vec::<Range<usize>>::new(), 0);
    let is_in_name = |character: char| character.is_alphanumeric() || "._°".contains(character);
    while let Some(first) = text[start..].chars().next() {
        let follows_number = words
            .last()
            .is_some_and(|last| text[last.clone()].starts_with(|each: char| each.is_ascii_digit()));
        let goes_on =
            |character: char| is_in_name(character) || follows_number && "/*^".contains(character);
        let length = match is_in_name(first) {
            true => text[start..]
                .find(|each| !goes_on(each))
                .unwrap_or(text.len() - start),
            false => first.len_utf8(),
        };
        words.extend((!first.is_whitespace()).then_some(start..start + length));
        start += length;
    }
    words
}

pub fn edits(texts: Both<&str>) -> Vec<Edit> {
    let places = texts.map(words);
    let [old, new] = [0, 1].map(|side| {
        places[side]
            .iter()
            .map(|word| &texts[side][word.clone()])
            .collect::<Vec<_>>()
    });
    let operations = capture_diff_slices_deadline(
        Algorithm::Myers,
        &old,
        &new,
        Some(Instant::now() + PATIENCE),
    );
    // The text of some operations on one side, and whether it has more before and after.
    let stretch = |side: usize, operations: &[&DiffOp]| {
        let range =
            |operation: &&DiffOp| [operation.old_range(), operation.new_range()][side].clone();
        let ends = operations
            .first()
            .map(range)
            .zip(operations.last().map(range));
        let (first, last) = ends.map_or((0, 0), |(first, last)| (first.start, last.end));
        let words = &places[side][first..last];
        let text = words
            .first()
            .zip(words.last())
            .map_or("", |(first, last)| &texts[side][first.start..last.end]);
        (first > 0, text, last < places[side].len())
    };
    let edit = |group: Vec<DiffOp>| {
        let all: Vec<&DiffOp> = group.iter().collect();
        let changes: Vec<&DiffOp> = group
            .iter()
            .filter(|each| each.tag() != DiffTag::Equal)
            .collect();
        let dots = |is_cut: bool| if is_cut { "…" } else { "" };
        Edit {
            changed: [0, 1].map(|side| stretch(side, &changes).1.into()),
            excerpts: [0, 1].map(|side| {
                let (before, text, after) = stretch(side, &all);
                format!("{}{}{}", dots(before), brief(text), dots(after))
            }),
        }
    };
    group_diff_ops(operations, CONTEXT)
        .into_iter()
        .map(edit)
        .collect()
}

/// A text that is too long says so, since its end may hold a change.
pub fn brief(text: &str) -> String {
    let (text, short) = (clean(text), shorten(&clean(text), MAX_WIDTH));
    if short == text {
        text
    } else {
        format!("{short} (cut)")
    }
}
