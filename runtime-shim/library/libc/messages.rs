//! Signals that are waited for, and the semaphores and queues of System V. What is sent comes before it is received.

use core::ffi::c_int;

use super::interpose::{given, interpose};
use crate::sync::clocks::{acquire_at, release_at};

const TOKENS: usize = 4096;
/// Their addresses have the clocks: one for each signal, and for each of many sets and queues.
static SIGNALS: [u8; 65] = [0; 65];
static SETS: [u8; TOKENS] = [0; TOKENS];
static QUEUES: [u8; TOKENS] = [0; TOKENS];

/// `struct sembuf`.
#[repr(C)]
struct Operation {
    number: u16,
    change: i16,
    flags: i16,
}

fn token(tokens: &'static [u8], number: usize) -> usize {
    &raw const tokens[number as u32 as usize % tokens.len()] as usize
}

fn semaphore(set: usize, number: usize) -> usize {
    token(&SETS, (set as u32 as usize).wrapping_mul(61) + number)
}

fn got(token: usize, result: c_int) -> c_int {
    (result >= 0).then(|| acquire_at(token));
    result
}

/// For a read of a `signalfd`.
pub fn acquire_signals() {
    (0..SIGNALS.len()).for_each(|it| acquire_at(token(&SIGNALS, it)));
}

interpose! {
    [kill pthread_kill sigqueue pthread_sigqueue killpg](to, signal, value) -> c_int, |next| {
        release_at(token(&SIGNALS, signal));
        next(to, signal, value)
    }
    [raise](signal) -> c_int, |next| { release_at(token(&SIGNALS, signal)); next(signal) }
    [sigwait](set, signal) -> c_int, |next| {
        let status = next(set, signal);
        // SAFETY: it has written the signal's number there.
        unsafe { given::<c_int>(signal, usize::from(status == 0)) }.iter().for_each(|&it| acquire_at(token(&SIGNALS, it as usize)));
        status
    }
    [sigwaitinfo sigtimedwait](set, details, time) -> c_int, |next| {
        let signal = next(set, details, time);
        got(token(&SIGNALS, signal as usize), signal)
    }

    [semop semtimedop](set, operations, count, time) -> c_int, |next| {
        // SAFETY: it reads as many.
        let all = unsafe { given::<Operation>(operations, count) };
        all.iter().for_each(|it| release_at(semaphore(set, it.number.into())));
        let status = next(set, operations, count, time);
        all.iter().filter(|it| it.change <= 0).for_each(|it| _ = got(semaphore(set, it.number.into()), status));
        status
    }
    [semctl](set, number, command, value) -> c_int, |next| {
        release_at(semaphore(set, number as u16 as usize));
        got(semaphore(set, number as u16 as usize), next(set, number, command, value))
    }
    [msgsnd](queue, a, b, c) -> c_int, |next| { release_at(token(&QUEUES, queue)); next(queue, a, b, c) }
    [msgrcv](queue, a, b, c, d) -> isize, |next| {
        let length = next(queue, a, b, c, d);
        (length >= 0).then(|| acquire_at(token(&QUEUES, queue)));
        length
    }
}
