//! Threads and their vector clocks. A thread has a slot in the vectors, which a later thread gets once it has ended.

use core::arch::{asm, global_asm};
use core::cell::Cell;
use core::ffi::c_int;
use core::ptr::null_mut;
use core::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering::*, compiler_fence};

use super::clocks::{self, Key};
use super::lock_order;
use super::locks::Held;
use crate::base::buffer::List;
use crate::base::heap::{self, Cache};
use crate::base::mutex::Mutex;
use crate::base::system;
use crate::races::{self, cells::BYTES, cells::EPOCH_SHIFT, cells::WRITE};
use crate::report::contexts::{self, Context};
use crate::report::sites::Site;
use crate::{libc, ownership, report};

pub const SLOTS: usize = 1 << 13;
pub const CLOCK_BITS: u32 = 64 - 13 - EPOCH_SHIFT;
const LAST_TICK: u32 = (1 << CLOCK_BITS) - 2;
/// Reusing the slot of a thread that nobody has waited for hides its races, so this many are kept waiting.
const RESTING_SLOTS: usize = 64;
pub const FIRST_OWNER: u16 = 16;

/// What may order two accesses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Any synchronisation.
    Any,
    /// Barriers, starts and joins, for `barrier` data.
    Phase,
    /// Starts and joins, for data that is written `dynamic`.
    Family,
}

pub const ORDERS: [Order; 3] = [Order::Any, Order::Phase, Order::Family];

pub type Clocks = [[u32; SLOTS]; 3];

/// `prelude.h` uses the first five in line, and `interpose.rs` writes the sixth.
#[repr(C)]
pub struct Local {
    /// The slot and the clock, where a record has them, in a write of all bytes.
    pub probe: Cell<u64>,
    /// The thread's state in the table of owners, and that of the last cluster that it has claimed, four times over.
    owner: Cell<u64>,
    pub cluster: Cell<u64>,
    /// The lock or the block that is about to be given to libc, and the site of that.
    named: Cell<usize>,
    site: Cell<Option<&'static Site>>,
    /// The return address and the frame of the code that has entered this library.
    pub caller: Cell<[usize; 2]>,
    thread: Cell<*mut Thread>,
    /// It is inside this library, or has ended. A signal handler that finds it so is not checked.
    is_busy: Cell<bool>,
}

global_asm!(
    ".pushsection .tdata,\"awT\",@progbits",
    ".globl rcc_local",
    ".type rcc_local,@object",
    ".size rcc_local,{0}",
    ".p2align 6",
    // No record is like this probe.
    "rcc_local: .quad -1",
    ".zero {0} - 8",
    ".popsection",
    const size_of::<Local>()
);

/// All zeroes is one.
#[repr(C)]
pub struct Thread {
    pub slot: usize,
    pub number: usize,
    pub owner: u16,
    pub has_runs: bool,
    destructor_rounds: u8,
    /// The context of the last of `held`.
    pub holding: Context,
    /// The mutex that a wait will hand back. A thread that is cancelled gets it without returning.
    pub awaited: usize,
    /// Its start and its size.
    pub stack: (usize, usize),
    /// How often it may have given up something that it owned.
    pub releases: usize,
    pub held: List<Held, 64>,
    pub runs: [races::Run; 16],
    pub once: (usize, usize),
    pub start: (usize, usize),
    pub cache: Cache,
    pub clocks: Clocks,
    pub read_owned: List<(usize, usize), 1024>,
}

/// They change under the lock of `FREE`, but for `now`.
struct Slot {
    number: AtomicUsize,
    first_tick: AtomicU32,
    /// Of the last thread to end in it.
    last_tick: AtomicU32,
    /// Where its thread keeps its own tick.
    now: AtomicUsize,
}

// SAFETY: a slot is all atomics.
static REGISTRY: [Slot; SLOTS] = unsafe { core::mem::zeroed() };
static FREE: Mutex<List<u16, SLOTS>> = Mutex::new(List::new());
/// Of the latest threads: the number, that of the parent, and the context of the start.
static ORIGINS: [AtomicU64; SLOTS] = [const { AtomicU64::new(0) }; SLOTS];
static STARTED: AtomicUsize = AtomicUsize::new(0);
static KEY: AtomicU32 = AtomicU32::new(0);
static WIDTH: AtomicUsize = AtomicUsize::new(0);
static HAS_REQUESTS: AtomicBool = AtomicBool::new(false);
static UNJOINED: AtomicUsize = AtomicUsize::new(0);

// SAFETY: these are libc's declarations. The safe ones follow no pointer.
unsafe extern "C" {
    safe fn pthread_self() -> usize;
    safe fn pthread_key_create(key: &AtomicU32, destructor: extern "C" fn(usize)) -> c_int;
    safe fn pthread_setspecific(key: u32, value: usize) -> c_int;
    safe fn __register_atfork(before: usize, parent: usize, child: extern "C" fn(), module: usize) -> c_int;
    fn pthread_getattr_np(thread: usize, attributes: &mut [usize; 8]) -> c_int;
    fn pthread_attr_getstack(attributes: &[usize; 8], start: &mut usize, size: &mut usize) -> c_int;
    fn pthread_attr_destroy(attributes: &mut [usize; 8]) -> c_int;
}

#[inline]
pub fn local() -> &'static Local {
    let address: *const Local;
    // SAFETY: `rcc_local` is this thread's own, starts as a `Local`, and outlasts all that the thread does.
    unsafe {
        asm!("mov {0}, qword ptr [rip + rcc_local@GOTTPOFF]", "add {0}, qword ptr fs:0", out(reg) address, options(nostack, pure, nomem));
        &*address
    }
}

/// The slot and the clock, where a record has them.
#[inline]
pub fn epoch() -> u64 {
    local().probe.get() & !(WRITE | BYTES)
}

/// The site at which checked code has just given a lock or a block to libc.
#[inline]
pub fn site_of(address: usize) -> Option<&'static Site> {
    local().site.get().filter(|_| local().named.take() == address)
}

/// How many slots have ever been used.
#[inline]
pub fn width() -> usize {
    WIDTH.load(Relaxed).min(SLOTS)
}

/// Whether all others have been joined. That one has merely ended is chance.
#[inline]
pub fn is_alone() -> bool {
    UNJOINED.load(Relaxed) <= 1
}

/// One has been joined, or could not be started.
pub fn count_out() {
    _ = UNJOINED.fetch_update(Relaxed, Relaxed, |it| it.checked_sub(1));
}

/// Runs some of this library for the calling thread. None if that thread is not checked just now.
#[inline(always)]
pub fn with<T>(work: impl FnOnce(&mut Thread) -> T) -> Option<T> {
    let local = local();
    if local.is_busy.replace(true) {
        return None;
    }
    compiler_fence(SeqCst);
    // SAFETY: it is this thread's own, and `is_busy` keeps a second reference from being made.
    let thread = unsafe { local.thread.get().as_mut() }.or_else(adopt)?;
    if thread.awaited != 0 {
        clocks::acquire(thread, Key::of(thread.awaited), Order::Any);
    }
    let result = work(thread);
    compiler_fence(SeqCst);
    local.is_busy.set(false);
    Some(result)
}

pub fn start() {
    pthread_key_create(&KEY, finish);
    __register_atfork(0, 0, after_fork, 0);
    with(Thread::settle);
}

/// Notes a call after which libc may start a thread, as a timer's does.
pub fn request_thread() {
    HAS_REQUESTS.store(true, Relaxed);
    clocks::release_at(&raw const HAS_REQUESTS as usize);
}

/// A thread that libc started comes after the calls that ask for one. With no such call, it comes after everything.
#[cold]
fn adopt() -> Option<&'static mut Thread> {
    let thread = Thread::new(None)?;
    match HAS_REQUESTS.load(Relaxed) {
        true => clocks::acquire(thread, Key::of(&raw const HAS_REQUESTS as usize), Order::Any),
        false => thread.catch_up(),
    }
    thread.attach();
    if thread.number > 1 {
        pthread_setspecific(KEY.load(Relaxed), 1);
    }
    Some(thread)
}

impl Thread {
    pub fn new(parent: Option<&mut Thread>) -> Option<&'static mut Thread> {
        // SAFETY: the pages are new, and all zeroes is a thread.
        let thread = unsafe { &mut *system::map(size_of::<Thread>()).cast::<Thread>() };
        thread.number = STARTED.fetch_add(1, Relaxed) + 1;
        if let Some(parent) = parent {
            (0..3).for_each(|order| thread.clocks[order][..width()].copy_from_slice(&parent.clocks[order][..width()]));
            parent.tick();
            let origin = (thread.number << 23 | (parent.number % (1 << 23))) << contexts::BITS;
            ORIGINS[thread.number % SLOTS]
                .store(origin as u64 | u64::from(contexts::stack::<6>(parent).bits()), Relaxed);
        }
        if !thread.take_slot() {
            report::warn_once("more than 8192 threads are alive, and the rest are not checked");
            // SAFETY: nothing else has seen it.
            unsafe { system::unmap((&raw mut *thread).cast(), size_of::<Thread>()) };
            return None;
        }
        UNJOINED.fetch_add(1, Relaxed);
        thread.owner = FIRST_OWNER + thread.slot as u16;
        Some(thread)
    }

    fn take_slot(&mut self) -> bool {
        let mut free = FREE.lock();
        let is_joined = |slot: &u16| self.clocks[0][*slot as usize] >= REGISTRY[*slot as usize].last_tick.load(Relaxed);
        let is_crowded = free.len() > RESTING_SLOTS || (width() == SLOTS && !free.is_empty());
        self.slot = match free.iter().position(is_joined).or(is_crowded.then_some(0)) {
            Some(position) => free.remove(position).into(),
            None if width() < SLOTS => WIDTH.fetch_add(1, Relaxed),
            None => return false,
        };
        let (slot, first_tick) = (&REGISTRY[self.slot], REGISTRY[self.slot].last_tick.load(Relaxed) + 1);
        (0..3).for_each(|order| self.clocks[order][self.slot] = first_tick);
        slot.number.store(self.number, Relaxed);
        slot.first_tick.store(first_tick, Relaxed);
        slot.now.store(&raw const self.clocks[0][self.slot] as usize, Relaxed);
        true
    }

    fn leave_slot(&mut self, has_ended: bool) {
        let (mut free, slot, now) = (FREE.lock(), &REGISTRY[self.slot], self.clocks[0][self.slot]);
        slot.now.store(0, Relaxed);
        if has_ended {
            slot.last_tick.store(now, Relaxed);
        }
        if now < LAST_TICK / 2 {
            free.push(self.slot as u16);
        }
    }

    /// # Safety
    /// It has ended or could not be started, and is not used again.
    pub unsafe fn discard(thread: *mut Thread) {
        // SAFETY: as above.
        unsafe {
            (*thread).leave_slot(true);
            (*thread).cache.empty();
            system::unmap(thread.cast(), size_of::<Thread>());
        }
    }

    /// Begins a new epoch. What follows is not ordered by anything that has been released so far.
    #[inline]
    pub fn tick(&mut self) {
        let (slot, next) = (self.slot % SLOTS, self.clocks[0][self.slot % SLOTS] + 1);
        (0..3).for_each(|order| self.clocks[order][slot] = next);
        if next == LAST_TICK {
            self.move_on();
        }
        self.publish_epoch();
    }

    #[cold]
    fn move_on(&mut self) {
        self.leave_slot(false);
        if !self.take_slot() {
            system::die("the clocks of all thread slots have run out");
        }
    }

    #[inline]
    fn publish_epoch(&self) {
        let epoch = (self.slot as u64) << CLOCK_BITS | u64::from(self.clocks[0][self.slot % SLOTS]);
        local().probe.set(epoch << EPOCH_SHIFT | WRITE | BYTES);
    }

    fn catch_up(&mut self) {
        let _guard = FREE.lock();
        for (slot, known) in REGISTRY[..width()].iter().enumerate().filter(|it| it.0 != self.slot) {
            let (first, last) = (known.first_tick.load(Relaxed), known.last_tick.load(Relaxed));
            let now = match known.now.load(Relaxed) {
                0 if first > last => LAST_TICK,
                0 => last,
                // SAFETY: a thread leaves its slot under the lock before it is unmapped.
                tick => unsafe { (tick as *const u32).read_volatile() },
            };
            (0..3).for_each(|order| self.clocks[order][slot] = now);
        }
    }

    fn attach(&mut self) {
        local().thread.set(self);
        local().owner.set(ownership::four(self.owner));
        self.publish_epoch();
    }

    /// Finds its stack, and has `finish` called when it ends.
    fn settle(&mut self) {
        let mut attributes = [0; 8];
        // SAFETY: the attributes are used only once they have been made.
        system::keeping_errno(|| unsafe {
            if pthread_getattr_np(pthread_self(), &mut attributes) == 0 {
                pthread_attr_getstack(&attributes, &mut self.stack.0, &mut self.stack.1);
                pthread_attr_destroy(&mut attributes);
            }
        });
        pthread_setspecific(KEY.load(Relaxed), 1);
    }

    /// On the new thread, before its routine.
    pub fn begin(&'static mut self) {
        self.attach();
        with(|thread| {
            thread.settle();
            // It may be the stack of a thread that has ended.
            races::lives::forget(thread, thread.stack.0, thread.stack.1, None);
        });
    }
}

/// The number of the thread that had a slot at some tick, unless the slot has been reused since.
pub fn number(slot: usize, tick: u32) -> Option<usize> {
    (tick >= REGISTRY[slot].first_tick.load(Relaxed)).then(|| REGISTRY[slot].number.load(Relaxed))
}

/// The thread that started one, and where.
pub fn origin(number: usize) -> Option<(usize, Context)> {
    let origin = ORIGINS[number % SLOTS].load(Relaxed) as usize;
    (origin >> (23 + contexts::BITS) == number)
        .then(|| ((origin >> contexts::BITS) % (1 << 23), Context::from_bits(origin as u32)))
}

pub fn has_ended(slot: usize, tick: u32) -> bool {
    REGISTRY[slot].last_tick.load(Relaxed) >= tick
}

/// It asks to be called again, so that it comes after the program's own destructors.
extern "C" fn finish(_: usize) {
    let has_ended = with(|thread| {
        thread.destructor_rounds += 1;
        if thread.destructor_rounds < 4 {
            return (pthread_setspecific(KEY.load(Relaxed), 1), false).1;
        }
        ORDERS.into_iter().for_each(|order| clocks::publish(thread, Key::of_thread(pthread_self(), order), order));
        true
    });
    if has_ended == Some(true) {
        local().is_busy.set(true);
        compiler_fence(SeqCst);
        // SAFETY: it stays busy, so nothing gets at it again.
        unsafe { Thread::discard(local().thread.replace(null_mut())) };
    }
}

extern "C" fn after_fork() {
    // SAFETY: this is the child.
    unsafe {
        FREE.reset();
        heap::HEAP.reset();
        report::REPORTER.reset();
        lock_order::GRAPH.reset();
        clocks::reset_locks();
        ownership::reset_locks();
    }
    libc::exit::forget_reports();
    UNJOINED.store(1, Relaxed);
    with(Thread::catch_up);
}
