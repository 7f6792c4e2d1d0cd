//! Gas temperatures in kelvin, as formulas.

use super::{CurveId, Term, Unary, formula, graph, plain};

pub const CELSIUS: f64 = 273.15;
pub const AMBIENT: f64 = CELSIUS + 20.0;

/// ISO 834.
pub fn standard() -> CurveId {
    plain(|time| AMBIENT + 345.0 * (time * (8.0 / 60.0) + 1.0).through(Unary::Log10))
}

/// Zehfuss and Hosser (2007) in the 6 x 6 x 3 m office, fuel controlled. In MJ/m², MW and s.
pub fn natural(load: Term, release: Term, growth: Term) -> CurveId {
    let (floor, surface, opening, inertia) = (36.0, 144.0, 8.5, 2280.0);
    let ventilation = opening * 1.7_f64.sqrt();
    let scale = release.pow(2.0) / (ventilation * (surface - opening) * inertia);
    let scale = scale.through(Unary::Cbrt).min(0.04);
    let [first, second, third] = [24000.0, 33000.0, 16000.0].map(|factor| 20.0 + factor * scale);
    let grown = growth * release.pow(0.5);
    let early_energy = grown.pow(3.0) / (3.0 * growth * growth);
    let decay_start = |energy: Term| grown + (0.7 * energy - early_energy) / release;
    let (reference, energy) = (Term::from(1300.0 * floor), load * floor);
    let develops = early_energy.below(0.7 * energy);
    let top_time = develops.choose(
        decay_start(energy),
        (2.1 * energy * growth * growth).through(Unary::Cbrt),
    );
    let share = (top_time - grown) / (decay_start(reference) - grown);
    let top = develops.choose(
        first + (second - first) * share.pow(0.5),
        20.0 + (first - 20.0) * (top_time / grown).pow(2.0),
    );
    let decay = 0.6 * energy / release;
    let log = |time: Term| (time / 60.0 + 1.0).through(Unary::Log10);
    let last =
        third * log(top_time + decay) / log(decay_start(reference) + 0.6 * reference / release);
    let last = last.min(20.0 + 0.9 * (top - 20.0));
    let flashover = growth * (0.0078 * surface + 0.378 * ventilation).sqrt();
    let grown = develops.choose(grown.min(flashover), grown);
    let ends = top_time + decay * ((top - 20.0) / (top - last)).pow(2.0);
    formula(top_time, ends, |time| {
        let growing = 20.0 + (first - 20.0) * (time / grown).pow(2.0);
        let burning = first + (top - first) * ((time - grown) / (top_time - grown)).pow(0.5);
        let cooling = (top + (last - top) * ((time - top_time) / decay).pow(0.5)).max(20.0);
        time.below(top_time)
            .choose(time.below(grown).choose(growing, burning), cooling)
            + CELSIUS
    })
}

/// EN 1991-1-2, annex A, from its time factor and the seconds of heating.
pub fn parametric(factor: Term, heating: Term) -> CurveId {
    let pace = factor / 3600.0;
    let rise = |time: Term| {
        let decayed = |rate: f64| (time * (rate * pace)).through(Unary::Exp);
        1325.0 * (1.0 - 0.324 * decayed(-0.2) - 0.204 * decayed(-1.7) - 0.472 * decayed(-19.0))
    };
    let cooling = (250.0 * (3.0 - pace * heating)).max(250.0).min(625.0) * pace;
    formula(heating, heating + rise(heating) / cooling, |time| {
        let cooled = (rise(heating) - cooling * (time - heating)).max(0.0);
        AMBIENT + time.below(heating).choose(rise(time), cooled)
    })
}

/// A fire held for 5 min from `start`, then put out within 30 min.
pub fn suppressed(fire: CurveId, start: Term) -> CurveId {
    let (rises_until, ends) = graph(|graph| (graph.rises_until(fire), graph.ends(fire)));
    formula(rises_until.min(start), ends.min(start + 2100.0), |time| {
        let left = ((start + 2100.0 - time) / 1800.0).min(1.0).max(0.0);
        let limit = AMBIENT + (fire.at(start) - AMBIENT) * left;
        time.below(start)
            .choose(fire.at(time), fire.at(time).min(limit))
    })
}

/// A fire that starts and stops at once, and flares up a second time.
pub fn pulses(length: Term) -> CurveId {
    let second = |time: Term| {
        time.below(3.0 * length)
            .choose(AMBIENT + 500.0 * (time / length - 2.0).max(0.0), AMBIENT)
    };
    formula(3.0 * length, 3.0 * length, |time| {
        time.below(60.0)
            .choose(AMBIENT, time.below(length).choose(1100.0, second(time)))
    })
}
