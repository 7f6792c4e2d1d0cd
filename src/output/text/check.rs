//! Checks: a line each, both sides of a failed one, and a closing count.

use super::value;
use crate::diagnostic::{Sources, Span};
use crate::output::layout::{WIDTH, counted, paragraph, shorten};
use crate::output::numbers::{self, ALL_DIGITS, FULL_DIGITS};
use crate::output::style::{BAD, GOOD, clean, paint};
use crate::results::{Check, Comparison, Quantity, Report, Shown};

/// Aligns a line under a check's label.
pub const MARGIN: &str = "        ";

pub fn lines(check: &Check, span: Span, sources: &Sources) -> Vec<String> {
    let label = check.label.split_whitespace().collect::<Vec<_>>().join(" ");
    if check.passed {
        let label = clean(&shorten(&label, WIDTH - MARGIN.len()));
        return vec![format!("{}  {label}", paint(GOOD, "passed"))];
    }
    let lead = format!("{}  ", paint(BAD, "FAILED"));
    let mut lines = paragraph(&lead, &clean(&shorten(&label, 4 * WIDTH)));
    let file = clean(&sources.get(span.file).name);
    lines.push(format!("{MARGIN}at {file}:{}", sources.line(span)));
    if let Some(comparison) = &check.comparison {
        let (found, required) = sides(comparison);
        lines.extend(paragraph(&format!("{MARGIN}found     "), &found));
        lines.extend(paragraph(
            &format!("{MARGIN}required  "),
            &format!("{} {required}", comparison.operator),
        ));
    }
    lines
}

/// What was found, and what it was compared with.
pub fn sides(comparison: &Comparison) -> (String, String) {
    let (Shown::Quantity(left), Shown::Quantity(right)) = (&comparison.left, &comparison.right)
    else {
        let tolerance = comparison.tolerance.as_ref();
        let tolerance = tolerance.map(|tolerance| margin_of(tolerance.value, tolerance));
        return (
            value::inline(&comparison.left),
            value::inline(&comparison.right) + &tolerance.unwrap_or_default(),
        );
    };
    // The right side is usually the limit, in the unit that the reader thinks in.
    let shown = if right.unit.is_plain() { left } else { right };
    let write = |value, digits| numbers::quantity(value, &shown.unit, digits);
    let tolerance = comparison
        .tolerance
        .as_ref()
        .map(|tolerance| tolerance.value);
    let nearest_allowed = right.value + tolerance.unwrap_or(0.0).copysign(left.value - right.value);
    let digits = (FULL_DIGITS..=ALL_DIGITS)
        .find(|&digits| write(left.value, digits) != write(nearest_allowed, digits))
        .unwrap_or(FULL_DIGITS);
    let tolerance = tolerance.map(|tolerance| margin_of(tolerance, shown));
    (
        numbers::supported(left, &shown.unit, digits),
        numbers::supported(right, &shown.unit, digits) + &tolerance.unwrap_or_default(),
    )
}

fn margin_of(tolerance: f64, like: &Quantity) -> String {
    format!(
        " +- {}",
        numbers::quantity(tolerance, &like.unit.difference(), FULL_DIGITS)
    )
}

/// The closing count, if there were checks.
pub fn tally(report: &Report) -> Option<String> {
    let total = report.checks().count() as u64;
    let failed = report.checks().filter(|(_, check)| !check.passed).count();
    let checks = counted(total, "check");
    let line = match failed {
        _ if total == 0 => return None,
        0 if report.has_errors() => format!("{checks} passed, but the script has errors"),
        0 => paint(GOOD, format!("{checks} passed")),
        _ => paint(BAD, format!("{failed} of {checks} failed")),
    };
    Some(format!("\n{line}\n"))
}
