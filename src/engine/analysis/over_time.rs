//! Reliability as a function of time.
//!
//! One sample of the failures gives all their failure times, and so pf at any time that enough of
//! them precede. Early failures are too rare for that, so the earliest tenth gets a sample of its
//! own, and so on: each stage covers one factor of ten in pf.

use super::audit::MAX_BETA_SHIFT;
use super::cases::{Cases, estimate_event};
use super::context::{Answer, Context};
use super::failures::Failures;
use super::model::Model;
use super::statistics::FRACTILES;
use super::weighted::{Weighted, effective_size};
use crate::engine::findings::{Accuracy, OverTime, Probability};
use crate::engine::graph::{Tape, Term};
use crate::engine::methods::{DEFAULT_TARGET_COV, Method};
use crate::engine::numeric::beta_of;

const EARLIEST_SHARE: f64 = 0.1;
/// A failure at a jump is found a hair later, and must still count at the time of the jump.
const TIME_TOLERANCE: f64 = 1e-8;
const MAX_STAGES: usize = 12;
/// The failure times of a stage: as many as this many nanoseconds allow, within these limits.
const TIMING_WORK: f64 = 3e8;
const FAILURES: [f64; 2] = [500.0, 10_000.0];
/// Where so few are timed, a finer estimate of an early stage would be wasted.
const COSTLY_METHOD: Method = Method::Brief { target_cov: 0.08 };

struct Stage {
    /// Its failures are all those up to this time.
    end: f64,
    probability: Probability,
    undefined: f64,
    /// The failure times, sorted.
    times: Weighted,
}

pub struct FailureHistory {
    /// The latest first.
    stages: Vec<Stage>,
    failure_time: Term,
    /// The failures of each stage whose times are worked out.
    timed_failures: f64,
    /// For all stages but the latest.
    method: Method,
    /// Of all stages but the latest.
    evaluations: u64,
}

impl Stage {
    /// The probability as estimated, where `probability` may hold a bound.
    fn pf(&self) -> f64 {
        if self.probability.accuracy == Accuracy::AtMost {
            0.0
        } else {
            self.probability.pf
        }
    }

    fn error(&self) -> f64 {
        self.probability.cov.unwrap_or(0.0) * self.pf()
    }
}

impl FailureHistory {
    pub(super) fn begin(
        model: &Model,
        cases: &Cases,
        method: Method,
        failure_time: Term,
        until: f64,
    ) -> Self {
        let affordable = TIMING_WORK / Tape::compile(&model.graph, &[failure_time]).cost();
        let timed_failures = affordable.clamp(FAILURES[0], FAILURES[1]);
        let is_costly = timed_failures < 2.0 * FAILURES[0];
        let method = match method {
            Method::Automatic { target_cov } if is_costly && target_cov >= DEFAULT_TARGET_COV => {
                COSTLY_METHOD
            }
            named => named,
        };
        let mut history = Self {
            stages: Vec::new(),
            failure_time,
            timed_failures,
            method,
            evaluations: 0,
        };
        history.add_stage(model, cases, until);
        history
    }

    pub(super) fn extend(&mut self, context: &mut Context, failure: Term, end: f64) -> Answer<()> {
        let cases = estimate_event(context, failure, self.method)?;
        self.evaluations += cases.evaluations();
        self.add_stage(context.model, &cases, end);
        Ok(())
    }

    fn add_stage(&mut self, model: &Model, cases: &Cases, end: f64) {
        let mut values =
            Failures::of(cases, self.timed_failures).values(&model.graph, self.failure_time);
        // A sample for which the model is undefined has failed from the start.
        for (time, _) in &mut values {
            *time = if time.is_nan() { 0.0 } else { time.min(end) };
        }
        let mut times = Weighted {
            values,
            ..Weighted::default()
        };
        times.sort();
        self.stages.push(Stage {
            end,
            probability: cases.total(),
            undefined: cases.all.iter().map(|case| case.undefined_pf()).sum(),
            times,
        });
    }

    /// The end of the next earlier stage, if one is needed.
    pub fn next_end(&self) -> Option<f64> {
        earlier_end(self.stages.last()?).filter(|_| self.stages.len() < MAX_STAGES)
    }

    /// Those that the earlier stages have added.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Beta at round times, and when it falls below `target`. Remarks are added to `notes`.
    pub fn summary(&self, target: Option<f64>, notes: &mut Vec<String>) -> OverTime {
        let until = self.until();
        let times = round_times(until).into_iter().map(|time| time.min(until));
        let steps: Vec<(f64, Probability)> = times.map(|time| (time, self.at(time))).collect();
        if let Some((time, _)) = steps
            .iter()
            .rfind(|(time, _)| self.undefined_shift(*time) > MAX_BETA_SHIFT)
        {
            let minutes = time / 60.0;
            notes.push(format!("Up to {minutes:.0} min, many of the failures are undefined samples, so beta is understated there."));
        }
        let fractile = |probability: f64| (probability, self.failure_times().fractile(probability));
        OverTime {
            steps,
            target: target.map(|target| (target, self.time_below(target))),
            failure_times: FRACTILES
                .map(fractile)
                .into_iter()
                .filter(|(_, time)| !time.is_nan())
                .collect(),
        }
    }

    pub fn until(&self) -> f64 {
        self.stages[0].end
    }

    /// The failure times of all that fail in time.
    pub fn failure_times(&self) -> &Weighted {
        &self.stages[0].times
    }

    /// The stage that a time falls in, and the one before it.
    fn stages_at(&self, time: f64) -> (&Stage, Option<&Stage>) {
        let index = self
            .stages
            .iter()
            .rposition(|stage| stage.end >= time)
            .unwrap_or(0);
        (&self.stages[index], self.stages.get(index + 1))
    }

    /// How far beta would rise at a time if undefined samples counted as safe.
    pub fn undefined_shift(&self, time: f64) -> f64 {
        let (undefined, at) = (self.stages_at(time).0.undefined, self.at(time));
        if undefined > 0.0 {
            beta_of((at.pf - undefined).max(0.0)) - at.beta
        } else {
            0.0
        }
    }

    /// The probability of failure up to a time.
    pub fn at(&self, time: f64) -> Probability {
        let time = time * (1.0 + TIME_TOLERANCE);
        let (stage, earlier) = self.stages_at(time);
        if time >= stage.end || stage.pf() == 0.0 {
            return stage.probability.clone();
        }
        let start = earlier.map_or(f64::NEG_INFINITY, |earlier| earlier.end);
        let (base, base_error) = earlier.map_or((0.0, 0.0), |earlier| {
            (earlier.pf().min(stage.pf()), earlier.error())
        });
        let values = &stage.times.values;
        let within = &values[values.partition_point(|(failure, _)| *failure <= start)..];
        let weight =
            |values: &[(f64, f64)]| values.iter().fold(0.0, |sum, (_, weight)| sum + weight);
        let passed = &within[..within.partition_point(|(failure, _)| *failure <= time)];
        let share = if within.is_empty() {
            1.0
        } else {
            weight(passed) / weight(within)
        };
        let pf = base + (stage.pf() - base) * share;
        if stage.probability.accuracy == Accuracy::Exact {
            return Probability::exact(pf, 1.0 - pf);
        }
        // The added term keeps the interval open where no failure, or no survivor, was seen.
        let size = effective_size(within).max(1.0);
        let share_error = ((share * (1.0 - share) + 2.3 / size) / size).sqrt();
        let error = ((stage.pf() - base) * share_error)
            .hypot(share * stage.error())
            .hypot((1.0 - share) * base_error);
        let unseen = earlier
            .filter(|earlier| earlier.pf() == 0.0)
            .map_or(0.0, |earlier| earlier.probability.pf);
        let interval = [
            (pf - 1.96 * error).max(0.0),
            (pf + 1.96 * error + unseen).min(1.0),
        ];
        let (accuracy, pf) = match pf {
            0.0 => (Accuracy::AtMost, interval[1]),
            _ if interval[1] >= 1.0 => (Accuracy::AtLeast, interval[0]),
            _ => (Accuracy::Sampled, pf),
        };
        Probability::within(pf, accuracy, error, interval)
    }

    /// When beta first falls below `target`; infinity if it never does.
    pub fn time_below(&self, target: f64) -> f64 {
        let is_below = |time: f64| {
            let at = self.at(time);
            at.accuracy != Accuracy::AtMost && at.beta < target
        };
        if is_below(0.0) || !is_below(self.until()) {
            return if is_below(0.0) { 0.0 } else { f64::INFINITY };
        }
        let (mut early, mut late) = (0.0, self.until());
        for _ in 0..50 {
            let middle = (early + late) / 2.0;
            *(if is_below(middle) {
                &mut late
            } else {
                &mut early
            }) = middle;
        }
        late
    }
}

/// The end of the stage before this one, unless this one says enough about all earlier times.
fn earlier_end(stage: &Stage) -> Option<f64> {
    if stage.times.values.is_empty()
        || stage.end == 0.0
        || stage.probability.accuracy == Accuracy::Exact
    {
        return None;
    }
    let earliest = stage.times.fractile(EARLIEST_SHARE);
    // Where many fail at one instant, the next stage ends just before it.
    let is_instant =
        stage.times.fractile(2.0 * EARLIEST_SHARE) == earliest || earliest >= stage.end;
    Some(if is_instant {
        earliest * (1.0 - 1e-4)
    } else {
        earliest
    })
}

/// About a dozen round times, from 0 to `end` or just beyond.
pub fn round_times(end: f64) -> Vec<f64> {
    const MINUTES: [f64; 10] = [0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 240.0];
    let fitting = MINUTES
        .into_iter()
        .map(|minutes| 60.0 * minutes)
        .find(|step| 12.0 * step >= end);
    let step = fitting.unwrap_or((end / 12.0 / 3600.0).ceil() * 3600.0);
    (0..=(end / step).ceil().max(1.0) as u32)
        .map(|index| f64::from(index) * step)
        .collect()
}
