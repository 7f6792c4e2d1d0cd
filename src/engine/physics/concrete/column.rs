//! The greatest load on a pin-ended column with the same eccentricity at both ends (Henke 1980, 4.1).

use super::moment_curvature::{BendingState, MomentCurvature};
use super::section::FibreSection;
use crate::engine::numeric::root::root;

/// The model column deflects by the half length squared, times these shares of the curvature at
/// its middle and at its ends (Henke 1980, equation 4.8).
const MIDDLE_SHARE: f64 = 0.381;
const END_SHARE: f64 = 0.119;
/// No column is straighter than this share of its length.
const MIN_ECCENTRICITY: f64 = 1.0 / 2000.0;
/// A column that cannot carry this share of its squash load carries nothing.
const NEGLIGIBLE: f64 = 1e-4;
/// A trial load falls by this factor until the column carries it, and is then refined to this share.
const LOAD_STEP: f64 = 0.6;
const LOAD_TOLERANCE: f64 = 1e-4;
/// The points of the moment-curvature relation of a divided column.
const POINTS: usize = 120;

#[derive(Clone, Copy)]
pub struct PinnedColumn {
    pub length: f64,
    /// Towards the top face.
    pub eccentricity: f64,
    /// Along half the length; 0 for the model column.
    pub segments: usize,
}

impl PinnedColumn {
    /// The lesser of the loads at which it buckles to one side and to the other: uneven bars or
    /// heating can bend a column against its eccentricity.
    pub fn resistance(self, section: &FibreSection) -> Option<f64> {
        let least = MIN_ECCENTRICITY * self.length;
        let mut sides = [
            (section.clone(), self.eccentricity),
            (section.upside_down(), -self.eccentricity),
        ];
        if self.eccentricity < 0.0 {
            sides.reverse();
        }
        sides
            .iter()
            .try_fold(section.squash_load, |most, (section, eccentricity)| {
                let eccentricity = if *eccentricity > -least {
                    least
                } else {
                    eccentricity + 2.0 * least
                }
                .max(*eccentricity);
                PinnedColumn {
                    eccentricity,
                    ..self
                }
                .greatest_load(section, most)
            })
    }

    fn greatest_load(self, section: &FibreSection, most: f64) -> Option<f64> {
        let reserve = |load: f64| {
            if self.segments == 0 {
                self.model_reserve(section, load)
            } else {
                self.divided_reserve(section, load)
            }
        };
        let mut high = (
            most,
            if most < section.squash_load {
                reserve(most)?
            } else {
                f64::NEG_INFINITY
            },
        );
        if high.1 >= 0.0 {
            return Some(most);
        }
        while high.0 > NEGLIGIBLE * section.squash_load {
            let low = (LOAD_STEP * high.0, reserve(LOAD_STEP * high.0)?);
            if low.1 > 0.0 {
                return root(reserve, low, high, LOAD_TOLERANCE * low.0);
            }
            high = low;
        }
        Some(0.0)
    }

    /// How much more moment the model column could take at its ends, under a load.
    fn model_reserve(self, section: &FibreSection, load: f64) -> Option<f64> {
        let softening = load * 0.25 * self.length * self.length;
        let mut relation = MomentCurvature::new(section, load);
        let middle = relation.local_maximum(MIDDLE_SHARE * softening)?;
        let end = relation.curvature_for(load * self.eccentricity, middle)?;
        Some(
            middle.moment
                - load * self.eccentricity
                - softening * (MIDDLE_SHARE * middle.curvature + END_SHARE * end),
        )
    }

    /// The same for a divided column: from each state of the middle, its bent shape is followed
    /// to the end, and the greatest moment left there is what it can take.
    fn divided_reserve(self, section: &FibreSection, load: f64) -> Option<f64> {
        let mut relation = MomentCurvature::new(section, load);
        let peak = relation.local_maximum(0.0)?;
        let mut rising: Vec<BendingState> = Vec::new();
        for index in 0..=POINTS {
            let share = index as f64 / POINTS as f64;
            let bent = relation.at(peak.curvature * share * share)?;
            if bent.moment > rising.last().map_or(f64::NEG_INFINITY, |last| last.moment) {
                rising.push(bent);
            }
        }
        let curvature = |moment: f64| match rising.partition_point(|bent| bent.moment < moment) {
            0 => rising[0].curvature,
            next => {
                let (low, high) = (rising[next - 1], rising[next]);
                low.curvature
                    + (moment - low.moment) / (high.moment - low.moment)
                        * (high.curvature - low.curvature)
            }
        };
        let segment = 0.5 * self.length / self.segments as f64;
        let at_end = |middle: &BendingState| {
            let (mut moment, mut change) = (middle.moment, 0.0);
            for index in 0..self.segments {
                change -= load
                    * segment
                    * segment
                    * curvature(moment)
                    * if index == 0 { 0.5 } else { 1.0 };
                moment += change;
            }
            moment
        };
        Some(rising.iter().map(at_end).fold(f64::NEG_INFINITY, f64::max) - load * self.eccentricity)
    }
}
