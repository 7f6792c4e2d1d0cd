//! `:help`: the commands, the keywords, and whatever else has a name.

use crate::cli::explain;
use crate::diagnostic::nearest;
use crate::output::layout::{Align, indent, paragraph, table};
use crate::output::numbers::{self, FULL_DIGITS};
use crate::output::style::{REMARK, STRONG, paint};
use crate::output::text;
use crate::session::Session;
use crate::units::Unit;

/// Each command, its argument and what it does.
const COMMANDS: [(&str, &str, &str); 4] = [
    (
        ":help",
        "[NAME]",
        "explain a name, a keyword, a unit or the code of an error",
    ),
    (":load", "FILE", "run a script and keep its names"),
    (":vars", "", "list the names declared so far"),
    (":quit", "", "leave, as Ctrl-D does"),
];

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

pub fn commands() -> impl Iterator<Item = &'static str> {
    COMMANDS.iter().map(|(name, ..)| *name)
}

pub fn keywords() -> impl Iterator<Item = &'static str> {
    KEYWORDS.iter().flat_map(|(words, ..)| words.split(' '))
}

/// The command that `written` is or abbreviates.
pub fn command_named(written: &str) -> Result<&'static str, String> {
    commands()
        .find(|name| name.starts_with(written))
        .ok_or_else(|| match nearest(written, commands()) {
            Some(name) => format!("there is no command `{written}`; did you mean `{name}`?"),
            None => format!("there is no command `{written}`; `:help` lists them"),
        })
}

pub fn overview() -> String {
    let row = |(name, argument, effect): (&str, &str, &str)| {
        vec![
            format!("{} {argument}", paint(STRONG, name)),
            effect.to_owned(),
        ]
    };
    let commands = indent(table(&[("", Align::Left); 2], &COMMANDS.map(row))).join("\n");
    format!(
        "Type a declaration, or an expression to see its value. A name may be declared again.\n\
         An entry goes on while a bracket is open or a line ends in an operator.\n\n\
         {commands}\n\n\
         Tab completes names, fields and units. Ctrl-C clears the line or stops an analysis.\n"
    )
}

/// All that `topic` means: `min` is both a function and a unit.
pub fn topic(topic: &str, session: &mut Session) -> Result<String, String> {
    let name = session.help(topic).map(|help| text::help(&help));
    let meanings = [
        keyword(topic),
        name,
        unit(topic),
        command(topic),
        explain::page(topic),
    ];
    let mut meanings: Vec<_> = meanings.into_iter().flatten().collect();
    if meanings.is_empty() && session.types().iter().any(|known| known == topic) {
        meanings.push(format!(
            "{} is a word for annotations, as in `fn f(x: positive Length)`\n",
            paint(STRONG, topic)
        ));
    }
    if meanings.is_empty() && !topic.contains('.') {
        for module in session.fields("std") {
            let help = session.help(&format!("std.{module}.{topic}"));
            meanings.extend(help.map(|help| text::help(&help)));
        }
    }
    if !meanings.is_empty() {
        return Ok(meanings.join("\n"));
    }
    let known = match topic.rsplit_once('.') {
        Some((path, _)) => session
            .fields(path)
            .iter()
            .map(|field| format!("{path}.{field}"))
            .collect(),
        None => topics(session),
    };
    Err(match nearest(topic, known.iter().map(String::as_str)) {
        Some(name) => format!("nothing is called `{topic}`; did you mean `{name}`?"),
        None => format!("nothing is called `{topic}`"),
    })
}

pub fn topics(session: &Session) -> Vec<String> {
    keywords()
        .chain(Unit::names())
        .map(str::to_owned)
        .chain(session.names())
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
