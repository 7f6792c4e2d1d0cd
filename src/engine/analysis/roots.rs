//! An equation that is solved anew in each sample.

use std::sync::Arc;

use crate::engine::graph::{Graph, NestedFunction, Tape, Term};

/// The share of the first bracket, or of the root if that is less, to which the root is found.
const TOLERANCE: f64 = 1e-5;
const MAX_ITERATIONS: usize = 40;
const USUAL_ITERATIONS: f64 = 11.0;
/// The two ends, and the excess at each.
const END_COLUMNS: usize = 4;

/// The state of Chandrupatla's method (1997): inverse quadratic interpolation where the last three
/// points allow it, and else halving. Each point is an input and the excess there.
struct SampleBracket {
    sample: usize,
    newest: [f64; 2],
    /// Its excess has the other sign.
    opposite: [f64; 2],
    /// Where between those two the next trial lies.
    share: f64,
    first_width: f64,
}

impl SampleBracket {
    fn trial(&self) -> f64 {
        self.newest[0] + self.share * (self.opposite[0] - self.newest[0])
    }

    /// Takes the excess at the trial. Returns the root once it is found, and NaN if it is undefined.
    fn advance(&mut self, excess: f64) -> Option<f64> {
        let trial = [self.trial(), excess];
        let is_crossed = (excess < 0.0) != (self.newest[1] < 0.0);
        let [c, fc] = if is_crossed {
            std::mem::replace(&mut self.opposite, self.newest)
        } else {
            self.newest
        };
        self.newest = trial;
        let ([a, fa], [b, fb]) = (self.newest, self.opposite);
        let margin = TOLERANCE * self.first_width.min(10.0 * a.abs().max(b.abs())) / (b - a).abs();
        if excess == 0.0 || excess.is_nan() || margin >= 0.5 {
            return Some(self.root());
        }
        let (along, rise) = ((a - b) / (c - b), (fa - fb) / (fc - fb));
        let share = match rise * rise < along && (1.0 - rise).powi(2) < 1.0 - along {
            true => {
                fa / (fb - fa) * fc / (fb - fc)
                    + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            }
            false => 0.5,
        };
        self.share = share.clamp(margin, 1.0 - margin);
        None
    }

    fn root(&self) -> f64 {
        let ([a, fa], [b, fb]) = (self.newest, self.opposite);
        if fa.is_infinite() || fb.is_infinite() {
            a
        } else {
            a + (b - a) * fa / (fa - fb)
        }
    }
}

/// The value of the variable `unknown` at which `excess` is 0. `ends` are two of its values, each
/// with the excess there. Where those have the same sign, the root is undefined.
pub fn root_in_each_sample(
    graph: &mut Graph,
    excess: Term,
    unknown: u32,
    ends: [[Term; 2]; 2],
) -> Term {
    let tape = Tape::compile(graph, &[excess]);
    let known = tape
        .standards()
        .iter()
        .filter(|standard| **standard != unknown);
    let mut inputs = ends.concat();
    inputs.extend(known.map(|standard| graph.standard(*standard)));
    let cost = USUAL_ITERATIONS * (tape.cost() + 20.0);
    let evaluate =
        move |inputs: &[&[f64]], roots: &mut [f64]| solve_block(&tape, unknown, inputs, roots);
    graph.nested(
        Arc::new(NestedFunction {
            cost,
            evaluate: Box::new(evaluate),
        }),
        &inputs,
    )
}

fn solve_block(tape: &Tape, unknown: u32, inputs: &[&[f64]], roots: &mut [f64]) {
    let mut open = Vec::new();
    for (sample, root) in roots.iter_mut().enumerate() {
        let [newest, opposite] = [0, 2].map(|end| [inputs[end][sample], inputs[end + 1][sample]]);
        *root = [newest, opposite]
            .iter()
            .find(|end| end[1] == 0.0)
            .map_or(f64::NAN, |end| end[0]);
        if newest[1].signum() * opposite[1].signum() < 0.0 && root.is_nan() {
            open.push(SampleBracket {
                sample,
                newest,
                opposite,
                share: 0.5,
                first_width: (newest[0] - opposite[0]).abs(),
            });
        }
    }
    let (mut runner, mut points, mut excesses) = (tape.runner(), Vec::new(), Vec::new());
    for _ in 0..MAX_ITERATIONS {
        if open.is_empty() {
            return;
        }
        points.clear();
        let mut known = inputs[END_COLUMNS..].iter();
        for standard in tape.standards() {
            let column = (*standard != unknown).then(|| known.next()).flatten();
            points
                .extend(open.iter().map(|bracket| {
                    column.map_or(bracket.trial(), |column| column[bracket.sample])
                }));
        }
        excesses.resize(open.len(), 0.0);
        runner.run(&points, open.len(), &mut excesses);
        let mut excesses = excesses.iter();
        open.retain_mut(|bracket| {
            let root = excesses.next().and_then(|excess| bracket.advance(*excess));
            root.inspect(|root| roots[bracket.sample] = *root).is_none()
        });
    }
    open.iter()
        .for_each(|bracket| roots[bracket.sample] = bracket.root());
}
