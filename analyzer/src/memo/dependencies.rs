//! What each entry of a table has read, and so which entries an edit has made stale.
//!
//! Most are not. So entries come in chunks that each know which blocks of keys they read, and one look at those few
//! blocks clears a whole chunk.

use std::marker::PhantomData;

use rayon::prelude::*;

use super::ledger::{KEYS_IN_BLOCK, Ledger};
use super::recorder::Reads;
use crate::Id;

const ENTRIES_IN_CHUNK: usize = 64;

/// It stays empty for a single run.
pub(crate) struct Dependencies<I> {
    /// With the pass that worked each out, or 0.
    entries: Vec<(Reads, u32)>,
    /// None where an entry has been worked out since they were listed.
    blocks: Vec<Option<Box<[u32]>>>,
    /// The last pass that left no entry stale, or 0.
    settled_at: u32,
    id: PhantomData<fn(I)>,
}

impl<I: Id> Dependencies<I> {
    /// Of a table that is this long, in order.
    pub fn stale(&mut self, ledger: &Ledger, len: usize) -> Vec<I> {
        if !ledger.is_kept() {
            return (0..if self.settled_at == 0 { len } else { 0 }).map(I::new).collect();
        }
        self.entries.resize(len, Default::default());
        self.blocks.resize(len.div_ceil(ENTRIES_IN_CHUNK), None);
        let is_suspect = |chunk: &usize| {
            self.blocks[*chunk].as_ref().is_none_or(|blocks| ledger.has_block_changed(blocks, self.settled_at))
        };
        let entries = |chunk: usize| (chunk * ENTRIES_IN_CHUNK..len.min((chunk + 1) * ENTRIES_IN_CHUNK)).map(I::new);
        let stale = |chunk: usize| entries(chunk).filter(|&it| self.is_stale(ledger, it));
        (0..self.blocks.len()).into_par_iter().with_min_len(8).filter(is_suspect).flat_map_iter(stale).collect()
    }

    pub fn is_stale(&self, ledger: &Ledger, id: I) -> bool {
        match self.entries.get(id.index()) {
            Some((keys, at)) => *at == 0 || ledger.has_changed(keys, *at),
            None => self.settled_at == 0,
        }
    }

    pub fn set(&mut self, ledger: &Ledger, id: I, reads: Reads) {
        if ledger.is_kept() {
            self.entries[id.index()] = (reads, ledger.now());
            self.blocks[id.index() / ENTRIES_IN_CHUNK] = None;
        }
    }

    /// For when every entry that matters is up to date.
    pub fn settle(&mut self, ledger: &Ledger) {
        self.settled_at = ledger.now();
        let chunks = self.blocks.iter_mut().zip(self.entries.chunks(ENTRIES_IN_CHUNK));
        chunks.filter(|it| it.0.is_none()).collect::<Vec<_>>().into_par_iter().for_each(|(blocks, entries)| {
            let mut all: Vec<u32> = entries.iter().flat_map(|it| &it.0).map(|key| key / KEYS_IN_BLOCK).collect();
            all.dedup();
            all.sort_unstable();
            all.dedup();
            *blocks = Some(all.into());
        });
    }
}

impl<I> Default for Dependencies<I> {
    fn default() -> Self {
        Dependencies { entries: Vec::new(), blocks: Vec::new(), settled_at: 0, id: PhantomData }
    }
}
