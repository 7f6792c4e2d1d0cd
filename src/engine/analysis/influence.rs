//! What drives failure: the sensitivity factors and the design point.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::cases::{Case, Cases};
use super::model::{Coordinates, Model};
use crate::engine::graph::Term;
use crate::engine::methods::Region;

/// Regions that point in opposite directions cancel. Below this length, their sum says little.
const MIN_AGREEMENT: f64 = 0.6;
/// A region is worth a remark if it holds this share of the failures.
const NOTABLE_SHARE: f64 = 0.1;

#[derive(Clone)]
pub struct DesignPoint {
    pub standards: Coordinates,
    pub alphas: BTreeMap<u32, f64>,
    /// All variables in groups, if a system has several that are alike; else empty.
    pub alike: Vec<AlikeVariables>,
}

/// Variables that one `~` draws, such as the strength of each member.
#[derive(Clone)]
pub struct AlikeVariables {
    /// Such as `beams[*].strength`.
    pub name: String,
    pub count: usize,
    /// For a change in all of them at once.
    pub alpha: f64,
    /// The one that stands for them at the design point.
    pub example: u32,
}

/// A continuous variable at the design point.
#[derive(Clone)]
pub struct Sensitivity {
    /// The number of the variable.
    pub variable: u32,
    pub name: String,
    /// The variable's value.
    pub term: Term,
    pub alpha: f64,
    pub design_value: f64,
    pub median: f64,
}

struct Way<'a> {
    share: f64,
    case: &'a Case,
    standards: &'a [u32],
    region: &'a Region,
}

/// The most likely failure point, with sensitivities averaged over all ways to fail.
pub fn design_point(
    model: &Model,
    failure: Term,
    cases: &Cases,
    notes: &mut Vec<String>,
) -> Option<DesignPoint> {
    if let Some(system) = &cases.system {
        return system.design_point(model, notes);
    }
    let mut ways = Vec::new();
    for (case, sampled) in cases
        .all
        .iter()
        .filter_map(|case| Some((case, case.sampled.as_ref()?)))
    {
        let way = |region| Way {
            share: case.pf(),
            case,
            standards: &sampled.standards,
            region,
        };
        ways.extend(sampled.estimate.regions.iter().map(way));
    }
    ways.iter_mut()
        .for_each(|way| way.share *= way.region.share);
    let total: f64 = ways.iter().map(|way| way.share).sum();
    ways.iter_mut().for_each(|way| way.share /= total);
    let main = ways
        .iter()
        .rev()
        .max_by(|a, b| a.share.total_cmp(&b.share))
        .filter(|_| total > 0.0)?;

    let mut alphas = combined_alphas(&ways);
    let is_averaged = length(&alphas) >= MIN_AGREEMENT;
    if !is_averaged {
        alphas = main
            .standards
            .iter()
            .copied()
            .zip(main.region.alpha.iter().copied())
            .collect();
    }
    let scale = length(&alphas).max(f64::MIN_POSITIVE);
    alphas.values_mut().for_each(|alpha| *alpha /= scale);
    for standard in model.standards_in(failure) {
        alphas.entry(standard).or_insert(0.0);
    }
    if main.share < 1.0 - NOTABLE_SHARE {
        let what = if is_averaged {
            "Design values are those"
        } else {
            "Alphas and design values are those"
        };
        notes.push(format!(
            "{what} of the likeliest way to fail, which has {:.0} % of the failures.",
            100.0 * main.share
        ));
    }
    if !main.region.converged {
        notes.push(
            "The design point is taken from the samples, so it and the alphas are rough.".into(),
        );
    }

    let diagram = &cases.diagrams[main.case.event];
    let leads_there = diagram.expectations(|leaf| f64::from(leaf == main.case.leaf));
    let mut standards: Coordinates = diagram.path(&leads_there, None).into_iter().collect();
    standards.extend(
        main.standards
            .iter()
            .copied()
            .zip(main.region.design_point.iter().copied()),
    );
    Some(DesignPoint {
        standards,
        alphas,
        alike: Vec::new(),
    })
}

/// The continuous variables, the most influential first.
pub fn sensitivities(model: &Model, failure: Term, point: &DesignPoint) -> Vec<Sensitivity> {
    let used: FxHashSet<Term> = model
        .graph
        .reachable(&[failure])
        .into_iter()
        .map(Term::Node)
        .collect();
    let mut entries = Vec::new();
    for (&standard, &alpha) in &point.alphas {
        let variable = model.variables.get(standard);
        let form = variable.forms.iter().find(|form| used.contains(&form.term));
        if let Some(form) = form
            .or(variable.forms.first())
            .filter(|form| form.is_continuous())
        {
            entries.push((standard, form, alpha));
        }
    }
    let terms: Vec<Term> = entries.iter().map(|(_, form, _)| form.term).collect();
    let (design_values, medians) = (
        model.values_at(&terms, &point.standards),
        model.values_at(&terms, &Coordinates::new()),
    );
    let mut influences: Vec<Sensitivity> = (entries.iter().enumerate())
        .map(|(index, (variable, form, alpha))| Sensitivity {
            variable: *variable,
            name: model.variables.get(*variable).name.clone(),
            term: form.term,
            alpha: *alpha,
            design_value: design_values[index],
            median: medians[index],
        })
        .collect();
    influences.sort_by(|first, second| second.alpha.abs().total_cmp(&first.alpha.abs()));
    influences
}

fn combined_alphas(ways: &[Way]) -> BTreeMap<u32, f64> {
    let mut alphas = BTreeMap::new();
    for way in ways {
        for (standard, alpha) in way.standards.iter().zip(&way.region.alpha) {
            *alphas.entry(*standard).or_default() += way.share * alpha;
        }
    }
    alphas
}

fn length(alphas: &BTreeMap<u32, f64>) -> f64 {
    alphas
        .values()
        .map(|alpha| alpha * alpha)
        .sum::<f64>()
        .sqrt()
}
