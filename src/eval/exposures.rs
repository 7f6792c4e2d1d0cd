//! The fires that members were put in, and their figures for a report.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::evaluator::Evaluator;
use super::plot::AXES;
use super::records::Record;
use super::value::{Curve, Number, Value};
use crate::diagnostic::Span;
use crate::engine::graph::Term;
use crate::results::{Drawing, Figure, ReportContext, TemperatureField};

/// A study of hundreds of members gets the figures of its first ones.
const MAX_EXPOSURES: usize = 8;
const FIELD_CELLS: usize = 40;

/// A member in a fire.
#[derive(Clone)]
pub struct Exposure {
    pub member: Rc<Record>,
    pub fire: Rc<Record>,
    pub damage: Rc<Curve>,
    pub until: Term,
}

impl Evaluator {
    pub fn note_exposure(&mut self, exposure: Exposure) {
        let is_new = self
            .exposures
            .iter()
            .all(|known| known.damage.id != exposure.damage.id);
        if is_new
            && self.exposures.len() < MAX_EXPOSURES
            && !self.graph.is_pending(exposure.damage.id.term())
            && self.graph.can_query(exposure.damage.id)
        {
            self.exposures.push(exposure);
        }
    }

    pub fn draw_exposure(
        &mut self,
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
            ..self.curves_figure(&curves, until)
        });
        if exposure.member.get("_solid").is_some() {
            dossier.figures.extend(self.field_figure(
                exposure,
                &format!("{member} in {fire}"),
                dossier.script,
            ));
        }
    }

    /// The section at the medians of its inputs.
    fn field_figure(&mut self, exposure: &Exposure, name: &str, span: Span) -> Option<Figure> {
        let [across, up] = AXES.map(|axis| Value::from(Number::plain(self.graph.standard(axis))));
        let arguments = vec![
            Value::Record(exposure.member.clone()),
            Value::Record(exposure.fire.clone()),
            Number::time(exposure.until).into(),
            across,
            up,
        ];
        let Value::List(parts) = self
            .call_standard("_section_picture", arguments, span)
            .ok()?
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
        let drawn = self
            .standards_in(terms[0])
            .into_iter()
            .filter(|standard| *standard < AXES[0]);
        let medians: FxHashMap<_, _> = drawn
            .filter_map(|standard| Some((self.graph.standard(standard).node()?, Term::ZERO)))
            .collect();
        let [temperature, time, width, depth] = self.graph.substitute(&terms, &medians)[..] else {
            return None;
        };
        let share = |index: usize| (index as f64 + 0.5) / FIELD_CELLS as f64;
        let places: Vec<[f64; 2]> = (0..FIELD_CELLS * FIELD_CELLS)
            .map(|cell| [share(cell % FIELD_CELLS), share(cell / FIELD_CELLS)])
            .collect();
        let celsius: Vec<f64> = self
            .on_grid(temperature, &places)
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
}
