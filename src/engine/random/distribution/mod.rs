//! Continuous distributions, as transforms of a standard normal variable in the graph.
//! Every parameter is a term, so it may itself be uncertain.

mod family;
mod special;
mod tails;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use family::Family;

use crate::engine::graph::{Binary, Graph, ROUNDING, Symbol, Term, Unary};
use tails::Tails;

#[derive(Clone, Debug)]
pub enum Distribution {
    Normal {
        mean: Term,
        sd: Term,
    },
    Lognormal {
        median: Term,
        log_sd: Term,
    },
    Gumbel {
        location: Term,
        scale: Term,
    },
    Uniform {
        lower: Term,
        upper: Term,
    },
    Triangular {
        lower: Term,
        mode: Term,
        upper: Term,
    },
    Exponential {
        lower: Term,
        scale: Term,
    },
    Weibull {
        shape: Term,
        scale: Term,
    },
    Gamma {
        shape: Term,
        scale: Term,
    },
    Beta {
        alpha: Term,
        beta: Term,
        lower: Term,
        upper: Term,
    },
    /// Values in rising order, each as likely as any other.
    Empirical(Arc<[f64]>),
    Truncated {
        inner: Box<Distribution>,
        lower: Term,
        upper: Term,
    },
}

impl Distribution {
    /// The value that is as rare as `standard` is for a standard normal variable.
    pub fn value(&self, graph: &mut Graph, standard: Term) -> Term {
        graph.with_symbols(|symbols| self.transform(symbols.of(standard)).term)
    }

    /// The probability of not exceeding `value`.
    pub fn cumulative(&self, graph: &mut Graph, value: Term) -> Term {
        graph.with_symbols(|symbols| self.tails(symbols.of(value)).below.term)
    }

    pub fn probability_between(&self, graph: &mut Graph, lower: Term, upper: Term) -> Term {
        graph.with_symbols(|symbols| {
            self.tails(symbols.of(lower))
                .up_to(self.tails(symbols.of(upper)))
                .term
        })
    }

    /// The lowest and the highest value, if they are certain.
    pub fn support(&self, graph: &mut Graph) -> Option<[f64; 2]> {
        let [low, high] =
            [f64::NEG_INFINITY, f64::INFINITY].map(|end| self.value(graph, end.into()).constant());
        Some([low?, high?]).filter(|[low, high]| low <= high)
    }

    fn transform<'a>(&self, standard: Symbol<'a>) -> Symbol<'a> {
        match *self {
            Self::Normal { mean, sd } => standard * sd + mean,
            Self::Lognormal { median, log_sd } => (standard * log_sd).exp() * median,
            _ => self.quantile(Tails::of_standard(standard)),
        }
    }

    fn quantile<'a>(&self, tails: Tails<'a>) -> Symbol<'a> {
        let of = |term: Term| tails.below.beside(term);
        match *self {
            Self::Normal { .. } | Self::Lognormal { .. } => self.transform(tails.standard()),
            Self::Gumbel { location, scale } => {
                of(location) - tails.mirrored().exponential().ln() * scale
            }
            Self::Uniform { lower, upper } => {
                let width = of(upper) - lower;
                tails
                    .is_low()
                    .select(tails.below * width + lower, of(upper) - tails.above * width)
            }
            Self::Triangular { lower, mode, upper } => {
                let (rise, fall) = (of(mode) - lower, of(upper) - mode);
                let width = rise + fall;
                // How far from one end a share of the probability reaches, towards a mode that is
                // `near` from this end and `far` from the other. Neither form cancels.
                let reach =
                    |share: Symbol<'a>, rest: Symbol<'a>, near: Symbol<'a>, far: Symbol<'a>| {
                        let beyond =
                            width * (near + share * far) / (width + (rest * width * far).sqrt());
                        (share * width)
                            .below(near)
                            .select((share * width * near).sqrt(), beyond)
                    };
                tails.is_low().select(
                    reach(tails.below, tails.above, rise, fall) + lower,
                    of(upper) - reach(tails.above, tails.below, fall, rise),
                )
            }
            Self::Exponential { lower, scale } => tails.exponential() * scale + lower,
            Self::Weibull { shape, scale } => (tails.exponential().ln() / shape).exp() * scale,
            Self::Gamma { shape, scale } => {
                tails
                    .below
                    .call(&special::GAMMA_QUANTILE, &[tails.above.term, shape])
                    * scale
            }
            Self::Beta {
                alpha,
                beta,
                lower,
                upper,
            } => {
                let logit = tails
                    .below
                    .call(&special::BETA_LOGIT, &[tails.above.term, alpha, beta]);
                let from_end = (of(upper) - lower) / (1.0 + logit.abs().exp());
                logit
                    .below(0.0)
                    .select(from_end + lower, of(upper) - from_end)
            }
            Self::Empirical(ref values) => {
                let ranks: Vec<f64> = (1..=values.len()).map(|rank| rank as f64).collect();
                // The factor keeps the fractile of exactly k/n at the k-th value, despite rounding.
                (tails.below * (values.len() as f64 * (1.0 - 1e-13)))
                    .unary(Unary::Ceil)
                    .table(&ranks, values)
            }
            Self::Truncated {
                ref inner,
                lower,
                upper,
            } => {
                let (low, high) = (inner.tails(of(lower)), inner.tails(of(upper)));
                let kept = low.up_to(high);
                let within = Tails {
                    below: low.below + tails.below * kept,
                    above: high.above + tails.above * kept,
                };
                inner.quantile(within).clamp(lower, upper)
            }
        }
    }

    fn tails<'a>(&self, value: Symbol<'a>) -> Tails<'a> {
        let of = |term: Term| value.beside(term);
        match *self {
            Self::Normal { mean, sd } => Tails::of_standard((value - mean) / sd),
            Self::Lognormal { median, log_sd } => {
                Tails::of_standard((value.binary(Binary::Max, 0.0) / median).ln() / log_sd)
            }
            Self::Gumbel { location, scale } => {
                Tails::of_exponential(((of(location) - value) / scale).exp()).mirrored()
            }
            Self::Uniform { lower, upper } => {
                let (value, width) = (value.clamp(lower, upper), of(upper) - lower);
                Tails {
                    below: (value - lower) / width,
                    above: (of(upper) - value) / width,
                }
            }
            Self::Triangular { lower, mode, upper } => {
                let value = value.clamp(lower, upper);
                let (rise, fall) = (of(mode) - lower, of(upper) - mode);
                let width = rise + fall;
                let share = |distance: Symbol<'a>, near: Symbol<'a>, far: Symbol<'a>| {
                    let past = distance - near;
                    let beyond =
                        near + past * (2.0 - past / far.binary(Binary::Max, f64::MIN_POSITIVE));
                    distance
                        .below(near)
                        .select(distance * distance / near, beyond)
                        / width
                };
                Tails {
                    below: share(value - lower, rise, fall),
                    above: share(of(upper) - value, fall, rise),
                }
            }
            Self::Exponential { lower, scale } => {
                Tails::of_exponential(((value - lower) / scale).binary(Binary::Max, 0.0))
            }
            Self::Weibull { shape, scale } => {
                Tails::of_exponential(((value.binary(Binary::Max, 0.0) / scale).ln() * shape).exp())
            }
            Self::Gamma { shape, scale } => Tails {
                below: (value / scale).call(&special::GAMMA_BELOW, &[shape]),
                above: (value / scale).call(&special::GAMMA_ABOVE, &[shape]),
            },
            Self::Beta {
                alpha,
                beta,
                lower,
                upper,
            } => {
                let Tails { below, above } = Self::Uniform { lower, upper }.tails(value);
                Tails {
                    below: below.call(&special::BETA_BELOW, &[above.term, alpha, beta]),
                    above: above.call(&special::BETA_BELOW, &[below.term, beta, alpha]),
                }
            }
            Self::Empirical(ref values) => {
                // Each step rises just before its value, and takes in what differs from it by rounding.
                let start = |value: f64| value - ROUNDING * value.abs();
                let (mut knots, mut shares, mut count) = (Vec::new(), Vec::new(), 0);
                for equal in values.chunk_by(|first, second| start(*second) <= first.next_up()) {
                    knots.extend([start(equal[0]).next_down(), start(equal[0])]);
                    shares.extend(
                        [count, count + equal.len()]
                            .map(|count| count as f64 / values.len() as f64),
                    );
                    count += equal.len();
                }
                let below = value.table(&knots, &shares);
                Tails {
                    below,
                    above: 1.0 - below,
                }
            }
            Self::Truncated {
                ref inner,
                lower,
                upper,
            } => {
                let [low, here, high] =
                    [of(lower), value.clamp(lower, upper), of(upper)].map(|at| inner.tails(at));
                let kept = low.up_to(high);
                Tails {
                    below: low.up_to(here) / kept,
                    above: here.up_to(high) / kept,
                }
            }
        }
    }
}
