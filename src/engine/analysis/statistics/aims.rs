//! Decides where to sample a value: each of its parts is searched, and alike parts only once.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::parts::{Parts, indicator};
use super::proposal::{Aim, Function, Proposal};
use super::search::{EVALUATIONS, Landscape, search};
use crate::engine::analysis::context::{Answer, Context};
use crate::engine::analysis::diagram::{Diagram, Path};
use crate::engine::analysis::model::{Coordinates, Model};
use crate::engine::graph::{Operation, Term};
use crate::engine::methods::SECOND;
use crate::engine::numeric::Stream;

/// Beyond this work, searches are made with less effort.
const SEARCH_WORK: f64 = 4.0 * SECOND;
const LEAST_EFFORT: f64 = 0.25;
/// Beyond this work in all, parts are left unsearched.
const MAX_SEARCH_WORK: f64 = 60.0 * SECOND;
const MAX_SEARCHED_VARIABLES: usize = 400;
/// The chances and choices of a part that are enumerated, and the combinations of them.
const MAX_DISCRETE: usize = 24;
const MAX_PATHS: usize = 1024;
/// The share of the masses that may be left without an aim.
const NEGLIGIBLE: f64 = 1e-4;
/// A plain sample that comes near a region this often needs no aim there.
const OFTEN: f64 = 2000.0;
const COMMON: f64 = 0.1;

/// The search of a term. Its columns are places among the term's variables, in their order of use.
struct Searched {
    places: Vec<usize>,
    landscape: Landscape,
}

pub struct Aimer {
    /// The sets of correlated variables.
    pub linked: Vec<Vec<u32>>,
    /// Points at which rare conditions hold.
    pub hints: Vec<Coordinates>,
    /// Whether some region may have been missed.
    pub is_incomplete: bool,
    /// By the shape of the term.
    searched: FxHashMap<u64, Searched>,
    work: f64,
}

impl Aimer {
    pub fn new(model: &Model, value: Term) -> Aimer {
        let mut linked = model
            .correlations
            .independent_sets(&model.standards_in(value));
        linked.retain(|set| set.len() > 1);
        Aimer {
            linked,
            hints: Vec::new(),
            is_incomplete: false,
            searched: FxHashMap::default(),
            work: 0.0,
        }
    }

    /// For `value` where `within` happens. It has no aims if `plain_samples` see all that matters.
    pub fn proposal(
        &mut self,
        context: &mut Context,
        function: &Function,
        [value, within]: [Term; 2],
        plain_samples: f64,
    ) -> Answer<Proposal> {
        let graph = &mut context.model.graph;
        let factor = indicator(graph, within);
        let (parts, of_event) = (
            Parts::of(graph, value, factor),
            Parts::of(graph, factor, 1.0.into()),
        );
        let (mut aims, mut left_over) = (Vec::new(), Vec::new());
        for parts in [parts, of_event] {
            // The masses of one group can be compared with each other, but not with those of another.
            for group in [parts.summands]
                .iter()
                .chain(&parts.inner)
                .chain(&parts.alternatives)
            {
                aims.extend(with_shares(self.aims_of(context, group, &mut left_over)?));
            }
        }
        if aims
            .iter()
            .all(|(aim, _)| aim.frequency() * plain_samples > OFTEN)
        {
            aims.clear();
        }
        let proposal = Proposal::new(context.model, function, &aims);
        // What one search had to leave may be covered by the searches of smaller parts.
        for (aim, frequency) in left_over {
            let mut point = vec![0.0; function.standards.len()];
            let case = |&(standard, case): &(u32, usize)| {
                (
                    standard,
                    context.model.variables.get(standard).cases[case].standard,
                )
            };
            for (standard, at) in aim.cases.iter().map(case).chain(aim.shifts.iter().copied()) {
                function
                    .column(standard)
                    .inspect(|column| point[*column] = at);
            }
            let visits = frequency * proposal.ratios(&point, 1)[0] * aims.len().max(1) as f64;
            self.is_incomplete |= visits < 1e-3;
        }
        Ok(proposal)
    }

    /// Equal for terms that differ only in which variables they draw. The variables come with it.
    fn shape(&self, model: &Model, term: Term) -> (u64, Vec<u32>) {
        let (mut hasher, mut standards) = (DefaultHasher::new(), Vec::new());
        let mut places = FxHashMap::default();
        for id in model.graph.reachable(&[term]) {
            let node = model.graph.node(id);
            match &node.operation {
                Operation::Standard(standard) => standards.push(*standard),
                Operation::Mark(_) => {}
                operation => operation.hash(&mut hasher),
            }
            for input in &node.inputs {
                places.get(input).ok_or(input).hash(&mut hasher);
            }
            node.inputs.len().hash(&mut hasher);
            places.insert(Term::Node(id), places.len());
        }
        for set in &self.linked {
            if set.iter().any(|each| standards.contains(each)) {
                standards.extend(set);
                standards.hash(&mut hasher);
            }
        }
        (hasher.finish(), standards)
    }

    fn search_all(&mut self, context: &Context, leaves: impl Iterator<Item = Term>) -> Answer<()> {
        let mut jobs = Vec::new();
        for leaf in leaves.filter(|leaf| leaf.node().is_some()) {
            let (shape, standards) = self.shape(context.model, leaf);
            if self.searched.contains_key(&shape) {
                continue;
            }
            let function = Function::of(context.model, leaf, &self.linked);
            let is_searched = (1..=MAX_SEARCHED_VARIABLES).contains(&function.standards.len())
                && self.work < MAX_SEARCH_WORK;
            let mut places = Vec::new();
            if is_searched {
                let place = |standard| standards.iter().position(|each| each == standard);
                places.extend(function.standards.iter().filter_map(place));
                self.work += LEAST_EFFORT * EVALUATIONS * function.cost();
                jobs.push((shape, function, self.searched.len() as u64));
            }
            self.is_incomplete |= !is_searched;
            let landscape = Landscape::default();
            self.searched.insert(shape, Searched { places, landscape });
        }
        let cost: f64 = jobs.iter().map(|job| job.1.cost()).sum();
        let effort = (SEARCH_WORK / (EVALUATIONS * cost)).clamp(LEAST_EFFORT, 1.0);
        let (hints, cancel) = (&self.hints, context.monitor.interrupted());
        let stream = Stream::new(context.seed).child(u64::MAX);
        let run = |(shape, function, index): &(u64, Function, u64)| {
            let mut random = stream.child(*index).random();
            let is_known =
                |hint: &&Coordinates| hint.keys().any(|each| function.column(*each).is_some());
            let point = |hint: &Coordinates| {
                let coordinate = |each| hint.get(each).copied().unwrap_or_else(|| random.normal());
                function.standards.iter().map(coordinate).collect()
            };
            let hints = hints.iter().filter(is_known).map(point).collect();
            (!cancel.load(Relaxed)).then(|| (*shape, search(function, hints, effort, random)))
        };
        for (shape, landscape) in jobs.par_iter().filter_map(run).collect::<Vec<_>>() {
            self.searched
                .entry(shape)
                .and_modify(|entry| entry.landscape = landscape);
        }
        context.stop_if_interrupted()
    }

    /// The regions of the parts, the usual ones too.
    fn aims_of(
        &mut self,
        context: &mut Context,
        parts: &[Term],
        left_over: &mut Vec<(Aim, f64)>,
    ) -> Answer<Vec<Aim>> {
        let split: Vec<Vec<(Term, Path)>> = parts
            .iter()
            .map(|part| paths(context.model, *part))
            .collect();
        self.search_all(context, split.iter().flatten().map(|(leaf, _)| *leaf))?;
        let mut aims = Vec::new();
        for paths in split {
            let mut usual = None;
            for (leaf, (cases, probability)) in paths {
                let (shape, standards) = self.shape(context.model, leaf);
                let certain = Searched {
                    places: Vec::new(),
                    landscape: Landscape {
                        typical: leaf
                            .constant()
                            .filter(|value| value.is_finite())
                            .unwrap_or(0.0),
                        ..Landscape::default()
                    },
                };
                let Searched { places, landscape } = self.searched.get(&shape).unwrap_or(&certain);
                let aim = |centre: &[f64], masses: [f64; 2]| {
                    let shifts = places.iter().zip(centre).filter(|(_, mean)| **mean != 0.0);
                    Aim {
                        shifts: shifts
                            .map(|(place, mean)| (standards[*place], *mean))
                            .collect(),
                        narrowings: Vec::new(),
                        cases: cases.clone(),
                        probability,
                        masses: masses.map(|mass| probability * mass),
                    }
                };
                let offset = (landscape.typical - *usual.get_or_insert(landscape.typical)).abs();
                let [size, square] = landscape.usual;
                aims.push(aim(&[], [size + offset, square + offset * offset]));
                for region in &landscape.regions {
                    // Half of the samples fit the region closely, and half cover its tails.
                    let wide = aim(&region.centre, region.masses);
                    let narrow = places
                        .iter()
                        .zip(&region.deviations)
                        .filter(|(_, deviation)| **deviation < 1.0);
                    let narrowings: Vec<_> = narrow
                        .map(|(place, deviation)| (standards[*place], *deviation))
                        .collect();
                    if narrowings.is_empty() {
                        aims.push(wide);
                    } else {
                        let wide = Aim {
                            masses: wide.masses.map(|mass| mass / 2.0),
                            ..wide
                        };
                        aims.extend([
                            Aim {
                                narrowings,
                                ..wide.clone()
                            },
                            wide,
                        ]);
                    }
                }
                let points: Vec<Aim> = landscape
                    .left_over
                    .iter()
                    .map(|point| aim(point, [0.0; 2]))
                    .collect();
                // They are rough, so the likeliest says best how rare their regions are.
                let frequency = points.iter().map(Aim::frequency).fold(0.0, f64::max);
                left_over.extend(points.into_iter().map(|point| (point, frequency)));
            }
        }
        Ok(aims)
    }
}

/// What a part is for each combination of its chances and choices, the likeliest first.
fn paths(model: &mut Model, part: Term) -> Vec<(Term, Path)> {
    let whole = vec![(part, (Vec::new(), 1.0))];
    let is_discrete =
        |standard: &&u32| (1..=MAX_PATHS).contains(&model.variables.get(**standard).cases.len());
    let discrete = model.standards_in(part).iter().filter(is_discrete).count();
    if !(1..=MAX_DISCRETE).contains(&discrete) {
        return whole;
    }
    let diagram = Diagram::of(&mut model.graph, &model.variables, part);
    let mut found = diagram.paths(MAX_PATHS).unwrap_or(whole);
    found.sort_by(|(_, first), (_, second)| second.1.total_cmp(&first.1));
    found
}

/// The rare aims that matter, each with its share of the samples.
fn with_shares(mut aims: Vec<Aim>) -> Vec<(Aim, f64)> {
    aims.retain(|aim| aim.masses.iter().all(|mass| mass.is_finite()));
    let totals = [0, 1].map(|power| {
        let total: f64 = aims.iter().map(|aim| aim.masses[power]).sum();
        total.max(f64::MIN_POSITIVE)
    });
    let weigh = |aim: Aim| {
        let share = 0.7 * aim.masses[0] / totals[0] + 0.3 * aim.masses[1] / totals[1];
        (aim, share)
    };
    let rare = aims.into_iter().filter(|aim| aim.frequency() < COMMON);
    let mut shared: Vec<(Aim, f64)> = rare.map(weigh).collect();
    shared.sort_by(|first, second| first.1.total_cmp(&second.1));
    let mut dropped = 0.0;
    shared.retain(|(_, share)| {
        dropped += share;
        dropped > NEGLIGIBLE
    });
    // The small shares are the least certain.
    shared
        .iter_mut()
        .for_each(|(_, share)| *share = libm::pow(*share, 0.7));
    shared
}
