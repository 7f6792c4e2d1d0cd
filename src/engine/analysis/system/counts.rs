//! The distribution of a count of failed parts, for each sample of a batch.

use super::plan::Window;

/// Smaller probabilities are dropped: they matter to no result, and subnormal numbers are slow.
const NEGLIGIBLE: f64 = 1e-150;

/// Each count of a [`Window`] that can occur, ascending, with its probability in each sample.
#[derive(Clone, Default)]
pub struct Counts(Vec<(usize, Vec<f64>)>);

impl Counts {
    /// `count` with the given probabilities, and else 0.
    pub fn of_event(count: usize, probabilities: Vec<f64>, window: Window) -> Counts {
        let samples = probabilities.len();
        let count = count.min(window.cap);
        let rows = (count >= window.floor.max(1)).then_some((count, probabilities));
        Counts(Vec::from_iter(rows)).with_zero(samples, window)
    }

    pub fn rows(&self) -> impl Iterator<Item = (usize, &[f64])> + Clone {
        self.0.iter().map(|(count, row)| (*count, &row[..]))
    }

    /// The probability of `count` or more.
    pub fn at_least(&self, count: usize, samples: usize) -> Vec<f64> {
        let mut sums = vec![0.0; samples];
        for (_, row) in self.rows().filter(|(own, _)| *own >= count) {
            sums.iter_mut()
                .zip(row)
                .for_each(|(sum, value)| *sum += value);
        }
        sums
    }

    /// The row of a count above 0, to add to.
    pub fn row_mut(&mut self, count: usize, samples: usize) -> &mut [f64] {
        let place = self.0.partition_point(|(own, _)| *own < count);
        if self.0.get(place).is_none_or(|(own, _)| *own != count) {
            self.0.insert(place, (count, vec![0.0; samples]));
        }
        &mut self.0[place].1
    }

    /// Gives the count 0 what the others leave, if it matters.
    pub fn with_zero(mut self, samples: usize, window: Window) -> Counts {
        if window.floor == 0 {
            let mut rest = self.at_least(1, samples);
            rest.iter_mut().for_each(|value| *value = 1.0 - *value);
            self.0.insert(0, (0, rest));
        }
        self
    }

    /// The count that is 0 in every sample.
    pub fn zero(samples: usize) -> Counts {
        Counts(vec![(0, vec![1.0; samples])])
    }

    /// The distribution of the sum with an independent count.
    pub fn plus(&self, other: &Counts, window: Window) -> Counts {
        let mut sum = Counts::default();
        for (own, first) in self.rows() {
            for (others, second) in other
                .rows()
                .filter(|(others, _)| own + others >= window.floor)
            {
                let row = sum.row_mut((own + others).min(window.cap), first.len());
                for ((sum, first), second) in row.iter_mut().zip(first).zip(second) {
                    *sum += first * second;
                }
            }
        }
        sum.0.retain_mut(|(_, row)| {
            let mut is_kept = false;
            for value in row {
                *value = if value.abs() < NEGLIGIBLE {
                    0.0
                } else {
                    *value
                };
                is_kept |= *value != 0.0;
            }
            is_kept
        });
        sum
    }
}
