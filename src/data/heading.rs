//! What one cell of a header says: a name, a unit, or both.

use super::read_unit;
use crate::units::{Dimension, Unit};

const TIME_WORDS: [&str; 4] = ["time", "zeit", "tijd", "temps"];

/// How surely a cell on its own is a unit rather than a name.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Likeness {
    Name,
    /// `T` and `M` are units only in the wrong case.
    Remote,
    /// `N`, `L` and `Year` are units, and common names too.
    Possible,
    Sure,
}

pub fn likeness(text: &str) -> Likeness {
    if read_unit(text).is_none() {
        return Likeness::Name;
    }
    let is_exact = Unit::named(text).is_some();
    match text.as_bytes() {
        [b's' | b'm' | b'C' | b'K'] => Likeness::Sure,
        [b'F'] => Likeness::Possible,
        [letter] if letter.is_ascii_alphabetic() && is_exact => Likeness::Possible,
        [letter] if letter.is_ascii_alphabetic() => Likeness::Remote,
        [b'A'..=b'Z', b'0'..=b'9'] => Likeness::Remote,
        [b'A'..=b'Z', rest @ ..] if !is_exact && rest.iter().all(u8::is_ascii_lowercase) => {
            Likeness::Possible
        }
        _ => Likeness::Sure,
    }
}

/// `time [min]` and `Zeit (min)` have a name and a last bracket, which may hold a unit.
pub fn split_heading(heading: &str) -> (&str, Option<&str>) {
    let inner = |open: char, close: char| {
        let (rest, mut depth) = (heading.strip_suffix(close)?, 1);
        let start = rest.rfind(|sign| {
            depth += i32::from(sign == close) - i32::from(sign == open);
            depth == 0
        })?;
        Some((rest[..start].trim(), Some(&rest[start + 1..])))
    };
    inner('[', ']')
        .or_else(|| inner('(', ')'))
        .unwrap_or((heading, None))
}

pub fn names_a_unit(heading: &str) -> bool {
    matches!(split_heading(heading), (name, Some(unit)) if !name.is_empty() && read_unit(unit).is_some())
}

/// The unit in `time / s`, `Zeit in min`, `gas °C` or `time_s`. The `C` in `beam C` may be a name.
pub fn trailing_unit(heading: &str) -> Option<Unit> {
    let after = |mark: &str, is_clear: bool| {
        let unit = heading.split_once(mark).filter(|_| is_clear);
        let (_, unit) = unit.or(heading.rsplit_once(mark))?;
        let unit = unit.trim();
        let is_sure = likeness(unit) == Likeness::Sure
            && (is_clear || is_time(heading) || unit.starts_with('°') || unit.starts_with("kW"));
        read_unit(unit).filter(|_| is_sure)
    };
    after(" in ", true)
        .or_else(|| after(" / ", true))
        .or_else(|| after(" ", false))
        .or_else(|| after("_", false))
        .or_else(|| after("/", false))
}

pub fn is_time_unit(text: &str) -> bool {
    read_unit(text).is_some_and(|unit| unit.dimension() == Dimension::TIME)
}

/// Whether a heading is that of a log's column of times.
pub fn is_time(heading: &str) -> bool {
    let lower = heading.to_lowercase();
    let mut words = lower.split(|sign: char| !sign.is_alphabetic());
    words.any(|word| TIME_WORDS.contains(&word))
        || split_heading(heading).1.is_some_and(is_time_unit)
}

/// The name as a script can write it: `Fire load` is `Fire_load`.
pub fn identifier(name: &str) -> String {
    let name: String = unicode_normalization::UnicodeNormalization::nfc(name).collect();
    let words: Vec<&str> = name
        .split(|sign: char| !sign.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    words.join("_")
}
