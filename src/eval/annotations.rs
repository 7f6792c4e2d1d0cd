//! Type annotations: what they mean, and the check of a value against one.

use std::rc::Rc;

use super::conditions::{Condition, Tag, extend_unique};
use super::evaluator::{Evaluator, Fallible, wrong_type};
use super::quantities::mismatch;
use super::value::{Number, Value, describe_kind, describe_unit, same_kind};
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::graph::{Binary, Term, Unary};
use crate::syntax::{self, Alternative, Name, Product, StatementKind, Tree};
use crate::units::{Dimension, Rational, Unit};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Qualifier {
    Certain,
    Positive,
    Nonnegative,
    Whole,
    Finite,
    /// Takes any number of arguments without a name.
    Many,
    /// Takes any number of arguments with names of the caller's choosing.
    Named,
}

const QUALIFIERS: [(&str, Qualifier); 7] = [
    ("certain", Qualifier::Certain),
    ("positive", Qualifier::Positive),
    ("nonnegative", Qualifier::Nonnegative),
    ("whole", Qualifier::Whole),
    ("finite", Qualifier::Finite),
    ("many", Qualifier::Many),
    ("named", Qualifier::Named),
];

const BUILT_IN: [&str; 10] = [
    "Quantity",
    "Probability",
    "Temperature",
    "Event",
    "Text",
    "List",
    "Record",
    "Function",
    "Distribution",
    "Curve",
];

pub struct Type {
    qualifiers: Vec<Qualifier>,
    forms: Vec<Form>,
    /// Its one word, if it has one. Several kinds of quantity can share a dimension.
    name: Option<Rc<str>>,
}

enum Form {
    /// In a given kind of unit, or in any.
    Number(Option<Unit>),
    Probability,
    Curve(Option<Unit>),
    List(Option<Type>),
    /// Anything else that is known by its name alone, such as `Text` or `Fire`.
    Named(Rc<str>),
}

/// What is being checked.
pub struct Subject<'a> {
    pub name: &'a str,
    pub span: Span,
    /// Gathers the conditions that uncertain values must meet.
    pub conditions: &'a mut Vec<Tag>,
}

fn only_name(product: &Product) -> Option<&Name> {
    match product.factors.as_slice() {
        [(name, Rational::ONE)] => Some(name),
        _ => None,
    }
}

/// A standard function declares a kind of model by returning it.
pub fn declared_kinds(tree: &Tree) -> impl Iterator<Item = Rc<str>> {
    tree.statements.iter().filter_map(|statement| {
        let StatementKind::Function(function) = &statement.kind else {
            return None;
        };
        let [Alternative::Product(product)] = function.result.as_ref()?.alternatives.as_slice()
        else {
            return None;
        };
        let name = &only_name(product)?.text;
        (!BUILT_IN.contains(&&**name) && Dimension::named(name).is_none()).then(|| name.clone())
    })
}

impl Type {
    pub fn has(&self, qualifier: Qualifier) -> bool {
        self.qualifiers.contains(&qualifier)
    }

    /// The kind of model, if that is what the type names.
    pub fn kind(&self) -> Option<&Rc<str>> {
        match self.forms.as_slice() {
            [Form::Named(name)] if !BUILT_IN.contains(&&**name) => Some(name),
            _ => None,
        }
    }

    pub fn describe(&self) -> String {
        if let (Some(name), [Form::Number(Some(unit))]) = (&self.name, self.forms.as_slice())
            && describe_unit(unit).contains(" or ")
        {
            return describe_kind(name);
        }
        let forms = self.forms.iter().map(|form| match form {
            Form::Number(Some(unit)) => describe_unit(unit),
            Form::Number(None) => "a number".into(),
            Form::Probability => "a probability".into(),
            Form::Curve(Some(unit)) => format!("a curve of {}", describe_unit(unit)),
            Form::Curve(None) => "a curve".into(),
            Form::List(_) => "a list".into(),
            Form::Named(name) => describe_kind(name),
        });
        forms.collect::<Vec<_>>().join(" or ")
    }
}

impl Form {
    /// Whether the value is of this form, if not yet in the right unit.
    fn resembles(&self, value: &Value) -> bool {
        match (self, value) {
            (Form::Number(_) | Form::Probability, Value::Number(_))
            | (Form::Curve(_), Value::Curve(_))
            | (Form::List(_), Value::List(_)) => true,
            (Form::Named(name), Value::Record(record)) => {
                &**name == "Record" || record.kind.as_ref() == Some(name)
            }
            (Form::Named(name), Value::Event(_)) => &**name == "Event",
            (Form::Named(name), Value::Text(_)) => &**name == "Text",
            (Form::Named(name), Value::Function(_) | Value::Curve(_)) => &**name == "Function",
            (Form::Named(name), Value::Distribution(_)) => &**name == "Distribution",
            _ => false,
        }
    }

    fn has_unit_of(&self, value: &Value) -> bool {
        match (self, value) {
            (Form::Number(Some(unit)), Value::Number(number)) => number.fitted(unit).is_some(),
            (Form::Curve(Some(unit)), Value::Curve(curve)) => same_kind(&curve.unit, unit),
            _ => true,
        }
    }
}

impl Evaluator {
    pub fn annotation(&mut self, written: &syntax::Type) -> Fallible<Type> {
        let qualifiers = self.each(&written.qualifiers, |this, word| {
            match QUALIFIERS.iter().find(|(name, _)| *name == &*word.text) {
                Some((_, qualifier)) => Ok(*qualifier),
                None => this.unknown_type(word),
            }
        });
        let forms = self.each(
            &written.alternatives,
            |this, alternative| match alternative {
                Alternative::List(item) => Ok(Form::List(Some(this.annotation(item)?))),
                Alternative::Product(product) => this.form(product),
                Alternative::Applied(name, inner) => {
                    match (&*name.text, this.annotation(inner)?.forms.as_slice()) {
                        ("Curve", [Form::Number(unit)]) => Ok(Form::Curve(unit.clone())),
                        _ => {
                            let problem =
                                "only `Curve` takes a kind of quantity, as in `Curve(Temperature)`";
                            this.fail(Diagnostic::error("unknown-type", name.span, problem))
                        }
                    }
                }
            },
        );
        Ok(Type {
            qualifiers: qualifiers?,
            forms: forms?,
            name: match written.alternatives.as_slice() {
                [Alternative::Product(product)] => only_name(product).map(|name| name.text.clone()),
                _ => None,
            },
        })
    }

    fn form(&mut self, product: &Product) -> Fallible<Form> {
        if let Some(name) = only_name(product) {
            match &*name.text {
                "Quantity" => return Ok(Form::Number(None)),
                "Probability" => return Ok(Form::Probability),
                "Temperature" => return Ok(Form::Number(Unit::named("°C"))),
                "Curve" => return Ok(Form::Curve(None)),
                "List" => return Ok(Form::List(None)),
                text if BUILT_IN.contains(&text) || self.modules.kinds.contains(text) => {
                    return Ok(Form::Named(name.text.clone()));
                }
                _ => {}
            }
        }
        let mut dimension = Some(Dimension::NUMBER);
        for (name, exponent) in &product.factors {
            let temperature = (&*name.text == "Temperature").then_some(Dimension::TEMPERATURE);
            let Some(factor) = Dimension::named(&name.text).or(temperature) else {
                return self.unknown_type(name);
            };
            dimension =
                dimension.and_then(|so_far| so_far.checked_mul(factor.checked_pow(*exponent)?));
        }
        let unit = self.representable(dimension.map(Unit::for_dimension), product.span)?;
        Ok(Form::Number(Some(unit)))
    }

    pub fn type_names(&self) -> impl Iterator<Item = &str> {
        let words = Dimension::names()
            .chain(BUILT_IN)
            .chain(QUALIFIERS.map(|(word, _)| word));
        let kinds = self.modules.kinds.iter().map(|kind| &**kind);
        kinds.chain(words.map(|word| -> &str { word }))
    }

    fn unknown_type<T>(&mut self, name: &Name) -> Fallible<T> {
        let diagnostic = Diagnostic::error(
            "unknown-type",
            name.span,
            format!("`{}` is not a type", name.text),
        );
        let diagnostic = diagnostic.suggest(&name.text, self.type_names());
        self.fail(diagnostic)
    }

    /// `value`, if it is of the type. A bare zero takes the type's unit.
    pub fn conform(&mut self, value: Value, expected: &Type, subject: &mut Subject) -> Fallible {
        self.conform_with(value, expected, &expected.qualifiers, subject)
    }

    fn conform_with(
        &mut self,
        value: Value,
        expected: &Type,
        qualifiers: &[Qualifier],
        subject: &mut Subject,
    ) -> Fallible {
        let span = subject.span;
        self.for_each_case(value, span, &mut |this, value| {
            let mut forms = expected.forms.iter().filter(|form| form.resembles(&value));
            let form = forms
                .clone()
                .find(|form| form.has_unit_of(&value))
                .or(forms.next());
            match (form, value) {
                (Some(Form::Number(unit)), Value::Number(number)) => {
                    let number = match unit {
                        Some(unit) => this.fit_subject(number, unit, expected, subject)?,
                        None => number,
                    };
                    this.qualify(&number, qualifiers, subject)?;
                    Ok(number.into())
                }
                (Some(Form::Probability), Value::Number(number)) => {
                    let number = this.fit_subject(number, &Unit::plain(), expected, subject)?;
                    let above = this
                        .graph
                        .binary(Binary::LessOrEqual, Term::ZERO, number.term);
                    let below = this
                        .graph
                        .binary(Binary::LessOrEqual, number.term, 1.0.into());
                    let holds = this.graph.binary(Binary::And, above, below);
                    this.demand(holds, "lie between 0 and 1", &number, subject)?;
                    this.qualify(&number, qualifiers, subject)?;
                    Ok(number.into())
                }
                (Some(Form::Curve(Some(unit))), Value::Curve(curve)) => {
                    this.fit_subject(
                        Number::new(Term::NAN, curve.unit.clone()),
                        unit,
                        expected,
                        subject,
                    )?;
                    Ok(Value::Curve(curve))
                }
                (Some(Form::List(Some(item))), Value::List(items)) => {
                    let qualifiers = [qualifiers, &item.qualifiers].concat();
                    let conform = |value: &Value| {
                        extend_unique(subject.conditions, value.conditions());
                        this.conform_with(value.clone(), item, &qualifiers, subject)
                    };
                    Ok(Value::list(
                        items.iter().map(conform).collect::<Fallible<_>>()?,
                    ))
                }
                (Some(_), Value::Event(event)) if qualifiers.contains(&Qualifier::Certain) => {
                    this.certain(event, span, &format!("`{}`", subject.name))?;
                    Ok(Value::Event(event))
                }
                (Some(_), value) => Ok(value),
                (None, value) => {
                    let problem = format!("`{}` needs {}", subject.name, expected.describe());
                    this.fail(wrong_type(problem, &value, span))
                }
            }
        })
    }

    fn fit_subject(
        &mut self,
        number: Number,
        unit: &Unit,
        expected: &Type,
        subject: &Subject,
    ) -> Fallible<Number> {
        number.fitted(unit).ok_or_else(|| {
            let problem = format!("`{}` needs {}", subject.name, expected.describe());
            self.report(mismatch(problem, &number, unit, subject.span))
        })
    }

    fn qualify(
        &mut self,
        number: &Number,
        qualifiers: &[Qualifier],
        subject: &mut Subject,
    ) -> Fallible<()> {
        let term = number.term;
        for qualifier in qualifiers {
            let graph = &mut self.graph;
            let is_infinite = term.constant().is_some_and(f64::is_infinite);
            let (holds, demand) = match qualifier {
                Qualifier::Certain if term.constant().is_none() => {
                    return self.uncertain(term, subject.span, &format!("`{}`", subject.name));
                }
                Qualifier::Positive | Qualifier::Whole if is_infinite => (Term::FALSE, "be finite"),
                Qualifier::Positive => {
                    (graph.binary(Binary::Less, Term::ZERO, term), "be positive")
                }
                Qualifier::Nonnegative => (
                    graph.binary(Binary::LessOrEqual, Term::ZERO, term),
                    "not be negative",
                ),
                Qualifier::Finite => {
                    let size = graph.unary(Unary::Abs, term);
                    (
                        graph.binary(Binary::Less, size, Term::INFINITY),
                        "be finite",
                    )
                }
                Qualifier::Whole => {
                    let rounded = graph.unary(Unary::Round, term);
                    (
                        graph.binary(Binary::Equal, rounded, term),
                        "be a whole number",
                    )
                }
                Qualifier::Certain | Qualifier::Many | Qualifier::Named => continue,
            };
            self.demand(holds, demand, number, subject)?;
        }
        Ok(())
    }

    fn demand(
        &mut self,
        holds: Term,
        demand: &str,
        number: &Number,
        subject: &mut Subject,
    ) -> Fallible<()> {
        // A curve's own time is never negative, and it is the only thing to vary here.
        if holds.truth() == Some(true)
            || (self.graph.depends_on_time(holds) && !self.graph.is_random(holds))
        {
            return Ok(());
        }
        let mut message = format!("`{}` must {demand}", subject.name);
        if holds.truth() == Some(false) {
            message += &format!(", but it is {}", self.brief(&number.clone().into()));
        }
        let condition = Condition {
            is_required: true,
            holds,
            message,
            span: subject.span,
        };
        subject.conditions.extend(self.impose(condition)?);
        Ok(())
    }
}
