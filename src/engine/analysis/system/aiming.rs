//! Tells each draw of a plan where its part of the system fails.
//!
//! A union fails in the ways of its parts. Where several parts must fail together, the ways are
//! found by sampling the flat stand-ins of the elements, which costs next to nothing.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::batch::Batch;
use super::classes::Classes;
use super::plan::{Step, StepKind};
use super::proposal::{Aim, Proposal, merged};
use super::sample::{Mode, Sampling};
use crate::engine::methods::{Control, centres_of_mass};
use crate::engine::numeric::{Stream, beta_of, normal::pf_of, normal_density};

/// See [`Proposal::new`].
const MIN_SPREAD: f64 = 0.05;
/// Parts that must fail together and rest on more variables than this, without each resting on
/// most of them, can do so in more ways than a fit can find.
const MAX_SCATTERED_VARIABLES: usize = 12;

pub struct Aiming<'a> {
    pub classes: &'a Classes,
    pub control: &'a Control<'a>,
}

/// The ways in which a step reaches the lowest count that matters.
#[derive(Default)]
pub struct Aims {
    all: Vec<Aim>,
    /// Some draw within the step may have been aimed at only a part of the ways.
    pub is_partial: bool,
}

impl Aims {
    fn scaled(mut self, factor: f64) -> Aims {
        self.all.iter_mut().for_each(|aim| aim.weight *= factor);
        self
    }

    fn join(each: impl IntoIterator<Item = Aims>) -> Aims {
        let mut joined = Aims::default();
        for aims in each {
            joined.all.extend(aims.all);
            joined.is_partial |= aims.is_partial;
        }
        Aims {
            all: merged(joined.all),
            ..joined
        }
    }
}

impl Aiming<'_> {
    /// `is_drawn` says that the step lies within a draw, which needs its aims.
    pub fn aim(&self, step: &mut Step, is_drawn: bool) -> Aims {
        let lowest = step.window.floor.max(1);
        match &mut step.kind {
            StepKind::Exact(probability, _) => {
                let aim = Aim {
                    coefficients: Vec::new(),
                    beta: -10.0,
                    weight: *probability,
                };
                Aims {
                    all: Vec::from_iter(
                        (step.capacity >= lowest && aim.weight > 0.0).then_some(aim),
                    ),
                    is_partial: false,
                }
            }
            StepKind::Test(element) => Aims {
                all: self.classes.aims(*element),
                is_partial: false,
            },
            StepKind::Gate(inner) => self.aim(inner, is_drawn),
            StepKind::Cases(_, cases) => {
                let each = cases
                    .par_iter_mut()
                    .map(|(case, inner)| self.aim(inner, is_drawn).scaled(case.probability));
                Aims::join(each.collect::<Vec<_>>())
            }
            StepKind::Sum(steps) => {
                let mut each: Vec<Aims> = steps
                    .par_iter_mut()
                    .map(|inner| self.aim(inner, is_drawn))
                    .collect();
                let exact = |inner: &Step| match inner.kind {
                    StepKind::Exact(probability, _) => Some(probability),
                    _ => None,
                };
                let sampled: Vec<usize> = (0..steps.len())
                    .filter(|index| exact(&steps[*index]).is_none())
                    .collect();
                if let ([only], true) = (&sampled[..], lowest == step.capacity) {
                    return each
                        .swap_remove(*only)
                        .scaled(steps.iter().filter_map(exact).product());
                }
                let any = Aims::join(each);
                if lowest == 1 || !is_drawn {
                    any
                } else {
                    self.together(step, lowest, &any)
                }
            }
            StepKind::Draw(draw) => {
                let mut aims = self.aim(&mut draw.body, true);
                // Within a count, any number of its parts may be the ones that fail.
                let highest = step.window.cap.min(step.capacity);
                let counts = std::iter::successors(Some(lowest), |count| {
                    (*count < highest).then(|| (2 * count).min(highest))
                });
                let higher: Vec<Aims> = counts
                    .skip(1)
                    .map(|count| self.together(&draw.body, count, &aims))
                    .collect();
                aims.is_partial |= higher.iter().any(|aims| aims.is_partial);
                let groups = std::iter::once(aims.all.clone())
                    .chain(higher.into_iter().map(|aims| aims.all));
                draw.proposal = Proposal::new(groups.collect(), &draw.variables, MIN_SPREAD);
                let probability = |aim: &&Aim| (aim.weight * pf_of(aim.beta)).to_bits();
                if let Some(main) = aims.all.iter().max_by_key(probability) {
                    // Inner draws need to be precise only as far as they are what makes failure rare.
                    let inner_beta = main.spread_given(|_| true) * main.beta.max(0.0);
                    let needed = (0.5 * inner_beta * inner_beta).ceil().max(1.0) as usize;
                    draw.body.change_outermost_draws(&mut |inner| {
                        inner.replicates = inner.replicates.min(needed)
                    });
                }
                let outer = aims.all.into_iter().map(|aim| aim.without(&draw.variables));
                Aims {
                    all: merged(outer.collect()),
                    ..aims
                }
            }
        }
    }

    /// The variables that a step uses but does not draw, and the mean number that a test uses of them.
    fn outer_variables(&self, step: &Step) -> (Vec<u32>, f64) {
        let (mut drawn, mut tests) = (FxHashSet::<u32>::default(), Vec::new());
        step.walk(&mut |step| match &step.kind {
            StepKind::Draw(draw) => drawn.extend(&draw.variables),
            StepKind::Test(element) => tests.extend(
                self.classes
                    .tested(*element)
                    .map(|(tested, _)| &tested.columns),
            ),
            _ => {}
        });
        let mut used: Vec<u32> = tests
            .iter()
            .copied()
            .flatten()
            .copied()
            .filter(|each| !drawn.contains(each))
            .collect();
        let mean = used.len() as f64 / tests.len().max(1) as f64;
        used.sort_unstable();
        used.dedup();
        (used, mean)
    }

    /// The ways to reach `count`. `single` are ways to reach a lower one, to start from.
    fn together(&self, step: &Step, count: usize, single: &Aims) -> Aims {
        let (variables, mean_used) = self.outer_variables(step);
        let start = |aim: &Aim| {
            let mut mean = vec![0.0; variables.len()];
            for (variable, part) in &aim.coefficients {
                if let Ok(place) = variables.binary_search(variable) {
                    mean[place] = part * aim.beta.clamp(0.0, 10.0);
                }
            }
            (aim.weight * pf_of(aim.beta), mean)
        };
        let probabilities = |points: &[f64], samples: usize, stream: Stream| {
            let sampling = Sampling {
                classes: self.classes,
                mode: Mode::Flat,
                stream,
                cancel: self.control.cancel,
            };
            sampling
                .run(step, &Batch::new(samples, &variables, points, None))
                .counts
                .at_least(count, samples)
        };
        let stream = Stream::new(self.control.seed).child(count as u64);
        let centres = centres_of_mass(
            variables.len(),
            single.all.iter().map(start),
            stream,
            &probabilities,
        );
        let aim = |(probability, mean): (f64, Vec<f64>)| {
            // The flat region with this probability whose centre of mass lies at `mean`.
            let beta = beta_of(probability.clamp(1e-300, 0.999));
            let length = mean.iter().map(|part| part * part).sum::<f64>().sqrt();
            let reach = (normal_density(beta) / pf_of(beta)).max(length);
            Aim {
                coefficients: variables
                    .iter()
                    .zip(mean)
                    .map(|(variable, part)| (*variable, part / reach))
                    .collect(),
                beta,
                weight: 1.0,
            }
        };
        let is_scattered = variables.len() > MAX_SCATTERED_VARIABLES
            && 2.0 * mean_used < variables.len() as f64
            && count < step.capacity;
        Aims {
            all: centres.into_iter().map(aim).collect(),
            is_partial: single.is_partial || is_scattered,
        }
    }
}
