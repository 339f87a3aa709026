//! Ownership policies. Each byte has a state, which assertions change and accesses are checked against.

pub mod blocks;
mod clusters;
mod hooks;
mod refusals;
mod states;

use core::sync::atomic::Ordering::Relaxed;

use self::clusters::cluster;
use self::refusals::{halt, refuse};
use self::states::{fill, first_other, state};
pub use self::states::{four, set};
use crate::base::mutex::Mutex;
use crate::base::system::{self, hash};
use crate::libc::interpose::entry;
use crate::report::sites::Site;
use crate::sync::threads::{self, Thread};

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

#[repr(align(64))]
struct Claims(Mutex<()>);

/// They order claims, which two threads may make at once. Only its owner changes any other state.
static CLAIMS: [Claims; 64] = [const { Claims(Mutex::new(())) }; 64];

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
pub fn is_exclusive(thread: &Thread, state: u16) -> bool {
    state == thread.owner || state == UNTRACKED || cluster(state).is_some_and(|it| it.holders().0 == thread.owner)
}

/// A cluster that a thread reads is listed by its state, which is lower than any address.
pub fn reads(thread: &Thread, address: usize) -> bool {
    thread.read_owned.iter().any(|&(start, size)| address.wrapping_sub(start) < size)
}

pub fn first_forbidden(thread: &Thread, address: usize, size: usize, is_write: bool) -> Option<usize> {
    let covers = |&(start, length): &(usize, usize)| start <= address && address + size <= start + length;
    if !is_write && thread.read_owned.iter().any(covers) {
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

pub fn check(address: usize, size: usize, site: &'static Site) {
    threads::with(|thread| {
        if let Some(at) = first_forbidden(thread, address, size, site.is_write()) {
            refuse(thread, if site.is_write() { "written" } else { "read" }, at, Some(site));
        }
    });
}

/// # Safety
/// This is the child of a fork.
pub unsafe fn reset_locks() {
    // SAFETY: as above.
    unsafe {
        CLAIMS.iter().for_each(|it| it.0.reset());
        blocks::WAITING.iter().for_each(|it| it.reset());
    }
}

entry! {
    fn rcc_own_refuse(address: usize, size: usize, site: &'static Site) -> ! {
        check(address, size, site);
        // Another thread has changed the state since.
        let message = format_args!("memory at {address:#x} is used while it changes hands");
        threads::with(|thread| halt(thread, message, Some(site), "claim it first"));
        system::die("internal error")
    }

    fn rcc_own_check(address: usize, size: usize, site: &'static Site) {
        check(address, size, site);
    }

    fn rcc_own_check_run(address: usize, size: usize, stride: usize, count: usize, site: &'static Site) {
        let whole = (count - 1).saturating_mul(stride) + size;
        // The gaps mostly have the same owner, and one range is far quicker to check.
        let is_new = threads::with(|thread| thread.is_new_run(address, count, thread.releases, site));
        if is_new == Some(true) && rcc_own_forbids(address, whole, site.is_write()) {
            (0..count).for_each(|index| check(address + index * stride, size, site));
        }
    }

    fn rcc_own_call(target: usize, site: &'static Site) {
        // Nothing is known of a library's own functions.
        let module = |address: usize| system::loaded_at(address).map(|it| it.0);
        let own = || module(rcc_own_call as *const () as usize);
        let is_in_library = || state(target) == UNTRACKED && module(target).is_some_and(|it| Some(it) != own());
        if state(target) != FUNCTION && !is_in_library() {
            let message =
                format_args!("a call through a pointer goes to {target:#x}, which is no function whose address is taken");
            threads::with(|thread| halt(thread, message, Some(site), "find what overwrote the pointer"));
        }
    }

    fn rcc_assert(assertion: Assertion, address: usize, size: usize, to: usize, site: &'static Site) {
        threads::with(|thread| {
            thread.releases += 1;
            match assertion {
                Assertion::OwnEx | Assertion::OwnRd | Assertion::RelRd => claim(thread, assertion, (address, size), site),
                _ if assertion as u32 >= Assertion::OwnClusterEx as u32 => clusters::assert(thread, assertion, address, site),
                _ => assert_of_bytes(thread, assertion, (address, size), to as u16, site),
            }
        });
    }
}

/// It takes the locks of all the pages of a range, in one order.
fn claim(thread: &mut Thread, assertion: Assertion, (address, size): (usize, usize), site: &'static Site) {
    fn under(locks: u64, work: &mut dyn FnMut()) {
        let Some(next) = CLAIMS.get(locks.trailing_zeros() as usize) else { return work() };
        let _guard = next.0.lock();
        under(locks & (locks - 1), work);
    }
    let pages = address / system::PAGE..(address + size).div_ceil(system::PAGE);
    let locks = if pages.len() > 64 { u64::MAX } else { pages.fold(0, |all, it| all | 1 << hash(it, 6)) };
    under(locks, &mut || assert_of_bytes(thread, assertion, (address, size), 0, site));
}

fn assert_of_bytes(
    thread: &mut Thread,
    assertion: Assertion,
    (address, size): (usize, usize),
    to: u16,
    site: &'static Site,
) {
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
        RelRd if thread.read_owned.contains(&(address, size)) => ("", None),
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
        MakeRo | MakeUnchecked if blocks::HAS_DELAYED_FREE.load(Relaxed) => fail(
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
    states::count_readers(address, size, is_claim);
    let end = address + size;
    let mut has_room = !is_claim || thread.read_owned.push((address, size));
    while let Some((start, length)) =
        thread.read_owned.take(|&(start, length)| !is_claim && start < end && address < start + length)
    {
        let rest = [(start, address.saturating_sub(start)), (end, (start + length).saturating_sub(end))];
        has_room &= rest.into_iter().all(|it| it.1 == 0 || thread.read_owned.push(it));
    }
    if !has_room {
        system::die("a thread holds more than 1024 ranges for reading; give them to a cluster");
    }
}
