//! Declaring functions.

use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Span};
use crate::eval::operations::coercion::refuse_duplicates;
use crate::eval::program::kinds::declares_kind;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::types::annotations::evaluate_annotation;
use crate::eval::value::Value;
use crate::eval::value::function::{Closure, FunctionBody, LAMBDA, Signature, TypedParameter};
use crate::eval::value::scope::Scope;
use crate::syntax;
use crate::syntax::{Doc, ExpressionId, Name};

pub fn declare_function(
    evaluator: &mut Evaluator,
    written: &syntax::Function,
    doc: Doc,
    scope: &Scope,
    names_itself: bool,
) -> Fallible {
    let name = &written.name;
    let body = match written.body {
        Some(body) => Some(FunctionBody::Written(body)),
        None if !scope.code.is_standard => None,
        None if declares_kind(written) => Some(FunctionBody::Kind),
        None => evaluator.natives.bind(&name.text).map(FunctionBody::Native),
    };
    let Some(body) = body else {
        let problem = format!("`{}` has no body", name.text);
        let hint = "write its result after `=`";
        return evaluator.fail(Diagnostic::error("missing-body", name.span, problem).hint(hint));
    };
    let signature = signature_of(
        evaluator,
        name,
        doc,
        || written.parameters.clone(),
        written.result.as_ref(),
    )?;
    let scope = scope.clone();
    Ok(Value::Function(Rc::new(Closure {
        signature,
        body,
        scope,
        names_itself,
        is_library: evaluator.program.is_library(name.span),
        conditions: Vec::new(),
    })))
}

pub fn evaluate_lambda(
    evaluator: &mut Evaluator,
    parameters: &[Name],
    body: ExpressionId,
    span: Span,
    scope: &Scope,
) -> Fallible {
    let parameter = |name: &Name| syntax::Parameter {
        name: name.clone(),
        annotation: None,
        default: None,
        doc: None,
    };
    let name = Name {
        text: LAMBDA.into(),
        span,
    };
    let signature = signature_of(
        evaluator,
        &name,
        None,
        || parameters.iter().map(parameter).collect(),
        None,
    )?;
    Ok(Value::Function(Rc::new(Closure {
        signature,
        body: FunctionBody::Written(body),
        scope: scope.clone(),
        names_itself: false,
        is_library: evaluator.program.is_library(span),
        conditions: Vec::new(),
    })))
}

fn signature_of(
    evaluator: &mut Evaluator,
    name: &Name,
    doc: Doc,
    parameters: impl FnOnce() -> Vec<syntax::Parameter>,
    result: Option<&syntax::Type>,
) -> Fallible<Rc<Signature>> {
    if let Some(signature) = evaluator.program.signature_at(name.span) {
        return Ok(signature.clone());
    }
    let parameters = parameters();
    let unique = refuse_duplicates(
        evaluator,
        "duplicate-name",
        parameters.iter().map(|parameter| &parameter.name),
    );
    let parameters = evaluator.each(parameters, |evaluator, written| {
        let annotation = written
            .annotation
            .as_ref()
            .map(|annotation| evaluate_annotation(evaluator, annotation));
        Ok(TypedParameter {
            annotation: annotation.transpose()?,
            written,
        })
    });
    let signature = Rc::new(Signature {
        name: name.text.clone(),
        doc,
        result_name: format!("{}(...)", name.text),
        written_result: result.map(|result| result.span),
        result: result
            .map(|result| evaluate_annotation(evaluator, result))
            .transpose()?,
        parameters: unique.and(parameters)?,
    });
    evaluator
        .program
        .keep_signature(name.span, signature.clone());
    Ok(signature)
}
