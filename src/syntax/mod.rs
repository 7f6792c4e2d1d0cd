//! From text to a syntax tree. Knows nothing of what a script means.

pub mod builders;
mod decode;
#[cfg(feature = "cli")]
mod editing;
#[cfg(feature = "cli")]
mod examples;
#[cfg(feature = "cli")]
mod format;
mod lexer;
#[cfg(feature = "cli")]
mod locals;
mod parser;
mod report;
#[cfg(test)]
mod tests;
mod tree;

#[cfg(feature = "cli")]
pub use decode::encode_like;
pub use decode::{MAX_FILE_BYTES, decode, is_code_page};
#[cfg(feature = "cli")]
pub use editing::{TokenClass, highlight, is_incomplete};
#[cfg(feature = "cli")]
pub use examples::examples;
#[cfg(feature = "cli")]
pub use format::format;
pub use tree::*;

use crate::diagnostic::{Diagnostic, FileId};
use report::SyntaxErrors;

/// The tree is usable whatever the diagnostics: what could not be read is marked in it. Only
/// input that is nested too deeply or is mostly garbage gives no statements at all.
pub fn parse(file: FileId, text: &str) -> (Tree, Vec<Diagnostic>) {
    let mut report = SyntaxErrors::new(file);
    let lexed = lexer::lex(text, &mut report);
    let mut tree = match report.has_given_up() {
        true => Tree::default(),
        false => parser::parse(text, &lexed, &mut report),
    };
    tree.comments = lexed.comments;
    (tree, report.finish())
}
