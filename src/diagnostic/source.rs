//! Source texts and positions in them.

use std::ops::Range;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A range of bytes in one source, on character boundaries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self {
            file,
            start: range.start as u32,
            end: range.end as u32,
        }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span {
            end: last.end,
            ..self
        }
    }
}

#[derive(Debug)]
pub struct Source {
    /// The path as the user would write it, or a stand-in such as `<stdin>`.
    pub name: String,
    pub text: Rc<str>,
    line_starts: Vec<u32>,
}

impl Source {
    /// Line and column of a byte offset. Both count from 1, the column in characters.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let before = self.line_starts[line - 1] as usize..offset as usize;
        let column = self.text.get(before).map_or(0, |text| text.chars().count());
        (line, column + 1)
    }
}

/// Every text that a run has read.
#[derive(Debug, Default)]
pub struct Sources(Vec<Source>);

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<Rc<str>>) -> FileId {
        let text: Rc<str> = text.into();
        let breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        self.0.push(Source {
            name: name.into(),
            line_starts: std::iter::once(0).chain(breaks).collect(),
            text,
        });
        FileId(self.0.len() as u32 - 1)
    }

    /// What the next text to be added will be called.
    #[cfg(feature = "cli")]
    pub fn next_id(&self) -> FileId {
        FileId(self.0.len() as u32)
    }

    pub fn get(&self, file: FileId) -> &Source {
        &self.0[file.0 as usize]
    }

    pub fn text(&self, span: Span) -> &str {
        self.get(span.file).text.get(span.range()).unwrap_or("")
    }

    /// The text on one line, with single spaces.
    pub fn phrase(&self, span: Span) -> String {
        let words: Vec<&str> = self.text(span).split_whitespace().collect();
        words.join(" ")
    }

    /// As in `beam.fire:12`, without the folder.
    pub fn place(&self, span: Span) -> String {
        let name = &self.get(span.file).name;
        format!(
            "{}:{}",
            name.rsplit(['/', '\\']).next().unwrap_or(name),
            self.line(span)
        )
    }

    pub fn line(&self, span: Span) -> usize {
        self.get(span.file).position(span.start).0
    }
}
