//! Which sorts of thread run each function of the whole tree, and on whose objects?
//!
//! This is the coarse answer, in a few linear passes. It stands for all the callers that lie outside a slice.
//!
//! ```java
//! pool.execute(() -> mapper.map(request));   // `map` runs on many threads, which share its receiver
//! pool.execute(() -> new Parser().parse());  // so does `parse`, but each has its own
//! ```

mod flows;
mod sources;

use bitflags::bitflags;
use fixedbitset::FixedBitSet;
use rcc_analyzer::facts::Facts;
use rcc_analyzer::memo::{Memos, Pass, Tracked, Whole};
use rcc_analyzer::models::EventLoop;
use rcc_analyzer::{Cancelled, FieldId, FunctionId, Id, Table};
use rustc_hash::FxHashMap;

pub use self::flows::outside_threads;
use self::flows::{Flow, Flows, How};
use self::sources::{ENCLOSING, RECEIVER, Source, Start};
use crate::proofs::call_graph::CallGraph;

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct ThreadKinds: u16 {
        const ONE_THREAD = 1;
        const MANY_THREADS = 1 << 1;
        const MAIN = 1 << 2;
        /// A class initialiser, or a framework that is wiring its objects up.
        const SET_UP = 1 << 3;
        const CALLERS = 1 << 4;
        const SWING = 1 << 5;
        const JAVA_FX = 1 << 6;
        const ANDROID = 1 << 7;
        const NETTY = 1 << 8;
    }

    /// How an object was come by. The first two are as in [`ThreadKinds`]: those threads share it, and hold no lock for it.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    struct Origins: u8 {
        const ONE_THREAD = 1;
        const MANY_THREADS = 1 << 1;
        const SHARED = 1 << 2;
        const OWN = 1 << 3;
    }
}

const LOOPS: [(EventLoop, ThreadKinds); 4] = [
    (EventLoop::Swing, ThreadKinds::SWING),
    (EventLoop::JavaFx, ThreadKinds::JAVA_FX),
    (EventLoop::Android, ThreadKinds::ANDROID),
    (EventLoop::Netty, ThreadKinds::NETTY),
];

impl ThreadKinds {
    pub const STARTED: ThreadKinds = ThreadKinds::ONE_THREAD.union(ThreadKinds::MANY_THREADS);

    fn of_loop(event_loop: EventLoop) -> ThreadKinds {
        LOOPS.iter().find(|it| it.0 == event_loop).map_or(ThreadKinds::MAIN, |it| it.1)
    }

    pub fn loops(self) -> impl Iterator<Item = EventLoop> {
        LOOPS.into_iter().filter(move |it| self.contains(it.1)).map(|it| it.0)
    }
}

impl Origins {
    fn shared_by(thread_kinds: ThreadKinds) -> Origins {
        Origins::SHARED | Origins::from_bits_retain((thread_kinds & ThreadKinds::STARTED).bits() as u8)
    }

    /// The threads that share an object which none is ever seen to have to itself.
    fn sharers(self) -> ThreadKinds {
        if self.contains(Origins::OWN) {
            ThreadKinds::empty()
        } else {
            ThreadKinds::from_bits_retain(self.bits().into()) & ThreadKinds::STARTED
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reach {
    pub thread_kinds: ThreadKinds,
    /// The started threads that come with no global lock.
    pub unlocked: ThreadKinds,
    /// Those that share its receiver, and the instance around that.
    pub on_receiver: ThreadKinds,
    pub on_enclosing: ThreadKinds,
}

#[derive(Default)]
pub struct ReachStore {
    flows: Memos<FunctionId, Flows>,
    reach: Whole<FunctionId, Reach>,
}

impl ReachStore {
    pub fn update(
        &mut self,
        facts: &Facts,
        graph: &CallGraph,
        pass: &mut Pass,
    ) -> Result<&Tracked<FunctionId, Reach>, Cancelled> {
        self.flows.update(pass, "flows", facts.functions.len(), |id| flows::of(facts, graph, id))?;
        self.reach.update(pass, "reach", || solve(&self.flows, facts.aliases.code.program.fields.blank()))?;
        self.flows.release(pass);
        Ok(&self.reach)
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
struct State {
    thread_kinds: ThreadKinds,
    unlocked: ThreadKinds,
    /// The origins of the first 32. Nothing is known of any others.
    operands: u128,
}

struct Solver<'a> {
    flows: Table<FunctionId, &'a Flows>,
    states: Table<FunctionId, State>,
    /// What each field is ever given.
    fields: Table<FieldId, Origins>,
    is_fixed: Table<FunctionId, bool>,
    /// What each long list of callees has been given, by its first and its length. Thousands of calls of `toString` share one.
    passed: FxHashMap<(FunctionId, usize), (&'a [FunctionId], State)>,
}

const BITS_OF_SLOT: u32 = 4;
const FEW_CALLEES: usize = 8;

fn solve(flows: &Tracked<FunctionId, Flows>, fields: Table<FieldId, Origins>) -> Table<FunctionId, Reach> {
    let first = |it: &Flows| State {
        thread_kinds: it.thread_kinds,
        unlocked: it.thread_kinds & ThreadKinds::STARTED,
        operands: if it.shares_receiver { Origins::shared_by(it.thread_kinds).bits().into() } else { 0 },
    };
    let mut solver = Solver {
        states: flows.values().map(first).collect(),
        flows: flows.values().collect(),
        fields,
        is_fixed: flows.values().map(|it| it.is_fixed).collect(),
        passed: FxHashMap::default(),
    };
    let mut changed: Table<FieldId, bool> = solver.fields.blank();
    let readers: Vec<(FieldId, FunctionId)> =
        solver.flows.iter().flat_map(|(id, it)| it.fields().map(move |it| (it, id))).collect();
    let mut pending = FixedBitSet::with_capacity(flows.len());
    pending.insert_range(..);
    while !pending.is_clear() {
        // Sweeps in the order of the ids read the memory in order too.
        while !pending.is_clear() {
            for function in pending.clone().into_ones() {
                pending.remove(function);
                solver.spread(FunctionId::new(function), &mut changed, |it| pending.insert(it.index()));
            }
        }
        readers.iter().filter(|it| changed[it.0]).for_each(|it| pending.insert(it.1.index()));
        changed = solver.fields.blank();
    }
    let reach = |state: &State| {
        let sharers = |slot: u8| state.operand(slot).sharers();
        Reach {
            thread_kinds: state.thread_kinds,
            unlocked: state.unlocked,
            on_receiver: sharers(RECEIVER),
            on_enclosing: sharers(ENCLOSING),
        }
    };
    solver.states.values().map(reach).collect()
}

impl State {
    fn operand(self, slot: u8) -> Origins {
        Origins::from_bits_truncate(self.operands.unbounded_shr(BITS_OF_SLOT * u32::from(slot)) as u8)
    }

    fn add(&mut self, slot: u8, origins: Origins) {
        self.operands |= u128::from(origins.bits()).unbounded_shl(BITS_OF_SLOT * u32::from(slot));
    }

    /// Whether that is news.
    fn absorb(&mut self, other: State, takes_threads: bool) -> bool {
        let before = *self;
        if takes_threads {
            self.thread_kinds |= other.thread_kinds;
            self.unlocked |= other.unlocked;
        }
        self.operands |= other.operands;
        *self != before
    }
}

impl Solver<'_> {
    fn spread(&mut self, function: FunctionId, changed: &mut Table<FieldId, bool>, mut wake: impl FnMut(FunctionId)) {
        let (flows, state) = (self.flows[function], self.states[function]);
        for &(field, source) in &flows.stores {
            let given = self.fields[field] | (self.evaluate(state, source) & (Origins::SHARED | Origins::OWN));
            changed[field] |= std::mem::replace(&mut self.fields[field], given) != given;
        }
        for Flow { callees, how, operands } in &flows.calls {
            let (thread_kinds, unlocked) = match *how {
                How::Call => (state.thread_kinds, state.unlocked),
                How::UnderGlobalLock => (state.thread_kinds, ThreadKinds::empty()),
                How::On(thread_kinds) => (thread_kinds, thread_kinds & ThreadKinds::STARTED),
            };
            let mut given = State { thread_kinds, unlocked, operands: 0 };
            for operand in operands {
                let origins = self.evaluate(state, operand.source);
                let origins = match how {
                    How::On(_) if origins.contains(Origins::SHARED) => Origins::shared_by(unlocked),
                    How::Call if !operand.is_locked => origins,
                    _ => origins & (Origins::SHARED | Origins::OWN),
                };
                given.add(operand.slot, origins);
            }
            if callees.len() > FEW_CALLEES {
                let (list, passed) =
                    self.passed.entry((callees[0], callees.len())).or_insert((callees, State::default()));
                if **list == callees[..] && !passed.absorb(given, true) {
                    continue;
                }
            }
            for &callee in callees {
                if self.states[callee].absorb(given, !self.is_fixed[callee]) {
                    wake(callee);
                }
            }
        }
    }

    /// What a shared object holds is shared. What an own object holds is whatever its field is given.
    fn evaluate(&self, state: State, source: Source) -> Origins {
        let shared = Origins::shared_by(state.unlocked);
        let start = match source.start {
            Start::Own => Origins::OWN,
            Start::Shared => shared,
            Start::Operand(slot) => state.operand(slot),
            Start::Unknown => Origins::empty(),
        };
        source.fields().fold(start, |holder, field| {
            let given = self.fields[field];
            let regained = if given.contains(Origins::SHARED) && holder.contains(Origins::OWN) {
                shared
            } else {
                Origins::empty()
            };
            (holder - Origins::OWN) | (holder & given & Origins::OWN) | regained
        })
    }
}
