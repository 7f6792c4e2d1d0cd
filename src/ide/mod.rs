//! What an editor or the REPL asks about a script.

pub mod inspect;
pub mod navigation;
pub mod out_of_turn;
pub mod reference;
