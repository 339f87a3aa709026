//! The vocabulary of the tables of C libraries.

use crate::models::{Effect, Mode};

/// Numbers are positions of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CModel {
    /// It has the effect on its first argument, and always succeeds. A `create(&pointer)` is `Memory` instead, as its
    /// argument is not the lock.
    Sync(Effect),
    /// It has the effect on its first argument if it returns zero.
    SyncIfZero(Effect),
    /// As `Sync(Initialize)`, for a semaphore that starts with the count in this argument.
    InitializeSemaphore(u8),
    /// With no `handle`, the thread is its result.
    Spawn {
        handle: Option<u8>,
        routine: u8,
        argument: u8,
    },
    /// It runs a routine on a pool's threads, any number of times at once.
    Pool {
        routine: u8,
        argument: u8,
        threads: u8,
    },
    /// Its first argument is a pointer to the thread.
    JoinByPointer,
    /// It joins its first argument, unless this one is zero.
    JoinIf(u8),
    /// It joins its first argument, or takes it if that is a mutex.
    WaitForHandle,
    /// It joins all threads, if its third argument says so.
    WaitForHandles,
    /// It runs its second argument once for each control object.
    Once,
    CleanupPush,
    CleanupPop,
    Atomic(Atomic),
    Fence,
    /// `setjmp`.
    ReturnsTwice,
    /// A letter for each argument, and `*` to repeat the one before. It `r`eads or `w`rites what the argument points
    /// to, `k`eeps it, `c`alls it before it returns, or does nothing (`-`). `o` is a read that sends the bytes out of
    /// the program, and `i` a write of bytes that come in, so that any pointers among them are lost from sight. `e` is
    /// a write of a pointer into the first argument. To a proof, an argument with no letter is given to unknown code.
    Memory(&'static str, Returns),
    /// As `Memory`, and it uses the state of this name, which all threads share.
    Hidden(&'static str, &'static str, Mode),
}

impl CModel {
    /// Whether the row holds even where the tree defines the function. A program may well have a `remove` of its own.
    pub fn outranks_source(self) -> bool {
        !matches!(self, CModel::Memory(..) | CModel::Hidden(..))
    }

    /// Whether it starts, orders or waits for threads. To set up a lock is none of those.
    pub fn is_threading(self) -> bool {
        use Effect::*;
        match self {
            CModel::Sync(effect) | CModel::SyncIfZero(effect) => matches!(
                effect,
                Acquire(_) | TryAcquire(_) | Release | TakePermit | TryPermit | GivePermit | Await | Rendezvous | Join
            ),
            CModel::Spawn { .. } | CModel::Pool { .. } | CModel::JoinByPointer | CModel::Once | CModel::Atomic(_) => {
                true
            }
            _ => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    /// No pointer, or one to the library's own memory.
    Other,
    /// A pointer into the argument at this position.
    Argument(u8),
    /// The pointer that its first argument points to, as `strsep` does.
    Inner,
    /// A pointer that some earlier call was given.
    Kept,
    NewObject,
    /// A new object, in place of its first argument.
    Moved,
    /// Something that belongs to the calling thread.
    PerThread,
    Never,
}

/// An operation on what the first argument points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atomic {
    Load,
    Store,
    /// It stores zero.
    Clear,
    Update,
    /// It stores its second argument, or else one, and returns what was there.
    Exchange,
    /// It stores its third argument, and returns whether it did.
    Compare,
    /// The same, but it returns what was there.
    CompareForValue,
}

/// The functions that take a lock of some type for writing and for reading, and that release it from each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LockCalls {
    pub write: [&'static str; 2],
    pub read: [&'static str; 2],
}

/// A type that threads synchronise with. It is an object in its own right, and is never data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyncType {
    Lock(LockCalls),
    Other,
}

/// Names are separated by spaces.
pub(super) type Row = (&'static str, CModel);

pub(super) const fn mutex(lock: &'static str, unlock: &'static str) -> SyncType {
    SyncType::Lock(LockCalls { write: [lock, unlock], read: [lock, unlock] })
}
