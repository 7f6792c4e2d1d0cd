//! Words for units, kinds and lists of names.

use crate::units::{Unit, format_estimate};

/// "`a`, `b` and `c`", shortened if there are many.
pub fn enumerate(names: &[impl AsRef<str>], conjunction: &str) -> String {
    const MOST: usize = 14;
    let quote = |name: &dyn AsRef<str>| format!("`{}`", name.as_ref());
    let mut quoted: Vec<String> = names.iter().take(MOST).map(|name| quote(name)).collect();
    if names.len() > MOST {
        quoted.push(format!("{} more", names.len() - MOST));
    }
    match quoted.split_last() {
        None => "nothing".into(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} {conjunction} {last}", others.join(", ")),
    }
}

/// A certain number with its unit, as a user would write it.
pub fn format_quantity(value: f64, unit: &Unit) -> String {
    format_with_error(value, 0.0, unit)
}

/// The same with the digits that a standard error supports.
pub fn format_with_error(value: f64, error: f64, unit: &Unit) -> String {
    let number = format_estimate(value, error, unit);
    match unit.is_plain() || !value.is_finite() {
        true => number,
        false => format!("{number} {unit}"),
    }
}

/// With its article: "a length".
pub fn describe_unit(unit: &Unit) -> String {
    if unit.is_absolute() {
        return "a temperature".into();
    }
    unit.dimension().describe()
}

/// "a fire" for `Fire`, "an opening" for `Opening`, "a heat release" for `HeatRelease`.
pub fn describe_kind(kind: &str) -> String {
    let vowel = kind.starts_with(['A', 'E', 'I', 'O', 'U']);
    let mut words = String::from(if vowel { "an" } else { "a" });
    for letter in kind.chars() {
        if letter.is_uppercase() {
            words.push(' ');
        }
        words.extend(letter.to_lowercase());
    }
    words
}
