//! Where two pieces of a script differ, word by word.

use std::ops::Range;

use similar::algorithms::{Capture, Compact, Replace, myers};
use similar::{DiffOp, DiffTag, group_diff_ops};

use super::Both;
use crate::output::layout::shorten;
use crate::output::style::clean;

/// The words that an excerpt keeps on each side of a change.
const CONTEXT: usize = 3;
const MAX_WIDTH: usize = 60;
/// If more words than this lie between the first and the last change, they count as one change.
const MAX_COMPARED_WORDS: usize = 20_000;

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

/// The steps that turn the old words into the new ones.
fn operations(old: &[&str], new: &[&str]) -> Vec<DiffOp> {
    let is_equal = |(old, new): &(&&str, &&str)| old == new;
    let head = old.iter().zip(new).take_while(is_equal).count();
    let from_the_end = old[head..].iter().rev().zip(new[head..].iter().rev());
    let tail = from_the_end.take_while(is_equal).count();
    let (old_len, new_len) = (old.len() - head - tail, new.len() - head - tail);
    if old_len.min(new_len) == 0 || old_len.max(new_len) <= MAX_COMPARED_WORDS {
        // `capture_diff` would do the same, but compiles all six of the crate's algorithms.
        let mut steps = Compact::new(Replace::new(Capture::new()), old, new);
        let Ok(()) = myers::diff(&mut steps, old, 0..old.len(), new, 0..new.len());
        return steps.into_inner().into_inner().into_ops();
    }
    let equal = |old_index, new_index, len| DiffOp::Equal {
        old_index,
        new_index,
        len,
    };
    let replace = DiffOp::Replace {
        old_index: head,
        old_len,
        new_index: head,
        new_len,
    };
    vec![
        equal(0, 0, head),
        replace,
        equal(head + old_len, head + new_len, tail),
    ]
}

pub fn edits(texts: Both<&str>) -> Vec<Edit> {
    let places = texts.map(words);
    let [old, new] = [0, 1].map(|side| {
        places[side]
            .iter()
            .map(|word| &texts[side][word.clone()])
            .collect::<Vec<_>>()
    });
    let operations = operations(&old, &new);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changes_that_lie_too_far_apart_count_as_one() {
        let changes = |between: usize| {
            let text = |end: &str| format!("[{end} {}{end}]", "0 ".repeat(between));
            edits([&text("1"), &text("2")])
        };
        let near = changes(MAX_COMPARED_WORDS - 2);
        assert_eq!(near.len(), 2);
        assert_eq!(near[1].excerpts, ["…0 0 0 1]", "…0 0 0 2]"]);
        let far = changes(MAX_COMPARED_WORDS);
        assert_eq!(far.len(), 1);
        assert!(far[0].changed[1].starts_with("2 0") && far[0].changed[1].ends_with("0 2"));
    }
}
