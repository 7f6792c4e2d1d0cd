//! The standard normal distribution for a group of samples, without branches.

use super::Doubles;
use super::elementary::{exp, ln, polynomial};

const SQRT_TWO_PI: f64 = 2.506_628_274_631_000_7;

/// Chebyshev interpolant of (u + 5) e^(u²/2) Φ(-u) in powers of (u - 5)/(u + 5), for u to 40.
const SCALED_TAIL: [f64; 22] = [
    0.769193049750063,
    -0.6653825028900567,
    0.49530561596997386,
    -0.31353315667129955,
    0.16502036617051113,
    -0.06911863870640436,
    0.020795066797416595,
    -0.0029933767701593532,
    -0.0007978693739469138,
    0.0005448990707733159,
    -5.937586780212169e-05,
    -4.976288868029808e-05,
    1.6681694446690882e-05,
    3.981274923141603e-06,
    -2.770264894685992e-06,
    -3.376318795644607e-07,
    4.343124300104718e-07,
    4.385236079192329e-08,
    -6.65400740125251e-08,
    -1.0623937439932971e-08,
    7.573702456952603e-09,
    2.2061860857956886e-09,
];

/// e^(u²/2) Φ(-u) for u from 0 to 40.
#[inline(always)]
fn scaled_tail(u: Doubles) -> Doubles {
    let reciprocal = 1.0 / (u + 5.0);
    polynomial((u - 5.0) * reciprocal, &SCALED_TAIL) * reciprocal
}

/// Φ(u), with a relative error below 1e-13 down to u = -37.
#[inline(always)]
pub fn cdf(u: Doubles) -> Doubles {
    let distance = u.abs().at_most(40.0);
    let tail = exp(distance * -0.5 * distance) * scaled_tail(distance);
    u.equals(0.0)
        .select(0.5, u.lt(0.0).select(tail, 1.0 - tail))
}

/// The u for which Φ(u) is `probability`; NaN outside 0 to 1.
#[inline(always)]
pub fn quantile(probability: Doubles) -> Doubles {
    let tail = probability.at_most(1.0 - probability);
    let ln_tail = ln(tail);
    // Abramowitz and Stegun, 26.2.23, is within 4.5e-4. Each refinement cubes the error.
    let root = (ln_tail * -2.0).sqrt();
    let estimate = root
        - polynomial(root, &[2.515517, 0.802853, 0.010328])
            / polynomial(root, &[1.0, 1.432788, 0.189269, 0.001308]);
    let distance = refine(refine(estimate, ln_tail), ln_tail);
    let distance = tail
        .equals(0.5)
        .select(0.0, tail.equals(0.0).select(f64::INFINITY, distance));
    probability.lt(0.5).select(-distance, distance)
}

/// One step of Halley's method towards ln Φ(-u) = `ln_tail`.
#[inline(always)]
fn refine(u: Doubles, ln_tail: Doubles) -> Doubles {
    let scaled = scaled_tail(u);
    let excess = ln(scaled) - u * 0.5 * u - ln_tail;
    let mills_ratio = scaled * SQRT_TWO_PI;
    u + excess * mills_ratio / (excess * 0.5 * (1.0 - u * mills_ratio) + 1.0)
}
