//! Evaluating expressions: the dispatch, lists and blocks.

use std::rc::Rc;

use super::evaluator::{Evaluator, Failed, Fallible, MAX_ITEMS};
use super::scope::Scope;
use super::value::{Number, Value};
use super::variables::{Segment, mix};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::Term;
use crate::syntax::{BlockItem, Clause, ExpressionId, ExpressionKind};

impl Evaluator {
    pub fn evaluate(&mut self, id: ExpressionId, scope: &Scope) -> Fallible {
        let expression = &scope.tree()[id];
        self.nested(expression.span, |this| this.dispatch(id, scope))
    }

    pub fn evaluate_number(&mut self, id: ExpressionId, scope: &Scope) -> Fallible<Number> {
        let value = self.evaluate(id, scope)?;
        self.number(value, scope.tree()[id].span)
    }

    pub fn evaluate_event(&mut self, id: ExpressionId, scope: &Scope) -> Fallible<Term> {
        let value = self.evaluate(id, scope)?;
        self.event(value, scope.tree()[id].span)
    }

    fn dispatch(&mut self, id: ExpressionId, scope: &Scope) -> Fallible {
        use ExpressionKind as Kind;
        let span = scope.tree()[id].span;
        match &scope.tree()[id].kind {
            Kind::Error => Err(Failed),
            Kind::Number { value, unit } => self.literal(*value, unit.as_ref(), span),
            Kind::Boolean(truth) => Ok(Value::Event((*truth).into())),
            Kind::Text(text) => Ok(Value::Text(text.clone())),
            Kind::Name(name) => self.look_up(name, scope),
            Kind::Parenthesised(inner) => self.evaluate(*inner, scope),
            Kind::List(items) => {
                let items = self.each(items, |this, item| this.evaluate(*item, scope))?;
                Ok(Value::list(items))
            }
            Kind::Comprehension { item, clauses } => {
                let mut items = Vec::new();
                self.comprehend(*item, clauses, scope, &mut items)?;
                Ok(Value::list(items))
            }
            Kind::Record(fields) => self.record(fields, scope),
            Kind::Block { items, result } => self.block(items, *result, scope),
            Kind::Lambda { parameters, body } => self.lambda(parameters, *body, span, scope),
            Kind::If { .. } => self.conditional(id, scope),
            Kind::Unary { operator, operand } => self.unary(*operator, *operand, span, scope),
            Kind::Binary { .. } => self.operator_chain(id, scope),
            Kind::Within { .. } => Ok(Value::Event(self.compared(id, scope)?.event)),
            Kind::Convert { value, unit } => self.convert(*value, unit, scope),
            Kind::As { value, unit } => self.strip_unit(*value, unit, scope),
            Kind::Call { callee, arguments } => {
                self.call_expression(*callee, arguments, span, scope)
            }
            Kind::Field { target, name } => {
                let target = self.evaluate(*target, scope)?;
                self.field(target, name, scope)
            }
            Kind::Index { target, index } => self.index(*target, *index, scope),
            Kind::With { target, fields } => self.variant(*target, fields, span, scope),
        }
    }

    fn block(&mut self, items: &[BlockItem], result: ExpressionId, scope: &Scope) -> Fallible {
        let mut scope = scope.clone();
        let mut conditions = Vec::new();
        for item in items {
            match item {
                BlockItem::Let(binding) => {
                    let name = std::slice::from_ref(&binding.name);
                    let value = self.named(name, |this| this.binding_value(binding, &scope))?;
                    scope = scope.with(&binding.name.text, value, None);
                }
                BlockItem::Function(function) => {
                    let value = self.function(function, None, &scope, true)?;
                    scope = scope.with(&function.name.text, value, None);
                }
                BlockItem::Require(guard) => conditions.extend(self.guard(guard, true, &scope)?),
                BlockItem::Expect(guard) => conditions.extend(self.guard(guard, false, &scope)?),
            }
        }
        let value = self.evaluate(result, &scope)?;
        self.subject_to(value, &conditions, scope.tree()[result].span)
    }

    fn evaluate_list(&mut self, id: ExpressionId, scope: &Scope) -> Fallible<Rc<Vec<Value>>> {
        let span = scope.tree()[id].span;
        match self.evaluate(id, scope)?.outcome() {
            Value::List(items) => Ok(items),
            Value::Either(either) if matches!(either.yes.representative(), Value::List(_)) => {
                self.uncertain(either.condition, span, "the length of a list")
            }
            other => self.wrong_type("a list", &other, span),
        }
    }

    fn comprehend(
        &mut self,
        item: ExpressionId,
        clauses: &[Clause],
        scope: &Scope,
        results: &mut Vec<Value>,
    ) -> Fallible<()> {
        let span = scope.tree()[item].span;
        match clauses.split_first() {
            None => {
                self.refuse_long_list(results.len() + 1, span)?;
                results.push(self.evaluate(item, scope)?);
            }
            Some((Clause::If(condition), rest)) => {
                let event = self.evaluate_event(*condition, scope)?;
                if self.certain(event, scope.tree()[*condition].span, "a list's `if`")? < 0.0 {
                    self.nested(span, |this| this.comprehend(item, rest, scope, results))?;
                }
            }
            Some((Clause::For { name, list }, rest)) => {
                let identity = self.position.identity;
                for (index, value) in self.evaluate_list(*list, scope)?.iter().enumerate() {
                    let inner = scope.with(&name.text, value.clone(), None);
                    self.position.identity = mix(identity, index as u64);
                    self.position.naming.push(Segment::Index(index));
                    let result =
                        self.nested(span, |this| this.comprehend(item, rest, &inner, results));
                    self.position.naming.pop();
                    self.position.identity = identity;
                    result?;
                }
            }
        }
        Ok(())
    }

    pub fn refuse_long_list(&mut self, length: usize, span: Span) -> Fallible<()> {
        if length <= MAX_ITEMS {
            return Ok(());
        }
        let problem = "a list may have 10 million items at most";
        self.halt(Diagnostic::error("limit-exceeded", span, problem))
    }

    fn index(&mut self, target: ExpressionId, index: ExpressionId, scope: &Scope) -> Fallible {
        let span = scope.tree()[index].span;
        let (items, index) = (
            self.evaluate_list(target, scope),
            self.evaluate_number(index, scope),
        );
        let (items, index) = (items?, index?);
        let index = self.fit(&index, &Default::default(), span, "an index")?;
        let index = self.certain(index.term, span, "an index")?;
        if let Some(item) = items
            .get(index as usize)
            .filter(|_| index >= 0.0 && index.fract() == 0.0)
        {
            return Ok(item.clone());
        }
        let hint = match items.len() {
            0 => "the list is empty".into(),
            length => format!("its items are numbered from 0 to {}", length - 1),
        };
        let problem = format!("the list has no item {index}");
        self.fail(Diagnostic::error("impossible-value", span, problem).hint(hint))
    }
}
