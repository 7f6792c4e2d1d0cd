//! Functions of texts.

use std::rc::Rc;

use crate::diagnostic::{Diagnostic, nearest};
use crate::eval::expression::labelled::{expect_name, under_label};
use crate::eval::operations::brief::as_text;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, Native};
use crate::eval::value::{Number, Value};

/// More options than this are not listed in an error.
const MAX_LISTED: usize = 16;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "mentions" => |_, call| {
            let [text, words] =
                ["text", "words"].map(|name| call.get::<Rc<str>>(name).to_lowercase());
            Ok(Value::Event(
                words
                    .split_whitespace()
                    .all(|word| text.contains(word))
                    .into(),
            ))
        },
        "option" => option,
        "labelled" => labelled,
        "text" => |evaluator, call| {
            let parts = call
                .all("parts")
                .iter()
                .map(|part| as_text(evaluator, &part.value));
            Ok(Value::Text(parts.collect::<String>().into()))
        },
        _ => return None,
    })
}

/// The call has already named what was made within the value. This names the value itself.
fn labelled(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (name, span) = call.placed::<Value>("name");
    let label = expect_name(evaluator, &name, span)?;
    let row = under_label(evaluator, label, span, |evaluator| {
        evaluator.calls.row().cloned()
    });
    Ok(call.get::<Value>("value").in_row(row))
}

fn option(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (name, span) = call.placed::<Rc<str>>("name");
    let known = call.items::<Rc<str>>("known");
    let known = || known.iter().map(|(known, _)| &**known);
    if let Some(index) = known().position(|known| known == &*name) {
        return Ok(Number::plain(index as f64).into());
    }
    let mut diagnostic = Diagnostic::error(
        "unknown-name",
        span,
        format!("\"{name}\" is not one of the options"),
    );
    if let Some(meant) = nearest(&name, known()) {
        diagnostic = diagnostic.hint(format!("did you mean \"{meant}\"?"));
    }
    if known().count() <= MAX_LISTED {
        diagnostic = diagnostic.hint(format!(
            "they are \"{}\"",
            known().collect::<Vec<_>>().join("\", \"")
        ));
    }
    evaluator.fail(diagnostic)
}
