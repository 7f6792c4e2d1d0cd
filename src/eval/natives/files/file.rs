//! A data file that a script has opened, and the messages about it.

use std::rc::Rc;

use crate::data::{self, DataColumn, DataTable, DecimalMark, Fault};
use crate::diagnostic::{Diagnostic, FileId, Span};
use crate::eval::state::evaluator::{Evaluator, Failed, Fallible};
use crate::eval::state::natives::Call;
use crate::eval::value::Value;
use crate::eval::value::describe::enumerate;
use crate::eval::value::record::Row;
use crate::units::Unit;

pub struct DataFile<'a> {
    pub source: DataSource<'a>,
    pub table: DataTable,
}

/// The file's text among the sources, and the call that reads it. With `id`, the place of a cell is a span.
pub struct DataSource<'a> {
    id: FileId,
    call: &'a Call<'a>,
}

pub fn text(call: &Call, parameter: &str) -> Option<(Rc<str>, Span)> {
    match call.optional(parameter)? {
        (Value::Text(text), span) => Some((text, span)),
        _ => None,
    }
}

pub fn written_unit(evaluator: &mut Evaluator, (name, span): (Rc<str>, Span)) -> Fallible<Unit> {
    let unknown = || {
        Diagnostic::error("unknown-unit", span, format!("`{name}` is not a unit"))
            .suggest(&name, Unit::names())
    };
    data::read_unit(&name).ok_or_else(|| evaluator.report(unknown()))
}

impl DataSource<'_> {
    /// The row that starts with this cell.
    pub fn row(&self, first: &data::Cell) -> Rc<Row> {
        Rc::new(Row {
            label: None,
            number: Some(first.row + 1),
            place: Span::new(self.id, first.place.clone()),
        })
    }

    fn report(
        &self,
        evaluator: &mut Evaluator,
        fault: Fault,
        diagnostic: impl Fn(Span, String) -> Diagnostic,
    ) -> Failed {
        let name = &evaluator.program.sources().get(self.id).name;
        let problem = format!("`{name}`, {}", fault.problem);
        let diagnostic = diagnostic(Span::new(self.id, fault.place), problem);
        evaluator.report(
            diagnostic
                .label(self.call.span, "read here")
                .hint(fault.hint),
        )
    }

    pub fn or_report<T>(
        &self,
        evaluator: &mut Evaluator,
        outcome: Result<T, Fault>,
    ) -> Fallible<T> {
        let error = |span, problem| Diagnostic::error("invalid-data", span, problem);
        outcome.map_err(|fault| self.report(evaluator, fault, error))
    }

    pub fn warn(&self, evaluator: &mut Evaluator, warnings: impl IntoIterator<Item = Fault>) {
        let warning = |span, problem| Diagnostic::warning("doubtful-data", span, problem);
        for fault in warnings {
            self.report(evaluator, fault, warning);
        }
    }
}

impl<'a> DataFile<'a> {
    pub fn open(evaluator: &mut Evaluator, call: &'a Call) -> Fallible<Self> {
        let (path, span) = call.placed::<Rc<str>>("path");
        let file = evaluator.user_span(span).file;
        let script = evaluator.program.modules().iter().find(|module| {
            module
                .code
                .tree
                .statements
                .first()
                .is_some_and(|first| first.span.file == file)
        });
        let sheet = text(call, "sheet");
        let read = evaluator
            .host()
            .read_data(&path, script.and_then(|module| module.script.as_ref()));
        let (name, (text, warning)) = read
            .and_then(|(name, bytes)| {
                Ok((
                    name,
                    data::text_of(&bytes, sheet.as_ref().map(|sheet| &*sheet.0))?,
                ))
            })
            .map_err(|reason| {
                evaluator.report(Diagnostic::error(
                    "invalid-data",
                    span,
                    format!("cannot read `{path}`: {reason}"),
                ))
            })?;
        evaluator.spend(text.len() / 2, span)?;
        let table = DataTable::read(&text);
        let id = evaluator.program.add_source(name, text);
        let source = DataSource { id, call };
        source.warn(evaluator, warning);
        let mut table = source.or_report(evaluator, table)?;
        source.warn(evaluator, table.warnings.drain(..));
        Ok(DataFile { source, table })
    }

    /// The index of the column with this name.
    pub fn called(&self, evaluator: &mut Evaluator, name: &str, span: Span) -> Fallible<usize> {
        let (columns, found) = (&self.table.columns, self.table.called(name));
        let (problem, names, hint): (_, Vec<&str>, _) = match found[..] {
            [only] => return Ok(only),
            [] => (
                format!("the file has no column `{name}`"),
                columns.iter().map(|column| &*column.name).collect(),
                "its columns start with",
            ),
            _ => (
                format!("the file has several columns `{name}`"),
                found.iter().map(|&index| &*columns[index].name).collect(),
                "each needs a name of its own; they are",
            ),
        };
        let hint = format!("{hint} {}", enumerate(&names[..names.len().min(12)], "and"));
        let diagnostic = Diagnostic::error("invalid-data", span, problem);
        evaluator.fail(
            diagnostic
                .suggest(name, names.into_iter().filter(|_| found.is_empty()))
                .hint(hint),
        )
    }

    pub fn mark(
        &self,
        evaluator: &mut Evaluator,
        columns: &[&DataColumn],
    ) -> Fallible<DecimalMark> {
        match text(self.source.call, "decimal") {
            None => self
                .source
                .or_report(evaluator, self.table.decimal_mark(columns)),
            Some((mark, _)) if &*mark == "." => Ok(DecimalMark::Point),
            Some((mark, _)) if &*mark == "," => Ok(DecimalMark::Comma),
            Some((_, span)) => evaluator.fail(Diagnostic::error(
                "impossible-value",
                span,
                "the decimal mark is \".\" or \",\"",
            )),
        }
    }
}
