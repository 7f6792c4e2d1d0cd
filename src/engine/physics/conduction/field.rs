//! The temperatures in one section, at any time of one fire.

use super::axis::Axis;
use super::body::{Body, STEPS, State};
use super::gas::Reading;
use crate::engine::simd::scalar::Limit;

/// A field is undefined after this many seconds: 30 days.
const LATEST: f64 = 30.0 * 86400.0;
/// The state is saved at every so many readings of the gas, to go back to.
const SAVING: usize = 8;
/// A rise of the enthalpy by less than this, in table cells, is rounding.
const ROUNDING: f32 = 1e-4;

pub struct Field {
    body: Body,
    /// The gas never rises after this time.
    gas_rises_until: f64,
    saved: Vec<State>,
    at_reading: State,
    now: State,
    /// With a row of padding at each end.
    potential: Vec<f32>,
    /// When the gas first fell, as far as the fire has been followed.
    pub cooling_starts: f64,
    /// From when on no node gets any hotter, as far as the fire has been followed.
    pub heating_ends: f64,
}

impl Field {
    /// The numbers are those of `_thermal_numbers` in the standard library.
    pub fn new(numbers: &[f64]) -> Option<Field> {
        let (&gas_rises_until, numbers) = numbers.split_first()?;
        let body = Body::new(numbers)?;
        let nodes = body.axes[0].count() * body.axes[1].count();
        let start = State {
            reading: 0,
            time: 0.0,
            hottest_gas: body.initial,
            enthalpy: vec![0.0; nodes],
            highest: vec![0.0; nodes],
        };
        Some(Field {
            potential: vec![0.0; nodes + 2 * body.axes[0].count()],
            body,
            gas_rises_until,
            saved: vec![start.clone()],
            at_reading: start.clone(),
            now: start,
            cooling_starts: f64::INFINITY,
            heating_ends: f64::INFINITY,
        })
    }

    /// The width and the depth.
    pub fn size(&self) -> [f64; 2] {
        self.body.axes.each_ref().map(|axis| axis.length)
    }

    /// Whether the field is mirrored across the width, and across the depth.
    pub fn is_symmetric(&self) -> [bool; 2] {
        self.body.axes.each_ref().map(Axis::is_symmetric)
    }

    /// Moves to a time; with `only_heating`, no further than to the end of heating. The steps do
    /// not depend on the times visited before. `None` if the field is undefined.
    pub fn go_to(
        &mut self,
        time: f64,
        only_heating: bool,
        mut gas: impl FnMut(usize) -> Reading,
    ) -> Option<()> {
        let goal = |field: &Field| {
            if only_heating {
                time.at_most(field.heating_ends)
            } else {
                time
            }
            .at_least(0.0)
        };
        if goal(self) == self.now.time {
            return Some(());
        }
        let saved = self.saved.iter().rfind(|state| state.time <= goal(self))?;
        if self.at_reading.time > goal(self) || self.at_reading.reading < saved.reading {
            self.at_reading.clone_from(saved);
        }
        loop {
            let line = [
                gas(self.at_reading.reading),
                gas(self.at_reading.reading + 1),
            ];
            if !(line[0].temperature + line[1].temperature).is_finite()
                || !(0.0..LATEST).contains(&line[0].time)
            {
                return None;
            }
            if line[1].time <= goal(self) {
                self.pass(line)?;
                continue;
            }
            let (mut now, end) = (self.at_reading.clone(), goal(self));
            self.body.follow(&mut now, line, end, &mut self.potential)?;
            self.now = now;
            return Some(());
        }
    }

    /// Goes from one reading of the gas to the next.
    fn pass(&mut self, line: [Reading; 2]) -> Option<()> {
        let state = &mut self.at_reading;
        let may_end =
            line[0].time >= self.gas_rises_until && line[1].time > line[0].time + STEPS.end;
        let before = may_end.then(|| state.enthalpy.clone());
        self.body
            .follow(state, line, line[1].time, &mut self.potential)?;
        state.reading += 1;
        if line[1].temperature < state.hottest_gas - 0.5 {
            self.cooling_starts = self.cooling_starts.min(line[0].time);
        }
        if before.is_some_and(|before| {
            state
                .enthalpy
                .iter()
                .zip(before)
                .all(|(now, before)| *now < before + ROUNDING)
        }) {
            self.heating_ends = self.heating_ends.min(state.time);
        }
        if state.reading == self.saved.len() * SAVING {
            self.saved.push(state.clone());
        }
        Some(())
    }

    /// The present temperature at a point, measured from the left and from the bottom face.
    pub fn temperature(&self, x: f64, y: f64) -> f64 {
        self.body.read(&self.now.enthalpy, &[x], &[y])[0]
    }

    /// The highest temperatures so far on a grid, across the width first.
    pub fn highest_temperatures(&self, xs: &[f64], ys: &[f64]) -> Vec<f64> {
        self.body.read(&self.now.highest, xs, ys)
    }
}
