//! The fields of a block of samples. Samples with the same section and fire share one.

use super::HeatedSolid;
use super::field::SectionField;
use super::gas::GasReadings;
use crate::engine::physics::process::{InputReader, ProcessInput};
use crate::engine::physics::{BlockCurve, Numbers};
use crate::engine::simd::WIDTH;

/// The inputs of a process that asks something of a temperature field. Its one curve is the gas.
pub trait FieldInputs: ProcessInput {
    /// What is asked of the field, such as a point or a member.
    type Subject;

    /// `None` if the inputs make no subject.
    fn split(self) -> Option<(HeatedSolid, Self::Subject)>;
}

struct SharedField {
    solid: HeatedSolid,
    /// The bits of the numbers of the gas.
    fire: Vec<u64>,
    field: Option<SectionField>,
}

pub struct Fields {
    gas: GasReadings,
    /// How many numbers come before those of the gas.
    own_numbers: usize,
    shared: Vec<SharedField>,
    /// Of each lane's field among the shared ones, unless its inputs are undefined.
    places: [Option<usize>; WIDTH],
    repeats_first: [bool; WIDTH],
}

impl Fields {
    pub fn new(mut drivers: Vec<Box<dyn BlockCurve>>, own_numbers: usize) -> Fields {
        Fields {
            gas: GasReadings::new(drivers.remove(0)),
            own_numbers,
            shared: Vec::new(),
            places: [None; WIDTH],
            repeats_first: [false; WIDTH],
        }
    }

    /// Turns to a new block of samples, and returns the subject of each lane.
    pub fn start<Inputs: FieldInputs>(
        &mut self,
        numbers: &mut Numbers,
    ) -> Vec<Option<Inputs::Subject>> {
        let all = numbers.as_slice();
        *numbers = all[self.own_numbers..].iter();
        self.gas.start(numbers);
        let taken = &all[..all.len() - numbers.len()];
        let mut earlier = std::mem::take(&mut self.shared);
        self.places = [None; WIDTH];
        let subject = |lane: usize| {
            self.repeats_first[lane] = InputReader::repeats_first(taken, lane);
            let (solid, subject) = InputReader::sample::<Inputs>(taken, lane)?.split()?;
            let fire = taken[self.own_numbers..].iter();
            let fire = fire.map(|number| number[lane].to_bits()).collect();
            self.places[lane] = Some(self.place_of(solid, fire, &mut earlier));
            Some(subject)
        };
        (0..WIDTH).map(subject).collect()
    }

    /// Finds a field in this block or takes it over from the block before, or else makes it.
    fn place_of(
        &mut self,
        solid: HeatedSolid,
        fire: Vec<u64>,
        earlier: &mut Vec<SharedField>,
    ) -> usize {
        let is_same = |shared: &SharedField| shared.solid == solid && shared.fire == fire;
        if let Some(place) = self.shared.iter().position(is_same) {
            return place;
        }
        self.shared.push(match earlier.iter().position(is_same) {
            Some(index) => earlier.swap_remove(index),
            None => SharedField {
                field: SectionField::new(&solid),
                solid,
                fire,
            },
        });
        self.shared.len() - 1
    }

    /// Whether a lane only repeats the first, as the spare lanes of a block do.
    pub fn repeats_first(&self, lane: usize) -> bool {
        self.repeats_first[lane]
    }

    /// A lane's field at a time, unless it is undefined. See [`TemperatureField::go_to`].
    pub fn at(&mut self, lane: usize, time: f64, only_heating: bool) -> Option<&SectionField> {
        let field = self.shared[self.places[lane]?]
            .field
            .as_mut()
            .filter(|_| !time.is_nan())?;
        field.go_to(time, only_heating, |index| self.gas.reading(index, lane))?;
        Some(field)
    }
}
