//! Brings results that were stored without `standard_error` up to date.

use std::collections::HashMap;

use super::*;

/// Gives a quantity that equals a beta or a pf of the run the standard error of that estimate.
/// A run that states any standard error is left as it is.
pub fn recover_standard_errors(run: &mut JsonRun) {
    let mut found = MigrationScan::default();
    for named in run.values.values_mut() {
        found.quantities.push(&mut named.quantity);
        found.add_estimates(&named.estimates);
    }
    for analysis in run.analyses.values_mut() {
        found.add_value(&mut analysis.value);
        found.add_estimates(&analysis.statement.estimates);
    }
    for (_, named) in run.results.iter_mut().flatten() {
        found.add_value(&mut named.value);
        found.add_estimates(&named.estimates);
    }
    for check in &mut run.checks {
        if let Some(comparison) = &mut check.comparison {
            found.add_value(&mut comparison.left);
            found.add_value(&mut comparison.right);
        }
        found.add_estimates(&check.statement.estimates);
    }
    for print in &mut run.printed {
        found.add_values(&mut print.values);
        found.add_estimates(&print.statement.estimates);
    }
    let MigrationScan { quantities, errors } = found;
    if quantities.iter().all(|each| each.standard_error.is_none()) {
        for quantity in quantities {
            let error = errors.get(&quantity.value.0.to_bits());
            quantity.standard_error = error.copied().map(JsonNumber);
        }
    }
}

#[derive(Default)]
struct MigrationScan<'a> {
    quantities: Vec<&'a mut JsonQuantity>,
    /// The standard error of each beta and pf, by the bits of its value.
    errors: HashMap<u64, f64>,
}

impl<'a> MigrationScan<'a> {
    fn add_error(&mut self, value: JsonNumber, interval: JsonInterval) {
        if let Some(value) = value.get() {
            self.errors
                .insert(value.to_bits(), standard_error_of(interval));
        }
    }

    fn add_estimates(&mut self, estimates: &[JsonEstimate]) {
        for probability in estimates.iter().flat_map(|each| &each.probability) {
            self.add_error(probability.beta, probability.beta_interval);
            self.add_error(probability.pf, probability.pf_interval);
        }
    }

    fn add_reliability(&mut self, result: &JsonReliability) {
        let outcomes = result.event_trees.iter().flat_map(|tree| &tree.outcomes);
        let steps = result.over_time.iter().flat_map(|history| &history.steps);
        let failures = std::iter::once(&result.failure)
            .chain(outcomes.flat_map(|outcome| &outcome.conditional))
            .chain(steps.map(|step| &step.failure));
        for failure in failures {
            self.add_error(failure.beta, failure.beta_interval);
            self.add_error(failure.pf, failure.pf_interval);
        }
    }

    fn add_values(&mut self, values: impl IntoIterator<Item = &'a mut JsonValue>) {
        values.into_iter().for_each(|value| self.add_value(value));
    }

    fn add_value(&mut self, value: &'a mut JsonValue) {
        match value {
            JsonValue::Quantity(quantity) => self.quantities.push(quantity),
            JsonValue::Reliability(result) => self.add_reliability(result),
            JsonValue::List { items, .. } => self.add_values(items),
            JsonValue::Record { fields, .. } => self.add_values(fields.values_mut()),
            JsonValue::Table { rows, .. } => self.add_values(rows.iter_mut().flatten()),
            _ => {}
        }
    }
}
