//! From a mean and a standard deviation to a family's own parameters.

use std::f64::consts::PI;

use super::{Distribution, special};
use crate::engine::graph::{Graph, Term};

const EULER_MASCHERONI: f64 = 0.577_215_664_901_532_9;

/// A kind of distribution that a mean and a standard deviation settle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Normal,
    Lognormal,
    Gumbel,
    Uniform,
    /// By its moments, it is symmetric.
    Triangular,
    /// By its moments, it starts one standard deviation below the mean.
    Exponential,
    Weibull,
    Gamma,
    Beta {
        lower: Term,
        upper: Term,
    },
}

impl Family {
    /// Whether every member is a shifted and stretched copy of every other.
    pub fn has_one_shape(self) -> bool {
        !self.starts_at_zero() && !matches!(self, Family::Beta { .. })
    }

    pub fn starts_at_zero(self) -> bool {
        matches!(self, Family::Lognormal | Family::Weibull | Family::Gamma)
    }

    pub fn with_moments(self, graph: &mut Graph, mean: Term, sd: Term) -> Distribution {
        graph.with_symbols(|symbols| {
            let (mean, sd) = (symbols.of(mean), symbols.of(sd));
            let around = |reach: f64| ((mean - sd * reach).term, (mean + sd * reach).term);
            match self {
                Family::Normal => Distribution::Normal {
                    mean: mean.term,
                    sd: sd.term,
                },
                Family::Lognormal => {
                    let spread = 1.0 + (sd / mean) * (sd / mean);
                    Distribution::Lognormal {
                        median: (mean / spread.sqrt()).term,
                        log_sd: spread.ln().sqrt().term,
                    }
                }
                Family::Gumbel => {
                    let scale = sd * (6.0_f64.sqrt() / PI);
                    let location = mean - scale * EULER_MASCHERONI;
                    Distribution::Gumbel {
                        location: location.term,
                        scale: scale.term,
                    }
                }
                Family::Uniform => {
                    let (lower, upper) = around(3.0_f64.sqrt());
                    Distribution::Uniform { lower, upper }
                }
                Family::Triangular => {
                    let (lower, upper) = around(6.0_f64.sqrt());
                    Distribution::Triangular {
                        lower,
                        mode: mean.term,
                        upper,
                    }
                }
                Family::Exponential => Distribution::Exponential {
                    lower: (mean - sd).term,
                    scale: sd.term,
                },
                Family::Weibull => {
                    let shape = (sd / mean).call(&special::WEIBULL_SHAPE, &[]);
                    let scale = mean / (1.0 + 1.0 / shape).call(&special::LOG_GAMMA, &[]).exp();
                    Distribution::Weibull {
                        shape: shape.term,
                        scale: scale.term,
                    }
                }
                Family::Gamma => Distribution::Gamma {
                    shape: ((mean / sd) * (mean / sd)).term,
                    scale: (sd * sd / mean).term,
                },
                Family::Beta { lower, upper } => {
                    let (below, above) = (mean - lower, symbols.of(upper) - mean);
                    let weight = (below * above / (sd * sd) - 1.0) / (below + above);
                    Distribution::Beta {
                        alpha: (below * weight).term,
                        beta: (above * weight).term,
                        lower,
                        upper,
                    }
                }
            }
        })
    }
}
