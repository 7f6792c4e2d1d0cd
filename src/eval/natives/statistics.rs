//! The statistics of an uncertain number, and reading them.

use super::analyses::{analysis, figure, variable};
use crate::diagnostic::Diagnostic;
use crate::engine::analysis::Statistics;
use crate::engine::findings::{Accuracy, EstimateError};
use crate::eval::analysis::statistics::{account_for_summary, statistics_of};
use crate::eval::operations::coercion::refuse_type;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, Native};
use crate::eval::value::analysed::Analysed;
use crate::eval::value::{Number, Value};
use crate::results::{Provenance, Summary};
use crate::units::Unit;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "_statistics" => statistics,
        "_fractile" => |evaluator, call| {
            let like = call.get::<Number>("like");
            let found = read(evaluator, call, |statistics, _| {
                Some(
                    statistics
                        .weighted
                        .fractile_or_bound(call.constant("probability")),
                )
            })?;
            let Some((value, bound)) = found else {
                return Ok(figure(evaluator, None, &like.unit));
            };
            let span = evaluator.user_span(call.span);
            if let Some(side) = bound {
                evaluator.calls.dependencies_mut().add(Provenance {
                    probability: None,
                    span,
                    method: "a fractile beyond the sample".into(),
                    evaluations: 0,
                    cov: None,
                    accuracy: if side.is_gt() {
                        Accuracy::AtLeast
                    } else {
                        Accuracy::AtMost
                    },
                });
            }
            Ok(Number {
                estimate_error: EstimateError::unknown(bound),
                ..like.like(value)
            }
            .into())
        },
        "variance_share" => |evaluator, call| {
            let standard = variable(evaluator, call)?;
            let share = read(evaluator, call, |statistics, _| {
                statistics.variance_share(standard)
            })?;
            Ok(figure(evaluator, share, &Unit::plain()))
        },
        "outcome_share" => |evaluator, call| {
            let share = read(evaluator, call, |statistics, summary| {
                let index = statistics
                    .outcomes
                    .iter()
                    .position(|outcome| outcome.reached == call.get("of"))?;
                summary.outcomes[index].share
            })?;
            Ok(figure(evaluator, share, &Unit::plain()))
        },
        _ => return None,
    })
}

fn statistics(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (number, span) = (call.get::<Number>("value"), evaluator.user_span(call.span));
    let statistics = statistics_of(evaluator, &number, true, span)?;
    let summary = statistics.as_ref().map(|(_, summary)| summary);
    summary.inspect(|summary| account_for_summary(evaluator, summary, span));
    let median = statistics
        .as_ref()
        .map(|(statistics, _)| statistics.weighted.fractile(0.5));
    let fields = [
        (
            "mean",
            figure(evaluator, summary.map(|summary| summary.mean), &number.unit),
        ),
        (
            "sd",
            figure(
                evaluator,
                summary.map(|summary| summary.sd),
                &number.unit.difference(),
            ),
        ),
        ("median", figure(evaluator, median, &number.unit)),
        ("fractile", Value::None),
    ];
    Ok(analysis(
        fields,
        statistics.map_or(Analysed::Pending, |(statistics, summary)| {
            Analysed::Statistics(statistics, summary)
        }),
    ))
}

/// A figure of the call's statistics, or `None` while the script is only being checked.
fn read<T>(
    evaluator: &mut Evaluator,
    call: &Call,
    pick: impl FnOnce(&Statistics, &Summary) -> Option<T>,
) -> Fallible<Option<T>> {
    let (analysis, span) = call.placed::<Value>("statistics");
    match analysis.analysed() {
        Some(Analysed::Pending) => Ok(None),
        Some(Analysed::Statistics(statistics, summary)) => {
            pick(statistics, summary).map(Some).ok_or_else(|| {
                let problem = format!("these statistics have no such `{}`", call.signature.name);
                let hint = "print them to see what they hold";
                evaluator
                    .report(Diagnostic::error("impossible-value", call.span, problem).hint(hint))
            })
        }
        _ => refuse_type(evaluator, "the result of `statistics`", &analysis, span),
    }
}
