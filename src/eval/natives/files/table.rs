//! `read_table`

use std::rc::Rc;

use super::file::{DataFile, written_unit};
use crate::data::{Cell, DataColumn, DecimalMark, Fault, is_missing};
use crate::eval::operations::coercion::refuse_type;
use crate::eval::state::evaluator::{Evaluator, Fallible};
use crate::eval::state::natives::Call;
use crate::eval::value::record::Record;
use crate::eval::value::{Number, Value};
use crate::units::Unit;

enum ColumnKind {
    Words,
    /// With the unit that the script gives.
    Numbers(Option<Unit>),
}

type Field = (Rc<str>, Vec<Value>);

/// The record at each index comes from the cells at that index, which know their row and place.
pub fn read_table(evaluator: &mut Evaluator, call: &Call) -> Fallible {
    let file = DataFile::open(evaluator, call)?;
    let columns = &file.table.columns;
    let kinds = kinds(evaluator, call, &file)?;
    let numeric: Vec<&DataColumn> = columns
        .iter()
        .zip(&kinds)
        .filter_map(|(column, kind)| matches!(kind, ColumnKind::Numbers(_)).then_some(column))
        .collect();
    let mark = file.mark(evaluator, &numeric)?;
    let mut warnings = Vec::new();
    let fields = fields(columns, kinds, mark, &mut warnings);
    let fields = file.source.or_report(evaluator, fields)?;
    warnings.extend(missing_cells(columns, &fields));
    file.source.warn(evaluator, warnings);
    let record = |row: usize| {
        let values = fields
            .iter()
            .map(|(name, values)| (name.clone(), values[row].clone()));
        let source = file.source.row(&columns[0].cells[row]);
        Value::Record(Rc::new(Record::of(values))).in_row(Some(source))
    };
    let rows = columns.first().map_or(0, |first| first.cells.len());
    Ok(Value::list((0..rows).map(record).collect()))
}

fn kinds(evaluator: &mut Evaluator, call: &Call, file: &DataFile) -> Fallible<Vec<ColumnKind>> {
    let kind = |column: &DataColumn| match column.holds_numbers() {
        true => ColumnKind::Numbers(None),
        false => ColumnKind::Words,
    };
    let mut kinds: Vec<ColumnKind> = file.table.columns.iter().map(kind).collect();
    if let Some((Value::Record(units), span)) = call.optional("units") {
        for field in &units.fields {
            let Value::Text(name) = &field.value else {
                return refuse_type(evaluator, "a unit in quotes", &field.value, span);
            };
            let index = file.called(evaluator, &field.name, span)?;
            kinds[index] = match &**name {
                "text" => ColumnKind::Words,
                _ => ColumnKind::Numbers(Some(written_unit(evaluator, (name.clone(), span))?)),
            };
        }
    }
    Ok(kinds)
}

fn fields(
    columns: &[DataColumn],
    kinds: Vec<ColumnKind>,
    mark: DecimalMark,
    warnings: &mut Vec<Fault>,
) -> Result<Vec<Field>, Fault> {
    let mut fields: Vec<Field> = Vec::new();
    for (column, kind) in columns.iter().zip(kinds) {
        let name: Rc<str> = column.field.as_str().into();
        if name.is_empty() || fields.iter().any(|(earlier, _)| *earlier == name) {
            let problem = "this column needs a name of its own";
            return Err(column.heading.fault(problem, "write one in the header"));
        }
        let values = match kind {
            ColumnKind::Words => words(&column.cells),
            ColumnKind::Numbers(given) => {
                let found = column.quantities(given, mark, warnings)?;
                let unit = found.unit.unwrap_or_default();
                let number = |value: f64| Number::new(value, unit.clone()).into();
                let values = found.values.into_iter();
                values
                    .map(|value| value.map_or(Value::None, number))
                    .collect()
            }
        };
        fields.push((name, values));
    }
    Ok(fields)
}

/// Events if the column says only `true` and `false`, and otherwise texts.
fn words(cells: &[Cell]) -> Vec<Value> {
    let truth = |cell: &Cell| match cell.text.to_lowercase().parse::<bool>() {
        Ok(truth) => Some(Value::Event(truth.into())),
        Err(_) => is_missing(&cell.text).then_some(Value::None),
    };
    let text = |cell: &Cell| Value::Text(cell.text.as_str().into());
    let truths: Option<Vec<Value>> = cells.iter().map(truth).collect();
    truths
        .filter(|truths| truths.iter().any(|truth| !matches!(truth, Value::None)))
        .unwrap_or_else(|| cells.iter().map(text).collect())
}

/// A model takes its default for `none`, so a cell that was forgotten could go unnoticed.
fn missing_cells(columns: &[DataColumn], fields: &[Field]) -> Option<Fault> {
    let missing: Vec<&Cell> = columns
        .iter()
        .zip(fields)
        .flat_map(|(column, (_, values))| column.cells.iter().zip(values))
        .filter_map(|(cell, value)| matches!(value, Value::None).then_some(cell))
        .collect();
    let first = missing.iter().min_by_key(|cell| cell.row)?;
    Some(first.fault(
        format!("this cell has no value, and is read as `none` ({} in all)", missing.len()),
        "a model takes its default in place of `none`; test for it with `given`, or fill in the cell",
    ))
}
