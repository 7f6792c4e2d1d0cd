//! A weighted sample of the failures, on which other events can be counted.

use super::cases::Cases;
use super::model::Coordinates;
use crate::engine::graph::{Graph, Tape, Term};
use crate::engine::methods::FailurePoint;
use crate::engine::numeric::{Stream, beta_of, mix};

pub struct FailedSample {
    pub point: Coordinates,
    /// Its share of all failures.
    pub weight: f64,
    pub is_undefined: bool,
}

pub struct Failures(pub Vec<FailedSample>);

impl Failures {
    /// About `size` of them.
    pub fn of(cases: &Cases, size: f64) -> Failures {
        if let Some(system) = &cases.system {
            return system.failures();
        }
        let total: f64 = cases.pf();
        let mut failures = Vec::new();
        for case in cases.all.iter().filter(|case| case.pf() > 0.0) {
            let share = case.pf() / total;
            let count = (share * size).ceil().max(16.0) as usize;
            let diagram = &cases.diagrams[case.event];
            let leads_there = diagram.expectations(|leaf| f64::from(leaf == case.leaf));
            let mut add = |continuous: &[(u32, f64)], weight: f64, is_undefined: bool| {
                let discrete = diagram.path(&leads_there, Some(mix(0, failures.len() as u64)));
                let point = discrete
                    .into_iter()
                    .chain(continuous.iter().copied())
                    .collect();
                failures.push(FailedSample {
                    point,
                    weight: weight * share,
                    is_undefined,
                });
            };
            let Some(sampled) = &case.sampled else {
                (0..count).for_each(|_| add(&[], 1.0 / count as f64, case.leaf.truth().is_none()));
                continue;
            };
            // Undefined points are thinned apart, so that even a few of them show their cause.
            for is_undefined in [false, true] {
                let points = sampled
                    .estimate
                    .failure_points
                    .iter()
                    .filter(|point| point.undefined == is_undefined);
                for (point, weight) in thinned(points.collect(), count) {
                    let coordinates = sampled
                        .standards
                        .iter()
                        .copied()
                        .zip(point.point.iter().copied());
                    add(&coordinates.collect::<Vec<_>>(), weight, is_undefined);
                }
            }
        }
        Failures(failures)
    }

    /// The terms at each failure, in columns. A variable that a failure does not rest on is drawn.
    fn evaluate(&self, graph: &Graph, terms: &[Term]) -> Vec<f64> {
        let count = self.0.len();
        let tape = Tape::compile(graph, terms);
        let column = |standard: &'_ u32| {
            let standard = *standard;
            self.0
                .iter()
                .zip(0..)
                .map(move |(failure, index)| match failure.point.get(&standard) {
                    Some(value) => *value,
                    None => beta_of(Stream(1).child(standard.into()).child(index).uniform()),
                })
        };
        let points: Vec<f64> = tape.standards().iter().flat_map(column).collect();
        let mut values = vec![0.0; count * terms.len()];
        tape.runner().run(&points, count, &mut values);
        values
    }

    /// The value of a term at each failure, with the failure's weight.
    pub fn values(&self, graph: &Graph, term: Term) -> Vec<(f64, f64)> {
        self.evaluate(graph, &[term])
            .into_iter()
            .zip(self.0.iter().map(|failure| failure.weight))
            .collect()
    }

    /// For each event, whether it happens at each failure.
    pub fn happenings(&self, graph: &Graph, events: &[Term]) -> Vec<Vec<bool>> {
        let (margins, count) = (self.evaluate(graph, events), self.0.len());
        let column = |event: usize| {
            margins[event * count..][..count]
                .iter()
                .map(|margin| *margin < 0.0)
                .collect()
        };
        (0..events.len()).map(column).collect()
    }

    /// For each event, the share of all failures at which it happens.
    pub fn shares<const EVENTS: usize>(
        &self,
        graph: &Graph,
        events: [Term; EVENTS],
    ) -> [f64; EVENTS] {
        let happenings = self.happenings(graph, &events);
        std::array::from_fn(|event| {
            self.share(&happenings[event], false) + self.share(&happenings[event], true)
        })
    }

    /// The share of all failures that are undefined, or defined, and at which an event happens.
    pub fn share(&self, happens: &[bool], is_undefined: bool) -> f64 {
        let counted = self
            .0
            .iter()
            .zip(happens)
            .filter(|(failure, happens)| **happens && failure.is_undefined == is_undefined);
        counted
            .fold(0.0, |sum, (failure, _)| sum + failure.weight)
            .min(1.0)
    }
}

/// At most `count` of the points, picked at even steps of their weight.
fn thinned(points: Vec<&FailurePoint>, count: usize) -> Vec<(&FailurePoint, f64)> {
    let step = points.iter().map(|point| point.weight).sum::<f64>() / count as f64;
    let mut so_far = step / 2.0;
    let pick = |point: &'_ FailurePoint| {
        let before = (so_far / step).floor();
        so_far += point.weight;
        ((so_far / step).floor() - before) * step
    };
    let weights: Vec<f64> = points.iter().copied().map(pick).collect();
    points
        .into_iter()
        .zip(weights)
        .filter(|(_, weight)| *weight > 0.0)
        .collect()
}
