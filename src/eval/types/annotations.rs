//! From a written annotation to the type that it means.

use crate::diagnostic::Diagnostic;
use crate::eval::operations::quantities::representable;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::value::types::{BUILT_IN, QUALIFIERS, TypeForm, ValueType, only_name};
use crate::syntax;
use crate::syntax::{Alternative, Name, Product};
use crate::units::{Dimension, Unit};

pub fn evaluate_annotation(
    evaluator: &mut Evaluator,
    written: &syntax::Type,
) -> Fallible<ValueType> {
    let qualifiers = evaluator.each(&written.qualifiers, |evaluator, word| {
        match QUALIFIERS.iter().find(|(name, _)| *name == &*word.text) {
            Some((_, qualifier)) => Ok(*qualifier),
            None => unknown_type(evaluator, word),
        }
    });
    let forms = evaluator.each(
        &written.alternatives,
        |evaluator, alternative| match alternative {
            Alternative::List(item) => {
                Ok(TypeForm::List(Some(evaluate_annotation(evaluator, item)?)))
            }
            Alternative::Product(product) => form_of(evaluator, product),
            Alternative::Applied(name, inner) => {
                match (
                    &*name.text,
                    evaluate_annotation(evaluator, inner)?.forms.as_slice(),
                ) {
                    ("Curve", [TypeForm::Number(unit)]) => Ok(TypeForm::Curve(unit.clone())),
                    _ => {
                        let problem =
                            "only `Curve` takes a kind of quantity, as in `Curve(Temperature)`";
                        evaluator.fail(Diagnostic::error("unknown-type", name.span, problem))
                    }
                }
            }
        },
    );
    Ok(ValueType {
        qualifiers: qualifiers?,
        forms: forms?,
        name: match written.alternatives.as_slice() {
            [Alternative::Product(product)] => only_name(product).map(|name| name.text.clone()),
            _ => None,
        },
    })
}

pub fn form_of(evaluator: &mut Evaluator, product: &Product) -> Fallible<TypeForm> {
    if let Some(name) = only_name(product) {
        match &*name.text {
            "Quantity" => return Ok(TypeForm::Number(None)),
            "Probability" | "Fraction" => return Ok(TypeForm::Share(name.text.clone())),
            "Temperature" => return Ok(TypeForm::Number(Unit::named("°C"))),
            "Curve" => return Ok(TypeForm::Curve(None)),
            "List" => return Ok(TypeForm::List(None)),
            text if BUILT_IN.contains(&text) || evaluator.program.kinds().contains(text) => {
                return Ok(TypeForm::Named(name.text.clone()));
            }
            _ => {}
        }
    }
    let mut dimension = Some(Dimension::NUMBER);
    for (name, exponent) in &product.factors {
        let temperature = (&*name.text == "Temperature").then_some(Dimension::TEMPERATURE);
        let Some(factor) = Dimension::named(&name.text).or(temperature) else {
            return unknown_type(evaluator, name);
        };
        dimension = dimension.and_then(|so_far| so_far.checked_mul(factor.checked_pow(*exponent)?));
    }
    let unit = representable(evaluator, dimension.map(Unit::for_dimension), product.span)?;
    Ok(TypeForm::Number(Some(unit)))
}

pub fn type_names(evaluator: &Evaluator) -> impl Iterator<Item = &str> {
    let words = Dimension::names()
        .chain(BUILT_IN)
        .chain(QUALIFIERS.map(|(word, _)| word));
    let kinds = evaluator.program.kinds().names();
    kinds.chain(words.map(|word| -> &str { word }))
}

fn unknown_type<T>(evaluator: &mut Evaluator, name: &Name) -> Fallible<T> {
    let diagnostic = Diagnostic::error(
        "unknown-type",
        name.span,
        format!("`{}` is not a type", name.text),
    );
    let diagnostic = diagnostic.suggest(&name.text, type_names(evaluator));
    evaluator.fail(diagnostic)
}
