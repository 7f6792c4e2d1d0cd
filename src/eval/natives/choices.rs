//! `choice`, from named arguments or from a list.

use std::rc::Rc;

use super::distributions::distribution;
use crate::diagnostic::{Diagnostic, Span};
use crate::eval::expression::labelled::expect_name;
use crate::eval::operations::coercion::{refuse_duplicates, wrong_type};
use crate::eval::operations::estimates::call_native;
use crate::eval::operations::rows::for_each_row;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, declared};
use crate::eval::types::conform::{Subject, conform};
use crate::eval::value::function::{ArgumentValue, Slot};
use crate::eval::value::{Number, Shape, Value};
use crate::syntax::Name;
use crate::units::format_number;

/// How far from 1 the options of a choice may add up to: rounding in the arithmetic, no more.
const SUM_TOLERANCE: f64 = 1e-9;

fn name_and_probability(item: &Value) -> Option<[&Value; 2]> {
    match item {
        Value::List(pair) if pair.len() == 2 => Some([&pair[0], &pair[1]]),
        Value::Record(record) => match (record.get("name"), record.get("probability")) {
            (Some(name), Some(probability)) => Some([&name.value, &probability.value]),
            _ => match &record.fields[..] {
                [name, probability] => Some([&name.value, &probability.value]),
                _ => None,
            },
        },
        _ => None,
    }
}

/// An item of the list as the argument that it stands for.
fn listed_option(
    evaluator: &mut Evaluator,
    call: &Call,
    item: &Value,
    span: Span,
) -> Fallible<ArgumentValue> {
    let Some([name, probability]) = name_and_probability(item) else {
        let problem = "each option needs a name and a probability".into();
        let hint =
            "write pairs such as `[\"day\", 60 %]`, or records with `name` and `probability`";
        return evaluator.fail(wrong_type(problem, item, span).hint(hint));
    };
    let text = expect_name(evaluator, name, span)?;
    let options = call.signature.parameters.last();
    let expected = options.and_then(|options| options.annotation.as_ref());
    let expected = expected.expect("the standard library declares the type of an option");
    let mut subject = Subject {
        name: &text,
        span,
        conditions: &mut Vec::new(),
    };
    let value = conform(evaluator, probability.clone(), expected, &mut subject)?;
    Ok(ArgumentValue {
        name: Some(Name { text, span }),
        value,
        span,
    })
}

pub fn choice(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let Some((items, span)) = call.optional::<Rc<Vec<Value>>>("list") else {
        return of_named_options(evaluator, call);
    };
    let mut listed = vec![None; items.len()];
    for_each_row(
        evaluator,
        &items,
        ("option", span),
        &mut Vec::new(),
        |evaluator, index, _| {
            listed[index] = Some(listed_option(evaluator, call, &items[index], span)?);
            Ok(())
        },
    )?;
    let mut options: Slot = listed.into_iter().flatten().collect();
    options.extend(call.all("options").iter().cloned());
    // As a call of its own, it passes on the errors of probabilities that are estimates.
    let slots = &[Slot::new(), options];
    call_native(evaluator, of_named_options, &Call { slots, ..*call })
}

fn of_named_options(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let arguments = call.all("options");
    refuse_duplicates(
        evaluator,
        "duplicate-field",
        arguments.iter().filter_map(|option| option.name.as_ref()),
    )?;
    let options: Vec<(Rc<str>, f64)> = arguments
        .iter()
        .filter_map(|option| {
            Some((
                option.name.as_ref()?.text.clone(),
                declared::<Number>(&option.value).term.constant()?,
            ))
        })
        .collect();
    let total: f64 = options.iter().map(|(_, probability)| probability).sum();
    if (total - 1.0).abs() > SUM_TOLERANCE {
        let problem = format!(
            "the options add up to {} %, not 100 %",
            format_number(100.0 * total, 10)
        );
        let hint = "exactly one option is drawn; a third is best written `1/3`";
        return evaluator.fail(Diagnostic::error("choice-sum", call.span, problem).hint(hint));
    }
    let options = options
        .into_iter()
        .map(|(label, probability)| (label, probability / total));
    Ok(distribution(
        evaluator,
        call,
        Shape::Choice(options.collect()),
    ))
}
