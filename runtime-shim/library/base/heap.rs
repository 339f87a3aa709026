//! Memory for lists of records. `malloc` cannot be called from a signal handler or from inside `free`.
//!
//! A block only ever holds atomic words and keeps its size, so reading one that has been given back does no harm.

use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::buffer::List;
use super::mutex::Mutex;
use super::system;

const CHUNK: usize = 1 << 20;
/// The words in a block of each class.
pub const SIZES: [usize; 6] = [3, 5, 8, 16, 32, 64];
const BATCH: usize = 32;

pub struct Heap {
    free: [usize; SIZES.len()],
    next: usize,
    left: usize,
}

pub static HEAP: Mutex<Heap> = Mutex::new(Heap { free: [0; SIZES.len()], next: 0, left: 0 });

/// The blocks that one thread keeps at hand.
pub struct Cache([List<usize, { 2 * BATCH }>; SIZES.len()]);

impl Heap {
    fn carve(&mut self, size: usize, alignment: usize) -> usize {
        if self.left < size + alignment {
            (self.next, self.left) = (system::map(CHUNK) as usize, CHUNK);
        }
        let block = self.next.next_multiple_of(alignment);
        (self.next, self.left) = (block + size, self.left - (block + size - self.next));
        block
    }
}

/// Zeroed memory that is never given back, of at most half a mebibyte.
pub fn permanent(size: usize) -> *mut u8 {
    HEAP.lock().carve(size, 64) as *mut u8
}

/// # Safety
/// `block` has once come from [`Cache::take`], with this class.
#[inline]
pub unsafe fn words(block: usize, class: usize) -> &'static [AtomicU64] {
    // SAFETY: a block is never unmapped, and never changes its class.
    unsafe { core::slice::from_raw_parts(block as *const AtomicU64, SIZES[class]) }
}

impl Cache {
    /// Its words may hold anything.
    #[inline]
    pub fn take(&mut self, class: usize) -> usize {
        self.0[class].pop().unwrap_or_else(|| self.refill(class))
    }

    #[cold]
    fn refill(&mut self, class: usize) -> usize {
        let mut heap = HEAP.lock();
        for _ in 0..BATCH {
            let block = heap.free[class];
            if block != 0 {
                // SAFETY: the free list holds blocks of its class.
                heap.free[class] = (unsafe { words(block, class) }[0].load(Relaxed) >> 8) as usize;
            }
            self.0[class].push(if block != 0 { block } else { heap.carve(8 * SIZES[class], 8) });
        }
        drop(heap);
        self.take(class)
    }

    /// # Safety
    /// The block is from [`Cache::take`] with this class, and is the caller's.
    #[inline]
    pub unsafe fn give(&mut self, block: usize, class: usize) {
        while !self.0[class].push(block) {
            self.flush(class, BATCH);
        }
    }

    #[cold]
    fn flush(&mut self, class: usize, count: usize) {
        let mut heap = HEAP.lock();
        for block in core::iter::from_fn(|| self.0[class].pop()).take(count) {
            // The link is shifted so that it looks like a record of no bytes.
            let link = (core::mem::replace(&mut heap.free[class], block) as u64) << 8;
            // SAFETY: the cache holds blocks of each class.
            let words = unsafe { words(block, class) };
            words[0].store(link, Relaxed);
        }
    }

    pub fn empty(&mut self) {
        (0..SIZES.len()).for_each(|class| self.flush(class, usize::MAX));
    }
}
