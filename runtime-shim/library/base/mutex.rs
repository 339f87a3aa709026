//! A lock that a signal handler or `free` may take. The library is never entered twice by one thread.

use core::cell::UnsafeCell;
use core::ops::{Deref, DerefMut};
use core::sync::atomic::{AtomicBool, Ordering::*};

use super::system;

pub struct Mutex<T> {
    is_held: AtomicBool,
    data: UnsafeCell<T>,
}

// SAFETY: only the holder gets at the data, and none of it is tied to a thread.
unsafe impl<T> Sync for Mutex<T> {}

pub struct Guard<'a, T>(&'a Mutex<T>);

impl<T> Mutex<T> {
    pub const fn new(data: T) -> Mutex<T> {
        Mutex { is_held: AtomicBool::new(false), data: UnsafeCell::new(data) }
    }

    #[inline]
    pub fn lock(&self) -> Guard<'_, T> {
        let mut attempts = 0u32;
        while self.is_held.swap(true, Acquire) {
            system::back_off(attempts);
            attempts = attempts.saturating_add(1);
        }
        Guard(self)
    }

    /// # Safety
    /// This is the child of a fork, in which its holder does not exist.
    pub unsafe fn reset(&self) {
        self.is_held.store(false, Release);
    }
}

impl<T> Deref for Guard<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: the lock is held.
        unsafe { &*self.0.data.get() }
    }
}

impl<T> DerefMut for Guard<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: the lock is held, by this guard alone.
        unsafe { &mut *self.0.data.get() }
    }
}

impl<T> Drop for Guard<'_, T> {
    #[inline]
    fn drop(&mut self) {
        self.0.is_held.store(false, Release);
    }
}
