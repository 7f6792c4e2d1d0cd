//! Columns that are set apart by spaces.

use std::ops::Range;

use super::number::{is_missing, is_number};
use super::sheet::SAMPLE_ROWS;

/// Which spaces end a cell. Those within quotes or brackets never do.
#[derive(Clone, Copy, PartialEq)]
enum Gap {
    Any,
    /// Two or more.
    Wide,
    /// Those after a unit, as in `gas temperature [°C] heat flux [kW/m2]`.
    AfterBracket,
}

pub struct SpacedColumns {
    width: usize,
    /// Whether wide gaps set the columns apart, so that a cell may hold several words.
    is_aligned: bool,
    /// Where the first row of data starts in the text.
    data_start: usize,
}

fn split(line: &str, gap: Gap) -> Vec<Range<usize>> {
    let mut cells: Vec<Range<usize>> = Vec::new();
    let (mut depth, mut is_quoted) = (0_usize, false);
    for (at, sign) in line
        .char_indices()
        .filter(|(_, sign)| !sign.is_whitespace())
    {
        let end = at + sign.len_utf8();
        let goes_on = |last: &Range<usize>| {
            let (before, space) = (&line[last.clone()], &line[last.end..at]);
            let is_closed = before.ends_with([']', ')']);
            let is_unit =
                matches!(sign, '[' | '(') && !is_closed && !before.starts_with(['[', '(']);
            let is_within = match gap {
                Gap::Any => false,
                Gap::Wide => space == " ",
                Gap::AfterBracket => !is_closed,
            };
            space.is_empty() || depth > 0 || is_quoted || is_unit || is_within || before == "#"
        };
        match cells.last_mut() {
            Some(last) if goes_on(last) => last.end = end,
            _ => cells.push(at..end),
        }
        match sign {
            '"' => is_quoted = !is_quoted,
            '[' | '(' if !is_quoted => depth += 1,
            ']' | ')' if !is_quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    cells
}

fn words(line: &str, gap: Gap) -> impl Iterator<Item = &str> {
    split(line, gap).into_iter().map(move |cell| &line[cell])
}

fn is_numeric(line: &str) -> bool {
    let is_value = |word: &str| is_number(word) && !word.ends_with(',') && !word.starts_with(',');
    line.split_whitespace()
        .all(|word| is_value(word) || is_missing(word))
}

impl SpacedColumns {
    /// `None` if commas set the columns apart, or the text has only one column.
    pub fn find(text: &str) -> Option<SpacedColumns> {
        let start = |at: &mut usize, line| {
            let start = std::mem::replace(at, *at + str::len(line));
            Some((start, str::trim(line)))
        };
        let lines: Vec<(usize, &str)> = (text.split_inclusive('\n').scan(0, start))
            .filter(|(_, line)| !line.is_empty() && !line.starts_with(['#', '\u{1a}']))
            .take(SAMPLE_ROWS)
            .collect();
        let later = || lines[lines.len() / 2..].iter().map(|line| line.1);
        let is_log = later().any(is_numeric);
        let is_aligned = !is_log && later().all(|line| split(line, Gap::Wide).len() > 1);
        let gap = if is_aligned { Gap::Wide } else { Gap::Any };
        let mut widths: Vec<usize> = later().map(|line| split(line, gap).len()).collect();
        widths.sort_unstable();
        let width = *widths.get(widths.len() / 2).filter(|&&width| width > 1)?;
        let is_data = |line: &str| match is_log {
            true => is_numeric(line),
            false => split(line, gap).len() > 1 && words(line, gap).any(is_number),
        };
        let first = lines.iter().position(|line| is_data(line.1))?;
        let header = first.checked_sub(1).map(|above| lines[above].1);
        let has_commas = lines[first..].iter().any(|line| line.1.contains(','));
        let fits = header.map_or(is_log, |header| {
            // `Room name` above `Office 1` is one column.
            let is_clear = is_log || is_aligned || width > 2 || header.contains(['[', '(']);
            is_clear && split(header, Gap::Any).len() > 1 && !(has_commas && header.contains(','))
        });
        fits.then_some(SpacedColumns {
            width,
            is_aligned,
            data_start: lines[first].0,
        })
    }

    /// The cells of the line that starts at `start`, and is followed by one that starts at `next`.
    pub fn cells(&self, line: &str, start: usize, next: usize) -> Vec<Range<usize>> {
        if start >= self.data_start {
            return split(line, if self.is_aligned { Gap::Wide } else { Gap::Any });
        }
        let fitting = [Gap::Wide, Gap::AfterBracket, Gap::Any]
            .into_iter()
            .map(|gap| split(line, gap))
            .find(|cells| cells.len() == self.width);
        // A line that does not fit is a title, unless it is the last one above the data.
        fitting.unwrap_or_else(|| match next >= self.data_start {
            true => split(line, Gap::Any),
            false => std::iter::once(0..line.len()).collect(),
        })
    }
}
