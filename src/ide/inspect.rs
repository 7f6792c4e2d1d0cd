//! Looking at names without running anything: help, completion and the list of variables.

use rustc_hash::FxHashSet;

use crate::diagnostic::Span;
use crate::eval::Interpreter;
use crate::eval::expression::names::force;
use crate::eval::expression::records::field_of;
use crate::eval::operations::brief::brief;
use crate::eval::operations::help::add_function_help;
use crate::eval::program::modules::{Arrival, GlobalId};
use crate::eval::program::stdlib;
use crate::eval::script::loading::import_standard;
use crate::eval::state::calls::CallState;
use crate::eval::state::evaluator::{Evaluator, Phase};
use crate::eval::types::annotations::type_names;
use crate::eval::value::Value;
use crate::eval::value::function::FunctionBody;
use crate::eval::value::scope::{ModuleId, Scope, is_private};
use crate::results::Help;
use crate::syntax::Name;

/// The value of a dotted path, and the declaration that it names, if it names one.
pub(super) fn follow(
    evaluator: &mut Evaluator,
    path: &str,
    module: ModuleId,
) -> Option<(Value, Option<GlobalId>)> {
    evaluator.begin(CallState::default());
    let count = evaluator.diagnostics.len();
    let found = walk(evaluator, path, module);
    // What the script itself raised on the way must stay, in case its check is not over.
    evaluator
        .diagnostics
        .withdraw(count, |diagnostic| diagnostic.span == Span::default());
    if evaluator.phase == Phase::Idle {
        evaluator.finish();
    }
    found
}

fn walk(
    evaluator: &mut Evaluator,
    path: &str,
    module: ModuleId,
) -> Option<(Value, Option<GlobalId>)> {
    let scope = Scope::of(evaluator.program.module(module).code.clone());
    let name = |text: &str| Name {
        text: text.trim().into(),
        span: Span::default(),
    };
    let mut names = path
        .strip_prefix("std.")
        .unwrap_or(path)
        .split('.')
        .map(name);
    let first = names.next()?;
    let mut binding = evaluator
        .program
        .candidates(&first.text, &scope.code)
        .next()
        .or(evaluator.program.kinds().declaration(&first.text));
    binding = binding.filter(|_| !path.starts_with("std."));
    let mut value = match binding {
        Some(binding) => force(evaluator, binding, first.span).ok()?,
        None if is_private(&first.text) => return None,
        None => {
            let arrival = Arrival {
                namespace: Some(first.text.clone()),
                ..Arrival::default()
            };
            Value::Module(import_standard(evaluator, &first, arrival).ok()?)
        }
    };
    for name in names {
        binding = match &value {
            Value::Module(module) => evaluator
                .program
                .module(*module)
                .names
                .get(&name.text)
                .copied(),
            _ => None,
        };
        value = field_of(evaluator, value, &name, &scope).ok()?;
    }
    Some((value, binding))
}

/// Every name in scope, the standard library's too.
pub fn visible_names(interpreter: &Interpreter) -> Vec<String> {
    let program = &interpreter.evaluator().program;
    let code = &program.module(interpreter.top()).code;
    let mut names: Vec<String> = program.visible(code).map(String::from).collect();
    names.sort();
    names.dedup();
    names
}

/// The words of annotations, such as `Length` and `positive`.
pub fn annotation_words(interpreter: &Interpreter) -> Vec<String> {
    type_names(interpreter.evaluator())
        .map(String::from)
        .collect()
}

/// The names that may follow `path` and a dot.
pub fn fields_of(interpreter: &mut Interpreter, path: &str) -> Vec<String> {
    let (evaluator, module) = interpreter.scope();
    if path == "std" {
        return stdlib::module_names().map(String::from).collect();
    }
    let mut names: Vec<String> = match follow(evaluator, path, module) {
        Some((Value::Module(module), _)) => evaluator
            .program
            .exported(module)
            .map(|name| name.to_string())
            .collect(),
        Some((value, _)) => value
            .field_names()
            .iter()
            .map(|name| name.to_string())
            .collect(),
        None => Vec::new(),
    };
    names.sort();
    names
}

/// The names that the user has declared, each with its value or a short description.
pub fn declared_names(interpreter: &mut Interpreter) -> Vec<(String, String)> {
    let (evaluator, module) = interpreter.scope();
    let mut seen = FxHashSet::default();
    let newest_first = evaluator
        .program
        .lineage(module)
        .flat_map(|module| module.declared.iter().rev().flatten());
    let names = newest_first.map(|&id| evaluator.program.global(id).name.text.clone());
    let names: Vec<_> = names.filter(|name| seen.insert(name.clone())).collect();
    let describe = |name: &std::rc::Rc<str>| {
        let (value, _) = follow(evaluator, name, module)?;
        Some((name.to_string(), brief(evaluator, &value)))
    };
    names.iter().rev().filter_map(describe).collect()
}

/// Describes a name or a dotted path. For a model's value, the parameters are the model's.
pub fn help_on(interpreter: &mut Interpreter, path: &str) -> Option<Help> {
    let (evaluator, module) = interpreter.scope();
    help_in_module(evaluator, path, module)
}

pub(super) fn help_in_module(
    evaluator: &mut Evaluator,
    path: &str,
    module: ModuleId,
) -> Option<Help> {
    let (value, binding) = follow(evaluator, path, module)?;
    let doc = match &value {
        Value::Module(module) => Some(module_help(evaluator, *module).into()),
        _ => binding.and_then(|binding| evaluator.program.statement(binding).doc.clone()),
    };
    let mut help = Help {
        name: path.into(),
        kind: match &value {
            Value::Function(function) if matches!(function.body, FunctionBody::Kind) => {
                "a kind of model".into()
            }
            other => other.describe(),
        },
        value: (!matches!(value, Value::Function(_) | Value::Module(_)))
            .then(|| brief(evaluator, &value)),
        doc: doc.as_deref().unwrap_or_default().into(),
        ..Help::default()
    };
    match value.representative() {
        Value::Function(function) => {
            add_function_help(evaluator, function, &mut help);
            help.returns = function
                .signature
                .written_result
                .map(|span| evaluator.program.sources().text(span).into());
        }
        Value::Record(record) => {
            let given = record
                .public_fields()
                .filter(|field| !matches!(field.value, Value::None))
                // An analysis has no results yet, and an event tree has other fields in each case.
                .filter(|_| record.analysed.is_none() && matches!(value, Value::Record(_)));
            help.fields = given
                .map(|field| (field.name.to_string(), brief(evaluator, &field.value)))
                .collect();
            if let Some(origin) = record.origins.last() {
                add_function_help(evaluator, &origin.invocation.function, &mut help);
            }
        }
        _ => {}
    }
    Some(help)
}

/// The doc comment at the top of a module.
pub(super) fn module_doc(evaluator: &Evaluator, module: ModuleId) -> String {
    let text = &evaluator
        .program
        .sources()
        .get(evaluator.program.module(module).file)
        .text;
    let heading: Vec<&str> = text
        .lines()
        .map_while(|line| line.strip_prefix("##"))
        .map(str::trim)
        .collect();
    // Without an empty line below it, it is that of the first declaration.
    let is_apart = text
        .lines()
        .nth(heading.len())
        .is_none_or(|line| line.trim().is_empty());
    if is_apart {
        heading.join("\n")
    } else {
        String::new()
    }
}

fn module_help(evaluator: &Evaluator, module: ModuleId) -> String {
    let mut names: Vec<&str> = evaluator
        .program
        .exported(module)
        .map(|name| &**name)
        .collect();
    names.sort_unstable();
    format!(
        "{}\n\nIt declares: {}.",
        module_doc(evaluator, module),
        names.join(", ")
    )
}
