//! The search for design points: the points of the surface margin = 0 that are locally nearest to
//! the origin. Several searches advance in step, so that they share batches.

use super::MethodError;
use super::problem::{NormalPoint, Particle, Problem, SECOND, Side};
use crate::engine::numeric::stream::Random;

/// Wide enough to see past the ripple of time-stepping models. Central differences keep the
/// error that this causes in beta of fourth order.
const DIFFERENCE_STEP: f64 = 0.05;
/// Multiples of the Hasofer-Lind step that are tried at once.
const STEP_LENGTHS: [f64; 8] = [8.0, 2.5, 1.0, 0.55, 0.3, 0.1, 0.025, 0.004];
const MAX_ITERATIONS: usize = 40;
const MAX_DESIGN_POINTS: usize = 400;
/// Searches go on for this long while they keep finding new design points.
const SEARCH_WORK: f64 = 0.2 * SECOND;
/// Beyond this distance probabilities are too small for a floating-point number.
const HORIZON: f64 = 38.0;
/// A converged point has safe and failed points this close on either side.
const SURFACE_TOLERANCE: f64 = 0.01;

#[derive(Clone)]
pub struct LocalDesignPoint {
    pub point: NormalPoint,
    /// Of the margin itself.
    pub gradient: NormalPoint,
    /// Negative when the origin fails.
    pub beta: f64,
    /// Whether the point lies on an edge of the surface.
    pub on_edge: bool,
}

impl LocalDesignPoint {
    pub fn alpha(&self) -> NormalPoint {
        if self.beta.abs() < SURFACE_TOLERANCE {
            self.gradient.normalize()
        } else {
            &self.point / -self.beta
        }
    }

    /// How far `point` lies beyond the tangent plane of the surface here.
    pub fn depth_of(&self, point: &NormalPoint) -> f64 {
        let distance = self.beta.abs();
        point.dot(&self.point) / distance.max(f64::MIN_POSITIVE) - distance
    }
}

/// The design points, nearest first. Searches start near the origin, at random, and from those
/// `leads` (points across the surface from the origin) that no design point yet accounts for.
pub fn design_points(
    problem: &Problem,
    far_side: Side,
    leads: Vec<&Particle>,
    random: &mut Random,
) -> Result<Vec<LocalDesignPoint>, MethodError> {
    design_points_within(problem, far_side, leads, random, f64::INFINITY)
}

/// The same with no more than `work`, nor more than half of what the search has left.
pub fn design_points_within(
    problem: &Problem,
    far_side: Side,
    mut leads: Vec<&Particle>,
    random: &mut Random,
    work: f64,
) -> Result<Vec<LocalDesignPoint>, MethodError> {
    let allowed = (work / problem.cost).min(0.5 * problem.evaluations_left());
    let last_evaluation = problem.evaluations() as f64 + allowed;
    let batch = (problem.population / 128).clamp(3, 12);
    leads.retain(|lead| !lead.margin.is_nan());
    leads.sort_by_cached_key(|lead| lead.point.norm_squared().to_bits());
    // The origin itself often has no gradient, or leads straight to a saddle.
    let mut starts = vec![random.point(problem.dimension).normalize() * 0.1];
    starts.extend((0..problem.population / 256).map(|_| random.point(problem.dimension) * 2.5));
    let mut found: Vec<LocalDesignPoint> = Vec::new();
    let affordable = problem.evaluations() + (SEARCH_WORK / problem.cost) as u64;
    for round in 1..=MAX_DESIGN_POINTS / batch {
        let mut chosen = Vec::new();
        while let Some(lead) = leads.first().filter(|_| chosen.len() < batch) {
            let point = lead.point.clone();
            leads.retain(|other| other.point.dot(&point) < 0.8 * point.norm_squared());
            chosen.push(point);
        }
        starts.extend(first_crossings(problem, far_side, chosen)?);
        let known = found.len();
        for new in converge(
            problem,
            far_side,
            std::mem::take(&mut starts),
            last_evaluation,
        )? {
            let same = |old: &&mut LocalDesignPoint| {
                old.point.metric_distance(&new.point) < 0.3 + 0.15 * new.beta.abs()
            };
            match found.iter_mut().find(same) {
                Some(old) if new.beta.abs() < old.beta.abs() => *old = new,
                Some(_) => {}
                None => found.push(new),
            }
        }
        leads.retain(|lead| {
            found
                .iter()
                .all(|design| design.depth_of(&lead.point) < -0.1)
        });
        let spent = round >= problem.population / 48
            && (problem.is_brief || problem.evaluations() > affordable);
        if spent || found.len() == known || leads.is_empty() {
            break;
        }
    }
    found.sort_by(|a, b| a.beta.abs().total_cmp(&b.beta.abs()));
    Ok(found)
}

/// Draws each point back along its ray to where the ray first meets the far side.
fn first_crossings(
    problem: &Problem,
    far_side: Side,
    mut points: Vec<NormalPoint>,
) -> Result<Vec<NormalPoint>, MethodError> {
    const SECTIONS: usize = 8;
    for width in [1.0, 0.15] {
        let scale = |section: usize| 1.0 - width * section as f64 / SECTIONS as f64;
        let along = |point: &NormalPoint| {
            (0..SECTIONS)
                .map(|section| point * scale(section))
                .collect::<Vec<_>>()
        };
        let margins = problem.margins(&points.iter().flat_map(along).collect::<Vec<_>>())?;
        for (point, margins) in points.iter_mut().zip(margins.chunks(SECTIONS)) {
            let across = |&margin: &f64| far_side.hit(margin) && !margin.is_nan();
            *point *= scale(margins.iter().rposition(across).unwrap_or(0));
        }
    }
    Ok(points)
}

fn gradients(problem: &Problem, points: &[NormalPoint]) -> Result<Vec<NormalPoint>, MethodError> {
    let dimension = problem.dimension;
    let margins = problem.margins_along_axes(2 * dimension * points.len(), |index| {
        let step = [DIFFERENCE_STEP, -DIFFERENCE_STEP][index % 2];
        (
            &points[index / (2 * dimension)],
            index / 2 % dimension,
            step,
        )
    })?;
    let gradient = |margins: &[f64]| {
        let slopes = margins
            .chunks(2)
            .map(|pair| (pair[0] - pair[1]) / (2.0 * DIFFERENCE_STEP));
        NormalPoint::from_iterator(dimension, slopes)
    };
    Ok(margins.chunks(2 * dimension).map(gradient).collect())
}

/// What is left of `vector` without its part along `direction`.
pub fn without(vector: &NormalPoint, direction: &NormalPoint) -> NormalPoint {
    vector - direction * (vector.dot(direction) / direction.norm_squared())
}

struct GradientSearch {
    at: Particle,
    gradient: NormalPoint,
    /// The way to the origin within the surface, or along its edge.
    heading: NormalPoint,
    /// Whether the last step fell far short, as it does at an edge.
    blocked: bool,
    finished: bool,
}

impl GradientSearch {
    fn aim(&mut self, gradient: NormalPoint, tolerance: f64) {
        self.heading = -without(&self.at.point, &gradient);
        self.gradient = gradient;
        self.finished =
            self.heading.norm() < tolerance && self.offset(&self.at) < tolerance / 100.0;
    }

    fn is_lost(&self) -> bool {
        !(self.offset(&self.at).is_finite() && self.heading.norm().is_finite())
            || self.at.point.norm() > HORIZON
    }

    /// Roughly the distance of a point from the surface.
    fn offset(&self, particle: &Particle) -> f64 {
        particle.margin.abs() / self.gradient.norm()
    }

    fn merit(&self, particle: &Particle) -> f64 {
        let offset = self.offset(particle);
        let merit = particle.point.norm() + offset * (1.5 + 10.0 * offset.min(1.0));
        if merit.is_nan() { f64::INFINITY } else { merit }
    }

    /// Takes the best of the trial points, and decides whether to go on.
    fn advance(&mut self, trials: &[Particle]) {
        let before = self.merit(&self.at);
        let promised = 0.5 * self.heading.norm_squared() / self.at.point.norm().max(1e-9);
        for trial in trials {
            if self.merit(trial) < self.merit(&self.at) {
                self.at = trial.clone();
            }
        }
        let gain = before - self.merit(&self.at);
        self.finished = self.blocked && gain < 1e-5;
        self.blocked = !self.blocked && gain <= 0.03 * promised;
    }

    /// Whether the origin lies along the normal of the surface, or among the normals of its edge.
    fn is_stationary(&self) -> bool {
        let tolerance = if self.finished { 0.1 } else { 0.02 };
        self.heading.norm() < tolerance * self.at.point.norm().max(0.1)
    }
}

fn converge(
    problem: &Problem,
    far_side: Side,
    starts: Vec<NormalPoint>,
    last_evaluation: f64,
) -> Result<Vec<LocalDesignPoint>, MethodError> {
    let begin = |at: Particle| GradientSearch {
        gradient: at.point.clone(),
        heading: at.point.clone(),
        at,
        blocked: false,
        finished: false,
    };
    let mut active: Vec<GradientSearch> =
        problem.particles(starts)?.into_iter().map(begin).collect();
    // The error in beta is about the square of this, and that in the alphas this over beta.
    let tolerance = if problem.is_brief {
        3e-2
    } else if problem.is_costly() {
        5e-3
    } else {
        1e-5
    };
    let mut ended = Vec::new();
    for _ in 0..MAX_ITERATIONS {
        let gradients_left =
            (last_evaluation - problem.evaluations() as f64) / (2 * problem.dimension) as f64;
        active.truncate(gradients_left as usize);
        let points: Vec<NormalPoint> = active
            .iter()
            .map(|search| search.at.point.clone())
            .collect();
        for (search, gradient) in active.iter_mut().zip(gradients(problem, &points)?) {
            search.aim(gradient, tolerance);
        }
        active.retain(|search| !search.is_lost());
        ended.extend(active.extract_if(.., |search| search.finished));
        follow_edges(problem, &mut active)?;
        let trials = trial_points(problem, &active)?;
        for (search, trials) in active.iter_mut().zip(trials.chunks(STEP_LENGTHS.len())) {
            search.advance(trials);
        }
        ended.extend(active.extract_if(.., |search| search.finished));
    }
    ended.extend(active);
    ended.retain(GradientSearch::is_stationary);
    confirm(problem, far_side, ended)
}

/// Turns blocked searches along the edge ahead of them, which a second gradient reveals.
fn follow_edges(problem: &Problem, searches: &mut [GradientSearch]) -> Result<(), MethodError> {
    let blocked: Vec<_> = searches
        .iter_mut()
        .filter(|search| search.blocked && search.heading.norm() > 0.0)
        .collect();
    let ahead = |search: &&mut GradientSearch| {
        &search.at.point + search.heading.normalize() * (3.0 * DIFFERENCE_STEP)
    };
    let beyond = gradients(problem, &blocked.iter().map(ahead).collect::<Vec<_>>())?;
    for (search, gradient) in blocked.into_iter().zip(beyond) {
        let bend = without(&gradient, &search.gradient);
        if bend.norm() > 0.02 * gradient.norm() {
            search.heading = without(&search.heading, &bend);
        }
    }
    Ok(())
}

/// Steps of every length along each heading, brought back to the surface by the secant method.
fn trial_points(
    problem: &Problem,
    searches: &[GradientSearch],
) -> Result<Vec<Particle>, MethodError> {
    const CORRECTIONS: usize = 3;
    let mut lines = Vec::new();
    let mut points = Vec::new();
    for search in searches {
        let slope = search.gradient.norm();
        let normal = &search.gradient / slope;
        for length in STEP_LENGTHS {
            // Short steps also approach the surface warily, in case a plateau lies behind it.
            let reach = 3.0 * length.sqrt().min(1.0);
            let shift = (search.at.margin / slope).clamp(-reach, reach);
            points.push(&search.at.point + &search.heading * length - &normal * shift);
            lines.push((normal.clone(), slope, reach));
        }
    }
    let mut trials = problem.particles(points)?;
    for _ in 1..CORRECTIONS {
        let shifts: Vec<f64> = (trials.iter().zip(&lines))
            .map(|(trial, (_, slope, reach))| (trial.margin / slope).clamp(-reach, *reach))
            .map(|shift| if shift.is_nan() { 0.0 } else { shift })
            .collect();
        let moved = (trials.iter().zip(&lines).zip(&shifts))
            .map(|((trial, line), &shift)| &trial.point - &line.0 * shift);
        for (index, new) in problem.particles(moved.collect())?.into_iter().enumerate() {
            let secant = (trials[index].margin - new.margin) / shifts[index];
            if secant > 0.0 && secant.is_finite() {
                lines[index].1 = secant;
            }
            if new.margin.abs() < trials[index].margin.abs() {
                trials[index] = new;
            }
        }
    }
    Ok(trials)
}

/// Keeps the searches that ended where the margin changes sign, with the far side facing outwards.
fn confirm(
    problem: &Problem,
    far_side: Side,
    searches: Vec<GradientSearch>,
) -> Result<Vec<LocalDesignPoint>, MethodError> {
    let either_side = |search: &GradientSearch| {
        let step = search.gradient.normalize() * SURFACE_TOLERANCE;
        [&search.at.point - &step, &search.at.point + &step]
    };
    let margins = problem.margins(&searches.iter().flat_map(either_side).collect::<Vec<_>>())?;
    let confirmed = searches
        .into_iter()
        .zip(margins.chunks(2))
        .filter_map(|(search, pair)| {
            let GradientSearch { at, gradient, .. } = search;
            let distance = at.point.norm();
            let outwards = -far_side.sign() * at.point.dot(&gradient) / gradient.norm();
            // Across a jump, differences look like a slope but say nothing of the surface's direction.
            let (below, above) = (pair[0], pair[1]);
            let passes_zero =
                below < 0.0 && above > 0.0 && at.margin.abs() < 0.3 * above.min(-below);
            (passes_zero && outwards > -1e-6).then(|| LocalDesignPoint {
                on_edge: outwards < 0.98 * distance - SURFACE_TOLERANCE,
                beta: far_side.sign() * distance,
                point: at.point,
                gradient,
            })
        });
    Ok(confirmed.collect())
}
