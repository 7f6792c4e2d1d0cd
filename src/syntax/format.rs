//! The one style of scripts. Line breaks are the author's; indentation and spaces are not.

use std::ops::Range;

use super::lexer::{self, Kind, Token};
use super::report::SyntaxErrors;
use super::{parse, parser};
use crate::diagnostic::{Diagnostic, FileId, Span};

const INDENT: usize = 2;

/// The formatted text, or the errors that the text has.
pub fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let before = meaning(file, text)?;
    let mut report = SyntaxErrors::new(file);
    let lexed = lexer::lex(text, &mut report);
    let formatted = lay_out(
        text,
        &lexed.tokens,
        &parser::find_units(text, &lexed, &mut report),
    );
    // A space can change what a unit takes in, so no result is trusted unread.
    if meaning(file, &formatted).is_ok_and(|after| after == before) {
        return Ok(formatted);
    }
    Err(vec![Diagnostic::error(
        "internal-error",
        Span::new(file, 0..0),
        "formatting would change the meaning of this script, so it is left as it is",
    )])
}

/// The tree and the comments, without their places.
fn meaning(file: FileId, text: &str) -> Result<Vec<String>, Vec<Diagnostic>> {
    let (tree, diagnostics) = parse(file, text);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(diagnostics);
    }
    let written = format!("{tree:?}");
    let parts = written
        .split("Span {")
        .map(|part| part.split_once('}').map_or(part, |(_, rest)| rest));
    let comments = tree
        .comments
        .iter()
        .map(|comment| text[comment.span.range()].trim_ascii_end());
    Ok(parts.chain(comments).map(String::from).collect())
}

#[derive(Default)]
struct Printer {
    text: String,
    /// Of the present line, and of the line of each open bracket.
    indent: usize,
    open: Vec<usize>,
}

impl Printer {
    /// Writes the comments and line breaks between two tokens. Returns whether a line has begun.
    fn gap(&mut self, gap: &str, indent: usize, [follows_opener, closes]: [bool; 2]) -> bool {
        let lines: Vec<&str> = gap
            .split('\n')
            .map(|line| {
                line.find('#')
                    .map_or("", |start| line[start..].trim_ascii_end())
            })
            .collect();
        let own_lines = usize::from(!self.text.is_empty());
        if own_lines == 1 && !lines[0].is_empty() {
            self.text.extend([" ", lines[0]]);
        }
        let (mut is_apart, mut may_part) = (false, !follows_opener);
        let mut begin = |text: &mut String, is_apart: bool, indent: usize| {
            if !text.is_empty() {
                text.push_str(if is_apart && may_part { "\n\n" } else { "\n" });
            }
            text.push_str(&" ".repeat(indent));
            may_part = true;
        };
        for (index, line) in lines.iter().enumerate().skip(own_lines) {
            if !line.is_empty() {
                begin(
                    &mut self.text,
                    std::mem::take(&mut is_apart),
                    indent + if closes { INDENT } else { 0 },
                );
                self.text.push_str(line);
            } else if index + 1 < lines.len() {
                is_apart = true;
            }
        }
        if lines.len() > 1 {
            begin(&mut self.text, is_apart && !closes, indent);
            self.indent = indent;
        }
        lines.len() > 1 || self.text.is_empty()
    }
}

fn lay_out(text: &str, tokens: &[Token], units: &[Range<usize>]) -> String {
    let (mut starts_unit, mut continues_unit) =
        (vec![false; tokens.len()], vec![false; tokens.len()]);
    for unit in units {
        starts_unit[unit.start] = true;
        continues_unit[unit.start + 1..unit.end].fill(true);
    }
    let (mut printer, mut written) = (Printer::default(), 0);
    for (index, token) in tokens
        .iter()
        .enumerate()
        .filter(|(_, token)| !token.kind.ends_line())
    {
        let previous = index
            .checked_sub(1)
            .map_or(Kind::Newline, |before| tokens[before].kind);
        let closed = token.kind.is_closer().then(|| printer.open.pop()).flatten();
        let is_listed = previous == Kind::Comma && !printer.open.is_empty();
        let is_clause =
            token.kind == Kind::For || token.kind == Kind::If && !previous.continues_line();
        let goes_on =
            previous != Kind::Newline && previous.closer().is_none() && !is_listed && !is_clause;
        let inner = printer.open.last().map_or(0, |outer| outer + INDENT);
        let indent = closed.unwrap_or(inner + if goes_on { INDENT } else { 0 });
        let is_first = printer.gap(
            &text[written..token.start as usize],
            indent,
            [previous.closer().is_some(), closed.is_some()],
        );
        if !is_first && !continues_unit[index] && (starts_unit[index] || is_spaced(tokens, index)) {
            printer.text.push(' ');
        }
        printer.text.push_str(token.text(text));
        printer
            .open
            .extend(token.kind.closer().map(|_| printer.indent));
        // What follows a bracket that closes late belongs to the line that opened it.
        printer.indent = closed.unwrap_or(printer.indent);
        written = token.end as usize;
    }
    printer.gap(&text[written..], 0, [false; 2]);
    let text = printer.text.trim_ascii_end();
    if text.is_empty() {
        String::new()
    } else {
        format!("{text}\n")
    }
}

/// Whether a space stands before a token that is not part of a unit.
fn is_spaced(tokens: &[Token], index: usize) -> bool {
    use Kind::*;
    let before = |back: usize| {
        index
            .checked_sub(back)
            .map_or(Newline, |at| tokens[at].kind)
    };
    let after = |ahead: usize| tokens.get(index + ahead).map_or(End, |token| token.kind);
    let ends_value = |back: usize| before(back).ends_value() || before(back + 1) == Dot;
    match (before(1), tokens[index].kind) {
        (OpenBrace, CloseBrace) => false,
        (OpenParenthesis | OpenBracket | Dot | Caret, _) => false,
        (_, CloseParenthesis | CloseBracket | Comma | Colon | Dot | Caret | Superscript) => false,
        (Minus | Plus, next) if !ends_value(2) => matches!(next, Minus | Plus),
        // A call, or a qualifier before a type.
        (_, OpenParenthesis | OpenBracket) if ends_value(1) => tokens[index].is_spaced,
        // A fraction as an exponent.
        (Number, Slash) => {
            [before(3), before(2), after(1), after(2)]
                != [Caret, OpenParenthesis, Number, CloseParenthesis]
        }
        (Slash, Number) => {
            [before(4), before(3), before(2), after(1)]
                != [Caret, OpenParenthesis, Number, CloseParenthesis]
        }
        _ => true,
    }
}
