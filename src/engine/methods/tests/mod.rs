mod accuracy;
mod behaviour;
mod many_variables;
mod problems;

use super::*;
use problems::TestMargin;

const AUTOMATIC: Method = Method::Automatic {
    target_cov: DEFAULT_TARGET_COV,
};

fn run_strata(
    parts: &[(f64, TestMargin)],
    known: f64,
    method: Method,
    seed: u64,
) -> Result<Estimate, MethodError> {
    let strata: Vec<Stratum> = (parts.iter())
        .map(|(probability, formula)| Stratum {
            probability: *probability,
            limit_state: formula,
        })
        .collect();
    let control = Control {
        seed,
        cancel: &AtomicBool::new(false),
        progress: &|_| {},
    };
    estimate(&strata, known, method, &control)
}

fn run(formula: TestMargin, method: Method) -> Estimate {
    run_strata(&[(1.0, formula)], 0.0, method, 1).unwrap()
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{value} is not {expected} +- {tolerance}"
    );
}
