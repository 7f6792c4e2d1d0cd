//! Running the statements of the script that the user named.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::plot::run_plot;
use super::show::{certain_quantity, show_value, sketch, verdict_of};
use crate::diagnostic::{Diagnostic, Sources};
use crate::eval::expression::dispatch::evaluate;
use crate::eval::expression::names::force;
use crate::eval::expression::operators::evaluate_condition;
use crate::eval::operations::coercion::expect_certain;
use crate::eval::operations::decisions::warn_of_close_call;
use crate::eval::program::modules::{GlobalId, GlobalState};
use crate::eval::state::calls::CallState;
use crate::eval::state::evaluator::{Entry, Evaluator, Fallible, Phase};
use crate::eval::value::Value;
use crate::eval::value::analysed::CloseCall;
use crate::eval::value::scope::{Code, ModuleId, Scope};
use crate::results::{Check, Comparison, Content, Item, NamedValue, Quantity};
use crate::syntax::{DeclarationKind, ExpressionId, Statement, StatementKind, Text};

pub type Show<'a> = &'a mut dyn FnMut(&Item, &Sources);

/// What one pass over a script's statements gave.
#[derive(Default)]
pub struct Pass {
    pub items: Vec<Item>,
    /// Some statement could not be followed to its end without running an analysis.
    pub is_incomplete: bool,
    /// By the number of the statement, what checking has already worked out for the run.
    settled: FxHashMap<usize, Content>,
}

/// Runs a script that has been `checked`.
pub fn run_pass(evaluator: &mut Evaluator, code: &Rc<Code>, checked: Pass, show: Show) -> Pass {
    let mut pass = Pass {
        settled: checked.settled,
        ..Pass::default()
    };
    for index in 0..code.tree.statements.len() {
        run_statement(evaluator, code, index, &mut pass, show);
    }
    pass
}

/// Runs one statement.
pub fn run_statement(
    evaluator: &mut Evaluator,
    code: &Rc<Code>,
    index: usize,
    pass: &mut Pass,
    show: Show,
) {
    if evaluator.budget.is_halted() {
        return;
    }
    let statement = &code.tree.statements[index];
    evaluator.begin(CallState::of_statement(statement.span));
    let binding = evaluator.program.module(code.module).declared[index];
    let outcome = match pass.settled.remove(&index) {
        Some(content) => Ok(Some(content)),
        None => execute(evaluator, statement, binding, &Scope::of(code.clone())),
    };
    let dependencies = evaluator.calls.dependencies();
    let needs_analysis = dependencies.is_tentative() || dependencies.is_result();
    match outcome {
        Ok(Some(content)) if evaluator.phase == Phase::Running => {
            let estimates = evaluator.calls.dependencies_mut().take_estimates();
            let item = Item {
                span: statement.span,
                content,
                estimates,
            };
            show(&item, evaluator.program.sources());
            pass.items.push(item);
        }
        Ok(Some(content @ (Content::Check(_) | Content::Printed(_)))) if !needs_analysis => {
            pass.settled.insert(index, content);
        }
        Ok(_) => {}
        Err(_) => pass.is_incomplete = true,
    }
}

fn execute(
    evaluator: &mut Evaluator,
    statement: &Statement,
    binding: Option<GlobalId>,
    scope: &Scope,
) -> Fallible<Option<Content>> {
    let span = statement.span;
    if let Some(binding) = binding {
        let value = force(evaluator, binding, span)?;
        return match &statement.kind {
            StatementKind::Declaration(declaration)
                if declaration.kind == DeclarationKind::Analysis =>
            {
                evaluator.program.mark_listed(binding);
                evaluator.calls.dependencies_mut().take_estimates();
                let verdict = verdict_of(evaluator, &value);
                let calls = evaluator.calls.dependencies().close_calls();
                if let Some(call) = calls.last().filter(|_| verdict.is_some()).cloned() {
                    warn_of_close_call(evaluator, &call, "verdict", declaration.name.span);
                }
                let name = declaration.name.text.to_string();
                Ok(Some(Content::Analysis {
                    name,
                    result: show_value(evaluator, &value, span)?,
                    verdict,
                }))
            }
            _ => Ok(None),
        };
    }
    match &statement.kind {
        StatementKind::Check { label, condition } => {
            run_check(evaluator, label.as_ref(), *condition, scope).map(Some)
        }
        StatementKind::Print(expressions) => run_print(evaluator, expressions, scope).map(Some),
        StatementKind::Expression(id) if evaluator.entry == Entry::Typed => {
            run_print(evaluator, &[*id], scope).map(Some)
        }
        StatementKind::Expression(id) => {
            evaluate(evaluator, *id, scope)?;
            let problem = "this value is neither named nor shown";
            evaluator.fail(Diagnostic::error("unused-expression", span, problem).hint(
                    "write `print` or `let name =` before it; to continue a line, end the one before with its operator",
                ))
        }
        StatementKind::Plot(expressions) => run_plot(evaluator, expressions, scope).map(Some),
        _ => Ok(None),
    }
}

/// Each top-level `let` that is a certain quantity.
pub fn certain_values(evaluator: &Evaluator, module: ModuleId) -> Vec<NamedValue> {
    let value = |&id: &GlobalId| {
        let binding = evaluator.program.global(id);
        let GlobalState::Done(Value::Number(number)) = &binding.state else {
            return None;
        };
        Some(NamedValue {
            span: binding.name.span,
            name: binding.name.text.to_string(),
            quantity: certain_quantity(number)?,
            bound: number.estimate_error.bound,
            estimates: binding.dependencies.estimates().to_vec(),
        })
    };
    evaluator
        .program
        .module(module)
        .declared
        .iter()
        .flatten()
        .filter_map(value)
        .collect()
}

/// A script that asks nothing is a library, whose variables others will use. There, and where
/// not every question could be followed, only a name that is never mentioned gets a warning.
pub fn warn_of_unused_variables(
    evaluator: &mut Evaluator,
    code: &Code,
    mentioned: &FxHashSet<Rc<str>>,
    pass: &Pass,
) {
    let Some(first) = code.tree.statements.first() else {
        return;
    };
    let asks = evaluator.source_map.used_variables().next().is_some()
        || code.tree.statements.iter().any(|statement| {
            matches!(
                statement.kind,
                StatementKind::Check { .. } | StatementKind::Print(_) | StatementKind::Plot(_)
            )
        });
    let module = evaluator.program.module(code.module);
    let mut warnings = Vec::new();
    for (standard, span) in evaluator.source_map.unused_variables() {
        let variable = evaluator.model.variables.get(standard);
        let owner = variable
            .name
            .split(['.', '[', ' '])
            .next()
            .unwrap_or_default();
        let binding = module
            .names
            .get(owner)
            .map(|&id| evaluator.program.global(id));
        let is_replaced = binding.is_some_and(|binding| !binding.overrides.is_empty());
        let is_unmentioned = owner == variable.name && !mentioned.contains(owner);
        let is_unused = is_unmentioned || (asks && !pass.is_incomplete);
        if span.file == first.span.file && is_unused && !is_replaced {
            let problem = format!("nothing uses the random variable `{}`", variable.name);
            let hint = "no result depends on it: use it, or remove it";
            warnings.push(Diagnostic::warning("unused-variable", span, problem).hint(hint));
        }
    }
    evaluator.diagnostics.extend(warnings);
}

fn run_check(
    evaluator: &mut Evaluator,
    label: Option<&Text>,
    condition: ExpressionId,
    scope: &Scope,
) -> Fallible<Content> {
    let span = scope.tree()[condition].span;
    let compared = evaluate_condition(evaluator, condition, scope)?;
    let holds = expect_certain(evaluator, compared.event, span, "`check`")? < 0.0;
    let passed = holds && !evaluator.calls.dependencies().is_undecided();
    // A check of an estimate stands by itself, whatever search led to the design that it checks.
    let is_estimate =
        |side: &Value| matches!(side, Value::Number(number) if !number.estimate_error.is_none());
    let sides = compared.sides.as_ref();
    let stands_alone =
        sides.is_some_and(|(left, _, right)| is_estimate(left) || is_estimate(right));
    let is_own = |call: &&CloseCall| {
        call.span.file == span.file && span.range().contains(&call.span.range().start)
    };
    let last = evaluator.calls.dependencies().close_calls().last();
    if let Some(call) = last.filter(|call| !stands_alone || is_own(call)).cloned() {
        warn_of_close_call(evaluator, &call, "check", span);
    }
    let tolerance = compared
        .tolerance
        .and_then(|number| Some(Quantity::new(number.term.constant()?, number.unit)));
    let comparison = compared.sides.map(|(left, operator, right)| {
        // A bare zero is shown in the other side's unit.
        let beside = |value: &Value, other: &Value| match (value, other) {
            (Value::Number(number), Value::Number(other)) if number.fits_any_unit => {
                other.like(number.term).into()
            }
            _ => value.clone(),
        };
        Comparison {
            left: sketch(evaluator, &beside(&left, &right)),
            operator,
            right: sketch(evaluator, &beside(&right, &left)),
            tolerance,
        }
    });
    let label = match label {
        Some(label) => label.text.to_string(),
        None => evaluator.program.sources().phrase(span),
    };
    Ok(Content::Check(Box::new(Check {
        label,
        passed,
        comparison,
    })))
}

fn run_print(
    evaluator: &mut Evaluator,
    expressions: &[ExpressionId],
    scope: &Scope,
) -> Fallible<Content> {
    let shown = evaluator.each(expressions, |evaluator, &id| {
        let value = evaluate(evaluator, id, scope)?;
        show_value(evaluator, &value, scope.tree()[id].span)
    });
    shown.map(Content::Printed)
}
