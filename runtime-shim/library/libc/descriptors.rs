//! What is written to a descriptor comes before it is read, and each use must come before it is closed.
//!
//! A pipe, a socket pair or an eventfd is a channel of its own. Which other descriptors lead to each other is not known,
//! so all sockets are one channel, and all files another.

use core::ffi::c_int;
use core::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};

use super::interpose::{given, interpose};
use super::messages;
use crate::base::system;
use crate::races::{Access, cells, lives};
use crate::report::Memory;
use crate::sync::clocks::{self, acquire_at, release_at};
use crate::sync::threads;

// SAFETY: these are libc's declarations.
unsafe extern "C" {
    fn fileno(stream: usize) -> c_int;
    fn dirfd(directory: usize) -> c_int;
}

const LIMIT: usize = 1 << 16;
const FILES: u32 = 0;
const SOCKETS: u32 = 1;
const CONNECTIONS: u32 = 2;
const SIGNALS: u32 = 3;
const FIRST_OWN: u32 = 4;

/// The address of each has the records of its uses, and the clock of its last close.
#[repr(align(8))]
struct Descriptor {
    channel: AtomicU32,
}

/// The address of each has its clock.
struct Channel {
    descriptors: AtomicU32,
    /// The channels of the last four `epoll` sets that it was put in.
    pollers: AtomicU64,
}

// SAFETY: they are all atomics.
static DESCRIPTORS: [Descriptor; LIMIT] = unsafe { core::mem::zeroed() };
// SAFETY: as above.
static CHANNELS: [Channel; LIMIT] = unsafe { core::mem::zeroed() };
static CLOSES: [u64; LIMIT] = [0; LIMIT];
static LAST_FREED: AtomicUsize = AtomicUsize::new(FIRST_OWN as usize);

/// `struct pollfd`.
#[repr(C)]
struct Polled {
    descriptor: c_int,
    wanted: u16,
    happened: u16,
}

fn entry(number: usize) -> Option<&'static Descriptor> {
    DESCRIPTORS.get(number as u32 as usize)
}

fn channel(number: usize) -> u32 {
    entry(number).map_or(FILES, |it| it.channel.load(Relaxed))
}

fn clock(channel: u32) -> usize {
    &raw const CHANNELS[channel as usize] as usize
}

/// Printing orders nothing.
fn orders(number: usize) -> bool {
    number as c_int > 2 || channel(number) != FILES
}

fn new_channel() -> u32 {
    let is_taken = |&it: &usize| CHANNELS[it].descriptors.compare_exchange(0, 1, Relaxed, Relaxed).is_ok();
    let Some(found) = (LAST_FREED.load(Relaxed)..LIMIT).chain(FIRST_OWN as usize..LIMIT).find(is_taken) else {
        return FILES;
    };
    LAST_FREED.store(found, Relaxed);
    CHANNELS[found].pollers.store(0, Relaxed);
    clocks::reset(clock(found as u32));
    found as u32
}

fn shared(channel: u32) -> u32 {
    CHANNELS[channel as usize].descriptors.fetch_add(1, Relaxed);
    channel
}

/// Its number starts anew, since the last one may have been closed out of sight. It takes over a count of the channel.
fn opened(number: c_int, channel: u32) -> c_int {
    let old = entry(number as usize).map_or(channel, |it| {
        threads::with(|thread| lives::forget_accesses(thread, &raw const *it as usize, 8));
        it.channel.swap(channel, Relaxed)
    });
    if old >= FIRST_OWN && CHANNELS[old as usize].descriptors.fetch_sub(1, Relaxed) == 1 {
        LAST_FREED.fetch_min(old as usize, Relaxed);
    }
    number
}

fn touch(number: usize, kind: u64) {
    let Some(entry) = entry(number).filter(|_| number as c_int > 2) else { return };
    threads::with(|thread| {
        let mut access = Access::new(None, kind);
        access.range(thread, &raw const *entry as usize, 8);
        access.finish(thread, Memory::Descriptor(number as u32 as usize));
    });
}

fn announce(number: usize) {
    let own = channel(number);
    orders(number).then(|| release_at(clock(own)));
    let pollers = CHANNELS[own as usize].pollers.load(Relaxed);
    (0..4).map(|it| (pollers >> (16 * it)) as u16).filter(|&it| it != 0).for_each(|it| release_at(clock(it.into())));
}

fn transmit<T>(number: usize, call: impl FnOnce() -> T) -> T {
    touch(number, 0);
    announce(number);
    call()
}

fn hear(number: usize) {
    match channel(number) {
        SIGNALS => messages::acquire_signals(),
        own => _ = orders(number).then(|| acquire_at(clock(own))),
    }
}

fn receive(number: usize, call: impl FnOnce() -> isize) -> isize {
    touch(number, 0);
    let result = call();
    (result as c_int >= 0).then(|| hear(number));
    result
}

/// Its other end sees the end of the file.
fn closing(number: c_int) {
    touch(number as usize, cells::WRITE);
    (channel(number as usize) != FILES).then(|| announce(number as usize));
    CLOSES.get(number as usize).into_iter().for_each(|it| release_at(&raw const *it as usize));
    opened(number, FILES);
}

fn paired(ends: usize, status: c_int) -> c_int {
    // SAFETY: the call has written two descriptors there.
    if let &[first, second] = unsafe { given::<c_int>(ends, if status == 0 { 2 } else { 0 }) } {
        let channel = new_channel();
        opened(first, channel);
        opened(second, shared(channel));
    }
    status
}

fn duplicated(old: usize, new: c_int) -> c_int {
    if new == old as c_int { new } else { opened(new, shared(channel(old))) }
}

/// A waiter can learn of a write and never read it.
fn polled(all: usize, count: usize, ready: c_int) -> c_int {
    const READABLE_OR_ENDED: u16 = 0x2013;
    // SAFETY: the call has read as many.
    let all = unsafe { given::<Polled>(all, if ready > 0 { count } else { 0 }) };
    all.iter().filter(|it| it.happened & READABLE_OR_ENDED != 0).for_each(|it| hear(it.descriptor as usize));
    ready
}

interpose! {
    [pipe pipe2](ends, flags) -> c_int, |next| { paired(ends, next(ends, flags)) }
    [socketpair](a, b, c, ends) -> c_int, |next| { paired(ends, next(a, b, c, ends)) }
    [eventfd epoll_create epoll_create1 timerfd_create inotify_init inotify_init1](a, b) -> c_int, |next| { opened(next(a, b), new_channel()) }
    [open open64 __open_2 __open64_2 openat openat64 creat creat64 mkstemp mkstemp64 mkostemp memfd_create mq_open](a, b, c, d) -> c_int, |next| {
        opened(next(a, b, c, d), FILES)
    }
    [socket](a, b, c) -> c_int, |next| { opened(next(a, b, c), SOCKETS) }
    [signalfd](a, b, c) -> c_int, |next| { opened(next(a, b, c), SIGNALS) }
    [dup dup2 dup3](old, new, flags) -> c_int, |next| { duplicated(old, next(old, new, flags)) }
    [fcntl fcntl64](old, command, value) -> c_int, |next| {
        const DUPLICATES: [c_int; 2] = [0, 1030];
        let result = next(old, command, value);
        if DUPLICATES.contains(&(command as c_int)) { duplicated(old, result) } else { result }
    }
    [close mq_close](number) -> c_int, |next| { closing(number as c_int); next(number) }
    // SAFETY: the program answers for its stream.
    [fclose pclose](stream) -> c_int, |next| { closing(system::keeping_errno(|| unsafe { fileno(stream) })); next(stream) }
    [closedir](directory) -> c_int, |next| {
        // SAFETY: as above. It may be null.
        (directory != 0).then(|| closing(unsafe { dirfd(directory) }));
        next(directory)
    }

    [connect](number, a, b) -> c_int, |next| {
        touch(number, 0);
        release_at(clock(CONNECTIONS));
        next(number, a, b)
    }
    [accept accept4](listener, a, b, c) -> c_int, |next| {
        touch(listener, 0);
        let made = next(listener, a, b, c);
        // A server reuses what it has kept under the number, which the kernel only gives out after its close.
        CLOSES.get(made as usize).into_iter().flat_map(|it| [&raw const *it as usize, clock(CONNECTIONS)]).for_each(|it| acquire_at(it));
        opened(made, SOCKETS)
    }

    [write writev pwrite pwrite64 pwritev send sendto sendmsg sendmmsg shutdown eventfd_write mq_send mq_timedsend](number, a, b, c, d, e) -> isize, |next| {
        transmit(number, || next(number, a, b, c, d, e))
    }
    [read readv pread pread64 preadv recv recvfrom recvmsg recvmmsg eventfd_read mq_receive mq_timedreceive __read_chk __pread_chk __pread64_chk __recv_chk](number, a, b, c, d, e) -> isize, |next| {
        receive(number, || next(number, a, b, c, d, e))
    }
    [__recvfrom_chk](number, a, b, c, d, e, f) -> isize, |next| { receive(number, || next(number, a, b, c, d, e, f)) }

    [poll ppoll __poll_chk __ppoll_chk](all, count, a, b, c) -> c_int, |next| { polled(all, count, next(all, count, a, b, c)) }
    [select pselect](count, readable, a, b, c, d) -> c_int, |next| {
        let ready = next(count, readable, a, b, c, d);
        let count = if ready > 0 { count as u32 as usize } else { 0 };
        // SAFETY: the call has written as many bits.
        let bits = unsafe { given::<u8>(readable, count.div_ceil(8)) };
        (0..count).filter(|it| bits.get(it / 8).is_some_and(|byte| byte >> (it % 8) & 1 != 0)).for_each(hear);
        ready
    }
    [epoll_ctl](poller, operation, number, event) -> c_int, |next| {
        let (set, own) = (u64::from(channel(poller)), channel(number));
        let with_set = |known: u64| (0..4).all(|it| (known >> (16 * it)) & 0xffff != set).then_some(known << 16 | set);
        (own >= FIRST_OWN).then(|| CHANNELS[own as usize].pollers.fetch_update(Relaxed, Relaxed, with_set));
        transmit(poller, || next(poller, operation, number, event))
    }
    [epoll_wait epoll_pwait epoll_pwait2](poller, a, b, c, d) -> c_int, |next| {
        touch(poller, 0);
        let ready = next(poller, a, b, c, d);
        (ready > 0).then(|| hear(poller));
        ready
    }
}
