//! The temperature at one point of a section, as a curve.

use super::Fields;
use crate::engine::physics::process::{Engine, Process};
use crate::engine::physics::{Curve, Numbers, Outline};
use crate::engine::simd::Lanes;

/// Curves: the gas. Numbers: the list of the section, and that of the point's coordinates.
pub static SECTION_TEMPERATURE: Process = Process {
    name: "section temperature",
    curves: 1,
    numbers: 2,
    cost: 2e5,
    engine: Engine::Own(|drivers| {
        Box::new(Probe {
            fields: Fields::new(drivers),
            outline: Outline::default(),
        })
    }),
};

struct Probe {
    fields: Fields,
    outline: Outline,
}

impl Curve for Probe {
    fn start(&mut self, numbers: &mut Numbers) {
        self.fields.start(numbers);
    }

    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn at(&mut self, time: &Lanes) -> Lanes {
        let mut first = None;
        Lanes(std::array::from_fn(|lane| match first {
            Some(value) if self.fields.repeats_first(lane) && time[lane] == time[0] => value,
            _ => {
                let point = self.fields.subject(lane);
                let field = self.fields.at(lane, time[lane], false);
                let value = field.map_or(f64::NAN, |field| field.temperature(point[0], point[1]));
                first.get_or_insert(value);
                value
            }
        }))
    }
}
