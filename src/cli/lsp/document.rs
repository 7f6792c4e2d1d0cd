//! One open script, and the answers about places in it.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

use super::position::{offset, range, uri_of};
use crate::cli::host::SystemHost;
use crate::cli::repl::completion::{self, Expected};
use crate::cli::repl::help;
use crate::diagnostic::{Diagnostic, FileId, Span};
use crate::eval::Script;
use crate::eval::script::checking::IncrementalCheck;
use crate::output::diagnostic::most_important;
use crate::session::Session;
use crate::syntax;

const MAX_DIAGNOSTICS: usize = 200;

pub struct Document {
    text: String,
    file: FileId,
    session: Session,
    /// Until all is checked.
    examination: Option<IncrementalCheck>,
    diagnostics: Vec<Diagnostic>,
}

impl Document {
    /// Reads the script. Checking it, which runs no analysis, goes on between questions.
    pub fn new(script: Script, machine: &Arc<SystemHost>) -> Document {
        let (mut session, text) = (machine.checker(), script.text.clone());
        let file = session.sources().next_id();
        let examination = Some(session.begin_examination(script));
        Document {
            text,
            file,
            session,
            examination,
            diagnostics: Vec::new(),
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The byte offset up to which it is checked, unless all of it is.
    pub fn reached(&self) -> Option<usize> {
        self.examination.as_ref()?.reached()
    }

    pub fn check_until(&mut self, pauses: &dyn Fn() -> bool) {
        if let Some(examination) = &mut self.examination {
            self.session.examine_until(examination, pauses);
        }
        if let Some(examination) = self.examination.take_if(|each| each.reached().is_none()) {
            self.diagnostics = self.session.end_examination(examination).diagnostics;
        }
    }

    pub fn check_within(&mut self, bytes: Range<usize>, pauses: &dyn Fn() -> bool) {
        if let Some(examination) = &self.examination {
            self.session.examine_within(examination, bytes, pauses);
        }
    }

    /// One in another file is shown where this script leads there.
    pub fn diagnostics(&self) -> Vec<Value> {
        let sources = self.session.sources();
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
                .or_else(|| self.session.import_of(each.span.file))
                .map_or(0..0, Span::range);
            json!({ "range": range(&self.text, place), "severity": if each.is_error() { 1 } else { 2 }, "code": each.code, "source": "fire", "message": message })
        };
        let found = match self.examination {
            Some(_) => self.session.diagnostics_so_far(),
            None => &self.diagnostics,
        };
        let mut kept = most_important(found, MAX_DIAGNOSTICS);
        kept.sort_by_key(|each| (each.span.file, each.span.start));
        kept.into_iter().map(each).collect()
    }

    pub fn completions(&mut self, position: &Value) -> Value {
        let end = offset(&self.text, position);
        let (start, expected) = completion::expected(&self.text[..end]);
        let kind = match expected {
            Expected::Unit => 11,
            Expected::Field(_) | Expected::Setting(_) | Expected::InnerSetting(..) => 5,
            _ => 6,
        };
        let place = range(&self.text, start..end);
        let item = |word: String| json!({ "label": word.trim_end_matches(": "), "kind": kind, "textEdit": { "range": place, "newText": word } });
        let word = &self.text[start..end];
        // Without a word at the cursor, the code around it would not parse.
        let completed = format!("{}x{}", &self.text[..end], &self.text[end..]);
        let (tree, _) = syntax::parse(self.file, &completed);
        let locals = tree.locals_at(start as u32).into_iter();
        let mut locals = locals
            .filter(|local| local.name.span.start as usize != start)
            .map(|local| local.name.text.to_string());
        let words = match expected {
            Expected::Field(path) if locals.any(|local| path.split('.').next() == Some(&local)) => {
                Vec::new()
            }
            Expected::Name | Expected::Argument(_) => {
                let mut words = completion::candidates(&expected, word, &mut self.session);
                words.extend(locals.filter(|local| local.starts_with(word)));
                words.sort();
                words.dedup();
                words
            }
            _ => completion::candidates(&expected, word, &mut self.session),
        };
        words.into_iter().map(item).collect()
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
    fn word<'a>(text: &'a str, position: &Value) -> (Range<usize>, Expected<'a>, String) {
        let at = offset(text, position);
        let end = text.len() - text[at..].trim_start_matches(completion::is_in_word).len();
        let (start, expected) = completion::expected(&text[..end]);
        let path = match expected {
            Expected::Field(owner) => format!("{owner}.{}", &text[start..end]),
            Expected::InnerSetting(owner, inner) => {
                format!("{owner}.{inner}.{}", &text[start..end])
            }
            // Exponents such as that of `m²` count as digits.
            Expected::Unit => text[start..end]
                .trim_end_matches(char::is_numeric)
                .to_owned(),
            _ => text[start..end].to_owned(),
        };
        (start..end, expected, path)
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

    pub fn hover(&mut self, position: &Value, takes_markdown: bool) -> Option<Value> {
        let (place, expected, path) = Self::word(&self.text, position);
        let is_label = self.is_label(&place);
        let text = match expected {
            Expected::Nothing | Expected::File => return None,
            Expected::Unit => help::unit(&path)?,
            Expected::Setting(model) | Expected::Argument(model) if is_label => {
                let parameters = self.session.help(model)?.parameters;
                crate::output::text::parameter(parameters.iter().find(|each| each.name == path)?)
                    .join("\n")
            }
            Expected::Name if is_label => return None,
            _ => match self.local(&path, place.start) {
                Some((_, declaration)) => {
                    format!("(local) {}", self.session.sources().phrase(declaration))
                }
                None => self
                    .session
                    .help(&path)
                    .map(|help| crate::output::text::help(&help))
                    .or_else(|| help::topic(&path, &mut self.session).ok())?,
            },
        };
        let plain = anstream::adapter::strip_str(&text).to_string();
        let contents = match takes_markdown {
            // As code, so that its layout holds and users' text stays text.
            true => {
                json!({ "kind": "markdown", "value": format!("~~~~text\n{}\n~~~~", plain.trim().replace("~~~~", "~ ~ ~ ~")) })
            }
            false => json!({ "kind": "plaintext", "value": plain.trim() }),
        };
        Some(json!({ "contents": contents, "range": range(&self.text, place) }))
    }

    /// The standard library is inside the program, so its files are shown as copies in `copies`.
    pub fn definition(&mut self, position: &Value, uri: &str, copies: &Path) -> Option<Value> {
        let (place, expected, path) = Self::word(&self.text, position);
        let path = match expected {
            Expected::Setting(model) | Expected::Argument(model) if self.is_label(&place) => {
                model.into()
            }
            Expected::Name if self.is_label(&place) => return None,
            _ => path,
        };
        let (span, file) = match self.local(&path, place.start) {
            _ if expected == Expected::Unit => return None,
            Some((name, _)) => (name, None),
            None => self
                .session
                .definition(&path, Span::new(self.file, place))?,
        };
        let source = self.session.sources().get(span.file);
        let uri = match file {
            _ if span.file == self.file => uri.to_owned(),
            Some(identity) => uri_of(Path::new(&identity)),
            None => {
                let copy = copies.join(source.name.replace('/', "."));
                std::fs::write(&copy, &*source.text).ok()?;
                uri_of(&copy)
            }
        };
        Some(json!({ "uri": uri, "range": range(&source.text, span.range()) }))
    }

    pub fn formatting(&self) -> Option<Value> {
        let formatted = syntax::format(self.file, &self.text).ok()?;
        let edit = (formatted != self.text).then(
            || json!({ "range": range(&self.text, 0..self.text.len()), "newText": formatted }),
        );
        Some(edit.into_iter().collect())
    }
}
