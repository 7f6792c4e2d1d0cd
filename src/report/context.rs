//! Gathering what a written report needs: inputs, models and named results.

use std::rc::Rc;

use super::definitions::definitions_of;
use super::exposures::draw_exposure;
use crate::diagnostic::Span;
use crate::eval::operations::brief::brief;
use crate::eval::operations::help::function_help;
use crate::eval::program::modules::{Global, GlobalState};
use crate::eval::script::show::sketch;
use crate::eval::state::calls::CallState;
use crate::eval::state::evaluator::Evaluator;
use crate::eval::value::Value;
use crate::eval::value::record::Record;
use crate::eval::value::scope::ModuleId;
use crate::results::{ModelInputs, Provenance, RandomInput, ReportContext, Shown};
use crate::syntax::{DeclarationKind, StatementKind};

fn alternatives(value: &Value) -> Vec<&Value> {
    match value {
        Value::Either(either) => [alternatives(&either.yes), alternatives(&either.no)].concat(),
        other => vec![other],
    }
}

/// What the user's files have named and used.
fn named_values(evaluator: &Evaluator) -> impl Iterator<Item = (String, &Global, &Value)> {
    evaluator.program.globals().iter().filter_map(|binding| {
        let module = evaluator.program.module(binding.module);
        let GlobalState::Done(value) = &binding.state else {
            return None;
        };
        (!module.code.is_standard).then(|| (module.qualified(&binding.name.text), binding, value))
    })
}

/// The models that the user has named, those at the ends of event trees too.
fn named_models(evaluator: &Evaluator) -> Vec<(String, Rc<Record>, Span)> {
    let mut models = Vec::new();
    for (name, binding, value) in named_values(evaluator) {
        let parts = match value {
            Value::Outcomes(tree) if alternatives(&tree.value).len() == tree.cases.len() => tree
                .cases
                .iter()
                .map(|(label, _)| format!("{name}.{label}"))
                .zip(alternatives(&tree.value))
                .collect(),
            other => vec![(name, other)],
        };
        for (name, part) in parts {
            if let Value::Record(record) = part
                && record
                    .kind
                    .as_deref()
                    .is_some_and(|kind| kind != "Analysis")
                && !models
                    .iter()
                    .any(|(_, known, _): &(_, Rc<Record>, _)| known.is_copy_of(record))
                && models.len() < 200
            {
                models.push((name, record.clone(), binding.name.span));
            }
        }
    }
    models
}

pub fn report_context(
    evaluator: &mut Evaluator,
    module: ModuleId,
    with_figures: bool,
) -> ReportContext {
    evaluator.begin(CallState::default());
    let statements: Vec<Span> = evaluator
        .program
        .module(module)
        .code
        .tree
        .statements
        .iter()
        .map(|statement| statement.span)
        .collect();
    let variables = evaluator
        .source_map
        .used_variables()
        .filter_map(|(standard, span)| {
            let variable = evaluator.model.variables.get(standard);
            let distribution = evaluator
                .source_map
                .distribution(variable.forms.first()?.term)?;
            Some(RandomInput {
                name: variable.name.clone(),
                distribution: distribution.description.clone(),
                span,
            })
        });
    let mut dossier = ReportContext {
        script: statements.first().copied().unwrap_or_default(),
        statements,
        variables: variables.collect(),
        definitions: definitions_of(evaluator),
        ..ReportContext::default()
    };
    for (name, binding, value) in named_values(evaluator) {
        let is_certain = match value {
            Value::Number(number) => number.term.constant().is_some(),
            Value::Event(event) => event.truth().is_some(),
            other => matches!(other, Value::Text(_) | Value::Distribution(_)),
        };
        if is_certain && !binding.dependencies.is_result() {
            dossier.constants.push((name, brief(evaluator, value)));
        }
    }
    dossier.results = named_results(evaluator, module);
    let named = named_models(evaluator);
    let name_of = |record: &Record| {
        named
            .iter()
            .find(|(_, known, _)| known.is_copy_of(record))
            .map(|(name, ..)| name.clone())
    };
    for (name, record, span) in &named {
        let mut inputs = Vec::new();
        list_inputs(evaluator, "", record, &name_of, &mut inputs, &mut dossier);
        dossier.models.push(ModelInputs {
            name: name.clone(),
            function: record
                .model()
                .map_or(String::new(), |name| name.to_string()),
            inputs,
            span: *span,
        });
    }
    for exposure in evaluator
        .exposures
        .all()
        .to_vec()
        .into_iter()
        .filter(|_| with_figures)
    {
        let names = [&exposure.member, &exposure.fire].map(|record| {
            describe_model(evaluator, record, &mut dossier);
            (record.label().map(|label| label.to_string()))
                .or(name_of(record))
                .or(record.model().map(|name| format!("an unnamed {name}")))
                .unwrap_or_default()
        });
        draw_exposure(evaluator, &exposure, names, &mut dossier);
    }
    evaluator.finish();
    dossier
}

/// The named values that rest on an analysis, but are not themselves an `analysis` of the script.
fn named_results(
    evaluator: &mut Evaluator,
    script: ModuleId,
) -> Vec<(String, Shown, Vec<Provenance>)> {
    let is_listed = |binding: &Global| {
        let statement = &evaluator
            .program
            .module(binding.module)
            .code
            .tree
            .statements[binding.statement];
        binding.module == script
            && matches!(&statement.kind, StatementKind::Declaration(each) if each.kind == DeclarationKind::Analysis)
    };
    let results: Vec<_> = named_values(evaluator)
        .filter(|(_, binding, _)| binding.dependencies.is_result() && !is_listed(binding))
        .map(|(name, binding, value)| {
            (
                name,
                value.clone(),
                binding.dependencies.estimates().to_vec(),
            )
        })
        .collect();
    let sketched = |(name, value, estimates)| (name, sketch(evaluator, &value), estimates);
    results.into_iter().map(sketched).collect()
}

fn describe_model(evaluator: &Evaluator, record: &Record, dossier: &mut ReportContext) {
    for origin in record.origins.iter().filter(|origin| origin.is_explicit) {
        let help = function_help(evaluator, &origin.invocation.function);
        if !help.doc.is_empty()
            && dossier
                .descriptions
                .iter()
                .all(|known| known.name != help.name)
        {
            dossier.descriptions.push(help);
        }
    }
}

/// Such as `steel.IPE360`.
fn standard_name(evaluator: &Evaluator, record: &Record) -> Option<String> {
    evaluator
        .program
        .globals()
        .iter()
        .find_map(|binding| match &binding.state {
            GlobalState::Done(Value::Record(known)) if known.is_copy_of(record) => Some(
                evaluator
                    .program
                    .module(binding.module)
                    .qualified(&binding.name.text),
            ),
            _ => None,
        })
}

/// Inputs that are models without a name of their own are opened, a few levels deep.
fn list_inputs(
    evaluator: &Evaluator,
    path: &str,
    record: &Record,
    name_of: &dyn Fn(&Record) -> Option<String>,
    inputs: &mut Vec<(String, String)>,
    dossier: &mut ReportContext,
) {
    describe_model(evaluator, record, dossier);
    let mut opened: Vec<(String, &Record)> = Vec::new();
    for field in record.fields.iter().filter(|field| field.is_input) {
        let name = format!("{path}{}", field.name);
        let items = match &field.value {
            Value::None => continue,
            Value::List(items) if (1..=8).contains(&items.len()) => items
                .iter()
                .enumerate()
                .map(|(index, item)| (format!("{name}[{index}]"), item))
                .collect(),
            Value::List(items) if items.is_empty() => continue,
            other => vec![(name, other)],
        };
        for (name, item) in items {
            match item {
                Value::Record(inner) if name_of(inner).is_some() => {
                    inputs.extend(name_of(inner).map(|known| (name, known)))
                }
                Value::Record(inner) if inner.kind.is_some() && name.matches('.').count() < 3 => {
                    if let Some((first, _)) =
                        opened.iter().find(|(_, known)| known.is_copy_of(inner))
                    {
                        inputs.push((name, format!("as {first}")));
                        continue;
                    }
                    inputs.push((
                        name.clone(),
                        standard_name(evaluator, inner).unwrap_or_else(|| brief(evaluator, item)),
                    ));
                    list_inputs(
                        evaluator,
                        &format!("{name}."),
                        inner,
                        name_of,
                        inputs,
                        dossier,
                    );
                    opened.push((name, inner));
                }
                Value::Number(number)
                    if number.term.node().is_some()
                        && evaluator.model.variables.find(number.term).is_none() =>
                {
                    let mut names = evaluator.model.names_in(number.term);
                    names.truncate(8);
                    inputs.push((name, format!("uncertain, from {}", names.join(", "))));
                }
                _ => inputs.push((name, brief(evaluator, item))),
            }
        }
    }
}
