//! Calls of a user's function on the way to a solution.

use crate::diagnostic::{Diagnostic, Span};
use crate::eval::expression::call::call_value;
use crate::eval::operations::arithmetic::common_unit;
use crate::eval::operations::coercion::expect_number;
use crate::eval::operations::quantities::fit;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::Call;
use crate::eval::value::function::ArgumentValue;
use crate::eval::value::{Number, Value};
use crate::results::Provenance;

/// The result of the call's `function` at an input.
pub fn result_at(evaluator: &mut Evaluator, call: &Call, input: Number) -> Fallible<Number> {
    let (function, span) = call.placed::<Value>("function");
    let result = call_value(
        evaluator,
        function,
        &[ArgumentValue::new(input, span)],
        span,
    )?;
    expect_number(evaluator, result, span)
}

/// Drops the warnings, estimates and figures of a trial, since only those at the solution matter.
/// Returns the estimates.
pub fn as_trial<T>(
    evaluator: &mut Evaluator,
    run: impl FnOnce(&mut Evaluator) -> Fallible<T>,
) -> Fallible<(T, Vec<Provenance>)> {
    let (dependencies, diagnostics) = (
        evaluator.calls.dependencies().checkpoint(),
        evaluator.diagnostics.len(),
    );
    let exposures = evaluator.exposures.all().len();
    let result = run(evaluator)?;
    evaluator.exposures.truncate(exposures);
    evaluator.diagnostics.withdraw_warnings(diagnostics);
    Ok((
        result,
        evaluator.calls.dependencies_mut().roll_back(dependencies),
    ))
}

/// The two ends of the call's `between`, in one unit, and their place.
pub fn between(evaluator: &mut Evaluator, call: &Call) -> Fallible<([Number; 2], Span)> {
    let (ends, span) = (
        call.items::<Number>("between"),
        call.placed::<Value>("between").1,
    );
    let [first, second] = ends.as_slice() else {
        let problem = "`between` needs two values, as in `[6 mm, 30 mm]`";
        return evaluator.fail(Diagnostic::error("impossible-value", span, problem));
    };
    let unit = common_unit(evaluator, first, second, "the ends of `between`")?;
    Ok((
        [first, second].map(|(end, _)| Number::new(end.term, unit.clone())),
        span,
    ))
}

/// The same, if it can be compared with the call's `equals`.
pub fn comparable_result(
    evaluator: &mut Evaluator,
    call: &Call,
    input: Number,
) -> Fallible<Number> {
    let (wanted, span) = (
        call.get::<Number>("equals"),
        call.placed::<Value>("function").1,
    );
    let result = result_at(evaluator, call, input)?;
    if !wanted.fits_any_unit {
        fit(
            evaluator,
            &result,
            &wanted.unit,
            span,
            "to be compared with `equals`, the function's result",
        )?;
    }
    Ok(result)
}
