//! A member of reinforced concrete, and its resistance in a temperature field.

use super::column::PinnedColumn;
use super::laws::{Concrete, Steel};
use super::moment_curvature::MomentCurvature;
use super::section::{Bar, FibreSection};
use crate::engine::physics::conduction::SectionField;

/// What is asked of the section.
#[derive(Clone, Copy)]
pub enum LoadCase {
    /// The greatest moment.
    Bending { is_hogging: bool },
    /// The greatest load. A column that is free sideways is checked about both axes.
    Buckling {
        column: PinnedColumn,
        is_free_sideways: bool,
    },
    /// One point of the moment-curvature relation.
    Moment { load: f64, curvature: f64 },
}

pub struct ConcreteMember {
    load_case: LoadCase,
    concrete: Concrete,
    steel: Steel,
    bars: Vec<Bar>,
}

impl ConcreteMember {
    /// `None` if a number is not finite, or the concrete has no strength.
    pub fn new(
        load_case: LoadCase,
        concrete: Concrete,
        steel: Steel,
        bars: Vec<Bar>,
    ) -> Option<ConcreteMember> {
        let of_load_case = match load_case {
            LoadCase::Bending { .. } => [0.0; 2],
            LoadCase::Buckling { column, .. } => [column.length, column.eccentricity],
            LoadCase::Moment { load, curvature } => [load, curvature],
        };
        let is_finite = [
            concrete.strength,
            steel.strength,
            steel.modulus,
            steel.hot_factor,
        ]
        .into_iter()
        .chain(of_load_case)
        .chain(bars.iter().flat_map(|bar| [bar.x, bar.y, bar.area]))
        .all(f64::is_finite);
        (is_finite && concrete.strength > 0.0).then_some(ConcreteMember {
            load_case,
            concrete,
            steel,
            bars,
        })
    }

    /// Whether the result is a strength, which never comes back.
    pub fn is_strength(&self) -> bool {
        !matches!(self.load_case, LoadCase::Moment { .. })
    }

    /// Whether a factor on the hot strength can lift the bars above their cold strength.
    pub fn has_raised_strength(&self) -> bool {
        self.steel.hot_factor > 1.0
    }

    /// Whether the shape of the thermal strains matters, as it does not once the bars have yielded.
    pub fn can_buckle(&self) -> bool {
        matches!(self.load_case, LoadCase::Buckling { .. })
    }

    pub fn resistance(&self, field: &SectionField) -> Option<f64> {
        let along =
            |axis: usize| FibreSection::new(field, axis, self.concrete, self.steel, &self.bars);
        let section = along(1)?;
        match self.load_case {
            LoadCase::Bending { is_hogging } => {
                let section = if is_hogging {
                    section.upside_down()
                } else {
                    section
                };
                Some(
                    MomentCurvature::new(&section, 0.0)
                        .local_maximum(0.0)?
                        .moment
                        .max(0.0),
                )
            }
            LoadCase::Buckling {
                column,
                is_free_sideways: false,
            } => column.resistance(&section),
            LoadCase::Buckling { column, .. } => {
                let sideways = PinnedColumn {
                    eccentricity: 0.0,
                    ..column
                }
                .resistance(&along(0)?)?;
                Some(column.resistance(&section)?.min(sideways))
            }
            LoadCase::Moment { load, curvature } => {
                Some(MomentCurvature::new(&section, load).at(curvature)?.moment)
                    .filter(|moment| moment.is_finite())
            }
        }
    }
}
