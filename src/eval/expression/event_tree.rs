//! Event trees: nested branches on events and choices, with labelled outcomes.

use std::rc::Rc;

use super::dispatch::evaluate;
use crate::diagnostic::{Diagnostic, nearest};
use crate::engine::analysis::{EventTree, Leaf};
use crate::engine::graph::{Binary, Term, Unary};
use crate::eval::operations::alternatives::merge;
use crate::eval::operations::coercion::{duplicate, refuse_type};
use crate::eval::state::evaluator::{Evaluator, Failed, Fallible};
use crate::eval::value::describe::enumerate;
use crate::eval::value::scope::Scope;
use crate::eval::value::{Outcomes, Placed, Value};
use crate::syntax::{Branch, Name, Outcome};

/// A branch with its events and values worked out.
enum EvaluatedBranch {
    Leaf(Placed<Value>),
    Fork(Vec<(Term, EvaluatedBranch)>),
}

pub fn evaluate_event_tree(evaluator: &mut Evaluator, root: &Branch, scope: &Scope) -> Fallible {
    let mut leaves = Vec::new();
    let grown = grow(evaluator, root, &[], &mut leaves, scope)?;
    let cases = leaves
        .iter()
        .map(|(leaf, _)| ((*leaf.label).into(), leaf.reached))
        .collect();
    let name = evaluator.calls.name();
    let leaves = leaves.into_iter().map(|(leaf, _)| leaf).collect();
    let tag = evaluator.model.add_tree(EventTree { name, leaves });
    let (value, _) = gather(evaluator, grown, tag)?;
    Ok(Value::Outcomes(Rc::new(Outcomes {
        is_tree: true,
        cases,
        value,
    })))
}

fn grow(
    evaluator: &mut Evaluator,
    branch: &Branch,
    path: &[(Term, String)],
    leaves: &mut Vec<Placed<Leaf>>,
    scope: &Scope,
) -> Fallible<EvaluatedBranch> {
    let events = arm_events(evaluator, branch, scope);
    let arms = evaluator.each(branch.arms.iter().enumerate(), |evaluator, (index, arm)| {
        let event = events.as_ref().map_or(Term::TRUE, |events| events[index]);
        let subject = evaluator
            .program
            .sources()
            .text(scope.tree()[branch.subject].span);
        let path = [path, &[(event, format!("{subject}: {}", arm.case.text))]].concat();
        let grown = match &arm.outcome {
            Outcome::Branch(inner) => grow(evaluator, inner, &path, leaves, scope)?,
            Outcome::Leaf { label, value } => {
                add_leaf(evaluator, label, path, leaves)?;
                let name = std::slice::from_ref(label);
                let result =
                    evaluator.named(name, |evaluator| evaluate(evaluator, *value, scope))?;
                EvaluatedBranch::Leaf((result, scope.tree()[*value].span))
            }
        };
        Ok((event, grown))
    });
    events.and(arms).map(EvaluatedBranch::Fork)
}

fn add_leaf(
    evaluator: &mut Evaluator,
    label: &Name,
    path: Vec<(Term, String)>,
    leaves: &mut Vec<Placed<Leaf>>,
) -> Fallible<()> {
    let (path, arms): (Vec<Term>, _) = path.into_iter().unzip();
    evaluator.spend(leaves.len() / 4, label.span)?;
    if let Some((_, earlier)) = leaves.iter().find(|(leaf, _)| *leaf.label == *label.text) {
        let hint = "each outcome of a tree needs a label of its own";
        return evaluator.fail(duplicate("duplicate-name", label, *earlier).hint(hint));
    }
    let both = |all, &event| evaluator.model.graph.binary(Binary::And, all, event);
    let reached = path.iter().fold(Term::TRUE, both);
    leaves.push((
        Leaf {
            label: (*label.text).into(),
            path,
            arms,
            reached,
        },
        label.span,
    ));
    Ok(())
}

/// The event of each arm, if the arms cover every case exactly once.
fn arm_events(evaluator: &mut Evaluator, branch: &Branch, scope: &Scope) -> Fallible<Vec<Term>> {
    let span = scope.tree()[branch.subject].span;
    let cases = cases_of(evaluator, branch, scope)?;
    let names: Vec<&str> = cases.iter().map(|(name, _)| &**name).collect();
    evaluator.spend(names.len() * branch.arms.len() / 4, span)?;
    let events = evaluator.each(branch.arms.iter().enumerate(), |evaluator, (index, arm)| {
        let case = &arm.case;
        if let Some(earlier) = branch.arms[..index]
            .iter()
            .find(|arm| arm.case.text == case.text)
        {
            return evaluator.fail(duplicate("duplicate-branch", case, earlier.case.span));
        }
        if let Some((_, event)) = cases.iter().find(|(name, _)| *name == case.text) {
            return Ok(*event);
        }
        let problem = format!("`{}` is not a case of this branch", case.text);
        let hint = match nearest(&case.text, names.iter().copied()) {
            Some(name) => format!("did you mean `{name}`?"),
            None => format!("its cases are {}", enumerate(&names, "and")),
        };
        evaluator.fail(Diagnostic::error("unknown-branch", case.span, problem).hint(hint))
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
    evaluator.fail(Diagnostic::error("uncovered-branch", span, problem).hint(hint))
}

fn cases_of(
    evaluator: &mut Evaluator,
    branch: &Branch,
    scope: &Scope,
) -> Fallible<Vec<(Rc<str>, Term)>> {
    let asks_yes_or_no = branch.arms.iter().any(|arm| &*arm.case.text == "yes");
    match evaluate(evaluator, branch.subject, scope)? {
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
                let opposite = evaluator.model.graph.unary(Unary::Not, event);
                Ok(vec![("yes".into(), event), ("no".into(), opposite)])
            }
            other => refuse_type(
                evaluator,
                "an event or a choice",
                &other,
                scope.tree()[branch.subject].span,
            ),
        },
    }
}

/// The tree as one uncertain value. Its events carry the tree's tag, for analyses to find.
fn gather(evaluator: &mut Evaluator, grown: EvaluatedBranch, tag: u32) -> Fallible<Placed<Value>> {
    let mut arms = match grown {
        EvaluatedBranch::Leaf(value) => return Ok(value),
        EvaluatedBranch::Fork(arms) => arms,
    };
    let (_, last) = arms.pop().ok_or(Failed)?;
    let mut result = gather(evaluator, last, tag)?;
    for (event, arm) in arms.into_iter().rev() {
        let value = gather(evaluator, arm, tag)?;
        let span = value.1;
        let event = evaluator.model.graph.mark(tag, event);
        result = (merge(evaluator, event, value, result)?, span);
    }
    Ok(result)
}
