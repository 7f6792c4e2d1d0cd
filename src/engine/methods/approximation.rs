//! FORM and SORM, each checked against a quick sample.

use super::problem::{NormalPoint, Problem, SECOND};
use super::sampler::Sampler;
use super::search::LocalDesignPoint;
use super::{Accuracy, Estimate, MethodError, RawEstimate, Warning, interval, regions};
use crate::engine::numeric::normal::{density, pf_of};
use nalgebra::DMatrix;

/// Curvature is measured over this distance, which ripple in the margin hardly disturbs.
const CURVATURE_STEP: f64 = 0.25;
const CURVATURE_WORK: f64 = 30.0 * SECOND;
/// A stratum without a design point may take its sampled value if it has at most this share.
const MINOR_SHARE: f64 = 0.05;
/// A sample disagrees if it is off by this factor and by more than chance.
const DISAGREEMENT: f64 = 1.25;

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    First,
    Second,
}

/// Replaces the probabilities of the quick sample `sampled` by their approximations.
pub fn approximate(
    samplers: &[Sampler],
    known: f64,
    order: Order,
    sampled: Estimate,
) -> Result<Estimate, MethodError> {
    let Estimate {
        total: check,
        mut strata,
        ..
    } = sampled;
    let method = if order == Order::First {
        "FORM"
    } else {
        "SORM"
    };
    let (mut warnings, mut parts, mut without) = (Vec::new(), Vec::new(), Vec::new());
    for (stratum, (sampler, result)) in samplers.iter().zip(&mut strata).enumerate() {
        let sample = result.probability;
        if let Some(nearest) = nearest_design_point(sampler) {
            let far = match order {
                Order::First => Some(pf_of(nearest.beta.abs())),
                Order::Second => second_order(sampler.problem, nearest)?,
            };
            let far = far.ok_or(MethodError::UnusableCurvature { stratum })?;
            let (pf, survival) = if nearest.beta < 0.0 {
                (1.0 - far, far)
            } else {
                (far, 1.0 - far)
            };
            result.probability = RawEstimate {
                evaluations: sampler.problem.evaluations(),
                failures: sample.failures,
                undefined: sample.undefined,
                undefined_pf: pf * (sample.undefined_pf / sample.pf.max(f64::MIN_POSITIVE)),
                ..interval::point(pf, survival, Accuracy::Approximate)
            };
            result.method = method;
            result.regions = regions::of_design_points(sampler.design_points());
            let betas: Vec<f64> = (result.regions.iter())
                .filter(|region| region.share > 0.02 * result.regions[0].share)
                .map(|region| region.beta)
                .collect();
            if betas.len() > 1 {
                warnings.push(Warning::SeveralDesignPoints { stratum, betas });
            }
        } else if sampler.probability * sample.rarer() > MINOR_SHARE * check.rarer() {
            return Err(MethodError::NoDesignPoint { stratum });
        } else {
            without.push(stratum);
        }
        parts.push((sampler.probability, result.probability));
    }
    if without.len() == samplers.len() {
        return Err(MethodError::NoDesignPoint { stratum: 0 });
    }
    let total = interval::total(known, &parts);
    if disagrees(&total, &check) {
        let sampled_cov = check.cov().unwrap_or(0.0);
        warnings.push(Warning::DisagreesWithSample {
            sampled_pf: check.pf,
            sampled_cov,
        });
    }
    let surface = if order == Order::First {
        "plane"
    } else {
        "paraboloid"
    };
    let mut notes = vec![format!(
        "The limit state was replaced by a {surface} at its nearest design point. \
         A quick sample gave pf = {:.2e}.",
        check.pf
    )];
    if !without.is_empty() {
        notes.push(format!(
            "No design point was found in {} of {} cases. They add little, and were sampled.",
            without.len(),
            samplers.len()
        ));
    }
    Ok(Estimate {
        total,
        strata,
        method,
        notes,
        warnings,
    })
}

fn disagrees(approximation: &RawEstimate, sample: &RawEstimate) -> bool {
    let (claimed, sampled, [low, high]) = if sample.pf <= sample.survival {
        (approximation.pf, sample.pf, sample.interval)
    } else {
        (
            approximation.survival,
            sample.survival,
            sample.survival_interval,
        )
    };
    claimed > high.max(sampled * DISAGREEMENT) || claimed < low.min(sampled / DISAGREEMENT)
}

/// The nearest design point, unless the sample has crossed the surface nearer still.
fn nearest_design_point<'a>(sampler: &'a Sampler) -> Option<&'a LocalDesignPoint> {
    let far_side = sampler.exploration.as_ref()?.far_side;
    let nearest = sampler.design_points().first()?;
    let refuted = sampler.tally.particles().iter().any(|hit| {
        far_side.hit(hit.margin)
            && !hit.margin.is_nan()
            && hit.point.norm() < nearest.beta.abs() - 0.1
    });
    (!refuted).then_some(nearest)
}

/// The probability beyond the design point by Hohenbichler and Rackwitz (1988), if it applies.
fn second_order(problem: &Problem, design: &LocalDesignPoint) -> Result<Option<f64>, MethodError> {
    let distance = design.beta.abs();
    let first_order = pf_of(distance);
    let size = problem.dimension - 1;
    if size == 0 {
        return Ok(Some(first_order));
    }
    if 2.0 * (size * size) as f64 * problem.cost > CURVATURE_WORK {
        return Ok(None);
    }
    let hazard = density(distance) / first_order;
    let bending = curvatures(problem, design)? * (hazard * design.beta.signum());
    if design.on_edge || bending.iter().any(|value| !value.is_finite()) {
        return Ok(None);
    }
    let factors = (bending + DMatrix::identity(size, size)).symmetric_eigenvalues();
    let probability = factors
        .iter()
        .fold(first_order, |product, factor| product / factor.sqrt());
    Ok((factors.min() > 0.01 && probability < 1.0).then_some(probability))
}

/// The second derivatives of the margin within the tangent plane, over its slope.
fn curvatures(problem: &Problem, design: &LocalDesignPoint) -> Result<DMatrix<f64>, MethodError> {
    let size = problem.dimension - 1;
    // The reflection that swaps the normal with the last axis turns the others into tangents.
    let mut mirror = design.gradient.normalize();
    mirror[size] += mirror[size].signum();
    mirror.normalize_mut();
    let tangent = |index: usize| -> NormalPoint {
        let mut tangent = &mirror * (-2.0 * mirror[index]);
        tangent[index] += 1.0;
        tangent * CURVATURE_STEP
    };
    let scale = 4.0 * CURVATURE_STEP * CURVATURE_STEP * design.gradient.norm();
    let mut matrix = DMatrix::zeros(size, size);
    for row in 0..size {
        let corners = |column| {
            let (sum, difference) = (
                tangent(row) + tangent(column),
                tangent(row) - tangent(column),
            );
            [sum.clone(), -sum, difference.clone(), -difference].map(|step| step + &design.point)
        };
        let margins = problem.margins(&(0..=row).flat_map(corners).collect::<Vec<_>>())?;
        for (column, corner) in margins.chunks(4).enumerate() {
            matrix[(row, column)] = (corner[0] + corner[1] - corner[2] - corner[3]) / scale;
            matrix[(column, row)] = matrix[(row, column)];
        }
    }
    Ok(matrix)
}
