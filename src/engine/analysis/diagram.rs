//! A decision diagram over the chances and choices in a term.
//!
//! Each path fixes some discrete variables, and its leaf is what remains of the term. For a fault
//! tree the leaves are just true and false, and this is a binary decision diagram.

use crate::engine::graph::with_counts_expanded;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::engine::graph::{Binary, Graph, NodeId, Operation, Term};
use crate::engine::numeric::Stream;
use crate::engine::random::{VariableCase, VariableForm, Variables};

/// The steps of each attempt. The last is about a second of work.
const BUDGETS: [usize; 3] = [30_000, 300_000, 3_000_000];
const MAX_NEW_NODES: usize = 300_000;
/// Each leaf that is still uncertain needs an analysis of its own.
const MAX_UNCERTAIN_LEAVES: usize = 128;

pub type Place = usize;
type Places = SmallVec<[Place; 2]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Vertex {
    Leaf(Term),
    /// One child for each case of the variable at this level. Children have lower levels and places.
    Fork {
        level: usize,
        children: Places,
    },
}

pub struct DiagramLevel {
    pub standard: u32,
    pub cases: Vec<VariableCase>,
}

pub struct Diagram {
    pub levels: Vec<DiagramLevel>,
    /// Only what the root leads to. The root comes last.
    pub vertices: Vec<Vertex>,
}

struct Builder<'a> {
    graph: &'a mut Graph,
    vertices: Vec<Vertex>,
    places: FxHashMap<Vertex, Place>,
    steps_left: usize,
    most_nodes: usize,
}

impl Diagram {
    /// The diagram that splits on nothing.
    pub fn whole(term: Term) -> Diagram {
        Diagram {
            levels: Vec::new(),
            vertices: vec![Vertex::Leaf(term)],
        }
    }

    /// Splits `term` on all its discrete variables or, if that gives too many cases, on the rarest.
    /// The others stay in the leaves and are sampled.
    pub fn of(graph: &mut Graph, variables: &Variables, term: Term) -> Diagram {
        let standards = Variables::standards(graph, &graph.reachable(&[term]));
        let level = |&standard: &u32| DiagramLevel {
            standard,
            cases: variables.get(standard).cases.clone(),
        };
        let discrete = || {
            standards
                .iter()
                .map(level)
                .filter(|level| !level.cases.is_empty())
        };
        let is_manageable = |diagram: &Diagram| {
            let is_uncertain = |vertex: &&Vertex| matches!(vertex, Vertex::Leaf(Term::Node(_)));
            diagram.vertices.iter().filter(is_uncertain).count() <= MAX_UNCERTAIN_LEAVES
        };
        // An empirical variable is enumerated only for an exact result. Otherwise it is cheaper to
        // sample, and has an alpha.
        let is_number = |level: &DiagramLevel| {
            variables
                .get(level.standard)
                .forms
                .first()
                .is_some_and(VariableForm::is_continuous)
        };
        if standards
            .iter()
            .all(|standard| !variables.get(*standard).cases.is_empty())
            && discrete().any(|level| is_number(&level))
            && let Some(diagram) = Self::build(graph, term, discrete().collect())
        {
            return diagram;
        }
        let discrete = || discrete().filter(|level| !is_number(level));
        if let Some(diagram) = Self::build(graph, term, discrete().collect()).filter(is_manageable)
        {
            return diagram;
        }
        let mut rarest: Vec<DiagramLevel> = discrete().collect();
        rarest.sort_by(|first, second| first.rarest().total_cmp(&second.rarest()));
        let mut combinations = 1_usize;
        rarest.retain(|level| {
            combinations = combinations.saturating_mul(level.cases.len());
            combinations <= MAX_UNCERTAIN_LEAVES
        });
        Self::build(graph, term, rarest).unwrap_or(Diagram::whole(term))
    }

    /// Levels are in the order of first use, which keeps related events together. With the last on
    /// top, a long series is built in one pass; with the first on top, a deep tree whose branches
    /// share events is hundreds of times smaller. So both get their turn.
    fn build(graph: &mut Graph, term: Term, mut levels: Vec<DiagramLevel>) -> Option<Diagram> {
        let size = |id: NodeId| match graph.node(id).operation {
            Operation::AtLeast(count) => 2 * count * graph.inputs(id).len(),
            _ => 0,
        };
        let term = match graph.reachable(&[term]).into_iter().map(size).sum() {
            _ if levels.is_empty() => term,
            0 => term,
            1..MAX_NEW_NODES => with_counts_expanded(graph, term),
            _ => return None,
        };
        let most_nodes = graph.len() + MAX_NEW_NODES;
        for steps in BUDGETS.into_iter().flat_map(|steps| [steps; 2]) {
            if let Some(vertices) = Self::attempt(graph, term, &levels, [steps, most_nodes]) {
                return Some(Diagram { levels, vertices });
            }
            levels.reverse();
        }
        None
    }

    fn attempt(
        graph: &mut Graph,
        term: Term,
        levels: &[DiagramLevel],
        [steps_left, most_nodes]: [usize; 2],
    ) -> Option<Vec<Vertex>> {
        let order = if levels.is_empty() {
            Vec::new()
        } else {
            graph.reachable(&[term])
        };
        let level_of: FxHashMap<u32, usize> =
            levels.iter().map(|level| level.standard).zip(0..).collect();
        let mut builder = Builder {
            most_nodes,
            graph,
            vertices: Vec::new(),
            places: FxHashMap::default(),
            steps_left,
        };
        let mut split: FxHashMap<Term, Place> = FxHashMap::default();
        for id in order {
            let node = builder.graph.node(id).clone();
            let place = match node.operation {
                Operation::Standard(standard) if level_of.contains_key(&standard) => {
                    let level = level_of[&standard];
                    let leaf = |case: &VariableCase| builder.leaf(case.standard.into());
                    let children = levels[level].cases.iter().map(leaf).collect();
                    builder.fork(level, children)
                }
                _ if node.inputs.iter().any(|input| split.contains_key(input)) => {
                    let place = |input: &Term| {
                        split
                            .get(input)
                            .copied()
                            .unwrap_or_else(|| builder.leaf(*input))
                    };
                    let inputs = node.inputs.iter().map(place).collect();
                    builder.apply(id, inputs, &mut FxHashMap::default())?
                }
                _ => continue,
            };
            split.insert(Term::Node(id), place);
        }
        let root = split
            .get(&term)
            .copied()
            .unwrap_or_else(|| builder.leaf(term));
        Some(reachable_from(root, builder.vertices))
    }

    /// The probability of passing through each vertex.
    pub fn arrivals(&self) -> Vec<f64> {
        let mut arrivals = vec![0.0; self.vertices.len()];
        arrivals[self.vertices.len() - 1] = 1.0;
        for (place, vertex) in self.vertices.iter().enumerate().rev() {
            if let Vertex::Fork { level, children } = vertex {
                for (child, case) in children.iter().zip(&self.levels[*level].cases) {
                    arrivals[*child] += arrivals[place] * case.probability;
                }
            }
        }
        arrivals
    }

    /// The leaves that can be reached, each with its probability.
    pub fn leaves(&self) -> Vec<(Term, f64)> {
        let leaf = |(vertex, probability): (&Vertex, f64)| match vertex {
            Vertex::Leaf(term) if probability > 0.0 => Some((*term, probability)),
            _ => None,
        };
        self.vertices
            .iter()
            .zip(self.arrivals())
            .filter_map(leaf)
            .collect()
    }

    /// For each vertex, the expected worth of the leaf that it leads to.
    pub fn expectations(&self, worth: impl Fn(Term) -> f64) -> Vec<f64> {
        let mut expected: Vec<f64> = Vec::with_capacity(self.vertices.len());
        for vertex in &self.vertices {
            expected.push(match vertex {
                Vertex::Leaf(term) => worth(*term),
                Vertex::Fork { level, children } => {
                    let cases = children.iter().zip(&self.levels[*level].cases);
                    cases
                        .map(|(child, case)| expected[*child] * case.probability)
                        .sum()
                }
            });
        }
        expected
    }

    /// Draws the case of every level, given that the path ends at the leaf that `leads_there`
    /// counts. With no `key`, it takes the likeliest case at each step.
    pub fn path(&self, leads_there: &[f64], key: Option<u64>) -> Vec<(u32, f64)> {
        let mut place = self.vertices.len() - 1;
        let mut path = Vec::new();
        for (index, DiagramLevel { standard, cases }) in self.levels.iter().enumerate().rev() {
            let child = |case: usize| match &self.vertices[place] {
                Vertex::Fork { level, children } if *level == index => children[case],
                _ => place,
            };
            let weight = |case: usize| cases[case].probability * leads_there[child(case)];
            let likeliest = (0..cases.len())
                .max_by(|&a, &b| weight(a).total_cmp(&weight(b)))
                .unwrap_or(0);
            let drawn = key.and_then(|key| {
                let mut left = Stream(key).child(index as u64).uniform() * leads_there[place];
                (0..cases.len()).find(|&case| {
                    left -= weight(case);
                    left < 0.0
                })
            });
            let case = drawn.unwrap_or(likeliest);
            path.push((*standard, cases[case].standard));
            place = child(case);
        }
        path
    }
}

impl DiagramLevel {
    fn rarest(&self) -> f64 {
        self.cases
            .iter()
            .map(|case| case.probability)
            .fold(1.0, f64::min)
    }
}

fn reachable_from(root: Place, mut vertices: Vec<Vertex>) -> Vec<Vertex> {
    vertices.truncate(root + 1);
    let mut is_needed = vec![false; root + 1];
    is_needed[root] = true;
    for place in (0..=root).rev() {
        if let (true, Vertex::Fork { children, .. }) = (is_needed[place], &vertices[place]) {
            children.iter().for_each(|&child| is_needed[child] = true);
        }
    }
    let mut new_places = vec![0; root + 1];
    let mut kept = Vec::new();
    for (place, mut vertex) in vertices
        .into_iter()
        .enumerate()
        .filter(|(place, _)| is_needed[*place])
    {
        if let Vertex::Fork { children, .. } = &mut vertex {
            children
                .iter_mut()
                .for_each(|child| *child = new_places[*child]);
        }
        new_places[place] = kept.len();
        kept.push(vertex);
    }
    kept
}

impl Builder<'_> {
    fn intern(&mut self, vertex: Vertex) -> Place {
        *self.places.entry(vertex).or_insert_with_key(|vertex| {
            self.vertices.push(vertex.clone());
            self.vertices.len() - 1
        })
    }

    fn leaf(&mut self, term: Term) -> Place {
        self.intern(Vertex::Leaf(term))
    }

    fn fork(&mut self, level: usize, children: Places) -> Place {
        match children.iter().all(|child| *child == children[0]) {
            true => children[0],
            false => self.intern(Vertex::Fork { level, children }),
        }
    }

    /// The result if one input settles it, whatever the others are.
    fn shortcut(&self, id: NodeId, inputs: &[Place]) -> Option<Place> {
        let truth = |index: usize| match self.vertices[inputs[index]] {
            Vertex::Leaf(term) => term.truth(),
            Vertex::Fork { .. } => None,
        };
        match self.graph.node(id).operation {
            Operation::Select => Some(inputs[if truth(0)? { 1 } else { 2 }]),
            Operation::Binary(operator @ (Binary::And | Binary::Or)) => {
                let (known, happens) = (0..2).find_map(|index| Some((index, truth(index)?)))?;
                let is_neutral = happens == (operator == Binary::And);
                Some(inputs[if is_neutral { 1 - known } else { known }])
            }
            _ => None,
        }
    }

    /// The diagram of a node, from those of its inputs.
    fn apply(
        &mut self,
        id: NodeId,
        inputs: Places,
        done: &mut FxHashMap<Places, Place>,
    ) -> Option<Place> {
        if let Some(place) = self
            .shortcut(id, &inputs)
            .or_else(|| done.get(&inputs).copied())
        {
            return Some(place);
        }
        self.steps_left = self.steps_left.checked_sub(1)?;
        if self.graph.len() > self.most_nodes {
            return None;
        }
        let mut terms = SmallVec::<[Term; 3]>::new();
        let mut top = None;
        for &input in &inputs {
            match &self.vertices[input] {
                Vertex::Leaf(term) => terms.push(*term),
                Vertex::Fork { level, children } => top = top.max(Some((*level, children.len()))),
            }
        }
        let place = match top {
            None => {
                let term = self.graph.rebuild(id, &terms);
                self.leaf(term)
            }
            Some((top, cases)) => {
                let child = |case: usize| {
                    let narrowed = inputs.iter().map(|&input| match &self.vertices[input] {
                        Vertex::Fork { level, children } if *level == top => children[case],
                        _ => input,
                    });
                    self.apply(id, narrowed.collect(), done)
                };
                let children = (0..cases).map(child).collect::<Option<_>>()?;
                self.fork(top, children)
            }
        };
        done.insert(inputs, place);
        Some(place)
    }
}
