//! When each key last changed.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::recorder::{self, Reads};
use crate::{Cancelled, Id, Progress};

pub(super) const KEYS_IN_BLOCK: u32 = 32;

pub struct Ledger {
    /// False for a single run, which records nothing.
    is_kept: bool,
    changed_at: Vec<AtomicU32>,
    /// The latest of those in each block of keys.
    block_changed_at: Vec<AtomicU32>,
    /// Counts passes, from 1.
    now: u32,
}

/// A key for each entry of a table.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Keys(u32);

/// One run over the steps, which brings each up to date.
pub struct Pass<'a> {
    pub(crate) ledger: &'a mut Ledger,
    pub progress: &'a dyn Progress,
}

impl Ledger {
    /// For results that are brought up to date again and again.
    pub fn kept() -> Ledger {
        Ledger { is_kept: true, changed_at: Vec::new(), block_changed_at: Vec::new(), now: 0 }
    }

    pub fn for_one_pass() -> Ledger {
        Ledger { is_kept: false, ..Ledger::kept() }
    }

    pub fn pass<'a>(&'a mut self, progress: &'a dyn Progress) -> Pass<'a> {
        assert!(self.is_kept || self.now == 0, "this ledger cannot tell what has changed");
        self.now += 1;
        Pass { ledger: self, progress }
    }

    pub(crate) fn is_kept(&self) -> bool {
        self.is_kept
    }

    /// Every result that used the old keys must be dropped.
    pub(crate) fn clear(&mut self) {
        self.changed_at.clear();
        self.block_changed_at.clear();
    }

    pub(crate) fn reserve(&mut self, count: usize) -> Keys {
        let first = self.changed_at.len();
        if self.is_kept {
            self.changed_at.resize_with(first + count, AtomicU32::default);
            self.block_changed_at.resize_with((first + count).div_ceil(KEYS_IN_BLOCK as usize), AtomicU32::default);
        }
        Keys(first as u32)
    }

    pub(crate) fn mark(&self, keys: Keys, id: impl Id) {
        if self.is_kept {
            let key = keys.0 as usize + id.index();
            self.changed_at[key].store(self.now, Relaxed);
            self.block_changed_at[key / KEYS_IN_BLOCK as usize].store(self.now, Relaxed);
        }
    }

    pub(super) fn now(&self) -> u32 {
        self.now
    }

    pub(super) fn has_changed(&self, keys: &[u32], since: u32) -> bool {
        keys.iter().any(|&key| self.changed_at[key as usize].load(Relaxed) > since)
    }

    pub(super) fn has_block_changed(&self, blocks: &[u32], since: u32) -> bool {
        blocks.iter().any(|&block| self.block_changed_at[block as usize].load(Relaxed) > since)
    }

    /// Gives the keys that the work reads.
    pub(crate) fn record<T>(&self, work: impl FnOnce() -> T) -> (T, Reads) {
        if self.is_kept { recorder::record(work) } else { (work(), Reads::default()) }
    }
}

impl Keys {
    #[inline]
    pub fn note(self, id: impl Id) {
        recorder::note(self.0 + id.index() as u32);
    }
}

impl Pass<'_> {
    pub fn checkpoint(&self) -> Result<(), Cancelled> {
        if self.progress.is_cancelled() { Err(Cancelled) } else { Ok(()) }
    }
}
