//! Design points, strata, bounds, warnings and failures.

use super::problems::{beam, standard_gumbel};
use super::*;
use crate::engine::numeric::normal::{beta_of, pf_of};

fn monte_carlo(samples: u64) -> Method {
    Method::MonteCarlo {
        samples: Some(samples),
        target_cov: DEFAULT_TARGET_COV,
    }
}

fn plane() -> TestMargin {
    TestMargin::new(2, |u| 3.0 + 0.6 * u[0] - 0.8 * u[1])
}

fn never() -> TestMargin {
    TestMargin::new(3, |u| u[0].exp())
}

fn failure_of(formula: TestMargin, method: Method) -> MethodError {
    run_strata(&[(1.0, formula)], 0.0, method, 1).unwrap_err()
}

#[test]
fn form_gives_signed_beta_and_alpha() {
    let result = run(plane(), Method::Form);
    let region = &result.strata[0].regions[0];
    assert_near(result.total.beta(), 3.0, 1e-6);
    assert_near(region.alpha[0], 0.6, 1e-5);
    assert_near(region.design_point[1], 2.4, 1e-5);
    assert_eq!(result.warnings, []);

    let variance = 2f64.ln();
    let skewed = TestMargin::new(1, |u| (2f64.ln().sqrt() * u[0]).exp() / 2f64.sqrt() - 0.9);
    let result = run(skewed, Method::Form);
    assert_near(
        result.total.beta(),
        (-0.5 * variance - 0.9f64.ln()) / variance.sqrt(),
        1e-6,
    );
    assert_near(result.strata[0].regions[0].alpha[0], 1.0, 1e-9);
}

#[test]
fn form_is_exact_at_the_median_and_far_from_it() {
    assert_near(
        run(TestMargin::new(2, |u| u[0] - u[1]), Method::Form)
            .total
            .beta(),
        0.0,
        1e-6,
    );
    let extreme = TestMargin::new(1, |u| 50.0 - standard_gumbel(u[0]));
    assert_near(
        run(extreme, Method::Form).total.beta(),
        beta_of((-50f64).exp()),
        1e-6,
    );
    assert_near(
        run(TestMargin::new(2, |u| u[0] - 12.0), Method::Form)
            .total
            .beta(),
        -12.0,
        1e-6,
    );
}

#[test]
fn form_finds_the_design_point_behind_a_plateau() {
    for cost in [1e3, 1e6] {
        for seed in 0..10 {
            let result =
                run_strata(&[(1.0, beam().costing(cost))], 0.0, Method::Form, seed).unwrap();
            assert_near(result.total.beta(), 2.83, 2e-3);
            assert_near(result.strata[0].regions[0].alpha[0], -0.96, 0.01);
        }
    }
}

#[test]
fn form_follows_an_edge() {
    let corner = TestMargin::new(5, |u| (2.0 - u[0]).max(3.0 * (1.5 - u[1])));
    let result = run(corner, Method::Form);
    assert_near(result.total.beta(), 2.5, 5e-3);
    assert!(matches!(
        result.warnings[..],
        [Warning::DisagreesWithSample { .. }]
    ));
    assert_eq!(
        failure_of(corner, Method::Sorm),
        MethodError::UnusableCurvature { stratum: 0 }
    );
}

#[test]
fn form_passes_a_saddle_and_warns_of_the_twin_design_point() {
    let result = run(
        TestMargin::new(2, |u| 3.0 - u[1] - 0.25 * u[0] * u[0]),
        Method::Form,
    );
    assert_near(result.total.beta(), 8f64.sqrt(), 1e-4);
    assert!(
        matches!(&result.warnings[0], Warning::SeveralDesignPoints { betas, .. } if betas.len() == 2)
    );
}

#[test]
fn form_refuses_where_the_nearest_failure_has_no_design_point() {
    let jump = TestMargin::new(2, |u| if u[0] > 2.5 { -1.0 } else { 4.0 - u[1] });
    for formula in [jump, never()] {
        assert_eq!(
            failure_of(formula, Method::Form),
            MethodError::NoDesignPoint { stratum: 0 }
        );
    }
    let region = &run(jump, AUTOMATIC).strata[0].regions[0];
    assert!(!region.converged);
    assert_near(region.beta, 2.5, 0.02);
    assert_near(region.alpha[0], -1.0, 0.01);
}

#[test]
fn sorm_measures_the_surface_and_not_the_formula() {
    let ratio = TestMargin::new(2, |u| (300.0 + 30.0 * u[0]) / (200.0 + 20.0 * u[1]) - 1.0);
    assert_near(run(ratio, Method::Sorm).total.pf, 2.77283e-3, 3e-7);
    // By quadrature 4.207e-3, where FORM gives 6.21e-3.
    let parabola = TestMargin::new(2, |u| 2.5 - u[0] + 0.2 * u[1] * u[1]);
    assert_near(run(parabola, Method::Sorm).total.pf, 4.207e-3, 1e-4);
    let mirrored = TestMargin::new(2, |u| u[0] - 2.5 - 0.2 * u[1] * u[1]);
    assert_near(run(mirrored, Method::Sorm).total.survival, 4.207e-3, 1e-4);
}

#[test]
fn near_certain_failure_keeps_its_digits() {
    let result = run(TestMargin::new(3, |u| u[0] - 9.0), AUTOMATIC);
    assert_near(result.total.beta(), -9.0, 0.01);
    assert_near(result.strata[0].regions[0].beta, -9.0, 1e-4);
    assert_near(result.strata[0].regions[0].alpha[0], 1.0, 1e-4);
    assert!(
        result.strata[0]
            .failure_points
            .iter()
            .any(|failure| failure.point[0] < 0.0)
    );
}

#[test]
fn one_sided_samples_give_bounds() {
    for method in [
        AUTOMATIC,
        monte_carlo(1000),
        Method::SubsetSimulation { target_cov: 0.1 },
    ] {
        let safe = run(never(), method).total;
        assert_eq!((safe.accuracy, safe.pf), (Accuracy::AtMost, 0.0));
        assert!((2.7..6.0).contains(&safe.beta()));
        let doomed = run(TestMargin::new(1, |_| -1.0), method).total;
        assert_eq!(doomed.accuracy, Accuracy::AtLeast);
        assert!((-6.0..-2.7).contains(&doomed.beta()));
    }
    assert_near(
        run(never(), monte_carlo(1000)).total.interval[1],
        3e-3,
        1e-5,
    );
}

#[test]
fn undefined_points_fail_but_are_no_design_point() {
    let formula = TestMargin::new(2, |u| if u[1] < -3.0 { f64::NAN } else { 3.5 - u[0] });
    let result = run(formula, AUTOMATIC);
    assert_near(result.total.undefined_pf / pf_of(3.0), 1.0, 0.05);
    let stratum = &result.strata[0];
    assert_near(stratum.regions[0].beta, 3.5, 1e-4);
    assert!(stratum.failure_points.len() <= 10_000);
    let undefined = stratum
        .failure_points
        .iter()
        .filter(|failure| failure.undefined);
    let share: f64 = undefined.map(|failure| failure.weight).sum();
    assert_near(share, pf_of(3.0) / (pf_of(3.0) + pf_of(3.5)), 0.02);
}

fn event_tree() -> [(f64, TestMargin); 5] {
    let cold = TestMargin::new(7, |u| if u[6] < -5.0 { f64::NAN } else { 4.6 - u[0] });
    [
        (0.98, cold),
        (0.015, plane()),
        (0.004, beam()),
        (1e-9, TestMargin::new(1, |u| u[0])),
        (1e-4, never()),
    ]
    .map(|(probability, formula)| (probability, formula.costing(1000.0)))
}

#[test]
fn strata_add_up_and_each_has_its_own_estimate() {
    let conditional = [pf_of(4.6) + pf_of(5.0), pf_of(3.0), pf_of(2.83), 0.5, 0.0];
    let result = run_strata(&event_tree(), 1e-5, AUTOMATIC, 1).unwrap();
    let mut expected = 1e-5;
    for (((probability, _), pf), stratum) in
        event_tree().iter().zip(conditional).zip(&result.strata)
    {
        expected += probability * pf;
        assert_near(stratum.probability.pf, pf, 0.3 * pf);
    }
    assert_near(result.total.pf / expected, 1.0, 0.05);
    assert!(
        result.total.evaluations < 350_000,
        "{}",
        result.total.evaluations
    );
    assert_eq!(result.warnings, []);
}

#[test]
fn a_number_of_samples_is_shared_exactly() {
    let result = run_strata(&event_tree(), 0.0, monte_carlo(12_345), 1).unwrap();
    assert_eq!(result.total.evaluations, 12_345);
    assert_eq!(
        run_strata(&event_tree(), 0.0, monte_carlo(9), 1),
        Err(MethodError::TooFewSamples { minimum: 10 })
    );
    assert!(matches!(
        run(plane(), monte_carlo(4000)).warnings[..],
        [Warning::FewFailures { .. }]
    ));
}

#[test]
fn a_hypercube_is_exact_to_one_slice_in_one_dimension() {
    let method = Method::LatinHypercube {
        samples: Some(10_000),
        target_cov: DEFAULT_TARGET_COV,
    };
    assert_near(
        run(TestMargin::new(1, |u| 1.0 - u[0]), method).total.pf,
        pf_of(1.0),
        1e-4,
    );
}

#[test]
fn costly_limit_states_keep_to_the_budget() {
    let result = run(beam().costing(1e6), AUTOMATIC).total;
    assert_near(result.pf / pf_of(2.83), 1.0, 0.08);
    assert!(result.evaluations < 30_000, "{}", result.evaluations);
    let strict = run(beam().costing(1e6), Method::Automatic { target_cov: 1e-4 });
    assert!(matches!(
        strict.warnings[..],
        [Warning::TargetNotReached { .. }]
    ));
    assert!(strict.total.evaluations < 50_000);
}

#[test]
fn threads_do_not_change_a_digit() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| run_strata(&event_tree(), 0.0, AUTOMATIC, 7))
    };
    assert!(on(1) == on(5));
}

#[test]
fn cancelling_stops_the_analysis() {
    let cancel = AtomicBool::new(false);
    let progress = |progress: Progress| {
        cancel.fetch_or(
            progress.evaluations > 50_000,
            std::sync::atomic::Ordering::Relaxed,
        );
    };
    let control = Control {
        seed: 1,
        cancel: &cancel,
        progress: &progress,
    };
    let strata = [Stratum {
        probability: 1.0,
        limit_state: &plane(),
    }];
    assert_eq!(
        estimate(&strata, 0.0, monte_carlo(1 << 50), &control),
        Err(MethodError::Cancelled)
    );
}
