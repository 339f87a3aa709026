//! What each function does, in the terms that the solver needs: accesses, calls, callbacks and escapes, each with
//! the locks held. A function is read once, after its callees, whose summaries stand in for their bodies.

mod accesses;
mod aliases;
mod callbacks;
mod confinement;
mod containers;
mod escape;
mod flow;
mod function;
mod library_calls;
mod lock;
mod lock_actions;
mod lockset;
mod natures;
mod origins;
mod schedule;
mod summary;

pub use self::accesses::{Access, AccessFlags, AccessKind, Part};
pub use self::aliases::Aliases;
pub use self::callbacks::{Callable, Handoff, Timing};
pub use self::containers::LooseAccess;
pub use self::escape::{Escape, Sharing};
pub use self::lock::{Lock, LockId, LockKind};
pub use self::lockset::{Held, Lockset};
pub use self::origins::{Origin, Store};
use crate::{Code, FunctionId, Gap, Id, OpId, Path, Progress, Table};

/// Which facts about aliases, escapes and callbacks to use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trust {
    /// Also those that are only likely.
    Assumed,
    Proved,
}

pub struct Facts<'a> {
    pub aliases: Aliases<'a>,
    pub functions: Table<FunctionId, FunctionFacts>,
    pub gaps: Vec<Gap>,
}

#[derive(Debug, Default)]
pub struct FunctionFacts {
    /// In the order of their operations, as are the other lists.
    pub accesses: Vec<Access>,
    pub calls: Vec<CallFact>,
    pub handoffs: Vec<Handoff>,
    pub escapes: Vec<Escape>,
    /// The locks that it takes or asserts itself, each once.
    pub takes: Vec<Lock>,
    /// The locks that an annotation or a framework says it starts with.
    pub declared: Vec<Lock>,
    /// The locks that it fails without.
    pub asserts: Vec<Lock>,
    /// Whether it starts a thread, or hands a task to a method that does.
    pub starts_thread: bool,
    pub writes_volatile: bool,
    /// Whether other threads may reach its receiver afterwards.
    pub publishes_receiver: bool,
    /// With proved facts: from this operation on, a thread that it starts may be running.
    pub first_start: Option<OpId>,
    /// With proved facts: where the array or collection in a field gets a second name.
    pub leaks: Vec<(crate::FieldId, OpId)>,
    /// With proved facts: uses of arrays and collections that no field accounts for.
    pub loose: Vec<LooseAccess>,
    /// The blocks that can be reached, in the order of the source.
    pub blocks: Vec<crate::BlockId>,
    /// Each lockset, with the first operation that it holds for.
    locksets: Vec<(OpId, Lockset)>,
}

/// A call of a function in the tree.
#[derive(Debug)]
pub struct CallFact {
    pub op: OpId,
    pub receiver: Operand,
    pub arguments: Box<[Operand]>,
}

#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub path: Path,
    pub sharing: Sharing,
}

impl FunctionFacts {
    /// The locks that the function itself has taken or given up, just before an operation.
    pub fn lockset(&self, op: OpId) -> &Lockset {
        static EMPTY: Lockset = Lockset::EMPTY;
        let after = self.locksets.partition_point(|(from, _)| from.index() <= op.index());
        after.checked_sub(1).map_or(&EMPTY, |position| &self.locksets[position].1)
    }
}

impl<'a> Facts<'a> {
    pub fn new(code: &'a Code<'a>, trust: Trust, progress: &dyn Progress) -> Facts<'a> {
        progress.phase("aliases", 0);
        let aliases = Aliases::new(code, trust);
        progress.phase("locks", 0);
        let (mut functions, gaps) = schedule::analyze_all(&aliases);
        for (function, guard) in &code.function_guards {
            functions[*function]
                .declared
                .extend(guard.lock.iter().map(|lock| aliases.written_lock(Some(*function), lock)));
        }
        let names_main_lock = |guard: &crate::ir::WrittenGuard| {
            guard.lock.as_ref().is_some_and(|lock| lock.root == crate::ir::Value::MainLock)
        };
        let has_main_lock = trust == Trust::Proved || code.field_guards.iter().any(|(_, guard)| names_main_lock(guard));
        for (id, function) in code.program.functions.iter() {
            let is_main = has_main_lock && function.is(crate::FunctionFlags::MAIN);
            functions[id].declared.extend(
                function.event_loop.or(is_main.then_some(crate::models::EventLoop::Main)).map(Lock::event_loop),
            );
        }
        Facts { aliases, functions, gaps }
    }
}
