//! The grammar of `grammar/fire.ebnf` as chumsky parsers.
//!
//! A look at the next tokens settles each choice, so no expression is read twice. That keeps
//! parsing linear, and lets parsers add to the arena and the report without undoing anything.

mod ambiguity;
mod atom;
mod basic;
mod context;
mod definition;
mod expression;
mod product;
mod recovery;
mod statement;
mod unexpected;
#[cfg(feature = "cli")]
mod units;

use chumsky::inspector::SimpleState;
use chumsky::prelude::*;

use super::lexer::Lexed;
use super::report::SyntaxErrors;
use super::tree::Tree;
use context::ParseContext;
#[cfg(feature = "cli")]
pub use units::find_units;

pub fn parse(text: &str, lexed: &Lexed, report: &mut SyntaxErrors) -> Tree {
    let mut context = SimpleState(ParseContext::new(text, lexed, report));
    let statements = statement::file().parse_with_state(&lexed.tokens, &mut context);
    Tree {
        statements: statements
            .into_output()
            .expect("every line is read or skipped"),
        comments: Vec::new(),
        expressions: context.0.expressions,
    }
}
