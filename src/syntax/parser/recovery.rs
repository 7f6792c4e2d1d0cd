//! Sequences in which a broken item does not hide the errors of the next.

use chumsky::prelude::*;

use super::basic::{Input, ahead, sign, token};
use super::context::{ParseContext, Rule};
use super::unexpected::Expected;
use crate::syntax::lexer::{Kind, Token};

/// What the items of a sequence are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Items {
    Lines,
    Fields,
    Arguments,
    Parameters,
    List,
}

impl Items {
    fn end_at(self, kind: Kind) -> bool {
        kind.ends_line() || kind.is_closer() || kind == Kind::Comma && self != Items::Lines
    }

    fn opener(self) -> (Kind, &'static str) {
        match self {
            Items::Lines | Items::Fields => (Kind::OpenBrace, "`{`"),
            Items::Arguments | Items::Parameters => (Kind::OpenParenthesis, "`(`"),
            Items::List => (Kind::OpenBracket, "`[`"),
        }
    }
}

/// Items up to a closing bracket or the end. A broken one is reported and skipped, and `salvage`
/// makes what it can of its tokens.
pub fn sequence<'a, T: 'a>(
    items: Items,
    item: Rule<'a, T>,
    salvage: fn(&[Token], &mut ParseContext<'a>) -> Option<T>,
) -> Rule<'a, Vec<Option<T>>> {
    let end = ahead(Some(Expected::End(items)), move |here| {
        items.end_at(here[0].kind)
    });
    let whole = item.then_ignore(end);
    // Unlike `recover_with`, this keeps the errors already found inside the broken item.
    let recovering = custom(move |input: &mut Input<'a, '_>| {
        let start = input.save();
        input.parse(&whole).map(Some).or_else(|unexpected| {
            input.rewind(start.clone());
            skip_item(input, items);
            let skipped = input.slice_since(start.cursor()..);
            unexpected.report(*start.cursor().inner(), input.state());
            Ok(salvage(skipped, input.state()))
        })
    });
    ahead(None, |here| {
        here[0].kind != Kind::End && !here[0].kind.is_closer()
    })
    .ignore_then(recovering)
    .then_ignore(token(Kind::Comma).or_not())
    .then_ignore(token(Kind::Newline).or_not())
    .repeated()
    .collect()
    .boxed()
}

/// A sequence in its brackets. `None` if any item is broken, since evaluating the others alone
/// would raise errors about what seems to be missing.
pub fn enclosed<'a, T: 'a>(items: Items, item: Rule<'a, T>) -> Rule<'a, Option<Vec<T>>> {
    let (opener, words) = items.opener();
    sequence(items, item, |_, _| None)
        .delimited_by(sign(opener, words), any())
        .map(|items| items.into_iter().collect())
        .boxed()
}

fn skip_item(input: &mut Input, items: Items) {
    let mut depth = 0_usize;
    while let Some(Token { kind, .. }) = input.peek()
        && (depth > 0 || !items.end_at(kind))
    {
        depth = depth + usize::from(kind.closer().is_some()) - usize::from(kind.is_closer());
        input.skip();
    }
}
