//! The locks that a thread holds. Whoever holds a mutex keeps others from its clock, so that needs no lock of its own.

use core::sync::atomic::Ordering::Relaxed;

use super::clocks::{self, Key, Object};
use super::lock_order;
use super::threads::{self, Order, Thread};
use crate::races::{self, Access, cells};
use crate::report::contexts::{self, Context};

/// The variant of a read-write lock's key that its readers release.
const READERS: usize = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Mutex,
    Read,
    Write,
}

#[derive(Clone, Copy)]
pub struct Held {
    pub address: usize,
    pub object: &'static Object,
    pub context: Context,
    pub mode: Mode,
}

/// What is known before the call of libc, which may wait and let a signal handler in.
#[inline(always)]
pub fn approach(thread: &mut Thread, address: usize, mode: Mode, may_wait: bool) -> Held {
    let context = contexts::here::<3>(thread, threads::site_of(address));
    let wanted = Held { address, object: clocks::object(Key::of(address)), context, mode };
    if may_wait && !thread.held.is_empty() {
        lock_order::note(thread, wanted);
    }
    wanted
}

#[inline(always)]
pub fn taken(thread: &mut Thread, lock: Held) {
    lock.object.give_to(&mut thread.clocks[Order::Any as usize]);
    if lock.mode == Mode::Write {
        clocks::acquire(thread, Key::variant(lock.address, READERS), Order::Any);
    }
    lock.object.last_use.store(races::record_in(lock.context) | 1, Relaxed);
    if thread.held.push(lock) {
        thread.holding = lock.context;
    }
}

#[inline(always)]
pub fn releasing(thread: &mut Thread, address: usize) {
    thread.awaited = 0;
    let lock = match thread.held.last() {
        Some(last) if last.address == address => thread.held.pop(),
        _ => take_out(thread, address),
    };
    thread.holding = thread.held.last().map_or(Context::NONE, |it| it.context);
    match lock {
        Some(Held { mode: Mode::Read, .. }) => clocks::publish(thread, Key::variant(address, READERS), Order::Any),
        Some(lock) => lock.object.take_from(&thread.clocks[Order::Any as usize]),
        None => clocks::publish(thread, Key::of(address), Order::Any),
    }
    lock.into_iter().for_each(|it| it.object.last_use.store(races::record_in(it.context) | 1, Relaxed));
    thread.tick();
}

/// The contexts of those that were taken later no longer have it.
#[inline(never)]
fn take_out(thread: &mut Thread, address: usize) -> Option<Held> {
    let position = thread.held.iter().rposition(|it| it.address == address)?;
    let lock = thread.held.remove(position);
    thread.held[position..].iter_mut().fold(lock.context.held(), |below, it| {
        it.context = it.context.with_held(below);
        it.context
    });
    Some(lock)
}

/// Destroying a lock is a write that its last use must come before.
pub fn destroyed(thread: &mut Thread, address: usize) {
    races::lives::forget_lock(thread, address, &mut Access::new(threads::site_of(address), cells::WRITE));
}
