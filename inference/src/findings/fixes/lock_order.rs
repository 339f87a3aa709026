//! Which locks the program takes while it holds which, by their ids.

use std::collections::VecDeque;

use rcc_analysis::facts::{Facts, Lock, LockId, LockKind};
use rcc_analysis::ir::OpKind;
use rcc_analysis::models::Mode;
use rcc_analysis::{FunctionId, OpId, Site, Table};
use rustc_hash::{FxHashMap, FxHashSet};

use super::waits;
use crate::proofs::call_graph::{CallGraph, Edge, Link};
use crate::proofs::conditions::is_deferred;

/// Further off, virtual calls connect nearly everything.
pub const MAX_CALL_DEPTH: usize = 4;
const MAX_HELD_ON_ENTRY: usize = 32;

pub struct LockOrder {
    /// The locks that some caller holds.
    pub on_entry: Table<FunctionId, Vec<(LockId, Mode)>>,
    /// The locks that may be held while a thread waits for the work of another.
    pub held_while_waiting: FxHashSet<LockId>,
    taken_under: FxHashMap<LockId, FxHashSet<LockId>>,
}

impl LockOrder {
    pub fn new(facts: &Facts, graph: &CallGraph) -> LockOrder {
        let mut pending = VecDeque::new();
        for (id, function) in facts.functions.iter() {
            pending.extend(function.declared.iter().filter(|it| is_ordered(it)).map(|it| (id, (it.id, it.mode), 0)));
            for (callee, edge) in calls(facts, graph, id).filter(|_| !function.takes.is_empty()) {
                let held = function.lockset(edge.site(facts).op).locks().filter(|it| is_ordered(it));
                pending.extend(held.map(|it| (callee, (it.id, it.mode), 1)));
            }
        }
        let mut on_entry: Table<FunctionId, Vec<(LockId, Mode)>> = facts.functions.blank();
        while let Some((function, lock, depth)) = pending.pop_front() {
            if on_entry[function].len() < MAX_HELD_ON_ENTRY && !on_entry[function].contains(&lock) {
                on_entry[function].push(lock);
                if depth < MAX_CALL_DEPTH {
                    pending.extend(calls(facts, graph, function).map(|(callee, _)| (callee, lock, depth + 1)));
                }
            }
        }
        let mut taken_under: FxHashMap<LockId, FxHashSet<LockId>> = FxHashMap::default();
        for (id, function) in facts.functions.iter() {
            for (op, lock) in acquisitions(facts, id) {
                let local = function.lockset(op).locks().filter(|it| is_ordered(it)).map(|it| it.id);
                for outer in local.chain(on_entry[id].iter().map(|it| it.0)) {
                    taken_under.entry(outer).or_default().insert(lock.id);
                }
            }
        }
        LockOrder { on_entry, held_while_waiting: held_while_waiting(facts, graph), taken_under }
    }

    /// Whether `inner` is taken while `outer` is held, directly or by way of other locks.
    pub fn precedes(&self, outer: LockId, inner: LockId) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![outer]);
        while let Some(lock) = pending.pop() {
            pending.extend(self.taken_under.get(&lock).into_iter().flatten().filter(|&&next| seen.insert(next)));
        }
        seen.contains(&inner)
    }
}

fn held_while_waiting(facts: &Facts, graph: &CallGraph) -> FxHashSet<LockId> {
    let mut pending = VecDeque::new();
    for id in facts.functions.ids() {
        let Some(body) = facts.aliases.code.bodies[id] else { continue };
        let waiting =
            body.ops.ids().filter(|&op| body.call_at(op).is_some_and(|call| waits::awaits_work(facts, id, call)));
        pending.extend(waiting.map(|op| (Site { function: id, op }, 0)));
    }
    let (mut held, mut seen) = (FxHashSet::default(), FxHashSet::default());
    while let Some((Site { function, op }, depth)) = pending.pop_front() {
        held.extend(facts.functions[function].lockset(op).locks().filter(|it| is_ordered(it)).map(|it| it.id));
        // Waits are few, so they are followed further than locks are.
        if depth < 2 * MAX_CALL_DEPTH && seen.insert(function) {
            let callers = graph.callers(function).iter().filter(|edge| runs_now(facts, edge));
            pending.extend(callers.map(|edge| (edge.site(facts), depth + 1)));
        }
    }
    held
}

fn runs_now(facts: &Facts, edge: &Edge) -> bool {
    !matches!(edge.link(facts), Link::Handoff(handoff) if is_deferred(handoff.timing))
}

fn is_ordered(lock: &Lock) -> bool {
    matches!(lock.kind, LockKind::Monitor | LockKind::Explicit) && lock.id != LockId::Unknown
}

/// What a function runs on its own thread.
pub fn calls<'a>(
    facts: &'a Facts,
    graph: &'a CallGraph,
    caller: FunctionId,
) -> impl Iterator<Item = (FunctionId, Edge)> + 'a {
    let edges = graph.callees(caller).iter().copied();
    edges.filter(|(_, edge)| runs_now(facts, edge))
}

/// Each lock that a function takes, with the operation after which it is first held.
pub fn acquisitions(facts: &Facts, id: FunctionId) -> Vec<(OpId, Lock)> {
    let function = &facts.functions[id];
    let Some(body) = facts.aliases.code.bodies[id].filter(|_| !function.takes.is_empty()) else { return Vec::new() };
    let (mut found, mut seen) = (Vec::new(), Vec::new());
    for (op, next) in body.ops.ids().zip(body.ops.ids().skip(1)) {
        // Operations are listed in the order of the source, so a lock comes back into sight after a branch that left.
        let enters = matches!(body.ops[op].kind, OpKind::EnterMonitor(_));
        for held in &function.lockset(next).held {
            let is_new = !function.lockset(op).held.contains(held) && (enters || !seen.contains(held));
            if is_new && held.taken_by.is_some() && is_ordered(&held.lock) {
                seen.push(*held);
                found.push((op, held.lock));
            }
        }
    }
    found
}
