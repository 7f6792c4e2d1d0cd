//! A meshed rectangle, and one step of its heating.

use super::axis::MeshAxis;
use super::gas::Reading;
use super::solid::{Knot, Solid};
use crate::engine::physics::STEFAN_BOLTZMANN;
use crate::engine::physics::process::inputs;
use crate::engine::simd::scalar::Limit;
use crate::engine::simd::vectorised;

/// The range of the time step, in seconds. A section that needs shorter steps is undefined.
pub const STEPS: std::ops::Range<f64> = 0.002..12.0;
/// A metal evens out its temperature so fast that fine nodes only cost steps. If conduction alone
/// needs steps below the first of these, in seconds, the nodes are spaced for the second.
const SHORTEST_FINE_STEP: f64 = 0.02;
const COARSE_STEP: f64 = 0.1;

inputs! {
    /// A rectangle of one material, and how a fire heats it.
    #[derive(PartialEq)]
    pub struct HeatedSolid {
        /// The gas never rises after this time.
        pub gas_rises_until: f64 = "s",
        convection: f64 = "W m^-2 K^-1",
        emissivity: f64,
        /// At the faces that are not heated.
        heat_loss: f64 = "W m^-2 K^-1",
        initial_temperature: f64 = "°C",
        resolution: f64,
        width: f64 = "m",
        depth: f64 = "m",
        heated: HeatedFaces,
        knots: Vec<Knot>,
    }
}

inputs! {
    #[derive(Clone, Copy, PartialEq)]
    struct HeatedFaces {
        left: bool,
        right: bool,
        bottom: bool,
        top: bool,
    }
}

#[derive(Clone)]
pub struct MeshState {
    /// The last reading of the gas that has been reached.
    pub reading: usize,
    pub time: f64,
    pub hottest_gas: f64,
    pub enthalpy: Vec<f32>,
    pub highest: Vec<f32>,
}

/// A node on a face, and its surfaces per volume and table cell.
struct Face {
    node: usize,
    heated: f32,
    unheated: f32,
}

/// What does not change over time. Nodes run across the width first.
pub struct Mesh {
    solid: Solid,
    pub axes: [MeshAxis; 2],
    /// To the node on the left, on the right, below and above.
    links: [Vec<f32>; 4],
    faces: Vec<Face>,
    convection: f64,
    radiation: f64,
    loss: f64,
    pub initial: f64,
    /// The greatest sum of a node's links, and its greatest surface.
    tightest: [f64; 2],
}

impl Mesh {
    /// `None` if the inputs make no mesh.
    pub fn new(inputs: &HeatedSolid) -> Option<Mesh> {
        let fine = Mesh::spaced(inputs, 0.0)?;
        let diffusivity = fine.solid.highest_conductivity / fine.solid.least_heat_capacity;
        if diffusivity * fine.tightest[0] * SHORTEST_FINE_STEP <= 1.0 {
            return Some(fine);
        }
        Mesh::spaced(inputs, (4.0 * diffusivity * COARSE_STEP).sqrt())
    }

    fn spaced(inputs: &HeatedSolid, least_spacing: f64) -> Option<Mesh> {
        let HeatedSolid {
            convection,
            emissivity,
            heat_loss: loss,
            initial_temperature: initial,
            resolution,
            width,
            depth,
            heated,
            ref knots,
            ..
        } = *inputs;
        let properties = knots
            .iter()
            .flat_map(|knot| [knot.temperature, knot.conductivity, knot.heat_capacity]);
        let mut numbers = [
            convection, emissivity, loss, initial, resolution, width, depth,
        ]
        .into_iter()
        .chain(properties);
        if !(numbers.all(|number| number.is_finite() && number >= 0.0) && width * depth > 0.0) {
            return None;
        }
        let solid = Solid::new(knots, initial)?;
        let axes = [
            (width, [heated.left, heated.right]),
            (depth, [heated.bottom, heated.top]),
        ]
        .map(|(length, ends)| MeshAxis::new(length, ends, resolution, least_spacing));
        let mut mesh = Mesh {
            solid,
            axes,
            links: Default::default(),
            faces: Vec::new(),
            convection,
            radiation: emissivity * STEFAN_BOLTZMANN,
            loss,
            initial,
            tightest: [0.0; 2],
        };
        mesh.connect();
        Some(mesh)
    }

    fn connect(&mut self) {
        let [across, up] = &self.axes;
        for node in 0..across.count() * up.count() {
            let (column, row) = (node % across.count(), node / across.count());
            let links = [across.links(column), up.links(row)];
            for (all, link) in self.links.iter_mut().zip(links.as_flattened()) {
                all.push((link / self.solid.cell) as f32);
            }
            let [heated, unheated] =
                [0, 1].map(|side| across.surfaces(column)[side] + up.surfaces(row)[side]);
            self.tightest = [
                self.tightest[0].max(links.as_flattened().iter().sum()),
                self.tightest[1].max(heated + unheated),
            ];
            if heated + unheated * self.loss > 0.0 {
                let [heated, unheated] =
                    [heated, unheated].map(|surface| (surface / self.solid.cell) as f32);
                self.faces.push(Face {
                    node,
                    heated,
                    unheated,
                });
            }
        }
    }

    /// Steps along a line of the gas. Only the last step is shortened, which keeps results continuous.
    pub fn follow(
        &self,
        state: &mut MeshState,
        [from, to]: [Reading; 2],
        end: f64,
        potential: &mut [f32],
    ) -> Option<()> {
        state.hottest_gas = state.hottest_gas.max(from.temperature).max(to.temperature);
        let cube = state.hottest_gas * state.hottest_gas * state.hottest_gas;
        let transfer = self.convection.max(self.loss) + 4.0 * self.radiation * cube;
        // Stable by Gershgorin's theorem, even if the worst of each property met at one node.
        let stiffness =
            self.tightest[0] * self.solid.highest_conductivity + 0.5 * self.tightest[1] * transfer;
        let longest = (self.solid.least_heat_capacity / stiffness).min(STEPS.end);
        if longest < STEPS.start {
            return None;
        }
        while state.time < end {
            let next = end.min(state.time + longest);
            let share = (0.5 * (state.time + next) - from.time) / (to.time - from.time);
            let gas = from.temperature + share * (to.temperature - from.temperature);
            self.step(state, gas as f32, (next - state.time) as f32, potential);
            state.time = next;
        }
        Some(())
    }

    fn step(&self, state: &mut MeshState, gas: f32, length: f32, potential: &mut [f32]) {
        let (row, nodes) = (self.axes[0].count(), state.enthalpy.len());
        let table = &*self.solid.potential;
        vectorised!(potential = &mut potential[row..] => for (potential, &enthalpy) in potential.iter_mut().zip(&state.enthalpy) {
            *potential = table.at(enthalpy);
        });
        let [convection, radiation, loss, initial] =
            [self.convection, self.radiation, self.loss, self.initial].map(|number| number as f32);
        let fourth_power =
            |temperature: f32| (temperature * temperature) * (temperature * temperature);
        for face in &self.faces {
            let enthalpy = &mut state.enthalpy[face.node];
            let surface = self.solid.temperature.at(*enthalpy);
            let flux = convection * (gas - surface)
                + radiation * (fourth_power(gas) - fourth_power(surface));
            *enthalpy += length * (face.heated * flux - face.unheated * loss * (surface - initial));
        }
        vectorised!(enthalpy = &mut state.enthalpy[..] => {
            let from = |first: usize| &potential[first..][..nodes];
            let (own, left, right, below, above) = (from(row), from(row - 1), from(row + 1), from(0), from(2 * row));
            let link = |side: usize| &self.links[side][..nodes];
            let (to_left, to_right, to_below, to_above) = (link(0), link(1), link(2), link(3));
            for (node, enthalpy) in enthalpy[..nodes].iter_mut().enumerate() {
                let across = to_left[node] * (left[node] - own[node]) + to_right[node] * (right[node] - own[node]);
                let up = to_below[node] * (below[node] - own[node]) + to_above[node] * (above[node] - own[node]);
                *enthalpy += length * (across + up);
            }
        });
        vectorised!(highest = &mut state.highest[..] => for (highest, &enthalpy) in highest.iter_mut().zip(&state.enthalpy) {
            *highest = highest.at_least(enthalpy);
        });
    }

    /// Temperatures on a grid, across the width first.
    pub fn read(&self, enthalpy: &[f32], xs: &[f64], ys: &[f64]) -> Vec<f64> {
        let [across, up] = &self.axes;
        let stencils: Vec<_> = xs.iter().map(|&x| across.stencil(x)).collect();
        let nodes: Vec<f64> = enthalpy
            .iter()
            .map(|&enthalpy| self.solid.temperature.at(enthalpy).into())
            .collect();
        let mut temperatures = Vec::with_capacity(xs.len() * ys.len());
        for &y in ys {
            let stencil = up.stencil(y);
            let at_column =
                |column: usize| stencil.read(|row| nodes[row * across.count() + column]);
            let line: Vec<f64> = (0..across.count()).map(at_column).collect();
            temperatures.extend(
                stencils
                    .iter()
                    .map(|stencil| stencil.read(|column| line[column])),
            );
        }
        temperatures
    }
}
