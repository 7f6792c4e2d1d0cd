//! The elementary functions against libm.

use std::f64::consts::SQRT_2;

use super::{Doubles, IntoGroup, elementary, normal, on_each_instruction_set, vectorised};

const SPECIAL: [f64; 11] = [
    f64::NAN,
    f64::NEG_INFINITY,
    -800.0,
    -1.0,
    -0.0,
    0.0,
    5e-324,
    1.0,
    800.0,
    f64::MAX,
    f64::INFINITY,
];

fn between(low: f64, high: f64) -> Vec<f64> {
    (0..=20_001)
        .map(|step| low + (high - low) * f64::from(step) / 20_001.0)
        .collect()
}

fn all_sizes() -> Vec<f64> {
    let wide = between(-740.0, 709.0).into_iter().map(f64::exp);
    wide.chain(between(0.5, 2.0)).collect()
}

/// Also asserts that every instruction set gives the same digits.
#[track_caller]
fn assert_matches(
    function: impl Fn(Doubles) -> Doubles + Copy,
    reference: impl Fn(f64) -> f64,
    inputs: &[f64],
    tolerance: f64,
) {
    let inputs = [inputs, &SPECIAL].concat();
    let results = on_each_instruction_set(|| {
        let mut results = vec![0.0; inputs.len()];
        vectorised!(for (input, result) in inputs.iter().zip(&mut results) {
            *result = function(input.group()).first();
        });
        results
    });
    for (index, &x) in inputs.iter().enumerate() {
        let (value, expected) = (results[0][index], reference(x));
        if expected.is_nan() {
            assert!(
                results.iter().all(|set| set[index].is_nan()),
                "{value} at {x}"
            );
            continue;
        }
        assert!(results.iter().all(|set| set[index] == value));
        let close = value == expected || (value / expected - 1.0).abs() <= tolerance;
        assert!(close, "{value:e} is not {expected:e} at {x:e}");
    }
}

#[test]
fn exponentials_logarithms_and_roots_are_accurate() {
    assert_matches(elementary::exp, libm::exp, &between(-708.0, 709.7), 5e-16);
    assert_matches(elementary::ln, libm::log, &all_sizes(), 5e-16);
    assert_matches(elementary::log10, libm::log10, &all_sizes(), 7e-16);
    assert_matches(elementary::cbrt, libm::cbrt, &all_sizes(), 5e-16);
}

#[test]
fn powers_keep_signs_and_never_hide_nan() {
    for exponent in [-3.0, -2.0, 0.0, 0.4, 1.036, 5.0, f64::INFINITY, f64::NAN] {
        let reference = |base: f64| {
            let undefined =
                base.is_nan() || exponent.is_nan() || base < 0.0 && exponent.fract().abs() > 0.0;
            if undefined {
                f64::NAN
            } else {
                libm::pow(base, exponent)
            }
        };
        assert_matches(
            #[inline(always)]
            |base| elementary::pow(base, exponent.group()),
            reference,
            &between(-50.0, 50.0),
            2e-13,
        );
    }
}

#[test]
fn the_normal_distribution_is_accurate_far_into_the_tail() {
    let quantile = |probability: f64| normal::quantile(probability.group()).first();
    let reference = |u: f64| 0.5 * libm::erfc(-u / SQRT_2);
    assert_matches(normal::cdf, reference, &between(-8.0, 9.0), 2e-14);
    // Rounding u/sqrt(2) costs the reference itself 2e-13 out here.
    assert_matches(normal::cdf, reference, &between(-37.0, -8.0), 4e-13);
    for u in between(-37.0, 2.0) {
        assert!((quantile(reference(u)) - u).abs() < 1e-13, "at {u}");
    }
    let limits = [0.0, 0.5, 1.0, -0.1, 1.1, f64::NAN].map(quantile);
    assert_eq!(limits[..3], [f64::NEG_INFINITY, 0.0, f64::INFINITY]);
    assert!(limits[3..6].iter().all(|u| u.is_nan()));
}
