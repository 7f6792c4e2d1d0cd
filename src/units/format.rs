//! Numbers as people read them.

use super::Unit;

/// Rounds to `significant_digits`, but keeps every integer digit below ten million.
pub fn format_number(value: f64, significant_digits: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }
    if !value.is_finite() {
        return value.to_string();
    }
    // Beyond fifteen digits a float shows its binary rounding.
    let digits = significant_digits.clamp(1, 15);
    let scientific = format!("{value:.*e}", digits - 1);
    let (mantissa, exponent) = scientific
        .split_once('e')
        .expect("the format has an exponent");
    let exponent: i32 = exponent.parse().expect("the exponent is an integer");
    if exponent < -3 || value.abs().round() >= 1e7 {
        return format!("{}e{exponent}", without_trailing_zeros(mantissa));
    }
    let decimals = (digits as i32 - 1 - exponent).max(0) as usize;
    without_trailing_zeros(&format!("{value:.decimals$}")).into()
}

/// `digits`, or as many more as keep a number just below `whole` from being written as that.
pub fn digits_below(value: f64, whole: f64, digits: usize) -> usize {
    match 1.0 - value / whole {
        // Anything closer is the rounding of a sum.
        gap @ 1e-14..0.5 if gap <= 0.5 * 10f64.powi(-(digits as i32)) => {
            (2.0 - gap.log10().ceil()) as usize
        }
        _ => digits,
    }
}

/// The power of ten of a number's first digit.
pub fn magnitude(value: f64) -> i32 {
    value.abs().log10().floor().clamp(-400.0, 400.0) as i32
}

/// A number with exactly `digits` significant digits, those before the point rounded too.
fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    let rounded: f64 = scientific.parse().unwrap_or(value);
    match magnitude(rounded) {
        power @ -3..7 => format!("{rounded:.*}", (digits as i32 - 1 - power).max(0) as usize),
        _ => scientific,
    }
}

/// An estimate in SI units, as a number in `unit` with the digits that its standard error supports.
/// One whose error is not known, which is given as NaN, gets three.
pub fn format_estimate(value: f64, error: f64, unit: &Unit) -> String {
    let (number, error) = (unit.number_of(value), unit.difference().number_of(error));
    let is_short = (format_number(number, 6).parse::<f64>())
        .is_ok_and(|short| (short - number).abs() <= 1e-13 * number.abs());
    // Such a number is a stock size or a count, to which the estimate was rounded.
    let is_rounded =
        is_short && (!unit.dimension().is_number() || (number.fract() == 0.0 && number < 1e3));
    if error == 0.0 || number == 0.0 || !number.is_finite() || is_rounded {
        return format_number(number, digits_in(number, unit, 6));
    }
    let digits = match error.is_finite() {
        // The last digit is the first that changes within the 95 % interval.
        true => (magnitude(number) - magnitude(4.0 * error) + 1)
            .clamp(if number.abs() > error { 2 } else { 1 }, 6) as usize,
        false => 3,
    };
    significant(number, digits_in(number, unit, digits))
}

/// A bound in SI units, as a number in `unit`. It is rounded outwards, so that it stays true.
pub fn format_bound(value: f64, is_lower: bool, unit: &Unit) -> String {
    let number = unit.number_of(value);
    if !number.is_normal() {
        return format_number(number, 3);
    }
    let digits = digits_in(number, unit, 4) - 1;
    let step = 10f64.powi(magnitude(number) + 1 - digits as i32);
    let steps = match is_lower {
        true => (number / step + 1e-9).floor(),
        false => (number / step - 1e-9).ceil(),
    };
    format_number(steps * step, digits)
}

/// `digits`, or more for a probability that would be written as certainty.
pub fn digits_in(number: f64, unit: &Unit, digits: usize) -> usize {
    match unit.dimension().is_number() {
        true => digits_below(number, unit.number_of(1.0), digits),
        false => digits,
    }
}

fn without_trailing_zeros(number: &str) -> &str {
    match number.contains('.') {
        true => number.trim_end_matches('0').trim_end_matches('.'),
        false => number,
    }
}

/// A share in percent. Only all is 100 % and only none is 0 %.
pub fn percent(share: f64) -> String {
    let percent = 100.0 * share;
    match percent {
        0.0 => "0 %".to_owned(),
        ..0.1 => "< 0.1 %".to_owned(),
        ..9.95 => format!("{percent:.1} %"),
        99.5..99.95 => format!("{percent:.1} %"),
        99.95..99.999_999 => "> 99.9 %".to_owned(),
        _ => format!("{percent:.0} %"),
    }
}
