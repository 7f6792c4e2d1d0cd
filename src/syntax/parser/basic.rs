//! Parsers of single tokens, names and paths.

use chumsky::input::InputRef;
use chumsky::prelude::*;

use super::context::{Parse, Setup, Tokens};
use super::unexpected::{Expected, Unexpected};
use crate::syntax::lexer::{Kind, Token, text_value};
use crate::syntax::tree::{Binding, Name, Path, Text};

pub type Input<'a, 'b> = InputRef<'a, 'b, Tokens<'a>, Setup<'a>>;

/// Gives the next token without taking it, if `test` accepts the tokens from here on. They end
/// with `Kind::End`, so a test may look one past any other token.
#[inline]
fn peek<'a>(
    input: &mut Input<'a, '_>,
    expected: Option<Expected>,
    test: impl Fn(&[Token]) -> bool,
) -> Result<Token, Unexpected> {
    let at = *input.cursor().inner();
    match &input.state().tokens[at..] {
        here @ [next, ..] if test(here) => Ok(*next),
        _ => Err(Unexpected { at, expected }),
    }
}

/// Takes nothing, and succeeds only where `test` holds.
pub fn ahead<'a>(
    expected: Option<Expected>,
    test: impl Fn(&[Token]) -> bool + Clone + 'a,
) -> impl Parse<'a, Token> {
    custom(move |input| peek(input, expected, &test))
}

fn take<'a>(
    expected: Option<Expected>,
    test: impl Fn(&[Token]) -> bool + Clone + 'a,
) -> impl Parse<'a, Token> {
    custom(move |input| peek(input, expected, &test).inspect(|_| input.skip()))
}

pub fn token_where<'a>(test: impl Fn(&[Token]) -> bool + Clone + 'a) -> impl Parse<'a, Token> {
    take(None, test)
}

/// A token that may come next. Messages do not offer it.
pub fn token<'a>(kind: Kind) -> impl Parse<'a, Token> {
    take(None, move |here| here[0].kind == kind)
}

/// A token that must come next.
pub fn required<'a>(kind: Kind, expected: Expected) -> impl Parse<'a, Token> {
    take(Some(expected), move |here| here[0].kind == kind)
}

/// A token that must come next, described by `words`.
pub fn sign<'a>(kind: Kind, words: &'static str) -> impl Parse<'a, Token> {
    required(kind, Expected::Words(words))
}

/// A token with no space before it.
pub fn attached<'a>(kind: Kind) -> impl Parse<'a, Token> {
    token_where(move |here| here[0].kind == kind && !here[0].is_spaced)
}

pub fn as_name<'a>(token: impl Parse<'a, Token>) -> impl Parse<'a, Name> {
    token.build(|token, _, context| context.name(token))
}

pub fn name<'a>() -> impl Parse<'a, Name> {
    as_name(required(Kind::Name, Expected::Name))
}

/// A name that has a `follower` after it.
pub fn name_before<'a>(follower: fn(Kind) -> bool) -> impl Parse<'a, Name> {
    as_name(token_where(move |here| {
        here[0].kind == Kind::Name && follower(here[1].kind)
    }))
}

pub fn path<'a>() -> impl Parse<'a, Path> {
    let names = name().separated_by(token(Kind::Dot)).at_least(1).collect();
    names.build(|names, span, _| Path { names, span }).boxed()
}

pub fn as_text<'a>(token: impl Parse<'a, Token>) -> impl Parse<'a, Text> {
    token.build(|token, span, context| Text {
        text: text_value(token.text(context.text)).into(),
        span,
    })
}

/// `~`, or the token that stands for a plain value here.
pub fn binding<'a>(equal: Kind, expected: Expected) -> impl Parse<'a, Binding> {
    let drawn = token(Kind::Tilde).to(Binding::Drawn);
    drawn.or(required(equal, expected).to(Binding::Equal))
}
