//! Where in the script each variable, condition and correlation of the engine's model was written.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::Span;
use crate::engine::analysis::Tag;
use crate::engine::graph::{Graph, Term};
use crate::engine::random::{Correlation, Variables};
use crate::eval::value::DistributionValue;
use crate::eval::value::record::Row;

struct DrawSite {
    span: Span,
    is_used: bool,
}

#[derive(Default)]
pub struct SourceMap {
    /// By the number of the variable.
    variables: Vec<DrawSite>,
    by_identity: FxHashMap<u64, u32>,
    sites: FxHashMap<u64, u32>,
    name_counts: FxHashMap<(Span, String), usize>,
    /// The terms whose variables are all marked as used.
    noted: FxHashSet<Term>,
    distributions: FxHashMap<Term, Rc<DistributionValue>>,
    conditions: FxHashMap<Tag, (Span, Option<Rc<Row>>)>,
    correlations: Vec<Span>,
}

impl SourceMap {
    /// The variable that was drawn with this identity, if one was.
    pub fn variable(&self, identity: u64) -> Option<u32> {
        self.by_identity.get(&identity).copied()
    }

    /// Records the model's next variable. Returns its name, numbered if its `~` has used that before.
    pub fn add_variable(&mut self, identity: u64, span: Span, name: String) -> String {
        self.by_identity
            .insert(identity, self.variables.len() as u32);
        self.variables.push(DrawSite {
            span,
            is_used: false,
        });
        let count = self.name_counts.entry((span, name.clone())).or_default();
        *count += 1;
        if *count > 1 {
            format!("{name} ({count})")
        } else {
            name
        }
    }

    /// A small number for the place of a `~` and of the calls that lead to it.
    pub fn site(&mut self, places: u64) -> u32 {
        let next = self.sites.len() as u32;
        *self.sites.entry(places).or_insert(next)
    }

    pub fn add_distribution(&mut self, variable: Term, distribution: Rc<DistributionValue>) {
        if variable.node().is_some() {
            self.distributions.entry(variable).or_insert(distribution);
        }
    }

    /// What a term was drawn from, if it is a variable.
    pub fn distribution(&self, term: Term) -> Option<&DistributionValue> {
        self.distributions.get(&term).map(|each| &**each)
    }

    pub fn note_use(&mut self, graph: &Graph, terms: &[Term]) {
        let nodes = graph.reachable_within(terms, |_, term| !self.noted.contains(&term));
        for standard in Variables::standards(graph, &nodes) {
            self.variables[standard as usize].is_used = true;
        }
        self.noted.extend(nodes.iter().copied().map(Term::Node));
    }

    pub fn used_variables(&self) -> impl Iterator<Item = (u32, Span)> {
        (0..)
            .zip(&self.variables)
            .filter(|(_, site)| site.is_used)
            .map(|(standard, site)| (standard, site.span))
    }

    /// One variable for each `~` in the script of which no draw is used.
    pub fn unused_variables(&self) -> Vec<(u32, Span)> {
        let mut seen: FxHashSet<Span> = self.used_variables().map(|(_, span)| span).collect();
        let all = (0..).zip(self.variables.iter().map(|site| site.span));
        all.filter(|(_, span)| seen.insert(*span)).collect()
    }

    /// Equal conditions share a tag, and keep the place of the first.
    pub fn add_condition(&mut self, tag: Tag, span: Span, row: Option<&Rc<Row>>) {
        self.conditions.entry(tag).or_insert((span, row.cloned()));
    }

    pub fn condition(&self, tag: Tag) -> Span {
        self.conditions[&tag].0
    }

    pub fn condition_row(&self, tag: Tag) -> Option<&Row> {
        self.conditions[&tag].1.as_deref()
    }

    /// Returns the label for the correlation.
    pub fn add_correlation(&mut self, span: Span) -> usize {
        self.correlations.push(span);
        self.correlations.len() - 1
    }

    pub fn correlation(&self, correlation: &Correlation) -> Span {
        self.correlations[correlation.label]
    }
}
