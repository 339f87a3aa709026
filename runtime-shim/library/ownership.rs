//! Ownership policies. Each byte has a state, which assertions change and accesses are checked against.

use core::ffi::c_int;
use core::fmt;
use core::sync::atomic::Ordering::Relaxed;

use crate::clusters::{self, cluster};
use crate::report::{self, Side, Site};
use crate::shadow::{self, OWNERS};
use crate::system::Lock;
use crate::threads::{self, FIRST_OWNER, Thread};

/// Memory that checked code did not allocate. Any access is accepted, and an assertion begins to track it.
pub const UNTRACKED: u16 = 0;
pub const READ_ONLY: u16 = 1;
pub const UNCHECKED: u16 = 2;
const UNOWNED: u16 = 3;
const READ_OWNED: u16 = 4;
pub const DEAD: u16 = 5;
pub const GUARD: u16 = 6;
pub const HEAP_GUARD: u16 = 7;
pub const FUNCTION: u16 = 8;

/// Orders claims, which two threads may make at once. Only its owner changes any other state.
pub static LOCK: Lock = Lock::new();

/// The values of `rcc.h`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C)]
#[expect(dead_code, reason = "C makes them")]
pub enum Assertion {
    OwnEx,
    RelEx,
    OwnRd,
    RelRd,
    MakeRo,
    MakeUnchecked,
    OwnedEx,
    OwnedRd,
    GiveToCluster,
    OwnClusterEx,
    RelClusterEx,
    OwnClusterRd,
    RelClusterRd,
}

#[inline]
pub fn state(address: usize) -> u16 {
    OWNERS.existing(address).map_or(UNTRACKED, |leaf| leaf.states[shadow::offset(address)])
}

fn states(address: usize, size: usize) -> impl Iterator<Item = (usize, &'static mut [u16])> {
    shadow::by_leaf(address, size)
        .map(|(start, size)| (start, &mut OWNERS.leaf(start).states[shadow::offset(start)..][..size]))
}

pub fn set(address: usize, size: usize, new: u16) {
    for (_, states) in states(address, size) {
        if states.iter().fold(0, |highest, &it| it.max(highest)) >= clusters::FIRST {
            states
                .chunk_by(|a, b| a == b)
                .for_each(|run| cluster(run[0]).into_iter().for_each(|it| it.shrink(run.len())));
        }
        states.fill(new);
    }
}

/// For memory that is in no cluster.
pub fn fill(address: usize, size: usize, new: u16) {
    states(address, size).for_each(|(_, states)| states.fill(new));
}

pub fn is_exclusive(thread: &Thread, state: u16) -> bool {
    state == thread.owner || state == UNTRACKED || cluster(state).is_some_and(|it| it.holders().0 == thread.owner)
}

/// A cluster that a thread reads is listed by its state, which is lower than any address.
pub fn reads(thread: &mut Thread, address: usize) -> bool {
    thread.read_owned.items().iter().any(|&(start, size)| address.wrapping_sub(start) < size)
}

/// The first byte whose state fails a test.
#[inline]
pub fn first_other(address: usize, size: usize, mut is_fine: impl FnMut(u16, usize) -> bool) -> Option<usize> {
    states(address, size).find_map(|(start, states)| {
        let is_uniform = states[0] != READ_OWNED && states.iter().fold(0, |sum, &it| sum | (it ^ states[0])) == 0;
        let (distinct, mut last) = (if is_uniform { &states[..1] } else { states }, READ_OWNED);
        let mut is_new = |state| core::mem::replace(&mut last, state) != state || state == READ_OWNED;
        (start..).zip(distinct).find(|&(at, &state)| is_new(state) && !is_fine(state, at)).map(|it| it.0)
    })
}

pub fn first_forbidden(thread: &mut Thread, address: usize, size: usize, is_write: bool) -> Option<usize> {
    let covers = |&(start, length): &(usize, usize)| start <= address && address + size <= start + length;
    if !is_write && thread.read_owned.items().iter().any(covers) {
        return None;
    }
    first_other(address, size, |state, at| match state {
        _ if state == UNCHECKED || is_exclusive(thread, state) => true,
        _ if is_write => false,
        READ_OWNED => reads(thread, at),
        _ => state == READ_ONLY || (state >= clusters::FIRST && reads(thread, state.into())),
    })
}

/// It changes nothing, so the compiler may keep what it has loaded across the call.
#[unsafe(no_mangle)]
pub extern "C" fn rcc_own_forbids(address: usize, size: usize, is_write: bool) -> bool {
    threads::with(|thread| first_forbidden(thread, address, size, is_write)).flatten().is_some()
}

#[unsafe(no_mangle)]
pub extern "C" fn rcc_own_refuse(address: usize, size: usize, site: &Site) -> ! {
    rcc_own_check(address, size, site);
    // Another thread has changed the state since.
    threads::with(|thread| {
        halt(
            thread,
            format_args!("memory at {address:#x} is used while it changes hands"),
            Some(site),
            "claim it first",
        )
    });
    crate::system::die("internal error")
}

#[unsafe(no_mangle)]
pub extern "C" fn rcc_own_check(address: usize, size: usize, site: &Site) {
    threads::with(|thread| {
        if let Some(at) = first_forbidden(thread, address, size, site.is_write()) {
            refuse(thread, if site.is_write() { "written" } else { "read" }, at, Some(site));
        }
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn rcc_own_check_run(address: usize, size: usize, stride: usize, count: usize, site: &Site) {
    let whole = (count - 1).saturating_mul(stride) + size;
    // The gaps mostly have the same owner, and one range is far quicker to check.
    let is_new = threads::with(|thread| thread.is_new_run(address, count, thread.releases, site));
    if is_new == Some(true) && rcc_own_forbids(address, whole, site.is_write()) {
        (0..count).for_each(|index| rcc_own_check(address + index * stride, size, site));
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn rcc_own_call(target: usize, site: &Site) {
    unsafe extern "C" {
        fn dladdr(address: usize, info: *mut [usize; 4]) -> c_int;
    }
    let module = |address| {
        let mut info = [0; 4];
        (crate::system::keeping_errno(|| dladdr(address, &mut info)) != 0).then_some(info[1])
    };
    // Nothing is known of a library's own functions.
    let is_in_library = || {
        state(target) == UNTRACKED
            && module(target).is_some_and(|it| Some(it) != module(rcc_own_call as *const () as usize))
    };
    if state(target) != FUNCTION && !is_in_library() {
        let message =
            format_args!("a call through a pointer goes to {target:#x}, which is no function whose address is taken");
        threads::with(|thread| halt(thread, message, Some(site), "find what overwrote the pointer"));
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn rcc_assert(assertion: Assertion, address: usize, size: usize, to: usize, site: &Site) {
    threads::with(|thread| {
        let _guard = matches!(assertion, Assertion::OwnEx | Assertion::OwnRd | Assertion::RelRd).then(|| LOCK.hold());
        thread.releases += 1;
        match assertion as u32 >= Assertion::OwnClusterEx as u32 {
            true => clusters::assert(thread, assertion, address, site),
            false => assert_of_bytes(thread, assertion, (address, size), to as u16, site),
        }
    });
}

fn assert_of_bytes(thread: &mut Thread, assertion: Assertion, (address, size): (usize, usize), to: u16, site: &Site) {
    use Assertion::*;
    let owner = thread.owner;
    let (verb, wrong) = match assertion {
        OwnEx => ("claimed", first_other(address, size, |it, _| it == UNOWNED || it == UNTRACKED)),
        OwnRd => (
            "claimed for reading",
            first_other(address, size, |it, at| {
                [UNOWNED, UNTRACKED].contains(&it) || (it == READ_OWNED && !reads(thread, at))
            }),
        ),
        RelRd if thread.read_owned.items().contains(&(address, size)) => ("", None),
        RelRd => ("released from reading", first_other(address, size, |it, at| it == READ_OWNED && reads(thread, at))),
        OwnedEx => ("asserted to be owned", first_forbidden(thread, address, size, true)),
        OwnedRd => ("asserted to be readable", first_forbidden(thread, address, size, false)),
        _ => ("given up", first_other(address, size, |it, _| it == owner || it == UNTRACKED)),
    };
    if let Some(at) = wrong {
        refuse(thread, verb, at, Some(site));
    }
    let fail =
        |thread: &Thread, cause: &str, help: &str| -> ! { halt(thread, format_args!("{cause}"), Some(site), help) };
    match assertion {
        MakeRo | MakeUnchecked if address.wrapping_sub(thread.stack.0) < thread.stack.1 => fail(
            thread,
            "a local cannot be made read-only or unchecked, since that is for ever",
            "allocate it, or use `rcc_own_rd`",
        ),
        MakeRo | MakeUnchecked if crate::blocks::HAS_DELAYED_FREE.load(Relaxed) => fail(
            thread,
            "more memory is made read-only or unchecked after some was freed, and so leaked",
            "keep such objects in an `rcc_pool`",
        ),
        GiveToCluster => {
            if !cluster(to).is_some_and(|it| it.grow(size)) {
                fail(thread, "this is no cluster", "get one from `rcc_alloc_cluster`")
            }
            fill(address, size, to)
        }
        OwnRd | RelRd => change_readers(thread, address, size, assertion == OwnRd),
        OwnEx => fill(address, size, owner),
        RelEx => fill(address, size, UNOWNED),
        MakeRo => fill(address, size, READ_ONLY),
        MakeUnchecked => fill(address, size, UNCHECKED),
        _ => {}
    }
}

fn change_readers(thread: &mut Thread, address: usize, size: usize, is_claim: bool) {
    for (start, states) in states(address, size) {
        for (state, readers) in states.iter_mut().zip(&mut OWNERS.leaf(start).readers[shadow::offset(start)..]) {
            *readers = if is_claim { *readers + 1 } else { *readers - 1 };
            *state = if *readers == 0 { UNOWNED } else { READ_OWNED };
        }
    }
    let end = address + size;
    let mut has_room = !is_claim || thread.read_owned.push((address, size));
    while let Some((start, length)) =
        thread.read_owned.take(|&(start, length)| !is_claim && start < end && address < start + length)
    {
        let rest = [(start, address.saturating_sub(start)), (end, (start + length).saturating_sub(end))];
        has_room &= rest.into_iter().all(|it| it.1 == 0 || thread.read_owned.push(it));
    }
    if !has_room {
        crate::system::die("a thread holds more than 1024 ranges for reading; give them to a cluster");
    }
}

struct Owner(u16);

impl fmt::Display for Owner {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "thread {}", threads::number(usize::from(self.0 - FIRST_OWNER), u32::MAX).unwrap_or(0))
    }
}

#[cold]
pub fn refuse(thread: &Thread, verb: &str, address: usize, site: Option<&Site>) -> ! {
    let (state, claim) =
        (state(address), "have its owner release it, and claim it here with `rcc_own_ex` or `rcc_own_rd`");
    let fail = |what: fmt::Arguments, help| -> ! {
        halt(thread, format_args!("memory at {address:#x} is {verb}, but {what}"), site, help)
    };
    let (what, help) = match (state, cluster(state).map(|it| it.holders())) {
        (_, Some((owner @ 1.., _))) => fail(format_args!("{} owns its cluster", Owner(owner)), claim),
        (_, Some((_, 1..))) => ("its cluster is owned for reading", claim),
        (_, Some(_)) => ("no thread owns its cluster", "claim it with `rcc_own_cluster_ex` or `rcc_own_cluster_rd`"),
        (FIRST_OWNER.., _) => fail(format_args!("{} owns it", Owner(state)), claim),
        (READ_ONLY, _) => ("it is read-only for ever", "use `rcc_own_rd` for memory that will change again"),
        (UNCHECKED, _) => ("it is unchecked for ever", "remove one of the assertions"),
        (UNOWNED, _) => ("no thread owns it", "claim it with `rcc_own_ex` or `rcc_own_rd`"),
        (READ_OWNED, _) => ("it is owned for reading", claim),
        (DEAD, _) => ("it has been freed", "finish with a block before it is freed"),
        (UNTRACKED, _) => ("nothing has been asserted of it", "claim it first"),
        _ => ("it is outside any block or variable", "check the index and the size"),
    };
    fail(format_args!("{what}"), help)
}

pub fn halt(thread: &Thread, message: fmt::Arguments, site: Option<&Site>, help: &str) -> ! {
    let side = Side { thread: Some(thread.number), site, is_write: site.is_none_or(Site::is_write) };
    report::ownership_violation(message, &[side], help)
}
