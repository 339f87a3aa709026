//! System calls. libc's wrappers set `errno`, and some are points at which a thread can be cancelled.

use core::arch::asm;
use core::ffi::{CStr, c_char, c_int};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::buffer::Literal;

// SAFETY: these are libc's declarations.
unsafe extern "C" {
    fn dlsym(handle: isize, name: *const c_char) -> usize;
    fn dlvsym(handle: isize, name: *const c_char, version: *const c_char) -> usize;
    fn execvp(program: *const c_char, arguments: *const *const c_char) -> c_int;
    safe fn __errno_location() -> *mut c_int;
}

const NEXT: isize = -1;
const INTERRUPTED: isize = -4;
pub const PAGE: usize = 4096;

/// # Safety
/// The call may only touch memory that the caller is free to.
unsafe fn call(number: usize, [a, b, c, d, e]: [usize; 5]) -> isize {
    let result;
    // SAFETY: the kernel changes only these registers, and the caller answers for memory.
    unsafe {
        asm!("syscall", inlateout("rax") number => result, in("rdi") a, in("rsi") b, in("rdx") c, in("r10") d,
             in("r8") e, in("r9") 0, lateout("rcx") _, lateout("r11") _, options(nostack));
    }
    result
}

/// The calls that touch no memory.
#[derive(Clone, Copy)]
enum Plain {
    Close = 3,
    Yield = 24,
    Duplicate = 33,
    Process = 39,
    Clone = 56,
    Exit = 231,
}

fn plain(number: Plain, a: usize, b: usize) -> isize {
    // SAFETY: none of them touches memory.
    unsafe { call(number as usize, [a, b, 0, 0, 0]) }
}

pub fn write(descriptor: usize, mut bytes: &[u8]) {
    while !bytes.is_empty() {
        // SAFETY: it reads `bytes`.
        match unsafe { call(1, [descriptor, bytes.as_ptr() as usize, bytes.len(), 0, 0]) } {
            INTERRUPTED => {}
            written @ 1.. => bytes = &bytes[written as usize..],
            _ => break,
        }
    }
}

fn open(path: &CStr, flags: usize) -> Option<usize> {
    const CLOSE_ON_EXEC: usize = 0o2000000;
    // SAFETY: it reads `path`.
    unsafe { call(2, [path.as_ptr() as usize, flags | CLOSE_ON_EXEC, 0o644, 0, 0]) }.try_into().ok()
}

/// One write to a file that is opened for appending is not mixed with another process's.
pub fn append(path: &CStr, bytes: &[u8]) -> Option<()> {
    const CREATE_AND_APPEND: usize = 0o2101;
    let descriptor = open(path, CREATE_AND_APPEND)?;
    write(descriptor, bytes);
    plain(Plain::Close, descriptor, 0);
    Some(())
}

/// Reads to the end, or until `buffer` is full, and gives the length.
fn drain(descriptor: usize, buffer: &mut [u8]) -> Option<usize> {
    let mut length = 0;
    let last = loop {
        let rest = &mut buffer[length..];
        // SAFETY: it writes within `rest`.
        match unsafe { call(0, [descriptor, rest.as_mut_ptr() as usize, rest.len(), 0, 0]) } {
            INTERRUPTED => {}
            read @ 1.. => length += read as usize,
            last => break last,
        }
    };
    plain(Plain::Close, descriptor, 0);
    (last == 0).then_some(length)
}

pub fn read_file(path: &CStr, buffer: &mut [u8]) -> Option<usize> {
    drain(open(path, 0)?, buffer)
}

/// Runs a command, and gives the length of what it printed.
///
/// The program must not get `SIGCHLD` or be able to wait for it. A child that is made to send no signal loses that
/// when it runs a command, so a grandchild does.
///
/// # Safety
/// `words` are C strings, and then a null.
pub unsafe fn output_of(words: &[*const c_char], buffer: &mut [u8]) -> Option<usize> {
    const ANY_KIND: usize = 0x4000_0000;
    let (mut ends, all_signals) = ([0 as c_int; 2], u64::MAX);
    // SAFETY: `pipe2` writes `ends`.
    (unsafe { call(293, [&raw mut ends as usize, 0o2000000, 0, 0, 0]) } == 0).then_some(())?;
    let [from, to] = ends.map(|it| it as usize);
    let wait = |child: isize| {
        // SAFETY: `wait4` is given nowhere to write.
        while child > 0 && unsafe { call(61, [child as usize, 0, ANY_KIND, 0, 0]) } == INTERRUPTED {}
    };
    let child = plain(Plain::Clone, 0, 0);
    if child == 0 {
        // SAFETY: `sigprocmask` reads the set.
        unsafe { call(14, [0, &raw const all_signals as usize, 0, 8, 0]) };
        plain(Plain::Close, from, 0);
        let grandchild = plain(Plain::Clone, 0, 0);
        if grandchild == 0 {
            plain(Plain::Duplicate, to, 1);
            open(c"/dev/null", 1).into_iter().for_each(|it| _ = plain(Plain::Duplicate, it, 2));
            // SAFETY: the caller answers for `words`.
            unsafe { execvp(words[0], words.as_ptr()) };
        }
        wait(grandchild);
        exit_now(0);
    }
    plain(Plain::Close, to, 0);
    let length = drain(from, buffer);
    wait(child);
    length
}

pub fn working_directory(buffer: &mut [u8]) -> &[u8] {
    // SAFETY: it writes within `buffer`.
    let length = unsafe { call(79, [buffer.as_mut_ptr() as usize, buffer.len(), 0, 0, 0]) } - 1;
    &buffer[..length.max(0) as usize]
}

pub fn process() -> isize {
    plain(Plain::Process, 0, 0)
}

/// Lets the holder of a lock go on. It may be running, waiting to run, or writing a report.
#[cold]
pub fn back_off(attempts: u32) {
    match attempts {
        0..32 => core::hint::spin_loop(),
        32..256 => _ = plain(Plain::Yield, 0, 0),
        // SAFETY: `nanosleep` reads the time.
        _ => _ = unsafe { call(35, [[0, 200_000usize].as_ptr() as usize, 0, 0, 0, 0]) },
    }
}

pub fn exit_now(status: c_int) -> ! {
    loop {
        plain(Plain::Exit, status as usize, 0);
    }
}

pub fn say(parts: &[&[u8]]) {
    [&b"rcc: "[..]].iter().chain(parts).chain([&&b"\n"[..]]).for_each(|it| write(2, it));
}

pub fn die(cause: &str) -> ! {
    say(&[cause.as_bytes()]);
    exit_now(70)
}

/// Zeroed pages that cost nothing until they are touched.
pub fn map(size: usize) -> *mut u8 {
    const PRIVATE_ANONYMOUS_UNRESERVED: usize = 0x4022;
    const NO_HUGE_PAGES: usize = 15;
    // SAFETY: the kernel picks an unused range.
    let pages = unsafe { call(9, [0, size, 3, PRIVATE_ANONYMOUS_UNRESERVED, usize::MAX]) };
    if pages < 0 {
        die("out of address space for the checks; raise `ulimit -v`");
    }
    // SAFETY: this advice changes no contents.
    unsafe { call(28, [pages as usize, size, NO_HUGE_PAGES, 0, 0]) };
    pages as *mut u8
}

/// # Safety
/// The pages are from [`map`], and are not used again.
pub unsafe fn unmap(pages: *mut u8, size: usize) {
    // SAFETY: as above.
    unsafe { call(11, [pages as usize, size, 0, 0, 0]) };
}

/// Zeroes the whole pages of a slice, and gives their memory back.
pub fn discard(words: &[[core::sync::atomic::AtomicU64; 2]]) {
    const DONT_NEED: usize = 4;
    let range = words.as_ptr_range();
    let (first, last) = ((range.start as usize).next_multiple_of(PAGE), range.end as usize & !(PAGE - 1));
    // SAFETY: anyone may set atomics to zero.
    unsafe { call(28, [first, last.saturating_sub(first), DONT_NEED, 0, 0]) };
}

pub fn keeping_errno<T>(work: impl FnOnce() -> T) -> T {
    // SAFETY: it is this thread's own.
    let saved = unsafe { *__errno_location() };
    let result = work();
    // SAFETY: as above.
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
        let is_versioned = name.starts_with("pthread_cond");
        let name = CStr::from_bytes_with_nul(name.as_bytes()).unwrap_or_default().as_ptr();
        // Older versions of glibc give the obsolete condition variables by default.
        // SAFETY: both are C strings.
        let versioned = || is_versioned.then(|| unsafe { dlvsym(NEXT, name, c"GLIBC_2.3.2".as_ptr()) });
        // SAFETY: as above.
        let found = keeping_errno(|| versioned().filter(|&it| it != 0).unwrap_or_else(|| unsafe { dlsym(NEXT, name) }));
        if found == 0 {
            die("a function of the C library was not found; checked programs must be linked dynamically");
        }
        self.0.store(found, Relaxed);
        found
    }
}

#[inline]
pub fn hash(key: usize, bits: u32) -> usize {
    key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (usize::BITS - bits)
}

/// Where the module that has an address starts, and the exported symbol that it is in, which may be null.
pub fn loaded_at(address: usize) -> Option<(usize, Literal)> {
    // SAFETY: this is libc's declaration, and it only writes `info`.
    unsafe extern "C" {
        safe fn dladdr(address: usize, info: &mut [usize; 4]) -> c_int;
    }
    let mut info = [0; 4];
    // SAFETY: the third member of `Dl_info` is a name or null.
    (keeping_errno(|| dladdr(address, &mut info)) != 0).then(|| (info[1], unsafe { Literal::new(info[2] as *const _) }))
}
