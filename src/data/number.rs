//! Numbers with a decimal point or a decimal comma.

use super::{Cell, Fault};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DecimalMark {
    Point,
    Comma,
}

const SAY_WHICH: &str =
    "say which mark is the decimal one, with `decimal: \",\"` or `decimal: \".\"`";

/// What loggers, programs and people write in place of a value, besides dashes.
const MISSING: [&str; 12] = [
    "nan", "-nan", "na", "n/a", "n.a.", "#n/a", "#nv", "#n/b", "null", "k.a.", "n.v.t.", "<na>",
];

impl DecimalMark {
    fn signs(self) -> (char, char) {
        match self {
            DecimalMark::Point => ('.', ','),
            DecimalMark::Comma => (',', '.'),
        }
    }

    /// Parses a finite number with this decimal mark. It may have thousands separators.
    pub fn read(self, text: &str) -> Option<f64> {
        let (decimal, grouping) = self.signs();
        let text = text.replace(['−', '–'], "-").replace(['d', 'D', 'E'], "e");
        let digits = text.strip_prefix(['-', '+']).unwrap_or(&text);
        let (whole, rest) = digits.split_at(digits.find([decimal, 'e']).unwrap_or(digits.len()));
        let groups: Vec<&str> = whole
            .split([grouping, ' ', '\u{a0}', '\u{202f}', '\'', '’'])
            .collect();
        let is_grouped = (1..=3).contains(&groups[0].len())
            && !whole.starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        if groups.len() > 1 && (!is_grouped || rest.contains('e'))
            || !groups.concat().bytes().all(|byte| byte.is_ascii_digit())
        {
            return None;
        }
        let mut rest = rest.replace(decimal, ".");
        // Fortran drops the letter before an exponent of three digits.
        if let Some(sign) = rest
            .find(['-', '+'])
            .filter(|&sign| !rest.contains('e') && rest.len() == sign + 4)
        {
            rest.insert(sign, 'e');
        }
        let size: f64 = (groups.concat() + &rest).parse().ok()?;
        size.is_finite()
            .then_some(if text.starts_with('-') { -size } else { size })
    }
}

/// The number before a per cent sign, if there is one.
pub fn per_cent(text: &str) -> Option<&str> {
    text.strip_suffix('%').map(str::trim_end)
}

/// Whether a cell is empty, holds only dashes, or says that it has no value.
pub fn is_missing(text: &str) -> bool {
    text.chars().all(|sign| matches!(sign, '-' | '–' | '—')) || says_missing(text)
}

pub fn says_missing(text: &str) -> bool {
    MISSING.iter().any(|mark| mark.eq_ignore_ascii_case(text))
}

pub fn is_number(text: &str) -> bool {
    let text = per_cent(text).unwrap_or(text);
    DecimalMark::Point
        .read(text)
        .or(DecimalMark::Comma.read(text))
        .is_some()
}

/// The decimal mark that the cells show. `1.234` and `1,234` show none; they count as decimals only
/// if the separator implies it, and never as thousands unless another number has such a mark too.
pub fn decimal_mark<'a>(
    cells: impl Iterator<Item = &'a Cell>,
    separator: u8,
) -> Result<DecimalMark, Fault> {
    let (mut shown, mut doubtful, mut has_groups) = (None, Vec::new(), false);
    for cell in cells.filter(|cell| cell.text.contains(['.', ','])) {
        let text = per_cent(&cell.text).unwrap_or(&cell.text);
        let mark = match (DecimalMark::Point.read(text), DecimalMark::Comma.read(text)) {
            (Some(_), None) => DecimalMark::Point,
            (None, Some(_)) => DecimalMark::Comma,
            (Some(_), Some(_)) => {
                doubtful.push(cell);
                continue;
            }
            (None, None) => continue,
        };
        has_groups |= cell.text.contains(mark.signs().1);
        if *shown.get_or_insert(mark) != mark {
            return Err(cell.fault(
                format!(
                    "{} has another decimal mark than the numbers before it",
                    cell.quoted()
                ),
                "write all numbers with a point, or all with a comma",
            ));
        }
    }
    let mark = shown.unwrap_or(if separator == b';' {
        DecimalMark::Comma
    } else {
        DecimalMark::Point
    });
    // Spreadsheets of every language write tabs.
    let is_unknown = shown.is_none() && separator == b'\t';
    match doubtful
        .iter()
        .find(|cell| is_unknown || !has_groups && cell.text.contains(mark.signs().1))
    {
        Some(cell) => Err(cell.fault(
            format!(
                "the mark in {} could set off decimals or thousands",
                cell.quoted()
            ),
            SAY_WHICH,
        )),
        None => Ok(mark),
    }
}
