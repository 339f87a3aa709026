//! The lives of blocks and variables whose owners are checked.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::refusals::{halt, refuse};
use super::states::{fill, first_other, set, state};
use super::{DEAD, FUNCTION, GUARD, HEAP_GUARD, READ_ONLY, UNCHECKED, UNTRACKED, is_exclusive};
use crate::base::mutex::Mutex;
use crate::base::system::{self, Next};
use crate::libc::blocks::{move_block, size_of_block};
use crate::libc::interpose::{entry, export, interpose};
use crate::report::sites::Site;
use crate::sync::threads::{self, Thread};

const GUARD_SIZE: usize = 16;
/// How much freed memory is held back, so that a use of it is still caught.
const QUARANTINE_BYTES: usize = 1 << 20;
const QUARANTINE_BLOCKS: usize = 256;
/// Threads seldom share one.
const QUARANTINES: usize = 8;

pub struct Quarantine {
    blocks: [(usize, usize); QUARANTINE_BLOCKS],
    first: usize,
    count: usize,
    bytes: usize,
}

pub static WAITING: [Mutex<Quarantine>; QUARANTINES] =
    [const { Mutex::new(Quarantine { blocks: [(0, 0); QUARANTINE_BLOCKS], first: 0, count: 0, bytes: 0 }) };
        QUARANTINES];
pub static HAS_DELAYED_FREE: AtomicBool = AtomicBool::new(false);

#[inline]
pub fn is_tracked(block: usize) -> bool {
    state(block.wrapping_sub(1)) == HEAP_GUARD
}

/// For a block that is freed. False if nothing is known of it.
#[inline]
pub fn hold_back(thread: &mut Thread, block: usize, site: Option<&'static Site>, release: impl Fn(usize)) -> bool {
    let cause = match state(block) {
        _ if is_tracked(block) => return (quarantine(thread, block, site, release), true).1,
        UNTRACKED => return false,
        DEAD => "a block is freed twice",
        _ => "this is not the start of a block from `malloc`",
    };
    halt(thread, format_args!("{cause}"), site, "free each block once, by the pointer that `malloc` gave")
}

#[inline(never)]
fn quarantine(thread: &mut Thread, block: usize, site: Option<&'static Site>, release: impl Fn(usize)) {
    let (size, mut is_sticky) = (size_of_block(block), false);
    let wrong = first_other(block, size, |state, _| {
        is_sticky |= state == READ_ONLY || state == UNCHECKED;
        [READ_ONLY, UNCHECKED, GUARD].contains(&state) || is_exclusive(thread, state)
    });
    if let Some(at) = wrong {
        refuse(thread, "freed", at, site);
    }
    // Any thread may still read it, so it is never reused.
    if is_sticky {
        return HAS_DELAYED_FREE.store(true, Relaxed);
    }
    thread.releases += 1;
    set(block - 1, size + 1, DEAD);
    let Quarantine { blocks, first, count, bytes } = &mut *WAITING[thread.slot % QUARANTINES].lock();
    blocks[(*first + *count) % QUARANTINE_BLOCKS] = (block, size);
    (*count, *bytes) = (*count + 1, *bytes + size);
    while *count == QUARANTINE_BLOCKS || *bytes > QUARANTINE_BYTES {
        let (oldest, size) = blocks[*first];
        (*first, *count, *bytes) = ((*first + 1) % QUARANTINE_BLOCKS, *count - 1, *bytes - size);
        fill(oldest - 1, size + 1, UNTRACKED);
        release(oldest);
    }
}

pub fn allocate(size: usize) -> usize {
    // The linker would send `malloc` itself here too.
    static NEXT: Next = Next::new();
    // SAFETY: that is the signature of `malloc`.
    let allocate = unsafe { core::mem::transmute::<usize, extern "C" fn(usize) -> usize>(NEXT.address("malloc\0")) };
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

/// The linker sends the program's own allocations here when ownership is checked. Those of libraries stay untracked.
extern "C" fn __wrap_malloc(size: usize) -> usize {
    allocate(size)
}

extern "C" fn __wrap_calloc(count: usize, size: usize) -> usize {
    let block = allocate(count.saturating_mul(size));
    if block != 0 {
        // SAFETY: the block is new, and that long.
        unsafe { (block as *mut u8).write_bytes(0, count * size) };
    }
    block
}

extern "C" fn __wrap_realloc(block: usize, size: usize) -> usize {
    move_block(block, allocate(size), size)
}

/// C++'s `new` and `new[]`.
extern "C" fn __wrap__Znwm(size: usize) -> usize {
    match allocate(size) {
        0 => system::die("`new` is out of memory"),
        block => block,
    }
}

extern "C" fn __wrap__Znam(size: usize) -> usize {
    __wrap__Znwm(size)
}

// A program may wrap these for its own ends.
export!(".weak" __wrap_malloc);
export!(".weak" __wrap_calloc);
export!(".weak" __wrap_realloc);
export!(".weak" __wrap__Znwm);
export!(".weak" __wrap__Znam);

interpose! {
    // `std::thread` hands its own block to the new thread, where no assertion can be written.
    [_ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE](thread, holder, hook) -> (), |next| {
        // SAFETY: it is a `unique_ptr`.
        let block = unsafe { *(holder as *const usize) };
        if is_tracked(block) {
            set(block, rcc_usable_size(block), UNTRACKED);
        }
        next(thread, holder, hook)
    }
}

/// As in `prelude.h`: a local between two guards.
#[repr(C)]
struct Variable {
    frame: usize,
    frame_size: usize,
    start: usize,
    size: usize,
    site: &'static Site,
}

entry! {
    /// `malloc_usable_size`, less the guard.
    fn rcc_usable_size(block: usize) -> usize {
        (0..size_of_block(block)).take_while(|at| state(block + at) != GUARD).count()
    }

    fn rcc_enter(variable: &Variable) {
        threads::with(|thread| {
            set(variable.frame, variable.frame_size, GUARD);
            set(variable.start, variable.size, thread.owner);
        });
    }

    fn rcc_leave(variable: &Variable) {
        threads::with(|thread| {
            if let Some(at) = first_other(variable.start, variable.size, |it, _| is_exclusive(thread, it)) {
                refuse(thread, "left behind by its function", at, Some(variable.site));
            }
            set(variable.frame, variable.frame_size, UNTRACKED);
        });
    }

    /// Before `main`: a global, a guard beside one, or a function whose address is taken.
    fn rcc_declare(start: usize, size: usize, sort: usize) {
        threads::with(|thread| set(start, size, [thread.owner, READ_ONLY, UNCHECKED, GUARD, FUNCTION][sort]));
    }
}
