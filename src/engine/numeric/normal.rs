//! The standard normal distribution, accurate far into its tails.

use statrs::function::erf::erfc_inv;
use std::f64::consts::{SQRT_2, TAU};

/// The probability of failure that belongs to a reliability index.
pub fn pf_of(beta: f64) -> f64 {
    0.5 * libm::erfc(beta / SQRT_2)
}

/// The reliability index of a probability of failure; NaN outside 0 to 1.
pub fn beta_of(pf: f64) -> f64 {
    if !(0.0..=1.0).contains(&pf) {
        return f64::NAN;
    }
    SQRT_2 * erfc_inv(2.0 * pf)
}

pub fn density(u: f64) -> f64 {
    libm::exp(-0.5 * u * u) / TAU.sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indices_match_tabulated_values() {
        assert!((beta_of(0.025) - 1.959_963_984_540_054).abs() < 1e-13);
        assert!((pf_of(10.0) / 7.619_853_024_160_527e-24 - 1.0).abs() < 1e-12);
        assert_eq!(beta_of(0.0), f64::INFINITY);
        assert_eq!(beta_of(1.0), f64::NEG_INFINITY);
        assert!(beta_of(f64::NAN).is_nan() && beta_of(-0.1).is_nan());
    }

    #[test]
    fn beta_inverts_pf_far_into_the_tail() {
        for step in -12..=148 {
            let beta = f64::from(step) / 4.0;
            assert!((beta_of(pf_of(beta)) - beta).abs() < 1e-11, "{beta}");
        }
    }
}
