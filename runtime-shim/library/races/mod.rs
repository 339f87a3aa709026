//! Checks an access against the records of earlier ones, and records it, as FastTrack does for each byte.

pub mod allocations;
pub mod cells;
pub mod lives;
pub mod shadow;

use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
use core::sync::atomic::Ordering::Relaxed;

use self::cells::{ATOMIC, BYTES, CONTEXT_SHIFT, EPOCH_SHIFT, Open, WRITE};
use self::shadow::{FINE, Leaf, PATCH, RECORDS, WHOLE};
use crate::base::buffer::List;
use crate::base::planes;
use crate::libc::interpose::entry;
use crate::report::contexts::{self, Context};
use crate::report::sites::Site;
use crate::report::{self, Memory};
use crate::sync::threads::{self, CLOCK_BITS, Clocks, Order, SLOTS, Thread};

/// The last run of elements that a site has checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Run([usize; 4]);

impl Thread {
    /// Remembers a run. False if it is the site's last, and `era` is unchanged.
    #[inline]
    pub fn is_new_run(&mut self, address: usize, count: usize, era: usize, site: &Site) -> bool {
        let site = &raw const *site as usize;
        let run = Run([address, count, era, site]);
        self.has_runs = true;
        core::mem::replace(&mut self.runs[site / size_of::<Site>() % 16], run) != run
    }

    #[inline]
    fn forget_runs(&mut self) {
        if core::mem::take(&mut self.has_runs) {
            self.runs.fill(Run([0; 4]));
        }
    }
}

pub struct Access {
    site: Option<&'static Site>,
    order: Order,
    /// With no bytes, and with no context until one is needed.
    record: u64,
    /// The records that it races with, each with an address. They are reported once no cell is locked.
    conflicts: List<(u64, usize), 8>,
}

/// The slot and the tick.
#[inline]
pub fn epoch_of(record: u64) -> (usize, u32) {
    ((record >> (EPOCH_SHIFT + CLOCK_BITS)) as usize % SLOTS, (record >> EPOCH_SHIFT) as u32 % (1 << CLOCK_BITS))
}

pub fn context_of(record: u64) -> Context {
    Context::from_bits((record >> CONTEXT_SHIFT) as u32)
}

/// A read by this thread, now.
#[inline]
pub fn record_in(context: Context) -> u64 {
    threads::epoch() | u64::from(context.bits()) << CONTEXT_SHIFT
}

#[inline]
pub fn follows(clocks: &Clocks, order: Order, record: u64) -> bool {
    let (slot, tick) = epoch_of(record);
    tick <= clocks[order as usize][slot] || (order == Order::Family && threads::has_ended(slot, tick))
}

impl Access {
    #[inline]
    fn at(site: &'static Site) -> Access {
        let kind = if site.is_write() { WRITE } else { 0 } | if site.is_atomic() { ATOMIC } else { 0 };
        Access { order: site.order(), ..Access::new(Some(site), kind) }
    }

    #[inline]
    pub fn new(site: Option<&'static Site>, kind: u64) -> Access {
        Access { site, order: Order::Any, record: threads::epoch() | kind, conflicts: List::new() }
    }

    /// What is left of an earlier record after this access to `bytes` of the cell at `address`.
    #[inline(always)]
    fn meet(&mut self, clocks: &Clocks, earlier: u64, bytes: u64, address: usize) -> u64 {
        if earlier & bytes == 0 {
            return earlier;
        }
        let (own, is_ordered) = (self.record, follows(clocks, self.order, earlier));
        if !is_ordered && (earlier | own) & WRITE != 0 && earlier & own & ATOMIC == 0 {
            self.note(earlier, address + (earlier & bytes).trailing_zeros() as usize);
        }
        // Whatever would race with the earlier access must then race with this one.
        let supersedes = own & (WRITE | ATOMIC) == WRITE
            || (is_ordered && earlier & !own & WRITE == 0 && own & !earlier & ATOMIC == 0);
        if supersedes { earlier & !bytes } else { earlier }
    }

    #[cold]
    fn note(&mut self, earlier: u64, address: usize) {
        if self.conflicts.iter().all(|it| context_of(it.0) != context_of(earlier)) {
            self.conflicts.push((earlier, address));
        }
    }

    #[inline(always)]
    fn add(&mut self, thread: &mut Thread, cell: Open, bytes: u64, address: usize) {
        let Thread { clocks, cache, .. } = thread;
        cell.update(cache, self.record | bytes, |earlier| self.meet(clocks, earlier, bytes, address));
    }

    #[inline(always)]
    fn find_context(&mut self, thread: &Thread) {
        if context_of(self.record) == Context::NONE {
            self.record |= u64::from(contexts::here::<3>(thread, self.site).bits()) << CONTEXT_SHIFT;
        }
    }

    #[inline(always)]
    fn in_cell(&mut self, thread: &mut Thread, leaf: &Leaf, address: usize, bytes: u64) {
        if !cells::covers(leaf.cell(address), self.record, bytes) {
            self.find_context(thread);
            leaf.refine(&mut thread.cache, address);
            self.add(thread, cells::open(leaf.cell(address)), bytes, address);
        }
    }

    #[inline(never)]
    pub fn range(&mut self, thread: &mut Thread, address: usize, size: usize) {
        for (start, end) in planes::parts(address, address.saturating_add(size), PATCH) {
            let leaf = RECORDS.leaf(start);
            if leaf.flags(start) & FINE != 0 || !self.in_whole(thread, leaf, start, end) {
                (start & !7..end)
                    .step_by(8)
                    .for_each(|at| self.in_cell(thread, leaf, at, bytes_within(at, start, end)));
            }
        }
    }

    /// False if the patch needs cells of its own.
    fn in_whole(&mut self, thread: &mut Thread, leaf: &Leaf, start: usize, end: usize) -> bool {
        if cells::covers(leaf.whole(start), self.record, BYTES) {
            return true;
        } else if end - start < PATCH {
            return false;
        }
        self.find_context(thread);
        let whole = cells::open(leaf.whole(start));
        let is_whole = leaf.flags(start) & FINE == 0;
        leaf.set(start, WHOLE);
        match is_whole {
            true => self.add(thread, whole, BYTES, start),
            false => whole.update(&mut thread.cache, 0, |it| it),
        }
        is_whole
    }

    #[inline]
    pub fn finish(&self, thread: &Thread, memory: Memory) {
        for &(earlier, address) in self.conflicts.iter() {
            report::conflict(thread, (self.site, self.record), earlier, self.order, (memory, address));
        }
    }
}

#[inline]
fn bytes_within(cell: usize, start: usize, end: usize) -> u64 {
    (BYTES << start.saturating_sub(cell)) & (BYTES >> (cell + 8).saturating_sub(end))
}

#[inline(always)]
pub fn check(thread: &mut Thread, address: usize, size: usize, site: &'static Site) {
    let mut access = Access::at(site);
    match size.wrapping_sub(1) < 8 - address % 8 {
        true => access.in_cell(thread, RECORDS.leaf(address), address & !7, BYTES >> (8 - size) << (address % 8)),
        false => access.range(thread, address, size),
    }
    access.finish(thread, Memory::Data);
}

/// By the size, whether it is a write, and the first byte: the bits in which a record that serves is like the probe. No
/// record is like it in all, which is what an access to two cells asks.
#[unsafe(export_name = "rcc_masks")]
static MASKS: [[[u64; 8]; 2]; 9] = {
    let (mut masks, mut at) = ([[[u64::MAX; 8]; 2]; 9], 0);
    while at < 9 * 16 {
        let (size, write, first) = (at / 16, at / 8 % 2, at % 8);
        if first + size <= 8 {
            let wanted = (((1 << size) - 1) << first) | (write as u64 * WRITE);
            masks[size][write][first] = u64::MAX << EPOCH_SHIFT | ATOMIC | wanted;
        }
        at += 1;
    }
    masks
};

/// Whether one record of this thread's present epoch has as much. `prelude.h` has the same test.
#[inline(always)]
fn is_recorded(address: usize, size: usize, site: &Site) -> bool {
    let (Some(leaf), Some(masks)) = (RECORDS.existing(address), MASKS.get(size)) else { return false };
    let (mask, probe) = (masks[usize::from(site.is_write())][address % 8], threads::local().probe.get());
    // The access that follows would otherwise wait for its memory only after this has waited for the cell.
    // SAFETY: any address may be prefetched.
    unsafe { _mm_prefetch(address as *const i8, _MM_HINT_T0) };
    leaf.cell(address).iter().any(|it| (it.load(Relaxed) ^ probe) & mask == 0)
}

#[inline(never)]
extern "C" fn record(address: usize, size: usize, site: &'static Site) {
    threads::with(|thread| check(thread, address, size, site));
}

entry! {
    fn rcc_check(address: usize, size: usize, site: &'static Site) {
        if !site.is_proved() && !is_recorded(address, size, site) {
            record(address, size, site);
        }
    }

    /// The same part of `count` elements.
    fn rcc_check_run(address: usize, size: usize, stride: usize, count: usize, site: &'static Site) {
        threads::with(|thread| {
            if !site.is_proved() && thread.is_new_run(address, count, threads::epoch() as usize, site) {
                let mut access = Access::at(site);
                match size == stride {
                    true => access.range(thread, address, size.saturating_mul(count)),
                    false => (0..count).for_each(|index| access.range(thread, address + index * stride, size)),
                }
                access.finish(thread, Memory::Data);
            }
        });
    }
}

/// Tokens for the state that functions of libc keep hidden.
#[unsafe(export_name = "rcc_hidden")]
static HIDDEN: [u32; 64] = [0; 64];
