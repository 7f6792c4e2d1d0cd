//! The nodes along one side of a rectangle.
//!
//! Their number is fixed and they move with the size, so results change smoothly with it.

use crate::engine::simd::scalar::Limit;

/// Nodes from a heated face to the middle, and their spacing at that face, at resolution 1.
const NODES: f64 = 16.0;
const FIRST_SPACING: f64 = 0.007;
/// A cubic needs this many nodes.
const FEWEST_NODES: f64 = 4.0;

pub struct MeshAxis {
    pub length: f64,
    /// Distances from a heated face. Only one, if neither end is heated.
    nodes: Vec<f64>,
    is_heated: [bool; 2],
}

/// How to read a value between the nodes: by a cubic, kept between the two nearest values.
pub struct Stencil {
    nodes: [usize; 4],
    weights: [f64; 4],
    nearest: [usize; 2],
}

impl Stencil {
    pub fn read(&self, value: impl Fn(usize) -> f64) -> f64 {
        let terms = self.nodes.iter().zip(self.weights);
        let cubic: f64 = terms.map(|(&node, weight)| weight * value(node)).sum();
        let [first, second] = self.nearest.map(value);
        cubic
            .at_least(first.at_most(second))
            .at_most(first.at_least(second))
    }
}

impl MeshAxis {
    /// No two nodes are nearer than `least_spacing`, unless there are only four.
    pub fn new(length: f64, is_heated: [bool; 2], resolution: f64, least_spacing: f64) -> MeshAxis {
        let (reach, count) = match is_heated {
            [true, true] => (0.5 * length, NODES * resolution),
            [false, false] => (0.0, 1.0),
            _ => (length, 2.0 * NODES * resolution),
        };
        let count = count.min((reach / least_spacing + 1.0).floor().max(FEWEST_NODES));
        let gaps = (count - 1.0).max(1.0);
        let first_spacing = (FIRST_SPACING / resolution).max(least_spacing);
        let evenness = (first_spacing * gaps / reach).min(1.0);
        let position = |node: usize| {
            let share = node as f64 / gaps;
            reach * share * (evenness + (1.0 - evenness) * share)
        };
        MeshAxis {
            length,
            nodes: (0..count as usize).map(position).collect(),
            is_heated,
        }
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_symmetric(&self) -> bool {
        self.is_heated[0] == self.is_heated[1]
    }

    /// The thickness of the slice that a node stands for.
    fn thickness(&self, node: usize) -> f64 {
        0.5 * (self.nodes[(node + 1).min(self.count() - 1)] - self.nodes[node.saturating_sub(1)])
    }

    /// Per volume, the area over the distance to the node before and to the node after.
    pub fn links(&self, node: usize) -> [f64; 2] {
        [node.wrapping_sub(1), node + 1].map(|other| match self.nodes.get(other) {
            Some(position) => 1.0 / ((position - self.nodes[node]).abs() * self.thickness(node)),
            None => 0.0,
        })
    }

    /// Per volume, a node's heated surface and its surface on the far side from the fire.
    pub fn surfaces(&self, node: usize) -> [f64; 2] {
        [
            node == 0 && self.count() > 1,
            node == self.count() - 1 && !self.is_symmetric(),
        ]
        .map(|is_on_face| {
            if is_on_face {
                1.0 / self.thickness(node)
            } else {
                0.0
            }
        })
    }

    pub fn stencil(&self, position: f64) -> Stencil {
        let distance = match self.is_heated {
            [false, false] => {
                return Stencil {
                    nodes: [0; 4],
                    weights: [1.0, 0.0, 0.0, 0.0],
                    nearest: [0; 2],
                };
            }
            [true, true] => position.at_most(self.length - position),
            [true, false] => position,
            [false, true] => self.length - position,
        };
        let next = self
            .nodes
            .partition_point(|&node| node <= distance)
            .clamp(1, self.count() - 1);
        let first = next.saturating_sub(2).min(self.count() - 4);
        let nodes = [first, first + 1, first + 2, first + 3];
        let weight = |own: usize| {
            let others = nodes.iter().filter(|&&other| other != own);
            others
                .map(|&other| {
                    (distance - self.nodes[other]) / (self.nodes[own] - self.nodes[other])
                })
                .product()
        };
        Stencil {
            nodes,
            weights: nodes.map(weight),
            nearest: [next - 1, next],
        }
    }
}
