//! A member, from the numbers that the standard library gives for it.

use super::column::Column;
use super::laws::{Concrete, Steel};
use super::path::Path;
use super::section::{Bar, Section};
use crate::engine::physics::conduction::Field;

/// What is asked of the section. The numbers of each start with its code.
#[derive(Clone, Copy)]
enum Action {
    /// 0: the greatest moment; then 1 if it is a hogging one.
    Bending { is_hogging: bool },
    /// 1: the greatest load; then the length, the eccentricity, the segments, and 1 to check both axes.
    Buckling {
        column: Column,
        is_free_sideways: bool,
    },
    /// 2: one point of the moment-curvature relation; then the load and the curvature.
    Moment { load: f64, curvature: f64 },
}

pub struct Member {
    action: Action,
    concrete: Concrete,
    steel: Steel,
    bars: Vec<Bar>,
}

impl Member {
    /// Five numbers for the action, six for the materials, and three for each bar.
    pub fn new(numbers: &[f64]) -> Option<Member> {
        if !numbers.iter().all(|number| number.is_finite()) {
            return None;
        }
        let (&[code, first, second, third, fourth], rest) = numbers.split_first_chunk()?;
        let (
            &[
                concrete,
                calcareous,
                strength,
                modulus,
                hot_factor,
                cold_worked,
            ],
            bars,
        ) = rest.split_first_chunk()?;
        let column = Column {
            length: first,
            eccentricity: second,
            segments: third as usize,
        };
        let bar = |&[x, y, area]: &[f64; 3]| Bar {
            position: [x, y],
            area,
        };
        (concrete > 0.0).then(|| Member {
            action: match code as u8 {
                0 => Action::Bending {
                    is_hogging: first > 0.0,
                },
                1 => Action::Buckling {
                    column,
                    is_free_sideways: fourth > 0.0,
                },
                _ => Action::Moment {
                    load: first,
                    curvature: second,
                },
            },
            concrete: Concrete {
                strength: concrete,
                is_calcareous: calcareous > 0.0,
            },
            steel: Steel {
                strength,
                modulus,
                hot_factor,
                is_cold_worked: cold_worked > 0.0,
            },
            bars: bars.as_chunks().0.iter().map(bar).collect(),
        })
    }

    /// Whether the figure is a strength, which never comes back.
    pub fn is_strength(&self) -> bool {
        !matches!(self.action, Action::Moment { .. })
    }

    /// Whether the shape of the thermal strains matters, as it does not once the bars have yielded.
    pub fn can_buckle(&self) -> bool {
        matches!(self.action, Action::Buckling { .. })
    }

    pub fn resistance(&self, field: &Field) -> Option<f64> {
        let along = |axis: usize| Section::new(field, axis, self.concrete, self.steel, &self.bars);
        let section = along(1)?;
        match self.action {
            Action::Bending { is_hogging } => {
                let section = if is_hogging {
                    section.upside_down()
                } else {
                    section
                };
                Some(Path::new(&section, 0.0).local_maximum(0.0)?.moment.max(0.0))
            }
            Action::Buckling {
                column,
                is_free_sideways: false,
            } => column.resistance(&section),
            Action::Buckling { column, .. } => {
                let sideways = Column {
                    eccentricity: 0.0,
                    ..column
                }
                .resistance(&along(0)?)?;
                Some(column.resistance(&section)?.min(sideways))
            }
            Action::Moment { load, curvature } => {
                Some(Path::new(&section, load).at(curvature)?.moment)
                    .filter(|moment| moment.is_finite())
            }
        }
    }
}
