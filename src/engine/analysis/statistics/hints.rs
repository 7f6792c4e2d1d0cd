//! Points in the arms of a script's `if`s that even a widened sample would miss.

use super::proposal::Function;
use crate::engine::analysis::cases::{Cases, estimate_cases};
use crate::engine::analysis::context::{Answer, Context};
use crate::engine::analysis::failures::Failures;
use crate::engine::analysis::model::Coordinates;
use crate::engine::graph::{Term, Unary};
use crate::engine::methods::Method;
use crate::engine::numeric::map_normal_batches;

const MAX_CONDITIONS: usize = 32;
const WIDENED_POINTS: usize = 320;
const SIGMA: f64 = 3.0;
/// An arm with this many of the widened points is found without help.
const SEEN: usize = 8;
const HINTS: usize = 8;
const METHOD: Method = Method::Brief { target_cov: 0.2 };

/// A few of the points at which an event happens.
pub fn hints_from(cases: &Cases) -> Vec<Coordinates> {
    let failures = Failures::of(cases, HINTS as f64).0;
    let step = failures.len().div_ceil(HINTS).max(1);
    failures
        .into_iter()
        .step_by(step)
        .map(|failure| failure.point)
        .collect()
}

/// Such arms are sought as failures are, by the margin of their condition.
pub fn hints_in(context: &mut Context, value: Term) -> Answer<Vec<Coordinates>> {
    let model = &*context.model;
    let nodes = model.graph.reachable(&[value]).into_iter().map(Term::Node);
    let is_own = |node: &Term| {
        model.is_branch(*node) && !model.graph.depends_on_time(*node) && model.is_continuous(*node)
    };
    let conditions: Vec<Term> = nodes.filter(is_own).take(MAX_CONDITIONS).collect();
    let mut hints = Vec::new();
    for condition in conditions {
        let function = Function::of(context.model, condition, &[]);
        let happenings = |points: &[f64], count| {
            let widened: Vec<f64> = points.iter().map(|u| SIGMA * u).collect();
            function
                .values(&widened, count)
                .iter()
                .filter(|margin| **margin < 0.0)
                .count()
        };
        let columns = function.standards.len();
        let seen: usize = map_normal_batches(context.seed, columns, WIDENED_POINTS, happenings)
            .iter()
            .sum();
        let arm = match seen {
            ..SEEN => condition,
            _ if seen > WIDENED_POINTS - SEEN => context.model.graph.unary(Unary::Not, condition),
            _ => continue,
        };
        hints.extend(hints_from(&estimate_cases(context, &[arm], METHOD)?));
    }
    Ok(hints)
}
