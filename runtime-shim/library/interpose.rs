//! Stands in front of libc's threads and locks, so that those in unchecked libraries order accesses too.

use core::ffi::c_int;
use core::mem::transmute;

use crate::clocks::{self, Key};
use crate::threads::{ORDERS, Order, Thread, request_thread, with};

/// Each is weak, so that a program may define its own. In a body, `next` calls libc's function.
macro_rules! interpose {
    ($([$($name:ident)+] $parameters:tt -> $result:ty, |$next:ident| $body:block)*) => {
        $($(interpose!(@one $name $parameters -> $result, $next, $body);)+)*
    };
    (@one $name:ident ($($parameter:ident),*) -> $result:ty, $next:ident, $body:block) => {
        unsafe extern "C" fn $name($($parameter: usize),*) -> $result {
            static NEXT: $crate::system::Next = $crate::system::Next::new();
            type Function = unsafe extern "C" fn($($parameter: usize),*) -> $result;
            let $next = |$($parameter),*| {
                core::mem::transmute::<usize, Function>(NEXT.address(concat!(stringify!($name), "\0")))($($parameter),*)
            };
            $body
        }
        $crate::interpose::weak!($name);
    };
}

/// Exports functions as weak symbols.
macro_rules! weak {
    ($($name:ident)*) => {$(
        core::arch::global_asm!(
            concat!(".weak ", stringify!($name), "\n.type ", stringify!($name), ",@function\n", stringify!($name), ": jmp {}"),
            sym $name
        );
    )*};
}

pub(crate) use {interpose, weak};

const OWNER_DIED: c_int = 130;
/// The variant of a read-write lock's key that its readers release.
const READERS: usize = 1;
/// That of a barrier's, after one for each order in each of two rounds.
const COUNTS: usize = 4;

#[inline]
fn locked(lock: usize, status: c_int, is_shared: bool) -> c_int {
    if status == 0 || status == OWNER_DIED {
        with(|thread| {
            clocks::acquire(thread, Key::of(lock), Order::Any);
            thread.held.push((lock, is_shared));
        });
    }
    status
}

fn write_locked(lock: usize, status: c_int) -> c_int {
    if status == 0 {
        with(|thread| clocks::acquire(thread, Key::variant(lock, READERS), Order::Any));
    }
    locked(lock, status, false)
}

#[inline]
fn unlocking(lock: usize) {
    with(|thread| {
        let is_shared = thread.held.take(|it| it.0 == lock).is_some_and(|it| it.1);
        thread.awaited = 0;
        clocks::release(thread, Key::variant(lock, if is_shared { READERS } else { 0 }));
    });
}

fn wait(mutex: usize, call: impl FnOnce() -> c_int) -> c_int {
    with(|thread| {
        clocks::release(thread, Key::of(mutex));
        thread.awaited = mutex;
    });
    let status = call();
    // Entering takes the awaited mutex's clock.
    with(|thread| thread.awaited = 0);
    status
}

fn acquired(address: usize, status: c_int) -> c_int {
    if status == 0 {
        clocks::rcc_acquire(address);
    }
    status
}

fn destroying(address: usize, variants: usize) {
    with(|_| clocks::destroy(address, variants));
}

unsafe fn spawn(routine: usize, argument: usize, create: impl FnOnce(usize, usize) -> c_int) -> c_int {
    unsafe extern "C" fn begin(thread: &mut Thread) -> usize {
        let (routine, argument) = thread.start;
        thread.begin();
        transmute::<usize, unsafe extern "C" fn(usize) -> usize>(routine)(argument)
    }
    let Some(child) = with(|parent| Thread::new(Some(parent))).flatten() else { return create(routine, argument) };
    child.start = (routine, argument);
    let status = create(begin as *const () as usize, &raw mut *child as usize);
    if status != 0 {
        child.discard();
    }
    status
}

fn joined(handle: usize, status: c_int) -> c_int {
    if status == 0 {
        with(|thread| {
            ORDERS.into_iter().for_each(|order| clocks::acquire(thread, Key::of_thread(handle, order), order))
        });
    }
    status
}

unsafe fn once<T>(control: usize, routine: usize, call: impl FnOnce(usize) -> T) -> T {
    unsafe extern "C" fn run() {
        let Some((control, routine)) = with(|thread| thread.once) else { return };
        transmute::<usize, unsafe extern "C" fn()>(routine)();
        clocks::rcc_release(control);
    }
    let is_checked = with(|thread| thread.once = (control, routine)).is_some();
    let result = call(if is_checked { run as *const () as usize } else { routine });
    clocks::rcc_acquire(control);
    result
}

/// A thread that is a round ahead must not be seen by one that is still waking, so rounds take turns with two clocks.
fn meet(barrier: usize, call: impl FnOnce() -> c_int) -> c_int {
    let keys = with(|thread| {
        let round = clocks::with_object(Key::variant(barrier, COUNTS), |it| {
            it.arrivals += 1;
            (it.arrivals - 1) / it.parties.max(1) % 2
        });
        let keys = [Order::Any, Order::Phase].map(|order| (Key::variant(barrier, 2 * round + order as usize), order));
        keys.into_iter().for_each(|(key, order)| clocks::publish(thread, key, order));
        thread.tick();
        keys
    });
    let status = call();
    with(|thread| keys.into_iter().flatten().for_each(|(key, order)| clocks::acquire(thread, key, order)));
    status
}

interpose! {
    [pthread_create](handle, attributes, routine, argument) -> c_int, |next| {
        spawn(routine, argument, |routine, argument| next(handle, attributes, routine, argument))
    }
    [thrd_create](handle, routine, argument) -> c_int, |next| { spawn(routine, argument, |routine, argument| next(handle, routine, argument)) }
    [pthread_join pthread_tryjoin_np thrd_join](handle, result) -> c_int, |next| { joined(handle, next(handle, result)) }
    [pthread_timedjoin_np](handle, result, time) -> c_int, |next| { joined(handle, next(handle, result, time)) }
    [pthread_clockjoin_np](handle, result, clock, time) -> c_int, |next| { joined(handle, next(handle, result, clock, time)) }

    [pthread_mutex_lock pthread_mutex_trylock pthread_spin_lock pthread_spin_trylock mtx_lock mtx_trylock](lock) -> c_int, |next| {
        locked(lock, next(lock), false)
    }
    [pthread_mutex_timedlock mtx_timedlock](lock, time) -> c_int, |next| { locked(lock, next(lock, time), false) }
    [pthread_mutex_clocklock](lock, clock, time) -> c_int, |next| { locked(lock, next(lock, clock, time), false) }
    [pthread_rwlock_rdlock pthread_rwlock_tryrdlock](lock) -> c_int, |next| { locked(lock, next(lock), true) }
    [pthread_rwlock_timedrdlock](lock, time) -> c_int, |next| { locked(lock, next(lock, time), true) }
    [pthread_rwlock_clockrdlock](lock, clock, time) -> c_int, |next| { locked(lock, next(lock, clock, time), true) }
    [pthread_rwlock_wrlock pthread_rwlock_trywrlock](lock) -> c_int, |next| { write_locked(lock, next(lock)) }
    [pthread_rwlock_timedwrlock](lock, time) -> c_int, |next| { write_locked(lock, next(lock, time)) }
    [pthread_rwlock_clockwrlock](lock, clock, time) -> c_int, |next| { write_locked(lock, next(lock, clock, time)) }
    [pthread_mutex_unlock pthread_spin_unlock pthread_rwlock_unlock mtx_unlock](lock) -> c_int, |next| {
        unlocking(lock);
        next(lock)
    }
    [flockfile](stream) -> (), |next| { next(stream); locked(stream, 0, false); }
    [ftrylockfile](stream) -> c_int, |next| { locked(stream, next(stream), false) }
    [funlockfile](stream) -> (), |next| { unlocking(stream); next(stream) }
    [pthread_mutex_destroy pthread_spin_destroy pthread_rwlock_destroy mtx_destroy sem_destroy](lock) -> c_int, |next| {
        destroying(lock, READERS + 1);
        next(lock)
    }

    [pthread_cond_wait cnd_wait](condition, mutex) -> c_int, |next| { wait(mutex, || next(condition, mutex)) }
    [pthread_cond_timedwait cnd_timedwait](condition, mutex, time) -> c_int, |next| { wait(mutex, || next(condition, mutex, time)) }
    [pthread_cond_clockwait](condition, mutex, clock, time) -> c_int, |next| { wait(mutex, || next(condition, mutex, clock, time)) }

    [sem_wait sem_trywait](semaphore) -> c_int, |next| { acquired(semaphore, next(semaphore)) }
    [sem_timedwait](semaphore, time) -> c_int, |next| { acquired(semaphore, next(semaphore, time)) }
    [sem_clockwait](semaphore, clock, time) -> c_int, |next| { acquired(semaphore, next(semaphore, clock, time)) }
    [sem_post](semaphore) -> c_int, |next| {
        clocks::rcc_release(semaphore);
        next(semaphore)
    }

    [pthread_barrier_init](barrier, attributes, parties) -> c_int, |next| {
        with(|_| clocks::with_object(Key::variant(barrier, COUNTS), |it| (it.parties, it.arrivals) = (parties as u32 as usize, 0)));
        next(barrier, attributes, parties)
    }
    [pthread_barrier_wait](barrier) -> c_int, |next| { meet(barrier, || next(barrier)) }
    [pthread_once call_once](control, routine) -> c_int, |next| { once(control, routine, |routine| next(control, routine)) }

    [timer_settime lio_listio getaddrinfo_a](a, b, c, d) -> c_int, |next| { request_thread(); next(a, b, c, d) }
    [mq_notify aio_fsync aio_fsync64](a, b) -> c_int, |next| { request_thread(); next(a, b) }
    [aio_read aio_write aio_read64 aio_write64](request) -> c_int, |next| { request_thread(); next(request) }

    [_exit _Exit](status) -> c_int, |next| { next(crate::report::exit_status(status as c_int) as usize) }
}
