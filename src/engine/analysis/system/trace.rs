//! Follows a sample back down its plan, to one failure: the elements that fail, and where.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::batch::Batch;
use super::classes::Classes;
use super::plan::{Step, StepKind};
use super::sample::Finding;
use crate::engine::numeric::stream::Random;

/// A number for each count. Most gates need only a few.
type Row = SmallVec<[f64; 8]>;

/// One failure of the system.
#[derive(Default)]
pub struct SystemFailure {
    /// Its share of all failures.
    pub weight: f64,
    /// Those that happen, and whose gates all do.
    pub elements: Vec<FailedElement>,
    /// The chances and choices on the way to them, each with the standard normal value of its case.
    pub cases: Vec<(u32, f64)>,
    /// It is no failure unless undefined elements count as failed.
    pub is_undefined: bool,
}

pub struct FailedElement {
    pub element: usize,
    /// The value of each column of its tape. Empty for an exact one.
    pub point: SmallVec<[f64; 4]>,
    /// Of the blame, which each gate shares out among its failed parts that were sampled.
    pub share: f64,
    /// Below 1 where more parts of a gate failed than it needs.
    pub necessity: f64,
    /// Whether the system would hold without the named event that it is part of.
    pub is_critical: bool,
}

pub struct Tracer<'a> {
    pub classes: &'a Classes,
    pub random: Random,
    /// Rough nanoseconds so far.
    pub work: f64,
}

/// A part of a gate that has failed: its weight, and the end of its elements among the failure's.
struct FailedPart {
    weight: usize,
    end: usize,
    is_undefined: bool,
}

fn probability(finding: &Finding, count: usize, sample: usize) -> f64 {
    let row = finding.counts.rows().find(|(own, _)| *own == count);
    row.map_or(0.0, |(_, row)| row[sample])
}

impl Tracer<'_> {
    /// Draws a failure from a sample whose estimate is not zero.
    pub fn failure(
        &mut self,
        plan: &Step,
        finding: &Finding,
        batch: &Batch,
        sample: usize,
    ) -> SystemFailure {
        let (mut failure, mut parts) = (SystemFailure::default(), Vec::new());
        self.follow(
            (plan, finding),
            (batch, sample),
            1,
            &mut failure,
            &mut parts,
        );
        failure.is_undefined = parts.iter().any(|part| part.is_undefined);
        failure
    }

    /// An index, with a probability in proportion to its weight.
    pub fn pick(&mut self, weights: impl Iterator<Item = f64> + Clone) -> usize {
        let mut left =
            self.random.uniform() * weights.clone().map(|weight| weight.max(0.0)).sum::<f64>();
        let mut last = 0;
        for (index, weight) in weights.enumerate().filter(|(_, weight)| *weight > 0.0) {
            (left, last) = (left - weight, index);
            if left < 0.0 {
                break;
            }
        }
        last
    }

    /// Goes on with a step that is known to give `count`, which is above 0.
    fn follow(
        &mut self,
        (step, finding): (&Step, &Finding),
        (batch, sample): (&Batch, usize),
        count: usize,
        failure: &mut SystemFailure,
        parts: &mut Vec<FailedPart>,
    ) {
        self.work += 150.0;
        let mut failed = |element: Option<usize>, is_undefined: bool| {
            let point = |element| {
                let columns = self
                    .classes
                    .tested(element)
                    .into_iter()
                    .flat_map(|(tested, _)| &tested.columns);
                columns
                    .filter_map(|variable| batch.value(*variable, sample))
                    .collect()
            };
            failure
                .elements
                .extend(element.map(|element| FailedElement {
                    element,
                    point: point(element),
                    share: 1.0,
                    necessity: 1.0,
                    is_critical: true,
                }));
            parts.push(FailedPart {
                weight: step.capacity,
                end: failure.elements.len(),
                is_undefined,
            });
        };
        match &step.kind {
            StepKind::Exact(_, element) => failed(*element, false),
            StepKind::Test(element) => {
                let is_undefined = self
                    .classes
                    .tested(*element)
                    .is_some_and(|(tested, _)| tested.is_undefined);
                failed(
                    Some(*element),
                    is_undefined || finding.undefined.binary_search(&sample).is_ok(),
                );
            }
            StepKind::Gate(inner) => {
                let (start, mut own) = (failure.elements.len(), Vec::new());
                self.follow(
                    (inner, &finding.inner[0]),
                    (batch, sample),
                    inner.window.cap,
                    failure,
                    &mut own,
                );
                let is_undefined = share_out(
                    &own,
                    inner.window.cap,
                    start,
                    &mut failure.elements,
                    &self.classes.components,
                );
                parts.push(FailedPart {
                    weight: step.capacity,
                    end: failure.elements.len(),
                    is_undefined,
                });
            }
            StepKind::Cases(variable, cases) => {
                let weights = cases
                    .iter()
                    .zip(&finding.inner)
                    .map(|((case, _), inner)| case.probability * probability(inner, count, sample));
                let index = self.pick(weights);
                failure.cases.push((*variable, cases[index].0.standard));
                self.follow(
                    (&cases[index].1, &finding.inner[index]),
                    (batch, sample),
                    count,
                    failure,
                    parts,
                );
            }
            StepKind::Draw(draw) => {
                let Some(points) = &finding.points else {
                    return;
                };
                let (first, body) = (2 * draw.replicates * sample, &finding.inner[0]);
                let weights = (first..first + 2 * draw.replicates)
                    .map(|point| points.weights[point] * probability(body, count, point));
                let point = first + self.pick(weights);
                let inner = Batch::new(
                    points.weights.len(),
                    &draw.variables,
                    &points.values,
                    Some(batch),
                );
                self.follow((&draw.body, body), (&inner, point), count, failure, parts);
            }
            StepKind::Sum(steps) => {
                let mut counts = Vec::new();
                self.split(
                    &finding.inner,
                    0,
                    sample,
                    [count, step.window.cap],
                    &mut counts,
                );
                for (index, count) in counts {
                    self.follow(
                        (&steps[index], &finding.inner[index]),
                        (batch, sample),
                        count,
                        failure,
                        parts,
                    );
                }
            }
        }
    }

    /// Shares a count out among independent steps, of which the first has the number `first`.
    fn split(
        &mut self,
        findings: &[Finding],
        first: usize,
        sample: usize,
        [count, cap]: [usize; 2],
        counts: &mut Vec<(usize, usize)>,
    ) {
        if count == 0 || findings.len() == 1 {
            return counts.extend((count > 0).then_some((first, count)));
        }
        let (left, right) = findings.split_at(findings.len() / 2);
        let [lefts, rights] = [left, right].map(|half| self.distribution(half, sample, cap));
        // The counts on the right that make up the total with one on the left.
        let partners = |own: usize| {
            match count == cap {
                true => rights.get(cap.saturating_sub(own)..),
                false => count
                    .checked_sub(own)
                    .and_then(|other| rights.get(other..=other)),
            }
            .unwrap_or_default()
        };
        let weights: Row = lefts
            .iter()
            .enumerate()
            .map(|(own, weight)| weight * partners(own).iter().sum::<f64>())
            .collect();
        let own = self.pick(weights.iter().copied());
        let other = count.saturating_sub(own) + self.pick(partners(own).iter().copied());
        self.split(left, first, sample, [own, cap], counts);
        self.split(right, first + left.len(), sample, [other, cap], counts);
    }

    /// The probability of each count of some independent steps together.
    fn distribution(&mut self, findings: &[Finding], sample: usize, cap: usize) -> Row {
        let (mut sum, mut next) = (Row::from_slice(&[1.0]), Row::new());
        for finding in findings {
            let highest = finding.counts.rows().last().map_or(0, |(count, _)| count);
            next.clear();
            next.resize((sum.len() + highest).min(cap + 1), 0.0);
            for (count, row) in finding.counts.rows() {
                for (own, probability) in sum
                    .iter()
                    .enumerate()
                    .filter(|(_, probability)| **probability > 1e-150)
                {
                    next[(own + count).min(cap)] += probability * row[sample];
                }
                self.work += 25.0 + 1.5 * sum.len() as f64;
            }
            std::mem::swap(&mut sum, &mut next);
        }
        sum
    }
}

/// Weighs the elements of a gate's failed parts, which begin at `start`. Returns whether the gate
/// needs its undefined parts to fail.
fn share_out(
    parts: &[FailedPart],
    needed: usize,
    start: usize,
    elements: &mut [FailedElement],
    components: &[usize],
) -> bool {
    let total: usize = parts.iter().map(|part| part.weight).sum();
    let ranges = || {
        std::iter::once(start)
            .chain(parts.iter().map(|part| part.end))
            .zip(parts)
            .map(|(start, part)| (start..part.end, part))
    };
    let is_sampled =
        |elements: &[FailedElement]| elements.iter().any(|element| !element.point.is_empty());
    let sampled = ranges()
        .filter(|(range, _)| is_sampled(&elements[range.clone()]))
        .count()
        .max(1);
    // For each component, the weight of the parts that would hold without it, and the last of those.
    let mut decided: FxHashMap<usize, (usize, usize)> = FxHashMap::default();
    for (range, part) in ranges().filter(|_| total > needed) {
        for element in elements[range].iter().filter(|element| element.is_critical) {
            let (weight, last) = decided.entry(components[element.element]).or_default();
            *weight += part.weight * usize::from(std::mem::replace(last, part.end) != part.end);
        }
    }
    for (range, _) in ranges() {
        for element in &mut elements[range] {
            element.share /= sampled as f64;
            element.necessity *= (needed as f64 / total as f64).min(1.0);
            let saved = decided
                .get(&components[element.element])
                .map_or(0, |(weight, _)| *weight);
            element.is_critical &= total == needed || total - saved < needed;
        }
    }
    parts
        .iter()
        .filter(|part| !part.is_undefined)
        .map(|part| part.weight)
        .sum::<usize>()
        < needed
}
