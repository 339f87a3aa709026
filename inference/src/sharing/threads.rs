//! Whether one thread runs a function or several do, as far as can be proved.

use rcc_analyzer::{FunctionId, Table};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EntryThread {
    /// Nothing in sight runs it.
    #[default]
    None,
    /// The one thread that starts in this function.
    One(FunctionId),
    /// Several threads that the code starts, or `main` and one of those.
    Many,
    /// A library or other outside code, on threads that cannot be told.
    Unknown,
}

impl EntryThread {
    pub fn join(self, other: EntryThread) -> EntryThread {
        match (self, other) {
            (EntryThread::None, any) | (any, EntryThread::None) => any,
            _ if self == other => self,
            (EntryThread::Many, _) | (_, EntryThread::Many) | (EntryThread::One(_), EntryThread::One(_)) => {
                EntryThread::Many
            }
            _ => EntryThread::Unknown,
        }
    }
}

/// Each function is also run by whatever runs its callers.
pub fn spread<Callees: Iterator<Item = FunctionId>>(
    mut threads: Table<FunctionId, EntryThread>,
    callees: impl Fn(FunctionId) -> Callees,
) -> Table<FunctionId, EntryThread> {
    let mut pending: Vec<FunctionId> = threads.ids().filter(|&id| threads[id] != EntryThread::None).collect();
    while let Some(caller) = pending.pop() {
        for callee in callees(caller) {
            let joined = threads[callee].join(threads[caller]);
            pending.extend((std::mem::replace(&mut threads[callee], joined) != joined).then_some(callee));
        }
    }
    threads
}
