//! The diagram of one module. Its size hangs on the order of the variables, and no rule for that
//! order suits every tree, so several race each other.

use std::cmp::Reverse;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use super::binary::{ALWAYS, Edge, Functions, NEVER};
use super::table::{Budget, Decision};
use super::tree::{Gate, Kind, Literal, Tree};

/// The steps that each order gets in the first round.
const FIRST_STEPS: usize = 20_000;
/// In rounds of more steps than this, each order gets a fifth of the steps of the one ahead of it.
const STEPS_TO_JUDGE: usize = 50_000;
const MIN_GARBAGE: usize = 1 << 20;

/// The gates of a module down to the modules within it, which are its variables and have no inputs.
pub struct Region {
    tree: Tree,
    /// The gate of the whole tree that each one stands for.
    origins: Vec<usize>,
    uses: Vec<usize>,
    /// How many variables each gate has below it, repeats included.
    weights: Vec<f64>,
}

pub struct Solution {
    /// Modules of the whole tree, the lowest in the diagram first.
    pub variables: Vec<usize>,
    pub nodes: Vec<Decision>,
    pub roots: Vec<u32>,
}

/// Which input of a gate a walk from the top enters first. Variables are ordered as it meets them.
#[derive(Clone, Copy)]
enum Rule {
    SharedThenLarge,
    AsWritten,
    SharedThenSmall,
    Reversed,
}

const RULES: [Rule; 4] = [
    Rule::SharedThenLarge,
    Rule::AsWritten,
    Rule::SharedThenSmall,
    Rule::Reversed,
];

impl Region {
    /// `is_variable` says at which gates it ends.
    pub fn of(whole: &Tree, roots: &[Literal], is_variable: impl Fn(usize) -> bool) -> Region {
        let inputs = |gate: usize| match is_variable(gate) {
            true => &[],
            false => &whole.gates[gate].inputs[..],
        };
        let mut places = FxHashMap::default();
        let (mut open, mut origins) = (roots.to_vec(), Vec::new());
        while let Some(literal) = open.pop() {
            if places.insert(literal.gate(), 0).is_none() {
                origins.push(literal.gate());
                open.extend(inputs(literal.gate()));
            }
        }
        origins.sort_unstable();
        places.extend(origins.iter().copied().zip(0..));
        let local =
            |each: &Literal| Literal::of(places[&each.gate()]).negated_if(each.is_negated());
        let gate = |&origin: &usize| Gate {
            kind: whole.gates[origin].kind,
            inputs: inputs(origin).iter().map(local).collect(),
        };
        let tree = Tree {
            gates: origins.iter().map(gate).collect(),
            roots: roots.iter().map(local).collect(),
        };
        let mut weights: Vec<f64> = Vec::new();
        for gate in &tree.gates {
            let below = gate.inputs.iter().map(|input| weights[input.gate()]);
            weights.push(below.sum::<f64>().max(1.0));
        }
        Region {
            uses: tree.uses(),
            tree,
            origins,
            weights,
        }
    }

    /// The variables, the lowest in the diagram first.
    fn order(&self, rule: Rule) -> Vec<usize> {
        let mut open: Vec<usize> = self
            .tree
            .roots
            .iter()
            .rev()
            .map(|root| root.gate())
            .collect();
        let (mut is_seen, mut order) = (vec![false; self.origins.len()], Vec::new());
        while let Some(gate) = open.pop() {
            if std::mem::replace(&mut is_seen[gate], true) {
                continue;
            }
            let mut inputs: Vec<usize> = self.tree.gates[gate]
                .inputs
                .iter()
                .map(|input| input.gate())
                .collect();
            if inputs.is_empty() {
                order.push(gate);
            }
            let weight = |gate: &usize| self.weights[*gate].to_bits();
            match rule {
                Rule::AsWritten => {}
                Rule::Reversed => inputs.reverse(),
                Rule::SharedThenSmall => {
                    inputs.sort_by_key(|gate| (Reverse(self.uses[*gate]), weight(gate)))
                }
                Rule::SharedThenLarge => {
                    inputs.sort_by_key(|gate| Reverse((self.uses[*gate], weight(gate))))
                }
            }
            open.extend(inputs.into_iter().rev());
        }
        order.reverse();
        order
    }

    pub fn solve(&self, budget: &mut Budget) -> Option<Solution> {
        let mut attempts: Vec<Attempt> = RULES
            .iter()
            .map(|rule| Attempt::new(self, *rule))
            .collect::<Option<_>>()?;
        let mut steps = FIRST_STEPS;
        while !attempts.is_empty() && budget.steps > 0 && !budget.cancel.load(Relaxed) {
            let (mut running, mut share) = (Vec::new(), steps);
            for mut attempt in attempts {
                let given = share.min(budget.steps);
                let mut own = Budget {
                    steps: given,
                    ..*budget
                };
                let is_done = attempt.resume(self, &mut own).is_some();
                budget.steps -= given - own.steps;
                if is_done {
                    return Some(attempt.into_solution(self));
                }
                // One that stops with steps to spare has no room left.
                running.extend((own.steps == 0).then_some(attempt));
                if steps > STEPS_TO_JUDGE {
                    share /= 5;
                }
            }
            running.sort_by_key(|attempt| Reverse((attempt.next_gate, attempt.next_input)));
            (attempts, steps) = (running, steps + steps / 2);
        }
        None
    }
}

/// The building of a diagram in one order, which can stop when its steps run out and go on later.
struct Attempt {
    order: Vec<usize>,
    functions: Functions,
    /// That of each gate, for as long as it is needed.
    edges: Vec<Edge>,
    uses_left: Vec<usize>,
    next_gate: usize,
    next_input: usize,
    /// The events that at least 0, 1, 2 and so on of the gate's inputs so far happen.
    reached: Vec<Edge>,
    collects_at: usize,
}

impl Attempt {
    fn new(region: &Region, rule: Rule) -> Option<Attempt> {
        let (order, mut functions) = (region.order(rule), Functions::new());
        let mut edges = vec![NEVER; region.origins.len()];
        for (gate, variable) in order.iter().zip(1..) {
            edges[*gate] = functions.variable(variable)?;
        }
        Some(Attempt {
            order,
            functions,
            edges,
            uses_left: region.uses.clone(),
            next_gate: 0,
            next_input: 0,
            reached: Vec::new(),
            collects_at: MIN_GARBAGE,
        })
    }

    fn edge(&self, literal: Literal) -> Edge {
        self.edges[literal.gate()] ^ Edge::from(literal.is_negated())
    }

    fn resume(&mut self, region: &Region, budget: &mut Budget) -> Option<()> {
        while let Some(gate) = region.tree.gates.get(self.next_gate) {
            if !gate.inputs.is_empty() {
                self.edges[self.next_gate] = self.build(gate, budget)?;
            }
            for input in gate.inputs.iter().map(|input| input.gate()) {
                self.uses_left[input] -= 1;
                if self.uses_left[input] == 0 {
                    self.edges[input] = NEVER;
                }
            }
            (self.next_gate, self.next_input) = (self.next_gate + 1, 0);
        }
        Some(())
    }

    fn build(&mut self, gate: &Gate, budget: &mut Budget) -> Option<Edge> {
        // From the bottom up, each input is laid on top of the others without a walk through them.
        let mut inputs = gate.inputs.clone();
        inputs.sort_by_key(|input| self.functions.top(self.edge(*input)));
        let needed = gate.needed();
        if self.next_input == 0 {
            self.reached = vec![NEVER; needed + 1];
            self.reached[0] = ALWAYS;
        }
        while let Some(input) = inputs.get(self.next_input) {
            self.tidy();
            let event = self.edge(*input);
            // A count that stops half way can be repeated, as the old values are kept until its end.
            let counts = open_counts(needed, self.next_input, inputs.len());
            let mut row = Vec::new();
            for count in counts.clone() {
                let with = self.functions.and(event, self.reached[count - 1], budget)?;
                row.push(self.functions.or(with, self.reached[count], budget)?);
            }
            if gate.kind == Kind::All {
                self.reached[self.next_input] = NEVER;
            }
            self.reached[counts].copy_from_slice(&row);
            self.next_input += 1;
        }
        Some(std::mem::take(&mut self.reached)[needed])
    }

    fn tidy(&mut self) {
        if self.functions.size() >= self.collects_at {
            let mut kept = [&self.edges[..], &self.reached].concat();
            self.functions.collect_garbage(&mut kept);
            self.reached = kept.split_off(self.edges.len());
            self.edges = kept;
            let size = self.functions.size();
            self.collects_at = size + size.clamp(MIN_GARBAGE, 2 * MIN_GARBAGE);
        }
    }

    fn into_solution(self, region: &Region) -> Solution {
        let mut roots: Vec<Edge> = region
            .tree
            .roots
            .iter()
            .map(|root| self.edge(*root))
            .collect();
        Solution {
            variables: self
                .order
                .iter()
                .map(|gate| region.origins[*gate])
                .collect(),
            nodes: self.functions.into_plain(&mut roots),
            roots,
        }
    }
}

/// The counts that the inputs up to that at `index` can reach, and from which the rest of the
/// `total` can still reach `needed`.
pub fn open_counts(needed: usize, index: usize, total: usize) -> std::ops::Range<usize> {
    let highest = needed.min(index + 1);
    (needed + index + 1)
        .saturating_sub(total)
        .clamp(1, highest + 1)..highest + 1
}
