//! Where each block of the heap was allocated, for reports.

use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::shadow::{self, BLOCKS, PATCH};
use crate::base::planes::{self, Plane, SPAN};
use crate::libc::interpose::entry;
use crate::report::contexts::{self, Context};
use crate::sync::threads::{self, Thread};

/// glibc's blocks start at least this far apart.
const UNIT: usize = 32;
/// A block is looked for this far before an address.
const REACH: usize = (1 << 28) - 1;
const THREADS: usize = (1 << 13) - 1;

/// From the top: the size in 28 bits, the thread in 13, the context, and where in its unit the block starts.
// SAFETY: a leaf is all atomics.
static STARTS: Plane<[AtomicU64; SPAN / UNIT]> = unsafe { Plane::new() };

#[derive(Clone, Copy)]
pub struct Block {
    pub start: usize,
    pub size: usize,
    pub thread: Option<usize>,
    pub context: Context,
}

#[inline]
pub fn remember(thread: &Thread, start: usize, size: usize) {
    let (number, context) = (if thread.number > THREADS { 0 } else { thread.number }, contexts::stack::<6>(thread));
    let tag = size.min(REACH) << 36 | number << 23 | (context.bits() as usize) << 5 | (start % UNIT);
    shadow::mark(start, BLOCKS);
    STARTS.leaf(start)[planes::offset(start) / UNIT].store(tag as u64, Relaxed);
}

/// Those that start in a range within a leaf.
#[inline]
fn starting(start: usize, end: usize) -> impl DoubleEndedIterator<Item = (&'static AtomicU64, Block)> {
    let tags = STARTS.existing(start).map_or(&[][..], |it| planes::entries(it, start, end));
    tags.iter().enumerate().filter_map(move |(position, place)| {
        let tag = place.load(Relaxed) as usize;
        let block = Block {
            start: (start / UNIT + position) * UNIT + tag % UNIT,
            size: tag >> 36,
            thread: Some(tag >> 23 & THREADS).filter(|&it| it != 0),
            context: Context::from_bits((tag >> 5) as u32),
        };
        (tag != 0 && (start..end).contains(&block.start)).then_some((place, block))
    })
}

#[inline]
pub fn forget(start: usize, end: usize) {
    starting(start, end).for_each(|it| it.0.store(0, Relaxed));
}

/// The innermost block that an address is in.
pub fn around(address: usize) -> Option<Block> {
    let patches = (address.saturating_sub(REACH) / PATCH..=address / PATCH).rev();
    let marked = patches.flat_map(|it| shadow::marked(it * PATCH, PATCH, BLOCKS));
    let blocks = marked.flat_map(|(_, start, end)| starting(start, end).rev()).map(|it| it.1);
    blocks.take(1 << 16).find(|it| address.wrapping_sub(it.start) < it.size)
}

entry! {
    fn rcc_allocated(block: usize, size: usize) {
        threads::with(|thread| (block != 0).then(|| remember(thread, block, size)));
    }
}
