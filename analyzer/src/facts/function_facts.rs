//! What one function does, and with which locks.

use std::sync::LazyLock;

use thin_vec::ThinVec;

use crate::facts::access::{Access, LooseAccess, UntypedUse};
use crate::facts::handoff::Handoff;
use crate::facts::lock::{Lock, LockId};
use crate::facts::lockset::Lockset;
use crate::facts::sharing::{Escape, Leak, Operand};
use crate::{Id, OpId};

/// Most of its lists are empty in most functions, so each is one pointer.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct FunctionFacts {
    /// In the order of their operations, as are the other lists.
    pub accesses: ThinVec<Access>,
    pub calls: ThinVec<CallFact>,
    pub handoffs: ThinVec<Handoff>,
    pub escapes: ThinVec<Escape>,
    /// The locks that it takes or asserts itself, each once.
    pub takes: ThinVec<Lock>,
    /// The locks that an annotation or a framework says it starts with.
    pub declared: ThinVec<Lock>,
    /// The locks that it fails without.
    pub asserts: ThinVec<Lock>,
    /// Whether it starts a thread, or hands a task to a method that does.
    pub starts_thread: bool,
    /// In C: whether it, or something that it calls, waits for a thread.
    pub joins: bool,
    pub writes_volatile: bool,
    /// Whether other threads may reach its receiver afterwards.
    pub publishes_receiver: bool,
    /// In C, or with proved facts: from this operation on, a thread that it starts may be running.
    pub first_start: Option<OpId>,
    /// With proved facts: where the array or collection in a field gets a second name.
    pub leaks: ThinVec<Leak>,
    /// With proved facts: uses of objects that other threads may have, and whose class is not known.
    pub untyped: ThinVec<UntypedUse>,
    /// With proved facts: whether it may return having released a lock of its caller.
    pub releases: bool,
    /// With proved facts: uses of arrays and collections that no field accounts for.
    pub loose: ThinVec<LooseAccess>,
    /// In C: the accesses to arrays and scalars that it has made, and not yet passed on.
    pub fresh: ThinVec<OpId>,
    /// Where it waits for a lock or gives one up, itself or through a wrapper.
    pub lock_events: ThinVec<LockEvent>,
    /// The blocks that can be reached, in the order of the source.
    pub blocks: ThinVec<crate::BlockId>,
    /// Each lockset, with the first operation that it holds for.
    pub(super) locksets: ThinVec<(OpId, Lockset)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LockEvent {
    pub op: OpId,
    pub lock: Lock,
    pub is_release: bool,
}

/// A call of a function in the tree.
#[derive(Debug, PartialEq, Eq)]
pub struct CallFact {
    pub op: OpId,
    pub receiver: Operand,
    /// Up to the last that is an object.
    pub arguments: Box<[Operand]>,
}

impl FunctionFacts {
    pub fn takes_lock(&self, lock: LockId) -> bool {
        self.takes.iter().any(|it| it.id == lock)
    }

    /// The locks that the function itself has taken or given up, just before an operation.
    pub fn lockset(&self, op: OpId) -> &Lockset {
        static EMPTY: LazyLock<Lockset> = LazyLock::new(Lockset::default);
        let after = self.locksets.partition_point(|(from, _)| from.index() <= op.index());
        after.checked_sub(1).map_or(&EMPTY, |position| &self.locksets[position].1)
    }
}
