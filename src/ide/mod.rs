//! Editor support for the REPL and the language server. Knows no protocol and no terminal.

mod checked_script;
pub mod commands;
pub mod completion;
pub mod help;
pub mod inspect;
mod navigation;
mod open_script;
mod out_of_turn;
pub mod reference;

pub use checked_script::{
    CheckedScript, CompletionKind, Completions, DefiningFile, DefinitionSite, Marker,
};
pub use open_script::{EditorHooks, OpenScript};
