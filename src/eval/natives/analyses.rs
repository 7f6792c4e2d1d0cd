//! The questions that a script can ask about failure.

use crate::eval::analysis::holding::{held_variables, probability_holding};
use std::rc::Rc;

use crate::diagnostic::Diagnostic;
use crate::engine::analysis::DesignPoint;
use crate::engine::findings::{Accuracy, EstimateError};
use crate::engine::graph::{Term, Unary};
use crate::engine::methods::{DEFAULT_TARGET_COV, Method};
use crate::eval::analysis::inputs::pf_and_beta;
use crate::eval::analysis::reliability::{estimate_probability, reliability_of};
use crate::eval::operations::brief::brief;
use crate::eval::operations::quantities::expect_defined;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, Native};
use crate::eval::value::analysed::Analysed;
use crate::eval::value::record::Record;
use crate::eval::value::{Number, Value};
use crate::units::Unit;

/// The usual error of an alpha, and of a design point as a share of its distance.
const DESIGN_POINT_ERROR: f64 = 0.002;
/// The usual error of a figure from 0 to 1 that is counted on a sample, such as a system's alpha.
pub const COUNTED_ERROR: f64 = 0.01;

/// A figure that is good to about `error`.
pub fn rough(value: f64, error: f64) -> Number {
    Number {
        estimate_error: EstimateError::usual(value, error),
        ..Number::plain(value)
    }
}

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "reliability" => reliability,
        "probability" => probability,
        "alpha" => alpha,
        "design_value" => design_value,
        "beta_of" => |evaluator, call| {
            let standard = evaluator
                .model
                .graph
                .unary(Unary::NormalQuantile, call.term("pf"));
            Ok(Number::plain(evaluator.model.graph.unary(Unary::Negate, standard)).into())
        },
        "pf_of" => |evaluator, call| {
            let standard = evaluator
                .model
                .graph
                .unary(Unary::Negate, call.term("beta"));
            Ok(Number::plain(evaluator.model.graph.unary(Unary::NormalCdf, standard)).into())
        },
        _ => return None,
    })
}

pub fn method(call: &Call) -> Method {
    let record = match call.optional::<Value>("method") {
        Some((Value::Record(record), _)) => record,
        _ => Rc::default(),
    };
    let setting = |name: &str| match &record.get(name)?.value {
        Value::Number(number) => number.term.constant(),
        _ => None,
    };
    let own_target = call
        .optional::<Number>("target_cov")
        .and_then(|(target, _)| target.term.constant());
    let target_cov = own_target
        .or(setting("target_cov"))
        .unwrap_or(DEFAULT_TARGET_COV);
    let samples = setting("samples").map(|samples| samples as u64);
    let name = match record.get("_name").map(|field| &field.value) {
        Some(Value::Text(name)) => name,
        _ => "automatic",
    };
    match name {
        "monte_carlo" => Method::MonteCarlo {
            samples,
            target_cov,
        },
        "latin_hypercube" => Method::LatinHypercube {
            samples,
            target_cov,
        },
        "importance_sampling" => Method::ImportanceSampling {
            samples,
            target_cov,
        },
        "subset_simulation" => Method::SubsetSimulation { target_cov },
        "form" => Method::Form,
        "sorm" => Method::Sorm,
        _ => Method::Automatic { target_cov },
    }
}

/// The event of a parameter, and what is `given`.
fn events(call: &Call, parameter: &str) -> [Term; 2] {
    [
        call.get(parameter),
        call.optional("given")
            .map_or(Term::TRUE, |(given, _)| given),
    ]
}

/// The probability as a function of the variables in `holding`, if there are any.
fn held_probability(
    evaluator: &mut Evaluator,
    call: &Call,
    events: [Term; 2],
) -> Fallible<Option<Term>> {
    let Some((values, span)) = call.optional::<Rc<Vec<Value>>>("holding") else {
        return Ok(None);
    };
    let held = held_variables(evaluator, &values, span)?;
    (!held.is_empty())
        .then(|| probability_holding(evaluator, events, &held, method(call), call.span))
        .transpose()
}

fn probability(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let events @ [event, _] = events(call, "event");
    if let Some(pf) = held_probability(evaluator, call, events)? {
        return Ok(Number::plain(pf).into());
    }
    let found = estimate_probability(evaluator, events, method(call), call.span)?;
    let Some(probability) = found else {
        return Ok(Number::plain(evaluator.pending()).into());
    };
    let [pf, _] = pf_and_beta(evaluator, event, &probability, call.span);
    Ok(pf.into())
}

/// A record with fields for the script, and the analysis behind them.
pub fn analysis<const FIELDS: usize>(fields: [(&str, Value); FIELDS], analysed: Analysed) -> Value {
    Value::Record(Rc::new(Record {
        analysed: Some(Rc::new(analysed)),
        ..Record::of(fields)
    }))
}

/// A figure of an analysis, or a stand-in while the script is only being checked.
pub fn figure(evaluator: &mut Evaluator, value: Option<f64>, unit: &Unit) -> Value {
    let term = value.map_or_else(|| evaluator.pending(), Term::from);
    Number {
        estimate_error: EstimateError::unknown(None),
        ..Number::new(term, unit.clone())
    }
    .into()
}

fn reliability(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let events = events(call, "failure");
    if let Some(pf) = held_probability(evaluator, call, events)? {
        let standard = evaluator.model.graph.unary(Unary::NormalQuantile, pf);
        let beta = evaluator.model.graph.unary(Unary::Negate, standard);
        let fields = || {
            [("beta", beta), ("pf", pf)]
                .map(|(name, term)| (name, Value::from(Number::plain(term))))
        };
        let shown = ("_shown", Value::Record(Rc::new(Record::of(fields()))));
        return Ok(Value::Record(Rc::new(Record::of(
            fields().into_iter().chain([shown]),
        ))));
    }
    let found = reliability_of(evaluator, events, method(call), call.span)?;
    let result = found.as_ref().map(|found| &found.result);
    let plain = |evaluator: &mut Evaluator, value| figure(evaluator, value, &Unit::plain());
    let [pf, beta] = match result {
        Some(result) => pf_and_beta(
            evaluator,
            call.get("failure"),
            &result.probability,
            call.span,
        )
        .map(Value::from),
        None => [(); 2].map(|()| plain(evaluator, None)),
    };
    let cov = match result.map(|result| (result.probability.cov, result.probability.accuracy)) {
        Some((_, Accuracy::Exact)) => plain(evaluator, Some(0.0)),
        Some((None, _)) => Value::None,
        sampled => plain(evaluator, sampled.and_then(|(cov, _)| cov)),
    };
    let fields = [
        ("beta", beta),
        ("pf", pf),
        ("cov", cov),
        (
            "evaluations",
            match result {
                Some(result) => Number::plain(result.evaluations as f64).into(),
                None => plain(evaluator, None),
            },
        ),
        (
            "method",
            Value::Text(result.map_or("", |result| &result.method).into()),
        ),
    ];
    Ok(analysis(
        fields,
        found.map_or(Analysed::Pending, Analysed::Reliability),
    ))
}

/// The design point of the call's analysis, or `None` while the analysis is only being checked.
fn design_point(evaluator: &mut Evaluator, call: &Call) -> Fallible<Option<DesignPoint>> {
    let (analysis, span) = call.placed::<Value>("analysis");
    if let Some(Analysed::Pending) = analysis.analysed() {
        return Ok(None);
    }
    let point = analysis
        .analysed()
        .and_then(|analysed| analysed.reliability()?.design_point.clone());
    point.map(Some).ok_or_else(|| {
        let hint = "there is one only for a `reliability` analysis with continuous variables that saw both failures and survivors";
        evaluator.report(Diagnostic::error("no-design-point", span, "this analysis has no design point").hint(hint))
    })
}

/// The number of the random variable that the argument `of` is.
pub fn variable(evaluator: &mut Evaluator, call: &Call) -> Fallible<u32> {
    let (value, span) = call.placed::<Value>("of");
    let term = match &value {
        Value::Number(number) => number.term,
        Value::Event(event) => *event,
        _ => Term::NAN,
    };
    evaluator
        .model
        .drawn(term)
        .map(|(standard, _)| standard)
        .ok_or_else(|| {
            let problem = format!(
                "`{}` needs a random variable, which is drawn with `~`",
                call.signature.name
            );
            let found = format!("this is {}", brief(evaluator, &value));
            evaluator.report(Diagnostic::error("type-mismatch", span, problem).here(found))
        })
}

fn alpha(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (standard, span) = (variable(evaluator, call)?, call.placed::<Number>("of").1);
    let Some(point) = design_point(evaluator, call)? else {
        return Ok(Number::plain(evaluator.pending()).into());
    };
    let alpha = point.alphas.get(&standard).copied().unwrap_or_else(|| {
        let problem = format!(
            "the analysis does not depend on `{}`",
            evaluator.model.variables.get(standard).name
        );
        evaluator.report(
            Diagnostic::warning("unused-variable", span, problem).here("so its alpha is 0"),
        );
        0.0
    });
    let analysis = call.get::<Value>("analysis");
    let found = analysis.analysed().and_then(Analysed::reliability);
    let is_counted = found.is_some_and(|found| found.result.method.starts_with("system"));
    Ok(rough(
        alpha,
        if is_counted {
            COUNTED_ERROR
        } else {
            DESIGN_POINT_ERROR
        },
    )
    .into())
}

fn design_value(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let value = call.get::<Number>("of");
    evaluator.note_use(&[value.term]);
    let mut estimate_error = EstimateError::default();
    let term = match design_point(evaluator, call)? {
        Some(point) => {
            let standards = evaluator
                .model
                .correlations
                .completed(point.standards, &evaluator.model.standards_in(value.term));
            let beyond = standards
                .iter()
                .map(|(standard, place)| (*standard, place * (1.0 + DESIGN_POINT_ERROR)))
                .collect();
            let [at_point, beyond] = [standards, beyond]
                .map(|point| evaluator.model.values_at(&[value.term], &point)[0]);
            estimate_error = EstimateError::usual(at_point, (beyond - at_point).abs());
            expect_defined(evaluator, at_point.into(), &[value.term], call.span)?
        }
        None => evaluator.pending(),
    };
    Ok(Number {
        estimate_error,
        ..value.like(term)
    }
    .into())
}
