//! The store of a binary diagram: each node once, and a cache of results that may forget.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

/// The first places are kept for terminals, whose variable is 0.
pub const TERMINALS: u32 = 2;
/// With its slots and the cache, a table of this size takes 400 MB.
const MAX_NODES: usize = (1 << 24) - 1;
const MAX_CACHED: usize = 1 << 21;
const FIRST_SLOTS: usize = 64;
/// Operations recurse once for each variable, in frames of about 100 bytes.
const MAX_DEPTH: u32 = 12_000;
const STEPS_BETWEEN_LOOKS: usize = 1 << 14;

/// Its children have lower variables and places.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Decision {
    pub variable: u32,
    pub yes: u32,
    pub no: u32,
}

/// The work that is left. It is counted in steps, so that a result never depends on the clock.
pub struct Budget<'a> {
    pub steps: usize,
    pub cancel: &'a AtomicBool,
}

impl Budget<'_> {
    #[inline]
    pub fn step(&mut self) -> Option<()> {
        if self.steps.is_multiple_of(STEPS_BETWEEN_LOOKS) && self.cancel.load(Relaxed) {
            self.steps = 0;
        }
        self.steps = self.steps.checked_sub(1)?;
        Some(())
    }
}

pub struct Table {
    pub nodes: Vec<Decision>,
    /// Places by hash, at most half full. 0 is free.
    slots: Vec<u32>,
    /// Two operands and their result.
    cache: Vec<[u32; 3]>,
}

#[inline]
fn hash(first: u32, second: u32, third: u32) -> usize {
    let pair = (u64::from(first) << 32 | u64::from(second)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (pair ^ pair >> 32 ^ u64::from(third)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    (mixed >> 32) as usize
}

impl Table {
    pub fn new() -> Table {
        Table::of(vec![Decision::default(); TERMINALS as usize])
    }

    /// The nodes must differ from each other.
    pub fn of(nodes: Vec<Decision>) -> Table {
        let mut table = Table {
            nodes,
            slots: Vec::new(),
            cache: Vec::new(),
        };
        table.make_room();
        table
    }

    #[cold]
    fn make_room(&mut self) {
        let size = (2 * self.nodes.len() + 1)
            .next_power_of_two()
            .max(FIRST_SLOTS);
        self.slots = vec![0; size];
        for (node, place) in self.nodes.iter().zip(0..).skip(TERMINALS as usize) {
            let mut slot = hash(node.yes, node.no, node.variable) & (size - 1);
            while self.slots[slot] != 0 {
                slot = (slot + 1) & (size - 1);
            }
            self.slots[slot] = place;
        }
        let cached = (size / 2).min(MAX_CACHED);
        if cached != self.cache.len() {
            for [first, second, result] in std::mem::replace(&mut self.cache, vec![[0; 3]; cached])
            {
                self.remember(first, second, result);
            }
        }
    }

    /// `None` if the table is full.
    #[inline]
    pub fn place_of(&mut self, node: Decision) -> Option<u32> {
        let mask = self.slots.len() - 1;
        let mut slot = hash(node.yes, node.no, node.variable) & mask;
        while self.slots[slot] != 0 {
            if self.nodes[self.slots[slot] as usize] == node {
                return Some(self.slots[slot]);
            }
            slot = (slot + 1) & mask;
        }
        let place = (self.nodes.len() < MAX_NODES).then_some(self.nodes.len() as u32)?;
        self.slots[slot] = place;
        self.nodes.push(node);
        if 2 * self.nodes.len() > mask {
            self.make_room();
        }
        Some(place)
    }

    /// The operands must not both be 0.
    #[inline]
    pub fn recall(&self, first: u32, second: u32) -> Option<u32> {
        let entry = self.cache[hash(first, second, 0) & (self.cache.len() - 1)];
        (entry[0] == first && entry[1] == second).then_some(entry[2])
    }

    #[inline]
    pub fn remember(&mut self, first: u32, second: u32, result: u32) {
        let slot = hash(first, second, 0) & (self.cache.len() - 1);
        self.cache[slot] = [first, second, result];
    }
}

/// The depth of a recursive call, if the stack has room for it.
#[inline]
pub fn deeper(depth: u32) -> Option<u32> {
    (depth < MAX_DEPTH).then_some(depth + 1)
}
