//! Tables and maps that note which of their entries are read.

use std::collections::hash_map::Entry;
use std::hash::{BuildHasher, Hash};
use std::ops::{Index, IndexMut};

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::ledger::{Keys, Ledger};
use super::recorder;
use crate::{Id, Table};

/// Its length is not tracked: when a length changes, all results are dropped.
#[derive(Debug)]
pub struct Tracked<I, T> {
    pub(crate) keys: Keys,
    table: Table<I, T>,
}

impl<I: Id, T> Tracked<I, T> {
    pub(crate) fn new(keys: Keys, table: Table<I, T>) -> Self {
        Tracked { keys, table }
    }

    pub(crate) fn reserve(&mut self, more: usize) {
        self.table.reserve(more);
    }

    pub(crate) fn push(&mut self, item: T) -> I {
        self.table.push(item)
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    pub fn is_empty(&self) -> bool {
        self.table.is_empty()
    }

    /// None if the table has not been filled.
    pub fn get(&self, id: I) -> Option<&T> {
        (!self.is_empty()).then(|| &self[id])
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + Clone + use<I, T> {
        self.table.ids()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (I, &T)> {
        self.ids().map(|id| (id, &self[id]))
    }

    pub fn values(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.ids().map(|id| &self[id])
    }

    pub fn par_ids(&self) -> impl IndexedParallelIterator<Item = I> + use<I, T> {
        assert!(!recorder::is_recording(), "what other threads read is not recorded");
        self.table.par_ids()
    }

    /// A table with the same ids, filled in parallel.
    pub fn par_map<U: Send>(&self, entry: impl Fn(I) -> U + Send + Sync) -> Table<I, U> {
        self.par_ids().map(entry).collect::<Vec<U>>().into()
    }

    /// A table with the same ids and default entries.
    pub fn blank<U: Default>(&self) -> Table<I, U> {
        self.table.blank()
    }
}

impl<I: Id, T: Default + PartialEq> Tracked<I, T> {
    /// Gives the table its keys and default entries, unless it has them.
    pub(crate) fn fill(&mut self, ledger: &mut Ledger, len: usize) {
        if self.is_empty() {
            *self = Tracked::new(ledger.reserve(len), (0..len).map(|_| T::default()).collect());
        }
    }

    /// Gives the old value, if the new one differs.
    pub(crate) fn set(&mut self, ledger: &Ledger, id: I, value: T) -> Option<T> {
        (self.table[id] != value).then(|| {
            ledger.mark(self.keys, id);
            std::mem::replace(&mut self.table[id], value)
        })
    }
}

impl<I: Id, T: PartialEq + Sync> Tracked<I, T> {
    pub(crate) fn track(&mut self, ledger: &mut Ledger) {
        self.keys = ledger.reserve(self.len());
    }

    /// Takes over the keys of `old`, which is as long, and marks those whose entries differ.
    pub(crate) fn succeed(&mut self, old: &Self, ledger: &Ledger) {
        self.keys = old.keys;
        self.par_ids().filter(|&id| self.table[id] != old.table[id]).for_each(|id| ledger.mark(old.keys, id));
    }
}

impl<I, T> Default for Tracked<I, T> {
    fn default() -> Self {
        Table::default().into()
    }
}

impl<I, T> From<Table<I, T>> for Tracked<I, T> {
    fn from(table: Table<I, T>) -> Self {
        Tracked { keys: Keys::default(), table }
    }
}

impl<I: Id, T> Index<I> for Tracked<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        self.keys.note(id);
        &self.table[id]
    }
}

/// For building a table that nothing has read yet.
impl<I: Id, T> IndexMut<I> for Tracked<I, T> {
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.table[id]
    }
}

/// Entries share keys by their hash, so that finding nothing is a read too.
#[derive(Debug)]
pub(crate) struct TrackedMap<K, V> {
    keys: Keys,
    map: FxHashMap<K, V>,
}

const BUCKETS: usize = 1 << 16;

fn bucket(key: &impl Hash) -> usize {
    FxBuildHasher.hash_one(key) as usize % BUCKETS
}

impl<K: Hash + Eq, V: PartialEq> TrackedMap<K, V> {
    pub fn get(&self, key: &K) -> Option<&V> {
        if recorder::is_recording() {
            self.keys.note(bucket(key));
        }
        self.map.get(key)
    }

    pub fn entry(&mut self, key: K) -> Entry<'_, K, V> {
        self.map.entry(key)
    }

    pub fn reserve(&mut self, entries: usize) {
        self.map.reserve(entries);
    }

    pub fn track(&mut self, ledger: &mut Ledger) {
        self.keys = ledger.reserve(BUCKETS);
    }

    /// Takes over the keys of `old`, and marks those whose entries differ.
    pub fn succeed(&mut self, old: &Self, ledger: &Ledger) {
        self.keys = old.keys;
        let mut in_both = 0;
        for (key, value) in &self.map {
            let known = old.map.get(key);
            in_both += usize::from(known.is_some());
            if known != Some(value) {
                ledger.mark(self.keys, bucket(key));
            }
        }
        if in_both < old.map.len() {
            let removed = old.map.keys().filter(|key| !self.map.contains_key(key));
            removed.for_each(|key| ledger.mark(self.keys, bucket(key)));
        }
    }
}

impl<K, V> Default for TrackedMap<K, V> {
    fn default() -> Self {
        TrackedMap { keys: Keys::default(), map: FxHashMap::default() }
    }
}
