//! What rcc knows of C libraries, as one table for each. The C front end turns a row into operations and an [`Effect`].

mod atomics;
mod glib;
mod hidden;
mod libc;
mod libuv;
mod threads;
mod win32;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub use self::hidden::LOCKED_BY_GLIBC;
use super::{Effect, Mode};
use crate::Name;

/// Numbers are positions of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Native {
    /// It has the effect on its first argument, and always succeeds.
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

/// Names are separated by spaces.
type Row = (&'static str, Native);

static ROWS: LazyLock<FxHashMap<Name, Native>> = LazyLock::new(|| {
    let mut rows = FxHashMap::default();
    for &(names, native) in
        [threads::ROWS, atomics::ROWS, libuv::ROWS, glib::ROWS, libc::ROWS, hidden::ROWS, win32::ROWS]
            .into_iter()
            .flatten()
    {
        for name in names.split_whitespace() {
            let earlier = rows.insert(Name::new(name), native);
            debug_assert!(earlier.is_none(), "`{name}` has two rows");
        }
    }
    rows
});

pub fn function(name: Name) -> Option<Native> {
    let plain = || {
        let text = name.as_str();
        Name::existing(text.strip_prefix("__builtin_").or_else(|| text.strip_suffix("_explicit"))?)
    };
    ROWS.get(&name).or_else(|| ROWS.get(&plain()?)).copied()
}

/// Whether a letter stands for a write, a read or neither.
pub fn access_of(letter: u8) -> Option<Mode> {
    match letter {
        b'w' | b'i' | b'e' => Some(Mode::Write),
        b'r' | b'o' => Some(Mode::Read),
        _ => None,
    }
}

/// Every function that has a row.
pub fn functions() -> impl Iterator<Item = (Name, Native)> {
    ROWS.iter().map(|(&name, &row)| (name, row))
}

/// A number for the hidden state that a function uses, and whether it writes that. It is below 64.
pub fn hidden_state(name: Name) -> Option<(usize, Mode)> {
    let Native::Hidden(_, state, mode) = function(name)? else { return None };
    if state == LOCKED_BY_GLIBC {
        return None;
    }
    Some((hidden::ROWS.iter().position(|it| matches!(it.1, Native::Hidden(_, other, _) if other == state))?, mode))
}

/// Where a function stands among those that share its hidden state. The state is named after the first that is used.
pub fn hidden_rank(name: Name) -> Option<usize> {
    hidden::ROWS.iter().flat_map(|it| it.0.split_whitespace()).position(|it| it == name.as_str())
}

/// The letter for an argument, in the uses of [`Native::Memory`].
pub fn use_of(uses: &str, position: usize) -> Option<u8> {
    let letters = uses.trim_end_matches('*').as_bytes();
    letters.get(position).or(letters.last().filter(|_| uses.ends_with('*'))).copied()
}

impl Native {
    /// Whether the row holds even where the tree defines the function. A program may well have a `remove` of its own.
    pub fn outranks_source(self) -> bool {
        !matches!(self, Native::Memory(..) | Native::Hidden(..))
    }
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

const fn mutex(lock: &'static str, unlock: &'static str) -> SyncType {
    SyncType::Lock(LockCalls { write: [lock, unlock], read: [lock, unlock] })
}

static TYPES: LazyLock<FxHashMap<Name, SyncType>> = LazyLock::new(|| {
    let rows = [threads::TYPES, libuv::TYPES, glib::TYPES, win32::TYPES].into_iter().flatten();
    rows.flat_map(|&(names, ty)| names.split_whitespace().map(move |name| (Name::new(name), ty))).collect()
});

pub fn sync_type(name: Name) -> Option<SyncType> {
    TYPES.get(&name).copied()
}
