//! In C: on which threads an access is made, and which other threads have been started by then.
//!
//! It works from the call graph alone, so it also serves programs that are too large to walk.

use std::collections::BTreeSet;

use rcc_analysis::facts::Lock;
use rcc_analysis::{FunctionId, Id, Site};
use rustc_hash::FxHashSet;

use crate::call_graph::Entry;
use crate::context::Context;
use crate::runners::Runner;

/// An access that more functions than this lead to may be made at any time.
const MAX_CALLERS: usize = 4096;

#[derive(Default)]
pub struct Occasions {
    /// Where each of its threads begins. Empty if rcc cannot tell.
    roots: BTreeSet<FunctionId>,
    /// What those threads have started on their way to it.
    started: BTreeSet<FunctionId>,
}

impl Occasions {
    pub fn is_known(&self) -> bool {
        !self.roots.is_empty()
    }
}

impl Context<'_> {
    /// With `without`, only the occasions on which no caller holds that lock.
    pub fn occasions(&self, site: Site, without: Option<&Lock>) -> Occasions {
        let (mut found, mut seen, mut pending) = (Occasions::default(), FxHashSet::default(), vec![site]);
        while let Some(site) = pending.pop() {
            self.add_started(site, &mut found.started);
            if !seen.insert(site.function) {
                continue;
            } else if seen.len() > MAX_CALLERS {
                return Occasions::default();
            }
            let is_entry =
                matches!(self.graph.entries[site.function], Some(Entry::Main | Entry::Api | Entry::Callback));
            found.roots.extend(is_entry.then_some(site.function));
            for edge in self.graph.callers(site.function) {
                let call = edge.site(self.facts);
                let locks = self.facts.functions[call.function].lockset(call.op);
                if edge.is_deferred(self.facts) {
                    found.roots.insert(site.function);
                } else if without.is_none_or(|lock| locks.locks().chain(&locks.perhaps).all(|it| it.id != lock.id)) {
                    pending.push(call);
                }
            }
        }
        found
    }

    fn add_started(&self, site: Site, started: &mut BTreeSet<FunctionId>) {
        if self.runners.started[site.function].is_empty() {
            return;
        }
        // The last round of a loop comes before this one, unless it has joined what it started.
        let loops = &self.facts.aliases.code.body(site.function).loops;
        let around = loops.iter().find(|range| range.contains(&(site.op.index() as u32)));
        let end =
            around.filter(|_| !self.facts.functions[site.function].joins).map_or(site.op.index(), |it| it.end as usize);
        for (callee, edge) in self.graph.callees(site.function) {
            if edge.site(self.facts).op.index() < end {
                started
                    .extend(self.runners.started[*callee].iter().chain(edge.is_deferred(self.facts).then_some(callee)));
            }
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
