//! Wraps paragraphs and aligns tables for the terminal.

use unicode_width::UnicodeWidthStr;

use super::style::{FAINT, clean, paint, plain};

/// The number of columns that output aims to stay within.
pub const WIDTH: usize = 100;

/// The columns that `text` takes up, not counting colour codes.
pub fn width(text: &str) -> usize {
    plain(text).width()
}

/// Fills lines with words. The first line starts with `lead`, and the others align under its end.
pub fn paragraph(lead: &str, text: &str) -> Vec<String> {
    fill(lead, text.split(' ').filter(|word| !word.is_empty()))
}

/// Like [`paragraph`], for pieces that must not be split.
pub fn fill(lead: &str, pieces: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    let margin = width(lead);
    let mut lines = Vec::new();
    let mut line = lead.to_owned();
    let mut used = margin;
    for piece in pieces {
        let piece = piece.as_ref();
        if used > margin && used + 1 + width(piece) > WIDTH {
            lines.push(std::mem::replace(&mut line, " ".repeat(margin)));
            used = margin;
        } else if used > margin {
            line.push(' ');
            used += 1;
        }
        line.push_str(piece);
        used += width(piece);
    }
    lines.push(line);
    lines
}

/// Cuts plain text down to `most` characters, the last of them an ellipsis.
pub fn shorten(text: &str, most: usize) -> String {
    if text.chars().nth(most).is_none() {
        return text.to_owned();
    }
    text.chars().take(most - 1).chain(['…']).collect()
}

/// Cuts the middle out of names that are longer than `most`. Those that would then look alike stay whole.
pub fn shorten_names<'a>(names: impl IntoIterator<Item = &'a str>, most: usize) -> Vec<String> {
    let cut = |name: &String| {
        let letters: Vec<char> = name.chars().collect();
        match letters.len() > most {
            true => {
                let tail = &letters[letters.len() - (most - 1) / 2..];
                letters[..most / 2]
                    .iter()
                    .chain(&['…'])
                    .chain(tail)
                    .collect()
            }
            false => name.clone(),
        }
    };
    let whole: Vec<String> = names.into_iter().map(clean).collect();
    let short: Vec<String> = whole.iter().map(cut).collect();
    let pairs = || whole.iter().zip(&short);
    let distinct = |(name, cut): (&String, &String)| {
        let is_ambiguous = pairs().any(|(other, other_cut)| other != name && other_cut == cut);
        if is_ambiguous { name } else { cut }.clone()
    };
    pairs().map(distinct).collect()
}

pub fn indent(lines: Vec<String>) -> Vec<String> {
    let shift = |line: String| {
        if line.is_empty() {
            line
        } else {
            format!("  {line}")
        }
    };
    lines.into_iter().map(shift).collect()
}

#[derive(Clone, Copy)]
pub enum Align {
    Left,
    Right,
}

/// A table before it is set as text or as HTML, with the lines below it.
#[derive(Default)]
pub struct TextTable {
    pub columns: Vec<(String, Align)>,
    pub rows: Vec<Vec<String>>,
    pub footer: Vec<String>,
}

impl TextTable {
    pub fn new(columns: &[(&str, Align)], rows: &[Vec<String>]) -> TextTable {
        let columns = columns
            .iter()
            .map(|&(heading, align)| (heading.into(), align))
            .collect();
        TextTable {
            columns,
            rows: rows.to_vec(),
            footer: Vec::new(),
        }
    }

    /// Shortens the names in the first column.
    pub fn with_short_names(mut self, most: usize) -> TextTable {
        let names = shorten_names(self.rows.iter().map(|row| &*row[0]), most);
        for (row, name) in self.rows.iter_mut().zip(names) {
            row[0] = name;
        }
        self
    }

    pub fn lines(&self) -> Vec<String> {
        let columns: Vec<_> = self
            .columns
            .iter()
            .map(|(heading, align)| (&**heading, *align))
            .collect();
        [table(&columns, &self.rows), self.footer.clone()].concat()
    }
}

/// Aligns rows under their headings. Without any heading there is no heading line.
pub fn table(columns: &[(&str, Align)], rows: &[Vec<String>]) -> Vec<String> {
    let mut widths: Vec<usize> = columns.iter().map(|(heading, _)| width(heading)).collect();
    let has_headings = widths.iter().any(|&width| width > 0);
    for row in rows {
        for (widest, cell) in widths.iter_mut().zip(row) {
            *widest = width(cell).max(*widest);
        }
    }
    let line = |cells: &[String]| {
        let mut line = String::new();
        for ((cell, widest), (_, align)) in cells.iter().zip(&widths).zip(columns) {
            let gap = " ".repeat(widest - width(cell));
            line += &match align {
                Align::Left => format!("{cell}{gap}  "),
                Align::Right => format!("{gap}{cell}  "),
            };
        }
        line.trim_end().to_owned()
    };
    let headings: Vec<String> = columns.iter().map(|(text, _)| text.to_string()).collect();
    let headings = has_headings.then(|| paint(FAINT, line(&headings)));
    headings
        .into_iter()
        .chain(rows.iter().map(|row| line(row)))
        .collect()
}

/// Such as "1 check" and "12 000 checks".
pub fn counted(count: u64, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", grouped(count))
}

/// A count with its thousands set apart by spaces, which no reader takes for a decimal sign.
pub fn grouped(count: u64) -> String {
    fn groups(count: u64) -> String {
        match count {
            0..1000 => count.to_string(),
            _ => format!("{} {:03}", groups(count / 1000), count % 1000),
        }
    }
    if count < 10_000 {
        count.to_string()
    } else {
        groups(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_paragraph_keeps_its_words_within_the_width_and_under_its_lead() {
        let lines = paragraph("note: ", &"word ".repeat(30));
        assert_eq!(lines[0], format!("note: {}word", "word ".repeat(18)));
        assert_eq!(lines[1], format!("      {}word", "word ".repeat(10)));
    }

    #[test]
    fn columns_align_around_wide_characters_and_colour() {
        let rows = [
            vec!["火災".to_owned(), "1".to_owned()],
            vec!["a".to_owned(), paint(FAINT, "200")],
        ];
        let lines = table(&[("", Align::Left), ("", Align::Right)], &rows);
        assert_eq!(lines[0], "火災    1");
        assert_eq!(width(&lines[1]), 9);
    }

    #[test]
    fn shortened_names_keep_the_part_that_differs() {
        let names = ["building.floor.beam[1]", "building.floor.beam[2]", "short"];
        assert_eq!(
            shorten_names(names, 12),
            ["buildi…am[1]", "buildi…am[2]", "short"]
        );
        let names = ["building.east.fire_load", "building.west.fire_load"];
        assert_eq!(shorten_names(names, 12), names);
    }

    #[test]
    fn counts_are_grouped_from_five_digits() {
        assert_eq!(counted(1, "check"), "1 check");
        assert_eq!(counted(4096, "sample"), "4096 samples");
        assert_eq!(grouped(1_002_030), "1 002 030");
    }
}
