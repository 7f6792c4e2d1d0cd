//! Decides which line breaks end an item, and which names are keywords by their place.

use super::{Kind, Token};

/// Needs balanced brackets.
pub fn arrange(tokens: &mut Vec<Token>, text: &str) {
    let mut open: Vec<Kind> = Vec::new();
    let mut previous = Kind::Newline;
    let mut statement = Kind::End;
    let mut kept = 0;
    for index in 0..tokens.len() {
        let mut token = tokens[index];
        // Where a line break is dropped, it must still end a unit.
        token.is_spaced |= matches!(text.as_bytes()[..token.start as usize], [.., b'\n' | b'\r']);
        let (here, inside) = (&tokens[index..], open.last().copied());
        match token.kind {
            Kind::Newline if inside.is_some_and(|opener| opener != Kind::OpenBrace) => {
                // A reported line break is a semicolon.
                if !token.is_reported {
                    continue;
                }
                token.kind = Kind::Comma;
            }
            Kind::Newline if !separates(previous, &here[1..], inside, text) => continue,
            Kind::Name if statement == Kind::EventTree && starts_branch(previous, here, text) => {
                token.kind = Kind::Branch;
            }
            Kind::Name if matches!(previous, Kind::Newline | Kind::OpenBrace) => {
                token.kind = keyword(here, inside, text).unwrap_or(Kind::Name);
            }
            kind if kind.closer().is_some() => open.push(kind),
            kind if kind.is_closer() => drop(open.pop()),
            _ => {}
        }
        if previous == Kind::Newline && inside.is_none() {
            statement = token.kind;
        }
        previous = token.kind;
        tokens[kept] = token;
        kept += 1;
    }
    tokens.truncate(kept);
}

/// Whether a line break after `previous` and before `next` ends an item.
fn separates(previous: Kind, next: &[Token], inside: Option<Kind>, text: &str) -> bool {
    let first = next[0].kind;
    if previous == Kind::OpenBrace || matches!(first, Kind::Then | Kind::Else | Kind::CloseBrace) {
        return false;
    }
    // After a dangling operator, a line that cannot be a value is still read for what it is.
    let cannot_be_value = || match first {
        Kind::Let | Kind::Fn => true,
        Kind::Name => {
            matches!(next[1].kind, Kind::Assign | Kind::Tilde) && previous != Kind::Colon
                || next[1].is_spaced
                    && !next[1].kind.is_infix()
                    && keyword(next, inside, text).is_some()
        }
        _ => false,
    };
    !previous.continues_line() || cannot_be_value()
}

fn starts_branch(previous: Kind, here: &[Token], text: &str) -> bool {
    matches!(previous, Kind::Newline | Kind::OpenBrace | Kind::FatArrow)
        && here[0].text(text) == "branch"
        && here[1].kind.starts_value()
}

/// The keyword that a name at the start of an item is, given the token after it.
fn keyword(here: &[Token], inside: Option<Kind>, text: &str) -> Option<Kind> {
    let next = here[1].kind;
    let is_named = next.is_atom() || next.is_reserved() && !next.is_infix();
    let is_declared = is_named || matches!(next, Kind::OpenBrace | Kind::Colon);
    let (kind, fits) = match (here[0].text(text), inside) {
        ("event", _) => (Kind::Event, is_named),
        ("require", Some(_)) => (Kind::Require, next.starts_value()),
        ("expect", Some(_)) => (Kind::Expect, next.starts_value()),
        ("event_tree", None) => (Kind::EventTree, is_declared),
        ("compartment", None) => (Kind::Compartment, is_declared),
        ("scenario", None) => (Kind::Scenario, is_declared),
        ("member", None) => (Kind::Member, is_declared),
        ("analysis", None) => (Kind::Analysis, is_declared),
        ("use", None) => (Kind::Use, is_named),
        ("check", None) => (Kind::Check, next.starts_value()),
        ("print", None) => (Kind::Print, next.starts_value()),
        ("plot", None) => (Kind::Plot, next.starts_value()),
        ("correlate", None) => (Kind::Correlate, next.starts_value()),
        _ => return None,
    };
    fits.then_some(kind)
}
