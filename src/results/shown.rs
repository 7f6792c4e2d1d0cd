//! A value of the language, reduced to what a reader needs to see.

use super::Fractile;
use std::rc::Rc;

use super::{Probability, Quantity, Reliability};
use crate::units::Unit;

#[derive(Clone, Debug)]
pub enum Shown {
    Quantity(Quantity),
    /// A number that an analysis could only bound.
    Bound {
        limit: Quantity,
        is_lower: bool,
    },
    Text(String),
    Truth(bool),
    /// A description in place of a value: a function, a module, an uncertain field of a record.
    Description(String),
    Uncertain(Summary),
    Event(Probability),
    /// The labels of a choice or an event tree, each with its probability.
    Outcomes(Vec<(String, Probability)>),
    /// At most the first thousand items, and the number left out.
    List {
        items: Vec<Shown>,
        omitted: usize,
    },
    /// `model` is the function that made it, or empty for a plain record.
    Record {
        model: String,
        fields: Vec<(String, Shown)>,
    },
    Table(ShownTable),
    Reliability(Rc<Reliability>),
}

#[derive(Clone, Debug)]
pub struct ShownTable {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Shown>>,
}

/// The spread of an uncertain quantity. Values are in SI units.
#[derive(Clone, Debug)]
pub struct Summary {
    pub unit: Unit,
    pub mean: f64,
    pub sd: f64,
    pub fractiles: Vec<Fractile>,
    pub method: String,
    /// Zero if the statistics are exact.
    pub samples: u64,
    /// The standard error of the mean.
    pub mean_error: f64,
    /// The standard error of the standard deviation.
    pub sd_error: f64,
    /// The share of samples for which a model is undefined. The statistics leave them out.
    pub undefined_share: f64,
    /// Each variable's share of the variance, the largest first.
    pub variance_shares: Vec<(String, f64)>,
    /// Whether the variables were too many for shares.
    pub are_shares_skipped: bool,
    pub outcomes: Vec<OutcomeShare>,
    /// Rising values, each with the probability that it stands for.
    pub sample: Rc<[(f64, f64)]>,
}

/// What one outcome of an event tree adds to a mean.
#[derive(Clone, Debug)]
pub struct OutcomeShare {
    pub label: String,
    pub probability: Probability,
    /// Given the outcome. `None` if it is never reached.
    pub mean: Option<Quantity>,
    /// Of the whole mean. `None` where that is zero or arbitrary, as for a temperature.
    pub share: Option<f64>,
}
