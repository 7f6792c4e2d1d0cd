//! Collects the syntax errors of one file.

use std::ops::Range;

use crate::diagnostic::{Diagnostic, FileId, Span};

const MAX_ERRORS: usize = 50;

pub struct SyntaxErrors {
    file: FileId,
    diagnostics: Vec<Diagnostic>,
    has_given_up: bool,
}

impl SyntaxErrors {
    pub fn new(file: FileId) -> Self {
        Self {
            file,
            diagnostics: Vec::new(),
            has_given_up: false,
        }
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.file, range)
    }

    pub fn add(&mut self, diagnostic: Diagnostic) {
        if self.diagnostics.len() + 1 == MAX_ERRORS {
            self.give_up(diagnostic.hint("there are too many errors to look for more"));
        } else if !self.has_given_up {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Reports an error after which reading on is pointless or unsafe.
    pub fn give_up(&mut self, diagnostic: Diagnostic) {
        if !std::mem::replace(&mut self.has_given_up, true) {
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn has_given_up(&self) -> bool {
        self.has_given_up
    }

    #[cfg(feature = "cli")]
    pub fn is_empty(&self) -> bool {
        self.diagnostics.is_empty()
    }

    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.diagnostics
            .sort_by_key(|diagnostic| diagnostic.span.start);
        self.diagnostics
    }
}

/// Source text cut short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 40;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}
