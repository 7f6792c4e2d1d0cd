//! Solving a fault tree module by module, and joining the results into one diagram.

use rustc_hash::FxHashMap;

use super::ordering::{Region, Solution, open_counts};
use super::simplify::simplified;
use super::table::{Budget, TERMINALS};
use super::tree::{Kind, Literal, Tree};
use super::vertices::{Place, Vertices};

/// Enough for 5000 of 10 000. With the sums over them, they take 900 MB.
const MAX_VERTICES: usize = 30_000_000;

struct Joiner<'a> {
    tree: &'a Tree,
    /// None for a module whose inputs are independent, as its diagram can be written down at once.
    solutions: &'a [Option<Solution>],
    levels: Vec<usize>,
    vertices: &'a mut Vertices,
    joined: FxHashMap<(u32, [Place; 2]), Place>,
}

/// Adds the diagram of each root to `vertices`, leading to the first of `ends` if it happens and
/// else to the second. Returns the variable of each level, and the place of each root.
pub fn solve(
    tree: &Tree,
    vertices: &mut Vertices,
    ends: [Place; 2],
    budget: &mut Budget,
) -> Option<(Vec<u32>, Vec<Place>)> {
    let tree = &simplified(tree);
    let (is_module, uses) = (tree.modules(), tree.uses());
    let mut solutions = Vec::new();
    for (index, gate) in tree.gates.iter().enumerate() {
        let is_own = |input: &Literal| is_module[input.gate()] && uses[input.gate()] == 1;
        solutions.push(match is_module[index] && !gate.inputs.iter().all(is_own) {
            true => {
                let is_variable = |inner: usize| inner != index && is_module[inner];
                Some(Region::of(tree, &[Literal::of(index)], is_variable).solve(budget)?)
            }
            false => None,
        });
    }
    let top = Region::of(tree, &tree.roots, |gate| is_module[gate]).solve(budget)?;
    let (mut standards, mut levels) = (Vec::new(), vec![0; tree.gates.len()]);
    let mut open: Vec<usize> = top.variables.iter().rev().copied().collect();
    while let Some(module) = open.pop() {
        match (&solutions[module], &tree.gates[module]) {
            (Some(solution), _) => open.extend(solution.variables.iter().rev()),
            (None, gate) => open.extend(gate.inputs.iter().rev().map(|input| input.gate())),
        }
        if let Kind::Chance(standard) = tree.gates[module].kind {
            levels[module] = standards.len();
            standards.push(standard);
        }
    }
    let mut joiner = Joiner {
        tree,
        solutions: &solutions,
        levels,
        vertices,
        joined: FxHashMap::default(),
    };
    Some((standards, joiner.copy(&top, ends, budget)?))
}

impl Joiner<'_> {
    /// The diagram of a module, leading to `yes` if it happens and else to `no`.
    fn join(
        &mut self,
        module: Literal,
        [yes, no]: [Place; 2],
        budget: &mut Budget,
    ) -> Option<Place> {
        if yes == no {
            return Some(yes);
        }
        let ends = if module.is_negated() {
            [no, yes]
        } else {
            [yes, no]
        };
        let gate = &self.tree.gates[module.gate()];
        if let Kind::Chance(_) = gate.kind {
            budget.step()?;
            let has_room = self.vertices.len() < MAX_VERTICES;
            return has_room.then(|| self.vertices.add_fork(self.levels[module.gate()], &ends));
        }
        // Without sharing, nested `xor` would double at each depth. A plain `and` doubles nothing.
        let key = (gate.kind != Kind::All || self.solutions[module.gate()].is_some())
            .then_some((module.gate() as u32, ends));
        if let Some(place) = key.and_then(|key| self.joined.get(&key)) {
            return Some(*place);
        }
        let place = match &self.solutions[module.gate()] {
            Some(solution) => self.copy(solution, ends, budget)?[0],
            None if gate.kind == Kind::All => (gate.inputs.iter())
                .try_fold(ends[0], |rest, input| {
                    self.join(*input, [rest, ends[1]], budget)
                })?,
            None => self.count(gate.needed(), &gate.inputs, ends, budget)?,
        };
        self.joined.extend(key.map(|key| (key, place)));
        Some(place)
    }

    fn count(
        &mut self,
        needed: usize,
        inputs: &[Literal],
        [yes, no]: [Place; 2],
        budget: &mut Budget,
    ) -> Option<Place> {
        let mut reached = vec![no; needed + 1];
        reached[0] = yes;
        for (index, input) in inputs.iter().enumerate() {
            for count in open_counts(needed, index, inputs.len()).rev() {
                reached[count] = self.join(*input, [reached[count - 1], reached[count]], budget)?;
            }
        }
        Some(reached[needed])
    }

    fn copy(
        &mut self,
        solution: &Solution,
        [yes, no]: [Place; 2],
        budget: &mut Budget,
    ) -> Option<Vec<Place>> {
        let mut places = vec![no, yes];
        for node in &solution.nodes[TERMINALS as usize..] {
            let module = Literal::of(solution.variables[node.variable as usize - 1]);
            let ends = [node.yes, node.no].map(|child| places[child as usize]);
            places.push(self.join(module, ends, budget)?);
        }
        Some(
            solution
                .roots
                .iter()
                .map(|root| places[*root as usize])
                .collect(),
        )
    }
}
