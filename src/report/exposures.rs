//! The figures of the members in their fires.

use crate::eval::script::plot::curves_figure;
use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::engine::analysis::{AXES, sample_on_grid};
use crate::engine::graph::Term;
use crate::eval::expression::call::call_standard;
use crate::eval::state::evaluator::Evaluator;
use crate::eval::state::exposures::Exposure;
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
    if exposure.member.get("_solid").is_some() {
        dossier.figures.extend(field_figure(
            evaluator,
            exposure,
            &format!("{member} in {fire}"),
            dossier.script,
        ));
    }
}

/// The section at the medians of its inputs.
fn field_figure(
    evaluator: &mut Evaluator,
    exposure: &Exposure,
    name: &str,
    span: Span,
) -> Option<Figure> {
    let [across, up] =
        AXES.map(|axis| Value::from(Number::plain(evaluator.model.graph.standard(axis))));
    let arguments = vec![
        Value::Record(exposure.member.clone()),
        Value::Record(exposure.fire.clone()),
        Number::time(exposure.until).into(),
        across,
        up,
    ];
    let Value::List(parts) = call_standard(evaluator, "_section_picture", arguments, span).ok()?
    else {
        return None;
    };
    let terms: Vec<Term> = parts
        .iter()
        .filter_map(|part| {
            if let Value::Number(number) = part {
                Some(number.term)
            } else {
                None
            }
        })
        .collect();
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
