//! Units as the headers of data files spell them.

use crate::diagnostic::FileId;
use crate::syntax::{self, ExpressionKind, StatementKind};
use crate::units::Unit;

const SPELLINGS: [(&str, &[&str]); 5] = [
    (
        "°C",
        &[
            "c", "°c", "ºc", "oc", "degc", "deg c", "deg. c", "° c", "celsius", "grad c",
        ],
    ),
    ("°F", &["f", "°f", "degf", "deg f", "fahrenheit"]),
    (
        "s",
        &["sec", "secs", "second", "seconds", "sek", "sekunden"],
    ),
    ("min", &["mins", "minute", "minutes", "minuten"]),
    ("h", &["hr", "hrs", "hour", "hours", "std", "stunden"]),
];

/// A name in capitals or in small letters counts if it matches only one unit.
fn named(name: &str) -> Option<Unit> {
    let lower = name.to_lowercase();
    let has_own_case = name.starts_with(char::is_lowercase) && name != lower;
    let alike: Vec<&str> = Unit::names()
        .filter(|known| known.to_lowercase() == lower)
        .collect();
    Unit::named(name).or_else(|| match alike[..] {
        [only] if !has_own_case => Unit::named(only),
        _ => None,
    })
}

pub fn read_unit(text: &str) -> Option<Unit> {
    let text = text.trim().trim_matches(['[', ']']).trim();
    let text = text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .unwrap_or(text);
    let lower = text.to_lowercase();
    if matches!(&*lower, "-" | "–" | "1" | "mol/mol" | "kg/kg") {
        return Some(Unit::plain());
    }
    if let Some((name, _)) = SPELLINGS
        .iter()
        .find(|(_, spellings)| spellings.contains(&&*lower))
    {
        return Unit::named(name);
    }
    // Programs write `kW/m2` for `kW/m^2`.
    let mut written = String::from("1 ");
    for character in text.chars().take(60) {
        if character.is_ascii_digit() && written.ends_with(char::is_alphabetic) {
            written.push('^');
        }
        written.push(if character == ' ' { '*' } else { character });
    }
    let (tree, faults) = syntax::parse(FileId::default(), &written);
    let ([statement], [], []) = (&tree.statements[..], &faults[..], &tree.comments[..]) else {
        return None;
    };
    let StatementKind::Expression(id) = statement.kind else {
        return None;
    };
    let ExpressionKind::Number {
        unit: Some(product),
        ..
    } = &tree[id].kind
    else {
        return None;
    };
    let factors = product
        .factors
        .iter()
        .map(|(name, power)| Some((named(&name.text)?, *power)));
    Unit::from_factors(&factors.collect::<Option<Vec<_>>>()?)
}
