//! The vector clocks of locks, semaphores, barriers, atomics and threads that have ended.
//!
//! An object that is given back is only ever used as another, so a program that frees a lock which is in use cannot make
//! this library touch wild memory.

use core::ptr::null_mut;
use core::sync::atomic::{AtomicPtr, AtomicU32, AtomicU64, AtomicUsize, Ordering::*};

use super::threads::{self, Order, Thread};
use crate::base::heap;
use crate::base::mutex::{Guard, Mutex};
use crate::base::planes::{self, Plane, SPAN};
use crate::base::system::hash;
use crate::races::shadow;

/// An address, and which of its clocks is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Key(usize);

impl Key {
    const VARIANTS: usize = 8;

    #[inline]
    pub fn of(address: usize) -> Key {
        Key::variant(address, 0)
    }

    #[inline]
    pub fn variant(address: usize, variant: usize) -> Key {
        Key(address * Key::VARIANTS + variant)
    }

    pub fn of_thread(handle: usize, order: Order) -> Key {
        Key::variant(handle, 5 + order as usize)
    }

    #[inline]
    fn address(self) -> usize {
        self.0 / Key::VARIANTS
    }
}

#[repr(C, align(64))]
pub struct Object {
    key: AtomicUsize,
    /// For a lock: a record of its last use, and its number in the order of locks.
    pub last_use: AtomicU64,
    /// The ticks, once `near` is too short. The first word is how many follow.
    wide: AtomicPtr<AtomicU32>,
    pub number: AtomicU32,
    near: [AtomicU32; 23],
    next: AtomicPtr<Object>,
}

/// The objects of every eight bytes.
// SAFETY: a leaf is all atomics.
static OBJECTS: Plane<[AtomicPtr<Object>; SPAN / 8]> = unsafe { Plane::new() };
static UNUSED: Mutex<Option<&Object>> = Mutex::new(None);

#[repr(align(64))]
struct Stripe(Mutex<()>);

static LOCKS: [Stripe; 256] = [const { Stripe(Mutex::new(())) }; 256];

/// For changing the objects of an address, or their ticks.
#[inline]
pub fn lock(address: usize) -> Guard<'static, ()> {
    LOCKS[hash(address / 8, 8)].0.lock()
}

#[inline]
fn follow(link: &AtomicPtr<Object>) -> Option<&'static Object> {
    // SAFETY: an object is never unmapped, and is all atomics.
    unsafe { link.load(Acquire).as_ref() }
}

fn pointer(object: Option<&Object>) -> *mut Object {
    object.map_or(null_mut(), |it| (&raw const *it).cast_mut())
}

#[inline]
pub fn existing(key: Key) -> Option<&'static Object> {
    let mut object = follow(&OBJECTS.existing(key.address())?[planes::offset(key.address()) / 8])?;
    while object.key.load(Relaxed) != key.0 {
        object = follow(&object.next)?;
    }
    Some(object)
}

#[inline]
pub fn object(key: Key) -> &'static Object {
    existing(key).unwrap_or_else(|| add(key))
}

#[cold]
fn add(key: Key) -> &'static Object {
    let (_guard, first) = (lock(key.address()), &OBJECTS.leaf(key.address())[planes::offset(key.address()) / 8]);
    existing(key).unwrap_or_else(|| {
        let mut unused = UNUSED.lock();
        // SAFETY: the memory is new, and all zeroes is an object.
        let object = unused.unwrap_or_else(|| unsafe { &*heap::permanent(size_of::<Object>()).cast() });
        *unused = follow(&object.next);
        object.key.store(key.0, Relaxed);
        object.next.store(first.load(Relaxed), Relaxed);
        first.store(pointer(Some(object)), Release);
        shadow::mark(key.address(), shadow::CLOCKS);
        object
    })
}

impl Object {
    #[inline]
    pub fn ticks(&self) -> &[AtomicU32] {
        match self.wide.load(Acquire) {
            wide if wide.is_null() => &self.near,
            // SAFETY: `widen` has made it so, and it is never given back.
            wide => unsafe { core::slice::from_raw_parts(wide.add(1), (*wide).load(Relaxed) as usize) },
        }
    }

    #[cold]
    fn widen(&self, width: usize) {
        let length = (width + 1).next_power_of_two();
        // SAFETY: the memory is new, and that long.
        let wide = unsafe { core::slice::from_raw_parts(heap::permanent(4 * length).cast::<AtomicU32>(), length) };
        wide[0].store(length as u32 - 1, Relaxed);
        wide[1..].iter().zip(self.ticks()).for_each(|(to, from)| to.store(from.load(Relaxed), Relaxed));
        self.wide.store(wide.as_ptr().cast_mut(), Release);
    }

    #[inline]
    pub fn give_to(&self, clock: &mut [u32; threads::SLOTS]) {
        let pairs = clock[..threads::width()].iter_mut().zip(self.ticks());
        pairs.for_each(|(own, other)| *own = other.load(Relaxed).max(*own));
    }

    /// The caller keeps other writers out, and must tick afterwards.
    #[inline]
    pub fn take_from(&self, clock: &[u32; threads::SLOTS]) {
        let width = threads::width();
        if self.ticks().len() < width {
            self.widen(width);
        }
        self.ticks()
            .iter()
            .zip(&clock[..width])
            .for_each(|(own, &other)| own.store(own.load(Relaxed).max(other), Relaxed));
    }
}

#[inline]
pub fn acquire(thread: &mut Thread, key: Key, order: Order) {
    if let Some(object) = existing(key) {
        let _guard = lock(key.address());
        object.give_to(&mut thread.clocks[order as usize]);
    }
}

/// The caller must tick afterwards.
#[inline]
pub fn publish(thread: &Thread, key: Key, order: Order) {
    let (object, _guard) = (object(key), lock(key.address()));
    object.take_from(&thread.clocks[order as usize]);
}

#[inline]
pub fn release(thread: &mut Thread, key: Key) {
    publish(thread, key, Order::Any);
    thread.tick();
}

/// Gives back the objects of a range within a leaf. `visit` gets each lock's last use, and its address.
pub fn forget(start: usize, end: usize, mut visit: impl FnMut(u64, usize)) {
    let links = OBJECTS.existing(start).map_or(&[][..], |it| planes::entries(it, start, end));
    for (position, mut link) in links.iter().enumerate().filter(|it| follow(it.1).is_some()) {
        let _guard = lock(start + 8 * position);
        while let Some(object) = follow(link) {
            let address = Key(object.key.load(Relaxed)).address();
            if !(start..end).contains(&address) {
                link = &object.next;
                continue;
            }
            link.store(object.next.load(Relaxed), Release);
            visit(object.last_use.swap(0, Relaxed), address);
            object.ticks().iter().chain([&object.number]).for_each(|it| it.store(0, Relaxed));
            let mut unused = UNUSED.lock();
            object.next.store(pointer(unused.replace(object)), Relaxed);
        }
    }
}

/// For an object that is made anew.
pub fn reset(address: usize) {
    threads::with(|_| forget(address, address + 1, |_, _| {}));
}

/// # Safety
/// This is the child of a fork.
pub unsafe fn reset_locks() {
    // SAFETY: as above.
    unsafe {
        UNUSED.reset();
        LOCKS.iter().for_each(|it| it.0.reset());
    }
}

#[unsafe(export_name = "rcc_acquire")]
pub extern "C" fn acquire_at(address: usize) {
    threads::with(|thread| acquire(thread, Key::of(address), Order::Any));
}

#[unsafe(export_name = "rcc_release")]
pub extern "C" fn release_at(address: usize) {
    threads::with(|thread| release(thread, Key::of(address)));
}
