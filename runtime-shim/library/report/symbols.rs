//! The functions and lines of return addresses. binutils' `addr2line` gives them, once for each report and module.

use core::ffi::{c_char, c_int};
use core::fmt::Write;

use super::sites::Site;
use crate::base::buffer::{Buffer, List, Literal};
use crate::base::system;

// SAFETY: this is libc's declaration.
unsafe extern "C" {
    fn dl_iterate_phdr(visit: extern "C" fn(&Loaded, usize, &mut Search) -> c_int, search: &mut Search) -> c_int;
}

pub const MOST_CALLS: usize = 256;
const ROOM: usize = 1 << 20;

/// The start of `struct dl_phdr_info`.
#[repr(C)]
struct Loaded {
    base: usize,
    name: Literal,
    segments: *const [usize; 7],
    count: u16,
}

#[repr(C)]
struct Search {
    address: usize,
    base: usize,
    name: Literal,
}

#[derive(Clone, Copy)]
pub struct Frame<'a> {
    /// Each is empty, or 0, if it is not known.
    pub function: &'a [u8],
    pub file: &'a [u8],
    pub line: u32,
    /// The module and the offset in it.
    pub code: Option<(&'a [u8], usize)>,
}

pub struct Symbols {
    text: [u8; ROOM],
    length: usize,
    /// Each call, with where its lines are in `text`.
    known: List<(usize, usize, usize), 4096>,
    /// Where the compiler ran for the report that is being written.
    pub directory: Option<&'static [u8]>,
}

/// Its name, which is empty for the executable, and where it is loaded.
fn module(address: usize) -> Option<(&'static [u8], usize)> {
    extern "C" fn visit(loaded: &Loaded, _: usize, search: &mut Search) -> c_int {
        // SAFETY: the loader gives that many program headers.
        let segments = unsafe { core::slice::from_raw_parts(loaded.segments, loaded.count.into()) };
        (search.base, search.name) = (loaded.base, loaded.name);
        segments.iter().any(|it| it[0] as u32 == 1 && search.address.wrapping_sub(loaded.base + it[2]) < it[5]).into()
    }
    // SAFETY: null is allowed.
    let mut search = Search { address, base: 0, name: unsafe { Literal::new(core::ptr::null()) } };
    // SAFETY: `visit` has the signature that it expects.
    (unsafe { dl_iterate_phdr(visit, &mut search) } != 0).then(|| (search.name.bytes(), search.base))
}

fn relative<'a>(file: &'a [u8], directory: Option<&[u8]>) -> &'a [u8] {
    directory.and_then(|it| file.strip_prefix(it)?.strip_prefix(b"/")).unwrap_or(file)
}

impl Symbols {
    pub const fn new() -> Symbols {
        Symbols { text: [0; ROOM], length: 0, known: List::new(), directory: None }
    }

    pub fn learn(&mut self, calls: &[usize]) {
        if self.length > ROOM / 2 || self.known.len() + MOST_CALLS > 4096 {
            self.length = 0;
            self.known.clear();
        }
        for &first in calls {
            let is_new = |call: &usize| self.known.iter().all(|it| it.0 != *call);
            let Some(own) = Some(first).filter(is_new).and_then(module) else { continue };
            let together: List<usize, MOST_CALLS> =
                calls.iter().copied().filter(is_new).filter(|&it| module(it) == Some(own)).collect();
            self.ask(own, &together);
        }
    }

    fn ask(&mut self, (name, base): (&[u8], usize), calls: &[usize]) {
        let mut words = Buffer::<8192>::new();
        _ = words.add(b"addr2line\0-afiC\0-e\0");
        _ = if name.is_empty() { write!(words, "/proc/{}/exe", system::process()) } else { words.add(name) };
        // A return address may already be on the next line.
        calls.iter().for_each(|it| _ = write!(words, "\0{:x}", it - 1 - base));
        let starts = words.split(|&it| it == 0).map(|it| it.as_ptr().cast::<c_char>());
        let pointers: List<_, { MOST_CALLS + 5 }> = starts.chain([core::ptr::null()]).collect();
        // SAFETY: each word ends in a zero once one is added to the last, and there is room for the null.
        let length = words.push(0).then(|| unsafe { system::output_of(&pointers, &mut self.text[self.length..]) });
        let (mut at, end) = (self.length, self.length + length.flatten().unwrap_or(0));
        for &call in calls {
            let mut lines = self.text[at..end].split_inclusive(|&it| it == b'\n');
            let start = at + lines.next().map_or(0, <[u8]>::len);
            at = start + lines.take_while(|it| !it.starts_with(b"0x")).map(<[u8]>::len).sum::<usize>();
            self.known.push((call, start, at));
        }
        self.length = end;
    }

    /// One for each function that is inlined there, from the innermost. None if it is not in any code.
    fn frames(&self, call: usize) -> impl Iterator<Item = Frame<'_>> + Clone {
        let code = module(call).map(|(name, base)| (name, call - 1 - base));
        let text = self.known.iter().find(|it| it.0 == call).map_or(&[][..], |it| &self.text[it.1..it.2]);
        let mut lines = if text.is_empty() { b"??\n??" } else { text }.split(|&it| it == b'\n');
        let known = |it| if it == b"??" { &[][..] } else { it };
        core::iter::from_fn(move || {
            let (function, place) = (lines.next()?, lines.next()?);
            let (file, rest) = place.split_at(place.iter().rposition(|&it| it == b':').unwrap_or(place.len()));
            let digits = rest.iter().skip(1).take_while(|it| it.is_ascii_digit());
            let line = digits.fold(0u32, |sum, it| sum.wrapping_mul(10).wrapping_add((it - b'0').into()));
            // In a stripped library, `addr2line` names whichever exported function lies before the call.
            let function = if line == 0 && !code?.0.is_empty() {
                system::loaded_at(call - 1).map_or(&[][..], |it| it.1.bytes())
            } else {
                known(function)
            };
            // The compiler adds a suffix to a copy that it has specialised.
            let function = function.split(|&it| it == b'.').next()?;
            Some(Frame { function, file: if line == 0 { &[] } else { known(file) }, line, code: Some(code?) })
        })
    }

    /// The program's own frames. A site knows the first better than the debug information does.
    pub fn stack<'a>(&'a self, site: Option<&'a Site>, calls: &'a [usize]) -> impl Iterator<Item = Frame<'a>> {
        let directory = self.directory;
        let innermost = calls.iter().take(1).flat_map(|&it| self.frames(it));
        let first = site.map(|it| Frame {
            function: it.function.name.bytes(),
            file: it.function.file.bytes(),
            line: it.line,
            code: innermost.clone().next().and_then(|it| it.code),
        });
        let is_first = |it: Frame| first.is_some_and(|first| it.function.is_empty() || first.function == it.function);
        let skipped = innermost.clone().position(is_first).map_or(0, |it| it + 1);
        let rest = innermost.skip(skipped).chain(calls.iter().skip(1).flat_map(|&it| self.frames(it)));
        let is_start = |it: &Frame| {
            it.function.starts_with(b"rcc_runtime")
                || it.function.starts_with(b"__libc_")
                || it.function == b"start_thread"
        };
        // Files are named as they were to the compiler.
        let rest = rest.map(move |it| Frame { file: relative(it.file, directory), ..it });
        let mut is_past_main = false;
        let all = first
            .into_iter()
            .chain(rest.take_while(move |it| !is_start(it)).filter(|it| !it.function.starts_with(b"rcc_")));
        all.take_while(move |it| !core::mem::replace(&mut is_past_main, it.function == b"main"))
    }
}
