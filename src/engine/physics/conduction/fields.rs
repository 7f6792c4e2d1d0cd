//! The fields of a block of samples. Samples with the same section and fire share one.

use super::field::Field;
use super::gas::Gas;
use crate::engine::physics::{Curve, Numbers};
use crate::engine::simd::{Lanes, WIDTH};

struct Shared {
    /// The numbers of the section, then those of the fire.
    inputs: Vec<u64>,
    field: Option<Field>,
}

pub struct Fields {
    gas: Gas,
    shared: Vec<Shared>,
    places: [usize; WIDTH],
    /// The numbers of what is asked of the field, such as a point or a member.
    subject: Vec<Lanes>,
}

/// Takes a list that starts with its length.
fn list<'a>(numbers: &mut Numbers<'a>) -> &'a [Lanes] {
    let length = numbers.next().map_or(0, |length| length[0] as usize);
    let (list, rest) = numbers.as_slice().split_at(length);
    *numbers = rest.iter();
    list
}

impl Fields {
    pub fn new(mut drivers: Vec<Box<dyn Curve>>) -> Fields {
        Fields {
            gas: Gas::new(drivers.remove(0)),
            shared: Vec::new(),
            places: [0; WIDTH],
            subject: Vec::new(),
        }
    }

    /// Takes two lists, of the section and of the subject, and then the numbers of the gas.
    pub fn start(&mut self, numbers: &mut Numbers) {
        let section = list(numbers);
        list(numbers).clone_into(&mut self.subject);
        let rest = numbers.as_slice();
        self.gas.start(numbers);
        let fire = &rest[..rest.len() - numbers.len()];
        let mut earlier = std::mem::take(&mut self.shared);
        for (lane, place) in self.places.iter_mut().enumerate() {
            let inputs: Vec<u64> = section
                .iter()
                .chain(fire)
                .map(|number| number[lane].to_bits())
                .collect();
            let find = |all: &[Shared]| all.iter().position(|shared| shared.inputs == inputs);
            *place = find(&self.shared).unwrap_or(self.shared.len());
            if *place == self.shared.len() {
                self.shared.push(match find(&earlier) {
                    Some(index) => earlier.swap_remove(index),
                    None => Shared {
                        inputs,
                        field: Field::new(
                            &section
                                .iter()
                                .map(|number| number[lane])
                                .collect::<Vec<_>>(),
                        ),
                    },
                });
            }
        }
    }

    pub fn subject(&self, lane: usize) -> Vec<f64> {
        self.subject.iter().map(|number| number[lane]).collect()
    }

    /// Whether a lane only repeats the first, as the spare lanes of a block do.
    pub fn repeats_first(&self, lane: usize) -> bool {
        self.places[lane] == self.places[0]
            && self.subject.iter().all(|number| number[lane] == number[0])
    }

    /// A lane's field at a time, unless it is undefined. See [`Field::go_to`].
    pub fn at(&mut self, lane: usize, time: f64, only_heating: bool) -> Option<&Field> {
        let field = self.shared[self.places[lane]]
            .field
            .as_mut()
            .filter(|_| !time.is_nan())?;
        field.go_to(time, only_heating, |index| self.gas.reading(index, lane))?;
        Some(field)
    }
}
