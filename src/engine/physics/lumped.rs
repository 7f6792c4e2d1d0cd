//! Time stepping for a body at one temperature throughout, such as a steel section.
//!
//! Times and temperatures are kept here in double precision; `heating_step` works out the changes.

use std::marker::PhantomData;

use super::curve::CORNER_GAP;
use super::exchange::{Exchange, ThermalResponse};
use super::heating_step::{TrialStep, step};
use super::noise_band::{NEGLIGIBLE, NoiseBand, TakenStep};
use super::process::{Driver, Drivers, ProcessInput, Segment, StepOutputs, Stepper};
use super::{AMBIENT, BlockCurve, ZERO_CELSIUS};
use crate::engine::simd::scalar::Limit;
use crate::engine::simd::{Group, IntoGroup, Lanes, SLOTS, WIDTH, vectorised};

/// The first step after a corner is this share of the response time, within these seconds.
const FIRST_STEP_SHARE: f32 = 0.03;
const SHORTEST_FIRST_STEP: f32 = 0.1;
const LONGEST_FIRST_STEP: f32 = 15.0;
/// No step is longer than this many seconds plus a share of the time.
const LONGEST_STEP: f64 = 180.0;
const LONGEST_STEP_GROWTH: f64 = 0.25;
/// No step is shorter than this share of the time, so that time always moves on.
const SHORTEST_STEP_SHARE: f64 = 1e-9;

type SingleLanes = [f32; WIDTH];

/// The fields of `TrialStep` and `StepResult`, each for all lanes.
#[repr(align(64))]
struct StepColumns {
    body: [SingleLanes; 2],
    length: SingleLanes,
    own: SingleLanes,
    gap: SingleLanes,
    gas_rises: [SingleLanes; 2],
    rate: SingleLanes,
    lag: SingleLanes,
    allowed_error: SingleLanes,
    holds: SingleLanes,
    /// 1 if the trial passed, else 0.
    has_passed: SingleLanes,
    rise: SingleLanes,
    slopes: [SingleLanes; 2],
    deferred: SingleLanes,
}

impl Default for StepColumns {
    fn default() -> Self {
        let zero = [0.0; WIDTH];
        Self {
            body: [zero; 2],
            length: zero,
            own: zero,
            gap: zero,
            gas_rises: [zero; 2],
            rate: zero,
            lag: zero,
            allowed_error: zero,
            holds: zero,
            has_passed: zero,
            rise: zero,
            slopes: [zero; 2],
            deferred: zero,
        }
    }
}

#[derive(Default)]
pub(super) struct Lumped<Body> {
    columns: StepColumns,
    gas_curve: Driver,
    time: Lanes,
    own: Lanes,
    gas: Lanes,
    /// Just before the next corner of the gas, and well before its last.
    piece_end: Lanes,
    last_piece_end: Lanes,
    /// The middle and the end of the current trial.
    trial_times: [Lanes; 2],
    /// One for each lane; none until the gas of some lane may be noisy.
    noise: Vec<NoiseBand>,
    body: PhantomData<Body>,
}

impl StepColumns {
    #[inline(always)]
    fn body<Body: Exchange>(&self, slot: usize) -> Body {
        Body::from([
            Group::load(&self.body[0], slot),
            Group::load(&self.body[1], slot),
        ])
    }

    #[inline(always)]
    fn set_response(&mut self, response: ThermalResponse, slot: usize) {
        response.rate.store(&mut self.rate, slot);
        response.lag.store(&mut self.lag, slot);
    }

    /// Tries a step in every lane. `length` becomes that of the next trial.
    fn advance<Body: Exchange>(&mut self) {
        vectorised!(columns = self => for slot in 0..SLOTS {
            let trial = TrialStep {
                length: Group::load(&columns.length, slot),
                own: Group::load(&columns.own, slot),
                gap: Group::load(&columns.gap, slot),
                gas_rises: [Group::load(&columns.gas_rises[0], slot), Group::load(&columns.gas_rises[1], slot)],
                response: ThermalResponse { rate: Group::load(&columns.rate, slot), lag: Group::load(&columns.lag, slot) },
                allowed_error: Group::load(&columns.allowed_error, slot),
                holds: Group::load(&columns.holds, slot),
            };
            let step = step(columns.body::<Body>(slot), &trial);
            step.has_passed.select(1.0, 0.0).store(&mut columns.has_passed, slot);
            step.rise.store(&mut columns.rise, slot);
            step.slopes[0].store(&mut columns.slopes[0], slot);
            step.slopes[1].store(&mut columns.slopes[1], slot);
            step.deferred.store(&mut columns.deferred, slot);
            step.next_length.store(&mut columns.length, slot);
            step.allowed_error.store(&mut columns.allowed_error, slot);
            columns.set_response(step.response, slot);
        });
    }
}

impl<Body: Exchange> Lumped<Body> {
    /// Begins the next smooth piece of the gas in the lanes that have finished theirs.
    fn turn_corners(&mut self, gas: &dyn BlockCurve) {
        let corner = gas.outline().next_corner(&self.time, 3.0 * CORNER_GAP);
        vectorised!(this = self => for lane in 0..WIDTH {
            let turns = this.time[lane] >= this.piece_end[lane];
            let first = (FIRST_STEP_SHARE / this.columns.rate[lane])
                .at_least(SHORTEST_FIRST_STEP)
                .at_most(LONGEST_FIRST_STEP);
            this.columns.length[lane] = if turns {
                first
            } else {
                this.columns.length[lane]
            };
            this.piece_end[lane] = if turns {
                corner[lane] * (1.0 - CORNER_GAP)
            } else {
                this.piece_end[lane]
            };
        });
    }

    /// Moves the lanes whose trial passed to its end. Returns whether any has reached a corner.
    fn conclude(&mut self, last_gas: &Lanes) -> bool {
        vectorised!(this = self => {
            let mut turned = 0;
            for lane in 0..WIDTH {
                let has_passed = f64::from(this.columns.has_passed[lane]) != 0.0;
                let (start, end) = (this.time[lane], this.trial_times[1][lane]);
                let (first_gas, last_gas) = (this.gas[lane], last_gas[lane] + f64::from(this.columns.deferred[lane]));
                this.time[lane] = if has_passed { end } else { start };
                this.gas[lane] = if has_passed { last_gas } else { first_gas };
                this.own[lane] += f64::from(this.columns.rise[lane]);
                turned |= u64::from(this.time[lane] >= this.piece_end[lane]);
            }
            turned != 0
        })
    }

    /// Keeps the body from cooling in the lanes whose gas is noisy, after a step from `first_gas`.
    fn hold_in_noise(&mut self, first_gas: &Lanes, rises_until: &Lanes, segment: &Segment) {
        // The step that follows a corner starts just before it.
        let may_rise =
            |lane: usize| segment.start[lane] * (1.0 + 3.0 * CORNER_GAP) < rises_until[lane];
        if self.noise.is_empty() {
            let drops_early = vectorised!({
                let mut drops = 0;
                for lane in 0..WIDTH {
                    let [early, whole] = [
                        self.columns.gas_rises[0][lane],
                        self.columns.gas_rises[1][lane],
                    ];
                    let falls = early.at_most(whole - early) < -0.5 * NEGLIGIBLE as f32;
                    drops |= u64::from(falls & may_rise(lane));
                }
                drops != 0
            });
            if !drops_early {
                return;
            }
            self.noise.resize(WIDTH, NoiseBand::new(false));
        }
        let columns = &mut self.columns;
        for (lane, band) in self.noise.iter_mut().enumerate() {
            let gas_rise = self.gas[lane] - first_gas[lane];
            // A sudden drop is taken in parts, and what is deferred is no rise of the gas.
            let early_gas_rise = match columns.deferred[lane] == 0.0 {
                true => (columns.has_passed[lane] * columns.gas_rises[0][lane]).into(),
                false => 0.5 * gas_rise,
            };
            let step = TakenStep {
                length: self.time[lane] - segment.start[lane],
                early_gas_rise,
                gas_rise,
                steel: [segment.first[lane], self.own[lane]],
                lag: columns.lag[lane].into(),
            };
            let held = band.held(&step);
            if held > self.own[lane] {
                self.own[lane] = held;
                let rise = (held - segment.first[lane]) as f32;
                (columns.slopes[0][lane], columns.slopes[1][lane]) = (rise, rise);
            }
            band.observe(&step, may_rise(lane));
            columns.holds[lane] = f32::from(!band.is_open());
        }
    }

    /// Completes the segment of the step just taken.
    ///
    /// The ceiling bounds all later temperatures, once the gas has stopped rising. Cooling gas
    /// releases the heat that a protection held back, so falling steel can rise again where the
    /// cooling quickens. That takes a corner before the last.
    fn describe(&self, rises_until: &Lanes, segment: &mut Segment) {
        let columns = &self.columns;
        vectorised!(segment = segment => for lane in 0..WIDTH {
            let (time, own, gas) = (self.time[lane], self.own[lane], self.gas[lane]);
            let last_slope = f64::from(columns.slopes[1][lane]);
            let stored = f64::from(columns.lag[lane]) * (gas - AMBIENT).at_least(0.0);
            let falls_for_good = (last_slope < 0.0)
                & (f64::from(columns.deferred[lane]) == 0.0)
                & (self.piece_end[lane] >= self.last_piece_end[lane]);
            let is_past_peak = (time > rises_until[lane]) & (gas <= own);
            let ceiling = own + if falls_for_good { 0.0 } else { stored };
            segment.ceiling[lane] = if is_past_peak { ceiling } else { f64::INFINITY };
            (segment.end[lane], segment.last[lane]) = (time, own);
            (segment.first_slope[lane], segment.last_slope[lane]) = (columns.slopes[0][lane].into(), last_slope);
        });
    }
}

impl<Body: Exchange> Stepper for Lumped<Body> {
    type Inputs = Body::Inputs;

    fn start(&mut self, numbers: &[Lanes], curves: &mut Drivers) {
        let inputs = Self::inputs(numbers);
        self.gas_curve = Body::gas(&inputs);
        let gas = &mut curves[self.gas_curve];
        (self.time, self.piece_end) = (Lanes::ZERO, Lanes::ZERO);
        self.gas = gas.at(&self.time);
        let last_corner = gas.outline().last_corner();
        let is_logged = !Body::MAY_COOL && gas.outline().is_logged();
        self.noise.clear();
        if is_logged {
            self.noise.resize(WIDTH, NoiseBand::new(true));
        }
        self.columns.holds = [f32::from(!is_logged); WIDTH];
        // Every input but the gas is one number.
        let own_numbers = &numbers[..Body::Inputs::SHAPE.fields().len() - 1];
        vectorised!(this = self => {
            let coefficients = Body::coefficients(&inputs);
            let mut possible = this.gas.is_finite() & coefficients[0].is_finite();
            for number in own_numbers {
                possible = possible & number.ge(0.0) & number.is_finite();
            }
            this.own = possible.select(AMBIENT, f64::NAN);
            this.last_piece_end = last_corner * (1.0 - SHORTEST_STEP_SHARE);
            let columns = &mut this.columns;
            let [first, second] = &coefficients;
            for lane in 0..WIDTH {
                [columns.body[0][lane], columns.body[1][lane]] = [first[lane] as f32, second[lane] as f32];
                (columns.gap[lane], columns.allowed_error[lane]) = ((this.gas[lane] - AMBIENT) as f32, 1.0);
            }
            let own = ((AMBIENT - ZERO_CELSIUS) as f32).group();
            for slot in 0..SLOTS {
                let response = columns.body::<Body>(slot).response(own, own + Group::load(&columns.gap, slot));
                columns.set_response(response, slot);
            }
        });
        self.turn_corners(gas);
    }

    fn step(&mut self, curves: &mut Drivers, outputs: StepOutputs) {
        let segment = outputs.only();
        let gas = &mut curves[self.gas_curve];
        vectorised!(this = self => {
            (segment.start, segment.first) = (this.time, this.own);
            for lane in 0..WIDTH {
                let start = this.time[lane];
                let length = f64::from(this.columns.length[lane]).at_most(LONGEST_STEP + LONGEST_STEP_GROWTH * start);
                let end = (start + length.at_least(SHORTEST_STEP_SHARE * start)).at_most(this.piece_end[lane]);
                [this.trial_times[0][lane], this.trial_times[1][lane]] = [0.5 * (start + end), end];
                this.columns.length[lane] = (end - start) as f32;
            }
        });
        let (middle_gas, last_gas) = (gas.at(&self.trial_times[0]), gas.at(&self.trial_times[1]));
        vectorised!(columns = &mut self.columns => for lane in 0..WIDTH {
            let (gas, own) = (self.gas[lane], self.own[lane]);
            (columns.own[lane], columns.gap[lane]) = ((own - ZERO_CELSIUS) as f32, (gas - own) as f32);
            columns.gas_rises[0][lane] = (middle_gas[lane] - gas) as f32;
            columns.gas_rises[1][lane] = (last_gas[lane] - gas) as f32;
        });
        self.columns.advance::<Body>();
        let first_gas = self.gas;
        let has_turned = self.conclude(&last_gas);
        if !Body::MAY_COOL {
            self.hold_in_noise(&first_gas, &gas.outline().rises_until, segment);
        }
        self.describe(&gas.outline().rises_until, segment);
        if has_turned {
            self.turn_corners(gas);
        }
    }
}
