//! Rewriting a fault tree so that it has fewer gates and more modules.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{Gate, Kind, Literal, Tree};

/// Each round of factoring can uncover more common inputs, though few are left after these.
const ROUNDS: usize = 3;
/// Comparing the parents of a module takes time in the square of their number.
const MAX_PARENTS: usize = 100;

pub fn simplified(tree: &Tree) -> Tree {
    let mut tree = coalesced(tree);
    for _ in 0..ROUNDS {
        tree = coalesced(&factored(&tree));
    }
    grouped(&grouped(&tree))
}

/// A tree that is being written from an old one. Equal gates become one.
struct Rewriting {
    tree: Tree,
    known: FxHashMap<Gate, Literal>,
    /// What each old gate has become.
    moved: Vec<Literal>,
}

impl Rewriting {
    /// `rewrite` gives the new form of each gate that is used, or `None` for one that is dissolved.
    fn of(old: &Tree, mut rewrite: impl FnMut(&mut Rewriting, usize) -> Option<Literal>) -> Tree {
        let mut this = Rewriting {
            tree: Tree::default(),
            known: FxHashMap::default(),
            moved: vec![Literal::of(0); old.gates.len()],
        };
        for (index, uses) in old.uses().into_iter().enumerate() {
            if uses > 0
                && let Some(new) = rewrite(&mut this, index)
            {
                this.moved[index] = new;
            }
        }
        this.tree.roots = this.renewed(&old.roots);
        this.tree
    }

    fn renewed<'a>(&self, old: impl IntoIterator<Item = &'a Literal>) -> Vec<Literal> {
        let new = |old: &Literal| self.moved[old.gate()].negated_if(old.is_negated());
        old.into_iter().map(new).collect()
    }

    fn add(&mut self, kind: Kind, mut inputs: Vec<Literal>) -> Literal {
        if kind == Kind::All {
            let mut seen = FxHashSet::default();
            inputs.retain(|input| seen.insert(*input));
        }
        let mut sorted = inputs.clone();
        sorted.sort_unstable();
        let key = Gate {
            kind,
            inputs: sorted,
        };
        *self
            .known
            .entry(key)
            .or_insert_with(|| self.tree.add(kind, inputs))
    }

    fn copy(&mut self, gate: &Gate) -> Literal {
        self.add(gate.kind, self.renewed(&gate.inputs))
    }
}

/// Marks each `and` that is used once only, by an `and`, and there with the given sign.
fn private_gates(tree: &Tree, is_negated: bool) -> Vec<bool> {
    let uses = tree.uses();
    let is_all = |gate: usize| tree.gates[gate].kind == Kind::All;
    let mut is_private = vec![false; uses.len()];
    for parent in (0..uses.len()).filter(|parent| uses[*parent] > 0 && is_all(*parent)) {
        for input in &tree.gates[parent].inputs {
            let gate = input.gate();
            is_private[gate] = uses[gate] == 1 && is_all(gate) && input.is_negated() == is_negated;
        }
    }
    is_private
}

/// `a and (b and c)` becomes one gate.
fn coalesced(tree: &Tree) -> Tree {
    let is_dissolved = private_gates(tree, false);
    Rewriting::of(tree, |new, index| {
        (!is_dissolved[index]).then(|| {
            let gate = &tree.gates[index];
            let mut open: Vec<&Literal> = gate.inputs.iter().rev().collect();
            let mut inputs = Vec::new();
            while let Some(input) = open.pop() {
                match is_dissolved[input.gate()] {
                    true => open.extend(tree.gates[input.gate()].inputs.iter().rev()),
                    false => inputs.push(input),
                }
            }
            new.add(gate.kind, new.renewed(inputs))
        })
    })
}

/// `(a and b) or (a and c)` becomes `a and (b or c)`, and the same with the operators swapped.
fn factored(tree: &Tree) -> Tree {
    let is_term = private_gates(tree, true);
    Rewriting::of(tree, |new, index| {
        let gate = &tree.gates[index];
        let factors = |input: &Literal| match is_term[input.gate()] {
            true => &tree.gates[input.gate()].inputs[..],
            false => &[],
        };
        let mut counts = FxHashMap::<Literal, usize>::default();
        for factor in gate.inputs.iter().flat_map(factors) {
            *counts.entry(*factor).or_default() += 1;
        }
        let commonest = |input: &Literal| {
            let shared = factors(input).iter().filter(|factor| counts[*factor] > 1);
            shared
                .max_by_key(|factor| (counts[*factor], **factor))
                .copied()
        };
        let mut terms = FxHashMap::<Literal, Vec<&Literal>>::default();
        for input in &gate.inputs {
            if let Some(factor) = commonest(input) {
                terms.entry(factor).or_default().push(input);
            }
        }
        let mut inputs = Vec::new();
        for input in &gate.inputs {
            let Some(factor) = commonest(input).filter(|factor| terms[factor].len() > 1) else {
                inputs.extend(new.renewed([input]));
                continue;
            };
            if terms[&factor][0] == input {
                let mut shares = FxHashMap::<Literal, usize>::default();
                for factor in terms[&factor].iter().flat_map(|term| factors(term)) {
                    *shares.entry(*factor).or_default() += 1;
                }
                let is_common = |each: &&Literal| shares[*each] == terms[&factor].len();
                let rest = |term: &&Literal| {
                    let own = factors(term).iter().filter(|each| !is_common(each));
                    !new.add(Kind::All, new.renewed(own))
                };
                let rests = terms[&factor].iter().map(rest).collect();
                let mut product = new.renewed(factors(input).iter().filter(is_common));
                product.push(!new.add(Kind::All, rests));
                inputs.push(!new.add(Kind::All, product));
            }
        }
        Some(new.add(gate.kind, inputs))
    })
}

/// Modules that only ever occur together, in the same gates, become one module.
fn grouped(tree: &Tree) -> Tree {
    let (uses, is_module) = (tree.uses(), tree.modules());
    let mut parents: Vec<Vec<Literal>> = vec![Vec::new(); uses.len()];
    for (index, gate) in tree.gates.iter().enumerate() {
        if uses[index] > 0 && gate.kind == Kind::All {
            for input in &gate.inputs {
                parents[input.gate()].push(Literal::of(index).negated_if(input.is_negated()));
            }
        }
    }
    let is_free = |gate: usize| is_module[gate] && parents[gate].len() == uses[gate];
    Rewriting::of(tree, |new, index| {
        let gate = &tree.gates[index];
        if gate.kind != Kind::All {
            return Some(new.copy(gate));
        }
        let mut places = FxHashMap::default();
        let mut groups: Vec<Vec<&Literal>> = Vec::new();
        for input in &gate.inputs {
            let company = || -> Vec<Literal> {
                let relative = |parent: &Literal| parent.negated_if(input.is_negated());
                parents[input.gate()].iter().map(relative).collect()
            };
            let place = match is_free(input.gate()) && uses[input.gate()] <= MAX_PARENTS {
                true => *places.entry(company()).or_insert(groups.len()),
                false => groups.len(),
            };
            groups.resize(groups.len().max(place + 1), Vec::new());
            groups[place].push(input);
        }
        let joined = |group: Vec<&Literal>| new.add(Kind::All, new.renewed(group));
        let inputs = groups.into_iter().map(joined).collect();
        Some(new.add(Kind::All, inputs))
    })
}
