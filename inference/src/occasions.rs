//! In C: on which threads an access is made, and which other threads have been started by then.
//!
//! It works from the call graph alone, so it also serves programs that are too large to walk.

use std::collections::{BTreeSet, VecDeque};

use rcc_analysis::facts::Lock;
use rcc_analysis::{FunctionId, Id, Site};
use rustc_hash::FxHashSet;

use crate::call_graph::Entry;
use crate::context::Context;
use crate::runners::{Runner, begins_thread};

/// An access that more functions than this lead to may be made at any time.
const MAX_CALLERS: usize = 512;

#[derive(Default)]
pub struct Occasions {
    /// Where each of its threads begins. Empty if rcc cannot tell.
    roots: BTreeSet<FunctionId>,
    /// What those threads have started on their way to it.
    started: FxHashSet<FunctionId>,
    /// A distant caller takes the lock somewhere, so it may well hold it here in a way that rcc did not follow.
    pub is_near_lock: bool,
}

impl Occasions {
    pub fn is_only_on(&self, test: impl Fn(FunctionId) -> bool) -> bool {
        self.is_known() && self.roots.iter().copied().all(test)
    }

    pub fn is_known(&self) -> bool {
        !self.roots.is_empty()
    }
}

impl Context<'_> {
    /// With `without`, only the occasions on which no caller holds that lock.
    pub fn occasions(&self, site: Site, without: Option<&Lock>) -> Occasions {
        let (mut found, mut seen, mut pending) =
            (Occasions::default(), FxHashSet::default(), VecDeque::from([(site, 0)]));
        let mut starters = FxHashSet::default();
        while let Some((site, depth)) = pending.pop_front() {
            self.add_started(site, &mut starters, &mut found.started);
            if !seen.insert(site.function) {
                continue;
            } else if seen.len() > MAX_CALLERS {
                return Occasions::default();
            }
            let takes = |lock: &Lock| self.facts.functions[site.function].takes_lock(lock.id);
            found.is_near_lock |= depth > 1 && without.is_some_and(takes);
            let is_entry =
                matches!(self.graph.entries[site.function], Some(Entry::Main | Entry::Api | Entry::Callback));
            found.roots.extend(is_entry.then_some(site.function));
            for edge in self.graph.callers(site.function) {
                let call = edge.site(self.facts);
                let locks = self.facts.functions[call.function].lockset(call.op);
                if begins_thread(self.facts, self.graph, edge) {
                    found.roots.insert(site.function);
                } else if without.is_none_or(|lock| locks.locks().chain(&locks.perhaps).all(|it| it.id != lock.id)) {
                    pending.push_back((call, depth + 1));
                }
            }
        }
        found
    }

    /// `starters` are the functions whose threads have been added already.
    fn add_started(&self, site: Site, starters: &mut FxHashSet<FunctionId>, started: &mut FxHashSet<FunctionId>) {
        if self.runners.started[site.function].is_empty() {
            return;
        }
        // The last round of a loop comes before this one, unless it has joined what it started.
        let loops = &self.facts.aliases.code.body(site.function).loops;
        let around = loops.iter().find(|range| range.contains(&(site.op.index() as u32)));
        let end =
            around.filter(|_| !self.facts.functions[site.function].joins).map_or(site.op.index(), |it| it.end as usize);
        let is_earlier = |site: Site| site.op.index() < end;
        for (callee, edge) in self.graph.callees(site.function) {
            if self.runners.started[*callee].is_empty() || starters.contains(callee) {
                continue;
            }
            let has_ended = self.facts.functions[*callee].joins;
            if is_earlier(edge.site(self.facts)) && !has_ended && !begins_thread(self.facts, self.graph, edge) {
                starters.insert(*callee);
                started.extend(&self.runners.started[*callee]);
            }
        }
        for start in self.runners.starts[site.function].iter().filter(|start| is_earlier(start.site)) {
            started.insert(start.root);
            started.extend(self.runners.started[start.root].iter().filter(|_| !starters.contains(&start.root)));
            starters.insert(start.root);
        }
    }

    pub fn may_coincide(&self, a: &Occasions, b: &Occasions) -> bool {
        let is_beside = |own: &Occasions, root: FunctionId, other: FunctionId| match self.graph.entries[root] {
            _ if root == other => self.runners.runners[root] != Runner::One(root),
            _ if own.started.contains(&other) => true,
            Some(Entry::Main) => self.graph.entries[other] == Some(Entry::Api),
            _ => self.runners.started[root].binary_search(&other).is_err(),
        };
        !a.is_known()
            || !b.is_known()
            || a.roots.iter().any(|&x| b.roots.iter().any(|&y| is_beside(a, x, y) && is_beside(b, y, x)))
    }
}
