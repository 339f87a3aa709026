//! The threads, locks, conditions, semaphores and barriers of POSIX and C11.

use core::ffi::c_int;
use core::mem::transmute;
use core::sync::atomic::Ordering::Relaxed;

use super::interpose::interpose;
use crate::sync::clocks::{self, Key, acquire_at, release_at};
use crate::sync::locks::{self, Mode};
use crate::sync::threads::{self, ORDERS, Order, Thread, request_thread, with};

const OWNER_DIED: c_int = 130;
/// The variant of a barrier's key that counts, after one for each order in each of two rounds.
const COUNTS: usize = 4;

#[inline(always)]
fn take(lock: usize, mode: Mode, may_wait: bool, call: impl FnOnce() -> c_int) -> c_int {
    let (wanted, status) = (with(|thread| locks::approach(thread, lock, mode, may_wait)), call());
    if let (Some(wanted), 0 | OWNER_DIED) = (wanted, status) {
        with(|thread| locks::taken(thread, wanted));
    }
    status
}

fn wait(condition: usize, mutex: usize, call: impl FnOnce() -> c_int) -> c_int {
    with(|thread| {
        clocks::release(thread, Key::of(mutex));
        thread.awaited = mutex;
    });
    let status = call();
    // Entering takes the awaited mutex's clock.
    with(|thread| thread.awaited = 0);
    acquired(condition, status)
}

fn acquired(address: usize, status: c_int) -> c_int {
    (status == 0).then(|| acquire_at(address));
    status
}

fn spawn(routine: usize, argument: usize, create: impl FnOnce(usize, usize) -> c_int) -> c_int {
    extern "C" fn begin(thread: &'static mut Thread) -> usize {
        let (routine, argument) = thread.start;
        thread.begin();
        // SAFETY: the program has given it as a thread's routine.
        let routine = unsafe { transmute::<usize, extern "C" fn(usize) -> usize>(routine) };
        // Its frame marks the end of a stack.
        core::hint::black_box(routine(argument))
    }
    let Some(child) = with(|parent| Thread::new(Some(parent))).flatten() else { return create(routine, argument) };
    child.start = (routine, argument);
    let child = &raw mut *child;
    let status = create(begin as *const () as usize, child as usize);
    if status != 0 {
        // SAFETY: it has not been started.
        with(|_| unsafe { Thread::discard(child) });
        threads::count_out();
    }
    status
}

fn joined(handle: usize, status: c_int) -> c_int {
    if status == 0 {
        with(|thread| {
            ORDERS.into_iter().for_each(|order| clocks::acquire(thread, Key::of_thread(handle, order), order))
        });
        threads::count_out();
    }
    status
}

fn once<T>(control: usize, routine: usize, call: impl FnOnce(usize) -> T) -> T {
    extern "C" fn run() {
        let Some((control, routine)) = with(|thread| thread.once) else { return };
        // SAFETY: the program has given it as a routine to run once.
        let routine = unsafe { transmute::<usize, extern "C" fn()>(routine) };
        routine();
        release_at(control);
    }
    let is_checked = with(|thread| thread.once = (control, routine)).is_some();
    let result = call(if is_checked { run as *const () as usize } else { routine });
    acquire_at(control);
    result
}

/// A thread that is a round ahead must not be seen by one that is still waking, so rounds take turns with two clocks.
fn meet(barrier: usize, call: impl FnOnce() -> c_int) -> c_int {
    let keys = with(|thread| {
        let counts = clocks::object(Key::variant(barrier, COUNTS)).ticks();
        let parties = counts[0].load(Relaxed).max(1);
        let arrivals = counts[1].fetch_update(Relaxed, Relaxed, |it| Some((it + 1) % (2 * parties))).unwrap_or(0);
        let round = (arrivals / parties) as usize;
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
    [pthread_join pthread_tryjoin_np pthread_timedjoin_np pthread_clockjoin_np thrd_join](handle, a, b, c) -> c_int, |next| {
        joined(handle, next(handle, a, b, c))
    }

    [pthread_mutex_lock pthread_spin_lock mtx_lock](lock) -> c_int, |next| { take(lock, Mode::Mutex, true, || next(lock)) }
    [pthread_rwlock_rdlock](lock) -> c_int, |next| { take(lock, Mode::Read, true, || next(lock)) }
    [pthread_rwlock_wrlock](lock) -> c_int, |next| { take(lock, Mode::Write, true, || next(lock)) }
    [pthread_mutex_trylock pthread_mutex_timedlock pthread_mutex_clocklock pthread_spin_trylock mtx_trylock mtx_timedlock](lock, a, b) -> c_int, |next| {
        take(lock, Mode::Mutex, false, || next(lock, a, b))
    }
    [pthread_rwlock_tryrdlock pthread_rwlock_timedrdlock pthread_rwlock_clockrdlock](lock, a, b) -> c_int, |next| {
        take(lock, Mode::Read, false, || next(lock, a, b))
    }
    [pthread_rwlock_trywrlock pthread_rwlock_timedwrlock pthread_rwlock_clockwrlock](lock, a, b) -> c_int, |next| {
        take(lock, Mode::Write, false, || next(lock, a, b))
    }
    [flockfile](stream) -> c_int, |next| { take(stream, Mode::Mutex, true, || (next(stream), 0).1) }
    [ftrylockfile](stream) -> c_int, |next| { take(stream, Mode::Mutex, false, || next(stream)) }
    [pthread_mutex_unlock pthread_spin_unlock pthread_rwlock_unlock mtx_unlock funlockfile](lock) -> c_int, |next| {
        with(|thread| locks::releasing(thread, lock));
        next(lock)
    }
    [pthread_mutex_init pthread_spin_init pthread_rwlock_init pthread_cond_init mtx_init cnd_init sem_init](object, a, b) -> c_int, |next| {
        clocks::reset(object);
        next(object, a, b)
    }
    [pthread_mutex_destroy pthread_spin_destroy pthread_rwlock_destroy mtx_destroy sem_destroy](lock) -> c_int, |next| {
        with(|thread| locks::destroyed(thread, lock));
        next(lock)
    }

    [pthread_cond_wait pthread_cond_timedwait pthread_cond_clockwait cnd_wait cnd_timedwait](condition, mutex, a, b) -> c_int, |next| {
        wait(condition, mutex, || next(condition, mutex, a, b))
    }
    [sem_wait sem_trywait sem_timedwait sem_clockwait](semaphore, a, b) -> c_int, |next| { acquired(semaphore, next(semaphore, a, b)) }
    [sem_post pthread_cond_signal pthread_cond_broadcast cnd_signal cnd_broadcast](object) -> c_int, |next| {
        release_at(object);
        next(object)
    }

    [pthread_barrier_init](barrier, attributes, parties) -> c_int, |next| {
        clocks::reset(barrier);
        with(|_| clocks::object(Key::variant(barrier, COUNTS)).ticks()[0].store(parties as u32, Relaxed));
        next(barrier, attributes, parties)
    }
    [pthread_barrier_wait](barrier) -> c_int, |next| { meet(barrier, || next(barrier)) }
    [pthread_once call_once](control, routine) -> c_int, |next| { once(control, routine, |routine| next(control, routine)) }

    [timer_settime lio_listio getaddrinfo_a mq_notify aio_fsync aio_fsync64 aio_read aio_write aio_read64 aio_write64](a, b, c, d) -> c_int, |next| {
        request_thread();
        next(a, b, c, d)
    }
}
