//! Chances whose probabilities are themselves estimates, and what that does to a result.

use std::cmp::Ordering;

use super::cases::Cases;
use crate::diagnostic::Span;
use crate::engine::graph::Term;
use crate::eval::doubt::EstimateError;
use crate::eval::evaluator::Evaluator;
use crate::eval::value::Shape;
use crate::eval::variables::Variables;
use crate::results::{Accuracy, Probability};

/// What such chances add to the doubt of pf.
#[derive(Default)]
pub struct InputError {
    pub names: Vec<String>,
    /// A standard error. Those of the chances add up, since they may come from the same samples.
    error: f64,
    is_approximate: bool,
    bound: Option<Ordering>,
}

impl InputError {
    pub fn widen(&self, own: Probability) -> Probability {
        let [low, high] = own.pf_interval.unwrap_or([own.pf; 2]);
        let reach = |end: f64| (end - own.pf).hypot(1.96 * self.error);
        let [low, high] = [
            (own.pf - reach(low)).max(0.0),
            (own.pf + reach(high)).min(1.0),
        ];
        match self.bound {
            _ if own.accuracy.is_bound() => own,
            Some(Ordering::Less) => Probability::within(high, Accuracy::AtMost, 0.0, [0.0, high]),
            Some(_) => Probability::within(low, Accuracy::AtLeast, 0.0, [low, 1.0]),
            None if self.is_approximate || own.accuracy == Accuracy::Approximate => Probability {
                accuracy: Accuracy::Approximate,
                cov: None,
                pf_interval: None,
                beta_interval: None,
                ..own
            },
            None if self.error > 0.0 => {
                let error = self.error.hypot(own.cov.unwrap_or(0.0) * own.pf);
                Probability::within(own.pf, Accuracy::Sampled, error, [low, high])
            }
            None => own,
        }
    }
}

impl Evaluator {
    pub fn borrowed(&mut self, events: &[Term], cases: &Cases, span: Span) -> InputError {
        let mut borrowed = InputError::default();
        let standards = Variables::standards(&self.graph, &self.graph.reachable(events));
        let doubtful = |&standard: &u32| {
            let distribution = &self.variables.get(standard).forms.first()?.distribution;
            (!distribution.doubt.is_none()).then(|| (standard, distribution.clone()))
        };
        let doubtful: Vec<_> = standards.iter().filter_map(doubtful).collect();
        if doubtful.is_empty() {
            return borrowed;
        }
        let (own, slopes) = (cases.total(), cases.slopes());
        let mut ways = Vec::from_iter(EstimateError::of(&own, false).bound.map(Some));
        for (standard, distribution) in doubtful {
            let EstimateError { bound, error } = distribution.doubt;
            // The change of pf for a relative change of the chance. If that is not known, it is taken as pf.
            let slope = match (&distribution.shape, slopes.get(&standard)) {
                (Shape::Chance(Term::Constant(chance)), Some(slope)) => Some(chance * slope),
                _ => None,
            };
            borrowed
                .names
                .push(self.variables.get(standard).name.clone());
            borrowed.is_approximate |= error.is_nan();
            borrowed.error += f64::from(error.max(0.0)) * slope.map_or(own.pf, f64::abs);
            let way = |bound: Ordering| {
                slope.map(|slope| if slope < 0.0 { bound.reverse() } else { bound })
            };
            ways.extend(bound.map(way));
        }
        ways.dedup();
        match ways[..] {
            [] => {}
            [Some(way)] => borrowed.bound = Some(way),
            _ => self.undecided(span),
        }
        borrowed
    }
}
