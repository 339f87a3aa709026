//! Threads and their vector clocks. A thread has a slot in the vectors, which a later thread gets once it has ended.

use core::arch::{asm, global_asm};
use core::ffi::{c_int, c_void};
use core::ptr::null_mut;
use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::*, compiler_fence};

use crate::clocks::{self, Key};
use crate::system::{self, Global, Lock};
use crate::{heap, races, report};

pub const SLOTS: usize = 1 << 13;
pub const CLOCK_BITS: u32 = 26;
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

/// What `prelude.h` reads in line.
#[repr(C)]
pub struct Local {
    /// The slot and the clock.
    pub epoch: u64,
    /// The thread's state in the table of owners, four times over.
    pub owner: u64,
    thread: *mut Thread,
    /// It is inside this library, or has ended. A signal handler that finds it so is not checked.
    is_busy: bool,
}

global_asm!(
    ".pushsection .tbss,\"awT\",@nobits",
    ".globl rcc_local",
    ".type rcc_local,@object",
    ".size rcc_local,32",
    ".p2align 5",
    "rcc_local: .zero 32",
    ".popsection"
);

#[repr(C)]
pub struct Thread {
    pub slot: usize,
    pub number: usize,
    pub owner: u16,
    /// The mutex that a wait will hand back. A thread that is cancelled gets it without returning.
    pub awaited: usize,
    pub held: List<(usize, bool), 64>,
    pub stack: (usize, usize),
    pub runs: [races::Run; 16],
    /// How often it may have given up something that it owned.
    pub releases: usize,
    /// The site of the `free` that is about to be called.
    pub freeing: *mut report::Site,
    pub once: (usize, usize),
    pub start: (usize, usize),
    destructor_rounds: u8,
    pub read_owned: List<(usize, usize), 1024>,
    pub clocks: [[u32; SLOTS]; 3],
}

#[repr(C)]
pub struct List<T, const N: usize> {
    length: usize,
    items: [T; N],
}

impl<T: Copy, const N: usize> List<T, N> {
    pub fn items(&mut self) -> &mut [T] {
        &mut self.items[..self.length]
    }

    /// False if it is full.
    pub fn push(&mut self, item: T) -> bool {
        let has_room = self.items.get_mut(self.length).map(|it| *it = item).is_some();
        self.length += usize::from(has_room);
        has_room
    }

    pub fn take(&mut self, is_it: impl Fn(&T) -> bool) -> Option<T> {
        let position = self.items().iter().rposition(is_it)?;
        self.length -= 1;
        let last = self.items[self.length];
        Some(core::mem::replace(&mut self.items[position], last))
    }
}

#[derive(Clone, Copy)]
struct Slot {
    thread: *mut Thread,
    number: usize,
    first_tick: u32,
    /// Of the last thread to end in it.
    last_tick: u32,
}

struct Registry {
    slots: [Slot; SLOTS],
    free: List<u16, SLOTS>,
    started: usize,
    key: u32,
}

static LOCK: Lock = Lock::new();
static REGISTRY: Global<Registry> = Global::new(unsafe { core::mem::zeroed() });
static WIDTH: AtomicUsize = AtomicUsize::new(0);
static HAS_REQUESTS: AtomicBool = AtomicBool::new(false);
static LIVE: AtomicUsize = AtomicUsize::new(0);

unsafe extern "C" {
    fn pthread_self() -> usize;
    fn pthread_key_create(key: *mut u32, destructor: unsafe extern "C" fn(*mut c_void)) -> c_int;
    fn pthread_setspecific(key: u32, value: *mut c_void) -> c_int;
    fn pthread_getattr_np(thread: usize, attributes: *mut [usize; 8]) -> c_int;
    fn pthread_attr_getstack(attributes: *const [usize; 8], start: *mut usize, size: *mut usize) -> c_int;
    fn pthread_attr_destroy(attributes: *mut [usize; 8]) -> c_int;
    fn __register_atfork(before: usize, parent: usize, child: unsafe extern "C" fn(), module: usize) -> c_int;
}

#[inline]
pub fn local() -> &'static mut Local {
    let address: *mut Local;
    unsafe {
        asm!("mov {0}, qword ptr [rip + rcc_local@GOTTPOFF]", "add {0}, qword ptr fs:0", out(reg) address, options(nostack, pure, readonly));
        &mut *address
    }
}

/// How many slots have ever been used.
#[inline]
pub fn width() -> usize {
    WIDTH.load(Relaxed).min(SLOTS)
}

pub fn is_alone() -> bool {
    LIVE.load(Relaxed) <= 1
}

/// Runs some of this library for the calling thread. None if that thread is not checked just now.
#[inline]
pub fn with<T>(work: impl FnOnce(&mut Thread) -> T) -> Option<T> {
    if core::mem::replace(&mut local().is_busy, true) {
        return None;
    }
    compiler_fence(SeqCst);
    let thread = unsafe { local().thread.as_mut() }.or_else(adopt)?;
    if thread.awaited != 0 {
        clocks::acquire(thread, Key::of(thread.awaited), Order::Any);
    }
    let result = work(thread);
    compiler_fence(SeqCst);
    local().is_busy = false;
    Some(result)
}

pub unsafe fn start() {
    pthread_key_create(&mut REGISTRY.get().key, finish);
    __register_atfork(0, 0, after_fork, 0);
    with(Thread::find_stack);
}

/// Notes a call after which libc may start a thread, as a timer's does.
pub fn request_thread() {
    HAS_REQUESTS.store(true, Relaxed);
    clocks::rcc_release(&raw const HAS_REQUESTS as usize);
}

/// A thread that libc started comes after the calls that ask for one. With no such call, it comes after everything.
#[cold]
fn adopt() -> Option<&'static mut Thread> {
    let thread = Thread::new(None)?;
    match HAS_REQUESTS.load(Relaxed) {
        true => clocks::acquire(thread, Key::of(&raw const HAS_REQUESTS as usize), Order::Any),
        false => thread.catch_up(),
    }
    (local().thread, local().owner) = (&raw mut *thread, u64::from(thread.owner) * 0x0001_0001_0001_0001);
    thread.publish_epoch();
    if thread.number > 1 {
        unsafe { pthread_setspecific(REGISTRY.get().key, local().thread.cast()) };
    }
    Some(thread)
}

impl Thread {
    pub fn new(parent: Option<&mut Thread>) -> Option<&'static mut Thread> {
        let thread = unsafe { &mut *system::map(size_of::<Thread>()).cast::<Thread>() };
        if let Some(parent) = parent {
            (0..3).for_each(|order| thread.clocks[order][..width()].copy_from_slice(&parent.clocks[order][..width()]));
            parent.tick();
        }
        if !thread.take_slot() {
            report::warn_once("more than 8192 threads are alive, and the rest are not checked");
            unsafe { system::unmap((&raw mut *thread).cast(), size_of::<Thread>()) };
            return None;
        }
        LIVE.fetch_add(1, Relaxed);
        thread.owner = FIRST_OWNER + thread.slot as u16;
        Some(thread)
    }

    fn take_slot(&mut self) -> bool {
        let (_guard, registry) = (LOCK.hold(), unsafe { REGISTRY.get() });
        let is_joined = |slot: &u16| self.clocks[0][*slot as usize] >= registry.slots[*slot as usize].last_tick;
        let free = registry.free.items();
        let is_crowded = free.len() > RESTING_SLOTS || (width() == SLOTS && !free.is_empty());
        let reused = free.iter().position(is_joined).or(is_crowded.then_some(0)).map(|position| {
            free[position..].rotate_left(1);
            free[free.len() - 1]
        });
        self.slot = match reused {
            Some(slot) => registry.free.take(|it| *it == slot).map_or(0, usize::from),
            None if width() < SLOTS => WIDTH.fetch_add(1, Relaxed),
            None => return false,
        };
        if self.number == 0 {
            registry.started += 1;
            self.number = registry.started;
        }
        let slot = &mut registry.slots[self.slot];
        (slot.thread, slot.number, slot.first_tick) = (&raw mut *self, self.number, slot.last_tick + 1);
        (0..3).for_each(|order| self.clocks[order][self.slot] = slot.first_tick);
        true
    }

    fn leave_slot(&mut self, has_ended: bool) {
        let (_guard, registry) = (LOCK.hold(), unsafe { REGISTRY.get() });
        let (slot, now) = (&mut registry.slots[self.slot], self.clocks[0][self.slot]);
        slot.thread = null_mut();
        if has_ended {
            slot.last_tick = now;
        }
        if now < LAST_TICK / 2 {
            registry.free.push(self.slot as u16);
        }
    }

    /// For a thread that has ended, or that could not be started.
    pub unsafe fn discard(&mut self) {
        self.leave_slot(true);
        LIVE.fetch_sub(1, Relaxed);
        system::unmap((&raw mut *self).cast(), size_of::<Thread>());
    }

    /// Begins a new epoch. What follows is not ordered by anything that has been released so far.
    #[inline]
    pub fn tick(&mut self) {
        let (slot, next) = (self.slot, self.clocks[0][self.slot % SLOTS] + 1);
        (0..3).for_each(|order| self.clocks[order][slot % SLOTS] = next);
        if next == LAST_TICK {
            self.leave_slot(false);
            if !self.take_slot() {
                system::die("the clocks of all thread slots have run out");
            }
        }
        self.publish_epoch();
    }

    #[inline]
    fn publish_epoch(&self) {
        local().epoch = (self.slot as u64) << CLOCK_BITS | u64::from(self.clocks[0][self.slot % SLOTS]);
    }

    fn catch_up(&mut self) {
        let (_guard, registry) = (LOCK.hold(), unsafe { REGISTRY.get() });
        for (slot, known) in registry.slots[..width()].iter().enumerate() {
            let ended = if known.first_tick > known.last_tick { LAST_TICK } else { known.last_tick };
            let now = unsafe { known.thread.as_ref() }.map_or(ended, |it| it.clocks[0][slot]);
            (0..3).for_each(|order| self.clocks[order][slot] = now);
        }
    }

    fn find_stack(&mut self) {
        let mut attributes = [0; 8];
        system::keeping_errno(|| unsafe {
            if pthread_getattr_np(pthread_self(), &mut attributes) == 0 {
                pthread_attr_getstack(&attributes, &mut self.stack.0, &mut self.stack.1);
                pthread_attr_destroy(&mut attributes);
            }
        });
    }

    /// On the new thread, before its routine.
    pub unsafe fn begin(&mut self) {
        (local().thread, local().owner) = (&raw mut *self, u64::from(self.owner) * 0x0001_0001_0001_0001);
        self.publish_epoch();
        with(|thread| {
            thread.find_stack();
            // It may be the stack of a thread that has ended.
            races::forget(thread, thread.stack.0, thread.stack.1, None);
            pthread_setspecific(REGISTRY.get().key, local().thread.cast());
        });
    }
}

/// The number of the thread that had a slot at some tick, unless the slot has been reused since.
pub fn number(slot: usize, tick: u32) -> Option<usize> {
    let slot = unsafe { &REGISTRY.get().slots[slot] };
    (tick >= slot.first_tick).then_some(slot.number)
}

pub fn has_ended(slot: usize, tick: u32) -> bool {
    unsafe { REGISTRY.get().slots[slot].last_tick >= tick }
}

/// It asks to be called again, so that it comes after the program's own destructors.
unsafe extern "C" fn finish(thread: *mut c_void) {
    let ending = &mut *thread.cast::<Thread>();
    ending.destructor_rounds += 1;
    if ending.destructor_rounds < 4 {
        pthread_setspecific(REGISTRY.get().key, thread);
        return;
    }
    with(|thread| {
        ORDERS.into_iter().for_each(|order| clocks::publish(thread, Key::of_thread(pthread_self(), order), order))
    });
    (local().is_busy, local().epoch) = (true, 0);
    compiler_fence(SeqCst);
    ending.discard();
}

unsafe extern "C" fn after_fork() {
    [&LOCK, &heap::LOCK, &report::LOCK, &crate::ownership::LOCK].into_iter().for_each(Lock::reset);
    clocks::reset_locks();
    crate::blocks::reset_locks();
    report::forget_reports();
    LIVE.store(1, Relaxed);
    with(Thread::catch_up);
}
