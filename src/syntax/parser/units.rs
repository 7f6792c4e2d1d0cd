//! Finds the units of a text, for highlighting and formatting.

use std::ops::Range;

use chumsky::inspector::SimpleState;
use chumsky::prelude::*;

use super::context::{Extra, ParseContext};
use super::{basic, product};
use crate::syntax::lexer::{Kind, Lexed};
use crate::syntax::report::SyntaxErrors;

/// The ranges of tokens that are units, even in statements that are broken.
pub fn find_units(text: &str, lexed: &Lexed, report: &mut SyntaxErrors) -> Vec<Range<usize>> {
    let mut context = SimpleState(ParseContext::new(text, lexed, report));
    let before_unit =
        basic::token_where(|here| matches!(here[0].kind, Kind::Number | Kind::Arrow | Kind::As));
    let unit = product::unit().map_with(|_, extra: &mut Extra| Some(extra.span().into_range()));
    let units = before_unit.ignore_then(unit).or(any().to(None)).repeated();
    let found: Option<Vec<_>> = units
        .collect()
        .parse_with_state(&lexed.tokens, &mut context)
        .into_output();
    found.into_iter().flatten().flatten().collect()
}
