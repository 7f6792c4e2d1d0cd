//! The zero of a function between two points.

const MAX_ITERATIONS: usize = 200;

/// Where a function falls to zero, between a `(position, value)` at which it is positive and one
/// at which it is not. Values may be minus infinity. False position, in Anderson and Björck's form.
pub fn root(
    mut function: impl FnMut(f64) -> Option<f64>,
    mut positive: (f64, f64),
    mut negative: (f64, f64),
    tolerance: f64,
) -> Option<f64> {
    let (mut previous, mut was_positive) = (f64::NAN, None);
    for iteration in 1..=MAX_ITERATIONS {
        let width = negative.0 - positive.0;
        let share = positive.1 / (positive.1 - negative.1);
        let halves = negative.1.is_infinite() || iteration % 6 == 0;
        let next = positive.0 + width * if halves { 0.5 } else { share };
        let has_settled = !halves
            && (next - previous).abs() < 0.02 * tolerance
            && width.abs() < 300.0 * tolerance;
        if width.abs() < tolerance || has_settled || negative.1 == 0.0 {
            return Some(if negative.1 == 0.0 { negative.0 } else { next });
        }
        let value = function(next).filter(|value| !value.is_nan())?;
        let (moved, kept) = if value > 0.0 {
            (&mut positive, &mut negative)
        } else {
            (&mut negative, &mut positive)
        };
        if was_positive == Some(value > 0.0) && !halves {
            let factor = 1.0 - value / moved.1;
            kept.1 *= if factor > 0.0 { factor } else { 0.5 };
        }
        *moved = (next, value);
        (previous, was_positive) = (next, Some(value > 0.0));
    }
    None
}
