//! The variables that are drawn so far, for a batch of samples.

/// The values of some variables. Each stands for equally many consecutive samples of inner batches.
pub struct Batch<'a> {
    pub samples: usize,
    /// Ascending.
    variables: &'a [u32],
    /// In columns of `samples` values.
    values: &'a [f64],
    outer: Option<&'a Batch<'a>>,
}

impl<'a> Batch<'a> {
    pub fn new(
        samples: usize,
        variables: &'a [u32],
        values: &'a [f64],
        outer: Option<&'a Batch<'a>>,
    ) -> Self {
        Self {
            samples,
            variables,
            values,
            outer,
        }
    }

    fn column(&self, variable: u32) -> Option<&[f64]> {
        match self.variables.binary_search(&variable) {
            Ok(place) => Some(&self.values[place * self.samples..][..self.samples]),
            Err(_) => self.outer?.column(variable),
        }
    }

    pub fn value(&self, variable: u32, sample: usize) -> Option<f64> {
        let column = self.column(variable)?;
        Some(column[sample / (self.samples / column.len())])
    }

    /// Adds `factor` times a variable to a column of this batch.
    pub fn add_to(&self, sums: &mut [f64], variable: u32, factor: f64) {
        let column = self
            .column(variable)
            .expect("the plan draws a variable before its use");
        match sums.len() / column.len() {
            1 => sums
                .iter_mut()
                .zip(column)
                .for_each(|(sum, value)| *sum += factor * value),
            run => {
                for (sums, value) in sums.chunks_mut(run).zip(column) {
                    sums.iter_mut().for_each(|sum| *sum += factor * value);
                }
            }
        }
    }
}
