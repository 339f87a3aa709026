//! What the walk keeps of the functions, objects and calls that it has met.

use rcc_analyzer::ir::Value;
use rcc_analyzer::{FunctionId, Name, OpId, Site};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::*;

/// Each with whether it is fresh. The receiver comes last.
pub(super) type Arguments = SmallVec<[(TermId, bool); 4]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Target {
    pub function: FunctionId,
    pub receiver: Option<TermId>,
}

/// What a node's callers need to know of it.
#[derive(Default)]
pub(super) struct Outcome {
    pub result: Option<TermId>,
    /// The last few locks that it has taken, in case it is a wrapper.
    pub locks: SmallVec<[TermId; 2]>,
    /// A bit for each argument that it frees.
    pub frees: u64,
    pub publishes_private: bool,
    /// It has been walked, and has no steps.
    pub is_idle: bool,
}

impl Target {
    pub fn of(function: FunctionId) -> Target {
        Target { function, receiver: None }
    }
}

impl Outcome {
    pub fn note_lock(&mut self, lock: TermId) {
        if !self.locks.contains(&lock) {
            if self.locks.len() == self.locks.inline_size() {
                self.locks.remove(0);
            }
            self.locks.push(lock);
        }
    }
}

/// What each call of a function needs to know of it.
#[derive(Clone, Copy)]
pub(super) struct Callee {
    /// Its parameters and its receiver.
    pub operands: usize,
    pub has_receiver: bool,
    pub decisive: u64,
    pub starts_threads: bool,
    /// How many nodes it may have before its arguments are widened, and how many it has.
    pub allowed: usize,
    pub contexts: usize,
}

/// What a function has put in a library's structs, and what it has passed to libraries.
#[derive(Default)]
pub(super) struct Entrusted {
    /// The next call of a library is taken to be given these.
    pub functions: Vec<(FunctionId, OpId, u32)>,
    pub data: Option<TermId>,
    /// The handler in a `struct sigaction`, which may be installed for several signals.
    pub handler: Option<FunctionId>,
    pub operands: Vec<(Name, OpId, TermId)>,
    pub registered: Vec<(usize, Name, NodeId)>,
}

impl Entrusted {
    pub fn put(&mut self, term: Term, id: TermId, op: OpId, block: u32, is_certain: bool) {
        match term {
            Term::Function(function) if is_certain || self.functions.len() < 8 => {
                self.functions.push((function, op, block))
            }
            _ if term.is_object() => self.data = Some(id),
            _ => {}
        }
    }
}

/// An access to a fresh object inside a loop. It stands if a later part of the loop publishes the object.
pub(super) struct Provisional {
    pub step: usize,
    pub root: TermId,
}

#[derive(Default)]
pub(super) struct Objects {
    /// What each closure and inner object has captured, by the value that stands for it in its code.
    pub captures: FxHashMap<TermId, SmallVec<[(Value, TermId); 4]>>,
    /// What the walk has seen put in a field, or with `true` among the elements of something.
    pub stored: FxHashMap<(Key, bool), SmallVec<[TermId; 2]>>,
    /// For an allocation that stands for a choice of several, the others.
    pub alternatives: FxHashMap<TermId, SmallVec<[TermId; 2]>>,
    /// The task that each thread or future wraps.
    pub wrapped: FxHashMap<TermId, TermId>,
    /// The last thread that each call has started in each function.
    pub launched: FxHashMap<(Option<Site>, FunctionId), OriginId>,
    /// The first functions of the thread that is being walked and of its ancestors, and the same for each root to come.
    pub lineage: Lineage,
    pub lineages: FxHashMap<NodeId, Lineage>,
    /// The futures that stand for several threads together.
    pub gathers: FxHashSet<TermId>,
    /// Those that a loop makes.
    pub repeated: FxHashSet<TermId>,
    /// The first function of the thread that is being walked, and its receiver.
    pub running: Option<(FunctionId, Option<TermId>)>,
    /// How many calls that run a callback for each element are being walked.
    pub turns: u32,
}

pub(super) type Lineage = SmallVec<[FunctionId; 4]>;
