//! A random system of rooms and members, and its probability of failure by quadrature.
//!
//! A member fails if its strength is below the building's load times its room's factor. Given those
//! two, the members are independent, so two nested integrals give the answer.

use std::f64::consts::{SQRT_2, TAU};

/// SplitMix64.
pub struct Dice(pub u64);

impl Dice {
    pub fn share(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ (bits >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Even in the logarithm.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low * (high / low).powf(self.share())
    }

    pub fn one_of<T: Copy>(&mut self, options: &[T]) -> T {
        options[(self.share() * options.len() as f64) as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strength {
    Normal,
    Lognormal,
    Weibull,
    /// A lognormal strength times a lognormal model factor.
    Product,
    /// A `chance` whose probability follows from the load.
    Chance,
    /// It fails if a normal deviation is too large, to either side.
    TwoSided,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sprinklers {
    None,
    /// An event tree on a chance of failing. If they work, the load is less.
    Chance(f64),
    /// An event tree on a variable that exceeds this standard normal value.
    Late(f64),
}

#[derive(Clone, Debug)]
pub struct System {
    pub strength: Strength,
    pub scatter: f64,
    /// The relative strength of each member of a room.
    pub members: Vec<f64>,
    /// The relative load and the probability of a fire of each kind of room.
    pub room_kinds: Vec<(f64, f64)>,
    pub rooms: usize,
    pub load_scatter: f64,
    pub is_gumbel: bool,
    pub room_scatter: f64,
    /// The members that lose a room. `None` if the members of all rooms are counted together.
    pub members_needed: Option<usize>,
    /// The rooms, or else the members, that lose the building.
    pub needed: usize,
    pub sprinklers: Sprinklers,
    pub load: f64,
}

pub const SPRINKLERED_SHARE: f64 = 0.7;
pub const GUMBEL_LOCATION: f64 = 1.0;

fn below(value: f64) -> f64 {
    0.5 * libm::erfc(-value / SQRT_2)
}

/// Points and weights of the trapezoidal rule for a standard normal variable.
fn grid(step: f64, is_needed: bool) -> Vec<(f64, f64)> {
    let count = (9.0 / step) as i32;
    let point = |index| {
        (
            f64::from(index) * step,
            step * (-0.5 * (f64::from(index) * step).powi(2)).exp() / TAU.sqrt(),
        )
    };
    if is_needed {
        (-count..=count).map(point).collect()
    } else {
        vec![(0.0, 1.0)]
    }
}

/// The distribution of the sum of two counts, with all from `cap` on taken together.
fn convolve(first: &[f64], second: &[f64], cap: usize) -> Vec<f64> {
    let mut sum = vec![0.0; (first.len() + second.len() - 1).min(cap + 1)];
    for (own, first) in first
        .iter()
        .enumerate()
        .filter(|(_, first)| **first > 1e-100)
    {
        for (other, second) in second.iter().enumerate() {
            sum[(own + other).min(cap)] += first * second;
        }
    }
    sum
}

impl System {
    pub fn random(dice: &mut Dice, max_size: f64) -> System {
        use Strength::*;
        let size = dice.between(5.0, max_size + 1.0) as usize;
        let per_room = dice.one_of(&[size, size, 1, 2, 3, 5, 10, 20]).min(size);
        let rooms = size
            .div_ceil(per_room)
            .min(max_size as usize / per_room)
            .max(1);
        let spread = dice.one_of(&[0.0, 0.1, 0.4]);
        let needed_of = |dice: &mut Dice, count: usize| {
            dice.one_of(&[1, 1, 1, 2, 3, 5, count / 10, count / 2, count])
                .clamp(1, count.min(200))
        };
        let members_needed = (rooms > 1 && dice.share() < 0.7).then(|| needed_of(dice, per_room));
        let has_fires = rooms > 1 && dice.share() < 0.4;
        let needed = needed_of(
            dice,
            if members_needed.is_some() {
                rooms
            } else {
                rooms * per_room
            },
        );
        let room_kind = |dice: &mut Dice| {
            (
                1.0 + spread * dice.share(),
                if has_fires {
                    dice.between(1e-4, 3e-2)
                } else {
                    1.0
                },
            )
        };
        let mut system = System {
            strength: dice.one_of(&[Normal, Lognormal, Weibull, Product, Chance, TwoSided]),
            scatter: dice.between(0.05, 0.2),
            members: (0..per_room).map(|_| 1.0 + spread * dice.share()).collect(),
            room_kinds: (0..rooms.min(3)).map(|_| room_kind(dice)).collect(),
            rooms,
            load_scatter: dice.one_of(&[0.0, 0.03, 0.1, 0.3]),
            is_gumbel: dice.share() < 0.5,
            room_scatter: if rooms > 1 {
                dice.one_of(&[0.0, 0.1, 0.3])
            } else {
                0.0
            },
            members_needed,
            needed: if has_fires { needed.min(2) } else { needed },
            sprinklers: dice.one_of(&[
                Sprinklers::None,
                Sprinklers::None,
                Sprinklers::None,
                Sprinklers::Chance(0.01),
                Sprinklers::Late(2.0),
            ]),
            load: 1e3,
        };
        // The load at which beta is about 2 to 5.5, as far as the fires allow.
        let wanted = below(-dice.between(2.0, 5.5)).min(0.3 * system.probability(0.5));
        let mut bracket = [1e-4_f64, 1e2];
        for _ in 0..18 {
            system.load = (bracket[0] * bracket[1]).sqrt();
            bracket[usize::from(system.probability(0.5) > wanted)] = system.load;
        }
        system
    }

    fn member_fails(&self, strength: f64, load: f64) -> f64 {
        let ratio = (load / strength).max(0.0);
        match self.strength {
            Strength::Normal => below((load / strength - 1.0) / self.scatter),
            Strength::Lognormal | Strength::Product => below(ratio.ln() / self.scatter),
            Strength::Weibull => -(-ratio.powf(1.0 / self.scatter)).exp_m1(),
            Strength::Chance => ratio.powi(4) / (1.0 + ratio.powi(4)),
            Strength::TwoSided => 2.0 * below(-1.0 / ratio),
        }
    }

    /// The distribution of what a room adds to the building's count.
    fn room(&self, load: f64, fire: f64, step: f64) -> Vec<f64> {
        let cap = self.members_needed.unwrap_or(self.needed);
        let mut counts = vec![0.0; cap.min(self.members.len()) + 1];
        for (at, weight) in grid(step, self.room_scatter > 0.0) {
            let load = load * (self.room_scatter * at).exp();
            let add = |sum: Vec<f64>, strength: &f64| {
                let fails = self.member_fails(*strength, load);
                convolve(&sum, &[1.0 - fails, fails], cap)
            };
            let given = self.members.iter().fold(vec![1.0], add);
            counts
                .iter_mut()
                .zip(given)
                .for_each(|(sum, given)| *sum += fire * weight * given);
        }
        counts[0] += 1.0 - fire;
        match self.members_needed {
            Some(needed) => vec![1.0 - counts[needed], counts[needed]],
            None => counts,
        }
    }

    fn given_load(&self, load: f64, step: f64) -> f64 {
        let kinds: Vec<Vec<f64>> = self
            .room_kinds
            .iter()
            .map(|(share, fire)| self.room(load * share, *fire, step))
            .collect();
        let counts = kinds
            .iter()
            .cycle()
            .take(self.rooms)
            .fold(vec![1.0], |sum, room| convolve(&sum, room, self.needed));
        counts.get(self.needed).copied().unwrap_or(0.0)
    }

    /// `step` is that of the inner integral, in standard deviations. The outer one is finer.
    pub fn probability(&self, step: f64) -> f64 {
        let unprotected = match self.sprinklers {
            Sprinklers::None => 1.0,
            Sprinklers::Chance(probability) => probability,
            Sprinklers::Late(limit) => below(-limit),
        };
        let at_point = |(at, weight): (f64, f64)| {
            let factor = match self.is_gumbel && self.load_scatter > 0.0 {
                true => {
                    GUMBEL_LOCATION
                        - 0.5 * self.load_scatter * (-(-below(-at)).ln_1p()).min(1e3).ln()
                }
                false => (self.load_scatter * at).exp(),
            };
            let cases = [(unprotected, 1.0), (1.0 - unprotected, SPRINKLERED_SHARE)]
                .into_iter()
                .filter(|case| case.0 > 0.0);
            weight
                * cases
                    .map(|(probability, share)| {
                        probability * self.given_load(self.load * factor * share, step)
                    })
                    .sum::<f64>()
        };
        // Without a scatter between the rooms, many members change from safe to failed within a short way.
        let step = if self.room_scatter > 0.0 {
            0.5 * step
        } else {
            step.powi(3) * 2.0
        };
        grid(step, self.load_scatter > 0.0)
            .into_iter()
            .map(at_point)
            .sum()
    }
}
