//! What a walk leaves behind. Ticks count the operations in the order of the walk.

use std::cell::RefCell;

use rcc_analysis::facts::{AccessKind, Facts, Lock};
use rcc_analysis::models::EventLoop;
use rcc_analysis::{ClassId, FieldId, FunctionId, OpId, Site, ValueId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::objects::{ObjectId, Objects};

pub type Tick = u32;
pub type ThreadId = usize;
pub type FrameId = usize;

/// What a finding is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Subject {
    Field(FieldId),
    /// The variable that an array or collection was first put in.
    Local(FunctionId, ValueId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ThreadKind {
    Main,
    /// It ends before any other root begins.
    Construction,
    /// Whoever uses the class. Callers are not taken to overlap each other.
    Caller,
    /// A method of a class that is annotated as thread-safe.
    DeclaredSafe,
    /// A method of an object that a framework shares.
    Singleton,
    Handler,
    Background,
    Loop(EventLoop),
    Spawned,
    /// A task for an executor that may have just one thread.
    Task,
    /// A task for an executor service of unknown make, which is more often a pool.
    Job,
    Parallel,
}

impl ThreadKind {
    pub fn overlaps_itself(self) -> bool {
        matches!(self, ThreadKind::DeclaredSafe | ThreadKind::Singleton | ThreadKind::Handler | ThreadKind::Parallel)
    }
}

pub struct Thread {
    pub kind: ThreadKind,
    pub parent: Option<ThreadId>,
    /// Where it is started. A root has no such place.
    pub origin: Option<Position>,
    pub function: FunctionId,
    pub start: Tick,
    /// Several may run at once. Objects made from this tick on are each one's own.
    pub repeats_from: Option<Tick>,
    /// For tasks that one loop makes and another starts, when the first began. What it made is each one's own too.
    pub prepared_from: Option<Tick>,
    /// It runs again and again, one run after another, as a listener or a public method does.
    pub recurs: bool,
    /// It has passed a test of shared state, which may be there to start a task only once.
    pub is_gated: bool,
    /// It was started after such a test.
    pub is_admitted: bool,
    pub syncs: Vec<(Tick, Sync)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sync {
    Join(ThreadId),
    JoinAll,
    Signal(ObjectId),
    Await(ObjectId),
    Barrier(ObjectId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub frame: FrameId,
    pub op: OpId,
}

pub struct Frame {
    pub function: FunctionId,
    pub caller: Option<Position>,
    /// The frame that made the closure or inner object that this one runs in.
    pub lexical: Option<FrameId>,
    pub thread: ThreadId,
    pub depth: u16,
    pub receiver: Option<ObjectId>,
    pub arguments: SmallVec<[ObjectId; 4]>,
    pub locks: HeldLocks,
    pub values: Vec<Option<ObjectId>>,
}

pub type HeldLocks = SmallVec<[HeldLock; 1]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct HeldLock {
    pub lock: Lock,
    pub object: Option<ObjectId>,
    pub born: Tick,
    /// The workers of a parallel stream all run under their caller's locks, which do not keep them apart.
    pub taken_by: ThreadId,
}

/// Which elements an access reaches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slice {
    Whole,
    Constant(i32),
    /// Chosen by a number that each thread is given for itself.
    Own,
}

#[derive(Clone)]
pub struct Record {
    pub at: Position,
    pub tick: Tick,
    pub thread: ThreadId,
    pub subject: Subject,
    pub object: ObjectId,
    /// None for the contents of the object.
    pub field: Option<FieldId>,
    /// When the object was last made, or picked out of a collection.
    pub born: Tick,
    pub kind: AccessKind,
    pub slice: Slice,
    pub locks: HeldLocks,
    /// The object was taken from a queue.
    pub is_received: bool,
    /// The object may be of a thread-safe class.
    pub is_unsure: bool,
    pub is_on_array: bool,
}

pub struct Trace<'a> {
    pub facts: &'a Facts<'a>,
    pub class: ClassId,
    pub objects: Objects,
    pub threads: Vec<Thread>,
    pub frames: Vec<Frame>,
    pub records: Vec<Record>,
    /// Whether one operation of a function can lead to another, for those that were asked about.
    pub routes: RefCell<FxHashMap<(FunctionId, OpId, OpId), bool>>,
    /// The class orders its threads by compare-and-set on its own fields, which the walk does not follow.
    pub is_lock_free: bool,
    /// The walk ran out of steps in this root.
    pub cut_short: Option<FunctionId>,
}

impl Trace<'_> {
    pub fn site(&self, position: Position) -> Site {
        Site { function: self.frames[position.frame].function, op: position.op }
    }

    /// The thread, then the one that started it, and so on.
    pub fn lineage(&self, thread: ThreadId) -> impl Iterator<Item = ThreadId> + Clone {
        std::iter::successors(Some(thread), |&thread| self.threads[thread].parent)
    }

    pub fn root(&self, thread: ThreadId) -> &Thread {
        &self.threads[self.lineage(thread).last().unwrap_or(thread)]
    }

    /// The position, then the call that led to it, and so on.
    pub fn stack(&self, position: Position) -> impl Iterator<Item = Position> + Clone {
        std::iter::successors(Some(position), |position| self.frames[position.frame].caller)
    }
}

/// Two places of one array that cannot be the same.
pub fn are_disjoint(a: Slice, b: Slice) -> bool {
    match (a, b) {
        (Slice::Constant(a), Slice::Constant(b)) => a != b,
        (Slice::Own, Slice::Own) => true,
        _ => false,
    }
}
