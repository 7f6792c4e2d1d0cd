//! Each variable's total effect on the variance (Jansen 1999): half the mean square by which the
//! value changes when only that variable is drawn again.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use super::aims::Aimer;
use super::parts::Parts;
use super::proposal::Function;
use super::strata::is_too_wide;
use crate::engine::analysis::context::{Answer, Context};
use crate::engine::analysis::diagram::Diagram;
use crate::engine::analysis::model::Model;
use crate::engine::analysis::weighted::moments;
use crate::engine::graph::{Binary, Term};
use crate::engine::numeric::mix;
use crate::engine::random::COPY;

const MAX_SHARES: usize = 200;

/// A variable, or several that are correlated, with their share.
type Share = (Vec<u32>, f64);

/// The largest first, scaled to add up to 1, in about `work` nanoseconds. `None` if there are too many.
pub fn variance_shares(
    context: &mut Context,
    aimer: &mut Aimer,
    value: Term,
    work: f64,
) -> Answer<Option<Vec<Share>>> {
    let model = &mut *context.model;
    let sets = model
        .correlations
        .independent_sets(&model.standards_in(value));
    let mut effects = vec![0.0; sets.len()];
    if sets.len() > MAX_SHARES {
        return Ok(None);
    } else if sets.len() == 1 {
        effects[0] = 1.0;
    } else {
        let groups = by_summands(model, value, &sets);
        for (term, members) in groups {
            let own: Vec<&[u32]> = members.iter().map(|member| &*sets[*member]).collect();
            let found = match exact_effects(context.model, term, &own) {
                Some(found) => found,
                None => sampled_effects(context, aimer, term, &own, work / sets.len() as f64)?,
            };
            members
                .into_iter()
                .zip(found)
                .for_each(|(member, effect)| effects[member] = effect);
            context.stop_if_interrupted()?;
        }
    }
    let total: f64 = effects.iter().sum();
    let mut shares: Vec<_> = sets
        .into_iter()
        .zip(effects.iter().map(|effect| effect / total))
        .collect();
    shares.retain(|(_, share)| share.is_finite());
    shares.sort_by(|first, second| second.1.total_cmp(&first.1));
    Ok(Some(shares))
}

/// A variable changes only the summands that hold it. Gives their sums, each with its sets.
fn by_summands(model: &mut Model, value: Term, sets: &[Vec<u32>]) -> Vec<(Term, Vec<usize>)> {
    let summands = Parts::of(&mut model.graph, value, 1.0.into()).summands;
    let standards: Vec<Vec<u32>> = summands
        .iter()
        .map(|each| model.standards_in(*each))
        .collect();
    let mut groups: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
    for (index, set) in sets.iter().enumerate() {
        let holds = |summand: &usize| set.iter().any(|each| standards[*summand].contains(each));
        groups
            .entry((0..summands.len()).filter(holds).collect())
            .or_default()
            .push(index);
    }
    let sum = |(places, members): (Vec<usize>, Vec<usize>)| {
        let add = |sum, place: &usize| model.graph.binary(Binary::Add, sum, summands[*place]);
        let sum = match places.len() == summands.len() {
            true => value,
            false => places.iter().fold(Term::ZERO, add),
        };
        (sum, members)
    };
    groups.into_iter().map(sum).collect()
}

/// `None` unless the term rests on chances and choices that can be enumerated.
fn exact_effects(model: &mut Model, term: Term, sets: &[&[u32]]) -> Option<Vec<f64>> {
    if model.is_continuous(term) || is_too_wide(model, term) {
        return None;
    }
    let effect = |set: &&[u32]| {
        let graph = &mut model.graph;
        let copy = |&standard: &u32| {
            Some((
                graph.standard(standard).node()?,
                graph.standard(standard | COPY),
            ))
        };
        let copies: FxHashMap<_, _> = set.iter().filter_map(copy).collect();
        let redrawn = graph.substitute(&[term], &copies)[0];
        let change = graph.binary(Binary::Subtract, term, redrawn);
        let leaves = Diagram::of(graph, &model.variables, change).leaves();
        let square =
            |(leaf, probability): &(Term, f64)| Some((leaf.constant()?.powi(2), *probability));
        Some(moments(&leaves.iter().map(square).collect::<Option<Vec<_>>>()?).0)
    };
    sets.iter().map(effect).collect()
}

/// `work` is for each set.
fn sampled_effects(
    context: &mut Context,
    aimer: &mut Aimer,
    term: Term,
    sets: &[&[u32]],
    work: f64,
) -> Answer<Vec<f64>> {
    let function = Function::of(context.model, term, &aimer.linked);
    let columns = function.standards.len();
    let count = |cost: f64| (work / (cost + 6.0 * columns as f64 + 10.0)).clamp(600.0, 4e5);
    let proposal = aimer.proposal(
        context,
        &function,
        [term, Term::TRUE],
        count(function.cost()),
    )?;
    let samples = count(function.cost() + 3.0 * proposal.cost()) as usize;
    let cancel = context.monitor.interrupted();
    let batch = |normals: &[f64], count: usize| {
        let (points, fresh) = normals.split_at(columns * count);
        if cancel.load(Relaxed) {
            return vec![0.0; sets.len()];
        }
        let (values, ratios) = (
            function.values(points, count),
            proposal.ratios(points, count),
        );
        let effect = |set: &&[u32]| {
            let mut redrawn = points.to_vec();
            for column in set.iter().filter_map(|each| function.column(*each)) {
                let range = column * count..(column + 1) * count;
                redrawn[range.clone()].copy_from_slice(&fresh[range]);
            }
            let (others, other_ratios) = (
                function.values(&redrawn, count),
                proposal.ratios(&redrawn, count),
            );
            // Either point of a pair could have been the aimed one.
            let square = |each: usize| {
                2.0 * (values[each] - others[each]).powi(2) / (ratios[each] + other_ratios[each])
            };
            (0..count)
                .map(square)
                .filter(|square| !square.is_nan())
                .sum()
        };
        sets.iter().map(effect).collect::<Vec<f64>>()
    };
    let seed = mix(context.seed, u64::from(sets[0][0]) | 1 << 63);
    let batches = proposal.map_batches(seed, 2 * columns, samples, batch);
    let mean = |set: usize| batches.iter().map(|sums| sums[set]).sum::<f64>() / samples as f64;
    Ok((0..sets.len()).map(mean).collect())
}
