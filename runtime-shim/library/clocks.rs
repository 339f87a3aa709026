//! The vector clocks of locks, semaphores, barriers, atomics and threads that have ended.

use core::ptr::null_mut;

use crate::heap;
use crate::system::{Global, Lock, hash};
use crate::threads::{self, Order, Thread};

const BUCKET_BITS: u32 = 16;

/// An address, and which of its clocks is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Key(usize);

impl Key {
    pub const VARIANTS: usize = 8;

    pub fn of(address: usize) -> Key {
        Key(address * Key::VARIANTS)
    }

    pub fn variant(address: usize, variant: usize) -> Key {
        Key(address * Key::VARIANTS + variant)
    }

    pub fn of_thread(handle: usize, order: Order) -> Key {
        Key::variant(handle, 5 + order as usize)
    }
}

#[repr(C, align(64))]
pub struct Object {
    key: Key,
    next: *mut Object,
    ticks: *mut u32,
    capacity: usize,
    /// For a barrier: how many threads it waits for, and how many times one has arrived.
    pub parties: usize,
    pub arrivals: usize,
}

static BUCKETS: Global<[*mut Object; 1 << BUCKET_BITS]> = Global::new([null_mut(); 1 << BUCKET_BITS]);
static LOCKS: [Lock; 512] = [const { Lock::new() }; 512];

/// Gives the link to the object, which is null if there is none.
#[inline]
fn with_link<T>(key: Key, work: impl FnOnce(&mut *mut Object) -> T) -> T {
    let bucket = hash(key.0, BUCKET_BITS);
    let _guard = LOCKS[bucket % LOCKS.len()].hold();
    unsafe {
        let mut link = &mut BUCKETS.get()[bucket];
        while !link.is_null() && (**link).key != key {
            link = &mut (**link).next;
        }
        work(link)
    }
}

#[inline]
pub fn with_object<T>(key: Key, work: impl FnOnce(&mut Object) -> T) -> T {
    with_link(key, |link| unsafe {
        if link.is_null() {
            *link = heap::allocate(size_of::<Object>()).cast();
            (**link).key = key;
        }
        work(&mut **link)
    })
}

impl Object {
    #[inline]
    unsafe fn ticks(&mut self) -> &mut [u32] {
        if self.capacity == 0 { &mut [] } else { core::slice::from_raw_parts_mut(self.ticks, self.capacity) }
    }

    #[cold]
    unsafe fn widen(&mut self, width: usize) {
        let capacity = width.next_power_of_two().max(16);
        let ticks = heap::allocate(4 * capacity).cast::<u32>();
        if self.capacity > 0 {
            ticks.copy_from_nonoverlapping(self.ticks, self.capacity);
            heap::release(self.ticks.cast(), 4 * self.capacity);
        }
        (self.ticks, self.capacity) = (ticks, capacity);
    }
}

#[inline]
pub fn merge(into: &mut [u32], from: &[u32]) {
    into.iter_mut().zip(from).for_each(|(own, &other)| *own = other.max(*own));
}

#[inline]
pub fn acquire(thread: &mut Thread, key: Key, order: Order) {
    with_link(key, |link| unsafe {
        if let Some(object) = link.as_mut() {
            merge(&mut thread.clocks[order as usize], object.ticks());
        }
    });
}

/// The caller must tick afterwards.
#[inline]
pub fn publish(thread: &mut Thread, key: Key, order: Order) {
    with_object(key, |object| unsafe {
        let width = threads::width();
        if object.capacity < width {
            object.widen(width);
        }
        merge(object.ticks(), &thread.clocks[order as usize][..width]);
    });
}

#[inline]
pub fn release(thread: &mut Thread, key: Key) {
    publish(thread, key, Order::Any);
    thread.tick();
}

pub fn destroy(address: usize, variants: usize) {
    for variant in 0..variants {
        with_link(Key::variant(address, variant), |link| unsafe {
            let Some(object) = link.as_mut() else { return };
            *link = object.next;
            if object.capacity > 0 {
                heap::release(object.ticks.cast(), 4 * object.capacity);
            }
            heap::release((&raw mut *object).cast(), size_of::<Object>());
        });
    }
}

pub fn reset_locks() {
    LOCKS.iter().for_each(Lock::reset);
}

#[unsafe(no_mangle)]
pub extern "C" fn rcc_acquire(address: usize) {
    threads::with(|thread| acquire(thread, Key::of(address), Order::Any));
}

#[unsafe(no_mangle)]
pub extern "C" fn rcc_release(address: usize) {
    threads::with(|thread| release(thread, Key::of(address)));
}
