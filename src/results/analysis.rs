//! The result of a reliability analysis.

use super::Quantity;
pub use crate::engine::findings::{
    Accuracy, Component, CutSets, Fractile, OutcomeResult, OverTime, Probability, RankedPart,
    Ranking, TreeResult,
};

#[derive(Clone, Debug)]
pub struct Reliability {
    pub probability: Probability,
    /// A few words, such as "importance sampling".
    pub method: String,
    pub evaluations: u64,
    /// What the method did, and anything else that the reader must know, in sentences.
    pub notes: Vec<String>,
    /// The variables at the most likely failure point, the most influential first.
    pub variables: Vec<Influence>,
    /// For a system, the same with the variables of one `~` taken together, each with their number.
    /// Empty if none are alike.
    pub alike_variables: Vec<(Influence, usize)>,
    pub ranking: Ranking,
    /// One entry for each event tree that the failure depends on.
    pub trees: Vec<TreeResult>,
    /// The chances, members and other events that failure is made of, the most critical first.
    pub components: Vec<Component>,
    /// For a fault tree of chances and choices.
    pub cut_sets: Option<CutSets>,
    pub over_time: Option<OverTime>,
    pub undefined: Option<Undefined>,
    pub validity: Vec<OutsideValidity>,
}

#[derive(Clone, Debug)]
pub struct Influence {
    pub name: String,
    /// Positive for a resistance and negative for an action (EN 1990).
    pub alpha: f64,
    pub design_value: Quantity,
    pub median: Quantity,
    /// Such as "gumbel(mean: 780 MJ/m^2, cov: 0.3)".
    pub distribution: String,
}

/// Samples for which a model has no answer. They count as failures.
#[derive(Clone, Debug)]
pub struct Undefined {
    pub samples: u64,
    pub probability: f64,
    /// The probability is that of breaking the requirements, since the samples were too few.
    pub is_estimated_apart: bool,
    /// An approximation may leave them out of pf.
    pub is_counted: bool,
    /// Beta if they counted as safe instead.
    pub beta_if_safe: f64,
    /// Such as "`burnout.peak_hrr` is not positive", the most frequent first.
    pub causes: Vec<String>,
}

/// A limit of a model's validity that some of the failures exceed.
#[derive(Clone, Debug)]
pub struct OutsideValidity {
    /// Such as "the natural fire is valid for fire loads from 100 to 1300 MJ/m^2".
    pub limit: String,
    /// The random variables that decide it.
    pub variables: Vec<String>,
    pub share_of_failures: f64,
}

impl Reliability {
    /// The variables as a reader wants them: alike ones as one, with their number in the name.
    pub fn grouped_variables(&self) -> Vec<Influence> {
        let named = |(group, count): &(Influence, usize)| match count {
            1 => group.clone(),
            _ => Influence {
                name: format!("{} ({count} alike)", group.name),
                ..group.clone()
            },
        };
        match self.alike_variables.is_empty() {
            true => self.variables.clone(),
            false => self.alike_variables.iter().map(named).collect(),
        }
    }
}
