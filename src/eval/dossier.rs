//! Gathering what a written report needs: inputs, models and named results.

use std::rc::Rc;

use super::evaluator::{Evaluator, Fallible, Position};
use super::function::Argument;
use super::modules::{Binding, ModuleId, State};
use super::records::Record;
use super::value::{Curve, Value};
use crate::diagnostic::Span;
use crate::results::{Model, Provenance, RandomInput, ReportContext, Shown};
use crate::syntax::{DeclarationKind, StatementKind};

impl Record {
    pub fn curve(&self, name: &str) -> Option<Rc<Curve>> {
        match &self.get(name)?.value {
            Value::Curve(curve) => Some(curve.clone()),
            _ => None,
        }
    }

    /// Copies differ in the conditions that they carry, but share the call that made them.
    fn is_copy_of(&self, other: &Record) -> bool {
        matches!((self.origins.last(), other.origins.last()), (Some(own), Some(others)) if Rc::ptr_eq(own, others))
    }
}

fn alternatives(value: &Value) -> Vec<&Value> {
    match value {
        Value::Either(either) => [alternatives(&either.yes), alternatives(&either.no)].concat(),
        other => vec![other],
    }
}

impl Evaluator {
    pub fn call_standard(&mut self, name: &str, values: Vec<Value>, span: Span) -> Fallible {
        let function = self.force(self.modules.prelude[name], span)?;
        let arguments: Vec<Argument> = values
            .into_iter()
            .map(|value| Argument::new(value, span))
            .collect();
        self.call(function, &arguments, span)
    }

    /// What the user's files have named and used.
    fn named_values(&self) -> impl Iterator<Item = (String, &Binding, &Value)> {
        self.modules.bindings.iter().filter_map(|binding| {
            let module = self.modules.get(binding.module);
            let State::Done(value) = &binding.state else {
                return None;
            };
            (!module.code.is_standard)
                .then(|| (module.qualified(&binding.name.text), binding, value))
        })
    }

    /// The models that the user has named, those at the ends of event trees too.
    fn named_models(&self) -> Vec<(String, Rc<Record>, Span)> {
        let mut models = Vec::new();
        for (name, binding, value) in self.named_values() {
            let parts = match value {
                Value::Outcomes(tree) if alternatives(&tree.value).len() == tree.cases.len() => {
                    tree.cases
                        .iter()
                        .map(|(label, _)| format!("{name}.{label}"))
                        .zip(alternatives(&tree.value))
                        .collect()
                }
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

    pub fn dossier(&mut self, module: ModuleId, with_figures: bool) -> ReportContext {
        self.position = Position::default();
        self.renew_budget();
        let statements: Vec<Span> = self
            .modules
            .get(module)
            .code
            .tree
            .statements
            .iter()
            .map(|statement| statement.span)
            .collect();
        let used = self
            .variables
            .all
            .iter()
            .filter(|variable| variable.is_used);
        let variables = used.filter_map(|variable| {
            Some(RandomInput {
                name: variable.name.clone(),
                distribution: variable.forms.first()?.distribution.description.clone(),
                span: variable.span,
            })
        });
        let mut dossier = ReportContext {
            script: statements.first().copied().unwrap_or_default(),
            statements,
            variables: variables.collect(),
            definitions: self.definitions(),
            ..ReportContext::default()
        };
        for (name, binding, value) in self.named_values() {
            let is_certain = match value {
                Value::Number(number) => number.term.constant().is_some(),
                Value::Event(event) => event.truth().is_some(),
                other => matches!(other, Value::Text(_) | Value::Distribution(_)),
            };
            if is_certain && !binding.basis.is_result() {
                dossier.constants.push((name, self.brief(value)));
            }
        }
        dossier.results = self.named_results(module);
        let named = self.named_models();
        let name_of = |record: &Record| {
            named
                .iter()
                .find(|(_, known, _)| known.is_copy_of(record))
                .map(|(name, ..)| name.clone())
        };
        for (name, record, span) in &named {
            let mut inputs = Vec::new();
            self.list_inputs("", record, &name_of, &mut inputs, &mut dossier);
            dossier.models.push(Model {
                name: name.clone(),
                function: record
                    .model()
                    .map_or(String::new(), |name| name.to_string()),
                inputs,
                span: *span,
            });
        }
        for exposure in self.exposures.clone().into_iter().filter(|_| with_figures) {
            let names = [&exposure.member, &exposure.fire].map(|record| {
                self.describe_model(record, &mut dossier);
                name_of(record)
                    .or(record.model().map(|name| format!("an unnamed {name}")))
                    .unwrap_or_default()
            });
            self.draw_exposure(&exposure, names, &mut dossier);
        }
        self.finish();
        dossier
    }

    /// The named values that rest on an analysis, but are not themselves an `analysis` of the script.
    fn named_results(&mut self, script: ModuleId) -> Vec<(String, Shown, Vec<Provenance>)> {
        let is_listed = |binding: &Binding| {
            let statement =
                &self.modules.get(binding.module).code.tree.statements[binding.statement];
            binding.module == script
                && matches!(&statement.kind, StatementKind::Declaration(each) if each.kind == DeclarationKind::Analysis)
        };
        let results: Vec<_> = self
            .named_values()
            .filter(|(_, binding, _)| binding.basis.is_result() && !is_listed(binding))
            .map(|(name, binding, value)| (name, value.clone(), binding.basis.estimates.clone()))
            .collect();
        let sketched = |(name, value, estimates)| (name, self.sketch(&value), estimates);
        results.into_iter().map(sketched).collect()
    }

    fn describe_model(&self, record: &Record, dossier: &mut ReportContext) {
        for origin in record.origins.iter().filter(|origin| origin.is_explicit) {
            let help = self.function_help(&origin.invocation.function);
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
    fn standard_name(&self, record: &Record) -> Option<String> {
        self.modules
            .bindings
            .iter()
            .find_map(|binding| match &binding.state {
                State::Done(Value::Record(known)) if known.is_copy_of(record) => Some(
                    self.modules
                        .get(binding.module)
                        .qualified(&binding.name.text),
                ),
                _ => None,
            })
    }

    /// Inputs that are models without a name of their own are opened, a few levels deep.
    fn list_inputs(
        &self,
        path: &str,
        record: &Record,
        name_of: &dyn Fn(&Record) -> Option<String>,
        inputs: &mut Vec<(String, String)>,
        dossier: &mut ReportContext,
    ) {
        self.describe_model(record, dossier);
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
                    Value::Record(inner)
                        if inner.kind.is_some() && name.matches('.').count() < 3 =>
                    {
                        if let Some((first, _)) =
                            opened.iter().find(|(_, known)| known.is_copy_of(inner))
                        {
                            inputs.push((name, format!("as {first}")));
                            continue;
                        }
                        inputs.push((
                            name.clone(),
                            self.standard_name(inner)
                                .unwrap_or_else(|| self.brief(item)),
                        ));
                        self.list_inputs(&format!("{name}."), inner, name_of, inputs, dossier);
                        opened.push((name, inner));
                    }
                    Value::Number(number)
                        if number.term.node().is_some()
                            && self.variables.find(number.term).is_none() =>
                    {
                        let mut names = self.variables.names_in(&self.graph, number.term);
                        names.truncate(8);
                        inputs.push((name, format!("uncertain, from {}", names.join(", "))));
                    }
                    _ => inputs.push((name, self.brief(item))),
                }
            }
        }
    }
}
