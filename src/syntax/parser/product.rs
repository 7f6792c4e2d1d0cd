//! Units and type annotations, which share the grammar of products.

use chumsky::prelude::*;

use super::basic::{ahead, as_name, name_before, sign, token, token_where};
use super::context::{Extra, Parse, ParseContext, Rule};
use super::unexpected::Expected;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::lexer::{Kind, Token, number_value};
use crate::syntax::tree::{Alternative, Name, Product, Type};
use crate::units::Rational;

type Factors = Vec<(Name, f64)>;

/// A unit ends at the first space. A dimension may hold spaces.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Unit,
    Dimension,
}

impl Form {
    /// A token that must touch the one before it in a unit.
    fn joined<'a>(self, kind: Kind) -> impl Parse<'a, Token> {
        token_where(move |here| here[0].kind == kind && self.joins(here[0]))
    }

    fn joins(self, token: Token) -> bool {
        self == Form::Dimension || !token.is_spaced
    }

    fn is_factor(self, here: &[Token]) -> bool {
        // In `2 m*f(x)` and `2 m*room.width` the unit is `m`.
        let is_used_as_value = || {
            matches!(
                here[1].kind,
                Kind::OpenParenthesis | Kind::OpenBracket | Kind::Dot
            ) && !here[1].is_spaced
        };
        match here[0].kind {
            Kind::Name => !is_used_as_value(),
            kind => kind == Kind::Symbol && self == Form::Unit,
        }
    }

    fn expected(self) -> Expected {
        match self {
            Form::Unit => Expected::Unit,
            Form::Dimension => Expected::Words("a type such as `Length`"),
        }
    }
}

/// `None` after an exponent has been reported.
pub fn unit<'a>() -> Rule<'a, Option<Product>> {
    factors(Form::Unit).build(product).boxed()
}

pub fn annotation<'a>() -> Rule<'a, Option<Type>> {
    recursive(|annotation| {
        let annotation: Rule<'a, Option<Type>> = annotation.boxed();
        let list = annotation
            .clone()
            .delimited_by(token(Kind::OpenBracket), sign(Kind::CloseBracket, "`]`"))
            .map(|item| item.map(Alternative::List));
        let applied = name_before(|next| next == Kind::OpenParenthesis)
            .then(annotation.delimited_by(any(), sign(Kind::CloseParenthesis, "`)`")))
            .map(|(name, argument)| Some(Alternative::Applied(name, argument?)));
        let dimension = factors(Form::Dimension).build(|factors, span, context| {
            product(factors, span, context).map(Alternative::Product)
        });
        let qualifier = as_name(token_where(|here| {
            let starts_type = |next: Token| match next.kind {
                Kind::OpenParenthesis => next.is_spaced,
                kind => matches!(kind, Kind::Name | Kind::OpenBracket | Kind::Number),
            };
            here[0].kind == Kind::Name && starts_type(here[1])
        }))
        .filter(|word| word.text.starts_with(char::is_lowercase));
        let alternatives = choice((list, applied, dimension)).separated_by(token(Kind::Bar));
        qualifier
            .repeated()
            .collect()
            .then(alternatives.at_least(1).collect::<Vec<_>>())
            .build(|(qualifiers, alternatives), span, _| {
                Some(Type {
                    qualifiers,
                    alternatives: alternatives.into_iter().collect::<Option<_>>()?,
                    span,
                })
            })
    })
    .boxed()
}

/// Reports nothing, since the end of a unit is found by trying to read on.
fn factors<'a>(form: Form) -> Rule<'a, Factors> {
    recursive(|factors| {
        let touching = ahead(None, move |here| form.joins(here[0]));
        let named = ahead(Some(form.expected()), move |here| form.is_factor(here))
            .ignore_then(as_name(any()))
            .map(|name| vec![(name, 1.0)]);
        let group = factors.delimited_by(
            token(Kind::OpenParenthesis).then(touching.clone()),
            form.joined(Kind::CloseParenthesis),
        );
        let factor = group
            .or(named)
            .then(exponent(form).or_not())
            .map(|(factors, exponent)| raised(factors, exponent.unwrap_or(1.0)))
            .boxed();
        let one = token_where(move |here| {
            here[0].kind == Kind::Number && here[1].kind == Kind::Slash && form.joins(here[1])
        });
        let one = value(one).filter(|&value| value == 1.0);
        let inverse = one
            .then(any())
            .then(touching.clone())
            .ignore_then(factor.clone());
        let operator = form
            .joined(Kind::Star)
            .to(1.0)
            .or(form.joined(Kind::Slash).to(-1.0));
        let further = operator.then_ignore(touching).then(factor.clone());
        inverse
            .map(|factors| raised(factors, -1.0))
            .or(factor)
            .foldl(further.repeated(), |mut factors, (exponent, further)| {
                factors.extend(raised(further, exponent));
                factors
            })
    })
    .boxed()
}

pub fn value<'a>(token: impl Parse<'a, Token>) -> impl Parse<'a, f64> {
    token.map_with(|token, extra: &mut Extra<'a, '_>| number_value(token.text(extra.state().text)))
}

fn exponent<'a>(form: Form) -> Rule<'a, f64> {
    let number = value(form.joined(Kind::Number));
    let signed = form.joined(Kind::Minus).or_not().then(number.clone());
    let signed = signed.map(|(minus, number)| if minus.is_some() { -number } else { number });
    let fraction = signed
        .clone()
        .then(form.joined(Kind::Slash).ignore_then(number).or_not())
        .map(|(above, below)| above / below.unwrap_or(1.0))
        .delimited_by(
            form.joined(Kind::OpenParenthesis),
            form.joined(Kind::CloseParenthesis),
        );
    let written = form.joined(Kind::Caret).ignore_then(signed.or(fraction));
    written.or(value(form.joined(Kind::Superscript))).boxed()
}

fn raised(mut factors: Factors, exponent: f64) -> Factors {
    factors.iter_mut().for_each(|factor| factor.1 *= exponent);
    factors
}

fn product(factors: Factors, span: Span, context: &mut ParseContext) -> Option<Product> {
    let exact = |(name, exponent)| Some((name, Rational::from_f64(exponent)?));
    let Some(factors) = factors.into_iter().map(exact).collect() else {
        let message = "the exponent of a unit must be a small whole number or fraction";
        let diagnostic = Diagnostic::error("invalid-unit-exponent", span, message);
        context
            .report
            .add(diagnostic.hint("write it as in `m^2`, `s^0.5` or `m^(1/3)`"));
        return None;
    };
    Some(Product { factors, span })
}
