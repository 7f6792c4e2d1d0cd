//! The rooms and members of a system by their share of its failures.
//!
//! A member is an element with the variables that only it has. A room is one of the outermost
//! independent parts, if it holds several members. Both are named by their labels, or else after
//! their variables.

use rustc_hash::FxHashMap;

use super::plan::{Step, StepKind};
use super::shares::SystemParts;
use super::trace::SystemFailure;
use crate::engine::analysis::model::Model;
use crate::engine::findings::{RankedPart, Ranking};
use crate::engine::graph::NodeId;
use crate::engine::numeric::mix;

/// The longest start of all names that ends where a part of each does, as `rooms[3]` does.
fn common_owner<'a>(names: &[&'a str]) -> &'a str {
    let Some(first) = names.first() else {
        return "";
    };
    let ends = first
        .rmatch_indices(['.', '['])
        .map(|(end, _)| &first[..end]);
    let is_common = |start: &&str| {
        names.iter().all(|name| {
            name.strip_prefix(start)
                .is_some_and(|rest| rest.starts_with(['.', '[']))
        })
    };
    ends.into_iter().find(is_common).unwrap_or("")
}

/// The label that all variables have, or lie within.
fn common_label<'a>(model: &'a Model, variables: &[u32]) -> Option<&'a str> {
    let labels = variables.iter().map(|each| model.variable_label(*each));
    let labels: Vec<&str> = labels.collect::<Option<_>>()?;
    let shortest = *labels.iter().min_by_key(|label| label.len())?;
    let is_within = |label: &&str| {
        let rest = label.strip_prefix(shortest);
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
    };
    labels.iter().all(is_within).then_some(shortest)
}

/// One name for several variables, in which `*` stands for their labels as a whole: `*.moment`.
pub fn variables_pattern(model: &Model, variables: &[u32]) -> String {
    let first = model.variable_label(variables[0]);
    let labels_differ = variables
        .iter()
        .any(|each| model.variable_label(*each) != first);
    let name = |variable: &u32| {
        let name = &*model.variables.get(*variable).name;
        let label = model.variable_label(*variable).filter(|_| labels_differ);
        let rest = label.and_then(|label| name.strip_prefix(label));
        rest.map_or_else(|| name.into(), |rest| format!("*{rest}"))
    };
    let names: Vec<String> = variables.iter().map(name).collect();
    pattern(&names.iter().map(String::as_str).collect::<Vec<_>>())
}

/// One name for several, with `*` where they differ: `beams[*].moment`.
pub fn pattern(names: &[&str]) -> String {
    let words = |name: &str| {
        name.split_inclusive(['.', '[', ']', ' ', '(', ')'])
            .map(String::from)
            .collect::<Vec<_>>()
    };
    let mut common = words(names[0]);
    for name in &names[1..] {
        let other = words(name);
        for (word, other) in common
            .iter_mut()
            .zip(&other)
            .filter(|(word, other)| word != other)
        {
            let end = other
                .trim_start_matches(|letter| !['.', '[', ']', ' ', '(', ')'].contains(&letter));
            *word = if word.ends_with(end) {
                format!("*{end}")
            } else {
                word.clone()
            };
        }
    }
    common.concat()
}

#[derive(Default)]
struct Tally {
    /// By name, and by a variable that tells parts of the same name apart.
    places: FxHashMap<(String, Option<u32>), usize>,
    /// Each with a number that is the same for alike ones.
    parts: Vec<(String, u64, f64)>,
}

impl Tally {
    fn place(&mut self, (name, variable): (String, Option<u32>), likeness: u64) -> usize {
        let place = *self
            .places
            .entry((name.clone(), variable))
            .or_insert(self.parts.len());
        if place == self.parts.len() {
            self.parts.push((name, 0, 0.0));
        }
        self.parts[place].1 = self.parts[place].1.wrapping_add(likeness);
        place
    }

    fn ranked(self) -> Vec<RankedPart> {
        let mut places: FxHashMap<u64, usize> = FxHashMap::default();
        let mut ranked: Vec<RankedPart> = Vec::new();
        for (name, likeness, share) in self.parts {
            let place = *places.entry(likeness).or_insert(ranked.len());
            if place == ranked.len() {
                ranked.push(RankedPart {
                    names: Vec::new(),
                    share: 0.0,
                });
            }
            ranked[place].names.push(name);
            ranked[place].share += share;
        }
        ranked.sort_by(|first, second| second.share.total_cmp(&first.share));
        ranked
    }
}

struct Ranker<'a> {
    model: &'a Model,
    parts: &'a SystemParts,
    /// For each label of an event, that event if it is the only one.
    labelled: FxHashMap<&'a str, Option<NodeId>>,
    members: Tally,
    rooms: Tally,
    /// For each element, its member and its room.
    places: Vec<(Option<usize>, Option<usize>)>,
}

/// Where in the plan the ranker is.
#[derive(Clone, Copy)]
struct Surroundings<'a> {
    /// The shapes of all steps around, mixed.
    likeness: u64,
    room: Option<usize>,
    /// Those of the draw that lies directly around.
    own_variables: &'a [u32],
}

impl<'a> Ranker<'a> {
    /// The same for steps that differ only in their variables and in the order of their parts.
    fn shape(&self, step: &Step) -> u64 {
        let own = match &step.kind {
            StepKind::Exact(probability, _) => probability.to_bits(),
            StepKind::Test(element) => self
                .parts
                .classes
                .tested(*element)
                .map_or(0, |(tested, _)| tested.class as u64),
            StepKind::Cases(_, cases) => cases
                .iter()
                .fold(1, |sum, (case, _)| mix(sum, case.probability.to_bits())),
            _ => u64::MAX,
        };
        let inner = step
            .inner()
            .into_iter()
            .fold(0, |sum: u64, inner| sum.wrapping_add(self.shape(inner)));
        mix(
            mix(own, inner),
            mix(step.window.cap as u64, step.capacity as u64),
        )
    }

    fn names(&self, variables: &[u32]) -> Vec<&'a str> {
        variables
            .iter()
            .map(|each| &*self.model.variables.get(*each).name)
            .collect()
    }

    /// By the variables that its members share, or else by all.
    fn room_name(&self, room: &Step) -> (String, Option<u32>) {
        let (mut shared, mut all) = (Vec::new(), Vec::new());
        room.walk(&mut |step| match &step.kind {
            StepKind::Draw(draw) if matches!(draw.body.kind, StepKind::Test(_)) => {
                all.extend(&draw.variables)
            }
            StepKind::Draw(draw) => shared.extend(&draw.variables),
            _ => {}
        });
        let naming = if shared.is_empty() { &all } else { &shared };
        if let Some(label) = common_label(self.model, naming) {
            return (label.into(), naming.first().copied());
        }
        let names = self.names(naming);
        let name = match (
            common_owner(&names),
            common_owner(&self.names(&[&shared[..], &all].concat())),
        ) {
            ("", _) => names
                .first()
                .map_or(String::new(), |first| format!("those with {first}")),
            (own, wider) if wider.ends_with(']') && own.starts_with(wider) => wider.into(),
            (own, _) => own.into(),
        };
        (name, shared.first().or(all.first()).copied())
    }

    fn member_name(&self, element: usize, own_variables: &[u32]) -> String {
        let element = &self.parts.elements[element];
        let label = element
            .owner
            .and_then(|owner| self.model.component_label(owner));
        if let Some(label) = label.filter(|label| self.labelled[label].is_some()) {
            return label.into();
        }
        let all = self.model.standards_in(element.event);
        let written = element
            .owner
            .and_then(|owner| self.model.component_name(owner));
        match (written, common_owner(&self.names(own_variables))) {
            (Some(name), "") => name.into(),
            (Some(name), _) if !name.contains('[') => name.into(),
            (None, "") => self
                .names(if own_variables.is_empty() {
                    &all
                } else {
                    own_variables
                })
                .join(", "),
            (_, owner) => owner.into(),
        }
    }

    fn visit(&mut self, step: &'a Step, mut around: Surroundings<'a>, is_outermost: bool) {
        match &step.kind {
            StepKind::Test(element) => {
                let (name, likeness) = (
                    self.member_name(*element, around.own_variables),
                    mix(around.likeness, self.shape(step)),
                );
                self.places[*element] = (
                    Some(
                        self.members
                            .place((name, around.own_variables.first().copied()), likeness),
                    ),
                    around.room,
                );
            }
            StepKind::Draw(draw) => around.own_variables = &draw.variables,
            StepKind::Sum(_) | StepKind::Cases(..) => {
                around = Surroundings {
                    likeness: mix(around.likeness, self.shape(step)),
                    own_variables: &[],
                    ..around
                }
            }
            _ => around.own_variables = &[],
        }
        let inner = step.inner();
        let has_rooms = is_outermost
            && matches!(step.kind, StepKind::Sum(_))
            && inner.iter().filter(|part| part.breadth() > 0).count() > 1;
        for part in inner {
            if has_rooms {
                let (name, likeness) =
                    (self.room_name(part), mix(around.likeness, self.shape(part)));
                around.room = (part.breadth() > 0 && !name.0.is_empty())
                    .then(|| self.rooms.place(name, likeness));
            }
            self.visit(part, around, is_outermost && !has_rooms);
        }
    }
}

pub fn rank(model: &Model, parts: &SystemParts, failures: &[SystemFailure]) -> Ranking {
    let mut labelled = FxHashMap::default();
    for owner in parts.elements.iter().filter_map(|element| element.owner) {
        if let Some(label) = model.component_label(owner) {
            let only = labelled.entry(label).or_insert(Some(owner));
            only.take_if(|only| *only != owner);
        }
    }
    let mut ranker = Ranker {
        model,
        parts,
        labelled,
        members: Tally::default(),
        rooms: Tally::default(),
        places: vec![(None, None); parts.elements.len()],
    };
    for plan in &parts.plans {
        ranker.visit(
            plan,
            Surroundings {
                likeness: 0,
                room: None,
                own_variables: &[],
            },
            true,
        );
    }
    for failure in failures {
        for failed in &failure.elements {
            let (member, room) = ranker.places[failed.element];
            for (tally, place) in [(&mut ranker.members, member), (&mut ranker.rooms, room)] {
                if let Some(place) = place {
                    tally.parts[place].2 += failure.weight * failed.share;
                }
            }
        }
    }
    let has_rooms = ranker.rooms.parts.len() < ranker.members.parts.len();
    Ranking {
        rooms: if has_rooms {
            ranker.rooms.ranked()
        } else {
            Vec::new()
        },
        members: ranker.members.ranked(),
    }
}
