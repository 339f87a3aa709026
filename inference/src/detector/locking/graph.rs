//! The order of all locks, by their ids.

use rcc_analyzer::facts::LockId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Order;

type Edges = FxHashMap<LockId, FxHashSet<LockId>>;

#[derive(Default, PartialEq, Eq)]
pub struct Graph {
    inner: Edges,
    outer: Edges,
}

impl Graph {
    pub fn new<'a>(orders: impl Iterator<Item = &'a Order>) -> Graph {
        let mut graph = Graph::default();
        for (outer, inner) in orders.map(|it| (it.outer.id, it.inner.lock.id)) {
            graph.inner.entry(outer).or_default().insert(inner);
            graph.outer.entry(inner).or_default().insert(outer);
        }
        graph
    }

    /// The locks that are taken while this one is held, directly or by way of other locks.
    pub fn after(&self, lock: LockId) -> FxHashSet<LockId> {
        reached(&self.inner, lock)
    }

    /// Likewise, those that are held while it is taken.
    pub fn before(&self, lock: LockId) -> FxHashSet<LockId> {
        reached(&self.outer, lock)
    }
}

fn reached(edges: &Edges, start: LockId) -> FxHashSet<LockId> {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![start]);
    while let Some(lock) = pending.pop() {
        pending.extend(edges.get(&lock).into_iter().flatten().filter(|&&next| seen.insert(next)));
    }
    seen
}
