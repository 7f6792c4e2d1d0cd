//! The damage of a concrete member over time: minus the least resistance that it has had.

use super::member::Member;
use super::root::root;
use crate::engine::physics::conduction::Fields;
use crate::engine::physics::process::{Engine, Process};
use crate::engine::physics::{Curve, Numbers, Outline, Query, search};
use crate::engine::simd::{Lanes, WIDTH};

/// Curves: the gas. Numbers: the list of the section, and that of the member.
pub static CONCRETE_BEAM: Process = process("concrete beam", 3e5);
/// As [`CONCRETE_BEAM`].
pub static CONCRETE_COLUMN: Process = process("concrete column", 5e5);

const fn process(name: &'static str, cost: f64) -> Process {
    Process {
        name,
        curves: 1,
        numbers: 2,
        cost,
        engine: Engine::Own(|drivers| {
            Box::new(Damage {
                fields: Fields::new(drivers),
                outline: Outline::default(),
                known: vec![Vec::new(); WIDTH],
            })
        }),
    }
}

/// Of a failure time, in seconds.
const TOLERANCE: f64 = 0.2;
/// Before this time, in seconds, thermal stresses alone might make a section stronger than cold.
const EARLY: f64 = 900.0;

/// The times, in seconds, at which a resistance is looked at on the way to a later one.
fn checkpoints() -> impl Iterator<Item = f64> {
    std::iter::successors(Some(0.0), |time| Some(600.0 + 1.2 * time))
}

struct Damage {
    fields: Fields,
    outline: Outline,
    /// Each lane's resistances so far, with their times.
    known: Vec<Vec<(f64, f64)>>,
}

impl Damage {
    fn resistance(&mut self, lane: usize, member: &Member, time: f64) -> Option<f64> {
        if let Some(known) = self.known[lane].iter().find(|known| known.0 == time) {
            return Some(known.1);
        }
        let resistance = member.resistance(self.fields.at(lane, time, true)?)?;
        self.known[lane].push((time, resistance));
        Some(resistance)
    }

    fn least_resistance(&mut self, lane: usize, member: &Member, time: f64) -> Option<f64> {
        let field = self.fields.at(lane, time, true)?;
        // Even heating only weakens. A column that bows, or whose temperatures level out, can gain.
        let may_gain_from = match (member.can_buckle(), field.is_symmetric()) {
            _ if time < EARLY => 0.0,
            (false, _) => f64::INFINITY,
            (true, [true, true]) => field.cooling_starts,
            (true, _) => 0.0,
        };
        let time = time.min(field.heating_ends);
        let mut least = self.resistance(lane, member, time)?;
        for earlier in checkpoints().take_while(|&earlier| earlier < time) {
            if earlier >= may_gain_from && member.is_strength() {
                least = least.min(self.resistance(lane, member, earlier)?);
            }
        }
        Some(least)
    }

    fn failure_time(&mut self, lane: usize, member: &Member, load: f64, until: f64) -> Option<f64> {
        let mut standing = None;
        for time in checkpoints() {
            let time = time.min(until);
            let reserve = self.resistance(lane, member, time)? - load;
            if reserve <= 0.0 {
                let Some(standing) = standing else {
                    return Some(0.0);
                };
                return root(
                    |time| Some(self.resistance(lane, member, time)? - load),
                    standing,
                    (time, reserve),
                    TOLERANCE,
                );
            }
            if time >= until.min(self.fields.at(lane, time, true)?.heating_ends) {
                break;
            }
            standing = Some((time, reserve));
        }
        Some(f64::INFINITY)
    }

    /// Answers for each lane, from its member and its two arguments.
    fn each(
        &mut self,
        arguments: [&Lanes; 2],
        answer: impl Fn(&mut Self, usize, &Member, [f64; 2]) -> Option<f64>,
    ) -> Lanes {
        let mut answers = Lanes::NAN;
        for lane in 0..WIDTH {
            let own = arguments.map(|argument| argument[lane]);
            if lane > 0
                && self.fields.repeats_first(lane)
                && own == arguments.map(|argument| argument[0])
            {
                answers[lane] = answers[0];
            } else if let Some(member) = Member::new(&self.fields.subject(lane))
                .filter(|_| !own.iter().any(|number| number.is_nan()))
            {
                answers[lane] = answer(self, lane, &member, own).unwrap_or(f64::NAN);
            }
        }
        answers
    }
}

impl Curve for Damage {
    fn start(&mut self, numbers: &mut Numbers) {
        self.fields.start(numbers);
        self.known.iter_mut().for_each(Vec::clear);
    }

    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn at(&mut self, time: &Lanes) -> Lanes {
        self.each([time, time], |this, lane, member, [time, _]| {
            Some(-this.least_resistance(lane, member, time)?)
        })
    }

    fn answer(&mut self, query: Query, until: &Lanes, level: &Lanes) -> Lanes {
        let end = self.outline.end_of_search(until);
        match query {
            Query::At => self.at(until),
            Query::Peak => self.at(&end),
            Query::TimeToReach => self.each([&end, level], |this, lane, member, [end, level]| {
                this.failure_time(lane, member, -level, end)
            }),
            Query::Integral => search::integral(self, until),
            Query::Lowest | Query::TimeToFall => search::climb(self, query, until, level),
        }
    }
}
