//! The diagnostics of the script that is under way.

use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, Label, Span};

/// A fault that many rows share names this many after the first.
const MAX_FURTHER_ROWS: usize = 4;

#[derive(Default)]
pub struct Diagnostics {
    all: Vec<Diagnostic>,
    /// A function that is called many times would otherwise repeat its fault.
    seen: FxHashSet<(&'static str, Span, String)>,
    /// The errors that were raised, repeated ones too.
    raised: usize,
}

impl Diagnostics {
    pub fn all(&self) -> &[Diagnostic] {
        &self.all
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn has_errors(&self) -> bool {
        self.all.iter().any(Diagnostic::is_error)
    }

    /// Whether no equal diagnostic has been asked about before.
    pub fn is_first(&mut self, diagnostic: &Diagnostic) -> bool {
        self.raised += usize::from(diagnostic.is_error());
        self.seen
            .insert((diagnostic.code, diagnostic.span, diagnostic.message.clone()))
    }

    /// Adds a row to the trace of the diagnostic that `repeat` repeats.
    pub fn add_row(&mut self, repeat: &Diagnostic, row: Label) {
        const MORE: &str = "and in more rows";
        let is_same = |each: &&mut Diagnostic| {
            (each.span, each.code, &each.message) == (repeat.span, repeat.code, &repeat.message)
        };
        let Some(Diagnostic { trace, .. }) = self.all.iter_mut().rfind(is_same) else {
            return;
        };
        let is_named =
            |line: &Label| line.text == MORE || line.text.trim_start_matches("and ") == row.text;
        if trace.iter().any(is_named) {
            return;
        }
        let further = trace.iter().filter(|line| line.text.starts_with("and "));
        let text = match further.count() < MAX_FURTHER_ROWS {
            true => format!("and {}", row.text),
            false => MORE.into(),
        };
        trace.push(Label { text, ..row });
    }

    pub fn errors_raised(&self) -> usize {
        self.raised
    }

    /// The errors that came after the first `count` diagnostics.
    pub fn errors_since(&mut self, count: usize) -> impl Iterator<Item = &mut Diagnostic> {
        self.all
            .iter_mut()
            .skip(count)
            .filter(|each| each.is_error())
    }

    /// Adds diagnostics as they are, without a call trace.
    pub fn extend(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        self.all.extend(diagnostics);
    }

    /// Takes back some of those that came after the first `count`.
    pub fn withdraw(&mut self, count: usize, is_withdrawn: impl Fn(&Diagnostic) -> bool) {
        for each in self.all.extract_if(count.., |each| is_withdrawn(each)) {
            self.seen.remove(&(each.code, each.span, each.message));
        }
    }

    pub fn withdraw_warnings(&mut self, count: usize) {
        self.withdraw(count, |diagnostic| !diagnostic.is_error());
    }

    /// All of them, in the order of the files. None are left.
    pub fn take(&mut self) -> Vec<Diagnostic> {
        let mut all = std::mem::take(self).all;
        let weighed: Vec<_> = all
            .iter()
            .filter(|each| each.figure.is_some())
            .cloned()
            .collect();
        all.retain(|each| !weighed.iter().any(|other| other.outweighs(each)));
        all.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
        all
    }
}
