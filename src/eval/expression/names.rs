//! Looking up names. A top-level name is evaluated when it is first used.

use super::declarations::declare_with_overrides;
use crate::diagnostic::{Diagnostic, Span};
use crate::eval::program::modules::{GlobalId, GlobalState};
use crate::eval::program::stdlib;
use crate::eval::state::calls::CallState;
use crate::eval::state::evaluator::{Evaluator, Failed, Fallible};
use crate::eval::value::Value;
use crate::eval::value::describe::enumerate;
use crate::eval::value::scope::{Code, ModuleId, Scope, is_private};
use crate::syntax::Name;
use crate::units::Unit;

/// The value of a top-level name, used at `span`.
pub fn force(evaluator: &mut Evaluator, id: GlobalId, span: Span) -> Fallible {
    match evaluator.program.global(id).state {
        // What a rehearsal reports is dropped, and a name reports only once.
        GlobalState::Unforced if evaluator.schedule.is_rehearsing() => return Err(Failed),
        GlobalState::Unforced => evaluate_global(evaluator, id),
        GlobalState::Forcing => return circular(evaluator, id, span),
        _ => {}
    }
    let binding = evaluator.program.global(id);
    evaluator
        .calls
        .dependencies_mut()
        .include(&binding.dependencies);
    match &binding.state {
        GlobalState::Done(value) => Ok(value.clone()),
        _ => Err(Failed),
    }
}

fn evaluate_global(evaluator: &mut Evaluator, id: GlobalId) {
    evaluator.program.begin_forcing(id);
    let binding = evaluator.program.global(id);
    let (name, module, statement) = (binding.name.clone(), binding.module, binding.statement);
    let module = evaluator.program.module(module);
    let code = module.code.clone();
    let path = module.namespace.iter().chain([&name.text]);
    let fresh = CallState::of_global(id, path.cloned());
    let outer = std::mem::replace(&mut evaluator.calls, fresh);
    let scope = Scope::of(code.clone());
    let result = evaluator.nested(name.span, |evaluator| {
        declare_with_overrides(evaluator, id, &code.tree.statements[statement], &scope)
    });
    let own = std::mem::replace(&mut evaluator.calls, outer);
    evaluator
        .program
        .end_forcing(result.ok(), own.into_dependencies());
}

fn circular(evaluator: &mut Evaluator, id: GlobalId, span: Span) -> Fallible {
    let chain = evaluator
        .program
        .forcing()
        .iter()
        .skip_while(|&&other| other != id);
    let names: Vec<&str> = chain
        .map(|&other| &*evaluator.program.global(other).name.text)
        .collect();
    let problem = match names.as_slice() {
        [only] => format!("`{only}` is defined by itself"),
        all => format!("{} are defined by each other", enumerate(all, "and")),
    };
    let declared = evaluator.program.global(id).name.span;
    evaluator.fail(
        Diagnostic::error("circular-definition", span, problem)
            .here("used here, before it has a value")
            .label(declared, "declared here"),
    )
}

pub fn module_member(evaluator: &mut Evaluator, module: ModuleId, name: &Name) -> Fallible {
    let binding = evaluator
        .program
        .module(module)
        .names
        .get(&name.text)
        .copied();
    if let Some(binding) = binding.filter(|_| !is_private(&name.text)) {
        return force(evaluator, binding, name.span);
    }
    let namespace = evaluator
        .program
        .module(module)
        .namespace
        .as_deref()
        .unwrap_or("");
    let problem = match binding {
        Some(_) => format!("`{}` is private to `{namespace}`", name.text),
        None => format!("`{namespace}` does not declare `{}`", name.text),
    };
    let known = evaluator.program.exported(module).map(|name| &**name);
    let diagnostic = Diagnostic::error("unknown-name", name.span, problem);
    evaluator.fail(diagnostic.suggest(&name.text, known))
}

pub fn look_up(evaluator: &mut Evaluator, name: &Name, scope: &Scope) -> Fallible {
    let mut passed = 0;
    for local in scope.locals() {
        if local.name == name.text {
            evaluator.spend(passed / 8, name.span)?;
            return Ok(local.value.clone());
        }
        passed += 1;
    }
    evaluator.spend(passed / 8, name.span)?;
    match find_global(evaluator, &name.text, scope) {
        Some(binding) => force(evaluator, binding, name.span),
        None => {
            let locals: Vec<&str> = scope.locals().map(|local| &*local.name).collect();
            let diagnostic = unknown_name(evaluator, name, &locals, &scope.code);
            evaluator.fail(diagnostic)
        }
    }
}

/// A declaration does not see itself, so `let peak = peak(gas)` finds the function.
fn find_global(evaluator: &Evaluator, name: &str, scope: &Scope) -> Option<GlobalId> {
    let mut candidates = evaluator.program.candidates(name, &scope.code);
    let first = candidates.next()?;
    match evaluator.program.forcing().last() == Some(&first) {
        true => candidates.next().or(Some(first)),
        false => Some(first),
    }
}

/// Like `look_up`, but a number called `alpha` does not hide the function `alpha`.
pub fn look_up_callee(evaluator: &mut Evaluator, name: &Name, scope: &Scope) -> Fallible {
    let value = look_up(evaluator, name, scope)?;
    if matches!(value.representative(), Value::Function(_) | Value::Curve(_)) {
        return Ok(value);
    }
    match evaluator.program.in_prelude(&name.text) {
        Some(binding) => force(evaluator, binding, name.span),
        None => Ok(value),
    }
}

pub fn unknown_name(
    evaluator: &Evaluator,
    name: &Name,
    locals: &[&str],
    code: &Code,
) -> Diagnostic {
    let text = &*name.text;
    let diagnostic = Diagnostic::error(
        "unknown-name",
        name.span,
        format!("`{text}` is not declared"),
    );
    // Suggestions cost a pass over all names, and nobody reads this many.
    if evaluator.diagnostics.len() > 100 {
        return diagnostic;
    }
    if text == "log" {
        return diagnostic.hint("write `ln` for the natural logarithm, or `log10`");
    }
    if stdlib::module_names().any(|module| module == text) {
        return diagnostic.hint(format!("import it first: `use std.{text}`"));
    }
    if Unit::named(text).is_some() {
        return diagnostic.hint(format!(
            "as a unit, `{text}` follows a number and has no space inside, as in `1 {text}`"
        ));
    }
    let globals = evaluator.program.visible(code);
    diagnostic.suggest(text, locals.iter().copied().chain(globals))
}
