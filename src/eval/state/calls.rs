//! Where in the script the evaluator is.

use std::rc::Rc;

use crate::diagnostic::Span;
use crate::engine::analysis::Tag;
use crate::engine::graph::Term;
use crate::engine::numeric::mix;
use crate::eval::program::modules::GlobalId;
use crate::eval::value::analysed::AnalysisDependencies;
use crate::eval::value::extend_unique;
use crate::eval::value::record::Row;

pub enum NamePart {
    Name(Rc<str>),
    Index(usize),
    /// From `labelled`. It takes the place of all parts before it, other than labels.
    Label(Rc<str>),
}

impl NamePart {
    fn is_label(&self) -> bool {
        matches!(self, NamePart::Label(_))
    }
}

fn joined(parts: &[NamePart]) -> String {
    let (before, rest) = parts.split_at(parts.iter().rposition(NamePart::is_label).unwrap_or(0));
    let mut name = String::new();
    for part in before.iter().filter(|part| part.is_label()).chain(rest) {
        match part {
            NamePart::Name(part) | NamePart::Label(part) if name.is_empty() => name.push_str(part),
            NamePart::Name(part) | NamePart::Label(part) => name.extend([".", part]),
            NamePart::Index(index) => name.push_str(&format!("[{index}]")),
        }
    }
    name
}

/// Each top-level statement and name starts with a fresh one.
#[derive(Default)]
pub struct CallState {
    /// The name of each function that is running and the place of its call, outermost first.
    frames: Vec<(Rc<str>, Span)>,
    identity: u64,
    naming: Vec<NamePart>,
    /// The row that is being worked on, which messages name.
    row: Option<Rc<Row>>,
    /// For each curve being built, the conditions that hold for all of it.
    formulas: Vec<Vec<Tag>>,
    dependencies: AnalysisDependencies,
    /// The uncertain numbers that the user's running functions were given, each with the depth of its call.
    uncertain_arguments: Vec<(usize, Term)>,
    /// With the depth of the function that called it.
    field: Option<(usize, CalledField)>,
}

/// A function of the user's own model that the standard library has called.
#[derive(Clone)]
pub struct CalledField {
    pub name: Rc<str>,
    pub body: Span,
}

pub fn mix_span(identity: u64, span: Span) -> u64 {
    let range = u64::from(span.start) << 32 | u64::from(span.end);
    mix(mix(identity, span.file.0.into()), range)
}

impl CallState {
    pub fn of_statement(span: Span) -> Self {
        Self {
            identity: mix_span(0, span),
            ..Self::default()
        }
    }

    pub fn of_global(id: GlobalId, path: impl Iterator<Item = Rc<str>>) -> Self {
        Self {
            identity: mix(0, id.0 as u64),
            naming: path.map(NamePart::Name).collect(),
            ..Self::default()
        }
    }

    /// The number of calls that are running.
    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    pub fn innermost_first(&self) -> impl Iterator<Item = (&str, Span)> {
        self.frames
            .iter()
            .rev()
            .map(|(name, call)| (&**name, *call))
    }

    /// Starts a call. Returns the identity to give back to `leave`.
    pub fn enter(&mut self, function: Rc<str>, call: Span, identity: u64) -> u64 {
        self.frames.push((function, call));
        std::mem::replace(&mut self.identity, identity)
    }

    pub fn leave(&mut self, outer: u64) {
        self.identity = outer;
        self.frames.pop();
        let depth = self.depth();
        while self
            .uncertain_arguments
            .pop_if(|(own, _)| *own > depth)
            .is_some()
        {}
        self.field.take_if(|(own, _)| *own > depth);
    }

    /// Whether the innermost function has been called from the same place before, and not yet returned.
    pub fn is_recursing(&self) -> bool {
        let mut calls = self.frames.iter().rev().map(|(_, call)| call);
        calls
            .next()
            .is_some_and(|last| calls.any(|call| call == last))
    }

    pub fn add_uncertain_argument(&mut self, term: Term) {
        self.uncertain_arguments.push((self.depth(), term));
    }

    pub fn uncertain_arguments(&self) -> Vec<Term> {
        self.uncertain_arguments
            .iter()
            .map(|(_, term)| *term)
            .collect()
    }

    /// The field that a running function called last, which is the likely cause of a wrong type.
    pub fn called_field(&self) -> Option<&CalledField> {
        self.field.as_ref().map(|(_, field)| field)
    }

    pub fn set_called_field(&mut self, field: CalledField) {
        self.field = Some((self.depth(), field));
    }

    /// Tells this evaluation of an expression from every other, so that `~` draws once for each.
    pub fn identity(&self) -> u64 {
        self.identity
    }

    pub fn set_identity(&mut self, identity: u64) {
        self.identity = identity;
    }

    /// The name that a variable drawn here would get, such as `burnout.fire_load`.
    pub fn name(&self) -> String {
        joined(&self.naming)
    }

    /// The label of what is made here: the name up to its last label, or to a later index.
    pub fn label(&self) -> Option<Rc<str>> {
        self.naming.iter().find(|part| part.is_label())?;
        let is_end = |part: &NamePart| !matches!(part, NamePart::Name(_));
        let end = self.naming.iter().rposition(is_end)?;
        Some(joined(&self.naming[..=end]).into())
    }

    pub fn row(&self) -> Option<&Rc<Row>> {
        self.row.as_ref()
    }

    pub fn replace_row(&mut self, row: Option<Rc<Row>>) -> Option<Rc<Row>> {
        std::mem::replace(&mut self.row, row)
    }

    /// What a model that is made here is known by, if it is made under a label.
    pub fn labelled_row(&self) -> Option<Rc<Row>> {
        let label = Some(self.label()?);
        Some(Rc::new(Row {
            label,
            ..**self.row.as_ref()?
        }))
    }

    /// Returns the length to give back to `restore_name`.
    pub fn extend_name(&mut self, parts: impl IntoIterator<Item = NamePart>) -> usize {
        let length = self.naming.len();
        self.naming.extend(parts);
        length
    }

    pub fn restore_name(&mut self, length: usize) {
        self.naming.truncate(length);
    }

    /// The number of curves that are being built inside each other.
    pub fn formula_depth(&self) -> u32 {
        self.formulas.len() as u32
    }

    pub fn open_formula(&mut self) {
        self.formulas.push(Vec::new());
    }

    /// Puts a condition on the whole of the innermost curve.
    pub fn add_formula_condition(&mut self, tag: Tag) {
        if let Some(conditions) = self.formulas.last_mut() {
            extend_unique(conditions, &[tag]);
        }
    }

    /// Returns the conditions of the curve.
    pub fn close_formula(&mut self) -> Vec<Tag> {
        self.formulas.pop().unwrap_or_default()
    }

    /// The analyses that all which has been evaluated here rests on.
    pub fn dependencies(&self) -> &AnalysisDependencies {
        &self.dependencies
    }

    pub fn dependencies_mut(&mut self) -> &mut AnalysisDependencies {
        &mut self.dependencies
    }

    pub fn into_dependencies(self) -> AnalysisDependencies {
        self.dependencies
    }
}
