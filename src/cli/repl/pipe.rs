//! Entries from a pipe or a file, without prompts.

use std::io::{self, BufRead, Read};

use super::{Repl, needs_more};
use crate::cli::files;
use crate::ide::completion::track_brackets;
use crate::syntax::{MAX_FILE_BYTES, decode, is_incomplete};

/// An entry of more bytes than this is not read anew after every line, which takes quadratic time.
const LONG_ENTRY: usize = 4096;

/// Answers each entry as soon as it is complete, so that another program can hold a dialogue.
pub fn read_entries(repl: &mut Repl) -> Result<(), String> {
    let mut entry = String::new();
    let mut brackets = Vec::new();
    while !repl.has_ended {
        let line = read_line()?;
        entry += &line;
        if entry.len() > MAX_FILE_BYTES {
            return Err(format!(
                "an entry is larger than {} MB",
                MAX_FILE_BYTES >> 20
            ));
        }
        track_brackets(&line, &mut brackets).ok();
        repl.has_ended = line.is_empty();
        let surely_goes_on =
            entry.len() > LONG_ENTRY && (!brackets.is_empty() || is_incomplete(&line));
        if repl.has_ended || !(surely_goes_on || needs_more(&entry)) {
            repl.answer(&std::mem::take(&mut entry));
            brackets.clear();
        }
    }
    Ok(())
}

/// The next line with its line break, or nothing at the end of the input.
fn read_line() -> Result<String, String> {
    let mut line = Vec::new();
    let mut input = io::stdin().lock().take(MAX_FILE_BYTES as u64 + 1);
    input.read_until(b'\n', &mut line).map_err(files::reason)?;
    decode(&line)
}
