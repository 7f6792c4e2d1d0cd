//! Limit states with known probabilities.

use crate::engine::methods::LimitState;
use crate::engine::methods::MarginEvaluator;
use crate::engine::numeric::normal::pf_of;
use std::f64::consts::{PI, SQRT_2};

/// A limit state given point by point.
#[derive(Clone, Copy)]
pub struct TestMargin {
    pub dimension: usize,
    pub cost: f64,
    pub margin: fn(&[f64]) -> f64,
}

impl TestMargin {
    pub fn new(dimension: usize, margin: fn(&[f64]) -> f64) -> Self {
        Self {
            dimension,
            cost: 10.0 + 2.0 * dimension as f64,
            margin,
        }
    }

    pub fn costing(self, cost: f64) -> Self {
        Self { cost, ..self }
    }
}

impl LimitState for TestMargin {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn cost(&self) -> f64 {
        self.cost
    }

    fn evaluator(&self) -> MarginEvaluator<'_> {
        let mut point = vec![0.0; self.dimension];
        Box::new(move |points, count, margins| {
            for (sample, margin) in margins.iter_mut().enumerate() {
                for (column, u) in point.iter_mut().enumerate() {
                    *u = points[column * count + sample];
                }
                *margin = (self.margin)(&point);
            }
        })
    }
}

pub struct Case {
    pub name: &'static str,
    pub formula: TestMargin,
    pub pf: f64,
}

fn case(name: &'static str, dimension: usize, pf: f64, margin: fn(&[f64]) -> f64) -> Case {
    Case {
        name,
        formula: TestMargin::new(dimension, margin),
        pf,
    }
}

fn lognormal(mean: f64, sd: f64, u: f64) -> f64 {
    let variance = (sd / mean).powi(2).ln_1p();
    mean * (variance.sqrt() * u - 0.5 * variance).exp()
}

pub fn standard_gumbel(u: f64) -> f64 {
    -(-if u > 0.0 {
        (-pf_of(u)).ln_1p()
    } else {
        pf_of(-u).ln()
    })
    .ln()
}

fn gumbel(mean: f64, sd: f64, u: f64) -> f64 {
    mean + sd * 6f64.sqrt() / PI * (standard_gumbel(u) - 0.577_215_664_9)
}

fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

fn squares(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}

fn sign(failed: bool) -> f64 {
    if failed { -1.0 } else { 1.0 }
}

/// The problems of TNO's black-box reliability challenge (Rózsás and Slobbe 2019), as the
/// otbenchmark collection states them. The probabilities are by quadrature or closed form.
pub fn benchmarks() -> Vec<Case> {
    vec![
        case("RP8", 6, 7.89794e-4, |u| {
            let [a, b, c, d] = [0, 1, 2, 3].map(|i| lognormal(120.0, 12.0, u[i]));
            a + 2.0 * (b + c) + d - 5.0 * (lognormal(50.0, 10.0, u[4]) + lognormal(40.0, 8.0, u[5]))
        }),
        case("RP14", 5, 7.72852e-4, |u| {
            let bending = gumbel(1500.0, 350.0, u[2]) * (400.0 + 0.1 * u[3]) / 4.0;
            let moment = bending.hypot(250e3 + 35e3 * u[4]);
            70.0 + 10.0 * pf_of(-u[0]) - 32.0 / (PI * (39.0 + 0.1 * u[1]).powi(3)) * moment
        }),
        case("RP22", 2, 4.20731e-3, |u| {
            2.5 - (u[0] + u[1]) / SQRT_2 + 0.1 * (u[0] - u[1]).powi(2)
        }),
        case("RP24", 2, 2.8599e-3, |u| {
            2.5 - 0.2357 * 3.0 * (u[0] - u[1]) + 0.00463 * (3.0 * (u[0] + u[1])).powi(4)
        }),
        case("RP25", 2, 4.14857e-5, |u| {
            (u[0] * u[0] - 8.0 * u[1] + 16.0).max(u[1] - 16.0 * u[0] + 32.0)
        }),
        case("RP28", 2, 1.4533e-7, |u| {
            (78064.0 + 11710.0 * u[0]) * (0.0104 + 0.00156 * u[1]) - 146.14
        }),
        case("RP31", 2, 3.22668e-3, |u| 2.0 - u[1] + 256.0 * u[0].powi(4)),
        case("RP33", 3, 2.5756e-3, |u| {
            (27f64.sqrt() - u[0] - u[1] - u[2]).min(3.0 - u[2])
        }),
        case("RP35", 2, 3.4789e-3, |u| {
            let first = 2.0 - u[1] + (-0.1 * u[0] * u[0]).exp() + (0.2 * u[0]).powi(4);
            first.min(4.5 - u[0] * u[1])
        }),
        case("RP38", 7, 8.0500e-3, |u| {
            let means = [350.0, 50.8, 3.81, 173.0, 9.38, 33.1, 0.036];
            let [a, b, c, d, e, f, g] = std::array::from_fn(|i| means[i] * (1.0 + 0.1 * u[i]));
            let above = d * d - 4.0 * e * f * g * g + d * (f + 4.0 * e + 2.0 * f * g);
            15.59e4 - 0.5 * a * (b / c).powi(3) * above / (d * e * (d + f + 2.0 * f * g))
        }),
        case("RP53", 2, 0.0313205, |u| {
            let (x, y) = (1.5 + u[0], 2.5 + u[1]);
            (2.5 * x).sin() + 2.0 - (x * x + 4.0) * (y - 1.0) / 20.0
        }),
        case("RP54", 20, 9.9060e-4, |u| {
            -u.iter().map(|&u| pf_of(u).ln()).sum::<f64>() - 8.951
        }),
        case("RP55", 2, 0.560014, |u| {
            let gap = 2.0 * (pf_of(u[0]) - pf_of(u[1])).abs();
            (0.2 + 0.6 * gap.powi(4) - gap / SQRT_2).min(5.0 / SQRT_2 - 2.2 - gap)
        }),
        case("RP57", 2, 2.8238e-2, |u| {
            let both = (3.0 - u[0] * u[0] + u[1].powi(3)).max(2.0 - u[0] - 8.0 * u[1]);
            both.min(squares(&[u[0] + 3.0, u[1] + 3.0]) - 4.0)
        }),
        case("RP60", 5, 4.4840e-2, |u| {
            let means = [2200.0, 2100.0, 2300.0, 2000.0];
            let [a, b, c, d] = std::array::from_fn(|i| lognormal(means[i], 0.1 * means[i], u[i]));
            a.min((2.0 * least([b, c, d])).max(d).max(b.min(c))) - lognormal(1200.0, 480.0, u[4])
        }),
        case("RP63", 100, 3.76944e-4, |u| {
            0.1 * squares(&u[1..]) - 4.5 - u[0]
        }),
        case("RP75", 2, 9.8193e-3, |u| 3.0 - u[0] * u[1]),
        case("RP77", 3, 2.6908e-7, |u| {
            if u[2] <= 1.0 {
                6.0 + 0.5 * u[0] - u[1] - u[2]
            } else {
                4.0 + u[2] - u[1]
            }
        }),
        case("RP89", 2, 5.47128e-3, |u| {
            (8.0 - u[0] * u[0] - u[1]).min(6.0 - u[0] / 5.0 - u[1])
        }),
        case("RP91", 5, 7.0025e-4, |u| {
            let (a, b) = (84000.0 * (0.07433 + 0.005 * u[0]), 0.1 + 0.01 * u[1]);
            let (c, d, e) = (
                13.0 + 60.0 * u[2],
                4751.0 + 48.0 * u[3],
                11.0 * u[4] - 684.0,
            );
            let first = 0.847 + 0.96 * b + 0.986 * c - 0.216 * d
                + 0.077 * b * b
                + 0.11 * c * c
                + 7.0 / 378.0 * d * d
                - c * b
                - 0.106 * b * d
                - 0.11 * c * d;
            least([
                first,
                a / (c * c + d * d - c * d + 3.0 * e * e).sqrt() - 1.0,
                a / d.abs() - 1.0,
            ])
        }),
        case("RP107", 10, 2.86652e-7, |u| {
            250f64.sqrt() - u.iter().sum::<f64>()
        }),
        case("RP110", 2, 3.1958e-5, |u| {
            let first = if u[0] <= 3.5 {
                0.85 - 0.1 * u[0]
            } else {
                4.0 - u[0]
            };
            first.min(if u[1] <= 2.0 {
                2.3 - u[1]
            } else {
                0.5 - 0.1 * u[1]
            })
        }),
        case("RP111", 2, 8.03509e-7, |u| 12.5 - (u[0] * u[1]).abs()),
        case("four-branch", 2, 2.2228e-3, |u| {
            let (sum, gap) = ((u[0] + u[1]).abs(), (u[0] - u[1]).abs());
            (3.0 + 0.1 * gap * gap - sum / SQRT_2).min(7.0 / SQRT_2 - gap)
        }),
        case("R-S", 2, 0.0786496, |u| 2.0 + u[0] - u[1]),
        case("axial beam", 2, 0.0291982, |u| {
            lognormal(300.0, 30.0, u[0]) - (75e3 + 5e3 * u[1]) / (100.0 * PI)
        }),
    ]
}

/// Shapes that defeat one means of search or another, with probabilities in closed form.
pub fn traps() -> Vec<Case> {
    let series = |count: f64, beta| -(count * (-pf_of(beta)).ln_1p()).exp_m1();
    vec![
        case("plateau", 1, pf_of(4.0), |u| (4.0 - u[0]).min(1.0)),
        case("sign only", 8, pf_of(6.0), |u| {
            sign(u[0] + u[5] > 6.0 * SQRT_2)
        }),
        case("sign only, 100", 100, pf_of(4.5), |u| {
            sign(u.iter().sum::<f64>() > 45.0)
        }),
        case("infinite margins", 3, pf_of(4.0), |u| {
            sign(u[1] > 4.0) * f64::INFINITY
        }),
        case("beta 10", 5, pf_of(10.0), |u| {
            10.0 - 0.6 * u[0] + 0.8 * u[3]
        }),
        case("beta 30", 3, pf_of(30.0), |u| 30.0 - u[0]),
        case("plane, 100", 100, pf_of(6.0), |u| {
            60.0 - u.iter().sum::<f64>()
        }),
        case("series of 20", 20, series(20.0, 4.5), |u| {
            least(u.iter().map(|u| 4.5 - u))
        }),
        case("series of 100", 100, series(100.0, 5.0), |u| {
            least(u.iter().map(|u| 5.0 - u))
        }),
        case("series of signs", 10, series(10.0, 4.5), |u| {
            sign(u.iter().any(|&u| u > 4.5))
        }),
        case("parallel of 6", 6, pf_of(1.5).powi(6), |u| {
            1.5 - least(u.iter().copied())
        }),
        case("corner of a square", 2, 5e-7, |u| {
            pf_of(u[0]) + pf_of(u[1]) - 1e-3
        }),
        case("ring", 2, (-18f64).exp(), |u| 36.0 - squares(u)),
        case("thin slab", 4, pf_of(3.0) - pf_of(3.001), |u| {
            (u[2] - 3.0005).abs() - 0.0005
        }),
        case("misleading slope", 12, pf_of(4.5) + pf_of(5.0), |u| {
            if u[0] < -4.5 { -1.0 } else { 5.0 - u[0] }
        }),
        case("hidden, 50", 50, pf_of(4.5) + pf_of(4.7), |u| {
            if u[7] > 4.5 { -1.0 } else { 4.7 - u[0] }
        }),
        case("undefined", 3, series(2.0, 4.0), |u| {
            if u[1] < -4.0 { f64::NAN } else { 4.0 - u[0] }
        }),
        Case {
            name: "beam",
            formula: beam(),
            pf: pf_of(2.83) + pf_of(4.6) + pf_of(5.0),
        },
    ]
}

/// Like a steel beam in a fire: the slope at the origin leads to a cold failure at beta 4.6, the
/// hot one at 2.83 lies behind a plateau, the margin ripples, and at 5 sigma it is undefined.
pub fn beam() -> TestMargin {
    let margin = |u: &[f64]| {
        let hot = 2.5 * (2.83 - 0.96 * u[0] - 0.28 * u[1]);
        let cold = 0.3 * (4.6 + 0.6 * u[2] - 0.8 * u[3]);
        let ripple = 2e-4 * (300.0 * u[0] + 170.0 * u[4]).sin();
        if u[4] < -5.0 {
            f64::NAN
        } else {
            hot.min(cold) + ripple
        }
    };
    TestMargin::new(6, margin).costing(1000.0)
}
