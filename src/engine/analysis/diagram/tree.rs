//! A fault tree as gates, and its modules.

use std::ops::Not;

/// Modules nest no deeper than this, which bounds the stack.
const MAX_NESTING: usize = 200;

/// A gate or its opposite.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u32);

impl Literal {
    pub fn of(gate: usize) -> Literal {
        Literal(2 * gate as u32)
    }

    pub fn gate(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negates: bool) -> Literal {
        Literal(self.0 ^ u32::from(negates))
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        self.negated_if(true)
    }
}

/// `or` is written as the opposite of `and`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    /// The first of the two cases of the standard normal variable with this number.
    Chance(u32),
    All,
    AtLeast(usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Gate {
    pub kind: Kind,
    pub inputs: Vec<Literal>,
}

#[derive(Default)]
pub struct Tree {
    /// Each after its inputs.
    pub gates: Vec<Gate>,
    pub roots: Vec<Literal>,
}

impl Gate {
    /// How many of its inputs must happen.
    pub fn needed(&self) -> usize {
        match self.kind {
            Kind::AtLeast(needed) => needed,
            Kind::All | Kind::Chance(_) => self.inputs.len(),
        }
    }
}

impl Tree {
    pub fn add(&mut self, kind: Kind, inputs: Vec<Literal>) -> Literal {
        if let (Kind::All, [only]) = (kind, &inputs[..]) {
            return *only;
        }
        self.gates.push(Gate { kind, inputs });
        Literal::of(self.gates.len() - 1)
    }

    pub fn any(&mut self, inputs: impl IntoIterator<Item = Literal>) -> Literal {
        !self.add(Kind::All, inputs.into_iter().map(Not::not).collect())
    }

    /// How often each gate is a root or an input of a gate that the roots lead to.
    pub fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.gates.len()];
        self.roots.iter().for_each(|root| uses[root.gate()] += 1);
        for (index, gate) in self.gates.iter().enumerate().rev() {
            if uses[index] > 0 {
                gate.inputs.iter().for_each(|input| uses[input.gate()] += 1);
            }
        }
        uses
    }

    /// Whether no chance can stop a root by happening.
    pub fn is_coherent(&self) -> bool {
        let mut is_reached = vec![[false; 2]; self.gates.len()];
        for root in &self.roots {
            is_reached[root.gate()][usize::from(root.is_negated())] = true;
        }
        self.gates.iter().enumerate().rev().all(|(index, gate)| {
            let signs = is_reached[index];
            for input in &gate.inputs {
                let flip = usize::from(input.is_negated());
                (0..2).for_each(|sign| is_reached[input.gate()][sign ^ flip] |= signs[sign]);
            }
            !(signs[1] && matches!(gate.kind, Kind::Chance(_)))
        })
    }

    /// For each gate, whether it is the only way to everything below it. That is so if a walk of the
    /// tree meets all those between entering and leaving the gate (Dutuit and Rauzy 1996).
    pub fn modules(&self) -> Vec<bool> {
        let count = self.gates.len();
        let (mut entered, mut left, mut last) = (vec![0; count], vec![0; count], vec![0; count]);
        let mut open: Vec<_> = self.roots.iter().map(|root| (root.gate(), false)).collect();
        let mut date = 0_usize;
        while let Some((gate, is_leaving)) = open.pop() {
            date += 1;
            last[gate] = date;
            if is_leaving {
                left[gate] = date;
            } else if entered[gate] == 0 {
                entered[gate] = date;
                open.push((gate, true));
                open.extend(
                    self.gates[gate]
                        .inputs
                        .iter()
                        .map(|input| (input.gate(), false)),
                );
            }
        }
        let (mut earliest, mut nesting) = (entered.clone(), vec![0; count]);
        let is_module = |(index, gate): (usize, &Gate)| {
            let mut is_module = entered[index] > 0;
            for input in gate.inputs.iter().map(|input| input.gate()) {
                is_module &= earliest[input] > entered[index] && last[input] < left[index];
                earliest[index] = earliest[index].min(earliest[input]);
                last[index] = last[index].max(last[input]);
                nesting[index] = nesting[index].max(nesting[input]);
            }
            nesting[index] += usize::from(is_module);
            is_module && nesting[index] <= MAX_NESTING
        };
        self.gates.iter().enumerate().map(is_module).collect()
    }
}
