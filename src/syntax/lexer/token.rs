//! The words and signs of the language.

use std::ops::Range;

use logos::Logos;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
    /// Whether anything stands between this token and the one before.
    pub is_spaced: bool,
    /// Whether the token has had its diagnostic, so that the parser adds none.
    pub is_reported: bool,
    /// The indentation of its line, which only guides the recovery from an open bracket.
    pub indent: u8,
}

impl Token {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn text(self, source: &str) -> &str {
        &source[self.range()]
    }
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\p{Zs}\t\x0B\x0C]+")]
pub enum Kind {
    #[regex(r"\r\n?|\n")]
    Newline,
    #[regex(r"[\p{L}_--º\p{DI}][\p{L}\p{M}0-9₀-₉_--º\p{DI}]*")]
    Name,
    /// A unit that could not be a name.
    #[regex("[°º˚][A-Za-z]*|[℃℉%‰]")]
    Symbol,
    #[regex(r"[0-9]+(_[0-9]+)*(\.[0-9]+(_[0-9]+)*)?([eE][-+−–]?[0-9]+)?")]
    Number,
    #[regex("⁻?[⁰¹²³⁴-⁹]+")]
    Superscript,
    /// Matches the opening quote; the scanner reads the rest.
    #[token("\"")]
    Text,

    #[token("let")]
    Let,
    #[token("fn")]
    Fn,
    #[token("if")]
    If,
    #[token("then")]
    Then,
    #[token("else")]
    Else,
    #[token("for")]
    For,
    #[token("in")]
    In,
    #[token("and")]
    And,
    #[token("or")]
    Or,
    #[token("not")]
    Not,
    #[token("with")]
    With,
    #[token("as")]
    As,
    #[token("by")]
    By,
    #[token("true")]
    True,
    #[token("false")]
    False,

    #[token("(")]
    OpenParenthesis,
    #[token(")")]
    CloseParenthesis,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(".")]
    Dot,
    #[token("|")]
    Bar,
    #[token("=")]
    Assign,
    #[token("~")]
    Tilde,
    #[token("=>")]
    FatArrow,
    #[regex("[-−–]>")]
    Arrow,
    #[token("+")]
    Plus,
    #[regex("[-−–]")]
    Minus,
    #[regex("[*·×⋅]")]
    Star,
    #[token("/")]
    Slash,
    #[token("^")]
    Caret,
    #[regex(r"\+[-−–]|±")]
    PlusMinus,
    #[token("<")]
    Less,
    #[regex("<=|≤")]
    LessOrEqual,
    #[token(">")]
    Greater,
    #[regex(">=|≥")]
    GreaterOrEqual,
    #[token("==")]
    Equal,
    #[regex("!=|≠")]
    NotEqual,

    // The scanner consumes or replaces these.
    #[token("#")]
    Comment,
    #[regex(r"//|/\*")]
    ForeignComment,
    #[regex(r"&&?|\|\||!|\*\*|;|<>|===|=<|:=|\+/-")]
    ForeignOperator,
    #[regex("['`‘’‚“”„«»]")]
    ForeignQuote,
    #[regex(r"\p{DI}+")]
    Invisible,

    // Names that are keywords by their place.
    Event,
    EventTree,
    Branch,
    Compartment,
    Scenario,
    Member,
    Analysis,
    Use,
    Check,
    Print,
    Plot,
    Correlate,
    Require,
    Expect,

    UnclosedText,
    Error,
    End,
}

impl Kind {
    pub fn is_reserved(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Let | Fn | If | Then | Else | For | In | With | As | By
        ) || matches!(self, And | Or | Not | True | False)
    }

    #[cfg(feature = "cli")]
    pub fn is_contextual(self) -> bool {
        use Kind::*;
        self.is_declaration()
            || matches!(self, Event | EventTree | Branch | Use | Require | Expect)
            || matches!(self, Check | Print | Plot | Correlate)
    }

    pub fn is_declaration(self) -> bool {
        use Kind::*;
        matches!(self, Compartment | Scenario | Member | Analysis)
    }

    /// The bracket that closes this one.
    #[inline]
    pub fn closer(self) -> Option<Kind> {
        match self {
            Kind::OpenParenthesis => Some(Kind::CloseParenthesis),
            Kind::OpenBracket => Some(Kind::CloseBracket),
            Kind::OpenBrace => Some(Kind::CloseBrace),
            _ => None,
        }
    }

    #[inline]
    pub fn is_closer(self) -> bool {
        use Kind::*;
        matches!(self, CloseParenthesis | CloseBracket | CloseBrace)
    }

    pub fn ends_line(self) -> bool {
        matches!(self, Kind::Newline | Kind::End)
    }

    pub fn is_comparison(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual
        )
    }

    pub fn is_arithmetic(self) -> bool {
        use Kind::*;
        matches!(self, Plus | Minus | Star | Slash | Caret)
    }

    pub fn is_infix(self) -> bool {
        use Kind::*;
        self.is_arithmetic()
            || self.is_comparison()
            || matches!(self, And | Or | PlusMinus | Arrow | As | With)
    }

    /// Whether a line that ends with this token goes on in the next.
    pub fn continues_line(self) -> bool {
        use Kind::*;
        self.is_infix()
            || matches!(self, Assign | Tilde | FatArrow | Colon | Comma | Bar)
            || matches!(self, If | Then | Else | Not | By)
    }

    /// A token that is a whole value.
    pub fn is_atom(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Name | Number | Text | UnclosedText | True | False | Error
        )
    }

    pub fn starts_value(self) -> bool {
        use Kind::*;
        self.is_atom() || self.closer().is_some() || matches!(self, Minus | Plus | Not | If)
    }

    pub fn ends_value(self) -> bool {
        self.is_atom() || self.is_closer() || matches!(self, Kind::Symbol | Kind::Superscript)
    }
}
