//! One version of a script in an editor, and the answers about places in it. Places are byte offsets.

use std::ops::Range;
use std::rc::Rc;

use super::completion::{self, CursorContext};
use super::help;
use super::inspect::help_on;
use super::navigation::{definition_of, import_of};
use super::out_of_turn::check_within;
use crate::diagnostic::{Diagnostic, FileId, Severity, Span};
use crate::eval::script::checking::{IncrementalCheck, check_until};
use crate::eval::{Interpreter, Script};
use crate::output::diagnostic::most_important;
use crate::output::style::plain;
use crate::output::text;
use crate::syntax;

const MAX_DIAGNOSTICS: usize = 200;

/// A diagnostic as an editor shows it: one message on one range of the script.
#[derive(Clone, Debug, PartialEq)]
pub struct Marker {
    pub range: Range<usize>,
    pub severity: Severity,
    pub code: &'static str,
    pub message: String,
}

/// The words that may replace a range of the script.
pub struct Completions {
    pub range: Range<usize>,
    pub kind: CompletionKind,
    pub words: Vec<String>,
}

#[derive(Clone, Copy)]
pub enum CompletionKind {
    Unit,
    Field,
    Name,
}

/// Where a name is declared.
pub struct DefinitionSite {
    pub file: DefiningFile,
    /// All of that file.
    pub text: Rc<str>,
    pub range: Range<usize>,
}

pub enum DefiningFile {
    ThisScript,
    Imported {
        identity: String,
    },
    /// A file of the standard library, which is inside the program.
    Embedded {
        name: String,
    },
}

pub struct CheckedScript {
    text: String,
    file: FileId,
    interpreter: Interpreter,
    /// Until all is checked.
    check: Option<IncrementalCheck>,
    diagnostics: Vec<Diagnostic>,
}

impl CheckedScript {
    /// Reads the script. Checking it, which runs no analysis, goes on between questions.
    pub fn new(script: Script, mut interpreter: Interpreter) -> Self {
        let (text, file) = (script.text.clone(), interpreter.sources().next_id());
        let check = Some(interpreter.begin_incremental_check(script));
        Self {
            text,
            file,
            interpreter,
            check,
            diagnostics: Vec::new(),
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The byte offset up to which it is checked, unless all of it is.
    pub fn reached(&self) -> Option<usize> {
        self.check.as_ref()?.reached()
    }

    pub fn check_until(&mut self, should_pause: &dyn Fn() -> bool) {
        if let Some(check) = &mut self.check {
            check_until(self.interpreter.scope().0, check, should_pause);
        }
        if let Some(check) = self.check.take_if(|each| each.reached().is_none()) {
            self.diagnostics = self.interpreter.end_check(check).diagnostics;
        }
    }

    pub fn check_within(&mut self, bytes: Range<usize>, should_pause: &dyn Fn() -> bool) {
        if let Some(check) = &self.check {
            check_within(self.interpreter.scope().0, check, bytes, should_pause);
        }
    }

    /// A diagnostic in another file is shown at the call or the import that leads there.
    pub fn markers(&self) -> Vec<Marker> {
        let sources = self.interpreter.sources();
        let each = |each: &Diagnostic| {
            let mut message = each.message.clone();
            if each.span.file != self.file {
                message = format!(
                    "{}:{}: {message}",
                    sources.get(each.span.file).name,
                    sources.line(each.span)
                );
            }
            let labels = each
                .labels
                .iter()
                .filter(|label| label.span == each.span)
                .map(|label| &label.text);
            labels
                .chain(&each.hints)
                .for_each(|line| message.extend(["\n", line]));
            let mut places = std::iter::once(each.span).chain(
                each.labels
                    .iter()
                    .chain(&each.trace)
                    .map(|label| label.span),
            );
            let place = places
                .find(|span| span.file == self.file)
                .or_else(|| import_of(&self.interpreter, each.span.file))
                .map_or(0..0, Span::range);
            Marker {
                range: place,
                severity: each.severity,
                code: each.code,
                message,
            }
        };
        let found = match self.check {
            Some(_) => self.interpreter.evaluator().diagnostics.all(),
            None => &self.diagnostics,
        };
        let mut kept = most_important(found, MAX_DIAGNOSTICS);
        kept.sort_by_key(|each| (each.span.file, each.span.start));
        kept.into_iter().map(each).collect()
    }

    pub fn completions(&mut self, end: usize) -> Completions {
        let (start, context) = completion::context_at_end(&self.text[..end]);
        let kind = match context {
            CursorContext::Unit => CompletionKind::Unit,
            CursorContext::Field(_)
            | CursorContext::Setting(_)
            | CursorContext::InnerSetting(..) => CompletionKind::Field,
            _ => CompletionKind::Name,
        };
        let word = &self.text[start..end];
        // Without a word at the cursor, the code around it would not parse.
        let completed = format!("{}x{}", &self.text[..end], &self.text[end..]);
        let (tree, _) = syntax::parse(self.file, &completed);
        let locals = tree.locals_at(start as u32).into_iter();
        let mut locals = locals
            .filter(|local| local.name.span.start as usize != start)
            .map(|local| local.name.text.to_string());
        let words = match context {
            CursorContext::Field(path)
                if locals.any(|local| path.split('.').next() == Some(&local)) =>
            {
                Vec::new()
            }
            CursorContext::Name | CursorContext::Argument(_) => {
                let mut words = completion::candidates(&context, word, &mut self.interpreter);
                words.extend(locals.filter(|local| local.starts_with(word)));
                words.sort();
                words.dedup();
                words
            }
            _ => completion::candidates(&context, word, &mut self.interpreter),
        };
        Completions {
            range: start..end,
            kind,
            words,
        }
    }

    /// The name and the declaration of the parameter or other local that a path starts with.
    fn local(&self, path: &str, offset: usize) -> Option<(Span, Span)> {
        let (tree, _) = syntax::parse(self.file, &self.text);
        let locals = tree.locals_at(offset as u32);
        let local = locals
            .iter()
            .find(|local| path.split('.').next() == Some(&local.name.text))?;
        Some((local.name.span, local.declaration))
    }

    /// The word at a position, what kind of word it is, and its dotted path.
    fn word(text: &str, at: usize) -> (Range<usize>, CursorContext<'_>, String) {
        let end = text.len() - text[at..].trim_start_matches(completion::is_in_word).len();
        let (start, context) = completion::context_at_end(&text[..end]);
        let path = match context {
            CursorContext::Field(owner) => format!("{owner}.{}", &text[start..end]),
            CursorContext::InnerSetting(owner, inner) => {
                format!("{owner}.{inner}.{}", &text[start..end])
            }
            // Exponents such as that of `m²` count as digits.
            CursorContext::Unit => text[start..end]
                .trim_end_matches(char::is_numeric)
                .to_owned(),
            _ => text[start..end].to_owned(),
        };
        (start..end, context, path)
    }

    /// Whether a word names the field or the argument that follows it.
    fn is_label(&self, word: &Range<usize>) -> bool {
        let (before, after) = (
            self.text[..word.start].trim_end_matches(' '),
            self.text[word.end..].trim_start(),
        );
        before.ends_with(['(', '{', ',', '\n', '.'])
            && after.starts_with([':', '=', '~'])
            && !after.starts_with("==")
            && !after.starts_with("=>")
    }

    /// The word at an offset, and plain text that explains it.
    pub fn hover(&mut self, at: usize) -> Option<(Range<usize>, String)> {
        let (place, context, path) = Self::word(&self.text, at);
        let is_label = self.is_label(&place);
        let text = match context {
            CursorContext::Nothing | CursorContext::File => return None,
            CursorContext::Unit => help::unit(&path)?,
            CursorContext::Setting(model) | CursorContext::Argument(model) if is_label => {
                let parameters = help_on(&mut self.interpreter, model)?.parameters;
                text::parameter(parameters.iter().find(|each| each.name == path)?).join("\n")
            }
            CursorContext::Name if is_label => return None,
            _ => match self.local(&path, place.start) {
                Some((_, declaration)) => {
                    format!("(local) {}", self.interpreter.sources().phrase(declaration))
                }
                None => help_on(&mut self.interpreter, &path)
                    .map(|help| text::help(&help))
                    .or_else(|| help::topic(&path, &mut self.interpreter).ok())?,
            },
        };
        Some((place, plain(&text).trim().to_owned()))
    }

    pub fn definition(&mut self, at: usize) -> Option<DefinitionSite> {
        let (place, context, path) = Self::word(&self.text, at);
        let path = match context {
            CursorContext::Setting(model) | CursorContext::Argument(model)
                if self.is_label(&place) =>
            {
                model.into()
            }
            CursorContext::Name if self.is_label(&place) => return None,
            _ => path,
        };
        let (span, file) = match self.local(&path, place.start) {
            _ if context == CursorContext::Unit => return None,
            Some((name, _)) => (name, None),
            None => definition_of(&mut self.interpreter, &path, Span::new(self.file, place))?,
        };
        let source = self.interpreter.sources().get(span.file);
        let file = match file {
            _ if span.file == self.file => DefiningFile::ThisScript,
            Some(identity) => DefiningFile::Imported { identity },
            None => DefiningFile::Embedded {
                name: source.name.clone(),
            },
        };
        Some(DefinitionSite {
            file,
            text: source.text.clone(),
            range: span.range(),
        })
    }

    /// The script in the one style, unless it has syntax errors.
    pub fn formatted(&self) -> Option<String> {
        syntax::format(self.file, &self.text).ok()
    }
}
