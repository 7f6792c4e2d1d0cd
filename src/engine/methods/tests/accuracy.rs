//! Estimates and their intervals against known probabilities, over several seeds.

use super::problems::{Case, benchmarks, traps};
use super::*;
use std::time::Instant;

#[derive(Default)]
struct Score {
    runs: u32,
    covered: u32,
    worst_error: f64,
}

impl Score {
    /// Prints a line for each case, which `--nocapture` shows.
    fn of(cases: &[Case], method: Method, seeds: u32) -> Self {
        let mut score = Self::default();
        for (case, index) in cases.iter().zip(0..) {
            let start = Instant::now();
            let (mut covered, mut worst, mut bias, mut evaluations) = (0, 0.0_f64, 0.0, 0);
            for seed in 0..u64::from(seeds) {
                let total = run_strata(&[(1.0, case.formula)], 0.0, method, seed << 8 | index)
                    .unwrap()
                    .total;
                covered += u32::from((total.interval[0]..=total.interval[1]).contains(&case.pf));
                let error = total.pf / case.pf - 1.0;
                worst = worst.max(error.abs());
                bias += error / f64::from(seeds);
                evaluations += total.evaluations / u64::from(seeds);
            }
            println!(
                "{:18} covered {covered}/{seeds}, worst {:.1} %, bias {:+.2} %, {evaluations} evaluations, {:.0?}",
                case.name,
                100.0 * worst,
                100.0 * bias,
                start.elapsed() / seeds
            );
            score.runs += seeds;
            score.covered += covered;
            score.worst_error = score.worst_error.max(worst);
        }
        score
    }

    /// Coverage may fall short of 95 % by three standard deviations of the count.
    #[track_caller]
    fn check(&self, tolerance: f64) {
        let runs = f64::from(self.runs);
        println!("covered {} of {runs}", self.covered);
        assert!(self.worst_error < tolerance, "off by {}", self.worst_error);
        assert!(f64::from(self.covered) >= 0.95 * runs - 3.0 * (0.95 * 0.05 * runs).sqrt());
    }
}

#[test]
fn the_default_method_solves_the_benchmarks() {
    Score::of(&benchmarks(), AUTOMATIC, 2).check(0.1);
}

#[test]
fn the_default_method_escapes_the_traps() {
    Score::of(&traps(), AUTOMATIC, 1).check(0.1);
}

#[test]
fn named_sampling_methods_are_right_on_a_curved_surface() {
    let (samples, target_cov) = (None, 0.05);
    let mut cases = benchmarks();
    cases.retain(|case| case.name == "RP22");
    for method in [
        Method::MonteCarlo {
            samples,
            target_cov,
        },
        Method::LatinHypercube {
            samples,
            target_cov,
        },
        Method::ImportanceSampling {
            samples,
            target_cov,
        },
        Method::SubsetSimulation { target_cov },
    ] {
        Score::of(&cases, method, 10).check(4.0 * target_cov);
    }
}

#[test]
#[ignore = "takes minutes; measures the figures in docs/methods.md"]
fn coverage_over_many_seeds() {
    let seeds = std::env::var("SEEDS").map_or(100, |seeds| seeds.parse().unwrap());
    let mut costly = benchmarks();
    costly
        .iter_mut()
        .for_each(|case| case.formula.cost = 1000.0);
    let scores = [benchmarks(), costly, traps()].map(|cases| Score::of(&cases, AUTOMATIC, seeds));
    scores.iter().for_each(|score| score.check(0.1));
}
