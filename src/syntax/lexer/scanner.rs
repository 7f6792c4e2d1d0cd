//! Runs the lexer, sets comments aside and reports what is not part of the language.

use std::ops::Range;
use std::rc::Rc;

use logos::{Lexer, Logos};
use rustc_hash::FxHashMap;

use super::{Kind, Token, number, text};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::report::SyntaxErrors;
use crate::syntax::tree::Comment;

#[derive(Default)]
pub struct Lexed {
    /// Ends with `Kind::End`. No line break comes first or follows another.
    pub tokens: Vec<Token>,
    pub comments: Vec<Comment>,
    /// Doc comments by the offset of the token that they precede.
    pub docs: FxHashMap<u32, Rc<str>>,
}

struct Scanner<'a> {
    lexer: Lexer<'a, Kind>,
    report: &'a mut SyntaxErrors,
    lexed: Lexed,
    doc_lines: Vec<&'a str>,
    line_start: usize,
    /// `None` while the line is blank.
    indent: Option<u8>,
}

pub fn scan(text: &str, report: &mut SyntaxErrors) -> Lexed {
    let mut scanner = Scanner {
        lexer: Kind::lexer(text),
        report,
        lexed: Lexed::default(),
        doc_lines: Vec::new(),
        line_start: 0,
        indent: None,
    };
    if text.starts_with('\u{feff}') {
        scanner.lexer.bump('\u{feff}'.len_utf8());
    }
    while let Some(kind) = scanner.lexer.next()
        && !scanner.report.has_given_up()
    {
        scanner.read(kind.unwrap_or(Kind::Error));
    }
    scanner.push_at(Kind::End, text.len()..text.len(), false);
    scanner.lexed
}

impl<'a> Scanner<'a> {
    fn read(&mut self, kind: Kind) {
        let starts_line = self.indent.is_none();
        let column = self.lexer.span().start - self.line_start;
        self.indent
            .get_or_insert(column.try_into().unwrap_or(u8::MAX));
        match kind {
            Kind::Newline => self.line_break(starts_line),
            Kind::Comment => self.comment(starts_line),
            Kind::Number => self.number(),
            Kind::Dot if self.starts_fraction() => self.number(),
            Kind::Text => self.text(),
            Kind::ForeignComment => self.foreign_comment(),
            Kind::ForeignOperator => self.foreign_operator(),
            Kind::ForeignQuote => self.foreign_quote(),
            Kind::Invisible | Kind::Error => self.stray_character(kind),
            _ if kind.is_reserved() && self.previous() == Some(Kind::Dot) => self.push(Kind::Name),
            _ => self.push(kind),
        }
    }

    fn span(&self) -> Span {
        self.report.span(self.lexer.span())
    }

    fn previous(&self) -> Option<Kind> {
        self.lexed.tokens.last().map(|token| token.kind)
    }

    fn touches_previous(&self, start: usize) -> bool {
        self.lexed
            .tokens
            .last()
            .is_some_and(|token| token.end as usize == start)
    }

    fn rest_of_line(&self) -> &'a str {
        let rest = self.lexer.remainder();
        &rest[..rest.find(['\n', '\r']).unwrap_or(rest.len())]
    }

    fn push(&mut self, kind: Kind) {
        self.push_at(kind, self.lexer.span(), false);
    }

    /// Reports the current token and goes on as if it were a `kind`.
    fn replace(&mut self, kind: Kind, diagnostic: Diagnostic) {
        self.report.add(diagnostic);
        self.push_at(kind, self.lexer.span(), true);
    }

    fn push_at(&mut self, kind: Kind, range: Range<usize>, is_reported: bool) {
        if kind == Kind::Newline && self.previous().is_none_or(Kind::ends_line) {
            return;
        }
        if !self.doc_lines.is_empty() {
            let doc = std::mem::take(&mut self.doc_lines).join("\n");
            self.lexed.docs.insert(range.start as u32, doc.into());
        }
        self.lexed.tokens.push(Token {
            kind,
            start: range.start as u32,
            end: range.end as u32,
            is_spaced: !self.touches_previous(range.start),
            is_reported,
            indent: self.indent.unwrap_or(0),
        });
    }

    fn line_break(&mut self, is_blank: bool) {
        if is_blank {
            self.doc_lines.clear();
        }
        self.push(Kind::Newline);
        self.line_start = self.lexer.span().end;
        self.indent = None;
    }

    fn comment(&mut self, starts_line: bool) {
        let rest = self.rest_of_line();
        self.lexer.bump(rest.len());
        let doc = rest.strip_prefix('#').filter(|doc| !doc.starts_with('#'));
        if starts_line && let Some(doc) = doc {
            self.doc_lines
                .push(doc.strip_prefix(' ').unwrap_or(doc).trim_end());
        }
        self.lexed.comments.push(Comment { span: self.span() });
    }

    fn starts_fraction(&self) -> bool {
        let is_member_access = self.touches_previous(self.lexer.span().start)
            && self.previous().is_some_and(Kind::ends_value);
        !is_member_access
            && self
                .lexer
                .remainder()
                .starts_with(|next: char| next.is_ascii_digit())
    }

    fn number(&mut self) {
        let extra = number::malformed_tail(self.lexer.slice(), self.lexer.remainder());
        self.lexer.bump(extra);
        let problem = match extra {
            0 => number::out_of_range(self.lexer.slice(), self.span()),
            _ => Some(number::malformed(self.lexer.slice(), self.span())),
        };
        match problem {
            Some(diagnostic) => self.replace(Kind::Error, diagnostic),
            None => self.push(Kind::Number),
        }
    }

    fn text(&mut self) {
        let (length, is_closed) = text::extent(self.lexer.remainder());
        self.lexer.bump(length);
        let kind = if is_closed {
            Kind::Error
        } else {
            Kind::UnclosedText
        };
        match text::problem(self.lexer.slice(), is_closed, self.span()) {
            Some(diagnostic) => self.replace(kind, diagnostic),
            None => self.push(Kind::Text),
        }
    }

    fn foreign_comment(&mut self) {
        let mark = self.lexer.slice();
        let message = format!("`{mark}` does not start a comment");
        let diagnostic = Diagnostic::error("syntax-error", self.span(), message);
        self.report
            .add(diagnostic.hint("a comment starts with `#` and ends with the line"));
        let block_end = (mark == "/*")
            .then(|| self.lexer.remainder().find("*/"))
            .flatten();
        self.lexer
            .bump(block_end.map_or_else(|| self.rest_of_line().len(), |end| end + 2));
    }

    fn foreign_operator(&mut self) {
        let written = self.lexer.slice();
        let (kind, hint) = match written {
            "&" | "&&" => (Kind::And, "write `and`"),
            "||" => (Kind::Or, "write `or`"),
            "!" => (Kind::Not, "write `not`"),
            "**" => (Kind::Caret, "write `^` for a power"),
            "<>" => (Kind::NotEqual, "write `!=`"),
            "===" => (Kind::Equal, "write `==`"),
            "=<" => (Kind::LessOrEqual, "write `<=`"),
            ":=" => (Kind::Assign, "write `=`"),
            "+/-" => (Kind::PlusMinus, "write `+-` or `±`"),
            _ => (
                Kind::Newline,
                "a statement ends with its line, and commas separate items",
            ),
        };
        let message = format!("`{written}` is not part of the language");
        self.replace(
            kind,
            Diagnostic::error("syntax-error", self.span(), message).hint(hint),
        );
    }

    fn foreign_quote(&mut self) {
        let mut line = self.rest_of_line().char_indices();
        if let Some((at, quote)) = line.find(|(_, next)| "\"'`‘’“”«»".contains(*next)) {
            self.lexer.bump(at + quote.len_utf8());
        }
        let message = "these are not the quotation marks of a text";
        let diagnostic = Diagnostic::error("invalid-text", self.span(), message);
        self.replace(
            Kind::Error,
            diagnostic.hint("write straight double quotes: `\"text\"`"),
        );
    }

    fn stray_character(&mut self, kind: Kind) {
        let character = self.lexer.slice().chars().next().unwrap_or_default();
        let code_point = format!("U+{:04X}", u32::from(character));
        let is_invisible =
            kind == Kind::Invisible || character.is_control() || character.is_whitespace();
        let (message, hint) = match character {
            _ if is_invisible => (
                format!("there is an invisible character here ({code_point})"),
                "delete it or retype the line; it probably came with pasted text",
            ),
            '\\' => (
                "`\\` is not part of the language".into(),
                "a line continues inside brackets and after an operator",
            ),
            _ => (
                format!("`{character}` ({code_point}) is not part of the language"),
                "it may only stand in a text or a comment",
            ),
        };
        let diagnostic = Diagnostic::error("invalid-character", self.span(), message).hint(hint);
        let splits_word = self.touches_previous(self.lexer.span().start)
            && self.previous().is_some_and(Kind::is_atom);
        if is_invisible && !splits_word {
            self.report.add(diagnostic);
        } else {
            self.replace(Kind::Error, diagnostic);
        }
    }
}
