//! What is walked as one, and who enters it?
//!
//! Where a linker closes each program, that is the program. Where any class may be called from anywhere, it is a
//! *slice*: the code around one file's data. An edit then redoes only the slices that it is in.

mod entries;
pub mod linked;
pub mod slices;

use rcc_analyzer::facts::Lock;
use rcc_analyzer::models::EventLoop;
use rcc_analyzer::{FieldId, FileId, FunctionId, Site};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Program {
    /// One of them runs.
    pub mains: Vec<FunctionId>,
    /// The initialisers of globals, constructors and destructors.
    pub initializers: Vec<FunctionId>,
    pub entries: Vec<Entry>,
    /// Any other is as good as a library's.
    pub functions: FxHashSet<FunctionId>,
    /// For a slice, its file and the fields of it that may race.
    pub data: Option<(FileId, FxHashSet<FieldId>)>,
}

/// A way into a program, other than by its `main`.
#[derive(Clone)]
pub struct Entry {
    pub function: FunctionId,
    pub entry_thread: EntryThread,
    pub evidence: Evidence,
    /// It only counts if nothing in the program turns out to run the function.
    pub is_fallback: bool,
    /// The receiver is the thread's own, though the instance around it is not.
    pub has_own_receiver: bool,
    /// Those that the call from outside holds, and that call.
    pub locks: Vec<Lock>,
    pub caller: Option<Site>,
}

/// The thread, or the kind of threads, that calls an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryThread {
    Main,
    /// Outside code, on threads that cannot be seen.
    Callers,
    /// Many threads at once, on one object.
    Sharers,
    /// Many threads at once, on objects that may differ.
    Workers,
    /// One thread that keeps to this function.
    Background(FunctionId),
    /// Some one thread that is started elsewhere, on an object that others have too.
    Helper,
    Loop(EventLoop),
    /// The loops of many connections, on one object.
    SharedLoop(EventLoop),
}

/// How an entry is known to be called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    Direct,
    /// No call of this sort is in sight.
    Uncalled,
    /// It is a callback, and whoever keeps it is not in sight.
    Kept,
    /// Only the reach tells of its thread.
    Distant,
    /// It runs as the program starts up.
    Early,
}

impl Entry {
    pub fn new(function: FunctionId, entry_thread: EntryThread, evidence: Evidence) -> Entry {
        Entry {
            function,
            entry_thread,
            evidence,
            is_fallback: false,
            has_own_receiver: false,
            locks: Vec::new(),
            caller: None,
        }
    }
}

impl Program {
    pub fn judges(&self, field: FieldId) -> bool {
        self.data.as_ref().is_none_or(|it| it.1.contains(&field))
    }
}

impl EntryThread {
    /// Whether its threads are known to use an object that others use too.
    pub fn shares_instance(self) -> bool {
        matches!(
            self,
            EntryThread::Sharers | EntryThread::Background(_) | EntryThread::Helper | EntryThread::SharedLoop(_)
        )
    }
}
