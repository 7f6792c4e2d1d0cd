//! Repairs unmatched brackets, so that one of them spoils one statement and not the file.

use super::{Kind, Token, nesting};
use crate::diagnostic::Diagnostic;
use crate::syntax::report::SyntaxErrors;

pub fn balance(mut tokens: Vec<Token>, text: &str, report: &mut SyntaxErrors) -> Vec<Token> {
    let is_any_open = match_pairs(&mut tokens, text, report);
    if is_any_open && !report.has_given_up() {
        close_open(&tokens, text, report)
    } else {
        tokens
    }
}

/// Reports wrong closing brackets, and marks as reported the opening ones that have no partner.
/// Returns whether there are any of the latter.
fn match_pairs(tokens: &mut [Token], text: &str, report: &mut SyntaxErrors) -> bool {
    let mut open: Vec<usize> = Vec::new();
    let mut unclosed = Vec::new();
    for index in 0..tokens.len() {
        let token = tokens[index];
        if token.kind.closer().is_some() {
            open.push(index);
            if open.len() > nesting::MAX_DEPTH {
                nesting::refuse(token, report);
            }
        } else if token.kind.is_closer() {
            let is_partner = |&opener: &usize| tokens[opener].kind.closer() == Some(token.kind);
            if let Some(partner) = open.iter().rposition(is_partner) {
                unclosed.extend(open.drain(partner..).skip(1));
            } else {
                let is_confusable = |opener: &mut usize| {
                    tokens[*opener].kind != Kind::OpenBrace && token.kind != Kind::CloseBrace
                };
                let opener = open.pop_if(is_confusable).map(|opener| tokens[opener]);
                report.add(wrong_closer(token, opener, text, report));
                let closer = opener.and_then(|opener| opener.kind.closer());
                tokens[index].kind = closer.unwrap_or(Kind::Error);
                tokens[index].is_reported = true;
            }
        }
        if report.has_given_up() {
            break;
        }
    }
    unclosed.append(&mut open);
    for &opener in &unclosed {
        tokens[opener].is_reported = true;
    }
    !unclosed.is_empty()
}

fn wrong_closer(
    closer: Token,
    opener: Option<Token>,
    text: &str,
    report: &SyntaxErrors,
) -> Diagnostic {
    let message = format!("this `{}` has no opening partner", closer.text(text));
    let diagnostic = Diagnostic::error("unmatched-bracket", report.span(closer.range()), message);
    match opener {
        Some(opener) => diagnostic
            .label(report.span(opener.range()), "this bracket is open")
            .hint(format!("write `{}`", closing_sign(opener))),
        None => diagnostic.hint("remove it, or add the opening bracket"),
    }
}

fn closing_sign(opener: Token) -> char {
    match opener.kind {
        Kind::OpenParenthesis => ')',
        Kind::OpenBracket => ']',
        _ => '}',
    }
}

/// Closes each marked bracket before the first line that is indented no deeper than its own.
fn close_open(tokens: &[Token], text: &str, report: &mut SyntaxErrors) -> Vec<Token> {
    let mut repaired: Vec<Token> = Vec::with_capacity(tokens.len());
    let mut open: Vec<Token> = Vec::new();
    for (index, &token) in tokens.iter().enumerate() {
        let ends_here = |opener: &mut Token| match token.kind {
            _ if !opener.is_reported => false,
            Kind::Newline => match tokens[index + 1..] {
                [next, after, ..] if opener.kind == Kind::OpenBrace && is_field(next, after) => {
                    false
                }
                _ => tokens[index + 1].indent <= opener.indent,
            },
            kind => kind == Kind::End || kind.is_closer(),
        };
        while let Some(opener) = open.pop_if(ends_here) {
            close(opener, &mut repaired, text, report);
        }
        if token.kind.closer().is_some() {
            open.push(token);
        } else if token.kind.is_closer() {
            open.pop();
        }
        repaired.push(token);
    }
    repaired
}

fn is_field(first: Token, second: Token) -> bool {
    first.kind == Kind::Name && matches!(second.kind, Kind::Assign | Kind::Tilde | Kind::FatArrow)
}

fn close(opener: Token, repaired: &mut Vec<Token>, text: &str, report: &mut SyntaxErrors) {
    let written = repaired.iter().rfind(|token| !token.range().is_empty());
    // An open text has swallowed the rest of its line, and so probably the bracket.
    if written.is_none_or(|token| token.kind != Kind::UnclosedText) {
        let message = format!("this `{}` is never closed", opener.text(text));
        let diagnostic =
            Diagnostic::error("unmatched-bracket", report.span(opener.range()), message);
        report.add(diagnostic.hint(format!("add the missing `{}`", closing_sign(opener))));
    }
    // The error token keeps what may be half an argument list from being evaluated.
    let end = repaired.last().map_or(opener.end, |token| token.end);
    for kind in [Kind::Error].into_iter().chain(opener.kind.closer()) {
        repaired.push(Token {
            kind,
            start: end,
            end,
            ..opener
        });
    }
}
