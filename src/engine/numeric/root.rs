//! The zero of a function between two points, by false position.

const MAX_ITERATIONS: usize = 200;
/// Every so many iterations the bracket is halved, which bounds the work at a jump.
const BISECTION_PERIOD: usize = 6;
/// A root has settled once a step is below the first multiple of the tolerance, in a bracket that
/// is narrower than the second.
const SETTLED_STEP: f64 = 0.02;
const SETTLED_WIDTH: f64 = 300.0;

/// How the value at one end is reduced when the other end moves twice in a row. Without that,
/// false position approaches the zero of a curved function from one side only, and slowly.
#[derive(Clone, Copy)]
pub enum Damping {
    None,
    Illinois,
    AndersonBjorck,
}

/// Two positions with a zero between them. The caller chooses the steps, and when to stop.
pub struct Bracket {
    positions: [f64; 2],
    /// Of the function, or less after damping.
    values: [f64; 2],
    last_moved: Option<usize>,
}

impl Bracket {
    /// From the `(position, value)` at each end.
    pub fn new(ends: [(f64, f64); 2]) -> Bracket {
        Bracket {
            positions: ends.map(|end| end.0),
            values: ends.map(|end| end.1),
            last_moved: None,
        }
    }

    pub fn width(&self) -> f64 {
        (self.positions[1] - self.positions[0]).abs()
    }

    /// Where the line through both ends is zero, as a share of the way from end 0 to end 1.
    pub fn secant_share(&self) -> f64 {
        self.values[0] / (self.values[0] - self.values[1])
    }

    /// The position at a share of the way from end 0 to end 1.
    pub fn position(&self, share: f64) -> f64 {
        self.positions[0] + share * (self.positions[1] - self.positions[0])
    }

    /// Moves end 0 or 1 to a new `(position, value)`.
    pub fn move_end(&mut self, end: usize, (position, value): (f64, f64), damping: Damping) {
        if self.last_moved.replace(end) == Some(end) {
            self.values[1 - end] *= match damping {
                Damping::None => 1.0,
                Damping::Illinois => 0.5,
                Damping::AndersonBjorck => Some(1.0 - value / self.values[end])
                    .filter(|factor| *factor > 0.0)
                    .unwrap_or(0.5),
            };
        }
        (self.positions[end], self.values[end]) = (position, value);
    }
}

/// Where a function falls to zero, between a `(position, value)` at which it is positive and one
/// at which it is not. Values may be minus infinity. `None` if the function is undefined.
pub fn root(
    mut function: impl FnMut(f64) -> Option<f64>,
    positive: (f64, f64),
    negative: (f64, f64),
    tolerance: f64,
) -> Option<f64> {
    let mut bracket = Bracket::new([positive, negative]);
    let mut previous = f64::NAN;
    for iteration in 1..=MAX_ITERATIONS {
        if bracket.values[1] == 0.0 {
            return Some(bracket.positions[1]);
        }
        let bisects = bracket.values[1].is_infinite() || iteration % BISECTION_PERIOD == 0;
        let (share, damping) = match bisects {
            true => (0.5, Damping::None),
            false => (bracket.secant_share(), Damping::AndersonBjorck),
        };
        let next = bracket.position(share);
        let has_settled = !bisects
            && (next - previous).abs() < SETTLED_STEP * tolerance
            && bracket.width() < SETTLED_WIDTH * tolerance;
        if bracket.width() < tolerance || has_settled {
            return Some(next);
        }
        let value = function(next).filter(|value| !value.is_nan())?;
        bracket.move_end(usize::from(value <= 0.0), (next, value), damping);
        previous = next;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::root;

    #[test]
    fn roots_are_found_at_jumps_and_never_from_undefined_values() {
        let cliff = |x: f64| Some(if x < 0.3 { 1.0 } else { f64::NEG_INFINITY });
        assert!(
            (root(cliff, (0.0, 1.0), (1.0, f64::NEG_INFINITY), 1e-6).unwrap() - 0.3).abs() < 1e-6
        );
        let steep = |x: f64| Some(2.0 - x.powi(20));
        assert!(
            (root(steep, (0.0, 2.0), (2.0, 2.0 - 1_048_576.0), 1e-6).unwrap() - 2f64.powf(0.05))
                .abs()
                < 1e-6
        );
        assert_eq!(
            root(|_| Some(f64::NAN), (0.0, 1.0), (1.0, -1.0), 1e-6),
            None
        );
    }
}
