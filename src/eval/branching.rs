//! `if`, and values that are one thing or another by chance.

use std::rc::Rc;

use super::arithmetic::Placed;
use super::evaluator::{Evaluator, Failed, Fallible, wrong_type};
use super::scope::Scope;
use super::value::{Either, Number, Value};
use crate::diagnostic::Span;
use crate::engine::graph::Term;
use crate::syntax::{ExpressionId, ExpressionKind};

impl Evaluator {
    /// Works along an `else if` chain in a loop, since it may be long.
    pub fn conditional(&mut self, mut id: ExpressionId, scope: &Scope) -> Fallible {
        let tree = scope.tree();
        let mut open = Vec::new();
        while let ExpressionKind::If {
            condition,
            then,
            otherwise,
        } = tree[id].kind
        {
            let event = self.evaluate_event(condition, scope)?;
            id = match event.truth() {
                Some(true) => then,
                Some(false) => otherwise,
                // Taking both ways could recurse for ever where the real run takes one.
                None if self.graph.is_pending(event) && !self.graph.is_random(event) => {
                    return Err(Failed);
                }
                None => {
                    self.conditions_of_ifs
                        .extend((!scope.code.is_standard).then_some(event));
                    open.push((event, self.evaluate(then, scope), tree[then].span));
                    if self.is_halted {
                        return Err(Failed);
                    }
                    otherwise
                }
            };
        }
        let mut result = (self.evaluate(id, scope)?, tree[id].span);
        for (event, value, span) in open.into_iter().rev() {
            result = (self.merge(event, (value?, span), result)?, span);
        }
        Ok(result.0)
    }

    /// The value that is `yes` where the event happens and `no` elsewhere.
    pub fn merge(&mut self, event: Term, yes: Placed<Value>, no: Placed<Value>) -> Fallible {
        let (here, there) = (yes.1, no.1);
        self.nested(here, |this| match (yes.0.outcome(), no.0.outcome()) {
            (Value::Number(yes), Value::Number(no)) => {
                let fits_any_unit = yes.fits_any_unit && no.fits_any_unit;
                let term = this.graph.select(event, yes.term, no.term);
                this.lose_bounds(&[&yes, &no], here);
                let unit = this.common_unit(&(yes, here), &(no, there), "outcomes of one value")?;
                let fits_any_unit = fits_any_unit && term.constant().is_some();
                Ok(Number {
                    fits_any_unit,
                    ..Number::new(term, unit)
                }
                .into())
            }
            (Value::Event(yes), Value::Event(no)) => {
                Ok(Value::Event(this.graph.select(event, yes, no)))
            }
            (Value::List(yes), Value::List(no)) if yes.len() == no.len() => {
                let merge = |(yes, no): (&Value, &Value)| {
                    this.merge(event, (yes.clone(), here), (no.clone(), there))
                };
                Ok(Value::list(
                    yes.iter()
                        .zip(no.iter())
                        .map(merge)
                        .collect::<Fallible<_>>()?,
                ))
            }
            (yes, no) => {
                let is_none = |value: &Value| matches!(value.representative(), Value::None);
                if yes.describe() != no.describe() && !is_none(&yes) && !is_none(&no) {
                    let problem = "all outcomes of an uncertain value must be of one kind".into();
                    let other = format!("this is {}", yes.describe());
                    return this.fail(wrong_type(problem, &no, there).label(here, other));
                }
                Ok(match event.truth() {
                    Some(true) => yes,
                    Some(false) => no,
                    None => Value::Either(Rc::new(Either {
                        condition: event,
                        yes,
                        no,
                    })),
                })
            }
        })
    }

    /// Applies `action` to each value that `value` can be, and merges the results.
    pub fn for_each_case(
        &mut self,
        value: Value,
        span: Span,
        action: &mut dyn FnMut(&mut Self, Value) -> Fallible,
    ) -> Fallible {
        self.nested(span, |this| match value.outcome() {
            Value::Either(either) => {
                let yes = this.for_each_case(either.yes.clone(), span, action)?;
                let no = this.for_each_case(either.no.clone(), span, action)?;
                this.merge(either.condition, (yes, span), (no, span))
            }
            plain => action(this, plain),
        })
    }
}
