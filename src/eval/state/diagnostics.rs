//! The diagnostics of the script that is under way.

use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, Span};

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
        all.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
        all
    }
}
