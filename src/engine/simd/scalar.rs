//! Operations on one number that are a single instruction in a vectorised loop.

pub trait Limit: PartialOrd + Sized {
    /// A NaN limit is ignored.
    #[inline(always)]
    fn at_most(self, limit: Self) -> Self {
        if limit < self { limit } else { self }
    }

    /// A NaN limit is ignored.
    #[inline(always)]
    fn at_least(self, limit: Self) -> Self {
        if limit > self { limit } else { self }
    }
}

impl Limit for f32 {}
impl Limit for f64 {}

/// The smaller number, or NaN if either is.
#[inline(always)]
pub fn min(a: f64, b: f64) -> f64 {
    if b.is_nan() { b } else { a.at_most(b) }
}

/// The larger number, or NaN if either is.
#[inline(always)]
pub fn max(a: f64, b: f64) -> f64 {
    if b.is_nan() { b } else { a.at_least(b) }
}
