//! Steel against published values and a plain solution in fine steps.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::fires::{self, AMBIENT, CELSIUS};
use super::{CurveId, Term, assert_near, evaluate, graph, input, plain};
use crate::engine::physics::find_process;
use crate::engine::simd::on_each_instruction_set;

const OFFICE_BEAM: [f64; 5] = [88.0, 0.019, 0.2, 945.0, 1700.0];

/// Inputs 0 to 4 are the member's, 5 to 8 the fire's, and 9 is a time.
type InputRow = [f64; 10];
const TIME: usize = 9;

fn steel(fire: CurveId, member: [impl Into<Term>; 5]) -> CurveId {
    graph(|graph| {
        graph.process(
            find_process("insulated_steel").unwrap(),
            &[fire],
            &member.map(Into::into),
        )
    })
}

fn any_steel(fire: CurveId) -> CurveId {
    steel(fire, std::array::from_fn(input))
}

/// The member's second input is left out; its third and fifth become convection and emissivity.
fn any_bare_steel(fire: CurveId) -> CurveId {
    let numbers = [input(0), 25.0 + 30.0 * input(2), 0.2 + input(4) / 2500.0];
    graph(|graph| graph.process(find_process("bare_steel").unwrap(), &[fire], &numbers))
}

fn any_natural_fire() -> CurveId {
    fires::natural(input(5), input(6), input(7))
}

/// Rows that are uniform in the logarithm. Some protection is very thin, and some weighs nothing.
fn sweep(count: usize, fire: [(f64, f64); 4]) -> Vec<InputRow> {
    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let member = [
        (25.0, 400.0),
        (0.003, 0.06),
        (0.03, 0.8),
        (100.0, 2000.0),
        (800.0, 1800.0),
    ];
    let ranges = [&member[..], &fire, &[(120.0, 14_400.0)]].concat();
    let draw = |index: usize| {
        let mut row: InputRow = std::array::from_fn(|column| {
            let (low, high): (f64, f64) = ranges[column];
            low * (high / low).powf(f64::from(random.next_u32()) / f64::from(u32::MAX))
        });
        match index % 10 {
            0 => row[1] *= 1e-2,
            1 => row[1] *= 1e-6,
            2 => row[3] = 0.0,
            _ => {}
        }
        row
    };
    (0..count).map(draw).collect()
}

const NATURAL: [(f64, f64); 4] = [(50.0, 3000.0), (1.0, 13.0), (75.0, 600.0), (60.0, 5000.0)];

/// Takes a row, the steel, the gas and its rise, and the length of the step.
type PlainStep = fn(&InputRow, f64, f64, f64, f64) -> f64;

fn heat_capacity(steel: f64) -> f64 {
    7850.0
        * match (steel - CELSIUS).max(20.0) {
            t @ ..600.0 => 425.0 + 0.773 * t - 1.69e-3 * t * t + 2.22e-6 * t * t * t,
            t @ ..735.0 => 666.0 + 13002.0 / (738.0 - t),
            t @ ..900.0 => 545.0 + 17820.0 / (t - 731.0),
            _ => 650.0,
        }
}

/// One step of EN 1993-1-2, 4.2.5.1 as printed.
fn bare_step(row: &InputRow, steel: f64, gas: f64, gas_rise: f64, step: f64) -> f64 {
    let gas = gas - gas_rise / 2.0;
    let radiation = (0.2 + row[4] / 2500.0) * 5.67e-8 * (gas.powi(4) - steel.powi(4));
    steel
        + row[0] * ((25.0 + 30.0 * row[2]) * (gas - steel) + radiation) * step
            / heat_capacity(steel)
}

/// One step of EN 1993-1-2, 4.2.5.2 as printed, but implicit, which very thin protection needs.
fn insulated_step(row: &InputRow, steel: f64, gas: f64, gas_rise: f64, step: f64) -> f64 {
    let [section_factor, thickness, conductivity, density, heat, ..] = *row;
    let capacity = heat_capacity(steel);
    let phi = heat * density * thickness * section_factor / capacity;
    let share = conductivity * section_factor * step / (thickness * capacity * (1.0 + phi / 3.0));
    let rise = (share * (gas - steel) - (phi / 10.0).exp_m1() * gas_rise) / (1.0 + share);
    steel + if gas_rise > 0.0 { rise.max(0.0) } else { rise }
}

/// The steel at gas temperatures that lie `step` apart, in parts where the gas changes fast.
fn fine_solution(plain_step: PlainStep, row: &InputRow, gas: &[f64], step: f64) -> Vec<f64> {
    let mut history = vec![AMBIENT];
    for pair in gas.windows(2) {
        let parts = (20.0 * (pair[1] - pair[0]).abs()).ceil().max(1.0);
        let rise = (pair[1] - pair[0]) / parts;
        history.push(
            (1..=parts as u32).fold(history[history.len() - 1], |steel, part| {
                plain_step(
                    row,
                    steel,
                    pair[0] + rise * f64::from(part),
                    rise,
                    step / parts,
                )
            }),
        );
    }
    history
}

fn assert_converged(fire: CurveId, rows: &[InputRow], duration: f64) {
    assert_agrees(any_steel(fire), insulated_step, fire, rows, duration);
    assert_agrees(any_bare_steel(fire), bare_step, fire, rows, duration);
}

/// Compares the temperature at a time, the peak, and the temperature at a crossing.
fn assert_agrees(
    steel: CurveId,
    plain_step: PlainStep,
    fire: CurveId,
    rows: &[InputRow],
    duration: f64,
) {
    const STEPS: usize = 150_000;
    let end = Term::from(duration);
    let peak = graph(|graph| graph.peak(steel, end));
    let level = AMBIENT + 0.8 * (peak - AMBIENT);
    let outputs = [steel.at(input(TIME)), peak, level, steel.reaches(level)];
    let [values, peaks, levels, crossings] = outputs.map(|output| evaluate(output, rows));
    for (index, row) in rows.iter().enumerate() {
        let step = duration / STEPS as f64;
        let fixed =
            (5..TIME).filter_map(|column| Some((input(column).node()?, row[column].into())));
        let fixed: std::collections::HashMap<_, _> = fixed.collect();
        let gas = fire.at(input(0));
        let gas = graph(|graph| graph.substitute(&[gas], &fixed))[0];
        let times: Vec<[f64; 1]> = (0..=STEPS).map(|count| [count as f64 * step]).collect();
        let fine = fine_solution(plain_step, row, &evaluate(gas, &times), step);
        // The distance from the fine solution's range within one of its steps.
        let miss = |time: f64, value: f64| {
            let around = &fine[((time / step) as usize).saturating_sub(1)..][..3];
            let (low, high) = (
                around[0].min(around[1]).min(around[2]),
                around[0].max(around[1]).max(around[2]),
            );
            (value - value.clamp(low, high)).abs()
        };
        let highest = fine.iter().copied().fold(0.0, f64::max);
        let errors = [
            miss(row[TIME], values[index]),
            (peaks[index] - highest).abs(),
            miss(crossings[index], levels[index]),
        ];
        assert!(
            errors.iter().all(|&error| error < 1.0),
            "{errors:?} K for {row:?}"
        );
    }
}

#[test]
fn converged_in_the_standard_fire() {
    assert_converged(fires::standard(), &sweep(60, NATURAL), 15_000.0);
}

#[test]
fn converged_in_natural_fires() {
    assert_converged(any_natural_fire(), &sweep(60, NATURAL), 15_000.0);
}

#[test]
fn converged_in_suppressed_fires() {
    let fire = fires::suppressed(any_natural_fire(), input(8));
    assert_converged(fire, &sweep(60, NATURAL), 15_000.0);
}

#[test]
fn converged_in_parametric_fires() {
    let rows = sweep(60, [(0.07, 50.0), (900.0, 9000.0), (1.0, 1.0), (1.0, 1.0)]);
    assert_converged(fires::parametric(input(5), input(6)), &rows, 15_000.0);
}

#[test]
fn converged_in_fires_that_last_days() {
    let mut rows = sweep(
        30,
        [(500.0, 1500.0), (0.05, 0.3), (300.0, 600.0), (1.0, 1.0)],
    );
    rows.iter_mut().for_each(|row| row[TIME] *= 50.0);
    assert_converged(any_natural_fire(), &rows, 1e6);
}

#[test]
fn converged_in_fires_that_jump_and_return() {
    let rows = sweep(60, [(300.0, 4000.0); 4]);
    assert_converged(fires::pulses(input(5)), &rows, 15_000.0);
}

#[test]
fn agrees_with_other_tools() {
    let boarded = steel(fires::standard(), [150.0, 0.02, 0.12, 300.0, 1200.0]);
    for (minutes, celsius) in [(30.0, 225.0), (60.0, 414.5), (90.0, 556.4), (120.0, 661.5)] {
        assert_near(boarded.at(60.0 * minutes) - CELSIUS, celsius, 0.5);
    }
    assert_near(
        steel(fires::standard(), OFFICE_BEAM).at(5400.0) - CELSIUS,
        524.6,
        0.5,
    );
    let typical = fires::natural(780.0.into(), 9.0.into(), 300.0.into());
    assert_near(typical.at(1800.0) - CELSIUS, 850.2, 0.1);
    assert_near(steel(typical, OFFICE_BEAM).peak() - CELSIUS, 389.7, 0.5);
}

#[test]
fn the_peak_has_no_jumps_and_an_even_slope() {
    let peak = steel(
        fires::natural(input(0), 9.0.into(), 300.0.into()),
        OFFICE_BEAM,
    )
    .peak();
    let loads: Vec<[f64; 1]> = (0..22_000)
        .map(|step| [300.0 + 0.1 * f64::from(step)])
        .collect();
    let peaks = evaluate(peak, &loads);
    for (load, around) in loads.iter().zip(peaks.windows(201)) {
        let unevenness = 200.0 * (around[101] - around[100]) / (around[200] - around[0]) - 1.0;
        assert!(unevenness.abs() < 0.05, "{unevenness} at {load:?} MJ/m²");
    }
}

#[test]
fn digits_depend_on_neither_neighbours_nor_instruction_set() {
    let fire = fires::suppressed(any_natural_fire(), input(8));
    let (steel, rows) = (any_steel(fire), sweep(70, NATURAL));
    let area = graph(|graph| graph.integral(steel, 4000.0.into()));
    let read = plain(|time| steel.at(time));
    for output in [
        steel.peak(),
        steel.reaches(400.0),
        fire.reaches(400.0),
        read.peak(),
        area,
    ] {
        let alone: Vec<f64> = rows
            .iter()
            .map(|&row| evaluate(output, &[row])[0])
            .collect();
        for together in on_each_instruction_set(|| evaluate(output, &rows)) {
            assert_eq!(together, alone);
        }
    }
}

#[test]
fn queries_on_steel_agree_with_those_on_a_formula_that_reads_it() {
    let steel = steel(
        fires::natural(780.0.into(), 9.0.into(), 300.0.into()),
        OFFICE_BEAM,
    );
    let answers = |curve: CurveId| {
        let until = Term::from(9000.0);
        let (area, lowest) =
            graph(|graph| (graph.integral(curve, until), graph.lowest(curve, until)));
        [curve.peak(), curve.reaches(660.0), area, lowest].map(|term| term.constant().unwrap())
    };
    for (direct, read) in answers(steel)
        .into_iter()
        .zip(answers(plain(|time| steel.at(time))))
    {
        // The formula does not know where the steps join, which limits its integral.
        assert!((direct / read - 1.0).abs() < 1e-5, "{direct} and {read}");
    }
}

#[test]
fn absurd_inputs_are_undefined_and_never_hang() {
    let steel = any_steel(any_natural_fire());
    let sound = sweep(4, NATURAL)[3];
    let with = |column: usize, value: f64| {
        let mut row = sound;
        row[column] = value;
        row
    };
    for output in [steel.peak(), steel.reaches(5000.0), steel.at(input(TIME))] {
        let impossible = (0..5)
            .flat_map(|column| [f64::NAN, -1.0, f64::INFINITY].map(|value| with(column, value)));
        let rows: Vec<InputRow> = impossible
            .chain([with(6, -1.0), with(6, f64::NAN)])
            .collect();
        assert!(evaluate(output, &rows).iter().all(|result| result.is_nan()));
        let extreme =
            (0..10).flat_map(|column| [0.0, 1e-300, 1e300].map(|value| with(column, value)));
        let results = evaluate(output, &extreme.collect::<Vec<_>>());
        assert!(
            results
                .iter()
                .all(|&result| result.is_nan() || result >= AMBIENT - 1.0),
            "{results:?}"
        );
    }
}
