//! Memory that begins a new life: all that is kept about it is forgotten.

use core::sync::atomic::Ordering::Relaxed;

use super::cells::{self, BYTES, Cell};
use super::shadow::{self, BLOCKS, CLOCKS, FINE, Leaf, PATCH, REFERENCES, STRIPES, WHOLE};
use super::{Access, allocations, bytes_within};
use crate::base::{planes, system};
use crate::report::Memory;
use crate::sharing::{locked, references};
use crate::sync::clocks;
use crate::sync::threads::Thread;

/// The cells of a block of this size are given back to the system.
const LARGE: usize = 1 << 20;

/// With `end`, which is a write, what has used the memory must come before that.
#[inline]
pub fn forget(thread: &mut Thread, address: usize, size: usize, mut end: Option<&mut Access>) {
    let mut has_cells = false;
    for (leaf, start, stop) in shadow::marked(address, size, u8::MAX) {
        let flags = leaf.flags(start);
        has_cells |= flags & FINE != 0;
        clear_records(thread, leaf, (start, stop), end.as_deref_mut());
        if flags & CLOCKS != 0 {
            clocks::forget(start, stop, |used, at| {
                end.iter_mut().for_each(|it| _ = it.meet(&thread.clocks, used, 1, at))
            });
        }
        if flags & REFERENCES != 0 {
            references::forget(start, stop);
        }
        if flags & STRIPES != 0 {
            locked::forget(start, stop);
        }
        if stop - start == PATCH {
            leaf.clear(start, !BLOCKS);
        }
    }
    // A report says where the block is from.
    end.into_iter().for_each(|it| it.finish(thread, Memory::Data));
    shadow::marked(address, size, BLOCKS).for_each(|(_, start, stop)| allocations::forget(start, stop));
    if has_cells && size >= LARGE {
        let leaves = planes::parts(address.next_multiple_of(8), (address + size) & !7, planes::SPAN);
        let cells = leaves
            .filter_map(|(start, stop)| Some(planes::entries(&shadow::RECORDS.existing(start)?.cells, start, stop)));
        cells.for_each(system::discard);
    }
}

/// For an object that lives on, and has changed hands.
pub fn forget_accesses(thread: &mut Thread, address: usize, size: usize) {
    shadow::marked(address, size, FINE | WHOLE)
        .for_each(|(leaf, start, end)| clear_records(thread, leaf, (start, end), None));
    shadow::marked(address, size, STRIPES).for_each(|(_, start, end)| locked::forget(start, end));
}

#[inline]
fn clear_records(thread: &mut Thread, leaf: &Leaf, (start, end): (usize, usize), mut by: Option<&mut Access>) {
    let flags = leaf.flags(start) & (FINE | WHOLE);
    if flags == 0 {
        return;
    }
    thread.forget_runs();
    if flags == WHOLE && end - start == PATCH {
        return clear_cell(thread, leaf.whole(start), BYTES, start, by);
    }
    leaf.refine(&mut thread.cache, start);
    // A custom allocator's block may share its first and last cells with its neighbours.
    for at in (start & !7..end).step_by(8) {
        clear_cell(thread, leaf.cell(at), bytes_within(at, start, end), at, by.as_deref_mut());
    }
}

#[inline(always)]
fn clear_cell(thread: &mut Thread, cell: &Cell, bytes: u64, address: usize, mut by: Option<&mut Access>) {
    let Thread { clocks, cache, .. } = thread;
    let mut strip = |record: u64| by.as_mut().map_or(record & !bytes, |it| it.meet(clocks, record, bytes, address));
    match cells::pair(cell) {
        Some([0, 0]) => {}
        Some(records) if bytes == BYTES => {
            records.into_iter().for_each(|it| _ = strip(it));
            cell.iter().for_each(|it| it.store(0, Relaxed));
        }
        _ => cells::open(cell).update(cache, 0, strip),
    }
}

pub fn forget_lock(thread: &Thread, address: usize, end: &mut Access) {
    clocks::forget(address, address + 1, |used, at| _ = end.meet(&thread.clocks, used, 1, at));
    end.finish(thread, Memory::Data);
}
