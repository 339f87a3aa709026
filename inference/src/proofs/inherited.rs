//! The locks that a function's callers may hold: where guesses of `guarded_by` come from when an access takes none itself.
//!
//! A lock that every caller holds is held along any one chain of calls, so one chain is enough to find it. Calls from
//! the same file are followed as well, to find the locks that only some callers hold.

use std::collections::VecDeque;

use rcc_analyzer::facts::{Facts, Lock, Lockset};
use rcc_analyzer::memo::{Memos, Pass, Tracked, Whole};
use rcc_analyzer::{Cancelled, FunctionId, Table};

use crate::proofs::call_graph::{CallGraph, Edge, Link, is_deferred};
use crate::proofs::privacy::Privacy;

const MAX_LOCKS: usize = 24;

#[derive(Default, PartialEq, Eq)]
pub struct Inherited {
    /// Each lock keeps the path that it had where it was taken.
    pub locks: Vec<Lock>,
    /// The last call on a shortest chain from an entry. A lock that is not inherited is missing all along it.
    pub first_call: Option<Edge>,
}

impl Inherited {
    pub fn may_have(&self, lock: &Lock) -> bool {
        self.locks.len() == MAX_LOCKS || self.locks.iter().any(|known| known.id == lock.id && known.kind == lock.kind)
    }
}

/// All that one function contributes, so that any other change to it leaves the result alone.
#[derive(Default, PartialEq, Eq)]
struct Transfers {
    declared: Vec<Lock>,
    is_entry: bool,
    calls: Vec<Transfer>,
}

#[derive(PartialEq, Eq)]
struct Transfer {
    callee: FunctionId,
    edge: Edge,
    is_exempt: bool,
    is_within_file: bool,
    /// None where the caller only passes on what it has inherited.
    change: Option<Box<Change>>,
}

#[derive(PartialEq, Eq)]
struct Change {
    taken: Vec<Lock>,
    /// The caller's own locks, which say what it has released. None if the callee runs later, and inherits nothing.
    around: Option<Lockset>,
}

#[derive(Default)]
pub struct InheritedStore {
    transfers: Memos<FunctionId, Transfers>,
    inherited: Whole<FunctionId, Inherited>,
}

impl InheritedStore {
    pub fn update(
        &mut self,
        facts: &Facts,
        graph: &CallGraph,
        privacy: &Privacy,
        pass: &mut Pass,
    ) -> Result<&Tracked<FunctionId, Inherited>, Cancelled> {
        self.transfers.update(pass, "transfers", facts.functions.len(), |id| transfers(facts, graph, privacy, id))?;
        self.inherited.update(pass, "inherited", || propagate(&self.transfers))?;
        self.transfers.release(pass);
        Ok(&self.inherited)
    }
}

fn transfers(facts: &Facts, graph: &CallGraph, privacy: &Privacy, caller: FunctionId) -> Transfers {
    let (program, found) = (facts.aliases.code.program, &facts.functions[caller]);
    let callees = graph.callees(caller).iter().filter(|(callee, _)| graph.entries[*callee].is_none());
    let calls = callees.map(|&(callee, edge)| {
        let local = found.lockset(edge.site(facts).op);
        let (given, is_later) = match edge.link(facts) {
            Link::Call(_) => (&[][..], false),
            Link::Handoff(handoff) => (&handoff.locks[..], is_deferred(handoff.timing)),
        };
        let change = (is_later || !given.is_empty() || *local != Lockset::default()).then(|| Change {
            taken: given.iter().chain(local.locks().filter(|_| !is_later)).copied().collect(),
            around: (!is_later).then(|| local.clone()),
        });
        Transfer {
            callee,
            edge,
            is_exempt: privacy.is_on_private(&edge)
                && !(facts.aliases.is_proved() && graph.callers(callee).len() == 1)
                && !program.functions[callee].constructs(),
            is_within_file: program.class_of(caller).file == program.class_of(callee).file,
            change: change.map(Box::new),
        }
    });
    Transfers { declared: found.declared.to_vec(), is_entry: graph.entries[caller].is_some(), calls: calls.collect() }
}

fn propagate(transfers: &Tracked<FunctionId, Transfers>) -> Table<FunctionId, Inherited> {
    let mut all: Table<FunctionId, Inherited> =
        transfers.values().map(|it| Inherited { locks: it.declared.clone(), first_call: None }).collect();
    let mut is_queued: Table<FunctionId, bool> = transfers.values().map(|it| it.is_entry).collect();
    let mut is_reached = is_queued.clone();
    let mut pending: VecDeque<FunctionId> = all.ids().filter(|&function| is_queued[function]).collect();
    let mut passed = Vec::new();
    while let Some(caller) = pending.pop_front() {
        is_queued[caller] = false;
        for transfer @ &Transfer { callee, edge, .. } in &transfers[caller].calls {
            let mut has_changed = !std::mem::replace(&mut is_reached[callee], true);
            if !transfer.is_exempt && (*all[callee].first_call.get_or_insert(edge) == edge || transfer.is_within_file) {
                transfer.pass_along(&all[caller].locks, &mut passed);
                for lock in passed.drain(..) {
                    let known = &mut all[callee].locks;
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
    all.ids().for_each(|it| all[it].locks.shrink_to_fit());
    all
}

impl Transfer {
    fn pass_along(&self, inherited: &[Lock], passed: &mut Vec<Lock>) {
        let Some(Change { taken, around }) = self.change.as_deref() else { return passed.extend(inherited) };
        let is_kept = |lock: &&Lock| around.as_ref().is_some_and(|local| !local.has_released(&lock.unnamed()));
        passed.extend(taken.iter().chain(inherited.iter().filter(is_kept)));
    }
}
