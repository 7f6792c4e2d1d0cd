//! Runs a method over all strata, and puts the answer together.

use super::allocation::{self, Goal, sample_exactly, sample_to_goal};
use super::approximation::{Order, approximate};
use super::coverage::cover;
use super::explore::{EXPLORING_EFFORT, Exploration, Pilot, explore, glance};
use super::mixture::{CRUDE_SHARE, Mixture};
use super::problem::{MIN_KEPT_POINTS, Problem, SECOND, Side, WorkCounter};
use super::sampler::{Sampler, SamplingScheme};
use super::{
    Accuracy, Control, Estimate, FailurePoint, Method, MethodError, RawEstimate, Stratum,
    StratumEstimate, Warning, fit, interval, regions,
};
use crate::engine::numeric::stream::Stream;
use rayon::prelude::*;

/// The work of a whole analysis, and the part of it that the searches of all strata may take.
const BUDGET: f64 = 60.0 * SECOND;
const SEARCH_BUDGET: f64 = 45.0 * SECOND;
/// More samples cannot mend an estimate whose search has left ways to fail uncovered.
const DOUBTFUL_WORK: f64 = 3.0 * SECOND;
/// The check on FORM and SORM.
const QUICK_SAMPLE: Goal = Goal {
    cov: 0.05,
    least_work: 0.0,
    most_work: 2.0 * SECOND,
};
/// Below this cost, sampling goes on briefly beyond the target.
const CHEAP: f64 = 1e-6 * SECOND;
/// With fewer failures than this, the sampling error is itself a rough guess.
const FEW_FAILURES: u64 = 20;

/// Estimates `known` plus the sum over the strata of probability times P(margin < 0).
pub fn estimate(
    strata: &[Stratum],
    known: f64,
    method: Method,
    control: &Control,
) -> Result<Estimate, MethodError> {
    if strata.is_empty() {
        let total = interval::total(known, &[]);
        return Ok(Estimate {
            total,
            strata: Vec::new(),
            method: "exact",
            notes: Vec::new(),
            warnings: Vec::new(),
        });
    }
    let meter = WorkCounter::new(control);
    let mut problems: Vec<Problem> = (strata.iter())
        .map(|stratum| Problem::new(stratum.limit_state, &meter, strata.len()))
        .collect();
    if matches!(method, Method::Brief { .. }) {
        for problem in &mut problems {
            problem.kept_points = MIN_KEPT_POINTS;
        }
    }
    let (samples, mut goal) = match method {
        Method::Automatic { target_cov } => (
            None,
            Goal {
                least_work: if problems.iter().all(|problem| problem.cost < CHEAP) {
                    0.02 * SECOND
                } else {
                    0.0
                },
                ..Goal::cov(target_cov)
            },
        ),
        Method::MonteCarlo {
            samples,
            target_cov,
        }
        | Method::LatinHypercube {
            samples,
            target_cov,
        }
        | Method::ImportanceSampling {
            samples,
            target_cov,
        } => (samples, Goal::cov(target_cov)),
        Method::SubsetSimulation { target_cov } | Method::Brief { target_cov } => {
            (None, Goal::cov(target_cov))
        }
        Method::Form | Method::Sorm => (None, QUICK_SAMPLE),
    };
    let searched = share_search_budget(strata, &mut problems);
    let samplers = problems.par_iter().enumerate().map(|(index, problem)| {
        let stream = Stream::new(control.seed).child(index as u64);
        let mut sampler = Sampler::new(
            problem,
            strata[index].probability,
            SamplingScheme::Crude,
            stream.child(0),
        );
        prepare(&mut sampler, method, searched[index], goal, stream.child(1))?;
        Ok(sampler)
    });
    let mut samplers = samplers.collect::<Result<Vec<_>, MethodError>>()?;
    let needs_design_point = matches!(
        method,
        Method::ImportanceSampling { .. } | Method::Form | Method::Sorm
    );
    if needs_design_point
        && samplers
            .iter()
            .all(|sampler| sampler.design_points().is_empty())
    {
        return Err(MethodError::NoDesignPoint { stratum: 0 });
    }
    let searching: f64 = (problems.iter())
        .map(|problem| problem.evaluations() as f64 * problem.cost)
        .sum();
    goal.most_work = goal.most_work.min(BUDGET - searching.min(SEARCH_BUDGET));
    if samplers.iter().all(|sampler| sampler.is_doubtful) {
        goal.most_work = goal.most_work.min(DOUBTFUL_WORK);
    }
    match samples {
        Some(samples) => sample_exactly(&mut samplers, samples, &meter)?,
        None => sample_to_goal(&mut samplers, known, goal, &meter)?,
    }
    let sampled = summarise(&samplers, known, samples.is_none().then_some(goal.cov));
    match method {
        Method::Form => approximate(&samplers, known, Order::First, sampled),
        Method::Sorm => approximate(&samplers, known, Order::Second, sampled),
        _ => Ok(sampled),
    }
}

/// Which strata the work allows to search, the likeliest first. Sets their allowances.
fn share_search_budget(strata: &[Stratum], problems: &mut [Problem]) -> Vec<bool> {
    let mut order: Vec<usize> = (0..strata.len()).collect();
    order.sort_by(|&a, &b| strata[b].probability.total_cmp(&strata[a].probability));
    let (mut searched, mut work) = (vec![false; strata.len()], 0.0);
    let planned = |problem: &Problem| {
        let passes = if problem.has_many_variables() {
            3.0
        } else {
            1.0
        };
        passes * EXPLORING_EFFORT * problem.population as f64
    };
    for index in order {
        if work < SEARCH_BUDGET {
            searched[index] = true;
            work += planned(&problems[index]) * problems[index].cost;
        }
    }
    for (problem, _) in problems.iter_mut().zip(&searched).filter(|each| *each.1) {
        // With few variables the steps are few, and nothing is gained by cutting them short.
        let least = if problem.has_many_variables() {
            0.0
        } else {
            6.0
        };
        problem.allowance = (SEARCH_BUDGET / work).max(least) * planned(problem) * problem.cost;
        // The sample that follows takes about as many evaluations again.
        problem.expect_more(2.0 * planned(problem));
    }
    searched
}

/// Chooses what the stratum's final sample is drawn from.
fn prepare(
    sampler: &mut Sampler,
    method: Method,
    search: bool,
    goal: Goal,
    stream: Stream,
) -> Result<(), MethodError> {
    let problem = sampler.problem;
    match method {
        Method::MonteCarlo { .. } => {}
        Method::LatinHypercube { .. } => sampler.source = SamplingScheme::Hypercube,
        _ if !search => {}
        Method::SubsetSimulation { .. } => sampler.aim(
            SamplingScheme::Subset,
            &Pilot::draw(problem, &mut stream.random())?,
        ),
        Method::ImportanceSampling { .. } => {
            aim_at_design_points(sampler, explore(problem, stream, goal.cov)?)?
        }
        Method::Form | Method::Sorm if problem.is_costly() => match glance(problem, stream)? {
            None => sampler.adapt(explore(problem, stream, goal.cov)?)?,
            Some(found) => aim_at_design_points(sampler, found)?,
        },
        Method::Automatic { .. } | Method::Brief { .. } => cover(sampler, stream, goal.cov)?,
        Method::Form | Method::Sorm => sampler.adapt(explore(problem, stream, goal.cov)?)?,
    }
    Ok(())
}

fn aim_at_design_points(sampler: &mut Sampler, found: Exploration) -> Result<(), MethodError> {
    let components = fit::at_design_points(found.aims());
    if components.is_empty() {
        return sampler.adapt(found);
    }
    sampler.aim(
        SamplingScheme::Importance(Mixture::defensive(components)),
        &found.pilot,
    );
    sampler.exploration = Some(found);
    Ok(())
}

fn summarise(samplers: &[Sampler], known: f64, target: Option<f64>) -> Estimate {
    let mut total = allocation::total(samplers, known);
    let strata: Vec<StratumEstimate> = samplers.par_iter().map(describe).collect();
    let mut warnings = Vec::new();
    if total.accuracy == Accuracy::Sampled {
        let cov = total.standard_error / total.rarer();
        if let Some(target) = target.filter(|&target| cov > target) {
            warnings.push(Warning::TargetNotReached { cov, target });
        }
        if total.failures < FEW_FAILURES && total.pf > 2.0 * known {
            warnings.push(Warning::FewFailures {
                failures: total.failures,
            });
        }
    }
    let unseen: f64 = samplers.iter().map(possibly_unseen).sum();
    if unseen > total.standard_error && total.accuracy == Accuracy::Sampled {
        warnings = vec![Warning::PartlySearched];
        interval::widen(&mut total, unseen);
    } else if samplers.iter().any(|sampler| is_unsteady(sampler, &total)) {
        warnings.push(Warning::UnsteadyError);
    }
    let aimed = samplers
        .iter()
        .find(|sampler| !matches!(sampler.source, SamplingScheme::Crude));
    let method = aimed.unwrap_or(&samplers[0]).source.name();
    Estimate {
        total,
        notes: notes(samplers, &strata),
        strata,
        method,
        warnings,
    }
}

/// What a doubtful stratum may have missed. Only the plain part of its sample sets a bound to that.
fn possibly_unseen(sampler: &Sampler) -> f64 {
    if !sampler.is_doubtful {
        return 0.0;
    }
    let plain_samples = CRUDE_SHARE * sampler.tally.samples as f64;
    sampler.probability * interval::unseen(plain_samples).interval[1]
}

/// Whether one point moves the total by much more than samples that behave well would.
fn is_unsteady(sampler: &Sampler, total: &RawEstimate) -> bool {
    let error = sampler.probability * sampler.estimate().standard_error;
    sampler.problem.has_many_variables()
        && matches!(sampler.source, SamplingScheme::Importance(_))
        && sampler.tally.is_dominated()
        && error > (0.5 * total.standard_error).max(0.05 * total.rarer())
}

fn describe(sampler: &Sampler) -> StratumEstimate {
    let probability = sampler.estimate();
    let failure_points = sampler.failures().into_iter().map(|failure| FailurePoint {
        point: failure.point.data.into(),
        weight: failure.weight,
        undefined: failure.margin.is_nan(),
    });
    StratumEstimate {
        probability,
        method: sampler.source.name(),
        regions: regions::of_sample(sampler, &probability),
        failure_points: failure_points.collect(),
    }
}

/// One sentence for each sampling scheme that some stratum used.
fn notes(samplers: &[Sampler], strata: &[StratumEstimate]) -> Vec<String> {
    let mut courses: Vec<(&str, usize)> = Vec::new();
    for course in samplers
        .iter()
        .zip(strata)
        .map(|(sampler, result)| course(sampler, result))
    {
        match courses.iter_mut().find(|(known, _)| *known == course) {
            Some((_, count)) => *count += 1,
            None => courses.push((course, 1)),
        }
    }
    let sentence = |(course, count): (&str, usize)| {
        if count == strata.len() {
            format!("{}{}.", course[..1].to_uppercase(), &course[1..])
        } else {
            format!("In {count} of {} cases {course}.", strata.len())
        }
    };
    courses.into_iter().map(sentence).collect()
}

fn course(sampler: &Sampler, result: &StratumEstimate) -> &'static str {
    let converged = result
        .regions
        .first()
        .is_some_and(|region| region.converged);
    match (
        &sampler.source,
        result.probability.accuracy,
        sampler.exploration.is_some(),
    ) {
        (SamplingScheme::Crude, Accuracy::AtMost, true) => {
            "neither sampling nor a search far into the tails found a failure, so only a bound is known"
        }
        (_, Accuracy::AtMost, _) => "no sample failed, so only a bound is known",
        (_, Accuracy::AtLeast, _) => "every sample failed, so only a bound is known",
        (SamplingScheme::Crude, _, true) => "failure was common enough for plain Monte Carlo",
        (SamplingScheme::Crude, ..) => {
            "independent samples were drawn, with no search for failure regions"
        }
        (SamplingScheme::Hypercube, ..) => {
            "Latin hypercubes were drawn; the error given is that of Monte Carlo, which is on the safe side"
        }
        (SamplingScheme::Subset, ..) => "independent runs of subset simulation were averaged",
        _ if sampler.side == Side::Survival => {
            "failure is the rule, so importance sampling estimated the probability of survival"
        }
        _ if converged => {
            "a search found the design points, and fresh samples around them gave the estimate"
        }
        _ => {
            "no design point describes the main failure region, so fresh samples were drawn around the failures found"
        }
    }
}
