//! Four samples side by side, for long calculations inside a loop over a block.
//!
//! The compiler vectorises such a loop, but each operation then waits for the one before. With a
//! group, every operation is four independent vector instructions, which keeps the processor busy.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::WIDTH;
use super::scalar::Limit;

/// The groups in a block.
pub const SLOTS: usize = WIDTH / 4;

#[derive(Clone, Copy, Debug)]
pub struct Group<T>([T; 4]);

pub type Singles = Group<f32>;
pub type Doubles = Group<f64>;

/// Written out, because an inner loop might keep the outer one from being vectorised.
macro_rules! each {
    ($member:ident => $value:expr) => {
        Group([
            {
                let $member = 0;
                $value
            },
            {
                let $member = 1;
                $value
            },
            {
                let $member = 2;
                $value
            },
            {
                let $member = 3;
                $value
            },
        ])
    };
}

/// A group, or one number for all its members.
pub trait IntoGroup<T>: Copy {
    fn group(self) -> Group<T>;
}

impl<T: Copy> Group<T> {
    #[inline(always)]
    pub fn load(block: &[T; WIDTH], slot: usize) -> Self {
        each!(member => block[member * SLOTS + slot])
    }

    #[inline(always)]
    pub fn store(self, block: &mut [T; WIDTH], slot: usize) {
        each!(member => block[member * SLOTS + slot] = self.0[member]);
    }

    /// For short functions without branches.
    #[inline(always)]
    pub fn map<U>(self, function: impl Fn(T) -> U) -> Group<U> {
        each!(member => function(self.0[member]))
    }

    #[inline(always)]
    pub fn zip<U: Copy, V>(self, other: Group<U>, function: impl Fn(T, U) -> V) -> Group<V> {
        each!(member => function(self.0[member], other.0[member]))
    }

    pub fn first(self) -> T {
        self.0[0]
    }
}

impl Default for Singles {
    #[inline(always)]
    fn default() -> Self {
        Group([0.0; 4])
    }
}

impl Group<usize> {
    /// The lanes of a slot.
    #[inline(always)]
    pub fn lanes(slot: usize) -> Self {
        each!(member => member * SLOTS + slot)
    }
}

impl Group<bool> {
    #[inline(always)]
    pub fn select<T: Copy>(self, yes: impl IntoGroup<T>, no: impl IntoGroup<T>) -> Group<T> {
        let (yes, no) = (yes.group(), no.group());
        each!(member => {
            let (yes, no) = (yes.0[member], no.0[member]);
            if self.0[member] { yes } else { no }
        })
    }
}

macro_rules! operators {
    ($type:ty: $($operator:ident $method:ident),*) => {$(
        impl<Other: IntoGroup<$type>> $operator<Other> for Group<$type> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Other) -> Self {
                self.zip(other.group(), <$type>::$method)
            }
        }

        impl $operator<Group<$type>> for $type {
            type Output = Group<$type>;

            #[inline(always)]
            fn $method(self, other: Group<$type>) -> Group<$type> {
                self.group().$method(other)
            }
        }
    )*};
}

macro_rules! operands {
    ($($type:ty: $unary:ident $method:ident),*) => {$(
        impl IntoGroup<$type> for $type {
            #[inline(always)]
            fn group(self) -> Group<$type> {
                Group([self; 4])
            }
        }

        impl IntoGroup<$type> for Group<$type> {
            #[inline(always)]
            fn group(self) -> Self {
                self
            }
        }

        impl $unary for Group<$type> {
            type Output = Self;

            #[inline(always)]
            fn $method(self) -> Self {
                self.map(<$type>::$method)
            }
        }
    )*};
}
operands!(f32: Neg neg, f64: Neg neg, bool: Not not);
operators!(f32: Add add, Sub sub, Mul mul, Div div);
operators!(f64: Add add, Sub sub, Mul mul, Div div);
operators!(bool: BitAnd bitand, BitOr bitor);

impl<T: Limit + Copy> Group<T> {
    #[inline(always)]
    pub fn at_most(self, limit: impl IntoGroup<T>) -> Self {
        self.zip(limit.group(), T::at_most)
    }

    #[inline(always)]
    pub fn at_least(self, limit: impl IntoGroup<T>) -> Self {
        self.zip(limit.group(), T::at_least)
    }

    #[inline(always)]
    pub fn lt(self, other: impl IntoGroup<T>) -> Group<bool> {
        self.zip(other.group(), |own, other| own < other)
    }

    #[inline(always)]
    pub fn gt(self, other: impl IntoGroup<T>) -> Group<bool> {
        self.zip(other.group(), |own, other| own > other)
    }

    #[inline(always)]
    pub fn equals(self, other: impl IntoGroup<T>) -> Group<bool> {
        self.zip(other.group(), |own, other| own == other)
    }
}

macro_rules! functions {
    ($($type:ty),*) => {$(
        impl Group<$type> {
            #[inline(always)]
            pub fn abs(self) -> Self {
                self.map(<$type>::abs)
            }

            #[inline(always)]
            pub fn sqrt(self) -> Self {
                self.map(<$type>::sqrt)
            }
        }
    )*};
}
functions!(f32, f64);
