//! The spread of an uncertain number, and where it comes from.

use rustc_hash::FxHashMap;

use super::cases::exact;
use super::failures::Failures;
use super::outcomes::OUTCOME_METHOD;
use super::weighted::{Effort, Weighted, moments};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::{Binary, Function, Term};
use crate::engine::methods::Method;
use crate::eval::evaluator::{Evaluator, Fallible};
use crate::eval::event_tree::Leaf;
use crate::eval::value::Number;
use crate::eval::variables::{COPY, Variables};
use crate::results::{Accuracy, OutcomeShare, Probability, Provenance, Quantity, Summary};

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
static TOGETHER_WITH: Function = Function {
    name: "together_with",
    cost: 0.3,
    evaluate: |inputs, outputs| outputs.copy_from_slice(inputs[0]),
};

pub struct Statistics {
    pub summary: Summary,
    /// Sorted.
    pub weighted: Weighted,
    /// By the number of the variable. Correlated variables have one share together.
    pub shares: FxHashMap<u32, f64>,
    /// The event of each outcome in the summary.
    pub reached: Vec<Term>,
}

impl Evaluator {
    /// `None` while the script is only being checked.
    pub fn statistics(
        &mut self,
        number: &Number,
        with_shares: bool,
        span: Span,
    ) -> Fallible<Option<Statistics>> {
        self.analyse(&[number.term], span, |this| {
            let (mut weighted, outcomes) = this.values_by_outcome(number, span)?;
            let undefined_share = weighted.sort();
            if weighted.values.is_empty() {
                return this.fail(Diagnostic::error(
                    "undefined-samples",
                    span,
                    "this value is undefined in every sample",
                ));
            }
            let (mean, sd) = moments(&weighted.values);
            if weighted.largest_square > HEAVY_TAIL * sd * sd * weighted.probability() {
                let problem = "the tails of this value are too heavy: its mean and sd rest on a few extreme values";
                let hint = "trust its fractiles, or bound its variables with `truncated`";
                this.report(Diagnostic::warning("doubtful-estimate", span, problem).hint(hint));
            }
            let sets = match with_shares && sd > 0.0 && sd.is_finite() {
                true => this.variance_shares(number.term, sd, span)?,
                false => Vec::new(),
            };
            let name = |set: &[u32]| {
                set.iter()
                    .map(|each| &*this.variables.get(*each).name)
                    .collect::<Vec<_>>()
                    .join(" with ")
            };
            let summary = Summary {
                sample: weighted.thinned(KEPT_SAMPLES).into(),
                unit: number.unit.clone(),
                mean,
                sd,
                fractiles: FRACTILES
                    .map(|probability| (probability, weighted.fractile(probability)))
                    .to_vec(),
                method: match (weighted.samples, weighted.is_integrated) {
                    (0, false) => "exact",
                    (0, true) => "numerical integration",
                    _ => "Monte Carlo",
                }
                .into(),
                samples: weighted.samples,
                mean_error: weighted.error_squared.sqrt(),
                undefined_share,
                variance_shares: sets
                    .iter()
                    .map(|(set, share)| (name(set), *share))
                    .collect(),
                outcomes,
            };
            let shares = sets
                .iter()
                .flat_map(|(set, share)| set.iter().map(|standard| (*standard, *share)))
                .collect();
            let trees = this.trees_in(number.term);
            let reached = trees
                .iter()
                .take(1)
                .flat_map(|tree| &tree.leaves)
                .map(|leaf| leaf.reached)
                .collect();
            Ok(Statistics {
                summary,
                weighted,
                shares,
                reached,
            })
        })
    }

    /// Records how the figures were made, for the lines that will use them.
    pub fn account_for_summary(&mut self, summary: &Summary, span: Span) {
        // A mean that may be zero gives no scale for its error.
        let scale = Some(summary.mean.abs()).filter(|size| *size > 5.0 * summary.mean_error);
        self.position.basis.estimates.push(Provenance {
            probability: None,
            span: self.user_span(span),
            method: summary.method.clone(),
            evaluations: summary.samples,
            cov: (summary.samples > 0).then(|| summary.mean_error / scale.unwrap_or(summary.sd)),
            accuracy: if summary.samples > 0 {
                Accuracy::Sampled
            } else {
                Accuracy::Exact
            },
        });
        if summary.undefined_share > 1e-3 {
            let share = crate::units::format_number(100.0 * summary.undefined_share, 2);
            let problem = format!(
                "the value is undefined in {share} % of the samples, which its statistics leave out"
            );
            self.report(
                Diagnostic::warning("undefined-samples", span, problem)
                    .hint("keep its variables in range with `truncated`"),
            );
        }
    }

    /// Each outcome of an event tree is sampled apart, however rare it is.
    fn values_by_outcome(
        &mut self,
        number: &Number,
        span: Span,
    ) -> Fallible<(Weighted, Vec<OutcomeShare>)> {
        let conditions = self.conditions_of(number.term);
        let Some(tree) = self.trees_in(number.term).into_iter().next() else {
            let (usual, mut values) =
                self.without_rare_arms(number.term, conditions, Term::TRUE, span)?;
            values.join(self.weighted(usual, Term::TRUE, SUMMARY, span)?, 1.0);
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
            let (weighted, probability) =
                self.values_at_leaf(number.term, &conditions, leaf, effort, span)?;
            let mean = (weighted.probability() > 0.0).then(|| moments(&weighted.values).0);
            outcomes.push(OutcomeShare {
                label: format!("{}.{}", tree.name, leaf.label.text),
                probability,
                mean: mean.map(|value| Quantity {
                    value,
                    unit: number.unit.clone(),
                }),
                share: Some(mean.map_or(0.0, |mean| mean * weighted.probability())),
            });
            all.join(weighted, 1.0);
        }
        let total: f64 = outcomes.iter().filter_map(|outcome| outcome.share).sum();
        let has_shares = total.is_normal() && !number.unit.is_absolute();
        outcomes.iter_mut().for_each(|outcome| {
            outcome.share = outcome
                .share
                .filter(|_| has_shares)
                .map(|part| part / total)
        });
        Ok((all, outcomes))
    }

    fn values_at_leaf(
        &mut self,
        term: Term,
        conditions: &[Term],
        leaf: &Leaf,
        effort: Effort,
        span: Span,
    ) -> Fallible<(Weighted, Probability)> {
        let value = self.at_leaf(term, leaf);
        let conditions = conditions
            .iter()
            .map(|condition| self.at_leaf(*condition, leaf))
            .collect();
        let (value, rare) = self.without_rare_arms(value, conditions, leaf.reached, span)?;
        let (mut weighted, reached) = if self.is_continuous(leaf.reached) {
            self.values_given(value, leaf.reached, OUTCOME_METHOD, span)?
        } else {
            let weighted = self.weighted(value, leaf.reached, effort, span)?;
            (
                weighted,
                self.estimate_cases(&[leaf.reached], OUTCOME_METHOD, span)?
                    .total(),
            )
        };
        weighted.drop_elsewhere();
        weighted.join(rare, 1.0);
        Ok((weighted, reached))
    }

    /// The values where an event happens, however rare it is, and the probability of that.
    pub fn values_given(
        &mut self,
        value: Term,
        event: Term,
        method: Method,
        span: Span,
    ) -> Fallible<(Weighted, Probability)> {
        // The samples of the event must also hold the value's own variables.
        let mut inputs = vec![event];
        inputs.extend(
            self.standards_in(value)
                .into_iter()
                .map(|standard| self.graph.standard(standard)),
        );
        let reached = self.graph.call(&TOGETHER_WITH, &inputs);
        let cases = self.estimate_cases(&[reached], method, span)?;
        let probability: f64 = cases.pf();
        let mut weighted = Weighted::default();
        if probability == 0.0 {
            return Ok((
                weighted,
                if cases.estimate.is_some() {
                    cases.total()
                } else {
                    exact(0.0, 1.0)
                },
            ));
        }
        let values = Failures::of(&cases, OUTCOME_SAMPLES).values(&self.graph, value);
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
    fn variance_shares(
        &mut self,
        term: Term,
        sd: f64,
        span: Span,
    ) -> Fallible<Vec<(Vec<u32>, f64)>> {
        let sets = self.correlations.independent_sets(&self.standards_in(term));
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
                    self.graph.standard(standard).node()?,
                    self.graph.standard(standard | COPY),
                ))
            };
            let copies: FxHashMap<_, _> = set.iter().filter_map(copy).collect();
            let redrawn = self.graph.substitute(&[term], &copies)[0];
            let change = self.graph.binary(Binary::Subtract, term, redrawn);
            let square = self.graph.binary(Binary::Multiply, change, change);
            let effect = if count > 1.0 {
                moments(&self.weighted(square, Term::TRUE, effort, span)?.values).0
            } else {
                1.0
            };
            // Half of an effect cannot exceed the variance, unless the main sample has missed something.
            if count > 1.0 && effect > 2.0 * MISSED * sd * sd {
                let problem = format!(
                    "rare values of `{}` matter far more than this mean and sd show",
                    self.variables.get(set[0]).name
                );
                let hint = "put the rare case into an arm of an `if` or an event tree, which are sampled apart";
                self.report(Diagnostic::warning("doubtful-estimate", span, problem).hint(hint));
            }
            shares.push((set, effect));
        }
        let total: f64 = shares.iter().map(|(_, effect)| effect).sum();
        shares.iter_mut().for_each(|(_, effect)| *effect /= total);
        shares.retain(|(_, share)| share.is_finite());
        shares.sort_by(|first, second| second.1.total_cmp(&first.1));
        Ok(shares)
    }

    pub fn standards_in(&self, term: Term) -> Vec<u32> {
        Variables::standards(&self.graph, &self.graph.reachable(&[term]))
    }
}
