//! `RCC_OPTIONS`.

use core::ffi::c_char;
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::REPORTER;
use crate::base::buffer::{Buffer, Literal};
use crate::base::system;

// SAFETY: this is libc's declaration.
unsafe extern "C" {
    fn getenv(name: *const c_char) -> *const c_char;
}

pub type Path = Buffer<4096>;

pub struct Options {
    pub halts: bool,
    pub is_unsymbolized: bool,
    pub log: Path,
}

/// It is read without a lock, as the program ends.
static EXIT_CODE: AtomicU8 = AtomicU8::new(66);

pub fn exit_code() -> i32 {
    EXIT_CODE.load(Relaxed).into()
}

pub fn read() {
    // SAFETY: no other thread can change the environment yet.
    let (all, reporter) = (unsafe { Literal::new(getenv(c"RCC_OPTIONS".as_ptr())) }, &mut *REPORTER.lock());
    for option in all.bytes().split(|it| b" :,".contains(it)).filter(|it| !it.is_empty()) {
        let (name, value) = option.split_at(option.iter().position(|&it| it == b'=').map_or(0, |it| it + 1));
        match (name, str::from_utf8(value).ok().and_then(|it| it.parse::<u8>().ok()), absolute(value)) {
            (b"halt_on_error=", Some(number), _) => reporter.options.halts = number != 0,
            (b"symbolize=", Some(number), _) => reporter.options.is_unsymbolized = number == 0,
            (b"exitcode=", Some(number), _) => EXIT_CODE.store(number, Relaxed),
            (b"log=", _, Some(path)) => reporter.options.log = path,
            (b"suppressions=", _, Some(path)) => reporter.suppressions.read(&path),
            _ => system::say(&[
                b"RCC_OPTIONS: `",
                option,
                b"` is none of halt_on_error=1, exitcode=N, log=FILE, suppressions=FILE and symbolize=0",
            ]),
        }
    }
}

/// A daemon changes its directory.
fn absolute(path: &[u8]) -> Option<Path> {
    let mut whole = Path::new();
    if *path.first()? != b'/' {
        whole.add(system::working_directory(&mut [0; 2048])).and(whole.add(b"/")).ok()?;
    }
    whole.add(path).and(whole.add(b"\0")).ok().map(|()| whole)
}
