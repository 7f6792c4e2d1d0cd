//! From text to tokens that the parser can trust: brackets are balanced, nesting is bounded,
//! a line break is always a separator and every keyword is marked as one.

mod brackets;
mod layout;
mod nesting;
mod number;
mod scanner;
mod text;
mod token;

pub use number::number_value;
pub use scanner::{Lexed, scan};
pub use text::{PATH_HINT, text_value};
pub use token::{Kind, Token};

use super::report::SyntaxErrors;

pub fn lex(text: &str, report: &mut SyntaxErrors) -> Lexed {
    let mut lexed = scan(text, report);
    lexed.tokens = brackets::balance(lexed.tokens, text, report);
    if !report.has_given_up() {
        layout::arrange(&mut lexed.tokens, text);
        nesting::check(&lexed.tokens, report);
    }
    lexed
}
