//! The ends of blocks of memory: `free`, `realloc`, `munmap`, and those of custom allocators.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::interpose::{entry, interpose};
use crate::ownership;
use crate::races::{Access, allocations, cells, lives};
use crate::sharing::references;
use crate::sync::threads;

// SAFETY: this is libc's declaration.
unsafe extern "C" {
    fn malloc_usable_size(block: usize) -> usize;
}

static IS_LOOKING_FOR_FREE: AtomicBool = AtomicBool::new(true);

/// The program, or this library, answers for the block being one.
pub fn size_of_block(block: usize) -> usize {
    // SAFETY: as above.
    unsafe { malloc_usable_size(block) }
}

/// False if the block must not be given back yet.
#[inline(always)]
fn end_life(block: usize, release: impl Fn(usize)) -> bool {
    let is_held_back = threads::with(|thread| {
        let site = threads::site_of(block);
        if ownership::blocks::hold_back(thread, block, site, release) {
            return true;
        }
        lives::forget(thread, block, size_of_block(block), Some(&mut Access::new(site, cells::WRITE)));
        false
    });
    is_held_back != Some(true)
}

/// Moves a block by hand, to `new`.
pub fn move_block(block: usize, new: usize, size: usize) -> usize {
    if new != 0 && block != 0 {
        let size = size.min(size_of_block(block));
        // SAFETY: both blocks are that long.
        unsafe { (new as *mut u8).copy_from_nonoverlapping(block as *const u8, size) };
        references::copied(new, block, size);
        free(block);
    }
    new
}

interpose! {
    [free](block) -> (), |next| {
        // Looking for libc's `free` may itself free something. Until the first look has ended, that is leaked.
        static HAS_BEGUN: AtomicBool = AtomicBool::new(false);
        if IS_LOOKING_FOR_FREE.load(Relaxed) {
            if HAS_BEGUN.swap(true, Relaxed) {
                return;
            }
            next(0);
            IS_LOOKING_FOR_FREE.store(false, Relaxed);
        }
        if block != 0 && end_life(block, next) {
            next(block)
        }
    }
    [realloc](block, size) -> usize, |next| {
        match block {
            0 => {}
            _ if ownership::blocks::is_tracked(block) => return move_block(block, ownership::blocks::allocate(size), size),
            _ if size != 0 && references::are_in(block, size_of_block(block)) => return move_block(block, next(0, size), size),
            _ => _ = end_life(block, |_| {}),
        }
        next(block, size)
    }
    [munmap](start, size) -> i32, |next| {
        threads::with(|thread| lives::forget(thread, start, size, None));
        next(start, size)
    }
}

entry! {
    /// A custom allocator hands a block out, or takes it back.
    fn rcc_block(block: usize, size: usize, is_allocated: bool, has_ownership: bool) {
        threads::with(|thread| {
            lives::forget(thread, block, size, None);
            if has_ownership {
                thread.releases += 1;
                ownership::set(block, size, if is_allocated { thread.owner } else { ownership::UNTRACKED });
            } else if is_allocated {
                allocations::remember(thread, block, size);
            }
        });
    }
}
