//! `fire explain`.

use super::Status;
use super::console::Console;
use crate::diagnostic::{codes, explanation, nearest};
use crate::ide::help::code_page;
use crate::output::layout::{Align, WIDTH, shorten, table};
use crate::output::style::{STRONG, paint};

pub fn explain(code: Option<&str>, console: &mut Console) -> Result<Status, String> {
    let text = match code {
        Some(code) => code_page(code).ok_or_else(|| match nearest(code, codes()) {
            Some(known) => format!("there is no code `{code}`; did you mean `{known}`?"),
            None => format!("there is no code `{code}`; `fire explain` lists them all"),
        })?,
        None => index(),
    };
    console.print(&text);
    Ok(Status::Success)
}

/// Each code with the first sentence of its explanation.
fn index() -> String {
    let mut codes: Vec<_> = codes().collect();
    codes.sort_unstable();
    let room = WIDTH - 2 - codes.iter().map(|code| code.len()).max().unwrap_or(0);
    let row = |code: &&str| {
        let opening = explanation(code)
            .unwrap_or_default()
            .lines()
            .take_while(|line| !line.is_empty());
        let opening = opening.collect::<Vec<_>>().join(" ");
        let sentence = opening.split_inclusive(". ").next().unwrap_or_default();
        vec![paint(STRONG, code), shorten(sentence.trim_end(), room)]
    };
    let rows: Vec<_> = codes.iter().map(row).collect();
    table(&[("", Align::Left); 2], &rows).join("\n") + "\n"
}
