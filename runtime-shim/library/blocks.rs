//! The lives of blocks of memory: `free`, custom allocators, and with ownership policies also `malloc` and variables.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::interpose::{interpose, weak};
use crate::ownership::{self, DEAD, GUARD, HEAP_GUARD, READ_ONLY, UNCHECKED, UNTRACKED, fill, set, state};
use crate::report::Site;
use crate::system::{Global, Lock, malloc_usable_size};
use crate::threads::{self, Thread};
use crate::{races, references};

const GUARD_SIZE: usize = 16;
/// How much freed memory is held back, so that a use of it is still caught.
const QUARANTINE_BYTES: usize = 1 << 20;
const QUARANTINE_BLOCKS: usize = 256;
/// Threads seldom share one.
const QUARANTINES: usize = 8;

struct Quarantine {
    lock: Lock,
    blocks: [(usize, usize); QUARANTINE_BLOCKS],
    first: usize,
    count: usize,
    bytes: usize,
}

static WAITING: Global<[Quarantine; QUARANTINES]> = Global::new(unsafe { core::mem::zeroed() });
pub static HAS_DELAYED_FREE: AtomicBool = AtomicBool::new(false);
static IS_LOOKING_FOR_FREE: AtomicBool = AtomicBool::new(true);

unsafe fn size_of_block(block: usize) -> usize {
    malloc_usable_size(block as _)
}

fn is_tracked(block: usize) -> bool {
    state(block.wrapping_sub(1)) == HEAP_GUARD
}

/// False if the block must not be given back yet.
unsafe fn end_life(block: usize, release: impl Fn(usize)) -> bool {
    let is_held_back = threads::with(|thread| {
        let site = core::mem::take(&mut thread.freeing).as_ref();
        if is_tracked(block) {
            quarantine(thread, block, site, release);
            return true;
        } else if state(block) != UNTRACKED {
            let cause = if state(block) == DEAD {
                "a block is freed twice"
            } else {
                "this is not the start of a block from `malloc`"
            };
            ownership::halt(
                thread,
                format_args!("{cause}"),
                site,
                "free each block once, by the pointer that `malloc` gave",
            );
        }
        references::forget_pointer(block);
        races::forget(thread, block, size_of_block(block), site);
        false
    });
    is_held_back != Some(true)
}

unsafe fn quarantine(thread: &mut Thread, block: usize, site: Option<&Site>, release: impl Fn(usize)) {
    let (waiting, size, mut is_sticky) = (&mut WAITING.get()[thread.slot % QUARANTINES], size_of_block(block), false);
    let wrong = ownership::first_other(block, size, |state, _| {
        is_sticky |= state == READ_ONLY || state == UNCHECKED;
        [READ_ONLY, UNCHECKED, GUARD].contains(&state) || ownership::is_exclusive(thread, state)
    });
    if let Some(at) = wrong {
        ownership::refuse(thread, "freed", at, site);
    }
    // Any thread may still read it, so it is never reused.
    if is_sticky {
        return HAS_DELAYED_FREE.store(true, Relaxed);
    }
    thread.releases += 1;
    set(block - 1, size + 1, DEAD);
    let _guard = waiting.lock.hold();
    waiting.blocks[(waiting.first + waiting.count) % QUARANTINE_BLOCKS] = (block, size);
    (waiting.count, waiting.bytes) = (waiting.count + 1, waiting.bytes + size);
    while waiting.count == QUARANTINE_BLOCKS || waiting.bytes > QUARANTINE_BYTES {
        let (oldest, size) = waiting.blocks[waiting.first];
        (waiting.first, waiting.count, waiting.bytes) =
            ((waiting.first + 1) % QUARANTINE_BLOCKS, waiting.count - 1, waiting.bytes - size);
        fill(oldest - 1, size + 1, UNTRACKED);
        release(oldest);
    }
}

pub unsafe fn reset_locks() {
    WAITING.get().iter().for_each(|it| it.lock.reset());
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
        if block != 0 && is_tracked(block) {
            return __wrap_realloc(block, size);
        } else if block != 0 {
            end_life(block, |_| {});
        }
        next(block, size)
    }
    // `std::thread` hands its own block to the new thread, where no assertion can be written.
    [_ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE](thread, holder, hook) -> (), |next| {
        let block = *(holder as *const usize);
        if is_tracked(block) {
            set(block, rcc_usable_size(block), UNTRACKED);
        }
        next(thread, holder, hook)
    }
    [munmap](start, size) -> i32, |next| {
        threads::with(|thread| races::forget(thread, start, size, None));
        next(start, size)
    }
}

/// Names the site of the `free` that is about to be called.
#[unsafe(no_mangle)]
pub extern "C" fn rcc_freeing(block: usize, site: *mut Site) -> usize {
    if block != 0 {
        threads::with(|thread| thread.freeing = site);
    }
    block
}

/// A custom allocator hands a block out, or takes it back.
#[unsafe(no_mangle)]
pub extern "C" fn rcc_block(block: usize, size: usize, is_allocated: bool, has_ownership: bool) {
    threads::with(|thread| {
        references::forget_pointer(block);
        races::forget(thread, block, size, None);
        if has_ownership {
            thread.releases += 1;
            set(block, size, if is_allocated { thread.owner } else { UNTRACKED });
        }
    });
}

/// The linker sends the program's own allocations here when ownership is checked. Those of libraries stay untracked.
unsafe extern "C" fn __wrap_malloc(size: usize) -> usize {
    // `malloc` itself would be sent here too.
    static NEXT: crate::system::Next = crate::system::Next::new();
    let allocate = core::mem::transmute::<usize, unsafe extern "C" fn(usize) -> usize>(NEXT.address("malloc\0"));
    let block = allocate(size.saturating_add(GUARD_SIZE));
    if block != 0 {
        threads::with(|thread| {
            fill(block - 1, 1, HEAP_GUARD);
            fill(block, size, thread.owner);
            fill(block + size, size_of_block(block) - size, GUARD);
        });
    }
    block
}

unsafe extern "C" fn __wrap_calloc(count: usize, size: usize) -> usize {
    let block = __wrap_malloc(count.saturating_mul(size));
    if block != 0 {
        (block as *mut u8).write_bytes(0, count * size);
    }
    block
}

unsafe extern "C" fn __wrap_realloc(block: usize, size: usize) -> usize {
    let moved = __wrap_malloc(size);
    if moved != 0 && block != 0 {
        (moved as *mut u8).copy_from_nonoverlapping(block as *const u8, size.min(size_of_block(block)));
        free(block);
    }
    moved
}

/// C++'s `new` and `new[]`.
unsafe extern "C" fn __wrap__Znwm(size: usize) -> usize {
    match __wrap_malloc(size) {
        0 => crate::system::die("`new` is out of memory"),
        block => block,
    }
}

unsafe extern "C" fn __wrap__Znam(size: usize) -> usize {
    __wrap__Znwm(size)
}

// A program may wrap these for its own ends.
weak!(__wrap_malloc __wrap_calloc __wrap_realloc __wrap__Znwm __wrap__Znam);

/// `malloc_usable_size`, less the guard.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rcc_usable_size(block: usize) -> usize {
    (0..size_of_block(block)).take_while(|at| state(block + at) != GUARD).count()
}

/// As in `prelude.h`: a local between two guards.
#[repr(C)]
pub struct Variable {
    frame: usize,
    frame_size: usize,
    start: usize,
    size: usize,
    site: *const Site,
}

#[unsafe(no_mangle)]
pub extern "C" fn rcc_enter(variable: &Variable) {
    threads::with(|thread| {
        set(variable.frame, variable.frame_size, GUARD);
        set(variable.start, variable.size, thread.owner);
    });
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn rcc_leave(variable: &Variable) {
    threads::with(|thread| {
        if let Some(at) =
            ownership::first_other(variable.start, variable.size, |it, _| ownership::is_exclusive(thread, it))
        {
            ownership::refuse(thread, "left behind by its function", at, variable.site.as_ref());
        }
        set(variable.frame, variable.frame_size, UNTRACKED);
    });
}

/// Before `main`: a global, a guard beside one, or a function whose address is taken.
#[unsafe(no_mangle)]
pub extern "C" fn rcc_declare(start: usize, size: usize, sort: usize) {
    threads::with(|thread| set(start, size, [thread.owner, READ_ONLY, UNCHECKED, GUARD, ownership::FUNCTION][sort]));
}
