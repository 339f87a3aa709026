//! Reports. Each is written at once and in one piece, since a server may be killed.

pub mod contexts;
pub mod options;
pub mod sites;
mod suppressions;
mod symbols;
mod writing;

use core::fmt;
use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use self::contexts::Context;
use self::options::Options;
use self::sites::Site;
use self::suppressions::Suppressions;
use self::symbols::{Frame, MOST_CALLS, Symbols};
use crate::base::buffer::{Buffer, List, Literal, Text};
use crate::base::mutex::Mutex;
use crate::base::system::{self, hash};
use crate::libc::exit;
use crate::libc::interpose::entry;
use crate::races::allocations::{self, Block};
use crate::races::{self, cells};
use crate::sync::threads::{self, Order, Thread};

const DEPTH: usize = 32;
const SEEN_BITS: u32 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Deed {
    Read,
    Write,
    /// It takes the lock that the site names.
    Take,
    /// It is not known how.
    Use,
}

/// What one thread did.
#[derive(Clone, Copy)]
pub struct Side {
    thread: Option<usize>,
    site: Option<&'static Site>,
    deed: Deed,
    /// Zeroes follow them.
    calls: [usize; DEPTH],
    held: Context,
}

#[derive(Clone, Copy)]
pub enum Memory {
    Data,
    Descriptor(usize),
}

struct Report<'a> {
    kind: &'a str,
    message: fmt::Arguments<'a>,
    sides: &'a [Side],
    help: &'a str,
    /// What a side with no site uses.
    object: &'a str,
    /// With the address that is in it.
    block: Option<(Block, usize)>,
}

pub struct Reporter {
    options: Options,
    suppressions: Suppressions,
    symbols: Symbols,
    text: Buffer<{ 1 << 18 }>,
}

pub static REPORTER: Mutex<Reporter> = Mutex::new(Reporter {
    options: Options { halts: false, is_unsymbolized: false, log: Buffer::new() },
    suppressions: Suppressions::new(),
    symbols: Symbols::new(),
    text: Buffer::new(),
});
/// The hashes of the places that have been reported, and of the stacks that have been suppressed.
static SEEN: [AtomicUsize; 1 << SEEN_BITS] = [const { AtomicUsize::new(0) }; 1 << SEEN_BITS];

impl Side {
    pub fn here(thread: &Thread, site: Option<&'static Site>, deed: Deed) -> Side {
        Side { thread: Some(thread.number), site, deed, calls: contexts::walk(thread), held: thread.holding }
    }

    pub fn at(thread: &Thread, site: &'static Site) -> Side {
        Side::here(thread, Some(site), if site.is_write() { Deed::Write } else { Deed::Read })
    }

    pub fn earlier(thread: Option<usize>, context: Context, deed: Deed) -> Side {
        let mut calls = [0; DEPTH];
        calls.iter_mut().zip(context.calls()).for_each(|(to, call)| *to = call);
        Side { thread, site: context.site(), deed, calls, held: context.held() }
    }

    fn calls(&self) -> &[usize] {
        self.calls.split(|&it| it == 0).next().unwrap_or_default()
    }

    /// The acquisitions of the locks that it held, from the innermost.
    fn locks(&self) -> impl Iterator<Item = Side> {
        let contexts = core::iter::successors(Some(self.held), |it| Some(it.held()));
        let known = contexts.take_while(|it| ![Context::NONE, Context::FORGOTTEN].contains(it));
        known.take(8).map(|it| Side::earlier(None, it, Deed::Take))
    }

    /// What the thread that started its own did.
    fn start(&self) -> Option<Side> {
        threads::origin(self.thread?).map(|(parent, context)| Side::earlier(Some(parent), context, Deed::Read))
    }

    /// Each unit has its own sites for a header's function, and a read and a write of one expression are one place.
    fn place(&self) -> usize {
        let text = |it: &Site| [it.function.file, it.expression].into_iter().flat_map(Literal::bytes);
        let of_site =
            |it: &Site| text(it).fold(it.line as usize, |sum, &it| sum.wrapping_mul(31).wrapping_add(it.into()));
        self.site.map_or(self.calls[0], of_site)
    }
}

/// The place in `SEEN` that has a key, or is free for it. None if there is no room.
fn seen(key: usize) -> Option<&'static AtomicUsize> {
    let mut places = (0..256).map(|step| &SEEN[(hash(key, SEEN_BITS) + step) % SEEN.len()]);
    places.find(|it| [0, key].contains(&it.load(Relaxed)))
}

fn is_new(key: usize) -> bool {
    seen(key).is_some_and(|it| it.load(Relaxed) == 0)
}

impl Report<'_> {
    fn allocation(&self) -> Option<Side> {
        self.block.map(|(block, _)| Side::earlier(block.thread, block.context, Deed::Write))
    }

    fn is_suppressed(&self, Reporter { suppressions, symbols, .. }: &Reporter) -> bool {
        let kind = match self.kind {
            "lock-order" => "deadlock",
            "data-race" | "barrier-conflict" | "dynamic-conflict" | "missing-lock" => "race",
            _ => return false,
        };
        let names = |kind: &str, it: Frame| {
            [it.function, it.file, it.code.map_or(&[], |it| it.0)].iter().any(|it| suppressions.has(kind, it))
        };
        self.sides.iter().any(|side| {
            let (stack, is_race) = (|| symbols.stack(side.site, side.calls()), kind == "race");
            let expression = side.site.map_or(&[][..], |it| it.expression.bytes());
            let variable = expression.split(|&it| it == b'.' || it == b'[').next().filter(|it| !it.contains(&b'>'));
            let library = stack().next().filter(|_| side.site.is_none()).and_then(|it| it.code);
            stack().any(|it| names(kind, it))
                || (is_race && stack().take(1).any(|it| names("race_top", it)))
                || (is_race && variable.is_some_and(|it| suppressions.has(kind, it)))
                || library.is_some_and(|it| suppressions.has("called_from_lib", it.0))
        })
    }

    /// `address` is in the data that it is about.
    #[cold]
    fn emit(mut self, address: Option<usize>) {
        let key = |of: &dyn Fn(&Side) -> usize| {
            self.sides.iter().fold(self.kind.len(), |sum, it| sum.wrapping_add(hash(of(it), 63))) | 1
        };
        let places = key(&Side::place);
        let stacks = key(&|it| it.calls().iter().fold(it.place(), |sum, &call| hash(sum ^ call, 63)));
        if !is_new(places) || !is_new(stacks) || self.sides.iter().any(|it| it.site.is_some_and(Site::is_ignored)) {
            return;
        }
        let mut reporter = REPORTER.lock();
        if !is_new(places) {
            return;
        }
        self.block = address.and_then(|it| Some((allocations::around(it)?, it)));
        let mut calls = List::<usize, MOST_CALLS>::new();
        for side in self
            .sides
            .iter()
            .flat_map(|it| [*it].into_iter().chain(it.start()).chain(it.locks()))
            .chain(self.allocation())
        {
            side.calls().iter().for_each(|&it| _ = calls.push(it));
        }
        reporter.symbols.directory = self.sides.iter().find_map(|it| it.site).map(|it| it.function.directory.bytes());
        if !reporter.options.is_unsymbolized {
            system::keeping_errno(|| reporter.symbols.learn(&calls));
        }
        let is_suppressed = self.is_suppressed(&reporter);
        seen(if is_suppressed { stacks } else { places })
            .into_iter()
            .for_each(|it| it.store(if is_suppressed { stacks } else { places }, Relaxed));
        if !is_suppressed {
            reporter.write(&self);
            let halts = reporter.options.halts;
            exit::fail(reporter);
            halts.then(exit::halt);
        }
    }
}

impl Reporter {
    fn write(&mut self, report: &Report) {
        self.text.clear();
        _ = writing::text(&mut self.text, report, &self.symbols);
        system::write(2, &self.text);
        if let Some(path) = self.options.log.as_c_str() {
            self.text.clear();
            _ = writing::json(&mut self.text, report, &self.symbols);
            system::append(path, &self.text)
                .unwrap_or_else(|| warn_once("the log that RCC_OPTIONS names cannot be written"));
        }
    }
}

pub fn warn_once(warning: &str) {
    static HAS_WARNED: AtomicBool = AtomicBool::new(false);
    if !HAS_WARNED.swap(true, Relaxed) {
        system::say(&[warning.as_bytes()]);
    }
}

pub fn emit(kind: &str, message: fmt::Arguments, sides: &[Side], help: &str) {
    Report { kind, message, sides, help, object: "memory", block: None }.emit(None);
}

#[cold]
pub fn conflict(
    thread: &Thread,
    (site, own): (Option<&'static Site>, u64),
    earlier: u64,
    order: Order,
    (memory, address): (Memory, usize),
) {
    let deed = |record: u64| if record & cells::WRITE != 0 { Deed::Write } else { Deed::Read };
    let (slot, tick) = races::epoch_of(earlier);
    let sides = &[
        Side::here(thread, site, deed(own)),
        Side::earlier(threads::number(slot, tick), races::context_of(earlier), deed(earlier)),
    ];
    let (kind, message, help) = match (order, memory) {
        (_, Memory::Descriptor(number)) => {
            let message = format_args!("nothing orders the closing of descriptor {number} and a use of it");
            let help = "close it once no other thread can use it, since its number may be given out again";
            return Report { kind: "data-race", message, sides, help, object: "the descriptor", block: None }
                .emit(None);
        }
        (Order::Any, _) => {
            ("data-race", "nothing orders these two accesses", "hold one lock at both, or make the data atomic")
        }
        (Order::Phase, _) => (
            "barrier-conflict",
            "no barrier lies between these two accesses to `barrier` data",
            "wait at a barrier between them",
        ),
        (Order::Family, _) => (
            "dynamic-conflict",
            "`dynamic` data is written by one thread and used by another",
            "hand it over with `RCC_SCAST`, or write `RCC_LOCKED(l)` if a lock guards it",
        ),
    };
    let message = format_args!("{message} at {address:#x}");
    Report { kind, message, sides, help, object: "memory", block: None }.emit(Some(address));
}

entry! {
    fn rcc_broken_group(rule: Literal, site: &'static Site) {
        let message = format_args!("{}", Text(rule.bytes()));
        threads::with(|thread| emit("broken-group", message, &[Side::at(thread, site)], "move a whole group with `RCC_GCAST`"));
    }
}
