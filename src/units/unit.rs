//! How a value is written and shown. Values themselves are always SI.

use std::fmt;
use std::sync::Arc;

use super::table::{self, Definition, TemperatureScale};
use super::{Dimension, Rational};

pub(super) type Factor = (&'static Definition, Rational);

/// A product of powers of named units. The plain unit allocates nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Unit(Option<Arc<Compound>>);

#[derive(Debug, PartialEq)]
struct Compound {
    factors: Vec<Factor>,
    dimension: Dimension,
    multiplier: f64,
    divisor: f64,
}

impl Unit {
    pub fn plain() -> Self {
        Self(None)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::new(vec![(table::find(name)?, Rational::ONE)])
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        table::names()
    }

    /// The unit exactly as written. `None` if an exponent or the size is out of range.
    pub fn from_factors(factors: &[(Unit, Rational)]) -> Option<Self> {
        let mut flat = Vec::new();
        for (unit, power) in factors {
            flat.extend(unit.raised_factors(*power)?);
        }
        Self::new(flat)
    }

    pub(super) fn new(factors: Vec<Factor>) -> Option<Self> {
        if factors.is_empty() {
            return Some(Self::plain());
        }
        let (mut dimension, mut multiplier, mut divisor) = (Dimension::NUMBER, 1.0, 1.0);
        for (unit, exponent) in &factors {
            dimension = dimension.checked_mul(unit.dimension.checked_pow(*exponent)?)?;
            let (above, below) = match exponent.is_negative() {
                true => (unit.divisor, unit.multiplier),
                false => (unit.multiplier, unit.divisor),
            };
            multiplier *= libm::pow(above, exponent.to_f64().abs());
            divisor *= libm::pow(below, exponent.to_f64().abs());
        }
        let compound = Compound {
            factors,
            dimension,
            multiplier,
            divisor,
        };
        let has_size = (multiplier / divisor).is_normal();
        has_size.then(|| Self(Some(Arc::new(compound))))
    }

    /// A unit from a table in the program, spelt as factors between spaces: `W m^-1 K^-1`.
    pub fn spelt(factors: &str) -> Self {
        let factor = |text: &str| {
            let (name, exponent) = text.split_once('^').unwrap_or((text, "1"));
            let exponent = Rational::from_f64(exponent.parse().ok()?)?;
            Some((table::known(name), exponent))
        };
        let factors: Option<_> = factors.split_whitespace().map(factor).collect();
        factors.and_then(Self::new).expect("the spelling is valid")
    }

    pub(super) fn factors(&self) -> &[Factor] {
        self.0.as_ref().map_or(&[], |unit| &unit.factors)
    }

    pub(super) fn raised_factors(&self, power: Rational) -> Option<Vec<Factor>> {
        let raise = |&(unit, exponent): &Factor| Some((unit, exponent.checked_mul(power)?));
        self.factors().iter().map(raise).collect()
    }

    pub fn is_plain(&self) -> bool {
        self.0.is_none()
    }

    pub fn dimension(&self) -> Dimension {
        self.0
            .as_ref()
            .map_or(Dimension::NUMBER, |unit| unit.dimension)
    }

    /// True for °C and °F on their own. Inside a compound unit they are differences.
    pub fn is_absolute(&self) -> bool {
        self.scale().is_some()
    }

    fn scale(&self) -> Option<&'static TemperatureScale> {
        match self.factors() {
            [(unit, Rational::ONE)] => unit.scale(),
            _ => None,
        }
    }

    /// The unit of a difference between two values in this unit.
    pub fn difference(&self) -> Self {
        self.scale()
            .map_or_else(|| self.clone(), |scale| Self::spelt(scale.difference))
    }

    /// An absolute temperature becomes kelvin.
    pub fn to_si(&self, value: f64) -> f64 {
        let Some(unit) = &self.0 else { return value };
        let from_zero = self.scale().map_or(value, |scale| value + scale.zero);
        rescale(from_zero, unit.multiplier, unit.divisor)
    }

    pub fn number_of(&self, si: f64) -> f64 {
        let Some(unit) = &self.0 else { return si };
        let from_zero = rescale(si, unit.divisor, unit.multiplier);
        self.scale()
            .map_or(from_zero, |scale| from_zero - scale.zero)
    }
}

fn rescale(value: f64, multiplier: f64, divisor: f64) -> f64 {
    let product = value * multiplier;
    if product.is_finite() {
        product / divisor
    } else {
        value / divisor * multiplier
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (mut above, mut below) = (Vec::new(), Vec::new());
        for &(unit, exponent) in self.factors() {
            let (side, exponent) = match exponent.is_negative() {
                true => (&mut below, -exponent),
                false => (&mut above, exponent),
            };
            side.push(match exponent {
                Rational::ONE => unit.name.to_string(),
                _ => format!("{}^{exponent}", unit.name),
            });
        }
        if above.is_empty() && !below.is_empty() {
            above.push("1".into());
        }
        let above = above.join("*");
        formatter.pad(&match below.as_slice() {
            [] => above,
            [only] => format!("{above}/{only}"),
            _ => format!("{above}/({})", below.join("*")),
        })
    }
}
