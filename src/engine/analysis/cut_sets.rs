//! Minimal cut sets from a decision diagram (Rauzy 1993).
//!
//! Sets are held in a zero-suppressed diagram, so that millions of them can be counted without
//! being listed.

use rustc_hash::FxHashMap;

use super::context::{AnalysisError, Answer};
use super::diagram::{Diagram, Vertex};
use super::model::Model;
use crate::engine::findings::{CutSet, CutSets};
use crate::engine::graph::Term;
use crate::engine::random::Law;

const MAX_STEPS: usize = 5_000_000;
const MAX_LISTED: f64 = 1e6;

/// A level of the diagram, and one of its cases.
type Literal = (usize, usize);
type SetFamily = usize;

const NO_SETS: SetFamily = 0;
const EMPTY_SET: SetFamily = 1;

/// The sets with a literal, that literal taken out, and the sets without it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Split {
    literal: Literal,
    with: SetFamily,
    without: SetFamily,
}

#[derive(Default)]
struct Families {
    splits: Vec<Split>,
    known: FxHashMap<Split, SetFamily>,
    reduced: FxHashMap<(SetFamily, SetFamily), SetFamily>,
}

impl Families {
    fn split(&self, family: SetFamily) -> Option<Split> {
        Some(self.splits[family.checked_sub(2)?])
    }

    fn join(&mut self, literal: Literal, with: SetFamily, without: SetFamily) -> SetFamily {
        if with == NO_SETS {
            return without;
        }
        *self
            .known
            .entry(Split {
                literal,
                with,
                without,
            })
            .or_insert_with_key(|split| {
                self.splits.push(*split);
                self.splits.len() + 1
            })
    }

    /// The sets of `family` that contain no set of `smaller`.
    fn minus_supersets(&mut self, family: SetFamily, smaller: SetFamily) -> Option<SetFamily> {
        let Some(other) = self.split(smaller) else {
            return Some(if smaller == EMPTY_SET {
                NO_SETS
            } else {
                family
            });
        };
        if family == NO_SETS || family == smaller {
            return Some(NO_SETS);
        }
        if let Some(&known) = self.reduced.get(&(family, smaller)) {
            return Some(known);
        }
        (self.reduced.len() < MAX_STEPS).then_some(())?;
        let result = match self
            .split(family)
            .filter(|own| own.literal >= other.literal)
        {
            None => self.minus_supersets(family, other.without)?,
            Some(own) => {
                let (with, rest) = match own.literal == other.literal {
                    true => (self.minus_supersets(own.with, other.with)?, other.without),
                    false => (own.with, smaller),
                };
                let (with, without) = (
                    self.minus_supersets(with, rest)?,
                    self.minus_supersets(own.without, rest)?,
                );
                self.join(own.literal, with, without)
            }
        };
        self.reduced.insert((family, smaller), result);
        Some(result)
    }

    fn count(&self, family: SetFamily) -> f64 {
        let mut counts = vec![0.0, 1.0];
        for split in &self.splits {
            counts.push(counts[split.with] + counts[split.without]);
        }
        counts[family]
    }

    fn list(
        &self,
        mut family: SetFamily,
        chosen: &mut Vec<Literal>,
        found: &mut impl FnMut(&[Literal]),
    ) {
        while let Some(split) = self.split(family) {
            chosen.push(split.literal);
            self.list(split.with, chosen, found);
            chosen.pop();
            family = split.without;
        }
        if family == EMPTY_SET {
            found(chosen);
        }
    }
}

pub fn all_cut_sets(model: &mut Model, event: Term) -> Answer<Vec<CutSet>> {
    let diagram = Diagram::of(&mut model.graph, &model.variables, event);
    match cut_sets(model, &diagram, usize::MAX) {
        Some(sets) if sets.count <= MAX_LISTED => Ok(sets.likeliest),
        Some(sets) => Err(AnalysisError::TooManyCutSets(sets.count)),
        None => Err(AnalysisError::NoCutSets),
    }
}

/// `None` unless every leaf is certain. A chance that must not happen is left out of a set.
pub fn cut_sets(model: &Model, diagram: &Diagram, most: usize) -> Option<CutSets> {
    let law = |level: usize| {
        Some(
            &model
                .variables
                .get(diagram.levels[level].standard)
                .forms
                .first()?
                .law,
        )
    };
    let mut families = Families::default();
    let mut minimal: Vec<SetFamily> = Vec::new();
    for vertex in &diagram.vertices {
        let family = match vertex {
            Vertex::Leaf(term) => {
                if term.truth()? {
                    EMPTY_SET
                } else {
                    NO_SETS
                }
            }
            Vertex::Fork { level, children } => match law(*level)? {
                Law::Chance(_) => {
                    let with =
                        families.minus_supersets(minimal[children[0]], minimal[children[1]])?;
                    families.join((*level, 0), with, minimal[children[1]])
                }
                Law::Choice(_) => (children.iter().enumerate())
                    .fold(NO_SETS, |others, (case, child)| {
                        families.join((*level, case), minimal[*child], others)
                    }),
                Law::Continuous(..) => return None,
            },
        };
        minimal.push(family);
    }
    let root = *minimal.last()?;
    let count = families.count(root);
    let mut sets: Vec<(f64, Vec<Literal>)> = Vec::new();
    let probability = |&(level, case): &Literal| diagram.levels[level].cases[case].probability;
    if count <= MAX_LISTED {
        families.list(root, &mut Vec::new(), &mut |set| {
            sets.push((set.iter().map(probability).product(), set.to_vec()))
        });
    }
    sets.sort_by(|first, second| second.0.total_cmp(&first.0));
    let name = |&(level, case): &Literal| {
        let name = &model.variables.get(diagram.levels[level].standard).name;
        match law(level) {
            Some(Law::Choice(options)) => format!("{name}.{}", options[case].0),
            _ => name.clone(),
        }
    };
    let described = |(probability, mut set): (f64, Vec<Literal>)| {
        set.sort_by_key(|(level, _)| diagram.levels[*level].standard);
        CutSet {
            events: set.iter().map(name).collect(),
            probability,
        }
    };
    Some(CutSets {
        count,
        likeliest: sets.into_iter().take(most).map(described).collect(),
    })
}
