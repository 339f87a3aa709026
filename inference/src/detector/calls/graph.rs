//! What the walk of one program gives: its nodes, the steps of each, and the threads that start in them.

use bitflags::bitflags;
use rcc_analyzer::facts::{AccessKind, Lock, LockId};
use rcc_analyzer::models::Mode;
use rcc_analyzer::{FunctionId, Id, Name, OpId, Site, Table, ValueId, ids};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{EntryThread, Key, NodeId, OriginId, TermId, Terms};
use crate::detector::sets::{Set, Sets};

ids! { TokenId, }

#[derive(Default)]
pub struct Graph {
    pub nodes: Table<NodeId, Node>,
    /// Each after the nodes that it calls, but for cycles.
    pub finished: Vec<NodeId>,
    /// The first is the thread that loads the program.
    pub origins: Table<OriginId, Origin>,
    pub terms: Terms,
    pub tokens: Table<TokenId, Token>,
    pub holdings: Sets<TokenId>,
    pub stores: Vec<Store>,
    pub registrations: Vec<Registration>,
    pub loops: Vec<EventLoop>,
    /// When some element of an array was first given to a thread, by the clock of [`Access`].
    pub handed_at: FxHashMap<TermId, u32>,
    /// Objects that were passed on as no more than "some shared object".
    pub blurred: Vec<TermId>,
    /// The first parameter that each new object is passed as. It names one that no variable holds.
    pub passed_as: FxHashMap<TermId, (FunctionId, ValueId)>,
    pub dispatches: Vec<Dispatching>,
    /// The threads, futures and executors, each with a thread that joining it waits for.
    pub handles: Vec<(TermId, OriginId)>,
}

#[derive(Default)]
pub struct Node {
    /// None for a list of entries or a table of functions, which has one block.
    pub function: Option<FunctionId>,
    pub is_table: bool,
    /// In the order of the function's outline.
    pub steps: Vec<Step>,
    /// The edges that its arguments rule out, by the positions of their blocks.
    pub dead_edges: Vec<(u32, u32)>,
    /// The positions of the steps that are no accesses. Most stages need only these.
    pub events: Vec<u32>,
}

pub struct Step {
    pub op: OpId,
    /// The position of its block.
    pub block: u32,
    pub is_in_loop: bool,
    /// What the function itself has taken by then, and which of its callers' locks it has given up.
    pub held: Set<TokenId>,
    pub released: Set<TokenId>,
    pub marks: Marks,
    /// In a parallel region, the threads that make it.
    pub team: Option<OriginId>,
    pub what: What,
}

pub enum What {
    Access(Access),
    /// One of these runs.
    Calls(SmallVec<[NodeId; 2]>, Timing),
    Start(OriginId),
    /// On the edge to this block, the thread has not been started after all.
    FailedStart(OriginId, u32),
    Join(Join),
    /// It joins all that the function has started.
    JoinAll,
    /// An event loop has ended, and with it the work that was queued with it.
    JoinWork,
    Signal(Channel),
    Wait(Channel, Patience),
    Barrier,
}

#[derive(Clone, Copy)]
pub struct Access {
    pub place: TermId,
    pub kind: AccessKind,
    pub is_atomic: bool,
    pub manner: Manner,
    /// It writes a constant, or a parameter.
    pub is_plain_store: bool,
    /// It holds a lock of an array, chosen so that one element can be under different locks.
    pub is_misstriped: bool,
    /// What is added to its index, as in `cells[i + 1]`.
    pub skew: i8,
    /// Counts the accesses in the order of the walk.
    pub clock: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Manner {
    Direct,
    /// By a call on a collection, or on another object that the tables know to be unsafe.
    Modelled,
    /// By a call on an interface that has safe implementations too.
    Unsure,
    /// By a call of the user's own code, which takes no lock.
    Indirect,
    /// By a call on an object that nothing is known of.
    Guessed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Timing {
    Now,
    /// Now, for each element of something.
    ForEach,
    /// Now, unless it has run before.
    Once,
    /// Any number of them run, in any order, as in an event loop.
    Repeatedly,
    /// As `Repeatedly`, each after the work that it was queued with.
    AfterWork,
    /// At some later time, on the same thread.
    Later,
    /// As `Later`, on an event loop that could not be told.
    OnSomeLoop,
    /// When the program ends.
    AtExit,
    /// Whenever outside code likes.
    FromOutside,
}

#[derive(Clone, Copy)]
pub struct Join {
    pub handle: TermId,
    pub extent: Extent,
    /// It has joined only on the edge to this block.
    pub only_towards: Option<u32>,
    /// It has not joined if it throws.
    pub may_time_out: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// The handle is read from one place that is known exactly.
    Single,
    OneOfMany,
    /// It waits for all the threads of the handle, as of a pool.
    All,
}

impl Join {
    pub fn new(handle: TermId, extent: Extent) -> Join {
        Join { handle, extent, only_towards: None, may_time_out: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Channel {
    /// A condition, a semaphore, a queue, a pipe, or an atomic that a thread spins on.
    HandOff(Key),
    /// An atomic that is set to something other than zero.
    Flag(Key),
    Barrier(Key),
    Once(Key),
    /// A lock. It is a channel if a thread is started while it is held.
    Gate(Key),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Patience {
    /// It only looks.
    Polls,
    Blocks,
    /// It is in a loop, which is left once the wait is over.
    Loops,
    /// It has seen the signal only on the edge to this block.
    Towards(u32),
}

bitflags! {
    /// How a step is reached. A call passes its marks on to all that the callee does.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Marks: u16 {
        /// Its callees depend on which object it is made on, and that is not known. It is not passed on.
        const GUESSED = 1;
        /// Only past a test of the thread's identity, or of a mode that is set around a hand-off.
        const GATED = 1 << 1;
        /// In the child of a `fork`.
        const FORKED = 1 << 2;
        /// In a callback whose thread is only assumed.
        const ASSUMED = 1 << 3;
        const AT_EXIT = 1 << 4;
        /// In a function that sets up a lock.
        const SET_UP = 1 << 5;
        /// On the way to freeing the object.
        const TEAR_DOWN = 1 << 6;
        /// In a callback of an event loop, or in a thread that one starts.
        const ON_EVENT = 1 << 7;
        /// In the first turn of a loop. It is not passed on.
        const FIRST_TURN = 1 << 8;
        /// In a function that no call is seen to run.
        const UNCALLED = 1 << 9;
        /// On a branch that skips a lock, for a mode with one thread.
        const FALLBACK = 1 << 10;
        /// In a callback that code out of sight keeps.
        const KEPT = 1 << 11;
        /// On a thread that only the reach tells of.
        const DISTANT = 1 << 12;
        /// In a function that is only called as the program starts up.
        const EARLY = 1 << 13;
    }
}

/// Something that excludes whoever else has it.
#[derive(Clone, Copy)]
pub enum Token {
    Lock(HeldLock),
    /// Being the one thread of many that has this number.
    Solo,
    Once(Key),
}

#[derive(Clone, Copy)]
pub struct HeldLock {
    pub term: TermId,
    /// What sort of lock it is.
    pub key: Key,
    pub mode: Mode,
    /// False if it is held on some paths only.
    pub is_sure: bool,
    /// As the function that took it names it.
    pub lock: Lock,
    pub stripe: Option<Stripe>,
}

/// How a lock is picked out of an array.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stripe {
    Fixed,
    /// By some number, with this added.
    Offset(i32),
}

pub struct Origin {
    pub kind: OriginKind,
    pub roots: SmallVec<[NodeId; 1]>,
    pub start: Option<Site>,
    /// The entry whose call has led to its start.
    pub entry: Option<FunctionId>,
    /// A loop starts it, or its handles fill an array.
    pub repeats: bool,
    /// An event loop waits for it, and then calls back.
    pub has_completion: bool,
    pub limit: Limit,
    /// Who it is, if it enters the program from outside.
    pub entry_thread: Option<EntryThread>,
    /// What it holds throughout, such as its serial executor.
    pub held: Set<TokenId>,
    /// The threads that have ended when it begins.
    pub after: SmallVec<[OriginId; 2]>,
    /// Its starter does not keep it, and so may start another while it runs.
    pub is_forgotten: bool,
    /// Its executor may have only one thread, or none.
    pub may_be_serial: bool,
}

impl Origin {
    pub fn new(kind: OriginKind, start: Option<Site>) -> Origin {
        Origin {
            kind,
            roots: SmallVec::new(),
            start,
            entry: None,
            repeats: false,
            has_completion: false,
            limit: Limit::None,
            entry_thread: None,
            held: Set::EMPTY,
            after: SmallVec::new(),
            is_forgotten: false,
            may_be_serial: false,
        }
    }
}

/// How many threads of an origin its starter seems to allow. A handle has room for one, and so has a flag.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Limit {
    None,
    OneForEachObject,
    One,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum OriginKind {
    Main,
    Thread,
    /// It runs beside itself, however often it is started.
    Pool,
    SignalHandler,
    /// Whoever calls a library.
    Callers,
}

/// A pointer or a handle is put somewhere.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Store {
    pub place: TermId,
    pub value: TermId,
    /// No other thread could have the value before.
    pub is_new: bool,
}

/// A call through a pointer in a struct.
pub struct Dispatching {
    pub at: (NodeId, usize),
    pub pointer: TermId,
    /// The function tests the pointer first.
    pub is_optional: bool,
}

/// A library is given a callback.
pub struct Registration {
    pub at: (NodeId, usize),
    pub by: Name,
    pub callback: NodeId,
    /// Where the loop may be named: in that call, in other calls about its operands, or in any call of that library.
    pub operands: [Vec<TermId>; 3],
}

/// A call that runs a library's callbacks.
pub struct EventLoop {
    pub at: (NodeId, usize),
    pub by: Name,
    pub operands: Vec<TermId>,
}

impl Graph {
    pub fn site(&self, node: NodeId, step: usize) -> Option<Site> {
        Some(Site { function: self.nodes[node].function?, op: self.nodes[node].steps[step].op })
    }

    /// The loops among some locks. A callback that is kept for later is taken to stay on its loop.
    pub fn event_loops(&mut self, held: Set<TokenId>) -> Set<TokenId> {
        self.holdings
            .filter(held, |it| matches!(self.tokens[it], Token::Lock(it) if matches!(it.lock.id, LockId::EventLoop(_))))
    }

    pub fn locks(&self, held: Set<TokenId>) -> impl Iterator<Item = &HeldLock> + Clone {
        self.holdings[held]
            .iter()
            .filter_map(|&it| if let Token::Lock(lock) = &self.tokens[it] { Some(lock) } else { None })
    }
}

impl Node {
    pub fn fill(&mut self, steps: Vec<Step>) {
        self.events = (0..).zip(&steps).filter(|it| !matches!(it.1.what, What::Access(_))).map(|it| it.0).collect();
        self.steps = steps;
    }

    pub fn events(&self) -> impl Iterator<Item = (usize, &Step)> {
        self.events.iter().map(|&it| (it as usize, &self.steps[it as usize]))
    }
}

impl Step {
    /// Of a list of entries.
    pub fn bare(what: What, marks: Marks) -> Step {
        Step {
            op: OpId::new(0),
            block: 0,
            is_in_loop: false,
            held: Set::EMPTY,
            released: Set::EMPTY,
            marks,
            team: None,
            what,
        }
    }
}
