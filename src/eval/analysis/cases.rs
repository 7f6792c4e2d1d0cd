//! Splitting events into cases that exclude each other, and estimating each.
//!
//! Discrete variables are enumerated rather than sampled, so a rare branch is never left to luck.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::borrowed::InputError;
use super::diagram::{Diagram, Vertex};
use super::limit_state::Margin;
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::Term;
use crate::engine::methods;
use crate::engine::methods::Basis;
use crate::engine::methods::Control;
use crate::engine::methods::Estimate;
use crate::engine::methods::Failure;
use crate::engine::methods::Method;
use crate::engine::methods::Progress;
use crate::engine::methods::Stratum;
use crate::engine::methods::StratumEstimate;
use crate::engine::numeric::beta_of;
use crate::eval::evaluator::{Evaluator, Fallible};
use crate::results::{Accuracy, Probability};

/// One leaf of one event's diagram.
pub struct Case {
    /// Which of the events it belongs to.
    pub event: usize,
    pub leaf: Term,
    pub probability: f64,
    /// `None` if the leaf is certain.
    pub sampled: Option<Sampled>,
}

pub struct Sampled {
    /// The variable of each coordinate of the estimate's points.
    pub standards: Vec<u32>,
    pub estimate: StratumEstimate,
}

pub struct Cases {
    pub diagrams: Vec<Diagram>,
    pub all: Vec<Case>,
    /// `None` if everything was exact. Its strata have moved into the cases.
    pub estimate: Option<Estimate>,
    pub borrowed: InputError,
}

impl Case {
    pub fn conditional_pf(&self) -> f64 {
        match &self.sampled {
            Some(sampled) => sampled.estimate.probability.pf,
            None => f64::from(self.leaf.truth() != Some(false)),
        }
    }

    pub fn pf(&self) -> f64 {
        self.probability * self.conditional_pf()
    }

    pub fn undefined_pf(&self) -> f64 {
        self.probability
            * match &self.sampled {
                Some(sampled) => sampled.estimate.probability.undefined_pf,
                None => f64::from(self.leaf.truth().is_none()),
            }
    }
}

impl Cases {
    pub fn method(&self) -> &'static str {
        match &self.estimate {
            Some(estimate) => estimate.method,
            None if self.borrowed.names.is_empty() => "exact",
            None => "enumeration of estimated chances",
        }
    }

    /// The sum over the cases, where `total` may hold a bound.
    pub fn pf(&self) -> f64 {
        self.all.iter().map(Case::pf).sum()
    }

    pub fn evaluations(&self) -> u64 {
        self.estimate
            .as_ref()
            .map_or(0, |estimate| estimate.total.evaluations)
    }

    /// The change of pf for a change in the probability of each chance of the diagrams.
    pub fn slopes(&self) -> BTreeMap<u32, f64> {
        let mut slopes = BTreeMap::new();
        for (event, diagram) in self.diagrams.iter().enumerate() {
            let own = self.all.iter().filter(|case| case.event == event);
            let worth: FxHashMap<Term, f64> =
                own.map(|case| (case.leaf, case.conditional_pf())).collect();
            let expected = diagram.expectations(|leaf| worth.get(&leaf).copied().unwrap_or(0.0));
            slopes.extend(
                diagram
                    .levels
                    .iter()
                    .map(|level| (level.standard, 0.0))
                    .filter(|_| event == 0),
            );
            for (vertex, arrival) in diagram.vertices.iter().zip(diagram.arrivals()) {
                if let Vertex::Fork { level, children } = vertex {
                    let gain = arrival * (expected[children[0]] - expected[children[1]]);
                    *slopes.entry(diagram.levels[*level].standard).or_default() += gain;
                }
            }
        }
        slopes
    }

    pub fn total(&self) -> Probability {
        self.borrowed.widen(self.own_total())
    }

    fn own_total(&self) -> Probability {
        let Some(Estimate { total, .. }) = &self.estimate else {
            let sum = |fails: bool| {
                let cases = self
                    .all
                    .iter()
                    .filter(|case| (case.conditional_pf() > 0.0) == fails);
                cases.fold(0.0, |sum, case| sum + case.probability)
            };
            let pf = sum(true).min(1.0);
            // With one event, the rest is known to more digits than 1 - pf.
            let survival = if self.diagrams.len() == 1 {
                sum(false)
            } else {
                1.0 - pf
            };
            return exact(pf, survival);
        };
        let (accuracy, pf) = match total.basis {
            Basis::Sampled => (Accuracy::Sampled, total.pf),
            Basis::Approximated => (Accuracy::Approximate, total.pf),
            Basis::Exact => (Accuracy::Exact, total.pf),
            Basis::NoFailureSeen => (Accuracy::AtMost, total.interval[1]),
            Basis::NoSurvivorSeen => (Accuracy::AtLeast, total.interval[0]),
        };
        let has_interval = !matches!(accuracy, Accuracy::Approximate | Accuracy::Exact);
        Probability {
            pf,
            beta: total.beta(),
            accuracy,
            cov: total.cov(),
            pf_interval: has_interval.then_some(total.interval),
            beta_interval: has_interval.then(|| total.beta_interval()),
        }
    }

    /// The probability of one of the events, given something that it implies.
    pub fn conditional(&self, event: usize, given: &Probability) -> Probability {
        let cases = || self.all.iter().filter(move |case| case.event == event);
        let pf = (cases().fold(0.0, |sum, case| sum + case.pf()) / given.pf).min(1.0);
        let sampled = || {
            cases().filter_map(|case| {
                Some((
                    case.probability / given.pf,
                    &case.sampled.as_ref()?.estimate.probability,
                ))
            })
        };
        let given_error = pf * given.cov.unwrap_or(0.0);
        let combined = |own: f64, error: &dyn Fn(&methods::Probability) -> f64| {
            sampled()
                .map(|(weight, part)| weight * error(part))
                .fold(own, f64::hypot)
        };
        let interval = [
            (pf - combined(1.96 * given_error, &|part| part.pf - part.interval[0])).max(0.0),
            (pf + combined(1.96 * given_error, &|part| part.interval[1] - part.pf)).min(1.0),
        ];
        let (accuracy, pf) = if sampled().any(|(_, part)| part.basis == Basis::Approximated) {
            return Probability {
                accuracy: Accuracy::Approximate,
                ..exact(pf, 1.0 - pf)
            };
        } else if interval[0] == interval[1] {
            return exact(pf, 1.0 - pf);
        } else if pf == 0.0 {
            (Accuracy::AtMost, interval[1])
        } else if pf >= 1.0 - 1e-12 {
            (Accuracy::AtLeast, interval[0])
        } else {
            (Accuracy::Sampled, pf)
        };
        Probability::within(
            pf,
            accuracy,
            combined(given_error, &|part| part.standard_error),
            interval,
        )
    }
}

impl Probability {
    /// A sampled probability or a bound, from its standard error and its 95 % interval.
    pub(super) fn within(
        pf: f64,
        accuracy: Accuracy,
        error: f64,
        interval: [f64; 2],
    ) -> Probability {
        Probability {
            pf,
            beta: beta_of(pf),
            accuracy,
            cov: (accuracy == Accuracy::Sampled).then(|| error / pf),
            pf_interval: Some(interval),
            beta_interval: Some([beta_of(interval[1]), beta_of(interval[0])]),
        }
    }
}

pub fn exact(pf: f64, survival: f64) -> Probability {
    Probability {
        pf,
        beta: if pf <= survival {
            beta_of(pf)
        } else {
            -beta_of(survival)
        },
        accuracy: Accuracy::Exact,
        cov: None,
        pf_interval: None,
        beta_interval: None,
    }
}

impl Evaluator {
    /// Estimates the probability that one of `events` happens. They must exclude each other.
    pub fn estimate_cases(
        &mut self,
        events: &[Term],
        method: Method,
        span: Span,
    ) -> Fallible<Cases> {
        let split = |&event: &Term| {
            let event = self
                .graph
                .without_decided(event, |term| self.variables.support(term));
            Diagram::of(&mut self.graph, &self.variables, event)
        };
        let diagrams: Vec<Diagram> = events.iter().map(split).collect();
        let mut all = Vec::new();
        for (event, diagram) in diagrams.iter().enumerate() {
            let case = |(leaf, probability)| Case {
                event,
                leaf,
                probability,
                sampled: None,
            };
            all.extend(diagram.leaves().into_iter().map(case));
        }
        let (mut open, certain): (Vec<&mut Case>, Vec<&mut Case>) =
            all.iter_mut().partition(|case| case.leaf.node().is_some());
        if open.is_empty() {
            return Ok(Cases {
                diagrams,
                all,
                estimate: None,
                borrowed: InputError::default(),
            });
        }
        let known = certain.iter().fold(0.0, |sum, case| sum + case.pf());
        let margins: Vec<Margin> = open
            .iter()
            .map(|case| Margin::of(&mut self.graph, case.leaf, &self.correlations))
            .collect();
        let stratum = |(case, margin): (&&mut Case, _)| Stratum {
            probability: case.probability,
            limit_state: margin,
        };
        let states = margins
            .iter()
            .map(|margin| margin as &dyn methods::LimitState);
        let strata: Vec<Stratum> = open.iter().zip(states).map(stratum).collect();
        let mut estimate = self.run_method(&strata, known, method, span)?;
        for ((case, margin), estimate) in
            open.iter_mut().zip(&margins).zip(estimate.strata.drain(..))
        {
            case.sampled = Some(Sampled {
                standards: margin.tape.standards().to_vec(),
                estimate: margin.in_variables(estimate),
            });
        }
        Ok(Cases {
            diagrams,
            all,
            estimate: Some(estimate),
            borrowed: InputError::default(),
        })
    }

    fn run_method(
        &mut self,
        strata: &[Stratum],
        known: f64,
        method: Method,
        span: Span,
    ) -> Fallible<Estimate> {
        let task = self.task_name(span);
        let host = &*self.host;
        let progress = |Progress {
                            evaluations,
                            expected,
                        }| {
            let done = expected.map_or(0.0, |expected| evaluations as f64 / expected.max(1) as f64);
            host.progress(&task, done.min(1.0), evaluations);
        };
        let control = Control {
            seed: self.seed,
            cancel: host.interrupted(),
            progress: &progress,
        };
        let outcome = methods::estimate(strata, known, method, &control);
        host.end_progress();
        let sample_instead = "leave `method` out: the default needs no design point";
        let diagnostic = match outcome {
            Ok(estimate) => return Ok(estimate),
            Err(Failure::Cancelled) => return self.interrupted(span),
            Err(Failure::NoDesignPoint { .. }) => Diagnostic::error(
                "not-converged",
                span,
                "the search for a design point did not converge",
            )
            .hint("the limit state may be flat, kinked or discontinuous, or failure impossible")
            .hint(sample_instead),
            Err(Failure::UnusableCurvature { .. }) => Diagnostic::error(
                "not-converged",
                span,
                "SORM cannot use the curvature at the design point",
            )
            .hint(sample_instead),
            Err(Failure::TooFewSamples { minimum }) => Diagnostic::error(
                "impossible-value",
                span,
                format!("this analysis needs at least {minimum} samples"),
            ),
        };
        self.fail(diagnostic)
    }

    /// What the progress bar calls the running analysis.
    pub fn task_name(&self, span: Span) -> String {
        match self.modules.forcing.last() {
            Some(&binding) => self.modules.binding(binding).name.text.to_string(),
            None => format!("line {}", self.sources.line(self.user_span(span))),
        }
    }
}
