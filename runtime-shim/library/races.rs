//! Checks an access against the records of earlier ones, and records it.
//!
//! From the top, a record has a thread's slot, its clock, the site, a flag, and a bit for each of four bytes. Records
//! are read and written without locks, so two accesses at the same instant can miss each other, but none is invented.

use core::sync::atomic::Ordering::Relaxed;

use crate::report::{self, Side, Site};
use crate::shadow::{self, Leaf, RECORDS};
use crate::threads::{self, CLOCK_BITS, Order, SLOTS, Thread};

const BYTES: u64 = 15;
/// In a cell's write: it has spills. In a spill: it is a write.
const FLAG: u64 = 16;
const SITE_SHIFT: u32 = 5;
const EPOCH_SHIFT: u32 = SITE_SHIFT + report::SITE_BITS;

/// The last run of elements that a site has checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Run([usize; 4]);

impl Thread {
    /// Remembers a run. False if it is the site's last, and `era` is unchanged.
    #[inline]
    pub fn is_new_run(&mut self, address: usize, count: usize, era: usize, site: &Site) -> bool {
        let run = Run([address, count, era, &raw const *site as usize]);
        core::mem::replace(&mut self.runs[site.id() as usize % 16], run) != run
    }
}

struct Access<'a> {
    thread: &'a Thread,
    site: &'a Site,
    order: Order,
    /// With no bytes.
    record: u64,
}

fn slot_and_tick(record: u64) -> (usize, u32) {
    ((record >> (EPOCH_SHIFT + CLOCK_BITS)) as usize % SLOTS, (record >> EPOCH_SHIFT) as u32 % (1 << CLOCK_BITS))
}

impl<'a> Access<'a> {
    #[inline]
    fn new(thread: &'a Thread, site: &'a Site) -> Access<'a> {
        let record = threads::local().epoch << EPOCH_SHIFT | u64::from(site.id()) << SITE_SHIFT;
        Access { thread, site, order: site.order(), record }
    }

    #[inline]
    fn follows(&self, record: u64) -> bool {
        let (slot, tick) = slot_and_tick(record);
        tick <= self.thread.clocks[self.order as usize][slot]
            || (self.order == Order::Family && threads::has_ended(slot, tick))
    }

    #[inline]
    fn compare(&self, earlier: u64, was_write: bool, bytes: u64, address: usize) {
        if earlier & bytes != 0 && !self.follows(earlier) {
            self.report(earlier, was_write, address + (earlier & bytes).trailing_zeros() as usize);
        }
    }

    #[cold]
    fn report(&self, earlier: u64, was_write: bool, address: usize) {
        let ((slot, tick), id) = (slot_and_tick(earlier), (earlier >> SITE_SHIFT) as u32 % (1 << report::SITE_BITS));
        let own = Side { thread: Some(self.thread.number), site: Some(self.site), is_write: self.site.is_write() };
        let other = Side { thread: threads::number(slot, tick), site: report::site(id), is_write: was_write };
        report::conflict(own, other, self.order, address);
    }

    /// `address` is aligned to four bytes.
    #[inline(always)]
    fn check(&self, leaf: &Leaf, address: usize, bytes: u64) {
        let (index, is_write) = (shadow::offset(address) / 4, self.site.is_write());
        let (write, read) = (leaf.cells[index][0].load(Relaxed), leaf.cells[index][1].load(Relaxed));
        // A spill of the same epoch knows the site of its bytes better than the cell does.
        let mut left = [read, write];
        for spill in spills_of(address, write).iter().map(|it| it.load(Relaxed)) {
            let was_write = spill & FLAG != 0;
            if is_write || was_write {
                self.compare(spill, was_write, bytes, address);
            }
            if (spill ^ left[usize::from(was_write)]) >> EPOCH_SHIFT == 0 {
                left[usize::from(was_write)] &= !(spill & BYTES);
            }
        }
        self.compare(left[1], true, bytes, address);
        if is_write {
            self.compare(left[0], false, bytes, address);
        }
    }

    #[inline(always)]
    fn record(&self, leaf: &Leaf, address: usize, bytes: u64) {
        let (index, is_write) = (shadow::offset(address) / 4, self.site.is_write());
        let cell = &leaf.cells[index];
        let (write, read) = (cell[0].load(Relaxed), cell[1].load(Relaxed));
        let (old, mut flag) = (if is_write { write } else { read }, write & FLAG);
        let is_same_epoch = (old ^ self.record) >> EPOCH_SHIFT == 0;
        let new = self.record | bytes | if is_same_epoch { old & BYTES } else { 0 };
        if is_write && bytes == BYTES {
            flag = 0;
        } else if old & BYTES != 0 && (old ^ self.record) >> SITE_SHIFT != 0 {
            let is_ordered = self.follows(old);
            let left = if is_write || is_ordered { old & BYTES & !bytes } else { old & BYTES };
            // A loop over bytes would spill every record, only to supersede it a moment later.
            if left != 0 && (!is_ordered || self.site.is_named()) {
                self.spill(
                    shadow::spills(address),
                    (old & !(BYTES | FLAG)) | left | if is_write { FLAG } else { 0 },
                    flag != 0,
                );
                flag = FLAG;
            }
        }
        if is_write {
            cell[0].store(new | flag, Relaxed);
            cell[1].store(read & !bytes, Relaxed);
            spills_of(address, flag).iter().for_each(|it| it.store(it.load(Relaxed) & !bytes, Relaxed));
        } else {
            cell[1].store(new, Relaxed);
            if flag != write & FLAG {
                cell[0].fetch_or(FLAG, Relaxed);
            }
        }
    }

    #[cold]
    fn spill(&self, spills: &shadow::Cell, record: u64, are_valid: bool) {
        let known = spills.each_ref().map(|it| if are_valid { it.load(Relaxed) } else { 0 });
        let is_superseded = |it: u64| {
            it & BYTES == 0 || (slot_and_tick(it).0 == slot_and_tick(record).0 && it & (BYTES | FLAG) & !record == 0)
        };
        let position = (known.iter().position(|&it| is_superseded(it)))
            .or_else(|| known.iter().position(|&it| self.follows(it)))
            .unwrap_or(slot_and_tick(record).0 % 2);
        spills[position].store(record, Relaxed);
        if !are_valid {
            spills[1 - position].store(0, Relaxed);
        }
    }

    #[inline(never)]
    fn range(&self, address: usize, size: usize) {
        let is_recorded = !self.site.is_atomic();
        for (start, size) in shadow::by_patch(address, size) {
            let (leaf, end) = (RECORDS.leaf(start), start + size);
            leaf.note_use(start);
            // Neighbouring cells mostly have the same past, and so the same future.
            let mut last = ([u64::MAX; 2], [0; 2]);
            for at in (start & !3..end).step_by(4) {
                let (bytes, cell) = (bytes_within(at, start, end), &leaf.cells[shadow::offset(at) / 4]);
                let before = [cell[0].load(Relaxed), cell[1].load(Relaxed)];
                if before == last.0 && bytes == BYTES {
                    cell[usize::from(!self.site.is_write())].store(last.1[usize::from(!self.site.is_write())], Relaxed);
                    if before[1] != last.1[1] {
                        cell[1].store(last.1[1], Relaxed);
                    }
                    continue;
                }
                self.check(leaf, at, bytes);
                if is_recorded {
                    self.record(leaf, at, bytes);
                    let after = [cell[0].load(Relaxed), cell[1].load(Relaxed)];
                    let is_own = (after[usize::from(!self.site.is_write())] ^ self.record) >> SITE_SHIFT == 0;
                    if bytes == BYTES && is_own && (before[0] | after[0]) & FLAG == 0 {
                        last = (before, after);
                    }
                }
            }
        }
    }
}

/// `write` is that of the cell.
#[inline]
fn spills_of(address: usize, write: u64) -> &'static [core::sync::atomic::AtomicU64] {
    if write & FLAG == 0 { &[] } else { shadow::spills(address) }
}

#[inline]
fn bytes_within(granule: usize, start: usize, end: usize) -> u64 {
    (BYTES << start.saturating_sub(granule)) & (BYTES >> (granule + 4).saturating_sub(end))
}

#[unsafe(no_mangle)]
pub extern "C" fn rcc_check(address: usize, size: usize, site: &Site) {
    threads::with(|thread| {
        let access = Access::new(thread, site);
        if size.wrapping_sub(1) > 7 || address % 8 + size > 8 || site.is_atomic() {
            return access.range(address, size);
        }
        let leaf = RECORDS.leaf(address);
        leaf.note_use(address);
        for at in (address & !3..address + size).step_by(4) {
            let bytes = bytes_within(at, address, address + size);
            access.check(leaf, at, bytes);
            access.record(leaf, at, bytes);
        }
    });
}

/// The same part of `count` elements.
#[unsafe(no_mangle)]
pub extern "C" fn rcc_check_run(address: usize, size: usize, stride: usize, count: usize, site: &Site) {
    threads::with(|thread| {
        if thread.is_new_run(address, count, threads::local().epoch as usize, site) {
            let access = Access::new(thread, site);
            match size == stride {
                true => access.range(address, size.saturating_mul(count)),
                false => (0..count).for_each(|index| access.range(address + index * stride, size)),
            }
        }
    });
}

/// Memory begins a new life. With a site, that counts as a write.
pub fn forget(thread: &mut Thread, address: usize, size: usize, site: Option<&Site>) {
    for (start, size) in shadow::by_leaf(address, size) {
        let Some(leaf) = RECORDS.existing(start) else { continue };
        let mut used: Option<(usize, usize)> = None;
        for (start, size) in shadow::by_patch(start, size).filter(|it| leaf.is_used(it.0)) {
            used = Some((used.map_or(start, |it| it.0), start + size));
            if let Some(access) = site.map(|site| Access::new(thread, site)) {
                let mut last = [0; 2];
                for at in (start & !3..start + size).step_by(4) {
                    let records = leaf.cells[shadow::offset(at) / 4].each_ref().map(|it| it.load(Relaxed));
                    if core::mem::replace(&mut last, records) != records || records[0] & FLAG != 0 {
                        access.check(leaf, at, bytes_within(at, start, start + size));
                    }
                }
            }
        }
        let Some((start, end)) = used else { continue };
        thread.runs.iter_mut().for_each(|run| run.0[1] = 0);
        crate::references::forget_holders(leaf, start, end);
        // A custom allocator's block may share its first and last cells with its neighbours.
        for at in [start, end].into_iter().filter(|it| it % 4 != 0).map(|it| it & !3) {
            let (index, bytes) = (shadow::offset(at) / 4, bytes_within(at, start, end));
            let spills = spills_of(at, leaf.cells[index][0].load(Relaxed));
            leaf.cells[index].iter().chain(spills).for_each(|it| _ = it.fetch_and(!bytes, Relaxed));
        }
        let first = start.next_multiple_of(4);
        if first < end & !3 {
            unsafe { leaf.wipe(first, (end & !3) - first) };
        }
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn rcc_check_lock(lock: usize, name: *const core::ffi::c_char, site: &Site) {
    threads::with(|thread| {
        let is_enough = |&(held, is_shared): &(usize, bool)| held == lock && !(is_shared && site.is_write());
        if !thread.held.items().iter().any(is_enough) && !threads::is_alone() {
            report::missing_lock(thread, site, name);
        }
    });
}

/// Tokens for the state that functions of libc keep hidden.
#[unsafe(export_name = "rcc_hidden")]
static HIDDEN: [u32; 64] = [0; 64];

/// For the whole cells of an object that lives on.
pub fn clear_records(address: usize, size: usize) {
    for at in (address.next_multiple_of(4)..(address + size) & !3).step_by(4) {
        if let Some(leaf) = RECORDS.existing(at).filter(|leaf| leaf.is_used(at)) {
            leaf.cells[shadow::offset(at) / 4].iter().for_each(|it| it.store(0, Relaxed));
        }
    }
}
