//! How much of a result rests on models that were undefined or outside their range of validity.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::{Case, Cases};
use super::failures::Failures;
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::{Binary, Operation, Term, Unary};
use crate::engine::numeric::beta_of;
use crate::eval::conditions::{Condition, Mark, Tag};
use crate::eval::evaluator::{Evaluator, Fallible, enumerate};
use crate::results::{Accuracy, OutsideValidity, Undefined};
use crate::units::{format_number, percent};

/// Counting undefined samples as failures may move beta this far before the result is refused.
pub const MAX_BETA_SHIFT: f64 = 0.1;
/// Smaller shares of the failures are listed with an analysis, but raise no warning.
const NOTABLE_SHARE: f64 = 0.01;
/// Enough for shares to about one percent.
const FAILURES: f64 = 4000.0;
/// Following a condition through the branches costs a pass over the graph.
const MAX_TRACED: usize = 64;

#[derive(Default)]
pub struct Audit {
    pub undefined: Option<Undefined>,
    pub validity: Vec<OutsideValidity>,
}

/// A condition, and the share of the failures that break it.
struct Breach {
    condition: Rc<Condition>,
    variables: Vec<String>,
    share: f64,
}

impl Evaluator {
    pub fn tags_in(&self, term: Term) -> Vec<Tag> {
        let mut seen = FxHashSet::default();
        let tag = |id| match self.graph.node(id).operation {
            Operation::Mark(tag) if seen.insert(tag) => Some(tag),
            _ => None,
        };
        self.graph
            .reachable(&[term])
            .into_iter()
            .filter_map(tag)
            .collect()
    }

    pub fn conditions_in(&self, term: Term) -> Vec<(Tag, Rc<Condition>)> {
        let condition = |tag| match self.marks.get(tag) {
            Mark::Condition(condition) if !self.graph.depends_on_time(condition.holds) => {
                Some((tag, condition.clone()))
            }
            _ => None,
        };
        self.tags_in(term)
            .into_iter()
            .filter_map(condition)
            .collect()
    }

    /// `is_listed` says that the result is shown in full, undefined samples included.
    pub fn audit(
        &mut self,
        failure: Term,
        cases: &Cases,
        is_listed: bool,
        span: Span,
    ) -> Fallible<Audit> {
        let conditions = self.conditions_in(failure);
        let undefined_pf: f64 = cases.all.iter().map(Case::undefined_pf).sum();
        if conditions.is_empty() && undefined_pf == 0.0 {
            return Ok(Audit::default());
        }
        let failures = Failures::of(cases, FAILURES);
        let (causes, outside): (Vec<Breach>, Vec<Breach>) = self
            .breaches(failure, conditions, &failures)
            .into_iter()
            .partition(|breach| breach.condition.is_required);
        let undefined = match undefined_pf > 0.0 {
            true => Some(self.undefined(cases, &causes, &failures, is_listed, span)?),
            false => None,
        };
        let validity = outside
            .into_iter()
            .map(|breach| self.outside_validity(breach, is_listed, span))
            .collect();
        Ok(Audit {
            undefined,
            validity,
        })
    }

    fn breaches(
        &mut self,
        failure: Term,
        conditions: Vec<(Tag, Rc<Condition>)>,
        failures: &Failures,
    ) -> Vec<Breach> {
        let broken =
            |(_, condition): &(Tag, Rc<Condition>)| self.graph.unary(Unary::Not, condition.holds);
        let events: Vec<Term> = conditions.iter().map(broken).collect();
        let happenings = failures.happenings(&self.graph, &events);
        let mut breaches = Vec::new();
        for (((tag, condition), event), mut happens) in
            conditions.into_iter().zip(events).zip(happenings)
        {
            if happens.contains(&true) && breaches.len() < MAX_TRACED {
                let where_used = self.where_used(failure, tag, event);
                happens = failures.happenings(&self.graph, &[where_used]).remove(0);
            }
            let share = failures.share(&happens, condition.is_required);
            if share > 0.0 {
                let variables = self.variables.names_in(&self.graph, condition.holds);
                breaches.push(Breach {
                    condition,
                    variables,
                    share,
                });
            }
        }
        breaches.sort_by(|first, second| second.share.total_cmp(&first.share));
        breaches
    }

    /// `event`, but only in samples that take a branch of `root` on which `tag` is marked.
    pub fn where_used(&mut self, root: Term, tag: Tag, event: Term) -> Term {
        let mut within: FxHashMap<Term, Term> = FxHashMap::default();
        for id in self.graph.reachable(&[root]) {
            let node = self.graph.node(id).clone();
            let mut inputs: Vec<Term> = node
                .inputs
                .iter()
                .map(|input| within.get(input).copied().unwrap_or(Term::FALSE))
                .collect();
            match node.operation {
                Operation::Mark(marked) if marked == tag => inputs = vec![event],
                // A requirement has no other branch: its model is used either way.
                Operation::Select
                    if node.inputs[2] != Term::NAN
                        && !self.graph.depends_on_time(node.inputs[0]) =>
                {
                    inputs = vec![
                        inputs[0],
                        self.graph.select(node.inputs[0], inputs[1], inputs[2]),
                    ];
                }
                _ => {}
            }
            let any = inputs.into_iter().fold(Term::FALSE, |any, input| {
                self.graph.binary(Binary::Or, any, input)
            });
            within.insert(Term::Node(id), any);
        }
        within.get(&root).copied().unwrap_or(Term::FALSE)
    }

    fn outside_validity(&mut self, breach: Breach, is_listed: bool, span: Span) -> OutsideValidity {
        let Breach {
            condition,
            variables,
            share,
        } = breach;
        // One warning for a limit is enough where each analysis lists its own share.
        let is_known = self.diagnostics.iter().any(|earlier| {
            let is_here = |label: &crate::diagnostic::Label| label.span == self.user_span(span);
            earlier.span == condition.span
                && earlier.message == condition.message
                && (is_listed || earlier.labels.iter().any(is_here))
        });
        if share >= NOTABLE_SHARE && !is_known {
            let warning =
                Diagnostic::warning("outside-validity", condition.span, &condition.message)
                    .here(format!("{} of the failures lie outside", percent(share)))
                    .label(self.user_span(span), "in this analysis")
                    .hint("for those, the result is an extrapolation");
            self.diagnostics.push(warning);
        }
        OutsideValidity {
            limit: condition.message.clone(),
            variables,
            share_of_failures: share,
        }
    }

    fn undefined(
        &mut self,
        cases: &Cases,
        breaches: &[Breach],
        failures: &Failures,
        is_listed: bool,
        span: Span,
    ) -> Fallible<Undefined> {
        let cause = |breach: &Breach| {
            format!(
                "{} (from {})",
                breach.condition.message,
                enumerate(&breach.variables, "and")
            )
        };
        let mut causes: Vec<String> = breaches.iter().take(3).map(cause).collect();
        if causes.is_empty() {
            causes.push(self.guess_cause(failures));
        }
        let total = cases.total();
        let probability: f64 = cases.all.iter().map(Case::undefined_pf).sum();
        let defined = cases
            .all
            .iter()
            .map(|case| case.pf() - case.undefined_pf())
            .sum::<f64>();
        let beta_if_safe = beta_of(if defined > 1e-9 * probability {
            defined.min(1.0)
        } else {
            0.0
        });
        let samples = cases
            .estimate
            .as_ref()
            .map_or(0, |estimate| estimate.total.undefined);
        let shift = beta_if_safe - total.beta;
        let is_refused = shift > MAX_BETA_SHIFT;
        if is_refused || (!is_listed && probability >= NOTABLE_SHARE * total.pf) {
            let counted = if total.accuracy == Accuracy::Exact {
                String::new()
            } else {
                format!(" ({samples} samples)")
            };
            let problem = format!(
                "the model is undefined with probability {}{counted}: {}",
                format_number(probability, 2),
                causes[0]
            );
            let otherwise = match beta_if_safe.is_finite() {
                true => format!("counted as safe, {beta_if_safe:.2}"),
                false => "no other failure was seen".into(),
            };
            let place = breaches
                .first()
                .map_or(span, |breach| breach.condition.span);
            let raise = if is_refused {
                Diagnostic::error
            } else {
                Diagnostic::warning
            };
            let failed = self.report(
                raise("undefined-samples", place, problem)
                    .label(self.user_span(span), format!("counted as failures, beta is {:.2}; {otherwise}", total.beta))
                    .hint("keep the variable where the model holds: `truncated(normal(...), lower: 0)`, or a `lognormal`"),
            );
            if is_refused {
                return Err(failed);
            }
        }
        Ok(Undefined {
            samples,
            probability,
            beta_if_safe,
            causes,
        })
    }

    /// Without a broken requirement, the variable furthest from its median is the likely cause.
    fn guess_cause(&self, failures: &Failures) -> String {
        let mut distances: std::collections::BTreeMap<u32, f64> = Default::default();
        for failure in failures.0.iter().filter(|failure| failure.is_undefined) {
            for (standard, value) in &failure.point {
                *distances.entry(*standard).or_default() += failure.weight * value.abs();
            }
        }
        let furthest = distances
            .into_iter()
            .max_by(|first, second| first.1.total_cmp(&second.1));
        match furthest {
            Some((standard, _)) => format!(
                "a calculation has no result, most likely because of `{}`",
                self.variables.get(standard).name
            ),
            None => "a calculation has no result".into(),
        }
    }
}
