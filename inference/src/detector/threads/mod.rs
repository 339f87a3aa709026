//! Which threads make each step, and beside which others?
//!
//! A *situation* is one way to come to a node: the locks held, the marks of the way there, the threads that come that
//! way, and what they may have started by then. Situations spread down the calls from each thread's start. They are kept
//! apart by their locks, so that set-up code which holds none does not spoil what the workers hold.

mod lifetimes;
mod overlap;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rcc_analyzer::facts::LockId;
use rcc_analyzer::{Id, Site, Table};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use self::lifetimes::Lifetimes;
pub use self::overlap::Overlap;
use super::budgets;
use super::calls::*;
use super::objects::Aliases;
use super::order::{self, Fact, Order};
use super::programs::{EntryThread, Program};
use super::sets::{Set, Sets};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Situation {
    pub held: Set<TokenId>,
    pub marks: Marks,
    pub threads: Set<OriginId>,
    pub facts: Set<Fact>,
}

/// A situation of a node, by its position.
pub type Way = (NodeId, usize);

struct Entry {
    situation: Situation,
    /// For each thread, the call by which it first came.
    arrivals: SmallVec<[(Set<OriginId>, Way, usize); 1]>,
    is_pending: bool,
}

pub struct Threads {
    entries: Table<NodeId, SmallVec<[Entry; 1]>>,
    pub sets: Sets<OriginId>,
    pub overlap: Overlap,
    /// Those that come to each node with no guess at what a call runs.
    sure: Table<NodeId, Set<OriginId>>,
    lifetimes: Table<NodeId, Lifetimes>,
    lifetimes_at: FxHashMap<(NodeId, usize), Lifetimes>,
    /// When the walk finished each node. Callers are spread from first, so that few nodes are visited twice.
    ranks: Table<NodeId, u32>,
    /// By the sweep that each is in. A call that closes a cycle waits for the next, and so takes all its news along.
    pending: BinaryHeap<(Reverse<u32>, u32, Way)>,
    /// The sweep and the rank that are being spread from.
    now: (u32, u32),
    /// A way with more locks adds no race. Where no thread need be in sight, it is the evidence for one.
    keeps_locked_ways: bool,
}

pub fn spread(program: &Program, graph: &mut Graph, aliases: &Aliases, order: &mut Order) -> Threads {
    let mut threads = Threads {
        entries: graph.nodes.blank(),
        sets: Sets::default(),
        overlap: Overlap::default(),
        sure: graph.nodes.blank(),
        pending: BinaryHeap::new(),
        now: (0, u32::MAX),
        ranks: graph.nodes.blank(),
        lifetimes: Table::default(),
        lifetimes_at: FxHashMap::default(),
        keeps_locked_ways: program.data.is_some(),
    };
    (0..).zip(&graph.finished).for_each(|(rank, &node)| threads.ranks[node] = rank);
    let (main, loader) = (threads.sets.of([OriginId::new(0)]), graph.origins[OriginId::new(0)].roots[0]);
    threads.arrive(
        graph,
        order,
        loader,
        Situation { held: Set::EMPTY, marks: Marks::empty(), threads: main, facts: order.at_start },
        None,
    );
    let all = order.facts.of(graph.origins.iter().filter(|it| it.1.start.is_some()).map(|it| Fact::Running(it.0)));
    let at_exit = order.left_running(loader);
    while let Some((Reverse(sweep), rank, way @ (node, position))) = threads.pending.pop() {
        threads.now = (sweep, rank);
        threads.entries[node][position].is_pending = false;
        for event in 0..graph.nodes[node].events.len() {
            let step = graph.nodes[node].events[event] as usize;
            if let What::Start(origin) = graph.nodes[node].steps[step].what {
                threads.start(graph, order, origin, way, step);
            }
            let What::Calls(callees, timing) = &graph.nodes[node].steps[step].what else { continue };
            let (callees, timing) = (SmallVec::<[NodeId; 8]>::from_slice(callees), *timing);
            let Some(mut situation) = threads.at(graph, order, way, step) else { continue };
            // A loop's thread mostly registers callbacks with its own loop, but `main` sets up those of others too.
            if timing == Timing::OnSomeLoop && situation.threads == main && !situation.marks.contains(Marks::ON_EVENT) {
                situation.marks |= Marks::ASSUMED;
            }
            for callee in callees {
                let (held, facts) = match timing {
                    Timing::Now | Timing::ForEach | Timing::Repeatedly | Timing::AfterWork => {
                        (situation.held, situation.facts)
                    }
                    Timing::Once => {
                        let own = order.left_running(callee);
                        (situation.held, order.facts.difference(situation.facts, own))
                    }
                    Timing::Later if situation.marks.contains(Marks::ASSUMED) => {
                        (situation.held, order.facts.union(situation.facts, all))
                    }
                    Timing::Later | Timing::OnSomeLoop => {
                        (graph.event_loops(situation.held), order.facts.union(situation.facts, all))
                    }
                    Timing::AtExit => (Set::EMPTY, order.facts.union(order.at_start, at_exit)),
                    // Whatever starts a thread is taken to be called before that thread runs.
                    Timing::FromOutside => {
                        let (own, others) = (order.left_running(callee), order.left_running(node));
                        let is_on_loop = threads.sets[situation.threads]
                            .iter()
                            .any(|&it| matches!(graph.origins[it].entry_thread, Some(EntryThread::Loop(_))));
                        let own = order.facts.filter(own, |it| {
                            !is_on_loop && !matches!(it, Fact::Running(it) if graph.origins[it].is_forgotten)
                        });
                        let running = order.facts.difference(others, own);
                        (situation.held, order.facts.union(order.at_start, running))
                    }
                };
                threads.arrive(graph, order, callee, Situation { held, facts, ..situation }, Some((way, step)));
            }
        }
    }
    threads.find_sure(graph);
    threads.find_lifetimes(graph, aliases);
    threads.overlap = Overlap::new(graph, order, &mut threads);
    threads
}

impl Threads {
    pub fn ways(&self, node: NodeId) -> impl Iterator<Item = Way> + use<> {
        (0..self.entries[node].len()).map(move |it| (node, it))
    }

    pub fn is_sure(&self, node: NodeId, thread: OriginId) -> bool {
        self.sets.contains(self.sure[node], thread)
    }

    fn find_sure(&mut self, graph: &Graph) {
        for (id, origin) in graph.origins.iter() {
            let (mut pending, thread) = (origin.roots.to_vec(), self.sets.of([id]));
            while let Some(node) = pending.pop() {
                let more = self.sets.union(self.sure[node], thread);
                if std::mem::replace(&mut self.sure[node], more) != more {
                    for (_, step) in graph.nodes[node].events().filter(|it| !it.1.marks.contains(Marks::GUESSED)) {
                        if let What::Calls(callees, _) = &step.what {
                            pending.extend(callees);
                        }
                    }
                }
            }
        }
    }

    pub fn is_always_locked(&self, node: NodeId) -> bool {
        self.entries[node].iter().all(|it| it.situation.held != Set::EMPTY)
    }

    /// All the threads that come to a node.
    pub fn of(&mut self, node: NodeId) -> Set<OriginId> {
        self.entries[node].iter().fold(Set::EMPTY, |all, it| self.sets.union(all, it.situation.threads))
    }

    /// A thread has waited for all that its starter has, but for the locks that it is started under.
    fn start(&mut self, graph: &mut Graph, order: &mut Order, origin: OriginId, way: Way, step: usize) {
        let starter = self.situation(graph, order, way, step);
        let unawaited = order.facts.intersection(order.at_start, starter.facts);
        let own = order.facts.of(order::gates(graph, starter.held).map(Fact::Unawaited).chain([Fact::Phase(None)]));
        let (threads, facts) = (self.sets.of([origin]), order.facts.union(unawaited, own));
        let situation =
            Situation { held: graph.origins[origin].held, marks: starter.marks & Marks::ON_EVENT, threads, facts };
        for root in graph.origins[origin].roots.clone() {
            self.arrive(graph, order, root, situation, None);
        }
    }

    /// The situation at a step. None if it is not judged: this is the child of a `fork`, or a
    /// test has kept all its threads out.
    pub fn at(&mut self, graph: &mut Graph, order: &mut Order, way: Way, step: usize) -> Option<Situation> {
        let mut situation = self.situation(graph, order, way, step);
        if graph.nodes[way.0].steps[step].marks.contains(Marks::GATED) {
            situation.threads = self.sets.filter(situation.threads, |it| {
                !matches!(graph.origins[it].kind, OriginKind::Thread | OriginKind::Pool)
            });
        }
        (!situation.marks.contains(Marks::FORKED) && situation.threads != Set::EMPTY).then_some(situation)
    }

    fn situation(&mut self, graph: &mut Graph, order: &mut Order, (node, position): Way, step: usize) -> Situation {
        let (entry, &Step { held, released, marks, team, .. }) =
            (self.entries[node][position].situation, &graph.nodes[node].steps[step]);
        let inherited = if released == Set::EMPTY { entry.held } else { without(graph, entry.held, released) };
        Situation {
            held: if team.is_some() { held } else { graph.holdings.union(inherited, held) },
            marks: entry.marks | (marks - Marks::FIRST_TURN - Marks::GATED - Marks::GUESSED),
            threads: team.map_or(entry.threads, |it| self.sets.of([it])),
            facts: order.at(node, step, entry.facts),
        }
    }

    fn arrive(
        &mut self,
        graph: &mut Graph,
        order: &mut Order,
        node: NodeId,
        mut new: Situation,
        by: Option<(Way, usize)>,
    ) {
        let entries = &mut self.entries[node];
        let covers = |it: &Entry| {
            let known = it.situation;
            new.marks.contains(known.marks)
                && self.sets.is_subset(new.threads, known.threads)
                && graph.holdings.is_subset(known.held, new.held)
                && (known.held == new.held || !self.keeps_locked_ways)
                && order.facts.is_subset(new.facts, known.facts)
        };
        if entries.iter().any(covers) {
            return;
        }
        let is_like = |it: &Entry, new: &Situation| (it.situation.held, it.situation.marks) == (new.held, new.marks);
        if entries.len() >= budgets::SITUATIONS && !entries.iter().any(|it| is_like(it, &new)) {
            let shared: Vec<(Set<TokenId>, Marks)> = entries
                .iter()
                .map(|it| (graph.holdings.intersection(it.situation.held, new.held), it.situation.marks & new.marks))
                .collect();
            let is_known = |it: &&(Set<TokenId>, Marks)| {
                entries.len() < 2 * budgets::SITUATIONS
                    || entries.iter().any(|known| (known.situation.held, known.situation.marks) == **it)
            };
            let nearest =
                shared.iter().filter(is_known).max_by_key(|it| (graph.holdings[it.0].len(), it.1.bits().count_ones()));
            (new.held, new.marks) = nearest.copied().unwrap_or_default();
        }
        let position = entries.iter().position(|it| is_like(it, &new)).unwrap_or_else(|| {
            entries.push(Entry {
                situation: Situation { threads: Set::EMPTY, facts: Set::EMPTY, ..new },
                arrivals: SmallVec::new(),
                is_pending: false,
            });
            entries.len() - 1
        });
        let entry = &mut entries[position];
        let (before, newcomers) = (entry.situation, self.sets.difference(new.threads, entry.situation.threads));
        entry.arrivals.extend(by.filter(|_| newcomers != Set::EMPTY).map(|(way, step)| (newcomers, way, step)));
        (entry.situation.threads, entry.situation.facts) =
            (self.sets.union(before.threads, new.threads), order.facts.union(before.facts, new.facts));
        if entry.situation != before && !std::mem::replace(&mut entry.is_pending, true) {
            let sweep = self.now.0 + u32::from(self.ranks[node] > self.now.1);
            self.pending.push((Reverse(sweep), self.ranks[node], (node, position)));
        }
    }

    fn arrival(&self, thread: OriginId, way: Way) -> Option<(Way, usize)> {
        self.entries[way.0][way.1].arrivals.iter().find(|it| self.sets.contains(it.0, thread)).map(|it| (it.1, it.2))
    }

    /// The calls that take a thread from its first function to a node, and that function.
    pub fn chain(&self, graph: &Graph, thread: OriginId, mut way: Way) -> (Vec<Site>, NodeId) {
        let mut calls = Vec::new();
        while let Some((caller, step)) = self.arrival(thread, way) {
            if graph.nodes[caller.0].function.is_none() && !graph.nodes[caller.0].is_table {
                break;
            }
            calls.extend(graph.site(caller.0, step));
            way = caller;
        }
        calls.reverse();
        (calls, way.0)
    }
}

/// A function gives up its caller's lock under a name of its own.
fn without(graph: &mut Graph, held: Set<TokenId>, released: Set<TokenId>) -> Set<TokenId> {
    let is_same =
        |a: &HeldLock, b: &HeldLock| a.key == b.key || (a.lock.id == b.lock.id && a.lock.id != LockId::Unknown);
    let is_kept = |&it: &TokenId| !matches!(&graph.tokens[it], Token::Lock(lock) if graph.locks(released).any(|it| is_same(it, lock)));
    let kept: SmallVec<[TokenId; 4]> = graph.holdings[held].iter().copied().filter(is_kept).collect();
    graph.holdings.of(kept)
}
