//! The damage of a concrete member over time: minus the least resistance that it has had.

use std::rc::Rc;

use super::inputs::{BendingInputs, BucklingInputs, MomentInputs};
use super::member::ConcreteMember;
use crate::engine::numeric::root::root;
use crate::engine::physics::conduction::{FieldInputs, Fields};
use crate::engine::physics::process::{DeclaredOutput, Process};
use crate::engine::physics::{BlockCurve, Numbers, Outline, Query, search};
use crate::engine::simd::{Lanes, WIDTH};

const MOMENT: &[DeclaredOutput; 1] = &[DeclaredOutput::new("damage", "kNm")];
const FORCE: &[DeclaredOutput; 1] = &[DeclaredOutput::new("damage", "kN")];

pub static CONCRETE_BENDING: Process = process::<BendingInputs>("concrete_bending", MOMENT, 3e5);
pub static CONCRETE_BUCKLING: Process = process::<BucklingInputs>("concrete_buckling", FORCE, 5e5);
/// Minus the moment at a given curvature and load.
pub static CONCRETE_MOMENT: Process = process::<MomentInputs>("concrete_moment", MOMENT, 3e5);

const fn process<Inputs: FieldInputs<Subject = ConcreteMember>>(
    name: &'static str,
    output: &'static [DeclaredOutput; 1],
    cost: f64,
) -> Process {
    Process::direct::<Inputs>(name, output, cost, |drivers, numbers| {
        Box::new(Damage {
            fields: Fields::new(drivers, numbers),
            start_fields: Fields::start::<Inputs>,
            members: Rc::default(),
            outline: Outline::default(),
            known: vec![Vec::new(); WIDTH],
        })
    })
}

/// Of a failure time, in seconds.
const TOLERANCE: f64 = 0.2;
/// Before this time, in seconds, thermal stresses alone might make a section stronger than cold.
const EARLY: f64 = 900.0;
/// Each checkpoint lies at this many seconds plus a multiple of the one before.
const FIRST_CHECKPOINT: f64 = 600.0;
const CHECKPOINT_GROWTH: f64 = 1.2;

/// The times, in seconds, at which a resistance is looked at on the way to a later one.
fn checkpoints() -> impl Iterator<Item = f64> {
    std::iter::successors(Some(0.0), |time| {
        Some(FIRST_CHECKPOINT + CHECKPOINT_GROWTH * time)
    })
}

struct Damage {
    fields: Fields,
    /// [`Fields::start`] for the inputs of this process.
    start_fields: fn(&mut Fields, &mut Numbers) -> Vec<Option<ConcreteMember>>,
    members: Rc<[Option<ConcreteMember>]>,
    outline: Outline,
    /// Each lane's resistances so far, with their times.
    known: Vec<Vec<(f64, f64)>>,
}

impl Damage {
    fn resistance(&mut self, lane: usize, member: &ConcreteMember, time: f64) -> Option<f64> {
        if let Some(known) = self.known[lane].iter().find(|known| known.0 == time) {
            return Some(known.1);
        }
        let resistance = member.resistance(self.fields.at(lane, time, true)?)?;
        self.known[lane].push((time, resistance));
        Some(resistance)
    }

    fn least_resistance(&mut self, lane: usize, member: &ConcreteMember, time: f64) -> Option<f64> {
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
            let is_cold_limit = earlier == 0.0 && member.has_raised_strength();
            if (earlier >= may_gain_from || is_cold_limit) && member.is_strength() {
                least = least.min(self.resistance(lane, member, earlier)?);
            }
        }
        Some(least)
    }

    fn failure_time(
        &mut self,
        lane: usize,
        member: &ConcreteMember,
        load: f64,
        until: f64,
    ) -> Option<f64> {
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
        answer: impl Fn(&mut Self, usize, &ConcreteMember, [f64; 2]) -> Option<f64>,
    ) -> Lanes {
        let mut answers = Lanes::NAN;
        for (lane, member) in self.members.clone().iter().enumerate() {
            let own = arguments.map(|argument| argument[lane]);
            if self.fields.repeats_first(lane) && own == arguments.map(|argument| argument[0]) {
                answers[lane] = answers[0];
            } else if let Some(member) = member
                .as_ref()
                .filter(|_| !own.iter().any(|number| number.is_nan()))
            {
                answers[lane] = answer(self, lane, member, own).unwrap_or(f64::NAN);
            }
        }
        answers
    }
}

impl BlockCurve for Damage {
    fn start(&mut self, numbers: &mut Numbers) {
        self.members = (self.start_fields)(&mut self.fields, numbers).into();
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
            Query::Lowest | Query::TimeToFall => {
                search::extreme_or_crossing(self, query, until, level)
            }
        }
    }
}
