//! The moment-curvature relation of a section under a constant axial load.

use super::section::FibreSection;
use crate::engine::numeric::root::root;

const MAX_ITERATIONS: usize = 150;
/// Of the force, as a share. What is left over is corrected for along the tangent.
const TOLERANCE: f64 = 2e-4;
/// The curvatures that are scanned for the highest moment, times the depth.
const SCAN: [f64; 13] = [
    0.0, 3e-4, 1e-3, 2e-3, 4e-3, 7e-3, 0.012, 0.02, 0.035, 0.06, 0.1, 0.15, 0.22,
];
/// Before this many of them, closing cracks may still stiffen a section.
const ALWAYS_SCANNED: usize = 4;

/// The curvature of a peak, and that for a given moment, are found to these shares.
const PEAK_TOLERANCE: f64 = 0.01;
const CURVATURE_TOLERANCE: f64 = 1e-3;
/// The tolerance on the force also counts this share of the strength of the bars, for small loads.
const BAR_FORCE_SHARE: f64 = 0.05;
/// The longest change of the strain in one iteration starts at the first, and doubles up to the second.
const FIRST_STRAIN_STEP: f64 = 2e-3;
const MAX_STRAIN_STEP: f64 = 0.02;
/// No section gains force beyond this shortening.
const MAX_STRAIN: f64 = 0.1;

/// A point of the relation. Where the section cannot carry the load, both are minus infinity.
#[derive(Clone, Copy)]
pub struct BendingState {
    pub curvature: f64,
    pub moment: f64,
    pub stiffness: f64,
}

pub struct MomentCurvature<'a> {
    section: &'a FibreSection,
    load: f64,
    /// The points found so far, from the nearest of which the next search starts.
    known: Vec<SolvedState>,
}

struct SolvedState {
    bent: BendingState,
    strain: f64,
    /// The change of the strain with the curvature.
    drift: f64,
}

impl<'a> MomentCurvature<'a> {
    pub fn new(section: &'a FibreSection, load: f64) -> Self {
        MomentCurvature {
            section,
            load,
            known: Vec::with_capacity(32),
        }
    }

    /// Finds the least strain at which the section carries the load, by Newton's method within bounds.
    pub fn at(&mut self, curvature: f64) -> Option<BendingState> {
        let distance = |known: &&SolvedState| (known.bent.curvature - curvature).abs();
        let nearest = self
            .known
            .iter()
            .min_by(|first, second| distance(first).total_cmp(&distance(second)));
        let mut strain = nearest.map_or(0.0, |known| {
            known.strain + known.drift * (curvature - known.bent.curvature)
        });
        let tolerance = TOLERANCE * (self.load + BAR_FORCE_SHARE * self.section.bar_force);
        // `high` carries the load if `is_bracketed`; otherwise it lies beyond the greatest force.
        let (mut low, mut high, mut is_bracketed) = (f64::NEG_INFINITY, f64::INFINITY, false);
        let (mut stride, mut reach_of_low) = (FIRST_STRAIN_STEP, f64::NEG_INFINITY);
        for iteration in 0..MAX_ITERATIONS {
            let response = self.section.respond(strain, curvature);
            let missing = self.load - response.force;
            let is_stiff = response.axial > 0.0;
            // Without a load, a section whose bars have torn is in balance too.
            let is_balanced = missing.abs() < tolerance && (is_stiff || self.load == 0.0);
            if is_balanced || is_bracketed && high - low < 1e-7 {
                let lever = if is_stiff {
                    response.coupled / response.axial
                } else {
                    0.0
                };
                let drift = -lever.clamp(-self.section.depth, self.section.depth);
                let bent = BendingState {
                    curvature,
                    moment: response.moment - drift * missing,
                    stiffness: response.bending - lever * response.coupled,
                };
                self.known.push(SolvedState {
                    bent,
                    strain,
                    drift,
                });
                return Some(bent);
            }
            let newton = strain + missing / response.axial;
            if missing <= 0.0 {
                (high, is_bracketed) = (strain, true);
            } else if response.axial < 0.0 && response.force > 0.0 && !is_bracketed
                || strain > MAX_STRAIN
            {
                high = strain;
            } else {
                (low, reach_of_low) = (strain, if is_stiff { newton } else { f64::NEG_INFINITY });
            }
            // Near its greatest value the force is concave, so it stays below its tangent.
            if !is_bracketed && (high - low < 1e-6 || high - low < 1e-3 && reach_of_low > high) {
                return Some(BendingState {
                    curvature,
                    moment: f64::NEG_INFINITY,
                    stiffness: f64::NEG_INFINITY,
                });
            }
            let is_trusted = is_stiff && newton > low && newton < high && iteration % 5 != 4;
            let wanted = if is_trusted {
                newton
            } else {
                0.5 * (low + high)
            };
            if (wanted - strain).abs() > stride {
                strain += stride.copysign(wanted - strain);
                stride = (2.0 * stride).min(MAX_STRAIN_STEP);
            } else {
                strain = wanted;
            }
        }
        None
    }

    /// The point, at a curvature of 0 or more, that lies highest above a line of this slope.
    pub fn local_maximum(&mut self, slope: f64) -> Option<BendingState> {
        let height = |bent: &BendingState| bent.moment - slope * bent.curvature;
        let mut last = self.at(0.0)?;
        let unbent = last;
        for (index, share) in SCAN.iter().enumerate().skip(1) {
            let next = self.at(share / self.section.depth)?;
            let (rose, rises) = (last.stiffness > slope, next.stiffness > slope);
            if rose && !rises {
                let excess = |bent: BendingState| (bent.curvature, bent.stiffness - slope);
                root(
                    |curvature| Some(excess(self.at(curvature)?).1),
                    excess(last),
                    excess(next),
                    PEAK_TOLERANCE * next.curvature,
                )?;
            }
            if !rose && !rises && index >= ALWAYS_SCANNED && self.load > 0.0 {
                break;
            }
            last = next;
        }
        let all = self.known.iter().map(|known| known.bent);
        Some(
            all.max_by(|first, second| height(first).total_cmp(&height(second)))
                .unwrap_or(unbent),
        )
    }

    /// The least curvature from 0 to `peak` at which the moment is reached, or else that of `peak`.
    pub fn curvature_for(&mut self, moment: f64, peak: BendingState) -> Option<f64> {
        let mut before: Vec<BendingState> = self.known.iter().map(|known| known.bent).collect();
        before.retain(|bent| bent.curvature <= peak.curvature);
        before.sort_by(|first, second| first.curvature.total_cmp(&second.curvature));
        match before.iter().position(|bent| bent.moment >= moment) {
            None => Some(peak.curvature),
            Some(0) => Some(before[0].curvature),
            Some(next) => {
                let missing = |bent: BendingState| {
                    (
                        bent.curvature,
                        moment
                            - bent
                                .moment
                                .max(-self.section.squash_load * self.section.depth),
                    )
                };
                let (low, high) = (missing(before[next - 1]), missing(before[next]));
                root(
                    |curvature| Some(moment - self.at(curvature)?.moment.max(moment - low.1)),
                    low,
                    high,
                    CURVATURE_TOLERANCE * high.0,
                )
            }
        }
    }
}
