//! A term at many times or places, with the same draws at each, for drawing it.

use super::model::Model;
use crate::engine::graph::{Tape, Term};
use crate::engine::numeric::map_normal_batches;
use crate::engine::random::COPY;

/// Variables that no script has, which stand for the axes of a figure.
pub const AXES: [u32; 2] = [COPY - 2, COPY - 1];

/// Nanoseconds for the band of one curve, and the samples that it may then have.
const BAND_WORK: f64 = 6e7;

const BAND_SAMPLES: [f64; 2] = [100.0, 1000.0];

/// For each place on the [`AXES`], a sample of a term. All places get the same draws.
pub fn sample_on_grid(model: &Model, seed: u64, term: Term, places: &[[f64; 2]]) -> Vec<Vec<f64>> {
    let tape = Tape::compile(&model.graph, &[term]);
    let drawn = tape
        .standards()
        .partition_point(|standard| *standard < AXES[0]);
    let affordable =
        (BAND_WORK / tape.cost() / places.len() as f64).clamp(BAND_SAMPLES[0], BAND_SAMPLES[1]);
    let mixing = model.correlations.mixing(&tape.standards()[..drawn]);
    let evaluate = |points: &[f64], count: usize| {
        let mut mixed = Vec::new();
        let points = mixing.apply(points, count, &mut mixed);
        let mut columns: Vec<f64> = points
            .iter()
            .flat_map(|&value| std::iter::repeat_n(value, places.len()))
            .collect();
        for axis in &tape.standards()[drawn..] {
            columns.extend(
                (0..count)
                    .flat_map(|_| places.iter().map(|place| place[(axis - AXES[0]) as usize])),
            );
        }
        let mut values = vec![f64::NAN; count * places.len()];
        tape.runner().run(&columns, values.len(), &mut values);
        values
    };
    let values = map_normal_batches(
        seed,
        drawn,
        if drawn == 0 { 1 } else { affordable as usize },
        evaluate,
    )
    .concat();
    (0..places.len())
        .map(|place| {
            values
                .iter()
                .skip(place)
                .step_by(places.len())
                .copied()
                .collect()
        })
        .collect()
}

/// At 5, 50 and 95 %, of the values that are defined.
pub fn band_fractiles(values: &mut Vec<f64>) -> [f64; 3] {
    values.retain(|value| !value.is_nan());
    values.sort_by(f64::total_cmp);
    [0.05, 0.5, 0.95].map(|share| {
        values
            .get((share * values.len() as f64) as usize)
            .copied()
            .unwrap_or(f64::NAN)
    })
}
