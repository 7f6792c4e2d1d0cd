//! Exponentials, logarithms and powers of a group of samples, without branches.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, LOG10_E};

use super::{Doubles, Group, IntoGroup};

/// Adding this rounds a number below 2^51 to an integer, which is then in the low bits.
const ROUNDER: f64 = 1.5 * TWO_TO_52;
const TWO_TO_52: f64 = (1u64 << 52) as f64;
/// The leading bits of ln 2, few enough that a product with an exponent is exact.
const LN_2_HIGH: f64 = f64::from_bits(LN_2.to_bits() & !0xffff_ffff);
/// The rest of ln 2, with the part that `LN_2` itself rounds away.
const LN_2_LOW: f64 = (LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;

/// The polynomial with these coefficients, constant term first.
#[inline(always)]
pub fn polynomial<const N: usize>(x: Doubles, coefficients: &[f64; N]) -> Doubles {
    // Even and odd powers are summed apart, which halves the chain of dependent operations. A loop
    // here would not always be unrolled, and would then keep the loop over lanes from vectorising.
    const { assert!(2 <= N && N <= 22) };
    let square = x * x;
    let mut sums = [x; 2];
    macro_rules! add_terms {
        ($($power:literal)*) => {$(
            if const { $power < N } {
                let coefficient = coefficients[$power % N];
                sums[$power % 2] = match const { $power + 2 < N } {
                    true => sums[$power % 2] * square + coefficient,
                    false => coefficient.group(),
                };
            }
        )*};
    }
    add_terms!(21 20 19 18 17 16 15 14 13 12 11 10 9 8 7 6 5 4 3 2 1 0);
    sums[0] + sums[1] * x
}

#[inline(always)]
fn nearest_integer(x: Doubles) -> Doubles {
    (x + ROUNDER) - ROUNDER
}

/// 2^n for an integer n from -1022 to 1023.
#[inline(always)]
fn power_of_two(n: Doubles) -> Doubles {
    (n + (ROUNDER + 1023.0)).map(|biased| f64::from_bits(biased.to_bits() << 52))
}

/// e^x, within two units of the last place.
#[inline(always)]
pub fn exp(x: Doubles) -> Doubles {
    /// 1/2!, 1/3!, ...
    const TAYLOR: [f64; 12] = {
        let mut terms = [0.5; 12];
        let mut index = 1;
        while index < terms.len() {
            terms[index] = terms[index - 1] / (index + 2) as f64;
            index += 1;
        }
        terms
    };
    let x = x.at_most(710.0).at_least(-746.0);
    let exponent = nearest_integer(x * LOG2_E);
    let rest = (x - exponent * LN_2_HIGH) - exponent * LN_2_LOW;
    let mantissa = (rest + rest * rest * polynomial(rest, &TAYLOR)) + 1.0;
    // Two factors reach overflow and the subnormal numbers, which one cannot.
    let half = nearest_integer(exponent * 0.5);
    mantissa * power_of_two(half) * power_of_two(exponent - half)
}

/// The natural logarithm of `x` times 2^`shift`, for a positive, finite and normal `x`.
#[inline(always)]
pub fn ln_of_normal(x: Doubles, shift: impl IntoGroup<f64>) -> Doubles {
    /// 2/3, 2/5, ...: the series of 2 artanh after its first term.
    const SERIES: [f64; 10] = {
        let mut terms = [0.0; 10];
        let mut index = 0;
        while index < terms.len() {
            terms[index] = 2.0 / (2 * index + 3) as f64;
            index += 1;
        }
        terms
    };
    // The offset puts the mantissa between 1/sqrt(2) and sqrt(2).
    let bits = x.map(|x| {
        x.to_bits()
            .wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits())
    });
    let exponent = bits.map(|bits| f64::from_bits(bits >> 52 | TWO_TO_52.to_bits()))
        - (TWO_TO_52 + 1023.0)
        + shift;
    let excess = bits
        .map(|bits| f64::from_bits((bits & ((1 << 52) - 1)).wrapping_add(FRAC_1_SQRT_2.to_bits())))
        - 1.0;
    let ratio = excess / (excess + 2.0);
    let square = ratio * ratio;
    let correction = ratio * (excess - square * polynomial(square, &SERIES));
    exponent * LN_2_HIGH + (excess - (correction - exponent * LN_2_LOW))
}

/// The natural logarithm, within two units of the last place.
#[inline(always)]
pub fn ln(x: Doubles) -> Doubles {
    let subnormal = x.lt(f64::MIN_POSITIVE);
    let result = ln_of_normal(
        subnormal.select(x * TWO_TO_52, x),
        subnormal.select::<f64>(-52.0, 0.0),
    );
    let result = x.lt(f64::INFINITY).select(result, x);
    x.lt(0.0)
        .select(f64::NAN, x.equals(0.0).select(f64::NEG_INFINITY, result))
}

/// The logarithm to base 10.
#[inline(always)]
pub fn log10(x: Doubles) -> Doubles {
    ln(x) * LOG10_E
}

/// The real cube root.
#[inline(always)]
pub fn cbrt(x: Doubles) -> Doubles {
    let size = x.abs();
    let estimate = exp(ln(size) * (1.0 / 3.0));
    let refined = estimate + (size / (estimate * estimate) - estimate) * (1.0 / 3.0);
    refined
        .map(f64::is_nan)
        .select(x, refined.zip(x, f64::copysign))
}

/// `base` to the power `exponent`, with a relative error of about 2e-16 (1 + |ln result|).
///
/// Unlike in IEEE 754, a NaN operand always gives NaN.
#[inline(always)]
pub fn pow(base: Doubles, exponent: Doubles) -> Doubles {
    let size = exp(exponent * ln(base.abs()));
    // Zero times infinity, as in 0^0 and 1^inf.
    let indeterminate = size.map(f64::is_nan) & base.equals(base) & exponent.equals(exponent);
    let size = indeterminate.select(1.0, size);
    let whole = is_integer(exponent);
    let odd = whole & !is_integer(exponent * 0.5);
    (base.lt(0.0) & !whole).select(f64::NAN, odd.select(size.zip(base, f64::copysign), size))
}

#[inline(always)]
fn is_integer(x: Doubles) -> Group<bool> {
    x.abs()
        .map(|size| (size >= TWO_TO_52) | ((size + TWO_TO_52) - TWO_TO_52 == size))
}
