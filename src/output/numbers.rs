//! Writes numbers with the digits that their error supports.

use crate::results::{Accuracy, Probability, Quantity};
pub use crate::units::percent;
use crate::units::{
    Unit, digits_below, digits_in, format_bound, format_estimate, format_number, magnitude,
};

/// Significant digits of a value that has no stated error.
pub const FULL_DIGITS: usize = 6;
/// Enough significant digits to tell any two numbers apart.
pub const ALL_DIGITS: usize = 17;

/// An SI value in `unit`, as the shortest number that means the same: 20 °C is not 19.99999999999997.
pub fn in_unit(value: f64, unit: &Unit) -> f64 {
    let converted = unit.number_of(value);
    if converted == value || !converted.is_finite() {
        return converted;
    }
    let noise = 2.0 * f64::EPSILON * value.abs();
    std::iter::once(0.0)
        .chain((1..ALL_DIGITS).map(|digits| rounded(converted, digits)))
        .find(|&shorter| (unit.to_si(shorter) - value).abs() <= noise)
        .unwrap_or(converted)
}

fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The significant digits of `value` down to the first one that `error` affects.
pub fn supported_digits(value: f64, error: f64) -> usize {
    (magnitude(value) - magnitude(error) + 1).max(1) as usize
}

pub fn quantity(value: f64, unit: &Unit, digits: usize) -> String {
    let number = match digits {
        ALL_DIGITS => format!("{:?}", unit.number_of(value)),
        _ => {
            let number = in_unit(value, unit);
            format_number(number, digits_in(number, unit, digits))
        }
    };
    with_unit(&number, unit)
}

fn with_unit(number: &str, unit: &Unit) -> String {
    format!("{number} {unit}").trim_end().to_owned()
}

/// A quantity in `unit`: an estimate with the digits that its error supports, and any other with `digits`.
pub fn supported(found: &Quantity, unit: &Unit, digits: usize) -> String {
    match found.least_error {
        0.0 => quantity(found.value, unit, digits),
        error => with_unit(&format_estimate(found.value, error, unit), unit),
    }
}

/// Such as "> 2.74".
pub fn bound(limit: &Quantity, is_lower: bool) -> String {
    let number = format_bound(limit.value, is_lower, &limit.unit);
    let sign = if is_lower { '>' } else { '<' };
    with_unit(&format!("{sign} {number}"), &limit.unit)
}

/// The sampling error of an estimate, which is never written as none.
pub fn sampling_error(cov: f64) -> String {
    format!("sampling error {}", percent(cov.max(f64::MIN_POSITIVE)))
}

/// A number with a fixed count of decimals, and no sign on zero.
pub fn decimals(value: f64, count: usize) -> String {
    let text = format!("{value:.count$}");
    match text.strip_prefix('-') {
        Some(zero) if zero.parse() == Ok(0.0) => zero.to_owned(),
        _ => text,
    }
}

/// A number, and how the true value relates to it.
pub struct Claim {
    relation: char,
    number: String,
    /// The 95 % interval, such as "3.94 to 3.96".
    pub interval: Option<String>,
}

impl Claim {
    pub fn beta(probability: &Probability) -> Self {
        let Probability {
            beta,
            accuracy,
            beta_interval,
            ..
        } = *probability;
        let count = match (accuracy, beta_interval) {
            (Accuracy::Exact, _) => 3,
            (Accuracy::Sampled, Some(ends)) => {
                (-magnitude(2.0 * half_width(ends))).clamp(2, 4) as usize
            }
            _ => 2,
        };
        // A bound is rounded outwards, so that it stays true.
        let (relation, beta) = match accuracy {
            Accuracy::Exact | Accuracy::Sampled => ('=', beta),
            Accuracy::Approximate => ('≈', beta),
            Accuracy::AtMost => ('>', (beta * 100.0).floor() / 100.0),
            Accuracy::AtLeast => ('<', (beta * 100.0).ceil() / 100.0),
        };
        let interval = beta_interval.filter(|_| accuracy == Accuracy::Sampled);
        Self::new(relation, beta, interval, |value| decimals(value, count))
    }

    pub fn pf(probability: &Probability) -> Self {
        let Probability {
            pf,
            accuracy,
            pf_interval,
            ..
        } = *probability;
        // Near 1 the digits that count come after the nines.
        let nines = if pf < 1.0 {
            (-magnitude(1.0 - pf) - 1).max(0) as usize
        } else {
            0
        };
        let digits = match (accuracy, pf_interval) {
            (Accuracy::Exact, _) => 4 + nines,
            (Accuracy::Sampled, Some(ends)) => {
                supported_digits(pf, half_width(ends)).clamp(2, 5 + nines)
            }
            _ => 2 + nines,
        };
        let step = 10f64.powi(magnitude(pf) + 1 - digits as i32);
        let (relation, pf) = match accuracy {
            Accuracy::Exact | Accuracy::Sampled => ('=', pf),
            Accuracy::Approximate => ('≈', pf),
            Accuracy::AtMost => ('<', rounded(pf / step, 12).ceil() * step),
            Accuracy::AtLeast => ('>', rounded(pf / step, 12).floor() * step),
        };
        let interval = pf_interval.filter(|_| accuracy == Accuracy::Sampled);
        let write = |value| match accuracy {
            Accuracy::Exact => exact_chance(value, digits),
            _ => chance(value, digits),
        };
        Self::new(relation, pf, interval, write)
    }

    fn new(
        relation: char,
        value: f64,
        ends: Option<[f64; 2]>,
        write: impl Fn(f64) -> String,
    ) -> Self {
        Self {
            relation,
            number: write(value),
            interval: ends.map(|[low, high]| format!("{} to {}", write(low), write(high))),
        }
    }

    /// Such as "beta > 5.20".
    pub fn of(&self, name: &str) -> String {
        format!("{name} {} {}", self.relation, self.number)
    }

    /// Such as "3.95" or "> 5.20".
    pub fn alone(&self) -> String {
        match self.relation {
            '=' => self.number.clone(),
            relation => format!("{relation} {}", self.number),
        }
    }
}

fn half_width([low, high]: [f64; 2]) -> f64 {
    (high - low) / 2.0
}

/// A probability with exactly `digits` significant digits.
pub fn chance(value: f64, digits: usize) -> String {
    let digits = digits_below(value, 1.0, digits);
    let value = rounded(value, digits);
    match value {
        0.0 | 1.0 => value.to_string(),
        0.01.. => decimals(
            value,
            (digits as i32 - 1 - magnitude(value)).max(0) as usize,
        ),
        _ => format!("{value:.*e}", digits - 1),
    }
}

/// A probability without trailing zeros.
fn exact_chance(value: f64, digits: usize) -> String {
    let value = rounded(value, digits);
    match value {
        0.0 | 0.001.. => value.to_string(),
        _ => format!("{value:e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::samples::{probability, sampled, unit};

    fn claims(probability: &Probability) -> String {
        let (beta, pf) = (Claim::beta(probability), Claim::pf(probability));
        format!("{}, {}", beta.of("beta"), pf.of("pf"))
    }

    #[test]
    fn digits_follow_the_sampling_error() {
        assert_eq!(
            claims(&sampled(3.9123e-5, 3.94987, 0.02)),
            "beta = 3.95, pf = 3.9e-5"
        );
        assert_eq!(
            claims(&sampled(3.9123e-5, 3.94987, 0.3)),
            "beta = 3.95, pf = 3.9e-5"
        );
        assert_eq!(
            claims(&sampled(3.9123e-5, 3.94987, 0.001)),
            "beta = 3.9499, pf = 3.912e-5"
        );
    }

    #[test]
    fn a_number_that_rests_on_an_estimate_has_the_digits_of_its_error() {
        let written = |value, least_error, unit: &Unit| {
            let found = Quantity {
                least_error,
                ..Quantity::new(value, unit.clone())
            };
            supported(&found, unit, FULL_DIGITS)
        };
        let plain = Unit::plain();
        assert_eq!(written(3.799_87, 0.005, &plain), "3.80");
        assert_eq!(written(3.9123e-5, 8e-7, &plain), "3.9e-5");
        assert_eq!(written(123_456.7, 900.0, &plain), "123000");
        assert_eq!(written(3.949_87, f64::NAN, &plain), "3.95");
        assert_eq!(written(773.412_345_6, 0.1, &unit("°C")), "500.3 °C");
        assert_eq!(written(1.125, 0.025, &unit("mm")), "1125 mm");
        assert_eq!(written(1.0 - 1e-9, 0.0, &plain), "0.999999999");
        assert_eq!(written(1.0 - 1e-9, 0.0, &unit("%")), "99.9999999 %");
        assert_eq!(written(1.0 - 1e-16, 0.0, &plain), "1");
        assert_eq!(bound(&Quantity::new(2.749, plain.clone()), true), "> 2.74");
        assert_eq!(bound(&Quantity::new(2.991e-4, plain), false), "< 3e-4");
    }

    #[test]
    fn bounds_are_rounded_outwards() {
        let unseen = probability(Accuracy::AtMost, 3.01e-6, 4.526);
        assert_eq!(claims(&unseen), "beta > 4.52, pf < 3.1e-6");
        let certain = probability(Accuracy::AtLeast, 0.999_970_4, -4.016);
        assert_eq!(claims(&certain), "beta < -4.01, pf > 0.999970");
    }

    #[test]
    fn exact_and_approximate_numbers_are_told_apart() {
        assert_eq!(
            claims(&probability(Accuracy::Exact, 0.06, 1.55477)),
            "beta = 1.555, pf = 0.06"
        );
        assert_eq!(
            claims(&probability(Accuracy::Exact, 0.0, f64::INFINITY)),
            "beta = inf, pf = 0"
        );
        assert_eq!(
            claims(&probability(Accuracy::Exact, 1.0 - 1e-7, -5.1993)),
            "beta = -5.199, pf = 0.9999999"
        );
        assert_eq!(
            claims(&probability(Accuracy::Approximate, 0.5004, -0.001)),
            "beta ≈ 0.00, pf ≈ 0.50"
        );
    }

    #[test]
    fn conversion_leaves_no_noise_and_loses_no_digit() {
        for (written, name) in [
            (20.0, "°C"),
            (0.1, "°C"),
            (0.0, "°F"),
            (7.0, "%"),
            (1.234_567_890_123, "ft"),
        ] {
            let unit = unit(name);
            assert_eq!(in_unit(unit.to_si(written), &unit), written);
        }
    }

    #[test]
    fn a_share_is_not_rounded_to_all_or_none() {
        let shares = [0.0, 1e-5, 0.0234, 0.62, 0.997, 0.99999, 1.0].map(percent);
        assert_eq!(
            shares,
            [
                "0 %", "< 0.1 %", "2.3 %", "62 %", "99.7 %", "> 99.9 %", "100 %"
            ]
        );
    }
}
