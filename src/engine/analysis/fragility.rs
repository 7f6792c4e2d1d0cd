//! A probability as a function of one continuous variable that is held.
//!
//! Each point of the curve is an analysis of its own, so the way to fail may change along it. Beta
//! is interpolated between the points, which lie closer where it bends.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::analyser::Assessment;
use super::context::{Answer, Context};
use super::system::HeldEstimate;
use crate::engine::findings::Accuracy;
use crate::engine::graph::{NestedFunction, Term};
use crate::engine::methods::{Method, Warning};
use crate::engine::numeric::normal::pf_of;

/// The first points, as standard normal values. The curve is level beyond them.
const GRID: [f64; 13] = [
    -8.0, -6.0, -4.0, -3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0, 6.0, 8.0,
];
/// A jump is narrowed down to this width.
const NARROWEST: f64 = 1.0 / 256.0;
const MAX_POINTS: usize = 300;
/// Beyond this beta, either way, the shape of the curve is of no interest.
const REMOTE_BETA: f64 = 8.5;
/// The beta of a probability of 0.
const INFINITE_BETA: f64 = 40.0;

struct Fragility<'a, 'b> {
    context: &'a mut Context<'b>,
    event: Term,
    variable: Term,
    target_cov: f64,
    /// The value of the variable, and beta.
    points: Vec<[f64; 2]>,
    cov: f64,
    warning: Option<Warning>,
    has_bounds: bool,
}

impl Fragility<'_, '_> {
    fn add_point(&mut self, value: f64) -> Answer<[f64; 2]> {
        let fixed: FxHashMap<_, _> = self
            .variable
            .node()
            .map(|node| (node, Term::from(value)))
            .into_iter()
            .collect();
        let event = self.context.model.substitute(self.event, &fixed);
        let method = Method::Brief {
            target_cov: self.target_cov,
        };
        let found = Assessment::of(self.context, event, method)?;
        let probability = found.probability();
        let beta = match probability.accuracy {
            Accuracy::AtMost => INFINITE_BETA,
            Accuracy::AtLeast => -INFINITE_BETA,
            _ => probability.beta.clamp(-INFINITE_BETA, INFINITE_BETA),
        };
        self.has_bounds |= probability.accuracy.is_bound() && probability.beta.abs() < REMOTE_BETA;
        if beta < REMOTE_BETA {
            self.cov = self.cov.max(probability.cov.unwrap_or(0.0));
            let warning = found
                .remarks()
                .and_then(|(_, warnings)| warnings.first().cloned());
            self.warning = self.warning.take().or(warning.filter(|_| beta > -3.0));
        }
        self.points.push([value, beta]);
        Ok([value, beta])
    }

    /// Whether the straight line between two points misses the one in their middle by more than noise.
    fn bends(&self, [first, middle, last]: [f64; 3]) -> bool {
        let is_remote = |sign: f64| {
            [first, middle, last]
                .iter()
                .all(|beta| sign * beta > REMOTE_BETA)
        };
        let line = 0.5 * (first + last);
        let allowed = 3.0 * self.target_cov * pf_of(middle);
        // A leap towards certainty hardly changes pf, but it may hide a jump beside it.
        let is_far = (line - middle).abs() > 1.0;
        !is_remote(1.0)
            && !is_remote(-1.0)
            && (is_far || (pf_of(line) - pf_of(middle)).abs() > allowed)
    }
}

pub(super) fn fragility(
    context: &mut Context,
    event: Term,
    held: u32,
    target_cov: f64,
) -> Answer<HeldEstimate> {
    let variable = context.model.graph.standard(held);
    let mut curve = Fragility {
        context,
        event,
        variable,
        target_cov,
        points: Vec::new(),
        cov: 0.0,
        warning: None,
        has_bounds: false,
    };
    let grid: Vec<_> = GRID
        .iter()
        .map(|value| curve.add_point(*value))
        .collect::<Answer<_>>()?;
    let mut open: std::collections::VecDeque<_> =
        grid.windows(2).map(|ends| [ends[0], ends[1]]).collect();
    while let Some([first, last]) = open.pop_front() {
        if curve.points.len() >= MAX_POINTS {
            curve.warning = Some(Warning::PartlySearched);
            break;
        }
        let middle = curve.add_point(0.5 * (first[0] + last[0]))?;
        if middle[0] - first[0] > NARROWEST && curve.bends([first[1], middle[1], last[1]]) {
            open.extend([[first, middle], [middle, last]]);
        }
    }
    let Fragility {
        mut points,
        cov,
        warning,
        has_bounds,
        ..
    } = curve;
    points.sort_by(|first, second| first[0].total_cmp(&second[0]));
    let evaluate = move |inputs: &[&[f64]], outputs: &mut [f64]| {
        for (value, output) in inputs[0].iter().zip(outputs) {
            let after = points
                .partition_point(|point| point[0] < *value)
                .clamp(1, points.len() - 1);
            let [first, last] = [points[after - 1], points[after]];
            let share = ((value - first[0]) / (last[0] - first[0])).clamp(0.0, 1.0);
            *output = pf_of(first[1] + share * (last[1] - first[1]));
        }
    };
    let function = NestedFunction {
        cost: 60.0,
        evaluate: Box::new(evaluate),
    };
    Ok(HeldEstimate {
        term: context.model.graph.nested(Arc::new(function), &[variable]),
        cov,
        warnings: warning.into_iter().collect(),
        has_bounds,
    })
}
