//! The questions that a script can ask about failure.

use std::rc::Rc;

use super::{Call, Native};
use crate::diagnostic::Diagnostic;
use crate::engine::graph::{Term, Unary};
use crate::engine::methods::DEFAULT_TARGET_COV;
use crate::engine::methods::Method;
use crate::eval::analysis::{Analysed, DesignPoint};
use crate::eval::evaluator::{Evaluator, Fallible};
use crate::eval::records::Record;
use crate::eval::value::{Number, Value};
use crate::results::Accuracy;
use crate::units::Unit;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "reliability" => reliability,
        "probability" => probability,
        "alpha" => alpha,
        "design_value" => design_value,
        "beta_of" => |this, call| {
            let standard = this.graph.unary(Unary::NormalQuantile, call.term("pf"));
            Ok(Number::plain(this.graph.unary(Unary::Negate, standard)).into())
        },
        "pf_of" => |this, call| {
            let standard = this.graph.unary(Unary::Negate, call.term("beta"));
            Ok(Number::plain(this.graph.unary(Unary::NormalCdf, standard)).into())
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

fn probability(this: &mut Evaluator, call: &Call) -> Fallible {
    Ok(
        match this.estimate_probability(call.get("event"), method(call), call.span)? {
            Some(probability) => Number::estimated(&probability, false).into(),
            None => Number::plain(this.pending()).into(),
        },
    )
}

/// A record with fields for the script, and the analysis behind them.
pub fn analysis<const FIELDS: usize>(fields: [(&str, Value); FIELDS], analysed: Analysed) -> Value {
    Value::Record(Rc::new(Record {
        analysed: Some(Rc::new(analysed)),
        ..Record::of(fields)
    }))
}

/// A figure of an analysis, or a stand-in while the script is only being checked.
pub fn figure(this: &mut Evaluator, value: Option<f64>, unit: &Unit) -> Value {
    Number::new(
        value.map_or_else(|| this.pending(), Term::from),
        unit.clone(),
    )
    .into()
}

fn reliability(this: &mut Evaluator, call: &Call) -> Fallible {
    let found = this.reliability(call.get("failure"), method(call), call.span)?;
    let result = found.as_ref().map(|found| &found.result);
    let plain = |this: &mut Evaluator, value| figure(this, value, &Unit::plain());
    let [beta, pf] = [true, false].map(|is_beta| match result {
        Some(result) => Number::estimated(&result.probability, is_beta).into(),
        None => plain(this, None),
    });
    let cov = match result.map(|result| (result.probability.cov, result.probability.accuracy)) {
        Some((_, Accuracy::Exact)) => plain(this, Some(0.0)),
        Some((None, _)) => Value::None,
        sampled => plain(this, sampled.and_then(|(cov, _)| cov)),
    };
    let fields = [
        ("beta", beta),
        ("pf", pf),
        ("cov", cov),
        (
            "evaluations",
            plain(this, result.map(|result| result.evaluations as f64)),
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
fn design_point(this: &mut Evaluator, call: &Call) -> Fallible<Option<DesignPoint>> {
    let (analysis, span) = call.placed::<Value>("analysis");
    if let Some(Analysed::Pending) = analysis.analysed() {
        return Ok(None);
    }
    let point = analysis
        .analysed()
        .and_then(|analysed| analysed.found()?.design_point.clone());
    point.map(Some).ok_or_else(|| {
        let hint = "there is one only for a `reliability` analysis with continuous variables that saw both failures and survivors";
        this.report(Diagnostic::error("no-design-point", span, "this analysis has no design point").hint(hint))
    })
}

/// The number of the random variable that the argument `of` is.
pub fn variable(this: &mut Evaluator, call: &Call) -> Fallible<u32> {
    let (value, span) = call.placed::<Value>("of");
    let term = match &value {
        Value::Number(number) => number.term,
        Value::Event(event) => *event,
        _ => Term::NAN,
    };
    this.drawn(term)
        .map(|(standard, _)| standard)
        .ok_or_else(|| {
            let problem = format!(
                "`{}` needs a random variable, which is drawn with `~`",
                call.signature.name
            );
            let found = format!("this is {}", this.brief(&value));
            this.report(Diagnostic::error("type-mismatch", span, problem).here(found))
        })
}

fn alpha(this: &mut Evaluator, call: &Call) -> Fallible {
    let (standard, span) = (variable(this, call)?, call.placed::<Number>("of").1);
    let Some(point) = design_point(this, call)? else {
        return Ok(Number::plain(this.pending()).into());
    };
    let alpha = point.alphas.get(&standard).copied().unwrap_or_else(|| {
        let problem = format!(
            "the analysis does not depend on `{}`",
            this.variables.get(standard).name
        );
        this.report(
            Diagnostic::warning("unused-variable", span, problem).here("so its alpha is 0"),
        );
        0.0
    });
    Ok(Number::plain(alpha).into())
}

fn design_value(this: &mut Evaluator, call: &Call) -> Fallible {
    let value = call.get::<Number>("of");
    this.variables.note_use(&this.graph, &[value.term]);
    let term = match design_point(this, call)? {
        Some(point) => {
            let standards = this
                .correlations
                .completed(point.standards, &this.standards_in(value.term));
            let at_point = Term::from(this.values_at(&[value.term], &standards)[0]);
            this.defined(at_point, &[value.term], call.span)?
        }
        None => this.pending(),
    };
    Ok(value.like(term).into())
}
