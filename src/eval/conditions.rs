//! Conditions on a model's inputs: what it requires, and where it is valid.
//!
//! A certain condition is settled at once. An uncertain one is marked on the results that rest on
//! it, so that an analysis can find it there and say how often it is broken.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::evaluator::{Evaluator, Fallible};
use super::event_tree::EventTree;
use super::scope::Scope;
use super::value::{Curve, Distribution, Number, Value};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::{Binary, Graph, Operation, Term};
use crate::syntax::Guard;

/// Names a [`Mark`] in the graph.
pub type Tag = u32;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Condition {
    /// Whether the model is undefined without it, rather than outside its range of validity.
    pub is_required: bool,
    pub holds: Term,
    pub message: String,
    pub span: Span,
}

#[derive(Clone)]
pub enum Mark {
    Condition(Rc<Condition>),
    Tree(Rc<EventTree>),
}

#[derive(Default)]
pub struct Marks {
    all: Vec<Mark>,
    /// Equal conditions share a tag, so that equal calculations stay one node.
    tags: FxHashMap<(Term, String), Tag>,
}

impl Marks {
    pub fn get(&self, tag: Tag) -> &Mark {
        &self.all[tag as usize]
    }

    pub fn add_tree(&mut self, tree: EventTree) -> Tag {
        self.all.push(Mark::Tree(Rc::new(tree)));
        self.all.len() as Tag - 1
    }

    fn add_condition(&mut self, condition: Condition) -> Tag {
        let key = (condition.holds, condition.message.clone());
        *self.tags.entry(key).or_insert_with(|| {
            self.all.push(Mark::Condition(Rc::new(condition)));
            self.all.len() as Tag - 1
        })
    }
}

impl Value {
    /// The conditions that it carries for whatever is computed from it.
    pub fn conditions(&self) -> &[Tag] {
        match self {
            Value::Record(record) => &record.conditions,
            Value::Curve(curve) => &curve.conditions,
            Value::Function(function) => &function.conditions,
            Value::Distribution(distribution) => &distribution.conditions,
            _ => &[],
        }
    }
}

/// A term, and then what each of the marks and requirements around it holds.
pub fn layers(graph: &Graph, term: Term) -> impl Iterator<Item = Term> {
    std::iter::successors(Some(term), |term| {
        let node = graph.node(term.node()?);
        match (&node.operation, &*node.inputs) {
            (Operation::Mark(_), &[inner]) => Some(inner),
            (Operation::Select, &[_, inner, otherwise]) if otherwise == Term::NAN => Some(inner),
            _ => None,
        }
    })
}

pub fn extend_unique<T: Clone + PartialEq>(items: &mut Vec<T>, more: &[T]) {
    for item in more {
        if !items.contains(item) {
            items.push(item.clone());
        }
    }
}

impl Evaluator {
    /// Evaluates `require` or `expect`.
    pub fn guard(
        &mut self,
        guard: &Guard,
        is_required: bool,
        scope: &Scope,
    ) -> Fallible<Option<Tag>> {
        let holds = self.evaluate_event(guard.condition, scope)?;
        if holds.truth() == Some(true) {
            return Ok(None);
        }
        let mut message = String::new();
        for part in &guard.message {
            let value = self.evaluate(*part, scope)?;
            let text = self.brief(&value);
            if !message.is_empty() && !text.starts_with([',', '.', ';', ':']) {
                message.push(' ');
            }
            message.push_str(&text);
        }
        let parameter = guard.parameter.as_ref();
        let argument = parameter.and_then(|name| scope.argument(&name.text));
        let span = argument.unwrap_or(scope.tree()[guard.condition].span);
        self.impose(Condition {
            is_required,
            holds,
            message,
            span,
        })
    }

    /// Settles a certain condition, or gives an uncertain one a tag.
    pub fn impose(&mut self, mut condition: Condition) -> Fallible<Option<Tag>> {
        let (holds, span) = (condition.holds, condition.span);
        match holds.truth() {
            Some(true) => {}
            Some(false) if condition.is_required => {
                return self.fail(Diagnostic::error(
                    "impossible-value",
                    span,
                    condition.message,
                ));
            }
            Some(false) => {
                let warning = Diagnostic::warning("outside-validity", span, condition.message);
                self.report(warning.here("this qualifies the result"));
            }
            None if self.graph.is_pending(holds) => {}
            None => {
                condition.span = self.user_span(span);
                return Ok(Some(self.marks.add_condition(condition)));
            }
        }
        Ok(None)
    }

    /// Lets an analysis name the cause when `result` is undefined because `operand` is negative.
    pub fn blame_negative(
        &mut self,
        operand: Term,
        result: Term,
        function: &str,
        span: Span,
    ) -> Term {
        let is_users = !self.modules.is_standard(span.file);
        if !is_users || !self.graph.is_random(operand) || self.graph.depends_on_time(operand) {
            return result;
        }
        let tag = self.marks.add_condition(Condition {
            is_required: true,
            holds: self.graph.binary(Binary::LessOrEqual, Term::ZERO, operand),
            message: format!("{function} needs a value that is not negative"),
            span,
        });
        self.graph.mark(tag, result)
    }

    /// `value`, undefined where a requirement fails and marked with every condition.
    pub fn subject_to(&mut self, value: Value, tags: &[Tag], span: Span) -> Fallible {
        if tags.is_empty() {
            return Ok(value);
        }
        let extended = |own: &[Tag]| {
            let mut all = own.to_vec();
            extend_unique(&mut all, tags);
            all
        };
        self.for_each_case(value, span, &mut |this, value| {
            this.spend(tags.len() * (1 + value.conditions().len() / 8), span)?;
            let conditions = extended(value.conditions());
            Ok(match value {
                Value::Number(number) => {
                    let term = this.marked(number.term, tags);
                    Number { term, ..number }.into()
                }
                Value::Event(event) => Value::Event(this.marked(event, tags)),
                Value::List(items) => {
                    let each = |item: &Value| this.subject_to(item.clone(), tags, span);
                    Value::list(items.iter().map(each).collect::<Fallible<_>>()?)
                }
                Value::Function(mut function) => {
                    Rc::make_mut(&mut function).conditions = conditions;
                    Value::Function(function)
                }
                Value::Record(mut record) => {
                    Rc::make_mut(&mut record).conditions = conditions;
                    Value::Record(record)
                }
                Value::Curve(curve) => Value::Curve(Rc::new(Curve {
                    conditions,
                    ..(*curve).clone()
                })),
                Value::Distribution(distribution) => Value::Distribution(Rc::new(Distribution {
                    conditions,
                    ..(*distribution).clone()
                })),
                other => other,
            })
        })
    }

    pub fn marked(&mut self, mut term: Term, tags: &[Tag]) -> Term {
        // What is the same in every sample cannot rest on an uncertain input.
        if !self.graph.is_random(term) && !self.graph.depends_on_time(term) {
            return term;
        }
        for &tag in tags {
            let Mark::Condition(condition) = self.marks.get(tag) else {
                continue;
            };
            // Checked once for the whole curve rather than at every time step.
            if let Some(whole_curve) = self.position.formulas.last_mut()
                && self.graph.depends_on_time(term)
                && !self.graph.depends_on_time(condition.holds)
            {
                extend_unique(whole_curve, &[tag]);
                continue;
            }
            if condition.is_required {
                term = self.graph.select(condition.holds, term, Term::NAN);
            }
            term = self.graph.mark(tag, term);
        }
        term
    }
}
