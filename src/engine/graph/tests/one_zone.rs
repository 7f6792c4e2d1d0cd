//! The one-zone model's energy balance, with the linings solved by plain finite differences.

use super::fires::AMBIENT;
use super::{Term, evaluate, formula, graph, input};
use crate::engine::physics::find_process;

const STEFAN_BOLTZMANN: f64 = 5.67e-8;
const LININGS: f64 = 135.5;
const OPENINGS: f64 = 8.5;
const OUTFLOW: f64 = 0.5 * 11.08 * 1150.0;
const STEP: f64 = 0.05;

/// 9 MW after 15 min of growth or of sudden burning, and out at 70 min.
fn release(time: Term, is_sudden: bool) -> Term {
    let growth = time.below(900.0).choose(
        if is_sudden {
            0.3.into()
        } else {
            (time / 900.0).pow(2.0)
        },
        1.0,
    );
    9e6 * time
        .below(2400.0)
        .choose(growth, ((4200.0 - time) / 1800.0).max(0.0))
}

/// A lining of 1 mm cells, for a volumetric heat capacity of 2 MJ/(m³ K).
struct Wall {
    cells: Vec<f64>,
    conductivity: f64,
}

impl Wall {
    const CAPACITY: f64 = 2e6 * 1e-3;

    /// Takes one step under the gas, and returns the flux into the surface.
    fn heat(&mut self, gas: f64) -> f64 {
        let surface = self.cells[0];
        let absorbed =
            35.0 * (gas - surface) + 0.8 * STEFAN_BOLTZMANN * (gas.powi(4) - surface.powi(4));
        let mut inflow = absorbed;
        for index in 0..self.cells.len() - 1 {
            let outflow = self.conductivity * (self.cells[index] - self.cells[index + 1]) / 1e-3;
            let share = if index == 0 { 0.5 } else { 1.0 };
            self.cells[index] += (inflow - outflow) * STEP / (share * Self::CAPACITY);
            inflow = outflow;
        }
        absorbed
    }
}

#[test]
fn the_heat_released_is_the_heat_lost_and_stored() {
    for (inertia, is_sudden) in [(2280.0, false), (700.0, false), (1500.0, true)] {
        let fire = formula(2400.0.into(), 4200.0.into(), |time| {
            release(time, is_sudden)
        });
        let numbers = [LININGS, inertia, 35.0, 0.8, OPENINGS, OUTFLOW].map(Term::from);
        let zone =
            graph(|graph| graph.process(find_process("one_zone").unwrap(), &[fire], &numbers));
        let times: Vec<[f64; 1]> = (0..120_000)
            .map(|step| [(f64::from(step) + 0.5) * STEP])
            .collect();
        let [gas, released] = [zone, fire].map(|curve| evaluate(curve.at(input(0)), &times));
        let mut wall = Wall {
            cells: vec![AMBIENT; 300],
            conductivity: inertia * inertia / 2e6,
        };
        let mut surplus = 0.0;
        for (gas, released) in gas.iter().zip(&released) {
            let radiated = OPENINGS * STEFAN_BOLTZMANN * (gas.powi(4) - AMBIENT.powi(4));
            surplus += STEP
                * (released - OUTFLOW * (gas - AMBIENT) - radiated - LININGS * wall.heat(*gas));
            // 0.3 % of the 24 GJ that the fire releases, at every moment.
            assert!(surplus.abs() < 72e6, "{surplus} J at b = {inertia}");
        }
    }
}
