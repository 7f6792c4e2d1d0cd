//! The limits that stop a runaway script.

pub const MAX_CALLS: usize = 256;
pub const MAX_ITEMS: usize = 10_000_000;
/// For each top-level statement. About a second of work.
const MAX_STEPS: u64 = 22_000_000;
const MAX_NODES: usize = 1_500_000;
/// The items of a list have an end in sight, so they share this many steps more in each statement.
const LIST_STEPS: u64 = 2_000_000_000;
/// They share this many nodes more in the whole script, if they are few enough to be members.
const LIST_NODES: usize = 12_000_000;
const MAX_MEMBERS: u64 = 100_000;
/// The stack that is set aside for each level of the evaluator's own recursion: 256 MiB hold 20 000.
const STACK_BYTES_PER_LEVEL: usize = (256 << 20) / 20_000;
/// The limits are looked at once in this many steps.
const CHECK_INTERVAL: u64 = 4096;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Halt {
    #[default]
    No,
    /// Until an endless recursion has been left.
    Unwinding,
    /// A limit was passed or the user interrupted: nothing more is evaluated.
    Stopped,
}

#[derive(Default)]
pub struct Budget {
    steps: u64,
    depth: usize,
    max_depth: usize,
    /// Nodes that analyses added for their own use, which do not count against the script.
    analysis_nodes: usize,
    halt: Halt,
    /// The product of the lengths of the lists that are being worked through.
    planned_items: u64,
    /// How often that has been more than a list can hold.
    oversized_plans: u64,
    list_steps: u64,
    list_nodes: usize,
}

/// What had been used when an item of a list began.
pub struct Usage {
    steps: u64,
    nodes: usize,
    oversized_plans: u64,
}

impl Budget {
    pub fn new(stack_bytes: usize) -> Self {
        Self {
            max_depth: stack_bytes / STACK_BYTES_PER_LEVEL,
            ..Self::default()
        }
    }

    pub fn renew(&mut self) {
        self.steps = 0;
        self.list_steps = 0;
        self.planned_items = 1;
    }

    /// Starts on a list. Returns the plan to give back to `end_list`.
    pub fn begin_list(&mut self, length: usize) -> u64 {
        let outer = self.planned_items;
        self.planned_items = outer.max(1).saturating_mul(length as u64);
        self.oversized_plans += u64::from(self.planned_items > MAX_ITEMS as u64);
        outer
    }

    pub fn end_list(&mut self, outer: u64) {
        self.planned_items = outer;
    }

    pub fn usage(&self, nodes: usize) -> Usage {
        Usage {
            steps: self.steps,
            nodes: self.counted_nodes(nodes),
            oversized_plans: self.oversized_plans,
        }
    }

    /// Takes what an item has used off the count, up to its share of what lists may use. Items that
    /// use more than that, or lists that are too long together, soon reach the limits.
    pub fn credit_item(&mut self, before: &Usage, nodes: usize) {
        let items = self.planned_items.max(1);
        if self.oversized_plans != before.oversized_plans || items > MAX_ITEMS as u64 {
            return;
        }
        let steps = self.steps.saturating_sub(before.steps);
        let steps = steps
            .min(LIST_STEPS / items)
            .min(LIST_STEPS - self.list_steps);
        self.steps -= steps;
        self.list_steps += steps;
        if items <= MAX_MEMBERS {
            let nodes = self.counted_nodes(nodes).saturating_sub(before.nodes);
            let nodes = nodes.min(LIST_NODES / items as usize);
            self.list_nodes = (self.list_nodes + nodes).min(LIST_NODES);
        }
    }

    /// Takes back the steps of a rehearsal, which the real evaluation spends again.
    pub fn forget_steps(&mut self, before: &Usage) {
        self.steps = self.steps.min(before.steps);
    }

    fn counted_nodes(&self, nodes: usize) -> usize {
        nodes.saturating_sub(self.analysis_nodes + self.list_nodes)
    }

    /// Counts steps, and says whether it is time to look at the limits.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> bool {
        let before = self.steps + self.list_steps;
        self.steps += steps as u64;
        self.is_halted() || before / CHECK_INTERVAL != (before + steps as u64) / CHECK_INTERVAL
    }

    /// The limit that is passed, if any, with a graph of this many nodes.
    pub fn excess(&self, nodes: usize) -> Option<&'static str> {
        if self.steps > MAX_STEPS {
            Some("this takes too many steps to work out")
        } else if self.counted_nodes(nodes) > MAX_NODES {
            Some("the script has too many uncertain operations")
        } else {
            None
        }
    }

    pub fn allow_nodes(&mut self, nodes: usize) {
        self.analysis_nodes += nodes;
    }

    /// Goes one level deeper, if the stack has room.
    #[inline]
    pub fn descend(&mut self) -> bool {
        let has_room = self.depth < self.max_depth;
        self.depth += usize::from(has_room);
        has_room
    }

    #[inline]
    pub fn ascend(&mut self) {
        self.depth -= 1;
    }

    #[inline]
    pub fn is_halted(&self) -> bool {
        self.halt != Halt::No
    }

    pub fn halt(&mut self) {
        self.halt = Halt::Stopped;
    }

    pub fn resume(&mut self) {
        self.halt = Halt::No;
    }

    pub fn unwind(&mut self) {
        if self.halt == Halt::No {
            self.halt = Halt::Unwinding;
        }
    }

    pub fn end_unwinding(&mut self) {
        if self.halt == Halt::Unwinding {
            self.resume();
        }
    }
}
