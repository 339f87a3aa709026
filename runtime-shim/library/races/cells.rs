//! The records of the accesses to eight aligned bytes.
//!
//! From the top, a record has a thread's slot, its clock, a context, whether it is atomic, whether it is a write, and a
//! bit for each byte. A cell holds two. With more, its second word points to a list of them, and its first says what
//! the last thread need not record again. A cell is changed under a lock, which is a mark in the second word, so two
//! accesses at the same instant still meet.

use core::sync::atomic::{AtomicU64, Ordering::*};

use crate::base::buffer::List;
use crate::base::heap::{self, Cache, SIZES};
use crate::base::system;
use crate::report::contexts::{self, Context};

pub type Cell = [AtomicU64; 2];

pub const BYTES: u64 = 0xff;
pub const WRITE: u64 = 1 << 8;
pub const ATOMIC: u64 = 1 << 9;
pub const CONTEXT_SHIFT: u32 = 10;
pub const EPOCH_SHIFT: u32 = CONTEXT_SHIFT + contexts::BITS;
/// This and the word that points to a list have no bytes, so neither is taken for a record.
const LOCKED: u64 = 1 << 8;
/// After this many attempts, a lock's holder is taken to have been lost in a fork or a jump out of a signal handler.
const PATIENCE: u32 = 2000;
const MOST: usize = SIZES[SIZES.len() - 1];

/// A cell that is locked.
pub struct Open<'a> {
    cell: &'a Cell,
    second: u64,
}

#[inline]
fn list(second: u64) -> Option<(usize, usize)> {
    (second & BYTES == 0 && second > LOCKED)
        .then_some(((second >> 16) as usize, ((second >> 8) as u8 as usize).min(SIZES.len() - 1)))
}

#[inline]
fn listed(second: u64) -> Option<&'static [AtomicU64]> {
    // SAFETY: only `close` makes such a word, of a block and its class.
    list(second).map(|(block, class)| unsafe { heap::words(block, class) })
}

/// The bytes that a record makes it needless to record again. `own` is the new record's epoch and kind.
#[inline]
fn covered(record: u64, own: u64) -> u64 {
    let serves = (record ^ own) >> EPOCH_SHIFT == 0 && own & !record & WRITE == 0 && record & !own & ATOMIC == 0;
    if serves { record & BYTES } else { 0 }
}

/// Whether this thread has recorded as much since it last synchronised. It takes no lock.
#[inline]
pub fn covers(cell: &Cell, own: u64, bytes: u64) -> bool {
    let second = cell[1].load(Acquire);
    if bytes & !(covered(cell[0].load(Relaxed), own) | covered(second, own)) == 0 {
        return true;
    }
    listed(second).is_some_and(|all| {
        bytes & !all.iter().fold(0, |sum, it| sum | covered(it.load(Acquire), own)) == 0
            && cell[1].load(Relaxed) == second
    })
}

#[inline]
pub fn open(cell: &Cell) -> Open<'_> {
    match cell[1].swap(LOCKED, Acquire) {
        LOCKED => wait(cell),
        second => Open { cell, second },
    }
}

#[cold]
fn wait(cell: &Cell) -> Open<'_> {
    let mut attempts = (0..PATIENCE).map(|it| (system::back_off(it), cell[1].swap(LOCKED, Acquire)).1);
    Open { cell, second: attempts.find(|&it| it != LOCKED).unwrap_or(0) }
}

/// The two records of a cell that has no list and is not locked.
#[inline]
pub fn pair(cell: &Cell) -> Option<[u64; 2]> {
    let second = cell[1].load(Relaxed);
    (second == 0 || second & BYTES != 0).then(|| [cell[0].load(Relaxed), second])
}

impl Open<'_> {
    /// Passes each record through `change`, adds `new` unless that is 0, and unlocks the cell.
    #[inline(always)]
    pub fn update(self, cache: &mut Cache, new: u64, mut change: impl FnMut(u64) -> u64) {
        let mut rest = new;
        let mut pass = |record: u64| {
            let record = if record == 0 { 0 } else { change(record) };
            match record {
                _ if record & BYTES == 0 => 0,
                _ if (record ^ rest) >> 8 == 0 => record | core::mem::take(&mut rest),
                _ => record,
            }
        };
        let Some(all) = listed(self.second) else {
            let (first, second) = (pass(self.cell[0].load(Relaxed)), pass(self.second));
            return match (first, second, rest) {
                (a, b, 0) | (0, b, a) | (b, 0, a) => self.close_pair(a, b),
                _ => self.close(cache, &[first, second, rest], new),
            };
        };
        let (mut free, mut count) = (None, 0);
        for word in all {
            let (old, kept) = (word.load(Relaxed), pass(word.load(Relaxed)));
            (kept != old).then(|| word.store(kept, Relaxed));
            (free, count) = if kept == 0 { (free.or(Some(word)), count) } else { (free, count + 1) };
        }
        let records = || all.iter().map(|it| it.load(Relaxed)).filter(|&it| it != 0);
        if count > 1 && (rest == 0 || free.inspect(|it| it.store(rest, Relaxed)).is_some()) {
            let second = self.second;
            return self.close_pair(summary(records(), new), second);
        }
        let mut kept: List<u64, MOST> = records().collect();
        if rest != 0 && !kept.push(rest) {
            // At most eight are plain writes, and another makes way.
            let other = kept.iter().position(|it| it & (WRITE | ATOMIC) != WRITE).unwrap_or(0);
            kept.remove(other);
            kept.push(rest);
        }
        self.close(cache, &kept, new);
    }

    #[inline]
    fn close_pair(self, first: u64, second: u64) {
        self.cell[0].store(first, Relaxed);
        self.cell[1].store(second, Release);
    }

    fn close(self, cache: &mut Cache, records: &[u64], new: u64) {
        let mut old = list(self.second);
        let (first, second) = match *records {
            [] => (0, 0),
            [only] => (only, 0),
            [first, second] => (first, second),
            _ => {
                let (block, class) = old.take_if(|it| SIZES[it.1] >= records.len()).unwrap_or_else(|| {
                    let class = SIZES.iter().position(|&it| it >= records.len()).unwrap_or(0);
                    (cache.take(class), class)
                });
                let second = (block as u64) << 16 | (class as u64) << 8;
                let words = listed(second).unwrap_or_default().iter();
                words.zip(records.iter().chain(core::iter::repeat(&0))).for_each(|(to, &it)| to.store(it, Relaxed));
                (summary(records.iter().copied(), new), second)
            }
        };
        self.close_pair(first, second);
        // SAFETY: the list was the cell's alone, and the cell no longer points to it.
        old.into_iter().for_each(|(block, class)| unsafe { cache.give(block, class) });
    }

    /// Gives the same records to cells that are empty.
    pub fn copy_to(&self, cache: &mut Cache, cells: &[Cell]) {
        let (first, all) = (self.cell[0].load(Relaxed), listed(self.second).unwrap_or_default());
        let records: List<u64, MOST> = all.iter().map(|it| it.load(Relaxed)).filter(|&it| it != 0).collect();
        for cell in cells.iter().filter(|_| first | self.second != 0) {
            match records.is_empty() {
                true => Open { cell, second: 0 }.close_pair(first, self.second),
                false => Open { cell, second: 0 }.close(cache, &records, 0),
            }
        }
    }
}

/// What the test in line may let pass, for the thread that has made `new`.
#[inline]
fn summary(records: impl Iterator<Item = u64>, new: u64) -> u64 {
    let own = new >> EPOCH_SHIFT << EPOCH_SHIFT | u64::from(Context::FORGOTTEN.bits()) << CONTEXT_SHIFT;
    let (read, written) = records.fold((0, 0), |sum, it| (sum.0 | covered(it, own), sum.1 | covered(it, own | WRITE)));
    match () {
        _ if read == 0 => 0,
        _ if read == written || new & (WRITE | ATOMIC) == WRITE => own | WRITE | written,
        _ => own | read,
    }
}
