//! Event trees: nested branches on events and choices, with labelled outcomes.

use std::rc::Rc;

use super::arithmetic::Placed;
use super::evaluator::{Evaluator, Failed, Fallible, enumerate};
use super::loading::duplicate;
use super::scope::Scope;
use super::value::{Outcomes, Value};
use crate::diagnostic::{Diagnostic, nearest};
use crate::engine::graph::{Binary, Term, Unary};
use crate::syntax::{Branch, Name, Outcome};

/// What an analysis needs to know of a tree to report on each outcome.
pub struct EventTree {
    pub name: String,
    pub leaves: Vec<Leaf>,
}

pub struct Leaf {
    pub label: Name,
    /// The events that happen on the way to it.
    pub path: Vec<Term>,
    /// The same in words.
    pub arms: Vec<String>,
    pub reached: Term,
}

/// A branch with its events and values worked out.
enum Grown {
    Leaf(Placed<Value>),
    Fork(Vec<(Term, Grown)>),
}

impl Evaluator {
    pub fn event_tree(&mut self, root: &Branch, scope: &Scope) -> Fallible {
        let mut leaves = Vec::new();
        let grown = self.grow(root, &[], &mut leaves, scope)?;
        let cases = leaves
            .iter()
            .map(|leaf| (leaf.label.text.clone(), leaf.reached))
            .collect();
        let name = self.position.name();
        let tag = self.marks.add_tree(EventTree { name, leaves });
        let (value, _) = self.gather(grown, tag)?;
        Ok(Value::Outcomes(Rc::new(Outcomes {
            is_tree: true,
            cases,
            value,
        })))
    }

    fn grow(
        &mut self,
        branch: &Branch,
        path: &[(Term, String)],
        leaves: &mut Vec<Leaf>,
        scope: &Scope,
    ) -> Fallible<Grown> {
        let events = self.arm_events(branch, scope);
        let arms = self.each(branch.arms.iter().enumerate(), |this, (index, arm)| {
            let event = events.as_ref().map_or(Term::TRUE, |events| events[index]);
            let subject = this.sources.text(scope.tree()[branch.subject].span);
            let path = [path, &[(event, format!("{subject}: {}", arm.case.text))]].concat();
            let grown = match &arm.outcome {
                Outcome::Branch(inner) => this.grow(inner, &path, leaves, scope)?,
                Outcome::Leaf { label, value } => {
                    this.add_leaf(label, path, leaves)?;
                    let name = std::slice::from_ref(label);
                    let result = this.named(name, |this| this.evaluate(*value, scope))?;
                    Grown::Leaf((result, scope.tree()[*value].span))
                }
            };
            Ok((event, grown))
        });
        events.and(arms).map(Grown::Fork)
    }

    fn add_leaf(
        &mut self,
        label: &Name,
        path: Vec<(Term, String)>,
        leaves: &mut Vec<Leaf>,
    ) -> Fallible<()> {
        let (path, arms): (Vec<Term>, _) = path.into_iter().unzip();
        self.spend(leaves.len() / 4, label.span)?;
        if let Some(earlier) = leaves.iter().find(|leaf| leaf.label.text == label.text) {
            let hint = "each outcome of a tree needs a label of its own";
            return self.fail(duplicate("duplicate-name", label, earlier.label.span).hint(hint));
        }
        let both = |all, &event| self.graph.binary(Binary::And, all, event);
        let reached = path.iter().fold(Term::TRUE, both);
        leaves.push(Leaf {
            label: label.clone(),
            path,
            arms,
            reached,
        });
        Ok(())
    }

    /// The event of each arm, if the arms cover every case exactly once.
    fn arm_events(&mut self, branch: &Branch, scope: &Scope) -> Fallible<Vec<Term>> {
        let span = scope.tree()[branch.subject].span;
        let cases = self.cases(branch, scope)?;
        let names: Vec<&str> = cases.iter().map(|(name, _)| &**name).collect();
        self.spend(names.len() * branch.arms.len() / 4, span)?;
        let events = self.each(branch.arms.iter().enumerate(), |this, (index, arm)| {
            let case = &arm.case;
            if let Some(earlier) = branch.arms[..index]
                .iter()
                .find(|arm| arm.case.text == case.text)
            {
                return this.fail(duplicate("duplicate-branch", case, earlier.case.span));
            }
            if let Some((_, event)) = cases.iter().find(|(name, _)| *name == case.text) {
                return Ok(*event);
            }
            let problem = format!("`{}` is not a case of this branch", case.text);
            let hint = match nearest(&case.text, names.iter().copied()) {
                Some(name) => format!("did you mean `{name}`?"),
                None => format!("its cases are {}", enumerate(&names, "and")),
            };
            this.fail(Diagnostic::error("unknown-branch", case.span, problem).hint(hint))
        })?;
        let is_missing = |name: &&str| branch.arms.iter().all(|arm| &*arm.case.text != *name);
        let missing: Vec<&str> = names.iter().copied().filter(is_missing).collect();
        let Some(first) = missing.first() else {
            return Ok(events);
        };
        let problem = format!(
            "this branch does not say what happens on {}",
            enumerate(&missing, "or")
        );
        let hint = format!("add a line `{first} => label: value`");
        self.fail(Diagnostic::error("uncovered-branch", span, problem).hint(hint))
    }

    fn cases(&mut self, branch: &Branch, scope: &Scope) -> Fallible<Vec<(Rc<str>, Term)>> {
        let asks_yes_or_no = branch.arms.iter().any(|arm| &*arm.case.text == "yes");
        match self.evaluate(branch.subject, scope)? {
            Value::Outcomes(outcomes)
                if !(asks_yes_or_no && matches!(outcomes.value, Value::Event(_))) =>
            {
                Ok(outcomes.cases.clone())
            }
            // A choice that `--set` has fixed to one option.
            Value::Text(chosen) => {
                let others = branch.arms.iter().filter(|arm| arm.case.text != chosen);
                let others = others.map(|arm| (arm.case.text.clone(), Term::FALSE));
                Ok(others.chain([(chosen.clone(), Term::TRUE)]).collect())
            }
            other => match other.outcome() {
                Value::Event(event) => {
                    let opposite = self.graph.unary(Unary::Not, event);
                    Ok(vec![("yes".into(), event), ("no".into(), opposite)])
                }
                other => self.wrong_type(
                    "an event or a choice",
                    &other,
                    scope.tree()[branch.subject].span,
                ),
            },
        }
    }

    /// The tree as one uncertain value. Its events carry the tree's tag, for analyses to find.
    fn gather(&mut self, grown: Grown, tag: u32) -> Fallible<Placed<Value>> {
        let mut arms = match grown {
            Grown::Leaf(value) => return Ok(value),
            Grown::Fork(arms) => arms,
        };
        let (_, last) = arms.pop().ok_or(Failed)?;
        let mut result = self.gather(last, tag)?;
        for (event, arm) in arms.into_iter().rev() {
            let value = self.gather(arm, tag)?;
            let span = value.1;
            let event = self.graph.mark(tag, event);
            result = (self.merge(event, value, result)?, span);
        }
        Ok(result)
    }
}
