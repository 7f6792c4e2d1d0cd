//! Running sums of a weighted sample, and a bounded selection of its hits.

use super::problem::{NormalPoint, Particle};

#[derive(Default)]
pub struct Tally {
    pub samples: u64,
    pub hits: u64,
    pub undefined: u64,
    pub sum: f64,
    pub undefined_sum: f64,
    pub squares: f64,
    pub largest: f64,
    /// Priority sampling (Duffield, Lund and Thorup 2007): a hit's priority is its weight over a
    /// uniform number, and those above the threshold are kept.
    kept: Vec<(f64, Particle)>,
    threshold: f64,
}

impl Tally {
    /// An empty tally for `samples` more points, to be merged into this one.
    pub fn part(&self, samples: u64) -> Self {
        Self {
            samples,
            threshold: self.threshold,
            ..Self::default()
        }
    }

    /// Counts what one sample contributes to the estimate.
    pub fn observe(&mut self, value: f64) {
        self.sum += value;
        self.squares += value * value;
        self.largest = self.largest.max(value);
    }

    /// Counts a hit, and builds its point only if it is kept.
    pub fn record(
        &mut self,
        margin: f64,
        weight: f64,
        uniform: f64,
        point: impl FnOnce() -> NormalPoint,
    ) {
        self.hits += 1;
        if margin.is_nan() {
            self.undefined += 1;
            self.undefined_sum += weight;
        }
        if weight > self.threshold * uniform {
            let point = point();
            self.kept.push((
                weight / uniform,
                Particle {
                    point,
                    margin,
                    weight,
                },
            ));
        }
    }

    pub fn merge(&mut self, part: Self, capacity: usize) {
        self.samples += part.samples;
        self.hits += part.hits;
        self.undefined += part.undefined;
        self.sum += part.sum;
        self.undefined_sum += part.undefined_sum;
        self.squares += part.squares;
        self.largest = self.largest.max(part.largest);
        self.kept.extend(
            part.kept
                .into_iter()
                .filter(|(priority, _)| *priority > self.threshold),
        );
        if self.kept.len() > 2 * capacity {
            self.trim(capacity);
        }
    }

    pub fn trim(&mut self, capacity: usize) {
        if self.kept.len() > capacity {
            self.threshold = self
                .kept
                .select_nth_unstable_by(capacity, |a, b| b.0.total_cmp(&a.0))
                .1
                .0;
            self.kept.truncate(capacity);
        }
    }

    /// The kept hits, with weights that sum to 1.
    pub fn particles(&self) -> Vec<Particle> {
        let weight = |particle: &Particle| particle.weight.max(self.threshold);
        let total: f64 = self.kept.iter().map(|(_, particle)| weight(particle)).sum();
        let scaled = |(_, particle): &(f64, Particle)| Particle {
            weight: weight(particle) / total,
            ..particle.clone()
        };
        self.kept.iter().map(scaled).collect()
    }

    pub fn mean(&self) -> f64 {
        self.sum / self.samples.max(1) as f64
    }

    /// The standard deviation of one sample.
    pub fn deviation(&self) -> f64 {
        ((self.squares - self.sum * self.mean()).max(0.0) / (self.samples.max(2) - 1) as f64).sqrt()
    }

    pub fn effective_hits(&self) -> f64 {
        if self.squares > 0.0 {
            self.sum * self.sum / self.squares
        } else {
            0.0
        }
    }

    /// Whether one point makes so much of the variance that the variance is not to be believed.
    pub fn is_dominated(&self) -> bool {
        self.largest * self.largest > 0.25 * self.squares
    }
}
