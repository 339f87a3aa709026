//! Tables of results: those worked out entry by entry, and those worked out in one piece.

use std::ops::Deref;

use rayon::prelude::*;

use super::ledger::{Ledger, Pass, Reads};
use super::tracked::Tracked;
use crate::{Cancelled, Id, Table};

/// Each entry has its own reads.
pub struct Memos<I, T> {
    values: Tracked<I, T>,
    reads: Table<I, Reads>,
}

impl<I: Id, T: Default + PartialEq + Send + Sync> Memos<I, T> {
    /// Works out the stale entries in parallel. If that is cancelled, those that were finished are kept.
    pub fn update(
        &mut self,
        pass: &mut Pass,
        step: &'static str,
        len: usize,
        entry: impl Fn(I) -> T + Sync,
    ) -> Result<(), Cancelled> {
        self.update_and(pass, step, len, entry, |_, _, _| ())
    }

    /// `then` is given the table, and the old values of the entries that changed, in order.
    pub(crate) fn update_and(
        &mut self,
        pass: &mut Pass,
        step: &'static str,
        len: usize,
        entry: impl Fn(I) -> T + Sync,
        then: impl FnOnce(&Ledger, &Tracked<I, T>, Vec<(I, T)>),
    ) -> Result<(), Cancelled> {
        if self.values.is_empty() {
            self.values.fill(pass.ledger, len);
            self.reads = self.values.blank();
        }
        let (ledger, progress) = (&*pass.ledger, pass.progress);
        let stale: Vec<I> = self.values.par_ids().filter(|&id| ledger.is_stale(&self.reads[id])).collect();
        // A few entries can cost as much as all the rest, so no thread is given many at once.
        let batches = stale.par_iter().with_max_len(1 + stale.len() / 512);
        let results: Vec<_> =
            batches.map(|&id| (!progress.is_cancelled()).then(|| ledger.record(|| entry(id)))).collect();
        let finished = results.iter().flatten().count();
        let mut replaced = Vec::new();
        for (&id, (value, reads)) in stale.iter().zip(results).filter_map(|(id, result)| Some((id, result?))) {
            self.reads[id] = reads;
            replaced.extend(self.values.set(ledger, id, value).map(|old| (id, old)));
        }
        then(ledger, &self.values, replaced);
        progress.redid(step, finished);
        if finished < stale.len() { Err(Cancelled) } else { Ok(()) }
    }
}

/// A fixpoint or other result that has no parts. Whatever reads it still depends on single entries.
pub struct Whole<I, T> {
    values: Tracked<I, T>,
    reads: Reads,
}

impl<I: Id, T: Default + PartialEq> Whole<I, T> {
    pub fn update(
        &mut self,
        pass: &mut Pass,
        step: &'static str,
        all: impl FnOnce() -> Table<I, T>,
    ) -> Result<(), Cancelled> {
        self.fill(pass, step, |ledger| ledger.record(all))
    }

    /// As `update`, for work whose reads are spread over threads and so cannot be recorded. `read` makes them all.
    pub fn update_in_parallel(
        &mut self,
        pass: &mut Pass,
        step: &'static str,
        read: impl FnOnce(),
        all: impl FnOnce() -> Table<I, T>,
    ) -> Result<(), Cancelled> {
        self.fill(pass, step, |ledger| (all(), ledger.record(read).1))
    }

    fn fill(
        &mut self,
        pass: &mut Pass,
        step: &'static str,
        all: impl FnOnce(&Ledger) -> (Table<I, T>, Reads),
    ) -> Result<(), Cancelled> {
        if pass.ledger.is_stale(&self.reads) {
            pass.checkpoint()?;
            let (table, reads) = all(pass.ledger);
            // Long work stops short once it is cancelled.
            pass.checkpoint()?;
            self.reads = reads;
            if self.values.is_empty() {
                self.values = Tracked::new(pass.ledger.reserve(table.len()), table);
            } else {
                table.ids().zip(table).for_each(|(id, value)| _ = self.values.set(pass.ledger, id, value));
            }
            pass.progress.redid(step, 1);
        }
        Ok(())
    }
}

impl<T: Default + PartialEq> Whole<(), T> {
    pub fn update_value(
        &mut self,
        pass: &mut Pass,
        step: &'static str,
        value: impl FnOnce() -> T,
    ) -> Result<(), Cancelled> {
        self.update(pass, step, || vec![value()].into())
    }
}

impl<I, T> Default for Memos<I, T> {
    fn default() -> Self {
        Memos { values: Tracked::default(), reads: Table::default() }
    }
}

impl<I, T> Default for Whole<I, T> {
    fn default() -> Self {
        Whole { values: Tracked::default(), reads: Reads::default() }
    }
}

impl<I, T> Deref for Memos<I, T> {
    type Target = Tracked<I, T>;

    fn deref(&self) -> &Tracked<I, T> {
        &self.values
    }
}

impl<I, T> Deref for Whole<I, T> {
    type Target = Tracked<I, T>;

    fn deref(&self) -> &Tracked<I, T> {
        &self.values
    }
}
