//! Quantities that are the same, although they are written in different units.

use crate::units::{Rational, Unit};

/// A unit as it is printed, such as `W/(m^2*K)`.
fn unit_of(text: &str) -> Option<Unit> {
    let (above, below) = text.split_once('/').unwrap_or((text, ""));
    let mut factors = Vec::new();
    for (part, sign) in [(above, 1.0), (below, -1.0)] {
        let names = part.trim_matches(['(', ')']).split(['*', '/']);
        for factor in names.filter(|factor| !matches!(*factor, "" | "1")) {
            let (name, exponent) = factor.split_once('^').unwrap_or((factor, "1"));
            let exponent = Rational::from_f64(sign * exponent.parse::<f64>().ok()?)?;
            factors.push((Unit::named(name)?, exponent));
        }
    }
    Unit::from_factors(&factors)
}

/// A number in one unit as a number in another, if the two measure the same.
pub fn converted(number: f64, from: &str, to: &str) -> Option<f64> {
    if from == to {
        return Some(number);
    }
    let (from, to) = (unit_of(from)?, unit_of(to)?);
    let is_alike = from.dimension() == to.dimension() && from.is_absolute() == to.is_absolute();
    is_alike.then(|| to.number_of(from.to_si(number)))
}

/// Whether two numbers with their units differ by no more than rounding.
pub fn is_same_quantity((first, unit): (f64, &str), (second, other): (f64, &str)) -> bool {
    let slack = 1e-12 * first.abs().min(f64::MAX);
    converted(second, other, unit)
        .is_some_and(|second| first == second || (first - second).abs() <= slack)
}

/// The number that a text starts with, its unit, and the rest of the text.
fn leading_quantity(text: &str) -> Option<((f64, &str), &str)> {
    let is_in_number = |letter: char| letter.is_ascii_digit() || "._e".contains(letter);
    let mut end = text
        .find(|letter| !is_in_number(letter))
        .unwrap_or(text.len());
    if text[..end].ends_with('e') && text[end..].starts_with('-') {
        end += 1 + text[end + 1..]
            .bytes()
            .take_while(u8::is_ascii_digit)
            .count();
    }
    let (number, rest) = (text[..end].replace('_', "").parse().ok()?, &text[end..]);
    let (after, mut depth) = (rest.strip_prefix(' ').unwrap_or(rest), 0);
    let length = after.find(|letter: char| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth < 0 || letter.is_whitespace() || ",]}".contains(letter)
    });
    let (unit, later) = after.split_at(length.unwrap_or(after.len()));
    Some(
        match unit.starts_with(|letter: char| letter.is_alphabetic() || "%°".contains(letter))
            && unit_of(unit).is_some()
        {
            true => ((number, unit), later),
            false => ((number, ""), rest),
        },
    )
}

/// Whether two texts differ only in the units of their quantities, as `6 m` and `6000 mm` do.
pub fn means_the_same(mut old: &str, mut new: &str) -> bool {
    let (mut is_in_name, mut is_quoted, mut sign) = (false, false, 1.0);
    loop {
        if !is_in_name
            && !is_quoted
            && let Some(((first, unit), old_rest)) = leading_quantity(old)
            && let Some(((second, other), new_rest)) = leading_quantity(new)
        {
            if !is_same_quantity((sign * first, unit), (sign * second, other)) {
                return false;
            }
            (old, new) = (old_rest, new_rest);
        }
        let Some(letter) = old.chars().next().filter(|letter| new.starts_with(*letter)) else {
            return old == new;
        };
        is_in_name = letter.is_alphanumeric() || letter == '_';
        is_quoted ^= letter == '"';
        sign = if letter == '-' { -1.0 } else { 1.0 };
        (old, new) = (&old[letter.len_utf8()..], &new[letter.len_utf8()..]);
    }
}

#[cfg(test)]
mod tests {
    use super::means_the_same;

    #[test]
    fn another_unit_is_no_change_and_another_value_is() {
        for (old, new) in [
            ("6 m", "6000 mm"),
            (
                "normal(mean: 1.5 h, cov: 10 %)",
                "normal(mean: 90 min, cov: 0.1)",
            ),
            ("[0.2 W/(m*K), 100 °C]", "[2e-4 kW/(m*K), 212 °F]"),
        ] {
            assert!(means_the_same(old, new), "{old}");
        }
        for (old, new) in [
            ("6 m", "6001 mm"),
            ("6 m", "6 s"),
            ("6 m", "6000 mm + 1 m"),
            ("0 °C", "273.15 K"),
            ("-100 °C", "-212 °F"),
            ("\"6 m \"", "\"6000 mm \""),
            ("room1", "room01"),
        ] {
            assert!(!means_the_same(old, new), "{old}");
        }
    }
}
