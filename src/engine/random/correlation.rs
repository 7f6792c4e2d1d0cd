//! Correlated variables by the Nataf model: their standard normal images are jointly normal.

use nalgebra::{DMatrix, DVector, SymmetricEigen};

/// An eigenvalue this near to zero is rounding.
const ROUNDING: f64 = 1e-9;
const GRID_POINTS: usize = 6001;
const GRID_REACH: f64 = 12.0;
const HERMITE_TERMS: usize = 200;

/// A variable's values at the standard normal values of [`Marginal::grid`], scaled to mean 0 and
/// standard deviation 1.
pub struct Marginal(Vec<f64>);

/// The probability that each point of the grid stands for.
fn weights() -> impl Iterator<Item = f64> {
    let step = 2.0 * GRID_REACH / (GRID_POINTS - 1) as f64;
    Marginal::grid().map(move |at| step * crate::engine::numeric::normal::density(at))
}

fn expectation(values: impl Iterator<Item = f64>) -> f64 {
    values
        .zip(weights())
        .map(|(value, weight)| value * weight)
        .sum()
}

impl Marginal {
    pub fn grid() -> impl Iterator<Item = f64> {
        (0..GRID_POINTS)
            .map(|index| GRID_REACH * (2.0 * index as f64 / (GRID_POINTS - 1) as f64 - 1.0))
    }

    /// `None` if the values have no spread, or no finite one.
    pub fn new(values: &[f64]) -> Option<Marginal> {
        let median = values[GRID_POINTS / 2];
        let mean = median + expectation(values.iter().map(|value| value - median));
        let sd = expectation(values.iter().map(|value| (value - mean).powi(2))).sqrt();
        sd.is_normal()
            .then(|| Marginal(values.iter().map(|value| (value - mean) / sd).collect()))
    }

    /// The coefficients of its series in orthonormal Hermite polynomials.
    fn coefficients(&self) -> Vec<f64> {
        let mut sums = vec![0.0; HERMITE_TERMS];
        let roots: Vec<f64> = (0..=HERMITE_TERMS)
            .map(|degree| (degree as f64).sqrt())
            .collect();
        for ((value, at), weight) in self.0.iter().zip(Self::grid()).zip(weights()) {
            let (mut previous, mut current) = (0.0, 1.0);
            for (degree, sum) in sums.iter_mut().enumerate() {
                *sum += weight * value * current;
                (previous, current) = (
                    current,
                    (at * current - roots[degree] * previous) / roots[degree + 1],
                );
            }
        }
        sums
    }
}

/// How the correlation of two variables follows from that of their standard normal images.
#[derive(Clone)]
pub struct Nataf {
    /// A power series in the normal correlation (Mehler's formula).
    series: Vec<f64>,
    /// The lowest and the highest correlation that the two variables can have.
    pub reach: [f64; 2],
}

impl Nataf {
    pub fn new(first: &Marginal, second: &Marginal) -> Nataf {
        let product = |(first, second): (&f64, &f64)| first * second;
        Nataf {
            series: first
                .coefficients()
                .iter()
                .zip(&second.coefficients())
                .map(product)
                .collect(),
            reach: [
                expectation(first.0.iter().zip(second.0.iter().rev()).map(product)).max(-1.0),
                expectation(first.0.iter().zip(&second.0).map(product)).min(1.0),
            ],
        }
    }

    pub fn correlation(&self, normal: f64) -> f64 {
        self.series
            .iter()
            .rev()
            .fold(0.0, |sum, coefficient| sum * normal + coefficient)
    }

    /// The normal correlation that gives `wanted`, if any does.
    pub fn normal_correlation(&self, wanted: f64) -> Option<f64> {
        let is_reachable = self.reach[0] - ROUNDING <= wanted && wanted <= self.reach[1] + ROUNDING;
        is_reachable.then(|| boundary(-1.0, 1.0, |normal| self.correlation(normal) < wanted))
    }
}

/// Where `holds`, which does at `inside`, stops to on the way to `outside`.
fn boundary(mut inside: f64, mut outside: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..55 {
        let middle = (inside + outside) / 2.0;
        *(if holds(middle) {
            &mut inside
        } else {
            &mut outside
        }) = middle;
    }
    inside
}

/// Two positions among some variables, and the correlation of their standard normal images.
pub type Link = (usize, usize, f64);

/// Variables that are linked to each other, directly or through others.
struct LinkedSet {
    members: Vec<usize>,
    matrix: DMatrix<f64>,
}

fn groups(links: &[Link]) -> Vec<LinkedSet> {
    let mut sets: Vec<Vec<usize>> = Vec::new();
    for &(first, second, _) in links {
        let (joined, apart): (Vec<_>, Vec<_>) = sets
            .into_iter()
            .partition(|set| set.contains(&first) || set.contains(&second));
        let mut members = [joined.concat(), vec![first, second]].concat();
        members.sort_unstable();
        members.dedup();
        sets = apart;
        sets.push(members);
    }
    let group = |members: Vec<usize>| {
        let mut matrix = DMatrix::identity(members.len(), members.len());
        for (first, second, correlation) in links {
            if let (Ok(row), Ok(column)) =
                (members.binary_search(first), members.binary_search(second))
            {
                (matrix[(row, column)], matrix[(column, row)]) = (*correlation, *correlation);
            }
        }
        LinkedSet { members, matrix }
    };
    sets.into_iter().map(group).collect()
}

/// The sets of positions that are linked to each other.
pub fn linked_sets(links: &[Link]) -> Vec<Vec<usize>> {
    groups(links)
        .into_iter()
        .map(|group| group.members)
        .collect()
}

fn lowest_eigenvalue(matrix: &DMatrix<f64>) -> f64 {
    matrix.symmetric_eigenvalues().min()
}

/// Correlations that no set of variables can have all at once.
pub struct Conflict {
    pub members: Vec<usize>,
    /// A link that could end the conflict alone, and the normal correlations at which it would.
    pub remedy: Option<(usize, [f64; 2])>,
}

pub fn conflicts(links: &[Link]) -> Vec<Conflict> {
    let impossible = groups(links)
        .into_iter()
        .filter(|group| lowest_eigenvalue(&group.matrix) < -ROUNDING);
    let conflict = |group: LinkedSet| {
        let own = links.iter().enumerate().rev().filter_map(|(index, link)| {
            Some((
                index,
                group.members.binary_search(&link.0).ok()?,
                group.members.binary_search(&link.1).ok()?,
            ))
        });
        // Each try costs some hundred decompositions.
        let tries = 200_000 / group.members.len().pow(3);
        let remedy = own.take(tries).find_map(|(index, row, column)| {
            Some((index, free_range(&group.matrix, row, column)?))
        });
        Conflict {
            members: group.members,
            remedy,
        }
    };
    impossible.map(conflict).collect()
}

/// The values of one entry for which a matrix is a correlation matrix.
fn free_range(matrix: &DMatrix<f64>, row: usize, column: usize) -> Option<[f64; 2]> {
    let lowest = |entry: f64| {
        let mut changed = matrix.clone();
        (changed[(row, column)], changed[(column, row)]) = (entry, entry);
        lowest_eigenvalue(&changed)
    };
    // The lowest eigenvalue is concave in the entry.
    let best = boundary(-1.0, 1.0, |entry| lowest(entry + 1e-7) > lowest(entry));
    let is_valid = |entry: f64| lowest(entry) >= -1e-6;
    is_valid(best).then(|| [-1.0, 1.0].map(|end| boundary(best, end, is_valid)))
}

/// Turns independent standard normal coordinates into correlated ones. It multiplies by the
/// symmetric root of the correlation matrix, so that no result depends on the order of the variables.
pub struct Mixing(Vec<(Vec<usize>, Eigen, DMatrix<f64>)>);

type Eigen = SymmetricEigen<f64, nalgebra::Dyn>;

fn power(eigen: &SymmetricEigen<f64, nalgebra::Dyn>, of_root: impl Fn(f64) -> f64) -> DMatrix<f64> {
    let scales = eigen.eigenvalues.map(|value| {
        if value > ROUNDING {
            of_root(value.sqrt())
        } else {
            0.0
        }
    });
    // Written out, because the digits of nalgebra's own product depend on the processor.
    let vectors = &eigen.eigenvectors;
    DMatrix::from_fn(scales.len(), scales.len(), |row, column| {
        (0..scales.len())
            .map(|each| vectors[(row, each)] * scales[each] * vectors[(column, each)])
            .sum()
    })
}

impl Mixing {
    pub fn new(links: &[Link]) -> Mixing {
        let decomposed = |group: LinkedSet| {
            let eigen = group.matrix.symmetric_eigen();
            let root = power(&eigen, |root| root);
            (group.members, eigen, root)
        };
        Mixing(groups(links).into_iter().map(decomposed).collect())
    }

    /// For each correlated variable, the weight of each independent one in it.
    pub fn rows(&self) -> impl Iterator<Item = (usize, Vec<(usize, f64)>)> {
        self.0.iter().flat_map(|(members, _, root)| {
            let row = move |row: usize| {
                members
                    .iter()
                    .enumerate()
                    .map(|(column, source)| (*source, root[(row, column)]))
                    .collect()
            };
            members
                .iter()
                .enumerate()
                .map(move |(index, member)| (*member, row(index)))
        })
    }

    /// Rough nanoseconds per point.
    pub fn cost(&self) -> f64 {
        self.0.iter().fold(0.0, |sum, (members, ..)| {
            sum + 0.4 * members.len().pow(2) as f64
        })
    }

    /// Correlates `count` points that lie in columns, with `scratch` as room for the result.
    pub fn apply<'a>(
        &self,
        points: &'a [f64],
        count: usize,
        scratch: &'a mut Vec<f64>,
    ) -> &'a [f64] {
        if self.0.is_empty() {
            return points;
        }
        points.clone_into(scratch);
        for (members, _, root) in &self.0 {
            for (row, member) in members.iter().enumerate() {
                let mixed = &mut scratch[member * count..][..count];
                mixed.fill(0.0);
                for (column, source) in members.iter().enumerate() {
                    let weight = root[(row, column)];
                    mixed
                        .iter_mut()
                        .zip(&points[source * count..])
                        .for_each(|(sum, value)| *sum += weight * value);
                }
            }
        }
        scratch
    }

    /// Turns the direction of a gradient in independent coordinates into its direction in the
    /// correlated ones, whose components belong to single variables.
    pub fn unmix_direction(&self, alpha: &mut [f64]) {
        for (members, eigen, _) in &self.0 {
            let own =
                DVector::from_iterator(members.len(), members.iter().map(|member| alpha[*member]));
            let unmixed = power(eigen, f64::recip) * own;
            members
                .iter()
                .zip(unmixed.iter())
                .for_each(|(member, value)| alpha[*member] = *value);
        }
        let length = alpha.iter().map(|part| part * part).sum::<f64>().sqrt();
        alpha
            .iter_mut()
            .for_each(|part| *part /= length.max(f64::MIN_POSITIVE));
    }
}
