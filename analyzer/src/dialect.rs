//! What the later stages need to know of a language, beyond what its IR says.

use crate::Language;

#[derive(Debug)]
pub struct Dialect {
    /// A linker makes a closed program of each `main`. Otherwise any class may be loaded, and called from anywhere.
    pub has_linker: bool,
    /// Variables and members have addresses, and structs lie inside each other.
    pub has_addresses: bool,
    /// Threads and callbacks are functions, and not objects.
    pub has_function_pointers: bool,
    /// An object is set up by its constructor. Otherwise any function may allocate one and fill it in.
    pub has_constructors: bool,
    /// Locks are taken by plain functions, which programs wrap in their own.
    pub has_lock_functions: bool,
    /// Any call may end in a handler, and to throw is not to crash.
    pub has_exceptions: bool,
    /// Every object is a lock, and `volatile` makes a field atomic.
    pub has_monitors: bool,
    /// A thread may take a lock that it holds, unless the lock's type says otherwise.
    pub has_reentrant_locks: bool,
    /// Its types take sharing modes, and its proofs rest on those.
    pub has_sharing_modes: bool,
    /// What it calls a function.
    pub routine: &'static str,
    /// The annotation which says that a function's callers hold a lock.
    pub requires: &'static str,
}

const JAVA: Dialect = Dialect {
    has_linker: false,
    has_addresses: false,
    has_function_pointers: false,
    has_constructors: true,
    has_lock_functions: false,
    has_exceptions: true,
    has_monitors: true,
    has_reentrant_locks: true,
    has_sharing_modes: false,
    routine: "method",
    requires: "`@GuardedBy`",
};

const C: Dialect = Dialect {
    has_linker: true,
    has_addresses: true,
    has_function_pointers: true,
    has_constructors: false,
    has_lock_functions: true,
    has_exceptions: false,
    has_monitors: false,
    has_reentrant_locks: false,
    has_sharing_modes: true,
    routine: "function",
    requires: "`RCC_REQUIRES`",
};

impl Language {
    pub(crate) fn dialect(self) -> &'static Dialect {
        match self {
            Language::Java => &JAVA,
            Language::C => &C,
        }
    }
}
