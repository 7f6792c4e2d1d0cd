//! The points of a curve from two columns of a log.

use super::heading::trailing_unit;
use super::{Cell, DataColumn, DecimalMark, Fault};
use crate::units::{Dimension, Unit};

/// A log whose first time is later than this, in seconds, gets a warning.
const LATEST_START: f64 = 60.0;

/// The values of a repeated time follow one another within this many seconds.
const JUMP: f64 = 1e-3;

/// In SI units. The times rise, and none is negative.
pub struct Points {
    pub times: Vec<f64>,
    pub values: Vec<f64>,
    pub unit: Unit,
}

#[derive(Clone, Copy)]
struct Reading<'a> {
    time: f64,
    value: f64,
    /// The cell of the time.
    cell: &'a Cell,
}

/// `columns` and the `units` that the script gives are those of the times and of the values.
pub fn read_points(
    columns: [&DataColumn; 2],
    units: [Option<Unit>; 2],
    mark: DecimalMark,
    warnings: &mut Vec<Fault>,
) -> Result<Points, Fault> {
    let mut read = |column: &DataColumn, given: Option<Unit>, hint| {
        let in_name = || trailing_unit(&column.name).filter(|_| column.unit.is_none());
        // Kelvins in a name may be temperatures or differences, so the script must say which.
        let is_clear =
            |unit: &Unit| unit.dimension() != Dimension::TEMPERATURE || unit.is_absolute();
        let found =
            column.quantities(given.or_else(|| in_name().filter(is_clear)), mark, warnings)?;
        let unit = found.unit.ok_or_else(|| match &column.unit {
            Some(unknown) => unknown.fault(format!("{} is not a unit", unknown.quoted()), hint),
            None => column.heading.fault("this column has no unit", hint),
        })?;
        Ok::<_, Fault>((found.values, unit))
    };
    let [time_unit, unit] = units;
    let hint = "write it in the header, as in `time [min]`, or give `time_unit: \"min\"`";
    let (times, time_unit) = read(columns[0], time_unit, hint)?;
    if time_unit.dimension() != Dimension::TIME {
        return Err(columns[0].heading.fault(
            "this column does not hold times",
            "name the column that does, with `time:`",
        ));
    }
    let hint = "write it in the header, as in `gas [°C]`, or give `unit: \"°C\"`";
    let (values, unit) = read(columns[1], unit, hint)?;
    check_order(&times, &columns[0].cells)?;
    let readings = without_gaps(columns, &times, &values, warnings)?;
    let mut readings = from_ignition(readings, warnings)?;
    spread_repeats(&mut readings, warnings);
    let (times, values) = readings.iter().map(|each| (each.time, each.value)).unzip();
    Ok(Points {
        times,
        values,
        unit,
    })
}

/// Sorting a log whose time goes back would mix two runs, so only the user can mend it.
fn check_order(times: &[Option<f64>], cells: &[Cell]) -> Result<(), Fault> {
    let known = times
        .iter()
        .zip(cells)
        .filter_map(|(time, cell)| Some(((*time)?, cell)));
    let known: Vec<(f64, &Cell)> = known.collect();
    let Some([(_, before), (_, cell)]) = known.windows(2).find(|pair| pair[1].0 < pair[0].0) else {
        return Ok(());
    };
    let is_reversed = known.len() > 2 && known.windows(2).all(|pair| pair[1].0 < pair[0].0);
    let hint = match is_reversed {
        true => "the last time comes first, so turn the rows round",
        false => {
            "if the log restarts here, keep one run and remove the rows of the other; if not, correct this time"
        }
    };
    let problem = format!(
        "the time runs backwards here, from {} to {}",
        before.quoted(),
        cell.quoted()
    );
    Err(cell.fault(problem, hint))
}

fn rows(count: usize) -> String {
    format!("{count} row{}", if count == 1 { "" } else { "s" })
}

/// A row with neither a time nor a value belongs to other columns, which are longer.
fn without_gaps<'a>(
    columns: [&'a DataColumn; 2],
    times: &[Option<f64>],
    values: &[Option<f64>],
    warnings: &mut Vec<Fault>,
) -> Result<Vec<Reading<'a>>, Fault> {
    let (mut readings, mut gaps) = (Vec::new(), Vec::new());
    for (row, cell) in columns[0].cells.iter().enumerate() {
        match (times[row], values[row]) {
            (Some(time), Some(value)) => readings.push(Reading { time, value, cell }),
            (Some(_), None) => gaps.push(&columns[1].cells[row]),
            (None, Some(_)) => gaps.push(cell),
            (None, None) => {}
        }
    }
    let Some(last) = readings.last() else {
        return Err(columns[1].heading.fault(
            "no row has both a time and a value in this column",
            "name another column with `value:`",
        ));
    };
    let (within, after) = gaps.split_at(gaps.partition_point(|gap| gap.row < last.cell.row));
    warnings.extend(within.first().map(|gap| {
        gap.fault(
            format!(
                "a reading is missing here, so the curve bridges the gap ({} in all)",
                rows(within.len())
            ),
            "check that no peak lies in a gap",
        )
    }));
    warnings.extend(after.first().map(|gap| {
        gap.fault(
            format!(
                "the readings stop here, so the curve keeps its last value ({} without one)",
                rows(after.len())
            ),
            "check that the sensor did not fail before the peak",
        )
    }));
    Ok(readings)
}

/// Leaves out what was logged before time 0. The curve still passes through time 0 as the log does.
fn from_ignition<'a>(
    mut readings: Vec<Reading<'a>>,
    warnings: &mut Vec<Fault>,
) -> Result<Vec<Reading<'a>>, Fault> {
    let early = readings.partition_point(|reading| reading.time < 0.0);
    let hint = "if the fire does not start at time 0, shift the times in the file";
    if early == 0 {
        // A logger may well skip the reading at time 0.
        if let [first, second, ..] = readings[..]
            && first.time > LATEST_START.max(2.0 * (second.time - first.time))
        {
            let problem = "the log starts late, so its first value is taken to hold from time 0";
            warnings.push(first.cell.fault(problem, hint));
        }
        return Ok(readings);
    }
    let (first, before) = (readings[0].cell, readings[early - 1]);
    let Some(&after) = readings.get(early) else {
        return Err(first.fault("all times are negative, but a curve starts at time 0", hint));
    };
    let problem = format!(
        "a curve starts at time 0, so it leaves out the {} before that",
        rows(early)
    );
    warnings.push(first.fault(problem, hint));
    let share = before.time / (before.time - after.time);
    let start = Reading {
        time: 0.0,
        value: before.value + share * (after.value - before.value),
        ..before
    };
    readings.splice(..early, (after.time > 0.0).then_some(start));
    Ok(readings)
}

/// Makes a jump of the different values of one time, so that none of them is lost.
fn spread_repeats(readings: &mut Vec<Reading>, warnings: &mut Vec<Fault>) {
    readings.dedup_by_key(|reading| (reading.time, reading.value));
    let mut repeats = Vec::new();
    let mut next = f64::INFINITY;
    for run in readings
        .chunk_by_mut(|first, second| first.time == second.time)
        .rev()
    {
        let time = run[0].time;
        let step = JUMP.min(next - time) / run.len() as f64;
        for (index, reading) in run.iter_mut().enumerate().skip(1).rev() {
            reading.time += step * index as f64;
            repeats.push(reading.cell);
        }
        next = time;
    }
    // Beside a huge time, a step may be too small to count.
    readings.dedup_by_key(|reading| reading.time);
    warnings.extend(repeats.last().map(|cell| {
        cell.fault(
            format!(
                "the time {} comes again with another value, so the curve jumps ({} in all)",
                cell.quoted(),
                rows(repeats.len())
            ),
            "if the times are rounded, save them with more digits",
        )
    }));
}
