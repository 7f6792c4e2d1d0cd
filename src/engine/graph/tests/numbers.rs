//! Folding, events, and the tape.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Binary, Term, Unary, assert_near, evaluate, graph, input};
use crate::engine::graph::ColumnFunction;

const SPECIAL: [f64; 9] = [
    f64::NAN,
    f64::NEG_INFINITY,
    -2.0,
    -0.5,
    0.0,
    1.0,
    1.5,
    3.0,
    f64::INFINITY,
];

#[test]
fn constants_fold_exactly() {
    assert_near(Term::from(1000.0).through(Unary::Log10), 3.0, 0.0);
    assert_near(Term::from(2.0).pow(10.0), 1024.0, 0.0);
    assert_near(Term::from(-2.0).pow(3.0), -8.0, 0.0);
    assert_eq!(Term::from(1.0).below(5.0), Term::TRUE);
    assert_eq!(Term::INFINITY.below(f64::INFINITY), Term::FALSE);
    assert_eq!(Term::ZERO.with(Binary::LessOrEqual, 0.0), Term::TRUE);
}

#[test]
fn simplifying_never_changes_a_result() {
    use Binary::*;
    let numeric = [Add, Subtract, Multiply, Divide, Power, Min, Max, Remainder];
    for operator in numeric
        .into_iter()
        .chain([Less, LessOrEqual, Equal, And, Or])
    {
        for (a, b) in SPECIAL.into_iter().flat_map(|a| SPECIAL.map(|b| (a, b))) {
            if matches!(operator, And | Or) && (a == 0.0 || b == 0.0) {
                continue;
            }
            let folded = Term::from(a).with(operator, b).constant().unwrap();
            for (left, right) in [
                (input(0), input(1)),
                (input(0), b.into()),
                (a.into(), input(1)),
            ] {
                let value = evaluate(left.with(operator, right), &[[a, b]])[0];
                let value = if numeric.contains(&operator) {
                    value
                } else {
                    value.signum()
                };
                let same = value == folded || (value / folded - 1.0).abs() < 1e-14;
                assert!(
                    same || value.is_nan() && folded.is_nan(),
                    "{a} {operator:?} {b}: {value}, {folded}"
                );
            }
        }
    }
}

#[test]
fn logic_has_three_values() {
    let values = [Term::FALSE, Term::NAN, Term::TRUE];
    for (low, high) in [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)] {
        for (a, b) in [(values[low], values[high]), (values[high], values[low])] {
            assert_eq!(a.with(Binary::And, b), values[low]);
            assert_eq!(a.with(Binary::Or, b), values[high]);
        }
    }
    let chosen = evaluate(input(0).choose(1.0, 2.0), &[[-1.0], [1.0], [f64::NAN]]);
    assert!(chosen[..2] == [1.0, 2.0] && chosen[2].is_nan());
}

#[test]
fn tables_interpolate_and_are_level_beyond_their_ends() {
    let x = input(0);
    let table = graph(|graph| graph.table(&[0.0, 2.0, 3.0], &[1.0, 5.0, 0.0], x));
    assert_eq!(
        evaluate(table, &[[-1.0], [0.5], [2.0], [9.0]]),
        [1.0, 2.0, 5.0, 0.0]
    );
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    let sum = (1..=100_000).fold(input(0), |sum, term| sum + input(1) * f64::from(term));
    assert_eq!(evaluate(sum, &[[1.0, 2.0]]), [1.0 + 100_000.0 * 100_001.0]);
    let fixed = std::collections::HashMap::from([
        (input(0).node().unwrap(), Term::ZERO),
        (input(1).node().unwrap(), 2.0.into()),
    ]);
    assert_near(
        graph(|graph| graph.substitute(&[sum], &fixed))[0],
        100_000.0 * 100_001.0,
        0.0,
    );
}

static SAMPLES_SEEN: AtomicUsize = AtomicUsize::new(0);
static COSTLY_DOUBLE: ColumnFunction = ColumnFunction {
    name: "double",
    cost: 1000.0,
    evaluate: |inputs, output| {
        SAMPLES_SEEN.fetch_add(output.len(), Ordering::Relaxed);
        output
            .iter_mut()
            .zip(inputs[0])
            .for_each(|(result, x)| *result = 2.0 * x);
    },
};

#[test]
fn costly_nodes_run_only_where_a_branch_needs_them() {
    let (x, digit) = (input(0), input(1));
    let double = graph(|graph| graph.call(&COSTLY_DOUBLE, &[x]));
    let rows: Vec<[f64; 2]> = (0..10_000)
        .map(|x| [f64::from(x), f64::from(x % 10)])
        .collect();
    let assert_runs = |output: Term, expected: &dyn Fn(f64, f64) -> f64, samples: usize| {
        let expected: Vec<f64> = rows.iter().map(|&[x, digit]| expected(x, digit)).collect();
        assert_eq!(evaluate(output, &rows), expected);
        assert_eq!(SAMPLES_SEEN.swap(0, Ordering::Relaxed), samples);
    };
    let twice = digit
        .below(1.0)
        .choose(double, digit.below(8.0).choose(x, double + x));
    let by_digit = |x, digit| {
        x * if digit < 1.0 {
            2.0
        } else if digit < 8.0 {
            1.0
        } else {
            3.0
        }
    };
    assert_runs(twice, &by_digit, 3000);
    let in_its_own_event = digit
        .below(5.0)
        .choose(double.below(99.0).choose(double, 0.0), 0.0);
    assert_runs(
        in_its_own_event,
        &|x, digit| {
            if digit < 5.0 && x < 49.5 {
                2.0 * x
            } else {
                0.0
            }
        },
        5000,
    );
}
