//! Turns the place where parsing failed into advice.

use chumsky::error::{Error, LabelError};
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use super::context::{ParseContext, Tokens};
use super::recovery::Items;
use crate::diagnostic::{Diagnostic, nearest};
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::report::excerpt;

const STATEMENT_WORDS: &str =
    "let fn event event_tree compartment scenario member analysis use check print plot correlate";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Expected {
    Value,
    Name,
    Unit,
    FieldBinding,
    End(Items),
    /// The bracket that ends a value.
    Closer(&'static str),
    /// The keyword that ends a value.
    Keyword(&'static str),
    Words(&'static str),
}

impl Expected {
    fn words(self) -> &'static str {
        match self {
            Expected::Value => "a value",
            Expected::Name => "a name",
            Expected::Unit => "a unit",
            Expected::FieldBinding => "`=` or `~`",
            Expected::End(Items::Lines) => "the end of the line",
            Expected::End(Items::Fields) => "a new line, `,` or `}`",
            Expected::End(Items::Arguments | Items::Parameters) => "`,` or `)`",
            Expected::End(Items::List) => "`,` or `]`",
            Expected::Closer(words) | Expected::Keyword(words) | Expected::Words(words) => words,
        }
    }
}

/// A failure at the token with index `at`. It is small, because each choice makes several.
#[derive(Clone, Copy, Debug)]
pub struct Unexpected {
    pub at: usize,
    pub expected: Option<Expected>,
}

impl<'a> Error<'a, Tokens<'a>> for Unexpected {
    fn merge(self, later: Self) -> Self {
        if later.expected.is_some() {
            later
        } else {
            self
        }
    }
}

impl<'a, L> LabelError<'a, Tokens<'a>, L> for Unexpected {
    fn expected_found<E: IntoIterator<Item = L>>(
        _: E,
        _: Option<MaybeRef<'a, Token>>,
        span: SimpleSpan,
    ) -> Self {
        Self {
            at: span.start,
            expected: None,
        }
    }
}

impl Unexpected {
    /// Reports the failure of the item that starts at the token with index `start`.
    pub fn report(self, start: usize, context: &mut ParseContext) {
        let at = self.at.clamp(start, context.tokens.len() - 1);
        let failure = Failure {
            read: &context.tokens[start..at],
            found: context.tokens[at],
            expected: self.expected.unwrap_or(Expected::Value),
            context,
        };
        let is_known = failure.found.is_reported
            || failure
                .read
                .last()
                .is_some_and(|token| token.is_reported && !token.kind.is_closer());
        if !is_known && !context.report.has_given_up() {
            let diagnostic = failure.known_mistake().unwrap_or_else(|| failure.general());
            context.report.add(diagnostic);
        }
    }
}

struct Failure<'a, 'b> {
    /// The tokens of the item before the one that does not fit.
    read: &'b [Token],
    found: Token,
    expected: Expected,
    context: &'b ParseContext<'a>,
}

impl Failure<'_, '_> {
    fn shown(&self, token: Token) -> String {
        excerpt(token.text(self.context.text))
    }

    fn previous(&self) -> Kind {
        self.read.last().map_or(Kind::Newline, |token| token.kind)
    }

    fn error(&self, code: &'static str, at: Token, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, self.context.span_of(&[at]), message)
    }

    fn advice(&self, message: impl Into<String>, hint: impl Into<String>) -> Diagnostic {
        self.error("syntax-error", self.found, message).hint(hint)
    }

    fn is_after_value(&self) -> bool {
        match self.expected {
            Expected::End(items) => items != Items::Parameters,
            other => matches!(other, Expected::Closer(_) | Expected::Keyword(_)),
        }
    }

    fn known_mistake(&self) -> Option<Diagnostic> {
        let (found, previous) = (self.found.kind, self.previous());
        let written = self.shown(self.found);
        let lone_name = match self.read {
            [only] if only.kind == Kind::Name => Some(self.shown(*only)),
            _ => None,
        };
        Some(match (found, self.expected, lone_name) {
            (Kind::In, ..)
                if matches!(
                    previous,
                    Kind::Number | Kind::Arrow | Kind::As | Kind::Slash | Kind::Star
                ) =>
            {
                self.advice("`in` is a keyword, not a unit", "write `inch`")
            }
            (_, Expected::Name, _) if found.is_reserved() => self.reserved(),
            (Kind::Colon, Expected::FieldBinding, _) => self.advice(
                "a field takes its value with `=`",
                "write `=` here; `:` names the arguments of a call",
            ),
            (Kind::Assign, Expected::End(Items::Arguments), Some(name)) => self.advice(
                "an argument is named with `:`",
                format!("write `{name}: ...`; `=` sets the fields between `{{` and `}}`"),
            ),
            (Kind::Assign | Kind::Tilde, Expected::End(Items::Lines), Some(name)) => self.advice(
                "a new name is declared with `let`",
                format!("write `let {name} {written} ...`; a name cannot be changed later"),
            ),
            (Kind::Name | Kind::Text, Expected::End(Items::Lines), Some(name)) => {
                match nearest(&name, STATEMENT_WORDS.split(' ')).or_else(|| translate(&name)) {
                    Some(keyword) => self
                        .error(
                            "syntax-error",
                            self.read[0],
                            format!("`{name}` does not start a statement"),
                        )
                        .hint(format!("did you mean `{keyword}`?")),
                    None => self.after_value()?,
                }
            }
            _ if matches!(self.read, [first, _] if first.kind == Kind::Check)
                && previous == Kind::Text =>
            {
                self.advice(
                    "the label of a check ends with `:`",
                    "write `check \"label\": condition`",
                )
            }
            (Kind::Comma, Expected::Closer(_), _) if self.read[0].kind == Kind::Print => self
                .advice(
                    "`print` is not a function",
                    "write `print a, b` without parentheses",
                ),
            _ if self
                .read
                .first()
                .is_some_and(|first| first.kind == Kind::Use) =>
            {
                return None;
            }
            (_, Expected::Value, _) => self.in_place_of_value()?,
            _ if self.is_after_value() => self.after_value()?,
            _ => return None,
        })
    }

    fn reserved(&self) -> Diagnostic {
        let message = format!(
            "`{}` is a keyword and cannot be a name",
            self.shown(self.found)
        );
        self.advice(message, "choose another name")
    }

    fn in_place_of_value(&self) -> Option<Diagnostic> {
        let written = self.shown(self.found);
        Some(match self.found.kind {
            Kind::If | Kind::Not => self.advice(
                format!("`{written}` needs parentheses here"),
                format!("write `({written} ...)`"),
            ),
            Kind::Symbol => self.unit_without_number(),
            kind if kind.is_infix() && self.read.is_empty() => self.advice(
                format!("there is no value before `{written}`"),
                "to continue a line, put the operator at the end of the line before",
            ),
            _ => return None,
        })
    }

    fn unit_without_number(&self) -> Diagnostic {
        let unit = self.shown(self.found);
        self.advice(
            format!("the unit `{unit}` must follow a number"),
            match unit.as_str() {
                "%" | "‰" => format!("write `5 {unit}`, or multiply by `1 {unit}`"),
                _ => "write `20 °C`, or `celsius(x)` for a computed number".into(),
            },
        )
    }

    fn after_value(&self) -> Option<Diagnostic> {
        Some(match self.found.kind {
            Kind::Assign if self.expected == Expected::End(Items::Fields) => self.advice(
                "this field already has its `=`",
                "put a comma or a new line between two fields, and write `==` to compare",
            ),
            Kind::Assign => self.advice("`=` does not compare", "write `==`"),
            Kind::PlusMinus => self.advice(
                "a tolerance belongs to `==`",
                "write `a == b +- tolerance`; an uncertain value is drawn with `~`",
            ),
            Kind::Symbol => self.unit_without_number(),
            // Any other operator would have been read, so a conversion has just ended.
            kind if kind.is_arithmetic()
                && self
                    .read
                    .iter()
                    .any(|token| matches!(token.kind, Kind::Arrow | Kind::As)) =>
            {
                self.advice(
                    "a conversion needs parentheses to be computed with",
                    "write `(t as min) * 2`; a unit itself contains no space",
                )
            }
            Kind::Name | Kind::Number | Kind::OpenParenthesis
                if !matches!(self.expected, Expected::Keyword(_)) =>
            {
                self.missing_operator()
            }
            _ => return None,
        })
    }

    fn missing_operator(&self) -> Diagnostic {
        let written = self.shown(self.found);
        let message = format!("an operator or a comma is missing before `{written}`");
        let diagnostic = self
            .error("missing-operator", self.found, message)
            .hint(PRODUCT_HINT);
        match (self.read, self.found.kind) {
            ([.., name], Kind::OpenParenthesis) if name.kind == Kind::Name => {
                diagnostic.hint("a call has no space before its `(`")
            }
            ([.., number, _], Kind::Name) if number.kind == Kind::Number => {
                diagnostic.hint("a unit contains no space: `kN*m`, `°C`")
            }
            ([.., last], Kind::Name) if last.kind != Kind::Number => {
                diagnostic.hint("a unit can only follow a number, as in `x * 1 m`")
            }
            _ => diagnostic,
        }
    }

    fn general(&self) -> Diagnostic {
        let expected = self.expected.words();
        match self.read.last() {
            Some(&last) if self.found.kind.ends_line() => {
                let message = format!("the line ends where {expected} should follow");
                self.error("syntax-error", last, message)
                    .here(format!("{expected} is missing after this"))
            }
            _ => {
                let message = format!(
                    "expected {expected}, but found `{}`",
                    self.shown(self.found)
                );
                self.error("syntax-error", self.found, message)
            }
        }
    }
}

pub const PRODUCT_HINT: &str = "write `*` to multiply: `2 * x`, `a * (b + c)`";

/// The keyword for a word that starts statements in other languages.
fn translate(word: &str) -> Option<&'static str> {
    match word {
        "var" | "const" | "val" => Some("let"),
        "def" | "function" | "func" => Some("fn"),
        "import" | "include" => Some("use"),
        "assert" => Some("check"),
        _ => None,
    }
}
