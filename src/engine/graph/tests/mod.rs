//! Tests of the graph and of the physics behind it, and a notation to write them in.

mod curves;
mod fires;
mod heating;
mod numbers;
mod one_zone;
mod processes;

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Sub};

use super::{Binary, CurveId, Formula, Graph, Tape, Term, Unary};

thread_local! {
    static GRAPH: RefCell<Graph> = RefCell::default();
}

/// Works on the graph of the current test.
fn graph<T>(work: impl FnOnce(&mut Graph) -> T) -> T {
    GRAPH.with_borrow_mut(work)
}

macro_rules! operators {
    ($($operator:ident $method:ident $binary:ident),*) => {$(
        impl<Other: Into<Term>> $operator<Other> for Term {
            type Output = Term;

            fn $method(self, other: Other) -> Term {
                self.with(Binary::$binary, other)
            }
        }

        impl $operator<Term> for f64 {
            type Output = Term;

            fn $method(self, other: Term) -> Term {
                Term::from(self).$method(other)
            }
        }
    )*};
}
operators!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);

impl Term {
    fn with(self, operator: Binary, other: impl Into<Term>) -> Term {
        graph(|graph| graph.binary(operator, self, other.into()))
    }

    fn through(self, operator: Unary) -> Term {
        graph(|graph| graph.unary(operator, self))
    }

    fn below(self, other: impl Into<Term>) -> Term {
        self.with(Binary::Less, other)
    }

    fn min(self, other: impl Into<Term>) -> Term {
        self.with(Binary::Min, other)
    }

    fn max(self, other: impl Into<Term>) -> Term {
        self.with(Binary::Max, other)
    }

    fn pow(self, exponent: f64) -> Term {
        self.with(Binary::Power, exponent)
    }

    fn choose(self, yes: impl Into<Term>, no: impl Into<Term>) -> Term {
        graph(|graph| graph.select(self, yes.into(), no.into()))
    }
}

impl CurveId {
    fn at(self, time: impl Into<Term>) -> Term {
        graph(|graph| graph.at(self, time.into()))
    }

    fn peak(self) -> Term {
        graph(|graph| graph.peak(self, Term::INFINITY))
    }

    fn reaches(self, level: impl Into<Term>) -> Term {
        graph(|graph| graph.time_to_reach(self, level.into(), Term::INFINITY))
    }
}

fn input(index: usize) -> Term {
    graph(|graph| graph.standard(index as u32))
}

fn formula(rises_until: Term, ends: Term, value: impl FnOnce(Term) -> Term) -> CurveId {
    let time = graph(|graph| graph.time(0));
    let value = value(time);
    graph(|graph| {
        graph.formula(Formula {
            time,
            value,
            corners: Vec::new(),
            rises_until,
            ends,
        })
    })
}

/// A formula that declares nothing about its shape.
fn plain(value: impl FnOnce(Term) -> Term) -> CurveId {
    formula(Term::INFINITY, Term::INFINITY, value)
}

/// The output for each row of values of the inputs.
fn evaluate<const N: usize>(output: Term, rows: &[[f64; N]]) -> Vec<f64> {
    let tape = graph(|graph| Tape::compile(graph, &[output]));
    let column = |&index: &u32| rows.iter().map(move |row| row[index as usize]);
    let points: Vec<f64> = tape.standards().iter().flat_map(column).collect();
    let mut results = vec![0.0; rows.len()];
    tape.runner().run(&points, rows.len(), &mut results);
    results
}

#[track_caller]
fn assert_near(term: Term, expected: f64, tolerance: f64) {
    let value = term.constant().expect("a certain value folds");
    assert!(
        (value - expected).abs() <= tolerance,
        "{value} is not {expected}"
    );
}
