//! Reliability over time, and reading its result.

use super::analyses::{analysis, figure, method};
use crate::diagnostic::Diagnostic;
use crate::engine::analysis::{FailureHistory, MAX_BETA_SHIFT};
use crate::engine::random::Distribution;
use crate::eval::analysis::reliability::{Question, reliability_over_time};
use crate::eval::expression::call::call_value;
use crate::eval::operations::coercion::expect_event;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, Native};
use crate::eval::value::analysed::Analysed;
use crate::eval::value::describe::format_quantity;
use crate::eval::value::function::ArgumentValue;
use crate::eval::value::{DistributionValue, Number, Shape, Value};
use crate::results::Provenance;

/// The values that stand for the distribution of the failure time.
const FAILURE_TIMES: u32 = 2000;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "_over_time" => over_time,
        "_beta_at" => |evaluator, call| read(evaluator, call, true),
        "_pf_at" => |evaluator, call| read(evaluator, call, false),
        "_time_below" => |evaluator, call| {
            let time = history(&call.get("history"))
                .map(|history| history.time_below(call.constant("target")));
            Ok(figure(evaluator, time, &Number::time(0.0).unit))
        },
        _ => return None,
    })
}

fn history(analysis: &Value) -> Option<&FailureHistory> {
    match analysis.analysed()? {
        Analysed::OverTime(_, _, history) => Some(history),
        _ => None,
    }
}

fn over_time(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let span = evaluator.user_span(call.span);
    let mut fails_within = |evaluator: &mut Evaluator, time: f64| {
        let event = call_value(
            evaluator,
            call.get("fails_within"),
            &[ArgumentValue::new(Number::time(time), span)],
            span,
        )?;
        expect_event(evaluator, event, span)
    };
    let question = Question {
        fails_within: &mut fails_within,
        failure_time: call.term("failure_time"),
        until: call.constant("until"),
        target: call
            .optional::<Number>("target")
            .and_then(|(target, _)| target.term.constant()),
        method: method(call),
    };
    let analysed = reliability_over_time(evaluator, question, span)?.unwrap_or(Analysed::Pending);
    let shape = match &analysed {
        Analysed::OverTime(_, _, history) if history.failure_times().values.is_empty() => None,
        Analysed::OverTime(_, _, history) => {
            let time = |rank| {
                history
                    .failure_times()
                    .fractile((f64::from(rank) + 0.5) / f64::from(FAILURE_TIMES))
            };
            Some(Distribution::Empirical(
                (0..FAILURE_TIMES).map(time).collect(),
            ))
        }
        _ => Some(Distribution::Uniform {
            lower: evaluator.pending(),
            upper: evaluator.pending(),
        }),
    };
    let failure_time = shape.map_or(Value::None, |shape| {
        let shape = Shape::Continuous(shape, Number::time(0.0).unit);
        let description = "the failure times of the samples that fail".into();
        Value::Distribution(
            DistributionValue {
                shape,
                description,
                estimate_error: Default::default(),
                shifts: Vec::new(),
                conditions: Vec::new(),
                fitted_to: None,
            }
            .into(),
        )
    });
    let fields = [
        ("beta", Value::None),
        ("pf", Value::None),
        ("time_below", Value::None),
        ("failure_time", failure_time),
    ];
    Ok(analysis(fields, analysed))
}

fn read(evaluator: &mut Evaluator, call: &Call, is_beta: bool) -> Fallible {
    let (analysis, (time, span)) = (call.get("history"), call.placed::<Number>("time"));
    let Some(history) = history(&analysis) else {
        return Ok(Number::plain(evaluator.pending()).into());
    };
    let time = time.term.constant().unwrap_or(f64::NAN);
    if time > history.until() * (1.0 + 1e-12) {
        let problem = format!(
            "the analysis ends at {}",
            format_quantity(history.until(), &Number::time(0.0).unit)
        );
        return evaluator
            .fail(Diagnostic::error("impossible-value", span, problem).hint("raise its `until`"));
    }
    if history.undefined_shift(time) > MAX_BETA_SHIFT {
        let problem = "at this time, beta rests on samples for which the model is undefined";
        let hint = "keep the variables where the model holds, with `truncated`";
        return evaluator.fail(Diagnostic::error("undefined-samples", span, problem).hint(hint));
    }
    let probability = history.at(time);
    let provenance = Provenance {
        span: evaluator.user_span(call.span),
        method: "reliability over time".into(),
        evaluations: 0,
        cov: probability.cov,
        accuracy: probability.accuracy,
        probability: Some(probability.clone()),
    };
    evaluator.calls.dependencies_mut().add(provenance);
    Ok(Number::estimated(&probability, is_beta).into())
}
