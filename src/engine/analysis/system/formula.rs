//! An event as gates over components, with every `not` moved inwards to the components.
//!
//! An undefined component has failed, which agrees with how `and` and `or` treat undefined events.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::opening::{Opened, Opener};
use crate::engine::analysis::model::{Model, Tag, layers};
use crate::engine::graph::{Binary, NodeId, Operation, Term, Unary};
use crate::engine::random::Variables;

/// Gates are read by recursion, so deeper ones count as components.
const MAX_DEPTH: usize = 60;
/// The nodes of all components together, for each node of the event and besides.
const NODES_PER_NODE: usize = 40;
const SPARE_NODES: usize = 500_000;

#[derive(Clone)]
pub enum Structure {
    Known(bool),
    Element(Rc<Element>),
    Gate(Rc<Gate>),
}

/// An event in which no further structure is found.
pub struct Element {
    pub event: Term,
    /// The same in independent variables.
    pub independent: Term,
    /// Those of `independent`, ascending.
    pub variables: Vec<u32>,
    /// The outermost named event that it is part of.
    pub owner: Option<NodeId>,
    /// Where it happens, the system is undefined.
    pub is_undefined: bool,
}

/// Happens if the weights of the parts that happen add up to `needed`.
pub struct Gate {
    pub needed: usize,
    pub parts: Vec<Part>,
    /// Ascending.
    pub variables: Vec<u32>,
    /// Once these variables are known, at most one part can happen. Empty if that is not so.
    pub deciders: Vec<u32>,
}

pub type Part = (Structure, usize);

pub fn capacity(parts: &[Part]) -> usize {
    parts.iter().map(|(_, weight)| weight).sum()
}

pub fn variables_of(parts: &[Part]) -> Vec<u32> {
    let all = parts.iter().flat_map(|(part, _)| part.variables());
    let mut variables: Vec<u32> = all.copied().collect();
    variables.sort_unstable();
    variables.dedup();
    variables
}

impl Structure {
    pub fn variables(&self) -> &[u32] {
        match self {
            Structure::Known(_) => &[],
            Structure::Element(element) => &element.variables,
            Structure::Gate(gate) => &gate.variables,
        }
    }

    fn any(parts: impl IntoIterator<Item = Structure>) -> Structure {
        Structure::gate(1, parts.into_iter().map(|part| (part, 1)).collect(), &[])
    }

    fn all(parts: impl IntoIterator<Item = Structure>) -> Structure {
        let parts: Vec<Part> = parts.into_iter().map(|part| (part, 1)).collect();
        Structure::gate(parts.len(), parts, &[])
    }

    /// Without the parts that are known, and with gates of its own kind taken into it.
    fn gate(mut needed: usize, mut parts: Vec<Part>, deciders: &[u32]) -> Structure {
        parts.retain(|(part, weight)| match part {
            Structure::Known(happens) => {
                needed = needed.saturating_sub(weight * usize::from(*happens));
                false
            }
            _ => true,
        });
        let total = capacity(&parts);
        if needed == 0 || needed > total {
            return Structure::Known(needed == 0);
        }
        if let [(only, _)] = &parts[..] {
            return only.clone();
        }
        let lightest = parts.iter().map(|(_, weight)| *weight).min().unwrap_or(1);
        let (is_any, is_all) = (needed <= lightest, needed + lightest > total);
        if (is_any || is_all) && deciders.is_empty() {
            let flat = |(part, _): Part| match &part {
                Structure::Gate(inner)
                    if inner.deciders.is_empty()
                        && inner.needed == if is_any { 1 } else { capacity(&inner.parts) } =>
                {
                    inner.parts.clone()
                }
                _ => vec![(part, 1)],
            };
            parts = parts.into_iter().flat_map(flat).collect();
            needed = if is_any { 1 } else { parts.len() };
        }
        let variables = variables_of(&parts);
        Structure::Gate(Rc::new(Gate {
            needed,
            parts,
            variables,
            deciders: deciders.to_vec(),
        }))
    }
}

/// Where in an event the reader is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Reading {
    /// False under an odd number of `not`s.
    is_positive: bool,
    owner: Option<NodeId>,
}

impl Reading {
    fn negated(self) -> Reading {
        Reading {
            is_positive: !self.is_positive,
            ..self
        }
    }
}

pub struct Reader<'a> {
    pub model: &'a mut Model,
    /// Each correlated variable as a sum of independent ones, which take over the same numbers.
    independent: FxHashMap<NodeId, Term>,
    /// The conditions that are marked on whole gates.
    pub gate_conditions: Vec<Tag>,
    opener: Opener,
    known: FxHashMap<(Term, Reading), Structure>,
    nodes_left: usize,
    depth: usize,
}

impl<'a> Reader<'a> {
    /// `size` is the number of nodes of the events that will be read.
    pub fn new(model: &'a mut Model, independent: FxHashMap<NodeId, Term>, size: usize) -> Self {
        Self {
            model,
            independent,
            gate_conditions: Vec::new(),
            opener: Opener::default(),
            known: FxHashMap::default(),
            nodes_left: NODES_PER_NODE * size + SPARE_NODES,
            depth: 0,
        }
    }

    /// `None` if the components would be far larger together than the event is.
    pub fn structure_of(&mut self, event: Term) -> Option<Structure> {
        self.read(
            event,
            Reading {
                is_positive: true,
                owner: None,
            },
        )
    }

    /// The structure where a variable has a given value.
    pub fn given(&mut self, structure: &Structure, variable: u32, value: f64) -> Option<Structure> {
        match structure {
            _ if structure.variables().binary_search(&variable).is_err() => Some(structure.clone()),
            Structure::Known(_) => Some(structure.clone()),
            Structure::Element(element) => {
                let standard = self.model.graph.standard(variable).node()?;
                let values = FxHashMap::from_iter([(standard, value.into())]);
                let event = self.model.substitute(element.event, &values);
                let reading = Reading {
                    is_positive: true,
                    owner: element.owner,
                };
                match element.is_undefined && event.node().is_some() {
                    true => self.element(event, reading, true),
                    false => self.read(event, reading),
                }
            }
            Structure::Gate(gate) => {
                self.nodes_left = self.nodes_left.checked_sub(gate.parts.len())?;
                let part =
                    |(part, weight): &Part| Some((self.given(part, variable, value)?, *weight));
                let parts = gate.parts.iter().map(part).collect::<Option<_>>()?;
                Some(Structure::gate(gate.needed, parts, &gate.deciders))
            }
        }
    }

    fn read(&mut self, event: Term, mut reading: Reading) -> Option<Structure> {
        let Some(core) = self.model.core(event) else {
            return match event.node() {
                Some(_) => self.element(event, reading, false),
                None => Some(Structure::Known(
                    event.truth() != Some(!reading.is_positive),
                )),
            };
        };
        // The whole event is no component of itself.
        if self.depth > 0 {
            reading.owner = reading.owner.or(self.model.component(core));
        }
        if let Some(known) = self.known.get(&(event, reading)) {
            return Some(known.clone());
        }
        self.depth += 1;
        let inner = self.read_core(event, core, reading);
        self.depth -= 1;
        let structure = inner?;
        self.known.insert((event, reading), structure.clone());
        Some(structure)
    }

    fn read_core(&mut self, event: Term, core: NodeId, reading: Reading) -> Option<Structure> {
        let node = self.model.graph.node(core).clone();
        let once = |events: &[Term]| events.iter().map(|event| (*event, 1)).collect();
        let opened = match node.operation {
            _ if self.depth > MAX_DEPTH => None,
            Operation::Unary(Unary::Not) => {
                let inner = self.read(node.inputs[0], reading.negated())?;
                return self.with_conditions(event, inner, reading);
            }
            Operation::Binary(operator @ (Binary::And | Binary::Or)) => {
                let events = self.model.graph.operands(core, operator);
                let needed = if operator == Binary::Or {
                    1
                } else {
                    events.len()
                };
                Some(Opened::Count {
                    needed,
                    events: once(&events),
                })
            }
            Operation::AtLeast(needed) => Some(Opened::Count {
                needed,
                events: once(&node.inputs),
            }),
            Operation::Select => Some(Opened::Branch([0, 1, 2].map(|input| node.inputs[input]))),
            _ => self.opener.open(&mut self.model.graph, core),
        };
        let structure = match opened {
            None => return self.element(event, reading, false),
            Some(Opened::Count { needed, events }) => {
                let part =
                    |(event, weight): (Term, usize)| Some((self.read(event, reading)?, weight));
                let parts: Vec<Part> = events.into_iter().map(part).collect::<Option<_>>()?;
                // Fewer than `needed` happen if the others are more than the rest.
                let needed = if reading.is_positive {
                    needed
                } else {
                    (capacity(&parts) + 1).saturating_sub(needed)
                };
                Structure::gate(needed, parts, &[])
            }
            Some(Opened::Branch(terms)) => self.branch(terms, reading)?,
        };
        self.with_conditions(event, structure, reading)
    }

    /// Where the condition is undefined, both arms count.
    fn branch(&mut self, [condition, yes, no]: [Term; 3], reading: Reading) -> Option<Structure> {
        let positive = Reading {
            is_positive: true,
            ..reading
        };
        let (taken, passed) = (
            self.read(condition, positive)?,
            self.read(condition, positive.negated())?,
        );
        let deciders = taken.variables().to_vec();
        let yes = Structure::all([taken, self.read(yes, reading)?]);
        let no = Structure::all([passed, self.read(no, reading)?]);
        Some(Structure::gate(1, vec![(yes, 1), (no, 1)], &deciders))
    }

    /// Adds the requirements around the core of `event`, each a way to fail, and notes the marks.
    fn with_conditions(
        &mut self,
        event: Term,
        core: Structure,
        reading: Reading,
    ) -> Option<Structure> {
        let wrappers: Vec<Term> = layers(&self.model.graph, event).collect();
        let mut ways = vec![core];
        for id in wrappers[..wrappers.len() - 1]
            .iter()
            .filter_map(|term| term.node())
        {
            match self.model.graph.node(id).operation {
                Operation::Mark(tag) => self.gate_conditions.push(tag),
                _ => {
                    let holds = self.model.graph.inputs(id)[0];
                    ways.push(self.element(
                        holds,
                        Reading {
                            is_positive: false,
                            ..reading
                        },
                        true,
                    )?);
                }
            }
        }
        Some(if ways.len() == 1 {
            ways.remove(0)
        } else {
            Structure::any(ways)
        })
    }

    fn element(&mut self, event: Term, reading: Reading, is_undefined: bool) -> Option<Structure> {
        let graph = &mut self.model.graph;
        let event = if reading.is_positive {
            event
        } else {
            graph.unary(Unary::Not, event)
        };
        let independent = match self.independent.is_empty() {
            true => event,
            false => graph.substitute(&[event], &self.independent)[0],
        };
        let nodes = graph.reachable(&[independent]);
        self.nodes_left = self.nodes_left.checked_sub(nodes.len())?;
        let mut variables = Variables::standards(graph, &nodes);
        variables.sort_unstable();
        Some(Structure::Element(Rc::new(Element {
            event,
            independent,
            variables,
            owner: reading.owner,
            is_undefined,
        })))
    }
}
