//! The state that all parsers share, and their types.

use std::rc::Rc;

use chumsky::input::MapExtra;
use chumsky::inspector::SimpleState;
use chumsky::prelude::*;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::unexpected::Unexpected;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::lexer::{Lexed, Token};
use crate::syntax::report::SyntaxErrors;
use crate::syntax::tree::{Doc, Expression, ExpressionId, ExpressionKind, Name};

pub type Tokens<'a> = &'a [Token];
pub type Setup<'a> = extra::Full<Unexpected, SimpleState<ParseContext<'a>>, ()>;
pub type Extra<'a, 'b> = MapExtra<'a, 'b, Tokens<'a>, Setup<'a>>;
/// Boxing each larger rule keeps compile times short.
pub type Rule<'a, T> = Boxed<'a, 'a, Tokens<'a>, T, Setup<'a>>;

pub trait Parse<'a, T>: Parser<'a, Tokens<'a>, T, Setup<'a>> + Clone + 'a {
    /// Maps the output, given its place in the source and the context.
    fn build<U: 'a>(
        self,
        make: impl Fn(T, Span, &mut ParseContext<'a>) -> U + Clone + 'a,
    ) -> impl Parse<'a, U>
    where
        T: 'a,
    {
        self.map_with(move |output, extra: &mut Extra<'a, '_>| {
            let tokens = extra.span().into_range();
            let context = &mut extra.state().0;
            make(output, context.span_of(&context.tokens[tokens]), context)
        })
    }

    /// Makes an expression of the output.
    fn node(self, kind: impl Fn(T) -> ExpressionKind + Clone + 'a) -> impl Parse<'a, ExpressionId>
    where
        T: 'a,
    {
        self.build(move |output, span, context| context.add(kind(output), span))
    }
}

impl<'a, T, P: Parser<'a, Tokens<'a>, T, Setup<'a>> + Clone + 'a> Parse<'a, T> for P {}

pub struct ParseContext<'a> {
    pub text: &'a str,
    pub tokens: Tokens<'a>,
    pub expressions: Vec<Expression>,
    pub report: &'a mut SyntaxErrors,
    docs: &'a FxHashMap<u32, Rc<str>>,
    names: FxHashMap<&'a str, Rc<str>>,
}

impl<'a> ParseContext<'a> {
    pub fn new(text: &'a str, lexed: &'a Lexed, report: &'a mut SyntaxErrors) -> Self {
        Self {
            text,
            tokens: &lexed.tokens,
            expressions: Vec::new(),
            report,
            docs: &lexed.docs,
            names: FxHashMap::default(),
        }
    }

    pub fn span_of(&self, tokens: &[Token]) -> Span {
        let start = tokens.first().map_or(0, |token| token.start);
        let end = tokens.last().map_or(0, |token| token.end);
        self.report.span(start as usize..end as usize)
    }

    pub fn add(&mut self, kind: ExpressionKind, span: Span) -> ExpressionId {
        self.expressions.push(Expression { kind, span });
        ExpressionId(self.expressions.len() as u32 - 1)
    }

    pub fn get(&self, id: ExpressionId) -> &Expression {
        &self.expressions[id.0 as usize]
    }

    /// Reports an expression that follows the grammar and is wrong all the same.
    pub fn refuse(&mut self, diagnostic: Diagnostic) -> ExpressionKind {
        self.report.add(diagnostic);
        ExpressionKind::Error
    }

    pub fn warn(&mut self, warning: Option<Diagnostic>) {
        if let Some(warning) = warning {
            self.report.add(warning);
        }
    }

    pub fn name(&mut self, token: Token) -> Name {
        let written = token.text(self.text);
        let normalise = || match written.is_ascii() {
            true => written.into(),
            false => written.nfc().collect::<String>().into(),
        };
        Name {
            text: self.names.entry(written).or_insert_with(normalise).clone(),
            span: self.report.span(token.range()),
        }
    }

    pub fn doc(&self, item: Span) -> Doc {
        self.docs.get(&item.start).cloned()
    }
}
