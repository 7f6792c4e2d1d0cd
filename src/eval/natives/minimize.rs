//! `minimize`: the input at which a function is lowest.

use super::trials::{as_trial, between, result_at};
use crate::diagnostic::Diagnostic;
use crate::engine::findings::{Accuracy, EstimateError};
use crate::eval::operations::coercion::expect_certain;
use crate::eval::operations::estimates::undecided;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::Call;
use crate::eval::value::Number;

/// The range is first scanned in this many steps, since a cost may have several dips.
const SCAN_STEPS: u32 = 8;
/// The share of the result (or of the range, if that is less) at which the search stops,
/// for exact and for sampled results.
const EXACT_WIDTH: f64 = 1e-8;
const NOISY_WIDTH: f64 = 2e-3;
/// Golden section: the share of the wider side at which the next trial lies.
const SECTION: f64 = 0.381_966_011_250_105;

#[derive(Clone, Copy)]
struct Cost {
    input: f64,
    value: f64,
    /// The standard error of `value`.
    error: f64,
}

pub fn minimize(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let ([like, other], span) = between(evaluator, call)?;
    let mut ends = [&like, &other].map(|end| end.term.constant().unwrap_or(f64::NAN));
    ends.sort_by(f64::total_cmp);
    let (mut costs, mut is_noisy) = (Vec::<Cost>::new(), false);
    let mut inputs = (0..=SCAN_STEPS)
        .map(|step| ends[0] + (ends[1] - ends[0]) * f64::from(step) / f64::from(SCAN_STEPS));
    while let Some(input) = inputs.next().or_else(|| {
        next_input(
            &costs,
            ends[1] - ends[0],
            if is_noisy { NOISY_WIDTH } else { EXACT_WIDTH },
        )
    }) {
        let (result, estimates) = as_trial(evaluator, |evaluator| {
            result_at(evaluator, call, like.like(input))
        })?;
        let graph = &evaluator.model.graph;
        if graph.is_pending(result.term) && !graph.is_random(result.term) {
            return Ok(like.like(evaluator.pending()).into());
        }
        let value = expect_certain(evaluator, result.term, call.span, "`minimize`")?;
        is_noisy |= estimates
            .iter()
            .any(|estimate| estimate.accuracy == Accuracy::Sampled);
        let cost = Cost {
            input,
            value,
            error: result.estimate_error.least_error(value).max(0.0),
        };
        costs.insert(costs.partition_point(|other| other.input < input), cost);
    }
    let best = costs[lowest(&costs)];
    if ends.contains(&best.input) {
        let problem = "the function is lowest at an end of `between`, and may be lower beyond it";
        evaluator
            .report(Diagnostic::warning("no-solution", span, problem).here("this gives that end"));
    }
    if result_at(evaluator, call, like.like(best.input))?
        .estimate_error
        .bound
        .is_some()
    {
        undecided(evaluator, call.span);
    }
    // Every input whose result is as low, within the noise, could be the best.
    let rivals = costs
        .iter()
        .filter(|cost| cost.value - best.value <= 2.0 * cost.error.hypot(best.error));
    let reach = rivals
        .map(|cost| (cost.input - best.input).abs())
        .fold(0.0, f64::max);
    let error = EstimateError {
        error: (0.5 * reach / best.input.abs()) as f32,
        ..EstimateError::unknown(None)
    };
    Ok(Number {
        estimate_error: if is_noisy {
            error
        } else {
            EstimateError::default()
        },
        ..like.like(best.input)
    }
    .into())
}

fn lowest(costs: &[Cost]) -> usize {
    (0..costs.len())
        .min_by(|a, b| costs[*a].value.total_cmp(&costs[*b].value))
        .unwrap_or(0)
}

/// A trial beside the lowest cost so far, unless its neighbours are within a `share` of its input.
fn next_input(costs: &[Cost], range: f64, share: f64) -> Option<f64> {
    let best = lowest(costs);
    let width = share * costs[best].input.abs().clamp(share * range, range);
    let [below, above] = [best.saturating_sub(1), (best + 1).min(costs.len() - 1)]
        .map(|side| costs[side].input - costs[best].input);
    let wider = if -below > above { below } else { above };
    let input = costs[best].input + SECTION * wider;
    (wider.abs() > width && input != costs[best].input).then_some(input)
}
