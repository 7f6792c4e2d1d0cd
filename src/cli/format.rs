//! `fire fmt`.

use std::path::{Path, PathBuf};

use super::console::{self, Console};
use super::{Status, export, files, library};
use crate::diagnostic::Sources;
use crate::output::style::clean;
use crate::syntax;

pub fn format(
    paths: &[PathBuf],
    only_checks: bool,
    console: &mut Console,
) -> Result<Status, String> {
    let each = |path: PathBuf| {
        format_file(&path, only_checks, console).unwrap_or_else(|reason| console::fail(&reason))
    };
    Ok(library::scripts(paths)?
        .into_iter()
        .map(each)
        .max()
        .unwrap_or(Status::Success))
}

fn format_file(path: &Path, only_checks: bool, console: &mut Console) -> Result<Status, String> {
    let unreadable = |reason| format!("cannot read `{}`: {reason}", files::name_of(path));
    let file = files::read_argument(path).map_err(unreadable)?;
    let script = file.script().map_err(unreadable)?;
    let mut sources = Sources::default();
    let formatted = match syntax::format(sources.add(&script.name, &*script.text), &script.text) {
        Ok(formatted) => formatted,
        Err(errors) => {
            console::diagnose(&errors, &sources);
            return Ok(Status::Error);
        }
    };
    let name = clean(&script.name);
    if !only_checks && files::is_standard_input(path) {
        console.print_verbatim(&syntax::encode_like(&file.bytes, &formatted));
    } else if formatted != script.text && only_checks {
        let same = formatted
            .lines()
            .zip(script.text.lines())
            .take_while(|(new, old)| new == old)
            .count();
        console.print(&format!("{name}:{}: not formatted\n", same + 1));
        return Ok(Status::CheckFailed);
    } else if formatted != script.text {
        export::replace(path, &syntax::encode_like(&file.bytes, &formatted))?;
        console.print(&format!("formatted {name}\n"));
    }
    Ok(Status::Success)
}
