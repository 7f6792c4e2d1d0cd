//! Splitting events into cases that exclude each other, and estimating each.
//!
//! Discrete variables are enumerated rather than sampled, so a rare branch is never left to luck.

use super::model::Model;
use super::system::{SystemEstimate, SystemFindings, components_in, estimate_system};
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::context::{AnalysisWarning, Answer, Context};
use super::diagram::{Diagram, Remainder};
use super::input_error::{InputError, shifted_pf_error};
use super::limit_state::Margin;
use super::outcomes::{reported_trees, split_by_outcome};
use crate::engine::findings::{Accuracy, Probability};
use crate::engine::graph::{Term, without_decided};
use crate::engine::methods;
use crate::engine::methods::{Estimate, Method, RawEstimate, Stratum, StratumEstimate, Warning};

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
    pub input_error: InputError,
    /// If the events were sampled component by component.
    pub system: Option<SystemFindings>,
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
            None if self.input_error.names.is_empty() => "exact",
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
    pub fn slopes(&self, model: &Model) -> BTreeMap<u32, f64> {
        if let Some(system) = &self.system {
            let scaled = |(chance, slope): (u32, f64)| (chance, slope * self.pf());
            return system
                .relative_slopes(model)
                .into_iter()
                .map(scaled)
                .collect();
        }
        let mut slopes = BTreeMap::new();
        for (event, diagram) in self.diagrams.iter().enumerate() {
            let own = self.all.iter().filter(|case| case.event == event);
            let worth: FxHashMap<Term, f64> =
                own.map(|case| (case.leaf, case.conditional_pf())).collect();
            let standards = || diagram.levels.iter().map(|level| level.standard);
            let so_far = |standard| slopes.get(&standard).copied().unwrap_or(0.0);
            let mut sums: Vec<f64> = standards().map(so_far).collect();
            diagram.add_slopes(|leaf| worth.get(&leaf).copied().unwrap_or(0.0), &mut sums);
            slopes.extend(standards().zip(sums));
        }
        slopes
    }

    pub fn total(&self) -> Probability {
        self.input_error.widen(self.own_total())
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
            return Probability::exact(pf, survival);
        };
        total.claim()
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
        let combined = |own: f64, error: &dyn Fn(&RawEstimate) -> f64| {
            sampled()
                .map(|(weight, part)| weight * error(part))
                .fold(own, f64::hypot)
        };
        let interval = [
            (pf - combined(1.96 * given_error, &|part| part.pf - part.interval[0])).max(0.0),
            (pf + combined(1.96 * given_error, &|part| part.interval[1] - part.pf)).min(1.0),
        ];
        let (accuracy, pf) = if sampled().any(|(_, part)| part.accuracy == Accuracy::Approximate) {
            return Probability {
                accuracy: Accuracy::Approximate,
                ..Probability::exact(pf, 1.0 - pf)
            };
        } else if interval[0] == interval[1] {
            return Probability::exact(pf, 1.0 - pf);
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

/// The cases are those of the event's first tree, if it has one.
pub fn estimate_event(context: &mut Context, event: Term, method: Method) -> Answer<Cases> {
    let events = match reported_trees(context.model, event).first() {
        Some(tree) => split_by_outcome(context.model, event, tree),
        None => vec![event],
    };
    let mut cases = estimate_cases(context, &events, method)?;
    cases.input_error = InputError::of(context.model, &events, &cases.own_total(), || {
        cases.slopes(context.model)
    });
    let error = shifted_pf_error(context.model, event, &cases)?;
    cases.input_error.add(error);
    if cases.input_error.is_undecided {
        context.warnings.push(AnalysisWarning::Undecided);
    }
    Ok(cases)
}

/// Estimates the probability that one of `events` happens. They must exclude each other.
pub fn estimate_cases(context: &mut Context, events: &[Term], method: Method) -> Answer<Cases> {
    let Model {
        graph, variables, ..
    } = &mut *context.model;
    let undecided = |event: &Term| without_decided(graph, *event, |term| variables.support(term));
    let events: Vec<Term> = events.iter().map(undecided).collect();
    if let Some(system) =
        context.run_method(|model, control| estimate_system(model, &events, method, control))?
    {
        return Ok(system_cases(&events, system));
    }
    let split = |event: &Term| Diagram::within(context, *event);
    let diagrams: Vec<Diagram> = events.iter().map(split).collect::<Answer<_>>()?;
    let remains = |remainder| {
        diagrams
            .iter()
            .any(|diagram| diagram.remainder == remainder)
    };
    let method = match method {
        // A fault tree has far more cut sets than a search finds, and plain sampling misses none.
        Method::Automatic { target_cov } | Method::Brief { target_cov }
            if remains(Remainder::FaultTree) =>
        {
            Method::MonteCarlo {
                samples: None,
                target_cov,
            }
        }
        _ => method,
    };
    let is_partly_searched = matches!(
        method,
        Method::Automatic { .. } | Method::ImportanceSampling { .. }
    ) && (remains(Remainder::ManyChances)
        || remains(Remainder::FaultTree));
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
            input_error: InputError::default(),
            system: None,
        });
    }
    let known = certain.iter().fold(0.0, |sum, case| sum + case.pf());
    let margins: Vec<Margin> = open
        .iter()
        .map(|case| {
            Margin::of(
                &mut context.model.graph,
                case.leaf,
                &context.model.correlations,
            )
        })
        .collect();
    let stratum = |(case, margin): (&&mut Case, _)| Stratum {
        probability: case.probability,
        limit_state: margin,
    };
    let states = margins
        .iter()
        .map(|margin| margin as &dyn methods::LimitState);
    let strata: Vec<Stratum> = open.iter().zip(states).map(stratum).collect();
    let mut estimate =
        context.run_method(|_, control| methods::estimate(&strata, known, method, control))?;
    if matches!(
        method,
        Method::ImportanceSampling { .. } | Method::Form | Method::Sorm
    ) {
        estimate.warnings.extend(
            components_in(context.model, &events).map(|count| Warning::ManyComponents { count }),
        );
    }
    if is_partly_searched
        && estimate
            .strata
            .iter()
            .any(|stratum| !stratum.regions.is_empty())
    {
        estimate.warnings.push(Warning::PartlySearched);
    }
    for ((case, margin), estimate) in open.iter_mut().zip(&margins).zip(estimate.strata.drain(..)) {
        case.sampled = Some(Sampled {
            standards: margin.tape.standards().to_vec(),
            estimate: margin.in_variables(estimate),
        });
    }
    Ok(Cases {
        diagrams,
        all,
        estimate: Some(estimate),
        input_error: InputError::default(),
        system: None,
    })
}

/// Each event is one case, whose failures the findings hold.
fn system_cases(events: &[Term], system: SystemEstimate) -> Cases {
    let case = |(event, probability): (usize, RawEstimate)| {
        let estimate = StratumEstimate {
            probability,
            method: system.estimate.method,
            regions: Vec::new(),
            failure_points: Vec::new(),
        };
        Case {
            event,
            leaf: events[event],
            probability: 1.0,
            sampled: Some(Sampled {
                standards: Vec::new(),
                estimate,
            }),
        }
    };
    Cases {
        diagrams: events.iter().copied().map(Diagram::whole).collect(),
        all: system.events.into_iter().enumerate().map(case).collect(),
        estimate: Some(system.estimate),
        input_error: InputError::default(),
        system: Some(system.findings),
    }
}
