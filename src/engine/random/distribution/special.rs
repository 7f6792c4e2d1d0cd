//! The gamma, beta and Weibull functions that have no closed form.
//!
//! The inverses of statrs lose the far tails, so its distribution functions are inverted here, in
//! logarithms, on whichever tail is the smaller.

use statrs::function::beta::{checked_beta_reg, ln_beta};
use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur, ln_gamma};

use crate::engine::graph::ColumnFunction;
use crate::engine::numeric::beta_of;

/// Beyond these shapes, the continued fractions behind the distribution functions do not converge.
const LARGEST_GAMMA_SHAPE: f64 = 1e6;
const LARGEST_BETA_SHAPE: f64 = 1e4;

/// A graph function from one of single numbers.
macro_rules! function {
    ($(#[$doc:meta])* $name:ident, $cost:expr, |$($input:ident),*| $value:expr) => {
        $(#[$doc])*
        pub static $name: ColumnFunction = ColumnFunction {
            name: stringify!($name),
            cost: $cost,
            evaluate: |inputs, outputs| {
                let &[$($input),*] = inputs else { unreachable!("the distribution passes these") };
                for (sample, output) in outputs.iter_mut().enumerate() {
                    $(let $input = $input[sample];)*
                    *output = if $($input.is_nan())||* { f64::NAN } else { $value };
                }
            },
        };
    };
}

function!(LOG_GAMMA, 30.0, |x| libm::lgamma(x));
function!(WEIBULL_SHAPE, 3000.0, |cov| weibull_shape(cov));
function!(GAMMA_BELOW, 150.0, |x, shape| gamma_tails(x, shape)[0]);
function!(GAMMA_ABOVE, 150.0, |x, shape| gamma_tails(x, shape)[1]);
function!(GAMMA_QUANTILE, 900.0, |below, above, shape| gamma_quantile(
    [below, above],
    shape
));
function!(
    /// Takes x and 1 - x.
    BETA_BELOW, 200.0, |x, rest, alpha, beta| beta_tails(x, rest, alpha, beta)[0]
);
function!(
    /// Gives ln(x / (1 - x)), which keeps the digits of values near both ends.
    BETA_LOGIT, 1500.0, |below, above, alpha, beta| beta_logit([below, above], alpha, beta)
);

fn weibull_shape(cov: f64) -> f64 {
    let wanted = libm::log1p(cov * cov);
    let spread =
        |inverse: f64| libm::lgamma(1.0 + 2.0 * inverse) - 2.0 * libm::lgamma(1.0 + inverse);
    let (mut low, mut high) = (0.0, 2.0 * cov.min(50.0));
    for _ in 0..55 {
        let middle = (low + high) / 2.0;
        *(if spread(middle) < wanted {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    1.0 / low
}

fn gamma_tails(x: f64, shape: f64) -> [f64; 2] {
    if !(shape > 0.0 && shape <= LARGEST_GAMMA_SHAPE) {
        return [f64::NAN; 2];
    }
    let below = match x {
        ..=0.0 => 0.0,
        // statrs takes such values for zero.
        ..1e-13 => libm::exp(shape * libm::log(x) - ln_gamma(shape + 1.0)),
        f64::INFINITY => 1.0,
        _ if x < shape + 1.0 => checked_gamma_lr(shape, x).unwrap_or(f64::NAN),
        _ => {
            let above = checked_gamma_ur(shape, x).unwrap_or(f64::NAN);
            return [1.0 - above, above];
        }
    };
    [below, 1.0 - below]
}

fn gamma_quantile(wanted: [f64; 2], shape: f64) -> f64 {
    // The approximation of Wilson and Hilferty, or near zero the first term of the series.
    let root = 1.0 - 1.0 / (9.0 * shape) + standard(wanted) / (3.0 * shape.sqrt());
    let series = (libm::log(wanted[0]) + ln_gamma(shape + 1.0)) / shape;
    let guess = libm::log(shape * root.powi(3)).max(series);
    let scale = ln_gamma(shape);
    libm::exp(invert(wanted, guess, |log| {
        let x = libm::exp(log);
        (gamma_tails(x, shape), libm::exp(shape * log - x - scale))
    }))
}

fn beta_tails(x: f64, rest: f64, alpha: f64, beta: f64) -> [f64; 2] {
    if !(alpha > 0.0
        && beta > 0.0
        && alpha.min(beta) <= LARGEST_BETA_SHAPE
        && (alpha + beta).is_finite())
    {
        return [f64::NAN; 2];
    }
    let from_end = |x: f64, alpha: f64, beta: f64| match x {
        ..=0.0 => 0.0,
        ..1e-14 => libm::exp(alpha * libm::log(x) - ln_beta(alpha, beta)) / alpha,
        _ => checked_beta_reg(alpha, beta, x).unwrap_or(f64::NAN),
    };
    if x < (alpha + 1.0) / (alpha + beta + 2.0) {
        let below = from_end(x, alpha, beta);
        [below, 1.0 - below]
    } else {
        let above = from_end(rest, beta, alpha);
        [1.0 - above, above]
    }
}

fn beta_logit(wanted: [f64; 2], alpha: f64, beta: f64) -> f64 {
    if !(alpha > 0.0 && beta > 0.0) {
        return f64::NAN;
    }
    let guess = libm::log(alpha / beta) + standard(wanted) * (1.0 / alpha + 1.0 / beta).sqrt();
    let scale = ln_beta(alpha, beta);
    invert(wanted, guess, |logit| {
        let [x, rest] = [-logit, logit].map(|power| 1.0 / (1.0 + libm::exp(power)));
        let density = libm::exp(alpha * libm::log(x) + beta * libm::log(rest) - scale);
        (beta_tails(x, rest, alpha, beta), density)
    })
}

fn standard([below, above]: [f64; 2]) -> f64 {
    if below < above {
        -beta_of(below)
    } else {
        beta_of(above)
    }
}

/// Where `at`, which gives both tails and the density, has the wanted tails. Newton's method on the
/// logarithm of the smaller tail, inside a bracket that it may not leave.
fn invert(wanted: [f64; 2], guess: f64, at: impl Fn(f64) -> ([f64; 2], f64)) -> f64 {
    // The exponential of anything further out is no finite positive number.
    const REACH: f64 = 745.0;
    let (side, sign) = if wanted[0] < wanted[1] {
        (0, 1.0)
    } else {
        (1, -1.0)
    };
    if wanted[side] <= 0.0 {
        return -sign * f64::INFINITY;
    }
    let (mut low, mut high) = (-REACH, REACH);
    let mut place = guess.clamp(low, high);
    for _ in 0..100 {
        let (tails, density) = at(place);
        let excess = sign * libm::log(tails[side] / wanted[side]);
        if excess.is_nan() {
            return f64::NAN;
        }
        *(if excess < 0.0 { &mut low } else { &mut high }) = place;
        let step = excess * tails[side] / density;
        if excess.abs() < 1e-7 && step.is_finite() {
            return place - step;
        }
        let is_inside = low < place - step && place - step < high;
        place = if is_inside {
            place - step
        } else {
            (low + high) / 2.0
        };
        if high - low < 1e-13 {
            break;
        }
    }
    place
}
