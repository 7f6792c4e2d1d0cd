//! The sample of one stratum, which grows on demand.

use super::chains::descend;
use super::explore::{DEEPEST_LEVEL, Exploration, Pilot};
use super::mixture::{CRUDE_SHARE, Mixture, with_total_share};
use super::problem::{NormalPoint, Particle, Problem, Side, fails};
use super::search::LocalDesignPoint;
use super::tally::Tally;
use super::{MarginEvaluator, MethodError, RawEstimate, fit, hypercube, interval};
use crate::engine::numeric::stream::Stream;
use rayon::prelude::*;

/// Chunks are merged after this many, which keeps memory flat.
const WAVE: u64 = 256;
/// With many variables a wave is shorter, so that its points hold no more numbers than this.
const WAVE_NUMBERS: u64 = 6_000_000;
/// How much of an independent point a particle of a Markov chain is worth.
const CHAIN_INDEPENDENCE: f64 = 0.2;
/// The cross-entropy method takes at most this many rounds, each of this many populations.
const MAX_ADAPTATION_ROUNDS: usize = 6;
const POPULATIONS_PER_ROUND: u64 = 5;
/// A mixture has settled once a round's effective hits exceed this share of a population.
const SETTLED_HIT_SHARE: f64 = 0.25;
/// The share that the old mixture keeps in a fit: before it has settled, and in a repair.
const UNSETTLED_OLD_SHARE: f64 = 0.3;
const REPAIR_OLD_SHARE: f64 = 0.5;
const MAX_REPAIRS: u32 = 3;
/// With no more hits than this, one large weight says nothing about the mixture.
const HITS_BEFORE_REPAIR: u64 = 100;
/// A component of a mixture with no more than this share is dropped.
const NEGLIGIBLE_SHARE: f64 = 1e-4;
pub const TRIAL_SAMPLES: u64 = 1536;
/// A mixture does well if a trial's hits are worth this share of its samples.
const GOOD_EFFICIENCY: f64 = 0.015;

pub enum SamplingScheme {
    Crude,
    Hypercube,
    Importance(Mixture),
    /// Each sample is a whole run of subset simulation.
    Subset,
}

impl SamplingScheme {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Crude => "Monte Carlo",
            Self::Hypercube => "Latin hypercube",
            Self::Importance(_) => "importance sampling",
            Self::Subset => "subset simulation",
        }
    }
}

pub struct Sampler<'a> {
    pub problem: &'a Problem<'a>,
    /// Of the stratum.
    pub probability: f64,
    pub source: SamplingScheme,
    pub side: Side,
    pub tally: Tally,
    /// What the search found, if there was one.
    pub exploration: Option<Exploration>,
    /// Whether the search is known to have left ways to fail uncovered, or was cut short.
    pub is_doubtful: bool,
    /// Crude failure points, which stand in for the sample's own when it follows the survivors.
    crude_failures: Vec<Particle>,
    /// How often the mixture may still be fitted anew.
    refits_left: u32,
    stream: Stream,
    draws: u64,
}

impl<'a> Sampler<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        probability: f64,
        source: SamplingScheme,
        stream: Stream,
    ) -> Self {
        Self {
            problem,
            probability,
            source,
            side: Side::Failure,
            tally: Tally::default(),
            exploration: None,
            is_doubtful: false,
            crude_failures: Vec::new(),
            refits_left: 0,
            stream,
            draws: 0,
        }
    }

    /// Samples the pilot's rare side from `source`.
    pub fn aim(&mut self, source: SamplingScheme, pilot: &Pilot) {
        self.source = source;
        self.side = pilot.rare_side;
        if self.side == Side::Survival {
            self.crude_failures = pilot
                .particles
                .iter()
                .filter(|p| fails(p.margin))
                .cloned()
                .collect();
            let weight = 1.0 / self.crude_failures.len() as f64;
            self.crude_failures
                .iter_mut()
                .for_each(|failure| failure.weight = weight);
        }
    }

    /// Starts afresh from a `source` that is not to be fitted again.
    pub fn restart(&mut self, source: SamplingScheme) {
        self.source = source;
        self.tally = Tally::default();
        self.refits_left = 0;
    }

    /// Draws a new small sample, at the expense of the search.
    pub fn does_well_in_trial(&mut self) -> Result<bool, MethodError> {
        let samples = TRIAL_SAMPLES / if self.problem.is_costly() { 3 } else { 1 };
        self.tally = Tally::default();
        self.draw(samples)?;
        (self.problem).charge(samples as f64 * (self.cost() - self.problem.cost));
        Ok(self.tally.effective_hits() > GOOD_EFFICIENCY * samples as f64)
    }

    /// Fits a mixture to what was found and improves it on its own samples (the cross-entropy
    /// method). Stays with crude sampling where that suffices or nothing was found.
    pub fn adapt(&mut self, mut found: Exploration) -> Result<(), MethodError> {
        let hits = std::mem::take(&mut found.hits);
        let components = fit::to_sample(&hits, found.aims(), CHAIN_INDEPENDENCE);
        if found.crude_suffices || components.is_empty() {
            self.exploration = Some(found);
            return Ok(());
        }
        self.aim(
            SamplingScheme::Importance(Mixture::defensive(components)),
            &found.pilot,
        );
        self.exploration = Some(found);
        let population = self.problem.population;
        for round in 0..MAX_ADAPTATION_ROUNDS {
            self.draw(POPULATIONS_PER_ROUND * population as u64)?;
            let settled = self.tally.effective_hits() > SETTLED_HIT_SHARE * population as f64;
            self.refit(if settled { 0.0 } else { UNSETTLED_OLD_SHARE });
            if settled && round > 0 || self.problem.is_spent() {
                break;
            }
        }
        self.refits_left = MAX_REPAIRS;
        Ok(())
    }

    /// Fits the mixture to the sample so far, leaving `old_share` to the old one, and starts afresh.
    fn refit(&mut self, old_share: f64) {
        let hits = std::mem::take(&mut self.tally).particles();
        let aims = self.exploration.as_ref().map_or(&[][..], Exploration::aims);
        if let SamplingScheme::Importance(mixture) = &mut self.source
            && !hits.is_empty()
        {
            let mut components =
                with_total_share(fit::to_sample(&hits, aims, 1.0), 1.0 - old_share);
            components.extend(with_total_share(mixture.aimed().to_vec(), old_share));
            components.retain(|component| component.share > NEGLIGIBLE_SHARE);
            *mixture = Mixture::defensive(components);
        }
    }

    /// Starts afresh if a single weight shows that the mixture has missed something.
    pub fn repair(&mut self) {
        if self.refits_left > 0 && self.tally.hits > HITS_BEFORE_REPAIR && self.tally.is_dominated()
        {
            self.refits_left -= 1;
            self.refit(REPAIR_OLD_SHARE);
        }
    }

    pub fn draw(&mut self, samples: u64) -> Result<(), MethodError> {
        self.draws += 1;
        let stream = self.stream.child(self.draws);
        let size = if matches!(self.source, SamplingScheme::Subset) {
            1
        } else {
            self.problem.chunk_size() as u64
        };
        let (chunks, mut done) = (samples.div_ceil(size), 0);
        let longest = (WAVE_NUMBERS / (size * self.problem.dimension as u64)).clamp(4, WAVE);
        while done < chunks {
            // Early waves are short, because until the tally is full every hit is stored.
            let wave = (done + WAVE / 8).min(longest).min(chunks - done);
            let parts = (done..done + wave).into_par_iter().map_init(
                || self.problem.evaluator(),
                |evaluator, chunk| match self.source {
                    SamplingScheme::Subset => self.subset_run(stream.child(chunk)),
                    SamplingScheme::Crude => self.crude_chunk(
                        evaluator,
                        stream.child(chunk),
                        size.min(samples - chunk * size),
                    ),
                    _ => self.chunk(
                        evaluator,
                        stream,
                        chunk * size..samples.min((chunk + 1) * size),
                        samples,
                    ),
                },
            );
            for part in parts.collect::<Result<Vec<_>, _>>()? {
                self.tally.merge(part, self.problem.kept_points);
            }
            done += wave;
        }
        self.tally.trim(self.problem.kept_points);
        Ok(())
    }

    /// Crude points need no transforming, so they are drawn in the evaluator's own layout.
    fn crude_chunk(
        &self,
        evaluator: &mut MarginEvaluator,
        stream: Stream,
        count: u64,
    ) -> Result<Tally, MethodError> {
        let (mut tally, random) = (self.tally.part(count), &mut stream.random());
        let (dimension, count) = (self.problem.dimension, count as usize);
        let columns = random.normals(dimension * count);
        let margins = self.problem.evaluate_columns(evaluator, &columns)?;
        for (sample, margin) in margins.into_iter().enumerate() {
            if fails(margin) {
                let point = || {
                    NormalPoint::from_fn(dimension, |column, _| columns[column * count + sample])
                };
                tally.observe(1.0);
                tally.record(margin, 1.0, random.uniform(), point);
            }
        }
        Ok(tally)
    }

    /// Draws the points `range` of a draw of `samples`.
    fn chunk(
        &self,
        evaluator: &mut MarginEvaluator,
        stream: Stream,
        range: std::ops::Range<u64>,
        samples: u64,
    ) -> Result<Tally, MethodError> {
        let (dimension, count) = (self.problem.dimension, range.end - range.start);
        let random = &mut stream.child(0).child(range.start).random();
        let mut points = random.normals(dimension * count as usize);
        for (point, index) in points.chunks_exact_mut(dimension).zip(range) {
            match &self.source {
                SamplingScheme::Importance(mixture) => mixture.transform(point, random),
                SamplingScheme::Hypercube => {
                    hypercube::fill(point, index, samples, stream.child(1), random)
                }
                SamplingScheme::Crude | SamplingScheme::Subset => {}
            }
        }
        let margins = self
            .problem
            .evaluate(evaluator, points.chunks_exact(dimension))?;
        let evaluated = points.chunks_exact(dimension).zip(margins);
        let (hits, margins): (Vec<_>, Vec<_>) = evaluated
            .filter(|&(_, margin)| self.side.hit(margin))
            .unzip();
        let weights = match &self.source {
            SamplingScheme::Importance(mixture) => mixture.weights(&hits),
            _ => vec![1.0; hits.len()],
        };
        let mut tally = self.tally.part(count);
        for ((point, margin), weight) in hits.into_iter().zip(margins).zip(weights) {
            tally.observe(weight);
            tally.record(margin, weight, random.uniform(), || {
                NormalPoint::from_column_slice(point)
            });
        }
        Ok(tally)
    }

    fn subset_run(&self, stream: Stream) -> Result<Tally, MethodError> {
        let (mut tally, random) = (self.tally.part(1), &mut stream.random());
        if let Some(run) = descend(self.problem, self.side, random, DEEPEST_LEVEL)? {
            let estimate = libm::exp(run.log_probability);
            tally.observe(estimate);
            for hit in &run.hits {
                tally.record(
                    hit.margin,
                    estimate / run.hits.len() as f64,
                    random.uniform(),
                    || hit.point.clone(),
                );
            }
        }
        Ok(tally)
    }

    /// The fewest samples from which an error can be judged.
    pub fn first_samples(&self) -> u64 {
        if matches!(self.source, SamplingScheme::Subset) {
            16
        } else {
            4 * self.problem.population as u64
        }
    }

    pub fn evaluations_per_sample(&self) -> f64 {
        match self.source {
            SamplingScheme::Subset => {
                self.problem.evaluations() as f64 / self.tally.samples.max(1) as f64
            }
            _ => 1.0,
        }
    }

    /// Rough nanoseconds for one sample.
    pub fn cost(&self) -> f64 {
        let drawing = match &self.source {
            SamplingScheme::Crude => 0.0,
            SamplingScheme::Hypercube => 50.0 * self.problem.dimension as f64,
            SamplingScheme::Importance(mixture) => mixture.cost(),
            SamplingScheme::Subset => 80.0,
        };
        (self.problem.cost + drawing) * self.evaluations_per_sample()
    }

    pub fn design_points(&self) -> &[LocalDesignPoint] {
        self.exploration
            .as_ref()
            .map_or(&[], |found| &found.design_points)
    }

    /// A sample of the failures, with weights that sum to 1.
    pub fn failures(&self) -> Vec<Particle> {
        match self.side {
            Side::Failure => self.tally.particles(),
            Side::Survival => self.crude_failures.clone(),
        }
    }

    /// The probability of failure, given the stratum.
    pub fn estimate(&self) -> RawEstimate {
        let Tally { samples, hits, .. } = self.tally;
        let (unit, crude_samples) = match &self.source {
            SamplingScheme::Crude | SamplingScheme::Hypercube => (1.0, samples as f64),
            SamplingScheme::Importance(mixture) => {
                (mixture.weight_unit(), CRUDE_SHARE * samples as f64)
            }
            SamplingScheme::Subset => (1.0, samples as f64 * self.problem.population as f64),
        };
        let mut result = match self.source {
            SamplingScheme::Crude | SamplingScheme::Hypercube => interval::counted(hits, samples),
            _ if self.tally.mean() * unit == 0.0 => interval::unseen(crude_samples),
            _ => interval::averaged(
                self.tally.mean() * unit,
                self.tally.deviation() * unit,
                samples,
            ),
        };
        if self.side == Side::Failure {
            result.failures = hits;
            result.undefined = self.tally.undefined;
            result.undefined_pf =
                (self.tally.undefined_sum / samples.max(1) as f64 * unit).min(result.pf);
        } else {
            result = interval::complement(result);
            let crude = &self.crude_failures;
            result.failures = crude.len() as u64;
            result.undefined = crude
                .iter()
                .filter(|failure| failure.margin.is_nan())
                .count() as u64;
            result.undefined_pf = result.pf * result.undefined as f64 / crude.len() as f64;
        }
        RawEstimate {
            evaluations: self.problem.evaluations(),
            ..result
        }
    }
}
