//! Tables of results: those worked out entry by entry, and those worked out in one piece.

use std::ops::Deref;

use rayon::prelude::*;

use super::dependencies::Dependencies;
use super::ledger::{Ledger, Pass};
use super::recorder::Reads;
use super::tracked::Tracked;
use crate::{Cancelled, Id, Table};

/// Each entry has its own reads.
pub struct Memos<I, T> {
    values: Tracked<I, T>,
    reads: Dependencies<I>,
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

    /// If any was stale, `then` is given the table and, but for the first time, the old values of those that changed.
    pub(crate) fn update_and(
        &mut self,
        pass: &mut Pass,
        step: &'static str,
        len: usize,
        entry: impl Fn(I) -> T + Sync,
        then: impl FnOnce(&Ledger, &Tracked<I, T>, Option<Vec<(I, T)>>),
    ) -> Result<(), Cancelled> {
        let (stale, progress) = (self.reads.stale(pass.ledger, len), pass.progress);
        if stale.is_empty() {
            self.reads.settle(pass.ledger);
            progress.redid(step, 0);
            return Ok(());
        }
        // A few entries can cost as much as all the rest, so no thread is given many at once.
        let batches = stale.par_iter().with_max_len(1 + stale.len() / 512);
        if !pass.ledger.is_kept() {
            self.values = Table::from(batches.map(|&id| entry(id)).collect::<Vec<T>>()).into();
            self.reads.settle(pass.ledger);
            then(pass.ledger, &self.values, None);
            return Ok(());
        }
        let is_first = self.values.is_empty();
        self.values.fill(pass.ledger, len);
        let ledger = &*pass.ledger;
        let results: Vec<_> =
            batches.map(|&id| (!progress.is_cancelled()).then(|| ledger.record(|| entry(id)))).collect();
        let finished = results.iter().flatten().count();
        let mut replaced = Vec::new();
        for (&id, (value, reads)) in stale.iter().zip(results).filter_map(|(id, result)| Some((id, result?))) {
            self.reads.set(ledger, id, reads);
            replaced.extend(self.values.set(ledger, id, value).map(|old| (id, old)));
        }
        then(ledger, &self.values, (!is_first).then_some(replaced));
        progress.redid(step, finished);
        if finished < stale.len() {
            return Err(Cancelled);
        }
        self.reads.settle(ledger);
        Ok(())
    }

    /// Frees a table that only served the next step, unless a later pass will need it.
    pub fn release(&mut self, pass: &Pass) {
        if !pass.ledger.is_kept() {
            self.values = Tracked::default();
        }
    }
}

/// A fixpoint or other result that has no parts. Whatever reads it still depends on single entries.
pub struct Whole<I, T> {
    values: Tracked<I, T>,
    reads: Dependencies<()>,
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
        if !self.reads.stale(pass.ledger, 1).is_empty() {
            pass.checkpoint()?;
            let (table, reads) = all(pass.ledger);
            // Long work stops short once it is cancelled.
            pass.checkpoint()?;
            self.reads.set(pass.ledger, (), reads);
            if self.values.is_empty() {
                self.values = Tracked::new(pass.ledger.reserve(table.len()), table);
            } else {
                table.ids().zip(table).for_each(|(id, value)| _ = self.values.set(pass.ledger, id, value));
            }
            pass.progress.redid(step, 1);
        }
        self.reads.settle(pass.ledger);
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
        Memos { values: Tracked::default(), reads: Dependencies::default() }
    }
}

impl<I, T> Default for Whole<I, T> {
    fn default() -> Self {
        Whole { values: Tracked::default(), reads: Dependencies::default() }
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
