//! The statistics of an uncertain number, and reading them.

use super::analyses::{analysis, figure, variable};
use super::{Call, Native};
use crate::eval::analysis::{Analysed, Statistics};
use crate::eval::doubt::EstimateError;
use crate::eval::evaluator::{Evaluator, Fallible};
use crate::eval::value::{Number, Value};
use crate::results::{Accuracy, Provenance};
use crate::units::Unit;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "_statistics" => statistics,
        "_fractile" => |this, call| {
            let like = call.get::<Number>("like");
            let found = read(this, call, |statistics| {
                Some(
                    statistics
                        .weighted
                        .fractile_or_bound(call.constant("probability")),
                )
            })?;
            let Some((value, bound)) = found else {
                return Ok(figure(this, None, &like.unit));
            };
            let span = this.user_span(call.span);
            this.position
                .basis
                .estimates
                .extend(bound.map(|side| Provenance {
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
                }));
            Ok(Number {
                doubt: EstimateError { bound, error: 0.0 },
                ..like.like(value)
            }
            .into())
        },
        "variance_share" => |this, call| {
            let standard = variable(this, call)?;
            let share = read(this, call, |statistics| {
                (!statistics.shares.is_empty())
                    .then(|| statistics.shares.get(&standard).copied().unwrap_or(0.0))
            })?;
            Ok(figure(this, share, &Unit::plain()))
        },
        "outcome_share" => |this, call| {
            let share = read(this, call, |statistics| {
                let index = statistics
                    .reached
                    .iter()
                    .position(|reached| *reached == call.get("of"))?;
                statistics.summary.outcomes[index].share
            })?;
            Ok(figure(this, share, &Unit::plain()))
        },
        _ => return None,
    })
}

fn statistics(this: &mut Evaluator, call: &Call) -> Fallible {
    let (number, span) = (call.get::<Number>("value"), this.user_span(call.span));
    let statistics = this.statistics(&number, true, span)?;
    let summary = statistics.as_ref().map(|statistics| &statistics.summary);
    summary.inspect(|summary| this.account_for_summary(summary, span));
    let median = statistics
        .as_ref()
        .map(|statistics| statistics.weighted.fractile(0.5));
    let fields = [
        (
            "mean",
            figure(this, summary.map(|summary| summary.mean), &number.unit),
        ),
        (
            "sd",
            figure(
                this,
                summary.map(|summary| summary.sd),
                &number.unit.difference(),
            ),
        ),
        ("median", figure(this, median, &number.unit)),
        ("fractile", Value::None),
    ];
    Ok(analysis(
        fields,
        statistics.map_or(Analysed::Pending, Analysed::Statistics),
    ))
}

/// A figure of the call's statistics, or `None` while the script is only being checked.
fn read<T>(
    this: &mut Evaluator,
    call: &Call,
    pick: impl FnOnce(&Statistics) -> Option<T>,
) -> Fallible<Option<T>> {
    let (analysis, span) = call.placed::<Value>("statistics");
    match analysis.analysed() {
        Some(Analysed::Pending) => Ok(None),
        Some(Analysed::Statistics(statistics)) => pick(statistics).map(Some).ok_or_else(|| {
            let problem = format!("these statistics have no such `{}`", call.signature.name);
            let hint = "print them to see what they hold";
            this.report(
                crate::diagnostic::Diagnostic::error("impossible-value", call.span, problem)
                    .hint(hint),
            )
        }),
        _ => this.wrong_type("the result of `statistics`", &analysis, span),
    }
}
