//! Continuous distributions from their own parameters, and what can be asked of them.

use std::rc::Rc;

use super::moments::from_moments;
use super::numbers::{refuse_empty, shared_unit};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::analysis::Condition;
use crate::engine::graph::{Binary, Term, Unary};
use crate::engine::random::{Distribution, Family};
use crate::eval::operations::arithmetic::{common_unit, divide};
use crate::eval::operations::brief::brief;
use crate::eval::operations::conditions::{impose, subject_to};
use crate::eval::operations::quantities::{expect_defined, fit};
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, Native};
use crate::eval::value::describe::enumerate;
use crate::eval::value::{DistributionValue, Number, Placed, Shape, Value};
use crate::units::Unit;

/// A distribution in the making, with what its parameters must satisfy.
pub struct Draft {
    pub shape: Distribution,
    pub unit: Unit,
    pub requirements: Vec<(Term, &'static str, Span)>,
}

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "normal" => |evaluator, call| family(evaluator, call, Family::Normal, &[]),
        "lognormal" => {
            |evaluator, call| family(evaluator, call, Family::Lognormal, &["median", "log_sd"])
        }
        "gumbel" => {
            |evaluator, call| family(evaluator, call, Family::Gumbel, &["location", "scale"])
        }
        "uniform" => {
            |evaluator, call| family(evaluator, call, Family::Uniform, &["lower", "upper"])
        }
        "triangular" => |evaluator, call| {
            family(
                evaluator,
                call,
                Family::Triangular,
                &["lower", "mode", "upper"],
            )
        },
        "exponential" => |evaluator, call| family(evaluator, call, Family::Exponential, &["rate"]),
        "weibull" => {
            |evaluator, call| family(evaluator, call, Family::Weibull, &["shape", "scale"])
        }
        "gamma" => |evaluator, call| family(evaluator, call, Family::Gamma, &["shape", "scale"]),
        "beta" => |evaluator, call| {
            let bounds = Family::Beta {
                lower: call.term("lower"),
                upper: call.term("upper"),
            };
            family(evaluator, call, bounds, &["alpha", "beta"])
        },
        "empirical" => empirical,
        "truncated" => truncated,
        "quantile" => quantile,
        "cumulative" => cumulative,
        _ => return None,
    })
}

/// A distribution that is described by the call that made it.
pub fn distribution(evaluator: &Evaluator, call: &Call, shape: Shape) -> Value {
    let arguments = call.written().take(12).map(|argument| {
        let value = brief(evaluator, &argument.value);
        let value = if value.starts_with('~') || value.starts_with("an uncertain") {
            "uncertain"
        } else {
            &value
        };
        match &argument.name {
            Some(name) => format!("{}: {value}", name.text),
            None => value.into(),
        }
    });
    let description = format!(
        "{}({})",
        call.signature.name,
        arguments.collect::<Vec<_>>().join(", ")
    );
    Value::Distribution(Rc::new(DistributionValue {
        shape,
        description,
        estimate_error: Default::default(),
        shifts: Vec::new(),
        conditions: Vec::new(),
        fitted_to: None,
    }))
}

impl Draft {
    pub fn new(shape: Distribution, unit: Unit) -> Self {
        Self {
            shape,
            unit,
            requirements: Vec::new(),
        }
    }

    pub fn requiring(mut self, holds: Term, message: &'static str, span: Span) -> Self {
        self.requirements.push((holds, message, span));
        self
    }

    fn finish(self, evaluator: &mut Evaluator, call: &Call) -> Fallible {
        let mut tags = Vec::new();
        for (holds, message, span) in self.requirements {
            let holds = if holds.constant().is_some_and(f64::is_nan) {
                Term::FALSE
            } else {
                holds
            };
            tags.extend(impose(
                evaluator,
                Condition {
                    is_required: true,
                    holds,
                    message: message.into(),
                },
                span,
            )?);
        }
        let median = self.shape.value(&mut evaluator.model.graph, Term::ZERO);
        if median.constant().is_some_and(|median| !median.is_finite()) {
            let problem = format!(
                "`{}` cannot be computed with these parameters",
                call.signature.name
            );
            let hint = "for a very small spread, use `normal`; for none, a fixed value";
            return evaluator
                .fail(Diagnostic::error("impossible-value", call.span, problem).hint(hint));
        }
        let value = distribution(evaluator, call, Shape::Continuous(self.shape, self.unit));
        subject_to(evaluator, value, &tags, call.span)
    }
}

/// `own` names the family's own parameters, which may stand in for its moments.
fn family(evaluator: &mut Evaluator, call: &Call, family: Family, own: &[&str]) -> Fallible {
    let name = &call.signature.name;
    if let Some(unnamed) = call.written().find(|argument| argument.name.is_none()) {
        let problem = format!("the parameters of `{name}` must be named");
        let hint =
            format!("write `{name}(mean: ..., sd: ...)`; the sources differ on what comes second");
        return evaluator
            .fail(Diagnostic::error("unnamed-argument", unnamed.span, problem).hint(hint));
    }
    let is_bound =
        |name: &str| matches!(family, Family::Beta { .. }) && matches!(name, "lower" | "upper");
    let given: Vec<&str> = call
        .signature
        .names()
        .filter(|name| !call.all(name).is_empty() && !is_bound(name))
        .collect();
    let (named_own, others): (Vec<&str>, Vec<&str>) =
        given.iter().partition(|name| own.contains(name));
    let draft = if named_own.is_empty() {
        from_moments(evaluator, call, family, &given)?
    } else if named_own.len() == own.len() && others.is_empty() {
        Some(from_own_parameters(evaluator, call, family)?)
    } else {
        None
    };
    if let Some(mut draft) = draft {
        if let Distribution::Beta { alpha, beta, .. } = draft.shape {
            let within = bounded(evaluator, call, |_, _| draft.shape.clone())?;
            if named_own.is_empty() {
                fit(
                    evaluator,
                    &Number::new(Term::NAN, draft.unit.clone()),
                    &within.unit,
                    call.span,
                    "between these bounds, `beta`",
                )?;
            }
            let smaller = evaluator.model.graph.binary(Binary::Min, alpha, beta);
            let is_possible = evaluator
                .model
                .graph
                .binary(Binary::Less, Term::ZERO, smaller);
            let problem =
                "no beta distribution between `lower` and `upper` has this mean and spread";
            draft = Draft {
                requirements: [within.requirements, draft.requirements].concat(),
                ..within
            }
            .requiring(is_possible, problem, call.span);
        }
        return draft.finish(evaluator, call);
    }
    let problem = match given.is_empty() {
        true => format!("`{name}` needs parameters"),
        false => format!("`{name}` cannot be built from {}", enumerate(&given, "and")),
    };
    let mut diagnostic = Diagnostic::error("distribution-parameters", call.span, problem)
        .hint("give `mean` with one of `sd` and `cov`; or `fractile` and `probability` with one of those three");
    if !own.is_empty() {
        diagnostic = diagnostic.hint(format!("or give {}", enumerate(own, "and")));
    }
    evaluator.fail(diagnostic)
}

fn from_own_parameters(evaluator: &mut Evaluator, call: &Call, family: Family) -> Fallible<Draft> {
    match family {
        Family::Normal => unreachable!("its moments are its parameters"),
        Family::Lognormal => {
            let median = call.placed::<Number>("median");
            refuse_temperature(evaluator, call, &median)?;
            let shape = Distribution::Lognormal {
                median: median.0.term,
                log_sd: call.term("log_sd"),
            };
            Ok(Draft::new(shape, median.0.unit))
        }
        Family::Gumbel => {
            let (location, scale) = (
                call.placed::<Number>("location"),
                call.placed::<Number>("scale"),
            );
            let unit = unit_with_spread(evaluator, &location, &scale, "`scale`")?;
            Ok(Draft::new(
                Distribution::Gumbel {
                    location: location.0.term,
                    scale: scale.0.term,
                },
                unit,
            ))
        }
        Family::Triangular => {
            let (mode, span) = call.placed::<Number>("mode");
            let draft = bounded(evaluator, call, |lower, upper| Distribution::Triangular {
                lower,
                mode: mode.term,
                upper,
            })?;
            fit(evaluator, &mode, &draft.unit, span, "`mode`")?;
            let is_between = evaluator.model.graph.with_symbols(|symbols| {
                symbols
                    .of(mode.term)
                    .clamp(call.term("lower"), call.term("upper"))
                    .binary(Binary::Equal, mode.term)
                    .term
            });
            Ok(draft.requiring(is_between, "`mode` must lie from `lower` to `upper`", span))
        }
        Family::Exponential => {
            let rate = call.placed::<Number>("rate");
            let mean = divide(evaluator, (Number::plain(1.0), rate.1), rate)?;
            Ok(Draft::new(
                Distribution::Exponential {
                    lower: Term::ZERO,
                    scale: mean.term,
                },
                mean.unit,
            ))
        }
        Family::Weibull | Family::Gamma => {
            let (shape, given) = (call.term("shape"), call.placed::<Number>("scale"));
            refuse_temperature(evaluator, call, &given)?;
            let scale = given.0.term;
            let shape = if family == Family::Gamma {
                Distribution::Gamma { shape, scale }
            } else {
                Distribution::Weibull { shape, scale }
            };
            Ok(Draft::new(shape, given.0.unit))
        }
        Family::Beta { lower, upper } => {
            let (alpha, beta) = (call.term("alpha"), call.term("beta"));
            Ok(Draft::new(
                Distribution::Beta {
                    alpha,
                    beta,
                    lower,
                    upper,
                },
                Unit::plain(),
            ))
        }
        Family::Uniform => bounded(evaluator, call, |lower, upper| Distribution::Uniform {
            lower,
            upper,
        }),
    }
}

fn bounded(
    evaluator: &mut Evaluator,
    call: &Call,
    shape: impl FnOnce(Term, Term) -> Distribution,
) -> Fallible<Draft> {
    let (lower, upper) = (
        call.placed::<Number>("lower"),
        call.placed::<Number>("upper"),
    );
    let unit = common_unit(evaluator, &lower, &upper, "the bounds of a distribution")?;
    let is_ordered = evaluator
        .model
        .graph
        .binary(Binary::Less, lower.0.term, upper.0.term);
    let draft = Draft::new(shape(lower.0.term, upper.0.term), unit);
    Ok(draft.requiring(is_ordered, "`upper` must be above `lower`", upper.1))
}

/// The unit of a distribution with this position and spread.
pub fn unit_with_spread(
    evaluator: &mut Evaluator,
    position: &Placed<Number>,
    spread: &Placed<Number>,
    name: &str,
) -> Fallible<Unit> {
    let unit = if position.0.fits_any_unit {
        spread.0.unit.difference()
    } else {
        position.0.unit.clone()
    };
    fit(evaluator, &spread.0, &unit.difference(), spread.1, name)?;
    Ok(unit)
}

/// For what is measured from zero: on a temperature scale, that zero is arbitrary.
pub fn refuse_temperature(
    evaluator: &mut Evaluator,
    call: &Call,
    (number, span): &Placed<Number>,
) -> Fallible<()> {
    if !number.unit.is_absolute() {
        return Ok(());
    }
    let problem = format!(
        "`{}` starts at zero, which is arbitrary for a temperature",
        call.signature.name
    );
    let hint = "draw the rise in `K`, and add it to `20 °C`";
    evaluator.fail(Diagnostic::error("temperature-scale", *span, problem).hint(hint))
}

fn continuous(evaluator: &mut Evaluator, call: &Call) -> Fallible<(Distribution, Unit)> {
    let (given, span) = call.placed::<Rc<DistributionValue>>("distribution");
    if let Shape::Continuous(shape, unit) = &given.shape {
        return Ok((shape.clone(), unit.clone()));
    }
    let problem = format!("`{}` needs a distribution of numbers", call.signature.name);
    evaluator.fail(
        Diagnostic::error("type-mismatch", span, problem).here("this is a chance or a choice"),
    )
}

fn empirical(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let numbers = call.items::<Number>("values");
    refuse_empty(evaluator, call, &numbers)?;
    let unit = shared_unit(evaluator, &numbers, "values of one distribution")?;
    let mut values: Vec<f64> = numbers
        .iter()
        .filter_map(|(number, _)| number.term.constant())
        .collect();
    values.sort_by(f64::total_cmp);
    Draft::new(Distribution::Empirical(values.into()), unit).finish(evaluator, call)
}

fn truncated(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (inner, unit) = continuous(evaluator, call)?;
    let mut bound = |name: &str| match call.optional::<Number>(name) {
        Some((number, span)) => Ok(Some(
            fit(evaluator, &number, &unit, span, &format!("`{name}`"))?.term,
        )),
        None => Ok(None),
    };
    let (lower, upper) = (bound("lower"), bound("upper"));
    let (lower, upper) = match (lower?, upper?) {
        (None, None) => {
            let problem = "`truncated` needs `lower`, `upper` or both";
            return evaluator.fail(Diagnostic::error("missing-field", call.span, problem));
        }
        (lower, upper) => (
            lower.unwrap_or(f64::NEG_INFINITY.into()),
            upper.unwrap_or(Term::INFINITY),
        ),
    };
    if let (Distribution::Empirical(values), Some(low), Some(high)) =
        (&inner, lower.constant(), upper.constant())
    {
        let kept: std::sync::Arc<[f64]> = values
            .iter()
            .copied()
            .filter(|value| (low..=high).contains(value))
            .collect();
        if !kept.is_empty() {
            return Draft::new(Distribution::Empirical(kept), unit).finish(evaluator, call);
        }
    }
    // Two cuts are one, which keeps the transform short however often a script truncates.
    let (inner, lower, upper) = match inner {
        Distribution::Truncated {
            inner,
            lower: low,
            upper: high,
        } => (
            inner,
            evaluator.model.graph.binary(Binary::Max, lower, low),
            evaluator.model.graph.binary(Binary::Min, upper, high),
        ),
        other => (Box::new(other), lower, upper),
    };
    let kept = inner.probability_between(&mut evaluator.model.graph, lower, upper);
    let keeps_some = evaluator.model.graph.binary(Binary::Less, Term::ZERO, kept);
    Draft::new(
        Distribution::Truncated {
            inner,
            lower,
            upper,
        },
        unit,
    )
    .requiring(
        keeps_some,
        "the distribution has no values between `lower` and `upper`",
        call.span,
    )
    .finish(evaluator, call)
}

fn quantile(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (shape, unit) = continuous(evaluator, call)?;
    let standard = evaluator
        .model
        .graph
        .unary(Unary::NormalQuantile, call.term("probability"));
    let value = shape.value(&mut evaluator.model.graph, standard);
    Ok(Number::new(
        expect_defined(evaluator, value, &[standard], call.span)?,
        unit,
    )
    .into())
}

fn cumulative(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (shape, unit) = continuous(evaluator, call)?;
    let (value, span) = call.placed::<Number>("value");
    let value = fit(evaluator, &value, &unit, span, "`value`")?;
    let probability = shape.cumulative(&mut evaluator.model.graph, value.term);
    Ok(Number::plain(expect_defined(evaluator, probability, &[], call.span)?).into())
}
