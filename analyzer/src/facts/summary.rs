//! What a caller needs to know of a function. Its paths are in the function's own words.

use super::handoff::Timing;
use super::lock::Lock;
use crate::models::{Effect, Mode};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Summary {
    pub locking: Locking,
    /// In C, or with proved facts: whether it, or anything that it calls, may start a thread.
    pub may_start_thread: bool,
    /// How it runs the callbacks that it is given, and the locks that it then holds.
    pub callbacks: Vec<(u16, Timing, Vec<Lock>)>,
    /// Operands that other threads can reach afterwards.
    pub publishes: Vec<Slot>,
    /// Parameters that it stores in its receiver.
    pub keeps: Vec<u16>,
    /// Operands whose state it reads or changes with no lock of its own.
    pub touches: Vec<(Slot, Mode)>,
    /// With proved facts: the field whose container it returns, if callers are to follow that.
    pub returns: Option<crate::FieldId>,
    /// In C: whether it waits for a thread.
    pub joins: bool,
    /// In C: operands that it sets up as a lock, or frees.
    pub lives: Vec<(Slot, Effect)>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Locking {
    pub acquires: Vec<Lock>,
    /// Acquired when it returns true, or an object.
    pub tries: Vec<Lock>,
    /// Acquired when it returns zero.
    pub tries_on_zero: Vec<Lock>,
    pub releases: Vec<Lock>,
    /// Known to be held when it returns.
    pub asserts: Vec<Lock>,
    /// Known to be held when it returns true.
    pub tests: Vec<Lock>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Slot {
    Receiver,
    Parameter(u16),
}

impl Slot {
    pub fn value(self, call: &crate::ir::Call) -> Option<crate::ValueId> {
        match self {
            Slot::Receiver => call.receiver,
            Slot::Parameter(position) => call.arguments.get(usize::from(position)).copied(),
        }
    }
}
