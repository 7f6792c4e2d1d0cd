//! Curves and tables from data files.

use std::rc::Rc;

use crate::data;
use crate::data::DataTable;
use crate::data::{DataColumn, DecimalMark, Fault};
use crate::diagnostic::{Diagnostic, FileId, Span};
use crate::engine::graph::Formula;
use crate::eval::operations::coercion::refuse_type;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::{Call, Native};
use crate::eval::value::describe::enumerate;
use crate::eval::value::record::Record;
use crate::eval::value::{CurveValue, Number, Value};
use crate::units::{Dimension, Unit};

/// No gas or member is this cold, so lower kelvins are differences.
const COLDEST: f64 = 150.0;

struct File<'a> {
    call: &'a Call<'a>,
    id: FileId,
    table: DataTable,
}

pub fn find(name: &str) -> Option<Native> {
    Some(match name {
        "read_curve" => read_curve,
        "read_table" => read_table,
        _ => return None,
    })
}

fn text(call: &Call, parameter: &str) -> Option<(Rc<str>, Span)> {
    match call.optional(parameter)? {
        (Value::Text(text), span) => Some((text, span)),
        _ => None,
    }
}

fn report<T>(
    evaluator: &mut Evaluator,
    call: &Call,
    id: FileId,
    outcome: Result<T, Fault>,
) -> Fallible<T> {
    outcome.map_err(
        |Fault {
             place,
             problem,
             hint,
         }| {
            let problem = format!("`{}`, {problem}", evaluator.program.sources().get(id).name);
            let diagnostic = Diagnostic::error("invalid-data", Span::new(id, place), problem);
            evaluator.report(diagnostic.label(call.span, "read here").hint(hint))
        },
    )
}

fn written_unit(evaluator: &mut Evaluator, (name, span): (Rc<str>, Span)) -> Fallible<Unit> {
    let unknown = || {
        Diagnostic::error("unknown-unit", span, format!("`{name}` is not a unit"))
            .suggest(&name, Unit::names())
    };
    data::read_unit(&name).ok_or_else(|| evaluator.report(unknown()))
}

impl<'a> File<'a> {
    fn open(evaluator: &mut Evaluator, call: &'a Call) -> Fallible<Self> {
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
        let (name, text) = read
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
        Ok(File {
            call,
            id,
            table: report(evaluator, call, id, table)?,
        })
    }

    fn or_report<T>(&self, evaluator: &mut Evaluator, outcome: Result<T, Fault>) -> Fallible<T> {
        report(evaluator, self.call, self.id, outcome)
    }

    fn called(&self, evaluator: &mut Evaluator, name: &str, span: Span) -> Fallible<&DataColumn> {
        let columns = &self.table.columns;
        let problem = match columns
            .iter()
            .filter(|column| column.is_called(name))
            .collect::<Vec<_>>()[..]
        {
            [only] => return Ok(only),
            [] => format!("the file has no column `{name}`"),
            _ => format!("the file has several columns `{name}`"),
        };
        let names: Vec<&str> = columns.iter().map(|column| &*column.name).collect();
        let hint = format!(
            "its columns start with {}",
            enumerate(&names[..names.len().min(12)], "and")
        );
        evaluator.fail(
            Diagnostic::error("invalid-data", span, problem)
                .suggest(name, names)
                .hint(hint),
        )
    }

    fn mark(&self, evaluator: &mut Evaluator, columns: &[&DataColumn]) -> Fallible<DecimalMark> {
        match text(self.call, "decimal") {
            None => self.or_report(evaluator, self.table.decimal_mark(columns)),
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

/// A column's values and unit. Kelvins in a file are temperatures, unless the script says `K`.
fn quantities(
    column: &DataColumn,
    given: Option<Unit>,
    mark: DecimalMark,
) -> Result<(Vec<f64>, Option<Unit>), Fault> {
    let is_given = given.is_some();
    let unit = column.unit(given)?;
    let values = column.numbers(&unit.clone().unwrap_or_default(), mark)?;
    let is_kelvin = |unit: &Unit| unit.dimension() == Dimension::TEMPERATURE && !unit.is_absolute();
    if is_given || !unit.as_ref().is_some_and(is_kelvin) {
        return Ok((values, unit));
    }
    match values.iter().position(|&value| value < COLDEST) {
        Some(row) => Err(column.cells[row].fault(
            "this is too cold for a temperature in kelvins",
            "if the column holds differences, give its unit as \"K\" in the script",
        )),
        None => Ok((values, Unit::named("°C"))),
    }
}

fn points(
    columns: [&DataColumn; 2],
    units: [Option<Unit>; 2],
    mark: DecimalMark,
) -> Result<(Vec<f64>, Vec<f64>, Unit), Fault> {
    let [time_unit, unit] = units;
    let ((times, time_unit), (values, unit)) = (
        quantities(columns[0], time_unit, mark)?,
        quantities(columns[1], unit, mark)?,
    );
    let lacking = |column: &DataColumn, hint| column.heading.fault("this column has no unit", hint);
    let time_unit = time_unit.ok_or_else(|| {
        lacking(
            columns[0],
            "write it in the header, as in `time [min]`, or give `time_unit: \"min\"`",
        )
    })?;
    if time_unit.dimension() != Dimension::TIME {
        return Err(columns[0].heading.fault(
            "this column does not hold times",
            "name the column that does, with `time:`",
        ));
    }
    let unit = unit.ok_or_else(|| {
        lacking(
            columns[1],
            "write it in the header, as in `gas [°C]`, or give `unit: \"°C\"`",
        )
    })?;
    let mut kept: Vec<(f64, f64)> = Vec::new();
    for ((&time, &value), cell) in times.iter().zip(&values).zip(&columns[0].cells) {
        match kept.last() {
            Some(&last) if last == (time, value) => {}
            Some(last) if time < last.0 => {
                return Err(cell.fault(
                    "the time runs backwards here",
                    "put the rows in the order of their times",
                ));
            }
            Some(last) if time == last.0 => {
                return Err(cell.fault(
                    "this time has two different values",
                    "for a jump, make the second time slightly later",
                ));
            }
            _ if time < 0.0 => {
                return Err(cell.fault(
                    "a curve starts at time 0",
                    "remove the rows before the start of the fire",
                ));
            }
            _ => kept.push((time, value)),
        }
    }
    let (times, values) = kept.into_iter().unzip();
    Ok((times, values, unit))
}

fn read_curve(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let file = File::open(evaluator, call)?;
    let mut named = |parameter| {
        text(call, parameter)
            .map(|(name, span)| file.called(evaluator, &name, span))
            .transpose()
    };
    let (time, value) = (named("time")?, named("value")?);
    let other = |taken: Option<&DataColumn>| {
        file.table
            .columns
            .iter()
            .find(|column| taken.is_none_or(|taken| !std::ptr::eq(taken, *column)))
    };
    let time = time.or_else(|| other(value));
    let (Some(time), Some(value)) = (time, value.or_else(|| other(time))) else {
        let hint = "set the columns apart by commas, semicolons or tabs";
        return file.or_report(
            evaluator,
            Err(Fault {
                place: 0..0,
                problem: "a curve needs two columns".into(),
                hint,
            }),
        );
    };
    let mut unit = |parameter| {
        text(call, parameter)
            .map(|name| written_unit(evaluator, name))
            .transpose()
    };
    let units = [unit("time_unit")?, unit("unit")?];
    let mark = file.mark(evaluator, &[time, value])?;
    let (times, values, unit) = file.or_report(evaluator, points([time, value], units, mark))?;
    let time = evaluator.model.graph.time(evaluator.calls.formula_depth());
    let last_rise = values
        .windows(2)
        .rposition(|pair| pair[1] > pair[0])
        .map_or(0.0, |before| times[before + 1]);
    let ends = times[times.len() - 1].into();
    let value = evaluator.model.graph.table(&times, &values, time);
    let corners = times.iter().map(|&time| time.into()).collect();
    let id = evaluator.model.graph.formula(Formula {
        time,
        value,
        corners,
        rises_until: last_rise.into(),
        ends,
    });
    Ok(Value::Curve(Rc::new(CurveValue {
        id,
        unit,
        settles: ends,
        conditions: Vec::new(),
    })))
}

fn words(column: &DataColumn) -> Vec<Value> {
    let truth = |text: &str| text.to_lowercase().parse::<bool>().ok();
    let truths: Option<Vec<Value>> = column
        .cells
        .iter()
        .map(|cell| Some(Value::Event(truth(&cell.text)?.into())))
        .collect();
    truths.unwrap_or_else(|| {
        column
            .cells
            .iter()
            .map(|cell| Value::Text(cell.text.as_str().into()))
            .collect()
    })
}

fn read_table(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let file = File::open(evaluator, call)?;
    let columns = &file.table.columns;
    // For each column: `None` for words, or the unit that the script gives, if any.
    let mut kinds: Vec<Option<Option<Unit>>> = columns
        .iter()
        .map(|column| column.holds_numbers().then_some(None))
        .collect();
    if let Some((Value::Record(units), span)) = call.optional("units") {
        for field in &units.fields {
            let Value::Text(name) = &field.value else {
                return refuse_type(evaluator, "a unit in quotes", &field.value, span);
            };
            let called = file.called(evaluator, &field.name, span)?;
            let index = columns
                .iter()
                .position(|column| std::ptr::eq(column, called))
                .unwrap_or(0);
            kinds[index] = if &**name == "text" {
                None
            } else {
                Some(Some(written_unit(evaluator, (name.clone(), span))?))
            };
        }
    }
    let numeric: Vec<&DataColumn> = columns
        .iter()
        .zip(&kinds)
        .filter_map(|(column, kind)| kind.as_ref().map(|_| column))
        .collect();
    let mark = file.mark(evaluator, &numeric)?;
    let mut fields: Vec<(Rc<str>, Vec<Value>)> = Vec::new();
    for (column, kind) in columns.iter().zip(kinds) {
        let name: Rc<str> = column.field().into();
        if name.is_empty() || fields.iter().any(|(earlier, _)| *earlier == name) {
            return file.or_report(
                evaluator,
                Err(column.heading.fault(
                    "this column needs a name of its own",
                    "write one in the header",
                )),
            );
        }
        let values = match kind {
            None => words(column),
            Some(given) => {
                let (values, unit) = file.or_report(evaluator, quantities(column, given, mark))?;
                values
                    .into_iter()
                    .map(|value| Number::new(value, unit.clone().unwrap_or_default()).into())
                    .collect()
            }
        };
        fields.push((name, values));
    }
    let row = |row: usize| {
        Value::Record(Rc::new(Record::of(
            fields
                .iter()
                .map(|(name, values)| (name.clone(), values[row].clone())),
        )))
    };
    Ok(Value::list(
        (0..columns.first().map_or(0, |first| first.cells.len()))
            .map(row)
            .collect(),
    ))
}
