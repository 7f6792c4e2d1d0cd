//! The check of a new fire, member or verdict against the declaration of its kind.

use std::rc::Rc;

use super::arguments::bind;
use super::names::force;
use crate::diagnostic::{Diagnostic, Span};
use crate::eval::operations::decisions::note_close_verdict;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::Value;
use crate::eval::value::describe::{describe_kind, enumerate};
use crate::eval::value::function::{ArgumentValue, Closure, FunctionBody, Slot, TypedParameter};
use crate::eval::value::record::{FieldValue, Record};
use crate::syntax::builders::final_records;
use crate::syntax::{ExpressionKind, Field, StatementKind};

/// Turns the plain record that `function` returned into a model of its declared kind, with the
/// defaults filled in. Any other value is left to the check of the result's type.
pub fn build_model(
    evaluator: &mut Evaluator,
    function: &Closure,
    value: Value,
    body: Span,
) -> Fallible {
    let kind = function
        .signature
        .result
        .as_ref()
        .and_then(|result| result.kind());
    let (kind, mut shared) = match (kind, value) {
        (Some(kind), Value::Record(record)) if record.kind.is_none() => (kind, record),
        (_, other) => return Ok(other),
    };
    let record = Rc::make_mut(&mut shared);
    let Some(declaration) = evaluator.program.kinds().declaration(kind) else {
        // Only the standard library knows the fields of the other kinds.
        record.kind = function.scope.code.is_standard.then(|| kind.clone());
        return Ok(Value::Record(shared));
    };
    let Value::Function(declaration) = force(evaluator, declaration, body)? else {
        unreachable!("a kind is declared as a function");
    };
    let (place, written) = written_record(function).unwrap_or((body, &[]));
    let fields = &declaration.signature.parameters;
    refuse_misspelt(evaluator, fields, written)?;
    refuse_missing(evaluator, kind, fields, record, place)?;
    let slot = |declared: &TypedParameter| {
        let name = declared.name();
        let field = written
            .iter()
            .find(|field| field.path.names[0].text == *name);
        let span = field.map_or(place, |field| function.scope.tree()[field.value].span);
        Slot::from_iter(
            record
                .get(name)
                .map(|field| ArgumentValue::new(field.value.clone(), span)),
        )
    };
    // An uncertain field has the conditions of the inputs that it comes from, and gets no others.
    let checked = bind(
        evaluator,
        &declaration,
        fields.iter().map(slot).collect(),
        place,
    )?
    .scope;
    for field in checked.locals() {
        let value = field.value.clone();
        match record.fields.iter_mut().find(|own| own.name == field.name) {
            Some(own) => own.value = value,
            None => record.fields.push(FieldValue {
                name: field.name.clone(),
                value,
                is_input: false,
            }),
        }
    }
    let general = declaration
        .signature
        .result
        .as_ref()
        .and_then(|result| result.kind());
    record.kind = Some(general.unwrap_or(kind).clone());
    record.special_kind = general.map(|_| kind.clone());
    if record.is("Verdict") {
        note_close_verdict(evaluator, record, place);
    }
    Ok(Value::Record(shared))
}

/// The place and the fields of the record that a function ends in, if there is just one.
fn written_record(function: &Closure) -> Option<(Span, &[Field])> {
    let FunctionBody::Written(body) = function.body else {
        return None;
    };
    match final_records(function.scope.tree(), body)[..] {
        [only] => match &only.kind {
            ExpressionKind::Record(fields) => Some((only.span, fields)),
            _ => None,
        },
        _ => None,
    }
}

/// A misspelt field that has a default would otherwise be ignored in silence.
fn refuse_misspelt(
    evaluator: &mut Evaluator,
    fields: &[TypedParameter],
    written: &[Field],
) -> Fallible<()> {
    let names = || written.iter().map(|field| &field.path.names[0]);
    let declared = || fields.iter().map(|field| &**field.name());
    for name in names()
        .filter(|name| name.text.starts_with('_') && declared().all(|field| field != &*name.text))
    {
        let unset = declared().filter(|field| names().all(|name| &*name.text != *field));
        if let Some(meant) = unset
            .into_iter()
            .find(|field| strsim::osa_distance(field, &name.text) <= 2)
        {
            let problem = format!("`{}` is not one of the declared fields", name.text);
            return evaluator.fail(
                Diagnostic::error("unknown-field", name.span, problem)
                    .hint(format!("did you mean `{meant}`?")),
            );
        }
    }
    Ok(())
}

fn refuse_missing(
    evaluator: &mut Evaluator,
    kind: &str,
    fields: &[TypedParameter],
    record: &Record,
    place: Span,
) -> Fallible<()> {
    let is_missing = |field: &&TypedParameter| {
        field.written.default.is_none() && record.get(field.name()).is_none()
    };
    let missing: Vec<_> = fields.iter().filter(is_missing).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let names: Vec<&str> = missing.iter().map(|field| &**field.name()).collect();
    let problem = format!(
        "{} needs {}, which this record lacks",
        describe_kind(kind),
        enumerate(&names, "and")
    );
    let mut diagnostic = Diagnostic::error("missing-field", place, problem);
    for field in missing {
        if let Some(annotation) = &field.annotation {
            diagnostic =
                diagnostic.hint(format!("`{}` is {}", field.name(), annotation.describe()));
        }
    }
    evaluator.fail(diagnostic.hint(format!("`fire doc {kind}` explains the fields")))
}

/// Whether a value is a model whose kind declares a field of this name.
pub fn has_declared_field(evaluator: &Evaluator, value: &Value, name: &str) -> bool {
    let Value::Record(record) = value.representative() else {
        return false;
    };
    let program = &evaluator.program;
    let kind = record.special_kind.as_ref().or(record.kind.as_ref());
    let declaration = kind.and_then(|kind| program.kinds().declaration(kind));
    match declaration.map(|id| &program.statement(id).kind) {
        Some(StatementKind::Function(declared)) => declared
            .parameters
            .iter()
            .any(|field| &*field.name.text == name),
        _ => false,
    }
}
