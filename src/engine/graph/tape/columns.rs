//! Applying an operator to whole registers. Each operator gets a small loop of its own.

use crate::engine::graph::operators::{with_binary, with_unary};
use crate::engine::graph::{Binary, LinearTable, Unary};
use crate::engine::simd::{Doubles, Group, Lanes, SLOTS, vectorised};

/// Up to this many points, comparing with each is faster than searching among them.
const SHORT_TABLE: usize = 24;

/// The blocks of an operand. A constant has one, which stands for all.
#[derive(Clone, Copy)]
pub struct OperandBlocks<'a>(pub &'a [Lanes]);

impl<'a> OperandBlocks<'a> {
    #[inline(always)]
    fn block(self, index: usize) -> &'a Lanes {
        &self.0[index.min(self.0.len() - 1)]
    }
}

#[inline(always)]
fn fill(
    [a, b, c]: [OperandBlocks; 3],
    output: &mut [Lanes],
    value: impl Fn(Doubles, Doubles, Doubles) -> Doubles,
) {
    vectorised!(output = output => for (index, output) in output.iter_mut().enumerate() {
        let (a, b, c) = (a.block(index), b.block(index), c.block(index));
        for slot in 0..SLOTS {
            value(Group::load(&a.0, slot), Group::load(&b.0, slot), Group::load(&c.0, slot)).store(&mut output.0, slot);
        }
    });
}

pub fn unary(operator: Unary, a: OperandBlocks, output: &mut [Lanes]) {
    with_unary!(operator, apply => fill([a; 3], output, #[inline(always)] |a, _, _| apply(a)));
}

pub fn binary(operator: Binary, [a, b]: [OperandBlocks; 2], output: &mut [Lanes]) {
    with_binary!(operator, apply => fill([a, b, b], output, #[inline(always)] |a, b, _| apply(a, b)));
}

pub fn select(operands: [OperandBlocks; 3], output: &mut [Lanes]) {
    fill(
        operands,
        output,
        #[inline(always)]
        |event, yes, no| {
            event
                .lt(0.0)
                .select(yes, event.equals(event).select(no, f64::NAN))
        },
    );
}

/// The same digits as [`LinearTable::at`].
pub fn look_up(table: &LinearTable, x: OperandBlocks, output: &mut [Lanes]) {
    let LinearTable { xs, ys } = table;
    if !(2..=SHORT_TABLE).contains(&xs.len()) {
        return fill([x; 3], output, |x, _, _| x.map(|x| table.at(x)));
    }
    vectorised!(output = output => for (index, output) in output.iter_mut().enumerate() {
        let x = x.block(index);
        // The points on either side of each lane.
        let (mut left, mut low) = (Lanes::splat(xs[0]), Lanes::splat(ys[0]));
        let (mut right, mut high) = (Lanes::splat(xs[1]), Lanes::splat(ys[1]));
        for point in 1..xs.len() - 1 {
            let ([start, end], [first, last]) = ([xs[point], xs[point + 1]], [ys[point], ys[point + 1]]);
            let is_past = x.ge(start);
            if !is_past.any() {
                break;
            }
            (left, low) = (is_past.select(start, left), is_past.select(first, low));
            (right, high) = (is_past.select(end, right), is_past.select(last, high));
        }
        let between = low + (*x - left) / (right - left) * (high - low);
        *output = x.ge(right).select(high, x.lt(left).select(low, between));
    });
}
