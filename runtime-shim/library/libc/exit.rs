//! The exit status. However the program ends, it does not end with 0 once something has been reported.

use core::ffi::c_int;
use core::sync::atomic::{AtomicBool, AtomicI32, Ordering::SeqCst};

use super::interpose::interpose;
use crate::base::mutex::Guard;
use crate::base::system;
use crate::report::{REPORTER, Reporter, options};
use crate::sync::threads;

// SAFETY: these are libc's declarations, and none is given a pointer to data.
unsafe extern "C" {
    safe fn on_exit(handler: extern "C" fn(c_int, usize), argument: usize) -> c_int;
    safe fn __cxa_at_quick_exit(handler: extern "C" fn(), module: usize) -> c_int;
    safe fn exit(status: c_int) -> !;
    fn fflush(stream: usize) -> c_int;
}

static HAS_FAILED: AtomicBool = AtomicBool::new(false);
/// `at_exit` has run and found nothing to fail for, but destructors and other threads may go on.
static HAS_PASSED: AtomicBool = AtomicBool::new(false);
static QUICK_STATUS: AtomicI32 = AtomicI32::new(0);

pub fn watch() {
    on_exit(at_exit, 0);
    __cxa_at_quick_exit(at_quick_exit, 0);
}

/// It waits for a report that another thread is writing.
fn status_for(status: c_int) -> c_int {
    threads::with(|_| drop(REPORTER.lock()));
    if status & 0xff == 0 && HAS_FAILED.load(SeqCst) { options::exit_code() } else { status }
}

/// glibc goes on with the remaining handlers, and ends with the new status.
extern "C" fn at_exit(status: c_int, _: usize) {
    HAS_PASSED.store(status & 0xff == 0, SeqCst);
    if status_for(status) != status {
        HAS_PASSED.store(false, SeqCst);
        exit(options::exit_code());
    }
}

extern "C" fn at_quick_exit() {
    system::exit_now(status_for(QUICK_STATUS.load(SeqCst)));
}

/// After a report.
pub fn fail(reporter: Guard<Reporter>) {
    HAS_FAILED.store(true, SeqCst);
    drop(reporter);
    // Once the last handler has run, no other can be added.
    if HAS_PASSED.swap(false, SeqCst) && on_exit(at_exit, 0) != 0 {
        halt();
    }
}

pub fn halt() -> ! {
    // SAFETY: null stands for all streams.
    unsafe { fflush(0) };
    system::exit_now(options::exit_code())
}

/// For the child of a fork.
pub fn forget_reports() {
    HAS_FAILED.store(false, SeqCst);
}

interpose! {
    [_exit _Exit](status) -> c_int, |next| { next(status_for(status as c_int) as usize) }
    [quick_exit](status) -> c_int, |next| {
        QUICK_STATUS.store(status as c_int, SeqCst);
        next(status)
    }
}
