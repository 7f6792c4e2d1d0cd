//! The operators, and what they compute.

use crate::engine::simd::IntoGroup;

/// An operator on one number, or for `Not` on an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    Abs,
    Sqrt,
    Cbrt,
    Exp,
    Ln,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Tanh,
    Floor,
    Ceil,
    /// Halves round away from zero.
    Round,
    NormalCdf,
    NormalQuantile,
    Not,
}

/// An operator on two numbers, or for `And` and `Or` on two events.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    /// Has the sign of the left operand.
    Remainder,
    Less,
    LessOrEqual,
    Equal,
    And,
    Or,
}

/// Evaluates `$body` with `$apply` bound to the operator's function of a group of samples. The body
/// is compiled once for each operator, so a loop in it vectorises.
macro_rules! with_unary {
    ($operator:expr, $apply:ident => $body:expr) => {{
        use $crate::engine::simd::{Doubles, elementary, normal};
        $crate::engine::graph::operators::bind!($operator, $apply => $body;
            Unary::Negate | Unary::Not => |a: Doubles| -a,
            Unary::Abs => Doubles::abs,
            Unary::Sqrt => Doubles::sqrt,
            Unary::Cbrt => elementary::cbrt,
            Unary::Exp => elementary::exp,
            Unary::Ln => elementary::ln,
            Unary::Log10 => elementary::log10,
            Unary::NormalCdf => normal::cdf,
            Unary::NormalQuantile => normal::quantile,
            Unary::Floor => |a: Doubles| a.map(f64::floor),
            Unary::Ceil => |a: Doubles| a.map(f64::ceil),
            rare => |a: Doubles| a.map(rare.scalar()),
        )
    }};
}

/// Like `with_unary`.
macro_rules! with_binary {
    ($operator:expr, $apply:ident => $body:expr) => {{
        use $crate::engine::graph::operators as events;
        use $crate::engine::simd::{Doubles, elementary, scalar};
        events::bind!($operator, $apply => $body;
            Binary::Add => |a: Doubles, b: Doubles| a + b,
            Binary::Subtract => |a: Doubles, b: Doubles| a - b,
            Binary::Multiply => |a: Doubles, b: Doubles| a * b,
            Binary::Divide => |a: Doubles, b: Doubles| a / b,
            Binary::Power => elementary::pow,
            Binary::Min => |a: Doubles, b| a.zip(b, scalar::min),
            Binary::Max => |a: Doubles, b| a.zip(b, scalar::max),
            Binary::Remainder => |a: Doubles, b| a.zip(b, libm::fmod),
            Binary::Less => |a: Doubles, b| a.zip(b, events::less),
            Binary::LessOrEqual => |a: Doubles, b| a.zip(b, events::less_or_equal),
            Binary::Equal => |a: Doubles, b| a.zip(b, events::equal),
            Binary::And => |a: Doubles, b| a.zip(b, events::both),
            Binary::Or => |a: Doubles, b: Doubles| -(-a).zip(-b, events::both),
        )
    }};
}

macro_rules! bind {
    ($operator:expr, $apply:ident => $body:expr; $($pattern:pat => $function:expr,)*) => {
        match $operator {
            $($pattern => {
                let $apply = $function;
                $body
            })*
        }
    };
}
pub(super) use {bind, with_binary, with_unary};

impl Unary {
    /// The function of an operator that is not vectorised.
    pub(super) fn scalar(self) -> fn(f64) -> f64 {
        match self {
            Unary::Sin => libm::sin,
            Unary::Cos => libm::cos,
            Unary::Tan => libm::tan,
            Unary::Asin => libm::asin,
            Unary::Acos => libm::acos,
            Unary::Atan => libm::atan,
            Unary::Tanh => libm::tanh,
            Unary::Round => f64::round,
            _ => unreachable!("`with_unary` has its own function for this operator"),
        }
    }

    /// The result for a constant: that of the tape, or a more exact one.
    pub(super) fn fold(self, a: f64) -> f64 {
        match self {
            Unary::Cbrt => libm::cbrt(a),
            Unary::Exp => libm::exp(a),
            Unary::Ln => libm::log(a),
            Unary::Log10 => libm::log10(a),
            Unary::Not => -a.signum(),
            _ => with_unary!(self, apply => apply(a.group()).first()),
        }
    }

    /// Rough nanoseconds per sample.
    pub(super) fn cost(self) -> f64 {
        match self {
            Unary::Negate | Unary::Not | Unary::Abs => 0.2,
            Unary::Sqrt | Unary::Floor | Unary::Ceil | Unary::Round => 1.0,
            Unary::Exp | Unary::Ln | Unary::Log10 => 2.0,
            Unary::Cbrt | Unary::NormalCdf => 4.0,
            _ => 20.0,
        }
    }
}

/// Certain values this close are equal: `12 inch == 1 ft`, whatever the rounding.
pub const ROUNDING: f64 = 1e-14;

/// The margin of a tie, which may not be zero.
const TIE: f64 = f64::MIN_POSITIVE;

/// Both events: one that does not happen decides, even if the other is undefined.
#[inline(always)]
pub(super) fn both(a: f64, b: f64) -> f64 {
    if (a > b) | (a > 0.0) & b.is_nan() | a.is_nan() & (b < 0.0) {
        a
    } else {
        b
    }
}

#[inline(always)]
pub(super) fn less(a: f64, b: f64) -> f64 {
    if a == b { TIE } else { a - b }
}

#[inline(always)]
pub(super) fn less_or_equal(a: f64, b: f64) -> f64 {
    if a == b { -TIE } else { a - b }
}

#[inline(always)]
pub(super) fn equal(a: f64, b: f64) -> f64 {
    if a == b { -TIE } else { (a - b).abs() }
}

impl Binary {
    /// The result for constants: that of the tape, or a more exact one.
    pub(super) fn fold(self, a: f64, b: f64) -> f64 {
        let compares = matches!(self, Binary::Less | Binary::LessOrEqual | Binary::Equal);
        let is_tie = compares && (a - b).abs() < ROUNDING * a.abs().max(b.abs());
        let b = if is_tie { a } else { b };
        let result: f64 = with_binary!(self, apply => apply(a.group(), b.group()).first());
        match self {
            _ if result.is_nan() => f64::NAN,
            Binary::Power => libm::pow(a, b),
            Binary::Less | Binary::LessOrEqual | Binary::Equal | Binary::And | Binary::Or => {
                result.signum()
            }
            _ => result,
        }
    }

    /// Rough nanoseconds per sample.
    pub(super) fn cost(self) -> f64 {
        match self {
            Binary::Divide => 1.0,
            Binary::Power => 4.0,
            Binary::Remainder => 20.0,
            _ => 0.2,
        }
    }
}
