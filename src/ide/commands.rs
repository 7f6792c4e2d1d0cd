//! The commands of the REPL, such as `:load`, which completion and help know too.

use crate::diagnostic::nearest;

/// Each command, its argument and what it does.
pub const COMMANDS: [(&str, &str, &str); 4] = [
    (
        ":help",
        "[NAME]",
        "explain a name, a keyword, a unit or the code of an error",
    ),
    (":load", "FILE", "run a script and keep its names"),
    (":vars", "", "list the names declared so far"),
    (":quit", "", "leave, as Ctrl-D does"),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    COMMANDS.iter().map(|(name, ..)| *name)
}

/// The command that `written` is or abbreviates.
pub fn named(written: &str) -> Result<&'static str, String> {
    names()
        .find(|name| name.starts_with(written))
        .ok_or_else(|| match nearest(written, names()) {
            Some(name) => format!("there is no command `{written}`; did you mean `{name}`?"),
            None => format!("there is no command `{written}`; `:help` lists them"),
        })
}

/// The name and the argument of a command such as `:load office.fire`.
pub fn split(entry: &str) -> Option<(&str, &str)> {
    let entry = entry.trim();
    let (name, argument) = entry.split_once(char::is_whitespace).unwrap_or((entry, ""));
    name.starts_with(':').then_some((name, argument.trim()))
}
