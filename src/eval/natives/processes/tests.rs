//! Every process against its declaration in the standard library, and the binding of records.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::InputBinder;
use crate::diagnostic::{FileId, Span};
use crate::engine::physics::PROCESSES;
use crate::engine::physics::process::{ANY_UNIT, DeclaredInput, InputShape};
use crate::eval::program::host::{Host, Script};
use crate::eval::program::stdlib;
use crate::eval::state::budget::Budget;
use crate::eval::state::evaluator::Evaluator;
use crate::eval::state::natives::Natives;
use crate::eval::value::record::Record;
use crate::eval::value::{Number, Value};
use crate::syntax::{self, Alternative, StatementKind};
use crate::units::{Dimension, Unit};

fn bodiless_functions() -> Vec<syntax::Function> {
    let internal =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/stdlib/internal")).unwrap();
    let internal =
        internal.map(|file| format!("_{}", file.unwrap().path().file_stem().unwrap().display()));
    let names = stdlib::module_names().map(String::from).chain(internal);
    let modules = names.filter_map(|name| stdlib::module(&name));
    let mut functions = Vec::new();
    for file in stdlib::prelude().chain(modules) {
        let (tree, _) = syntax::parse(FileId::default(), file.text);
        for statement in &tree.statements {
            if let StatementKind::Function(function) = &statement.kind
                && function.body.is_none()
            {
                functions.push(syntax::Function::clone(function));
            }
        }
    }
    functions
}

fn is_word(written: &syntax::Type, word: &str) -> bool {
    matches!(written.alternatives.as_slice(), [Alternative::Product(product)]
        if matches!(product.factors.as_slice(), [(name, _)] if &*name.text == word))
}

fn has_unit(written: &syntax::Type, unit: &str) -> bool {
    if unit == ANY_UNIT {
        return is_word(written, "Quantity");
    }
    let [Alternative::Product(product)] = written.alternatives.as_slice() else {
        return false;
    };
    let mut factors = product.factors.iter();
    let dimension = factors.try_fold(Dimension::NUMBER, |product, (name, power)| {
        let factor = match &*name.text {
            "Temperature" => Dimension::TEMPERATURE,
            other => Dimension::named(other)?,
        };
        product.checked_mul(factor.checked_pow(*power)?)
    });
    let unit = Unit::spelt(unit);
    dimension == Some(unit.dimension()) && unit.is_absolute() == is_word(written, "Temperature")
}

fn fits(written: &syntax::Type, shape: &InputShape, unit: &str) -> bool {
    match (shape, written.alternatives.as_slice()) {
        (InputShape::Curve, [Alternative::Applied(_, quantity)]) => has_unit(quantity, unit),
        (InputShape::Curve, _) => is_word(written, "Curve") && unit == ANY_UNIT,
        (InputShape::Number, _) => has_unit(written, unit),
        (InputShape::Switch, _) => is_word(written, "Event") || is_word(written, "Boolean"),
        (InputShape::Choice(_), _) => is_word(written, "Text"),
        (InputShape::List(item), [Alternative::List(inner)]) => fits(inner, item, unit),
        (InputShape::List(_), _) => false,
        (InputShape::Record(_), _) => is_word(written, "Record"),
    }
}

#[test]
fn every_process_is_declared_with_the_names_and_dimensions_of_its_inputs() {
    let functions = bodiless_functions();
    for process in PROCESSES {
        let name = format!("_{}", process.name);
        let declared = functions
            .iter()
            .find(|function| *function.name.text == name);
        let declared = declared.unwrap_or_else(|| panic!("`{name}` is not declared"));
        assert_eq!(declared.parameters.len(), process.inputs.len(), "{name}");
        for DeclaredInput {
            name: input,
            unit,
            shape,
        } in process.inputs
        {
            let mut parameters = declared.parameters.iter();
            let parameter = parameters.find(|parameter| &*parameter.name.text == *input);
            let written = parameter.and_then(|parameter| parameter.annotation.as_ref());
            let is_right = written.is_some_and(|written| fits(written, shape, unit));
            assert!(is_right, "`{input}` of `{name}`");
        }
        let result = declared
            .result
            .as_ref()
            .expect("a native declares its result");
        let is_right = match process.outputs {
            [only] => is_word(result, "Curve") || fits(result, &InputShape::Curve, only.unit),
            _ => is_word(result, "Record"),
        };
        assert!(is_right, "the result of `{name}`");
    }
}

struct NoFiles(AtomicBool);

impl Host for NoFiles {
    fn read(&self, _: &str, _: Option<&Script>) -> Result<Script, String> {
        Err("there are no files".into())
    }

    fn read_data(&self, _: &str, _: Option<&Script>) -> Result<(String, Vec<u8>), String> {
        Err("there are no files".into())
    }

    fn interrupted(&self) -> &AtomicBool {
        &self.0
    }

    fn progress(&self, _: &str, _: f64, _: u64) {}

    fn end_progress(&self) {}
}

/// Binds `(name, value, unit)` fields as a bar, and gives its numbers or the code of the error.
fn bind_bar(fields: &[(&str, f64, &str)]) -> Result<Vec<f64>, &'static str> {
    let inputs = [("x", "m"), ("area", "m^2")].map(|(name, unit)| DeclaredInput {
        name,
        unit,
        shape: InputShape::Number,
    });
    let field = |&(name, value, unit): &(&str, f64, &str)| {
        (
            name.to_owned(),
            Value::from(Number::new(value, Unit::spelt(unit))),
        )
    };
    let host = Arc::new(NoFiles(AtomicBool::new(false)));
    let mut evaluator = Evaluator::new(host, 1, Natives::new(super::find), Budget::new(1 << 20));
    let mut binder = InputBinder::new(&mut evaluator, Span::default());
    match binder.record(&inputs, &Record::of(fields.iter().map(field))) {
        Ok(()) => Ok(binder
            .numbers
            .iter()
            .filter_map(|number| number.constant())
            .collect()),
        Err(_) => Err(evaluator.diagnostics.all()[0].code),
    }
}

#[test]
fn fields_bind_by_name_and_a_wrong_name_or_unit_is_an_error() {
    let (x, area) = (("x", 1.0, "m"), ("area", 2.0, "m^2"));
    assert_eq!(bind_bar(&[area, x]), Ok(vec![1.0, 2.0]));
    assert_eq!(bind_bar(&[x]), Err("missing-field"));
    assert_eq!(bind_bar(&[x, area, ("z", 3.0, "m")]), Err("unknown-field"));
    assert_eq!(
        bind_bar(&[("x", 2.0, "m^2"), ("area", 1.0, "m")]),
        Err("unit-mismatch")
    );
}
