//! Sorts variables into classes that act alike on the margin, so that they can share one fit.

use super::MethodError;
use super::problem::{NormalPoint, Problem};
use rustc_hash::FxHashMap;

/// Each variable by itself is moved to these values.
pub const PROBES: [f64; 4] = [-6.0, -2.5, 2.5, 6.0];
const MAX_CLASSES: usize = 24;
/// Effects within about this factor are alike, unless that makes too many classes.
const FINEST_FACTOR: f64 = 1.4;
/// A smaller change than this share of the margin is rounding.
const ROUNDING: f64 = 1e-12;

pub struct Classes {
    pub of_variable: Vec<usize>,
    pub sizes: Vec<usize>,
}

impl Classes {
    pub fn probe(problem: &Problem) -> Result<Self, MethodError> {
        let origin = NormalPoint::zeros(problem.dimension);
        let centre = problem.margins(std::slice::from_ref(&origin))?[0];
        let margins = problem.margins_along_axes(PROBES.len() * problem.dimension, |index| {
            (&origin, index / PROBES.len(), PROBES[index % PROBES.len()])
        })?;
        let mut width = libm::log(FINEST_FACTOR);
        loop {
            let grade = |margin: f64| {
                let effect = margin - centre;
                if effect.abs() > ROUNDING * centre.abs() {
                    let size = libm::log(effect.abs()).min(750.0);
                    (effect.signum() as i8, (size / width).round() as i32)
                } else {
                    (0, i32::from(effect.is_nan()))
                }
            };
            let mut known = FxHashMap::default();
            let class = |margins: &[f64; PROBES.len()]| {
                let next = known.len();
                *known.entry(margins.map(grade)).or_insert(next)
            };
            let of_variable: Vec<usize> = margins.as_chunks().0.iter().map(class).collect();
            // At this width only the signs of the effects are left.
            if known.len() <= MAX_CLASSES || width > 1500.0 {
                let mut sizes = vec![0; known.len()];
                of_variable.iter().for_each(|&class| sizes[class] += 1);
                return Ok(Self { of_variable, sizes });
            }
            width *= 1.3;
        }
    }
}
