//! System calls, locks and globals. libc's wrappers set `errno`, and some are points at which a thread can be cancelled.

use core::arch::asm;
use core::cell::UnsafeCell;
use core::ffi::{CStr, c_char, c_int, c_void};
use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::*};

unsafe extern "C" {
    fn dlsym(handle: isize, name: *const c_char) -> usize;
    fn dlvsym(handle: isize, name: *const c_char, version: *const c_char) -> usize;
    fn __errno_location() -> *mut c_int;
    pub fn malloc_usable_size(block: *mut c_void) -> usize;
}

const NEXT: isize = -1;
pub const PAGE: usize = 4096;

unsafe fn call(number: usize, [a, b, c, d, e]: [usize; 5]) -> isize {
    let result;
    asm!("syscall", inlateout("rax") number => result, in("rdi") a, in("rsi") b, in("rdx") c, in("r10") d, in("r8") e,
         in("r9") 0, lateout("rcx") _, lateout("r11") _, options(nostack));
    result
}

pub fn write(descriptor: usize, mut bytes: &[u8]) {
    const INTERRUPTED: isize = -4;
    while !bytes.is_empty() {
        match unsafe { call(1, [descriptor, bytes.as_ptr() as usize, bytes.len(), 0, 0]) } {
            INTERRUPTED => {}
            written @ 1.. => bytes = &bytes[written as usize..],
            _ => break,
        }
    }
}

/// One write to a file that is opened for appending is not mixed with another process's.
pub fn append(path: &CStr, bytes: &[u8]) -> bool {
    const CREATE_AND_APPEND: usize = 0o2002101;
    let descriptor = unsafe { call(2, [path.as_ptr() as usize, CREATE_AND_APPEND, 0o644, 0, 0]) };
    if descriptor >= 0 {
        write(descriptor as usize, bytes);
        unsafe { call(3, [descriptor as usize, 0, 0, 0, 0]) };
    }
    descriptor >= 0
}

pub fn working_directory(buffer: &mut [u8]) -> usize {
    (unsafe { call(79, [buffer.as_mut_ptr() as usize, buffer.len(), 0, 0, 0]) } - 1).max(0) as usize
}

pub fn process() -> isize {
    unsafe { call(39, [0; 5]) }
}

pub fn exit_now(status: c_int) -> ! {
    loop {
        unsafe { call(231, [status as usize, 0, 0, 0, 0]) };
    }
}

pub fn die(cause: &str) -> ! {
    [b"rcc: ", cause.as_bytes(), b"\n"].into_iter().for_each(|it| write(2, it));
    exit_now(70)
}

/// Zeroed pages that cost nothing until they are touched.
pub fn map(size: usize) -> *mut u8 {
    const PRIVATE_ANONYMOUS_UNRESERVED: usize = 0x4022;
    const NO_HUGE_PAGES: usize = 15;
    let pages = unsafe { call(9, [0, size, 3, PRIVATE_ANONYMOUS_UNRESERVED, usize::MAX]) };
    if pages < 0 {
        die("out of address space for the checks; raise `ulimit -v`");
    }
    unsafe { call(28, [pages as usize, size, NO_HUGE_PAGES, 0, 0]) };
    pages as *mut u8
}

pub unsafe fn unmap(pages: *mut u8, size: usize) {
    call(11, [pages as usize, size, 0, 0, 0]);
}

/// Zeroes memory, and gives whole pages of a large range back.
pub unsafe fn zero(start: *mut u8, size: usize) {
    const DONT_NEED: usize = 4;
    let (first, last) = ((start as usize).next_multiple_of(PAGE), (start as usize + size) & !(PAGE - 1));
    if size < 256 * PAGE {
        return start.write_bytes(0, size);
    }
    start.write_bytes(0, first - start as usize);
    call(28, [first, last - first, DONT_NEED, 0, 0]);
    (last as *mut u8).write_bytes(0, start as usize + size - last);
}

pub fn keeping_errno<T>(work: impl FnOnce() -> T) -> T {
    let saved = unsafe { *__errno_location() };
    let result = work();
    unsafe { *__errno_location() = saved };
    result
}

/// The function that an interposer stands in front of.
pub struct Next(AtomicUsize);

impl Next {
    pub const fn new() -> Next {
        Next(AtomicUsize::new(0))
    }

    /// `name` ends in a zero byte.
    #[inline]
    pub fn address(&self, name: &str) -> usize {
        match self.0.load(Relaxed) {
            0 => self.find(name),
            known => known,
        }
    }

    #[cold]
    fn find(&self, name: &str) -> usize {
        // Older versions of glibc give the obsolete condition variables by default.
        let versioned = || {
            name.starts_with("pthread_cond")
                .then(|| unsafe { dlvsym(NEXT, name.as_ptr().cast(), c"GLIBC_2.3.2".as_ptr()) })
        };
        let found = keeping_errno(|| {
            versioned().filter(|&it| it != 0).unwrap_or_else(|| unsafe { dlsym(NEXT, name.as_ptr().cast()) })
        });
        if found == 0 {
            die("a function of the C library was not found; checked programs must be linked dynamically");
        }
        self.0.store(found, Relaxed);
        found
    }
}

#[repr(align(64))]
pub struct Lock(AtomicBool);

pub struct Guard<'a>(&'a Lock);

impl Lock {
    pub const fn new() -> Lock {
        Lock(AtomicBool::new(false))
    }

    #[inline]
    pub fn hold(&self) -> Guard<'_> {
        while self.0.swap(true, Acquire) {
            unsafe { call(24, [0; 5]) };
        }
        Guard(self)
    }

    /// For the child of a fork, in which its holder does not exist.
    pub fn reset(&self) {
        self.0.store(false, Release);
    }
}

impl Drop for Guard<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.reset();
    }
}

/// A global whose users agree on a lock.
#[repr(transparent)]
pub struct Global<T>(UnsafeCell<T>);

unsafe impl<T> Sync for Global<T> {}

impl<T> Global<T> {
    pub const fn new(value: T) -> Global<T> {
        Global(UnsafeCell::new(value))
    }

    #[inline]
    #[allow(clippy::mut_from_ref)]
    pub unsafe fn get(&self) -> &mut T {
        &mut *self.0.get()
    }
}

pub fn hash(key: usize, bits: u32) -> usize {
    key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (usize::BITS - bits)
}
