//! The limits that stop a runaway script.

pub const MAX_CALLS: usize = 256;
pub const MAX_ITEMS: usize = 10_000_000;
/// For each top-level statement. About a second of work.
const MAX_STEPS: u64 = 22_000_000;
const MAX_NODES: usize = 1_500_000;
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
    }

    /// Counts steps, and says whether it is time to look at the limits.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> bool {
        let before = self.steps;
        self.steps += steps as u64;
        self.is_halted() || before / CHECK_INTERVAL != self.steps / CHECK_INTERVAL
    }

    /// The limit that is passed, if any, with a graph of this many nodes.
    pub fn excess(&self, nodes: usize) -> Option<&'static str> {
        if self.steps > MAX_STEPS {
            Some("this takes too many steps to work out")
        } else if nodes > MAX_NODES + self.analysis_nodes {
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
