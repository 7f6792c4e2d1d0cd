//! Queries on formulas, against closed forms.

use std::f64::consts::{E, PI};

use super::fires::{self, AMBIENT};
use super::{Formula, Term, Unary, assert_near, evaluate, formula, graph, input, plain};

/// Rises from 0 to 1/e at `scale`, and decays.
fn hump(time: Term, scale: impl Into<Term>) -> Term {
    let scaled = time / scale;
    scaled * (0.0 - scaled).through(Unary::Exp)
}

#[test]
fn a_smooth_peak_is_found_at_any_time_scale() {
    let peak = plain(|time| hump(time, input(0))).peak();
    for value in evaluate(peak, &[[0.5], [7.0], [100.0], [3333.0], [100_000.0]]) {
        assert!((value * E - 1.0).abs() < 1e-9, "{value}");
    }
}

#[test]
fn a_peak_just_before_the_end_is_found() {
    let curve = plain(|time| hump(time, 1000.0));
    assert_near(
        graph(|graph| graph.peak(curve, 1005.0.into())),
        1.0 / E,
        1e-12,
    );
    assert_near(
        graph(|graph| graph.peak(curve, 500.0.into())),
        0.5 / E.sqrt(),
        1e-12,
    );
}

#[test]
fn crossings_of_the_standard_fire_match_its_inverse() {
    let rises = [[1e-3], [180.0], [700.0], [1400.0]];
    let times = evaluate(fires::standard().reaches(AMBIENT + input(0)), &rises);
    for ([rise], time) in rises.into_iter().zip(times) {
        assert!((time / (7.5 * (10_f64.powf(rise / 345.0) - 1.0)) - 1.0).abs() < 1e-8);
    }
}

#[test]
fn a_crossing_is_at_once_never_or_undefined() {
    let times = evaluate(
        fires::standard().reaches(input(0)),
        &[[AMBIENT], [3000.0], [f64::NAN]],
    );
    assert_eq!(times[..2], [0.0, f64::INFINITY]);
    assert!(times[2].is_nan());
    let partly_defined = plain(|time| (100.0 - time).pow(0.5));
    assert!(partly_defined.peak().constant().unwrap().is_nan());
}

#[test]
fn a_level_that_is_barely_reached_is_not_missed() {
    let curve = plain(|time| 1.0 - ((time - 5000.0) / 1000.0).pow(2.0));
    assert_near(curve.reaches(1.0 - 1e-6), 4999.0, 1e-4);
}

#[test]
fn a_plateau_is_reached_where_it_begins() {
    assert_near(
        plain(|time| time.pow(2.0).min(1e6)).reaches(1e6),
        1000.0,
        1e-5,
    );
}

#[test]
fn narrow_pulses_and_jumps_are_seen_through_shifted_curves() {
    let pulse = plain(|time| {
        time.below(5000.0)
            .choose(0.0, time.below(5000.5).choose(8.0, 0.0))
    });
    let delayed = plain(|time| 0.0 - pulse.at((time - 100.0) * 2.0));
    let (lowest, fall, area) = graph(|graph| {
        let forever = Term::INFINITY;
        (
            graph.lowest(delayed, forever),
            graph.time_to_fall(delayed, (-1.0).into(), forever),
            graph.integral(delayed, forever),
        )
    });
    assert_near(lowest, -8.0, 0.0);
    assert_near(fall, 2600.0, 1e-6);
    assert_near(area, -2.0, 1e-6);
}

#[test]
fn integrals_match_closed_forms() {
    let wave = plain(|time| (time * (PI / 600.0)).through(Unary::Sin));
    assert_near(
        graph(|graph| graph.integral(wave, 600.0.into())),
        1200.0 / PI,
        1e-7,
    );
    let ramp = formula(10.0.into(), 10.0.into(), |time| time.min(10.0));
    assert_near(
        graph(|graph| graph.integral(ramp, 100.0.into())),
        950.0,
        1e-7,
    );
    let dose = plain(|time| graph(|graph| graph.integral(ramp, time)));
    assert_near(dose.reaches(450.0), 50.0, 1e-6);
}

#[test]
fn a_curve_of_an_outer_time_can_be_read_but_not_searched() {
    let outer = plain(|outer_time| {
        let time = graph(|graph| graph.time(1));
        let (value, never) = (time * outer_time, Term::INFINITY);
        let inner = Formula {
            time,
            value,
            corners: Vec::new(),
            rises_until: never,
            ends: never,
        };
        let inner = graph(|graph| graph.formula(inner));
        assert!(!graph(|graph| graph.can_query(inner)));
        inner.at(3.0)
    });
    assert_near(outer.reaches(30.0), 10.0, 1e-7);
}

#[test]
fn substitution_folds_through_curves() {
    let peak = plain(|time| input(0) * hump(time, 60.0)).peak();
    let fixed = std::collections::HashMap::from([(input(0).node().unwrap(), E.into())]);
    assert_near(
        graph(|graph| graph.substitute(&[peak], &fixed))[0],
        1.0,
        1e-9,
    );
}
