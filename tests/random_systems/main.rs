//! Random systems whose probabilities are known by quadrature. The intervals must be honest.

mod script;
mod system;

use std::process::Command;

use serde_json::Value;

use system::{Dice, System};

/// A rarer failure is beyond what the quadrature reaches, and beyond what anybody asks.
const MIN_PROBABILITY: f64 = 1e-13;

#[derive(Default, Debug)]
struct Score {
    systems: usize,
    held: usize,
    warned: usize,
    /// In standard errors, among the estimates without a warning.
    worst: f64,
}

fn score(seeds: std::ops::Range<u64>, wanted: usize, max_size: f64) -> Score {
    let (mut score, folder) = (Score::default(), tempfile::tempdir().unwrap());
    for seed in seeds {
        let dice = &mut Dice(seed.wrapping_mul(0x2545_f491_4f6c_dd1d));
        let system = System::random(dice, max_size);
        let truth = system.probability(0.125);
        if !(MIN_PROBABILITY..0.5).contains(&truth) {
            continue;
        }
        let (path, text) = (
            folder.path().join("system.fire"),
            script::script(dice, &system),
        );
        std::fs::write(&path, &text).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_fire"));
        let output = command
            .args(["run", "--json", "--seed", &seed.to_string()])
            .arg(&path)
            .output()
            .unwrap();
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert!(output.status.success(), "{text}{}", report["diagnostics"]);
        let result = &report["analyses"]["system"];
        let number = |value: &Value| value.as_f64().unwrap_or(f64::NAN);
        let (pf, cov, interval) = (
            number(&result["pf"]),
            number(&result["cov"]),
            &result["pf_interval"],
        );
        let is_warned = report["diagnostics"]
            .as_array()
            .unwrap()
            .iter()
            .any(|each| each["code"] == "doubtful-estimate");
        let is_exact = result["accuracy"] == "exact" && (pf / truth - 1.0).abs() < 1e-9;
        let is_held = is_exact || (number(&interval[0])..=number(&interval[1])).contains(&truth);
        // A bound has no standard error: it holds, or it is wrong.
        let errors = Some((pf - truth) / (cov * pf))
            .filter(|errors| errors.is_finite())
            .unwrap_or(if is_held { 0.0 } else { f64::INFINITY });
        let size = system.rooms * system.members.len();
        let remark = if is_warned { ", warned" } else { "" };
        println!(
            "seed {seed}: {size} components, {pf:.3e} for {truth:.3e}, {errors:+.1} errors of {cov:.4}, {}{remark}",
            result["method"]
        );
        if let Ok(kept) = std::env::var("KEEP_SCRIPTS") {
            std::fs::write(
                format!("{kept}/{seed}.fire"),
                format!("# pf = {truth:e}\n{text}"),
            )
            .unwrap();
        }
        score.systems += 1;
        score.held += usize::from(is_held);
        score.warned += usize::from(is_warned);
        score.worst = score.worst.max(if is_warned { 0.0 } else { errors.abs() });
        if score.systems == wanted {
            break;
        }
    }
    println!("{score:?}");
    score
}

#[test]
fn small_systems_lie_within_their_errors() {
    let score = score(0..100, 24, 150.0);
    assert!(score.systems == 24 && score.held >= 20 && score.warned <= 1 && score.worst < 4.5);
}

#[test]
#[ignore = "takes minutes; docs/validation.md gives its result"]
fn four_hundred_systems_lie_within_their_errors() {
    let score = score(1000..2000, 400, 2000.0);
    assert!(score.systems == 400 && score.held * 100 >= 93 * score.systems && score.worst < 4.5);
}
