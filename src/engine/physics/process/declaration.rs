//! The named inputs and outputs of a process.
//!
//! A graph holds the inputs as a row of curves and a row of numbers. The evaluator writes the rows
//! and [`ProcessInput::read`] reads them, both by following one [`InputShape`], so no model ever
//! counts places. Units are only text here, such as `W m^-2 K^-1`; the evaluator checks them.

use std::ops::{Index, IndexMut};

use super::Drivers;
use crate::engine::physics::BlockCurve;
use crate::engine::simd::Lanes;

/// In place of a unit, for an input that may be of any dimension.
pub const ANY_UNIT: &str = "any";

#[derive(Debug)]
pub struct DeclaredInput {
    pub name: &'static str,
    /// Of a number, of a curve, or of those in a list. The values themselves are always SI.
    pub unit: &'static str,
    pub shape: InputShape,
}

/// What an input consists of, and how it is written in the two rows.
#[derive(Debug)]
pub enum InputShape {
    Curve,
    Number,
    /// An event, as the number 1 if it happens and 0 if not.
    Switch,
    /// One of these words, as its position among them.
    Choice(&'static [&'static str]),
    /// The fields in this order.
    Record(&'static [DeclaredInput]),
    /// The length, and then the items.
    List(&'static InputShape),
}

impl InputShape {
    pub const fn fields(&self) -> &'static [DeclaredInput] {
        match self {
            InputShape::Record(fields) => fields,
            _ => panic!("the inputs of a process are declared with `inputs!`"),
        }
    }
}

#[derive(Debug)]
pub struct DeclaredOutput {
    pub name: &'static str,
    /// The unit in which the curve is shown. Its values are SI.
    pub unit: &'static str,
}

impl DeclaredOutput {
    pub const fn new(name: &'static str, unit: &'static str) -> DeclaredOutput {
        DeclaredOutput { name, unit }
    }
}

/// A place in the rows of a block of samples.
pub struct InputReader<'a> {
    numbers: std::slice::Iter<'a, Lanes>,
    curves_read: usize,
    /// The sample to read, unless the whole block is read.
    lane: Option<usize>,
}

impl InputReader<'_> {
    /// The inputs of a whole block, whose numbers are declared as [`Lanes`].
    pub fn block<T: ProcessInput>(numbers: &[Lanes]) -> T {
        Self::read(numbers, None).expect("a vectorised model declares its numbers as `Lanes`")
    }

    /// The inputs of one sample, unless a switch or a choice is undefined.
    pub fn sample<T: ProcessInput>(numbers: &[Lanes], lane: usize) -> Option<T> {
        Self::read(numbers, Some(lane))
    }

    /// Whether a lane only repeats the first, as the spare lanes of a block do.
    pub fn repeats_first(numbers: &[Lanes], lane: usize) -> bool {
        let is_same = |number: &Lanes| number[lane].to_bits() == number[0].to_bits();
        lane > 0 && numbers.iter().all(is_same)
    }

    fn read<T: ProcessInput>(numbers: &[Lanes], lane: Option<usize>) -> Option<T> {
        T::read(&mut InputReader {
            numbers: numbers.iter(),
            curves_read: 0,
            lane,
        })
    }
}

/// A type that an input of a process can have.
pub trait ProcessInput: Sized {
    const SHAPE: InputShape;

    fn read(reader: &mut InputReader) -> Option<Self>;
}

/// An input that is a curve.
#[derive(Clone, Copy, Default)]
pub struct Driver(pub(super) usize);

impl Index<Driver> for Drivers {
    type Output = dyn BlockCurve;

    fn index(&self, driver: Driver) -> &Self::Output {
        &*self[driver.0]
    }
}

impl IndexMut<Driver> for Drivers {
    fn index_mut(&mut self, driver: Driver) -> &mut Self::Output {
        &mut *self[driver.0]
    }
}

impl ProcessInput for Driver {
    const SHAPE: InputShape = InputShape::Curve;

    fn read(reader: &mut InputReader) -> Option<Driver> {
        reader.curves_read += 1;
        Some(Driver(reader.curves_read - 1))
    }
}

impl ProcessInput for Lanes {
    const SHAPE: InputShape = InputShape::Number;

    #[inline(always)]
    fn read(reader: &mut InputReader) -> Option<Lanes> {
        reader.numbers.next().copied()
    }
}

impl ProcessInput for f64 {
    const SHAPE: InputShape = InputShape::Number;

    fn read(reader: &mut InputReader) -> Option<f64> {
        Some(reader.numbers.next()?[reader.lane?])
    }
}

impl ProcessInput for usize {
    const SHAPE: InputShape = InputShape::Number;

    fn read(reader: &mut InputReader) -> Option<usize> {
        let count = f64::read(reader)?;
        count.is_finite().then_some(count as usize)
    }
}

impl ProcessInput for bool {
    const SHAPE: InputShape = InputShape::Switch;

    fn read(reader: &mut InputReader) -> Option<bool> {
        Some(usize::read(reader)? > 0)
    }
}

impl<Item: ProcessInput> ProcessInput for Vec<Item> {
    const SHAPE: InputShape = InputShape::List(&Item::SHAPE);

    fn read(reader: &mut InputReader) -> Option<Vec<Item>> {
        let length = reader.numbers.next()?[0] as usize;
        (0..length).map(|_| Item::read(reader)).collect()
    }
}

/// Declares a struct whose fields are inputs, each as `name: Type = "unit"`. A plain number, a
/// switch, a choice and a nested struct have no unit.
macro_rules! inputs {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident {
            $($(#[$about:meta])* $access:vis $field:ident: $type:ty $(= $unit:expr)?,)*
        }
    ) => {
        $(#[$attribute])*
        $visibility struct $name {
            $($(#[$about])* $access $field: $type,)*
        }

        const _: () = {
            use $crate::engine::physics::process::{
                DeclaredInput, InputReader, InputShape, ProcessInput,
            };

            impl ProcessInput for $name {
                const SHAPE: InputShape = InputShape::Record(&[$(DeclaredInput {
                    name: stringify!($field),
                    unit: [$($unit,)? ""][0],
                    shape: <$type>::SHAPE,
                }),*]);

                #[inline(always)]
                fn read(reader: &mut InputReader) -> Option<Self> {
                    Some(Self { $($field: ProcessInput::read(reader)?,)* })
                }
            }
        };
    };
}

/// Declares an enum that a script chooses from by a word, each as `Variant = "word"`.
macro_rules! choice {
    ($(#[$attribute:meta])* $visibility:vis enum $name:ident { $($variant:ident = $word:literal,)* }) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, PartialEq)]
        $visibility enum $name { $($variant,)* }

        const _: () = {
            use $crate::engine::physics::process::{InputReader, InputShape, ProcessInput};

            impl ProcessInput for $name {
                const SHAPE: InputShape = InputShape::Choice(&[$($word),*]);

                fn read(reader: &mut InputReader) -> Option<Self> {
                    [$(Self::$variant),*].get(usize::read(reader)?).copied()
                }
            }
        };
    };
}

/// One `T` for each output of a process.
pub trait ProcessOutputs<T> {
    const DECLARED: &'static [DeclaredOutput];

    /// Calls `next` for each output in turn.
    fn from_fn(next: impl FnMut() -> T) -> Self;

    fn into_values(self) -> impl Iterator<Item = T>;
}

/// Declares a struct with one `T` for each of several outputs, each as `name = "unit"`.
macro_rules! outputs {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident { $($(#[$about:meta])* $field:ident = $unit:literal,)* }
    ) => {
        $(#[$attribute])*
        $visibility struct $name<T = f64> { $($(#[$about])* $field: T,)* }

        const _: () = {
            use $crate::engine::physics::process::{DeclaredOutput, ProcessOutputs};

            impl<T> ProcessOutputs<T> for $name<T> {
                const DECLARED: &'static [DeclaredOutput] =
                    &[$(DeclaredOutput::new(stringify!($field), $unit)),*];

                fn from_fn(mut next: impl FnMut() -> T) -> Self {
                    Self { $($field: next(),)* }
                }

                fn into_values(self) -> impl Iterator<Item = T> {
                    [$(self.$field),*].into_iter()
                }
            }
        };
    };
}

pub(crate) use {choice, inputs, outputs};
