//! Writing formulas on terms with ordinary operators.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Binary, ColumnFunction, Graph, Term, Unary};

/// A graph on loan to a formula.
pub struct Symbols(RefCell<Graph>);

/// A term that knows its graph.
#[derive(Clone, Copy)]
pub struct Symbol<'a> {
    symbols: &'a Symbols,
    pub term: Term,
}

impl Symbols {
    pub(super) fn lend<T>(graph: &mut Graph, build: impl FnOnce(&Symbols) -> T) -> T {
        let symbols = Symbols(RefCell::new(std::mem::take(graph)));
        let result = build(&symbols);
        *graph = symbols.0.into_inner();
        result
    }

    pub fn of(&self, term: impl Into<Term>) -> Symbol<'_> {
        Symbol {
            symbols: self,
            term: term.into(),
        }
    }
}

impl From<Symbol<'_>> for Term {
    fn from(symbol: Symbol) -> Term {
        symbol.term
    }
}

impl Symbol<'_> {
    /// Another term of the same graph.
    pub fn beside(self, term: impl Into<Term>) -> Self {
        self.symbols.of(term)
    }

    fn build(self, add: impl FnOnce(&mut Graph) -> Term) -> Self {
        let term = add(&mut self.symbols.0.borrow_mut());
        self.beside(term)
    }

    pub fn unary(self, operator: Unary) -> Self {
        self.build(|graph| graph.unary(operator, self.term))
    }

    pub fn binary(self, operator: Binary, other: impl Into<Term>) -> Self {
        self.build(|graph| graph.binary(operator, self.term, other.into()))
    }

    /// `function` of this term and the others.
    pub fn call(self, function: &'static ColumnFunction, others: &[Term]) -> Self {
        self.build(|graph| graph.call(function, &[&[self.term], others].concat()))
    }

    pub fn table(self, xs: &[f64], ys: &[f64]) -> Self {
        self.build(|graph| graph.table(xs, ys, self.term))
    }

    pub fn exp(self) -> Self {
        self.unary(Unary::Exp)
    }

    pub fn ln(self) -> Self {
        self.unary(Unary::Ln)
    }

    pub fn sqrt(self) -> Self {
        self.unary(Unary::Sqrt)
    }

    pub fn abs(self) -> Self {
        self.unary(Unary::Abs)
    }

    pub fn clamp(self, lower: impl Into<Term>, upper: impl Into<Term>) -> Self {
        self.binary(Binary::Max, lower).binary(Binary::Min, upper)
    }

    pub fn below(self, other: impl Into<Term>) -> Self {
        self.binary(Binary::Less, other)
    }

    /// For an event: `yes` where it happens and `no` elsewhere.
    pub fn select(self, yes: impl Into<Term>, no: impl Into<Term>) -> Self {
        self.build(|graph| graph.select(self.term, yes.into(), no.into()))
    }
}

impl Neg for Symbol<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.unary(Unary::Negate)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident $binary:ident),*) => {$(
        impl<Other: Into<Term>> $operator<Other> for Symbol<'_> {
            type Output = Self;

            fn $method(self, other: Other) -> Self {
                self.binary(Binary::$binary, other)
            }
        }

        impl<'a> $operator<Symbol<'a>> for f64 {
            type Output = Symbol<'a>;

            fn $method(self, other: Symbol<'a>) -> Symbol<'a> {
                other.beside(self).binary(Binary::$binary, other)
            }
        }
    )*};
}
operators!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);
