//! What a line editor asks about text that is still being typed.

use std::ops::Range;

use super::lexer::{self, Kind};
use super::parser;
use super::report::SyntaxErrors;
use crate::diagnostic::FileId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenClass {
    Keyword,
    Number,
    Unit,
    String,
    Comment,
    Name,
    Operator,
}

/// Whether a further line could complete the text.
pub fn is_incomplete(text: &str) -> bool {
    let mut report = SyntaxErrors::new(FileId::default());
    let tokens = lexer::scan(text, &mut report).tokens;
    let (mut depth, mut open_ifs, mut last) = (0_usize, 0_usize, Kind::End);
    for token in tokens.iter().filter(|token| !token.kind.ends_line()) {
        match token.kind {
            kind if kind.closer().is_some() => depth += 1,
            kind if kind.is_closer() && depth == 0 => return false,
            kind if kind.is_closer() => depth -= 1,
            Kind::If if depth == 0 => open_ifs += 1,
            Kind::Else if depth == 0 => open_ifs = open_ifs.saturating_sub(1),
            _ => {}
        }
        last = token.kind;
    }
    report.is_empty() && (depth > 0 || open_ifs > 0 || last.continues_line())
}

/// Ranges in order and without overlap. Spaces and unreadable text are left out.
pub fn highlight(text: &str) -> Vec<(Range<usize>, TokenClass)> {
    let mut report = SyntaxErrors::new(FileId::default());
    let lexed = lexer::lex(text, &mut report);
    let mut classes: Vec<_> = lexed
        .tokens
        .iter()
        .map(|token| class_of(token.kind))
        .collect();
    if !report.has_given_up() {
        for unit in parser::find_units(text, &lexed, &mut report) {
            classes[unit].fill(Some(TokenClass::Unit));
        }
    }
    let tokens = lexed.tokens.iter().zip(classes);
    let comments = lexed.comments.iter();
    let mut ranges: Vec<_> = tokens
        .filter_map(|(token, class)| Some((token.range(), class?)))
        .chain(comments.map(|comment| (comment.span.range(), TokenClass::Comment)))
        .filter(|(range, _)| !range.is_empty())
        .collect();
    ranges.sort_by_key(|(range, _)| range.start);
    ranges
}

fn class_of(kind: Kind) -> Option<TokenClass> {
    Some(match kind {
        Kind::Newline | Kind::End | Kind::Error => return None,
        Kind::Number | Kind::Superscript => TokenClass::Number,
        Kind::Symbol => TokenClass::Unit,
        Kind::Text | Kind::UnclosedText => TokenClass::String,
        Kind::Name => TokenClass::Name,
        kind if kind.is_reserved() || kind.is_contextual() => TokenClass::Keyword,
        _ => TokenClass::Operator,
    })
}
