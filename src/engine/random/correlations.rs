//! The correlations of a model, and those that hold among the variables of one analysis.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};
use rustc_hash::FxHashMap;

use super::COPY;
use super::correlation::{self, Link, Mixing, Nataf};

#[derive(Clone)]
pub struct Correlation {
    pub pair: [u32; 2],
    /// Of the standard normal images.
    pub normal: f64,
    pub nataf: Nataf,
    /// The caller's own number for it.
    pub label: usize,
}

#[derive(Clone, Default)]
pub struct Correlations(Vec<Correlation>);

impl Correlations {
    pub fn all(&self) -> &[Correlation] {
        &self.0
    }

    pub fn add(&mut self, correlation: Correlation) {
        self.0.push(correlation);
    }

    pub fn retain(&mut self, is_kept: impl FnMut(&Correlation) -> bool) {
        self.0.retain(is_kept);
    }

    /// The correlations among some variables, by their positions. Copies of variables are
    /// correlated with each other as their originals are.
    fn links(&self, standards: &[u32]) -> Vec<Link> {
        if self.0.is_empty() {
            return Vec::new();
        }
        let positions: FxHashMap<u32, usize> = standards.iter().copied().zip(0..).collect();
        let link = |copy: u32, correlation: &Correlation| {
            let [first, second] = correlation
                .pair
                .map(|standard| positions.get(&(standard | copy)));
            Some((*first?, *second?, correlation.normal))
        };
        [0, COPY]
            .iter()
            .flat_map(|&copy| self.0.iter().filter_map(move |each| link(copy, each)))
            .collect()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A point with those of `standards` that it lacks at their likeliest values, given the others.
    pub fn completed(
        &self,
        mut point: BTreeMap<u32, f64>,
        standards: &[u32],
    ) -> BTreeMap<u32, f64> {
        let is_linked = |standard: &u32| self.0.iter().any(|each| each.pair.contains(standard));
        let known: Vec<u32> = point.keys().copied().filter(is_linked).collect();
        let missing: Vec<u32> = standards
            .iter()
            .copied()
            .filter(|each| is_linked(each) && !point.contains_key(each))
            .collect();
        let all = [&known[..], &missing].concat();
        let mut matrix = DMatrix::identity(all.len(), all.len());
        for (first, second, correlation) in self.links(&all) {
            (matrix[(first, second)], matrix[(second, first)]) = (correlation, correlation);
        }
        let (count, values) = (
            known.len(),
            DVector::from_iterator(known.len(), known.iter().map(|each| point[each])),
        );
        if count > 0
            && !missing.is_empty()
            && let Ok(weights) = matrix
                .view((0, 0), (count, count))
                .svd(true, true)
                .solve(&values, 1e-12)
        {
            let likeliest = matrix.view((count, 0), (missing.len(), count)) * weights;
            point.extend(missing.into_iter().zip(likeliest.iter().copied()));
        }
        point
    }

    pub fn mixing(&self, standards: &[u32]) -> Mixing {
        Mixing::new(&self.links(standards))
    }

    /// The variables in sets that are independent of each other.
    pub fn independent_sets(&self, standards: &[u32]) -> Vec<Vec<u32>> {
        let linked = correlation::linked_sets(&self.links(standards));
        let alone = (0..standards.len())
            .filter(|position| linked.iter().all(|set| !set.contains(position)));
        let sets = alone
            .map(|position| vec![position])
            .chain(linked.iter().cloned());
        sets.map(|set| {
            set.into_iter()
                .map(|position| standards[position])
                .collect()
        })
        .collect()
    }
}
