//! Units as the headers of data files spell them.

use crate::units::{Dimension, Rational, Unit};

const MAX_UNIT_BYTES: usize = 60;

/// Whole units, in small letters and without spaces, points, hyphens and underscores.
const PHRASES: [(&str, &str); 9] = [
    (
        "",
        "1 mol/mol kg/kg molfrac molefrac molfraction molefraction massfrac massfraction volfrac volumefraction fraction mol mole 1=yes status count dimensionless unit units einheit eenheid",
    ),
    (
        "%",
        "mol% mole% vol% %vol %v/v mass% %mass wt% %wt m% gew% masse% percent prozent procent pct",
    ),
    ("ppm", "ppmv ppmvol"),
    (
        "°C",
        "oc degreec degreesc degreecelsius degreescelsius gradcelsius gradenc",
    ),
    ("°F", "degreef degreesf"),
    ("m^2", "sqm qm"),
    ("ft^2", "sqft"),
    ("L min^-1", "lpm"),
    ("gal min^-1", "gpm"),
];

/// Names of units, which may be part of a product, in small letters.
const WORDS: [(&str, &str); 13] = [
    ("°C", "c °c ºc degc celsius gradc"),
    ("°F", "f °f degf fahrenheit"),
    ("K", "kelvin °k degk"),
    ("s", "sec secs second seconds sek sekunde sekunden seconden"),
    ("min", "mins minute minutes minuten"),
    ("h", "hr hrs hour hours std stunde stunden uur"),
    ("m", "meter meters metre metres"),
    ("µm", "micron microns"),
    ("inch", "in inches"),
    ("ft", "foot feet"),
    ("deg", "degree degrees"),
    ("W", "watt watts"),
    ("W s", "ws"),
];

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

type Factors = Vec<(Unit, Rational)>;

fn look_up(table: &[(&str, &str)], key: &str) -> Option<Unit> {
    let is_meant = |entry: &&(&str, &str)| entry.1.split(' ').any(|spelling| spelling == key);
    table
        .iter()
        .find(is_meant)
        .map(|entry| Unit::spelt(entry.0))
}

/// A name in capitals or in small letters counts if it matches only one unit, but `mW` is not `MW`
/// and `Mg` is not `mg`.
fn named(name: &str) -> Option<Unit> {
    let lower = name.to_lowercase();
    let has_own_case =
        name.starts_with(char::is_lowercase) && name != lower || matches!(name, "Mg" | "Mm");
    let in_other_case = || {
        let alike: Vec<&str> = Unit::names()
            .filter(|known| known.eq_ignore_ascii_case(name))
            .collect();
        match alike[..] {
            [only] if !has_own_case => Unit::named(only),
            _ => None,
        }
    };
    Unit::named(name)
        .or_else(|| look_up(&WORDS, &lower))
        .or_else(in_other_case)
}

/// Below the stroke, people write `mK` for `m*K` and `kgK` for `kg*K`.
fn run_together(name: &str) -> Option<Vec<Unit>> {
    ["°C", "degC", "K", "k", "C", "s", "h"]
        .into_iter()
        .find_map(|last| Some(vec![named(name.strip_suffix(last)?)?, named(last)?]))
}

/// Writes every power after `^`, except one that follows its unit directly, and `deg C` as one word.
fn normalised(text: &str) -> String {
    let mut plain = String::new();
    for sign in text.replace("**", "^").chars() {
        let digit = SUPERSCRIPTS.chars().position(|each| each == sign);
        let raised = digit.map(|digit| char::from(b'0' + digit as u8));
        let raised = raised.or((sign == '⁻').then_some('-'));
        if raised.is_some() && plain.ends_with(|last: char| last.is_alphabetic() || last == ')') {
            plain.push('^');
        }
        let is_scale = matches!(sign, 'C' | 'c' | 'F' | 'f' | 'K' | 'k');
        let before = plain.trim_end_matches([' ', '.', '_', '-']);
        let lower = before.to_lowercase();
        if is_scale
            && ["°", "º", "deg", "grad"]
                .iter()
                .any(|word| lower.ends_with(word))
        {
            plain.truncate(before.len());
        }
        plain.push(raised.unwrap_or(if sign == '−' { '-' } else { sign }));
    }
    plain
}

/// The power at the start of `rest`, as in `^2`, `^(1/2)`, `2` or `-1`.
fn power(rest: &mut &str) -> Option<Rational> {
    let text = rest.strip_prefix('^').unwrap_or(rest);
    let is_marked = text.len() < rest.len();
    if is_marked
        && let Some((inner, after)) = text.strip_prefix('(').and_then(|text| text.split_once(')'))
    {
        let (above, below) = inner.split_once('/').unwrap_or((inner, "1"));
        *rest = after;
        return Rational::from_f64(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?);
    }
    let digits = text.strip_prefix('-').unwrap_or(text);
    if !digits.starts_with(|sign: char| sign.is_ascii_digit()) {
        return (!is_marked).then_some(Rational::ONE);
    }
    let after = digits.trim_start_matches(|sign: char| sign.is_ascii_digit() || sign == '.');
    let number: f64 = text[..text.len() - after.len()].parse().ok()?;
    *rest = after;
    // `T1` and `TC-7` are names.
    let is_usual = [-3.0, -2.0, -1.0, -0.5, 0.5, 1.5, 2.0, 2.5, 3.0, 4.0, 6.0].contains(&number);
    Rational::from_f64(number).filter(|_| is_marked || is_usual)
}

/// Reads up to the end or a closing bracket. All that follows a stroke divides, as people mean in `W/m K`.
fn product(rest: &mut &str) -> Option<Factors> {
    let (mut factors, mut divides) = (Factors::new(), false);
    *rest = rest
        .strip_prefix('1')
        .filter(|after| after.trim_start().starts_with('/'))
        .unwrap_or(rest);
    loop {
        if let Some(after) = rest.trim_start().strip_prefix('/') {
            (*rest, divides) = (after.trim_start(), true);
        }
        let is_letter = |sign: char| sign.is_alphabetic() || "°˚℃℉%‰_".contains(sign);
        let (name, after) = rest.split_at(rest.find(|sign| !is_letter(sign)).unwrap_or(rest.len()));
        let mut group = if let Some(inner) = rest.strip_prefix('(') {
            *rest = inner;
            let group = product(rest)?;
            *rest = rest.strip_prefix(')')?;
            group
        } else {
            *rest = after;
            let units = named(name).map(|unit| vec![unit]);
            let units = units.or_else(|| run_together(name).filter(|_| divides))?;
            units
                .into_iter()
                .map(|unit| (unit, Rational::ONE))
                .collect()
        };
        let is_marked = rest.starts_with('^');
        let raised = power(rest)?;
        // Only lengths and times go without the `^`, since `N2` and `L3` are names.
        let takes_power =
            |unit: &Unit| [Dimension::LENGTH, Dimension::TIME].contains(&unit.dimension());
        let is_lone = factors.is_empty() && !divides;
        let is_fitting = group.iter().all(|(unit, _)| takes_power(unit))
            && (!is_lone || raised.is_negative() || group[0].0.dimension() == Dimension::LENGTH);
        if !(is_marked || raised == Rational::ONE || is_fitting || raised.is_negative() && !is_lone)
        {
            return None;
        }
        for (_, own) in &mut group {
            *own = own.checked_mul(if divides { -raised } else { raised })?;
        }
        factors.extend(group);
        *rest = rest.trim_start_matches([' ', '*', '·', '⋅', '×', '.', '-']);
        if rest.is_empty() || rest.starts_with(')') {
            return Some(factors);
        }
    }
}

pub fn read_unit(text: &str) -> Option<Unit> {
    let text = text.trim().trim_matches(['[', ']']).trim();
    let inner = text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'));
    let text = inner.filter(|inner| !inner.contains(")/")).unwrap_or(text);
    if text.len() > MAX_UNIT_BYTES {
        return None;
    }
    if matches!(text, "-" | "–" | "--" | "#" | "No." | "Nr.") {
        return Some(Unit::plain());
    }
    let key = text.to_lowercase().replace([' ', '.', '-', '_'], "");
    let is_number = key == "1" && text != "1";
    look_up(&PHRASES, &key).filter(|_| !is_number).or_else(|| {
        let text = normalised(text);
        let mut rest = text.as_str();
        let factors = product(&mut rest).filter(|_| rest.is_empty())?;
        Unit::from_factors(&factors)
    })
}
