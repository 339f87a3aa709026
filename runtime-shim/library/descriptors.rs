//! What is written to a descriptor comes before it is read.
//!
//! A pipe, a socket pair or an eventfd has a clock of its own. Which other descriptors lead to each other is not known,
//! so those share one. The clocks are those of addresses at which no object can be.

use core::ffi::c_int;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::clocks::{rcc_acquire, rcc_release};
use crate::interpose::interpose;

const LIMIT: usize = 1 << 16;
const BASE: usize = 1 << 56;
/// A waiter can learn of a write and never read it.
const READINESS: usize = BASE - 1;

/// 0 for the shared clock, and otherwise one more than the descriptor that the channel began with.
static CHANNELS: [AtomicU32; LIMIT] = [const { AtomicU32::new(0) }; LIMIT];

fn channel(descriptor: usize) -> u32 {
    CHANNELS.get(descriptor as u32 as usize).map_or(0, |it| it.load(Relaxed))
}

fn set_channel(descriptor: c_int, channel: u32) -> c_int {
    CHANNELS.get(descriptor as usize).into_iter().for_each(|it| it.store(channel, Relaxed));
    descriptor
}

/// Printing orders nothing.
fn clock(descriptor: usize) -> Option<usize> {
    (descriptor as c_int > 2 || channel(descriptor) != 0).then(|| BASE + channel(descriptor) as usize)
}

/// The next to be given a number may reuse what was kept under it.
fn clock_of_number(descriptor: c_int) -> usize {
    2 * BASE + descriptor as u32 as usize
}

fn sending(descriptor: usize) {
    clock(descriptor).into_iter().for_each(|it| rcc_release(it));
    if channel(descriptor) != 0 {
        rcc_release(READINESS);
    }
}

fn received(clock: Option<usize>, result: isize) -> isize {
    clock.filter(|_| result as c_int >= 0).into_iter().for_each(|it| rcc_acquire(it));
    result
}

unsafe fn paired(ends: usize, status: c_int) -> c_int {
    if status == 0 {
        let ends = *(ends as *const [c_int; 2]);
        ends.into_iter().for_each(|it| _ = set_channel(it, ends[0] as u32 + 1));
    }
    status
}

interpose! {
    [pipe pipe2](ends, flags) -> c_int, |next| { paired(ends, next(ends, flags)) }
    [socketpair](a, b, c, ends) -> c_int, |next| { paired(ends, next(a, b, c, ends)) }
    [eventfd](count, flags) -> c_int, |next| {
        let made = next(count, flags);
        set_channel(made, (made + 1) as u32)
    }
    [dup dup2 dup3](old, new, flags) -> c_int, |next| { set_channel(next(old, new, flags), channel(old)) }
    [close](descriptor) -> c_int, |next| {
        sending(descriptor);
        rcc_release(clock_of_number(set_channel(descriptor as c_int, 0)));
        next(descriptor)
    }
    [accept accept4](listener, a, b, c) -> isize, |next| {
        let made = next(listener, a, b, c);
        received(Some(clock_of_number(made as c_int)), made)
    }

    [write writev sendmsg](descriptor, data, size) -> isize, |next| { sending(descriptor); next(descriptor, data, size) }
    [send](descriptor, a, b, c) -> isize, |next| { sending(descriptor); next(descriptor, a, b, c) }
    [sendto](descriptor, a, b, c, d, e) -> isize, |next| { sending(descriptor); next(descriptor, a, b, c, d, e) }
    [eventfd_write](descriptor, value) -> isize, |next| { sending(descriptor); next(descriptor, value) }
    [read readv recvmsg](descriptor, data, size) -> isize, |next| { received(clock(descriptor), next(descriptor, data, size)) }
    [recv](descriptor, a, b, c) -> isize, |next| { received(clock(descriptor), next(descriptor, a, b, c)) }
    [recvfrom](descriptor, a, b, c, d, e) -> isize, |next| { received(clock(descriptor), next(descriptor, a, b, c, d, e)) }
    [eventfd_read](descriptor, value) -> isize, |next| { received(clock(descriptor), next(descriptor, value)) }

    [epoll_ctl](poller, a, b, c) -> isize, |next| { rcc_release(clock_of_number(poller as c_int)); next(poller, a, b, c) }
    [epoll_wait](poller, a, b, c) -> isize, |next| {
        received(Some(READINESS), received(Some(clock_of_number(poller as c_int)), next(poller, a, b, c)))
    }
}
