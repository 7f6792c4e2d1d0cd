//! `steel.section`: a rolled section by its name. Only the section that is asked for is evaluated.

use std::rc::Rc;

use crate::diagnostic::{Diagnostic, nearest};
use crate::eval::expression::names::force;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, Native};

pub fn find(name: &str) -> Option<Native> {
    (name == "section").then_some(section)
}

/// The series and the size: `HEB` and `240` for `he 240 b`.
fn series_and_size(name: &str) -> (String, String) {
    let name = name.to_uppercase();
    let name = name.replace(|letter: char| letter.is_whitespace() || letter == '-', "");
    let is_digit = |letter: char| letter.is_ascii_digit();
    let (series, rest) = name.split_at(name.find(is_digit).unwrap_or(name.len()));
    match (series, rest.strip_suffix(['A', 'B', 'M'])) {
        ("HE", Some(size)) => (format!("HE{}", &rest[size.len()..]), size.into()),
        _ => (series.into(), rest.into()),
    }
}

fn section(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (written, span) = call.placed::<Rc<str>>("name");
    let file = call.signature.parameters[0].written.name.span.file;
    let catalogue = evaluator.program.modules().iter().find(|module| {
        let first = module.code.tree.statements.first();
        first.is_some_and(|first| first.span.file == file)
    });
    let names = &catalogue.expect("a module declares this function").names;
    let (series, size) = series_and_size(&written);
    let name = format!("{series}{size}");
    if let Some(&section) = names.get(name.as_str()) {
        return force(evaluator, section, span);
    }
    let known = || names.keys().map(|known| &**known);
    let next_in_size = size.parse::<u32>().ok().and_then(|size| {
        let distance = |known| {
            let other: u32 = str::strip_prefix(known, &series)?.parse().ok()?;
            Some((other.abs_diff(size), other, known))
        };
        Some(known().filter_map(distance).min()?.2)
    });
    let hint = match next_in_size.or_else(|| nearest(&name, known())) {
        Some(meant) => format!("did you mean \"{meant}\"?"),
        None => {
            "the series are HEA, HEB, HEM and IPE; `i_section` makes any other I section".into()
        }
    };
    let problem = format!("there is no section \"{written}\"");
    evaluator.fail(Diagnostic::error("unknown-name", span, problem).hint(hint))
}
