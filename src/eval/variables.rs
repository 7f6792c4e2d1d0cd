//! Random variables: `~` turns a distribution into a function of one standard normal variable.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions::layers;
use super::evaluator::{Evaluator, Fallible, Position};
use super::value::{Distribution, Either, Number, Outcomes, Shape, Value};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::{Binary, Graph, NodeId, Operation, Support, Term, Unary};
use crate::engine::numeric::Stream;
use crate::engine::numeric::beta_of;
use crate::engine::random;
use crate::syntax::Name;
use crate::units::Unit;

/// Added to the number of a variable, it names an independent copy.
pub const COPY: u32 = 1 << 31;

/// An empirical distribution with more values than this is sampled rather than enumerated.
const MAX_CASES: usize = 10_000;

pub enum Segment {
    Name(Rc<str>),
    Index(usize),
}

pub struct Variable {
    pub name: String,
    pub span: Span,
    /// For a variable with few values, such as a chance, the probability of each; else empty.
    pub cases: Vec<Case>,
    /// Usually one. A variant of a model may give the same draw other parameters.
    pub forms: Vec<Form>,
    pub is_used: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Case {
    pub probability: f64,
    /// A value of the standard normal variable at which this case occurs.
    pub standard: f64,
}

pub struct Form {
    pub term: Term,
    pub unit: Unit,
    pub distribution: Rc<Distribution>,
    pub support: Option<[f64; 2]>,
}

/// Indexed by the number of the standard normal variable.
#[derive(Default)]
pub struct Variables {
    pub all: Vec<Variable>,
    by_identity: FxHashMap<u64, u32>,
    by_term: FxHashMap<Term, (u32, usize)>,
    name_counts: FxHashMap<(Span, String), usize>,
    noted: FxHashSet<Term>,
}

/// Combines two numbers into one that differs for any other pair.
pub fn mix(first: u64, second: u64) -> u64 {
    Stream(first).child(second).bits()
}

pub fn mix_span(identity: u64, span: Span) -> u64 {
    let range = u64::from(span.start) << 32 | u64::from(span.end);
    mix(mix(identity, span.file.0.into()), range)
}

impl Form {
    pub fn is_continuous(&self) -> bool {
        matches!(self.distribution.shape, Shape::Continuous(..))
    }
}

impl Position {
    /// Such as `burnout.fire_load`.
    pub fn name(&self) -> String {
        let mut name = String::new();
        for segment in &self.naming {
            match segment {
                Segment::Name(part) if name.is_empty() => name.push_str(part),
                Segment::Name(part) => name.extend([".", part]),
                Segment::Index(index) => name.push_str(&format!("[{index}]")),
            }
        }
        name
    }
}

impl Variables {
    pub fn get(&self, standard: u32) -> &Variable {
        &self.all[(standard & !COPY) as usize]
    }

    /// The standard normal variables among some nodes, in their order.
    pub fn standards(graph: &Graph, nodes: &[NodeId]) -> Vec<u32> {
        let standard = |&id: &NodeId| match graph.node(id).operation {
            Operation::Standard(index) => Some(index),
            _ => None,
        };
        nodes.iter().filter_map(standard).collect()
    }

    pub fn names_in(&self, graph: &Graph, term: Term) -> Vec<String> {
        let standards = Self::standards(graph, &graph.reachable(&[term]));
        standards
            .iter()
            .map(|&index| self.get(index).name.clone())
            .collect()
    }

    /// The variable that a term is, rather than one that it depends on.
    pub fn find(&self, term: Term) -> Option<(u32, &Form)> {
        let &(standard, form) = self.by_term.get(&term)?;
        Some((standard, &self.get(standard).forms[form]))
    }

    pub fn support(&self, term: Term) -> Option<Support> {
        let (_, form) = self.find(term)?;
        let is_empirical = matches!(
            form.distribution.shape,
            Shape::Continuous(random::Distribution::Empirical(_), _)
        );
        let bounds = form.support?;
        Some(Support {
            bounds,
            is_continuous: !is_empirical && bounds[0] < bounds[1],
        })
    }

    /// Marks the variables of some terms as used.
    pub fn note_use(&mut self, graph: &Graph, terms: &[Term]) {
        let nodes = graph.reachable_within(terms, |_, term| !self.noted.contains(&term));
        for standard in Self::standards(graph, &nodes) {
            self.all[standard as usize].is_used = true;
        }
        self.noted.extend(nodes.iter().copied().map(Term::Node));
    }

    /// One variable for each `~` in the script of which no draw is used.
    pub fn unused(&self) -> Vec<&Variable> {
        let used = self.all.iter().filter(|variable| variable.is_used);
        let mut seen: FxHashSet<Span> = used.map(|variable| variable.span).collect();
        self.all
            .iter()
            .filter(|variable| seen.insert(variable.span))
            .collect()
    }

    fn add_form(&mut self, standard: u32, form: Form) {
        let forms = &mut self.all[standard as usize].forms;
        if form.term.node().is_some() && !self.by_term.contains_key(&form.term) {
            self.by_term.insert(form.term, (standard, forms.len()));
            forms.push(form);
        }
    }
}

/// Splits the standard normal axis into one stretch for each probability.
/// Returns the cases and the boundaries between them.
fn partition(probabilities: &[f64]) -> (Vec<Case>, Vec<f64>) {
    // Summed from the nearer end, so that a rare case keeps its digits.
    let position = |below: f64, above: f64| {
        if below < above {
            -beta_of(below)
        } else {
            beta_of(above)
        }
    };
    let mut after = vec![0.0; probabilities.len()];
    for index in (1..probabilities.len()).rev() {
        after[index - 1] = after[index] + probabilities[index];
    }
    let mut before = 0.0;
    let (mut cases, mut boundaries) = (Vec::new(), Vec::new());
    for (&probability, after) in probabilities.iter().zip(after) {
        let standard = position(before + probability / 2.0, after + probability / 2.0);
        cases.push(Case {
            probability,
            standard,
        });
        before += probability;
        boundaries.push(position(before, after));
    }
    (cases, boundaries)
}

impl Evaluator {
    /// The variable that a term is, even if it was read from a model that has conditions.
    pub fn drawn(&self, term: Term) -> Option<(u32, &Form)> {
        layers(&self.graph, term).find_map(|layer| self.variables.find(layer))
    }

    /// Runs `action` with `path` added to the names of the variables that it draws.
    pub fn named<T>(&mut self, path: &[Name], action: impl FnOnce(&mut Self) -> T) -> T {
        let length = self.position.naming.len();
        let segments = path.iter().map(|name| Segment::Name(name.text.clone()));
        self.position.naming.extend(segments);
        let result = action(self);
        self.position.naming.truncate(length);
        result
    }

    /// Draws the variable that is declared at `name` from the distribution written at `span`.
    pub fn draw(&mut self, value: Value, name: Span, span: Span) -> Fallible {
        self.spend(50, span)?;
        let mut value = value.outcome();
        if let Value::Distribution(distribution) = value {
            return self.draw_from(distribution, name, 0);
        }
        // Only one of the alternatives applies in any sample, so each can have its own variable.
        let mut alternative = 0;
        value = self.for_each_case(value, span, &mut |this, case| {
            alternative += 1;
            match case {
                Value::Distribution(distribution) => {
                    this.draw_from(distribution, name, alternative)
                }
                other => this.fail(
                    Diagnostic::error("type-mismatch", span, "`~` draws from a distribution")
                        .here(format!("this is {}", other.describe()))
                        .hint("write `=` for a fixed or computed value"),
                ),
            }
        })?;
        Ok(value)
    }

    fn draw_from(
        &mut self,
        distribution: Rc<Distribution>,
        name: Span,
        alternative: u64,
    ) -> Fallible {
        let probabilities = match &distribution.shape {
            Shape::Chance(Term::Constant(probability)) => vec![*probability, 1.0 - probability],
            Shape::Choice(options) => options
                .iter()
                .map(|(_, probability)| *probability)
                .collect(),
            Shape::Continuous(random::Distribution::Empirical(values), _)
                if values.len() <= MAX_CASES =>
            {
                values
                    .chunk_by(|first, second| first == second)
                    .map(|equal| equal.len() as f64 / values.len() as f64)
                    .collect()
            }
            _ => Vec::new(),
        };
        let (cases, boundaries) = partition(&probabilities);
        let index = self.variable(name, alternative, cases);
        let standard = self.graph.standard(index);
        let (value, term, unit) = match &distribution.shape {
            Shape::Continuous(shape, unit) => {
                let term = shape.value(&mut self.graph, standard);
                let term = self.marked(term, &distribution.conditions);
                (Number::new(term, unit.clone()).into(), term, unit.clone())
            }
            Shape::Chance(probability) => {
                let boundary = match boundaries.first() {
                    Some(&boundary) => boundary.into(),
                    None => self.graph.unary(Unary::NormalQuantile, *probability),
                };
                let event = self.graph.binary(Binary::Less, standard, boundary);
                let event = self.marked(event, &distribution.conditions);
                (Value::Event(event), event, Unit::plain())
            }
            Shape::Choice(options) => (
                self.chosen(standard, options, &boundaries),
                standard,
                Unit::plain(),
            ),
        };
        let support = match &distribution.shape {
            Shape::Continuous(shape, _) => shape.support(&mut self.graph),
            _ => None,
        };
        self.variables.add_form(
            index,
            Form {
                term,
                unit,
                distribution,
                support,
            },
        );
        Ok(value)
    }

    /// The number of the variable drawn here: the same each time that this place is evaluated
    /// again, as in a variant of a model.
    fn variable(&mut self, span: Span, alternative: u64, cases: Vec<Case>) -> u32 {
        let place = mix(mix_span(self.position.identity, span), alternative);
        let fingerprint = |identity, case: &Case| mix(identity, case.probability.to_bits());
        let identity = cases.iter().fold(place, fingerprint);
        if let Some(&index) = self.variables.by_identity.get(&identity) {
            return index;
        }
        let span = self.user_span(span);
        let mut name = self.position.name();
        let count = self
            .variables
            .name_counts
            .entry((span, name.clone()))
            .or_default();
        *count += 1;
        if *count > 1 {
            name = format!("{name} ({count})");
        }
        let index = self.variables.all.len() as u32;
        self.variables.by_identity.insert(identity, index);
        self.variables.all.push(Variable {
            name,
            span,
            cases,
            forms: Vec::new(),
            is_used: false,
        });
        index
    }

    fn chosen(&mut self, standard: Term, options: &[(Rc<str>, f64)], boundaries: &[f64]) -> Value {
        let mut cases = Vec::new();
        let mut not_earlier = Term::TRUE;
        for (index, (label, _)) in options.iter().enumerate() {
            let up_to_here = match index + 1 == options.len() {
                true => Term::TRUE,
                false => self
                    .graph
                    .binary(Binary::Less, standard, boundaries[index].into()),
            };
            cases.push((
                label.clone(),
                self.graph.binary(Binary::And, not_earlier, up_to_here),
            ));
            not_earlier = self.graph.unary(Unary::Not, up_to_here);
        }
        let value = cases.iter().rev().fold(None, |later, (label, event)| {
            let yes = Value::Text(label.clone());
            Some(match later {
                Some(no) => Value::Either(Rc::new(Either {
                    condition: *event,
                    yes,
                    no,
                })),
                None => yes,
            })
        });
        let value = value.unwrap_or(Value::None);
        Value::Outcomes(Rc::new(Outcomes {
            is_tree: false,
            cases,
            value,
        }))
    }
}
