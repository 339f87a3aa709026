//! The locks that a function's callers may hold: where guesses of `guarded_by` come from when an access takes none itself.
//!
//! A lock that every caller holds is held along any one chain of calls, so one chain is enough to find it. Calls from
//! the same file are followed as well, to find the locks that only some callers hold.

use std::collections::VecDeque;

use rcc_analysis::facts::Lock;
use rcc_analysis::{FunctionId, Table};

use crate::call_graph::{Edge, Link};
use crate::conditions::{Conditions, is_deferred};

const MAX_LOCKS: usize = 24;

#[derive(Default)]
pub struct Inherited {
    /// Each lock keeps the path that it had where it was taken.
    pub locks: Table<FunctionId, Vec<Lock>>,
    /// The last call on a shortest chain from an entry. A lock that is not inherited is missing all along it.
    pub first_call: Table<FunctionId, Option<Edge>>,
}

impl Inherited {
    pub fn may_have(&self, function: FunctionId, lock: &Lock) -> bool {
        let locks = &self.locks[function];
        locks.len() == MAX_LOCKS || locks.iter().any(|known| known.id == lock.id && known.kind == lock.kind)
    }
}

pub fn inherited_locks(conditions: &Conditions) -> Inherited {
    let (facts, graph) = (conditions.facts, conditions.graph);
    let program = facts.aliases.code.program;
    let mut locks: Table<FunctionId, Vec<Lock>> =
        graph.entries.ids().map(|function| conditions.declared(function).to_vec()).collect();
    let mut first_call: Table<FunctionId, Option<Edge>> = locks.blank();
    let mut is_queued: Table<FunctionId, bool> = graph.entries.values().map(Option::is_some).collect();
    let mut is_reached = is_queued.clone();
    let mut pending: VecDeque<FunctionId> = locks.ids().filter(|&function| is_queued[function]).collect();
    while let Some(caller) = pending.pop_front() {
        is_queued[caller] = false;
        for &(callee, edge) in graph.callees[caller].iter().filter(|(callee, _)| graph.entries[*callee].is_none()) {
            let mut has_changed = !std::mem::replace(&mut is_reached[callee], true);
            let is_exempt = conditions.is_on_private(&edge)
                && !(conditions.reading.is_strict && graph.callers[callee].len() == 1)
                && !program.functions[callee].constructs();
            let is_first = !is_exempt && *first_call[callee].get_or_insert(edge) == edge;
            if is_first || (!is_exempt && program.class_of(caller).file == program.class_of(callee).file) {
                for lock in passed_along(conditions, &edge, &locks[caller]) {
                    let known = &mut locks[callee];
                    if known.len() < MAX_LOCKS && !known.iter().any(|it| it.unnamed() == lock.unnamed()) {
                        known.push(lock);
                        has_changed = true;
                    }
                }
            }
            if has_changed && !std::mem::replace(&mut is_queued[callee], true) {
                pending.push_back(callee);
            }
        }
    }
    Inherited { locks, first_call }
}

fn passed_along(conditions: &Conditions, edge: &Edge, inherited: &[Lock]) -> Vec<Lock> {
    let local = conditions.facts.functions[edge.caller].lockset(edge.site(conditions.facts).op);
    let around = local.locks().chain(inherited.iter().filter(|lock| !local.has_released(&lock.unnamed())));
    match edge.link(conditions.facts) {
        Link::Call(_) => around.copied().collect(),
        Link::Handoff(handoff) => {
            handoff.locks.iter().chain(around.filter(|_| !is_deferred(handoff.timing))).copied().collect()
        }
    }
}
