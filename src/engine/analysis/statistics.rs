//! The spread of an uncertain number, and where it comes from.

use rustc_hash::FxHashMap;

use super::cases::estimate_cases;
use super::context::{AnalysisError, AnalysisWarning, Answer, Context};
use super::failures::Failures;
use super::model::Leaf;
use super::outcomes::{OUTCOME_METHOD, at_leaf};
use super::rare::{conditions_of, without_rare_arms};
use super::weighted::{Effort, Weighted, moments, weighted_values};
use crate::engine::findings::Probability;
use crate::engine::graph::{Binary, ColumnFunction, Term};
use crate::engine::methods::Method;
use crate::engine::random::COPY;

pub const FRACTILES: [f64; 3] = [0.05, 0.5, 0.95];
const SUMMARY: Effort = Effort {
    work: 2e8,
    fewest_samples: 2000.0,
    most_samples: 1e6,
};
/// For all the shares of the variance together.
const SHARES: Effort = Effort {
    work: 1e9,
    fewest_samples: 600.0,
    most_samples: 2e6,
};
/// The share of the variance that one sample may have.
const HEAVY_TAIL: f64 = 0.1;
/// A factor on the variance that sampling error does not explain.
const MISSED: f64 = 4.0;
const KEPT_SAMPLES: usize = 10_000;
const MAX_SHARES: usize = 200;
const OUTCOME_SAMPLES: f64 = 10_000.0;

/// Its first argument. An event that is passed through it depends on the other arguments too.
static TOGETHER_WITH: ColumnFunction = ColumnFunction {
    name: "together_with",
    cost: 0.3,
    evaluate: |inputs, outputs| outputs.copy_from_slice(inputs[0]),
};

pub struct Statistics {
    pub mean: f64,
    pub sd: f64,
    /// The share of samples for which a model is undefined. The other fields leave them out.
    pub undefined_share: f64,
    /// Sorted.
    pub weighted: Weighted,
    /// The largest first. Correlated variables have one share together.
    pub variance_shares: Vec<(Vec<u32>, f64)>,
    /// Those of the value's first event tree.
    pub outcomes: Vec<OutcomeMean>,
}

/// What one outcome of an event tree adds to a mean.
pub struct OutcomeMean {
    pub label: String,
    pub reached: Term,
    pub probability: Probability,
    /// Given the outcome. `None` if it is never reached.
    pub mean: Option<f64>,
    /// Of the whole mean. `None` where that is zero.
    pub share: Option<f64>,
}

impl Statistics {
    pub fn method(&self) -> &'static str {
        match (self.weighted.samples, self.weighted.is_integrated) {
            (0, false) => "exact",
            (0, true) => "numerical integration",
            _ => "Monte Carlo",
        }
    }

    /// The standard error of the mean.
    pub fn mean_error(&self) -> f64 {
        self.weighted.error_squared.sqrt()
    }

    /// The usual probabilities, each with its fractile.
    pub fn fractiles(&self) -> Vec<(f64, f64)> {
        FRACTILES
            .map(|probability| (probability, self.weighted.fractile(probability)))
            .to_vec()
    }

    /// Rising values, each with the probability that it stands for: few enough to draw or to store.
    pub fn sample(&self) -> Vec<(f64, f64)> {
        self.weighted.thinned(KEPT_SAMPLES)
    }

    /// `None` if no shares were worked out.
    pub fn variance_share(&self, standard: u32) -> Option<f64> {
        let own = self
            .variance_shares
            .iter()
            .find(|(set, _)| set.contains(&standard));
        (!self.variance_shares.is_empty()).then(|| own.map_or(0.0, |(_, share)| *share))
    }
}

pub fn statistics(context: &mut Context, value: Term, with_shares: bool) -> Answer<Statistics> {
    let (mut weighted, outcomes) = values_by_outcome(context, value)?;
    let undefined_share = weighted.sort();
    if weighted.values.is_empty() {
        return Err(AnalysisError::AlwaysUndefined);
    }
    let (mean, sd) = moments(&weighted.values);
    if weighted.largest_square > HEAVY_TAIL * sd * sd * weighted.probability() {
        context.warnings.push(AnalysisWarning::HeavyTails);
    }
    let variance_shares = match with_shares && sd > 0.0 && sd.is_finite() {
        true => variance_shares(context, value, sd)?,
        false => Vec::new(),
    };
    Ok(Statistics {
        mean,
        sd,
        undefined_share,
        weighted,
        variance_shares,
        outcomes,
    })
}

/// Each outcome of an event tree is sampled apart, however rare it is.
fn values_by_outcome(context: &mut Context, term: Term) -> Answer<(Weighted, Vec<OutcomeMean>)> {
    let conditions = conditions_of(context.model, term);
    let Some(tree) = context.model.trees_in(term).into_iter().next() else {
        let (usual, mut values) = without_rare_arms(context, term, conditions, Term::TRUE)?;
        values.join(weighted_values(context, usual, Term::TRUE, SUMMARY)?, 1.0);
        return Ok((values, Vec::new()));
    };
    let mut all = Weighted::default();
    let mut outcomes = Vec::new();
    let effort = Effort {
        work: SUMMARY.work / tree.leaves.len() as f64,
        most_samples: SUMMARY.most_samples / tree.leaves.len() as f64,
        ..SUMMARY
    };
    for leaf in &tree.leaves {
        let (weighted, probability) = values_at_leaf(context, term, &conditions, leaf, effort)?;
        let mean = (weighted.probability() > 0.0).then(|| moments(&weighted.values).0);
        outcomes.push(OutcomeMean {
            label: format!("{}.{}", tree.name, leaf.label),
            reached: leaf.reached,
            probability,
            mean,
            share: Some(mean.map_or(0.0, |mean| mean * weighted.probability())),
        });
        all.join(weighted, 1.0);
    }
    let total: f64 = outcomes.iter().filter_map(|outcome| outcome.share).sum();
    let has_shares = total.is_normal();
    outcomes.iter_mut().for_each(|outcome| {
        outcome.share = outcome
            .share
            .filter(|_| has_shares)
            .map(|part| part / total)
    });
    Ok((all, outcomes))
}

fn values_at_leaf(
    context: &mut Context,
    term: Term,
    conditions: &[Term],
    leaf: &Leaf,
    effort: Effort,
) -> Answer<(Weighted, Probability)> {
    let value = at_leaf(context.model, term, leaf);
    let conditions = conditions
        .iter()
        .map(|condition| at_leaf(context.model, *condition, leaf))
        .collect();
    let (value, rare) = without_rare_arms(context, value, conditions, leaf.reached)?;
    let (mut weighted, reached) = if context.model.is_continuous(leaf.reached) {
        values_given(context, value, leaf.reached, OUTCOME_METHOD)?
    } else {
        let weighted = weighted_values(context, value, leaf.reached, effort)?;
        (
            weighted,
            estimate_cases(context, &[leaf.reached], OUTCOME_METHOD)?.total(),
        )
    };
    weighted.drop_elsewhere();
    weighted.join(rare, 1.0);
    Ok((weighted, reached))
}

/// The values where an event happens, however rare it is, and the probability of that.
pub fn values_given(
    context: &mut Context,
    value: Term,
    event: Term,
    method: Method,
) -> Answer<(Weighted, Probability)> {
    // The samples of the event must also hold the value's own variables.
    let mut inputs = vec![event];
    inputs.extend(
        context
            .model
            .standards_in(value)
            .into_iter()
            .map(|standard| context.model.graph.standard(standard)),
    );
    let reached = context.model.graph.call(&TOGETHER_WITH, &inputs);
    let cases = estimate_cases(context, &[reached], method)?;
    let probability: f64 = cases.pf();
    let mut weighted = Weighted::default();
    if probability == 0.0 {
        return Ok((
            weighted,
            if cases.estimate.is_some() {
                cases.total()
            } else {
                Probability::exact(0.0, 1.0)
            },
        ));
    }
    let values = Failures::of(&cases, OUTCOME_SAMPLES).values(&context.model.graph, value);
    let mean = moments(&values).0;
    weighted.join(Weighted::of_sample(values), probability);
    weighted.samples = cases.evaluations();
    let error = cases
        .estimate
        .as_ref()
        .map_or(0.0, |estimate| estimate.total.standard_error);
    weighted.error_squared += (error * mean).powi(2).max(0.0);
    Ok((weighted, cases.total()))
}

/// Each variable's total effect (Jansen 1999): half the mean square by which the value changes
/// when only that variable is drawn again. The effects are scaled to add up to 1.
fn variance_shares(context: &mut Context, term: Term, sd: f64) -> Answer<Vec<(Vec<u32>, f64)>> {
    let sets = context
        .model
        .correlations
        .independent_sets(&context.model.standards_in(term));
    if sets.len() > MAX_SHARES {
        return Ok(Vec::new());
    }
    let count = sets.len() as f64;
    let effort = Effort {
        work: SHARES.work / count,
        most_samples: (SHARES.most_samples / count).min(4e5),
        ..SHARES
    };
    let mut shares = Vec::new();
    for set in sets {
        let copy = |&standard: &u32| {
            Some((
                context.model.graph.standard(standard).node()?,
                context.model.graph.standard(standard | COPY),
            ))
        };
        let copies: FxHashMap<_, _> = set.iter().filter_map(copy).collect();
        let redrawn = context.model.graph.substitute(&[term], &copies)[0];
        let change = context.model.graph.binary(Binary::Subtract, term, redrawn);
        let square = context.model.graph.binary(Binary::Multiply, change, change);
        let effect = if count > 1.0 {
            moments(&weighted_values(context, square, Term::TRUE, effort)?.values).0
        } else {
            1.0
        };
        // Half of an effect cannot exceed the variance, unless the main sample has missed something.
        if count > 1.0 && effect > 2.0 * MISSED * sd * sd {
            let name = context.model.variables.get(set[0]).name.clone();
            context.warnings.push(AnalysisWarning::MissedValues(name));
        }
        shares.push((set, effect));
    }
    let total: f64 = shares.iter().map(|(_, effect)| effect).sum();
    shares.iter_mut().for_each(|(_, effect)| *effect /= total);
    shares.retain(|(_, share)| share.is_finite());
    shares.sort_by(|first, second| second.1.total_cmp(&first.1));
    Ok(shares)
}
