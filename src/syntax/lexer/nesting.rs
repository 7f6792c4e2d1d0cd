//! Bounds the depth of recursion before the parser starts.

use super::{Kind, Token};
use crate::diagnostic::Diagnostic;
use crate::syntax::report::SyntaxErrors;

pub const MAX_DEPTH: usize = 256;

/// The constructs that are open inside one pair of brackets.
#[derive(Clone, Copy, Default)]
struct Level {
    outside: usize,
    lambdas: usize,
    conditions: usize,
    negations: usize,
    signs_and_powers: usize,
}

impl Level {
    fn inside(outside: usize) -> Self {
        Self {
            outside,
            ..Self::default()
        }
    }

    fn depth(self) -> usize {
        self.outside + self.lambdas + self.conditions + self.negations + self.signs_and_powers
    }

    fn read(&mut self, kind: Kind, follows_value: bool) {
        match kind {
            Kind::Comma | Kind::Newline => *self = Self::inside(self.outside),
            Kind::FatArrow => self.lambdas += 1,
            // An arm of an event tree is not a lambda.
            Kind::Branch => self.lambdas = 0,
            Kind::If => self.conditions += 1,
            Kind::Not => self.negations += 1,
            Kind::Caret => self.signs_and_powers += 1,
            Kind::Plus | Kind::Minus if !follows_value => self.signs_and_powers += 1,
            Kind::And | Kind::Or | Kind::Then | Kind::Else => {
                (self.negations, self.signs_and_powers) = (0, 0);
                self.conditions = self
                    .conditions
                    .saturating_sub(usize::from(kind == Kind::Else));
            }
            _ if kind.is_arithmetic() || kind.is_comparison() => self.signs_and_powers = 0,
            _ => {}
        }
    }
}

pub fn check(tokens: &[Token], report: &mut SyntaxErrors) {
    let mut enclosing = Vec::new();
    let mut level = Level::default();
    let mut follows_value = false;
    for &token in tokens {
        if token.kind.closer().is_some() {
            enclosing.push(level);
            level = Level::inside(level.depth() + 1);
        } else if token.kind.is_closer() {
            level = enclosing.pop().unwrap_or_default();
        } else {
            level.read(token.kind, follows_value);
        }
        if level.depth() > MAX_DEPTH {
            return refuse(token, report);
        }
        follows_value = token.kind.ends_value();
    }
}

pub fn refuse(token: Token, report: &mut SyntaxErrors) {
    let message = format!("this is nested more than {MAX_DEPTH} levels deep");
    let diagnostic = Diagnostic::error("nested-too-deeply", report.span(token.range()), message);
    report.give_up(diagnostic.hint("give the inner parts names with `let`"));
}
