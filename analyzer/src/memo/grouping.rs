//! An index that is patched after an edit: each source lists items under keys, and each key has the items of all sources.

use std::ops::Deref;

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
    pub lists: Memos<V::Source, Vec<(K, V)>>,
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
        self.lists.update_and(pass, step, sources, list, |ledger, lists, replaced| {
            if replaced.is_empty() {
                return;
            }
            let mut is_replaced: Table<V::Source, bool> = lists.blank();
            replaced.iter().for_each(|&(source, _)| is_replaced[source] = true);
            let kept = |key: K| groups[key].iter().filter(|it| !is_replaced[it.source()]).cloned().collect();
            let mut patched: Table<K, Option<Vec<V>>> = groups.blank();
            for (source, old) in &replaced {
                for &(key, _) in old {
                    patched[key].get_or_insert_with(|| kept(key));
                }
                for (key, item) in &lists[*source] {
                    patched[*key].get_or_insert_with(|| kept(*key)).push(item.clone());
                }
            }
            for (key, mut group) in patched.ids().zip(patched).filter_map(|(key, group)| Some((key, group?))) {
                group.sort_by_key(|item| (item.rank(), item.source().index()));
                groups.set(ledger, key, group);
            }
        })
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
