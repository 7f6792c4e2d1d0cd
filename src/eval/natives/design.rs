//! Design: solving for an input, and sweeping over one.

use super::minimize::minimize;
use super::sample_roots::solve_in_each_sample;
use super::trials::{as_trial, between, comparable_result};
use crate::eval::state::evaluator::Failed;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Span};
use crate::engine::findings::Accuracy;
use crate::engine::findings::EstimateError;
use crate::engine::numeric::root::{Bracket, Damping};
use crate::eval::expression::call::call_value;
use crate::eval::operations::coercion::expect_certain;
use crate::eval::operations::estimates::undecided;
use crate::eval::operations::rows::for_each_row;
use crate::eval::state::evaluator::{Evaluator, Fallible, Phase};
use crate::eval::state::natives::{Call, Native};
use crate::eval::value::describe::format_quantity;
use crate::eval::value::function::ArgumentValue;
use crate::eval::value::record::Record;
use crate::eval::value::{Number, Value};
use crate::units::Unit;

const MAX_TRIALS: usize = 200;
/// The share of the first bracket at which the search stops, for exact and for sampled results.
const EXACT_WIDTH: f64 = 1e-13;
const NOISY_WIDTH: f64 = 3e-4;
/// Within this share, a function that no longer changes has reached its own precision.
const RESOLUTION: f64 = 1e-8;

/// An input, and by how much the function exceeds the wanted result there.
#[derive(Clone, Copy)]
struct Trial {
    input: f64,
    excess: f64,
    /// An analysis saw no failure there, or no survivor.
    is_bound: bool,
}

struct RootSearch<'a> {
    evaluator: &'a mut Evaluator,
    call: &'a Call<'a>,
    unit: Unit,
    wanted: Number,
    span: Span,
    is_noisy: bool,
    /// The function gave an uncertain result.
    is_uncertain: bool,
    trials: Vec<Trial>,
}

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "solve" => solve,
        "minimize" => minimize,
        "sweep" => sweep,
        _ => return None,
    })
}

impl RootSearch<'_> {
    fn trial(&mut self, input: f64) -> Fallible<Trial> {
        let evaluator = &mut *self.evaluator;
        let (result, made) = as_trial(evaluator, |evaluator| {
            comparable_result(evaluator, self.call, Number::new(input, self.unit.clone()))
        })?;
        self.is_uncertain = evaluator.model.graph.is_random(result.term);
        if self.is_uncertain {
            return Err(Failed);
        }
        self.is_noisy |= made
            .iter()
            .any(|estimate| estimate.accuracy == Accuracy::Sampled);
        let value = expect_certain(evaluator, result.term, self.span, "`solve`")?;
        let wanted = self.wanted.term.constant().unwrap_or(f64::NAN);
        let trial = Trial {
            input,
            excess: value - wanted,
            is_bound: result.estimate_error.bound.is_some(),
        };
        self.trials.push(trial);
        Ok(trial)
    }

    /// Narrows a bracket by the Illinois method, and by halving where that is slow.
    fn narrow(&mut self, mut ends: [Trial; 2]) -> Fallible<[Trial; 2]> {
        let mut bracket = Bracket::new(ends.map(|end| (end.input, end.excess)));
        let first_width = bracket.width();
        let mut earlier_width = f64::INFINITY;
        for count in 0..MAX_TRIALS {
            let width = bracket.width();
            let size = first_width.min(10.0 * ends[0].input.abs().max(ends[1].input.abs()));
            let tolerance = size
                * if self.is_noisy {
                    NOISY_WIDTH
                } else {
                    EXACT_WIDTH / 10.0
                };
            if width <= tolerance || ends.iter().any(|end| end.excess == 0.0) {
                break;
            }
            let is_slow =
                count % 3 == 2 && width > 0.5 * std::mem::replace(&mut earlier_width, width);
            let share = Some(bracket.secant_share())
                .filter(|share| *share > 0.0 && *share < 1.0 && !is_slow)
                .unwrap_or(0.5);
            let margin = 0.45 * tolerance / width;
            let trial = self.trial(bracket.position(share.clamp(margin, 1.0 - margin)))?;
            let moved = usize::from((trial.excess < 0.0) == (ends[1].excess < 0.0));
            let is_level = std::mem::replace(&mut ends[moved], trial).excess == trial.excess;
            if is_level && width <= RESOLUTION * size {
                break;
            }
            bracket.move_end(moved, (trial.input, trial.excess), Damping::Illinois);
        }
        Ok(ends)
    }

    /// The standard error of the root, from that of the result there and the slope of the function.
    fn error_of(&self, root: f64, result: &Number) -> f64 {
        let [own, wanted] = [result, &self.wanted].map(|number| {
            let value = number.term.constant().unwrap_or(0.0);
            number.estimate_error.least_error(value).max(0.0)
        });
        let error = own.hypot(wanted);
        // Nearer trials differ by noise more than by the slope.
        let clear = (self.trials.iter())
            .filter(|trial| trial.excess.is_finite() && trial.excess.abs() > 4.0 * error);
        let nearest =
            clear.min_by(|first, second| first.excess.abs().total_cmp(&second.excess.abs()));
        nearest.map_or(0.0, |trial| {
            (error * (trial.input - root) / trial.excess).abs()
        })
    }

    fn describe(&self, trial: Trial) -> String {
        let value = trial.excess + self.wanted.term.constant().unwrap_or(0.0);
        format!(
            "{}{} at {}",
            if trial.is_bound {
                "only a bound of "
            } else {
                ""
            },
            format_quantity(value, &self.wanted.unit),
            format_quantity(trial.input, &self.unit)
        )
    }
}

fn solve(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let ([first, second], between) = between(evaluator, call)?;
    let (wanted, span) = (
        call.get::<Number>("equals"),
        call.placed::<Value>("function").1,
    );
    let terms = [first.term, second.term, wanted.term];
    if terms
        .iter()
        .any(|term| evaluator.model.graph.is_random(*term))
    {
        return solve_in_each_sample(evaluator, call);
    }
    for term in terms {
        expect_certain(evaluator, term, call.span, "`solve`")?;
    }
    let mut limits = [first.term, second.term].map(|end| end.constant().unwrap_or(f64::NAN));
    limits.sort_by(f64::total_cmp);
    if evaluator.phase != Phase::Running {
        let (result, _) = as_trial(evaluator, |evaluator| {
            comparable_result(evaluator, call, first.like(limits[0]))
        })?;
        let graph = &evaluator.model.graph;
        if graph.is_pending(result.term) && !graph.is_random(result.term) {
            return Ok(first.like(evaluator.pending()).into());
        }
    }
    let mut search = RootSearch {
        evaluator,
        call,
        unit: first.unit,
        wanted,
        span,
        is_noisy: false,
        is_uncertain: false,
        trials: Vec::new(),
    };
    match certain_root(&mut search, limits, between) {
        Err(Failed) if search.is_uncertain => solve_in_each_sample(search.evaluator, call),
        other => other,
    }
}

fn certain_root(search: &mut RootSearch, limits: [f64; 2], between: Span) -> Fallible {
    let call = search.call;
    let ends = [search.trial(limits[0])?, search.trial(limits[1])?];
    if ends[0].excess * ends[1].excess > 0.0 {
        let problem = format!(
            "the wanted result is not between the function's: it gives {} and {}",
            search.describe(ends[0]),
            search.describe(ends[1])
        );
        let hint = match ends.iter().any(|end| end.is_bound) {
            true => "take more samples, or leave `method` out",
            false => "widen `between`",
        };
        return search
            .evaluator
            .fail(Diagnostic::error("no-solution", between, problem).hint(hint));
    }
    let [low, high] = search.narrow(ends)?;
    let mut root = if low.excess.abs() <= high.excess.abs() {
        low.input
    } else {
        high.input
    };
    let finite = search
        .trials
        .iter()
        .map(|trial| trial.excess.abs())
        .filter(|size| size.is_finite());
    let scale = finite.fold(0.0, f64::max) * if search.is_noisy { 0.2 } else { 1e-4 };
    if low.excess.abs().min(high.excess.abs()) > 0.0 && (high.excess - low.excess).abs() > scale {
        let problem = format!(
            "the function jumps past the wanted result, from {} to {}",
            search.describe(low),
            search.describe(high)
        );
        search.evaluator.report(
            Diagnostic::warning("no-solution", call.span, problem)
                .here("this gives the place of the jump"),
        );
    } else if search.is_noisy && low.excess != high.excess {
        root = low.input + (high.input - low.input) * low.excess / (low.excess - high.excess);
    }
    let result = comparable_result(
        search.evaluator,
        call,
        Number::new(root, search.unit.clone()),
    )?;
    if result.estimate_error.bound.is_some() {
        undecided(search.evaluator, call.span);
    }
    let error = search.error_of(root, &result);
    let mut root = Number::new(root, search.unit.clone());
    if search.is_noisy || error > 0.0 {
        root.estimate_error = EstimateError {
            error: (error / root.term.constant().map_or(1.0, f64::abs)) as f32,
            ..EstimateError::unknown(None)
        };
    }
    Ok(root.into())
}

fn sweep(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let (function, span) = call.placed::<Value>("function");
    let heading: Rc<str> = match &function {
        Value::Function(function) => function.signature.names().next().unwrap_or("input").into(),
        _ => "time".into(),
    };
    let (inputs, place) = call.placed::<Rc<Vec<Value>>>("over");
    let mut rows = Vec::new();
    for_each_row(
        evaluator,
        &inputs,
        (&heading, place),
        &mut rows,
        |evaluator, index, rows| {
            let input = inputs[index].clone();
            let result = call_value(
                evaluator,
                function.clone(),
                &[ArgumentValue::new(input.clone(), place)],
                span,
            )?;
            let mut columns = vec![(heading.clone(), input)];
            match result {
                Value::Record(record) if record.kind.is_none() || record.analysed.is_some() => {
                    let is_column = |name: &str, value: &Value| {
                        name != &*heading
                            && name != "evaluations"
                            && !matches!(value, Value::Function(_))
                    };
                    let fields = record
                        .public_fields()
                        .filter(|field| !field.is_input && is_column(&field.name, &field.value));
                    columns.extend(fields.map(|field| (field.name.clone(), field.value.clone())));
                }
                other => columns.push((
                    if &*heading == "result" {
                        "output"
                    } else {
                        "result"
                    }
                    .into(),
                    other,
                )),
            }
            rows.push(Value::Record(Rc::new(Record::of(columns))));
            Ok(())
        },
    )?;
    Ok(Value::list(rows))
}
