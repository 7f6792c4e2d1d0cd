//! A block of numbers, one for each sample, and the masks that replace branches.

use std::ops::{Add, BitAnd, BitOr, Div, Index, IndexMut, Mul, Neg, Not, Sub};

use super::{Group, SLOTS, elementary, scalar};

/// Samples in a block: several vector registers, so that one computes while another waits.
pub const WIDTH: usize = 64;

/// One number for each sample of a block.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Lanes(pub [f64; WIDTH]);

/// One truth value for each sample of a block, as all bits set or none.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Mask([u64; WIDTH]);

/// An array with `$value` in each `$lane`. A closure here might not be inlined.
macro_rules! each {
    ($lane:ident => $value:expr) => {{
        let mut result = [Default::default(); WIDTH];
        for ($lane, slot) in result.iter_mut().enumerate() {
            *slot = $value;
        }
        result
    }};
}

macro_rules! functions {
    ($($name:ident = $function:path),*) => {$(
        #[doc = concat!("`", stringify!($function), "` in each lane.")]
        #[inline(always)]
        pub fn $name(self) -> Lanes {
            Lanes(each!(lane => $function(self.0[lane])))
        }
    )*};
}

macro_rules! functions_of_two {
    ($($name:ident = $function:path),*) => {$(
        #[doc = concat!("`", stringify!($function), "` in each lane.")]
        #[inline(always)]
        pub fn $name(self, other: impl Into<Lanes>) -> Lanes {
            let other = other.into();
            Lanes(each!(lane => $function(self.0[lane], other.0[lane])))
        }
    )*};
}

macro_rules! elementary {
    ($($name:ident),*) => {$(
        #[inline(always)]
        pub fn $name(self) -> Lanes {
            let mut result = Lanes::ZERO;
            for slot in 0..SLOTS {
                elementary::$name(Group::load(&self.0, slot)).store(&mut result.0, slot);
            }
            result
        }
    )*};
}

macro_rules! comparisons {
    ($($name:ident $operator:tt),*) => {$(
        #[doc = concat!("The lanes in which `self ", stringify!($operator), " other`.")]
        #[inline(always)]
        pub fn $name(self, other: impl Into<Lanes>) -> Mask {
            let other = other.into();
            Mask(each!(lane => if self.0[lane] $operator other.0[lane] { u64::MAX } else { 0 }))
        }
    )*};
}

impl Lanes {
    pub const ZERO: Lanes = Lanes::splat(0.0);
    pub const NAN: Lanes = Lanes::splat(f64::NAN);
    pub const INFINITY: Lanes = Lanes::splat(f64::INFINITY);

    /// The same number in every lane.
    #[inline(always)]
    pub const fn splat(value: f64) -> Lanes {
        Lanes([value; WIDTH])
    }

    /// A block of 1 to `WIDTH` values. Spare lanes repeat the first, so they cause no extra work.
    #[inline(always)]
    pub fn load(values: &[f64]) -> Lanes {
        if let Ok(full) = values.try_into() {
            return Lanes(full);
        }
        let mut block = Lanes::splat(values[0]);
        block.0[..values.len()].copy_from_slice(values);
        block
    }

    /// Writes the first lanes to `values`, of which there are at most `WIDTH`.
    #[inline(always)]
    pub fn store(self, values: &mut [f64]) {
        match <&mut [f64; WIDTH]>::try_from(&mut *values) {
            Ok(full) => *full = self.0,
            Err(_) => values.copy_from_slice(&self.0[..values.len()]),
        }
    }

    functions!(abs = f64::abs, sqrt = f64::sqrt);
    functions_of_two!(min = scalar::min, max = scalar::max);
    functions_of_two!(
        at_most = scalar::Limit::at_most,
        at_least = scalar::Limit::at_least
    );
    comparisons!(lt <, le <=, gt >, ge >=, equals ==);

    elementary!(exp, ln, cbrt);

    /// The lanes that are undefined.
    #[inline(always)]
    pub fn is_nan(self) -> Mask {
        !self.equals(self)
    }

    /// The lanes that are neither infinite nor undefined.
    #[inline(always)]
    pub fn is_finite(self) -> Mask {
        self.abs().lt(f64::INFINITY)
    }
}

impl Mask {
    pub const NONE: Mask = Mask([0; WIDTH]);

    /// `yes` in the lanes that are set, `no` in the others.
    #[inline(always)]
    pub fn select(self, yes: impl Into<Lanes>, no: impl Into<Lanes>) -> Lanes {
        let (yes, no) = (yes.into(), no.into());
        Lanes(each!(lane => {
            let (set, yes, no) = (self.0[lane], yes.0[lane].to_bits(), no.0[lane].to_bits());
            f64::from_bits(set & yes | !set & no)
        }))
    }

    /// Whether at least one lane is set.
    #[inline(always)]
    pub fn any(self) -> bool {
        let mut union = 0;
        for set in &self.0 {
            union |= set;
        }
        union != 0
    }

    /// The positions of the lanes that are set.
    pub fn set_lanes(self) -> impl Iterator<Item = usize> {
        (0..WIDTH).filter(move |&lane| self.0[lane] != 0)
    }
}

impl From<f64> for Lanes {
    #[inline(always)]
    fn from(value: f64) -> Lanes {
        Lanes::splat(value)
    }
}

impl Default for Lanes {
    fn default() -> Lanes {
        Lanes::ZERO
    }
}

impl Index<usize> for Lanes {
    type Output = f64;

    #[inline(always)]
    fn index(&self, lane: usize) -> &f64 {
        &self.0[lane]
    }
}

impl IndexMut<usize> for Lanes {
    #[inline(always)]
    fn index_mut(&mut self, lane: usize) -> &mut f64 {
        &mut self.0[lane]
    }
}

macro_rules! operators {
    ($block:ident: $($operator:ident $method:ident),*) => {$(
        impl<Other: Into<$block>> $operator<Other> for $block {
            type Output = $block;

            #[inline(always)]
            fn $method(self, other: Other) -> $block {
                let other = other.into();
                $block(each!(lane => self.0[lane].$method(other.0[lane])))
            }
        }
    )*};
}
operators!(Lanes: Add add, Sub sub, Mul mul, Div div);
operators!(Mask: BitAnd bitand, BitOr bitor);

macro_rules! operators_after_a_number {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator<Lanes> for f64 {
            type Output = Lanes;

            #[inline(always)]
            fn $method(self, other: Lanes) -> Lanes {
                Lanes::splat(self).$method(other)
            }
        }
    )*};
}
operators_after_a_number!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Lanes {
    type Output = Lanes;

    #[inline(always)]
    fn neg(self) -> Lanes {
        Lanes(each!(lane => -self.0[lane]))
    }
}

impl Not for Mask {
    type Output = Mask;

    #[inline(always)]
    fn not(self) -> Mask {
        Mask(each!(lane => !self.0[lane]))
    }
}
