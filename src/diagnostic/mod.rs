//! The one diagnostic type that every stage raises, and the places it points to.

#[cfg(feature = "cli")]
mod explanation;
mod source;

#[cfg(feature = "cli")]
pub use explanation::{codes, explanation};
pub use source::{FileId, Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    Error,
    Warning,
}

/// A remark on a stretch of source text.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

/// What is wrong, where, and what to write instead.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// Stable across releases. `codes/CODE.md` explains it.
    pub code: &'static str,
    pub message: String,
    pub span: Span,
    /// A label may sit on `span` itself or anywhere else, in any file.
    pub labels: Vec<Label>,
    pub hints: Vec<String>,
    /// The calls that led here, innermost first.
    pub trace: Vec<Label>,
    /// Of warnings that differ only in a figure, the one with the greatest is shown.
    pub figure: Option<f64>,
}

impl Diagnostic {
    pub fn error(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            code,
            message: message.into(),
            span,
            labels: Vec::new(),
            hints: Vec::new(),
            trace: Vec::new(),
            figure: None,
        }
    }

    pub fn warning(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(code, span, message)
        }
    }

    /// Whether this says what `other` says, with a greater figure.
    pub fn outweighs(&self, other: &Diagnostic) -> bool {
        let places = |each: &Diagnostic| {
            each.labels
                .iter()
                .map(|label| label.span)
                .collect::<Vec<_>>()
        };
        other.figure.is_some()
            && self.figure > other.figure
            && (self.span, &self.message) == (other.span, &other.message)
            && places(self) == places(other)
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label {
            span,
            text: text.into(),
        });
        self
    }

    /// Labels the diagnostic's own span.
    pub fn here(self, text: impl Into<String>) -> Self {
        let span = self.span;
        self.label(span, text)
    }

    pub fn hint(mut self, text: impl Into<String>) -> Self {
        self.hints.push(text.into());
        self
    }

    /// Adds "did you mean" if one of `known` is a likely spelling of `written`.
    pub fn suggest<'a>(self, written: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(written, known) {
            Some(name) => self.hint(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// The name in `known` that `written` most likely misspells.
pub fn nearest<'a>(written: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // The edit distance is quadratic, and nobody misspells a name this long.
    const LONGEST: usize = 80;
    if written.len() > LONGEST {
        return None;
    }
    let lower = written.to_lowercase();
    let length = lower.chars().count();
    let allowed = (length + 1) / 3;
    known
        .into_iter()
        .filter(|name| *name != written && name.len() <= LONGEST)
        .filter_map(|name| {
            let candidate = name.to_lowercase();
            let distance = strsim::osa_distance(&lower, &candidate);
            let is_part = length >= 4 && candidate.contains(&lower);
            (distance <= allowed || is_part).then_some((distance, name))
        })
        .min()
        .map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn the_nearest_name_is_suggested_and_a_distant_one_is_not() {
        let known = ["fire_load", "peak_hrr", "growth_time"];
        assert_eq!(nearest("fire_laod", known), Some("fire_load"));
        assert_eq!(nearest("Peak_HRR", known), Some("peak_hrr"));
        assert_eq!(nearest("growth", known), Some("growth_time"));
        assert_eq!(nearest("sprinklers", known), None);
    }
}
