//! A section of fibres, each at the highest temperature that it has had.
//!
//! The fibres are fixed shares of the section, and thinnest at its faces, where compression zones
//! and temperature gradients lie. The concrete that the bars displace is not taken off.

use super::laws::{Concrete, HotSteel, Steel};
use crate::engine::physics::conduction::SectionField;
use crate::engine::physics::process::inputs;
use crate::engine::simd::scalar::Limit;
use crate::engine::simd::vectorised;

/// Fibres from a face to the middle.
const HALF: usize = 16;

type Fibres = [f32; HALF];

/// Fibres side by side, at one height above the middle.
#[derive(Clone, Default)]
struct Strip {
    height: f32,
    expansion: Fibres,
    /// Strength times area.
    force: Fibres,
    per_peak_strain: Fibres,
    last_strain: Fibres,
    per_softening_strain: Fibres,
}

#[derive(Clone)]
struct HotBar {
    height: f64,
    area: f64,
    steel: HotSteel,
}

inputs! {
    /// Measured from the left and from the bottom face.
    #[derive(Clone, Copy)]
    pub struct Bar {
        pub x: f64 = "m",
        pub y: f64 = "m",
        pub area: f64 = "m^2",
    }
}

#[derive(Clone)]
pub struct FibreSection {
    strips: Vec<Strip>,
    bars: Vec<HotBar>,
    pub depth: f64,
    /// The sum of the strengths of all fibres and bars, which no load can exceed.
    pub squash_load: f64,
    pub bar_force: f64,
}

/// What a section carries at a strain and a curvature, and its tangent stiffnesses.
#[derive(Clone, Copy)]
pub struct SectionResponse {
    pub force: f64,
    pub moment: f64,
    pub axial: f64,
    pub coupled: f64,
    pub bending: f64,
}

/// The middles and thicknesses of the first `count` of the layers across a length.
fn layers(length: f64, count: usize) -> (Vec<f64>, Vec<f64>) {
    let edge = |index: usize| {
        let from_middle = index as f64 / HALF as f64 - 1.0;
        0.5 * length * (1.0 + from_middle * (1.425 - 0.425 * from_middle * from_middle))
    };
    (0..count)
        .map(|index| {
            (
                0.5 * (edge(index) + edge(index + 1)),
                edge(index + 1) - edge(index),
            )
        })
        .unzip()
}

impl FibreSection {
    /// A section that bends along an axis of the field: 1 for its depth, 0 for its width.
    pub fn new(
        field: &SectionField,
        axis: usize,
        concrete: Concrete,
        steel: Steel,
        bars: &[Bar],
    ) -> Option<FibreSection> {
        let (depth, width) = (field.size()[axis], field.size()[1 - axis]);
        let (halves, mirrored) = if field.is_symmetric()[1 - axis] {
            (1, 2.0)
        } else {
            (2, 1.0)
        };
        let (heights, thicknesses) = layers(depth, 2 * HALF);
        let (places, widths) = layers(width, halves * HALF);
        let (temperatures, strides) = match axis {
            1 => (
                field.highest_temperatures(&places, &heights),
                [places.len(), 1],
            ),
            _ => (
                field.highest_temperatures(&heights, &places),
                [1, heights.len()],
            ),
        };
        let strip = |index: usize| {
            let layer = index / halves;
            let mut strip = Strip {
                height: (heights[layer] - 0.5 * depth) as f32,
                ..Strip::default()
            };
            for fibre in 0..HALF {
                let place = index % halves * HALF + fibre;
                let hot = concrete.heated_to(temperatures[layer * strides[0] + place * strides[1]]);
                strip.expansion[fibre] = hot.expansion as f32;
                strip.force[fibre] =
                    (hot.strength * mirrored * widths[place] * thicknesses[layer]) as f32;
                strip.per_peak_strain[fibre] = 1.0 / hot.peak_strain as f32;
                strip.last_strain[fibre] = hot.last_strain as f32;
                strip.per_softening_strain[fibre] =
                    1.0 / (hot.last_strain - hot.peak_strain) as f32;
            }
            strip
        };
        let hot_bar = |bar: &Bar| {
            let temperature = field.highest_temperatures(&[bar.x], &[bar.y])[0];
            Some(HotBar {
                height: [bar.x, bar.y][axis] - 0.5 * depth,
                area: bar.area,
                steel: steel.heated_to(temperature)?,
            })
        };
        let strips: Vec<Strip> = (0..2 * HALF * halves).map(strip).collect();
        let bars: Vec<HotBar> = bars.iter().map(hot_bar).collect::<Option<_>>()?;
        let bar_force: f64 = bars.iter().map(|bar| bar.area * bar.steel.strength).sum();
        let concrete_force: f64 = strips
            .iter()
            .flat_map(|strip| strip.force)
            .map(f64::from)
            .sum();
        let squash_load = concrete_force + bar_force;
        squash_load.is_finite().then_some(FibreSection {
            strips,
            bars,
            depth,
            squash_load,
            bar_force,
        })
    }

    pub fn upside_down(&self) -> FibreSection {
        let mut section = self.clone();
        section
            .strips
            .iter_mut()
            .for_each(|strip| strip.height = -strip.height);
        section
            .bars
            .iter_mut()
            .for_each(|bar| bar.height = -bar.height);
        section
    }

    /// The strain is the shortening at the middle.
    pub fn respond(&self, strain: f64, curvature: f64) -> SectionResponse {
        let mut sums = [[0.0; HALF]; 5];
        vectorised!(sums = &mut sums => for strip in &self.strips {
            strip.add_to(sums, strain as f32 + curvature as f32 * strip.height);
        });
        let [force, moment, axial, coupled, bending] = sums.map(total);
        let mut response = SectionResponse {
            force,
            moment,
            axial,
            coupled,
            bending,
        };
        for bar in &self.bars {
            let (stress, slope) = bar
                .steel
                .stress(strain + curvature * bar.height + bar.steel.expansion);
            response.force += bar.area * stress;
            response.moment += bar.area * stress * bar.height;
            response.axial += bar.area * slope;
            response.coupled += bar.area * slope * bar.height;
            response.bending += bar.area * slope * bar.height * bar.height;
        }
        response
    }
}

/// In pairs, so that the additions need not wait for each other.
fn total(fibres: Fibres) -> f64 {
    let quarter = |at: usize| (fibres[at] + fibres[at + 4]) + (fibres[at + 8] + fibres[at + 12]);
    ((quarter(0) + quarter(2)) + (quarter(1) + quarter(3))).into()
}

impl Strip {
    /// Adds to the five figures of a [`SectionResponse`]. Concrete takes no tension.
    #[inline(always)]
    fn add_to(&self, [force, moment, axial, coupled, bending]: &mut [Fibres; 5], shortening: f32) {
        for fibre in 0..HALF {
            let strain = shortening + self.expansion[fibre];
            let ratio = (strain * self.per_peak_strain[fibre])
                .at_least(0.0)
                .at_most(1.0);
            let cube = ratio * ratio * ratio;
            let inverse = 1.0 / (2.0 + cube);
            let left = (self.last_strain[fibre] - strain) * self.per_softening_strain[fibre];
            let carried = self.force[fibre] * (3.0 * ratio * inverse).at_most(left.at_least(0.0));
            let rising = 6.0 * (1.0 - cube) * inverse * inverse * self.per_peak_strain[fibre];
            let falling = self.per_softening_strain[fibre] * f32::from((left < 1.0) & (left > 0.0));
            let slope = self.force[fibre] * (rising * f32::from(strain > 0.0) - falling);
            force[fibre] += carried;
            moment[fibre] += carried * self.height;
            axial[fibre] += slope;
            coupled[fibre] += slope * self.height;
            bending[fibre] += slope * (self.height * self.height);
        }
    }
}
