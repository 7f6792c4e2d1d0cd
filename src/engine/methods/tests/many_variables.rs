//! Long sums and hidden systems, against closed forms, quadrature and convolution.

use super::problems::standard_gumbel;
use super::*;
use crate::engine::numeric::normal::{density, pf_of};
use statrs::function::gamma::{gamma_lr, gamma_ur};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

type Margin = Box<dyn Fn(&[f64]) -> f64 + Sync>;

struct Case {
    name: String,
    dimension: usize,
    cost: f64,
    pf: f64,
    margin: Margin,
}

impl LimitState for Case {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn cost(&self) -> f64 {
        self.cost
    }

    fn evaluator(&self) -> MarginEvaluator<'_> {
        Box::new(|points, count, margins| {
            for (sample, margin) in margins.iter_mut().enumerate() {
                let point: Vec<f64> = points[sample..].iter().step_by(count).copied().collect();
                *margin = (self.margin)(&point);
            }
        })
    }
}

fn case(
    name: &str,
    dimension: usize,
    pf: f64,
    margin: impl Fn(&[f64]) -> f64 + Sync + 'static,
) -> Case {
    Case {
        name: format!("{name}, {dimension} variables"),
        dimension,
        cost: 8.0 * dimension as f64,
        pf,
        margin: Box::new(margin),
    }
}

fn sum(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    values.iter().map(|&u| term(u)).sum()
}

fn exponential(u: f64) -> f64 {
    -pf_of(u).ln()
}

/// The mean over a standard normal variable.
fn mean_of(value: impl Fn(f64) -> f64) -> f64 {
    let at = |step: i32| 0.02 * f64::from(step);
    (-450..=450)
        .map(|step| 0.02 * density(at(step)) * value(at(step)))
        .sum()
}

fn any_of(count: usize, each: f64) -> f64 {
    -(count as f64 * (-each).ln_1p()).exp_m1()
}

fn exactly(wanted: usize, count: usize, each: f64) -> f64 {
    let ways: f64 = (0..wanted)
        .map(|index| (count - index) as f64 / (index + 1) as f64)
        .product();
    ways * each.powi(wanted as i32) * (1.0 - each).powi((count - wanted) as i32)
}

/// The probability that `count` positive terms sum to more than `limit`, by convolution on a lattice.
fn sum_exceeds(count: usize, limit: f64, exceeds: impl Fn(f64) -> f64) -> f64 {
    const CELLS: usize = 6000;
    let step = limit / (CELLS as f64 - 0.5);
    let above = |cell: usize| {
        if cell == 0 {
            1.0
        } else {
            exceeds((cell as f64 - 0.5) * step)
        }
    };
    let term: Vec<f64> = (0..CELLS)
        .map(|cell| above(cell) - above(cell + 1))
        .collect();
    let convolve = |a: &[f64], b: &[f64]| -> Vec<f64> {
        let at = |cell: usize| {
            a.iter()
                .zip(b[..=cell].iter().rev())
                .map(|(a, b)| a * b)
                .sum()
        };
        (0..CELLS).map(at).collect()
    };
    let mut total = term.clone();
    for bit in (0..count.ilog2()).rev() {
        total = convolve(&total, &total);
        if count >> bit & 1 == 1 {
            total = convolve(&total, &term);
        }
    }
    1.0 - total.iter().sum::<f64>()
}

fn long_sums(count: usize) -> Vec<Case> {
    let (n, root) = (count as f64, (count as f64).sqrt());
    let (high, low) = (n + 5.0 * root, n - 3.5 * root);
    let lognormals = |name: &str, sigma: f64, limit: f64| {
        let pf = sum_exceeds(count, limit, |x| pf_of(x.ln() / sigma));
        case(name, count, pf, move |u| {
            limit - sum(u, |u| (sigma * u).exp())
        })
    };
    let one_large = |sigma: f64| 1.2 * n * (0.5 * sigma * sigma).exp() + (5.3 * sigma).exp();
    let weight = move |index: usize| (1.0 + index as f64 / n * 9.0) * [1.0, -1.0][index % 2];
    let length = (0..count)
        .map(|index| weight(index).powi(2))
        .sum::<f64>()
        .sqrt();
    let uniforms = 0.5 * n + 1.2 * root;
    let gumbels = 3.577 * n + 6.0 * root;
    let shared = mean_of(|u| gamma_ur(n, 1.3 * high / (0.1 * u).exp()));
    vec![
        case("exponentials", count, gamma_ur(n, high), move |u| {
            high - sum(u, exponential)
        }),
        case("small exponentials", count, gamma_lr(n, low), move |u| {
            sum(u, exponential) - low
        }),
        case("unequal normals", count, pf_of(4.5), move |u| {
            4.5 * length
                - u.iter()
                    .enumerate()
                    .map(|(index, u)| weight(index) * u)
                    .sum::<f64>()
        }),
        case("product", count, pf_of(4.5), move |u| {
            (0.45 * root).exp() - (0.1 * sum(u, |u| u)).exp()
        }),
        case(
            "uniforms",
            count,
            sum_exceeds(count, uniforms, |x| (1.0 - x).max(0.0)),
            move |u| uniforms - sum(u, pf_of),
        ),
        case(
            "gumbels",
            count,
            sum_exceeds(count, gumbels, |x| -(-(3.0 - x).exp()).exp_m1()),
            move |u| gumbels - sum(u, |u| 3.0 + standard_gumbel(u)),
        ),
        case("shared factor", count + 1, shared, move |u| {
            1.3 * high - (0.1 * u[0]).exp() * sum(&u[1..], exponential)
        }),
        lognormals("light lognormals", 0.5, 1.133 * n + 3.0 * root),
        lognormals(
            "lognormals, all or one",
            1.0,
            1.649 * n + 11.0 * root + 40.0,
        ),
        lognormals("heavy lognormals", 1.5, one_large(1.5)),
    ]
}

fn hidden_systems(count: usize) -> Vec<Case> {
    let excess = |pair: &[f64], beta: f64| (0.6 * pair[0] - 0.8 * pair[1] - beta).max(0.0);
    let flat = |total: f64| if total > 0.0 { -total } else { 0.0 };
    let beta = move |index: usize| 4.5 + index as f64 / count as f64;
    let unequal = 1.0 - (0..count).map(|index| pf_of(-beta(index))).product::<f64>();
    let shared = mean_of(|load| any_of(count, pf_of((5.0 - 0.6 * load) / 0.8)));
    let rare = crate::engine::numeric::beta_of(0.1 / count as f64);
    let losses =
        (1..=count.min(20)).map(|k| exactly(k, count, pf_of(rare)) * gamma_ur(k as f64, 8.0));
    let losses: f64 = losses.sum();
    let powers = sum_exceeds(count, 1.0, |x| 2.0 * pf_of(5.0 * x.powf(0.05)));
    let smooth = sum_exceeds(count, 1.0, |x| pf_of(5.0 + x.ln() / 6.0));
    vec![
        case("excess over a shared load", count + 1, shared, move |u| {
            flat(sum(&u[1..], |r| excess(&[u[0], r], 5.0)))
        }),
        case(
            "excess of pairs",
            2 * count,
            any_of(count, pf_of(4.8)),
            move |u| flat(u.chunks(2).map(|pair| excess(pair, 4.8)).sum()),
        ),
        case("unequal pairs", 2 * count, unequal, move |u| {
            flat(
                u.chunks(2)
                    .enumerate()
                    .map(|(index, pair)| excess(pair, beta(index)))
                    .sum(),
            )
        }),
        case(
            "least of pairs",
            2 * count,
            any_of(count, pf_of(4.8)),
            |u| {
                u.chunks(2)
                    .map(|pair| 4.8 + 0.6 * pair[0] - 0.8 * pair[1])
                    .fold(f64::MAX, f64::min)
            },
        ),
        case("powers", count, powers, |u| {
            1.0 - sum(u, |u| (u / 5.0).powi(20))
        }),
        case("smooth maximum", count, smooth, |u| {
            5.0 - sum(u, |u| (6.0 * u).exp()).ln() / 6.0
        }),
        case("survival indicators", count, unequal, move |u| {
            f64::from(u.iter().enumerate().all(|(index, &u)| u < beta(index))) - 0.5
        }),
        case("random losses", 2 * count, losses, move |u| {
            let lost = u.chunks(2).filter(|pair| pair[0] > rare);
            8.0 - lost.map(|pair| exponential(pair[1])).sum::<f64>()
        }),
        case(
            "exactly three",
            count,
            exactly(3, count, pf_of(rare)),
            move |u| 0.5 - f64::from(u.iter().filter(|&&u| u > rare).count() == 3),
        ),
        case(
            "exactly three pairs",
            2 * count,
            exactly(3, count, pf_of(rare)),
            move |u| {
                0.5 - f64::from(u.chunks(2).filter(|pair| excess(pair, rare) > 0.0).count() == 3)
            },
        ),
    ]
}

fn solve(case: &Case, seed: u64, progress: &(dyn Fn(Progress) + Sync)) -> Estimate {
    let strata = [Stratum {
        probability: 1.0,
        limit_state: case,
    }];
    let control = Control {
        seed,
        cancel: &AtomicBool::new(false),
        progress,
    };
    estimate(&strata, 0.0, AUTOMATIC, &control).unwrap()
}

/// Returns the names of the cases that warned. The others must be right.
fn right_or_warned(cases: &[Case], seed: u64) -> Vec<&str> {
    let (mut warned, mut wrong) = (Vec::new(), Vec::new());
    for (case, index) in cases.iter().zip(0..) {
        let start = std::time::Instant::now();
        let Estimate {
            total, warnings, ..
        } = solve(case, seed << 8 | index, &|_| {});
        let errors = (total.pf - case.pf) / total.standard_error;
        println!(
            "{:42} pf {:.2e}, ratio {:.3}, {errors:+.1} errors, {} evaluations, {:.1?} {warnings:?}",
            case.name,
            case.pf,
            total.pf / case.pf,
            total.evaluations,
            start.elapsed()
        );
        let is_right = match total.accuracy {
            Accuracy::Sampled if warnings.is_empty() => errors.abs() < 4.5,
            _ if matches!(warnings[..], [] | [Warning::PartlySearched]) => {
                case.pf < total.interval[1]
            }
            _ => true,
        };
        wrong.extend((!is_right).then_some(&case.name));
        warned.extend((!warnings.is_empty()).then_some(case.name.as_str()));
    }
    assert!(wrong.is_empty(), "{wrong:?}");
    warned
}

#[test]
fn long_sums_are_right_without_a_warning() {
    assert_eq!(right_or_warned(&long_sums(100), 1), [""; 0]);
}

#[test]
fn hidden_systems_are_right_or_warned() {
    let cases = hidden_systems(30);
    let warned = right_or_warned(&cases, 1);
    assert!(
        warned
            .iter()
            .all(|name| name.starts_with("exactly three pairs")),
        "{warned:?}"
    );
}

#[test]
fn a_costly_hidden_system_keeps_to_the_budget_and_says_so() {
    let case = Case {
        cost: 1e6,
        ..hidden_systems(200).swap_remove(1)
    };
    let unforeseen = AtomicU64::new(0);
    let result = solve(&case, 1, &|progress| {
        unforeseen.fetch_add(u64::from(progress.expected.is_none()), Relaxed);
    });
    assert!(result.total.evaluations as f64 * case.cost < 60.0 * SECOND);
    assert_eq!(result.warnings, [Warning::PartlySearched]);
    assert!(result.total.interval[1] > case.pf);
    assert_eq!(unforeseen.into_inner(), 0);
}

#[test]
#[ignore = "takes minutes; measures the figures in docs/methods.md"]
fn many_variables_of_all_sizes() {
    let setting = |name, default: &str| std::env::var(name).unwrap_or(default.into());
    let sizes = |name, default| -> Vec<usize> {
        setting(name, default)
            .split_whitespace()
            .map(|size| size.parse().unwrap())
            .collect()
    };
    let mut cases: Vec<Case> = sizes("SUMS", "30 100 500")
        .into_iter()
        .flat_map(long_sums)
        .collect();
    cases.extend(
        sizes("SYSTEMS", "5 12 30 100 500")
            .into_iter()
            .flat_map(hidden_systems),
    );
    cases.retain(|case| case.name.contains(&setting("ONLY", "")));
    let warned = right_or_warned(&cases, setting("SEED", "1").parse().unwrap());
    println!("{} of {} warned: {warned:?}", warned.len(), cases.len());
}
