//! `correlate`: checks each correlation, and supplies analyses with those among their variables.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};
use rustc_hash::FxHashMap;

use super::evaluator::{Evaluator, Failed, Fallible, Position, enumerate};
use super::modules::ModuleId;
use super::scope::Scope;
use super::value::Shape;
use super::variables::{COPY, mix_span};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::Tape;
use crate::engine::random::correlation::{self, Link, Marginal, Mixing, Nataf};
use crate::syntax::{ExpressionId, StatementKind};
use crate::units::{Unit, format_number};

/// Each analysis decomposes the matrix of a group, in a time that grows with the cube of its size.
const MAX_LINKED: usize = 300;

#[derive(Clone)]
struct Correlation {
    pair: [u32; 2],
    /// Of the standard normal images.
    normal: f64,
    nataf: Nataf,
    span: Span,
}

#[derive(Clone, Default)]
pub struct Correlations(Vec<Correlation>);

impl Correlations {
    /// The correlations among some variables, by their positions. Copies of variables are
    /// correlated with each other as their originals are.
    fn links(&self, standards: &[u32]) -> Vec<Link> {
        if self.0.is_empty() {
            return Vec::new();
        }
        let positions: FxHashMap<u32, usize> = standards.iter().copied().zip(0..).collect();
        let link = |copy: u32, correlation: &Correlation| {
            let [first, second] = correlation
                .pair
                .map(|standard| positions.get(&(standard | copy)));
            Some((*first?, *second?, correlation.normal))
        };
        [0, COPY]
            .iter()
            .flat_map(|&copy| self.0.iter().filter_map(move |each| link(copy, each)))
            .collect()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A point with those of `standards` that it lacks at their likeliest values, given the others.
    pub fn completed(
        &self,
        mut point: BTreeMap<u32, f64>,
        standards: &[u32],
    ) -> BTreeMap<u32, f64> {
        let is_linked = |standard: &u32| self.0.iter().any(|each| each.pair.contains(standard));
        let known: Vec<u32> = point.keys().copied().filter(is_linked).collect();
        let missing: Vec<u32> = standards
            .iter()
            .copied()
            .filter(|each| is_linked(each) && !point.contains_key(each))
            .collect();
        let all = [&known[..], &missing].concat();
        let mut matrix = DMatrix::identity(all.len(), all.len());
        for (first, second, correlation) in self.links(&all) {
            (matrix[(first, second)], matrix[(second, first)]) = (correlation, correlation);
        }
        let (count, values) = (
            known.len(),
            DVector::from_iterator(known.len(), known.iter().map(|each| point[each])),
        );
        if count > 0
            && !missing.is_empty()
            && let Ok(weights) = matrix
                .view((0, 0), (count, count))
                .svd(true, true)
                .solve(&values, 1e-12)
        {
            let likeliest = matrix.view((count, 0), (missing.len(), count)) * weights;
            point.extend(missing.into_iter().zip(likeliest.iter().copied()));
        }
        point
    }

    pub fn mixing(&self, standards: &[u32]) -> Mixing {
        Mixing::new(&self.links(standards))
    }

    /// The variables in sets that are independent of each other.
    pub fn independent_sets(&self, standards: &[u32]) -> Vec<Vec<u32>> {
        let linked = correlation::linked_sets(&self.links(standards));
        let alone = (0..standards.len())
            .filter(|position| linked.iter().all(|set| !set.contains(position)));
        let sets = alone
            .map(|position| vec![position])
            .chain(linked.iter().cloned());
        sets.map(|set| {
            set.into_iter()
                .map(|position| standards[position])
                .collect()
        })
        .collect()
    }
}

impl Evaluator {
    /// Carries out the `correlate` lines of a module and of all that were loaded after it. They
    /// hold for the whole script, wherever they stand.
    pub fn correlate_from(&mut self, first: ModuleId) {
        let known = self.correlations.0.len();
        for index in first.0..self.modules.all.len() {
            let code = self.modules.all[index].code.clone();
            for statement in &code.tree.statements {
                if let StatementKind::Correlate {
                    first,
                    second,
                    coefficient,
                } = statement.kind
                {
                    self.renew_budget();
                    self.position = Position {
                        identity: mix_span(0, statement.span),
                        ..Position::default()
                    };
                    let _reported = self.correlate(
                        [first, second],
                        coefficient,
                        statement.span,
                        &Scope::of(code.clone()),
                    );
                }
            }
        }
        if self.correlations.0.len() > known {
            self.refuse_conflicts();
        }
    }

    fn correlate(
        &mut self,
        pair: [ExpressionId; 2],
        coefficient: ExpressionId,
        span: Span,
        scope: &Scope,
    ) -> Fallible<()> {
        let [first, second] = pair.map(|id| self.marginal(id, scope));
        let place = scope.tree()[coefficient].span;
        let wanted = self.evaluate_number(coefficient, scope)?;
        let wanted = self
            .fit(&wanted, &Unit::plain(), place, "a correlation")?
            .term;
        if self.position.basis.is_tentative {
            let problem =
                "a correlation holds for all analyses, so it cannot rest on the result of one";
            return self.fail(Diagnostic::error("uncertain-value", span, problem));
        }
        let wanted = self.certain(wanted, place, "a correlation")?;
        let (first, second) = (first?, second?);
        let pair = [first.0.min(second.0), first.0.max(second.0)];
        let names = enumerate(
            &[first.0, second.0].map(|standard| &self.variables.get(standard).name),
            "and",
        );
        let impossible =
            |problem: String| Diagnostic::error("impossible-correlation", span, problem);
        if first.0 == second.0 {
            return self.fail(impossible(
                "a variable cannot be correlated with itself".into(),
            ));
        }
        // In the REPL, a later line may replace a correlation like any other declaration.
        self.correlations.0.retain(|earlier| {
            earlier.pair != pair || earlier.span.file == span.file || !self.is_typed
        });
        if let Some(earlier) = self
            .correlations
            .0
            .iter()
            .find(|earlier| earlier.pair == pair)
        {
            let diagnostic = impossible(format!("{names} are correlated twice"))
                .label(earlier.span, "first here");
            return self.fail(diagnostic);
        }
        let nataf = Nataf::new(&first.1, &second.1);
        let Some(normal) = nataf.normal_correlation(wanted) else {
            let problem = format!(
                "{names} cannot have a correlation of {}: {}",
                format_number(wanted, 6),
                range(nataf.reach)
            );
            return self.fail(impossible(problem).hint(
                "the shapes of two distributions limit how closely they can follow each other",
            ));
        };
        for standard in pair {
            // A variable with few values is no longer independent enough to be enumerated.
            self.variables.all[standard as usize].cases.clear();
        }
        self.correlations.0.push(Correlation {
            pair,
            normal,
            nataf,
            span,
        });
        Ok(())
    }

    fn marginal(&mut self, id: ExpressionId, scope: &Scope) -> Fallible<(u32, Marginal)> {
        let span = scope.tree()[id].span;
        let value = self.evaluate(id, scope)?;
        let found = match &value {
            super::value::Value::Number(number) => self.drawn(number.term),
            _ => None,
        };
        let problem = match found {
            Some((standard, form)) if matches!(form.distribution.shape, Shape::Continuous(..)) => {
                let tape = Tape::compile(&self.graph, &[form.term]);
                let grid: Vec<f64> = Marginal::grid().collect();
                let mut values = vec![f64::NAN; grid.len()];
                if tape.standards() == [standard] {
                    tape.runner().run(&grid, grid.len(), &mut values);
                }
                match Marginal::new(&values) {
                    Some(marginal) => return Ok((standard, marginal)),
                    None => {
                        "a correlated variable needs a spread, and a distribution with certain parameters"
                    }
                }
            }
            _ if matches!(value, super::value::Value::Event(_)) => {
                "events cannot be correlated; let them share a cause, as in `a or power_fails`"
            }
            _ => "only numbers that are drawn with `~` can be correlated",
        };
        let found = format!("this is {}", self.brief(&value));
        self.report(Diagnostic::error("impossible-correlation", span, problem).here(found));
        Err(Failed)
    }

    fn refuse_conflicts(&mut self) {
        let all = self.correlations.0.clone();
        let links: Vec<Link> = all
            .iter()
            .map(|each| (each.pair[0] as usize, each.pair[1] as usize, each.normal))
            .collect();
        let last_of = |members: &[usize]| {
            links
                .iter()
                .rposition(|link| members.contains(&link.0))
                .unwrap_or(0)
        };
        if let Some(set) = correlation::linked_sets(&links)
            .iter()
            .find(|set| set.len() > MAX_LINKED)
        {
            let problem =
                format!("more than {MAX_LINKED} variables are correlated with each other");
            self.report(Diagnostic::error(
                "limit-exceeded",
                all[last_of(set)].span,
                problem,
            ));
            return;
        }
        for conflict in correlation::conflicts(&links) {
            let names = |standards: &[usize]| {
                let names: Vec<&str> = standards
                    .iter()
                    .map(|&standard| &*self.variables.all[standard].name)
                    .collect();
                enumerate(&names, "and")
            };
            let mut problem = format!(
                "the correlations of {} contradict each other",
                names(&conflict.members)
            );
            let blamed = conflict
                .remedy
                .map_or(last_of(&conflict.members), |(index, _)| index);
            if let Some((index, ends)) = conflict.remedy {
                let reach = range(ends.map(|normal| all[index].nataf.correlation(normal)));
                problem += &format!(
                    ": given the others, for {} {reach}",
                    names(&[links[index].0, links[index].1])
                );
            }
            let hint = "a pair that no line names has a correlation of 0";
            self.report(
                Diagnostic::error("impossible-correlation", all[blamed].span, problem).hint(hint),
            );
        }
    }
}

fn range([lowest, highest]: [f64; 2]) -> String {
    let [lowest, highest] =
        [lowest, highest].map(|end| format_number((end * 1000.0).round() / 1000.0, 3));
    format!("the reachable range is {lowest} to {highest}")
}
