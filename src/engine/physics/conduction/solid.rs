//! A material's temperature and conduction potential as tables of its enthalpy.
//!
//! Stepping the enthalpy conserves the heat that drying takes, however narrow its peak is. The
//! potential is the integral of the conductivity over the temperature (Kirchhoff's transform).

use crate::engine::physics::process::inputs;
use crate::engine::simd::scalar::Limit;

const CELLS: usize = 1024;
/// Above this temperature, in kelvin, the tables go on as straight lines.
const TOP: f64 = 1800.0;

inputs! {
    /// The properties at one temperature. Between two such they change linearly.
    #[derive(Clone, Copy, PartialEq)]
    pub struct Knot {
        pub temperature: f64 = "°C",
        pub conductivity: f64 = "W m^-1 K^-1",
        pub heat_capacity: f64 = "J m^-3 K^-1",
    }
}

/// A function of the enthalpy, counted in cells from the initial state.
pub struct EnthalpyTable {
    intercepts: [f32; CELLS],
    slopes: [f32; CELLS],
}

impl EnthalpyTable {
    fn through(values: &[f64]) -> Box<EnthalpyTable> {
        let slope = |cell: usize| values[cell + 1] - values[cell];
        Box::new(EnthalpyTable {
            intercepts: std::array::from_fn(|cell| {
                (values[cell] - cell as f64 * slope(cell)) as f32
            }),
            slopes: std::array::from_fn(|cell| slope(cell) as f32),
        })
    }

    #[inline(always)]
    pub fn at(&self, enthalpy: f32) -> f32 {
        // Adding this leaves the nearest whole number in the lowest bits.
        const ROUNDER: f32 = 12_582_912.0;
        let middle = (enthalpy - 0.5).at_least(0.0).at_most((CELLS - 1) as f32);
        let cell = (middle + ROUNDER).to_bits() as usize % CELLS;
        self.intercepts[cell] + self.slopes[cell] * enthalpy
    }
}

pub struct Solid {
    pub temperature: Box<EnthalpyTable>,
    pub potential: Box<EnthalpyTable>,
    /// The joules per cubic metre in one cell of the tables.
    pub cell: f64,
    pub least_heat_capacity: f64,
    pub highest_conductivity: f64,
}

fn knot_at(knots: &[Knot], temperature: f64) -> Knot {
    let next = knots.partition_point(|knot| knot.temperature <= temperature);
    let (low, high) = (
        knots[next.saturating_sub(1)],
        knots[next.min(knots.len() - 1)],
    );
    let width = high.temperature - low.temperature;
    let share = if width > 0.0 {
        (temperature - low.temperature) / width
    } else {
        0.0
    };
    Knot {
        temperature,
        conductivity: low.conductivity + share * (high.conductivity - low.conductivity),
        heat_capacity: low.heat_capacity + share * (high.heat_capacity - low.heat_capacity),
    }
}

impl Solid {
    /// Knots rise in temperature; two at the same make a jump. `None` if they make no material.
    pub fn new(knots: &[Knot], initial: f64) -> Option<Solid> {
        let is_physical = |knot: &Knot| knot.conductivity > 0.0 && knot.heat_capacity > 0.0;
        if knots.is_empty() || !knots.iter().all(is_physical) || initial >= TOP {
            return None;
        }
        let mut used = vec![knot_at(knots, initial)];
        used.extend(
            knots
                .iter()
                .filter(|knot| knot.temperature > initial && knot.temperature < TOP),
        );
        used.push(knot_at(knots, TOP));
        let heat = |pair: &[Knot]| {
            0.5 * (pair[0].heat_capacity + pair[1].heat_capacity)
                * (pair[1].temperature - pair[0].temperature)
        };
        let cell = used.windows(2).map(heat).sum::<f64>() / (CELLS as f64 + 0.5);
        let (mut temperatures, mut potentials) = (Vec::new(), Vec::new());
        let (mut enthalpy, mut potential) = (0.0, 0.0);
        for pair in used.windows(2).filter(|pair| heat(pair) > 0.0) {
            let (low, high) = (pair[0], pair[1]);
            let width = high.temperature - low.temperature;
            let capacity_slope = (high.heat_capacity - low.heat_capacity) / width;
            let conductivity_slope = (high.conductivity - low.conductivity) / width;
            let potential_after =
                |rise: f64| potential + rise * (low.conductivity + 0.5 * rise * conductivity_slope);
            while temperatures.len() <= CELLS
                && temperatures.len() as f64 * cell < enthalpy + heat(pair)
            {
                let added = temperatures.len() as f64 * cell - enthalpy;
                let capacity =
                    (low.heat_capacity * low.heat_capacity + 2.0 * capacity_slope * added).sqrt();
                let rise = 2.0 * added / (low.heat_capacity + capacity);
                temperatures.push(low.temperature + rise);
                potentials.push(potential_after(rise));
            }
            potential = potential_after(width);
            enthalpy += heat(pair);
        }
        (temperatures.len() > CELLS).then(|| Solid {
            temperature: EnthalpyTable::through(&temperatures),
            potential: EnthalpyTable::through(&potentials),
            cell,
            least_heat_capacity: used
                .iter()
                .map(|knot| knot.heat_capacity)
                .fold(f64::INFINITY, f64::min),
            highest_conductivity: used
                .iter()
                .map(|knot| knot.conductivity)
                .fold(0.0, f64::max),
        })
    }
}
