//! Calling functions.

use std::rc::Rc;

use super::annotations::Subject;
use super::arguments::{Slots, Written};
use super::conditions::extend_unique;
use super::evaluator::{Evaluator, Failed, Fallible, Frame, MAX_CALLS};
use super::function::{Argument, Body, Function, LAMBDA};
use super::natives::Call;
use super::records::Origin;
use super::scope::Scope;
use super::value::{Either, Value};
use super::variables::mix_span;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::{self, Binding, ExpressionId, ExpressionKind, Name};

/// One call of a function: enough to make it again with other arguments.
#[derive(Clone)]
pub struct Invocation {
    pub function: Rc<Function>,
    pub slots: Slots,
    pub identity: u64,
    /// The call was written as a declaration, so its result keeps the arguments as fields.
    pub is_declaration: bool,
}

impl Evaluator {
    pub fn call_expression(
        &mut self,
        callee: ExpressionId,
        arguments: &[syntax::Argument],
        span: Span,
        scope: &Scope,
    ) -> Fallible {
        let function = match &scope.tree()[callee].kind {
            ExpressionKind::Name(name) => self.look_up_callee(name, scope),
            _ => self.evaluate(callee, scope),
        };
        let written = |argument: &syntax::Argument| {
            let path = argument.name.as_slice();
            self.argument(path, argument.binding, argument.value, scope)
        };
        let arguments: Vec<Written> = arguments.iter().map(written).collect();
        match function?.outcome() {
            Value::Function(function) => {
                // Gates are native. What a written function of the library gives is one component.
                let is_component =
                    function.scope.code.is_standard && matches!(function.body, Body::Written(_));
                let value = self.call_written(function, arguments, span, false)?;
                if let (Value::Event(event), true) = (&value, is_component) {
                    self.note_event(*event, span);
                }
                Ok(value)
            }
            other => {
                let evaluated = |Written { name, value, span }| {
                    Ok(Argument {
                        name,
                        value: value?,
                        span,
                    })
                };
                let arguments: Vec<Argument> = arguments
                    .into_iter()
                    .map(evaluated)
                    .collect::<Fallible<_>>()?;
                self.call(other, &arguments, span)
            }
        }
    }

    /// Evaluates an argument or a field. `path` is its name, if it has one.
    pub fn argument(
        &mut self,
        path: &[Name],
        binding: Binding,
        value: ExpressionId,
        scope: &Scope,
    ) -> Written {
        let written = &scope.tree()[value];
        let name = path.last();
        let result = self.named(path, |this| match (this.evaluate(value, scope)?, binding) {
            (value, Binding::Equal) => Ok(value),
            (value, Binding::Drawn) => this.draw(
                value,
                name.map_or(written.span, |name| name.span),
                written.span,
            ),
        });
        // When the standard library passes a parameter on, a fault still lies with the user's argument.
        let passed_on = match &written.kind {
            ExpressionKind::Name(name) if scope.code.is_standard => scope.argument(&name.text),
            _ => None,
        };
        Written {
            name: name.cloned(),
            value: result,
            span: passed_on.unwrap_or(written.span),
        }
    }

    /// Calls a function or reads a curve.
    pub fn call(&mut self, callee: Value, arguments: &[Argument], span: Span) -> Fallible {
        self.for_each_case(callee, span, &mut |this, callee| match callee {
            Value::Function(function) => {
                let arguments = arguments.iter().cloned().map(Written::from).collect();
                this.call_written(function, arguments, span, false)
            }
            Value::Curve(curve) => this.read_curve(&curve, arguments, span),
            other => this.wrong_type("a function", &other, span),
        })
    }

    pub fn call_written(
        &mut self,
        function: Rc<Function>,
        arguments: Vec<Written>,
        span: Span,
        is_declaration: bool,
    ) -> Fallible {
        let slots = self.assign(&function.signature, arguments, span)?;
        let identity = mix_span(self.position.identity, span);
        self.invoke(
            Invocation {
                function,
                slots,
                identity,
                is_declaration,
            },
            span,
        )
    }

    pub fn invoke(&mut self, invocation: Invocation, span: Span) -> Fallible {
        self.spend(42, span)?;
        if let Some(either) = invocation.undecided() {
            return self.nested(span, |this| {
                let yes = this.invoke(invocation.decided(&either, true), span)?;
                let no = this.invoke(invocation.decided(&either, false), span)?;
                this.merge(either.condition, (yes, span), (no, span))
            });
        }
        let name = invocation.function.signature.name.clone();
        if self.position.frames.len() >= MAX_CALLS {
            return self.endless(&name, span);
        }
        self.position.frames.push(Frame { name, call: span });
        let identity = std::mem::replace(&mut self.position.identity, invocation.identity);
        let result = self.run(invocation, span);
        self.position.identity = identity;
        self.position.frames.pop();
        if self.position.frames.is_empty() {
            self.recover_from_recursion();
        }
        result
    }

    fn endless(&mut self, name: &str, span: Span) -> Fallible {
        let problem = format!("calls of `{name}` are nested more than {MAX_CALLS} deep");
        self.report(Diagnostic::error("endless-recursion", span, problem).hint(
            "a function that calls itself needs a certain condition to stop it; an uncertain `if` takes both ways",
        ));
        // Going on to look for more errors would take exponential time on the way back out.
        self.is_unwinding = !std::mem::replace(&mut self.is_halted, true);
        Err(Failed)
    }

    fn recover_from_recursion(&mut self) {
        if std::mem::take(&mut self.is_unwinding) {
            self.is_halted = false;
        }
    }

    fn run(&mut self, mut invocation: Invocation, span: Span) -> Fallible {
        let function = invocation.function.clone();
        let signature = &function.signature;
        let kind = signature.result.as_ref().and_then(|result| result.kind());
        let is_model = kind.is_some() || invocation.is_declaration;
        let may_wrap = !function.scope.code.is_standard && &*signature.name != LAMBDA;
        let slots = match is_model || may_wrap {
            true => invocation.slots.clone(),
            false => std::mem::take(&mut invocation.slots),
        };
        let mut bound = self.bind(&function, slots, span)?;
        if is_model || function.scope.code.is_standard {
            for argument in bound.slots.iter().flatten() {
                extend_unique(&mut bound.conditions, argument.value.conditions());
            }
        }
        let (mut value, place) = match function.body {
            Body::Written(body) => (
                self.evaluate(body, &bound.scope)?,
                bound.scope.tree()[body].span,
            ),
            Body::Native(native) => {
                let call = Call {
                    signature,
                    slots: &bound.slots,
                    span,
                };
                (self.call_native(native, &call)?, span)
            }
        };
        let wraps = may_wrap && matches!(&value, Value::Record(record) if record.kind.is_some());
        if is_model || wraps {
            let inputs = bound.scope.locals().take(signature.parameters.len());
            let origin = Origin {
                invocation,
                inputs: inputs
                    .map(|input| (input.name.clone(), input.value.clone()))
                    .collect(),
                is_explicit: is_model,
                later_changes: Vec::new(),
            };
            value = self.for_each_case(value, span, &mut |_, value| {
                Ok(value.made_by(origin.clone()))
            })?;
        }
        if let Some(result) = &signature.result {
            let mut subject = Subject {
                name: &signature.result_name,
                span: place,
                conditions: &mut bound.conditions,
            };
            value = self.conform(value, result, &mut subject)?;
        }
        self.subject_to(value, &bound.conditions, span)
    }
}

impl Invocation {
    /// The first annotated argument that is one model or another by chance, if the call should be
    /// made for each. A function that may hold an analysis must see the whole of it.
    fn undecided(&self) -> Option<Rc<Either>> {
        let Function {
            signature,
            body,
            scope,
            ..
        } = &*self.function;
        let kind = signature.result.as_ref().and_then(|result| result.kind());
        let is_analysis = kind.is_some_and(|kind| &**kind == "Analysis");
        if !scope.code.is_standard || (is_analysis && matches!(body, Body::Written(_))) {
            return None;
        }
        let parameters = self.function.signature.parameters.iter().zip(&self.slots);
        let typed = parameters.filter(|(parameter, _)| parameter.annotation.is_some());
        typed
            .flat_map(|(_, slot)| slot)
            .find_map(|argument| as_either(&argument.value).cloned())
    }

    /// The same call, in the case that the condition of `either` is true or false.
    fn decided(&self, either: &Either, happens: bool) -> Invocation {
        let mut decided = self.clone();
        for argument in decided.slots.iter_mut().flatten() {
            if let Some(other) =
                as_either(&argument.value).filter(|other| other.condition == either.condition)
            {
                argument.value = if happens {
                    other.yes.clone()
                } else {
                    other.no.clone()
                };
            }
        }
        decided
    }
}

fn as_either(value: &Value) -> Option<&Rc<Either>> {
    match value {
        Value::Either(either) => Some(either),
        Value::Outcomes(outcomes) => as_either(&outcomes.value),
        _ => None,
    }
}
