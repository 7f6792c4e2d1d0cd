//! The variables that are drawn so far, for a batch of samples.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::common::CommonValue;
use crate::engine::graph::{NodeId, Tape};

/// The values of some variables. Each stands for equally many consecutive samples of inner batches.
pub struct Batch<'a> {
    pub samples: usize,
    /// Ascending.
    variables: &'a [u32],
    /// In columns of `samples` values.
    values: &'a [f64],
    outer: Option<&'a Batch<'a>>,
    common: RefCell<FxHashMap<NodeId, Vec<f64>>>,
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
            common: RefCell::default(),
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
        add_stretched(sums, column, factor);
    }

    /// The first output of a tape whose columns are `variables`, and then `common`.
    pub fn evaluate(
        &self,
        tape: &Tape,
        variables: &[u32],
        common: &[Arc<CommonValue>],
    ) -> Vec<f64> {
        let mut points = vec![0.0; (variables.len() + common.len()) * self.samples];
        let mut columns = points.chunks_mut(self.samples);
        for (variable, column) in variables.iter().zip(&mut columns) {
            self.add_to(column, *variable, 1.0);
        }
        for (value, column) in common.iter().zip(columns) {
            self.add_common(column, value);
        }
        let mut outputs = vec![0.0; self.samples];
        tape.runner().run(&points, self.samples, &mut outputs);
        outputs
    }

    /// Works the value out in the outermost batch that has all its variables.
    fn add_common(&self, sums: &mut [f64], value: &CommonValue) {
        let variables = value.tape.standards();
        match self.outer.filter(|_| {
            variables
                .iter()
                .all(|each| self.variables.binary_search(each).is_err())
        }) {
            Some(outer) => outer.add_common(sums, value),
            None => {
                let mut known = self.common.borrow_mut();
                let column = known
                    .entry(value.node)
                    .or_insert_with(|| self.evaluate(&value.tape, variables, &[]));
                add_stretched(sums, column, 1.0);
            }
        }
    }
}

/// Each value of the column serves equally many consecutive sums.
fn add_stretched(sums: &mut [f64], column: &[f64], factor: f64) {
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
