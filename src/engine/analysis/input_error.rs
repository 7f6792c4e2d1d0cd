//! Chances whose probabilities are themselves estimates, and what that does to a result.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::model::Model;
use crate::engine::findings::{Accuracy, EstimateError, Probability};
use crate::engine::graph::Term;
use crate::engine::random::{Law, Variables};

/// What such chances add to the error of pf.
#[derive(Default)]
pub struct InputError {
    pub names: Vec<String>,
    /// A standard error. Those of the chances add up, since they may come from the same samples.
    error: f64,
    is_approximate: bool,
    bound: Option<Ordering>,
    /// Bounds push pf in opposite directions, or in one that is not known.
    pub is_undecided: bool,
}

impl InputError {
    /// `own` is the probability of the events, and `slopes` gives its change with that of each chance.
    pub fn of(
        model: &Model,
        events: &[Term],
        own: &Probability,
        slopes: impl FnOnce() -> BTreeMap<u32, f64>,
    ) -> InputError {
        let mut input = InputError::default();
        let standards = Variables::standards(&model.graph, &model.graph.reachable(events));
        let estimated = |&standard: &u32| {
            let form = model.variables.get(standard).forms.first()?;
            (!form.error.is_none()).then_some((standard, form))
        };
        let estimated: Vec<_> = standards.iter().filter_map(estimated).collect();
        if estimated.is_empty() {
            return input;
        }
        let slopes = slopes();
        let mut ways = Vec::from_iter(EstimateError::of(own, false).bound.map(Some));
        for (standard, form) in estimated {
            let EstimateError { bound, error, .. } = form.error;
            // The change of pf for a relative change of the chance. If that is not known, it is taken as pf.
            let slope = match (&form.law, slopes.get(&standard)) {
                (Law::Chance(Term::Constant(chance)), Some(slope)) => Some(chance * slope),
                _ => None,
            };
            input.names.push(model.variables.get(standard).name.clone());
            input.is_approximate |= error.is_nan();
            input.error += f64::from(error.max(0.0)) * slope.map_or(own.pf, f64::abs);
            let way = |bound: Ordering| {
                slope.map(|slope| if slope < 0.0 { bound.reverse() } else { bound })
            };
            ways.extend(bound.map(way));
        }
        ways.dedup();
        match ways[..] {
            [] => {}
            [Some(way)] => input.bound = Some(way),
            _ => input.is_undecided = true,
        }
        input
    }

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
