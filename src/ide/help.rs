//! Help on keywords, units, codes of diagnostics, and whatever else has a name.

use super::commands::COMMANDS;
use super::inspect::{annotation_words, fields_of, help_on, visible_names};
use crate::diagnostic::{explanation, nearest};
use crate::eval::Interpreter;
use crate::output::layout::paragraph;
use crate::output::numbers::{self, FULL_DIGITS};
use crate::output::style::{REMARK, STRONG, paint};
use crate::output::text;
use crate::units::Unit;

/// Keywords that belong together, what they do, and an example.
const KEYWORDS: [(&str, &str, &str); 21] = [
    (
        "correlate by",
        "Gives two random variables a correlation, for the whole script.",
        "correlate dead, live by 0.3",
    ),
    (
        "let",
        "Names a value with `=`, or draws a random variable with `~`.",
        "let dead ~ normal(mean: 95 kNm, cov: 0.1)",
    ),
    (
        "fn",
        "Declares a function.",
        "fn area(width: Length, depth = 6 m) = width * depth",
    ),
    (
        "use",
        "Imports a file or a module of the standard library as a namespace.",
        "use \"lib/office.fire\" as office",
    ),
    (
        "compartment",
        "Declares a room in which a fire burns.",
        "compartment office { width = 6 m, depth = 6 m, ... }",
    ),
    (
        "scenario",
        "Declares a fire, from a model and its fields.",
        "scenario iso: standard_fire {}",
    ),
    (
        "member",
        "Declares a structural member, from a model and its fields.",
        "member beam: steel_beam { moment = 120 kNm, ... }",
    ),
    (
        "analysis",
        "Declares an analysis and prints its result.",
        "analysis system: reliability { failure = fails(beam, fire) }",
    ),
    (
        "event",
        "Names something that may or may not happen.",
        "event sprinklers_fail ~ chance(2 %)",
    ),
    (
        "event_tree branch yes no",
        "An event tree branches on events or choices, down to labelled outcomes.",
        "event_tree loss { branch noticed { yes => small: 10, no => large: 1000 } }",
    ),
    (
        "check",
        "States what must hold. A failed check makes the exit code 1.",
        "check \"safe enough\": system.beta >= 3.8",
    ),
    (
        "plot",
        "Draws curves, distributions, sweeps and analyses.",
        "plot gas_temperature(burnout), steel_temperature(beam, burnout)",
    ),
    (
        "print",
        "Shows values, joined by spaces.",
        "print \"floor area\", office.floor_area",
    ),
    (
        "with",
        "Makes a variant that shares every other random variable.",
        "beam with { protection.thickness = 6 mm }",
    ),
    (
        "as",
        "Gives the plain number of a quantity in a unit, or names an import.",
        "90 min as h",
    ),
    (
        "if then else",
        "Chooses between two values.",
        "if span > 6 m then 25 mm else 19 mm",
    ),
    (
        "for in",
        "Builds a list from another.",
        "[x^2 for x in [1, 2, 3] if x > 1]",
    ),
    (
        "and",
        "Holds if both conditions or events do.",
        "sprinklers_fail and brigade_too_late",
    ),
    (
        "or",
        "Holds if at least one of two conditions or events does.",
        "pump_fails or valve_closed",
    ),
    (
        "not",
        "Holds if a condition or an event does not.",
        "not sprinklers_fail",
    ),
    (
        "true false",
        "The two values of a condition.",
        "let sprinklered = true",
    ),
];

pub fn keywords() -> impl Iterator<Item = &'static str> {
    KEYWORDS.iter().flat_map(|(words, ..)| words.split(' '))
}

/// All that `topic` means: `min` is both a function and a unit.
pub fn topic(topic: &str, interpreter: &mut Interpreter) -> Result<String, String> {
    let name = help_on(interpreter, topic).map(|help| text::help(&help));
    let meanings = [
        keyword(topic),
        name,
        unit(topic),
        command(topic),
        code_page(topic),
    ];
    let mut meanings: Vec<_> = meanings.into_iter().flatten().collect();
    if meanings.is_empty()
        && annotation_words(interpreter)
            .iter()
            .any(|known| known == topic)
    {
        meanings.push(format!(
            "{} is a word for annotations, as in `fn f(x: positive Length)`\n",
            paint(STRONG, topic)
        ));
    }
    if meanings.is_empty() && !topic.contains('.') {
        for module in fields_of(interpreter, "std") {
            let help = help_on(interpreter, &format!("std.{module}.{topic}"));
            meanings.extend(help.map(|help| text::help(&help)));
        }
    }
    if !meanings.is_empty() {
        return Ok(meanings.join("\n"));
    }
    let known = match topic.rsplit_once('.') {
        Some((path, _)) => fields_of(interpreter, path)
            .iter()
            .map(|field| format!("{path}.{field}"))
            .collect(),
        None => topics(interpreter),
    };
    Err(match nearest(topic, known.iter().map(String::as_str)) {
        Some(name) => format!("nothing is called `{topic}`; did you mean `{name}`?"),
        None => format!("nothing is called `{topic}`"),
    })
}

pub fn topics(interpreter: &Interpreter) -> Vec<String> {
    keywords()
        .chain(Unit::names())
        .map(str::to_owned)
        .chain(visible_names(interpreter))
        .collect()
}

fn keyword(word: &str) -> Option<String> {
    let (_, effect, example) = KEYWORDS
        .iter()
        .find(|(words, ..)| words.split(' ').any(|known| known == word))?;
    let effect = paragraph("", effect).join("\n");
    Some(format!(
        "{} is a keyword\n\n{effect}\n\n    {}\n",
        paint(STRONG, word),
        paint(REMARK, example)
    ))
}

fn command(word: &str) -> Option<String> {
    let (name, argument, effect) = COMMANDS.iter().find(|(name, ..)| *name == word)?;
    Some(format!("{} {argument}: {effect}\n", paint(STRONG, name)))
}

pub fn unit(name: &str) -> Option<String> {
    let unit = Unit::named(name)?;
    let (kind, number, reference) = if unit.is_absolute() {
        ("a temperature".to_owned(), 0.0, Unit::named("K")?)
    } else {
        (
            unit.dimension().describe(),
            1.0,
            Unit::for_dimension(unit.dimension()),
        )
    };
    let size = numbers::quantity(unit.to_si(number), &reference, FULL_DIGITS);
    let size = if reference == unit {
        String::new()
    } else {
        format!(": {number} {name} is {size}")
    };
    Some(format!(
        "{} is a unit for {kind}{size}\n",
        paint(STRONG, name)
    ))
}

/// The explanation of a code, with its examples indented instead of fenced.
pub fn code_page(code: &str) -> Option<String> {
    let mut page = format!("{}\n\n", paint(STRONG, code));
    let mut is_example = false;
    for line in explanation(code)?.lines() {
        if line.starts_with("```") {
            is_example = !is_example;
            page.extend(
                line.split_once("file=")
                    .map(|(_, name)| format!("    # {name}\n")),
            );
        } else if is_example && !line.is_empty() {
            page += &format!("    {}\n", paint(REMARK, line));
        } else {
            page += &format!("{line}\n");
        }
    }
    Some(page)
}
