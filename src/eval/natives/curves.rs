//! Building curves and asking about them.

use std::rc::Rc;

use super::{Call, Native};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::{Binary, CurveId, Formula, Graph, Term};
use crate::engine::physics;
use crate::eval::conditions::Condition;
use crate::eval::evaluator::{Evaluator, Fallible};
use crate::eval::exposures::Exposure;
use crate::eval::function::Argument;
use crate::eval::value::{Curve, Number, Value};
use crate::units::{Dimension, Unit};

/// What a query on a certain curve counts against the budget: it steps through time at once.
const QUERY_STEPS: usize = 500;

/// A curve reaches its own peak, even if the search for it stops this share short.
const ROUNDING: f64 = 1e-11;

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "curve" => formula,
        "_settling" => |_, call| {
            let curve = Curve {
                settles: call.term("at"),
                ..(*call.get::<Rc<Curve>>("curve")).clone()
            };
            Ok(Value::Curve(Rc::new(curve)))
        },
        "_exposed" => |this, call| {
            let damage = call.get::<Rc<Curve>>("damage");
            this.note_exposure(Exposure {
                member: call.get("member"),
                fire: call.get("fire"),
                damage: damage.clone(),
                until: call.term("until"),
            });
            Ok(Value::Curve(damage))
        },
        "_peak" => |this, call| extreme(this, call, Graph::peak),
        "_lowest" => |this, call| extreme(this, call, Graph::lowest),
        "time_to_reach" => |this, call| crossing(this, call, Graph::time_to_reach, -ROUNDING),
        "time_to_fall" => |this, call| crossing(this, call, Graph::time_to_fall, ROUNDING),
        "integral" => integral,
        "running_integral" => running_integral,
        _ => return None,
    })
}

fn formula(this: &mut Evaluator, call: &Call) -> Fallible {
    let (function, span) = call.placed::<Value>("formula");
    let time = this.graph.time(this.position.formulas.len() as u32);
    let ends = call.term("ends");
    // The standard library's formulas level off by themselves, which saves a step in each reading.
    let clock = match this.modules.is_standard(call.span.file) {
        true => time,
        false => this.graph.binary(Binary::Min, time, ends),
    };
    this.position.formulas.push(Vec::new());
    let value = this.call(function, &[Argument::new(Number::time(clock), span)], span);
    let conditions = this.position.formulas.pop().unwrap_or_default();
    let value = this.number(value?, span)?;
    let formula = Formula {
        time,
        value: value.term,
        corners: call
            .items::<Number>("corners")
            .iter()
            .map(|(corner, _)| corner.term)
            .collect(),
        rises_until: this
            .graph
            .binary(Binary::Min, call.term("rises_until"), ends),
        ends,
    };
    let id = this.graph.formula(formula);
    Ok(Value::Curve(Rc::new(Curve {
        id,
        unit: value.unit,
        settles: ends,
        conditions,
    })))
}

fn extreme(
    this: &mut Evaluator,
    call: &Call,
    query: fn(&mut Graph, CurveId, Term) -> Term,
) -> Fallible {
    let curve = call.get::<Rc<Curve>>("curve");
    let term = this.query(&curve, call.span, |graph| {
        query(graph, curve.id, call.term("until"))
    })?;
    Ok(Number::new(term, curve.unit.clone()).into())
}

fn crossing(
    this: &mut Evaluator,
    call: &Call,
    query: fn(&mut Graph, CurveId, Term, Term) -> Term,
    allowance: f64,
) -> Fallible {
    let curve = call.get::<Rc<Curve>>("curve");
    let (level, span) = call.placed::<Number>("level");
    let level = this
        .fit(&level, &curve.unit, span, "the level on this curve")?
        .term;
    let level = this.graph.with_symbols(|symbols| {
        let level = symbols.of(level);
        (level * level.below(0.0).select(1.0 - allowance, 1.0 + allowance)).term
    });
    let term = this.query(&curve, call.span, |graph| {
        query(graph, curve.id, level, call.term("until"))
    })?;
    Ok(Number::time(term).into())
}

fn integral(this: &mut Evaluator, call: &Call) -> Fallible {
    let (curve, span) = call.placed::<Rc<Curve>>("curve");
    let term = this.query(&curve, call.span, |graph| {
        graph.integral(curve.id, call.term("until"))
    })?;
    // The area is the curve's unit times that of time, as for any product.
    let one = Number::time(1.0);
    Ok(this
        .multiply((Number::new(term, curve.unit.clone()), span), (one, span))?
        .into())
}

fn running_integral(this: &mut Evaluator, call: &Call) -> Fallible {
    let (curve, span) = call.placed::<Rc<Curve>>("curve");
    let rate = Number::new(1.0, curve.unit.clone());
    let area = this.multiply((rate, span), (Number::time(1.0), span))?;
    Ok(Value::Curve(Rc::new(Curve {
        id: this
            .graph
            .process(&physics::RUNNING_INTEGRAL, &[curve.id], &[]),
        unit: area.unit,
        settles: Term::INFINITY,
        conditions: curve.conditions.clone(),
    })))
}

impl Evaluator {
    fn query(
        &mut self,
        curve: &Curve,
        span: Span,
        ask: impl FnOnce(&mut Graph) -> Term,
    ) -> Fallible<Term> {
        if !self.graph.can_query(curve.id) {
            let problem =
                "this curve changes with the time of a curve around it, or is nested too deeply";
            let hint = "build it outside the other curve, and read it at the time you need";
            return self.fail(Diagnostic::error("uncertain-value", span, problem).hint(hint));
        }
        let term = ask(&mut self.graph);
        self.settled(term, span)
    }

    fn settled(&mut self, term: Term, span: Span) -> Fallible<Term> {
        if term.constant().is_some() {
            self.spend(QUERY_STEPS, span)?;
        }
        self.defined(term, &[Term::INFINITY], span)
    }

    /// `gas(30 min)`
    pub fn read_curve(&mut self, curve: &Curve, arguments: &[Argument], span: Span) -> Fallible {
        let [argument] = arguments else {
            let code = if arguments.is_empty() {
                "missing-field"
            } else {
                "extra-argument"
            };
            return self.fail(Diagnostic::error(
                code,
                span,
                "a curve is read at one time, as in `gas(30 min)`",
            ));
        };
        let time = self.number(argument.value.clone(), argument.span)?;
        let time = self
            .fit(
                &time,
                &Unit::for_dimension(Dimension::TIME),
                argument.span,
                "a curve",
            )?
            .term;
        if time.constant().is_some_and(|time| time < 0.0) {
            let message = "a curve starts at time 0".into();
            self.impose(Condition {
                is_required: true,
                holds: Term::FALSE,
                message,
                span: argument.span,
            })?;
        }
        // An uncertain time may fall before the start, where the curve has its first value.
        let time = match self.graph.is_random(time) {
            true => self.graph.binary(Binary::Max, time, Term::ZERO),
            false => time,
        };
        let size = self.graph.len();
        let term = self.graph.at(curve.id, time);
        self.spend(self.graph.len() - size, span)?;
        let term = self.settled(term, span)?;
        Ok(Number::new(self.marked(term, &curve.conditions), curve.unit.clone()).into())
    }

    pub fn curve_field(&self, curve: &Curve, name: &str) -> Option<Value> {
        let time = match name {
            "rises_until" => self.graph.rises_until(curve.id),
            "ends" => self.graph.ends(curve.id),
            "_settles" => curve.settles,
            _ => return None,
        };
        Some(Number::time(time).into())
    }
}
