//! The order of all locks, by their ids.

use rcc_analyzer::facts::LockId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Order;

#[derive(Default, PartialEq, Eq)]
pub struct Graph {
    taken_under: FxHashMap<LockId, FxHashSet<LockId>>,
}

impl Graph {
    pub fn new<'a>(orders: impl Iterator<Item = &'a Order>) -> Graph {
        let mut graph = Graph::default();
        orders.for_each(|it| _ = graph.taken_under.entry(it.outer.id).or_default().insert(it.inner.lock.id));
        graph
    }

    /// The locks that are taken while `outer` is held, directly or by way of other locks.
    pub fn after(&self, outer: LockId) -> FxHashSet<LockId> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![outer]);
        while let Some(lock) = pending.pop() {
            pending.extend(self.taken_under.get(&lock).into_iter().flatten().filter(|&&next| seen.insert(next)));
        }
        seen
    }
}
