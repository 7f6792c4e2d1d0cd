//! One step in the heating of a body at one temperature throughout, for a group of samples.
//!
//! The equation is dT = rate (gas - T) dt - lag d(gas), in which the lag may not make dT negative
//! while the gas heats. Within a step the gas is a parabola and both coefficients are those of
//! the middle, and then the equation has a closed solution that is stable for any step.
//!
//! A step with too large an error is tried again, shorter by a factor that is 1 at the limit.
//! Results are therefore continuous in every input.
//!
//! Only changes of temperature are worked out here, so single precision is good to 1e-5 K and
//! doubles the lanes.

use super::exchange::{Exchange, ThermalResponse};
use super::steel;
use crate::engine::simd::{Group, Singles};

/// The most that a step may be longer than the one before, or shorter than the failed attempt.
const MAX_GROWTH: f32 = 3.0;
const MAX_SHRINKAGE: f32 = 0.15;
/// The next step aims at this share of the longest that would pass.
const SAFETY: f32 = 0.85;
/// Each failed attempt raises the limit on the error by this factor, so a jump is passed at last.
const ERROR_RELAXATION: f32 = 1.1;
/// A drop of the gas that would warm the steel by more than this, in K, is taken in several steps.
const MAX_RELEASED: f32 = 15.0;
/// Changes of the gas temperature below this, in K, are rounding.
const NEGLIGIBLE: f32 = 1e-6;
/// In response times. A longer step gives the same result, and its fourth power would overflow.
const LONGEST: f32 = 1e6;

// The weights of the four errors of a step, tuned to keep each near 0.3 K.
/// On the bend of the gas, as it acts through the rate and through the lag.
const BEND_WEIGHT_OF_RATE: f32 = 0.35;
const BEND_WEIGHT_OF_LAG: f32 = 0.4;
/// On the part of a step in which the steel is kept from cooling.
const HOLDING_WEIGHT: f32 = 0.4;
/// The share of the error from the bend that is forgiven while the steel is held still.
const MAX_FORGIVEN_SHARE: f32 = 0.9;
/// The rise in one step, in K: at the peak of the specific heat, more for each kelvin away from
/// that peak, and at most.
const RISE_AT_TRANSFORMATION: f32 = 2.5;
const RISE_PER_KELVIN: f32 = 0.22;
const MAX_RISE: f32 = 60.0;

/// A step to be tried.
pub(super) struct TrialStep {
    /// In seconds.
    pub length: Singles,
    /// The body's temperature at the start, in °C.
    pub own: Singles,
    /// How much hotter the gas is at the start.
    pub gap: Singles,
    /// How far the gas has risen by the middle, and by the end.
    pub gas_rises: [Singles; 2],
    pub response: ThermalResponse,
    pub allowed_error: Singles,
    /// 1 if the step keeps the body from cooling while the gas heats, else 0.
    pub holds: Singles,
}

/// The result of a trial. If the trial failed, nothing has changed but the last two fields.
pub(super) struct StepResult {
    pub has_passed: Group<bool>,
    pub rise: Singles,
    /// Per whole step.
    pub slopes: [Singles; 2],
    /// The part of a drop in the gas that is left for the next step.
    pub deferred: Singles,
    pub response: ThermalResponse,
    pub next_length: Singles,
    pub allowed_error: Singles,
}

/// The gas during a step, as a parabola. Slopes are per whole step.
struct GasParabola {
    rise: Singles,
    /// Half the change of slope.
    bend: Singles,
    /// `bend`, limited so that the parabola turns only if the three readings do.
    steady_bend: Singles,
    /// The share of the step in which the gas heats, if that forbids the body to cool.
    heating: Singles,
}

impl GasParabola {
    #[inline(always)]
    fn through([early, rise]: [Singles; 2], may_cool: bool, holds: Singles) -> GasParabola {
        let late = rise - early;
        let bend = 2.0 * (late - early);
        let travel = early.abs() + late.abs();
        let limit = 2.0 * travel - rise.abs();
        let gain = 0.5 * (travel + rise);
        let heating =
            (gain - NEGLIGIBLE).at_least(0.0) / (travel - NEGLIGIBLE).at_least(NEGLIGIBLE);
        GasParabola {
            rise,
            bend,
            steady_bend: bend.at_most(limit).at_least(-limit),
            heating: if may_cool {
                Singles::default()
            } else {
                holds * heating
            },
        }
    }

    /// A slope of the body that does not let it cool while the gas heats.
    #[inline(always)]
    fn held(&self, slope: Singles, steepest: Singles) -> Singles {
        slope + self.heating * (slope.at_least(0.0).at_most(steepest) - slope)
    }

    /// The rise of the body in `z` response times, if it were free to cool while the gas heats.
    #[inline(always)]
    fn free_rise(&self, gap: Singles, z: Singles, lag: Singles) -> Singles {
        // With e^z replaced by its series, the weights stay positive and right for any z.
        let higher = z * (0.5 + z * (1.0 / 6.0 + z * (1.0 / 24.0)));
        let slope_series = 1.0 + higher;
        let bend_series = z * (1.0 / 6.0 + z * (1.0 / 12.0 + z * (1.0 / 24.0)));
        let followed = self.rise * (z * slope_series - higher - lag * slope_series);
        (gap * z * slope_series + followed - (1.0 + lag) * self.bend * bend_series)
            / (1.0 + z * slope_series)
    }
}

/// The mean response over a step, from that at its start and at its guessed middle.
///
/// Let the heat capacity change by the share d up to the middle. The guess then makes it d² too
/// high, and on the hyperbolas of the specific heat the middle is d²/3 below the mean.
#[inline(always)]
fn over_step(start: ThermalResponse, middle: ThermalResponse) -> ThermalResponse {
    let change =
        (middle.rate - start.rate) / middle.rate.at_least(start.rate).at_least(f32::MIN_POSITIVE);
    let factor = 1.0 + (2.0 / 3.0) * change * change;
    ThermalResponse {
        rate: factor * middle.rate,
        lag: factor * middle.lag,
    }
}

/// The body during a trial. Slopes are per whole step.
struct StepAttempt {
    rise: Singles,
    slopes: [Singles; 2],
    /// The estimated error as a share of what is allowed. It grows with the square of the length.
    error: Singles,
}

#[inline(always)]
fn attempt<Body: Exchange>(body: Body, trial: &TrialStep, gas_rises: [Singles; 2]) -> StepAttempt {
    let TrialStep {
        length,
        own,
        gap,
        response: start,
        ..
    } = *trial;
    let gas = GasParabola::through(gas_rises, Body::MAY_COOL, trial.holds);
    let guess = gas.free_rise(gap, (start.rate * length).at_most(LONGEST), start.lag);
    let to_middle = 0.5 * (guess - gas.heating * guess.at_most(0.0));
    let middle = body.response(own + to_middle, own + gap + gas_rises[0]);
    let response = if Body::DRIFT > 0.0 {
        middle
    } else {
        over_step(start, middle)
    };
    let z = (response.rate * length).at_most(LONGEST);
    let free = gas.free_rise(gap, z, response.lag);

    let first_slope = z * gap - response.lag * (gas.rise - gas.steady_bend);
    let last_inflow = z * (gap + gas.rise - free);
    let last_slope = last_inflow - response.lag * (gas.rise + gas.steady_bend);

    // While the gas heats, only the positive part of a slope that changes linearly counts. In a
    // step much longer than the response time the slope is not linear, and the rest fades.
    let swing = 0.5 * (last_slope - first_slope).abs();
    let overlap = (swing - free.abs()).at_least(0.0);
    let forbidden =
        overlap * overlap / (4.0 * swing * (1.0 + z * z)).at_least(NEGLIGIBLE) - free.at_most(0.0);
    let rise = if Body::MAY_COOL {
        free
    } else {
        free + gas.heating * forbidden
    };

    // Four errors are limited: when the steel starts to rise, a gas that is no parabola, and
    // coefficients that change with the steel or the gas.
    let holding = (4.0 * swing - free.abs()).at_least(0.0).at_most(swing);
    let holding = gas.heating * holding.at_most(last_inflow.abs().at_least(z * gap.abs()));
    let shape =
        gas.bend.abs() * (BEND_WEIGHT_OF_RATE * z.at_most(1.0) + BEND_WEIGHT_OF_LAG * response.lag);
    // Steel that is held still throughout the step does not depend on the shape of the gas.
    let firmness = -first_slope.at_least(last_slope) / shape.at_least(NEGLIGIBLE);
    let shape = if Body::MAY_COOL {
        shape
    } else {
        shape * (1.0 - gas.heating * firmness.at_least(0.0).at_most(MAX_FORGIVEN_SHARE))
    };
    let from_transformation = (own + to_middle - steel::TRANSFORMATION).abs();
    let allowed_rise =
        (RISE_AT_TRANSFORMATION + RISE_PER_KELVIN * from_transformation).at_most(MAX_RISE);
    let travel = (rise.abs() + 0.5 * swing) / allowed_rise;
    let drift = Body::DRIFT
        * ((middle.rate - start.rate) * length * (gap + gas_rises[0] - to_middle)).abs()
        / (1.0 + z);
    let drift = if Body::DRIFT > 0.0 {
        drift
    } else {
        Singles::default()
    };

    let steepest = 3.0 * rise.at_least(0.0);

    StepAttempt {
        rise,
        slopes: [
            gas.held(first_slope, steepest),
            gas.held(last_slope, steepest),
        ],
        error: Body::STRICTNESS
            * (travel * travel).at_least(shape + HOLDING_WEIGHT * holding + drift),
    }
}

#[inline(always)]
pub(super) fn step<Body: Exchange>(body: Body, trial: &TrialStep) -> StepResult {
    let deepest = -MAX_RELEASED / trial.response.lag;
    let gas_rises = [
        trial.gas_rises[0].at_least(deepest),
        trial.gas_rises[1].at_least(deepest),
    ];
    let StepAttempt {
        rise,
        slopes,
        error,
    } = attempt(body, trial, gas_rises);
    let has_failed = error.gt(trial.allowed_error);
    let if_passed = |value: Singles| has_failed.select(0.0, value);

    // Most failures are at a square-root start, where the error falls slowly with the length.
    let inverse = 1.0 / error;
    let (room, fitting) = (trial.allowed_error * inverse, SAFETY * inverse.sqrt());
    let factor = has_failed.select(room * room, fitting);
    StepResult {
        has_passed: !has_failed,
        rise: if_passed(rise),
        slopes: [if_passed(slopes[0]), if_passed(slopes[1])],
        deferred: gas_rises[1] - trial.gas_rises[1],
        response: body.response(
            trial.own + if_passed(rise),
            trial.own + trial.gap + if_passed(gas_rises[1]),
        ),
        next_length: trial.length * factor.at_least(MAX_SHRINKAGE).at_most(MAX_GROWTH),
        allowed_error: has_failed.select(ERROR_RELAXATION * trial.allowed_error, 1.0),
    }
}
