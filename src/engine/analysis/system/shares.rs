//! What the traced failures say about the variables and the components of a system.

use super::aiming::Aiming;
use super::estimate::{Estimator, Goal};
use crate::engine::findings::Probability;
use crate::engine::methods::{Control, MethodError, SECOND};
use crate::engine::numeric::Stream;
use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::Classes;
use super::formula::Element;
use super::plan::Step;
use super::ranking::{rank, variables_pattern};
use super::trace::{FailedElement, SystemFailure};
use crate::engine::analysis::failures::{FailedSample, Failures};
use crate::engine::analysis::influence::{AlikeVariables, DesignPoint};
use crate::engine::analysis::model::{Coordinates, Model, Tag};
use crate::engine::findings::Ranking;
use crate::engine::graph::Term;
use crate::engine::random::Law;

/// So many variables from one `~` are shown as one.
const MIN_ALIKE: usize = 4;
/// The elements whose conditions are checked. They stand for the others.
const MAX_AUDITED: usize = 400;
const MAX_STRAY_CONDITIONS: usize = 16;
const ELEMENT_GOAL: Goal = Goal {
    cov: 0.05,
    min_work: 0.0,
    max_work: 0.1 * SECOND,
};

pub struct SystemParts {
    pub plans: Vec<Step>,
    pub elements: Vec<Rc<Element>>,
    pub classes: Classes,
    /// Ascending.
    pub standards: Vec<u32>,
    pub gate_conditions: Vec<Tag>,
}

pub struct SystemFindings {
    parts: SystemParts,
    failures: Vec<SystemFailure>,
    /// Each correlated variable, from the independent ones.
    mixing: FxHashMap<u32, Vec<(u32, f64)>>,
}

/// A named event or a chance of the system, and the shares of the failures that are its own.
pub struct Involvement {
    pub event: Term,
    pub name: String,
    pub in_failures: f64,
    pub criticality: f64,
    /// The element that it is, and its class, if it is just one.
    pub element: Option<(usize, usize)>,
}

impl SystemFindings {
    pub fn new(model: &Model, parts: SystemParts, failures: Vec<SystemFailure>) -> Self {
        let named = |(place, row): (usize, Vec<(usize, f64)>)| {
            let row = row
                .into_iter()
                .map(|(source, weight)| (parts.standards[source], weight));
            (parts.standards[place], row.collect())
        };
        let mixing = model
            .correlations
            .mixing(&parts.standards)
            .rows()
            .map(named)
            .collect();
        Self {
            parts,
            failures,
            mixing,
        }
    }

    pub fn ranking(&self, model: &Model) -> Ranking {
        rank(model, &self.parts, &self.failures)
    }

    /// The probability of one element by itself.
    pub fn probability_of(
        &self,
        element: usize,
        control: &Control,
    ) -> Result<Probability, MethodError> {
        let classes = &self.parts.classes;
        let mut plan = Step::alone(element, &self.parts.elements[element]);
        Aiming { classes, control }.aim(&mut plan, false);
        let estimator = Estimator {
            classes,
            control,
            evaluations: 0.into(),
            is_traced: false,
        };
        Ok(estimator
            .estimate(&mut plan, ELEMENT_GOAL, Stream::new(control.seed))?
            .probability
            .claim())
    }

    /// The independent variables of a failed element, with their values.
    fn point<'a>(&'a self, failed: &'a FailedElement) -> impl Iterator<Item = (u32, f64)> + 'a {
        let columns = self
            .parts
            .classes
            .tested(failed.element)
            .into_iter()
            .flat_map(|(tested, _)| &tested.columns);
        columns.copied().zip(failed.point.iter().copied())
    }

    fn correlated(&self, independent: Coordinates) -> Coordinates {
        let value = |(variable, own): (&u32, &f64)| {
            let part =
                |(source, weight): &(u32, f64)| weight * independent.get(source).unwrap_or(&0.0);
            (
                *variable,
                self.mixing
                    .get(variable)
                    .map_or(*own, |row| row.iter().map(part).sum()),
            )
        };
        independent.iter().map(value).collect()
    }

    fn sample(
        &self,
        failure: &SystemFailure,
        elements: &[FailedElement],
        weight: f64,
    ) -> FailedSample {
        let values = elements.iter().flat_map(|failed| self.point(failed));
        FailedSample {
            point: self.correlated(failure.cases.iter().copied().chain(values).collect()),
            weight,
            is_undefined: failure.is_undefined,
        }
    }

    /// The failures, each with the variables of its failed elements only.
    pub fn failures(&self) -> Failures {
        let sample =
            |failure: &SystemFailure| self.sample(failure, &failure.elements, failure.weight);
        Failures(self.failures.iter().map(sample).collect())
    }

    /// Each element that fails, marked with all conditions that hold for it, and its failures. A
    /// limit of validity matters only where the member that exceeds it fails.
    pub fn failures_by_element(&self, model: &mut Model) -> Vec<(Term, Failures)> {
        let mut occasions: BTreeMap<usize, Vec<(&SystemFailure, &FailedElement)>> = BTreeMap::new();
        for failure in &self.failures {
            for failed in failure
                .elements
                .iter()
                .filter(|failed| !failed.point.is_empty())
            {
                occasions
                    .entry(failed.element)
                    .or_default()
                    .push((failure, failed));
            }
        }
        let weight = |(failure, failed): &(&SystemFailure, &FailedElement)| {
            failure.weight * failed.necessity
        };
        let mut occasions: Vec<_> = occasions
            .into_iter()
            .map(|(element, own)| (own.iter().map(weight).sum::<f64>(), element, own))
            .collect();
        occasions.sort_by(|first, second| second.0.total_cmp(&first.0));
        let total: f64 = occasions.iter().map(|each| each.0).sum();
        occasions.truncate(MAX_AUDITED);
        let scale = total / occasions.iter().map(|each| each.0).sum::<f64>();
        let conditions = self.gate_conditions(model);
        let describe = |(_, element, own): (f64, usize, Vec<_>)| {
            let element = &self.parts.elements[element];
            let applies = |variables: &Vec<u32>| {
                variables
                    .iter()
                    .all(|each| element.variables.binary_search(each).is_ok())
            };
            let tags = conditions
                .iter()
                .filter(|(_, variables)| applies(variables));
            let event = tags.fold(element.event, |event, (tag, _)| {
                model.graph.mark(*tag, event)
            });
            let sample = |each: &(&SystemFailure, &FailedElement)| {
                self.sample(each.0, std::slice::from_ref(each.1), scale * weight(each))
            };
            (event, Failures(own.iter().map(sample).collect()))
        };
        occasions.into_iter().map(describe).collect()
    }

    /// Each condition on a gate, with the variables that an element must have for it to apply.
    fn gate_conditions(&self, model: &Model) -> Vec<(Tag, Vec<u32>)> {
        let mut users: FxHashMap<u32, Vec<&Element>> = FxHashMap::default();
        for element in self
            .parts
            .elements
            .iter()
            .filter(|_| !self.parts.gate_conditions.is_empty())
        {
            element
                .variables
                .iter()
                .for_each(|variable| users.entry(*variable).or_default().push(element));
        }
        let (mut seen, mut strays) = (FxHashSet::default(), 0..MAX_STRAY_CONDITIONS);
        let describe = |tag: &Tag| {
            let variables =
                model.standards_in(model.condition(*tag).filter(|_| seen.insert(*tag))?.holds);
            let has_all = |element: &&Element| {
                variables
                    .iter()
                    .all(|each| element.variables.binary_search(each).is_ok())
            };
            let is_held = users
                .get(variables.iter().max()?)
                .is_some_and(|users| users.iter().any(has_all));
            // One that no element has all the variables of applies to them all.
            Some((
                *tag,
                if is_held {
                    variables
                } else {
                    strays.next().map(|_| Vec::new())?
                },
            ))
        };
        self.parts
            .gate_conditions
            .iter()
            .filter_map(describe)
            .collect()
    }

    /// The alphas follow the mean of the failures, so each way to fail counts by its share.
    pub fn design_point(&self, model: &Model, notes: &mut Vec<String>) -> Option<DesignPoint> {
        let standards = &self.parts.standards;
        let mut means = vec![0.0; standards.len()];
        let mut shares = vec![0.0; self.parts.elements.len()];
        for failure in &self.failures {
            let mut involved: BTreeMap<u32, (f64, f64)> = BTreeMap::new();
            for failed in failure
                .elements
                .iter()
                .filter(|failed| !failed.point.is_empty())
            {
                shares[failed.element] += failure.weight * failed.share;
                for (variable, value) in self.point(failed) {
                    involved.entry(variable).or_insert((value, 0.0)).1 += failed.necessity;
                }
            }
            // Where the system would fail without them, the values of a variable average out to 0.
            for (variable, (value, _)) in involved
                .into_iter()
                .filter(|(_, (_, necessity))| *necessity > 1.0 - 1e-9)
            {
                means[standards.partition_point(|other| *other < variable)] -=
                    failure.weight * value;
            }
        }
        let main = (0..shares.len())
            .rev()
            .max_by(|a, b| shares[*a].total_cmp(&shares[*b]))
            .filter(|main| shares[*main] > 0.0)?;
        let point = self.likeliest_failure(main, notes)?;
        model
            .correlations
            .mixing(standards)
            .unmix_direction(&mut means);

        let mut sites: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for (place, standard) in standards
            .iter()
            .enumerate()
            .filter(|(_, each)| model.variables.get(**each).cases.is_empty())
        {
            sites
                .entry(model.variables.get(*standard).site)
                .or_default()
                .push(place);
        }
        let together = |places: Vec<usize>| match places.len() >= MIN_ALIKE {
            true => vec![places],
            false => places.into_iter().map(|place| vec![place]).collect(),
        };
        let describe = |places: Vec<usize>| {
            let variables = places.iter().map(|place| standards[*place]);
            AlikeVariables {
                name: variables_pattern(model, &variables.clone().collect::<Vec<_>>()),
                count: places.len(),
                alpha: places.iter().map(|place| means[*place]).sum::<f64>(),
                example: variables
                    .clone()
                    .find(|each| point.contains_key(each))
                    .unwrap_or(standards[places[0]]),
            }
        };
        let mut alike: Vec<AlikeVariables> = sites
            .into_values()
            .flat_map(together)
            .map(describe)
            .collect();
        let length = alike
            .iter()
            .map(|group| group.alpha * group.alpha)
            .sum::<f64>()
            .sqrt()
            .max(f64::MIN_POSITIVE);
        alike.iter_mut().for_each(|group| group.alpha /= length);
        if alike.iter().all(|group| group.count == 1) {
            alike.clear();
        }
        let alphas = standards
            .iter()
            .zip(means)
            .map(|(standard, mean)| (*standard, (mean / length).clamp(-1.0, 1.0)))
            .collect();
        Some(DesignPoint {
            standards: point,
            alphas,
            alike,
        })
    }

    /// The most likely point at which an element fails, and the system with it.
    fn likeliest_failure(&self, element: usize, notes: &mut Vec<String>) -> Option<Coordinates> {
        let sampled = |failure: &&SystemFailure| {
            failure
                .elements
                .iter()
                .filter(|failed| !failed.point.is_empty())
                .count()
        };
        let own = self.failures.iter().filter(|failure| {
            failure
                .elements
                .iter()
                .any(|failed| failed.element == element)
        });
        let distance = |failure: &&SystemFailure| {
            let values: Coordinates = failure
                .elements
                .iter()
                .flat_map(|failed| self.point(failed))
                .collect();
            values
                .values()
                .map(|value| value * value)
                .sum::<f64>()
                .to_bits()
        };
        let (tested, class) = self.parts.classes.tested(element)?;
        let is_alone = |failure: &&SystemFailure| {
            failure
                .elements
                .iter()
                .all(|failed| failed.element != element || failed.share >= failed.necessity)
        };
        match (
            own.clone().filter(is_alone).min_by_key(sampled),
            class.regions.first(),
        ) {
            (Some(failure), Some(region)) if region.converged => {
                notes.push("The alphas speak for all ways to fail. The design values are those of the likeliest component.".into());
                let values = tested
                    .columns
                    .iter()
                    .copied()
                    .zip(region.design_point.iter().copied());
                Some(self.correlated(failure.cases.iter().copied().chain(values).collect()))
            }
            _ => {
                notes.push("The alphas speak for all ways to fail. The design values are those of one likely failure, so they are rough.".into());
                let failure = own.min_by_key(distance)?;
                Some(self.sample(failure, &failure.elements, 1.0).point)
            }
        }
    }

    /// The named events that take part in failures.
    pub fn named_events(&self, model: &Model) -> Vec<Involvement> {
        let mut found: BTreeMap<_, (usize, Involvement)> = BTreeMap::new();
        for (index, element) in self.parts.elements.iter().enumerate() {
            let Some((owner, name)) = element
                .owner
                .and_then(|owner| Some((owner, model.component_name(owner)?)))
            else {
                continue;
            };
            let is_whole = model.core(element.event) == Some(owner);
            let element = self
                .parts
                .classes
                .tested(index)
                .filter(|_| is_whole)
                .map(|(tested, _)| (index, tested.class));
            let new = || {
                (
                    usize::MAX,
                    Involvement {
                        event: Term::Node(owner),
                        name: name.into(),
                        in_failures: 0.0,
                        criticality: 0.0,
                        element,
                    },
                )
            };
            found.entry(owner).or_insert_with(new);
        }
        for (index, failure) in self.failures.iter().enumerate() {
            // An event is critical if any of its elements is, so those come first.
            let critical = failure.elements.iter().filter(|failed| failed.is_critical);
            for failed in critical.chain(&failure.elements) {
                let entry = self.parts.elements[failed.element]
                    .owner
                    .and_then(|owner| found.get_mut(&owner));
                if let Some((last, involvement)) = entry.filter(|(last, _)| *last != index) {
                    *last = index;
                    involvement.in_failures += failure.weight;
                    involvement.criticality += failure.weight * f64::from(failed.is_critical);
                }
            }
        }
        found
            .into_values()
            .map(|(_, involvement)| involvement)
            .collect()
    }

    /// The change of pf for a change in the probability of each chance, as a share of pf.
    pub fn relative_slopes(&self, model: &Model) -> BTreeMap<u32, f64> {
        let chance = |variable: u32| {
            let variable = model.variables.get(variable);
            let form = variable
                .forms
                .first()
                .filter(|_| !variable.cases.is_empty())?;
            matches!(form.law, Law::Chance(_)).then(|| (form.term, variable.cases[0]))
        };
        let mut slopes: BTreeMap<u32, f64> = self
            .parts
            .standards
            .iter()
            .filter(|each| chance(**each).is_some())
            .map(|each| (*each, 0.0))
            .collect();
        for failure in &self.failures {
            let mut add = |variable: u32, happens: &dyn Fn(Term, f64) -> bool| {
                if let Some((event, case)) = chance(variable) {
                    let rate = if happens(event, case.standard) {
                        1.0 / case.probability
                    } else {
                        -1.0 / (1.0 - case.probability)
                    };
                    *slopes.entry(variable).or_default() += failure.weight * rate;
                }
            };
            for (variable, value) in &failure.cases {
                add(*variable, &|_, standard| standard == *value);
            }
            for failed in failure
                .elements
                .iter()
                .filter(|failed| failed.point.is_empty() && failed.is_critical)
            {
                let element = &self.parts.elements[failed.element];
                if let [variable] = element.variables[..] {
                    add(variable, &|event, _| {
                        model.core(event) == model.core(element.event)
                    });
                }
            }
        }
        slopes
    }
}
