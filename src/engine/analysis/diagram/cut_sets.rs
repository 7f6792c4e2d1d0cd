//! Minimal cut sets from a decision diagram (Rauzy 1993).
//!
//! Sets are held in a zero-suppressed diagram, so that millions of them can be counted without
//! being listed.

use std::collections::BinaryHeap;

use super::table::{Budget, Decision, TERMINALS, Table, deeper};
use super::{Diagram, Vertex};
use crate::engine::analysis::context::{AnalysisError, Answer, Context};
use crate::engine::findings::{CutSet, CutSets};
use crate::engine::graph::Term;
use crate::engine::random::{Law, Variables};

/// For cut sets that a script asks for.
const MAX_STEPS: usize = 50_000_000;
/// Those that are shown unasked get the steps that the diagram took, within these limits.
const SHOWN_STEPS: [usize; 2] = [500_000, 5_000_000];
const MAX_LISTED: f64 = 1e6;
/// So few sets are all sorted, which puts equally likely ones in a regular order.
const FEW_SETS: f64 = 1000.0;

/// A place in the table. A node holds the sets with a case, that case taken out, and those without it.
type SetFamily = u32;

const NO_SETS: SetFamily = 0;
const EMPTY_SET: SetFamily = 1;

struct Families<'a> {
    table: Table,
    budget: Budget<'a>,
    is_coherent: bool,
    /// The level and the case of each variable of the table, from variable 1 on.
    cases: Vec<(usize, usize)>,
}

impl Families<'_> {
    fn join(&mut self, variable: u32, yes: SetFamily, no: SetFamily) -> Option<SetFamily> {
        match yes {
            NO_SETS => Some(no),
            _ => self.table.place_of(Decision { variable, yes, no }),
        }
    }

    /// The sets of `family` that contain no set of `smaller`. In a coherent tree, a minimal set can
    /// contain such a set only by being equal to it, which is much less work to find.
    fn minus_supersets(
        &mut self,
        family: SetFamily,
        mut smaller: SetFamily,
        depth: u32,
    ) -> Option<SetFamily> {
        // Minimal sets include the empty set only if it is the only one.
        if family == EMPTY_SET && smaller >= TERMINALS && self.is_coherent {
            return Some(family);
        }
        if family == NO_SETS || smaller == NO_SETS {
            return Some(family);
        }
        let asked = smaller;
        if let Some(known) = self.table.recall(family, asked) {
            return Some(known);
        }
        let own = self.table.nodes[family as usize];
        let mut other = self.table.nodes[smaller as usize];
        while other.variable > own.variable {
            self.budget.step()?;
            smaller = other.no;
            other = self.table.nodes[smaller as usize];
            if let Some(known) = self.table.recall(family, smaller) {
                self.table.remember(family, asked, known);
                return Some(known);
            }
        }
        let result = if smaller == NO_SETS {
            family
        } else if smaller == EMPTY_SET || smaller == family {
            NO_SETS
        } else {
            self.budget.step()?;
            let depth = deeper(depth)?;
            let (mut with, rest) = match own.variable == other.variable {
                true => (self.minus_supersets(own.yes, other.yes, depth)?, other.no),
                false => (own.yes, smaller),
            };
            if !self.is_coherent {
                with = self.minus_supersets(with, rest, depth)?;
            }
            let without = self.minus_supersets(own.no, rest, depth)?;
            self.join(own.variable, with, without)?
        };
        self.table.remember(family, asked, result);
        Some(result)
    }

    fn minimal(&mut self, variables: &Variables, diagram: &Diagram) -> Option<SetFamily> {
        let mut first_variables = Vec::new();
        for (index, level) in diagram.levels.iter().enumerate() {
            first_variables.push(self.cases.len() as u32 + 1);
            self.cases
                .extend((0..level.cases.len()).map(|case| (index, case)));
        }
        let mut minimal: Vec<SetFamily> = Vec::new();
        for vertex in diagram.vertices.iter() {
            self.budget.step()?;
            let family = match vertex {
                Vertex::Leaf(term) => {
                    if term.truth()? {
                        EMPTY_SET
                    } else {
                        NO_SETS
                    }
                }
                Vertex::Fork { level, children } => {
                    let (first, sets) = (first_variables[level], |case: usize| {
                        minimal[children[case] as usize]
                    });
                    match variables
                        .get(diagram.levels[level].standard)
                        .forms
                        .first()?
                        .law
                    {
                        Law::Chance(_) => {
                            let with = self.minus_supersets(sets(0), sets(1), 0)?;
                            self.join(first, with, sets(1))?
                        }
                        Law::Choice(_) => (0..children.len())
                            .try_fold(NO_SETS, |others, case| {
                                self.join(first + case as u32, sets(case), others)
                            })?,
                        Law::Continuous(..) => return None,
                    }
                }
            };
            minimal.push(family);
        }
        minimal.last().copied()
    }

    fn count(&self, family: SetFamily) -> f64 {
        let mut counts = vec![0.0, 1.0];
        for node in &self.table.nodes[TERMINALS as usize..] {
            counts.push(counts[node.yes as usize] + counts[node.no as usize]);
        }
        counts[family as usize]
    }

    /// The variables of the `most` likeliest sets, from the top down. Each family knows its likeliest
    /// set, so the search goes straight there and notes what it passes by.
    fn likeliest(
        &self,
        root: SetFamily,
        most: usize,
        probability: impl Fn(u32) -> f64,
    ) -> Vec<Vec<u32>> {
        let mut best = vec![-1.0, 1.0];
        for node in &self.table.nodes[TERMINALS as usize..] {
            let with = probability(node.variable) * best[node.yes as usize];
            best.push(with.max(best[node.no as usize]));
        }
        // Sets share their beginnings: each link is a variable, the link before, and the product so far.
        let mut links = vec![(0, 0, 1.0)];
        let mut open = BinaryHeap::from_iter((root != NO_SETS).then_some((0, root, 0)));
        let mut sets = Vec::new();
        while sets.len() < most
            && let Some((_, mut family, mut link)) = open.pop()
        {
            while family != EMPTY_SET {
                let node = self.table.nodes[family as usize];
                links.push((
                    node.variable,
                    link,
                    links[link].2 * probability(node.variable),
                ));
                let mut ways = [(node.yes, links.len() - 1), (node.no, link)];
                if best[family as usize] > probability(node.variable) * best[node.yes as usize] {
                    ways.reverse();
                }
                let [taken, (passed, before)] = ways;
                if passed != NO_SETS {
                    // Numbers that are not negative have the order of their bits.
                    open.push((
                        (links[before].2 * best[passed as usize]).to_bits(),
                        passed,
                        before,
                    ));
                }
                (family, link) = taken;
            }
            let chain = std::iter::successors(Some(link), |link| Some(links[*link].1));
            let mut set: Vec<u32> = chain
                .take_while(|link| *link > 0)
                .map(|link| links[link].0)
                .collect();
            set.reverse();
            sets.push(set);
        }
        sets
    }
}

pub fn all_cut_sets(context: &mut Context, event: Term) -> Answer<Vec<CutSet>> {
    let diagram = Diagram::within(context, event)?;
    let listed = |count: f64| if count <= MAX_LISTED { usize::MAX } else { 0 };
    let sets = cut_sets(context, &diagram, MAX_STEPS, listed);
    context.stop_if_interrupted()?;
    match sets {
        Some(sets) if sets.count <= MAX_LISTED => Ok(sets.likeliest),
        Some(sets) => Err(AnalysisError::TooManyCutSets(sets.count)),
        None => Err(AnalysisError::NoCutSets),
    }
}

/// `None` if they would cost much more than the diagram did.
pub fn likeliest_cut_sets(context: &Context, diagram: &Diagram, most: usize) -> Option<CutSets> {
    let steps = diagram.steps.clamp(SHOWN_STEPS[0], SHOWN_STEPS[1]);
    cut_sets(context, diagram, steps, |_| most)
}

/// `None` unless every leaf is certain. A chance that must not happen is left out of a set.
/// `most` says how many to list, given how many there are.
fn cut_sets(
    context: &Context,
    diagram: &Diagram,
    steps: usize,
    most: impl Fn(f64) -> usize,
) -> Option<CutSets> {
    (diagram.vertices.len() < steps).then_some(())?;
    let variables = &context.model.variables;
    let mut families = Families {
        table: Table::new(),
        budget: Budget {
            steps,
            cancel: context.monitor.interrupted(),
        },
        is_coherent: diagram.is_coherent,
        cases: Vec::new(),
    };
    let root = families.minimal(variables, diagram)?;
    let count = Some(families.count(root)).filter(|count| count.is_finite())?;
    let case_of = |variable: u32| {
        let (level, case) = families.cases[variable as usize - 1];
        (&diagram.levels[level], case)
    };
    let probability = |variable: u32| {
        let (level, case) = case_of(variable);
        level.cases[case].probability
    };
    let found = if count <= FEW_SETS && diagram.levels.len() as f64 <= FEW_SETS {
        usize::MAX
    } else {
        most(count)
    };
    let weighed = |set: Vec<u32>| (set.iter().copied().map(probability).product(), set);
    let mut sets: Vec<(f64, Vec<u32>)> = (families.likeliest(root, found, probability).into_iter())
        .map(weighed)
        .collect();
    sets.sort_by(|first, second| {
        (second.0.total_cmp(&first.0)).then_with(|| second.1.cmp(&first.1))
    });
    let name = |variable: u32| {
        let (level, case) = case_of(variable);
        let variable = variables.get(level.standard);
        match variable.forms.first().map(|form| &form.law) {
            Some(Law::Choice(options)) => format!("{}.{}", variable.name, options[case].0),
            _ => variable.name.clone(),
        }
    };
    let described = |(probability, mut set): (f64, Vec<u32>)| {
        set.sort_by_key(|variable| case_of(*variable).0.standard);
        CutSet {
            events: set.into_iter().map(name).collect(),
            probability,
        }
    };
    Some(CutSets {
        count,
        likeliest: sets.into_iter().take(most(count)).map(described).collect(),
    })
}
