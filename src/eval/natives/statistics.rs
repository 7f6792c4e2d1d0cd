//! The statistics of an uncertain number, and reading them.

use super::analyses::{COUNTED_ERROR, analysis, figure, rough, variable};
use crate::diagnostic::Diagnostic;
use crate::engine::analysis::{MAX_SAMPLES, Sampling, Statistics};
use crate::engine::findings::{Accuracy, ErrorCoverage, EstimateError};
use crate::engine::graph::Term;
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
                Some(statistics.spread.fractile(call.constant("probability")))
            })?;
            let Some(fractile) = found else {
                return Ok(figure(evaluator, None, &like.unit));
            };
            let span = evaluator.user_span(call.span);
            if let Some(side) = fractile.bound {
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
                estimate_error: EstimateError {
                    bound: fractile.bound,
                    ..own_error(evaluator, &like, fractile.value, fractile.error)
                },
                ..like.like(fractile.value)
            }
            .into())
        },
        "variance_share" => |evaluator, call| {
            let standard = variable(evaluator, call)?;
            let share = read(evaluator, call, |statistics, _| {
                statistics.variance_share(standard)
            })?;
            Ok(match share {
                Some(share) if share < 1.0 => rough(share, COUNTED_ERROR).into(),
                _ => figure(evaluator, share, &Unit::plain()),
            })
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

/// The sampling error of a statistic. It is not all of its error if the value rests on other estimates.
fn own_error(evaluator: &Evaluator, of: &Number, value: f64, error: f64) -> EstimateError {
    let model = &evaluator.model;
    let is_estimated = |standard: &u32| {
        let forms = &model.variables.get(*standard).forms;
        forms.iter().any(|form| !form.error.is_none())
    };
    let own = EstimateError::absolute(value, error);
    let is_alone = of.estimate_error.coverage == ErrorCoverage::NoEstimate
        && !model.standards_in(of.term).iter().any(is_estimated);
    EstimateError {
        coverage: if is_alone {
            own.coverage
        } else {
            ErrorCoverage::Incomplete
        },
        ..own
    }
}

fn sampling(evaluator: &mut Evaluator, call: &Call) -> Fallible<Sampling> {
    let given = |name: &str| {
        let (number, span) = call.optional::<Number>(name)?;
        Some((number.term.constant()?, span))
    };
    let samples = given("samples");
    if let Some((_, span)) = samples.filter(|(samples, _)| *samples > MAX_SAMPLES as f64) {
        let problem = format!("`statistics` keeps its samples, and takes at most {MAX_SAMPLES}");
        return evaluator.fail(Diagnostic::error("limit-exceeded", span, problem));
    }
    Ok(Sampling {
        samples: samples.map(|(samples, _)| samples as u64),
        target_cov: given("target_cov").map(|(target, _)| target),
        with_shares: true,
    })
}

fn statistics(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (number, span) = (call.get::<Number>("value"), evaluator.user_span(call.span));
    let sampling = sampling(evaluator, call)?;
    let doubt = number.estimate_error;
    // A probability has a warning of its own, which names the variables.
    if number.term.constant().is_some()
        && doubt.coverage != ErrorCoverage::NoEstimate
        && doubt.source.is_none()
    {
        let problem = "this value is one number from another analysis, so it does not vary";
        let hint = "that analysis has been taken over all of its variables";
        evaluator.report(Diagnostic::warning("inner-probability", span, problem).hint(hint));
    }
    let statistics = statistics_of(evaluator, &number, sampling, span)?;
    let summary = statistics.as_ref().map(|(_, summary)| summary);
    summary.inspect(|summary| account_for_summary(evaluator, summary, span));
    let mut estimate = |found: Option<(f64, f64)>, unit: &Unit| match found {
        Some((value, error)) => Value::from(Number {
            estimate_error: own_error(evaluator, &number, value, error),
            ..Number::new(Term::from(value), unit.clone())
        }),
        None => figure(evaluator, None, unit),
    };
    let mean = summary.map(|summary| (summary.mean, summary.mean_error));
    let sd = summary.map(|summary| (summary.sd, summary.sd_error));
    let median = summary.and_then(|summary| {
        summary
            .fractiles
            .iter()
            .find(|each| each.probability == 0.5)
    });
    let fields = [
        ("mean", estimate(mean, &number.unit)),
        ("sd", estimate(sd, &number.unit.difference())),
        (
            "median",
            estimate(
                median.map(|median| (median.value, median.error)),
                &number.unit,
            ),
        ),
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
