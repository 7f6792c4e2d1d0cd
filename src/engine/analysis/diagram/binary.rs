//! Binary decision diagrams with complement edges.

use super::table::{Budget, Decision, TERMINALS, Table, deeper};

/// Twice the place of a node, plus 1 for its complement. No node's `no` is a complement.
pub type Edge = u32;

pub const NEVER: Edge = 0;
pub const ALWAYS: Edge = 1;

pub struct Functions(Table);

impl Functions {
    pub fn new() -> Functions {
        Functions(Table::new())
    }

    pub fn size(&self) -> usize {
        self.0.nodes.len()
    }

    /// Variables count from 1, and the highest is on top.
    pub fn variable(&mut self, variable: u32) -> Option<Edge> {
        self.decide(variable, ALWAYS, NEVER)
    }

    pub fn top(&self, edge: Edge) -> u32 {
        self.0.nodes[edge as usize / 2].variable
    }

    #[inline]
    fn decide(&mut self, variable: u32, yes: Edge, no: Edge) -> Option<Edge> {
        if yes == no {
            return Some(yes);
        }
        let sign = no & 1;
        let (yes, no) = (yes ^ sign, no ^ sign);
        Some(self.0.place_of(Decision { variable, yes, no })? << 1 | sign)
    }

    #[inline]
    fn both(&mut self, a: Edge, b: Edge, depth: u32, budget: &mut Budget) -> Option<Edge> {
        let (a, b) = (a.min(b), a.max(b));
        if a == NEVER || a ^ b == 1 {
            Some(NEVER)
        } else if a == ALWAYS || a == b {
            Some(b)
        } else {
            (self.0.recall(a, b)).or_else(|| self.expand(a, b, depth, budget))
        }
    }

    fn expand(&mut self, a: Edge, b: Edge, depth: u32, budget: &mut Budget) -> Option<Edge> {
        budget.step()?;
        let depth = deeper(depth)?;
        let (first, second) = (self.0.nodes[a as usize / 2], self.0.nodes[b as usize / 2]);
        let top = first.variable.max(second.variable);
        let arms = |edge: Edge, node: Decision| match node.variable == top {
            true => (node.yes ^ (edge & 1), node.no ^ (edge & 1)),
            false => (edge, edge),
        };
        let (first, second) = (arms(a, first), arms(b, second));
        let yes = self.both(first.0, second.0, depth, budget)?;
        let no = self.both(first.1, second.1, depth, budget)?;
        let result = self.decide(top, yes, no)?;
        self.0.remember(a, b, result);
        Some(result)
    }

    pub fn and(&mut self, a: Edge, b: Edge, budget: &mut Budget) -> Option<Edge> {
        self.both(a, b, 0, budget)
    }

    pub fn or(&mut self, a: Edge, b: Edge, budget: &mut Budget) -> Option<Edge> {
        Some(self.and(a ^ 1, b ^ 1, budget)? ^ 1)
    }

    /// Drops the nodes that `kept` does not lead to, and renumbers `kept`.
    pub fn collect_garbage(&mut self, kept: &mut [Edge]) {
        let mut nodes = std::mem::replace(&mut self.0, Table::new()).nodes;
        let mut places = vec![0_u32; nodes.len()];
        kept.iter().for_each(|edge| places[*edge as usize / 2] = 1);
        for (place, node) in nodes.iter().enumerate().rev() {
            if places[place] != 0 {
                places[node.yes as usize / 2] = 1;
                places[node.no as usize / 2] = 1;
            }
        }
        places[0] = 0;
        let moved = |places: &[u32], edge: Edge| places[edge as usize / 2] << 1 | edge & 1;
        let mut count = TERMINALS;
        for place in TERMINALS as usize..nodes.len() {
            if places[place] != 0 {
                let Decision { variable, yes, no } = nodes[place];
                let (yes, no) = (moved(&places, yes), moved(&places, no));
                nodes[count as usize] = Decision { variable, yes, no };
                places[place] = count;
                count += 1;
            }
        }
        kept.iter_mut()
            .for_each(|edge| *edge = moved(&places, *edge));
        nodes.truncate(count as usize);
        self.0 = Table::of(nodes);
    }

    /// What `roots` lead to, without complements: children and `roots` become plain places, of which
    /// 0 is false and 1 is true.
    pub fn into_plain(self, roots: &mut [Edge]) -> Vec<Decision> {
        let nodes = { self.0 }.nodes;
        let signed = |edge: usize| {
            let (node, sign) = (nodes[edge / 2], edge as u32 & 1);
            (node.variable, node.yes ^ sign, node.no ^ sign)
        };
        let inner = 2 * TERMINALS as usize..2 * nodes.len();
        let mut places = vec![0_u32; inner.end];
        roots.iter().for_each(|root| places[*root as usize] = 1);
        for edge in inner.clone().rev() {
            if places[edge] != 0 {
                let (_, yes, no) = signed(edge);
                (places[yes as usize], places[no as usize]) = (1, 1);
            }
        }
        (places[NEVER as usize], places[ALWAYS as usize]) = (0, 1);
        let mut plain = vec![Decision::default(); TERMINALS as usize];
        for edge in inner {
            if places[edge] != 0 {
                let (variable, yes, no) = signed(edge);
                let (yes, no) = (places[yes as usize], places[no as usize]);
                places[edge] = plain.len() as u32;
                plain.push(Decision { variable, yes, no });
            }
        }
        roots
            .iter_mut()
            .for_each(|root| *root = places[*root as usize]);
        plain
    }
}
