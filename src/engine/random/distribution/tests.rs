use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Distribution, Family};
use crate::engine::graph::{Graph, Term};
use crate::engine::numeric::normal::pf_of;
use crate::engine::numeric::normal_density;

fn family() -> impl Strategy<Value = Family> {
    let beta = Family::Beta {
        lower: 0.0.into(),
        upper: 2000.0.into(),
    };
    prop::sample::select(vec![
        Family::Normal,
        Family::Lognormal,
        Family::Gumbel,
        Family::Uniform,
        Family::Triangular,
        Family::Exponential,
        Family::Weibull,
        Family::Gamma,
        beta,
    ])
}

fn build(family: Family, mean: f64, cov: f64) -> Distribution {
    family.with_moments(&mut Graph::default(), mean.into(), (mean * cov).into())
}

fn value(distribution: &Distribution, standard: f64) -> f64 {
    distribution
        .value(&mut Graph::default(), standard.into())
        .constant()
        .unwrap()
}

fn between(distribution: &Distribution, lower: f64, upper: f64) -> f64 {
    distribution
        .probability_between(&mut Graph::default(), lower.into(), upper.into())
        .constant()
        .unwrap()
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_distribution_has_the_moments_it_was_given(family in family(), mean in 0.1..100.0, cov in 0.02..1.2) {
        let distribution = build(family, mean, cov);
        let grid = (-450..=450).map(|step| f64::from(step) / 50.0);
        let points: Vec<(f64, f64)> = grid.map(|at| (value(&distribution, at), normal_density(at) / 50.0)).collect();
        prop_assert!(points.is_sorted_by(|low, high| low.0 <= high.0));
        let found: f64 = points.iter().map(|(x, weight)| x * weight).sum();
        let variance: f64 = points.iter().map(|(x, weight)| (x - found).powi(2) * weight).sum();
        prop_assert!((found / mean - 1.0).abs() < 1e-6, "mean {found}");
        prop_assert!((variance.sqrt() / (mean * cov) - 1.0).abs() < 1e-5, "variance {variance}");
    }

    #[test]
    fn both_tails_invert_to_beta_ten(family in family(), mean in 0.1..100.0, cov in 0.02..1.2, reach in 0.0..10.0) {
        let distribution = build(family, mean, cov);
        // Near a bound other than zero, a float cannot tell such fractiles apart.
        let is_bounded = matches!(family, Family::Uniform | Family::Triangular | Family::Exponential | Family::Beta { .. });
        let reach: f64 = if is_bounded { reach / 2.5 } else { reach };
        let below = between(&distribution, f64::NEG_INFINITY, value(&distribution, -reach));
        let above = between(&distribution, value(&distribution, reach), f64::INFINITY);
        for tail in [below, above] {
            prop_assert!((tail / pf_of(reach) - 1.0).abs() < 1e-7, "{below} {above}");
        }
    }

    #[test]
    fn truncation_keeps_the_shape_between_its_bounds(family in family(), low in -4.0..3.0, standard in -3.0..3.0) {
        let inner = build(family, 10.0, 0.3);
        let (lower, upper) = (value(&inner, low), value(&inner, low + 1.0));
        let cut = Distribution::Truncated { inner: Box::new(inner.clone()), lower: Term::from(lower), upper: upper.into() };
        let share = between(&inner, lower, value(&cut, standard)) / (pf_of(low) - pf_of(low + 1.0));
        prop_assert!((share / pf_of(-standard) - 1.0).abs() < 1e-6, "{share}");
    }
}
