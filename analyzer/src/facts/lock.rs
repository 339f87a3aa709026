//! Locks. Each has a path, which says exactly which object it is, and an id, which says only what sort.

use crate::models::{EventLoop, Mode};
use crate::{ClassId, FieldId, FunctionId, Name, Path, Root, ValueId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lock {
    /// Unknown when the function at hand has no name for it.
    pub path: Path,
    pub id: LockId,
    pub kind: LockKind,
    pub mode: Mode,
}

/// Locks with different ids are taken to be different objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LockId {
    /// Some instance of a family of classes.
    Instance(ClassId),
    /// The object in, or an element of, this field of some object.
    Field(FieldId),
    Class(ClassId),
    /// Reached by a name whose declaration is not in the tree.
    Named(Name),
    EventLoop(EventLoop),
    /// An object made by this function, and kept nowhere.
    Local(FunctionId, ValueId),
    /// It may be any lock.
    Unknown,
}

/// `synchronized (lock)` and `lock.lock()` do not exclude each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LockKind {
    Monitor,
    Explicit,
    /// Running on an executor that has one thread.
    Serial,
    /// Having won a compare-and-set.
    Flag,
}

impl Lock {
    pub fn event_loop(event_loop: EventLoop) -> Lock {
        Lock {
            path: Root::EventLoop(event_loop).into(),
            id: LockId::EventLoop(event_loop),
            kind: LockKind::Serial,
            mode: Mode::Write,
        }
    }

    /// Whether a thread can be kept waiting for it.
    pub fn can_block(&self) -> bool {
        matches!(self.kind, LockKind::Monitor | LockKind::Explicit)
    }

    pub fn is_same(&self, other: &Lock) -> bool {
        self.path == other.path && self.kind == other.kind && (self.path.is_known() || self.id == other.id)
    }

    /// Whether the two are of one sort.
    pub fn may_be(&self, other: &Lock) -> bool {
        self.kind == other.kind && (self.id == other.id || [self.id, other.id].contains(&LockId::Unknown))
    }

    /// Whether holding this lock is holding `needed`. A lock with no path needs only one of its sort.
    pub fn satisfies(&self, needed: &Lock) -> bool {
        let is_it = if needed.path.is_known() { self.path == needed.path } else { self.id == needed.id };
        is_it && self.kind == needed.kind && self.mode >= needed.mode
    }

    pub fn unnamed(self) -> Lock {
        Lock { path: Path::UNKNOWN, ..self }
    }
}
