//! The temperature at one point of a section, as a curve.

use super::{FieldInputs, Fields, HeatedSolid};
use crate::engine::physics::process::{DeclaredOutput, Driver, Process, inputs};
use crate::engine::physics::{BlockCurve, Numbers, Outline};
use crate::engine::simd::Lanes;

pub static SECTION_TEMPERATURE: Process = Process::direct::<ProbeInputs>(
    "section_temperature",
    &[DeclaredOutput::new("temperature", "°C")],
    2e5,
    |drivers, numbers| {
        Box::new(Probe {
            fields: Fields::new(drivers, numbers),
            points: Vec::new(),
            outline: Outline::default(),
        })
    },
);

inputs! {
    struct ProbeInputs {
        #[expect(dead_code, reason = "`Fields` reads the only curve")]
        gas: Driver = "°C",
        point: PointInSolid,
    }
}

inputs! {
    /// Measured from the left and from the bottom face.
    struct PointInSolid {
        solid: HeatedSolid,
        x: f64 = "m",
        y: f64 = "m",
    }
}

impl FieldInputs for ProbeInputs {
    type Subject = [f64; 2];

    fn split(self) -> Option<(HeatedSolid, [f64; 2])> {
        let PointInSolid { solid, x, y } = self.point;
        Some((solid, [x, y]))
    }
}

struct Probe {
    fields: Fields,
    points: Vec<Option<[f64; 2]>>,
    outline: Outline,
}

impl BlockCurve for Probe {
    fn start(&mut self, numbers: &mut Numbers) {
        self.points = self.fields.start::<ProbeInputs>(numbers);
    }

    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn at(&mut self, time: &Lanes) -> Lanes {
        let mut first = None;
        Lanes(std::array::from_fn(|lane| match first {
            Some(value) if self.fields.repeats_first(lane) && time[lane] == time[0] => value,
            _ => {
                let field = self.fields.at(lane, time[lane], false);
                let value = field
                    .zip(self.points[lane])
                    .map_or(f64::NAN, |(field, [x, y])| field.temperature(x, y));
                first.get_or_insert(value);
                value
            }
        }))
    }
}
