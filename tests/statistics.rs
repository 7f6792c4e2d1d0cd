//! The errors that `statistics` states, against answers that are known.

#[allow(dead_code)]
mod support;

use std::fs;
use std::path::Path;

use serde_json::Value;
use support::{PROJECT, files_in, fire};

fn report(script: &str, seed: u64) -> Value {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("script.fire"), script).unwrap();
    let arguments = ["run", "script.fire", "--json", "--seed", &seed.to_string()];
    fire(folder.path(), &arguments, "").json()
}

fn number(quantity: &Value) -> f64 {
    quantity["value"].as_f64().unwrap()
}

/// `misses` are in standard errors.
fn assert_honest(misses: &[f64], least_share: f64) {
    let held = misses.iter().filter(|miss| miss.abs() < 1.96).count();
    println!("{held} of {} intervals hold the truth", misses.len());
    assert!(
        held as f64 >= least_share * misses.len() as f64,
        "{misses:?}"
    );
    assert!(misses.iter().all(|miss| miss.abs() < 4.5), "{misses:?}");
    // Errors that are far too large would pass the rest.
    assert!(misses.iter().any(|miss| miss.abs() > 1.0), "{misses:?}");
}

/// Each script states its mean in its first line.
fn misses_of_the_means(seeds: u64) -> Vec<f64> {
    let mut misses = Vec::new();
    for (name, index) in files_in("tests/data/means").iter().zip(0..) {
        let script = fs::read_to_string(Path::new(PROJECT).join(name)).unwrap();
        let stated = script.split([' ', ',']).nth(4).unwrap();
        let truth: f64 = stated.parse().unwrap();
        for seed in 1..=seeds {
            let report = report(&script, 100 * index + seed);
            assert_eq!(report["diagnostics"], Value::Array(Vec::new()), "{name}");
            let found = &report["analyses"]["found"];
            let error = number(&found["mean_error"]);
            assert!(error < 0.021 * truth, "{name}: {error}");
            misses.push((number(&found["mean"]) - truth) / error);
        }
    }
    misses
}

#[test]
fn means_that_rest_on_rare_losses_lie_within_their_errors() {
    assert_honest(&misses_of_the_means(2), 0.83);
}

#[test]
#[ignore = "takes a minute"]
fn the_intervals_of_the_means_hold_over_many_seeds() {
    assert_honest(&misses_of_the_means(20), 0.92);
}

const SUM: &str = "let x ~ normal(mean: 10, sd: 3)\nlet y ~ normal(mean: 0, sd: 4)\n";

#[test]
fn the_sd_and_each_fractile_have_their_own_error() {
    let script = format!(
        "{SUM}analysis found: statistics {{ value = x + y, samples = 5000 }}\nprint found.fractile(95 %)"
    );
    let mut misses = Vec::new();
    for seed in 1..=15 {
        let report = report(&script, seed);
        let found = &report["analyses"]["found"];
        assert_eq!(found["samples"], 5000);
        misses.push((number(&found["sd"]) - 5.0) / number(&found["sd_error"]));
        let fractiles = found["fractiles"].as_array().unwrap();
        for (fractile, standard) in fractiles.iter().zip([-1.644_854, 0.0, 1.644_854]) {
            misses.push((number(fractile) - 10.0 - 5.0 * standard) / number(&fractile["error"]));
        }
        let carried = report["printed"][0]["values"][0]["standard_error"]
            .as_f64()
            .unwrap();
        assert!((carried / number(&fractiles[2]["error"]) - 1.0).abs() < 1e-5);
    }
    assert_honest(&misses, 0.87);
}

#[test]
fn sampling_goes_on_to_the_target() {
    let script = format!(
        "{SUM}analysis found: statistics {{ value = max(x + y - 35, 0), target_cov = 0.2 % }}"
    );
    let found = &report(&script, 1)["analyses"]["found"];
    let cov = number(&found["mean_error"]) / number(&found["mean"]);
    assert!((0.001..=0.002).contains(&cov), "{cov}");
    // 5 (phi(5) - 5 Phi(-5))
    assert!((number(&found["mean"]) / 2.673_083e-7 - 1.0).abs() < 0.008);
}
