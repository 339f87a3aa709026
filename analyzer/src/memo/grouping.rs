//! An index that is patched after an edit: each source lists items under keys, and each key has the items of all sources.

use std::ops::Deref;

use rustc_hash::FxHashMap;

use super::ledger::Pass;
use super::memos::Memos;
use super::tracked::Tracked;
use crate::{Cancelled, Id, Table};

pub trait Member: Clone + PartialEq + Send + Sync {
    type Source: Id;

    fn source(&self) -> Self::Source;

    /// A group is sorted by this, then by source, and then as each source lists them.
    fn rank(&self) -> usize {
        0
    }
}

/// It derefs to the groups.
pub struct Grouping<K, V: Member> {
    pub lists: Memos<V::Source, Box<[(K, V)]>>,
    groups: Tracked<K, Vec<V>>,
}

impl<K: Id + PartialEq, V: Member> Grouping<K, V> {
    /// The sizes are those of the tables of sources and of keys.
    pub fn update(
        &mut self,
        pass: &mut Pass,
        step: &'static str,
        (sources, keys): (usize, usize),
        list: impl Fn(V::Source) -> Vec<(K, V)> + Sync,
    ) -> Result<(), Cancelled> {
        let groups = &mut self.groups;
        groups.fill(pass.ledger, keys);
        self.lists.update_and(
            pass,
            step,
            sources,
            |it| list(it).into(),
            |ledger, lists, replaced| {
                let order = |item: &V| (item.rank(), item.source().index());
                let Some(replaced) = replaced else {
                    let mut sizes: Table<K, usize> = groups.blank();
                    lists.values().flatten().for_each(|it| sizes[it.0] += 1);
                    sizes.iter().for_each(|(key, &size)| groups[key].reserve_exact(size));
                    lists.values().flatten().for_each(|(key, item)| groups[*key].push(item.clone()));
                    return groups.ids().for_each(|key| groups[key].sort_by_key(order));
                };
                let is_replaced =
                    |item: &V| replaced.binary_search_by_key(&item.source().index(), |it| it.0.index()).is_ok();
                let kept = |key: K| groups[key].iter().filter(|it| !is_replaced(it)).cloned().collect();
                let mut patched: FxHashMap<usize, Vec<V>> = FxHashMap::default();
                for (source, old) in &replaced {
                    for &(key, _) in old {
                        patched.entry(key.index()).or_insert_with(|| kept(key));
                    }
                    for (key, item) in &lists[*source] {
                        patched.entry(key.index()).or_insert_with(|| kept(*key)).push(item.clone());
                    }
                }
                for (key, mut group) in patched {
                    group.sort_by_key(order);
                    groups.set(ledger, K::new(key), group);
                }
            },
        )
    }
}

impl<K, V: Member> Default for Grouping<K, V> {
    fn default() -> Self {
        Grouping { lists: Memos::default(), groups: Tracked::default() }
    }
}

impl<K, V: Member> Deref for Grouping<K, V> {
    type Target = Tracked<K, Vec<V>>;

    fn deref(&self) -> &Tracked<K, Vec<V>> {
        &self.groups
    }
}
