//! The figures of the members in their fires.

use crate::eval::script::plot::curves_figure;
use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::engine::analysis::{AXES, sample_on_grid};
use crate::engine::graph::Term;
use crate::eval::expression::call::call_value;
use crate::eval::state::evaluator::Evaluator;
use crate::eval::state::exposures::Exposure;
use crate::eval::value::function::ArgumentValue;
use crate::eval::value::{Number, Value};
use crate::results::{Drawing, Figure, ReportContext, TemperatureField};

const FIELD_CELLS: usize = 40;

pub fn draw_exposure(
    evaluator: &mut Evaluator,
    exposure: &Exposure,
    [member, fire]: [String; 2],
    dossier: &mut ReportContext,
) {
    let Some(gas) = exposure.fire.curve("_gas") else {
        return;
    };
    let until = exposure
        .until
        .constant()
        .filter(|until| until.is_finite() && *until > 0.0);
    let mut curves = vec![("gas".to_owned(), gas)];
    curves.extend(
        exposure
            .damage
            .unit
            .is_absolute()
            .then(|| (member.clone(), exposure.damage.clone())),
    );
    let title = format!("Temperatures: {member} in {fire}");
    // A reader could not tell the variants of a sweep apart.
    if dossier.figures.iter().any(|figure| figure.title == title) {
        return;
    }
    dossier.figures.push(Figure {
        title,
        ..curves_figure(evaluator, &curves, until)
    });
    let name = format!("{member} in {fire}");
    dossier
        .figures
        .extend(field_figure(evaluator, exposure, &name, dossier.script));
}

/// The section at the medians of its inputs, if the member has a temperature field.
fn field_figure(
    evaluator: &mut Evaluator,
    exposure: &Exposure,
    name: &str,
    span: Span,
) -> Option<Figure> {
    let function = exposure.member.get("_temperature_field")?.value.clone();
    if matches!(function, Value::None) {
        return None;
    }
    let [across, up] =
        AXES.map(|axis| Value::from(Number::plain(evaluator.model.graph.standard(axis))));
    let arguments = [
        Value::Record(exposure.fire.clone()),
        Number::time(exposure.until).into(),
        across,
        up,
    ];
    let arguments = arguments.map(|value| ArgumentValue::new(value, span));
    let Value::Record(point) = call_value(evaluator, function, &arguments, span).ok()? else {
        return None;
    };
    let term = |name: &&str| match &point.get(name)?.value {
        Value::Number(number) => Some(number.term),
        _ => None,
    };
    let terms: Vec<Term> = ["temperature", "time", "width", "depth"]
        .iter()
        .map(term)
        .collect::<Option<_>>()?;
    let drawn = evaluator
        .model
        .standards_in(terms[0])
        .into_iter()
        .filter(|standard| *standard < AXES[0]);
    let medians: FxHashMap<_, _> = drawn
        .filter_map(|standard| Some((evaluator.model.graph.standard(standard).node()?, Term::ZERO)))
        .collect();
    let [temperature, time, width, depth] = evaluator.model.graph.substitute(&terms, &medians)[..]
    else {
        return None;
    };
    let share = |index: usize| (index as f64 + 0.5) / FIELD_CELLS as f64;
    let places: Vec<[f64; 2]> = (0..FIELD_CELLS * FIELD_CELLS)
        .map(|cell| [share(cell % FIELD_CELLS), share(cell / FIELD_CELLS)])
        .collect();
    let celsius: Vec<f64> =
        sample_on_grid(&evaluator.model, evaluator.seed(), temperature, &places)
            .concat()
            .iter()
            .map(|kelvin| kelvin - 273.15)
            .collect();
    let field = TemperatureField {
        size: [1e3 * width.constant()?, 1e3 * depth.constant()?],
        rows: celsius.chunks(FIELD_CELLS).map(Vec::from).collect(),
    };
    let title = format!(
        "Section of {name} after {:.0} min, at the medians of the inputs",
        time.constant()? / 60.0
    );
    Some(Figure {
        title,
        drawing: Drawing::Field(field),
    })
}
