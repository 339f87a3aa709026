//! Sites, options, and reports. Each report is written at once and in one piece, since a server may be killed.

use core::ffi::{CStr, c_char, c_int};
use core::fmt::{self, Write};
use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::*};

use crate::system::{self, Global, Lock, hash};
use crate::threads::{Order, Thread};

pub const SITE_BITS: u32 = 20;
const LOG_VERSION: u32 = 1;

/// As in `prelude.h`.
#[repr(C)]
pub struct Site {
    pub expression: *const c_char,
    pub file: *const c_char,
    /// Where the compiler ran.
    pub directory: *const c_char,
    pub line: u32,
    pub flags: u32,
    pub id: AtomicU32,
}

#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub thread: Option<usize>,
    pub site: Option<&'a Site>,
    pub is_write: bool,
}

struct State {
    sites: [*const Site; 1 << SITE_BITS],
    count: u32,
    /// The pairs of places that have been reported.
    seen: [usize; 1 << 14],
    halts: bool,
    exit_code: u8,
    has_exit_code: bool,
    log: [u8; 4096],
    text: Report,
}

pub static LOCK: Lock = Lock::new();
static STATE: Global<State> = Global::new(unsafe { core::mem::zeroed() });
static HAS_REPORTED: AtomicBool = AtomicBool::new(false);
/// `at_exit` has run and found nothing to fail for, but destructors are still to come.
static HAS_PASSED: AtomicBool = AtomicBool::new(false);

unsafe extern "C" {
    fn getenv(name: *const c_char) -> *const c_char;
    fn on_exit(handler: unsafe extern "C" fn(c_int, usize), argument: usize) -> c_int;
    fn exit(status: c_int) -> !;
    fn fflush(stream: usize) -> c_int;
}

impl Site {
    pub const WRITE: u32 = 1;

    #[inline]
    pub fn id(&self) -> u32 {
        match self.id.load(Relaxed) {
            0 => self.register(),
            id => id,
        }
    }

    #[cold]
    fn register(&self) -> u32 {
        let (_guard, state) = (LOCK.hold(), unsafe { STATE.get() });
        if self.id.load(Relaxed) == 0 {
            state.count = (state.count + 1).min((1 << SITE_BITS) - 1);
            state.sites[state.count as usize] = self;
            self.id.store(state.count, Relaxed);
        }
        self.id.load(Relaxed)
    }

    pub fn is_write(&self) -> bool {
        self.flags & Site::WRITE != 0
    }

    pub fn order(&self) -> Order {
        [Order::Any, Order::Phase, Order::Family, Order::Family][(self.flags >> 1 & 3) as usize]
    }

    /// It is compared with plain accesses, but leaves no record.
    pub fn is_atomic(&self) -> bool {
        self.flags & 8 != 0
    }

    /// It is a cast, a call or an assertion, and no access.
    fn is_event(&self) -> bool {
        self.flags & 32 != 0
    }

    /// It is of a variable or a member, and not of an element.
    pub fn is_named(&self) -> bool {
        self.flags & 16 != 0
    }
}

pub fn site(id: u32) -> Option<&'static Site> {
    unsafe { STATE.get().sites[id as usize].as_ref() }
}

pub unsafe fn start() {
    on_exit(at_exit, 0);
    let (state, options) = (STATE.get(), getenv(c"RCC_OPTIONS".as_ptr()));
    for option in bytes(options).split(|it| b" :,".contains(it)).filter(|it| !it.is_empty()) {
        let number = |value: &[u8]| str::from_utf8(value).ok()?.parse::<u8>().ok();
        if let Some(value) = option.strip_prefix(b"halt_on_error=").and_then(number) {
            state.halts = value != 0;
        } else if let Some(code) = option.strip_prefix(b"exitcode=").and_then(number) {
            (state.exit_code, state.has_exit_code) = (code, true);
        } else if let Some(path) = option.strip_prefix(b"log=").filter(|it| (1..2048).contains(&it.len())) {
            // A daemon changes its directory.
            let start = if path[0] == b'/' { 0 } else { system::working_directory(&mut state.log[..2040]) + 1 };
            state.log[start.saturating_sub(1)] = b'/';
            state.log[start..start + path.len()].copy_from_slice(path);
            state.log[start + path.len()] = 0;
        } else {
            [b"rcc: RCC_OPTIONS: `", option, b"` is none of halt_on_error=1, exitcode=N and log=FILE\n"]
                .into_iter()
                .for_each(|it| system::write(2, it));
        }
    }
}

fn failure() -> c_int {
    let state = unsafe { STATE.get() };
    if state.has_exit_code { state.exit_code.into() } else { 66 }
}

pub fn exit_status(status: c_int) -> c_int {
    if status & 0xff == 0 && HAS_REPORTED.load(Relaxed) { failure() } else { status }
}

/// glibc goes on with the remaining handlers, and ends with the new status.
unsafe extern "C" fn at_exit(status: c_int, _: usize) {
    if exit_status(status) != status {
        exit(failure());
    }
    HAS_PASSED.store(true, Relaxed);
}

pub fn forget_reports() {
    HAS_REPORTED.store(false, Relaxed);
}

pub fn warn_once(warning: &str) {
    static HAS_WARNED: AtomicBool = AtomicBool::new(false);
    if !HAS_WARNED.swap(true, Relaxed) {
        [b"rcc: ", warning.as_bytes(), b"\n"].into_iter().for_each(|it| system::write(2, it));
    }
}

pub fn conflict(own: Side, other: Side, order: Order, address: usize) {
    let (kind, message, help) = match order {
        Order::Any => {
            ("data-race", "nothing orders these two accesses", "hold one lock at both, or make the data atomic")
        }
        Order::Phase => (
            "barrier-conflict",
            "no barrier lies between these two accesses to `barrier` data",
            "wait at a barrier between them",
        ),
        Order::Family => (
            "dynamic-conflict",
            "`dynamic` data is written by one thread and used by another",
            "hand it over with `RCC_SCAST`, or write `RCC_LOCKED(l)` if a lock guards it",
        ),
    };
    emit(kind, format_args!("{message} at {address:#x}"), &[own, other], help);
}

fn side<'a>(thread: &Thread, site: &'a Site) -> Side<'a> {
    Side { thread: Some(thread.number), site: Some(site), is_write: site.is_write() }
}

pub fn missing_lock(thread: &Thread, site: &Site, lock: *const c_char) {
    let message = format_args!("`locked` data is used without `{}`", Text(bytes(lock)));
    emit(
        "missing-lock",
        message,
        &[side(thread, site)],
        "hold the lock here, or make the data private with `RCC_SCAST` first",
    );
}

pub fn second_reference(thread: &Thread, cast: &Site, store: &Site) {
    let sides = [side(thread, cast), Side { thread: None, site: Some(store), is_write: true }];
    let message = format_args!("a sharing cast does not have the only reference to its object");
    emit("second-reference", message, &sides, "set the other pointer to null before the cast");
}

#[unsafe(no_mangle)]
pub extern "C" fn rcc_broken_group(rule: *const c_char, site: &Site) {
    let message = format_args!("{}", Text(bytes(rule)));
    crate::threads::with(|thread| {
        emit("broken-group", message, &[side(thread, site)], "move a whole group with `RCC_GCAST`")
    });
}

pub fn ownership_violation(message: fmt::Arguments, sides: &[Side], help: &str) -> ! {
    emit("ownership", message, sides, help);
    halt()
}

fn halt() -> ! {
    unsafe { fflush(0) };
    system::exit_now(failure())
}

#[cold]
fn emit(kind: &str, message: fmt::Arguments, sides: &[Side], help: &str) {
    let (guard, state) = (LOCK.hold(), unsafe { STATE.get() });
    // Each unit has its own sites for a header's function, and a read and a write of one expression are one place.
    let place = |site: &Site| {
        [site.file, site.expression]
            .into_iter()
            .flat_map(bytes)
            .fold(site.line as usize, |sum, &it| sum.wrapping_mul(31).wrapping_add(it.into()))
    };
    let key =
        sides.iter().filter_map(|it| it.site).fold(kind.len(), |sum, it| sum.wrapping_add(hash(place(it), 63))) | 1;
    let mut probes = (0..state.seen.len()).map(|step| (hash(key, 14) + step) % (1 << 14));
    match probes.find(|&at| [0, key].contains(&state.seen[at])) {
        Some(at) if state.seen[at] == 0 => state.seen[at] = key,
        _ => return,
    }
    HAS_REPORTED.store(true, Relaxed);
    state.text.length = 0;
    _ = write_text(&mut state.text, kind, message, sides, help);
    system::write(2, state.text.bytes());
    if let Some(path) = CStr::from_bytes_until_nul(&state.log).ok().filter(|it| !it.is_empty()) {
        state.text.length = 0;
        _ = write_json(&mut state.text, kind, message, sides, help);
        if !system::append(path, state.text.bytes()) {
            warn_once("the log that RCC_OPTIONS names cannot be written");
        }
    }
    drop(guard);
    if HAS_PASSED.swap(false, Relaxed) {
        unsafe { on_exit(at_exit, 0) };
    }
    if state.halts {
        halt();
    }
}

fn write_text(out: &mut Report, kind: &str, message: fmt::Arguments, sides: &[Side], help: &str) -> fmt::Result {
    writeln!(out, "rcc: {kind}: {message}")?;
    for (position, side) in sides.iter().enumerate() {
        match side.thread {
            Some(number) => write!(out, "  thread {number}")?,
            None => write!(out, "  a thread")?,
        }
        let verb = [["reads", "writes"], ["read", "wrote"]][position.min(1)][usize::from(side.is_write)];
        match side.site {
            Some(site) if site.is_event() => {
                writeln!(out, " is at `{}`, {}:{}", Text(bytes(site.expression)), Text(bytes(site.file)), site.line)?
            }
            Some(site) => {
                writeln!(out, " {verb} `{}` at {}:{}", Text(bytes(site.expression)), Text(bytes(site.file)), site.line)?
            }
            None => writeln!(out, " {verb} it in code that is not checked")?,
        }
    }
    writeln!(out, "  help: {help}")
}

/// It starts on a new line, in case the last writer was killed in the middle of one.
fn write_json(out: &mut Report, kind: &str, message: fmt::Arguments, sides: &[Side], help: &str) -> fmt::Result {
    let string = |out: &mut Report, name: &str, value: &dyn fmt::Display| {
        write!(out, "\"{name}\":\"")?;
        write!(Escaped(out), "{value}")?;
        out.write_str("\",")
    };
    write!(out, "\n{{\"version\":{LOG_VERSION},\"kind\":\"{kind}\",\"process\":{},", system::process())?;
    string(out, "message", &message)?;
    string(out, "help", &help)?;
    out.write_str("\"accesses\":[")?;
    for (position, (side, site)) in sides.iter().filter_map(|it| Some((it, it.site?))).enumerate() {
        out.write_str(if position == 0 { "{" } else { ",{" })?;
        for (name, text) in [("expression", site.expression), ("file", site.file), ("directory", site.directory)] {
            string(out, name, &Text(bytes(text)))?;
        }
        if let Some(thread) = side.thread {
            write!(out, "\"thread\":{thread},")?;
        }
        write!(out, "\"line\":{},\"write\":{}}}", site.line, side.is_write)?;
    }
    out.write_str("]}\n")
}

fn bytes<'a>(text: *const c_char) -> &'a [u8] {
    if text.is_null() { &[] } else { unsafe { CStr::from_ptr(text) }.to_bytes() }
}

struct Text<'a>(&'a [u8]);

impl fmt::Display for Text<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0
            .utf8_chunks()
            .try_for_each(|it| write!(out, "{}{}", it.valid(), if it.invalid().is_empty() { "" } else { "\u{fffd}" }))
    }
}

struct Escaped<'a>(&'a mut Report);

impl Write for Escaped<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.chars().try_for_each(|it| match it {
            '"' | '\\' | '\0'..' ' => write!(self.0, "\\u{:04x}", it as u32),
            _ => self.0.write_char(it),
        })
    }
}

type Report = Buffer<{ 1 << 16 }>;

pub struct Buffer<const N: usize> {
    bytes: [u8; N],
    length: usize,
}

impl<const N: usize> Buffer<N> {
    pub fn new() -> Self {
        Buffer { bytes: [0; N], length: 0 }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

impl<const N: usize> Write for Buffer<N> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.bytes.get_mut(self.length..self.length + text.len()).ok_or(fmt::Error)?.copy_from_slice(text.as_bytes());
        self.length += text.len();
        Ok(())
    }
}
