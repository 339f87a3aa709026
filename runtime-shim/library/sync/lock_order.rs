//! Which locks have been waited for under which others. A cycle that several threads make can deadlock.

use core::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use super::locks::{Held, Mode};
use super::threads::{self, Thread};
use crate::base::buffer::List;
use crate::base::mutex::Mutex;
use crate::base::system::hash;
use crate::report::contexts::Context;
use crate::report::{self, Deed, Side};

/// With this many orders, they are all forgotten.
const ROOM: usize = 1 << 15;
const KNOWN_BITS: u32 = 16;
const HEAD_BITS: u32 = 12;
const LONGEST: usize = 6;
/// A search gives up after this many steps.
const STEPS: u32 = 4096;
/// A lock is ordered after this many of the innermost that are held.
const NEAREST: usize = 4;
/// In place of a thread's number.
const SEVERAL: u32 = 0xffff;

#[derive(Clone, Copy)]
struct Edge {
    from: u32,
    to: u32,
    /// The outermost other lock that kept all other threads out, or 0.
    gate: u32,
    /// Whether `from` and `to` are only for reading.
    reads: [bool; 2],
    thread: u32,
    context: Context,
    /// One more than the position of the last edge whose `from` has the same hash.
    next: u32,
}

pub struct Graph {
    edges: List<Edge, ROOM>,
    heads: [u32; 1 << HEAD_BITS],
}

type Cycle = List<Edge, LONGEST>;

pub static GRAPH: Mutex<Graph> = Mutex::new(Graph { edges: List::new(), heads: [0; 1 << HEAD_BITS] });
/// The hash of each edge, and below it the thread that has made it. It is read without the lock.
static KNOWN: [AtomicU64; 1 << KNOWN_BITS] = [const { AtomicU64::new(0) }; 1 << KNOWN_BITS];
static LOCKS: AtomicU32 = AtomicU32::new(0);

fn number(lock: &Held) -> u32 {
    if lock.object.number.load(Relaxed) == 0 {
        _ = lock.object.number.compare_exchange(0, LOCKS.fetch_add(1, Relaxed).wrapping_add(1), Relaxed, Relaxed);
    }
    lock.object.number.load(Relaxed)
}

impl Edge {
    fn hash(&self) -> u64 {
        let kind = (self.gate as usize) << 2 | usize::from(self.reads[0]) << 1 | usize::from(self.reads[1]);
        hash(hash((self.from as usize) << 32 | self.to as usize, 63) ^ kind, 48) as u64
    }

    /// Its thread as `KNOWN` has it, which is neither 0 nor `SEVERAL`.
    fn maker(&self) -> u32 {
        self.thread % (SEVERAL - 1) + 1
    }

    /// Its place in `KNOWN`, and the thread that has made it or 0.
    fn known(&self) -> (&'static AtomicU64, u32) {
        let hash = self.hash();
        let mut at = (hash >> (48 - KNOWN_BITS)) as usize;
        loop {
            match KNOWN[at].load(Relaxed) {
                entry if entry == 0 || entry >> 16 == hash => return (&KNOWN[at], entry as u16 as u32),
                _ => at = (at + 1) % KNOWN.len(),
            }
        }
    }
}

#[inline(never)]
pub fn note(thread: &Thread, wanted: Held) {
    if threads::is_alone() || thread.held.iter().any(|it| it.address == wanted.address) {
        return;
    }
    for outer in thread.held.iter().rev().take(NEAREST) {
        let gate = thread.held.iter().find(|it| it.address != outer.address && it.mode != Mode::Read);
        let edge = Edge {
            from: number(outer),
            to: number(&wanted),
            gate: gate.map_or(0, number),
            reads: [outer, &wanted].map(|it| it.mode == Mode::Read),
            thread: thread.number as u32,
            context: wanted.context,
            next: 0,
        };
        if ![edge.maker(), SEVERAL].contains(&edge.known().1) {
            let cycle = GRAPH.lock().add(edge);
            cycle.into_iter().for_each(|it| report(thread, &it));
        }
    }
}

impl Graph {
    /// An edge is kept for the first two threads that make it. Gives a cycle that it closes.
    #[cold]
    fn add(&mut self, edge: Edge) -> Option<Cycle> {
        if self.edges.len() == ROOM {
            self.edges.clear();
            self.heads.fill(0);
            KNOWN.iter().for_each(|it| it.store(0, Relaxed));
        }
        let (place, earlier) = edge.known();
        place.store(edge.hash() << 16 | u64::from(if earlier == 0 { edge.maker() } else { SEVERAL }), Relaxed);
        let head = &mut self.heads[hash(edge.from as usize, HEAD_BITS)];
        self.edges.push(Edge { next: *head, ..edge });
        *head = self.edges.len() as u32;
        let mut steps = STEPS;
        // The shortest comes first.
        (2..=LONGEST).find_map(|length| {
            let mut cycle = Cycle::from_iter([edge]);
            self.extend(&mut cycle, length, &mut steps).then_some(cycle)
        })
    }

    fn extend(&self, cycle: &mut Cycle, length: usize, steps: &mut u32) -> bool {
        let (first, last) = (cycle[0], cycle[cycle.len() - 1]);
        if cycle.len() == length {
            let are_several = cycle.iter().any(|it| it.thread != first.thread);
            return last.to == first.from && !(last.reads[1] && first.reads[0]) && are_several;
        }
        let mut link = self.heads[hash(last.to as usize, HEAD_BITS)];
        while let Some(&edge) = self.edges.get((link as usize).wrapping_sub(1)).filter(|_| *steps > 0) {
            (link, *steps) = (edge.next, *steps - 1);
            // Its threads must be able to hold their locks all at once.
            let is_apart = |it: &Edge| {
                it.from != edge.from
                    && (edge.gate == 0 || ![it.gate, it.from].contains(&edge.gate))
                    && it.gate != edge.from
            };
            if edge.from == last.to && !(last.reads[1] && edge.reads[0]) && cycle.iter().all(is_apart) {
                cycle.push(edge);
                if self.extend(cycle, length, steps) {
                    return true;
                }
                cycle.pop();
            }
        }
        false
    }
}

fn report(thread: &Thread, cycle: &Cycle) {
    let others = cycle[1..].iter().map(|it| Side::earlier(Some(it.thread as usize), it.context, Deed::Take));
    let own = Side::here(thread, cycle[0].context.site(), Deed::Take);
    let sides: List<Side, LONGEST> = [own].into_iter().chain(others).collect();
    let message = format_args!("{} locks are taken in a cycle, so these threads can deadlock", cycle.len());
    report::emit(
        "lock-order",
        message,
        &sides,
        "take them in one order everywhere, or release the first before taking the second",
    );
}
