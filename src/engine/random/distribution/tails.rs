//! A probability and its complement, kept apart so that both far tails keep their digits.

use crate::engine::graph::{Symbol, Unary};

/// Below this size, three terms of a series are closer than the direct formula.
const SMALL: f64 = 1e-4;

#[derive(Clone, Copy)]
pub struct Tails<'a> {
    pub below: Symbol<'a>,
    pub above: Symbol<'a>,
}

impl<'a> Tails<'a> {
    pub fn of_standard(standard: Symbol<'a>) -> Self {
        let smaller = (-standard.abs()).unary(Unary::NormalCdf);
        let is_low = standard.below(0.0);
        Self {
            below: is_low.select(smaller, 1.0 - smaller),
            above: is_low.select(1.0 - smaller, smaller),
        }
    }

    /// The tails of the standard exponential distribution at `value`.
    pub fn of_exponential(value: Symbol<'a>) -> Self {
        let above = (-value).exp();
        let series = value * (1.0 - value * (0.5 - value / 6.0));
        Self {
            below: value.below(SMALL).select(series, 1.0 - above),
            above,
        }
    }

    pub fn mirrored(self) -> Self {
        Self {
            below: self.above,
            above: self.below,
        }
    }

    pub fn is_low(self) -> Symbol<'a> {
        self.below.below(self.above)
    }

    /// The standard normal value with these tails.
    pub fn standard(self) -> Symbol<'a> {
        let smaller = self
            .is_low()
            .select(self.below, self.above)
            .unary(Unary::NormalQuantile);
        self.is_low().select(smaller, -smaller)
    }

    /// The standard exponential value with these tails.
    pub fn exponential(self) -> Symbol<'a> {
        let below = self.below;
        let series = below * (1.0 + below * (0.5 + below * (1.0 / 3.0)));
        below.below(SMALL).select(series, -self.above.ln())
    }

    /// The probability from here up to `upper`.
    pub fn up_to(self, upper: Self) -> Symbol<'a> {
        self.is_low()
            .select(upper.below - self.below, self.above - upper.above)
    }
}
