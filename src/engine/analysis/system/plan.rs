//! The order in which the variables of a system are drawn, so that what remains is independent.
//!
//! Parts that share no variable combine exactly (modules; Dutuit and Rauzy 1996). Parts that share
//! some do so once those are drawn, or for a chance or a choice, in each of its cases.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Element, Part, Reader, Structure, capacity, variables_of};
use super::proposal::Proposal;
use crate::engine::analysis::diagram::Diagram;
use crate::engine::graph::Term;
use crate::engine::random::VariableCase;

/// The cases of chances and choices that may lie inside each other. Beyond that they are sampled.
const MAX_CASES: usize = 64;
/// Each draw doubles the work within it, so the one at this depth takes all variables that remain.
const MAX_DRAWS: usize = 5;
const MAX_NODES: usize = 400_000;
/// A part with more chances than this, and nothing else, is left to a decision diagram.
const FEW_CHANCES: usize = 6;
const MAX_REPLICATES: f64 = 8.0;
/// The error of a shared variable does not average out over the components, so it gets more draws.
const OUTERMOST_REPLICATES: usize = 4;

/// A step gives, for each sample, the probabilities of a count: the weight of its failed parts.
pub struct Step {
    pub kind: StepKind,
    pub window: Window,
    /// The highest count that it can give.
    pub capacity: usize,
}

/// The counts that matter. Those below `floor` cannot make the gate fail, and from `cap` on it does.
#[derive(Clone, Copy)]
pub struct Window {
    pub floor: usize,
    pub cap: usize,
}

pub enum StepKind {
    /// The count is `capacity` with this probability, and else 0. An element makes it a component.
    Exact(f64, Option<usize>),
    /// 1 if this element happens. All its variables are drawn.
    Test(usize),
    /// The count is `capacity` if that of the inner step reaches its cap, and else 0.
    Gate(Box<Step>),
    /// Of steps that are independent.
    Sum(Vec<Step>),
    Cases(u32, Vec<(VariableCase, Step)>),
    Draw(Box<Draw>),
}

pub struct Draw {
    /// Ascending.
    pub variables: Vec<u32>,
    /// The pairs of points for each sample.
    pub replicates: usize,
    pub proposal: Proposal,
    /// Names its stream of random numbers.
    pub number: u64,
    pub body: Step,
}

impl Window {
    const EVENT: Window = Window { floor: 1, cap: 1 };

    /// For a part beside others that can add `others` to the count.
    pub fn beside(self, others: usize) -> Window {
        Window {
            floor: self.floor.saturating_sub(others),
            ..self
        }
    }
}

impl Step {
    /// The plan for an element by itself.
    pub fn alone(index: usize, element: &Element) -> Step {
        let step = |kind| Step {
            kind,
            window: Window::EVENT,
            capacity: 1,
        };
        let draw = Draw {
            variables: element.variables.clone(),
            replicates: OUTERMOST_REPLICATES,
            proposal: Proposal::default(),
            number: 0,
            body: step(StepKind::Test(index)),
        };
        step(StepKind::Draw(draw.into()))
    }

    pub fn inner(&self) -> Vec<&Step> {
        match &self.kind {
            StepKind::Exact(..) | StepKind::Test(_) => Vec::new(),
            StepKind::Gate(inner) => vec![inner],
            StepKind::Sum(steps) => steps.iter().collect(),
            StepKind::Cases(_, cases) => cases.iter().map(|(_, step)| step).collect(),
            StepKind::Draw(draw) => vec![&draw.body],
        }
    }

    /// Calls `visit` for it and for every step within it, outer ones first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Step)) {
        visit(self);
        self.inner().into_iter().for_each(|step| step.walk(visit));
    }

    /// Calls `change` for each draw within it that lies in no other.
    pub fn change_outermost_draws(&mut self, change: &mut impl FnMut(&mut Draw)) {
        match &mut self.kind {
            StepKind::Exact(..) | StepKind::Test(_) => {}
            StepKind::Gate(inner) => inner.change_outermost_draws(change),
            StepKind::Sum(steps) => steps
                .iter_mut()
                .for_each(|step| step.change_outermost_draws(change)),
            StepKind::Cases(_, cases) => cases
                .iter_mut()
                .for_each(|(_, step)| step.change_outermost_draws(change)),
            StepKind::Draw(draw) => change(draw),
        }
    }

    /// The most tests that hold at the same time.
    pub fn breadth(&self) -> usize {
        let inner = self.inner().into_iter().map(Step::breadth);
        match self.kind {
            StepKind::Test(_) => 1,
            StepKind::Cases(..) => inner.max().unwrap_or(0),
            _ => inner.sum(),
        }
    }

    /// The tests with variables of their own. One member in the fires of an event tree counts once.
    pub fn members(&self) -> usize {
        let (mut taken, mut count) = (FxHashSet::<u32>::default(), 0);
        self.walk(&mut |step| {
            if let StepKind::Draw(draw) = &step.kind
                && matches!(draw.body.kind, StepKind::Test(_))
            {
                count += usize::from(draw.variables.iter().all(|each| !taken.contains(each)));
                taken.extend(&draw.variables);
            }
        });
        count
    }
}

/// What lies around a step.
#[derive(Clone, Copy)]
struct Nesting {
    window: Window,
    draws: usize,
    cases: usize,
    /// How many times over the variance of its estimate counts in that of the whole.
    leverage: f64,
}

pub struct Planner<'a> {
    pub reader: Reader<'a>,
    pub elements: Vec<Rc<Element>>,
    /// Some chances or choices had too many cases, and are drawn like other variables.
    pub samples_chances: bool,
    drawn: FxHashSet<u32>,
    steps: usize,
}

impl<'a> Planner<'a> {
    /// The values of the variables `held` will be given with each batch.
    pub fn new(reader: Reader<'a>, held: &[u32]) -> Self {
        Self {
            reader,
            elements: Vec::new(),
            samples_chances: false,
            drawn: held.iter().copied().collect(),
            steps: 0,
        }
    }

    /// `None` if the plan would be too large.
    pub fn plan(&mut self, structure: Structure) -> Option<Step> {
        let nesting = Nesting {
            window: Window::EVENT,
            draws: 0,
            cases: 1,
            leverage: 1.0,
        };
        self.single((structure, 1), nesting)
    }

    fn step(&mut self, kind: StepKind, capacity: usize, nesting: Nesting) -> Option<Step> {
        self.steps += 1;
        (self.steps < MAX_NODES).then_some(Step {
            kind,
            window: nesting.window,
            capacity,
        })
    }

    fn free(&self, variables: &[u32]) -> Vec<u32> {
        variables
            .iter()
            .copied()
            .filter(|variable| !self.drawn.contains(variable))
            .collect()
    }

    fn cases_of(&self, variable: u32) -> &[VariableCase] {
        &self.reader.model.variables.get(variable).cases
    }

    fn parts(&mut self, mut parts: Vec<Part>, nesting: Nesting) -> Option<Step> {
        parts.retain(|(part, _)| !matches!(part, Structure::Known(false)));
        let is_known = |(part, _): &&Part| matches!(part, Structure::Known(_));
        let (total, certain) = (
            capacity(&parts),
            parts
                .iter()
                .filter(is_known)
                .map(|(_, weight)| weight)
                .sum(),
        );
        if certain >= nesting.window.cap || total == certain || total < nesting.window.floor {
            return self.step(StepKind::Exact(1.0, None), certain, nesting);
        }
        if parts.len() == 1 {
            return self.single(parts.remove(0), nesting);
        }
        let mut groups = self.independent_groups(parts, &FxHashSet::default());
        match groups.len() {
            1 => self.connected(groups.remove(0), nesting),
            _ => self.sum(groups, nesting),
        }
    }

    fn sum(&mut self, groups: Vec<Vec<Part>>, nesting: Nesting) -> Option<Step> {
        let total: usize = groups.iter().map(|group| capacity(group)).sum();
        let is_sampled = |group: &&Vec<Part>| {
            variables_of(group)
                .iter()
                .any(|each| self.cases_of(*each).is_empty())
        };
        let sampled = groups.iter().filter(is_sampled).count().max(1) as f64;
        // An error in each of k needed parts out of n moves the result by k / n of it.
        let needed = (nesting.window.floor.max(1) as f64 * groups.len() as f64 / total as f64)
            .clamp(1.0, sampled);
        let leverage = nesting.leverage * needed * needed / sampled;
        let plan = |group: Vec<Part>| {
            let window = nesting.window.beside(total - capacity(&group));
            self.parts(
                group,
                Nesting {
                    window,
                    leverage,
                    ..nesting
                },
            )
        };
        let steps = groups.into_iter().map(plan).collect::<Option<_>>()?;
        self.step(StepKind::Sum(steps), total, nesting)
    }

    fn single(&mut self, (structure, weight): Part, nesting: Nesting) -> Option<Step> {
        let free = self.free(structure.variables());
        let is_discrete = free.len() == structure.variables().len()
            && free.iter().all(|each| !self.cases_of(*each).is_empty());
        let element = match &structure {
            Structure::Known(happens) => {
                return self.step(StepKind::Exact(f64::from(*happens), None), weight, nesting);
            }
            Structure::Element(element) => Some(element.clone()),
            Structure::Gate(_) => None,
        };
        if is_discrete
            && (element.is_some() || free.len() > FEW_CHANCES)
            && let Some(probability) = self.exactly(&structure)
        {
            let index = element.map(|element| self.add_element(element));
            return self.step(StepKind::Exact(probability, index), weight, nesting);
        }
        let within = |cap: usize| Nesting {
            window: Window { floor: cap, cap },
            ..nesting
        };
        let inner = match (&structure, element) {
            (Structure::Gate(gate), _) if gate.deciders.is_empty() => {
                self.parts(gate.parts.clone(), within(gate.needed))?
            }
            (Structure::Gate(gate), _) => {
                match self.enumerable(&self.free(&gate.deciders), nesting) {
                    Some(variable) => {
                        self.cases(variable, vec![(structure.clone(), 1)], within(1))?
                    }
                    None => self.draw(
                        self.free(&gate.deciders),
                        &gate.parts,
                        within(1),
                        |this, nesting| {
                            this.sum(
                                gate.parts.iter().map(|part| vec![part.clone()]).collect(),
                                nesting,
                            )
                        },
                    )?,
                }
            }
            (_, element) => match self.enumerable(&free, nesting) {
                Some(variable) => self.cases(variable, vec![(structure.clone(), 1)], within(1))?,
                None => self.draw(free, &[], within(1), |this, nesting| {
                    let index = this.add_element(element?);
                    this.step(StepKind::Test(index), 1, nesting)
                })?,
            },
        };
        self.step(StepKind::Gate(inner.into()), weight, nesting)
    }

    fn add_element(&mut self, element: Rc<Element>) -> usize {
        self.elements.push(element);
        self.elements.len() - 1
    }

    /// The probability of a structure of chances and choices, if a diagram can hold it.
    fn exactly(&mut self, structure: &Structure) -> Option<f64> {
        let event = self.event_of(structure, &mut FxHashMap::default());
        let model = &mut *self.reader.model;
        let leaves = Diagram::of(&mut model.graph, &model.variables, event).leaves();
        let share = |(leaf, probability): (Term, f64)| Some(f64::from(leaf.truth()?) * probability);
        leaves.into_iter().map(share).sum()
    }

    fn event_of(&mut self, structure: &Structure, known: &mut FxHashMap<usize, Term>) -> Term {
        match structure {
            Structure::Known(happens) => (*happens).into(),
            Structure::Element(element) => element.event,
            Structure::Gate(gate) => {
                let address = Rc::as_ptr(gate) as usize;
                if let Some(event) = known.get(&address) {
                    return *event;
                }
                let repeated = |(part, weight): &Part| {
                    std::iter::repeat_n(self.event_of(part, known), *weight)
                };
                let events: Vec<Term> = gate.parts.iter().flat_map(repeated).collect();
                *known
                    .entry(address)
                    .or_insert(self.reader.model.graph.at_least(gate.needed, &events))
            }
        }
    }

    /// The chance or choice with the rarest case among some variables, if its cases still fit.
    fn enumerable(&self, variables: &[u32], nesting: Nesting) -> Option<u32> {
        let fits = |variable: &u32| {
            (1..=MAX_CASES / nesting.cases).contains(&self.cases_of(*variable).len())
        };
        let rarest = |variable: &u32| {
            self.cases_of(*variable)
                .iter()
                .map(|case| case.probability)
                .fold(1.0, f64::min)
        };
        variables
            .iter()
            .copied()
            .filter(fits)
            .min_by(|first, second| rarest(first).total_cmp(&rarest(second)))
    }

    fn cases(&mut self, variable: u32, parts: Vec<Part>, nesting: Nesting) -> Option<Step> {
        let mut narrowed = Vec::new();
        for case in self
            .cases_of(variable)
            .to_vec()
            .into_iter()
            .filter(|case| case.probability > 0.0)
        {
            let given = |(part, weight): &Part| {
                Some((self.reader.given(part, variable, case.standard)?, *weight))
            };
            narrowed.push((
                case,
                parts.iter().map(given).collect::<Option<Vec<Part>>>()?,
            ));
        }
        let is_open = |(_, parts): &&(VariableCase, Vec<Part>)| {
            parts
                .iter()
                .any(|(part, _)| !matches!(part, Structure::Known(_)))
        };
        let cases = nesting.cases * narrowed.iter().filter(is_open).count().max(1);
        let plan = |(case, parts)| Some((case, self.parts(parts, Nesting { cases, ..nesting })?));
        let steps = narrowed.into_iter().map(plan).collect::<Option<_>>()?;
        self.step(StepKind::Cases(variable, steps), capacity(&parts), nesting)
    }

    /// Draws `variables`, and at the greatest depth all others of `parts` too.
    fn draw(
        &mut self,
        mut variables: Vec<u32>,
        parts: &[Part],
        nesting: Nesting,
        body: impl FnOnce(&mut Self, Nesting) -> Option<Step>,
    ) -> Option<Step> {
        if variables.is_empty() {
            return body(self, nesting);
        }
        if nesting.draws + 1 >= MAX_DRAWS && !parts.is_empty() {
            variables = self.free(&variables_of(parts));
        }
        self.samples_chances |= variables
            .iter()
            .any(|each| !self.cases_of(*each).is_empty());
        let mut replicates = (nesting.leverage / 2.0).round().clamp(1.0, MAX_REPLICATES) as usize;
        if nesting.draws == 0 && nesting.leverage >= 1.0 && !parts.is_empty() {
            replicates = replicates.max(OUTERMOST_REPLICATES);
        }
        let leverage = (nesting.leverage / replicates as f64).max(nesting.leverage.min(1.0));
        self.drawn.extend(&variables);
        let body = body(
            self,
            Nesting {
                draws: nesting.draws + 1,
                leverage,
                ..nesting
            },
        );
        for variable in &variables {
            self.drawn.remove(variable);
        }
        let body = body?;
        let (capacity, number) = (body.capacity, self.steps as u64);
        let draw = Draw {
            variables,
            replicates,
            proposal: Proposal::default(),
            number,
            body,
        };
        self.step(StepKind::Draw(draw.into()), capacity, nesting)
    }

    /// Takes out the most widely shared variables until the parts fall apart.
    fn connected(&mut self, parts: Vec<Part>, nesting: Nesting) -> Option<Step> {
        let mut users: FxHashMap<u32, usize> = FxHashMap::default();
        for variable in parts
            .iter()
            .flat_map(|(part, _)| self.free(part.variables()))
        {
            *users.entry(variable).or_default() += 1;
        }
        let mut taken = FxHashSet::default();
        loop {
            let most = users.values().copied().max()?;
            taken.extend(
                users
                    .extract_if(|_, users| *users > 1 && 2 * *users > most)
                    .map(|(variable, _)| variable),
            );
            if self.independent_groups(parts.clone(), &taken).len() > 1 {
                break;
            }
        }
        let mut variables = Vec::from_iter(taken);
        variables.sort_unstable();
        match self.enumerable(&variables, nesting) {
            Some(variable) => self.cases(variable, parts, nesting),
            None => self.draw(variables, &parts, nesting, |this, nesting| {
                this.parts(parts.clone(), nesting)
            }),
        }
    }

    /// The parts in groups that share no variable but those that are drawn or `taken`.
    fn independent_groups(&self, parts: Vec<Part>, taken: &FxHashSet<u32>) -> Vec<Vec<Part>> {
        fn root(leaders: &mut [usize], mut index: usize) -> usize {
            while leaders[index] != index {
                leaders[index] = leaders[leaders[index]];
                index = leaders[index];
            }
            index
        }
        let mut leaders: Vec<usize> = (0..parts.len()).collect();
        let mut first_users: FxHashMap<u32, usize> = FxHashMap::default();
        for (index, (part, _)) in parts.iter().enumerate() {
            for variable in self
                .free(part.variables())
                .into_iter()
                .filter(|each| !taken.contains(each))
            {
                let first = *first_users.entry(variable).or_insert(index);
                let [own, other] = [index, first].map(|part| root(&mut leaders, part));
                leaders[own.max(other)] = own.min(other);
            }
        }
        let mut groups: Vec<Vec<Part>> = vec![Vec::new(); parts.len()];
        for (index, part) in parts.into_iter().enumerate() {
            groups[root(&mut leaders, index)].push(part);
        }
        groups.retain(|group| !group.is_empty());
        groups
    }
}
