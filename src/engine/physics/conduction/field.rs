//! The temperatures in one section, at any time of one fire.

use super::axis::MeshAxis;
use super::gas::Reading;
use super::mesh::{HeatedSolid, Mesh, MeshState, STEPS};
use crate::engine::simd::scalar::Limit;

/// A field is undefined after this many seconds: 30 days.
const LATEST: f64 = 30.0 * 86400.0;
/// The state is saved at every so many readings of the gas, to go back to.
const SAVING: usize = 8;
/// A rise of the enthalpy by less than this, in table cells, is rounding.
const ROUNDING: f32 = 1e-4;
/// The gas counts as cooling once it is this far below its peak, in K.
const COOLING_DROP: f64 = 0.5;

pub struct SectionField {
    mesh: Mesh,
    /// The gas never rises after this time.
    gas_rises_until: f64,
    saved: Vec<MeshState>,
    at_reading: MeshState,
    now: MeshState,
    /// With a row of padding at each end.
    potential: Vec<f32>,
    /// When the gas first fell, as far as the fire has been followed.
    pub cooling_starts: f64,
    /// From when on no node gets any hotter, as far as the fire has been followed.
    pub heating_ends: f64,
}

impl SectionField {
    pub fn new(inputs: &HeatedSolid) -> Option<SectionField> {
        let mesh = Mesh::new(inputs)?;
        let nodes = mesh.axes[0].count() * mesh.axes[1].count();
        let start = MeshState {
            reading: 0,
            time: 0.0,
            hottest_gas: mesh.initial,
            enthalpy: vec![0.0; nodes],
            highest: vec![0.0; nodes],
        };
        Some(SectionField {
            potential: vec![0.0; nodes + 2 * mesh.axes[0].count()],
            mesh,
            gas_rises_until: inputs.gas_rises_until,
            saved: vec![start.clone()],
            at_reading: start.clone(),
            now: start,
            cooling_starts: f64::INFINITY,
            heating_ends: f64::INFINITY,
        })
    }

    /// The width and the depth.
    pub fn size(&self) -> [f64; 2] {
        self.mesh.axes.each_ref().map(|axis| axis.length)
    }

    /// Whether the field is mirrored across the width, and across the depth.
    pub fn is_symmetric(&self) -> [bool; 2] {
        self.mesh.axes.each_ref().map(MeshAxis::is_symmetric)
    }

    /// Moves to a time; with `only_heating`, no further than to the end of heating. The steps do
    /// not depend on the times visited before. `None` if the field is undefined.
    pub fn go_to(
        &mut self,
        time: f64,
        only_heating: bool,
        mut gas: impl FnMut(usize) -> Reading,
    ) -> Option<()> {
        let goal = |field: &SectionField| {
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
            self.mesh.follow(&mut now, line, end, &mut self.potential)?;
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
        self.mesh
            .follow(state, line, line[1].time, &mut self.potential)?;
        state.reading += 1;
        if line[1].temperature < state.hottest_gas - COOLING_DROP {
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
        self.mesh.read(&self.now.enthalpy, &[x], &[y])[0]
    }

    /// The highest temperatures so far on a grid, across the width first.
    pub fn highest_temperatures(&self, xs: &[f64], ys: &[f64]) -> Vec<f64> {
        self.mesh.read(&self.now.highest, xs, ys)
    }
}
