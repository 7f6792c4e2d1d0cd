//! Reliability as a function of time.
//!
//! One sample of the failures gives all their failure times, and so pf at any time that enough of
//! them precede. Early failures are too rare for that, so the earliest tenth gets a sample of its
//! own, and so on: each stage covers one factor of ten in pf.

use super::Analysed;
use super::audit::MAX_BETA_SHIFT;
use super::cases::{Cases, exact};
use super::failures::Failures;
use super::statistics::FRACTILES;
use super::weighted::{Weighted, effective_size};
use crate::diagnostic::Span;
use crate::engine::graph::{Tape, Term};
use crate::engine::methods::DEFAULT_TARGET_COV;
use crate::engine::methods::Method;
use crate::engine::numeric::beta_of;
use crate::eval::evaluator::{Evaluator, Fallible};
use crate::eval::show::round_times;
use crate::results::{Accuracy, OverTime, Probability};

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

/// The stages, the latest first.
pub struct History(Vec<Stage>);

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

impl History {
    pub fn until(&self) -> f64 {
        self.0[0].end
    }

    /// The failure times of all that fail in time.
    pub fn failure_times(&self) -> &Weighted {
        &self.0[0].times
    }

    /// The stage that a time falls in, and the one before it.
    fn stages(&self, time: f64) -> (&Stage, Option<&Stage>) {
        let index = self
            .0
            .iter()
            .rposition(|stage| stage.end >= time)
            .unwrap_or(0);
        (&self.0[index], self.0.get(index + 1))
    }

    /// How far beta would rise at a time if undefined samples counted as safe.
    pub fn undefined_shift(&self, time: f64) -> f64 {
        let (undefined, at) = (self.stages(time).0.undefined, self.at(time));
        if undefined > 0.0 {
            beta_of((at.pf - undefined).max(0.0)) - at.beta
        } else {
            0.0
        }
    }

    /// The probability of failure up to a time.
    pub fn at(&self, time: f64) -> Probability {
        let time = time * (1.0 + TIME_TOLERANCE);
        let (stage, earlier) = self.stages(time);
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
            return exact(pf, 1.0 - pf);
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

/// The event of failing within a given time.
pub type FailsWithin<'a> = &'a mut dyn FnMut(&mut Evaluator, f64) -> Fallible<Term>;

pub struct Question<'a> {
    pub fails_within: FailsWithin<'a>,
    pub failure_time: Term,
    pub until: f64,
    pub target: Option<f64>,
    pub method: Method,
}

impl Evaluator {
    pub fn over_time(&mut self, question: Question, span: Span) -> Fallible<Option<Analysed>> {
        let Question {
            fails_within,
            failure_time,
            until,
            target,
            method,
        } = question;
        let failure = fails_within(self, until)?;
        let Some(found) = self.reliability(failure, method, span)? else {
            return Ok(None);
        };
        let mut result = self.detailed(&found, span)?;
        let affordable = TIMING_WORK / Tape::compile(&self.graph, &[failure_time]).cost();
        let count = affordable.clamp(FAILURES[0], FAILURES[1]);
        let method = match method {
            Method::Automatic { target_cov }
                if count < 2.0 * FAILURES[0] && target_cov >= DEFAULT_TARGET_COV =>
            {
                COSTLY_METHOD
            }
            named => named,
        };
        let mut stages = vec![self.stage(&found.cases, (failure_time, count), until)];
        while let Some(end) = stages
            .last()
            .and_then(next_end)
            .filter(|_| stages.len() < MAX_STAGES)
        {
            let failure = fails_within(self, end)?;
            let cases = self.analyse(&[failure], span, |this| {
                this.estimate_event(failure, method, span)
            })?;
            result.evaluations += cases.iter().map(|cases| cases.evaluations()).sum::<u64>();
            stages.extend(cases.map(|cases| self.stage(&cases, (failure_time, count), end)));
        }
        let history = History(stages);
        let times = round_times(until).into_iter().map(|time| time.min(until));
        let steps: Vec<(f64, Probability)> = times.map(|time| (time, history.at(time))).collect();
        if let Some((time, _)) = steps
            .iter()
            .rfind(|(time, _)| history.undefined_shift(*time) > MAX_BETA_SHIFT)
        {
            result.notes.push(format!("Up to {:.0} min, many of the failures are undefined samples, so beta is understated there.", time / 60.0));
        }
        let fractile =
            |probability: f64| (probability, history.failure_times().fractile(probability));
        result.over_time = Some(OverTime {
            steps,
            target: target.map(|target| (target, history.time_below(target))),
            failure_times: FRACTILES
                .map(fractile)
                .into_iter()
                .filter(|(_, time)| !time.is_nan())
                .collect(),
        });
        Ok(Some(Analysed::OverTime(found, result.into(), history)))
    }

    fn stage(&self, cases: &Cases, (failure_time, count): (Term, f64), end: f64) -> Stage {
        let mut values = Failures::of(cases, count).values(&self.graph, failure_time);
        // A sample for which the model is undefined has failed from the start.
        values
            .iter_mut()
            .for_each(|(time, _)| *time = if time.is_nan() { 0.0 } else { time.min(end) });
        let mut times = Weighted {
            values,
            ..Weighted::default()
        };
        times.sort();
        let undefined = cases.all.iter().map(|case| case.undefined_pf()).sum();
        Stage {
            end,
            probability: cases.total(),
            undefined,
            times,
        }
    }
}

/// The end of the stage before this one, unless this one says enough about all earlier times.
fn next_end(stage: &Stage) -> Option<f64> {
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
