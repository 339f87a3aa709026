//! Whether one thread runs a function or several do, as far as can be proved.

use rcc_analyzer::{FunctionId, Table};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Runner {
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

impl Runner {
    pub fn join(self, other: Runner) -> Runner {
        match (self, other) {
            (Runner::None, any) | (any, Runner::None) => any,
            _ if self == other => self,
            (Runner::Many, _) | (_, Runner::Many) | (Runner::One(_), Runner::One(_)) => Runner::Many,
            _ => Runner::Unknown,
        }
    }
}

/// Each function is also run by whatever runs its callers.
pub fn spread<Callees: Iterator<Item = FunctionId>>(
    mut runners: Table<FunctionId, Runner>,
    callees: impl Fn(FunctionId) -> Callees,
) -> Table<FunctionId, Runner> {
    let mut pending: Vec<FunctionId> = runners.ids().filter(|&id| runners[id] != Runner::None).collect();
    while let Some(caller) = pending.pop() {
        for callee in callees(caller) {
            let joined = runners[callee].join(runners[caller]);
            pending.extend((std::mem::replace(&mut runners[callee], joined) != joined).then_some(callee));
        }
    }
    runners
}
