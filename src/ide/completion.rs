//! What may be typed at the cursor. Works on unfinished text, which the parser cannot read.

use super::inspect::{annotation_words, fields_of, help_on, visible_names};
use super::navigation::models_of;
use super::{commands, help};
use crate::eval::Interpreter;
use crate::units::Unit;

/// What the text before a word calls for.
#[derive(Debug, PartialEq)]
pub enum CursorContext<'a> {
    Nothing,
    Command,
    File,
    HelpTopic,
    Unit,
    /// A field of the value with this dotted path.
    Field(&'a str),
    /// A field in the braces of this model, or of a variant of this value.
    Setting(&'a str),
    /// A field of a field, in the braces of a variant: the value, and the path within it.
    InnerSetting(&'a str, &'a str),
    /// The model of a declaration, which must make this kind.
    Model(&'static str),
    Type,
    /// A named argument of this function, or any name.
    Argument(&'a str),
    Name,
}

/// Where the word at the end of `text` starts, and what it should be.
pub fn context_at_end(text: &str) -> (usize, CursorContext<'_>) {
    let start = text.trim_end_matches(is_in_word).len();
    let before = &text[..start];
    // In `20mi` the word is the unit.
    let digits = text[start..].len()
        - text[start..]
            .trim_start_matches(|c: char| c.is_ascii_digit())
            .len();
    let context = match commands::split(text) {
        Some((name, _)) if text.ends_with(name) => {
            return (text.len() - name.len(), CursorContext::Command);
        }
        Some((name, _)) => match commands::named(name) {
            Ok(":load") => CursorContext::File,
            Ok(":help") => field(before).unwrap_or(CursorContext::HelpTopic),
            _ => CursorContext::Nothing,
        },
        None if digits > 0 && start + digits == text.len() => CursorContext::Nothing,
        None => in_code(&text[..start + digits]),
    };
    (start + digits, context)
}

fn in_code(before: &str) -> CursorContext<'_> {
    let mut brackets = Vec::new();
    match track_brackets(before, &mut brackets) {
        Ok(()) => {}
        Err(opening) if last_path(&before[..opening]) == "use" => return CursorContext::File,
        Err(_) => return CursorContext::Nothing,
    }
    match field(before) {
        Some(CursorContext::Field(path)) => {
            return match before
                .strip_suffix(&format!("{path}."))
                .map(|rest| place(rest, &brackets))
            {
                Some(CursorContext::Setting(owner)) => CursorContext::InnerSetting(owner, path),
                _ => CursorContext::Field(path),
            };
        }
        Some(other) => return other,
        None => {}
    }
    if wants_unit(before) {
        return CursorContext::Unit;
    }
    place(before, &brackets)
}

/// What the statement and the open brackets call for.
fn place<'a>(before: &'a str, brackets: &[usize]) -> CursorContext<'a> {
    let is_function = |head: &str| head.trim_end_matches(is_in_word).trim_end().ends_with("fn");
    let Some(&opening) = brackets.last() else {
        let line = before.rsplit('\n').next().unwrap_or(before).trim();
        return match (line.split(' ').next(), line.strip_suffix(':')) {
            (Some("scenario"), Some(_)) => CursorContext::Model("Fire"),
            (Some("member"), Some(_)) => CursorContext::Model("Member"),
            (Some("analysis"), Some(_)) => CursorContext::Model("Analysis"),
            (Some("let"), _) if is_in_annotation(line) => CursorContext::Type,
            _ => CursorContext::Name,
        };
    };
    let (head, inside) = before.split_at(opening);
    let starts_item = inside.trim_end().ends_with(['(', '{', ',']);
    let starts_line = inside.trim_end_matches(' ').ends_with('\n');
    match inside.chars().next() {
        Some('(') if is_function(head) => match inside.rsplit(',').next() {
            Some(parameter) if is_in_annotation(parameter) => CursorContext::Type,
            _ if starts_item => CursorContext::Nothing,
            _ => CursorContext::Name,
        },
        Some('(') if starts_item && head.ends_with(is_in_word) => {
            CursorContext::Argument(last_path(head))
        }
        Some('{') if starts_item || starts_line => {
            model(head).map_or(CursorContext::Name, CursorContext::Setting)
        }
        _ => CursorContext::Name,
    }
}

fn is_in_annotation(declaration: &str) -> bool {
    declaration.contains(':') && !declaration.contains(['=', '~'])
}

/// Keeps the offsets of unclosed brackets in `open`. The error is the start of a string or a
/// comment in which the text ends.
pub fn track_brackets(text: &str, open: &mut Vec<usize>) -> Result<(), usize> {
    let mut characters = text.char_indices();
    while let Some((at, character)) = characters.next() {
        match character {
            '(' | '[' | '{' => open.push(at),
            ')' | ']' | '}' => drop(open.pop()),
            '#' => drop(characters.find(|&(_, next)| next == '\n').ok_or(at)?),
            '"' => loop {
                match characters.next().ok_or(at)?.1 {
                    '"' | '\n' => break,
                    '\\' => drop(characters.next()),
                    _ => {}
                }
            },
            _ => {}
        }
    }
    Ok(())
}

pub fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '°')
}

/// The dotted name or the number at the end of `text`.
fn last_path(text: &str) -> &str {
    let text = text.trim_end_matches(' ');
    &text[text.trim_end_matches(|c| is_in_word(c) || c == '.').len()..]
}

fn is_number(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit()) && word.ends_with(|c: char| c.is_ascii_digit())
}

fn field(before: &str) -> Option<CursorContext<'_>> {
    let path = last_path(before.strip_suffix('.')?);
    Some(if path.is_empty() || is_number(path) {
        CursorContext::Nothing
    } else {
        CursorContext::Field(path)
    })
}

fn wants_unit(before: &str) -> bool {
    let introduces_unit = |text: &str| {
        let word = last_path(text);
        is_number(word) || word == "as" || text.trim_end_matches(' ').ends_with("->")
    };
    // A unit has no spaces, so the `m` of `780 MJ/m` goes back to the last one.
    let (head, unit) = before.rsplit_once(' ').unwrap_or(("", before));
    let is_in_unit = unit.starts_with(|c: char| c.is_alphabetic() || c == '°')
        && unit.ends_with(['/', '*', '·', '(']);
    introduces_unit(if is_in_unit { head } else { before })
}

/// What the braces after `head` set the fields of.
fn model(head: &str) -> Option<&str> {
    let word = last_path(head);
    let earlier = head.trim_end_matches(' ').strip_suffix(word)?;
    match (last_path(earlier), word) {
        (value, "with") => Some(value),
        ("compartment", _) => Some("compartment"),
        _ => earlier.trim_end().ends_with(':').then_some(word),
    }
}

/// The completions of `word`, sorted. File names are left to the editor.
pub fn candidates(
    context: &CursorContext,
    word: &str,
    interpreter: &mut Interpreter,
) -> Vec<String> {
    let names = |interpreter: &Interpreter| {
        help::keywords()
            .map(str::to_owned)
            .chain(visible_names(interpreter))
            .collect()
    };
    let matching = |mut all: Vec<String>| {
        all.retain(|candidate| candidate.starts_with(word));
        all
    };
    let mut found = matching(match *context {
        CursorContext::Nothing | CursorContext::File => Vec::new(),
        CursorContext::Command => commands::names().map(str::to_owned).collect(),
        CursorContext::HelpTopic => help::topics(interpreter),
        CursorContext::Unit => Unit::names().map(str::to_owned).collect(),
        CursorContext::Field(path) => fields_of(interpreter, path),
        CursorContext::Type => annotation_words(interpreter),
        CursorContext::Model(kind) => models_of(interpreter, kind),
        CursorContext::InnerSetting(owner, path) => {
            let inner = CursorContext::Setting(&format!("{owner}.{path}"));
            candidates(&inner, word, interpreter)
        }
        CursorContext::Setting(path) => {
            parameters(path, "", interpreter).unwrap_or_else(|| fields_of(interpreter, path))
        }
        CursorContext::Argument(path) if word.is_empty() => {
            parameters(path, ": ", interpreter).unwrap_or_default()
        }
        CursorContext::Argument(path) => [
            parameters(path, ": ", interpreter).unwrap_or_default(),
            names(interpreter),
        ]
        .concat(),
        CursorContext::Name => names(interpreter),
    });
    // A keyword such as `then` may follow a number too.
    if found.is_empty() && *context == CursorContext::Unit {
        found = matching(help::keywords().map(str::to_owned).collect());
    }
    found.sort();
    found.dedup();
    found
}

fn parameters(path: &str, suffix: &str, interpreter: &mut Interpreter) -> Option<Vec<String>> {
    let parameters = help_on(interpreter, path)?.parameters;
    let names: Vec<_> = parameters
        .into_iter()
        .map(|parameter| parameter.name + suffix)
        .collect();
    (!names.is_empty()).then_some(names)
}

#[cfg(test)]
mod tests {
    use super::CursorContext::*;
    use super::context_at_end;

    #[test]
    fn the_text_before_a_word_decides_what_completes_it() {
        let cases = [
            ("let x = nor", "nor", Name),
            ("x2 + größ", "größ", Name),
            ("6 m / s", "s", Name),
            (":lo", ":lo", Command),
            (":load exa", "exa", File),
            ("use \"li", "li", File),
            (":help ste", "ste", HelpTopic),
            (":help beam.mo", "mo", Field("beam")),
            ("2 * study.office.flo", "flo", Field("study.office")),
            ("1.5 k", "k", Unit),
            ("20mi", "mi", Unit),
            ("20 °", "°", Unit),
            ("x -> kN", "kN", Unit),
            ("x as ", "", Unit),
            ("0.2 W/(m*K", "K", Unit),
            ("1.", "", Nothing),
            ("12", "", Nothing),
            ("print \"nor", "nor", Nothing),
            ("x # nor", "nor", Nothing),
            ("normal(me", "me", Argument("normal")),
            ("normal(mean: f(\")\"), s", "s", Argument("normal")),
            ("normal(mean: de", "de", Name),
            (
                "scenario s: natural_fire { fi",
                "fi",
                Setting("natural_fire"),
            ),
            (
                "compartment c {\n  width = 6 m\n  de",
                "de",
                Setting("compartment"),
            ),
            ("study.beam with { pro", "pro", Setting("study.beam")),
            ("beam with { moment = de", "de", Name),
            (
                "beam with { protection.th",
                "th",
                InnerSetting("beam", "protection"),
            ),
            ("beam with { moment = load.de", "de", Field("load")),
            ("member b: st", "st", Model("Member")),
            ("fn f(x: Length, y: positive Le", "Le", Type),
            ("fn f(x: Length = wi", "wi", Name),
            ("let x: Le", "Le", Type),
        ];
        for (text, word, kind) in cases {
            assert_eq!(
                context_at_end(text),
                (text.len() - word.len(), kind),
                "{text}"
            );
        }
    }
}
