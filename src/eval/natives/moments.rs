//! A distribution from its moments, or from a fractile and one of them.

use super::distributions::{Draft, refuse_temperature, unit_with_spread};
use crate::diagnostic::Diagnostic;
use crate::engine::graph::{Binary, Graph, Term, Unary};
use crate::engine::random::{Distribution, Family};
use crate::eval::operations::arithmetic::common_unit;
use crate::eval::operations::coercion::expect_certain;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::Call;
use crate::eval::value::Number;

/// A coefficient of variation this large is more likely a percentage without its sign.
const LARGE_COV: f64 = 5.0;

/// `None` if the `given` parameters, in the order of their declaration, do not settle it.
pub fn from_moments(
    evaluator: &mut Evaluator,
    call: &Call,
    family: Family,
    given: &[&str],
) -> Fallible<Option<Draft>> {
    let (position, other) = match given {
        ["mean"] | ["fractile", "probability"] if family == Family::Exponential => {
            return from_zero(evaluator, call, given[0]).map(Some);
        }
        ["mean", spread @ ("sd" | "cov")] => ("mean", *spread),
        [other, "fractile", "probability"] => ("fractile", *other),
        _ => return Ok(None),
    };
    let (position_value, other_value) = (
        call.placed::<Number>(position),
        call.placed::<Number>(other),
    );
    if family.starts_at_zero() {
        refuse_temperature(evaluator, call, &position_value)?;
    }
    let unit = match other {
        "sd" => unit_with_spread(evaluator, &position_value, &other_value, "`sd`")?,
        "mean" => common_unit(
            evaluator,
            &other_value,
            &position_value,
            "parameters of one distribution",
        )?,
        _ => {
            refuse_meaningless_cov(evaluator, call, &position_value.0)?;
            position_value.0.unit.clone()
        }
    };
    let (position_term, other_term) = (position_value.0.term, other_value.0.term);
    let [mean, sd] = match position {
        "mean" => [
            position_term,
            spread(&mut evaluator.model.graph, position_term, other, other_term),
        ],
        _ => from_fractile(evaluator, call, family, other)?,
    };
    let draft = Draft::new(
        family.with_moments(&mut evaluator.model.graph, mean, sd),
        unit,
    );
    if position == "mean" {
        return Ok(Some(draft));
    }
    let is_possible = evaluator.model.graph.with_symbols(|symbols| {
        let sd = symbols.of(sd);
        symbols
            .of(0.0)
            .binary(Binary::LessOrEqual, sd)
            .binary(Binary::And, sd.below(Term::INFINITY))
            .term
    });
    let problem = "no distribution of this family has such a fractile; `probability` is that of not exceeding it";
    Ok(Some(draft.requiring(
        is_possible,
        problem,
        position_value.1,
    )))
}

/// The exponential distribution that starts at zero has a single parameter.
fn from_zero(evaluator: &mut Evaluator, call: &Call, position: &str) -> Fallible<Draft> {
    let given = call.placed::<Number>(position);
    refuse_temperature(evaluator, call, &given)?;
    let of_mean = |scale: Term| Distribution::Exponential {
        lower: Term::ZERO,
        scale,
    };
    let mut scale = given.0.term;
    if position == "fractile" {
        let standard = evaluator
            .model
            .graph
            .unary(Unary::NormalQuantile, call.term("probability"));
        let ratio = of_mean(1.0.into()).value(&mut evaluator.model.graph, standard);
        scale = evaluator.model.graph.binary(Binary::Divide, scale, ratio);
    }
    let is_positive = evaluator
        .model
        .graph
        .binary(Binary::Less, Term::ZERO, scale);
    Ok(Draft::new(of_mean(scale), given.0.unit).requiring(
        is_positive,
        "an exponential distribution has positive values only",
        given.1,
    ))
}

fn refuse_meaningless_cov(
    evaluator: &mut Evaluator,
    call: &Call,
    position: &Number,
) -> Fallible<()> {
    let (cov, span) = call.placed::<Number>("cov");
    if let Some(cov) = cov
        .term
        .constant()
        .filter(|value| *value >= LARGE_COV && cov.unit.is_plain())
    {
        let problem = format!("this `cov` makes the standard deviation {cov} times the mean");
        evaluator.report(
            Diagnostic::warning("likely-slip", span, problem)
                .hint(format!("did you mean `{cov} %`?")),
        );
    }
    let (code, problem) = if position.unit.is_absolute() {
        (
            "temperature-scale",
            "a temperature has no `cov`, because the zero of its scale is arbitrary",
        )
    } else if position.term.constant() == Some(0.0) {
        ("impossible-value", "a value around zero has no `cov`")
    } else {
        return Ok(());
    };
    let hint = "give the standard deviation `sd` instead; for a temperature, in `K`";
    evaluator.fail(Diagnostic::error(code, span, problem).hint(hint))
}

/// The standard deviation, from `sd` or `cov`.
fn spread(graph: &mut Graph, mean: Term, name: &str, value: Term) -> Term {
    match name {
        "cov" => graph.with_symbols(|symbols| (symbols.of(mean).abs() * value).term),
        _ => value,
    }
}

/// The mean and standard deviation that give the fractile.
fn from_fractile(
    evaluator: &mut Evaluator,
    call: &Call,
    family: Family,
    other: &str,
) -> Fallible<[Term; 2]> {
    let (fractile, known) = (call.term("fractile"), call.term(other));
    let standard = evaluator
        .model
        .graph
        .unary(Unary::NormalQuantile, call.term("probability"));
    let fractile_of = |graph: &mut Graph, mean: Term, sd: Term| {
        family.with_moments(graph, mean, sd).value(graph, standard)
    };
    if family.has_one_shape() {
        let distance = fractile_of(&mut evaluator.model.graph, Term::ZERO, 1.0.into());
        return Ok(evaluator.model.graph.with_symbols(|symbols| {
            let [fractile, known, distance] =
                [fractile, known, distance].map(|term| symbols.of(term));
            let is_finite = distance.abs().below(Term::INFINITY);
            let (mean, sd) = match other {
                "mean" => (known, (fractile - known) / distance),
                "sd" => (fractile - known * distance, known),
                _ => {
                    // The mean has the sign of the fractile.
                    let sign = fractile.below(0.0).select(-1.0, 1.0);
                    let mean = fractile / (1.0 + sign * known * distance);
                    (mean, sign * mean * known)
                }
            };
            [mean.term, is_finite.select(sd, Term::NAN).term]
        }));
    }
    if other == "cov" && family.starts_at_zero() {
        let ratio = fractile_of(&mut evaluator.model.graph, 1.0.into(), known);
        let mean = evaluator
            .model
            .graph
            .binary(Binary::Divide, fractile, ratio);
        let sd = spread(&mut evaluator.model.graph, mean, other, known);
        let is_positive = evaluator.model.graph.binary(Binary::Less, Term::ZERO, mean);
        return Ok([
            mean,
            evaluator.model.graph.select(is_positive, sd, Term::NAN),
        ]);
    }
    let subject = format!("`{}` with `fractile` and `{other}`", call.signature.name);
    let mut certain = |term| expect_certain(evaluator, term, call.span, &subject);
    let (fractile, known, _) = (certain(fractile)?, certain(known)?, certain(standard)?);
    evaluator.spend(20_000, call.span)?;
    let moments = |place: f64| {
        let mean = match family {
            _ if other == "mean" => return [known, known.abs().max(fractile.abs()) * place],
            // From the fractile towards the bound on the side of the median.
            Family::Beta { lower, upper } => {
                let bound = if standard.constant() > Some(0.0) {
                    lower
                } else {
                    upper
                };
                fractile + (bound.constant().unwrap_or(f64::NAN) - fractile) * place / (1.0 + place)
            }
            _ => known / place,
        };
        [
            mean,
            if other == "sd" {
                known
            } else {
                mean.abs() * known
            },
        ]
    };
    let miss = |place: f64| {
        let [mean, sd] = moments(place).map(Term::from);
        fractile_of(&mut evaluator.model.graph, mean, sd)
            .constant()
            .unwrap_or(f64::NAN)
            - fractile
    };
    Ok(smallest_root(miss).map_or([Term::NAN; 2], |place| moments(place).map(Term::from)))
}

/// The smallest positive number at which `miss` changes sign. A very skewed distribution may have
/// the same fractile, but is not what anyone means.
fn smallest_root(mut miss: impl FnMut(f64) -> f64) -> Option<f64> {
    const GROWTH: f64 = 1.1;
    let mut places = std::iter::successors(Some(1e-6), |place| Some(place * GROWTH))
        .take_while(|place| *place < 1.0);
    let mut low = places.find(|place| !miss(*place).is_nan())?;
    let is_negative = miss(low) < 0.0;
    let mut has_crossed = |cov: f64| {
        let miss = miss(cov);
        !miss.is_nan() && (miss < 0.0) != is_negative
    };
    while !has_crossed(low * GROWTH) {
        low *= GROWTH;
        if low > 100.0 {
            return None;
        }
    }
    let mut high = low * GROWTH;
    for _ in 0..50 {
        let middle = (low + high) / 2.0;
        *(if has_crossed(middle) {
            &mut high
        } else {
            &mut low
        }) = middle;
    }
    Some(low)
}
